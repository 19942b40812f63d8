"""Loads the entry points. A broken one is recorded, and harms nothing else."""

import abc
import contextlib
import functools
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import pluggy

from tieline.common.entry_points import (
    Failure,
    Origin,
    call_hooks,
    loaded,
    name_and_version,
    reason_of,
)
from tieline.common.errors import PluginError
from tieline.parameters.banks import ParameterBank, ParameterSet

GROUP = "tieline"
_OWN = ("tieline_plugins.", "tieline_papers", "tieline_data.")


class Contributions(abc.ABC):
    """The banks, datasets and papers of a set of entry points. A subclass takes their parts.

    Attributes:
        origins: Where each bank, and each `("dataset", name)` or `("paper", name)`, comes from.
    """

    def __init__(self, entry_points: Iterable[metadata.EntryPoint], hooks: type) -> None:
        self.banks: list[ParameterBank] = []
        self.datasets: dict[str, Callable[[], Any]] = {}
        self.papers: dict[str, Callable[[], Any]] = {}
        self.failures: list[Failure] = []
        self.origins: dict[object, Origin] = {}
        self._sets: dict[int, tuple[ParameterSet, ...]] = {}
        self._hooks = [name for name in vars(hooks) if name.startswith("tieline_")]
        self._manager = pluggy.PluginManager(GROUP)
        self._manager.add_hookspecs(hooks)
        about: dict[int, tuple[str, str]] = {}
        # tieline's own come first, so that another bank adds sets and replaces none.
        for point in sorted(entry_points, key=lambda p: (not p.value.startswith(_OWN), p.name)):
            if id(point.dist) not in about:  # reading metadata is slow
                about[id(point.dist)] = name_and_version(point.dist)
            origin = Origin(point.name, *about[id(point.dist)])
            with self._contained(origin):
                self._add(point.load(), origin)

    @abc.abstractmethod
    def _is_part(self, plugin: object) -> bool:
        """Whether an entry point names a part, rather than a module with hooks."""

    @abc.abstractmethod
    def _add_part(self, offered: object, origin: Origin) -> None:
        """Keep a part, or raise the reason why it cannot be used."""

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
        if self._is_part(plugin):
            self._add_parts([plugin], origin)
            return
        if self._manager.is_registered(plugin):
            return
        offered = call_hooks(self._manager, plugin, self._hooks)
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
                self._add_part(part, origin)

    def parameter_sets(self, part: str) -> list[ParameterSet]:
        """The sets of all the banks for a part."""
        return [found for bank in self.banks if bank.part == part for found in self.sets_of(bank)]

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
