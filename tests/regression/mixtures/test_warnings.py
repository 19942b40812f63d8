"""Each warning appears where its cause is, and not without it."""

import numpy as np
import pytest

import tieline as tl
from tests.regression.synthetic import QUADRATIC, made_by, pentanol, pr, with_scatter, ws


def warned(result, words):
    return any(words in text for text in result.warnings)


def test_a_sound_fit_has_no_warning():
    data = with_scatter(made_by(pr(**QUADRATIC)), np.random.default_rng(0))
    assert tl.fit(pr(), data, vary=list(QUADRATIC)).warnings == ()


def test_a_constant_and_its_slope_on_one_isotherm():
    data = with_scatter(made_by(pr(**QUADRATIC)), np.random.default_rng(0))
    result = tl.fit(pr(), data, vary=["k12", "k12_T", "l12"])
    assert warned(result, "cannot tell k12 and k12_T apart")
    assert result.standard_errors["k12"] == np.inf > result.standard_errors["l12"]
    assert result.to_dict()["standard_errors"]["k12"] is None


def test_parameters_that_a_narrow_range_hardly_separates():
    exact = made_by(pr(**QUADRATIC), x1=np.linspace(0.30, 0.31, 8))
    result = tl.fit(pr(), with_scatter(exact, np.random.default_rng(0), 1e-4), vary=list(QUADRATIC))
    assert warned(result, "highly correlated k12 and l12")


def test_a_parameter_without_effect():
    result = tl.fit(ws(k12=0.6), pentanol(), vary=["k12", "alpha12"])
    assert warned(result, "does not determine alpha12")


@pytest.mark.parametrize("count", [1, 2])
def test_no_more_points_than_parameters(count):
    result = tl.fit(pr(), made_by(pr(**QUADRATIC))[:count], vary=list(QUADRATIC))
    assert warned(result, "no degrees of freedom")
    assert not np.isfinite(list(result.standard_errors.values())).any()
    assert result.objective_value < 1e-16


def test_a_wong_sandler_k12_outside_its_range():
    data = made_by(ws(k12=-0.2, tau12=1.0), 313.15, np.linspace(0.05, 0.4, 6))
    assert warned(
        tl.fit(ws(tau12=1.0), data, vary=["k12"]), "k12 = -0.2 at 313.15 K is outside 0 to 1"
    )
    assert not warned(tl.fit(pr(), made_by(pr(k12=-0.05))), "outside")


def test_a_model_that_splits_a_measured_liquid():
    model = tl.Model(ws().components, "pr", {"k12": 0.13})
    data = made_by(model, 270.0, [0.1, 0.2, 0.7])
    assert len(tl.flash(model, 270.0, 1.2 * data.P[2], data.x[2]).phases) == 2
    assert warned(tl.fit(model, data), "two liquids at 1 of 3 points (x1 = 0.7)")


@pytest.mark.parametrize("objective", ["f1", "f2"])
def test_an_optimum_without_a_bubble_point(objective):
    data = made_by(pr(k12=0.13), 340.0, np.linspace(0.05, 0.42, 8))
    beyond = tl.Dataset(data.components, 340.0, 6.6e6, 0.6, 0.6)
    result = tl.fit(pr(), [data, beyond], objective)
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-6)
    assert result.failed_points == 1
    assert warned(result, f"The optimum of {objective} has no bubble point at 1 of 9 points")


def test_estimated_constants_are_noted():
    data = pentanol()
    result = tl.fit(tl.Model(data.components, "pr"), data)
    assert "Estimated, not measured: omega of 2-pentanol." in str(result)


def test_an_optimum_far_outside_the_usual_range_is_found_and_flagged():
    truth = {"k12": 0.55, "tau12": 12.0, "tau21": 0.5}
    result = tl.fit(ws(), made_by(ws(**truth), 333.15, np.linspace(0.05, 0.7, 12)), starts="global")
    assert result.parameters == pytest.approx(truth, abs=1e-5)
    assert warned(result, "tau12 = 12 (usually -1 to 3). The best optimum with usual values")


def test_a_parameter_with_a_term_in_temperature_is_judged_where_the_data_is():
    def warnings(**terms):
        model = tl.Model(["benzene", "heptane"], "nrtl", terms)
        data = [made_by(model, T, np.linspace(0.1, 0.9, 4)) for T in (300.0, 400.0)]
        return " ".join(tl.fit(model, data, vary=list(terms), starts=1).warnings)

    assert "usual range" not in warnings(tau12=-9.0, tau12_invT=3300.0)
    assert "tau12 = -6 at 400.00 K (usually -1 to 3)" in warnings(tau12=-15.0, tau12_invT=3600.0)


def test_dew_points_among_bubble_points():
    data = pentanol()
    vapor = tl.Dataset(data.components, 313.15, 4e6, y1=0.995)
    assert warned(
        tl.fit(ws(), [data, vapor], starts=3), "compares the dew points at 1 of 11 points"
    )
