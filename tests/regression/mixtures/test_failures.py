"""Points that a model cannot solve."""

import numpy as np
import pytest

import tieline as tl
from tests.regression.synthetic import made_by, pr, ws


def with_point(data, **point):
    extra = tl.Dataset(data.components, **{"T": data.T[0], **point})
    return [data, extra]


@pytest.fixture(scope="module")
def supercritical():
    return made_by(pr(k12=0.13), 340.0, np.linspace(0.05, 0.42, 8))


def test_a_failed_point_is_counted_explained_and_charged(supercritical):
    model = pr(k12=0.1)
    with pytest.raises(tl.NoSolution):
        tl.bubble_pressure(model, 340.0, [0.9, 0.1])
    without = tl.fit(model, supercritical, vary=[])
    result = tl.fit(model, with_point(supercritical, P=6e6, x1=0.9), vary=[])
    assert result.failed_points == result.to_dict()["failed_points"] == 1
    assert "beyond the model's two-phase region" in result.failures[8]
    assert "1 of 9 points (x1 = 0.9) failed" in result.warnings[0]
    assert result.objective_value == pytest.approx(without.objective_value + 1)
    assert result.metrics["aad_p"] == pytest.approx(without.metrics["aad_p"])
    assert np.isnan(result.calculated.P[8]) and np.isnan(result.residuals[8]).all()


def test_a_failed_point_costs_no_less_than_the_worst_solved_one(supercritical):
    far_off = supercritical.replace(P=supercritical.P / 10)
    result = tl.fit(pr(k12=0.13), with_point(far_off, P=6e5, x1=0.9), vary=[])
    assert result.objective_value == pytest.approx(9 * 9**2)


@pytest.mark.parametrize("method", ["lm", "nelder-mead"])
def test_a_point_out_of_reach_does_not_distort_the_fit(supercritical, method):
    data = with_point(supercritical, P=6e6, x1=0.97)
    result = tl.fit(pr(), data, bounds={"k12": (-0.3, 0.3)}, method=method)
    assert list(result.failures) == [8] and len(result.warnings) == 1
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-4)


def test_the_search_finds_its_way_from_where_nothing_solves():
    data = made_by(pr(k12=0.0), 340.0, [0.42, 0.44, 0.46, 0.48])
    start = pr(k12=0.3)
    assert tl.fit(start, data, vary=[]).failed_points == 4
    assert tl.fit(start, data, starts=1).parameters["k12"] == pytest.approx(0.0, abs=1e-6)


def test_a_point_within_reach_is_reached_at_the_least_cost(supercritical):
    x1 = 0.46
    result = tl.fit(pr(), with_point(supercritical, P=6.1e6, x1=x1))
    k12 = result.parameters["k12"]
    assert result.failed_points == 0 and k12 < 0.12
    assert "held where 1 of 9 points (x1 = 0.46) only just" in result.warnings[0]
    assert not tl.bubble_pressure(pr(k12=k12 + 0.01), 340.0, [[x1, 1 - x1]]).ok[0]


def test_a_pressure_above_the_critical_one_has_no_tie_line(supercritical):
    data = with_point(supercritical, P=9e6, x1=0.3)
    by_pressure = tl.fit(pr(k12=0.13), data, vary=[])
    assert (by_pressure.failed_points, by_pressure.missing_tie_lines) == (0, 1)
    by_composition = tl.fit(pr(), data, "composition", bounds={"k12": (0, 0.2)})
    assert by_composition.failures == {8: "the model has no two phases at this T and P"}
    assert by_composition.parameters["k12"] == pytest.approx(0.13, abs=1e-4)


def test_a_pure_point_above_its_critical_temperature(supercritical):
    result = tl.fit(pr(), with_point(supercritical, P=7e6, x1=1.0))
    assert "above the model's critical temperature" in result.failures[8]
    assert result.parameters["k12"] == pytest.approx(0.13, abs=1e-7)
    assert result.degrees_of_freedom == 7


@pytest.mark.parametrize("objective", ["f2", "f3", "rmsd", "composition", "likelihood"])
@pytest.mark.parametrize("loss", ["linear", "huber"])
def test_a_fit_in_which_every_point_fails(objective, loss):
    sizes = {"u_T": 0.1, "u_P": 1e4, "u_x1": 0.01, "u_y1": 0.01}
    data = tl.Dataset(pr().components, 900.0, [5e6, 6e6], [0.2, 0.4], [0.5, 0.6], **sizes)
    result = tl.fit(pr(), data, objective, bounds={"k12": (0, 0.2)}, loss=loss)
    assert result.failed_points == 2
    assert result.objective_value > 0
    assert result.to_dict()["metrics"]["aad_p"] is None
    assert "2 failed" in str(result)


def test_a_start_at_which_the_model_has_no_volume():
    data = made_by(ws(k12=0.58, tau12=1.35, tau21=0.44), 313.15)
    broken = ws(k12=2.9)
    assert "no valid volume" in tl.fit(broken, data, vary=[]).failures[6]
    assert tl.fit(broken, data).metrics["aad_p"] < 1e-6


@pytest.mark.parametrize("share", [0.99, 0.998, 0.9995])
@pytest.mark.parametrize("objective", ["f3", "f5", "composition"])
def test_data_that_reaches_the_critical_point(share, objective):
    model = pr(k12=0.13, l12=0.02)
    (critical,) = tl.pxy(model, 340.0).critical_points
    data = made_by(model, 340.0, np.linspace(0.1, share, 8) * critical.x[0])
    result = tl.fit(pr(), data, objective, ["k12", "l12"])
    assert result.parameters == pytest.approx(model.parameters, abs=1e-6)
    assert (result.failed_points, result.warnings) == (0, ())
