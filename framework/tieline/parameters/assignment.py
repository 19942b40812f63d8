"""Finds the number that each given name sets, and the value of those that none sets."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import InputError, suggest
from tieline.common.si_values import without_unit
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.parameters.declaration import OF_TWO_GROUPS, Parameter
from tieline.parameters.group_pairs import scalar_of
from tieline.parameters.numbering import (
    MIRRORS,
    Entry,
    Numbering,
    entries_of,
    neutral_value,
    terms_of,
)
from tieline.parameters.pure_values import Declared, finite_number, looked_up


def assignments(given: Mapping[str, Any], declared: Declared, n: int) -> dict[Entry, Any]:
    """The number that each given name or matrix sets."""
    if not isinstance(given, Mapping):
        raise InputError(f"Parameters are a mapping such as {{'k12': 0.1}}, not {given!r}.")
    assigned: dict[Entry, Any] = {}
    for name, stated in given.items():
        for entry, value in _assignment(str(name), stated, declared, n):
            if entry.parameter.is_number:
                entry, value = _upper(entry, finite_number(f"Parameter {entry.name}", value))
            else:
                value = Constant(value).value
            if assigned.setdefault(entry, value) != value:
                raise InputError(
                    f"{entry.name} is given twice: as {assigned[entry]} and as {value}."
                )
    return assigned


def _upper(entry: Entry, number: float) -> tuple[Entry, float]:
    """A value of a pair that has one number, as that of the pair in rising order."""
    if entry.parameter.scope == "reciprocal_pair" and not number:
        raise InputError(f"{entry.name} cannot be 0, since the reverse pair has its reciprocal.")
    if not _is_mirrored(entry):
        return entry, number
    return attrs.evolve(entry, members=entry.members[::-1]), MIRRORS[entry.parameter.scope](number)


def _is_mirrored(entry: Entry) -> bool:
    return entry.parameter.scope in MIRRORS and entry.members[0] > entry.members[1]


def _assignment(name: str, value: Any, declared: Declared, n: int) -> list[tuple[Entry, Any]]:
    for parameter in declared.parameters:
        for term in ("", *terms_of(parameter)):
            if name == parameter.name + term and parameter.scope != "scalar":
                return _from_array(name, value, parameter, n, term)
    return [(_spelt(name, declared, n), value)]


def entry_named(name: str, declared: Declared, n: int) -> Entry:
    """The number that a name such as `k21`, `tau12_invT`, `Tc[1]` or `a[CH2][OH]` means."""
    entry = _spelt(name, declared, n)
    if _is_mirrored(entry):
        own = attrs.evolve(entry, members=entry.members[::-1]).name
        raise InputError(f"{name} follows from {own}. Name {own} here.")
    return entry


def _spelt(name: str, declared: Declared, n: int) -> Entry:
    of_groups = OF_TWO_GROUPS.fullmatch(name)
    for parameter in declared.parameters:
        if parameter.is_of_groups and of_groups and of_groups[1] == parameter.name:
            return Entry(scalar_of(parameter, of_groups[2], of_groups[3]), ())
        if name.startswith(parameter.name):
            terms = [term for term in terms_of(parameter) if name.endswith(term)]
            entries = entries_of(parameter, n, *terms)
            if parameter.scope in MIRRORS and parameter.scope != "pair":
                entries += [attrs.evolve(e, members=e.members[::-1]) for e in entries]
            for entry in entries:
                if name in entry.spellings:
                    return entry
    valid = [e.name for p in declared.parameters if p.scope != "pure" for e in entries_of(p, n)]
    valid += [f"{p.name}[GROUP][GROUP]" for p in declared.parameters if p.is_of_groups]
    raise InputError(
        f"{declared.spec} with {n} component{'s' * (n != 1)} has no parameter {name!r}. "
        f"{suggest(name, valid)}"
    )


def _from_array(
    name: str, value: Any, parameter: Parameter, n: int, term: str
) -> list[tuple[Entry, Any]]:
    if parameter.is_of_groups:
        raise InputError(
            f"{name} is set for one pair of groups at a time, as {name}[GROUP][GROUP]."
        )
    entries = entries_of(parameter, n, term)
    if parameter.form:
        if not isinstance(value, Sequence | np.ndarray) or len(value) != n:
            raise InputError(f"{name} takes one {parameter.form} for each of the {n} components.")
        return list(zip(entries, value, strict=True))
    shape = (n,) if parameter.scope == "pure" else (n, n)
    array = np.array(without_unit(name, value, parameter.unit), dtype=object)
    if array.shape != shape:
        single = f", or set one value as {entries[0].name}" if entries else ""
        raise InputError(f"{name} takes an array of shape {shape}, not {array.shape}{single}.")
    for entry in entries if parameter.scope in MIRRORS else ():
        reverse = attrs.evolve(entry, members=entry.members[::-1])
        upper, lower = (
            _upper(e, finite_number(f"Parameter {entry.name}", array[e.members]))[1]
            for e in (entry, reverse)
        )
        if not math.isclose(upper, lower, rel_tol=1e-12, abs_tol=1e-15):
            symmetry = parameter.scope.removesuffix("pair").strip("_") or "symmetric"
            raise InputError(
                f"The matrix {name} must be {symmetry}, "
                f"but {entry.name} is both {upper} and {lower}."
            )
    return [(entry, array[entry.members]) for entry in entries]


def with_pure(components: Sequence[Component], assigned: Mapping[Entry, Any]) -> list[Component]:
    """The components, with the pure values that are assigned to them."""
    changed = list(components)
    for entry, value in assigned.items():
        if entry.parameter.scope == "pure":
            i = entry.members[0]
            changed[i] = changed[i].with_values(**{entry.parameter.name: value})
    return changed


def refuse_absent_groups(assigned: Iterable[Entry], numbering: Numbering) -> None:
    """A value for groups that the components do not hold is more likely a slip than a spare."""
    for entry in assigned:
        if not entry.members and entry.name not in numbering.positions:
            valid = [e.name for e in numbering.entries if not e.members]
            raise InputError(
                f"{entry.name} is not of two unlike groups in these components. "
                f"{suggest(entry.name, valid)}"
            )


def numbers_of(
    numbering: Numbering,
    components: Sequence[Component],
    constants: Sequence[Mapping[str, Constant]],
    assigned: Mapping[Entry, Any],
) -> NDArray[np.float64]:
    """The vector of a model's numbers. NaN stands for an optional one that is unset."""
    carriers: list[Component] = []

    def owners(entry: Entry) -> list[Component]:
        if not carriers:
            carriers.extend(
                c.with_values(**own) for c, own in zip(components, constants, strict=True)
            )
        return [carriers[i] for i in entry.members]

    def value(entry: Entry) -> Any:
        parameter = entry.parameter
        if parameter.scope == "pure":
            found = constants[entry.members[0]].get(parameter.name)
            return math.nan if found is None else found.value
        if entry in assigned:
            return assigned[entry]
        if entry.term:
            return 0.0
        for way in _ways_to_ask(entry) if parameter.lookup else ():
            if found := looked_up(parameter, *owners(way)):
                return _upper(way, finite_number(f"The looked-up {way.name}", found.value))[1]
        return _unassigned(entry, assigned, components)

    numbers = np.array([value(entry) for entry in numbering.entries], float)
    numbers.flags.writeable = False
    return numbers


def _ways_to_ask(entry: Entry) -> list[Entry]:
    """A table needs a pair that has one number in one order only."""
    if entry.parameter.scope not in MIRRORS:
        return [entry]
    return [entry, attrs.evolve(entry, members=entry.members[::-1])]


def _unassigned(entry: Entry, assigned: Mapping[Entry, Any], listed: Sequence[Component]) -> float:
    parameter = entry.parameter
    if parameter.optional:
        if any(assigned.get(attrs.evolve(entry, term=term)) for term in terms_of(parameter)):
            raise InputError(f"{entry.name} needs a value of its own to depend on temperature.")
        return math.nan
    if parameter.default is None and parameter.lookup:
        groups = OF_TWO_GROUPS.fullmatch(entry.name)
        owners = groups.groups()[1:] if groups else [listed[i].name for i in entry.members]
        whose = f" for {'the groups ' * bool(groups)}{' and '.join(owners)}" if owners else ""
        raise InputError(
            f"No value of {entry.name} is known{whose}. If you have one, give it among the "
            f"model's parameters: {{{entry.name!r}: ...}}."
        )
    if parameter.default is None and parameter.scope == "scalar":
        raise InputError(f"Parameter {entry.name} has no default in this model. Give it a value.")
    return neutral_value(parameter)
