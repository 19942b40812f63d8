"""The stable tie line at each measured T and P that the measured composition belongs to.

That is the one into which it splits, or else the nearest.

Narrow tie lines are reached along the isotherm from a bubble or dew point, and wide ones, such as
those between two liquids, by a flash.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.flashes.splitting import MAX_PHASES, split
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE, undercut
from tieline.equilibrium.saturation.coexistence import FACTS, LN_P, LN_T, Path, examine, state_of
from tieline.equilibrium.saturation.judging import Question
from tieline.equilibrium.saturation.point_solver import DIRECT, find_saturation_point
from tieline.regression.mixtures.solvers.marching import NO_EDGE, SIZE, approach, march
from tieline.regression.mixtures.solvers.responses import Found, Variables, write_state
from tieline.regression.mixtures.solvers.rows import (
    CHANGING,
    EXTENDED,
    GIVEN,
    GIVEN_P,
    GIVEN_T,
    GIVEN_X,
    GIVEN_Y,
    OUTCOME,
    SEARCHING,
    WIDTH,
    P,
)

_FEEDS = 9
_DILUTE = 1e-3
_SAME = 1e-9


class Search(NamedTuple):
    """`best` holds the liquid and the vapour so far; `wanted` is the measured one's z1."""

    path: Path
    question: Question
    P: float
    wanted: float
    best: Matrix


@compiled
def _found(search: Search) -> float:
    """The best tie line's value of the measured mole fraction; NaN if there is none yet."""
    return search.best[0 if search.question.bubble else 1][PHASE]


@compiled
def _spans(phases: Matrix, z1: float) -> bool:
    return (z1 - phases[0][PHASE]) * (z1 - phases[1][PHASE]) <= 0.0


@compiled
def _is_nearer(search: Search, phases: Matrix) -> bool:
    """Whether two phases beat the best tie line so far, and are not the same one again."""
    spans = _spans(phases, search.wanted)
    if spans != _spans(search.best, search.wanted):
        return spans
    z1 = phases[int((phases[1][PACKING] > phases[0][PACKING]) == search.question.bubble)][PHASE]
    return not abs(z1 - search.wanted) >= abs(_found(search) - search.wanted) - _SAME


@compiled
def _offer(search: Search, phases: Matrix) -> None:
    liquid = int(phases[1][PACKING] > phases[0][PACKING])
    if _is_nearer(search, phases):
        for side in range(2):
            copy(phases[(liquid + side) % 2], search.best[side], PHASE + 2)


@compiled
def _flash_at(search: Search, z1: float) -> None:
    z, phases = vector(2), matrix(MAX_PHASES + 1, PHASE + 2)
    z[0], z[1] = z1, 1.0 - z1
    if split(search.path.fluid, search.P, z, phases) == 2:
        _offer(search, phases)


@compiled
def _march_from(search: Search, z1: float, persist: bool, state: Vector) -> int:
    """From the saturation point at z1 to the pressure. Returns what `march` does, or NO_EDGE."""
    path, question = search.path, search.question
    phases, facts, third = matrix(2, PHASE + 2), vector(FACTS), vector(PHASE + 2)
    path.base[0], path.base[1] = z1, 1.0 - z1
    direct = find_saturation_point(path.fluid, path.base, question, DIRECT, state) == SOLVED
    if not (direct or (persist and approach(path, question, state) != NO_EDGE)):
        return NO_EDGE
    held = march(path, question, state, LN_P, math.log(search.P))
    verified = examine(path, state, phases, facts)
    if verified and not _is_nearer(search, phases):
        return held
    if held == LN_P and verified and not undercut(path.fluid, search.P, phases, third):
        _offer(search, phases)
    else:
        _flash_at(search, (phases[0][PHASE] + phases[1][PHASE]) / 2.0)
    return held


@compiled
def _search(search: Search, edge: Vector) -> int:
    """Fill `best`. Returns how the first march ended, whose last state goes into `edge`."""
    state = vector(SIZE)
    held = _march_from(search, search.wanted, True, edge)
    if math.isnan(_found(search)):
        _flash_at(search, search.wanted)
        for end in (_DILUTE, 1.0 - _DILUTE):
            _march_from(search, end, False, state)
        for feed in range(_FEEDS):
            _flash_at(search, 0.5 - 0.5 * math.cos(math.pi * (feed + 0.5) / _FEEDS))
    if not (math.isnan(_found(search)) or _spans(search.best, search.wanted)):
        # A better tie line would reach between this one and its mirror image; none overlap.
        mirror = min(max(2.0 * search.wanted - _found(search), 1e-9), 1.0 - 1e-9)
        if not _spans(search.best, mirror):
            _flash_at(search, mirror)
            _march_from(search, mirror, False, state)
    return held


@entry
def tie_lines(
    model: Array,
    given: Array,
    places: Array,
    out: Array,
    slopes: Array,
    count: int,
    size: int,
    effort: int,
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    points, table = rows(data(given), GIVEN), rows(data(out), WIDTH)
    changes, variables = rows(data(slopes), size * CHANGING), Variables(data(places), size)
    z, moving, state, best = vector(2), vector(2), vector(SIZE), matrix(2, PHASE + 2)
    moving[0], moving[1] = 1.0, 0.0
    path = Path(fluid, z, moving, True)
    for k in range(count):
        point, row, own = points[k], table[k], rows(changes[k], CHANGING)
        bubble, pressure = not math.isnan(point[GIVEN_X]), point[GIVEN_P]
        wanted, held = point[GIVEN_X if bubble else GIVEN_Y], NO_EDGE
        search = Search(path, Question(bubble, LN_T, point[GIVEN_T], False), pressure, wanted, best)
        fill(best[0], math.nan, 2 * (PHASE + 2))
        fill(row, math.nan, CHANGING)
        row[OUTCOME] = NO_SOLUTION
        set_temperature(fluid, point[GIVEN_T])
        if 0.0 < wanted < 1.0:
            held = _search(search, state)
        if not math.isnan(_found(search)):
            copy(after(best[0], PHASE), z, 2)
            state_of(fluid, pressure, best[0], best[1], state)
            write_state(path, state, Found(True, LN_P, 0.0, LN_P), variables, row, own)
            row[OUTCOME], row[P] = SOLVED, pressure
        elif effort == SEARCHING and held != NO_EDGE and held != LN_P:
            z[0], z[1] = wanted, 1.0 - wanted
            found = Found(bubble, LN_P, math.log(pressure) - state[LN_P], held)
            write_state(path, state, found, variables, row, own)
            row[OUTCOME] = EXTENDED
