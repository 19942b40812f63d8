"""Single-phase densities and the critical point in a pure fit."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl
from tieline.regression.pure.fluid_properties import Properties, Weights

TRUE = {"Tc": 507.6, "Pc": 3.025e6, "omega": 0.301}
UNKNOWN = tl.component("hexane", Tc=480.0, Pc=3.6e6, omega=0.2)
PR_CRITICAL_Z = 0.3074013087


def states_of(model, T, P):
    return T, P, 1 / tl.state(model, T, P, [1.0]).v


def test_liquid_gas_and_supercritical_densities_recover_the_constants_that_made_them():
    T, P = np.array([300, 300, 400, 450, 550, 600.0]), np.array([1e5, 5e7, 1e5, 3e6, 5e6, 1e6])
    data = tl.PureData(states=states_of(tl.Model(tl.component("hexane", **TRUE), "pr"), T, P))
    result = tl.fit_pure(UNKNOWN, "pr", data, vary=list(TRUE))
    assert result.parameters == pytest.approx(TRUE, rel=1e-7)
    assert result.rho_states == pytest.approx(data.states[:, 2], rel=1e-8)
    assert "0.00% in single-phase density" in str(result)


def test_compressed_liquids_draw_a_model_towards_the_reference_equation():
    T, P = np.repeat([300.0, 350.0, 400.0], 3), np.tile([1e6, 1e7, 2e7], 3)
    rho = PropsSI("Dmolar", "T", T, "P", P, "n-Hexane")
    result = tl.fit_pure("hexane", "cpa", tl.pure_data("hexane").replace(states=(T, P, rho)))
    ours, without = (
        1 / (rho * tl.state(each.model, T, P, [1.0]).v) - 1
        for each in (result, tl.fit_pure("hexane", "cpa"))
    )
    assert ours @ ours < 0.8 * without @ without
    assert result.metrics["aad_rho_states"] == pytest.approx(100 * abs(ours).mean())
    assert not result.warnings


def test_the_critical_point_of_a_cubic_is_its_constants():
    data = tl.PureData(critical=(TRUE["Tc"], TRUE["Pc"]))
    result = tl.fit_pure(UNKNOWN, "pr", data, vary=["Tc", "Pc"])
    rho = TRUE["Pc"] / (PR_CRITICAL_Z * tl.R * TRUE["Tc"])
    assert result.critical == pytest.approx((TRUE["Tc"], TRUE["Pc"], rho), rel=1e-7)
    assert result.parameters == pytest.approx({"Tc": TRUE["Tc"], "Pc": TRUE["Pc"]}, rel=1e-7)


def test_a_heavy_critical_point_draws_the_model_to_the_compounds_own():
    plain = tl.critical_point(tl.fit_pure("hexane", "cpa").model)
    held = tl.critical_point(tl.fit_pure("hexane", "cpa", critical_weight=1e5).model)
    expected = PropsSI("Tcrit", "n-Hexane"), PropsSI("Pcrit", "n-Hexane")
    assert plain.T > expected[0] + 5
    assert (held.T, held.P) == pytest.approx(expected, rel=0.01)


def test_the_slopes_agree_with_differences():
    model, names = tl.Model("methanol", "cpa"), ["a0", "b", "c1", "epsilon_ab", "beta_ab"]
    states = [300.0, 450.0, 600.0], [1e7, 1e5, 2e7], [25000.0, 27.0, 8000.0]
    data = tl.PureData([350.0], [1.6e5], states=states, critical=(512.6, 8.1e6, 8500.0))
    properties = Properties(model, names, data, Weights())
    values = np.array([model.constants[0][name].value for name in names])
    slopes = properties.logarithms(values)[:, 1:] * values
    for column, step in enumerate(1e-4 * np.diag(values)):
        change = properties.logarithms(values + step) - properties.logarithms(values - step)
        assert slopes[:, column] == pytest.approx(change[:, 0] / 2e-4, rel=1e-5, abs=1e-6)


def test_a_measured_liquid_that_boils_in_the_model_is_reported():
    data = tl.PureData(states=(400.0, 1e5, [6400.0]))
    (warning,) = tl.fit_pure(tl.component("hexane", **TRUE), "pr", data, vary=[]).warnings
    assert "metastable" in warning


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"T": [300, 300, 330], "P": [1e5, 2e7, 5e7]}, "no vapour pressures"),
        ({"T": [300, 310, 330], "P": [1e5, 1e5, 1e5]}, "no vapour pressures"),
        ({"states": ([300, 310], [1e5, 1e5, 1e5], 7000)}, "three arrays"),
        ({"states": ([300, 310], 1e5, [7000, np.nan])}, "State 2 needs"),
        ({"states": (300, 1e5, -7000)}, "above 0"),
        ({"critical": 500}, "critical is"),
        ({}, "one or more"),
    ],
)
def test_data_that_is_not_what_it_claims_is_refused(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        tl.PureData(**arguments)
