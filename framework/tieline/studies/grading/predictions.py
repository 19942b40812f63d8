"""What a model gives for a binary's targets, from the calculations that every fit uses."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieline.core.model import Model, handle, has_liquid_volume
from tieline.datasets.kinds import property_named
from tieline.datasets.measurements import Measurements
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import NO_SOLUTION, OUTSIDE_VALIDITY, SOLVED
from tieline.equilibrium.validity_checks import ranges_of
from tieline.kernels.helmholtz_kernels import HEADER, TANGENT, THERMAL
from tieline.regression.mixtures.calculations import other_equilibria
from tieline.regression.mixtures.calculations.calculation import Calculation, predicting
from tieline.regression.mixtures.calculations.point_table import (
    Mask,
    PointTable,
    columns_of,
    table_of,
)
from tieline.regression.mixtures.calculations.state_properties import StateProperty
from tieline.regression.mixtures.calculations.vapor_liquid import TieLines
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    GAP,
    SEARCHING,
    VALUE,
    X_SECOND,
    P,
    X,
    Y,
)
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.rules import JUDGED

_X1, _Y1 = columns_of(X, 2).start, columns_of(Y, 2).start
_COLUMNS = {"P": P, "value": VALUE, "x": _X1, "y": _Y1, "x_second": columns_of(X_SECOND, 2).start}
_DILUTE, _FAR = 1e-4, 0.2  # mole fractions
_UNSTABLE_GAP = 0.5  # of a state that a further phase undercuts; it has no slope


class _OrientedTieLines(TieLines):
    """A tie line whose y - x has not the measured sign counts as `EXTENDED`, with that as its gap.

    The same T and P may have a second tie line: across an azeotrope, or beside two liquids. It is
    looked for if the first has the other sign or, except within a search, lies far off.
    """

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        super().run(handle, effort)
        table, far = self.table, math.inf if effort == SEARCHING else _FAR
        for x1 in (_DILUTE, 1 - _DILUTE, *[math.nan] * (effort != SEARCHING)):
            misses = _misses(table)
            doubtful = (table.outcomes == SOLVED) & (misses >= far)
            if math.isnan(x1):  # without a liquid, the solver starts from the measured vapour
                doubtful &= ~table.lacks(Y)
            if doubtful.any():
                other = TieLines(table.copy(doubtful), self._arguments[1].tolist())
                other.table.asked[:, table.columns(X)] = x1, 1 - x1
                other.run(handle, effort)
                nearer = _misses(other.table) < misses[doubtful]
                mended = np.flatnonzero(doubtful)[nearer]
                table.calculated[mended] = other.table.calculated[nearer]
                self.changes[mended] = other.changes[nearer]
        wrong = (table.outcomes == SOLVED) & np.isinf(_misses(table))
        table.outcomes[wrong] = EXTENDED
        for rows in (table.calculated[:, None], self.changes):
            rows[wrong, :, GAP] = rows[wrong, :, _Y1] - rows[wrong, :, _X1]


def _misses(table: PointTable) -> Array:
    """|dx| + |dy| of what was measured; infinite without a tie line of the right sign."""
    measured, found = table.measured[:, [_X1, _Y1]], table.calculated[:, [_X1, _Y1]]
    is_reversed = (np.diff(measured) * np.diff(found))[:, 0] < 0
    misses = np.nansum(abs(found - measured), axis=1)
    return np.where((table.outcomes == SOLVED) & ~is_reversed, misses, math.inf)


class _CriticalPoints(other_equilibria.CriticalPointsAtT):
    """With a gap that closes where the critical line reaches the point's T."""

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        super().run(handle, effort, verify=verify)
        self.table.calculated[self.table.outcomes == EXTENDED, GAP] -= 1.0


class _Absent(Calculation):
    """The critical points of a model whose liquids take up no room."""

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        self.table.outcomes[:], self.table.undercut[:] = NO_SOLUTION, False

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [], [])


_CALCULATIONS: dict[str, type[Calculation]] = {
    "vle": _OrientedTieLines,
    "lle": other_equilibria.TwoLiquids,
    "vlle": other_equilibria.ThreePhases,
    "critical": _CriticalPoints,
    "azeotrope": other_equilibria.Azeotropes,
}


class Prediction(NamedTuple):
    """`values` and `changes` have a row for each target, and the others one for each point.

    Attributes:
        changes: The derivatives by the varied numbers; likewise `gap_changes`.
        outcomes: `SOLVED` for a point in model. One that is `EXTENDED` holds the nearest state.
        gaps: How far an `EXTENDED` point is from being in model.
    """

    values: Array
    changes: Array
    outcomes: Array
    gaps: Array
    gap_changes: Array


class Predictor:
    """A binary's points, ready to be calculated at any values of some of a model's numbers."""

    def __init__(self, binary: Binary, model: Model, places: Sequence[int] = ()) -> None:
        self._model = model  # a handle is valid only while its model lives
        self._handle = handle(model, (THERMAL, TANGENT)[: 1 + bool(places)]).copy()
        self._places = HEADER + np.array(places, int)
        self._calculations = [_calculation(data, model, places) for data in binary.sets]
        kinds = [data.kind for data in binary.sets for _ in range(len(data))]
        self._points, slots = binary.targets.point, binary.targets.slot
        quantities = (JUDGED[kinds[p]][s][1] for p, s in zip(self._points, slots, strict=True))
        self._columns = np.array([_COLUMNS[quantity] for quantity in quantities])
        T = np.concatenate([data.T for data in binary.sets])
        self._refused = ranges_of(model).refused(T, np.ones(2))

    def __call__(self, values: Array, effort: int) -> Prediction:
        self._handle[self._places] = values
        for calculation in self._calculations:
            calculation.run(self._handle, effort, verify=True)
        tables = [calculation.table for calculation in self._calculations]
        calculated, outcomes, undercut = (
            np.concatenate([getattr(table, name) for table in tables])
            for name in ("calculated", "outcomes", "undercut")
        )
        changes = np.concatenate([calculation.changes for calculation in self._calculations])
        unstable = (outcomes == SOLVED) & (undercut > 0)
        outcomes[unstable], calculated[unstable, GAP] = EXTENDED, _UNSTABLE_GAP
        outcomes[self._refused] = OUTSIDE_VALIDITY
        return Prediction(
            calculated[self._points, self._columns],
            changes[self._points, :, self._columns],
            outcomes,
            calculated[:, GAP],
            changes[:, :, GAP],
        )


def _calculation(data: Measurements, model: Model, places: Sequence[int]) -> Calculation:
    table = table_of(data)
    if data.kind not in _CALCULATIONS:
        return StateProperty(table, places, model, property_named(data.kind))
    if data.kind == "critical" and not has_liquid_volume(model):
        return _Absent(table, places)
    if data.kind == "vle":  # a liquid that is printed as pure cannot lead to its tie line
        table.asked[np.isin(table.asked[:, _X1], (0, 1)), table.columns(X)] = np.nan
    return _CALCULATIONS[data.kind](table, places)
