"""Checks a part's class against the rules of its interface, before it is ever called."""

import difflib
import inspect
import re
from collections import Counter

from tieline.common.errors import PluginError
from tieline.core.interfaces import HelmholtzTerm, Part
from tieline.parameters.declaration import Parameter


def checked_part(part: object) -> type[Part]:
    """The class of a part, or a `PluginError` that says which rule of its interface it breaks."""
    if isinstance(part, Part):
        raise PluginError(f"Expected the class {type(part).__name__}, not an instance of it.")
    if not (isinstance(part, type) and issubclass(part, Part) and hasattr(part, "kind")):
        raise PluginError(
            f"{part!r} is not a part: it must extend an interface such as tl.EquationOfState."
        )
    name = getattr(part, "name", None)
    if not (isinstance(name, str) and re.fullmatch(r"[\w.-]+", name)):
        raise PluginError(f"{part.__name__} needs a `name` of letters, digits, '-' and '_'.")
    _check_methods(part)
    _check_attributes(part)
    return part


def _check_methods(part: type[Part]) -> None:
    if missing := sorted(part.__abstractmethods__):
        own = [name for name in vars(part) if not any(hasattr(b, name) for b in part.__bases__)]
        near = [found for name in missing for found in difflib.get_close_matches(name, own, 1, 0.7)]
        hint = f" Is {near[0]!r} misspelt?" if near else ""
        raise PluginError(
            f"{part.__name__} lacks the method {' and '.join(missing)} of its {part.kind}.{hint}"
        )
    for base in part.__mro__[1:]:
        for name in getattr(base, "__abstractmethods__", ()):
            method = inspect.getattr_static(part, name)
            if inspect.isfunction(method):
                expected = list(inspect.signature(getattr(base, name)).parameters)
                try:
                    inspect.signature(method).bind(*expected)
                except TypeError:
                    raise PluginError(
                        f"{part.__name__}.{name} must take ({', '.join(expected)})."
                    ) from None


def _check_attributes(part: type[Part]) -> None:
    title, declared = part.__name__, part.parameters
    if not _is_list_of(Parameter, declared):
        raise PluginError(
            f"{title}.parameters must be a tuple of tl.Parameter. A tuple of one needs a comma."
        )
    for name, count in Counter(parameter.name for parameter in declared).items():
        if count > 1:
            raise PluginError(f"{title} declares the parameter {name!r} twice.")
    for name in ("lacks", "hosts") if issubclass(part, HelmholtzTerm) else ("lacks",):
        if not _is_list_of(str, getattr(part, name)):
            raise PluginError(
                f"{title}.{name} must be a tuple of names. A tuple of one needs a comma."
            )
    for base in part.__mro__[1:]:
        for name, annotation in inspect.get_annotations(base).items():
            if "ClassVar" in str(annotation) and not hasattr(part, name):
                raise PluginError(f"{title} must set `{name}`, as every {base.__name__} does.")
    for name, slot in part.slots().items():
        if not (isinstance(slot.kind, type) and issubclass(slot.kind, Part)):
            raise PluginError(
                f"The slot {title}.{name} needs an interface such as tl.MixingRule, "
                f"not {slot.kind!r}."
            )


def _is_list_of(kind: type, value: object) -> bool:
    return isinstance(value, tuple | list) and all(isinstance(item, kind) for item in value)
