"""What the caller says about a file, and how that meets what the file says itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import attrs

from tieline.common.errors import InputError, suggest
from tieline.compounds import databases, naming
from tieline.compounds.component import Component, cas_of
from tieline.datasets.findings import Findings
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.datasets.tables.words.conditions import Condition, conditions
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.meaning import UNREAD
from tieline.datasets.units import Unit

Mixture = tuple[Component, ...]
ALL = ("all",)


@attrs.frozen
class ColumnChoice:
    """The `columns` option: headers by position or by the file's own header, and constants."""

    by_position: dict[int, str] = attrs.Factory(dict)
    by_title: dict[str, str] = attrs.Factory(dict)
    constant: tuple[Condition, ...] = ()
    complete: bool = False


@attrs.frozen
class Request:
    """The options of one call.

    `overrides` carry the user's own constants. `kinds` are those to read, or `ALL`; with none,
    only what a `Dataset` holds is read.
    """

    components: Mixture = ()
    units: Mapping[str, Unit] = attrs.Factory(dict)
    columns: ColumnChoice = attrs.Factory(ColumnChoice)
    overrides: Mixture = ()
    kinds: tuple[str, ...] = ()

    def wants(self, kind: str, size: int) -> bool:
        """Whether to read points of this kind, for a mixture of so many components."""
        if not self.kinds:
            return size == 2 and kind in ("vle", "azeotrope")
        return self.kinds == ALL or kind in self.kinds

    def overridden(self, component: Component) -> Component:
        """The component with the user's own constants."""
        for override in self.overrides:
            if same_compound(component, override):
                known_cas = override.known_cas or component.known_cas
                component = attrs.evolve(component, known_cas=known_cas)
                component = component.with_values(**override.constants)
        return component

    def meet(self, named: Mixture) -> Mixture | None:
        """The caller's components in the order of the file's; None if they are other compounds."""
        if not self.components:
            return tuple(map(self.overridden, named))
        wanted = self._counterparts(named)
        met = [_merged(old, new) for old, new in zip(named, wanted, strict=True) if new]
        if not len(met) == len(named) == len(self.components):
            return None
        return tuple(map(self.overridden, met))

    def stand_in(self, named: Mixture) -> Mixture | None:
        """The caller's components, where they put names to those of a file that nobody knows."""
        wanted = self._counterparts(named)
        others = any(cas_of(old) for old, new in zip(named, wanted, strict=True) if new is None)
        if others or len(named) != len(self.components):
            return None
        spare = (component for component in self.components if component not in wanted)
        return tuple(self.overridden(new or next(spare)) for new in wanted)

    def _counterparts(self, named: Mixture) -> list[Component | None]:
        """For each of the file's components the caller's same compound, none of them twice."""
        spare, found = list(self.components), []
        for old in named:
            same = [index for index, new in enumerate(spare) if same_compound(old, new)]
            found.append(spare.pop(same[0]) if same else None)
        return found

    def in_order(
        self, data: Measurements, findings: Findings, *, warn: bool = True
    ) -> Measurements:
        """The points, whose components `meet` gave, with these in the caller's order."""
        if not self.components:
            return data
        ordered = in_order_of(data, self.components)
        if ordered is not data:
            (findings.warnings if warn else findings.notes).append(
                f"The components are swapped: the file has {data.system}. Its compositions were "
                f"converted, so that x1 and y1 belong to {ordered.components[0]}."
            )
        return ordered


def in_order_of(data: Measurements, mixture: Mixture) -> Measurements:
    """The points with their components in the order of the same compounds in `mixture`."""
    if all(map(same_compound, data.components, mixture)):
        return data
    places = [
        next(index for index, own in enumerate(data.components) if same_compound(own, component))
        for component in mixture
    ]
    return data.reordered(places)


def same_compound(one: Component, other: Component) -> bool:
    """Whether two components are the same compound, under whatever names."""
    if one.name.casefold() == other.name.casefold():
        return True
    return cas_of(one) is not None and cas_of(one) == cas_of(other)


def named_component(name: str) -> Component:
    """A component from a file or an option. A CAS number gives way to a readable name."""
    entry = naming.find(name)
    if entry is not None and naming.CAS_NUMBER.fullmatch(name) and not naming.doubt(name):
        return Component(entry.name, known_cas=entry.cas)
    return Component(name)


def _merged(named: Component, wanted: Component) -> Component:
    known_cas = wanted.known_cas or (None if cas_of(wanted) else named.known_cas)
    return attrs.evolve(wanted, known_cas=known_cas).with_values(
        **(named.constants | wanted.constants)
    )


def parse_components(components: Sequence[str | Component] | None) -> Mixture:
    """The `components` option: none, or a mixture."""
    if components is None or (isinstance(components, Sequence) and len(components) == 0):
        return ()
    given = [components] if isinstance(components, str | Component) else list(components)
    if len(given) < 2 or not all(isinstance(c, str | Component) and str(c).strip() for c in given):
        raise InputError(
            f"A mixture needs two components or more, as in -c CO2 -c ethanol; got {given!r}."
        )
    mixture = tuple(c if isinstance(c, Component) else named_component(c.strip()) for c in given)
    for one, other in combinations(mixture, 2):
        if same_compound(one, other):
            raise InputError(f"{one} and {other} are the same compound.")
    return mixture


def parse_kinds(kinds: str | Sequence[str] | None) -> tuple[str, ...]:
    """The `kinds` option: "all", "vle,lle" or a list of names."""
    names = [
        str(name).strip() for name in (kinds.split(",") if isinstance(kinds, str) else kinds or ())
    ]
    return ALL if "all" in names else tuple(kind_named(name).name for name in names)


def require_known(request: Request) -> None:
    """Refuse a name in the `components` option that nothing gives a meaning."""
    for component in map(request.overridden, request.components):
        if not component.given and not component.known_cas:
            databases.identify(component.name)


def parse_columns(columns: str | Sequence[str] | Mapping[str, str | int] | None) -> ColumnChoice:
    """The `columns` option: "T/K,P,-,x1" names them in order, "P=Druck,x1=3" picks them."""
    if not columns:
        return ColumnChoice()
    if isinstance(columns, Mapping):
        items = [f"{meaning}={column}" for meaning, column in columns.items()]
    else:
        items = columns.split(",") if isinstance(columns, str) else list(map(str, columns))
    by_position, by_title, constant, count = {}, {}, [], 0
    for item in items:
        meaning, picked, column = (part.strip() for part in item.partition("="))
        if picked and not _understood(meaning) and _understood(column):
            meaning, column = column, meaning
        if meaning not in ("", "-", "_") and not _understood(meaning):
            choices = suggest(meaning, ["T", "P", "x1", "x2", "y1", "y2", "w1", "source", "kind"])
            raise InputError(f"Cannot understand {meaning!r} in the columns. {choices}")
        if not picked:
            by_position[count] = meaning.strip("-_")
            count += 1
        elif re.fullmatch("[1-9][0-9]{0,2}", column):
            by_position[int(column) - 1] = meaning
        elif (found := conditions(item)) and (found[0].unit or found[0].fractions):
            constant.append(found[0])
        else:
            by_title[" ".join(column.casefold().split())] = meaning
    if count and not any(by_position.values()):
        raise InputError("The columns option skips every column.")
    return ColumnChoice(by_position, by_title, tuple(constant), complete=count > 0)


def _understood(meaning: str) -> bool:
    header = parse_header(meaning)
    return header.quantity not in UNREAD and not header.unknown_unit


def identities(components: Iterable[Component]) -> tuple[str, ...]:
    """What makes compounds the same under different names."""
    return tuple(cas_of(component) or component.name.casefold() for component in components)
