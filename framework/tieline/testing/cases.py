"""The states at which the laws are tried, and the Hypothesis strategy that draws them."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from tieline.common.errors import TielineError
from tieline.compounds.component import Component
from tieline.core.composer import Assembly
from tieline.core.interfaces import Part
from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.parameters.declaration import Parameter
from tieline.parameters.numbering import Entry, entries_of
from tieline.testing.samples import required_scalars

# Hypothesis shrinks towards the first of each list.
_SHARES = (1.0, 2.0, 3.0, 5.0, 9.0, 0.5, 0.2, 0.05)
_PACKINGS = (0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.2, 0.9, 0.1, 0.03, 0.01)
_STEPS_IN_RANGE = 20


class Subject:
    """An assembly under test. It keeps its models, so that each form is traced once."""

    def __init__(
        self, assembly: Assembly, samples: Sequence[Component], objective: Part | None
    ) -> None:
        self.assembly, self.samples, self.objective = assembly, samples, objective
        self._models: dict[tuple[int, ...], Model] = {}

    def model(self, members: tuple[int, ...], values: Mapping[Entry, float]) -> Model:
        """The model of some of the samples, with these pair and scalar values."""
        if members not in self._models:
            needed = required_scalars(self.assembly)
            compounds = [self.samples[i] for i in members]
            self._models[members] = Model(compounds, self.assembly.items, needed)
        return self._models[members].with_parameters(**{e.name: v for e, v in values.items()})

    def accepts(self, members: tuple[int, ...], entry: Entry) -> bool:
        """False if a parameter is refused for these samples, as one for a bond that cannot form."""
        try:
            self.model(members, {entry: _choices(entry.parameter)[0]})
        except TielineError:
            return False
        return True


@attrs.frozen(slots=False, repr=False)
class Case:
    """A model and a state of it. The molar volume is the covolume over `packing`."""

    subject: Subject
    members: tuple[int, ...]
    values: Mapping[Entry, float]
    T: float
    shares: tuple[float, ...]
    packing: float

    @functools.cached_property
    def model(self) -> Model:
        """The model, with the parameter values of this case."""
        return self.subject.model(self.members, self.values)

    @property
    def x(self) -> Array:
        """The mole fractions."""
        return np.array([share / sum(self.shares) for share in self.shares])

    @functools.cached_property
    def v(self) -> float:
        """The molar volume in m3/mol."""
        return self.model.covolume(self.T, self.x) / self.packing

    def rearranged(self, order: Sequence[int]) -> Model:
        """The model whose component i is this one's `order[i]`. Copies mix as a pure fluid."""
        values = {
            attrs.evolve(entry, members=places): value
            for entry, value in self.values.items()
            for places in itertools.permutations(range(len(order)), len(entry.members))
            if tuple(order[place] for place in places) == entry.members
        }
        return self.subject.model(tuple(self.members[i] for i in order), values)

    def neutral(self) -> "Case":
        """The same state with the parameters at their defaults."""
        return attrs.evolve(self, values={e: _choices(e.parameter)[0] for e in self.values})

    def changed(self) -> dict[str, float]:
        """The parameters that differ from their defaults."""
        return {e.name: value for e, value in self.values.items() if value != e.parameter.default}

    def __repr__(self) -> str:
        names = " + ".join(self.subject.samples[i].name for i in self.members)
        x = ", ".join(f"{fraction:.4g}" for fraction in self.x)
        changed = "".join(f", {name} = {value:g}" for name, value in self.changed().items())
        return f"{names} at T = {self.T:g} K, x = [{x}], packing {self.packing:g}{changed}"


def usual_range(parameter: Parameter) -> tuple[float, float]:
    """The typical range, or else a small one about the default."""
    if parameter.typical is not None:
        return parameter.typical
    lower, upper = parameter.bounds
    bounded = math.isfinite(upper - lower)
    centre = parameter.default
    if not isinstance(centre, int | float):
        centre = 0.0 if lower <= 0 <= upper or not bounded else (lower + upper) / 2
    centre = min(max(centre, lower), upper)
    reach = 0.1 * (abs(centre) or ((upper - lower) / 2 if bounded else 1.0))
    return max(centre - reach, lower), min(centre + reach, upper)


def _grid(lower: float, upper: float, centre: float) -> list[float]:
    values = {float(f"{value:.4g}") for value in np.linspace(lower, upper, _STEPS_IN_RANGE + 1)}
    return sorted(values, key=lambda value: (abs(value - centre), value))


@functools.cache
def _choices(parameter: Parameter) -> list[float]:
    """The values to try, the default first."""
    lower, upper = usual_range(parameter)
    if parameter.default is None:
        return _grid(lower, upper, (lower + upper) / 2)
    default = float(parameter.default)
    if parameter.scope == "scalar" and parameter.typical is None and not parameter.vary:
        return [default]
    return [default, *(value for value in _grid(lower, upper, default) if value != default)]


def cases(
    subject: Subject, temperatures: tuple[float, float], largest: int
) -> st.SearchStrategy[Case]:
    """Cases of neighbouring samples: each pair, and each larger group up to `largest`."""
    count = len(subject.samples)
    mixtures = [
        tuple(range(first, first + size))
        for size in range(2, min(largest, count) + 1)
        for first in range(count - size + 1)
    ]
    lower, upper = temperatures
    T = st.sampled_from(_grid(lower, upper, lower))

    def of_mixture(members: tuple[int, ...]) -> st.SearchStrategy[Case]:
        entries = [
            entry
            for parameter in subject.assembly.parameters
            if parameter.scope != "pure"
            for entry in entries_of(parameter, len(members))
            if not parameter.optional or subject.accepts(members, entry)
        ]

        def build(drawn: tuple[Any, ...]) -> Case:
            values = {e: v for e, v in zip(entries, drawn[0], strict=True) if v is not None}
            return Case(subject, members, values, *drawn[1:])

        values = st.tuples(*[_values(entry.parameter) for entry in entries])
        shares = st.tuples(*[st.sampled_from(_SHARES)] * len(members))
        return st.tuples(values, T, shares, st.sampled_from(_PACKINGS)).map(build)

    return st.one_of([of_mixture(members) for members in mixtures])


def _values(parameter: Parameter) -> st.SearchStrategy[float | None]:
    values = st.sampled_from(_choices(parameter))
    return st.none() | values if parameter.optional else values
