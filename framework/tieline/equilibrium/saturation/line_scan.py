"""Seeks a bubble or dew point where no curve leads, by testing the feed all along its T or P."""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import fill
from tieline.engine.memory import Matrix, Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.splitting import single_phase
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    MU,
    Fluid,
    Z,
    pressure,
    set_composition,
    set_temperature,
)
from tieline.equilibrium.phase.loops import T_MIN, loop_temperature
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE, test_stability
from tieline.equilibrium.saturation.best_point import STABLE, UNFIT, comes_sooner, consider
from tieline.equilibrium.saturation.classification import (
    Question,
    are_regular,
    free_variable,
    has_vapor,
    usual_side,
)
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    PATH,
    Path,
    W,
    converge_point,
    examine,
    state_of,
)

_UNKNOWN, _WHOLE, _SPLIT = range(3)

# Temperatures are scanned from just above the components' highest critical one, since some mixing
# rules have spurious phases beyond, down to a fraction of that.
_ABOVE_CRITICAL, _COLDEST = 1.05, 0.04
_PACKING_STEP, _SMALLEST_STEP = 0.02, 1e-9
_HALVINGS, _SAME_EDGE = 22, 1e-3
_RAISE, _MOST_RAISES = 1.25, 4


@compiled
def _test(fluid: Fluid, z: Vector, question: Question, free: float, phases: Matrix) -> int:
    """Whether, at one free T or P, the FEED splits off an INCIPIENT phase."""
    plane = vector(fluid.n)
    T, P = (question.value, free) if question.fixed == LN_T else (free, question.value)
    set_temperature(fluid, T)
    if not single_phase(fluid, P, z, phases[FEED], plane):
        return _UNKNOWN
    splits = test_stability(fluid, P, phases, 1, plane, False, phases[INCIPIENT]) < 0.0
    return _SPLIT if splits else _WHOLE


@compiled
def _highest_critical_temperature(fluid: Fluid, z: Vector) -> float:
    """Of the components that are present."""
    pure, highest = vector(fluid.n), T_MIN
    fill(pure, 0.0, fluid.n)
    for i in range(fluid.n):
        if z[i] > 0.0:
            pure[i] = 1.0
            highest = max(highest, loop_temperature(fluid, pure))
            pure[i] = 0.0
    return highest


@compiled
def _top(fluid: Fluid, z: Vector, question: Question) -> float:
    """The T or P at which the scan starts."""
    out, phases = vector(MU), matrix(2, PHASE + fluid.n)
    if question.fixed == LN_P:
        T = _ABOVE_CRITICAL * _highest_critical_temperature(fluid, z)
        for _ in range(_MOST_RAISES):  # a polymer condenses far above where its loop is seen
            if _test(fluid, z, question, T, phases) == _SPLIT and are_regular(fluid, phases):
                T *= _RAISE
        return T
    set_temperature(fluid, question.value)
    rho = LIQUID / set_composition(fluid, z)
    pressure(fluid, rho, out)
    return max(out[Z], 1.0) * rho * R * question.value


@compiled
def _share_of_top(question: Question, depth: float) -> float:
    """From one, at a depth of zero: finely at first, and down to a frost or a vacuum at one."""
    if question.fixed == LN_T:
        return math.exp(-8.0 * depth - 40.0 * depth**10)
    return math.pow(_COLDEST, depth * math.sqrt(depth))


@compiled
def _consider_edge(
    path: Path, question: Question, whole_at: float, splits_at: float, best: Vector
) -> bool:
    """Consider the boundary between two values of T or P. False if it may be a lost answer."""
    fluid, z, n = path.fluid, path.base, path.fluid.n
    phases, state, facts = matrix(2, PHASE + n), vector(W + n), vector(FACTS)
    for _ in range(_HALVINGS):
        middle = math.sqrt(whole_at * splits_at)
        if _test(fluid, z, question, middle, phases) == _SPLIT:
            splits_at = middle
        else:
            whole_at = middle
    _test(fluid, z, question, splits_at, phases)
    thinner = phases[INCIPIENT][PACKING] < phases[FEED][PACKING]
    if thinner != question.bubble or not are_regular(fluid, phases):
        return True
    two_liquids = not has_vapor(fluid, phases)
    P = splits_at if question.fixed == LN_T else question.value
    state_of(fluid, P, phases[FEED], phases[INCIPIENT], state)
    if converge_point(path, state, PATH, question.fixed) and examine(path, state, phases, facts):
        consider(path, question, state, phases, facts, False, best)
        return True
    # Next to a critical point, only a curve leads to the point.
    offset = abs(math.log(splits_at) - best[free_variable(question)])
    return two_liquids or (best[W + n] > UNFIT and offset < _SAME_EDGE)


@compiled
def search_by_scan(fluid: Fluid, z: Vector, question: Question, points: int, best: Vector) -> bool:
    """Improve `best`, where a better point could be. Returns whether it left a doubt."""
    path, phases = Path(fluid, z, z, question.fixed == LN_T), matrix(2, PHASE + fluid.n)
    top, in_doubt = _top(fluid, z, question), False
    depth, step = 0.0, 0.0
    last, last_verdict, last_packing = math.nan, _UNKNOWN, math.nan
    while depth < 1.0:
        free, verdict = top * _share_of_top(question, depth + step), _UNKNOWN
        if best[W + fluid.n] < STABLE or comes_sooner(question, math.log(free), best):
            verdict = _test(fluid, z, question, free, phases)
        # A nearly pure feed has a narrow two-phase region where its density changes fast.
        both_whole = verdict == _WHOLE and last_verdict == _WHOLE
        leaps = both_whole and abs(phases[FEED][PACKING] - last_packing) > _PACKING_STEP
        if leaps and step > _SMALLEST_STEP:
            step /= 2.0
            continue
        if min(verdict, last_verdict) == _WHOLE and not both_whole:
            whole_at, splits_at = (last, free) if verdict == _SPLIT else (free, last)
            usual = (whole_at - splits_at) * usual_side(question) > 0.0
            if usual != question.other_branch or (question.fixed == LN_P and not usual):
                in_doubt |= not _consider_edge(path, question, whole_at, splits_at, best)
        last, last_verdict, last_packing = free, verdict, phases[FEED][PACKING]
        depth, step = depth + step, min(2.0 * step, 1.0 / points) if step else 1.0 / points
    return in_doubt
