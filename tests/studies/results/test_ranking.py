import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tieline as tl
from tests.studies.support import flat, made_up, no_result
from tieline.studies.results.summaries import commonest


def standings(*fits, **options):
    return {s.label: s for s in tl.Study(fits, **options).ranking()}


def test_metrics_are_over_shared_points_and_the_score_over_all():
    data = flat(4)
    found = standings(made_up(data, "whole", [2, -2, 5, 31]), made_up(data, "gap", [1, 1, 1, None]))
    assert (found["whole"].rank, found["gap"].rank) == (1, 2)
    assert found["whole"].score == pytest.approx(10)
    assert found["gap"].score == pytest.approx(103 / 4)
    assert found["whole"].metrics["aad_p"] == pytest.approx(3)
    assert found["gap"].metrics["aad_p"] == pytest.approx(1)
    assert (found["gap"].shared_points, found["gap"].points, found["gap"].failed_points) == (
        3,
        4,
        1,
    )


deviations = st.lists(st.none() | st.floats(-99, 1e4), min_size=4, max_size=4)


@given(deviations, deviations, deviations, st.integers(0, 3), st.sampled_from(["aad_p", "rmsd_p"]))
def test_failing_a_point_never_improves_a_rank(own, second, third, point, by):
    data = flat(4)
    rivals = made_up(data, "second", second), made_up(data, "third", third)
    before = standings(*rivals, made_up(data, "own", own), rank_by=by)["own"]
    own[point] = None
    after = standings(*rivals, made_up(data, "own", own), rank_by=by)["own"]
    assert after.rank >= before.rank
    assert after.score >= before.score


def test_a_missing_fit_costs_its_points_unless_all_miss_it():
    easy, hard, hopeless = flat(2), flat(2, 310), flat(5, 320)
    found = standings(
        *(made_up(easy, "picky", [1, 1]), made_up(easy, "steady", [3, 3]), no_result(easy, "none")),
        *(no_result(hard, "picky"), made_up(hard, "steady", [9, 9]), no_result(hard, "none")),
        *(no_result(hopeless, label) for label in ("picky", "steady", "none")),
    )
    assert [(s.label, s.rank) for s in found.values()] == [
        ("steady", 1),
        ("picky", 2),
        ("none", None),
    ]
    assert (found["steady"].score, found["picky"].score) == pytest.approx((6, 50.5))
    assert (found["picky"].failed_fits, found["picky"].failed_points) == (2, 2)
    assert found["steady"].metrics["aad_p"] == pytest.approx(3)
    assert [s.best for s in found.values()] == [1, 1, 0]


def test_a_tie_goes_to_fewer_parameters():
    data = flat(3)
    found = standings(made_up(data, "three", [1, 2, 3], varied=3), made_up(data, "one", [3, 2, 1]))
    assert list(found) == ["one", "three"]


def test_predictions_decide_a_cross_validated_rank():
    data = flat(2)
    found = standings(
        made_up(data, "bends", [0, 0], varied=2, held_out=[8, 10]),
        made_up(data, "plain", [2, 2], held_out=[3, 3]),
        cross_validation="points",
    )
    assert [(s.label, s.held_out) for s in found.values()] == [
        ("plain", pytest.approx(3)),
        ("bends", pytest.approx(9)),
    ]


def test_aicc_is_summed_within_an_objective_where_all_have_it():
    first, second = flat(2), flat(2, 310)
    found = standings(
        made_up(first, "a", [1, 1], aicc=-50),
        made_up(first, "b", [1, 1], aicc=-47),
        made_up(first, "c", [1, 1], aicc=-900, objective="f5"),
        made_up(second, "a", [1, 1], aicc=None),
        made_up(second, "b", [1, 1], aicc=-70),
        made_up(second, "c", [1, 1], aicc=-900, objective="f5"),
    )
    assert (found["a"].delta_aicc, found["b"].delta_aicc, found["b"].aicc_datasets) == (0, 3, 1)
    assert math.isnan(found["c"].delta_aicc)


def test_a_metric_that_cannot_rank_is_refused():
    study = tl.Study((made_up(flat(2), "a", [1, 1]),))
    with pytest.raises(tl.InputError, match="Did you mean 'rmsd_p'"):
        study.ranking(by="rmsd")
    with pytest.raises(tl.InputError, match="do not measure"):
        study.ranking(by="aad_y")


def test_messages_that_differ_only_in_numbers_are_counted_together():
    alike = ["k12 is -0.5 at (x1 = 0.1).", "k12 is 2e+03 at (x1 = 0.2, 0.35, ...)."]
    others = ["k21 is 1 at (x1 = 0.1).", "No Tc of 1,3-butanediol.", "No Tc of 2,3-butanediol."]
    assert commonest([*others, *alike]) == [(alike[0], 2), *((text, 1) for text in others)]
