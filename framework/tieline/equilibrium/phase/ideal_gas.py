"""A model's ideal gas, as a table that compiled code reads.

The part gives only heat capacities, in plain Python. On each of some segments of temperature,
cp/T is interpolated by a polynomial, to about eleven digits where cp is smooth. Then h and s are
exact integrals, so the three agree with each other whatever the part computes.

The table holds each component's coldest and hottest physical temperature, then for each segment
and component a row: h and s at the segment's middle, and the polynomial in T/middle - 1.
"""

import math

import attrs
import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, PluginError
from tieline.common.gas_constant import R
from tieline.compounds.constant import Constant
from tieline.core.interfaces import IdealGas
from tieline.core.model import Model, remembered
from tieline.engine.memory import Array, Vector, after, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import positive
from tieline.equilibrium.companions import companion_of
from tieline.equilibrium.phase.loops import T_MAX, T_MIN
from tieline.equilibrium.validity_checks import Ranges
from tieline.parameters.validity import Validity

REFERENCE_T, REFERENCE_P = 298.15, 101325.0
"""Where h and s of each pure ideal gas are zero."""

H, S, CP, GAS_PROPERTIES = range(4)

_SEGMENTS, _TERMS = 96, 8
_WIDTH = math.log(T_MAX / T_MIN) / _SEGMENTS
_POLYNOMIAL = 2
_ROW = _POLYNOMIAL + _TERMS


@compiled
def gas_at(table: Vector, n: int, T: float, x: Vector, out: Vector) -> None:
    """H, S and CP of the unmixed components at REFERENCE_P, in J/mol and J/(mol K)."""
    place = math.log(T / T_MIN) / _WIDTH
    segment = min(int(place), _SEGMENTS - 1) if place > 0.0 else 0
    own, mean = rows(after(table, 2 * n + segment * n * _ROW), _ROW), vector(_ROW)
    for column in range(_ROW):
        mean[column] = 0.0
        for i in range(n):
            mean[column] += x[i] * own[i][column] if x[i] > 0.0 else 0.0
    middle = T_MIN * math.exp((segment + 0.5) * _WIDTH)
    u, power = T / middle - 1.0, 1.0
    out[H], out[S], out[CP] = mean[H], mean[S], 0.0
    for k in range(_TERMS):
        term = mean[_POLYNOMIAL + k] * power
        out[CP] += term * (1.0 + u)
        out[S] += term * u / (k + 1)
        out[H] += term * u * middle * (1.0 / (k + 1) + u / (k + 2))
        power *= u


@compiled
def coldest_gas(table: Vector, n: int, x: Vector) -> float:
    """Below it, a component's heat capacity is not physical."""
    T = T_MIN
    for i in range(n):
        T = max(T, table[i]) if x[i] > 0.0 else T
    return T


@compiled
def hottest_gas(table: Vector, n: int, x: Vector) -> float:
    """Above it, a component's heat capacity is not physical."""
    T = T_MAX
    for i in range(n):
        T = min(T, table[n + i]) if x[i] > 0.0 else T
    return T


@entry
def _pure_gases(table: Array, n: int, T: Array, out: Array) -> None:
    x, results = vector(n), rows(data(out), GAS_PROPERTIES)
    for point in range(len(T)):
        for i in range(n):
            for j in range(n):
                x[j] = i == j
            gas_at(data(table), n, T[point], x, results[point * n + i])


@attrs.frozen(eq=False)
class HeatCapacities:
    """The ideal gas of a model.

    Attributes:
        constants: For each component, the values in use, with their sources.
        ranges: The temperatures over which they hold.
    """

    constants: tuple[dict[str, Constant], ...]
    ranges: Ranges = attrs.field(repr=False)
    table: Array = attrs.field(repr=False)

    def cp(self, T: ArrayLike) -> Array:
        """Each component's heat capacity in J/(mol K), along a new last axis."""
        T, n = positive("T", T), len(self.constants)
        self.ranges.require(T, np.ones(n), "heat capacity")
        return _evaluated(self.table, n, T)[..., CP]


def ideal_gas(model: Model) -> HeatCapacities:
    """The heat capacities behind a model's h, s and cp. The first call looks them up."""
    return remembered(model, _tabulated)


def _evaluated(table: Array, n: int, T: Array) -> Array:
    out = np.empty((*T.shape, n, GAS_PROPERTIES))
    _pure_gases(table, n, T.ravel(), out.ravel())
    return out


def _tabulated(model: Model) -> HeatCapacities:
    n, names = len(model.components), [component.name for component in model.components]
    part, values = companion_of(model, IdealGas, range(n))  # type: ignore[type-abstract]
    p = values.at(REFERENCE_T)
    part.check(p, names)
    middles = T_MIN * np.exp((np.arange(_SEGMENTS) + 0.5) * _WIDTH)
    start, end = np.expm1([-_WIDTH / 2, _WIDTH / 2])
    nodes = start + (end - start) * np.sin(np.linspace(0, np.pi / 2, _TERMS)) ** 2
    T = np.outer(middles, 1 + nodes)
    with np.errstate(all="ignore"):
        cp = np.array([part.heat_capacity(float(one), p) for one in T.flat], float)
    if cp.shape != (T.size, n):
        raise PluginError(f"heat_capacity of {part.name!r} must give one number a component.")
    limits = np.array([_physical_range(T.ravel(), cp[:, i], names[i]) for i in range(n)])

    # Axes: term, segment, component. What is not finite lies outside the physical range.
    samples = np.where(np.isfinite(cp), cp, 0.0).reshape(_SEGMENTS, _TERMS, n).transpose(1, 0, 2)
    samples = (samples / (1 + nodes[:, None, None])).reshape(_TERMS, -1)
    terms = np.linalg.solve(polynomial.polyvander(nodes, _TERMS - 1), samples)
    terms = terms.reshape(_TERMS, _SEGMENTS, n)
    padding = np.zeros((1, _SEGMENTS, n))
    heats = (np.vstack([terms, padding]) + np.vstack([padding, terms])) * middles[:, None]
    body = np.stack([_at_middles(heats, start, end), _at_middles(terms, start, end), *terms], -1)
    table = np.concatenate([limits.T.ravel(), body.ravel()])
    body[..., :_POLYNOMIAL] -= _evaluated(table, n, np.array(REFERENCE_T))[:, :_POLYNOMIAL]
    table[2 * n :] = body.ravel()
    ranges = [*part.validity(p, names), *map(_physical_validity, range(n), names, limits)]
    return HeatCapacities(values.constants, Ranges(ranges), table)


def _at_middles(terms: Array, start: float, end: float) -> Array:
    """The integral of a piecewise polynomial at each middle, counted outward from room temperature.

    So a polynomial that runs wild far away costs no digits nearby.
    """
    integral = polynomial.polyint(terms)
    at_starts, at_ends = (np.asarray(polynomial.polyval(at, integral)) for at in (start, end))
    steps = at_ends[:-1] - at_starts[1:]
    origin = int(math.log(REFERENCE_T / T_MIN) / _WIDTH)
    below, above = -steps[:origin][::-1].cumsum(axis=0)[::-1], steps[origin:].cumsum(axis=0)
    return np.vstack([below, np.zeros_like(steps[:1]), above])


def _physical_range(T: Array, cp: Array, name: str) -> tuple[float, float]:
    """The temperatures around REFERENCE_T at which cv is positive."""
    here = int(np.searchsorted(T, REFERENCE_T))
    wrong = np.flatnonzero(~((cp > R) & np.isfinite(cp)))
    if not cp[here] > 2.4 * R:  # a monatomic gas has 2.5 R
        raise InputError(
            f"The ideal-gas heat capacity of {name} is {cp[here]:.4g} at {T[here]:.0f} K, which is "
            "less than any gas has. It must be in J/(mol K)."
        )
    coldest, hottest = wrong[wrong < here].max(initial=-1), wrong[wrong > here].min(initial=len(T))
    return float(T[coldest + 1]), float(T[hottest - 1])


def _physical_validity(index: int, name: str, limits: Array) -> Validity:
    reason = (
        f"The ideal-gas heat capacity of {name} is physical only from {limits[0]:.4g} to "
        f"{limits[1]:.5g} K."
    )
    return Validity(index, float(limits[0]), float(limits[1]), reason, binding=True)
