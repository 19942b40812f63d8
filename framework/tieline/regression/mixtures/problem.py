"""The sum of squares that a fit minimises, as a function of the varied numbers."""

import functools
from typing import NamedTuple

import numpy as np

from tieline.core.model import handle
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.kernels.derivation import HEADER, TANGENT, THERMAL
from tieline.regression.mixtures.calculations import Saturation, calculation_for
from tieline.regression.mixtures.losses import Loss
from tieline.regression.mixtures.residuals import (
    Mask,
    Residuals,
    defined_residuals,
    failure_costs,
    is_pure,
)
from tieline.regression.mixtures.solvers.rows import (
    CALCULATED,
    EXTENDED,
    GAP,
    GIVEN_T,
    GIVEN_X,
    OUTCOME,
    SEARCHING,
    P,
    T,
    X,
)
from tieline.regression.mixtures.variables import Variables

_LOST = 30.0
"""The gap that a point is charged for within a search, if it has no solution and no edge."""


class Verdict(NamedTuple):
    """How good a set of values is. The lesser is the better: fewer failed points come first."""

    failed: int
    cost: float


class Evaluation(NamedTuple):
    """The objective at one set of values, with one row for each point.

    Attributes:
        plain: The objective's own residuals.
        residuals: The same after weights and loss, and zero where they do not count.
        jacobian: Their derivatives by the variables, along the last axis.
        solved: The points that have a solution.
        extended: The points that have none, and stand at the edge of the solutions instead.
    """

    plain: Array
    residuals: Array
    jacobian: Array
    solved: Mask
    extended: Mask


class Phases(NamedTuple):
    """Measured phases as a model has them, which nothing may undercut. `x` has a row for each.

    A phase that the model does not have is NaN, so that a row means the same at any values.
    """

    T: Array
    P: Array
    x: Array


class Problem:
    """A model's variables, an objective, and the points with their weights.

    Its methods leave floating-point warnings to the caller's `np.errstate`.
    """

    def __init__(
        self,
        variables: Variables,
        residuals: Residuals,
        measured: Array,
        weights: Array | None = None,
    ) -> None:
        self.variables, self.function = variables, residuals
        self.defined = defined_residuals(residuals, measured)
        self.weights = np.ones(len(measured)) if weights is None else weights
        self.used = self.defined & (self.weights > 0)[:, None]
        self.counted: Mask = np.asarray(self.used.any(axis=1))
        self.mixtures: Mask = self.counted & ~is_pure(measured)
        self.loss: tuple[Loss, float] | None = None
        self.evaluations = 0
        self.calculation = calculation_for(residuals, measured, self.defined, variables.places)
        given = self.calculation.given[:, GIVEN_T]
        self.temperatures = float(given.min()), float(given.max())
        self.handle = handle(
            variables.model, (THERMAL, TANGENT)[: 1 + bool(variables.names)]
        ).copy()
        self._places = HEADER + np.array(variables.places, int)
        self._roots = None if weights is None else np.sqrt(weights)[:, None]
        self._all_used = bool(self.used.all())

    @functools.cached_property
    def _failure_costs(self) -> Array:
        return failure_costs(self.function, self.calculation.table, self.defined)

    @functools.cached_property
    def _walls(self) -> Array:
        return np.sqrt(self._failure_costs * self.weights)

    def evaluate(self, values: Array, effort: int = SEARCHING) -> Evaluation:
        """Calculate every point."""
        calculation = self.calculation
        self.evaluations += 1
        self.handle[self._places] = values
        calculation.run(self.handle, effort)
        plain, slopes = self.function(calculation.table)
        jacobian = slopes @ calculation.changes[:, :, :CALCULATED].transpose(0, 2, 1)
        residuals, outcomes = plain, calculation.table[:, OUTCOME]
        if self._roots is not None:
            residuals, jacobian = residuals * self._roots, jacobian * self._roots[:, :, None]
        if self.loss is not None:
            residuals, softening = self.loss[0].soften(residuals, self.loss[1])
            jacobian *= softening[:, :, None]
        if not self._all_used:
            residuals = np.where(self.used, residuals, 0.0)
            jacobian[~self.used] = 0.0
        solved, extended = outcomes == SOLVED, outcomes == EXTENDED
        if not np.isfinite(np.vdot(residuals, residuals) + np.vdot(jacobian, jacobian)):
            finite = np.isfinite((residuals**2).sum(axis=1))
            solved, extended = solved & finite, extended & finite
            residuals = np.where(finite[:, None], residuals, 0.0)
            jacobian[~(abs(jacobian) < 1e150)] = 0.0
        return Evaluation(plain, residuals, jacobian, solved, extended)

    def phases(self, values: Array) -> Phases:
        """Each measured liquid that counts, at its bubble point."""
        liquids = self.mixtures & ~np.isnan(self.calculation.given[:, GIVEN_X])
        saturation = Saturation(self.calculation.table[liquids])
        self.handle[self._places] = values
        saturation.run(self.handle, THOROUGH)
        return Phases(
            saturation.table[:, T], saturation.table[:, P], saturation.table[:, X : X + 2]
        )

    def system(self, evaluation: Evaluation, active: Mask, steepness: float) -> tuple[Array, Array]:
        """The residuals and the Jacobian that a search sees, for the latest evaluation.

        A point has one more residual: its gap to a solution, times the steepness. Spare rows of
        zeros follow, since MINPACK wants no fewer residuals than variables.
        """
        count, own, size = evaluation.jacobian.shape
        residuals, jacobian = (
            np.zeros((count + size, own + 1)),
            np.zeros((count + size, own + 1, size)),
        )
        residuals[:count, :own], jacobian[:count, :own] = evaluation.residuals, evaluation.jacobian
        if not (evaluation.solved & active).all():
            walls, extended = steepness * self._walls, evaluation.extended
            lost = ~(evaluation.solved | extended)
            gaps = np.where(extended, self.calculation.table[:, GAP], _LOST * lost)
            residuals[:count, own] = walls * gaps
            slopes = walls[:, None] * self.calculation.changes[:, :, GAP]
            jacobian[:count, own] = np.where(extended[:, None] & np.isfinite(slopes), slopes, 0.0)
            residuals[:count][~active] = jacobian[:count][~active | lost] = 0.0
        return residuals.ravel(), jacobian.reshape(-1, size)

    def verdict(self, evaluation: Evaluation) -> Verdict:
        """The failed points and the cost, in which none costs less than the worst solved one."""
        costs = (evaluation.residuals**2).sum(axis=1)
        failed, solved = self.counted & ~evaluation.solved, self.counted & evaluation.solved
        if not failed.any():
            return Verdict(0, float(costs.sum()))
        worst = (costs[solved] / self.weights[solved]).max(initial=0.0)
        charges = self.weights * np.maximum(self._failure_costs, worst)
        return Verdict(int(failed.sum()), float(costs[solved].sum() + charges[failed].sum()))

    def charge(self, points: Mask) -> float:
        """The least that these points cost if they fail."""
        return float(self._walls[points] @ self._walls[points]) if points.any() else 0.0

    def value_of(self, cost: float) -> float:
        """The objective's value, as it reports a sum of squares."""
        return float(self.function.objective.value(cost, float(self.weights[self.counted].sum())))
