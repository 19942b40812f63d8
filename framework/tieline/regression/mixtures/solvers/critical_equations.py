"""The equations of a critical state: Newton's method on them, and their changes.

With the densities rho_i (1 + s v_i), a critical state has a direction v in which no chemical
potential changes with s, and the Helmholtz energy has no third derivative (Heidemann and Khalil,
AIChE J. 26 (1980) 769). The derivatives by s are five-point differences of the exact potentials.
The same stencil on their exact slopes gives the exact Jacobian of those equations.

A state is a phase's row, then v, then T. Its unknowns are v, ln(rho), ln T and ln(rho_1).
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import (
    copy,
    dot,
    fill,
    largest_size,
    normalise,
    solve_definite,
    solve_general,
)
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    MU,
    MU_CHANGE,
    Z_CHANGE,
    Fluid,
    Z,
    hessian,
    hessian_of,
    hessian_size,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.regression.mixtures.solvers.coexistence_derivatives import tangent_by
from tieline.regression.mixtures.solvers.phase_equations import place_phase
from tieline.regression.mixtures.solvers.rows import (
    P,
    Row,
    T,
    X,
    vector_of,
)

_SPACING = 3e-3
_FIRST = (1 / 12, -8 / 12, 0.0, 8 / 12, -1 / 12)
_SECOND = (-1 / 12, 16 / 12, -30 / 12, 16 / 12, -1 / 12)

# After a column for each v_i come these, and then one for each variable of the fit.
_BY_DENSITY, _BY_T, _BY_FIRST, _VALUE, _BY_VARIABLES = range(5)
# After a row for each potential come these.
_CUBIC, _LENGTH, _PRESSURE, _ROWS = range(4)

HOLD_X, HOLD_T, HOLD_P = range(3)

_ITERATIONS, _LAST_STEP = 40, 1e-7
_LARGEST_IN_T, _LARGEST_IN_ODDS, _LARGEST_IN_DENSITY = 0.08, 0.6, 0.2  # steps, of logarithms
_FLAT = 1e-5  # the eigenvalue that counts as zero


class Search(NamedTuple):
    """`held` is one of HOLD_X, HOLD_T and HOLD_P."""

    fluid: Fluid
    row: Row
    held: int


@compiled
def critical_size(n: int) -> int:
    return PHASE + 2 * n + 1


@compiled
def _slopes_at(search: Search, state: Vector, s: float, size: int, slopes: Matrix) -> None:
    """The n residual potentials at s, and then P / (rho R T), in the columns of the equations."""
    fluid, n = search.fluid, search.fluid.n
    v, x = after(state, PHASE + n), vector(n)
    out, change = vector(hessian_size(n)), vector(thermal_size(n))
    for i in range(n):
        x[i] = state[PHASE + i] * (1.0 + s * v[i]) if state[PHASE + i] > 0.0 else 0.0
    rho = state[DENSITY] * normalise(x, n)
    set_composition(fluid, x)
    hessian(fluid, rho, out)
    H = hessian_of(out, n)
    for i in range(n + 1):
        own = after(slopes[i], n)
        own[_BY_DENSITY], own[_VALUE] = 0.0, out[MU + i] if i < n else out[Z]
        for j in range(n):
            by_ln_rho = x[j] * (H[i][j] if i < n else 1.0 + dot(H[j], x, n))
            slopes[i][j] = by_ln_rho * s / (1.0 + s * v[j]) if x[j] > 0.0 else 0.0
            own[_BY_DENSITY] += by_ln_rho
            if j == 0:
                own[_BY_FIRST] = by_ln_rho
    for column in range(-1, size):
        if column < 0:
            thermal(fluid, rho, change)
            change[Z_CHANGE] += out[Z]
        else:
            tangent_by(fluid, rho, int(search.row.places[column]), change)
        for i in range(n + 1):
            place = n + (_BY_T if column < 0 else _BY_VARIABLES + column)
            slopes[i][place] = change[MU_CHANGE + i if i < n else Z_CHANGE]


@compiled
def _linearise(search: Search, state: Vector, size: int, system: Matrix) -> None:
    """The equations and the pressure, with their slopes by the unknowns and `size` variables."""
    n, width = search.fluid.n, search.fluid.n + _BY_VARIABLES + size
    x, v = after(state, PHASE), after(state, PHASE + n)
    slopes, curvatures, cubic = matrix(n + 1, width), vector(n), system[n + _CUBIC]
    fill(system[0], 0.0, (n + _ROWS) * width)
    fill(curvatures, 0.0, n)
    for node in range(len(_FIRST)):
        _slopes_at(search, state, (node - 2) * _SPACING, size, slopes)
        first, second = _FIRST[node] / _SPACING, _SECOND[node] / _SPACING**2
        for i in range(n):
            curvatures[i] += second * slopes[i][n + _VALUE]
            for column in range(width):
                system[i][column] += first * slopes[i][column]
                cubic[column] += x[i] * v[i] * second * slopes[i][column]
        if node == 2:
            copy(slopes[n], system[n + _PRESSURE], width)
    system[n + _LENGTH][n + _VALUE] = -0.5
    for i in range(n):  # the ideal gas's terms, and those of the factors x_i v_i
        system[i][i] += 1.0
        system[i][n + _VALUE] += v[i]
        cubic[i] += x[i] * (curvatures[i] - 3.0 * v[i] ** 2)
        cubic[n + _VALUE] -= x[i] * v[i] ** 3
        if x[i] > 0.0:
            system[n + _LENGTH][i] = v[i]
            system[n + _LENGTH][n + _VALUE] += v[i] ** 2 / 2.0
    cubic[n + _BY_FIRST] += x[0] * v[0] * (curvatures[0] - v[0] ** 2)


@compiled
def _cancel(search: Search, system: Matrix, column: int, change: Vector) -> None:
    """The change of the unknowns that cancels a column of the equations, and keeps what is held."""
    n, size = search.fluid.n, search.fluid.n + _VALUE
    square = matrix(size, size)
    for equation in range(size):
        copy(system[equation], square[equation], size)
        change[equation] = -system[equation][n + column]
    if search.held != HOLD_P:
        fill(square[n + _PRESSURE], 0.0, size)
        square[n + _PRESSURE][n + (_BY_T if search.held == HOLD_T else _BY_FIRST)] = 1.0
    if search.held != HOLD_P or column == _VALUE:  # a state has its pressure before each step
        change[n + _PRESSURE] = 0.0
    solve_general(square, change, size)


@compiled
def _take_softest_direction(fluid: Fluid, state: Vector) -> float:
    """Set v by inverse iteration. Returns the shift that made the scaled Hessian definite."""
    n, x, v = fluid.n, after(state, PHASE), after(state, PHASE + fluid.n)
    out, shifted, shift = vector(hessian_size(n)), matrix(n, n), _FLAT
    set_composition(fluid, x)
    hessian(fluid, state[DENSITY], out)
    for i in range(n):
        v[i] = math.sqrt(x[i]) * (1.0 + i)
    iterations = 0
    while iterations < 8 and shift < 1e6:
        for i in range(n):
            for j in range(i + 1):
                shifted[i][j] = math.sqrt(x[i] * x[j]) * hessian_of(out, n)[i][j]
            shifted[i][i] += 1.0 + shift
        if solve_definite(shifted, v, n):
            iterations += 1
        else:
            shift = max(2.0 * shift, 0.02)
    for i in range(n):
        v[i] = v[i] / math.sqrt(x[i]) if x[i] > 0.0 else 0.0
    length = math.sqrt(dot(v, v, n))
    for i in range(n):
        v[i] /= length
    return shift


@compiled
def _take_step(search: Search, state: Vector, step: Vector) -> float:
    """As much of it as is safe. Returns by what factor it was too long, or one."""
    n, x, at = search.fluid.n, after(state, PHASE), critical_size(search.fluid.n) - 1
    ln_rho, ln_T, odds = step[n + _BY_DENSITY], step[n + _BY_T], step[n + _BY_FIRST]
    room = min(_LARGEST_IN_DENSITY, 0.2 * (1.0 / state[PACKING] - 1.0))
    excess = max(
        abs(ln_T) / _LARGEST_IN_T,
        abs(odds) / _LARGEST_IN_ODDS,
        abs(ln_rho + x[0] * odds) / room * (search.held != HOLD_P),
        largest_size(step, n) * 2.0,
        1.0,
    )
    for i in range(n):
        state[PHASE + n + i] += step[i] / excess
    if search.held != HOLD_T:
        state[at] *= math.exp(ln_T / excess)
    if search.held != HOLD_X:
        x[0] *= math.exp(odds / excess)
    state[DENSITY] *= math.exp(ln_rho / excess) * normalise(x, n)
    return excess


@compiled
def converge_critical(search: Search, state: Vector) -> float:
    """Newton's method from a composition, a packing and T. Returns the pressure, or NaN."""
    fluid, n, wanted = search.fluid, search.fluid.n, search.row.asked[P]
    x, at = after(state, PHASE), critical_size(n) - 1
    system, step = matrix(n + _ROWS, n + _BY_VARIABLES), vector(n + _VALUE)
    spare = vector(critical_size(n))
    set_temperature(fluid, state[at])
    state[DENSITY] = state[PACKING] / set_composition(fluid, x)
    last_step, excess = math.inf, math.inf
    for _ in range(_ITERATIONS):
        set_temperature(fluid, state[at])
        if search.held == HOLD_P:
            place_phase(fluid, x, wanted, LIQUID, state)
        state[PACKING] = state[DENSITY] * set_composition(fluid, x)
        if not 0.01 < state[PACKING] < 0.98:
            break
        if excess > 1.0:  # a shortened step leaves v behind
            _take_softest_direction(fluid, state)
        _linearise(search, state, 0, system)
        if last_step < _LAST_STEP:
            copy(state, spare, critical_size(n))
            pressure = system[n + _PRESSURE][n + _VALUE] * state[DENSITY] * R * state[at]
            if pressure > 0.0 and _take_softest_direction(fluid, spare) == _FLAT:
                return wanted if search.held == HOLD_P else pressure
            break
        _cancel(search, system, _VALUE, step)
        if largest_size(step, n + _VALUE) == math.inf:
            break
        last_step = largest_size(after(step, n), _VALUE)
        excess = _take_step(search, state, step)
    return math.nan


@compiled
def write_critical(search: Search, state: Vector, pressure: float) -> None:
    row, n = search.row, search.fluid.n
    system, change = matrix(n + _ROWS, n + _BY_VARIABLES + row.size), vector(n + _VALUE)
    x, by_pressure = after(state, PHASE), system[n + _PRESSURE]
    row.calculated[T], row.calculated[P] = state[critical_size(n) - 1], pressure
    copy(x, vector_of(row.calculated, X, n), n)
    set_temperature(search.fluid, row.calculated[T])
    _linearise(search, state, row.size, system)
    for column in range(row.size):
        changed = row.changes[column]
        _cancel(search, system, _BY_VARIABLES + column, change)
        total = dot(by_pressure, change, n + _VALUE) + by_pressure[n + _BY_VARIABLES + column]
        changed[P] = total * state[DENSITY] * R * row.calculated[T] * (search.held != HOLD_P)
        changed[T] = row.calculated[T] * change[n + _BY_T]
        for i in range(n):
            vector_of(changed, X, n)[i] = x[i] * ((i == 0) - x[0]) * change[n + _BY_FIRST]
