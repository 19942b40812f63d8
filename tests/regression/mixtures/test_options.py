"""The options of `fit`, against SciPy's `least_squares` on `bubble_pressure`, and its result."""

import json
import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares

import tieline as tl
from tests.regression.synthetic import (
    CO2,
    QUADRATIC,
    WONG_SANDLER,
    made_by,
    pentanol,
    pr,
    with_scatter,
    ws,
)

NAMES = list(QUADRATIC)


@pytest.fixture(scope="module")
def data():
    return with_scatter(made_by(pr(**QUADRATIC)), np.random.default_rng(0))


def by_scipy(data, factors=1.0, **options):
    def deviations(values):
        model = pr(**dict(zip(NAMES, values, strict=True)))
        return factors * (1 - tl.bubble_pressure(model, data.T, data.x).P / data.P)

    return least_squares(
        deviations, [0.05, 0.0], "3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14, **options
    )


def assert_same_optimum(result, other, atol=1e-6):
    np.testing.assert_allclose(list(result.parameters.values()), other.x, atol=atol)
    assert result.objective_value == pytest.approx(2 * other.cost, rel=1e-6)


def test_weights(data):
    weights = np.arange(12.0)
    result = tl.fit(pr(), data, vary=NAMES, weights=weights)
    assert_same_optimum(result, by_scipy(data, np.sqrt(weights)))
    assert result.degrees_of_freedom == 9
    scaled = tl.fit(pr(), data, vary=NAMES, weights=1e-6 * weights)
    assert scaled.standard_errors == pytest.approx(result.standard_errors, rel=1e-5)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy"])
def test_robust_losses(data, loss):
    factors = np.where(np.arange(12) == 7, 1.3, 1.0)
    spoilt = data.replace(P=data.P * factors)
    result = tl.fit(pr(), spoilt, vary=NAMES, loss=loss, loss_scale=0.01)
    assert_same_optimum(result, by_scipy(spoilt, loss=loss, f_scale=0.01), atol=1e-5)
    assert not result.least_squares
    exact = made_by(pr(**QUADRATIC))
    automatic = tl.fit(pr(), exact.replace(P=exact.P * factors), vary=NAMES, loss=loss)
    assert automatic.parameters == pytest.approx(QUADRATIC, abs=1e-4)


@pytest.mark.parametrize("method", ["lm", "nelder-mead"])
@pytest.mark.parametrize("start", [{}, {"k12": 0.5, "l12": 0.5}])
def test_bounds(data, method, start):
    bounds = {"k21": (None, 0.1), "l12": (-0.2, 0.2)}
    result = tl.fit(pr(**start), data, vary=NAMES, starts=1, method=method, bounds=bounds)
    assert_same_optimum(result, by_scipy(data, bounds=([-1, -0.2], [0.1, 0.2])), atol=1e-5)
    assert result.parameters["k12"] <= 0.1
    assert any("k12 sits on its upper bound" in text for text in result.warnings)


def test_a_start_on_a_bound_leaves_it(data):
    bounds = {"k12": (0.0, 0.3), "l12": (0.0, 0.3)}
    assert_same_optimum(tl.fit(pr(), data, vary=NAMES, starts=1, bounds=bounds), by_scipy(data))


def test_fixed_values():
    data = pentanol()
    model = tl.Model(data.components, "pr+ws+nrtl", {"tau21": 0.2})
    result = tl.fit(model, data, fixed={"k12": 0.6})
    assert result.varied == ("tau12", "tau21")
    assert result.fixed_parameters == {"k12": 0.6, "alpha12": 0.3}
    assert tl.fit(model, data, fixed=["tau21"]).model.parameters["tau21"] == 0.2


@pytest.mark.parametrize(
    ("form", "truth"),
    [
        ("linear", {"k12": -0.02, "k12_T": 5e-4}),
        ("inverse", {"k12": 0.3, "k12_invT": -50.0}),
        ({"l12": "linear"}, {"k12": 0.1, "l12": -2.7, "l12_T": 0.01}),
    ],
)
def test_dependence_on_temperature(form, truth):
    isotherms = [made_by(pr(**truth), T) for T in (265.0, 270.0, 280.0)]
    vary = [name for name in truth if "_" not in name]
    result = tl.fit(pr(), isotherms, vary=vary, temperature=form)
    assert result.parameters == pytest.approx(truth, rel=1e-5)
    assert tl.fit(pr(), isotherms, vary=list(truth)).parameters == pytest.approx(truth, rel=1e-5)


def test_a_pure_parameter():
    data = made_by(pr(k12=0.1).with_parameters(**{"omega[2]": 0.17}))
    result = tl.fit(pr(), data, vary=["k12", "omega[2]"])
    assert result.parameters == pytest.approx({"k12": 0.1, "omega[2]": 0.17}, abs=1e-7)
    assert result.model.constants[1]["omega"].value == result.parameters["omega[2]"]


def test_a_parameter_that_has_no_value_yet():
    components = [tl.component("carbon dioxide", scheme="solvating"), "ethanol"]
    truth = {"k12": 0.1, "beta_cross12": 0.02}
    data = made_by(tl.Model(components, "cpa", truth), 330.0, np.linspace(0.05, 0.5, 6))
    result = tl.fit(tl.Model(components, "cpa"), data, vary=list(truth))
    assert result.parameters == pytest.approx(truth, abs=1e-6)


def test_a_parameter_of_a_part_that_gives_no_range():
    class Shifted(tl.MixingRule):
        name = "shifted"
        parameters = (tl.Parameter("shift", "scalar", default=0.0, vary=True),)

        def mix(self, T, x, a, b, cubic, p):
            return (x @ np.sqrt(a)) ** 2 - 2 * p.shift * x[0] * x[1] * np.sqrt(a[0] * a[1]), x @ b

    result = tl.fit(tl.Model(pr().components, ["pr", Shifted()]), made_by(pr(k12=0.12)))
    assert result.parameters == pytest.approx({"shift": 0.12}, abs=1e-7)


def test_starts_are_deterministic_and_can_be_given(data):
    first, second = (tl.fit(pr(), data, vary=NAMES) for _ in range(2))
    assert first.to_dict() == second.to_dict()
    one = tl.fit(pr(k12=0.2), data, vary=NAMES, starts=1)
    listed = tl.fit(pr(), data, vary=NAMES, starts=[{"k12": 0.2}])
    assert (one.parameters, one.evaluations) == (listed.parameters, listed.evaluations)
    assert one.evaluations < first.evaluations


def test_a_result_shows_and_pickles(data):
    named = data.replace(
        components=[tl.component("<b>", cas="124-38-9", **CO2.constants), data.components[1]]
    )
    result = tl.fit(tl.Model(named.components, "pr"), named, vary=NAMES)
    row = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (row["T"], row["points"], row["failed_points"], row["error"]) == (280.0, 12, 0, None)
    assert pickle.loads(pickle.dumps(result)).to_dict() == row
    assert "k12" in str(result) and "±" in str(result)
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["k13"]}, "Did you mean 'k12'"),
        ({"vary": 3}, "parameter names"),
        ({"vary": ["k12"], "fixed": ["k21"]}, "both fixed and varied"),
        ({"bounds": {"l12": (0, 1)}}, "l12, which is not varied"),
        ({"bounds": {"k12": (1, 0)}}, "lower < upper"),
        ({"bounds": (0, 1)}, "mapping"),
        ({"starts": 0}, "at least 1"),
        ({"starts": 2.5}, "at least 1"),
        ({"starts": [{"l12": 0.1}]}, "not varied"),
        ({"method": "nelder"}, "Did you mean 'nelder-mead'"),
        ({"loss": "hubber"}, "Did you mean 'huber'"),
        ({"loss": "huber", "loss_scale": 0}, "must be positive"),
        ({"loss_scale": 1.0}, "needs a robust loss"),
        ({"weights": [1, 2]}, "12 points"),
        ({"weights": -np.ones(12)}, "not negative"),
        ({"temperature": "linear"}, "All the points are at 280.00 K"),
        ({"temperature": "invers"}, "Did you mean 'inverse'"),
        ({"temperature": {"l12": "linear"}}, "varied pair parameter"),
    ],
)
def test_bad_options(data, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.fit(pr(), data, **options)


def test_model_and_data_must_be_of_one_mixture(data):
    for model, points, message in (
        (pr(), data.swapped(), "same order"),
        (pr(), [data, data.swapped()], "same order"),
        (pr(), pentanol(), "same compounds"),
        (tl.Model([CO2], "pr"), data, "must be one of the model.s"),
        ("pr", data, "Expected a tl.Model"),
        (pr(), "points.csv", "Expected a tl.Dataset"),
    ):
        with pytest.raises(tl.InputError, match=message):
            tl.fit(model, points)
    assert tl.fit(pr(), data.replace(components=["CO2", "74-98-6"])).failed_points == 0


def test_datasets_of_two_compounds_that_no_database_has_are_not_merged(data):
    one, other = (data.replace(components=[CO2, name]) for name in ("sample A", "sample B"))
    with pytest.raises(tl.InputError, match=r"sample A, but another .* sample B"):
        tl.fit(pr(), [one, other])
    assert len(tl.fit(pr(), [one, one], vary=[]).data) == 2 * len(data)


def test_a_fit_repeats_to_the_last_digit():
    """Nearly dependent columns made SciPy's steps depend on what the heap held."""
    rng = np.random.default_rng(0)
    for _ in range(10):
        narrow = made_by(ws(**WONG_SANDLER), 313.15, np.linspace(0.3, 0.31, 6))
        noisy, found = with_scatter(narrow, rng, 1e-4), set()
        for _ in range(4):
            litter = [rng.standard_normal(size) * 1e3 for size in range(1, 200)]
            del litter
            found.add(tuple(tl.fit(ws(), noisy, starts=3).parameters.values()))
        assert len(found) == 1
