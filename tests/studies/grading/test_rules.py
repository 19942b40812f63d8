"""The benchmark's arithmetic, against values worked by hand and the paper's own tables."""

import math

import numpy as np
import pytest

import tieline as tl
from tests.studies.grading.made_up import CO2, ETHANE
from tieline.studies.grading.binaries import binaries_of, file_names
from tieline.studies.grading.rules import NAMES, Yardstick, grade_of, mark_of, mean_of
from tieline.studies.grading.scores import score_of
from tieline_data.printed import printed_tables


@pytest.mark.parametrize(
    ("criterion", "measured", "calculated", "error"),
    [
        ("Pc", 2e6, 2.1e6, 5.0),
        ("x", 0.2, 0.24, 12.5),
        ("x", 0.02, 0.06, 2 / 0.0196),
        ("y", 0.995, 0.994, 0.05 / 0.004975),
        ("y", 0.995, 0.98, math.nan),
        ("z3", 0.995, 0.98, 0.75 / 0.004975),
        ("h", 100.0, 125.0, 22.5),
        ("h", -100.0, -80.0, 22.5),
        ("h", 100.0, -1.0, 80.0),
        ("h", 100.0, 0.0, 80.0),
        ("h", 0.0, 0.0, 0.0),
        ("cp", 1.0, 4.0, 187.5),
        ("cp", 0.0, 5.0, 200.0),
    ],
)
def test_errors(criterion, measured, calculated, error):
    yardstick = Yardstick(np.array([NAMES.index(criterion)]), np.array([measured]))
    assert yardstick.errors(np.array([calculated]))[0] == pytest.approx(error, nan_ok=True)


def test_the_papers_errors_give_its_marks_and_its_grade():
    printed = printed_tables("jaubert2020")
    for code, errors in printed["errors"].items():
        mark = mean_of(map(mark_of, errors, errors.values()))
        assert mark == pytest.approx(printed["marks"][code], abs=0.1)
    marks = {int(code): mark for code, mark in printed["marks"].items()}
    assert grade_of(marks) == pytest.approx(printed["grade"], abs=0.05)


def test_losing_a_bad_point_raises_the_grade_but_not_the_strict_one():
    data = tl.Measurements([CO2, ETHANE], "vle", T=250, P=[1e6, 2e6], x=0.5)
    [binary] = binaries_of([data])
    kept, lost = (score_of([(binary, np.array([0.52, bad]))]) for bad in (0.65, math.nan))
    assert (kept.mark, kept.in_model, kept.strict) == pytest.approx((11.5, 1.0, 11.5))
    assert (lost.mark, lost.in_model, lost.strict) == pytest.approx((18.0, 0.5, 9.0))


def test_three_phases_count_as_one_point():
    data = tl.Measurements([CO2, ETHANE], "vlle", T=200, P=1e5, x=0.5, x_second=0.2, y=0.8)
    [binary] = binaries_of([data])
    score = score_of([(binary, np.array([1.1e5, 0.53, 0.2, 0.8]))])
    assert score.errors == {0: pytest.approx({"P3": 10.0, "z3": 2.0})}


def test_file_names_are_safe_and_distinct():
    names = file_names(["pr:", "PR", "../x", "pr+ws:k12,l12", "?"])
    assert names == ["pr", "PR_2", "x", "pr+ws_k12,l12", "_"]
