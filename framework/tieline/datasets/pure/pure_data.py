"""A pure compound's vapour pressures and saturated liquid densities."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.engine.memory import Array

_LARGEST = {"T": 1e4, "P": 1e9, "rho_liquid": 2e5}
_UNITS = {"T": "K", "P": "Pa", "rho_liquid": "mol/m3"}


@attrs.frozen(init=False, eq=False)
class PureData:
    """Points on a saturation curve. Each has a pressure, a liquid density or both.

    Attributes:
        T: Temperatures in K.
        P: Vapour pressures in Pa, NaN where there is none.
        rho_liquid: Saturated liquid densities in mol/m3, NaN where there is none.
        source: Where the values are from.
        estimate: Whether any of them is estimated, and not measured or correlated.
    """

    T: Array
    P: Array
    rho_liquid: Array
    source: str
    estimate: bool

    def __init__(
        self,
        T: ArrayLike,
        P: ArrayLike | None = None,
        rho_liquid: ArrayLike | None = None,
        *,
        source: str = "given data",
        estimate: bool = False,
    ) -> None:
        temperatures = _column("T", T, None)
        pressures = _column("P", P, len(temperatures))
        densities = _column("rho_liquid", rho_liquid, len(temperatures))
        empty = np.isnan(temperatures) | (np.isnan(pressures) & np.isnan(densities))
        if empty.any():
            raise InputError(
                f"Point {empty.argmax() + 1} needs a temperature, and a vapour pressure or a "
                "liquid density."
            )
        self.__attrs_init__(temperatures, pressures, densities, source, estimate)

    def __len__(self) -> int:
        return len(self.T)

    @property
    def T_range(self) -> tuple[float, float]:
        """The least and the greatest temperature."""
        return float(self.T.min()), float(self.T.max())

    def between(self, lower: float, upper: float) -> "PureData":
        """The points within these temperatures."""
        kept = (lower <= self.T) & (self.T <= upper)
        if not kept.any():
            raise InputError(
                f"No point of {self.source} lies between {lower:g} and {upper:g} K. "
                f"They span {self.T.min():g} to {self.T.max():g} K."
            )
        columns = self.T[kept], self.P[kept], self.rho_liquid[kept]
        return PureData(*columns, source=self.source, estimate=self.estimate)


def checked_range(T_range: Any) -> tuple[float, float]:
    """A user's pair of temperatures."""
    try:
        lower, upper = map(float, T_range)
    except (TypeError, ValueError):
        lower = upper = math.nan
    if isinstance(T_range, str) or not 0 < lower < upper < math.inf:
        raise InputError(f"T_range must be two rising temperatures in K, not {T_range!r}.")
    return lower, upper


def _column(name: str, values: ArrayLike | None, size: int | None) -> Array:
    try:
        column = np.full(size or 0, np.nan) if values is None else np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, not {values!r}.") from None
    if column.ndim != 1 or not len(column) or len(column) != (size or len(column)):
        wanted = f"{size} values, one for each T" if size else "one or more values in a row"
        raise InputError(f"{name} must have {wanted}, but has the shape {column.shape}.")
    wrong = (column <= 0) | (column > _LARGEST[name])
    if wrong.any():
        raise InputError(
            f"{name} of point {wrong.argmax() + 1} must be above 0 and at most "
            f"{_LARGEST[name]:g} {_UNITS[name]}, not {column[wrong][0]:g}."
        )
    column.flags.writeable = False
    return column
