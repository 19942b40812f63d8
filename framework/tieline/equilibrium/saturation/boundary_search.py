"""Seeks a bubble or dew point on the whole boundary of the region in which the feed is one phase.

That boundary is made of stretches of several curves, one for each phase that can appear first. The
search starts at the dew and bubble points of a low pressure, and tests the stability of each point
that it passes. A phase that undercuts a curve leads to its own curve, which is followed in turn.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Matrix, Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import Fluid, set_temperature
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE, distance, undercut
from tieline.equilibrium.saturation.best_point import SEARCH_TOLERANCE, STABLE
from tieline.equilibrium.saturation.classification import Question, free_variable
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    FEED,
    INCIPIENT,
    LN_P,
    LN_RHO,
    LN_T,
    PATH,
    SEPARATION,
    Path,
    W,
    converge_point,
    examine,
    phases_at,
    separation,
    state_of,
)
from tieline.equilibrium.saturation.continuation import (
    HERE,
    THERE,
    WALK,
    Tracing,
    begin_walk,
    interpolate,
    segment_parameter,
    settle,
    turn_around,
    walk_on,
)
from tieline.equilibrium.saturation.crossings import consider_crossings
from tieline.equilibrium.saturation.endings import OUT_OF_ROOM, RUNNING, STALLED
from tieline.equilibrium.saturation.guesses import guess_at_pressure

# How a search ends. After GAP, a scan can make up for a curve that was lost; after LOST, not.
COMPLETE, GAP, LOST, ANSWERED = range(4)

# What the test of a point finds. NOT_A_PHASE is unstable, with no phase to show for it.
_ON_BOUNDARY, _UNDERCUT, _NOT_A_PHASE = range(3)
_SEEDS, _MARKS = range(2)

_MOST_SEEDS, _MOST_MARKS, _MARK = 12, 800, 5
_START_PRESSURES = (2e4, 3e5)
_LN_VACUUM = math.log(1e3)
_IDEAL_GAS = 0.01  # a packing fraction
_HALVINGS = 6
_ANOTHER_PHASE = 0.05  # a `distance`
_NEAR_IN_LN_T, _NEAR_IN_LN_P = 0.02, 0.1


class _Chart(NamedTuple):
    """The points from which curves are to be followed, and marks along those that have been."""

    seeds: Matrix
    marks: Matrix
    counts: Vector


@compiled
def _mark_of(path: Path, point: Vector, mark: Vector) -> None:
    """A few numbers that tell the curves apart, whatever the number of components."""
    phases = matrix(2, PHASE + path.fluid.n)
    phases_at(path, point, phases)
    mark[0], mark[1], mark[2] = 10.0 * point[LN_T], point[LN_P], point[LN_RHO]
    mark[3] = math.log(phases[INCIPIENT][DENSITY])
    mark[4] = math.log1p(separation(point, phases, path.fluid.n))


@compiled
def _leave_mark(path: Path, point: Vector, joined: bool, chart: _Chart) -> None:
    """Record a point, and in the row's last entry whether a step from the one before led to it."""
    count = int(chart.counts[_MARKS])
    if count < _MOST_MARKS:
        _mark_of(path, point, chart.marks[count])
        chart.marks[count][_MARK] = joined
        chart.counts[_MARKS] += 1.0


@compiled
def _is_charted(path: Path, point: Vector, chart: _Chart) -> bool:
    """Whether a point lies on a step that has been taken."""
    own = vector(_MARK)
    _mark_of(path, point, own)
    for k in range(1, int(chart.counts[_MARKS])):
        a, b = chart.marks[k - 1], chart.marks[k]
        along, length, offset = 0.0, 1e-300, 0.0
        for i in range(_MARK):
            along += (own[i] - a[i]) * (b[i] - a[i])
            length += (b[i] - a[i]) ** 2
            offset += (own[i] - a[i]) ** 2
        t = min(max(along / length, 0.0), 1.0)
        from_chord = offset - 2.0 * t * along + t * t * length
        if b[_MARK] and from_chord < min(0.02 * length, SEARCH_TOLERANCE**2):
            return True
    return False


@compiled
def _plant(path: Path, guess: Vector, chart: _Chart) -> bool:
    """Converge a guess, and keep it as a seed unless its curve is known. False if it fails."""
    size, count = W + path.fluid.n, int(chart.counts[_SEEDS])
    if count == _MOST_SEEDS:
        return False
    seed = chart.seeds[count]
    for fixed in (LN_P, LN_T):
        copy(guess, seed, size)
        if converge_point(path, seed, PATH, fixed) and settle(path, PATH, seed, fixed, 1.0):
            chart.counts[_SEEDS] += not _is_charted(path, seed, chart)
            return True
    return False


@compiled
def _test(path: Path, point: Vector, phases: Matrix, third: Vector) -> int:
    """Whether a point is stable. It gives its phases, and any `third` that undercuts them."""
    facts = vector(FACTS)
    verified = examine(path, point, phases, facts)
    if math.isnan(facts[SEPARATION]):
        return _NOT_A_PHASE
    if undercut(path.fluid, math.exp(point[LN_P]), phases, third):
        return _UNDERCUT
    return _ON_BOUNDARY if verified else _NOT_A_PHASE


@compiled
def _fork(path: Path, point: Vector, feed: Vector, third: Vector, chart: _Chart) -> bool:
    """Seed the curve of a phase that undercuts a point."""
    guess = vector(W + path.fluid.n)
    set_temperature(path.fluid, math.exp(point[LN_T]))
    state_of(path.fluid, math.exp(point[LN_P]), feed, third, guess)
    return _plant(path, guess, chart)


@compiled
def _fork_at_corner(path: Path, a: Vector, b: Vector, a_is_stable: bool, chart: _Chart) -> bool:
    """Seed the curve that takes over between two neighbours, of which one is stable."""
    n, size = path.fluid.n, W + path.fluid.n
    point, phases, third = vector(2 * size), matrix(2, PHASE + n), vector(PHASE + n)
    nearest, feed, lower = vector(size), vector(PHASE + n), vector(PHASE + n)
    parameter, seen = segment_parameter(path, a, b), False
    stable_at, unstable_at = (0.0, 1.0) if a_is_stable else (1.0, 0.0)
    for halving in range(_HALVINGS + 1):
        t = (stable_at + unstable_at) / 2.0 if halving else unstable_at
        interpolate(a, b, size, parameter, t, point)
        if not settle(path, PATH, point, parameter, b[parameter] - a[parameter]):
            break
        verdict = _test(path, point, phases, third)
        stable_at, unstable_at = (t, unstable_at) if verdict == _ON_BOUNDARY else (stable_at, t)
        if verdict == _UNDERCUT:
            seen = True
            copy(point, nearest, size)
            copy(phases[FEED], feed, PHASE + n)
            copy(third, lower, PHASE + n)
    return seen and _fork(path, nearest, feed, lower, chart)


@compiled
def _lies_between(state: Vector, a: Vector, b: Vector) -> bool:
    """Roughly, in T and P."""
    for variable in (LN_T, LN_P):
        reach = abs(b[variable] - a[variable]) + 1e-3
        if max(abs(state[variable] - a[variable]), abs(state[variable] - b[variable])) > reach:
            return False
    return True


@compiled
def _loss_at(point: Vector, question: Question, n: int) -> int:
    """A scan sees a boundary that crosses its line, but may miss one that only grazes it."""
    near = _NEAR_IN_LN_T if question.fixed == LN_T else _NEAR_IN_LN_P
    across, along = point[W + n + question.fixed], point[W + n + free_variable(question)]
    grazes = abs(across) < near * abs(along)
    return LOST if grazes and abs(point[question.fixed] - math.log(question.value)) < near else GAP


@compiled
def _explore(path: Path, start: Vector, question: Question, chart: _Chart, best: Vector) -> int:
    """Follow a curve one way from a seed, and say how that ends."""
    n, size, target = path.fluid.n, W + path.fluid.n, math.log(question.value)
    walk, phases = matrix(WALK, 2 * size), matrix(2, PHASE + n)
    third, last_third = vector(PHASE + n), vector(PHASE + n)
    here, there, tracing = walk[HERE], walk[THERE], Tracing(PATH, SEARCH_TOLERANCE, True)
    begin_walk(start, walk, n)
    _leave_mark(path, start, False, chart)
    verdict, outcome, ending = _test(path, start, phases, last_third), COMPLETE, RUNNING
    if verdict == _UNDERCUT:
        _fork(path, start, phases[FEED], last_third, chart)
    from_vapor = min(phases[FEED][PACKING], phases[INCIPIENT][PACKING]) < _IDEAL_GAS
    # On the boundary's way up from an ideal gas, the first dew point is the one that forms first.
    first_is_best = phases[FEED][PACKING] < _IDEAL_GAS and start[question.fixed] < target
    while ending == RUNNING:
        ending, last_verdict = walk_on(path, tracing, walk), verdict
        _leave_mark(path, there, True, chart)
        verdict = _test(path, there, phases, third)
        stable, was_stable = verdict == _ON_BOUNDARY, last_verdict == _ON_BOUNDARY
        first_is_best &= was_stable
        converged = consider_crossings(path, PATH, here, there, question, from_vapor, best)
        if best[size] == STABLE and question.bubble:
            return ANSWERED
        if best[size] == STABLE and first_is_best and _lies_between(best, here, there):
            return ANSWERED
        if (stable or was_stable) and (not converged or ending in (STALLED, OUT_OF_ROOM)):
            outcome = max(outcome, _loss_at(there, question, n))
        if stable != was_stable:
            if not _fork_at_corner(path, here, there, was_stable, chart):
                outcome = max(outcome, GAP)
        elif verdict == _UNDERCUT and (
            last_verdict != _UNDERCUT or distance(third, last_third, n) > _ANOTHER_PHASE
        ):
            _fork(path, there, phases[FEED], third, chart)
        copy(third, last_third, PHASE + n)
        if there[LN_P] < min(here[LN_P], _LN_VACUUM) and there[question.fixed] < target:
            break
    return outcome


@compiled
def search_boundary(fluid: Fluid, z: Vector, question: Question, best: Vector) -> int:
    """Improve `best`, and say how the search ends."""
    size = W + fluid.n
    path, guess = Path(fluid, z, z, False), vector(size)
    chart = _Chart(matrix(_MOST_SEEDS, 2 * size), matrix(_MOST_MARKS, _MARK + 1), vector(2))
    chart.counts[_SEEDS], chart.counts[_MARKS] = 0.0, 0.0
    outcome, done = COMPLETE, 0
    for bubble in (question.bubble, not question.bubble):
        started = False
        for P in _START_PRESSURES:
            if not started:
                guess_at_pressure(fluid, z, bubble, P, guess)
                started = _plant(path, guess, chart)
        if not (started or bubble):  # a light gas may keep every bubble point at high pressure
            outcome = max(outcome, GAP)
        while done < chart.counts[_SEEDS]:
            seed, done = chart.seeds[done], done + 1
            for _ in range(0 if _is_charted(path, seed, chart) else 2):
                outcome = max(outcome, _explore(path, seed, question, chart, best))
                if outcome == ANSWERED:
                    return outcome
                turn_around(seed, fluid.n)
    return outcome
