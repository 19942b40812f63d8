"""The slow and sure ways to a bubble or dew point: along curves, and by a scan of stability.

Each improves `best`, a state followed by its rank, and returns whether it left a doubt.
"""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.splitting import single_phase
from tieline.equilibrium.outcomes import NOT_CONVERGED, SOLVED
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
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    PATH,
    SEPARATION,
    Path,
    W,
    converge_point,
    examine,
    state_of,
)
from tieline.equilibrium.saturation.continuation import (
    OUT_OF_ROOM,
    STALLED,
    Tracing,
    crosses_critical,
    follow,
    leave_pure,
    locate,
    settle,
)
from tieline.equilibrium.saturation.guesses import guess_at_pressure, pure_state
from tieline.equilibrium.saturation.judging import (
    STABLE,
    Question,
    are_regular,
    consider,
    has_vapor,
    usual_side,
)

_CAPACITY = 400
_TOLERANCE = 0.05
_NEAR_CRITICAL = 0.01
# Temperatures are scanned from just above the components' highest critical one, since some mixing
# rules have spurious phases beyond, down to a fraction of that.
_ABOVE_CRITICAL, _SCAN_COLDEST = 1.05, 0.04


@compiled
def _examine_crossing(
    path: Path, point: Vector, a: Vector, b: Vector, phases: Matrix, facts: Vector
) -> bool:
    """`examine`; but where a critical point drowns the signs in rounding, a neighbour's facts."""
    n = path.fluid.n
    verified = examine(path, point, phases, facts)
    if not (facts[SEPARATION] < _NEAR_CRITICAL and crosses_critical(a, b, n)):
        return verified
    neighbour = a if dot(after(point, W), after(a, W), n) > 0.0 else b
    return examine(path, neighbour, matrix(2, PHASE + n), facts)


@compiled
def _search_curve(
    path: Path, tracing: Tracing, start: Vector, question: Question, variable: int, best: Vector
) -> bool:
    """Follow a curve, and consider each point at which `variable` has the value asked for."""
    n, size = path.fluid.n, W + path.fluid.n
    points, pieces = matrix(_CAPACITY, 2 * size), matrix(3, 2 * size)
    point, phases, facts = vector(2 * size), matrix(2, PHASE + n), vector(FACTS)
    target = 0.0 if variable == PATH else math.log(question.value)
    copy(start, points[0], 2 * size)
    count, ending = follow(path, tracing, points, _CAPACITY)
    in_doubt = ending in (STALLED, OUT_OF_ROOM)
    for k in range(count - 1):
        a, b = points[k], points[k + 1]
        copy(a, pieces[0], 2 * size)
        copy(b, pieces[1], 2 * size)
        copy(b, pieces[2], 2 * size)
        turns = a[size + variable] * b[size + variable] < 0.0
        may_cross_twice = turns and abs(a[variable] - target) < 1.0
        if may_cross_twice and not locate(
            path, tracing.fixed, a, b, size + variable, 0.0, pieces[1]
        ):
            copy(b, pieces[1], 2 * size)
        for piece in range(2):
            first, last = pieces[piece], pieces[piece + 1]
            if (first[variable] < target) == (last[variable] < target):
                continue
            if not locate(path, tracing.fixed, first, last, variable, target, point):
                in_doubt = True
                continue
            point[variable] = target
            if _examine_crossing(path, point, a, b, phases, facts):
                consider(path, question, point, phases, facts, best)
            in_doubt |= math.isnan(facts[SEPARATION])
    return in_doubt


@compiled
def search_from_pure(
    fluid: Fluid, z: Vector, question: Question, solvent: int, best: Vector
) -> bool:
    """Along the isotherm or isobar from one component's saturation, adding the rest of z to it."""
    n = fluid.n
    moving, start = vector(n), vector(2 * (W + n))
    fill(moving, 1.0, n)
    moving[solvent] = 0.0
    path = Path(fluid, z, moving, question.fixed == LN_T)
    outcome = pure_state(fluid, solvent, question.fixed, question.value, question.bubble, start)
    if outcome != SOLVED:
        return outcome == NOT_CONVERGED
    if not leave_pure(path, question.fixed, start):
        return True
    tracing = Tracing(question.fixed, _TOLERANCE, not question.bubble or n > 2)
    return _search_curve(path, tracing, start, question, PATH, best)


@compiled
def start_envelope(path: Path, bubble: bool, P: float, start: Vector) -> bool:
    """The first point of the feed's envelope, at a low pressure and heading up."""
    for fixed in (LN_P, LN_T):  # the guess's own temperature is the easier problem
        guess_at_pressure(path.fluid, path.base, bubble, P, start)
        if converge_point(path, start, PATH, fixed):
            return settle(path, PATH, start, LN_P, 1.0)
    return False


@compiled
def search_envelope(path: Path, question: Question, from_bubble: bool, best: Vector) -> bool:
    """Along the feed's own envelope, in both directions from a low pressure."""
    size = W + path.fluid.n
    start = vector(2 * size)
    if not (
        start_envelope(path, from_bubble, 2e4, start)
        or start_envelope(path, from_bubble, 3e5, start)
    ):
        return not from_bubble  # a light gas may keep every bubble point at high pressure
    tracing = Tracing(PATH, _TOLERANCE, True)
    in_doubt = _search_curve(path, tracing, start, question, question.fixed, best)
    if best[size] < STABLE and math.log(question.value) < start[question.fixed]:
        for variable in range(size, 2 * size):
            start[variable] = -start[variable]
        in_doubt |= _search_curve(path, tracing, start, question, question.fixed, best)
    return in_doubt


@compiled
def _splits(fluid: Fluid, z: Vector, question: Question, free: float, phases: Matrix) -> int:
    """At one free T or P: 1 if the feed splits off INCIPIENT, 0 if not, and -1 if undefined."""
    plane = vector(fluid.n)
    T, P = (question.value, free) if question.fixed == LN_T else (free, question.value)
    set_temperature(fluid, T)
    if not single_phase(fluid, P, z, phases[FEED], plane):
        return -1
    return int(test_stability(fluid, P, phases, 1, plane, False, phases[INCIPIENT]) < 0.0)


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
def search_by_scan(path: Path, question: Question, points: int, best: Vector) -> bool:
    """Scan the whole range for changes of stability, to find regions that no curve leads to."""
    fluid, z, n = path.fluid, path.base, path.fluid.n
    phases, state, facts, out = matrix(2, PHASE + n), vector(W + n), vector(FACTS), vector(MU)
    if question.fixed == LN_P:
        highest = _ABOVE_CRITICAL * _highest_critical_temperature(fluid, z)
    else:
        set_temperature(fluid, question.value)
        rho = LIQUID / set_composition(fluid, z)
        pressure(fluid, rho, out)
        highest = max(out[Z], 1.0) * rho * R * question.value
    in_doubt, last, last_splits = False, math.nan, -1
    for k in range(points + 1):
        depth = k / points
        free = highest * _SCAN_COLDEST ** (depth * math.sqrt(depth))
        if question.fixed == LN_T:  # finely at high pressure, and down to a vacuum
            free = highest * math.exp(-8.0 * depth - 40.0 * depth**10)
        splits = _splits(fluid, z, question, free, phases)
        stable_at, splits_at = (last, free) if splits else (free, last)
        usual = (stable_at - splits_at) * usual_side(question) > 0.0
        wanted = usual != question.other_branch or (question.fixed == LN_P and not usual)
        changes = min(splits, last_splits) == 0 and splits != last_splits
        last, last_splits = free, splits
        if not (changes and wanted):
            continue
        for _ in range(22):
            middle = math.sqrt(stable_at * splits_at)
            if _splits(fluid, z, question, middle, phases) == 1:
                splits_at = middle
            else:
                stable_at = middle
        _splits(fluid, z, question, splits_at, phases)
        thinner = phases[INCIPIENT][PACKING] < phases[FEED][PACKING]
        if thinner != question.bubble or not (
            has_vapor(fluid, phases) and are_regular(fluid, phases)
        ):
            continue
        P = splits_at if question.fixed == LN_T else question.value
        state_of(fluid, P, phases[FEED], phases[INCIPIENT], state)
        if converge_point(path, state, PATH, question.fixed) and examine(
            path, state, phases, facts
        ):
            consider(path, question, state, phases, facts, best)
        else:
            in_doubt = True
    return in_doubt
