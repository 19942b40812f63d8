"""Ranks the points that a search finds, and keeps the one that best answers the question.

`best` is a state, followed by its rank.
"""

import math

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Matrix, Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import set_temperature, temperature
from tieline.equilibrium.phase.tangent_plane import PHASE, undercut
from tieline.equilibrium.saturation.classification import (
    Question,
    free_variable,
    has_vapor,
    is_usual,
    usual_side,
)
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    LN_P,
    LN_T,
    PACKING_GAP,
    PATH,
    Path,
    W,
    examine,
)
from tieline.equilibrium.saturation.continuation import (
    HERE,
    THERE,
    WALK,
    Tracing,
    begin_walk,
    crosses_critical,
    settle,
    turn_around,
    walk_on,
)
from tieline.equilibrium.saturation.endings import RUNNING

# RETROGRADE is a stable point that is reached from the unusual side, as when a liquid gives off
# hydrogen on cooling.
UNFIT, LAST_RESORT, METASTABLE, RETROGRADE, STABLE = range(5)

SEARCH_TOLERANCE = 0.05
"""Of the curves that a search follows; see `Tracing`."""

_SAME_POINT = 1e-7


@compiled
def comes_sooner(question: Question, ln_free: float, best: Vector) -> bool:
    """Whether a T or P is met before the best, on compression or the usual heating or cooling."""
    free = free_variable(question)
    return (ln_free - best[free]) * (-1.0 if free == LN_P else usual_side(question)) > _SAME_POINT


@compiled
def _leads_to_vapor(path: Path, fixed: int, state: Vector, same_branch: bool) -> bool:
    """Whether the curve of the feed's envelope through two liquids has a vapour elsewhere.

    With `same_branch`, that must be before any corner or critical point.
    """
    fluid, n, T = path.fluid, path.fluid.n, temperature(path.fluid)
    envelope = Path(fluid, path.base, path.base, False)
    tracing = Tracing(PATH, SEARCH_TOLERANCE, True)
    start, walk = vector(2 * (W + n)), matrix(WALK, 2 * (W + n))
    phases, facts, third = matrix(2, PHASE + n), vector(FACTS), vector(PHASE + n)
    copy(state, start, W + n)
    found = False
    for _ in range(2 * settle(envelope, PATH, start, fixed, 1.0)):
        turn_around(start, n)
        begin_walk(start, walk, n)
        while not found and walk_on(envelope, tracing, walk) == RUNNING:
            verified = examine(envelope, walk[THERE], phases, facts)
            found = verified and has_vapor(fluid, phases)
            P = math.exp(walk[THERE][LN_P])
            passes_critical = crosses_critical(walk[HERE], walk[THERE], n)
            if same_branch and (
                passes_critical or not verified or undercut(fluid, P, phases, third)
            ):
                break
    set_temperature(fluid, T)
    return found


@compiled
def consider(
    path: Path,
    question: Question,
    state: Vector,
    phases: Matrix,
    facts: Vector,
    from_vapor: bool,
    best: Vector,
) -> None:
    """Keep a verified state in `best` if it beats what is there.

    Two liquids count only if their curve leads to a vapour; one that came `from_vapor` does.
    """
    fluid, size = path.fluid, W + path.fluid.n
    usual, isothermal = is_usual(question, facts), question.fixed == LN_T
    asked_side = usual != question.other_branch
    # A temperature may be met from the other side, but a liquid does not boil on compression.
    if (facts[PACKING_GAP] < 0.0) != question.bubble or (not asked_side and (usual or isothermal)):
        return
    sooner = comes_sooner(question, state[free_variable(question)], best)
    if best[size] == STABLE and not sooner:
        return
    boils = has_vapor(fluid, phases)
    stable = not undercut(fluid, math.exp(state[LN_P]), phases, vector(PHASE + fluid.n))
    must_boil = not isothermal and (question.bubble or not asked_side)
    if must_boil and stable and not boils:  # as the branch of an envelope is named
        boils = _leads_to_vapor(path, question.fixed, state, True)
    if must_boil and not boils:
        rank = LAST_RESORT if asked_side else UNFIT
    elif asked_side:
        rank = STABLE if stable else METASTABLE
    else:
        rank = RETROGRADE if stable else LAST_RESORT
    if rank == UNFIT or rank < best[size] or (rank == best[size] and not sooner):
        return
    if boils or from_vapor or (stable and _leads_to_vapor(path, question.fixed, state, False)):
        copy(state, best, size)
        best[size] = rank
