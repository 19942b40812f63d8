"""A pure fluid's saturation, densities and critical point, with their slopes by its numbers.

Each calculation fills rows of a logarithm and its derivatives by the `varied` numbers at `places`.
A row is NaN where the model has no such state.
"""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import fill
from tieline.engine.memory import Array, Vector, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    MU,
    MU_CHANGE,
    SLOPE,
    VAPOR,
    Z_CHANGE,
    Fluid,
    Z,
    find_packing,
    open_fluid,
    pressure,
    set_composition,
    set_temperature,
    tangent,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.equilibrium.phase.loops import (
    PRESSURE,
    RHO_LIQUID,
    RHO_VAPOR,
    loop_temperature,
    saturate,
    unstable_packing,
)
from tieline.kernels.helmholtz_kernels import PARAMETERS

_BY_LN_T, _BY_DENSITY = -1, -2
_VALUE, _FIRST, _SECOND = range(3)
_SPACING = 2e-3  # of the density, between the points of a difference formula
_MAX_ITERATIONS = 30


@compiled
def _tangent_by(fluid: Fluid, rho: float, place: int, out: Vector) -> None:
    size = int(fluid.handle[PARAMETERS])
    direction = vector(size)
    fill(direction, 0.0, size)
    direction[place] = 1.0
    tangent(fluid, rho, direction, out)


@entry
def saturation_slopes(
    model: Array, T: Array, count: int, places: Array, varied: int, out: Array
) -> None:
    """Two rows for each T: ln P, and then ln rho_liquid."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    table, x, found = rows(data(out), 1 + varied), vector(1), vector(3)
    stiffness, liquid, vapor = vector(MU), vector(MU_CHANGE + 1), vector(MU_CHANGE + 1)
    x[0] = 1.0
    for k in range(count):
        ln_P, ln_rho = table[2 * k], table[2 * k + 1]
        set_temperature(fluid, data(T)[k])
        if saturate(fluid, x, found) != SOLVED:
            fill(ln_P, math.nan, 2 * (1 + varied))
            continue
        ideal = found[PRESSURE] / (R * data(T)[k])
        Z_liquid, Z_vapor = ideal / found[RHO_LIQUID], ideal / found[RHO_VAPOR]
        ln_P[0], ln_rho[0] = math.log(found[PRESSURE]), math.log(found[RHO_LIQUID])
        pressure(fluid, found[RHO_LIQUID], stiffness)
        for j in range(varied):
            _tangent_by(fluid, found[RHO_LIQUID], int(data(places)[j]), liquid)
            _tangent_by(fluid, found[RHO_VAPOR], int(data(places)[j]), vapor)
            # A + Pv stays equal in both phases, and a pure fluid's a is mu - Z + 1.
            gap = (liquid[MU_CHANGE] - liquid[Z_CHANGE]) - (vapor[MU_CHANGE] - vapor[Z_CHANGE])
            ln_P[1 + j] = gap / (Z_vapor - Z_liquid)
            ln_rho[1 + j] = (Z_liquid * ln_P[1 + j] - liquid[Z_CHANGE]) / stiffness[SLOPE]


@entry
def density_slopes(
    model: Array, states: Array, count: int, places: Array, varied: int, out: Array
) -> None:
    """A row for each state of T, P and a measured density: ln rho of the root nearer to that.

    The root may be metastable, so that the objective does not jump with the vapour pressure.
    """
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    x, stiffness, change = vector(1), vector(MU), vector(MU_CHANGE + 1)
    x[0] = 1.0
    for k in range(count):
        state, row = rows(data(states), 3)[k], rows(data(out), 1 + varied)[k]
        T, P, measured = state[0], state[1], state[2]
        set_temperature(fluid, T)
        b = set_composition(fluid, x)
        liquid = find_packing(fluid, b, P, LIQUID, EXACT) / b
        vapor = find_packing(fluid, b, P, VAPOR, EXACT) / b
        rho = vapor if math.isnan(liquid) or measured**2 < liquid * vapor else liquid
        row[0] = math.log(rho)
        pressure(fluid, rho, stiffness)
        for j in range(varied):
            _tangent_by(fluid, rho, int(data(places)[j]), change)
            row[1 + j] = -change[Z_CHANGE] / stiffness[SLOPE]


@compiled
def _pressure_change(fluid: Fluid, rho: float, by: int, out: Vector) -> None:
    """The change of P/RT with a number, ln T or rho, and two derivatives of that by rho.

    The kernels stop at the change itself, so the derivatives are five-point differences.
    """
    kernel, at, step = vector(thermal_size(1)), vector(5), _SPACING * rho
    for k in range(5):
        near = rho + (k - 2) * step
        if by == _BY_DENSITY:
            pressure(fluid, near, kernel)
        elif by == _BY_LN_T:
            thermal(fluid, near, kernel)
        else:
            _tangent_by(fluid, near, by, kernel)
        at[k] = kernel[SLOPE] if by == _BY_DENSITY else near * kernel[Z_CHANGE]
    out[_VALUE] = at[2]
    out[_FIRST] = (8.0 * (at[3] - at[1]) - (at[4] - at[0])) / (12.0 * step)
    out[_SECOND] = (16.0 * (at[3] + at[1]) - (at[4] + at[0]) - 30.0 * at[2]) / (12.0 * step**2)


@compiled
def _restore_flatness(
    by_density: Vector, by_ln_T: Vector, slope: float, curvature: float
) -> tuple[float, float]:
    """The changes of ln T and rho that undo a slope and a curvature of the isotherm."""
    determinant = by_ln_T[_FIRST] * by_density[_SECOND] - by_ln_T[_SECOND] * by_density[_FIRST]
    ln_T = (curvature * by_density[_FIRST] - slope * by_density[_SECOND]) / determinant
    return ln_T, (slope * by_ln_T[_SECOND] - curvature * by_ln_T[_FIRST]) / determinant


@entry
def critical_slopes(model: Array, places: Array, varied: int, out: Array) -> None:
    """Three rows: ln Tc, ln Pc and ln rho_c. The handle must have the kernel THERMAL."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    table, x, kernel = rows(data(out), 1 + varied), vector(1), vector(MU)
    by_density, by_ln_T, by_number = vector(3), vector(3), vector(3)
    x[0] = 1.0
    T = loop_temperature(fluid, x)
    set_temperature(fluid, T)
    b = set_composition(fluid, x)
    rho, converged = unstable_packing(fluid, b) / b, False
    for _ in range(_MAX_ITERATIONS):
        _pressure_change(fluid, rho, _BY_DENSITY, by_density)
        _pressure_change(fluid, rho, _BY_LN_T, by_ln_T)
        if converged:
            break
        d_ln_T, d_rho = _restore_flatness(
            by_density, by_ln_T, by_density[_VALUE], by_density[_FIRST]
        )
        T, rho = T * math.exp(d_ln_T), rho + d_rho
        converged = abs(d_ln_T) + abs(d_rho / rho) < 1e-8
        set_temperature(fluid, T)
        set_composition(fluid, x)
    if not converged:
        fill(table[0], math.nan, 3 * (1 + varied))
        return
    pressure(fluid, rho, kernel)
    ln_T, ln_P, ln_rho, P_over_RT = table[0], table[1], table[2], rho * kernel[Z]
    ln_T[0], ln_P[0], ln_rho[0] = math.log(T), math.log(P_over_RT * R * T), math.log(rho)
    for j in range(varied):
        _pressure_change(fluid, rho, int(data(places)[j]), by_number)
        d_ln_T, d_rho = _restore_flatness(
            by_density, by_ln_T, by_number[_FIRST], by_number[_SECOND]
        )
        ln_T[1 + j], ln_rho[1 + j] = d_ln_T, d_rho / rho
        ln_P[1 + j] = d_ln_T + (by_number[_VALUE] + by_ln_T[_VALUE] * d_ln_T) / P_over_RT
