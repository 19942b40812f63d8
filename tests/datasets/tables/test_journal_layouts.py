"""Tables as journals print them: matrices, solvents by row, amounts in titles, and footnotes."""

import numpy as np
import pytest

import tieline as tl
from tests.datasets.samples import NAN, assert_points, inspect, read, write

AQUEOUS = "# components: ethanol; water\n"


def measure(folder, text, components=None):
    """Each kind's points. In the samples, "|" stands for a tab."""
    found = tl.read_measurements(write(folder, text.replace("|", "\t")), components)
    return {data.kind: data for data in found}


def fractions_of(folder, text, compound, components=None):
    """For each binary, the other compound and the first point's fraction of this one."""
    found = {}
    for data in tl.read_measurements(write(folder, text.replace("|", "\t")), components):
        names = [component.name.lower() for component in data.components]
        own = names.index(compound)
        found[names[1 - own]] = pytest.approx(data.x[0, own])
    return found


@pytest.mark.parametrize(
    "table",
    [
        "|ρ/(kg·m-3)\nx1|T = 293.15 K|T = 303.15 K\n0.1|966.1|960.6\n",
        "x1|293.15 K|303.15 K\nρ/(g cm-3)\n0.1|0.9661|0.9606\n",
        "x1|T/K = 293.15|303.15\n|ρ/(kg/m3)\n0.1|966.1|960.6\n",
        "|T/K\nx1|293.15|303.15\n|ρ/(kg/m3)\n0.1|966.1|960.6\n",
        "Table 2. Densities ρ/(kg m-3)\nx1|293.15 K|303.15 K\n0.1|966.1|960.6\n",
        "|ρ/(kg/m3)||η/(mPa s)\nx1|293.15 K|303.15 K|293.15 K|303.15 K\n0.1|966.1|960.6|2.3|1.6\n",
        "x1|293.15 K|303.15 K\nρ/(kg/m3)\n0.1|966.1|960.6\nη/(mPa s)\n0.1|2.3|1.6\n",
        "x1|293.15 K|303.15 K\nρ/(kg/m3)\n0.1|966.1|960.6\nfoo\n0.1|2.3|1.6\n",
        "x1|ρ/(kg/m3)\n|T = 293.15 K|T = 303.15 K\n0.1|966.1|960.6\n|η/(mPa s)\n0.1|2.3|1.6\n",
    ],
)
def test_a_column_for_each_temperature(tmp_path, table):
    (density,) = measure(tmp_path, f"{AQUEOUS}p = 5 MPa\n{table}").values()
    assert (density.T.tolist(), density.P.tolist()) == ([293.15, 303.15], [5e6, 5e6])
    assert density.value == pytest.approx([966.1, 960.6])


@pytest.mark.parametrize(
    "table",
    [
        "x1|293 K|303 K\nρ/(kg/m3)\n0.1|966|960\nη/(mPa s)\n0.1|2|1\nu/(m/s)\n0.1|1620|1610\n",
        "|ρ/(kg/m3)||u/(m/s)\nx1|293 K|303 K|293 K|303 K\n0.1|966|960|1620|1610\n",
    ],
)
def test_several_quantities_under_one_axis(tmp_path, table):
    found = measure(tmp_path, f"{AQUEOUS}p = 5 MPa\n{table}")
    values = {kind: data.value.tolist() for kind, data in found.items()}
    assert values == {"density": [966, 960], "speed_of_sound": [1620, 1610]}
    assert found["speed_of_sound"].P.tolist() == [5e6, 5e6]


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("{x ethanol + (1 − x) water}", "x"),
        ("{(1 − x) water + x ethanol}", "x"),
        ("{x2 water + x1 ethanol}", "x1"),
        ("{(1 - x2) water + x2 ethanol}", "x2"),
        ("(b) ethanol + water", "x1"),
    ],
)
def test_amounts_in_a_title_say_whose_fraction_x_is(tmp_path, title, header):
    text = f"{title} at 298.15 K and 0.1 MPa\n{header}|HE/(J/mol)\n0.15|-780\n"
    assert fractions_of(tmp_path, text, "ethanol") == {"water": 0.15}


def test_a_title_gives_the_composition(tmp_path):
    text = "Table 1. The (0.95 methane + 0.05 hydrogen) mixture\nT/K|p/MPa|ρ/(kg/m3)\n300|5|33\n"
    assert fractions_of(tmp_path, text, "hydrogen") == {"methane": 0.05}


@pytest.mark.parametrize(
    "title", ["CO2 in alcohols", "CO2 (1) in different solvents (2)", "CO2 in methanol and ethanol"]
)
@pytest.mark.parametrize(
    "table",
    [
        "T/K|P/MPa|102x\nMethanol\n298|1|6.5\nEthanol\n298|1|7.1\n",
        "solvent|T/K|P/MPa|x1\nmethanol|298|1|0.065\nethanol|298|1|0.071\n",
    ],
)
def test_the_rows_name_the_solvents_of_a_title(tmp_path, title, table):
    text = f"Table 2. Solubility of {title}\n{table}"
    assert fractions_of(tmp_path, text, "co2") == {"methanol": 0.065, "ethanol": 0.071}


def test_the_rows_name_the_solutes_of_a_title(tmp_path):
    text = (
        "Table 3. Activity coefficients of solutes in sulfolane at 0.1 MPa\n"
        "|γ∞\nsolute|313.15 K|333.15 K\nhexane|57.1|44.0\nbenzene|2.38|2.33\n"
    )
    found = measure(tmp_path, text, ["sulfolane", "benzene"])["activity_coefficient"]
    assert (found.value.tolist(), found.x.tolist()) == ([2.38, 2.33], [[1, 0], [1, 0]])


@pytest.mark.parametrize(
    "text",
    [
        "Solubility of CO2 in solvents\nT/K|P/MPa|x1\nEthanol\n298|1|0.07\n[bmim][PF6]\n298|1|0.2",
        "Table 1. Solubility of CO2 in ethanol\nT/K|P/MPa|x1\n298|1|0.07\n"
        "Table 2. Solubility of CO2 in [bmim][PF6]\nT/K|P/MPa|x1\n298|1|0.2\n",
    ],
)
def test_an_unknown_solvent_is_another_mixture(tmp_path, text):
    assert_points(read(tmp_path, text.replace("|", "\t")), [(298, 1e6, 0.07, NAN)])


@pytest.mark.parametrize(
    ("header", "components"), [("x", ["ethanol", "CO2"]), ("x2", None), ("x1", None)]
)
def test_the_one_fraction_of_a_solubility_is_the_solutes(tmp_path, header, components):
    text = f"Solubility of CO2 in ethanol\nT/K|P/MPa|{header}\n298|1|0.07\n"
    assert fractions_of(tmp_path, text, "co2", components) == {"ethanol": 0.07}


@pytest.mark.parametrize("column", ["ρ/(kg/m3)|790", "H/MPa|14.1"])
def test_what_comes_with_a_solubility_leaves_it_a_bubble_point(tmp_path, column):
    header, cell = column.split("|")
    text = f"Solubility of CO2 in ethanol\nT/K;P/MPa;x1;{header}\n298;1;0.07;{cell}\n"
    assert_points(read(tmp_path, text), [(298, 1e6, 0.07, NAN)])


@pytest.mark.parametrize(
    ("marks", "notes"),
    [
        ("ᵇᶜ", "ᵃ Uncertainties are u(T) = 0.1 K. ᵇ Dew point. ᶜ Critical point."),
        ("bc", "aExpanded uncertainties (k = 2) are U(T) = 0.2 K. bDew point. cCritical point."),
    ],
)
def test_footnotes_share_a_line(tmp_path, caplog, marks, notes):
    rows = f"313|2.0|0.12\n313|7.0{marks[0]}|0.985\n313|8.1{marks[1]}|0.96\n"
    found = measure(tmp_path, f"T/K|P/MPa|x1\n{rows}{notes}\n", ["CO2", "ethanol"])
    assert_points(found["vle"].to_dataset(), [(313, 2e6, 0.12, NAN), (313, 7e6, NAN, 0.985)])
    assert (found["critical"].P[0], found["critical"].u_T[0]) == (8.1e6, 0.1)
    assert not caplog.messages


@pytest.mark.parametrize(("header", "cell", "first"), [("ᵃ", "", NAN), ("", "ᵃ", 0.99)])
def test_a_calculated_vapour_is_no_measurement(tmp_path, header, cell, first):
    text = (
        f"T/K;P/MPa;x1;y1{header}\n313;2;0.12;0.99\n313;4;0.25;0.992{cell}\n"
        "ᵃ Calculated by Barker's method from the total pressure.\n"
    )
    reading = inspect(tmp_path, text)
    assert_points(reading.datasets[0], [(313, 2e6, 0.12, first), (313, 4e6, 0.25, NAN)])
    assert "a footnote says that it was calculated" in " ".join(reading.notices())


@pytest.mark.parametrize(
    "aside", ["Critical point\n8.1|0.96", "Critical point: T = 313 K, P = 8.1 MPa, x1 = 0.96"]
)
def test_a_critical_point_in_one_isotherm_leaves_the_next_alone(tmp_path, aside):
    text = f"P/MPa|x1\nT = 313 K\n2|0.12\n{aside}\nT = 333 K\n2|0.09\n".replace("|", "\t")
    reading = inspect(tmp_path, text)
    assert_points(reading.datasets[0], [(313, 2e6, 0.12, NAN), (333, 2e6, 0.09, NAN)])
    assert "Critical point" in " ".join(reading.notices())


@pytest.mark.parametrize(
    "table",
    [
        "x1|T/K|P/MPa\n0.1|303|1.7\n|313|2\n0.2|303|3.4\n|313|4\n",
        "x1|T/K|P/MPa|T/K|P/MPa\n0.1|303|1.7|313|2\n0.2|303|3.4|313|4\n",
        "T/K|P/MPa|T/K|P/MPa\nx1 = 0.1||x1 = 0.2\n303|1.7|303|3.4\n313|2|313|4\n",
    ],
)
def test_isopleths(tmp_path, table):
    data = read(tmp_path, table.replace("|", "\t"))
    expected = [(0.1, 303, 1.7e6), (0.1, 313, 2e6), (0.2, 303, 3.4e6), (0.2, 313, 4e6)]
    np.testing.assert_allclose(sorted(zip(data.x1, data.T, data.P, strict=True)), expected)


def test_an_equilibrium_lends_no_condition_to_a_property_beside_it(tmp_path):
    table = "T = 323 K\nP/kPa|x1|y1||T/K|x1|hE/(J/mol)\n20.1|0.085|0.43||298|0.15|-780\n"
    found = measure(tmp_path, AQUEOUS + table)
    conditions = {kind: (data.T[0], data.P[0]) for kind, data in found.items()}
    assert conditions == {"vle": (323, 20100), "excess_enthalpy": (298, 101325)}


def test_liquids_named_after_their_main_component(tmp_path):
    title = "water (1) + ethanol (2) + hexane (3) at 298.15 K and 0.1 MPa\n"
    table = "Water phase||Hexane phase\nx1|x2|x1|x2\n0.8|0.198|0.002|0.02\n"
    found = measure(tmp_path, title + table)["lle"]
    np.testing.assert_allclose(
        [found.x[0, :2], found.x_second[0, :2]], [[0.8, 0.198], [0.002, 0.02]]
    )


def test_pasted_rows_lack_an_activity_coefficient_at_their_ends(tmp_path):
    text = "p = 101 kPa\nT/K x1 y1 γ1 γ2\n373.15 0 0 1.00\n359.6 0.1 0.44 3.21 1.02\n"
    expected = [(373.15, 101e3, 0, 0), (359.6, 101e3, 0.1, 0.44)]
    assert_points(read(tmp_path, text, ["ethanol", "water"]), expected)


@pytest.mark.parametrize(
    "text",
    [
        "| *T* / K | **P**/MPa | *x*₁ |\n|---|---|---|\n| 313.15 | 2 | 0.12 |\n",
        "\\caption{Data at $T = 313.15$~K.}\n\\begin{tabular}{cc}\n$p$/MPa & $x_1$ \\\\\n"
        "$2.0$ & $0.12$ \\\\\n\\end{tabular}\n",
    ],
)
def test_markdown_and_latex(tmp_path, text):
    assert_points(read(tmp_path, text), [(313.15, 2e6, 0.12, NAN)])


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("PR model\nT/K|P/MPa|x1\n313|2|0.1", "calculated"),
        ("Peng-Robinson, kij = 0.09\nT/K|P/MPa|x1\n313|2|0.1", "calculated"),
        ("Spinodal curve\nT/K|P/MPa|x1\n313|2|0.1", "spinodal"),
        ("Adsorption equilibria\nT/K|P/MPa|x1|y1\n313|2|0.1|0.3", "adsorbed"),
        ("Apparent molar volumes\nT/K|P/MPa|x1|V/(cm3/mol)\n313|2|0.1|54", "not be the mixture's"),
        ("T/K|P/MPa|x1|Z\n313|2|0.1|0.9", "'Z'"),
        ("T/K|P/MPa|x1|property|value\n313|2|0.1|density|963", "names a property"),
        ("VLE\nT/K|P/MPa|x1 (water-rich)|x1 (CO2-rich)\n313|2|0.1|0.9", "has two liquids"),
        ("Tie lines at 298 K\nx1|x2|x1|x2\n0.8|0.2|0.1|0.9", "which phase"),
        ("x1|T/K|P/MPa|T/K|P/MPa\n0.9|313|7.9|313|7.5", "comes twice"),
        (
            "# components: a; b; c\nx1 is on a salt-free basis\nT/K|P/MPa|x1|x3\n313|2|0.1|0.1",
            "salt-free",
        ),
    ],
)
def test_what_only_looks_like_a_known_kind_is_refused(tmp_path, table, reason):
    with pytest.raises(tl.InputError, match=reason):
        measure(tmp_path, f"{AQUEOUS}{table}\n")


def test_sheets_whose_names_are_not_understood_are_reported(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for number, name in enumerate(["Sheet2", "PR model", "Aspen"], start=1):
        sheet = book.create_sheet(name)
        sheet.append(["T/K", "P/MPa", "x1"])
        sheet.append([313, number, 0.1])
    book.save(tmp_path / "book.xlsx")
    (reading,) = tl.inspect_data(tmp_path / "book.xlsx", ["CO2", "ethanol"])
    assert reading.datasets[0].P.tolist() == [1e6, 3e6]
    notices = " ".join(reading.notices())
    assert ("'Aspen'" in notices, "Sheet2" in notices) == (True, False)
