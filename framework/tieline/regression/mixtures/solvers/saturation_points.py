"""The bubble point at each measured T and x, or without x the dew point at T and y."""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Vector, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.tangent_plane import PHASE, undercut
from tieline.equilibrium.saturation.coexistence import FACTS, LN_P, LN_T, PATH, Path, examine
from tieline.equilibrium.saturation.judging import Question
from tieline.equilibrium.saturation.point_solver import DIRECT, FROM_PURE, find_saturation_point
from tieline.regression.mixtures.solvers.marching import NO_EDGE, SIZE, approach
from tieline.regression.mixtures.solvers.responses import Found, Variables, write_state
from tieline.regression.mixtures.solvers.rows import (
    BY_LN_T,
    CHANGING,
    EXTENDED,
    GIVEN,
    GIVEN_P,
    GIVEN_T,
    GIVEN_X,
    GIVEN_Y,
    OUTCOME,
    SEARCHING,
    SPLITS,
    WIDTH,
)


@compiled
def _take_upper_dew_point(path: Path, T: float, ln_P: float, state: Vector) -> None:
    """Replace the lower dew point by the retrograde one, if that is nearer to the measurement."""
    upper = vector(SIZE)
    question = Question(False, LN_T, T, True)
    solved = find_saturation_point(path.fluid, path.base, question, FROM_PURE, upper) == SOLVED
    if solved and abs(upper[LN_P] - ln_P) < abs(state[LN_P] - ln_P):
        copy(upper, state, SIZE)


@entry
def saturation_points(
    model: Array,
    given: Array,
    places: Array,
    out: Array,
    slopes: Array,
    count: int,
    size: int,
    effort: int,
    test_splits: bool,
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    points, table = rows(data(given), GIVEN), rows(data(out), WIDTH)
    changes, variables = rows(data(slopes), size * CHANGING), Variables(data(places), size)
    z, moving, state, edge = vector(2), vector(2), vector(SIZE), vector(SIZE)
    phases, facts, third = matrix(2, PHASE + 2), vector(FACTS), vector(PHASE + 2)
    moving[0], moving[1] = 1.0, 0.0
    isothermal, path = True, Path(fluid, z, moving, True)
    for column in range(size):
        isothermal &= variables.places[column] != BY_LN_T
    # The last edge of a bubble curve serves all points beyond it at the same temperature.
    edge_T, edge_s, edge_side, edge_held = math.nan, 0.0, 0.0, NO_EDGE
    for k in range(count):
        point, row = points[k], table[k]
        T, bubble = point[GIVEN_T], not math.isnan(point[GIVEN_X])
        z[0] = point[GIVEN_X if bubble else GIVEN_Y]
        z[1] = 1.0 - z[0]
        question, s, held = Question(bubble, LN_T, T, False), math.log(z[0] / z[1]), PATH
        outcome = find_saturation_point(fluid, z, question, max(effort, DIRECT), state)
        if outcome != SOLVED and effort == SEARCHING and math.isfinite(s):
            if bubble and T == edge_T and (s - edge_s) * edge_side > 0.0:
                copy(edge, state, SIZE)
                state[PATH], held = edge_s - s, edge_held
            else:
                held = approach(path, question, state)
            outcome = SOLVED if held == PATH else NOT_CONVERGED if held == NO_EDGE else EXTENDED
            if outcome == EXTENDED and bubble:
                copy(state, edge, SIZE)
                edge_T, edge_s, edge_side, edge_held = T, s + state[PATH], -state[PATH], held
        row[OUTCOME], row[SPLITS] = outcome, 0.0
        if outcome != SOLVED and outcome != EXTENDED:
            fill(row, math.nan, CHANGING)
            continue
        ln_P = math.log(point[GIVEN_P])
        if outcome == SOLVED and not bubble and state[LN_P] < ln_P:
            _take_upper_dew_point(path, T, ln_P, state)
        set_temperature(fluid, T)
        if test_splits and bubble and math.isfinite(s) and examine(path, state, phases, facts):
            row[SPLITS] = undercut(fluid, math.exp(state[LN_P]), phases, third)
        found, own = Found(bubble, PATH, -state[PATH], held), rows(changes[k], CHANGING)
        write_state(Path(fluid, z, moving, isothermal), state, found, variables, row, own)
