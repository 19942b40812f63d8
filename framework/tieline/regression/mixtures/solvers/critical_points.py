"""The critical point nearest to each measured one, with its x, T or P held.

Only a binary can hold T or P. Where two liquids become one, the pressure hardly matters and so
cannot be calculated from x: there P is held.
"""

import math

from tieline.engine.linear_algebra import (
    copy,
)
from tieline.engine.memory import Array, Vector, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    Fluid,
    count_present,
    fugacities,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.regression.mixtures.solvers.critical_equations import (
    HOLD_P,
    HOLD_T,
    HOLD_X,
    Search,
    converge_critical,
    critical_size,
    write_critical,
)
from tieline.regression.mixtures.solvers.miscibility import find_liquids, write_one_liquid
from tieline.regression.mixtures.solvers.phase_equations import is_undercut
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

_CLEARLY_SUBCRITICAL = 0.9  # of each pure critical temperature: below it, both phases are liquids
_PACKINGS = (0.27, 0.4, 0.15, 0.55, 0.7)  # of the starts after the measured state
_NEAR = 0.25  # the `_miss` at which no other critical point is looked for
_T_WEIGHT = 5.0  # about d(ln P)/d(ln T) along a vapour pressure curve


@compiled
def _miss(row: Row, state: Vector, pressure: float) -> float:
    n = row.n
    total = abs(math.log(pressure / row.asked[P]))
    total += _T_WEIGHT * abs(math.log(state[critical_size(n) - 1] / row.asked[T]))
    for i in range(n):
        total += abs(state[PHASE + i] - vector_of(row.asked, X, n)[i])
    return total


@compiled
def _find_nearest(search: Search, best: Vector) -> float:
    """Of the critical states that the starts lead to. Returns its pressure, or NaN."""
    fluid, row, n = search.fluid, search.row, search.fluid.n
    state, x = vector(critical_size(n)), vector_of(row.asked, X, n)
    least, best_pressure = math.inf, math.nan
    set_temperature(fluid, row.asked[T])
    measured = fugacities(fluid, x, row.asked[P], LIQUID, EXACT, vector(n))
    for start in range(-1, len(_PACKINGS)):
        if least < _NEAR or (start == 0 and search.held == HOLD_P):  # then P sets the packing
            break
        copy(x, after(state, PHASE), n)
        state[PACKING] = _PACKINGS[start] if start >= 0 else measured
        state[critical_size(n) - 1] = row.asked[T]
        pressure = converge_critical(search, state)
        if _miss(row, state, pressure) < least:
            least, best_pressure = _miss(row, state, pressure), pressure
            copy(state, best, critical_size(n))
    return best_pressure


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
    state, liquids = vector(critical_size(2)), matrix(2, PHASE + 2)
    if search.held == HOLD_P:
        set_temperature(fluid, row.asked[T])
        curvature = find_liquids(fluid, row, vector_of(row.asked, X, 2), liquids)[1]
        if not 0.0 <= curvature < math.inf:
            return False
        write_one_liquid(fluid, liquids, curvature, row)
        row.calculated[GAP] += 1.0
        return True
    other = Search(fluid, row, HOLD_X + HOLD_T - search.held)
    pressure = _find_nearest(other, state)
    if math.isnan(pressure):
        return False
    write_critical(other, state, pressure)
    _write_gap(row, other.held == HOLD_T)
    return True


@compiled
def _critical_point(fluid: Fluid, row: Row, at_T: bool, effort: int, verify: bool) -> int:
    n, held = fluid.n, HOLD_X
    state, twins = vector(critical_size(n)), matrix(2, PHASE + n)
    is_binary = n == 2 and count_present(vector_of(row.asked, X, n), n) == 2
    if is_binary:
        held = HOLD_T if at_T else HOLD_P if _is_of_two_liquids(fluid, row) else HOLD_X
    search = Search(fluid, row, held)
    pressure = _find_nearest(search, state)
    if math.isnan(pressure):
        extends = effort == SEARCHING and is_binary and _write_nearest_instead(search)
        return EXTENDED if extends else NO_SOLUTION
    write_critical(search, state, pressure)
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
