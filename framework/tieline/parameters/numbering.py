"""Names the numbers of a model, and gives each its place in one vector."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.engine.symbols import traced
from tieline.parameters.declaration import Parameter, Real, Values

TEMPERATURE_TERMS = ("_T", "_invT")
"""A pair parameter is k12 + k12_T * T + k12_invT / T."""


@attrs.frozen(cache_hash=True)
class Entry:
    """One number: a parameter, the components that it belongs to, and its term in temperature."""

    parameter: Parameter
    members: tuple[int, ...]
    term: str = ""

    @functools.cached_property
    def name(self) -> str:
        """`q1` for a scalar, `Tc[1]` for a component, and `k12` or `k1_10` for a pair."""
        numbers = [str(member + 1) for member in self.members]
        if len(numbers) == 1:
            return f"{self.parameter.name}[{numbers[0]}]"
        separator = "_" if any(len(number) > 1 for number in numbers) else ""
        return f"{self.parameter.name}{separator.join(numbers)}{self.term}"

    @property
    def spellings(self) -> Iterator[str]:
        """Its name, and the others that it answers to: `k21` and `k1_2` for `k12`."""
        yield self.name
        if len(self.members) == 2:
            symmetric = self.parameter.scope == "pair"
            for i, j in [self.members, self.members[::-1]][: 1 + symmetric]:
                yield attrs.evolve(self, members=(i, j)).name
                yield f"{self.parameter.name}{i + 1}_{j + 1}{self.term}"


def entries_of(parameter: Parameter, n: int, term: str = "") -> list[Entry]:
    """The numbers that a parameter has in a model of n components."""
    members = {
        "scalar": [()],
        "pure": itertools.combinations(range(n), 1),
        "pair": itertools.combinations(range(n), 2),
        "ordered_pair": itertools.permutations(range(n), 2),
    }[parameter.scope]
    return [Entry(parameter, tuple(group), term) for group in members]


class Numbering:
    """The vector of a model's numbers. Choices, such as a scheme, are fixed and not in it.

    Attributes:
        entries: What each place of the vector holds.
        positions: The place of each name and spelling.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        n: int,
        choices: tuple[tuple[str, tuple[str, ...]], ...],
        terms: frozenset[tuple[str, str]],
    ) -> None:
        self.parameters, self.n, self.choices, self.terms = parameters, n, choices, terms
        self.entries = [
            entry
            for parameter in parameters
            for term in ("", *TEMPERATURE_TERMS)
            if not parameter.choices and (not term or (parameter.name, term) in terms)
            for entry in entries_of(parameter, n, term)
        ]
        self.names = [entry.name for entry in self.entries]
        self.positions = {
            name: place for place, entry in enumerate(self.entries) for name in entry.spellings
        } | {name: place for place, name in enumerate(self.names)}

    def values(self, numbers: Sequence[Real] | Real, T: Real) -> Values:
        """The `p` of the parts' methods at a temperature, from floats or from symbols."""
        dtype = float if isinstance(T, int | float) else object
        arrays: dict[str, Any] = {}
        for parameter in self.parameters:
            if not parameter.choices:
                axes = {"scalar": 0, "pure": 1}.get(parameter.scope, 2)
                diagonal = math.nan if parameter.optional else parameter.default or 0.0
                arrays[parameter.name] = np.full((self.n,) * axes, diagonal, dtype)
        for entry, number in zip(self.entries, numbers, strict=True):
            array = arrays[entry.parameter.name]
            if entry.term:
                number = array[entry.members] + (number * T if entry.term == "_T" else number / T)
            array[entry.members] = number
            if entry.parameter.scope == "pair":
                array[entry.members[::-1]] = number
        shaped = {
            name: traced(array) if array.ndim else array.item() for name, array in arrays.items()
        }
        return Values(shaped | dict(self.choices))
