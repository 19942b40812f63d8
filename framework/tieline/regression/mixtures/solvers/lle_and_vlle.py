"""Two liquids at each measured T and P, and two liquids with their vapour at each measured T.

Of a mixture's many tie lines, a point's is the one whose line passes through the middle of the
measured phases, or through the only one.
"""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import BAD_INPUT, NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    VAPOR,
    Fluid,
    count_present,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import FRACTION, PACKING, PHASE
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import (
    INCIPIENT,
    LN_P,
    LN_T,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.point_solver import DIRECT, find_saturation_point
from tieline.regression.mixtures.solvers.miscibility import (
    find_liquids,
    is_dense,
    match_liquids,
    write_one_liquid,
)
from tieline.regression.mixtures.solvers.phase_equations import (
    Balance,
    carry,
    is_undercut,
    place_phase,
    settle,
    write_phases,
)
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    GAP,
    SEARCHING,
    UNDERCUT,
    X_SECOND,
    K,
    P,
    Row,
    T,
    X,
    Y,
    close_row,
    count_rows,
    is_measured,
    open_row,
    read_feed,
    vector_of,
)

_ASTRAY = 1.0
"""The gap of a point whose liquids split, though not as was measured. It has no slope."""


@compiled
def find_saturated(
    fluid: Fluid, row: Row, z: Vector, bubble: bool, effort: int, state: Vector
) -> bool:
    """The bubble or dew point of z at the row's T, which stays the current one."""
    question = Question(bubble, LN_T, row.asked[T], False)
    solved = find_saturation_point(fluid, z, question, effort, state) == SOLVED
    set_temperature(fluid, row.asked[T])
    return solved


@compiled
def _write_liquids(fluid: Fluid, pressure: float, liquids: Matrix, row: Row) -> None:
    """Fill a row with two liquids that are not those asked for, but the nearest at hand."""
    middle, vectors = vector(fluid.n), vector(2)
    for i in range(fluid.n):
        middle[i] = (liquids[0][PHASE + i] + liquids[1][PHASE + i]) / 2.0
    balance = Balance(fluid, middle, liquids, 2, 2, False)
    settle(balance, pressure)
    match_liquids(row, liquids, vectors)
    write_phases(balance, pressure, vectors, row)
    row.calculated[GAP] = _ASTRAY


@compiled
def _without_liquids(fluid: Fluid, liquids: Matrix, curvature: float, effort: int, row: Row) -> int:
    if effort == SEARCHING and curvature < math.inf:
        write_one_liquid(fluid, liquids, curvature, row)
        return EXTENDED
    return NO_SOLUTION if curvature >= 0.0 else NOT_CONVERGED


@compiled
def _two_liquids(fluid: Fluid, row: Row, effort: int, verify: bool) -> int:
    n = fluid.n
    z, liquids, vectors = vector(n), matrix(2, PHASE + n), vector(2)
    found = matrix(2, PHASE + n)
    read_feed(row, X, X_SECOND, z)
    if count_present(z, n) < 2:
        return NO_SOLUTION
    pressure, curvature = find_liquids(fluid, row, z, found)
    if math.isnan(pressure):
        return _without_liquids(fluid, found, curvature, effort, row)
    copy(found[0], liquids[0], 2 * (PHASE + n))
    balance = Balance(fluid, z, liquids, 2, 2, False)
    carried = carry(balance, pressure, row.asked[P])
    for k in range(2):
        carried = carried and is_dense(fluid, after(liquids[k], PHASE), liquids[k][PACKING])
    if not carried:
        _write_liquids(fluid, pressure, found, row)
        return EXTENDED if effort == SEARCHING else NO_SOLUTION
    match_liquids(row, liquids, vectors)
    write_phases(balance, row.asked[P], vectors, row)
    row.status[UNDERCUT] = verify and is_undercut(fluid, row.asked[P], liquids, 2)
    return SOLVED


@compiled
def _settle_three(balance: Balance, start: float) -> float:
    """`settle`, but NaN also unless the last phase is the vapour."""
    pressure, phases = settle(balance, start), balance.phases
    return (
        pressure if phases[2][PACKING] < min(phases[0][PACKING], phases[1][PACKING]) else math.nan
    )


@compiled
def _from_measured(balance: Balance, row: Row) -> float:
    """The pressure of the three phases that the measured ones lead to; NaN if they do not."""
    for k, which, root in ((0, X, LIQUID), (1, X_SECOND, LIQUID), (2, Y, VAPOR)):
        x = vector_of(row.asked, which, row.n)
        if not (
            is_measured(row, which)
            and place_phase(balance.fluid, x, row.asked[P], root, balance.phases[k])
        ):
            return math.nan
    return _settle_three(balance, row.asked[P])


@compiled
def _boil(balance: Balance, row: Row, liquids: Matrix) -> float:
    """The pressure of the three phases that two liquids lead to, from either one's bubble point."""
    fluid, n = balance.fluid, balance.fluid.n
    state, boiling = vector(W + n), matrix(2, PHASE + n)
    for k in range(2):
        x = after(liquids[k], PHASE)
        if find_saturated(fluid, row, x, True, DIRECT, state):
            phases_at(Path(fluid, x, x, True), state, boiling)
            start = math.exp(state[LN_P])
            copy(liquids[0], balance.phases[0], 2 * (PHASE + n))
            place_phase(fluid, after(boiling[INCIPIENT], PHASE), start, VAPOR, balance.phases[2])
            pressure = _settle_three(balance, start)
            if not math.isnan(pressure):
                return pressure
    return math.nan


@compiled
def _add_vapor(fluid: Fluid, row: Row) -> None:
    """Give an EXTENDED row the bubble point of its liquid X, for want of three phases."""
    n = fluid.n
    x, state, vectors = vector(n), vector(W + n), vector(2)
    phases = matrix(2, PHASE + n)
    copy(vector_of(row.calculated, X, n), x, n)
    if not find_saturated(fluid, row, x, True, DIRECT, state):
        return
    phases_at(Path(fluid, x, x, True), state, phases)
    phases[0][FRACTION], vectors[0], vectors[1] = 1.0, K, Y  # K is spare, and X keeps its changes
    write_phases(Balance(fluid, x, phases, 2, 1, False), math.exp(state[LN_P]), vectors, row)


@compiled
def _three_phases(fluid: Fluid, row: Row, effort: int, verify: bool) -> int:
    n = fluid.n
    z, phases, vectors = vector(n), matrix(3, PHASE + n), vector(3)
    liquids = matrix(2, PHASE + n)
    if not read_feed(row, X, X_SECOND, z):
        if n > 2:  # a binary has one such state at a temperature, and any other mixture many
            return BAD_INPUT
        fill(z, 0.5, n)
    if count_present(z, n) < 2:
        return NO_SOLUTION
    balance = Balance(fluid, z, phases, 3, 2, False)
    pressure = _from_measured(balance, row)
    if math.isnan(pressure):
        found_at, curvature = find_liquids(fluid, row, z, liquids)
        if math.isnan(found_at):
            outcome = _without_liquids(fluid, liquids, curvature, effort, row)
        else:
            carry(Balance(fluid, z, liquids, 2, 2, False), found_at, found_at)
            pressure = _boil(balance, row, liquids)
            outcome = EXTENDED if effort == SEARCHING else NO_SOLUTION
        if math.isnan(pressure):
            if outcome == EXTENDED:
                if not math.isnan(found_at):
                    _write_liquids(fluid, found_at, liquids, row)
                _add_vapor(fluid, row)
            return outcome
    match_liquids(row, phases, vectors)
    vectors[2] = Y
    write_phases(balance, pressure, vectors, row)
    row.status[UNDERCUT] = verify and is_undercut(fluid, pressure, phases, 3)
    return SOLVED


@entry
def two_liquids(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        set_temperature(fluid, row.asked[T])
        close_row(row, _two_liquids(fluid, row, effort, verify))


@entry
def three_phases(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        set_temperature(fluid, row.asked[T])
        close_row(row, _three_phases(fluid, row, effort, verify))
