"""Loads other distributions' code, and says whose fault it is when that fails."""

import contextlib
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import attrs
import pluggy

from tieline.common.errors import PluginError, TielineError, suggest

_FRAMEWORK = f"{Path(__file__).parents[1]}{os.sep}"

Class = TypeVar("Class", bound=type)


@attrs.frozen
class Origin:
    """The entry point that something comes from."""

    entry_point: str
    distribution: str
    version: str


@attrs.frozen
class Failure:
    """An entry point that could not be used, or one `part` of it, and why."""

    entry_point: str
    distribution: str
    reason: str
    part: str | None = None

    def __str__(self) -> str:
        what = f"part {self.part!r}" if self.part else f"plugin {self.entry_point!r}"
        return f"The {what} of {self.distribution} did not load. {self.reason}"


def call_hooks(manager: pluggy.PluginManager, plugin: object, known: list[str]) -> dict[str, Any]:
    """Register a plugin, and return what each of its hooks offers."""
    hooks = []
    for name in dir(plugin):
        if (options := manager.parse_hookimpl_opts(plugin, name)) is not None:
            hooks.append(options.get("specname") or name)
        elif name in known:
            raise PluginError(f"{name} is not marked @tl.hookimpl.")
    for name in hooks:
        if name not in known:
            raise PluginError(f"Unknown hook {name!r}. {suggest(name, known)}")
    if not hooks:
        raise PluginError(
            f"It has no function marked @tl.hookimpl, such as {known[0]}(). "
            "An entry point names the module that holds one, or a part's class."
        )
    manager.register(plugin, name=str(id(plugin)))
    # One plugin at a time, so that an error is laid at the right door.
    offered = {
        hook.name: implementation.function()
        for hook in manager.get_hookcallers(plugin) or ()
        for implementation in hook.get_hookimpls()
        if implementation.plugin is plugin
    }
    for name, result in offered.items():
        if not isinstance(result, Iterable):
            raise PluginError(f"{name} must return a collection, not {result!r}.")
    return offered


def name_and_version(distribution: metadata.Distribution | None) -> tuple[str, str]:
    """Those of a distribution, as far as they can be read."""
    with contextlib.suppress(Exception):  # half an uninstall leaves no metadata
        if distribution is not None and "Name" in (about := distribution.metadata):
            return about["Name"], about["Version"]
    return "an unknown distribution", ""


def as_reloaded(cls: Class) -> Class:
    """The class that has taken this one's place if its module was reloaded, or else itself."""
    now = getattr(sys.modules.get(cls.__module__), cls.__qualname__, cls)
    return now if getattr(now, "name", None) == getattr(cls, "name", None) else cls


def loaded(load: Callable[[], Any], what: str, origin: Origin) -> Any:
    """What a plugin's function returns, or a `PluginError` that names its distribution."""
    try:
        return load()
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"The {what} of {origin.distribution} did not load. {reason_of(error)}"
        ) from error


def reason_of(error: BaseException) -> str:
    """An error, with the last line of the plugin's own code that it passed."""
    if isinstance(error, TielineError):
        return str(error)
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(_FRAMEWORK)
        and not any(word in frame.filename for word in ("importlib", "contextlib", "pluggy"))
    ]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
