"""Finds the value of each of a model's parameters, and refuses what it cannot use."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.parameters.banks import ParameterSet, banked_constants
from tieline.parameters.declaration import Parameter
from tieline.parameters.numbering import TEMPERATURE_TERMS, Entry, entries_of

_POSITIVE = ("Tc", "Pc", "M", "Tb", "v_liquid")


class Declared(Protocol):
    """What the parts of a model declare."""

    @property
    def spec(self) -> str: ...
    @property
    def parameters(self) -> Sequence[Parameter]: ...

    def banks(self) -> Iterable[tuple[str, Sequence[Parameter], Sequence[ParameterSet]]]:
        """The name, the parameters and the sets of each part that has a bank."""

    def installed_parameters(self) -> Iterable[Parameter]:
        """The parameters of every installed part, in this model or not."""


def pure_constants(component: Component, declared: Declared) -> dict[str, Constant]:
    """A component's value of each pure parameter: given, from a bank or database, or default."""
    pure = [p for p in declared.parameters if p.scope == "pure"]
    _refuse_unknown_constants(component, declared)
    choices = [p for p in pure if p.choices]
    given = component.constants
    for parameter in choices:
        if parameter.name in given:
            _check_constant(component, parameter, given[parameter.name].value)
    for part, parameters, sets in declared.banks():
        own = [p for p in parameters if p.scope == "pure" and not p.optional]
        given |= banked_constants(component, part, own, choices, sets)
    constants = {}
    for parameter in pure:
        found = given.get(parameter.name) or _not_given(component, parameter, declared.spec)
        if found is not None:
            _check_constant(component, parameter, found.value)
            constants[parameter.name] = found
    return constants


def _not_given(component: Component, parameter: Parameter, spec: str) -> Constant | None:
    if parameter.default is not None:
        return Constant(parameter.default, "default")
    if parameter.optional:
        return None
    name = parameter.name
    need = (
        f"{spec} needs {name}{f' ({parameter.unit})' if parameter.unit else ''} of {component.name}"
    )
    try:
        found = component.constant(name)
    except InputError as error:
        raise InputError(f"{error} ({need}.)") from None
    if found is None:
        raise InputError(
            f"{need}, and no database has it. "
            f"Give it as tl.component({component.name!r}, {name}=...), "
            "or in a file with --constants."
        )
    return found


def _refuse_unknown_constants(component: Component, declared: Declared) -> None:
    """A component may carry values for other models, but not one that no part reads."""
    known = [*(p.name for p in declared.parameters if p.scope == "pure"), *DATABASE_CONSTANTS]
    if unread := [name for name in component.constants if name not in known]:
        known += [p.name for p in declared.installed_parameters() if p.scope == "pure"]
        for name in unread:
            if name not in known:
                raise InputError(
                    f"No part reads {name!r} of {component.name}. {suggest(name, known)}"
                )


def _check_constant(component: Component, parameter: Parameter, value: float | str) -> None:
    subject = f"{parameter.name} of {component.name}"
    if parameter.choices:
        if value not in parameter.choices:
            raise InputError(
                f"Unknown {subject}: {value!r}. {suggest(str(value), parameter.choices)}"
            )
        return
    number, (lower, upper) = _number(subject, value), parameter.bounds
    unit = f" {parameter.unit}" if parameter.unit else ""
    if parameter.name in _POSITIVE and number <= 0:
        raise InputError(f"{subject} must be positive, not {number:g}{unit}.")
    if not lower <= number <= upper:
        raise InputError(
            f"{subject} must be between {lower:g} and {upper:g}{unit}, not {number:g}. "
            "Values are in SI units."
        )


def _number(subject: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{subject} must be a finite number, not {value!r}.")
    return float(value)


def assignments(given: Mapping[str, Any], declared: Declared, n: int) -> dict[Entry, Any]:
    """The number that each given name or matrix sets."""
    if not isinstance(given, Mapping):
        raise InputError(f"Parameters are a mapping such as {{'k12': 0.1}}, not {given!r}.")
    assigned: dict[Entry, Any] = {}
    for name, value in given.items():
        for entry, number in _assignment(str(name), value, declared, n):
            if not entry.parameter.choices:
                number = _number(f"Parameter {entry.name}", number)
            if assigned.setdefault(entry, number) != number:
                raise InputError(
                    f"{entry.name} is given twice: as {assigned[entry]} and as {number}."
                )
    return assigned


def _assignment(name: str, value: Any, declared: Declared, n: int) -> list[tuple[Entry, Any]]:
    for parameter in declared.parameters:
        for term in ("", *TEMPERATURE_TERMS) if "pair" in parameter.scope else ("",):
            if name == parameter.name + term and parameter.scope != "scalar":
                return _from_array(name, value, parameter, n, term)
    return [(entry_named(name, declared, n), value)]


def entry_named(name: str, declared: Declared, n: int) -> Entry:
    """The number that a name such as `k21`, `tau12_invT` or `Tc[1]` means."""
    for parameter in declared.parameters:
        if name.startswith(parameter.name):
            terms = [t for t in TEMPERATURE_TERMS if name.endswith(t) and "pair" in parameter.scope]
            for entry in entries_of(parameter, n, *terms):
                if name in entry.spellings:
                    return entry
    valid = [e.name for p in declared.parameters if p.scope != "pure" for e in entries_of(p, n)]
    raise InputError(
        f"{declared.spec} with {n} component{'s' * (n != 1)} has no parameter {name!r}. "
        f"{suggest(name, valid)}"
    )


def _from_array(
    name: str, value: Any, parameter: Parameter, n: int, term: str
) -> list[tuple[Entry, Any]]:
    entries = entries_of(parameter, n, term)
    shape = (n,) if parameter.scope == "pure" else (n, n)
    array = np.array(value, dtype=object)
    if array.shape != shape:
        single = f", or set one value as {entries[0].name}" if entries else ""
        raise InputError(f"{name} takes an array of shape {shape}, not {array.shape}{single}.")
    if parameter.scope == "pair":
        for entry in entries:
            i, j = entry.members
            upper, lower = (
                _number(f"Parameter {entry.name}", v) for v in (array[i, j], array[j, i])
            )
            if not math.isclose(upper, lower, rel_tol=1e-12, abs_tol=1e-15):
                raise InputError(
                    f"The matrix {name} must be symmetric, "
                    f"but {entry.name} is both {upper} and {lower}."
                )
    return [(entry, array[entry.members]) for entry in entries]
