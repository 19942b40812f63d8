import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl
from tests.equilibrium.mixtures import model_of
from tests.reference.cases import assert_case, cases_of


@pytest.mark.parametrize("case", cases_of("caloric"))
def test_reference(case):
    assert_case(case)


def own(name="my gas", **values):
    return tl.component(name, Tc=190.0, Pc=4.6e6, omega=0.0, **values)


def test_a_polynomial_is_integrated_to_ten_digits():
    model, T = tl.Model(own(cp_ideal=[30.0, 0.05, -1e-5]), "pr"), np.array([20.0, 298.15, 1234.5])
    gas, T0 = tl.state(model, T, 1e-9, [1.0], "vapor"), 298.15
    h = 30 * (T - T0) + 0.025 * (T**2 - T0**2) - 1e-5 / 3 * (T**3 - T0**3)
    s = 30 * np.log(T / T0) + 0.05 * (T - T0) - 5e-6 * (T**2 - T0**2) - tl.R * np.log(1e-9 / 101325)
    np.testing.assert_allclose([gas.h, gas.s], [h, s], rtol=1e-10, atol=1e-8)
    np.testing.assert_allclose(gas.cp - gas.cv, tl.R, rtol=1e-9)


@pytest.mark.parametrize("name", ["methane", "water", "argon", "CO2", "ethanol", "hydrogen"])
def test_looked_up_heat_capacities_agree_with_reference_equations(name):
    T = np.array([300.0, 450.0, 600.0])
    gas = tl.ideal_gas(tl.Model(name, "pr"))
    np.testing.assert_allclose(gas.cp(T)[:, 0], PropsSI("Cp0molar", "T", T, "P", 100, name), 0.012)
    assert all("chemicals" in constant.source for constant in gas.constants[0].values())
    assert gas.constants[0]["cp_range"].value[0] < 300


def test_nothing_is_looked_up_until_it_is_asked_for():
    program = """
import sys, tieline as tl
model = tl.Model(tl.component("my gas", Tc=190.0, Pc=4.6e6, omega=0.0), "pr")
tl.state(model, 300, 1e5, [1]).h_res, tl.flash(model, 300, 1e5).v
assert "chemicals.heat_capacity" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("values", "name", "message"),
    [
        ({}, "h", "No database has the ideal-gas heat capacity of my gas"),
        ({"cp_ideal": [3.5]}, "cp", r"must be in J/\(mol K\)"),
        ({"cp_ideal": [30.0]}, "speed_of_sound", "molar mass of my gas"),
    ],
)
def test_what_is_missing_is_named_when_it_is_needed(values, name, message):
    state = tl.state(tl.Model(own(**values), "pr"), 300, 1e5, [1.0])
    with pytest.raises(tl.InputError, match=message):
        getattr(state, name)


def test_leaving_a_correlations_range_warns_once(caplog):
    model = tl.Model("decane", "pr")
    assert tl.state(model, 300, 1e5, [1.0]).h < 0
    assert not caplog.records
    assert tl.state(model, 150, 1e5, [1.0]).h < tl.state(model, 160, 1e5, [1.0]).h
    assert ["decane is extrapolated" in message for message in caplog.messages] == [True]


def test_a_polynomial_that_turns_negative_is_refused_there():
    model = tl.Model(own(cp_ideal=[40.0, -0.02]), "pr")
    with pytest.raises(tl.NoSolution, match="physical only from"):
        _ = tl.state(model, 2000, 1e5, [1.0]).h
    assert np.isnan(tl.state(model, [300, 2000], 1e5, [1.0]).h).tolist() == [False, True]


class Monatomic(tl.IdealGas):
    name = "monatomic"

    def heat_capacity(self, T, p):
        return np.full(len(p.Tc), 2.5 * tl.R)


def test_the_ideal_gas_is_a_part_of_the_spec():
    model = tl.Model("argon", ["pr", Monatomic])
    assert model.spec == "pr+quadratic+monatomic"
    sound = tl.state(model, 300, 1e-3, [1.0]).speed_of_sound
    assert sound == pytest.approx(np.sqrt(5 / 3 * tl.R * 300 / 0.039948), rel=1e-4)
    with pytest.raises(tl.InputError, match="both"):
        tl.Model("argon", ["pr", Monatomic, "ideal-gas"])


def test_saved_models_have_caloric_properties(tmp_path):
    old = tl.load_model(Path(__file__).parents[2] / "core" / "model_version_1.json")
    x = np.full(len(old.components), 1 / len(old.components))
    thin = tl.state(old, 298.15, 1e-6, x, "vapor")
    assert thin.h == pytest.approx(0, abs=1e-3)
    assert thin.s == pytest.approx(tl.R * np.log(len(x) * 101325 / 1e-6))
    tl.Model(own(cp_ideal=[30.0, 0.1]), "pr").save(tmp_path / "own.json")
    assert tl.ideal_gas(tl.load_model(tmp_path / "own.json")).cp(300.0) == pytest.approx([60.0])


def test_a_flash_has_the_properties_of_its_feed():
    model, z = model_of(["methane", "butane"]), [0.6, 0.4]
    result = pickle.loads(pickle.dumps(tl.flash(model, 300, 3e6, z)))
    states = [tl.state(model, 300, 3e6, phase.x) for phase in result.phases]
    for name in ("h", "s", "u", "v", "cp", "cv"):
        shares = [p.fraction * getattr(s, name) for p, s in zip(result.phases, states, strict=True)]
        assert getattr(result, name) == pytest.approx(sum(shares), rel=1e-9)
    P, M = 3e6 + np.array([-10.0, 10.0]), 0.6 * 0.01604246 + 0.4 * 0.0581222
    throttled, compressed = (
        tl.flash(model, P=P, h=result.h, z=z),
        tl.flash(model, P=P, s=result.s, z=z),
    )
    assert result.joule_thomson == pytest.approx(np.diff(throttled.T)[0] / 20, rel=1e-5)
    assert result.speed_of_sound**-2 == pytest.approx(np.diff(M / compressed.v)[0] / 20, rel=1e-5)


@pytest.mark.parametrize("name", ["h", "cp", "speed_of_sound", "joule_thomson", "vapor_fraction"])
def test_arrays_agree_with_single_points(name):
    model, z, T = model_of(["methane", "butane"]), [0.6, 0.4], [[150.0, 300.0, 450.0]]
    singly = [[getattr(tl.flash(model, one, 3e6, z), name) for one in T[0]]]
    np.testing.assert_allclose(getattr(tl.flash(model, T, 3e6, z), name), singly, rtol=1e-12)
