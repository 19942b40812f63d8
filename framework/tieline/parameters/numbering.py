"""Names the numbers of a model, and gives each its place in one vector."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError, PluginError
from tieline.compounds.constant import Constant
from tieline.engine.symbols import traced
from tieline.parameters.declaration import Parameter, Real, Values
from tieline.parameters.group_pairs import GroupPairs, scalars_of

TEMPERATURE_TERMS = ("_T", "_invT")
"""A pair parameter is k12 + k12_T * T + k12_invT / T."""

MIRRORS: dict[str, Callable[[Real], Real]] = {
    "pair": lambda value: value,
    "antisymmetric_pair": lambda value: -value,
    "reciprocal_pair": lambda value: 1 / value,
}
"""For the scopes in which one number serves a pair, the value ji from the value ij."""

Fixed = tuple[tuple[str, tuple[Any, ...]], ...]
"""By name, each component's value of the parameters that are no numbers."""

Terms = frozenset[tuple[str, str]]
"""The parameters that depend on temperature, each with its term."""

_AXES = {"scalar": 0, "pure": 1}  # any other scope has two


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
    """The numbers that a parameter has in a model of n components, whatever their groups."""
    if parameter.is_of_groups:
        return []
    count = _AXES.get(parameter.scope, 2)
    choose = itertools.permutations if parameter.scope == "ordered_pair" else itertools.combinations
    return [Entry(parameter, members, term) for members in choose(range(n), count)]


def terms_of(parameter: Parameter) -> tuple[str, ...]:
    """The terms in temperature that a parameter can have. A reciprocal of their sum has none."""
    linear = parameter.scope in ("pair", "ordered_pair", "antisymmetric_pair")
    return TEMPERATURE_TERMS if linear else ()


def neutral_value(parameter: Parameter) -> float:
    """What a pair has by default, and a component with itself."""
    if parameter.default is not None:
        return float(parameter.default)
    return 1.0 if parameter.scope == "reciprocal_pair" else 0.0


def fixed_values(
    parameters: Sequence[Parameter], constants: Sequence[Mapping[str, Constant]]
) -> Fixed:
    """What a trace needs to know of the components' constants."""
    return tuple(
        (p.name, tuple(own[p.name].value if p.name in own else None for own in constants))
        for p in parameters
        if not p.is_number
    )


class Numbering:
    """The vector of a model's numbers. Choices, mappings and vectors are fixed and not in it.

    Attributes:
        entries: What each place of the vector holds.
        positions: The place of each name and spelling.
    """

    def __init__(self, parameters: Sequence[Parameter], n: int, fixed: Fixed, terms: Terms) -> None:
        self.n, self.fixed, self.terms = n, fixed, terms
        self._fixed_values = {name: tuple(map(_as_read, values)) for name, values in fixed}
        self._arrays = [p for p in parameters if p.is_number and not p.is_of_groups]
        self._groups = {p: self._groups_of(p) for p in parameters if p.is_of_groups}
        self._scalars = {p: scalars_of(p, groups) for p, groups in self._groups.items()}
        scalars = dict.fromkeys(p for pairs in self._scalars.values() for p in pairs.values())
        self._arrays += scalars
        self.entries = [
            entry
            for parameter in self._arrays
            for term in ("", *TEMPERATURE_TERMS)
            if not term or (parameter.name, term) in terms
            for entry in entries_of(parameter, n, term)
        ]
        self.names = [entry.name for entry in self.entries]
        self.positions = {
            name: place for place, entry in enumerate(self.entries) for name in entry.spellings
        } | {name: place for place, name in enumerate(self.names)}

    def _groups_of(self, parameter: Parameter) -> tuple[str, ...]:
        assert parameter.groups is not None
        try:
            return tuple(sorted(set(parameter.groups(Values(self._fixed_values)))))
        except InputError:
            raise
        except Exception as error:
            raise PluginError(f"The `groups` of {parameter.name} failed: {error!r}.") from error

    def values(self, numbers: Sequence[Real] | Real, T: Real) -> Values:
        """The `p` of the parts' methods at a temperature, from floats or from symbols."""
        dtype = float if isinstance(T, int | float) else object
        arrays = {
            p.name: np.full((self.n,) * _AXES.get(p.scope, 2), _diagonal(p), dtype)
            for p in self._arrays
        }
        for entry, number in zip(self.entries, numbers, strict=True):
            array = arrays[entry.parameter.name]
            if entry.term:
                number = array[entry.members] + (number * T if entry.term == "_T" else number / T)
            array[entry.members] = number
            if mirror := MIRRORS.get(entry.parameter.scope):
                array[entry.members[::-1]] = mirror(number)
        for array in arrays.values():
            array.flags.writeable = False
        read = {name: traced(a) if a.ndim else a.item() for name, a in arrays.items()}
        for p, scalars in self._scalars.items():
            pairs = {pair: read[scalar.name] for pair, scalar in scalars.items()}
            read[p.name] = GroupPairs(self._groups[p], pairs, _diagonal(p))
        return Values({k: v for k, v in read.items() if k.isidentifier()} | self._fixed_values)


def _diagonal(parameter: Parameter) -> float:
    own = {"antisymmetric_pair": 0.0, "reciprocal_pair": 1.0}
    return own.get(parameter.scope, math.nan if parameter.optional else neutral_value(parameter))


def _as_read(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    vector = np.array(value, float)
    vector.flags.writeable = False
    return vector
