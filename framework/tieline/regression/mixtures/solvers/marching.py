"""Moves along an isotherm to a composition or a pressure, or as near to it as it goes.

Where the model's two-phase region falls short of a measurement, the state at its edge and the
gap that remains tell a fit which way leads back.
"""

import math

from tieline.engine.linear_algebra import copy, fill, normalise
from tieline.engine.memory import Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.tangent_plane import PHASE
from tieline.equilibrium.saturation.classification import Question, is_usual
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    LN_P,
    LN_T,
    PACKING_GAP,
    PATH,
    SEPARATION,
    Path,
    W,
    converge,
    examine,
)
from tieline.equilibrium.saturation.point_solver import DIRECT, FROM_PURE, find_saturation_point

NO_EDGE = -1

# A march ends at this separation of the phases, just short of a critical point, or at this step.
# The pressure is flat there, so it needs the finer ones.
_MARGIN, _SMALLEST_STEP = 0.02, 1e-6
_MARGIN_IN_P, _SMALLEST_STEP_IN_P = 5e-4, 1e-10
_LARGEST_LEAP = 0.7
_ANCHORS = 6


@compiled
def march(path: Path, question: Question, state: Vector, variable: int, target: float) -> int:
    """Move a solved state until PATH or LN_P has its target, and return that variable.

    If the curve ends first, returns the variable that changes most at its end.
    """
    size = W + path.fluid.n
    trial, predicted = vector(size), vector(size)
    phases, facts = matrix(2, PHASE + path.fluid.n), vector(FACTS)
    direction, next_direction = vector(size), vector(size)
    fill(direction, 0.0, size)
    direction[variable] = 1.0
    copy(state, trial, size)
    if converge(path, trial, LN_T, variable, 3, direction):
        copy(trial, state, size)
    length, growth = 1.0, 2.0
    margin = _MARGIN if variable == PATH else _MARGIN_IN_P
    smallest = _SMALLEST_STEP if variable == PATH else _SMALLEST_STEP_IN_P
    for _ in range(150):
        remaining = target - state[variable]
        length = min(length, abs(remaining))
        step = math.copysign(length, remaining)
        for i in range(size):
            trial[i] = predicted[i] = state[i] + step * direction[i]
        next_direction[variable] = 1.0
        holds = converge(path, trial, LN_T, variable, 7, next_direction)
        for i in range(size):
            holds &= abs(trial[i] - predicted[i]) < _LARGEST_LEAP
        holds = holds and examine(path, trial, phases, facts) and facts[SEPARATION] >= margin
        if variable == PATH:
            holds = holds and is_usual(question, facts)
        if holds and (facts[PACKING_GAP] < 0.0) == question.bubble:
            copy(trial, state, size)
            copy(next_direction, direction, size)
            if length == abs(remaining):
                state[variable] = target
                return variable
            length, growth = length * growth, 2.0
        else:
            length, growth = length / 3.0, 1.0
            if length < smallest:
                break
    held = LN_P + PATH - variable
    for i in range(W, size):
        held = i if abs(direction[i]) > abs(direction[held]) else held
    return held


@compiled
def approach(path: Path, question: Question, state: Vector) -> int:
    """March to the path's own feed from a composition on either side that solves directly.

    Returns what `march` does for the side that comes nearer, or NO_EDGE if neither solves.
    """
    n, size = path.fluid.n, W + path.fluid.n
    z, trial = vector(n), vector(size)
    held, least = NO_EDGE, math.inf
    for side in (-1.0, 1.0):
        for anchor in range(_ANCHORS):
            s = side * 0.4 * 2.0**anchor
            for i in range(n):
                z[i] = path.base[i] * math.exp(s * path.moving[i])
            normalise(z, n)
            if find_saturation_point(path.fluid, z, question, DIRECT, trial) == SOLVED:
                trial[PATH] = s
                ending = march(path, question, trial, PATH, 0.0)
                if abs(trial[PATH]) < least:
                    held, least = ending, abs(trial[PATH])
                    copy(trial, state, size)
                break
        if held == PATH:
            break
    if held != NO_EDGE:
        return held
    # The direct guess may never suit a model.
    outcome = find_saturation_point(path.fluid, path.base, question, FROM_PURE, state)
    return PATH if outcome == SOLVED else NO_EDGE
