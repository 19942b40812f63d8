"""The installed parts, by name."""

import functools
import inspect
from collections.abc import Iterable
from importlib import metadata

from tieline.common.entry_points import Origin, as_reloaded
from tieline.common.errors import InputError, PluginError, suggest
from tieline.compounds.component import Component
from tieline.core.hooks import Hooks
from tieline.core.interfaces import Part
from tieline.core.part_rules import checked_part
from tieline.discovery.claims import Claims, Registered
from tieline.discovery.contributions import GROUP, Contributions
from tieline.parameters.banks import ParameterSet, sets_for


class Registry(Contributions):
    """The parts of a set of entry points, beside their banks, datasets and papers.

    Attributes:
        conflicts: For a name that several parts claim, the message that using it raises.
        outranked: The parts that have yielded their names to parts from outside.
    """

    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self._offered: dict[str, dict[type[Part], Registered[Part]]] = {}
        super().__init__(entry_points, Hooks)
        claims = [Claims(name, offered.values()) for name, offered in self._offered.items()]
        self.parts = {claim.name: claim.holders[0] for claim in claims}
        self.conflicts = {claim.name: claim.conflict for claim in claims if claim.conflict}
        self._yielding = {claim.name: claim.yielding for claim in claims if claim.yielding}
        self.outranked = {
            name: entry.part for name, entry in self._yielding.items() if entry != self.parts[name]
        }

    def _is_part(self, plugin: object) -> bool:
        return issubclass(plugin if isinstance(plugin, type) else type(plugin), Part)

    def _add_part(self, offered: object, origin: Origin) -> None:
        part = _usable_by_name(offered)
        entry = Registered(part, origin.distribution, origin.version)
        self._offered.setdefault(part.name, {}).setdefault(part, entry)

    def names(self, kind: type[Part] = Part) -> list[str]:
        """The names of the parts of a kind."""
        return sorted(name for name, entry in self.parts.items() if issubclass(entry.part, kind))

    def part(self, name: str, among: Iterable[str] | None = None, what: str = "part") -> type[Part]:
        """A part's class by name. The error for an unknown one suggests from `among`."""
        if name in self.conflicts:
            raise PluginError(self.conflicts[name])
        is_open = self.parts.get(name) is self._yielding.get(name)  # to a plugin that failed
        for failure in self.failures if is_open else ():
            if name in (failure.part, failure.entry_point):
                raise PluginError(str(failure))
        choices = self.names() if among is None else list(among)
        if name in choices:
            return as_reloaded(self.parts[name].part)
        broken = " Some plugins did not load: see `tieline plugins list`." if self.failures else ""
        raise InputError(f"Unknown {what} {name!r}. {suggest(name, choices)}{broken}")

    def is_own(self, name: str) -> bool:
        """Whether a part comes with tieline."""
        return name in self.parts and self.parts[name].distribution == GROUP

    def built_in(self, name: str) -> type[Part]:
        """Like `part`, but it reaches a built-in part that is outranked."""
        return self._yielding[name].part if name in self._yielding else self.part(name)

    def sets_for_class(self, part: type[Part]) -> list[ParameterSet]:
        """Like `parameter_sets`, but a namesake gets none of those of the part that yields."""
        other = self._yielding.get(part.name)
        if other is None or as_reloaded(other.part) is as_reloaded(part):
            return self.parameter_sets(part.name)
        banks = [b for b in self.banks if self.origins[id(b)].distribution != other.distribution]
        return [found for bank in banks if bank.part == part.name for found in self.sets_of(bank)]


@functools.cache
def registry() -> Registry:
    """The registry of everything that is installed."""
    return Registry(metadata.entry_points(group=GROUP))


def parameter_sets(part: str, compound: str | Component | None = None) -> tuple[ParameterSet, ...]:
    """The banked sets for a part such as `"cpa"`: all, or one compound's with its default first."""
    sets = registry().parameter_sets(part)
    if not sets:
        hint = suggest(part, [bank.part for bank in registry().banks])
        raise InputError(f"There is no parameter bank for {part!r}. {hint}")
    if compound is None:
        return tuple(sets)
    wanted = compound if isinstance(compound, Component) else Component(compound)
    return tuple(s for s in sets_for(wanted, sets) if s in sets)


def _usable_by_name(offered: object) -> type[Part]:
    part = checked_part(offered)
    if "name" not in vars(part):  # it would take the name of the part that it extends
        raise PluginError(f"{part.__name__} inherits the name {part.name!r}. Give it its own.")
    if part.__init__ is not Part.__init__:
        try:
            inspect.signature(part).bind()
        except TypeError as error:
            raise PluginError(
                f"A spec makes {part.__name__} without arguments, so they need defaults: {error}."
            ) from None
    return part
