"""Each objective against its equation, and on each kind of data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

import tieline as tl
from tests.regression.synthetic import (
    CO2,
    ETHANE,
    QUADRATIC,
    WONG_SANDLER,
    made_by,
    pr,
    with_errors,
    ws,
)

OBJECTIVES = ["f1", "f2", "f3", "f4", "f5", "rmsd", "composition", "composition:both", "likelihood"]
STATED = {"u_T": 0.1, "u_P": 1e4, "u_x1": 0.002, "u_y1": 0.003}


@pytest.fixture(scope="module")
def exact():
    return made_by(pr(**QUADRATIC)).replace(**STATED)


def test_values_follow_the_equations(exact):
    model, (T, P, x, y) = pr(k12=0.1), (exact.T, exact.P, exact.x, exact.y)
    bubble = tl.bubble_pressure(model, T, x)
    K = np.exp(tl.state(model, T, P, x, "liquid").ln_phi - tl.state(model, T, P, y, "vapor").ln_phi)
    f3, f4 = np.sum(((P - bubble.P) / P) ** 2), np.sum(((y - bubble.y) / y) ** 2)
    flashes = [tl.flash(model, *state).phases for state in zip(T, P, (x + y) / 2, strict=True)]
    y1, x1 = np.array([[phase.x[0] for phase in phases] for phases in flashes]).T
    in_x, in_y = x1 / exact.x1 - 1, y1 / exact.y1 - 1
    expected = {
        "f1": np.sum(np.log(K * x / y) ** 2),
        "f2": np.sum((y - K * x) ** 2),
        "f3": f3,
        "f4": f4,
        "f5": f3 + f4,
        "rmsd": np.sqrt(np.mean(((P - bubble.P) / bubble.P) ** 2)),
        "composition": in_x @ in_x,
        "composition:vapor": in_y @ in_y,
        "composition:phase=both": in_x @ in_x + in_y @ in_y,
    }
    metrics = {
        "aad_p": 100 * np.mean(abs(bubble.P / P - 1)),
        "rmsd_p": 100 * expected["rmsd"],
        "aad_x": 100 * np.mean(abs(in_x)),
        "aad_y": 100 * np.mean(abs(in_y)),
        "delta_y": np.mean(abs(bubble.y[:, 0] - exact.y1)),
    }
    for name, value in expected.items():
        result = tl.fit(model, exact, name, vary=[])
        assert result.objective_value == pytest.approx(value, rel=1e-7), name
        assert result.metrics == pytest.approx(metrics, rel=1e-7)
        assert result.model == model
        np.testing.assert_allclose(result.calculated.P, bubble.P, rtol=1e-14)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_fit_recovers_the_values_that_made_its_data(objective):
    data = made_by(ws(**WONG_SANDLER), 313.15).replace(**STATED)
    result = tl.fit(ws(), data, objective)
    assert result.parameters == pytest.approx(WONG_SANDLER, abs=1e-5)
    assert result.failed_points == 0


@given(
    st.floats(-0.05, 0.15), st.floats(-0.08, 0.08), st.floats(230, 300), st.sampled_from(OBJECTIVES)
)
def test_recovery_for_any_values(k12, l12, T, objective):
    data = made_by(pr(k12=k12, l12=l12), T).replace(**STATED)
    result = tl.fit(pr(), data, objective, ["k12", "l12"])
    assert result.parameters == pytest.approx({"k12": k12, "l12": l12}, abs=1e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_pure_end_points_break_nothing(objective):
    data = made_by(pr(**QUADRATIC), x1=np.linspace(0, 1, 9)).replace(**STATED)
    result = tl.fit(pr(), data, objective, list(QUADRATIC))
    assert result.parameters == pytest.approx(QUADRATIC, abs=1e-6)
    assert result.failed_points == result.missing_tie_lines == 0
    assert all(value < 1e-4 for value in result.metrics.values())


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_isobaric_data(objective):
    x = np.column_stack([np.linspace(0.1, 0.9, 8), np.linspace(0.9, 0.1, 8)])
    points = tl.bubble_temperature(pr(**QUADRATIC), 2e6, x)
    data = tl.Dataset(pr().components, points.T, 2e6, x[:, 0], points.y[:, 0], **STATED)
    assert tl.fit(pr(), data, objective, list(QUADRATIC)).parameters == pytest.approx(
        QUADRATIC, abs=1e-6
    )


@pytest.mark.parametrize("objective", ["f3", "rmsd", "composition", "likelihood"])
@pytest.mark.parametrize("missing", ["x1", "y1"])
def test_data_on_one_phase(exact, objective, missing):
    result = tl.fit(pr(), exact.replace(**{missing: None}), objective, list(QUADRATIC))
    assert result.parameters == pytest.approx(QUADRATIC, abs=1e-6)
    assert (result.failed_points, result.warnings) == (0, ())
    assert np.isnan(result.metrics[f"aad_{missing[0]}"])


def test_vapours_on_the_retrograde_branch():
    data = made_by(pr(k12=0.13), 340.0, np.linspace(0.05, 0.42, 9))
    assert tl.dew_pressure(pr(k12=0.13), 340.0, data.y[-1]).P < 0.99 * data.P[-1]
    result = tl.fit(pr(), data.replace(x1=None))
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-6)
    assert result.metrics["aad_p"] < 1e-4


def test_the_tie_line_on_the_measured_side_of_an_azeotrope():
    model = tl.Model([CO2, ETHANE], "pr", {"k12": 0.13})
    data = made_by(model, 250.0, np.linspace(0.05, 0.97, 24))
    assert (data.y1 > data.x1).any() and (data.y1 < data.x1).any()
    calculated = tl.fit(model, data, "composition", vary=[]).calculated
    np.testing.assert_allclose(calculated.x1_at_P, data.x1, atol=1e-7)
    np.testing.assert_allclose(calculated.y1_at_P, data.y1, atol=1e-7)


def test_the_stable_tie_line_may_join_two_liquids():
    model = tl.Model(ws().components, "pr", {"k12": 0.15})
    lighter, denser = tl.flash(model, 290.0, 9e6, [0.75, 0.25]).phases
    data = tl.Dataset(model.components, 290.0, 9e6, 0.3)
    calculated = tl.fit(model, data, vary=[]).calculated
    assert calculated.x1_at_P[0] == pytest.approx(denser.x[0], abs=1e-8)
    assert calculated.y1_at_P[0] == pytest.approx(lighter.x[0], abs=1e-8)


@pytest.mark.parametrize("objective", ["f1", "f2", "f4", "f5", "composition:vapor"])
def test_an_objective_that_needs_y_says_so(exact, objective):
    with pytest.raises(tl.InputError, match="needs the vapour composition y1"):
        tl.fit(pr(), exact.replace(y1=None), objective)


@pytest.mark.parametrize("objective", ["f1", "f2", "f4", "f5", "composition:liquid"])
def test_an_objective_that_needs_x_says_so(exact, objective):
    with pytest.raises(tl.InputError, match="needs the liquid composition x1"):
        tl.fit(pr(), exact.replace(x1=None), objective)


def test_points_without_y_are_named_and_still_judged(exact):
    data = exact.replace(y1=np.where(np.arange(12) < 2, np.nan, exact.y1))
    result = tl.fit(pr(), data, "f2", list(QUADRATIC))
    assert result.parameters == pytest.approx(QUADRATIC, abs=1e-6)
    assert "f2 leaves out 2 of 12 points" in result.warnings[0]
    assert np.isfinite(result.calculated.P).all()
    assert "only some of its residuals at 2 of 12" in tl.fit(pr(), data, "f5").warnings[0]


def test_a_vapour_printed_as_pure_breaks_no_logarithm(exact):
    result = tl.fit(pr(), exact.replace(y1=1.0), "f1")
    assert np.isfinite(result.objective_value)
    assert any("only some of its residuals at 12 of 12" in text for text in result.warnings)


def test_likelihood_equals_the_fit_with_every_true_state_as_an_unknown(exact):
    sizes = {"T": 0.2, "P": 1e4, "x1": 0.002, "y1": 0.003}
    data = with_errors(exact[::2], np.random.default_rng(1), **sizes)

    def deviations(unknowns):
        T, x1 = unknowns[1:].reshape(2, -1)
        point = tl.bubble_pressure(pr(k12=unknowns[0]), T, np.column_stack([x1, 1 - x1]))
        true = {"T": T, "P": point.P, "x1": x1, "y1": point.y[:, 0]}
        return np.concatenate([(getattr(data, name) - true[name]) / sizes[name] for name in sizes])

    start = np.r_[0.1, data.T, data.x1]
    whole = least_squares(deviations, start, "3-point", x_scale="jac", xtol=1e-14, ftol=1e-14)
    variance = np.linalg.inv(whole.jac.T @ whole.jac)[0, 0] * 2 * whole.cost / (24 - 13)
    result = tl.fit(pr(), data, "likelihood")
    assert result.parameters["k12"] == pytest.approx(whole.x[0], abs=1e-7)
    assert result.objective_value == pytest.approx(2 * whole.cost, rel=1e-7)
    assert result.standard_errors["k12"] == pytest.approx(variance**0.5, rel=1e-4)
    assert result.degrees_of_freedom == 11


def test_likelihood_with_errors_in_pressure_alone_is_f3(exact):
    data = exact.replace(y1=None, u_T=0, u_x1=0, u_P=0.01 * exact.P)
    likely, plain = (tl.fit(pr(), data, name) for name in ("likelihood", "f3"))
    assert likely.parameters == pytest.approx(plain.parameters, abs=1e-7)
    assert likely.objective_value == pytest.approx(1e4 * plain.objective_value, rel=1e-5)


def test_likelihood_guesses_no_uncertainty(exact):
    with pytest.raises(tl.InputError, match="uncertainties u_T, u_y1 at every point"):
        tl.fit(pr(), exact.replace(u_T=None, u_y1=None), "likelihood")


class LogPressure(tl.ObjectiveFunction):
    name = "log-pressure"

    def __init__(self, factor=1.0):
        self.factor = factor

    def residuals(self, measured, calculated):
        return self.factor * np.log(calculated.P / measured.P)


def test_an_objective_of_ones_own(exact):
    own = LogPressure(3.0)
    squares = np.sum(np.log(tl.bubble_pressure(pr(), exact.T, exact.x).P / exact.P) ** 2)
    judged = tl.fit(pr(), exact, own, vary=[])
    assert (judged.objective, judged.objective_value) == (
        "log-pressure:3.0",
        pytest.approx(9 * squares),
    )
    own.factor = 2.0
    assert tl.fit(pr(), exact, own, vary=[]).objective_value == pytest.approx(4 * squares)
    fitted = tl.fit(pr(), exact, own, list(QUADRATIC))
    assert fitted.parameters == pytest.approx(QUADRATIC, abs=1e-7)


def test_faults_of_an_objective_are_explained(exact):
    class Branching(LogPressure):
        def residuals(self, measured, calculated):
            return 1.0 if calculated.P > measured.P else 0.0

    class Silent(LogPressure):
        def residuals(self, measured, calculated):
            pass

    class Misspelt(LogPressure):
        calculation = "tieline"

    for own, message in ((Branching, "tl.where"), (Silent, "numbers"), (Misspelt, "'tie line'")):
        with pytest.raises(tl.PluginError, match=message):
            tl.fit(pr(), exact, own())


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rsmd", "Did you mean 'rmsd'"),
        ("pr", "Unknown objective"),
        ("f3:both", "options: none"),
        ("composition:gas", "Unknown phase"),
        (3, "An objective is a name"),
    ],
)
def test_unknown_objectives(exact, name, message):
    with pytest.raises(tl.InputError, match=message):
        tl.fit(pr(), exact, name)
