"""What a search adds to the sum of squares, so that it ends where a model is admissible."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from tieline.core.model import handle
from tieline.datasets.grouping import Indices
from tieline.engine.memory import Array
from tieline.kernels.helmholtz_kernels import HEADER, TANGENT, THERMAL
from tieline.regression.mixtures.problem import Evaluation, Problem
from tieline.regression.mixtures.searching.prior import Prior
from tieline.regression.mixtures.searching.rivals import (
    find_rivals,
    first_without_covolume,
    residual_heights,
)
from tieline.regression.sampling import even_points

_CLEAR_SPLIT = -1e-8  # a height over RT that a phase in equilibrium does not have by rounding
_CLEARANCE = 0.01
"""The least height of a rival, as a share of what it would be in an ideal mixture."""
_NO_COVOLUME_PRICE = 4.0
_FAILURE_PRICE = 2.0
"""A failed point costs this many gross misses. Were it priceless, a model that misses every point
by decades would beat a good one that cannot reach a mistyped point."""
_EDGE_POINTS, _INNER_POINTS = 2000, 200


class Weighed(NamedTuple):
    """How good a set of values is: in all, which decides, and without its failed points."""

    total: float
    solved: float
    failed: int


class Restraints:
    """The prior, a wall under each rival phase that was met, and a price on a bad covolume.

    Attributes:
        with_prior: Whether the prior counts at present.
    """

    def __init__(self, problem: Problem) -> None:
        variables = problem.variables
        # Liquids that were seen to split are further from ideal than typical ones.
        room = float(any(subset.kind in ("lle", "vlle") for subset in problem.subsets))
        self.prior, self.with_prior = Prior(variables, problem.temperatures, room), True
        self._problem, self._n = problem, len(variables.model.components)
        self._handle = handle(variables.model, (THERMAL, TANGENT)).copy()
        self._places = np.array(variables.places, float)
        self._slots = HEADER + np.array(variables.places, int)
        self.remove_walls()

    def remove_walls(self) -> None:
        self._owners, self._rivals = np.empty(0, int), np.empty((0, self._n))
        self._phases, self._ideal_heights = np.empty((0, 2 + self._n)), np.empty(0)
        self._steepness = 0.0

    def extend(self, values: Array, residuals: Array, jacobian: Array) -> tuple[Array, Array]:
        """A system with the rows of the prior and of the walls added."""
        excesses, size = self._excesses(values), math.sqrt(residuals @ residuals)
        slopes = size * self.prior.slopes(excesses)
        if size:
            slopes += np.outer(excesses, residuals @ jacobian / size)
        walls = self._walls(values)
        return (
            np.concatenate([residuals, size * excesses, walls[:, 0]]),
            np.concatenate([jacobian, slopes, walls[:, 1:]]),
        )

    def weigh(self, values: Array, evaluation: Evaluation) -> Weighed:
        """An evaluation's cost, with all that the restraints charge."""
        problem = self._problem
        verdict, charge = (
            problem.verdict(evaluation),
            problem.charge(problem.counted & ~evaluation.solved),
        )
        excesses, walls = self._excesses(values), self._walls(values)[:, 0]
        cost = max(verdict.cost - charge, 0.0) * (1 + excesses @ excesses) + walls @ walls
        cost *= 1.0 if self.without_covolume(values) is None else _NO_COVOLUME_PRICE
        return Weighed(float(cost + _FAILURE_PRICE * charge), float(cost), verdict.failed)

    def _excesses(self, values: Array) -> Array:
        return self.prior.excesses(values) * self.with_prior

    def _handle_at(self, values: Array) -> Array:
        self._handle[self._slots] = values
        return self._handle

    def _walls(self, values: Array) -> Array:
        """For each rival, how far it lacks its clearance, then the derivatives of that.

        Over the ideal height, the height does not vanish for a rival that is close to its phase.
        """
        count = len(self._rivals)
        table = np.empty((count, 1 + len(values)))
        if count:
            pairs = self._phases.ravel(), self._rivals.ravel(), count
            places = self._places, len(values)
            residual_heights(self._handle_at(values), *pairs, *places, table.ravel())
            table /= self._ideal_heights[:, None]
            table[:, 0] += 1 - _CLEARANCE
            table[~((table[:, 0] < 0) & np.isfinite(table).all(axis=1))] = 0.0
        return self._steepness * table

    def _find_rivals(self, values: Array) -> tuple[Array, Indices, Array]:
        """The measured phases, the indices of those that are undercut, and their rivals."""
        phases = np.column_stack(self._problem.phases(values))
        present = np.flatnonzero(np.isfinite(phases).all(axis=1))
        rivals, heights = np.zeros((len(present), self._n)), np.zeros(len(present))
        tested = phases[present].ravel(), len(present)
        find_rivals(self._handle_at(values), *tested, rivals.ravel(), heights)
        split = heights < _CLEAR_SPLIT
        return phases, present[split], rivals[split]

    def build_walls(self, values: Array, steepness: float) -> int:
        """Add a wall for each measured phase that splits at these values, and say how many do.

        The older walls move to where their phases now are.
        """
        phases, owners, rivals = self._find_rivals(values)
        if len(owners):
            self._owners = np.concatenate([self._owners, owners])
            self._rivals = np.concatenate([self._rivals, rivals])
            self._phases, self._steepness = phases[self._owners], steepness
            w, x = self._rivals, self._phases[:, 2:]
            self._ideal_heights = np.where(w > 0, w * np.log(w / x), 0.0).sum(axis=1)
        return len(owners)

    def without_covolume(self, values: Array) -> tuple[float, Array] | None:
        """A temperature of the data's range and a composition at which b is not positive."""
        compositions, model = _compositions(self._n), self._handle_at(values)
        for T in dict.fromkeys(self._problem.temperatures):
            first = first_without_covolume(model, T, compositions.ravel(), len(compositions))
            if first >= 0:
                return T, compositions[first]
        return None


@functools.lru_cache(8)
def _compositions(n: int) -> Array:
    """Rows of mole fractions along every binary edge, and spread over the inside."""
    pairs, pure = list(itertools.combinations(range(n), 2)), np.eye(n)
    shares = np.linspace(0, 1, 11 + _EDGE_POINTS // max(len(pairs), 1))[:, None]
    edges = [shares * pure[i] + (1 - shares) * pure[j] for i, j in pairs]
    inner = -np.log(even_points(_INNER_POINTS * (n > 2), n))
    return np.concatenate([pure, *edges, inner / inner.sum(axis=1, keepdims=True)])
