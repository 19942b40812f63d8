"""Joins the parts that a spec names into one equation of state."""

import copy
import functools
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import attrs

from tieline.common.errors import InputError, PluginError
from tieline.core.cubic import AlphaFunction
from tieline.core.interfaces import Companion, EquationOfState, HelmholtzTerm, Part, Slot
from tieline.core.objective import ObjectiveFunction
from tieline.core.part_rules import checked_part
from tieline.core.registry import registry
from tieline.parameters.banks import Offer
from tieline.parameters.declaration import Parameter, Real

Spec: TypeAlias = str | Part | type[Part] | Sequence[str | Part | type[Part]]
"""Part names joined by `+`, or a list of names and parts."""


@attrs.frozen
class Assembly:
    """Parts with their slots filled, the outermost equation of state first.

    Attributes:
        equation: The whole model: the outermost part, with any terms added.
    """

    items: tuple[str | Part, ...]
    parts: tuple[Part, ...]
    parameters: tuple[Parameter, ...]
    spec: str
    equation: EquationOfState

    def banks(self) -> list[Offer]:
        def rank(part: Part) -> float:  # a term stands just outside its host
            if isinstance(part, HelmholtzTerm):
                return self.parts.index(part.host) - 0.5
            return self.parts.index(part)

        return [
            Offer(part.name, part.parameters, sets)
            for part in sorted(self.parts, key=rank)
            if (sets := [s for base in part.lineage() for s in registry().sets_for_class(base)])
        ]

    def known_parameters(self) -> Iterator[Parameter]:
        return known_parameters()


def known_parameters() -> Iterator[Parameter]:
    """The parameters of every part that is installed, or that the running program has defined."""
    registry()  # loading the plugins defines their classes
    parts = [Part]
    for part in parts:
        parts += part.__subclasses__()
        if isinstance(part.parameters, list | tuple):
            yield from (p for p in part.parameters if isinstance(p, Parameter))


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
    return _Composer(items).assembly()


class _Composer:
    """Places parts one by one, each host before what fills its slots."""

    def __init__(self, items: tuple[str | Part, ...]) -> None:
        self.items = items
        self.unplaced = [_by_name(i) if isinstance(i, str) else copy.copy(i) for i in items]
        self.written = "+".join(part.name for part in self.unplaced)
        self.suggested: list[Part] = []  # for the slots that the spec leaves open
        self.parts: list[Part] = []
        self.names: list[str] = []
        self.attributes: dict[int, str] = {}  # under which its host holds each part
        self.parameters: dict[str, Parameter] = {}

    def assembly(self) -> Assembly:
        has_equation = not all(map(_needs_an_equation, self._waiting(EquationOfState)))
        if not has_equation:
            hosts = [part.default_host for part in self.unplaced if part.default_host]
            names = [name for spec in hosts[:1] for name in spec.split("+")]
            self.suggested = [registry().built_in(name)() for name in names]
        self.unplaced.sort(key=wraps_an_equation, reverse=True)
        equation = self._take(EquationOfState)
        if equation is not None:
            self._place(equation, None)
            for term in self._waiting(HelmholtzTerm):
                equation = self._add(term, equation)
            for part in self._waiting(Companion):
                if all(other.kind != part.kind for other in self.parts):
                    self.unplaced.remove(part)
                    self._place(part, None)
        if equation is None or (self.unplaced and not has_equation and not self._has_rival()):
            choices = ", ".join(registry().names(EquationOfState))
            raise InputError(
                f"{self.written!r} has no equation of state. Valid choices: {choices}."
            )
        if self.unplaced:
            raise InputError(_no_place(self.unplaced[0], self.written, self.parts))
        parameters = tuple(self.parameters.values())
        return Assembly(self.items, tuple(self.parts), parameters, "+".join(self.names), equation)

    def _has_rival(self) -> bool:
        return any(part.kind == self.unplaced[0].kind for part in self.parts)

    def _waiting(self, kind: type) -> list[Any]:
        return [part for part in self.unplaced if isinstance(part, kind)]

    def _take(self, kind: type) -> Any:
        for waiting in (self.unplaced, self.suggested):
            for part in waiting:
                if isinstance(part, kind):
                    waiting.remove(part)
                    return part
        return None

    def _place(self, part: Part, host: Part | None, *, named: bool = True) -> None:
        part.host = host
        self.parts.append(part)
        self.names += [part.name] if named else []
        _declare(self.parameters, part, host)
        for attribute, slot in part.slots().items():
            default, *below = (slot.default or "").split("+")
            self.suggested += [_named_by(part, name) for name in below]
            filler = self._take(slot.kind) or _default_filler(part, slot, default)
            setattr(part, attribute, filler)
            if filler is not None:
                if not fits_a_slot(filler):
                    raise InputError(f"{part.name!r} cannot modify the gamma-phi {filler.name!r}.")
                self.attributes[id(filler)] = attribute
                # A cubic's own alpha function goes without saying.
                implied = slot.kind is AlphaFunction and filler.name == default
                self._place(filler, part, named=not implied)

    def _add(self, term: HelmholtzTerm, whole: Any) -> Any:
        """Add a term to the innermost equation that takes it. Returns the whole equation."""
        host = next((part for part in self.parts[::-1] if term.joins(type(part))), None)
        if host is None:
            hosts = ", ".join(term.hosts) or "an equation of state whose liquids have a volume"
            raise InputError(
                f"Nothing in {self.written!r} takes {term.name!r}. It adds to: {hosts}."
            )
        if term.name in self.names:
            raise InputError(f"{self.written!r} has {term.name!r} twice. Keep one.")
        self.unplaced.remove(term)
        self._place(term, host)
        # Only those who call on the host see the sum, so its own methods work as they did.
        summed: Any = copy.copy(host)
        terms = [p for p in self.parts if isinstance(p, HelmholtzTerm) and p.host is host]
        summed.residual_helmholtz = functools.partial(_sum_of, [host, *terms])
        if host.host is None:
            return summed
        setattr(host.host, self.attributes[id(host)], summed)
        return whole


def _sum_of(parts: Sequence[Any], *arguments: Real) -> Real:
    return sum(part.residual_helmholtz(*arguments) for part in parts)


def _by_name(name: str) -> Part:
    installed = registry()
    if name in installed.parts:  # of any kind, since a plugin may define a slot for its own
        return installed.part(name)()
    return installed.part(
        name, sorted({*installed.names()} - {*installed.names(ObjectiveFunction)})
    )()


def _named_by(part: Part, name: str) -> Part:
    """A built-in part's defaults are built in, whatever else has taken their names."""
    installed = registry()
    is_own = installed.is_own(part.name) or type(part) in installed.outranked.values()
    return installed.built_in(name)() if is_own else _by_name(name)


def wraps_an_equation(part: Part | type[Part]) -> bool:
    """Whether a part modifies another equation of state, as a volume translation does."""
    return any(issubclass(slot.kind, EquationOfState) for slot in part.slots().values())


def _needs_an_equation(part: Part) -> bool:
    return any(issubclass(s.kind, EquationOfState) and not s.default for s in part.slots().values())


def fits_a_slot(part: Part | type[Part]) -> bool:
    """False for a gamma-phi model, which no other equation can modify."""
    return getattr(part, "has_liquid_volume", True)


def _default_filler(part: Part, slot: Slot[Any], default: str) -> Part | None:
    if not default:
        if slot.optional:
            return None
        choices = ", ".join(name for name in registry().names(slot.kind) if name != part.name)
        raise InputError(f"{part.name!r} lacks its {slot.kind.kind}. Add one of: {choices}.")
    filler = _named_by(part, default)
    if not isinstance(filler, slot.kind):
        raise PluginError(
            f"{part.name!r} names {default!r} as its default {slot.kind.kind}, "
            f"but that is of the kind {filler.kind!r}."
        )
    return filler


def _declare(parameters: dict[str, Parameter], part: Part, host: Part | None) -> None:
    defaults = part.defaults(host)
    for parameter in part.parameters:
        if parameter.name in defaults:
            parameter = attrs.evolve(parameter, default=defaults[parameter.name])
        first = parameters.setdefault(parameter.name, parameter)
        if (first.scope, first.form, first.unit) != (
            parameter.scope,
            parameter.form,
            parameter.unit,
        ):
            raise PluginError(
                f"{part.name!r} declares {parameter.name!r} with another scope or unit than "
                "another part of the same model does."
            )


def _no_place(stray: Part, written: str, placed: list[Part]) -> str:
    rival = next((part for part in placed if part.kind == stray.kind), None)
    if rival is not None and rival.host is not None and rival.name not in written.split("+"):
        host = rival.host.name
        return f"{host!r} takes only {rival.name!r} as its {stray.kind}, not {stray.name!r}."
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
