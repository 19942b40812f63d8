"""The deterministic starts of a fit."""

import itertools
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from tieline.common.errors import InputError
from tieline.engine.memory import Array
from tieline.regression.mixtures.variables import Variables
from tieline.regression.sampling import even_points

Starts: TypeAlias = int | str | Mapping[str, float] | Sequence[Mapping[str, float]] | None

GLOBAL = "global"

_DEFAULT_COUNTS = (1, 3, 10, 8)  # by the number of variables that have a range
_FAR_STARTS = 40
_REACHES = (1, 2, 4, -1, -2)  # from the middle of the usual range, in its widths


def check_starts(starts: object) -> None:
    """Refuse what is neither "global", a count nor values by name."""
    if isinstance(starts, str):
        valid = starts == GLOBAL
    elif isinstance(starts, numbers.Integral):
        valid = not isinstance(starts, bool) and int(starts) >= 1
    elif isinstance(starts, Sequence):
        valid = bool(starts) and all(isinstance(start, Mapping) for start in starts)
    else:
        valid = starts is None or isinstance(starts, Mapping)
    if not valid:
        raise InputError(
            f"starts is a count of at least 1, {GLOBAL!r}, or a list such as [{{'k12': 0.1}}]; "
            f"not {starts!r}."
        )


def choose_starts(starts: Starts, variables: Variables) -> list[Array]:
    """The starts that the argument of `fit` asks for: the model's own values, then a spread."""
    ranged = variables.high > variables.low
    if starts is None or isinstance(starts, str):
        starts = _DEFAULT_COUNTS[min(int(ranged.sum()), len(_DEFAULT_COUNTS) - 1)]
    elif isinstance(starts, Mapping):
        return [_given(starts, variables)]
    elif isinstance(starts, Sequence):
        return [_given(start, variables) for start in starts if isinstance(start, Mapping)]
    if starts == 1 or not ranged.any():
        return [variables.values]
    fractions = np.zeros((int(starts) - 1, len(ranged)))
    fractions[:, ranged] = even_points(int(starts) - 1, int(ranged.sum()))
    return [variables.values, *(variables.low + fractions * (variables.high - variables.low))]


def has_far_optima(variables: Variables) -> bool:
    """Whether to search outside the usual ranges, as an activity model's energies call for."""
    ranged = itertools.compress(variables.entries, variables.high > variables.low)
    scopes = [entry.parameter.scope for entry in ranged]
    return len(scopes) > 2 or "ordered_pair" in scopes


def far_starts(variables: Variables) -> Iterator[Array]:
    """A spread that thins out from the usual ranges, and reaches further above than below."""
    middles, widths = (variables.low + variables.high) / 2, variables.high - variables.low
    for fractions in even_points(_FAR_STARTS, len(widths))[1:]:
        start = middles + widths * np.sinh(3 * fractions - 1.1)
        yield np.clip(start, variables.lower, variables.upper)


def leaps(values: Array, variables: Variables) -> Iterator[Array]:
    """The values with one of them at a time moved far outside its usual range."""
    middles, widths = (variables.low + variables.high) / 2, variables.high - variables.low
    for i, reach in itertools.product(np.flatnonzero(widths), _REACHES):
        start = values.copy()
        start[i] = middles[i] + reach * widths[i]
        is_far = abs(start[i] - values[i]) > 0.3 * abs(reach) * widths[i]
        if is_far and variables.lower[i] < start[i] < variables.upper[i]:
            yield start


def _given(start: Mapping[str, float], variables: Variables) -> Array:
    values = variables.values.copy()
    for name, value in start.items():
        if not (isinstance(value, numbers.Real) and np.isfinite(value)):
            raise InputError(f"The start of {name} must be a finite number, not {value!r}.")
        values[variables.index(name, "a start")] = value
    return np.clip(values, variables.lower, variables.upper)
