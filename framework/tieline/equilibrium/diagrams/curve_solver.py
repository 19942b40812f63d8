"""Turns a curve of coexistence into closely spaced, verified tie lines, as far as it is stable.

A tie line is a row: T, P, each phase's margin of local stability, a point of the curve (a state
and a direction), then the two phases. A job is an array that says which curve is meant.
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.outcomes import NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    hessian_of,
    hessian_size,
    open_fluid,
    set_temperature,
    temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE, undercut
from tieline.equilibrium.saturation.coexistence import (
    LN_P,
    LN_T,
    PATH,
    RESIDUAL_TOLERANCE,
    Path,
    W,
    has_spurious_root,
    imbalance,
    is_locally_stable,
    linearise,
)
from tieline.equilibrium.saturation.continuation import (
    Tracing,
    crosses_critical,
    follow,
    interpolate,
    leave_pure,
    locate,
    segment_parameter,
    settle,
)
from tieline.equilibrium.saturation.endings import AT_CRITICAL_POINT, OUT_OF_ROOM, RUNNING, STALLED
from tieline.equilibrium.saturation.guesses import pure_state

TEMPERATURE, PRESSURE, MARGINS, POINT = 0, 1, 2, 4

# A job: the fixed variable and its T or P, the limits, how far the phases may move between two
# tests of stability (infinity for no test at all), the path's `base` and `moving`, and the
# components' `relative_sizes`.
FIXED, VALUE, LOWEST_T, LOWEST_P, HIGHEST_P, TEST_SPACING, BASE = range(7)

AT_LIMIT, UNSTABLE, ROUGHLY_CRITICAL = range(OUT_OF_ROOM + 1, OUT_OF_ROOM + 4)
"""More reasons for a curve to end."""

PURE = 800.0
"""The place on a binary's path at which the second mole fraction underflows to zero."""

LEAST_MARGIN = -1e-5
"""Above it, a split would lower the Gibbs energy by no more than rounding does."""

_NODES = 200
_TOLERANCE = 0.02
_SPACING = 0.02
_MOST_PIECES = 40
_NEAREST = 0.012  # to a critical point, in w


@compiled
def _open_path(model: Vector, job: Vector, workspace: Vector) -> Path:
    fluid = open_fluid(model, workspace)
    if job[FIXED] == LN_T:
        set_temperature(fluid, job[VALUE])
    return Path(fluid, after(job, BASE), after(job, BASE + fluid.n), job[FIXED] == LN_T)


@compiled
def _phases(row: Vector, n: int) -> Matrix:
    return rows(after(row, POINT + 2 * (W + n)), PHASE + n)


@compiled
def _width(n: int) -> int:
    return POINT + 2 * (W + n) + 2 * (PHASE + n)


@compiled
def binary_margin(H: Matrix, x: Vector) -> float:
    """The least eigenvalue of the scaled Hessian: one in an ideal gas, zero on the spinodal."""
    first, second = 1.0 + x[0] * H[0][0], 1.0 + x[1] * H[1][1]
    return (first + second - math.sqrt((first - second) ** 2 + 4 * x[0] * x[1] * H[0][1] ** 2)) / 2


@compiled
def _describe(path: Path, row: Vector, tolerance: float) -> bool:
    """Fill a row from its state. False unless fugacities and pressures are equal."""
    n = path.fluid.n
    kernels, jacobian, residual = matrix(2, hessian_size(n)), matrix(n + 2, W + n), vector(n + 2)
    phases = _phases(row, n)
    if not linearise(path, after(row, POINT), phases, kernels, residual, jacobian):
        return False
    row[TEMPERATURE], row[PRESSURE] = temperature(path.fluid), math.exp(row[POINT + LN_P])
    for k in range(2):
        H, x = hessian_of(kernels[k], n), after(phases[k], PHASE)
        if n == 2:
            row[MARGINS + k] = binary_margin(H, x)
        else:  # only which side of the least margin it is on
            for i in range(n):
                H[i][i] -= LEAST_MARGIN / max(x[i], 1e-100)
            row[MARGINS + k] = is_locally_stable(H, x, n) - 0.5
    return imbalance(residual, kernels, n) < tolerance and not has_spurious_root(path.fluid, phases)


@compiled
def _describe_node(path: Path, node: Vector, row: Vector) -> None:
    copy(node, after(row, POINT), 2 * (W + path.fluid.n))
    _describe(path, row, RESIDUAL_TOLERANCE)


@compiled
def _travel(a: Vector, b: Vector, sizes: Vector, n: int) -> float:
    """How far apart two tie lines look in a diagram, by mole fraction or by a polymer's share."""
    first, last = _phases(a, n), _phases(b, n)
    farthest = 2.0 * abs(a[POINT + LN_T] - b[POINT + LN_T])
    farthest = max(farthest, 0.15 * abs(a[POINT + LN_P] - b[POINT + LN_P]))
    for k in range(2):
        farthest = max(farthest, abs(first[k][PACKING] - last[k][PACKING]))
        x, other = after(first[k], PHASE), after(last[k], PHASE)
        total, other_total = dot(x, sizes, n), dot(other, sizes, n)
        for i in range(n):
            by_size = sizes[i] * abs(x[i] / total - other[i] / other_total)
            farthest = max(farthest, abs(x[i] - other[i]), by_size)
    return farthest


@compiled
def _interpolate_critical(path: Path, fixed: int, a: Vector, b: Vector, point: Vector) -> None:
    """The critical point between two nodes, from tie lines as near as rounding allows."""
    size, parameter = W + path.fluid.n, segment_parameter(path, a, b)
    ends = matrix(2, 2 * size)
    copy(a, ends[0], 2 * size)
    copy(b, ends[1], 2 * size)
    for turn in range(7):
        side, start = turn % 2, ends[0][parameter]
        goal = ends[side][parameter] / 2.0 if turn < 6 else 0.0
        t = (goal - start) / (ends[1][parameter] - start)
        interpolate(ends[0], ends[1], size, parameter, t, point)
        if abs(goal) > _NEAREST and settle(path, fixed, point, parameter, -start):
            copy(point, ends[side], 2 * size)
    fill(after(point, W), 0.0, path.fluid.n)


@compiled
def _end_segment(path: Path, job: Vector, a: Vector, b: Vector, row: Vector) -> int:
    """The tie line at the node b, or before it at a critical point or a limit, which it returns."""
    n, fixed, point = path.fluid.n, int(job[FIXED]), after(row, POINT)
    ending, tolerance = RUNNING, RESIDUAL_TOLERANCE
    copy(b, point, 2 * (W + n))
    if crosses_critical(a, b, n):
        _interpolate_critical(path, fixed, a, b, point)
        ending, tolerance = AT_CRITICAL_POINT, 1e-6
    for limit in range(LOWEST_T, HIGHEST_P + 1):
        variable, target = LN_T if limit == LOWEST_T else LN_P, math.log(job[limit])
        if variable != fixed and (point[variable] > target) == (limit == HIGHEST_P):
            if not locate(path, fixed, a, b, variable, target, point):
                return STALLED
            ending = AT_LIMIT
    verified = _describe(path, row, tolerance)
    if ending == AT_CRITICAL_POINT and not (verified and (n > 2 or abs(row[MARGINS]) < 1e-6)):
        return ROUGHLY_CRITICAL
    return ending if verified else STALLED


@entry
def trace(model: Array, given: Array, out: Array) -> tuple[int, int]:
    """Continue from the tie line in the first row. Returns the number of rows, and why they end.

    After UNSTABLE, the last row is unstable and some before it may be. After AT_CRITICAL_POINT,
    one more row holds a tie line from beyond it; after ROUGHLY_CRITICAL, also a second with an
    unverified critical point.
    """
    job = data(given)
    path = _open_path(data(model), job, vector(workspace_size(data(model))))
    n, size, fixed = path.fluid.n, W + path.fluid.n, int(job[FIXED])
    width, sizes = _width(n), after(job, BASE + 2 * n)
    table, nodes = rows(data(out), width), matrix(_NODES, 2 * size)
    end, found = vector(width), vector(PHASE + n)
    copy(after(table[0], POINT), nodes[0], 2 * size)
    node_count, last_ending = follow(path, Tracing(fixed, _TOLERANCE, False), nodes, _NODES)
    count, tested = 1, 0
    for node in range(1, node_count):
        a, b = nodes[node - 1], nodes[node]
        if (count + _MOST_PIECES + 1) * width > len(out):
            return count, OUT_OF_ROOM
        ending = _end_segment(path, job, a, b, end)
        if ending == ROUGHLY_CRITICAL:
            copy(end, table[count + 1], width)
            _describe_node(path, b, table[count])
        if ending in (STALLED, ROUGHLY_CRITICAL):
            return count, ending
        parameter = segment_parameter(path, a, b)
        heading = b[parameter] - a[parameter]
        reach = (end[POINT + parameter] - a[parameter]) / heading
        pieces = min(int(_travel(table[count - 1], end, sizes, n) / _SPACING) + 1, _MOST_PIECES)
        pieces = max(pieces, 3) if ending == AT_CRITICAL_POINT else pieces
        for piece in range(1, pieces + 1):
            row = table[count]
            if piece == pieces:
                copy(end, row, width)
            else:
                interpolate(a, b, size, parameter, reach * piece / pieces, after(row, POINT))
                if not settle(path, fixed, after(row, POINT), parameter, heading):
                    continue
                if not _describe(path, row, RESIDUAL_TOLERANCE):
                    continue
            count += 1
            if job[TEST_SPACING] == math.inf:
                continue
            if min(row[MARGINS], row[MARGINS + 1]) < LEAST_MARGIN:
                return count, UNSTABLE
            is_last = piece == pieces and (ending != RUNNING or node == node_count - 1)
            if is_last or _travel(table[tested], row, sizes, n) > job[TEST_SPACING]:
                tested = count - 1
                set_temperature(path.fluid, row[TEMPERATURE])
                if undercut(path.fluid, row[PRESSURE], _phases(row, n), found):
                    return count, UNSTABLE
        if ending != RUNNING:
            _describe_node(path, b, table[count])
            return count, ending
    return count, last_ending


@entry
def start_at_pure(model: Array, given: Array, out: Array, component: int) -> int:
    """A binary's pure saturation, and the tie line next to it, heading away. Returns an outcome."""
    job = data(given)
    path = _open_path(data(model), job, vector(workspace_size(data(model))))
    table, solute, fixed, size = rows(data(out), _width(2)), vector(2), int(job[FIXED]), W + 2
    pure, first = after(table[0], POINT), after(table[1], POINT)
    fill(pure, 0.0, 2 * size)
    outcome = pure_state(path.fluid, component, fixed, job[VALUE], True, pure)
    if outcome != SOLVED:
        return outcome
    copy(pure, first, size)
    solute[component], solute[1 - component] = 0.0, 1.0
    left = leave_pure(Path(path.fluid, path.base, solute, path.isothermal), fixed, first)
    sign = 2.0 * component - 1.0
    pure[PATH] = -sign * PURE
    first[PATH] *= sign
    first[size + PATH] *= sign
    for k in range(2):
        if not (left and _describe(path, table[k], RESIDUAL_TOLERANCE)):
            return NOT_CONVERGED
    return SOLVED


@entry
def place(model: Array, given: Array, out: Array, t: float, parameter: int) -> bool:
    """Settle the third row at constant `parameter`; if that is negative, between the first two."""
    job = data(given)
    path = _open_path(data(model), job, vector(workspace_size(data(model))))
    table, heading = rows(data(out), _width(path.fluid.n)), 1.0
    a, b, point = after(table[0], POINT), after(table[1], POINT), after(table[2], POINT)
    if parameter < 0:
        parameter = segment_parameter(path, a, b)
        heading = b[parameter] - a[parameter]
        interpolate(a, b, W + path.fluid.n, parameter, t, point)
    if not settle(path, int(job[FIXED]), point, parameter, heading):
        return False
    return _describe(path, table[2], RESIDUAL_TOLERANCE)


@entry
def find_turn(model: Array, given: Array, out: Array, variable: int) -> bool:
    """Put into the third row the extremum of a variable between the first two, which draw in."""
    job = data(given)
    path = _open_path(data(model), job, vector(workspace_size(data(model))))
    n, size, fixed = path.fluid.n, W + path.fluid.n, int(job[FIXED])
    table, trial = rows(data(out), _width(n)), vector(2 * size)
    a, b, point = after(table[0], POINT), after(table[1], POINT), after(table[2], POINT)
    parameter, slope = segment_parameter(path, a, b), size + variable
    heading = b[parameter] - a[parameter]
    nearest = _NEAREST / 2.0 if crosses_critical(a, b, n) else 0.0
    for _ in range(8):
        lower, upper = 0.0, 1.0
        for _ in range(45):
            t = (lower + upper) / 2.0
            interpolate(a, b, size, parameter, t, point)
            lower, upper = (t, upper) if point[slope] * a[slope] > 0.0 else (lower, t)
        if not 1e-5 < lower < 1.0 - 1e-5:
            break
        copy(point, trial, 2 * size)
        if abs(point[parameter]) < nearest:  # rounding would spoil it, so go halfway from an end
            t = lower / 2.0 if lower > 0.5 else (lower + 1.0) / 2.0
            interpolate(a, b, size, parameter, t, trial)
        if abs(trial[parameter]) < nearest or not settle(path, fixed, trial, parameter, heading):
            break
        copy(trial, a if trial[slope] * a[slope] > 0.0 else b, 2 * size)
    return _describe(path, table[2], 1e-6)
