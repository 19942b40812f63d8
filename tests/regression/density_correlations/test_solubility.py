import json
import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.stats import linregress

import tieline as tl

M_CO2, M_DECANE = 0.0440098, 0.14228168


@pytest.fixture(scope="module")
def pentanol():
    return tl.load_dataset("carissimi2018/2-pentanol").isotherms()[0]


def chrastil_points(temperatures, k=4.0, a=-4000.0, b=-9.0):
    T, P = (grid.ravel() for grid in np.meshgrid(temperatures, [7e6, 8e6, 9e6, 10e6]))
    rho = PropsSI("Dmass", "T", T, "P", P, "CO2")
    moles = np.exp(k * np.log(rho) + a / T + b) / M_DECANE
    return tl.Dataset(["CO2", "decane"], T=T, P=P, y1=rho / M_CO2 / (rho / M_CO2 + moles))


@pytest.mark.parametrize(
    ("equation", "A", "B", "r_squared"),
    [("density", 1.0647, -5.9939, 0.9949), ("density-pressure", -3.2701, 2.1380, 0.9750)],
)
def test_agrees_with_carissimi_table_6(pentanol, equation, A, B, r_squared):
    result = tl.correlate(pentanol, equation)
    assert result.parameters == pytest.approx({"A": A, "B": B}, rel=0.01)
    assert result.r_squared == pytest.approx(r_squared, abs=1e-3)
    assert [result.density.min(), result.density.max()] == pytest.approx([93.4, 250.7], rel=0.005)


def test_statistics_agree_with_scipy(pentanol):
    result = tl.correlate(pentanol)
    ln_rho = np.log(PropsSI("Dmass", "T", pentanol.T, "P", pentanol.P, "CO2"))
    line = linregress(ln_rho, np.log(pentanol.x1))
    assert result.standard_errors == pytest.approx({"A": line.stderr, "B": line.intercept_stderr})
    assert result.r_squared == pytest.approx(line.rvalue**2)
    x1 = np.exp(line.slope * ln_rho + line.intercept)
    assert result.predict(pentanol.T, pentanol.P) == pytest.approx(x1)
    assert result.aad == pytest.approx(100 * np.mean(abs(x1 / pentanol.x1 - 1)))
    assert pickle.loads(pickle.dumps(result)).parameters == result.parameters


@pytest.mark.parametrize(
    ("gas", "fluid"), [("ethane", "Ethane"), ("N2", "Nitrogen"), ("811-97-2", "R134a")]
)
def test_any_gas_in_either_position(gas, fluid):
    P = np.array([1e6, 1.5e6, 2e6, 2.5e6])
    x = np.exp(0.9 * np.log(PropsSI("Dmass", "T", 380.0, "P", P, fluid)) - 6)
    result = tl.correlate(tl.Dataset(["decane", gas], T=380.0, P=P, x1=1 - x))
    assert result.parameters == pytest.approx({"A": 0.9, "B": -6})
    assert result.data.components[1].name == "decane"


def test_the_solvent_needs_no_constants(pentanol):
    unknown = pentanol.replace(components=["CO2", "my ionic liquid"])
    assert tl.correlate(unknown).parameters == tl.correlate(pentanol).parameters


def test_chrastil_recovers_its_parameters():
    data = chrastil_points([320.0, 340.0, 360.0])
    result = tl.correlate(data, "chrastil")
    assert result.parameters == pytest.approx({"k": 4, "a": -4000, "b": -9}, rel=1e-5)
    between = chrastil_points([330.0])
    assert result.predict(between.T, between.P) == pytest.approx(1 - between.y1, rel=1e-5)


def test_chrastil_on_one_isotherm_has_no_temperature_term():
    result = tl.correlate(chrastil_points([320.0]), "chrastil")
    assert result.parameters == pytest.approx({"k": 4, "b": -9 - 4000 / 320}, rel=1e-5)
    with pytest.raises(tl.InputError, match=r"holds at 320\.00 K only"):
        result.predict(340.0, 8e6)


def test_points_left_out_and_doubts_are_reported():
    data = tl.Dataset(
        ["CO2", "decane"],
        T=290.0,
        P=[100, 1e6, 2e6, 3e6, 7e6],
        x1=[0, 0.1, np.nan, 0.3, 0.9],
        y1=[0, 1, 1, 1, 1],
    )
    result = tl.correlate(data)
    assert sorted(result.left_out) == [0, 2]
    assert "liquid at 1 of 3 points" in result.warnings[0]


def test_an_extrapolation_past_one_is_no_solution(pentanol):
    with pytest.raises(tl.NoSolution, match="above 1"):
        tl.correlate(pentanol).predict(313.15, 2e7)


def test_refusals_name_their_cause(pentanol):
    cases = [
        ("Did you mean 'chrastil'", pentanol, {"equation": "crastil"}),
        ("composition of the vapour", pentanol, {"equation": "chrastil"}),
        ("each of its isotherms", tl.load_dataset("carissimi2018/2-pentanol"), {}),
        ("at least 2 points", pentanol[0], {}),
        ("different densities", pentanol[[0, 0, 0]], {}),
        ("is not one of", pentanol, {"gas": "ethane"}),
        ("CoolProp has no equation", pentanol, {"gas": "2-pentanol"}),
        (
            "molar mass",
            chrastil_points([320.0]).replace(components=["CO2", "my wax"]),
            {"equation": "chrastil"},
        ),
    ]
    for message, data, options in cases:
        with pytest.raises(tl.InputError, match=message):
            tl.correlate(data, **options)


def test_command_fits_every_isotherm_and_plots(cli, tmp_path):
    status, out, _ = cli("correlate", "carissimi2018", "--json", "--plot", tmp_path / "fits.svg")
    rows = json.loads(out)["correlations"]
    assert (status, len(rows)) == (0, 24)
    assert {row["equation"] for row in rows} == {"density", "density-pressure"}
    assert "<svg" in (tmp_path / "fits.svg").read_text()


def test_command_fits_chrastil_across_temperatures(cli, tmp_path):
    data, path = chrastil_points([320.0, 340.0]), tmp_path / "vapours.csv"
    rows = "".join(f"{T},{P},{y}\n" for T, P, y in zip(data.T, data.P, data.y1, strict=True))
    path.write_text(f"# components: carbon dioxide; decane\nT/K,P/Pa,y1\n{rows}")
    status, out, _ = cli("correlate", path)
    assert status == 0
    assert "-4000.0" in out
    assert cli("correlate", path, "-e", "density")[0] == 2
    assert cli("correlate", path, "-e", "density", "-e", "chrastil")[0] == 1
