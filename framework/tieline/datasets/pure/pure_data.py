"""A pure compound's vapour pressures, densities and critical point."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.common.si_values import si_number, without_unit
from tieline.engine.memory import Array

_LARGEST = {"T": 1e4, "P": 1e9, "rho": 2e5}
_UNITS = {"T": "K", "P": "Pa", "rho": "mol/m3"}
_SCATTER = 1.5
"""The factor by which two measurements of one vapour pressure cannot differ."""
_LEAST_SLOPE = 1.0
"""Of ln P against ln T. On a saturation curve it is above 3, even for helium."""


@attrs.frozen(init=False, eq=False)
class PureData:
    """Points on a saturation curve, densities of one phase, and the critical point.

    A point on the curve has a pressure, a liquid density or both.

    Attributes:
        T: Temperatures of saturation in K.
        P: Vapour pressures in Pa, NaN where there is none.
        rho_liquid: Saturated liquid densities in mol/m3, NaN where there is none.
        states: A row of T, P and density for each liquid, gas or supercritical state. They are
            given as three arrays, `states=(T, P, rho)`, of which T or P may be one number.
        critical: `(Tc, Pc, rho_c)` with NaN for what is not known, or None. It may be given
            without the density.
        source: Where the values are from.
        estimate: Whether any of them is estimated, and not measured or correlated.
    """

    T: Array
    P: Array
    rho_liquid: Array
    states: Array
    critical: tuple[float, float, float] | None
    source: str
    estimate: bool

    def __init__(
        self,
        T: ArrayLike = (),
        P: ArrayLike | None = None,
        rho_liquid: ArrayLike | None = None,
        *,
        states: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
        critical: tuple[float | None, ...] | None = None,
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
        if not could_be_saturated(temperatures, pressures):
            raise InputError(
                "These pressures do not rise with T along one curve, so they are no vapour "
                "pressures. Densities of one phase are given as states=(T, P, rho)."
            )
        columns = temperatures, pressures, densities
        self.__attrs_init__(*columns, _states(states), _critical(critical), source, estimate)
        if not len(self):
            raise InputError("T must have one or more values, or there must be other points.")

    def __len__(self) -> int:
        return len(self.T) + len(self.states) + (self.critical is not None)

    @property
    def T_range(self) -> tuple[float, float]:
        """The least and the greatest temperature. That of the critical point counts if alone."""
        T = np.concatenate([self.T, self.states[:, 0]]).tolist() or (self.critical or ())[:1]
        return min(T), max(T)

    def between(self, lower: float, upper: float) -> "PureData":
        """The points within these temperatures, and the critical point."""
        lower, upper = si_number("lower", lower, "K"), si_number("upper", upper, "K")
        on_curve, off_curve = ((lower <= T) & (T <= upper) for T in (self.T, self.states[:, 0]))
        if not (on_curve.any() or off_curve.any()):
            first, last = self.T_range
            raise InputError(
                f"No point of {self.source} lies between {lower:g} and {upper:g} K. "
                f"They span {first:g} to {last:g} K."
            )
        return self.select(np.flatnonzero(on_curve), np.flatnonzero(off_curve))

    def select(self, on_curve: ArrayLike, states: ArrayLike) -> "PureData":
        """The points of the curve and the states with these indices, and the critical point."""
        rows = np.asarray(on_curve, int)
        return self.replace(
            T=self.T[rows],
            P=self.P[rows],
            rho_liquid=self.rho_liquid[rows],
            states=tuple(self.states[np.asarray(states, int)].T),
        )

    def replace(self, **changes: Any) -> "PureData":
        """A copy with other values of some arguments, as in `data.replace(critical=(Tc, Pc))`."""
        changes.setdefault("states", tuple(self.states.T))
        return attrs.evolve(self, **changes)


def could_be_saturated(T: Array, P: Array) -> bool:
    """False for pressures that differ at one temperature, or stay the same as it changes."""
    known = ~np.isnan(P)
    order = np.lexsort((P[known], T[known]))
    ln_T, ln_P = np.log(T[known][order]), np.log(P[known][order])
    if ((np.diff(ln_T) < 1e-4) & (abs(np.diff(ln_P)) > math.log(_SCATTER))).any():
        return False
    span = float(np.ptp(ln_T)) if known.any() else 0.0
    return span < 0.01 or float(np.ptp(ln_P)) > _LEAST_SLOPE * span


def checked_range(T_range: Any) -> tuple[float, float]:
    """A user's pair of temperatures."""
    in_kelvin = without_unit("T_range", T_range, "K")
    try:
        lower, upper = map(float, in_kelvin)
    except (TypeError, ValueError):
        lower = upper = math.nan
    if isinstance(T_range, str) or not 0 < lower < upper < math.inf:
        raise InputError(f"T_range must be two rising temperatures in K, not {T_range!r}.")
    return lower, upper


def _states(given: Any) -> Array:
    try:
        named = zip(_UNITS.items(), ((), (), ()) if given is None else given, strict=True)
        T, P, rho = np.broadcast_arrays(
            *(without_unit(n, v, unit, gaps=True) for (n, unit), v in named)
        )
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"states is three arrays of one length, (T, P, rho); not {given!r}."
        ) from None
    table = np.column_stack([_column(*pair, None) for pair in (("T", T), ("P", P), ("rho", rho))])
    if (lacking := np.isnan(table).any(axis=1)).any():
        raise InputError(f"State {lacking.argmax() + 1} needs all of T, P and the density.")
    table.flags.writeable = False
    return table


def _critical(given: Any) -> tuple[float, float, float] | None:
    if given is None:
        return None
    if not isinstance(given, tuple | list | np.ndarray) or len(given) not in (2, 3):
        raise InputError(f"critical is (Tc, Pc) or (Tc, Pc, rho_c), not {given!r}.")
    pairs = zip(("T_c", "P_c", "rho_c"), (*given, None), strict=False)
    Tc, Pc, rho = (float(_column(name, value, 1)[0]) for name, value in pairs)
    return None if np.isnan([Tc, Pc, rho]).all() else (Tc, Pc, rho)


def _column(name: str, values: ArrayLike | None, size: int | None) -> Array:
    quantity = name.partition("_")[0]
    values = without_unit(name, values, _UNITS[quantity], gaps=True)
    try:
        column = np.full(size or 0, np.nan) if values is None else np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, not {values!r}.") from None
    if column.ndim != 1 or size not in (None, len(column)):
        wanted = "its values in a row" if size is None else f"{size} values, one for each T"
        raise InputError(f"{name} must have {wanted}, but has the shape {column.shape}.")
    wrong = (column <= 0) | (column > _LARGEST[quantity])
    if wrong.any():
        raise InputError(
            f"{name} of point {wrong.argmax() + 1} must be above 0 and at most "
            f"{_LARGEST[quantity]:g} {_UNITS[quantity]}, not {column[wrong][0]:g}."
        )
    column.flags.writeable = False
    return column
