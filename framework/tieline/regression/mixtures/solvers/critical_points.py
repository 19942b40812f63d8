"""The critical point nearest to each measured one, with its x, T or P held.

Only a binary can hold T or P. Where two liquids become one, the pressure hardly matters and so
cannot be calculated from x: there P is held.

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
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    MU,
    MU_CHANGE,
    Z_CHANGE,
    Fluid,
    Z,
    count_present,
    fugacities,
    hessian,
    hessian_of,
    hessian_size,
    open_fluid,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.regression.mixtures.solvers.balance import is_undercut, place_phase
from tieline.regression.mixtures.solvers.miscibility import find_liquids, write_one_liquid
from tieline.regression.mixtures.solvers.responses import tangent_by
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    GAP,
    SEARCHING,
    UNDERCUT,
    P,
    Row,
    T,
    X,
    close_row,
    count_rows,
    open_row,
    vector_of,
)

_SPACING = 3e-3
_FIRST = (1 / 12, -8 / 12, 0.0, 8 / 12, -1 / 12)
_SECOND = (-1 / 12, 16 / 12, -30 / 12, 16 / 12, -1 / 12)

# After a column for each v_i come these, and then one for each variable of the fit.
_BY_DENSITY, _BY_T, _BY_FIRST, _VALUE, _BY_VARIABLES = range(5)
# After a row for each potential come these.
_CUBIC, _LENGTH, _PRESSURE, _ROWS = range(4)

_HOLD_X, _HOLD_T, _HOLD_P = range(3)

_CLEARLY_SUBCRITICAL = 0.9  # of each pure critical temperature: below it, both phases are liquids
_PACKINGS = (0.27, 0.4, 0.15, 0.55, 0.7)  # of the starts after the measured state
_ITERATIONS, _LAST_STEP = 40, 1e-7
_LARGEST_IN_T, _LARGEST_IN_ODDS, _LARGEST_IN_DENSITY = 0.08, 0.6, 0.2  # steps, of logarithms
_FLAT = 1e-5  # the eigenvalue that counts as zero
_NEAR = 0.25  # the `_miss` at which no other critical point is looked for
_T_WEIGHT = 5.0  # about d(ln P)/d(ln T) along a vapour pressure curve


class Search(NamedTuple):
    """`held` is one of _HOLD_X, _HOLD_T and _HOLD_P."""

    fluid: Fluid
    row: Row
    held: int


@compiled
def _state_size(n: int) -> int:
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
    if search.held != _HOLD_P:
        fill(square[n + _PRESSURE], 0.0, size)
        square[n + _PRESSURE][n + (_BY_T if search.held == _HOLD_T else _BY_FIRST)] = 1.0
    if search.held != _HOLD_P or column == _VALUE:  # a state has its pressure before each step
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
    n, x, at = search.fluid.n, after(state, PHASE), _state_size(search.fluid.n) - 1
    ln_rho, ln_T, odds = step[n + _BY_DENSITY], step[n + _BY_T], step[n + _BY_FIRST]
    room = min(_LARGEST_IN_DENSITY, 0.2 * (1.0 / state[PACKING] - 1.0))
    excess = max(
        abs(ln_T) / _LARGEST_IN_T,
        abs(odds) / _LARGEST_IN_ODDS,
        abs(ln_rho + x[0] * odds) / room * (search.held != _HOLD_P),
        largest_size(step, n) * 2.0,
        1.0,
    )
    for i in range(n):
        state[PHASE + n + i] += step[i] / excess
    if search.held != _HOLD_T:
        state[at] *= math.exp(ln_T / excess)
    if search.held != _HOLD_X:
        x[0] *= math.exp(odds / excess)
    state[DENSITY] *= math.exp(ln_rho / excess) * normalise(x, n)
    return excess


@compiled
def _converge(search: Search, state: Vector) -> float:
    """Newton's method from a composition, a packing and T. Returns the pressure, or NaN."""
    fluid, n, wanted = search.fluid, search.fluid.n, search.row.asked[P]
    x, at = after(state, PHASE), _state_size(n) - 1
    system, step = matrix(n + _ROWS, n + _BY_VARIABLES), vector(n + _VALUE)
    spare = vector(_state_size(n))
    set_temperature(fluid, state[at])
    state[DENSITY] = state[PACKING] / set_composition(fluid, x)
    last_step, excess = math.inf, math.inf
    for _ in range(_ITERATIONS):
        set_temperature(fluid, state[at])
        if search.held == _HOLD_P:
            place_phase(fluid, x, wanted, LIQUID, state)
        state[PACKING] = state[DENSITY] * set_composition(fluid, x)
        if not 0.01 < state[PACKING] < 0.98:
            break
        if excess > 1.0:  # a shortened step leaves v behind
            _take_softest_direction(fluid, state)
        _linearise(search, state, 0, system)
        if last_step < _LAST_STEP:
            copy(state, spare, _state_size(n))
            pressure = system[n + _PRESSURE][n + _VALUE] * state[DENSITY] * R * state[at]
            if pressure > 0.0 and _take_softest_direction(fluid, spare) == _FLAT:
                return wanted if search.held == _HOLD_P else pressure
            break
        _cancel(search, system, _VALUE, step)
        if largest_size(step, n + _VALUE) == math.inf:
            break
        last_step = largest_size(after(step, n), _VALUE)
        excess = _take_step(search, state, step)
    return math.nan


@compiled
def _miss(row: Row, state: Vector, pressure: float) -> float:
    n = row.n
    total = abs(math.log(pressure / row.asked[P]))
    total += _T_WEIGHT * abs(math.log(state[_state_size(n) - 1] / row.asked[T]))
    for i in range(n):
        total += abs(state[PHASE + i] - vector_of(row.asked, X, n)[i])
    return total


@compiled
def _find_nearest(search: Search, best: Vector) -> float:
    """Of the critical states that the starts lead to. Returns its pressure, or NaN."""
    fluid, row, n = search.fluid, search.row, search.fluid.n
    state, x = vector(_state_size(n)), vector_of(row.asked, X, n)
    least, best_pressure = math.inf, math.nan
    set_temperature(fluid, row.asked[T])
    measured = fugacities(fluid, x, row.asked[P], LIQUID, EXACT, vector(n))
    for start in range(-1, len(_PACKINGS)):
        if least < _NEAR or (start == 0 and search.held == _HOLD_P):  # then P sets the packing
            break
        copy(x, after(state, PHASE), n)
        state[PACKING] = _PACKINGS[start] if start >= 0 else measured
        state[_state_size(n) - 1] = row.asked[T]
        pressure = _converge(search, state)
        if _miss(row, state, pressure) < least:
            least, best_pressure = _miss(row, state, pressure), pressure
            copy(state, best, _state_size(n))
    return best_pressure


@compiled
def _write(search: Search, state: Vector, pressure: float) -> None:
    row, n = search.row, search.fluid.n
    system, change = matrix(n + _ROWS, n + _BY_VARIABLES + row.size), vector(n + _VALUE)
    x, by_pressure = after(state, PHASE), system[n + _PRESSURE]
    row.calculated[T], row.calculated[P] = state[_state_size(n) - 1], pressure
    copy(x, vector_of(row.calculated, X, n), n)
    set_temperature(search.fluid, row.calculated[T])
    _linearise(search, state, row.size, system)
    for column in range(row.size):
        changed = row.changes[column]
        _cancel(search, system, _BY_VARIABLES + column, change)
        total = dot(by_pressure, change, n + _VALUE) + by_pressure[n + _BY_VARIABLES + column]
        changed[P] = total * state[DENSITY] * R * row.calculated[T] * (search.held != _HOLD_P)
        changed[T] = row.calculated[T] * change[n + _BY_T]
        for i in range(n):
            vector_of(changed, X, n)[i] = x[i] * ((i == 0) - x[0]) * change[n + _BY_FIRST]


@compiled
def _write_gap(row: Row, at_T: bool) -> None:
    """A binary's row holds the critical point at T in place of that at x, or the reverse.

    The gap is the miss in what was asked for, on top of one: there is no edge to close it at.
    """
    x, wanted = vector_of(row.calculated, X, 2), vector_of(row.asked, X, 2)
    odds = math.log(x[0] / x[1] * wanted[1] / wanted[0])
    miss = odds if at_T else _T_WEIGHT * math.log(row.calculated[T] / row.asked[T])
    row.calculated[GAP] = 1.0 + abs(miss)
    for column in range(row.size):
        changed = row.changes[column]
        by_odds = vector_of(changed, X, 2)[0] / (x[0] * x[1])
        change = by_odds if at_T else _T_WEIGHT * changed[T] / row.calculated[T]
        changed[GAP] = math.copysign(1.0, miss) * change


@compiled
def _is_of_two_liquids(fluid: Fluid, row: Row) -> bool:
    """Whether a binary's point lies far below the critical temperatures of both components."""
    pure, liquids = vector(2), 0
    set_temperature(fluid, row.asked[T] / _CLEARLY_SUBCRITICAL)
    for i in range(2):
        pure[i], pure[1 - i] = 1.0, 0.0
        liquids += is_liquid(fluid, pure, LIQUID)
    return liquids == 2


@compiled
def _write_nearest_instead(search: Search) -> bool:
    """Fill the row of a binary's point that has no solution. False if nothing stands near it."""
    fluid, row = search.fluid, search.row
    state, liquids = vector(_state_size(2)), matrix(2, PHASE + 2)
    if search.held == _HOLD_P:
        set_temperature(fluid, row.asked[T])
        curvature = find_liquids(fluid, row, vector_of(row.asked, X, 2), liquids)[1]
        if not 0.0 <= curvature < math.inf:
            return False
        write_one_liquid(fluid, liquids, curvature, row)
        row.calculated[GAP] += 1.0
        return True
    other = Search(fluid, row, _HOLD_X + _HOLD_T - search.held)
    pressure = _find_nearest(other, state)
    if math.isnan(pressure):
        return False
    _write(other, state, pressure)
    _write_gap(row, other.held == _HOLD_T)
    return True


@compiled
def _critical_point(fluid: Fluid, row: Row, at_T: bool, effort: int, verify: bool) -> int:
    n, held = fluid.n, _HOLD_X
    state, twins = vector(_state_size(n)), matrix(2, PHASE + n)
    is_binary = n == 2 and count_present(vector_of(row.asked, X, n), n) == 2
    if is_binary:
        held = _HOLD_T if at_T else _HOLD_P if _is_of_two_liquids(fluid, row) else _HOLD_X
    search = Search(fluid, row, held)
    pressure = _find_nearest(search, state)
    if math.isnan(pressure):
        extends = effort == SEARCHING and is_binary and _write_nearest_instead(search)
        return EXTENDED if extends else NO_SOLUTION
    _write(search, state, pressure)
    for k in range(2):
        copy(state, twins[k], PHASE + n)
    row.status[UNDERCUT] = verify and is_undercut(fluid, pressure, twins, 2)
    return SOLVED


@entry
def critical_points(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool, at_T: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        close_row(row, _critical_point(fluid, row, at_T, effort, verify))
