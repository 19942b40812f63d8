"""Joins the parts that a spec names into one equation of state."""

import copy
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import attrs

from tieline.common.errors import InputError, PluginError
from tieline.core.association import AssociationTerm
from tieline.core.cubic import AlphaFunction, MixingRule
from tieline.core.interfaces import ActivityModel, Companion, EquationOfState, Part, Slot
from tieline.core.part_rules import checked_part
from tieline.core.registry import registry
from tieline.parameters.banks import ParameterSet
from tieline.parameters.declaration import Parameter

Spec: TypeAlias = str | Part | type[Part] | Sequence[str | Part | type[Part]]
"""Part names joined by `+`, or a list of names and parts."""

_MODEL_KINDS = (EquationOfState, AlphaFunction, MixingRule, ActivityModel, AssociationTerm)


@attrs.frozen
class Assembly:
    """Parts with their slots filled, the outermost equation of state first."""

    items: tuple[str | Part, ...]
    parts: tuple[Part, ...]
    parameters: tuple[Parameter, ...]
    spec: str

    @property
    def equation(self) -> EquationOfState:
        assert isinstance(self.parts[0], EquationOfState)
        return self.parts[0]

    def banks(self) -> Iterator[tuple[str, Sequence[Parameter], Sequence[ParameterSet]]]:
        for part in self.parts:
            if sets := registry().parameter_sets(part.name):
                yield part.name, part.parameters, sets

    def installed_parameters(self) -> Iterator[Parameter]:
        return (p for entry in registry().parts.values() for p in entry.part.parameters)


def spec_items(spec: Spec) -> tuple[str | Part, ...]:
    """The names and part instances of a spec."""
    items: list[str | Part] = []
    for item in spec if isinstance(spec, list | tuple) else [spec]:
        if isinstance(item, str):
            items += [name.strip() for name in item.split("+")]
        elif isinstance(item, Part):
            checked_part(type(item))
            items.append(item)
        elif isinstance(item, type):
            items.append(checked_part(item)())
        else:
            raise InputError(
                f"A spec holds part names, such as 'pr+ws+nrtl', or parts; not {item!r}."
            )
    return tuple(items)


def compose(items: tuple[str | Part, ...]) -> Assembly:
    """Fill every slot, from the items or by default. Every item must find a place."""
    unplaced = [_by_name(item) if isinstance(item, str) else copy.copy(item) for item in items]
    written = "+".join(part.name for part in unplaced)
    beside = [part for part in unplaced if isinstance(part, Companion)]
    unplaced = [part for part in unplaced if part not in beside]
    if len(unplaced) == 1 and isinstance(unplaced[0], ActivityModel):
        unplaced.append(_by_name(unplaced[0].default_host))
    equations = [part for part in unplaced if isinstance(part, EquationOfState)]
    if not equations:
        choices = ", ".join(registry().names(EquationOfState))
        raise InputError(f"{written!r} has no equation of state. Valid choices: {choices}.")
    parts: list[Part] = []
    names: list[str] = []
    parameters: dict[str, Parameter] = {}

    def place(part: Part, host: Part | None, *, named: bool = True) -> None:
        part.host = host
        parts.append(part)
        names.extend([part.name] if named else [])
        _declare(parameters, part, host)
        for attribute, slot in part.slots().items():
            filler = next((other for other in unplaced if isinstance(other, slot.kind)), None)
            if filler is None:
                filler = _default_filler(part, slot)
            else:
                unplaced.remove(filler)
            if not _fits_a_slot(filler):
                raise InputError(f"{part.name!r} cannot modify the gamma-phi {filler.name!r}.")
            setattr(part, attribute, filler)
            # A cubic's own alpha function goes without saying.
            place(filler, part, named=slot.kind is not AlphaFunction or filler.name != slot.default)

    outermost = max(equations, key=wraps_an_equation)
    unplaced.remove(outermost)
    place(outermost, None)
    for part in beside:
        if any(other.kind == part.kind for other in parts):
            raise InputError(_no_place(part, written, parts))
        place(part, None)
    if unplaced:
        raise InputError(_no_place(unplaced[0], written, parts))
    return Assembly(items, tuple(parts), tuple(parameters.values()), "+".join(names))


def _by_name(name: str) -> Part:
    installed = registry()
    choices = sorted({name for kind in _MODEL_KINDS for name in installed.names(kind)})
    if name in installed.parts:  # of any kind, since a plugin may define a slot for its own
        return installed.part(name)()
    return installed.part(name, choices)()


def wraps_an_equation(part: Part | type[Part]) -> bool:
    """Whether a part modifies another equation of state, as a volume translation does."""
    return any(issubclass(slot.kind, EquationOfState) for slot in part.slots().values())


def _fits_a_slot(part: Part | type[Part]) -> bool:
    return getattr(part, "has_liquid_volume", True)


def _default_filler(part: Part, slot: Slot[Any]) -> Part:
    if slot.default is None:
        choices = ", ".join(name for name in registry().names(slot.kind) if name != part.name)
        raise InputError(f"{part.name!r} lacks its {slot.kind.kind}. Add one of: {choices}.")
    filler = _by_name(slot.default)
    if not isinstance(filler, slot.kind):
        raise PluginError(
            f"{part.name!r} names {slot.default!r} as its default {slot.kind.kind}, "
            f"but that is of the kind {filler.kind!r}."
        )
    return filler


def _declare(parameters: dict[str, Parameter], part: Part, host: Part | None) -> None:
    defaults = part.defaults(host)
    for parameter in part.parameters:
        if parameter.name in defaults:
            parameter = attrs.evolve(parameter, default=defaults[parameter.name])
        first = parameters.setdefault(parameter.name, parameter)
        if (first.scope, first.unit) != (parameter.scope, parameter.unit):
            raise PluginError(
                f"{part.name!r} declares {parameter.name!r} with another scope or unit than "
                "another part of the same model does."
            )


def _no_place(stray: Part, written: str, placed: list[Part]) -> str:
    rival = next((part for part in placed if part.kind == stray.kind), None)
    if rival is not None:
        return (
            f"{written!r} has both {rival.name!r} and {stray.name!r} as its {stray.kind}. Keep one."
        )
    hosts = [
        name
        for name, entry in sorted(registry().parts.items())
        if any(isinstance(stray, slot.kind) for slot in entry.part.slots().values())
    ]
    remedy = f"It goes with: {', '.join(hosts)}." if hosts else "It is not a part of a model."
    return f"No part of {written!r} takes the {stray.kind} {stray.name!r}. {remedy}"


def combinations() -> list[str]:
    """The spec of every model that the installed parts make."""
    installed = registry()
    parts = [installed.part(name) for name in installed.names() if name not in installed.conflicts]
    return ["+".join(part.name for part in found) for found in arrangements(parts)]


def arrangements(parts: Sequence[type[Part]]) -> Iterator[tuple[type[Part], ...]]:
    """Every way to make a model of some of these parts, each host before what fills its slots."""

    def fillings(
        kind: type[Part], above: tuple[type[Part], ...]
    ) -> Iterator[tuple[type[Part], ...]]:
        for part in parts:
            if issubclass(part, kind) and part not in above and (not above or _fits_a_slot(part)):
                options = [fillings(slot.kind, (*above, part)) for slot in part.slots().values()]
                for below in itertools.product(*options):
                    yield (part, *itertools.chain(*below))

    return fillings(EquationOfState, ())
