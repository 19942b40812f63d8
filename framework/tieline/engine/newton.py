"""Damped Newton's method for the inner equations of a model, and solves with its Jacobian.

The equations are a kernel that reads the unknowns from the start of its workspace, and gives
their residuals and then the Jacobian by rows.
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, rows, run_kernel, vector
from tieline.engine.native import compiled, entry

# A problem is these, the lower and the upper bounds, then the kernel's workspace with the guess.
KERNEL, UNKNOWNS, BOUNDS = range(3)

_MAX_ITERATIONS, _MAX_RELAXATIONS, _MAX_HALVINGS = 100, 1000, 50
_SHIFT_FACTOR, _LEAST_SHIFT = 4.0, 1e-15
_TOLERATED_MISS = 0.9  # of the residuals, by which a shifted step may miss their linear forecast
_LAST_STEP, _LAST_STEP_BUT_ONE = 1e-12, 1e-8  # relative; a step is about the square of the last
_TOWARD_A_BOUND = 0.9  # of the way, for a step that would cross it
# Below this share of its guess, or else of one, an unknown is judged absolutely. One that has a
# bound at zero may span many decades.
_NEGLIGIBLE, _NEGLIGIBLE_AT_A_BOUND = 1e-4, 1e-24


@compiled
def _eliminate(a: Matrix, k: int, size: int) -> None:
    """Take row k from the rows below it. Two at a time share its loads."""
    top = a[k]
    for i in range(k + 1, size - 1, 2):
        first, second = a[i], a[i + 1]
        of_first, of_second = first[k], second[k]
        for j in range(k + 1, size):
            value = top[j]
            first[j] -= of_first * value
            second[j] -= of_second * value
    if (size - k) % 2 == 0:
        last = a[size - 1]
        for j in range(k + 1, size):
            last[j] -= last[k] * top[j]


@compiled
def _factorise(a: Matrix, pivots: Vector, size: int) -> None:
    """LU in place, with the reciprocals on the diagonal."""
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(a[i][k]) > abs(a[pivot][k]):
                pivot = i
        pivots[k] = pivot
        top, other = a[k], a[pivot]
        for j in range(size if pivot != k else 0):
            top[j], other[j] = other[j], top[j]
        top[k] = 1.0 / top[k]
        for i in range(k + 1, size):
            a[i][k] *= top[k]
        _eliminate(a, k, size)


@compiled
def _substitute(root: Vector, size: int, b: Vector) -> None:
    """Overwrite b with the solution of J y = b. A root is the unknowns, the pivots, then the LU."""
    pivots, lu = after(root, size), rows(after(root, 2 * size), size)
    for k in range(size):
        pivot = int(pivots[k])
        b[k], b[pivot] = b[pivot], b[k]
    for k in range(size):
        b[k] -= dot(lu[k], b, k)
    for k in range(size - 1, -1, -1):
        b[k] = (b[k] - dot(after(lu[k], k + 1), after(b, k + 1), size - k - 1)) * lu[k][k]


@compiled
def _try_step(problem: Vector, u: Vector, step: Vector, damping: float, found: Vector) -> float:
    """Run the kernel a part of a step from u, within the bounds. Returns the residuals' square."""
    size = int(problem[UNKNOWNS])
    lower, upper = after(problem, BOUNDS), after(problem, BOUNDS + size)
    trial = after(upper, size)
    for i in range(size):
        trial[i] = u[i] - damping * step[i]
        if trial[i] < lower[i]:
            trial[i] = u[i] + _TOWARD_A_BOUND * (lower[i] - u[i])
        elif trial[i] > upper[i]:
            trial[i] = u[i] + _TOWARD_A_BOUND * (upper[i] - u[i])
    run_kernel(problem[KERNEL], trial, found)
    return dot(found, found, size)


@compiled
def _length(step: Vector, u: Vector, floor: Vector, size: int) -> float:
    """The square of a step, relative to the unknowns."""
    total = 0.0
    for i in range(size):
        total += (step[i] / (abs(u[i]) + floor[i] / _NEGLIGIBLE)) ** 2
    return total


@compiled
def _halve(problem: Vector, root: Vector, step: Vector, floor: Vector, found: Vector) -> bool:
    """Shorten a step until it leaves smaller residuals, or a smaller step by the same Jacobian."""
    size = int(problem[UNKNOWNS])
    following, before = vector(size), dot(found, found, size)
    for halvings in range(_MAX_HALVINGS):
        if _try_step(problem, root, step, 0.5**halvings, found) < before:
            return True
        copy(found, following, size)
        _substitute(root, size, following)
        if _length(following, root, floor, size) < _length(step, root, floor, size):
            return True
    return False


@compiled
def _relax(problem: Vector, u: Vector, floor: Vector, shift: float, found: Vector) -> float:
    """A step of (J + shift diag J) step = F, with a shift at which the equations stay near linear.

    A large shift is damped substitution, and a small one Newton's method. Returns the next shift
    to try, or NaN if none serves.
    """
    size = int(problem[UNKNOWNS])
    before, shifted = vector(size + size * size), vector(size * (2 + size))
    copy(found, before, size + size * size)
    jacobian, lu = rows(after(before, size), size), rows(after(shifted, 2 * size), size)
    step, miss = vector(size), vector(size)
    for i in range(size):
        miss[i] = before[i] / jacobian[i][i]
    tolerated = _TOLERATED_MISS**2 * _length(miss, u, floor, size)
    for _ in range(_MAX_HALVINGS):
        for i in range(size):
            copy(jacobian[i], lu[i], size)
            lu[i][i] *= 1.0 + shift
        _factorise(lu, after(shifted, size), size)
        copy(before, step, size)
        _substitute(shifted, size, step)
        _try_step(problem, u, step, 1.0, found)
        for i in range(size):
            miss[i] = found[i] / jacobian[i][i] - shift * step[i]
        if _length(miss, u, floor, size) <= tolerated:
            return max(shift / _SHIFT_FACTOR, _LEAST_SHIFT)
        shift *= _SHIFT_FACTOR
    return math.nan


@compiled
def _iterate(problem: Vector, floor: Vector, relaxing: bool, root: Vector) -> bool:
    """From the unknowns in `root`. If they converge, it also holds the Jacobian's factors."""
    size = int(problem[UNKNOWNS])
    trial, lu = after(problem, BOUNDS + 2 * size), after(root, 2 * size)
    found, step, was_close = vector(size + size * size), vector(size), False
    shift = 1.0
    copy(root, trial, size)
    run_kernel(problem[KERNEL], trial, found)
    for _ in range(_MAX_RELAXATIONS if relaxing else _MAX_ITERATIONS):
        copy(after(found, size), lu, size * size)
        _factorise(rows(lu, size), after(root, size), size)
        copy(found, step, size)
        _substitute(root, size, step)
        is_close, is_exact = True, True
        for i in range(size):
            relative = abs(step[i]) / (abs(root[i]) + floor[i])
            is_close &= relative <= _LAST_STEP_BUT_ONE
            is_exact &= relative <= _LAST_STEP
        if is_exact or (is_close and was_close):
            for i in range(size):
                root[i] -= step[i]
            return True
        if is_close:  # rounding may decide whether the step helps, so that is not asked
            _try_step(problem, root, step, 1.0, found)
        elif relaxing:
            shift = _relax(problem, root, floor, shift, found)
            if math.isnan(shift):
                return False
        elif not _halve(problem, root, step, floor, found):
            return False
        copy(trial, root, size)
        was_close = is_close
    return False


@compiled
def _find_root(problem: Vector, root: Vector) -> None:
    """A root with its factors, or NaN.

    Where shortened steps stall, as they do where the Jacobian is all but singular, it starts again
    with shifted ones: pseudo-transient continuation.
    """
    size = int(problem[UNKNOWNS])
    guess, floor = vector(size), vector(size)
    copy(after(problem, BOUNDS + 2 * size), guess, size)
    for i in range(size):
        has_sign = problem[BOUNDS + i] == 0.0 or problem[BOUNDS + size + i] == 0.0
        share = _NEGLIGIBLE_AT_A_BOUND if has_sign else _NEGLIGIBLE
        floor[i] = share * (abs(guess[i]) if guess[i] else 1.0)
    for relaxing in (False, True):
        copy(guess, root, size)
        if _iterate(problem, floor, relaxing, root):
            return
    fill(root, math.nan, size * (2 + size))
    fill(after(root, size), 0.0, size)  # the pivots are still used as indices


def root_callback(problem: Vector, _: int, root: Vector) -> None:
    """`_find_root`, as a kernel calls it."""
    _find_root(problem, root)


def linear_callback(root: Vector, size: int, b: Vector) -> None:
    """`_substitute`, as a kernel calls it."""
    _substitute(root, size, b)


@entry
def find_root(problem: Array, root: Array) -> None:
    """`_find_root`, as Python calls it."""
    _find_root(data(problem), data(root))
