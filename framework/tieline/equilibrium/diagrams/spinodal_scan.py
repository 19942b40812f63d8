"""Finds the states of a binary, at one T or P, that must split; it needs no curve to lead there.

Every two-phase region holds a spinodal. The margin of local stability is smooth in composition and
packing, so a coarse grid, with a descent from each of its minima, also finds very small regions.
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Matrix, Vector, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.diagrams.curve_solver import binary_margin
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    ROUGH,
    SLOPE,
    Fluid,
    Z,
    find_packing,
    hessian,
    hessian_of,
    hessian_size,
    open_fluid,
    pressure,
    set_composition,
    set_temperature,
    stable_fugacities,
    temperature,
    workspace_size,
)
from tieline.equilibrium.phase.loops import PRESSURE, saturate, saturate_at_pressure
from tieline.equilibrium.saturation.coexistence import LN_T

# A spot is a state. Its level is P on an isotherm, and T on an isobar. A share is the first
# component's mole fraction, but weighted by size if there is a macromolecule.
MARGIN, LEVEL, X1, _PACKING, _STIFFNESS, SPOT = range(6)
GRID = 20

_PADDING = 1e-3


class Window(NamedTuple):
    """The T or P that is fixed, the two ends of the other's range, and a ratio of sizes."""

    isothermal: bool
    value: float
    densest: float
    thinnest: float
    size_ratio: float


@compiled
def _share(window: Window, x1: float) -> float:
    return window.size_ratio * x1 / (window.size_ratio * x1 + 1.0 - x1)


@compiled
def _enter_column(fluid: Fluid, window: Window, column: float, x: Vector) -> float:
    """Set x, more closely spaced near the pure ends. Returns the packing at the densest level."""
    share = math.sin(0.5 * math.pi * (column + 0.5) / GRID) ** 2
    x[0] = share / (share + window.size_ratio * (1.0 - share))
    x[1] = 1.0 - x[0]
    set_temperature(fluid, window.value if window.isothermal else window.densest)
    P = window.densest if window.isothermal else window.value
    return find_packing(fluid, set_composition(fluid, x), P, LIQUID, ROUGH)


@compiled
def _heat(fluid: Fluid, window: Window, x: Vector, packing: float) -> bool:
    """Go to the temperature at which a packing has the isobar's pressure."""
    out = vector(2)
    lower, upper = window.densest * 0.999, window.thinnest
    T, last_T, last_excess = lower, math.nan, math.nan
    for _ in range(40):
        set_temperature(fluid, T)
        rho = packing / set_composition(fluid, x)
        pressure(fluid, rho, out)
        excess = out[Z] * T - window.value / (rho * R)
        if abs(excess) < 1e-9 * T:
            return True
        lower, upper = (T, upper) if excess < 0.0 else (lower, T)
        if upper - lower < 1e-10 * T:
            break
        T, last_T, last_excess = T - excess * (T - last_T) / (excess - last_excess), T, excess
        if not lower < T < upper:
            T = math.sqrt(lower * upper)
    return False


@compiled
def _look(fluid: Fluid, window: Window, x: Vector, packing: float, spot: Vector) -> None:
    out = vector(hessian_size(2))
    spot[MARGIN] = math.inf
    if window.isothermal or _heat(fluid, window, x, packing):
        rho, T = packing / set_composition(fluid, x), temperature(fluid)
        hessian(fluid, rho, out)
        spot[LEVEL] = out[Z] * rho * R * T if window.isothermal else T
        spot[X1], spot[_PACKING], spot[_STIFFNESS] = x[0], packing, out[SLOPE]
        margin = binary_margin(hessian_of(out, 2), x)
        spot[MARGIN] = margin if math.isfinite(margin) else math.inf


@compiled
def _descend(fluid: Fluid, window: Window, column: float, row: float, spot: Vector) -> None:
    """A pattern search from a minimum of the grid, while it may still reach a negative margin."""
    x, trial, step = vector(2), vector(SPOT), 0.5
    for _ in range(60):
        start, highest = (column, row), -math.inf
        for i in range(-1, 2):
            across = min(max(start[0] + i * step, -0.4), GRID - 0.6)
            densest = _enter_column(fluid, window, across, x)
            for j in range(-1, 2):
                up = min(max(start[1] + j * step, 0.0), GRID - 1.0)
                _look(fluid, window, x, densest * (up + 1.0) / GRID, trial)
                highest = max(highest, trial[MARGIN])
                if trial[MARGIN] < spot[MARGIN]:
                    column, row = across, up
                    copy(trial, spot, SPOT)
        if (column, row) == start:
            if step < 1e-3 or abs(spot[MARGIN]) > 3.0 * (highest - spot[MARGIN]):
                return
            step /= 2.0


@compiled
def _is_minimum(spots: Matrix, column: int, row: int) -> bool:
    margin = spots[column * GRID + row][MARGIN]
    for i in range(max(column - 1, 0), min(column + 2, GRID)):
        for j in range(max(row - 1, 0), min(row + 2, GRID)):
            if spots[i * GRID + j][MARGIN] < margin:
                return False
    return margin < 0.5


@compiled
def _is_covered(window: Window, spot: Vector, outline: Matrix, count: int) -> bool:
    """Whether a spot lies between two neighbouring tie lines, each a level and two x1."""
    for k in range(count - 1):
        a, b = outline[k], outline[k + 1]
        if (a[0] - spot[LEVEL]) * (b[0] - spot[LEVEL]) <= 0.0:
            least, most = min(a[1], a[2], b[1], b[2]), max(a[1], a[2], b[1], b[2])
            share = _share(window, spot[X1])
            if _share(window, least) - _PADDING < share < _share(window, most) + _PADDING:
                return True
    return False


@compiled
def _must_split(fluid: Fluid, window: Window, spot: Vector) -> bool:
    """Whether an unstable spot is on the root of least Gibbs energy.

    One within a van der Waals loop is moved to the level at which both roots are equally good.
    """
    x, out = vector(2), vector(3)
    x[0], x[1] = spot[X1], 1.0 - spot[X1]
    T, P = (window.value, spot[LEVEL]) if window.isothermal else (spot[LEVEL], window.value)
    set_temperature(fluid, T)
    if spot[_STIFFNESS] > 0.0:
        return abs(stable_fugacities(fluid, x, P, out) - spot[_PACKING]) < 1e-4
    if window.isothermal:
        outcome, spot[LEVEL] = saturate(fluid, x, out), out[PRESSURE]
    else:
        outcome, spot[LEVEL] = saturate_at_pressure(fluid, x, P, out), temperature(fluid)
    return outcome == SOLVED and (spot[LEVEL] < window.densest) == window.isothermal


@entry
def scan(model: Array, fixed: int, limits: Array, known: Array, out: Array) -> int:
    """The spots that must split, and lie outside the `known` outline. Returns their number.

    `limits` are the numbers of a `Window`. A row of NaN parts two branches.
    """
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    window = Window(fixed == LN_T, limits[0], limits[1], limits[2], limits[3])
    spots, found, x = matrix(GRID * GRID, SPOT), rows(data(out), SPOT), vector(2)
    outline, corners, count = rows(data(known), 3), len(known) // 3, 0
    for column in range(GRID):
        densest = _enter_column(fluid, window, column, x)
        for row in range(GRID):
            _look(fluid, window, x, densest * (row + 1.0) / GRID, spots[column * GRID + row])
    for column in range(GRID):
        for row in range(GRID):
            spot = found[count]
            copy(spots[column * GRID + row], spot, SPOT)
            lowest = _is_minimum(spots, column, row)
            if lowest and spot[MARGIN] > -1e-3:
                _descend(fluid, window, column, row, spot)
            if window.isothermal:  # the last row is only roughly at the limit
                spot[LEVEL] = min(spot[LEVEL], window.densest * (1.0 - 1e-7))
            else:
                spot[LEVEL] = max(spot[LEVEL], window.densest * (1.0 + 1e-7))
            in_loop = spot[_STIFFNESS] <= 0.0
            if spot[MARGIN] >= 0.0 or not (lowest if in_loop else spot[LEVEL] > 0.0):
                continue
            if (in_loop or not _is_covered(window, spot, outline, corners)) and _must_split(
                fluid, window, spot
            ):
                count += not _is_covered(window, spot, outline, corners)
    return count
