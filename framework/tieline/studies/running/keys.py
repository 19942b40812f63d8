"""What makes two jobs the same job: their data, model, options and the code of their plugins."""

import hashlib
import inspect
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from tieline.core.interfaces import Part
from tieline.core.registry import registry
from tieline.parameters.declaration import Parameter


def key_of(*description: Any) -> str:
    """A hash of plain JSON values."""
    return hashlib.sha256(json.dumps(description, sort_keys=True, default=str).encode()).hexdigest()


def versions_of(parts: Iterable[Part]) -> dict[str, str]:
    """The version of tieline, and of each distribution that one of the parts comes from."""
    found = {"tieline": version("tieline")}
    for part in parts:
        installed = registry().parts.get(part.name)
        if installed is not None and installed.part is type(part):
            found[installed.distribution] = installed.version
    return found


def code_key(parts: Iterable[Part]) -> str:
    """A hash of the parts' code and settings.

    A plugin that is being written, or a class in a notebook, changes without a new version.
    """
    words: list[str] = []
    for part in parts:
        words += _describe(part.__getstate__(), {}, objects=True)
        for cls in type(part).__mro__:
            if issubclass(cls, Part):
                words += _describe(vars(cls), {}, objects=False)
    return key_of(words)


def _describe(value: Any, seen: dict[int, Any], *, objects: bool) -> Iterator[str]:
    """Words that change when a value does, and hold no address or path."""
    if value is None or isinstance(value, str | bytes | int | float | np.number | Parameter):
        yield repr(value)
    elif isinstance(value, frozenset | set):
        yield from sorted(w for item in value for w in _describe(item, seen, objects=objects))
    elif isinstance(value, tuple) or id(value) not in seen:
        seen[id(value)] = value  # kept alive, so that nothing else gets its address
        for item in _contents(value, objects):
            yield from _describe(item, seen, objects=objects)


def _contents(value: Any, objects: bool) -> Iterable[Any]:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, np.ndarray):
        return [value.tolist()]
    if isinstance(value, Mapping):
        names = [name for name in value if not str(name).startswith(("__", "_abc"))]
        return [(str(name), value[name]) for name in sorted(names, key=str)]
    if isinstance(value, staticmethod | classmethod | property):
        return [value.fget if isinstance(value, property) else value.__func__]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if inspect.isfunction(value):
        return value.__code__, value.__defaults__, _reads(value)
    if objects and not isinstance(value, type | ModuleType | Part):
        return [object.__getstate__(value)] if hasattr(value, "__dict__") else []
    return []


def _reads(function: Any) -> dict[str, Any]:
    """The constants and helpers of its own module that a function uses."""
    used = inspect.getclosurevars(function)
    return {
        name: value
        for name, value in {**used.globals, **used.nonlocals}.items()
        if not inspect.isfunction(value) or value.__module__ == function.__module__
    }
