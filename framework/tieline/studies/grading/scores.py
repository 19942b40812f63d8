"""The grade of some binaries' calculated values, with all that must stand beside it."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from tieline.engine.memory import Array
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.rules import FULL_MARK, NAMES, WEIGHTS, grade_of, mark_of, mean_of

_ERRORS, _COUNTED, _IN_MODEL, _POINTS, _POINT_MARKS, _SUMS = range(6)


@attrs.frozen
class Score:
    """A grade by the benchmark's rules. A point counts once for each property that it has.

    Attributes:
        mark: The grade, out of 20. It ignores the points that are out of model.
        in_model: The share of the others, from 0 to 1.
        strict: The grade if each point has its own mark from 0 to 20, and one that is out of
            model or left out has 0. Losing a point cannot raise it, so it is what ranks.
        binaries: How many were judged.
        code_marks: The mark of each association code; 0 is the code of data that has none.
        errors: By code and property, the mean error in percent of the points in model.
        shares: By code and property, the share of points in model.
    """

    mark: float
    in_model: float
    strict: float
    binaries: int
    code_marks: dict[int, float] = attrs.field(repr=False)
    errors: dict[int, dict[str, float]] = attrs.field(repr=False)
    shares: dict[int, dict[str, float]] = attrs.field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self)


def score_of(judged: Iterable[tuple[Binary, Array]]) -> Score:
    """From binaries, each with a value for each of its targets, or NaN."""
    sums: dict[int, Array] = {}
    count = 0
    for binary, values in judged:
        sums[binary.code] = sums.get(binary.code, 0.0) + _sums(binary, values)
        count += 1
    errors, shares, point_marks = (
        {code: _means(sums[code], *rows) for code in sorted(sums)}
        for rows in ((_ERRORS, _COUNTED), (_IN_MODEL, _POINTS), (_POINT_MARKS, _POINTS))
    )
    marks = {code: mean_of(map(mark_of, own, own.values())) for code, own in errors.items()}
    strict = grade_of({code: mean_of(own.values()) for code, own in point_marks.items()})
    kept, points = (sum(own[row].sum() for own in sums.values()) for row in (_IN_MODEL, _POINTS))
    in_model = float(kept / points) if points else math.nan
    return Score(grade_of(marks), in_model, strict, count, marks, errors, shares)


def _means(sums: Array, total: int, count: int) -> dict[str, float]:
    """Of the criteria that have points."""
    return {
        name: float(own[total] / own[count]) if own[count] else math.nan
        for name, own in zip(NAMES, sums.T, strict=True)
        if own[_POINTS]
    }


def _sums(binary: Binary, values: Array) -> Array:
    targets, errors = binary.targets, binary.yardstick.errors(values)
    columns = np.empty((_SUMS, len(values)))
    columns[_ERRORS], columns[_COUNTED] = np.nan_to_num(errors), ~np.isnan(errors)
    columns[_IN_MODEL], columns[_POINTS] = ~np.isnan(values), 1.0
    columns[_POINT_MARKS] = np.fmax(FULL_MARK - WEIGHTS[targets.criterion] * errors, 0.0)
    return np.array([targets.totals(column) for column in columns])
