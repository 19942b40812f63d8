"""Bubble and dew points: a fast guess, its verification, and the searches if that fails."""

import math

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    Fluid,
    count_present,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import PHASE, undercut
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    FEED,
    LN_P,
    LN_RHO,
    LN_T,
    PATH,
    SEPARATION,
    Path,
    W,
    converge_point,
    examine,
    state_of,
)
from tieline.equilibrium.saturation.fallbacks import (
    search_by_scan,
    search_envelope,
    search_from_pure,
)
from tieline.equilibrium.saturation.guesses import (
    guess_at_pressure,
    guess_at_temperature,
    pure_state,
)
from tieline.equilibrium.saturation.judging import (
    METASTABLE,
    STABLE,
    UNFIT,
    Question,
    has_vapor,
    is_usual,
)

# How hard to look. DIRECT needs the kernel THERMAL only at given pressure, and so does FROM_PURE;
# THOROUGH always does, and only it may conclude that there is no solution.
DIRECT, FROM_PURE, THOROUGH = range(3)

_CLEARLY_DISTINCT = 0.02
_SCAN_POINTS = 180


@compiled
def _takes_metastable(question: Question) -> bool:
    """A liquid has one bubble pressure; whether it would rather split is for `stable` to say."""
    return question.bubble and question.fixed == LN_T


@compiled
def polish(fluid: Fluid, z: Vector, question: Question, state: Vector) -> bool:
    """Newton's method from a guess; True if it ends at a verified point of the usual kind.

    Where there can be several, as for a vapour with a choice of liquids, it must also be stable.
    """
    n = fluid.n
    phases, facts, found = matrix(2, PHASE + n), vector(FACTS), vector(PHASE + n)
    path = Path(fluid, z, z, question.fixed == LN_T)
    if question.fixed == LN_T:
        set_temperature(fluid, question.value)
    for _ in range(4):
        state[PATH], state[question.fixed] = 0.0, math.log(question.value)
        if not (
            converge_point(path, state, PATH, question.fixed)
            and examine(path, state, phases, facts)
        ):
            return False
        if facts[SEPARATION] < _CLEARLY_DISTINCT or not is_usual(question, facts):
            return False
        P = math.exp(state[LN_P])
        if _takes_metastable(question):
            return True
        if question.bubble:
            return has_vapor(fluid, phases) and not undercut(fluid, P, phases, found)
        if not undercut(fluid, P, phases, found):
            return True
        state_of(fluid, P, phases[FEED], found, state)
    return False


@compiled
def _search(
    fluid: Fluid, z: Vector, question: Question, effort: int, rank: int, state: Vector
) -> int:
    """Look for a point that beats `state`, which has the given rank."""
    n, size = fluid.n, W + fluid.n
    best, present = vector(size + 1), count_present(z, n)
    copy(state, best, size)
    best[size] = rank
    enough = METASTABLE if _takes_metastable(question) else STABLE
    main = 0
    for i in range(n):
        main = i if z[i] > z[main] else main
    # A vapour may have several stable dew points, so one does not end the search for the first.
    pure_doubt = False
    for i in range(n):
        if (
            z[i] > 0.0
            and (present <= 3 or i == main)
            and (best[size] < STABLE or not question.bubble)
        ):
            pure_doubt |= search_from_pure(fluid, z, question, i, best)
    in_doubt = True
    if effort == THOROUGH:
        path = Path(fluid, z, z, False)
        envelope_doubt, scan_doubt = False, False
        for from_bubble in (False, True):
            if best[size] < enough or not (from_bubble or question.bubble):
                envelope_doubt |= search_envelope(path, question, from_bubble, best)
        if best[size] < enough:
            # What a lost curve would have shown is left to the scan, which is then much finer.
            points = _SCAN_POINTS * (10 if envelope_doubt else 1)
            scanned = Path(fluid, z, z, question.fixed == LN_T)
            scan_doubt = search_by_scan(scanned, question, points, best)
        in_doubt = scan_doubt or (envelope_doubt and pure_doubt)
    if best[size] == UNFIT:
        return NOT_CONVERGED if in_doubt else NO_SOLUTION
    copy(best, state, size)
    return SOLVED


@compiled
def find_saturation_point(
    fluid: Fluid, z: Vector, question: Question, effort: int, state: Vector
) -> int:
    """The state, at s = 0, of the point asked for. Returns an outcome."""
    if count_present(z, fluid.n) == 1:
        if question.other_branch:
            return NO_SOLUTION
        component = 0
        while z[component] == 0.0:
            component += 1
        return pure_state(fluid, component, question.fixed, question.value, question.bubble, state)
    if question.fixed == LN_T:
        set_temperature(fluid, question.value)
        if math.isnan(set_composition(fluid, z)):
            return INVALID_MODEL
        guess_at_temperature(fluid, z, question.bubble, state)
    else:
        guess_at_pressure(fluid, z, question.bubble, question.value, state)
    if question.other_branch or not polish(fluid, z, question, state):
        return (
            NOT_CONVERGED if effort == DIRECT else _search(fluid, z, question, effort, UNFIT, state)
        )
    if question.bubble or effort != THOROUGH:
        return SOLVED
    # A dense vapour may have passed through another two-phase region on its way from a thin one.
    is_thin = set_composition(fluid, z) * math.exp(state[LN_RHO]) < 0.1
    return SOLVED if is_thin else _search(fluid, z, question, effort, STABLE, state)


@entry
def saturation_state(model: Array, z: Array, bubble: bool, P: float, state: Array) -> int:
    """The state of the bubble or dew point at a pressure. Returns an outcome."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    question = Question(bubble, LN_P, P, False)
    return find_saturation_point(fluid, data(z), question, THOROUGH, data(state))
