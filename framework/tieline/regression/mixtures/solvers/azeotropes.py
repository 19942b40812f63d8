"""The azeotrope at each measured T that lies nearest to the measured composition."""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    Fluid,
    count_present,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.loops import PRESSURE, RHO_LIQUID, RHO_VAPOR, saturate
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import LN_P, PATH, Path, W
from tieline.equilibrium.saturation.point_solver import DIRECT
from tieline.regression.mixtures.solvers.coexistence_derivatives import Found, write_state
from tieline.regression.mixtures.solvers.lle_and_vlle import find_saturated
from tieline.regression.mixtures.solvers.phase_equations import (
    Balance,
    is_undercut,
    settle,
    write_phases,
)
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    GAP,
    SEARCHING,
    UNDERCUT,
    K,
    Row,
    T,
    X,
    Y,
    close_row,
    count_rows,
    open_row,
    vector_of,
)

_PULLS = (0.5, 0.95)
"""Further starts lie these parts of the way from the measured x to each pure component."""
_NEAR = 0.01  # the sum of squares in x at which no other azeotrope is looked for


@compiled
def _from_composition(balance: Balance, x: Vector) -> float:
    """Start from x as if it were a pure fluid, which an azeotrope boils like. Returns P, or NaN."""
    fluid, boiling = balance.fluid, vector(3)
    if saturate(fluid, x, boiling) != SOLVED:
        return math.nan
    for k, density in ((0, RHO_LIQUID), (1, RHO_VAPOR)):
        copy(x, after(balance.phases[k], PHASE), fluid.n)
        balance.phases[k][PACKING] = boiling[density] * set_composition(fluid, x)
    return settle(balance, boiling[PRESSURE])


@compiled
def _find_nearest(fluid: Fluid, z: Vector, best: Matrix) -> float:
    """The liquid and the vapour. Returns their pressure, or NaN."""
    n = fluid.n
    x, phases = vector(n), matrix(2, PHASE + n)
    balance = Balance(fluid, z, phases, 2, 1, True)
    least, best_pressure = math.inf, math.nan
    for start in range(-1, n * len(_PULLS)):
        towards, pull = start % n, _PULLS[start // n] if start >= 0 else 0.0
        if least < _NEAR or (pull > 0.0 and z[towards] == 0.0):
            continue
        for i in range(n):
            x[i] = (1.0 - pull) * z[i] + pull * (i == towards)
        pressure, miss = _from_composition(balance, x), 0.0
        for i in range(n):
            miss += (phases[0][PHASE + i] - z[i]) ** 2
        if not math.isnan(pressure) and miss < least:
            least, best_pressure = miss, pressure
            copy(phases[0], best[0], 2 * (PHASE + n))
    return best_pressure


@compiled
def _write_bubble_point(fluid: Fluid, z: Vector, row: Row) -> bool:
    """For want of an azeotrope, the bubble point of z, with its ln K as the gap.

    The composition stands at the nearest pure component, through which an azeotrope would come.
    """
    n = fluid.n
    state, ratios = vector(W + n), vector_of(row.calculated, K, n)
    if not find_saturated(fluid, row, z, True, DIRECT, state):
        return False
    write_state(Path(fluid, z, z, True), state, Found(True, LN_P, 0.0, PATH), row)
    gap, richest = 0.0, 0
    for i in range(n):
        gap += math.log(ratios[i]) ** 2 if z[i] > 0.0 else 0.0
        richest = i if z[i] > z[richest] else richest
    row.calculated[GAP] = gap = math.sqrt(gap)
    for column in range(row.size):
        changed = row.changes[column]
        changed[GAP] = 0.0
        for i in range(n):
            if z[i] > 0.0:
                changed[GAP] += (
                    math.log(ratios[i]) * vector_of(changed, K, n)[i] / (ratios[i] * gap)
                )
    for i in range(n):
        vector_of(row.calculated, X, n)[i] = 0.01 * z[i] + 0.99 * (i == richest)
    return True


@compiled
def _azeotrope(fluid: Fluid, row: Row, effort: int, verify: bool) -> int:
    n = fluid.n
    z, phases, vectors = vector_of(row.asked, X, n), matrix(2, PHASE + n), vector(2)
    if count_present(z, n) < 2:
        return NO_SOLUTION
    pressure = _find_nearest(fluid, z, phases)
    if math.isnan(pressure):
        return (
            EXTENDED if effort == SEARCHING and _write_bubble_point(fluid, z, row) else NO_SOLUTION
        )
    vectors[0], vectors[1] = X, Y
    write_phases(Balance(fluid, z, phases, 2, 1, True), pressure, vectors, row)
    fill(vector_of(row.calculated, K, n), 1.0, n)
    row.status[UNDERCUT] = verify and is_undercut(fluid, pressure, phases, 2)
    return SOLVED


@entry
def azeotropes(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        set_temperature(fluid, row.asked[T])
        close_row(row, _azeotrope(fluid, row, effort, verify))
