"""The liquid and the vapour of more than two components at each measured T and P.

A point's tie line is the one whose line passes through the middle of the measured phases, or
through the only one.
"""

import math

from tieline.engine.memory import Array, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.flashes.splitting import MAX_PHASES, split
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    Fluid,
    count_present,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import (
    LN_P,
    PATH,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.point_solver import FROM_PURE
from tieline.regression.mixtures.solvers.coexistence_derivatives import Found, write_state
from tieline.regression.mixtures.solvers.lle_and_vlle import find_saturated
from tieline.regression.mixtures.solvers.phase_equations import (
    Balance,
    carry,
    is_undercut,
    write_phases,
)
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    SEARCHING,
    K,
    P,
    Row,
    T,
    X,
    Y,
    close_row,
    count_rows,
    open_row,
    read_feed,
    saturated_phase,
    vector_of,
)


@compiled
def _write_ratios(row: Row) -> None:
    """K from X and Y. That of an absent component stays NaN."""
    n = row.n
    x, y = vector_of(row.calculated, X, n), vector_of(row.calculated, Y, n)
    for i in range(n):
        ratio = vector_of(row.calculated, K, n)[i] = y[i] / x[i]
        for column in range(row.size * (x[i] > 0.0)):
            changed = row.changes[column]
            change = vector_of(changed, Y, n)[i] - ratio * vector_of(changed, X, n)[i]
            vector_of(changed, K, n)[i] = change / x[i]


@compiled
def _liquid_and_vapor(fluid: Fluid, row: Row, effort: int) -> int:
    """By a flash, or else from the saturation point of the measured phase."""
    n, pressure = fluid.n, row.asked[P]
    z, state, vectors = vector(n), vector(W + n), vector(2)
    phases, bubble = matrix(MAX_PHASES + 1, PHASE + n), saturated_phase(row) == X
    read_feed(row, X, Y, z)
    if count_present(z, n) < 2:
        return NO_SOLUTION
    balance, count = Balance(fluid, z, phases, 2, 2, False), split(fluid, pressure, z, phases)
    if count < 0:
        return -count
    if count != 2:
        measured = vector_of(row.asked, saturated_phase(row), n)
        path = Path(fluid, measured, measured, True)
        if not find_saturated(fluid, row, measured, bubble, FROM_PURE, state):
            return NO_SOLUTION
        phases_at(path, state, phases)
        for k in range(2):
            phases[k][PACKING] = phases[k][DENSITY] * set_composition(
                fluid, after(phases[k], PHASE)
            )
        if not carry(balance, math.exp(state[LN_P]), pressure) or is_undercut(
            fluid, pressure, phases, 2
        ):
            if effort != SEARCHING:
                return NO_SOLUTION
            write_state(
                path, state, Found(bubble, LN_P, math.log(pressure) - state[LN_P], PATH), row
            )
            return EXTENDED
    vectors[0], vectors[1] = (X, Y) if phases[0][PACKING] > phases[1][PACKING] else (Y, X)
    write_phases(balance, pressure, vectors, row)
    _write_ratios(row)
    return SOLVED


@entry
def multicomponent_tie_lines(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        set_temperature(fluid, row.asked[T])
        close_row(row, _liquid_and_vapor(fluid, row, effort))
