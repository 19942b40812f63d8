"""Follows curves of coexistence by continuation, through turning points and critical points.

A point of a curve is a row of 2 (W + n) numbers: a state, then the curve's direction there.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.macromolecules import relative_sizes
from tieline.equilibrium.phase.tangent_plane import PHASE
from tieline.equilibrium.saturation.coexistence import (
    LN_T,
    PATH,
    Path,
    W,
    converge,
    phases_at,
    prominence,
    relax,
    separation,
)
from tieline.equilibrium.saturation.endings import (
    AT_CRITICAL_POINT,
    CLOSED,
    OUT_OF_RANGE,
    OUT_OF_ROOM,
    RUNNING,
    STALLED,
    ending_at,
    is_remote,
)

# A walk along a curve keeps a few of its points, and then its progress.
_START, _BEFORE, HERE, THERE, _PROGRESS, WALK = range(6)
_STEP, _COUNT = range(2)

_T_WEIGHT, _ABSENT = 10.0, -30.0
_FIRST_STEP, _LARGEST_STEP, _SMALLEST_STEP = 0.2, 8.0, 1e-7
_MOST_STEPS = 400
_NEAR_CRITICAL, _LEAP_FROM = 0.2, 0.04
_CLOSEST_TO_CRITICAL = 0.01


class Tracing(NamedTuple):
    """How to follow a curve.

    Attributes:
        fixed: The variable that is constant on it: LN_T, LN_P or PATH.
        tolerance: The distance between a predicted point and the curve that steps aim at.
        through_critical: Whether to go on past a critical point, where the phases swap roles.
            If not, the last point is the first one beyond it.
    """

    fixed: int
    tolerance: float
    through_critical: bool


@compiled
def _weight(point: Vector, variable: int) -> float:
    """How much a change counts. A component that a phase lacks may have a w in the thousands."""
    if variable >= W and point[variable] < _ABSENT:
        return (_ABSENT / point[variable]) ** 2
    return _T_WEIGHT if variable == LN_T else 1.0


@compiled
def _normalise_direction(point: Vector, size: int, sign: float) -> int:
    """Scale the direction's largest weighted entry to one, and return its variable."""
    direction, leading, largest = after(point, size), 0, 0.0
    for variable in range(size):
        pace = abs(direction[variable]) * _weight(point, variable)
        if pace > largest:
            leading, largest = variable, pace
    for variable in range(size):
        direction[variable] *= sign / largest
    return leading


@compiled
def settle(path: Path, fixed: int, point: Vector, parameter: int, sign: float) -> bool:
    """Move a point onto the curve at constant `parameter`, heading where that changes by `sign`."""
    size = W + path.fluid.n
    direction = after(point, size)
    direction[parameter] = 1.0
    if not converge(path, point, fixed, parameter, 10, direction):
        return False
    _normalise_direction(point, size, math.copysign(1.0, sign))
    return math.isfinite(dot(direction, direction, size))


@compiled
def crosses_critical(a: Vector, b: Vector, n: int) -> bool:
    """Whether a critical point lies between two neighbouring points."""
    return dot(after(a, W), after(b, W), n) < 0.0


@compiled
def _largest_w(point: Vector, phases: Matrix, n: int) -> int:
    """The variable that best measures the distance from a critical point."""
    best, largest = W, -1.0
    for i in range(n):
        size = prominence(phases, i) * point[W + i] ** 2
        if size > largest:
            best, largest = W + i, size
    return best


@compiled
def _advance(
    path: Path, tracing: Tracing, before: Vector, here: Vector, there: Vector, step: float
) -> float:
    """Find the next point. Returns the length for the step after it, or zero if there is none."""
    n, size = path.fluid.n, W + path.fluid.n
    direction, phases, predicted = after(here, size), matrix(2, PHASE + n), vector(size)
    phases_at(path, here, phases)
    apart, order = separation(here, phases, n), _largest_w(here, phases, n)
    to_critical = -here[order] / direction[order]
    # A w that passes zero alone, as at an azeotrope or a density inversion, is no critical point.
    for variable in range(size):
        predicted[variable] = here[variable] + to_critical * direction[variable]
    aligned = separation(predicted, phases, n) < 0.5 * apart
    # Close to a critical point, only a fixed w keeps Newton's method from the trivial solution.
    by_order = aligned and apart < _NEAR_CRITICAL and abs(to_critical) < 4.0
    nears_critical = aligned and to_critical > 0.0
    may_leap = nears_critical and apart < _LEAP_FROM
    while step > _SMALLEST_STEP:
        parameter, length = _normalise_direction(here, size, 1.0), step
        leaps = may_leap and (step > 0.5 * to_critical or apart < 0.25 * _LEAP_FROM)
        if leaps or (nears_critical and step > 0.5 * to_critical):  # land well clear of it
            parameter, length = order, (2.0 if leaps else 0.5) * to_critical
        elif by_order:
            parameter = order
        for variable in range(size):
            there[variable] = predicted[variable] = here[variable] + length * direction[variable]
        # Near a critical point, Newton's method needs a start that is better than a tangent's.
        last_change = here[parameter] - before[parameter]
        steady = before[size + parameter] / direction[parameter] > 0.7
        if steady and 0.0 < length * direction[parameter] / last_change < 4.5:
            t = (there[parameter] - before[parameter]) / last_change
            interpolate(before, here, size, parameter, t, there)
        for _ in range(3 * (apart < _LEAP_FROM)):
            relax(path, there, tracing.fixed, parameter)
        if settle(path, tracing.fixed, there, parameter, direction[parameter]):
            error, turn = 1e-12, 0.0
            for variable in range(size):
                weight = _weight(there, variable)
                error = max(error, weight * abs(there[variable] - predicted[variable]))
                turn = max(turn, weight * abs(there[size + variable] - direction[variable]))
            gentle = error < min(3.0 * tracing.tolerance, 0.3 * length) and turn < 0.6
            if gentle and crosses_critical(here, there, n) == leaps:
                growth = min(math.sqrt(tracing.tolerance / error), 0.3 / (turn + 1e-12), 2.5)
                return min(length * max(growth, 0.5), _LARGEST_STEP)
        if leaps:
            may_leap = False
        else:
            step = min(step, length) / 2.0
    return 0.0


@compiled
def _passes(start: Vector, a: Vector, b: Vector, size: int) -> bool:
    """Whether the step from a to b runs over the start of the curve."""
    along, length, offset = 0.0, 0.0, 0.0
    for variable in range(size):
        weight = min(_weight(a, variable), 1.0)
        to_start, to_b = (
            weight * (start[variable] - a[variable]),
            weight * (b[variable] - a[variable]),
        )
        along, length, offset = along + to_start * to_b, length + to_b**2, offset + to_start**2
    same_way = dot(after(start, size), after(b, size), size) > 0.0
    return same_way and 0.0 < along <= length and offset - along**2 / length < 0.01 * length


@compiled
def begin_walk(start: Vector, walk: Matrix, n: int) -> None:
    """Prepare a `matrix(WALK, 2 * (W + n))` to leave a settled point."""
    for row in range(_PROGRESS):
        copy(start, walk[row], 2 * (W + n))
    walk[_PROGRESS][_STEP], walk[_PROGRESS][_COUNT] = _FIRST_STEP, 0.0


@compiled
def walk_on(path: Path, tracing: Tracing, walk: Matrix) -> int:
    """Take one step, from HERE to THERE. Returns RUNNING, or why the curve ends.

    If no step is possible, THERE is the same as HERE.
    """
    n, size, progress = path.fluid.n, W + path.fluid.n, walk[_PROGRESS]
    here, there = walk[HERE], walk[THERE]
    copy(here, walk[_BEFORE], 2 * size)
    copy(there, here, 2 * size)
    progress[_STEP] = _advance(path, tracing, walk[_BEFORE], here, there, progress[_STEP])
    progress[_COUNT] += 1.0
    if progress[_STEP] == 0.0:
        copy(here, there, 2 * size)
        return OUT_OF_RANGE if is_remote(path, here) else STALLED
    if not tracing.through_critical and crosses_critical(here, there, n):
        return AT_CRITICAL_POINT
    if progress[_COUNT] > 3 and _passes(walk[_START], here, there, size):
        return CLOSED
    ending = ending_at(path, there)
    return OUT_OF_ROOM if ending == RUNNING and progress[_COUNT] >= _MOST_STEPS else ending


@compiled
def follow(path: Path, tracing: Tracing, points: Matrix, capacity: int) -> tuple[int, int]:
    """Continue from a settled first point. Returns the number of points, and why the curve ends."""
    width = 2 * (W + path.fluid.n)
    walk = matrix(WALK, width)
    begin_walk(points[0], walk, path.fluid.n)
    for count in range(1, capacity):
        ending = walk_on(path, tracing, walk)
        if walk[_PROGRESS][_STEP] == 0.0:
            return count, ending
        copy(walk[THERE], points[count], width)
        if ending != RUNNING:
            return count + 1, ending
    return capacity, OUT_OF_ROOM


@compiled
def turn_around(point: Vector, n: int) -> None:
    for variable in range(W + n, 2 * (W + n)):
        point[variable] = -point[variable]


@compiled
def segment_parameter(path: Path, a: Vector, b: Vector) -> int:
    """A variable that changes monotonically between two neighbouring points."""
    n, size = path.fluid.n, W + path.fluid.n
    phases = matrix(2, PHASE + n)
    if crosses_critical(a, b, n):
        phases_at(path, a, phases)
        return _largest_w(a, phases, n)
    best, largest = 0, -math.inf
    for variable in range(size):
        pace = a[size + variable] * b[size + variable] * _weight(a, variable) * _weight(b, variable)
        if pace > largest:
            best, largest = variable, pace
    return best


@compiled
def interpolate(a: Vector, b: Vector, size: int, parameter: int, t: float, point: Vector) -> None:
    """The cubic through two points with their directions, at a fraction t of the way."""
    span = b[parameter] - a[parameter]
    scale_a, scale_b = span / a[size + parameter], span / b[size + parameter]
    for variable in range(size):
        chord = b[variable] - a[variable]
        first, last = scale_a * a[size + variable], scale_b * b[size + variable]
        square, cube = 3.0 * chord - 2.0 * first - last, first + last - 2.0 * chord
        point[variable] = a[variable] + t * (first + t * (square + t * cube))
        point[size + variable] = first + t * (2.0 * square + 3.0 * t * cube)
    _normalise_direction(point, size, 1.0)


@compiled
def locate(
    path: Path, fixed: int, a: Vector, b: Vector, entry: int, target: float, point: Vector
) -> bool:
    """The point between two neighbours at which an entry of the row has a value that they bracket.

    An entry of the direction, with the target zero, finds a turning point; the segment's
    parameter across a critical point, with the target zero, finds that. Closer to a critical
    point than Newton's method can resolve, the result is interpolated from both sides.
    """
    n, size = path.fluid.n, W + path.fluid.n
    ends, phases = matrix(2, 2 * size), matrix(2, PHASE + n)
    copy(a, ends[0], 2 * size)
    copy(b, ends[1], 2 * size)
    parameter = segment_parameter(path, a, b)
    heading, rising = b[parameter] - a[parameter], b[entry] > a[entry]
    floor = 0.0  # of the parameter's size
    if crosses_critical(a, b, n):
        phases_at(path, a, phases)
        # A scarce component's w is larger than the separation, and bends the curve sooner.
        scale = abs(a[parameter]) / separation(a, phases, n)
        floor = min(abs(a[parameter]), _CLOSEST_TO_CRITICAL * max(1.0, 0.2 * scale))
    for _ in range(30):
        lower, upper = 0.0, 1.0
        for _ in range(48):
            interpolate(ends[0], ends[1], size, parameter, (lower + upper) / 2.0, point)
            if (point[entry] > target) == rising:
                upper = (lower + upper) / 2.0
            else:
                lower = (lower + upper) / 2.0
        if abs(ends[1][parameter] - ends[0][parameter]) < 1e-7:
            return True
        too_close = abs(point[parameter]) < floor
        if too_close:  # draw in the farther end
            side = int(abs(ends[1][parameter]) > abs(ends[0][parameter]))
            if abs(ends[side][parameter]) < 1.01 * floor:
                relax(path, point, fixed, entry)
                return True
            goal = math.copysign(floor, ends[side][parameter])
            t = (goal - ends[0][parameter]) / (ends[1][parameter] - ends[0][parameter])
            interpolate(ends[0], ends[1], size, parameter, t, point)
        if not settle(path, fixed, point, parameter, heading):
            return False
        if abs(point[entry] - target) < 1e-11 and not too_close:
            return True
        copy(point, ends[int((point[entry] > target) == rising)], 2 * size)
    return abs(point[entry] - target) < 1e-8


@compiled
def leave_pure(path: Path, fixed: int, point: Vector) -> bool:
    """Turn a pure component's saturation state into the first point of a path away from it."""
    n = path.fluid.n
    solvent, solutes, sizes = 0.0, 0.0, vector(n)
    relative_sizes(path.fluid, path.base, sizes)
    for i in range(n):
        if path.moving[i] == 0.0:
            solvent = point[W + i] if path.base[i] > 0.0 else solvent
    for i in range(n):
        enrichment = math.exp(min(point[W + i] - solvent, 600.0))
        solutes += path.moving[i] * path.base[i] * sizes[i] * (1.0 + enrichment)
    share = max(1.0 - dot(path.base, path.moving, n), 0.0)
    for i in range(n):
        share = max(share, (1.0 - path.moving[i]) * path.base[i])
    # Near the solvent's critical point, even traces shift the densities.
    trace = 1e-6 * min(1.0, solvent**2)
    point[PATH] = min(math.log(trace * share / solutes), -1.0)
    fill(after(point, W + n), 0.0, W + n)
    return settle(path, fixed, point, PATH, 1.0)
