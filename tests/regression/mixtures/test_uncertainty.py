"""Standard errors, intervals, the bootstrap and bands."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

import tieline as tl
from tests.regression.synthetic import QUADRATIC, made_by, pr, with_errors, with_scatter

NAMES = list(QUADRATIC)


@pytest.fixture(scope="module")
def result():
    data = with_scatter(made_by(pr(**QUADRATIC)), np.random.default_rng(0))
    return tl.fit(pr(), data, vary=NAMES)


def test_covariance_is_that_of_curve_fit(result):
    data = result.data
    values, covariance = curve_fit(
        lambda _, k12, l12: tl.bubble_pressure(pr(k12=k12, l12=l12), data.T, data.x).P,
        data.x1,
        data.P,
        [0.1, 0.01],
        sigma=data.P,
    )
    errors = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(result.covariance, covariance, rtol=1e-4)
    np.testing.assert_allclose(
        result.correlations, covariance / np.outer(errors, errors), rtol=1e-4
    )
    expected = stats.t.interval(0.9, 10, values[0], errors[0])
    assert result.intervals(0.9)["k12"] == pytest.approx(expected, rel=1e-4)


def test_errors_with_several_residuals_a_point_are_the_jackknifes():
    data = with_errors(made_by(pr(**QUADRATIC)), np.random.default_rng(0), P=1e4, y1=0.002)
    whole = tl.fit(pr(), data, "f5", NAMES)
    shifts = [
        tl.fit(whole.model, data[np.arange(12) != i], "f5", NAMES, starts=1).parameters["k12"]
        - whole.parameters["k12"]
        for i in range(12)
    ]
    expected = np.sqrt(11 / 12 * np.sum(np.square(shifts)))
    assert whole.standard_errors["k12"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("objective", ["f3", "f5"])
def test_intervals_cover_the_truth(objective):
    model, rng, trials = pr(**QUADRATIC), np.random.default_rng(0), 400
    exact, held = made_by(model), 0
    for _ in range(trials):
        noisy = with_scatter(with_errors(exact, rng, y1=0.003), rng)
        lower, upper = tl.fit(model, noisy, objective, NAMES, starts=1).intervals()["k12"]
        held += lower < QUADRATIC["k12"] < upper
    fewest, most = stats.binom.interval(0.999, trials, 0.95)
    assert fewest <= held <= most


def test_the_bootstrap_is_seeded_and_agrees_with_the_standard_errors():
    data = with_scatter(
        made_by(pr(**QUADRATIC), x1=np.linspace(0.05, 0.8, 60)), np.random.default_rng(0)
    )
    fitted = tl.fit(pr(), data, vary=NAMES)
    resampled = tl.bootstrap(fitted, samples=150, seed=1)
    assert resampled.standard_errors == pytest.approx(fitted.standard_errors, rel=0.25)
    error = fitted.standard_errors["k12"]
    assert resampled.intervals()["k12"] == pytest.approx(fitted.intervals()["k12"], abs=error)
    same, other = (tl.bootstrap(fitted, samples=10, seed=seed).samples["k12"] for seed in (1, 2))
    assert same.tolist() == resampled.samples["k12"][:10].tolist() != other.tolist()


@pytest.mark.parametrize("fixed", [{"T": 280.0}, {"P": 2.5e6}])
def test_a_band_is_the_scatter_of_curves_drawn_from_the_covariance(result, fixed):
    band = tl.confidence_band(result, x1=[0.3], **fixed)
    solve, free = (tl.bubble_pressure, "P") if "T" in fixed else (tl.bubble_temperature, "T")
    # The two principal axes carry the whole variance.
    mean, axes = np.array(list(result.parameters.values())), np.linalg.cholesky(result.covariance).T
    points = [
        solve(pr(**dict(zip(NAMES, values, strict=True))), x=[0.3, 0.7], **fixed)
        for values in (mean, *(mean + 0.01 * axes))
    ]
    for values, lower, upper in (
        (np.array([getattr(point, free) for point in points]), band.lower, band.upper),
        (np.array([point.y[0] for point in points]), band.y1_lower, band.y1_upper),
    ):
        reach = stats.t.ppf(0.975, 10) * np.linalg.norm(values[1:] - values[0]) / 0.01
        assert [values[0] - lower[0], upper[0] - values[0]] == pytest.approx([reach] * 2, rel=0.02)


def test_a_band_closes_at_the_pure_ends_and_stops_at_a_critical_point(result):
    band = tl.confidence_band(result)
    assert (band.lower[[0, -1]] == band.upper[[0, -1]]).all()
    assert (band.lower[1:-1] < band.P[1:-1]).all()
    hot = tl.confidence_band(result, T=340.0)
    assert np.isnan(hot.upper[hot.x1 > 0.6]).all() and np.isfinite(hot.upper[hot.x1 < 0.4]).all()


def test_requests_that_cannot_be_met(result):
    judged = tl.fit(result.model, result.data, vary=[])
    for call, message in (
        (lambda: result.intervals(95), "such as 0.95"),
        (lambda: tl.bootstrap(result, samples=1), "10 or more"),
        (lambda: tl.bootstrap(judged), "needs varied parameters"),
        (lambda: tl.confidence_band(result, T=300, P=1e6), "either T"),
    ):
        with pytest.raises(tl.InputError, match=message):
            call()
    with pytest.raises(tl.NoSolution, match="no covariance"):
        tl.confidence_band(judged)
