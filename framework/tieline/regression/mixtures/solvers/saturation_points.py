"""The bubble point at each measured T and x, or without x the dew point at T and y."""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Vector, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    count_present,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import PHASE, undercut
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import FACTS, LN_P, LN_T, PATH, Path, W, examine
from tieline.equilibrium.saturation.guesses import guess_at_temperature
from tieline.equilibrium.saturation.point_solver import DIRECT, FROM_PURE, find_saturation_point
from tieline.regression.mixtures.solvers.coexistence_derivatives import Found, write_state
from tieline.regression.mixtures.solvers.marching import NO_EDGE, approach
from tieline.regression.mixtures.solvers.rows import (
    BY_LN_T,
    EXTENDED,
    SEARCHING,
    UNDERCUT,
    P,
    T,
    X,
    close_row,
    count_rows,
    open_row,
    saturated_phase,
    vector_of,
)


@compiled
def _take_upper_dew_point(path: Path, T: float, ln_P: float, state: Vector) -> None:
    """Replace the lower dew point by the retrograde one, if that is nearer to the measurement."""
    upper = vector(W + path.fluid.n)
    question = Question(False, LN_T, T, True)
    solved = find_saturation_point(path.fluid, path.base, question, FROM_PURE, upper) == SOLVED
    if solved and abs(upper[LN_P] - ln_P) < abs(state[LN_P] - ln_P):
        copy(upper, state, W + path.fluid.n)


@compiled
def _move_the_lightest(path: Path) -> None:
    """Make the path that of the most volatile component, along which two phases end soonest."""
    n = path.fluid.n
    guess, lightest, most = vector(W + n), 0, -math.inf
    guess_at_temperature(path.fluid, path.base, True, guess)
    for i in range(n):
        if path.base[i] > 0.0 and guess[W + i] > most:
            lightest, most = i, guess[W + i]
    fill(path.moving, 0.0, n)
    path.moving[lightest] = 1.0


@entry
def saturation_points(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n = fluid.n
    z, moving, state, edge = vector(n), vector(n), vector(W + n), vector(W + n)
    phases, facts, third = matrix(2, PHASE + n), vector(FACTS), vector(PHASE + n)
    fill(moving, 0.0, n)
    moving[0] = 1.0
    isothermal, path = True, Path(fluid, z, moving, True)
    for column in range(len(places)):
        isothermal &= places[column] != BY_LN_T
    # The last edge of a binary's bubble curve serves all points beyond it at the same temperature.
    edge_T, edge_s, edge_side, edge_held = math.nan, 0.0, 0.0, NO_EDGE
    for index in range(count_rows(table, n)):
        row = open_row(table, places, changes, n, index)
        copy(vector_of(row.asked, saturated_phase(row), n), z, n)
        bubble, mixed, held = saturated_phase(row) == X, count_present(z, n) > 1, PATH
        question = Question(bubble, LN_T, row.asked[T], False)
        outcome = find_saturation_point(fluid, z, question, max(effort, DIRECT), state)
        if outcome != SOLVED and effort == SEARCHING and mixed:
            if n > 2:
                _move_the_lightest(path)
            s = math.log(z[0] / z[1])
            if bubble and row.asked[T] == edge_T and (s - edge_s) * edge_side > 0.0:
                copy(edge, state, W + n)
                state[PATH], held = edge_s - s, edge_held
            else:
                held = approach(path, question, state)
            outcome = SOLVED if held == PATH else NOT_CONVERGED if held == NO_EDGE else EXTENDED
            if outcome == EXTENDED and bubble and n == 2:
                copy(state, edge, W + n)
                edge_T, edge_s = row.asked[T], s + state[PATH]
                edge_side, edge_held = -state[PATH], held
        if outcome in (SOLVED, EXTENDED):
            ln_P = math.log(row.asked[P])
            if outcome == SOLVED and not bubble and state[LN_P] < ln_P:
                _take_upper_dew_point(path, row.asked[T], ln_P, state)
            set_temperature(fluid, row.asked[T])
            if verify and bubble and mixed and examine(path, state, phases, facts):
                row.status[UNDERCUT] = undercut(fluid, math.exp(state[LN_P]), phases, third)
            found = Found(bubble, PATH, -state[PATH], held)
            write_state(Path(fluid, z, moving, isothermal), state, found, row)
        close_row(row, outcome)
