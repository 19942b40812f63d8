"""A caller's numbers as an array in SI units, where NumPy alone would drop a unit or a mask."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import InputError

_PLAIN = (float, int, np.float64)
_DIFFERENCES = ("u_", "tolerance")


def si_array(name: str, value: Any, unit: str = "", *, gaps: bool = False) -> NDArray[np.float64]:
    """Floats in `unit`, which is written as in `m3/mol`. It may be the caller's own array.

    A quantity of pint, astropy or unyt is converted. A masked number is NaN if there may be `gaps`.
    """
    try:
        array = np.asarray(without_unit(name, value, unit, gaps=gaps))
        if value is not None and array.dtype.kind in "iufO":
            return array.astype(np.float64, copy=False)
    except InputError:
        raise
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a number or an array of numbers, not {value!r}.")


def si_number(name: str, value: Any, unit: str = "") -> float:
    """One float in `unit`."""
    array = si_array(name, value, unit)
    if array.ndim:
        raise InputError(f"{name} must be one number here, not an array of shape {array.shape}.")
    return float(array)


def without_unit(name: str, value: Any, unit: str = "", *, gaps: bool = False) -> Any:
    """The value with its quantities converted and its masks resolved, and otherwise unchecked."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ma.MaskedArray):
        if np.ma.is_masked(value) and not gaps:
            raise InputError(f"{name} has masked values. Leave those points out.")
        bare = np.array(without_unit(name, value.data, unit), float)
        return np.where(np.ma.getmaskarray(value), np.nan, bare)
    if hasattr(value, "to") and (hasattr(value, "units") or hasattr(value, "unit")):
        return without_unit(name, _converted(name, value, unit), gaps=gaps)
    if isinstance(label := getattr(value, "units", None), str) and label not in (unit, ""):
        raise InputError(f"{name} is labelled {label!r}. Give it as plain numbers{_in(unit)}.")
    of_objects = getattr(getattr(value, "dtype", None), "kind", "") == "O"
    if isinstance(value, list | tuple) or (of_objects and value.ndim):
        return [without_unit(name, item, unit, gaps=gaps) for item in value]
    return value


def _converted(name: str, quantity: Any, unit: str) -> Any:
    try:
        if name.startswith(_DIFFERENCES):  # pint's °C refuses to be one
            quantity = quantity * 1.0
        converted = quantity.to(re.sub(r"(?<=[a-z])(\d)", r"**\1", unit))
    except Exception as error:  # each library has errors of its own
        raise InputError(f"{name} must be a number{_in(unit)}: {error}") from None
    return converted.magnitude if hasattr(converted, "magnitude") else converted.value


def _in(unit: str) -> str:
    return f" in {unit}" if unit else " without a unit"
