"""Each kind of measurement alone."""

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tests.regression.mixtures.test_jacobians import check_jacobian


@pytest.mark.parametrize(("spec", "kind"), made.CASES)
def test_a_kind_recovers_what_made_it_with_exact_jacobians(spec, kind):
    truth, data = made.case(spec, kind)
    k12 = truth.parameters["k12"]
    result = tl.fit(tl.Model(truth.components, spec), data)
    assert result.parameters["k12"] == pytest.approx(k12, abs=1e-8)
    assert (result.failed_points, result.warnings) == (0, ())
    metrics = result.subsets[0].metrics
    # A critical point has no deviation in the quantity at which it is calculated.
    undefined = [name for name, value in metrics.items() if np.isnan(value)]
    assert len(undefined) == (kind == "critical")
    assert all(0 <= value < 1e-5 for name, value in metrics.items() if name not in undefined)
    vary = ["k12", "l12", "k12_T", "Tc[1]" if spec == "pr" else "b[1]"]
    check_jacobian(truth.with_parameters(k12=1.05 * k12), data, None, vary, step=1e-4)


@pytest.mark.parametrize(
    ("spec", "kind", "reason"),
    [
        ("pr", "lle", "no two liquids"),
        ("cpa", "lle", "no two liquids"),
        ("pr", "vlle", "no two liquids that boil"),
        ("pr", "azeotrope", "no azeotrope"),
    ],
)
def test_one_descent_reaches_what_its_start_lacks(spec, kind, reason):
    truth, data = made.case(spec, kind)
    start = tl.Model(truth.components, spec)
    lacking = tl.fit(start, data, vary=[])
    assert list(lacking.failures) == list(range(len(data)))
    assert reason in lacking.failures[0]
    assert np.isnan(lacking.calculated.x).all()
    reached = tl.fit(start, data, starts=1)
    assert reached.parameters["k12"] == pytest.approx(truth.parameters["k12"], abs=1e-7)


# Tie lines at 101325 Pa from feos 0.10.5: PC-SAFT, Gross and Sadowski's parameters, k12 = 0.04.
ALCOHOL_AND_ALKANE, TEMPERATURES = ["methanol", "hexane"], [270.0, 280.0, 290.0, 300.0]
LEAN = [0.0361379, 0.0660983, 0.1170293, 0.2036394]
RICH = [0.901923, 0.8803165, 0.8503382, 0.8040678]
MIXED_UP = [LEAN[0], *RICH[1:3], LEAN[3]], [RICH[0], *LEAN[1:3], RICH[3]]
ROOTS = ("liquid", "vapor")


@pytest.mark.parametrize(
    ("first", "second"), [(LEAN, RICH), (RICH, LEAN), MIXED_UP, (LEAN, None), (RICH, None)]
)
def test_liquids_are_matched_by_composition(first, second):
    pytest.importorskip("tieline_pcsaft")
    model, conditions = tl.Model(ALCOHOL_AND_ALKANE, "pcsaft"), (TEMPERATURES, made.ATMOSPHERE)
    liquids = tl.Measurements(ALCOHOL_AND_ALKANE, "lle", *conditions, first, x_second=second)
    result = tl.fit(model, liquids)
    assert result.parameters["k12"] == pytest.approx(0.04, abs=1e-6)
    np.testing.assert_allclose(result.calculated.x[:, 0], first, atol=1e-6)
    as_vle = tl.fit(
        model, tl.Dataset(ALCOHOL_AND_ALKANE, *conditions, first, second), "composition"
    )
    assert as_vle.parameters["k12"] == pytest.approx(0.04, abs=1e-6)


def test_a_point_out_of_reach_is_counted_and_does_not_move_the_others():
    truth, data = made.case("pr", "lle")
    start = tl.Model(truth.components, "pr")
    no_liquid = tl.Measurements(truth.components, "lle", 700.0, 1e5, 0.4, x_second=0.6)
    result = tl.fit(start, [data, no_liquid])
    assert list(result.failures) == [3]
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-7)
    assert result.objective_value >= 1
    assert tl.fit(start, [data, no_liquid], vary=[]).objective_value > result.objective_value


def test_the_critical_point_of_two_liquids_is_compared_at_its_pressure():
    truth = tl.Model(["benzene", "heptane"], "pr", {"k12": 0.13})
    (top,) = tl.txy(truth, 1e6).critical_points
    data = tl.Measurements(truth.components, "critical", top.T, top.P, [top.x])
    result = tl.fit(tl.Model(truth.components, "pr", {"k12": -0.05}), data, starts=1)
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-6)
    assert result.calculated.P[0] == top.P
    check_jacobian(truth.with_parameters(k12=0.12), data, None, ["k12", "l12"], step=1e-4)


class CriticalAtT(tl.ObjectiveFunction):
    name = "critical-at-T"
    calculation = "critical point at T"

    def residuals(self, measured, calculated):
        return [calculated.P / measured.P - 1, calculated.x[0] - measured.x[0]]


def test_critical_points_at_a_temperature_that_the_start_s_line_never_reaches():
    truth, data = made.case("pr", "critical")
    start = tl.Model(truth.components, "pr")
    assert tl.fit(start, data, CriticalAtT(), vary=[]).failed_points == len(data)
    result = tl.fit(start, data, CriticalAtT(), starts=1)
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-6)
    check_jacobian(truth.with_parameters(k12=0.14), data, CriticalAtT(), ["k12", "l12"], step=1e-4)


def test_a_heat_of_mixing_across_two_phases():
    truth = tl.Model(["carbon dioxide", "ethanol"], "pr", {"k12": 0.09})
    for kind in made.PROPERTIES[:3]:
        data = made.property_of(truth, kind, 313.15, 5e6)
        np.testing.assert_allclose(tl.fit(truth, data, vary=[]).calculated.value, data.value)
        check_jacobian(truth.with_parameters(k12=0.08), data, None, ["k12", "omega[2]"])


def test_a_density_is_compared_with_the_root_that_was_measured():
    model = tl.Model(["propane"], "pr")
    P = 0.98 * tl.saturation(model, 300.0).P
    values = [model.components[0].M / tl.state(model, 300, P, [1], own).v for own in ROOTS]
    data = tl.Measurements(["propane"], "density", 300.0, P, value=1.02 * np.array(values))
    np.testing.assert_allclose(tl.fit(model, data, vary=[]).calculated.value, values)


def test_activity_coefficients_at_infinite_dilution_are_those_of_the_activity_model():
    names, truth = ["ethanol", "water"], {"tau12": 0.1, "tau21": 1.5}
    gammas = np.exp(tl.ln_gamma(tl.Model(names, "nrtl", truth), 330.0, np.eye(2)[::-1]).diagonal())
    data = tl.Measurements(
        names, "activity_coefficient", 330.0, 1e5, [[0, 1], [1, 0]], value=gammas, solute=[0, 1]
    )
    result = tl.fit(tl.Model(names, "nrtl"), data, starts=1)
    assert result.parameters == pytest.approx(truth, abs=1e-5)


def test_a_supercritical_solute_has_no_activity_coefficient():
    names = ["methane", "decane"]
    data = tl.Measurements(names, "activity_coefficient", 300.0, 1e6, 0.01, value=1.0, solute=0)
    assert "no such phase" in tl.fit(tl.Model(names, "pr"), data, vary=[]).failures[0]


def test_what_a_gamma_phi_model_cannot_give_is_said():
    model = tl.Model(["ethanol", "water"], "nrtl")
    with pytest.raises(tl.InputError, match="take up no room"):
        tl.fit(model, tl.Measurements(model.components, "density", 300.0, 1e5, 0.5, value=850.0))
    heats = tl.Measurements(model.components, "excess_enthalpy", 300.0, 1e5, made.X1, value=-400)
    warnings = " ".join(tl.fit(model, heats).warnings)
    assert "does not determine tau12, tau21" in warnings
    assert "temperature='inverse'" in warnings
