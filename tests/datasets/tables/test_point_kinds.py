"""Tables of each kind, as journals print them. The numbers are made up."""

import math

import numpy as np
import pytest

import tieline as tl
from tests.datasets.samples import CLEAN, MIXTURE, NAN, inspect, write

AT = "T = 300 K, P = 5 MPa\n"
M = 0.2 * 0.0440095 + 0.8 * 0.04606844  # of CO2 + ethanol at x1 = 0.2, in kg/mol


def only(folder, text, components=MIXTURE, **options):
    (data,) = inspect(folder, text, components, **options).measurements
    return data


@pytest.mark.parametrize(
    ("header", "cell", "kind", "value"),
    [
        ("hE/(J/mol)", "-85", "excess_enthalpy", -85),
        ("H_m^E / kJ·mol⁻¹", "-0.085", "excess_enthalpy", -85),
        ("Heat of mixing (cal/mol)", "10", "excess_enthalpy", 41.84),
        ("ΔmixH [J/g]", "2", "excess_enthalpy", 2000 * M),
        ("Cp^E/(J K-1 mol-1)", "3.1", "excess_heat_capacity", 3.1),
        ("excess_heat_capacity / J/mol/K", "3.1", "excess_heat_capacity", 3.1),
        ("Vᴱ (cm³/mol)", "-0.5", "excess_volume", -5e-7),
        ("10^6 VmE/(m3 mol-1)", "-0.5", "excess_volume", -5e-7),
        ("ρ/(g·cm⁻³)", "0.81", "density", 810),
        ("Density (mol/L)", "17", "density", 17e3 * M),
        ("Vm/(cm3/mol)", "56", "density", M / 56e-6),
        ("u/(m s-1)", "1100", "speed_of_sound", 1100),
        ("Speed of sound (km/s)", "1.1", "speed_of_sound", 1100),
        ("γ1", "2.5", "activity_coefficient", 2.5),
        ("ln gamma_CO2", "-0.5", "activity_coefficient", math.exp(-0.5)),
    ],
)
def test_a_property_is_known_by_its_header(tmp_path, header, cell, kind, value):
    data = only(tmp_path, f"{AT}x1;{header}\n0.2;{cell}\n")
    assert (data.kind, data.T[0], data.P[0], data.x[0, 0]) == (kind, 300, 5e6, 0.2)
    assert data.value[0] == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "x1,hE/(kJ/mol),u(hE)/(J/mol)\n0.2,-0.1,2\n",
        "x1,hE/(J/mol),U_r(hE)\n0.2,-100,0.04\n",
        "x1,hE/(J/mol)\n0.2,-100 ± 2\n",
        "x1,hE/(J/mol)\n0.2,-100\nu(hE) = 0.002 kJ·mol⁻¹\n",
        "x1,hE/(J/mol)\n0.2,-100\n±0.001,±2\n",
    ],
)
def test_a_propertys_uncertainty(tmp_path, text):
    assert only(tmp_path, AT + text).u_value.tolist() == [2]


def test_one_table_may_hold_several_properties(tmp_path):
    text = f"{AT}x1,rho/(kg/m3),c/(m/s),gamma2\n0.2,810,,1.1\n0.4,830,900,1.3\n"
    found = inspect(tmp_path, text).measurements
    assert [data.value.tolist() for data in found] == [[810, 830], [900], [1.1, 1.3]]
    assert found[2].solute.tolist() == [1, 1]


def test_a_unit_may_come_from_the_option_and_is_never_guessed(tmp_path):
    text = f"{CLEAN}{AT}x1,hE\n0.2,-0.1\n"
    assert "--units hE=J/mol" in inspect(tmp_path, text).left_out[0].reason
    assert inspect(tmp_path, text, units="hE=kJ/mol").measurements[1].value.tolist() == [-100]


def test_a_liquids_property_without_a_pressure_is_at_one_atmosphere(tmp_path):
    reading = inspect(tmp_path, "T/K,x1,rho/(kg/m3)\n300,0.2,810\n")
    assert reading.measurements[0].P.tolist() == [101325]
    assert "gives no pressure" in reading.warnings[0]


def test_a_composition_may_stand_in_a_caption(tmp_path):
    data = only(tmp_path, "T/K,P/MPa,rho/(kg/m3)\nx1 = 0.2\n300,9,810\nx2 = 0.6\n300,9,830\n")
    assert data.x[:, 0].tolist() == [0.2, 0.4]


def test_infinite_dilution(tmp_path):
    text = "solute,solvent,T/K,P/bar,γ∞\nhexane,methanol,300,1,26\nheptane,methanol,300,1,36\n"
    hexane, heptane = inspect(tmp_path, text, None).measurements
    assert (hexane.x.tolist(), hexane.solute[0], heptane.value[0]) == ([[0, 1]], 0, 36)


def test_activity_coefficients_beside_an_equilibrium_are_no_measurements(tmp_path):
    reading = inspect(tmp_path, "T/K,P/MPa,x1,y1,γ1,γ2\n313.15,4.35,0.302,0.995,1.4,1.1\n")
    assert ([data.kind for data in reading.measurements], reading.warnings) == (["vle"], ())


@pytest.mark.parametrize(
    "header",
    [
        "x1,x1_second",
        "x1',x1''",
        "x₁ᵅ,x₁ᵝ",
        "x1^I,x1^II",
        "x1 (phase 1),x1 (phase 2)",
        "x1 (lower),x1 (upper)",
        "x1 ethanol-rich phase,x1 CO2-rich phase",
        "Aqueous phase,Organic phase\nx1,x1",
    ],
)
def test_two_liquids(tmp_path, header):
    data = only(tmp_path, f"{AT}{header}\n0.25,0.8\n-,0.9\n")
    assert data.kind == "lle"
    np.testing.assert_array_equal([data.x[:, 0], data.x_second[:, 0]], [[0.25, NAN], [0.8, 0.9]])


def test_beside_a_vapour_each_row_shows_its_own_kind(tmp_path):
    rows = "1,0.1,-,0.9\n2,0.2,0.8,0.95\n3,-,0.9,0.97\n4,0.3,0.7,-\n5,0.5,0.5,-,CRIT\n"
    found = inspect(tmp_path, f"T = 300 K\nP/MPa,x1α,x1β,y1\n{rows}").measurements
    assert {data.kind: (data.P / 1e6).tolist() for data in found} == {
        "vle": [1, 3],
        "vlle": [2],
        "lle": [4],
        "critical": [5],
    }
    assert found[0].x[:, 0].tolist() == [0.1, 0.9]


def test_a_ternary_by_mass_in_the_callers_order(tmp_path):
    text = (
        "Tie lines of {water (1) + ethanol (2) + toluene (3)} at 298.15 K and 0.1 MPa\n"
        "w1I w2I w1II w2II w3II\n0.01 0.05 0.8 0.19 0.01\n"
    )
    data = only(tmp_path, text, ["toluene", "water", "ethanol"])
    moles = np.array([[0.94, 0.01, 0.05], [0.01, 0.8, 0.19]]) / [92.13842, 18.01528, 46.06844]
    expected = moles / moles.sum(axis=1, keepdims=True)
    np.testing.assert_allclose([data.x[0], data.x_second[0]], expected, rtol=1e-6)


ROW = "T/K,P/MPa,x1\n330,10,0.8\n"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"Table 2. Critical locus of CO2 + ethanol\n{ROW}", "critical"),
        ("Tc/K,pc/MPa,x1\n330,10,0.8\n", "critical"),
        ("T/K,P/MPa,x1\n330,10*,0.8\n* Critical point.\n", "critical"),
        ("T/K,P/MPa,x1,y1,remark\n330,10,0.8,0.8,critical point\n", "critical"),
        (f"# kind: azeotrope\n{ROW}", "azeotrope"),
        (f"Cloud points\n{ROW}", "lle"),
        (f"(Liquid + liquid + vapour) equilibria\n{ROW}", "vlle"),
        (f"# solid: CO2\n{ROW}", "solid_solubility"),
        ("T/K,P/MPa,x1,solid\n330,10,0.8,1\n", "solid_solubility"),
        (f"Solid solubility of CO2 in ethanol\n{ROW}", "solid_solubility"),
        (f"Supercritical data\n{ROW}", "vle"),
        (f"# calibrated at the critical point of the gas cell\n{ROW}", "vle"),
    ],
)
def test_titles_headers_and_markers_name_the_kind(tmp_path, text, kind):
    data = only(tmp_path, text)
    assert (data.kind, data.T[0], data.P[0], data.x[0, 0]) == (kind, 330, 1e7, 0.8)
    assert data.solute[0] == (0 if kind == "solid_solubility" else -1)


@pytest.mark.parametrize(("T", "kind"), [(300, "solid_solubility"), (400, "vle")])
def test_a_solute_is_solid_below_its_melting_point(tmp_path, T, kind):
    text = f"Solubility of naphthalene in toluene\nT/K,P/bar,x1\n{T},1,0.3\n"  # it melts at 353 K
    assert only(tmp_path, text, None).kind == kind


def test_a_three_phase_line_needs_no_compositions(tmp_path):
    assert only(tmp_path, "Three-phase line\nT/K,P/MPa\n290,5\n").kind == "vlle"


def test_an_azeotrope_is_counted_once_and_keeps_its_place_in_the_dataset(tmp_path):
    reading = inspect(tmp_path, "T = 300 K\nP/bar,x1,y1\n1,0.1,0.3\n2,0.5,0.5,AZEO\n1.5,0.9,0.8\n")
    assert [(m.kind, len(m)) for m in reading.measurements] == [("vle", 2), ("azeotrope", 1)]
    assert reading.datasets[0].y1.tolist() == [0.3, 0.5, 0.8]


@pytest.mark.parametrize(
    ("header", "row", "y1"),
    [
        ("p_CO2/kPa,p_ethanol/kPa", "90,10", 0.9),
        ("P/kPa,partial pressure of CO2 (kPa)", "100,90", 0.9),
        ("pCO2/kPa,y1", "90,0.9", 0.9),
    ],
)
def test_partial_pressures(tmp_path, header, row, y1):
    data = only(tmp_path, f"T/K,x1,{header}\n300,0.01,{row}\n")
    assert (data.P[0], data.y[0, 0]) == pytest.approx((1e5, y1))


def test_a_gass_partial_pressure_gains_the_solvents(tmp_path):
    reading = inspect(tmp_path, "T/K,x1,pCO2/kPa\n298.15,0.0006,100\n", ["CO2", "water"])
    # Water's vapour pressure is 3169.9 Pa, by IAPWS-95.
    assert reading.datasets[0].P[0] == pytest.approx(1e5 + 0.9994 * 3169.9, abs=5)
    assert "Raoult" in reading.warnings[0]


def test_other_kinds_are_chosen_or_mentioned(tmp_path, caplog):
    path = write(tmp_path, f"{CLEAN}{AT}x1,hE/(J/mol)\n0.2,oops\n\nCritical points\n{ROW}")
    assert len(tl.read_dataset(path, MIXTURE)) == 4
    assert "1 excess_enthalpy, 1 critical" in caplog.text
    assert [data.kind for data in tl.read_measurements(path, MIXTURE, kinds="critical")] == [
        "critical"
    ]
    with pytest.raises(tl.InputError, match="'oops' is not a number"):
        tl.read_measurements(path, MIXTURE)


def test_a_plugins_kind_is_read_by_its_symbol(tmp_path, monkeypatch):
    monkeypatch.setattr("tieline.datasets.kinds._adopted", {})

    class Expansivity(tl.Property):
        name, symbol, unit = "expansivity", "alpha_P", "1/K"

        def value(self, state):
            return -state.dP_dT / state.dP_dv / state.v

    expected = tl.Measurements(MIXTURE, Expansivity, T=300, P=5e6, x=0.2, value=1.2e-3)
    assert only(tmp_path, f"{AT}x1,alpha_P/(1/K)\n0.2,0.0012\n") == expected
