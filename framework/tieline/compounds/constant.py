"""The record of a value with its source."""

import math
import numbers
from collections.abc import Mapping
from typing import Any, Final, NoReturn

import attrs
import numpy as np

from tieline.common.errors import InputError

GIVEN: Final = "given"

_LONGEST_SHOWN_VECTOR = 8


class FrozenMapping(dict[str, float]):
    """A dict that can be hashed and cannot be changed, such as a compound's counts of groups."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMapping, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This mapping is read-only. Change a copy: dict(mapping).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


def _frozen(value: Any) -> Any:
    def plain(item: Any) -> Any:
        return float(item) if isinstance(item, numbers.Real) else item

    if isinstance(value, Mapping):  # sorted, so that equal mappings give the same trace
        return FrozenMapping({key: plain(value[key]) for key in sorted(value, key=str)})
    if isinstance(value, list | tuple) or (type(value) is np.ndarray and value.ndim):
        return tuple(map(plain, value))
    return value


@attrs.frozen
class Constant:
    """A value in SI units, where it came from, and whether it is an estimate.

    The value is a number, a choice such as `"2B"`, a vector, or a mapping from names to numbers.
    """

    value: Any = attrs.field(converter=_frozen)
    source: str = GIVEN
    estimate: bool = False


def check_collection(subject: str, value: Mapping[Any, Any] | tuple[Any, ...]) -> None:
    """Refuse a constant's vector or mapping unless it holds finite numbers, under names."""
    if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
        raise InputError(f"The keys of {subject} must be names, not {list(value)}.")
    for number in value.values() if isinstance(value, Mapping) else value:
        if not (isinstance(number, float) and math.isfinite(number)):
            raise InputError(f"{subject} must hold finite numbers, not {number!r}.")


def shown_value(value: Any) -> str:
    """A constant's value on one line."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key}: {number:.7g}' for key, number in value.items())}}}"
    if isinstance(value, list | tuple):
        rest = [f"... {len(value)} in all"] * (len(value) > _LONGEST_SHOWN_VECTOR)
        return f"({', '.join([*map(shown_value, value[:_LONGEST_SHOWN_VECTOR]), *rest])})"
    return value if isinstance(value, str) else f"{value:.7g}"
