"""Runs the calculation that an objective asks for on all the measured points."""

from collections.abc import Sequence

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.regression.mixtures.residuals import Mask, Residuals, feeds, is_pure
from tieline.regression.mixtures.solvers.fugacity_ratios import fugacity_ratios
from tieline.regression.mixtures.solvers.rows import (
    BY_FEED,
    BY_LN_T,
    CALCULATED,
    CHANGING,
    EXTENDED,
    GAP,
    GIVEN,
    GIVEN_T,
    GIVEN_X,
    MEASURED,
    OUTCOME,
    SEARCHING,
    X,
)
from tieline.regression.mixtures.solvers.saturation_points import saturation_points
from tieline.regression.mixtures.solvers.tie_lines import tie_lines

_MAX_ADJUSTMENTS = 40
_LARGEST_ADJUSTMENT = np.array([0.02, 0.5])  # of ln T and of ln(x1/x2)


class Calculation:
    """Points, and the places of the model's numbers to differentiate by.

    `run` overwrites `table` and `changes`, as `solvers.rows` lays them out.
    """

    def __init__(self, measured: Array, places: Sequence[int] = ()) -> None:
        self.table = measured.copy()
        self.changes = np.zeros((len(measured), len(places), CHANGING))
        self.given = measured[:, MEASURED : MEASURED + GIVEN].copy()
        flat = self.given.ravel(), np.array(places, float), self.table.ravel(), self.changes.ravel()
        self._arguments = (*flat, len(measured), len(places))

    def run(self, handle: Array, effort: int) -> None:
        raise NotImplementedError


class Saturation(Calculation):
    """Bubble points, or dew points where x is missing."""

    test_splits = False

    def run(self, handle: Array, effort: int) -> None:
        saturation_points(handle, *self._arguments, effort, self.test_splits)


class FugacityRatios(Calculation):
    """K at the measured state."""

    def run(self, handle: Array, effort: int) -> None:
        fugacity_ratios(handle, *self._arguments)


class TieLines(Calculation):
    """The two phases at the measured T and P."""

    def run(self, handle: Array, effort: int) -> None:
        tie_lines(handle, *self._arguments, effort)


class Nearest(Calculation):
    """Errors in variables: each point's T and x are adjusted, by Gauss-Newton steps.

    The changes include the adjustment's own, so that they give the exact gradient of the sum of
    squares (variable projection; Kaufman, BIT 15 (1975) 49).
    """

    def __init__(
        self, measured: Array, places: Sequence[int], residuals: Residuals, used: Mask
    ) -> None:
        super().__init__(measured, places)
        self._trial = Saturation(measured, [BY_LN_T, BY_FEED, *places])
        self._residuals, self._used = residuals, used
        self._no_x = np.isnan(self.given[:, GIVEN_X]) & ~is_pure(measured)
        self._vapors = TieLines(measured[self._no_x])

    def _start(self, handle: Array) -> Array:
        """ln T and ln(x1/x2) as measured. A liquid that was not is taken from the tie line."""
        x1 = feeds(self.table)
        self._vapors.run(handle, SEARCHING)
        liquids = self._vapors.table[:, X]
        x1[self._no_x] = np.where(np.isnan(liquids), x1[self._no_x], liquids)
        return np.column_stack([np.log(self.given[:, GIVEN_T]), np.log(x1 / (1 - x1))])

    def run(self, handle: Array, effort: int) -> None:
        count = len(self.table)
        best, step, least = self._start(handle), np.zeros((count, 2)), np.full(count, np.inf)
        for iteration in range(_MAX_ADJUSTMENTS):
            trial = best + step
            cost, gain, onward, changes = self._linearise(handle, trial)
            better = cost <= least
            kept = better | (iteration == 0)
            self.table[kept], self.changes[kept] = self._trial.table[kept], changes[kept]
            best[better], least[better] = trial[better], cost[better]
            step = np.where(better[:, None], onward, step / 4)
            unsettled = np.where(better, gain > 1e-13 * (1 + cost), abs(step).max(axis=1) > 1e-9)
            if not unsettled.any():
                break
        self.table[self.table[:, OUTCOME] == EXTENDED, OUTCOME] = SOLVED
        self.table[:, GAP] = self.changes[:, :, GAP] = 0.0

    def _linearise(self, handle: Array, at: Array) -> tuple[Array, Array, Array, Array]:
        """Each point's cost, what a step would gain, that step, and the changes."""
        trial = self._trial
        trial.given[:, GIVEN_T], trial.given[:, GIVEN_X] = (
            np.exp(at[:, 0]),
            1 / (1 + np.exp(-at[:, 1])),
        )
        trial.run(handle, SEARCHING)
        values, slopes = self._residuals(trial.table)
        values = np.where(self._used, values, 0.0)
        cost = (values**2).sum(axis=1)
        valid = self._used[:, :, None] & np.isfinite(cost)[:, None, None]
        moves = np.nan_to_num(trial.changes, posinf=0.0, neginf=0.0)
        jacobian = np.where(valid, slopes @ moves[:, :, :CALCULATED].transpose(0, 2, 1), 0.0)
        values, jacobian = np.nan_to_num(values), np.nan_to_num(jacobian)
        # At the edge of the two-phase region, x can only move back inside.
        gap = np.nan_to_num(trial.table[:, GAP])
        blocked = gap * (jacobian[:, :, 1] * values).sum(axis=1) < 0
        jacobian[blocked, :, 1] = 0.0
        inverse = np.linalg.pinv(jacobian[:, :, :2], rcond=1e-13)
        step = -(inverse @ values[:, :, None])
        gain = ((jacobian[:, :, :2] @ step) ** 2).sum(axis=(1, 2))
        onward = step[:, :, 0] / np.maximum(abs(step[:, :, 0]) / _LARGEST_ADJUSTMENT, 1).max(
            axis=1, keepdims=True
        )
        onward[~blocked, 1] -= gap[~blocked]
        adjustment = -(inverse @ jacobian[:, :, 2:]).transpose(0, 2, 1)
        return cost, gain, onward, moves[:, 2:] + adjustment @ moves[:, :2]


def calculation_for(
    residuals: Residuals, measured: Array, used: Mask, places: Sequence[int]
) -> Calculation:
    """The calculation that an objective declares."""
    kind = residuals.objective.calculation
    if kind == "nearest":
        return Nearest(measured, places, residuals, used)
    kinds = {"saturation": Saturation, "fugacity": FugacityRatios, "tie line": TieLines}
    return kinds[kind](measured, places)
