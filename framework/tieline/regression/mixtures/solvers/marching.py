"""Moves along a binary's isotherm to a composition or a pressure, or as near to it as it goes.

Where the model's two-phase region falls short of a measurement, the state at its edge and the
gap that remains tell a fit which way leads back.
"""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.tangent_plane import PHASE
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
from tieline.equilibrium.saturation.judging import Question, is_usual
from tieline.equilibrium.saturation.point_solver import DIRECT, FROM_PURE, find_saturation_point

SIZE = W + 2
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
    trial, predicted, phases, facts = (
        vector(SIZE),
        vector(SIZE),
        matrix(2, PHASE + 2),
        vector(FACTS),
    )
    direction, next_direction = vector(SIZE), vector(SIZE)
    fill(direction, 0.0, SIZE)
    direction[variable] = 1.0
    copy(state, trial, SIZE)
    if converge(path, trial, LN_T, variable, 3, direction):
        copy(trial, state, SIZE)
    length, growth = 1.0, 2.0
    margin = _MARGIN if variable == PATH else _MARGIN_IN_P
    smallest = _SMALLEST_STEP if variable == PATH else _SMALLEST_STEP_IN_P
    for _ in range(150):
        remaining = target - state[variable]
        length = min(length, abs(remaining))
        step = math.copysign(length, remaining)
        for i in range(SIZE):
            trial[i] = predicted[i] = state[i] + step * direction[i]
        next_direction[variable] = 1.0
        holds = converge(path, trial, LN_T, variable, 7, next_direction)
        for i in range(SIZE):
            holds &= abs(trial[i] - predicted[i]) < _LARGEST_LEAP
        holds = holds and examine(path, trial, phases, facts) and facts[SEPARATION] >= margin
        if variable == PATH:
            holds = holds and is_usual(question, facts)
        if holds and (facts[PACKING_GAP] < 0.0) == question.bubble:
            copy(trial, state, SIZE)
            copy(next_direction, direction, SIZE)
            if length == abs(remaining):
                state[variable] = target
                return variable
            length, growth = length * growth, 2.0
        else:
            length, growth = length / 3.0, 1.0
            if length < smallest:
                break
    held = LN_P + PATH - variable
    for i in range(W, SIZE):
        held = i if abs(direction[i]) > abs(direction[held]) else held
    return held


@compiled
def approach(path: Path, question: Question, state: Vector) -> int:
    """March to the path's own feed from a composition on either side that solves directly.

    Returns what `march` does for the side that comes nearer, or NO_EDGE if neither solves.
    """
    z, trial = vector(2), vector(SIZE)
    held, least = NO_EDGE, math.inf
    for side in (-1.0, 1.0):
        for anchor in range(_ANCHORS):
            s = side * 0.4 * 2.0**anchor
            odds = path.base[0] / path.base[1] * math.exp(s)
            z[0], z[1] = odds / (1.0 + odds), 1.0 / (1.0 + odds)
            if find_saturation_point(path.fluid, z, question, DIRECT, trial) == SOLVED:
                trial[PATH] = s
                ending = march(path, question, trial, PATH, 0.0)
                if abs(trial[PATH]) < least:
                    held, least = ending, abs(trial[PATH])
                    copy(trial, state, SIZE)
                break
        if held == PATH:
            break
    if held != NO_EDGE:
        return held
    # The direct guess may never suit a model.
    outcome = find_saturation_point(path.fluid, path.base, question, FROM_PURE, state)
    return PATH if outcome == SOLVED else NO_EDGE
