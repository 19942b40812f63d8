"""Finds the plugins that are installed. A broken one is recorded, and harms nothing else."""

import contextlib
import functools
import inspect
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import attrs
import pluggy

from tieline.common.entry_points import (
    Failure,
    Origin,
    as_reloaded,
    call_hooks,
    loaded,
    name_and_version,
    reason_of,
)
from tieline.common.errors import InputError, PluginError, suggest
from tieline.compounds.component import Component
from tieline.core.hooks import Hooks
from tieline.core.interfaces import Part
from tieline.core.part_rules import checked_part
from tieline.parameters.banks import ParameterBank, ParameterSet, sets_for

GROUP = "tieline"
_HOOKS = [name for name in vars(Hooks) if name.startswith("tieline_")]
_OWN = ("tieline_plugins.", "tieline_papers", "tieline_data.")


@attrs.frozen
class Registered:
    """A part's class, and the distribution that it comes from."""

    part: type[Part]
    distribution: str
    version: str


class Registry:
    """The parts, banks, datasets and papers of a set of entry points.

    Attributes:
        conflicts: For a name that several parts claim, the message that using it raises.
        outranked: The built-in parts whose names belong to parts from outside.
        origins: Where each bank, and each `("dataset", name)` or `("paper", name)`, comes from.
    """

    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self.parts: dict[str, Registered] = {}
        self.banks: list[ParameterBank] = []
        self.datasets: dict[str, Callable[[], Any]] = {}
        self.papers: dict[str, Callable[[], Any]] = {}
        self.failures: list[Failure] = []
        self.conflicts: dict[str, str] = {}
        self.outranked: dict[str, type[Part]] = {}
        self.origins: dict[object, Origin] = {}
        self._claims: dict[str, dict[type[Part], str]] = {}
        self._sets: dict[int, tuple[ParameterSet, ...]] = {}
        self._manager = pluggy.PluginManager(GROUP)
        self._manager.add_hookspecs(Hooks)
        about: dict[int, tuple[str, str]] = {}
        # tieline's own come first, so that another bank adds sets and replaces none.
        for point in sorted(entry_points, key=lambda p: (not p.value.startswith(_OWN), p.name)):
            if id(point.dist) not in about:  # reading metadata is slow
                about[id(point.dist)] = name_and_version(point.dist)
            origin = Origin(point.name, *about[id(point.dist)])
            with self._contained(origin):
                self._add(point.load(), origin)

    @contextlib.contextmanager
    def _contained(self, origin: Origin, part: str | None = None) -> Iterator[None]:
        """Record a plugin's error, and keep what it prints out of a command's JSON."""
        try:
            with contextlib.redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            failure = Failure(origin.entry_point, origin.distribution, reason_of(error), part)
            self.failures.append(failure)

    def _add(self, plugin: object, origin: Origin) -> None:
        if isinstance(plugin, Part) or (isinstance(plugin, type) and issubclass(plugin, Part)):
            self._add_parts([plugin], origin)
            return
        if self._manager.is_registered(plugin):
            return
        offered = call_hooks(self._manager, plugin, _HOOKS)
        self._add_parts(offered.get("tieline_parts", ()), origin)
        for bank in offered.get("tieline_banks", ()):
            if not isinstance(bank, ParameterBank):
                raise PluginError("tieline_banks must return a list of tl.ParameterBank.")
            self.banks.append(bank)
            self.origins[id(bank)] = origin
        for what, loaders in (("dataset", self.datasets), ("paper", self.papers)):
            for name, load in _loaders(offered, what).items():
                with self._contained(origin):
                    if name in loaders:
                        owner = self.origins[what, name].distribution
                        raise PluginError(f"{owner} already has the {what} {name!r}.")
                    self.origins[what, name] = origin
                    loaders[name] = functools.partial(loaded, load, f"{what} {name!r}", origin)

    def _add_parts(self, parts: Iterable[object], origin: Origin) -> None:
        for part in parts:
            name = vars(part).get("name") if isinstance(part, type) else None
            with self._contained(origin, name if isinstance(name, str) else None):
                self._add_part(_usable_by_name(part), origin)

    def _add_part(self, part: type[Part], origin: Origin) -> None:
        if origin.distribution != GROUP and self._yields(part.name):
            self.outranked[part.name] = self.parts.pop(part.name).part
            del self._claims[part.name]
        self.parts.setdefault(part.name, Registered(part, origin.distribution, origin.version))
        claims = self._claims.setdefault(part.name, {})
        claims.setdefault(part, origin.distribution)
        if len(claims) > 1:
            owners = " and ".join(f"one from {distribution}" for distribution in claims.values())
            self.conflicts[part.name] = (
                f"{len(claims)} parts are named {part.name!r}: {owners}. "
                "Uninstall or rename all but one."
            )

    def names(self, kind: type[Part] = Part) -> list[str]:
        """The names of the parts of a kind."""
        return sorted(name for name, entry in self.parts.items() if issubclass(entry.part, kind))

    def part(self, name: str, among: Iterable[str] | None = None, what: str = "part") -> type[Part]:
        """A part's class by name. The error for an unknown one suggests from `among`."""
        if name in self.conflicts:
            raise PluginError(self.conflicts[name])
        for failure in self.failures if name not in self.parts or self._yields(name) else ():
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

    def _yields(self, name: str) -> bool:
        """Whether it is a built-in part's name that an older plugin may have had first."""
        if not self.is_own(name):
            return False
        package = sys.modules[self.parts[name].part.__module__.partition(".")[0]]
        return name not in getattr(package, "RESERVED_NAMES", [name])

    def built_in(self, name: str) -> type[Part]:
        """Like `part`, but it reaches a built-in part that is outranked."""
        own = self.parts[name].part if self._yields(name) else self.outranked.get(name)
        return own or self.part(name)

    def parameter_sets(self, part: str) -> list[ParameterSet]:
        """The sets of all the banks for a part."""
        return [found for bank in self.banks if bank.part == part for found in self.sets_of(bank)]

    def sets_for_class(self, part: type[Part]) -> list[ParameterSet]:
        """Like `parameter_sets`, but a built-in part's namesake gets none of tieline's own."""
        name = part.name
        if (name in self.outranked or self._yields(name)) and part is not self.built_in(name):
            outside = [b for b in self.banks if self.origins[id(b)].distribution != GROUP]
            return [found for bank in outside if bank.part == name for found in self.sets_of(bank)]
        return self.parameter_sets(name)

    def sets_of(self, bank: ParameterBank) -> tuple[ParameterSet, ...]:
        """A bank's sets. One that fails to load is recorded, warned of once, and has none."""
        if id(bank) not in self._sets:
            sets: tuple[ParameterSet, ...] = ()
            origin = self.origins[id(bank)]
            try:
                sets = loaded(lambda: _checked_sets(bank), f"bank for {bank.part!r}", origin)
            except PluginError as error:
                logging.getLogger("tieline").warning("%s", error)
                self.failures.append(Failure(origin.entry_point, origin.distribution, str(error)))
            self._sets[id(bank)] = sets
        return self._sets[id(bank)]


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


def _loaders(offered: Mapping[str, Any], what: str) -> Mapping[str, Callable[[], Any]]:
    loaders = offered.get(f"tieline_{what}s", {})
    if isinstance(loaders, Mapping) and all(
        isinstance(name, str) and callable(load) for name, load in loaders.items()
    ):
        return loaders
    raise PluginError(f"tieline_{what}s must map each name to a function that returns the {what}.")


def _checked_sets(bank: ParameterBank) -> tuple[ParameterSet, ...]:
    if not all(isinstance(found, ParameterSet) for found in bank.sets):
        raise PluginError("A bank must return a list of tl.ParameterSet.")
    return bank.sets
