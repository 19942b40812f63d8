"""Bubble and dew points: a fast guess, its verification, and the searches if that fails."""

import math

from tieline.engine.linear_algebra import copy, dot
from tieline.engine.memory import Array, Vector, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    SLOPE,
    Fluid,
    Z,
    count_present,
    hessian,
    hessian_of,
    hessian_size,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import PHASE, undercut
from tieline.equilibrium.saturation.best_point import METASTABLE, STABLE, UNFIT
from tieline.equilibrium.saturation.boundary_search import ANSWERED, COMPLETE, LOST, search_boundary
from tieline.equilibrium.saturation.classification import Question, has_vapor, is_usual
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
from tieline.equilibrium.saturation.crossings import search_from_pure
from tieline.equilibrium.saturation.guesses import (
    NO_VOLUME,
    guess_at_pressure,
    guess_at_temperature,
    pure_state,
)
from tieline.equilibrium.saturation.line_scan import search_by_scan

# How hard to look. DIRECT needs the kernel THERMAL only at given pressure, and so does FROM_PURE;
# THOROUGH always does, and only it may conclude that there is no solution.
DIRECT, FROM_PURE, THOROUGH = range(3)

_CLEARLY_DISTINCT = 0.02
_SCAN_POINTS = 180
_THIN = 0.1  # a packing fraction


@compiled
def _takes_metastable(fluid: Fluid, z: Vector, question: Question) -> bool:
    """A liquid has one bubble pressure; whether it would rather split is for `stable` to say.

    A gamma-phi liquid, which is known by its lack of volume, also has one bubble temperature.
    """
    return question.bubble and (question.fixed == LN_T or set_composition(fluid, z) < NO_VOLUME)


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
        if _takes_metastable(fluid, z, question):
            return True
        if question.bubble:
            return has_vapor(fluid, phases) and not undercut(fluid, P, phases, found)
        if not undercut(fluid, P, phases, found):
            return True
        state_of(fluid, P, phases[FEED], found, state)
    return False


@compiled
def _search_from_pure_ends(fluid: Fluid, z: Vector, question: Question, best: Vector) -> None:
    """From each component of a binary or a ternary, or else from the main one."""
    n, present, main = fluid.n, count_present(z, fluid.n), 0
    for i in range(n):
        main = i if z[i] > z[main] else main
    for i in range(n):
        # A vapour may have several stable dew points, so one does not end the search for the first.
        answered = question.bubble and best[W + n] == STABLE
        if z[i] > 0.0 and (present <= 3 or i == main) and not answered:
            search_from_pure(fluid, z, question, i, best)


@compiled
def _search_everywhere(fluid: Fluid, z: Vector, question: Question, best: Vector) -> bool:
    """Returns whether it is established that there is no better point than `best`."""
    rank = W + fluid.n
    enough = METASTABLE if _takes_metastable(fluid, z, question) else STABLE
    if question.bubble:
        _search_from_pure_ends(fluid, z, question, best)
        if best[rank] >= enough:
            return True
    ending = search_boundary(fluid, z, question, best)
    if ending == ANSWERED or (question.bubble and best[rank] >= enough):
        return True
    if not question.bubble:
        _search_from_pure_ends(fluid, z, question, best)
    # What a lost curve would have shown is left to the scan, which is then much finer.
    points = _SCAN_POINTS * (1 if ending == COMPLETE else 10)
    in_doubt = search_by_scan(fluid, z, question, points, best)
    if question.bubble and best[rank] >= enough:
        return True
    return not in_doubt and (ending != LOST or best[rank] != UNFIT)


@compiled
def _search(
    fluid: Fluid, z: Vector, question: Question, effort: int, rank: int, state: Vector
) -> int:
    """Look for a point that beats `state`, which has the given rank."""
    size = W + fluid.n
    best = vector(size + 1)
    copy(state, best, size)
    best[size] = rank
    if effort != THOROUGH:
        _search_from_pure_ends(fluid, z, question, best)
    elif not _search_everywhere(fluid, z, question, best):
        return NOT_CONVERGED
    if best[size] == UNFIT:
        return NO_SOLUTION if effort == THOROUGH else NOT_CONVERGED
    copy(best, state, size)
    return SOLVED


@compiled
def _is_plain_gas(fluid: Fluid, z: Vector, question: Question, rho: float) -> bool:
    """Whether a vapour dissolves every component ever better as it is expanded or heated.

    That ends where a component draws the gas around it so much that its partial volume is negative.
    """
    n = fluid.n
    out = vector(hessian_size(n))
    if set_composition(fluid, z) * rho > _THIN:
        return False
    hessian(fluid, rho, out)
    least = 0.0 if question.fixed == LN_T else -1.0  # a heat of vaporisation outweighs more
    for i in range(n):
        partial_Z = out[Z] * (1.0 + dot(hessian_of(out, n)[i], z, n)) / out[SLOPE]
        if z[i] > 0.0 and partial_Z < least:
            return False
    return True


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
    if _is_plain_gas(fluid, z, question, math.exp(state[LN_RHO])):
        return SOLVED
    return _search(fluid, z, question, effort, STABLE, state)


@entry
def saturation_state(model: Array, z: Array, bubble: bool, P: float, state: Array) -> int:
    """The state of the bubble or dew point at a pressure. Returns an outcome."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    question = Question(bubble, LN_P, P, False)
    return find_saturation_point(fluid, data(z), question, THOROUGH, data(state))
