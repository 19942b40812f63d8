"""A weak prior: nothing within a parameter's typical range, and a growing price beyond it.

The sum of squares is multiplied by 1 + 2 e², summed over the excesses e in widths of the range. A
factor, unlike an added term, needs no estimate of the scatter, and leaves an exact fit exact.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array
from tieline.regression.mixtures.variables import Variables

_STRENGTH = 2.0


class _Limit(NamedTuple):
    """A parameter at one temperature, which is `factors @ values + offset`, and its range."""

    name: str
    factors: Array
    offset: float
    low: float
    high: float


class Prior:
    """The prior on the varied pair and scalar parameters that declare a typical range.

    One that depends on temperature is judged at both ends of the data's range. A pure parameter's
    typical range spans all compounds, and says nothing about the one at hand. `room` widens every
    range on both sides, by so many of its widths.
    """

    def __init__(
        self, variables: Variables, temperatures: tuple[float, float], room: float
    ) -> None:
        limits = list(_limits(variables, temperatures))
        self._names = [limit.name for limit in limits]
        self._factors = np.reshape([limit.factors for limit in limits], (-1, len(variables.names)))
        numbers = np.reshape([(limit.offset, limit.low, limit.high) for limit in limits], (-1, 3))
        self._offsets, low, high = numbers.T
        self._low, self._high = low - room * (high - low), high + room * (high - low)
        ends = np.array([self._names.count(name) for name in self._names])
        self._rates = np.sqrt(_STRENGTH / ends) / (high - low)

    def excesses(self, values: Array) -> Array:
        """The numbers whose squares, added to one, are the factor on the sum of squares."""
        at = self._factors @ values + self._offsets
        return np.asarray(self._rates * (at - np.minimum(np.maximum(at, self._low), self._high)))

    def slopes(self, excesses: Array) -> Array:
        """Their derivatives by the values."""
        return np.asarray((self._rates * (excesses != 0))[:, None] * self._factors)

    def strained(self, values: Array) -> list[str]:
        """The parameters that are outside their ranges, as in "tau12 (usually -1 to 3)"."""
        return list(
            dict.fromkeys(
                f"{self._names[i]} (usually {self._low[i]:g} to {self._high[i]:g})"
                for i in np.flatnonzero(self.excesses(values))
            )
        )


def _limits(variables: Variables, temperatures: tuple[float, float]) -> Iterator[_Limit]:
    known = variables.model.parameters
    for i, entry in enumerate(variables.entries):
        terms = variables.terms_of(i)
        if not entry.parameter.typical or entry.parameter.scope == "pure" or i != terms[0]:
            continue
        name, (low, high) = entry.name.removesuffix(entry.term), entry.parameter.typical
        if not entry.term:  # the user's bounds may have moved the range
            low, high = variables.low[i], variables.high[i]
        if not 0 < high - low < math.inf:
            continue
        changes = f"{name}_T" in known or f"{name}_invT" in known
        for T in dict.fromkeys(temperatures if changes else temperatures[:1]):
            own = {name: 1.0, f"{name}_T": T, f"{name}_invT": 1 / T}
            held = [known.get(term, 0.0) * own[term] for term in own if term not in variables.names]
            factors = np.array([own.get(varied, 0.0) for varied in variables.names])
            yield _Limit(name, factors, sum(held), low, high)
