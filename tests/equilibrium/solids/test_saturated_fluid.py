import numpy as np
import pytest

import tieline as tl
from tests.equilibrium.mixtures import compound, least_distance
from tests.reference.cases import assert_case, cases_of

MELTING = {"T_fusion": 353.4, "h_fusion": 19060.0, "v_solid": 1.119e-4}
NAPHTHALENE = tl.component("naphthalene", Tc=748.4, Pc=4.05e6, omega=0.304, **MELTING)


def in_co2(*cosolvents, **parameters):
    components = [compound("carbon dioxide"), NAPHTHALENE, *map(compound, cosolvents)]
    return tl.Model(components, "pr", {"k12": 0.1} | parameters)


def ideal_solubility(T):
    return np.exp(-19060.0 / tl.R * (1 / T - 1 / 353.4))


def fugacity_gap(model, T, P, x):
    """ln of the solute's fugacity in the fluid over the solid's."""
    liquid = tl.state(model, T, 101325, np.eye(len(x))[1], "liquid").ln_phi[1] + np.log(101325)
    solid = liquid + np.log(ideal_solubility(T)) + 1.119e-4 * (P - 101325) / (tl.R * T)
    return np.log(x[1] * P) + tl.state(model, T, P, x).ln_phi[1] - solid


@pytest.mark.parametrize("case", cases_of("solid"))
def test_reference(case):
    assert_case(case)


def test_near_the_melting_point_the_stable_root_is_taken():
    model, rng = in_co2(), np.random.default_rng(0)
    T, P = rng.uniform(325, 353, 40), 10 ** rng.uniform(6, 7.6, 40)
    result = tl.solid_solubility(model, T, P, "naphthalene")
    assert result.ok.all()
    assert 5 < (result.solubility > 0.3).sum() < 35  # both the melt and the gas are met
    for point in zip(T, P, result.x, result.v, strict=True):
        assert abs(fugacity_gap(model, *point[:3])) < 1e-9
        assert least_distance(model, *point) > -1e-8


@pytest.mark.parametrize("z", [[0.95, 0.05], [19, 1], [0.95, 0.3, 0.05]])
def test_a_mixed_solvent_keeps_its_proportions(z):
    model = in_co2("ethanol")
    x = tl.solid_solubility(model, 308.15, 2e7, 1, z).x
    assert x[0] / x[2] == pytest.approx(19)
    assert abs(fugacity_gap(model, 308.15, 2e7, x)) < 1e-9


def test_melting_data_is_looked_up_with_its_source():
    result = tl.solid_solubility(tl.Model(["toluene", "naphthalene"], "raoult"), 298.15, 1e5, 1)
    assert result.solubility == pytest.approx(ideal_solubility(298.15), rel=0.01)
    assert "CRC" in result.constants["h_fusion"].source
    assert result.constants["v_solid"].value == pytest.approx(1.119e-4, rel=0.06)


def test_a_solute_needs_no_vapour_pressure_in_a_liquid():
    drug = tl.component("my drug", T_fusion=353.4, h_fusion=19060.0)
    model, T = tl.Model([drug, "ethanol"], "nrtl"), np.array([280.0, 340.0])
    np.testing.assert_allclose(tl.solid_solubility(model, T, 2e5, 0).x[:, 0], ideal_solubility(T))
    with pytest.raises(tl.InputError, match="No vapour pressure of my drug"):
        tl.solid_solubility(model, 300, 100.0, 0)


def test_a_solvent_that_has_boiled_away_is_warned_of(caplog):
    model = tl.Model(["pentane", NAPHTHALENE], "raoult")
    assert tl.solid_solubility(model, 330, 5e5, 1).solubility == pytest.approx(
        ideal_solubility(330)
    )
    assert "solvent boils" not in caplog.text
    assert tl.solid_solubility(model, 330, 5e4, 1).solubility < 0.02
    assert "solvent boils" in caplog.text


def test_a_gas_over_ice_is_drier_than_over_supercooled_water_as_iapws_says():
    from chemicals.iapws import iapws11_Psub, iapws95_Psat

    model, T = tl.Model(["nitrogen", "water"], "cpa"), 260.0
    frost = tl.solid_solubility(model, T, 2e5, "water").solubility
    dew = tl.flash(model, T, 2e5, [0.9, 0.1]).phases[0].x[1]
    assert frost / dew == pytest.approx(iapws11_Psub(T) / iapws95_Psat(T), rel=0.01)


def test_no_solubility_where_the_solid_melts_or_the_fluid_splits():
    with pytest.raises(tl.NoSolution, match="melts"):
        tl.solid_solubility(in_co2(), 380, 1e6, 1)
    with pytest.raises(tl.NoSolution, match="would split"):
        tl.solid_solubility(in_co2("ethanol"), 308.15, 2e6, 1, [1, 1])
    assert tl.solid_solubility(in_co2(), [310, 380], 1e6, 1).ok.tolist() == [True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solute": 3}, "index from 0 to 2"),
        ({"solute": "naphtalene"}, "Did you mean 'naphthalene'"),
        ({"solute": 1}, "proportions of the 2 solvents"),
        ({"solute": 1, "z": [1, -1]}, "not negative"),
        ({"solute": 1, "z": [1]}, "each of the 2 solvents"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        tl.solid_solubility(in_co2("ethanol"), 308.15, 2e7, **arguments)


def test_missing_melting_data_is_named():
    model = tl.Model(["CO2", tl.component("my wax", Tc=800.0, Pc=1e6, omega=0.9)], "pr")
    with pytest.raises(tl.InputError, match=r"my wax .* T_fusion or h_fusion or v_solid"):
        tl.solid_solubility(model, 300, 1e7, 1)
