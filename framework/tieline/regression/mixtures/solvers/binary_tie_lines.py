"""A binary's stable tie line at each measured T and P that the measured composition belongs to.

That is the one into which it splits, or else the nearest.

Narrow tie lines are reached along the isotherm from a bubble or dew point, and wide ones, such as
those between two liquids, by a flash.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.flashes.splitting import MAX_PHASES, split
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE, undercut
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import FACTS, LN_P, LN_T, Path, W, examine, state_of
from tieline.equilibrium.saturation.point_solver import DIRECT, find_saturation_point
from tieline.regression.mixtures.solvers.coexistence_derivatives import Found, write_state
from tieline.regression.mixtures.solvers.marching import NO_EDGE, approach, march
from tieline.regression.mixtures.solvers.rows import (
    EXTENDED,
    SEARCHING,
    P,
    T,
    X,
    Y,
    close_row,
    count_rows,
    open_row,
    saturated_phase,
    vector_of,
)

_FEEDS = 9
_DILUTE = 1e-3
_SAME = 1e-9
_THINNEST_LIQUID = 0.1  # a packing fraction
_SIZE = W + 2


class Search(NamedTuple):
    """The search for one point's tie line.

    Attributes:
        wanted: The measured phase's z1.
        enrichment: The measured y1 - x1; NaN unless both were measured.
        best: The phases so far that stand for x and for y.
    """

    path: Path
    question: Question
    P: float
    wanted: float
    enrichment: float
    best: Matrix


@compiled
def _found(search: Search) -> float:
    """The best tie line's value of the measured mole fraction; NaN if there is none yet."""
    return search.best[0 if search.question.bubble else 1][PHASE]


@compiled
def _spans(phases: Matrix, z1: float) -> bool:
    return (z1 - phases[0][PHASE]) * (z1 - phases[1][PHASE]) <= 0.0


@compiled
def _phase_for_x(search: Search, phases: Matrix) -> int:
    """The liquid. Of two liquids, the one whose composition says so: either may be the denser."""
    fluid, pure = search.path.fluid, vector(2)
    denser = int(phases[1][PACKING] > phases[0][PACKING])
    thinner, packing = after(phases[1 - denser], PHASE), phases[1 - denser][PACKING]
    pure[0] = thinner[0] > phases[denser][PHASE]
    pure[1] = 1.0 - pure[0]
    # A phase that is rich in a supercritical component is the vapour, however dense it is.
    if not (
        packing > _THINNEST_LIQUID
        and is_liquid(fluid, pure, packing)
        and is_liquid(fluid, thinner, packing)
    ):
        return denser
    if abs(search.enrichment) > 0.0:
        return int((phases[0][PHASE] - phases[1][PHASE]) * search.enrichment > 0.0)
    misses = abs(phases[0][PHASE] - search.wanted), abs(phases[1][PHASE] - search.wanted)
    return int((misses[1] < misses[0]) == search.question.bubble)


@compiled
def _is_nearer(search: Search, phases: Matrix) -> bool:
    """Whether two phases beat the best tie line so far, and are not the same one again."""
    spans = _spans(phases, search.wanted)
    if spans != _spans(search.best, search.wanted):
        return spans
    z1 = phases[int(_phase_for_x(search, phases) == search.question.bubble)][PHASE]
    return not abs(z1 - search.wanted) >= abs(_found(search) - search.wanted) - _SAME


@compiled
def _offer(search: Search, phases: Matrix) -> None:
    if _is_nearer(search, phases):
        liquid = _phase_for_x(search, phases)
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
    state = vector(_SIZE)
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
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    z, moving, state, best = vector(2), vector(2), vector(_SIZE), matrix(2, PHASE + 2)
    moving[0], moving[1] = 1.0, 0.0
    path = Path(fluid, z, moving, True)
    for index in range(count_rows(table, 2)):
        row = open_row(table, places, changes, 2, index)
        measured, pressure = saturated_phase(row), row.asked[P]
        wanted, held, outcome = vector_of(row.asked, measured, 2)[0], NO_EDGE, NO_SOLUTION
        enrichment = vector_of(row.asked, Y, 2)[0] - vector_of(row.asked, X, 2)[0]
        question = Question(measured == X, LN_T, row.asked[T], False)
        search = Search(path, question, pressure, wanted, enrichment, best)
        fill(best[0], math.nan, 2 * (PHASE + 2))
        set_temperature(fluid, row.asked[T])
        if 0.0 < wanted < 1.0:
            held = _search(search, state)
        if not math.isnan(_found(search)):
            copy(after(best[0], PHASE), z, 2)
            state_of(fluid, pressure, best[0], best[1], state)
            write_state(path, state, Found(True, LN_P, 0.0, LN_P), row)
            outcome, row.calculated[P] = SOLVED, pressure
        elif effort == SEARCHING and held != NO_EDGE and held != LN_P:
            z[0], z[1] = wanted, 1.0 - wanted
            found = Found(measured == X, LN_P, math.log(pressure) - state[LN_P], held)
            write_state(path, state, found, row)
            outcome = EXTENDED
        close_row(row, outcome)
