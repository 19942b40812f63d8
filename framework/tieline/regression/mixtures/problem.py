"""The sum of squares that a fit minimises, as a function of the varied numbers."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tieline.common.errors import InputError
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.regression.mixtures.calculations.objective_by_kind import (
    Objectives,
    objectives_by_kind,
)
from tieline.regression.mixtures.calculations.point_table import Mask
from tieline.regression.mixtures.input_checks import Portion
from tieline.regression.mixtures.losses import Loss
from tieline.regression.mixtures.solvers.rows import EXTENDED, GAP, SEARCHING
from tieline.regression.mixtures.subsets import Subset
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
        undefined: The variables by which a solved point's derivative is NaN. It counts as zero.
    """

    plain: Array
    residuals: Array
    jacobian: Array
    solved: Mask
    extended: Mask
    undefined: tuple[int, ...] = ()


class Phases(NamedTuple):
    """Measured phases as a model has them, which nothing may undercut. `x` has a row for each.

    A phase that the model does not have is NaN, so that a row means the same at any values.
    """

    T: Array
    P: Array
    x: Array


class Problem:
    """A model's variables, and the points with their objectives and weights.

    Its arrays have a row for each point, of whatever kind, and as many residuals as any has.
    Its methods leave floating-point warnings to the caller's `np.errstate`.

    Attributes:
        subsets: The points of each kind and mixture.
        defined: The residuals that each point has; `used` are those of them that have a weight.
        counted: The points that have one of those; `mixtures` are those of them that are not pure.
        temperatures: The least and the greatest of the data.
    """

    def __init__(
        self,
        variables: Variables,
        portions: Sequence[Portion],
        objectives: Objectives = None,
        weights: Array | None = None,
    ) -> None:
        chosen = objectives_by_kind(objectives, [portion.kind for portion in portions])
        self.variables = variables
        self.subsets = [Subset(own, variables, chosen.get(own.kind)) for own in portions]
        self._count = sum(len(subset.points) for subset in self.subsets)
        self.defined: Mask = self.gather(subset.defined for subset in self.subsets)
        if not self.defined.any():
            raise InputError(
                f"The objective {self.label!r} is not defined at any of these points: they hold no "
                "mixture, or lack a composition that it needs."
            )
        self.weights = np.ones(self._count) if weights is None else weights
        self.used = self.defined & (self.weights > 0)[:, None]
        self.counted: Mask = np.asarray(self.used.any(axis=1))
        self.mixtures: Mask = self.counted & ~self.gather(own.table.pure for own in self.subsets)
        T = self.gather(subset.data.T for subset in self.subsets)
        self.temperatures = float(T.min()), float(T.max())
        self.loss: tuple[Loss, float] | None = None
        self.evaluations = 0
        self._roots = None if weights is None else np.sqrt(weights)[:, None]
        self._all_used = bool(self.used.all())

    def gather(self, arrays: Iterable[Any]) -> Any:
        """One array of all the points from one for each subset, with zeros where it is narrower."""
        own = list(arrays)
        if len(own) == 1:
            return own[0]
        shape = np.max([array.shape[1:] for array in own], axis=0).astype(int)
        whole = np.zeros((self._count, *shape), own[0].dtype)
        for subset, array in zip(self.subsets, own, strict=True):
            corner: Any = subset.points, *map(slice, array.shape[1:])
            whole[corner] = array
        return whole

    def _by_variables(self, slopes: Iterable[Array]) -> Array:
        """`gather` for arrays whose last axis has the variables of their subset only."""
        size, widened = len(self.variables.names), []
        for subset, own in zip(self.subsets, slopes, strict=True):
            widened.append(own if own.shape[-1] == size else np.zeros((*own.shape[:-1], size)))
            if widened[-1] is not own:
                widened[-1][..., subset.columns] = own
        return self.gather(widened)  # type: ignore[no-any-return]

    @property
    def label(self) -> str:
        """The objectives' names."""
        return "+".join(dict.fromkeys(subset.residuals.label for subset in self.subsets))

    @property
    def turns_back(self) -> bool:
        """Whether a value may be met twice, as a heat that falls again once the liquid splits."""
        return all(subset.asks_for == "property" for subset in self.subsets)

    @functools.cached_property
    def _failure_costs(self) -> Any:
        return self.gather(subset.failure_costs for subset in self.subsets)

    @functools.cached_property
    def _walls(self) -> Any:
        return np.sqrt(self._failure_costs * self.weights)

    def evaluate(
        self, values: Array, effort: int = SEARCHING, *, verify: bool = False
    ) -> Evaluation:
        """Calculate every point. `verify` has each subset note what a further phase undercuts."""
        self.evaluations += 1
        if len(self.subsets) == 1 and len(self.subsets[0].columns) == len(values):
            plain, jacobian = self.subsets[0].evaluate(values, effort, verify)
            outcomes = self.subsets[0].calculation.table.outcomes
        else:
            found = [subset.evaluate(values, effort, verify) for subset in self.subsets]
            plain = self.gather(own for own, _ in found)
            jacobian = self._by_variables(own for _, own in found)
            outcomes = self.gather(subset.calculation.table.outcomes for subset in self.subsets)
        residuals = plain
        if self._roots is not None:
            residuals, jacobian = residuals * self._roots, jacobian * self._roots[:, :, None]
        if self.loss is not None:
            residuals, softening = self.loss[0].soften(residuals, self.loss[1])
            jacobian *= softening[:, :, None]
        if not self._all_used:
            residuals = np.where(self.used, residuals, 0.0)
            jacobian[~self.used] = 0.0
        solved, extended = outcomes == SOLVED, outcomes == EXTENDED
        undefined: tuple[int, ...] = ()
        if not np.isfinite(np.vdot(residuals, residuals) + np.vdot(jacobian, jacobian)):
            finite = np.isfinite((residuals**2).sum(axis=1))
            solved, extended = solved & finite, extended & finite
            residuals = np.where(finite[:, None], residuals, 0.0)
            unusable = ~(abs(jacobian) < 1e150)
            undefined = tuple(np.flatnonzero(unusable[solved].any(axis=(0, 1))).tolist())
            jacobian[unusable] = 0.0
        return Evaluation(plain, residuals, jacobian, solved, extended, undefined)

    def phases(self, values: Array) -> Phases:
        """A phase of each mixture that counts, with a fraction for each of the model's components.

        It is the liquid at its bubble point, one of the phases of another equilibrium, or the
        liquid whose property was measured. A vapour alone has none, nor has an excess property.
        """
        rows = np.zeros((self._count, 2 + len(self.variables.model.components)))
        wanted = self.mixtures.copy()
        for subset in self.subsets:
            subset.take(values)
            own = subset.usual.stable_phases(subset.handle, THOROUGH)
            rows[subset.points[:, None], [0, 1, *(2 + i for i in subset.members)]] = own
            wanted[subset.points] &= subset.usual.must_be_stable()
        rows[np.isnan(rows).any(axis=1)] = np.nan
        return Phases(rows[wanted, 0], rows[wanted, 1], rows[wanted, 2:])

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
            latest = [subset.calculation for subset in self.subsets]
            gaps = self.gather(found.table.calculated[:, GAP] for found in latest)
            residuals[:count, own] = walls * np.where(extended, gaps, _LOST * lost)
            slopes = walls[:, None] * self._by_variables(
                found.changes[:, :, GAP] for found in latest
            )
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
        """A sum of squares as the objective reports it; that of several objectives, as it is."""
        first = self.subsets[0].residuals
        if self.label != first.label:
            return cost
        return float(first.objective.value(cost, float(self.weights[self.counted].sum())))
