"""Finds a component's value of each pure parameter, and refuses what a model cannot use."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from tieline.common.errors import InputError, PluginError, suggest
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant, check_collection
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.parameters.banks import Offer, warn_once, with_banked
from tieline.parameters.declaration import Parameter

_POSITIVE = ("Tc", "Pc", "M", "Tb", "v_liquid")


class Declared(Protocol):
    """What the parts of a model declare."""

    @property
    def spec(self) -> str: ...
    @property
    def parameters(self) -> Sequence[Parameter]: ...

    def banks(self) -> Sequence[Offer]:
        """What the banks offer to each part that has one, the outermost first."""

    def known_parameters(self) -> Iterable[Parameter]:
        """The parameters of every part that is installed or defined, in this model or not."""


def pure_constants(component: Component, declared: Declared) -> dict[str, Constant]:
    """A component's value of each pure parameter: given, banked, looked up, or by default."""
    pure = [p for p in declared.parameters if p.scope == "pure"]
    _refuse_unknown_constants(component, declared)
    given = component.constants
    for parameter in pure:
        if parameter.choices and parameter.name in given:  # they pick a bank's set
            _check_constant(component, parameter, given[parameter.name].value)
    banked = with_banked(component, declared.banks(), pure)
    for name in _unread(banked, declared):
        source = banked.constants[name].source
        warn_once(f"No part reads {name!r} in the banked set for {component} ({source}).")
    found = {p.name: pure_value(banked, p, declared.spec) for p in pure}
    return {name: constant for name, constant in found.items() if constant is not None}


def carried_constants(component: Component, declared: Declared) -> dict[str, Constant]:
    """Like `pure_constants` for a component that carries its values: no bank adds to them."""
    _refuse_unknown_constants(component, declared)
    given = component.constants
    wanted = [p for p in declared.parameters if p.scope == "pure"]
    found = {
        p.name: pure_value(component, p, declared.spec)
        for p in wanted
        if p.name in given or not p.optional
    }
    return {name: constant for name, constant in found.items() if constant is not None}


def pure_value(component: Component, parameter: Parameter, spec: str) -> Constant | None:
    """One checked value: the component's own, looked up, or by default. None if it may be unset."""
    found = component.constants.get(parameter.name) or _not_given(component, parameter, spec)
    if found is not None:
        _check_constant(component, parameter, found.value)
    return found


def looked_up(parameter: Parameter, *owners: Component) -> Constant | None:
    """What the parameter's own `lookup` finds, if it has one."""
    if parameter.lookup is None:
        return None
    try:
        found = parameter.lookup(*owners)
    except InputError:
        raise
    except Exception as error:
        whose = f" for {' and '.join(map(str, owners))}" if owners else ""
        raise PluginError(f"The lookup of {parameter.name} failed{whose}: {error!r}.") from error
    return found if found is None or isinstance(found, Constant) else Constant(found, "looked up")


def _not_given(component: Component, parameter: Parameter, spec: str) -> Constant | None:
    name = parameter.name
    need = f"{spec} needs {name}{f' ({parameter.unit})' if parameter.unit else ''} of {component}"
    try:
        if found := looked_up(parameter, component):
            return found
        if parameter.default is not None:
            return Constant(parameter.default, "default")
        if parameter.optional:
            return None
        if found := component.constant(name):
            return found
    except InputError as error:
        raise InputError(f"{error} ({need}.)") from None
    choices = f" {suggest(component.name, parameter.choices)}" if parameter.choices else ""
    raise InputError(
        f"{need}, and no database has it. Give it as tl.component({component.name!r}, {name}=...), "
        f"or in a file with --constants.{choices}"
    )


def _unread(component: Component, declared: Declared) -> list[str]:
    """A component may carry values for other models, but these no part reads."""
    own = {*(p.name for p in declared.parameters if p.scope == "pure"), *DATABASE_CONSTANTS}
    others = [name for name in component.constants if name not in own]
    known = {p.name for p in declared.known_parameters() if p.scope == "pure"} if others else ()
    return [name for name in others if name not in known]


def _refuse_unknown_constants(component: Component, declared: Declared) -> None:
    for name in _unread(component, declared):
        every = [*declared.parameters, *declared.known_parameters()]
        valid = [*(p.name for p in every if p.scope == "pure"), *DATABASE_CONSTANTS]
        raise InputError(f"No part reads {name!r} of {component.name}. {suggest(name, valid)}")


def _check_constant(component: Component, parameter: Parameter, value: Any) -> None:
    subject = f"{parameter.name} of {component.name}"
    if parameter.choices:
        if value not in parameter.choices:
            raise InputError(
                f"Unknown {subject}: {value!r}. {suggest(str(value), parameter.choices)}"
            )
    elif parameter.form:
        _check_form(subject, parameter, value)
        for number in value.values() if isinstance(value, Mapping) else value:
            _check_range(f"Each value in {subject}", parameter, number)
    else:
        _check_range(subject, parameter, finite_number(subject, value))


def _check_form(subject: str, parameter: Parameter, value: Any) -> None:
    if parameter.form == "mapping" and not isinstance(value, Mapping):
        raise InputError(
            f"{subject} must map names to numbers, as {{'CH3': 2}} does, not {value!r}."
        )
    if parameter.form == "vector" and not isinstance(value, tuple):
        raise InputError(f"{subject} must be a list of numbers, not {value!r}.")
    check_collection(subject, value)
    if parameter.size is not None and len(value) != parameter.size:
        raise InputError(f"{subject} must have {parameter.size} numbers, not {len(value)}.")
    if parameter.keys is not None:
        valid = parameter.keys()
        for key in value:
            if key not in valid:
                raise InputError(f"{subject} has the unknown name {key!r}. {suggest(key, valid)}")


def _check_range(subject: str, parameter: Parameter, number: float) -> None:
    lower, upper = parameter.bounds
    unit = f" {parameter.unit}" if parameter.unit else ""
    if parameter.name in _POSITIVE and number <= 0:
        raise InputError(f"{subject} must be positive, not {number:g}{unit}.")
    if not lower <= number <= upper:
        raise InputError(
            f"{subject} must be between {lower:g} and {upper:g}{unit}, not {number:g}. "
            "Values are in SI units."
        )


def finite_number(subject: str, value: Any) -> float:
    """The value as a float, or an error that names its subject."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{subject} must be a finite number, not {value!r}.")
    return float(value)
