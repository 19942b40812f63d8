"""The calculations that an objective may ask for at vapour-liquid points."""

from collections.abc import Sequence

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, SOLVED
from tieline.regression.mixtures.calculations.calculation import Calculation, predicting
from tieline.regression.mixtures.calculations.point_table import Mask, PointTable
from tieline.regression.mixtures.residuals import Residuals
from tieline.regression.mixtures.solvers.binary_tie_lines import tie_lines
from tieline.regression.mixtures.solvers.fugacity_ratios import fugacity_ratios
from tieline.regression.mixtures.solvers.multicomponent_tie_lines import multicomponent_tie_lines
from tieline.regression.mixtures.solvers.rows import (
    BY_FEED,
    BY_LN_T,
    EXTENDED,
    GAP,
    SEARCHING,
    K,
    P,
    T,
    X,
    Y,
)
from tieline.regression.mixtures.solvers.saturation_points import saturation_points

_MAX_ADJUSTMENTS = 40
_LARGEST_ADJUSTMENT = np.array([0.02, 0.5])  # of ln T and of ln(x1/x2)


class Saturation(Calculation):
    """Bubble points, or dew points where x is missing."""

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        saturation_points(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        predicted, no_x = predicting(table, [P], [X, Y]), table.lacks(X)
        predicted[~no_x, table.columns(X)] = predicted[no_x, table.columns(Y)] = False
        predicted[:, table.columns(K)] = True
        return predicted

    def must_be_stable(self) -> Mask:
        return ~self.table.lacks(X)

    def reason(self, point: int) -> str:
        kind, outcome = (
            "dew" if self.table.lacks(X)[point] else "bubble",
            self.table.outcomes[point],
        )
        if outcome == INVALID_MODEL:
            return f"no {kind} point: the model has no valid volume there"
        if outcome != NO_SOLUTION:
            return f"the {kind} point did not converge"
        if self.table.pure[point]:
            return "no saturation: the pure component is above the model's critical temperature"
        return f"no {kind} point: the composition is beyond the model's two-phase region"


class FugacityRatios(Calculation):
    """K at the measured state."""

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        fugacity_ratios(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        predicted = predicting(table, [], [])
        predicted[~(table.lacks(X) | table.lacks(Y)), table.columns(K)] = True
        return predicted

    def reason(self, point: int) -> str:
        return "the model has no valid volume for a measured phase"


class TieLines(Calculation):
    """The two phases at the measured T and P."""

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        solver = tie_lines if self.table.n == 2 else multicomponent_tie_lines
        solver(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [], [X, Y, K])

    def reason(self, point: int) -> str:
        return "the model has no two phases at this T and P"


class Nearest(Calculation):
    """Errors in variables: each point of a binary has its T and x adjusted, by Gauss-Newton steps.

    The changes include the adjustment's own, so that they give the exact gradient of the sum of
    squares (variable projection; Kaufman, BIT 15 (1975) 49).
    """

    def __init__(
        self, table: PointTable, places: Sequence[int], residuals: Residuals, used: Mask
    ) -> None:
        super().__init__(table, places)
        self._trial = Saturation(table, [BY_LN_T, BY_FEED, *places])
        self._residuals, self._used = residuals, used
        self._no_x = table.lacks(X) & ~table.pure
        self._vapors = TieLines(table.copy(self._no_x))

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        predicted = predicting(table, [T, P], [X, Y])
        predicted[:, table.columns(K)] = True
        return predicted

    def reason(self, point: int) -> str:
        return "no equilibrium was found near it"

    def _start(self, handle: Array) -> Array:
        """ln T and ln(x1/x2) as measured. A liquid that was not is taken from the tie line."""
        x1 = self.table.feeds[:, 0].copy()
        self._vapors.run(handle, SEARCHING)
        liquids = self._vapors.table.calculated[:, self.table.columns(X).start]
        x1[self._no_x] = np.where(np.isnan(liquids), x1[self._no_x], liquids)
        return np.column_stack([np.log(self.table.measured[:, T]), np.log(x1 / (1 - x1))])

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        count = len(self.table)
        best, step, least = self._start(handle), np.zeros((count, 2)), np.full(count, np.inf)
        for iteration in range(_MAX_ADJUSTMENTS):
            trial = best + step
            cost, gain, onward, changes = self._linearise(handle, trial)
            better = cost <= least
            kept = better | (iteration == 0)
            self.table.numbers[kept] = self._trial.table.numbers[kept]
            self.changes[kept] = changes[kept]
            best[better], least[better] = trial[better], cost[better]
            step = np.where(better[:, None], onward, step / 4)
            unsettled = np.where(better, gain > 1e-13 * (1 + cost), abs(step).max(axis=1) > 1e-9)
            if not unsettled.any():
                break
        self.table.outcomes[self.table.outcomes == EXTENDED] = SOLVED
        self.table.calculated[:, GAP] = self.changes[:, :, GAP] = 0.0

    def _linearise(self, handle: Array, at: Array) -> tuple[Array, Array, Array, Array]:
        """Each point's cost, what a step would gain, that step, and the changes."""
        trial = self._trial
        trial.table.asked[:, T] = np.exp(at[:, 0])
        trial.table.asked[:, self.table.columns(X)] = 1 / (1 + np.exp(at[:, 1:] * [-1, 1]))
        trial.run(handle, SEARCHING)
        values, slopes = self._residuals(trial.table.numbers)
        values = np.where(self._used, values, 0.0)
        cost = (values**2).sum(axis=1)
        valid = self._used[:, :, None] & np.isfinite(cost)[:, None, None]
        moves = np.nan_to_num(trial.changes, posinf=0.0, neginf=0.0)
        jacobian = np.where(valid, slopes @ moves.transpose(0, 2, 1), 0.0)
        values, jacobian = np.nan_to_num(values), np.nan_to_num(jacobian)
        # At the edge of the two-phase region, x can only move back inside.
        gap = np.nan_to_num(trial.table.calculated[:, GAP])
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
