"""The search along T or P: flashes at given T and P close in, until Newton's method takes over.

In a stable fluid, h, s and u rise with T and v falls with P, so a bracket always holds the one
answer. Each trial is also a start for `settle`, which usually ends the search at once.
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Matrix, Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.fixed_phases_newton import miss
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    GAP,
    TEMPERATURE,
    VAPOR_FRACTION,
    VOLUME,
    Problem,
    flash_trial,
    free_variable,
    phases_of,
    trial_size,
)
from tieline.equilibrium.flashes.splitting import ALL_PHASES
from tieline.equilibrium.other_flashes.settling import (
    LOST,
    SETTLED,
    UNDERCUT,
    has_vapor,
    join,
    settle,
    temperature_range,
)
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.loops import LN_P_MIN
from tieline.equilibrium.phase.tangent_plane import FRACTION, PACKING

BELOW, ABOVE = range(2)
_START_P, _HIGHEST_START_P = 1e5, 1e7

# The limits are those of the range at first. Failed flashes and trials then draw them in.
_LIMITS, _STRIDE, _ROUNDS, _FAILURE, _NOTES = 0, 2, 3, 4, 5
_HIGHEST_P = 1e11
_FIRST_T_STRIDE, _FIRST_P_STRIDE = 0.2, 1.5
_MAX_ROUNDS = 90
_NARROWEST, _NARROWEST_AT_FAILURE = 1e-13, 1e-2
_CLOSE_ENOUGH = 1e-6
_GAS_LIKE_PACKING, _FROZEN_PACKING = 0.25, 0.95


class Bracket(NamedTuple):
    """The trials BELOW and ABOVE the answer in T or P, of which an unknown one has no phases."""

    sides: Matrix
    notes: Vector


@compiled
def _open_bracket(problem: Problem, sides: Matrix, notes: Vector) -> Bracket:
    """Use as `_open_bracket(problem, matrix(2, trial_size(n)), vector(_NOTES))`."""
    sides[BELOW][COUNT], sides[ABOVE][COUNT] = 0.0, 0.0
    notes[_ROUNDS], notes[_FAILURE] = 0.0, SOLVED
    if free_variable(problem) == TEMPERATURE:
        notes[_LIMITS + BELOW], notes[_LIMITS + ABOVE] = temperature_range(problem)
        notes[_STRIDE] = _FIRST_T_STRIDE
    else:
        notes[_LIMITS + BELOW], notes[_LIMITS + ABOVE] = math.exp(LN_P_MIN), _HIGHEST_P
        notes[_STRIDE] = _FIRST_P_STRIDE
    return Bracket(sides, notes)


@compiled
def vapor_gap(problem: Problem, trial: Vector) -> float:
    """By how much the share of vapour exceeds the one asked for; never zero."""
    thinnest = phases_of(trial, problem.fluid.n)[0]
    gas_like = trial[COUNT] > 1 or thinnest[PACKING] < _GAS_LIKE_PACKING
    share = thinnest[FRACTION] if gas_like and has_vapor(problem, trial) else 0.0
    return share - min(max(problem.second_value, 1e-15), 1.0 - 1e-15)


@compiled
def _record(problem: Problem, bracket: Bracket, trial: Vector) -> None:
    """Make a trial the side of the bracket that it belongs to."""
    sides, free = bracket.sides, free_variable(problem)
    if sides[BELOW][COUNT] and sides[ABOVE][COUNT]:
        side = ABOVE if (trial[GAP] > 0.0) == (sides[ABOVE][GAP] > 0.0) else BELOW
    else:
        side = ABOVE if (trial[GAP] > 0.0) == (free == TEMPERATURE) else BELOW
    copy(trial, sides[side], trial_size(problem.fluid.n))
    bracket.notes[_LIMITS + side] = trial[free]


@compiled
def _settle_between(problem: Problem, sides: Matrix, trial: Vector) -> bool:
    """`settle` with the phases of both sides, starting from the side that has more."""
    ranks = sides[ABOVE][COUNT], -abs(sides[ABOVE][GAP])
    first = int(ranks > (sides[BELOW][COUNT], -abs(sides[BELOW][GAP])))
    joined = join(problem, sides[first], sides[1 - first], trial)
    return joined and settle(problem, trial) == SETTLED


@compiled
def _next_value(bracket: Bracket, hint: float) -> float:
    """Where to try next; NaN if the bracket is used up."""
    sides, notes = bracket.sides, bracket.notes
    lower, upper = notes[_LIMITS + BELOW], notes[_LIMITS + ABOVE]
    closed = sides[BELOW][COUNT] > 0.0 and sides[ABOVE][COUNT] > 0.0
    width = math.log(upper / lower)
    if notes[_ROUNDS] > _MAX_ROUNDS or width < (_NARROWEST if closed else _NARROWEST_AT_FAILURE):
        return math.nan
    if lower < hint < upper and (notes[_ROUNDS] < 4.0 or notes[_ROUNDS] % 2.0):
        return hint
    if closed:
        return lower * math.exp(width / 2.0)
    stride = min(notes[_STRIDE], width / 2.0)
    notes[_STRIDE] *= 1.6
    return upper * math.exp(-stride) if sides[ABOVE][COUNT] else lower * math.exp(stride)


@compiled
def _step_past_failure(bracket: Bracket, value: float) -> float:
    """Where to try after a flash has failed at a value."""
    sides, notes = bracket.sides, bracket.notes
    if sides[BELOW][COUNT] and sides[ABOVE][COUNT]:
        lower, upper = notes[_LIMITS + BELOW], notes[_LIMITS + ABOVE]
        spread = lower * (upper / lower) ** (0.618034 * notes[_ROUNDS] % 1.0)
        return spread if notes[_ROUNDS] <= _MAX_ROUNDS else math.nan
    notes[_LIMITS + (ABOVE if sides[BELOW][COUNT] else BELOW)] = value
    return _next_value(bracket, math.nan)


@compiled
def _verdict(problem: Problem, bracket: Bracket) -> int:
    """Why a search ends without an answer."""
    failure = int(bracket.notes[_FAILURE])
    below, above = bracket.sides[BELOW], bracket.sides[ABOVE]
    if below[COUNT] and above[COUNT]:
        return NOT_CONVERGED
    if not (below[COUNT] or above[COUNT]):
        return failure
    last = below if below[COUNT] else above
    frozen = phases_of(last, problem.fluid.n)[int(last[COUNT]) - 1][PACKING] > _FROZEN_PACKING
    return NO_SOLUTION if failure in (SOLVED, NO_SOLUTION) or frozen else NOT_CONVERGED


@compiled
def _take_closer_side(problem: Problem, sides: Matrix, trial: Vector) -> bool:
    """Whether a bracket that is used up meets the specification by itself, without a jump.

    Next to a critical point Newton's method cannot converge, but each side is a verified flash.
    """
    for side in range(2):
        boils = problem.second != VAPOR_FRACTION or sides[side][COUNT] > 1.0
        if not (sides[side][COUNT] and boils and abs(sides[side][GAP]) < _CLOSE_ENOUGH):
            return False
    closer = ABOVE if abs(sides[ABOVE][GAP]) < abs(sides[BELOW][GAP]) else BELOW
    copy(sides[closer], trial, trial_size(problem.fluid.n))
    return True


@compiled
def _advance(
    problem: Problem, bracket: Bracket, value: float, outcome: int, trial: Vector
) -> float:
    """Take in the trial at a value. Returns the next value; zero if the trial is now the answer."""
    sides, notes = bracket.sides, bracket.notes
    notes[_ROUNDS] += 1.0
    if outcome == SOLVED:
        by_vapor = problem.second == VAPOR_FRACTION
        trial[GAP] = vapor_gap(problem, trial) if by_vapor else miss(problem, trial)
    if outcome != SOLVED or math.isnan(trial[GAP]):
        notes[_FAILURE] = INVALID_MODEL if outcome == SOLVED else outcome
        return _step_past_failure(bracket, value)
    _record(problem, bracket, trial)
    ending = settle(problem, trial)
    hint = trial[free_variable(problem)] if ending == UNDERCUT else math.nan
    closed = sides[BELOW][COUNT] > 0.0 and sides[ABOVE][COUNT] > 0.0
    if ending == SETTLED or (closed and _settle_between(problem, sides, trial)):
        return 0.0
    value = _next_value(bracket, hint)
    return 0.0 if math.isnan(value) and _take_closer_side(problem, sides, trial) else value


@compiled
def _close_in(problem: Problem, bracket: Bracket, value: float, trial: Vector) -> int:
    while value > 0.0:
        outcome = flash_trial(problem, value, ALL_PHASES, trial)
        value = _advance(problem, bracket, value, outcome, trial)
    return SOLVED if value == 0.0 else _verdict(problem, bracket)


@compiled
def _search_from(problem: Problem, start: float, trial: Vector) -> int:
    """The answer at a given T or P, from a value of the other."""
    # The first two phases that turn up are usually the answer's, which is tested in any case.
    ending = settle(problem, trial) if flash_trial(problem, start, 2, trial) == SOLVED else LOST
    if ending == SETTLED:
        return SOLVED
    bracket = _open_bracket(problem, matrix(2, trial_size(problem.fluid.n)), vector(_NOTES))
    hint = trial[free_variable(problem)] if ending == UNDERCUT else start
    return _close_in(problem, bracket, hint, trial)


@compiled
def _search_isotherm(problem: Problem, trial: Vector) -> int:
    start = _START_P
    if problem.second == VOLUME:
        start = min(R * problem.first_value / problem.second_value, _HIGHEST_START_P)
    return _search_from(problem, start, trial)


@compiled
def _search_isochore(problem: Problem, T: float, trial: Vector) -> int:
    """A search in T, whose trials are flashes at T and v."""
    fluid, v = problem.fluid, problem.first_value
    bracket = _open_bracket(problem, matrix(2, trial_size(fluid.n)), vector(_NOTES))
    while T > 0.0:
        isothermal = Problem(fluid, problem.gas, problem.z, TEMPERATURE, T, VOLUME, v, False)
        T = _advance(problem, bracket, T, _search_isotherm(isothermal, trial), trial)
    return SOLVED if T == 0.0 else _verdict(problem, bracket)


@compiled
def search(problem: Problem, start_T: float, trial: Vector) -> int:
    """Put the answer into `trial`, and return an outcome."""
    if problem.first == TEMPERATURE:
        return _search_isotherm(problem, trial)
    coldest, hottest = temperature_range(problem)
    # A mixing rule may fail over a range of temperature that lies between a start and the answer.
    for factor in (1.0, 0.6, 0.35, 1.7, 0.15):
        T = min(max(factor * start_T, coldest), hottest)
        if problem.first == VOLUME:
            outcome = _search_isochore(problem, T, trial)
        else:
            outcome = _search_from(problem, T, trial)
        if outcome in (SOLVED, NO_SOLUTION) or problem.second == VAPOR_FRACTION:
            break
    return outcome


@compiled
def search_between(problem: Problem, below: Vector, above: Vector, trial: Vector) -> int:
    """`search` between two trials whose gaps differ in sign."""
    size, free = trial_size(problem.fluid.n), free_variable(problem)
    bracket = _open_bracket(problem, matrix(2, size), vector(_NOTES))
    copy(below, bracket.sides[BELOW], size)
    copy(above, bracket.sides[ABOVE], size)
    bracket.notes[_LIMITS + BELOW], bracket.notes[_LIMITS + ABOVE] = below[free], above[free]
    return _close_in(problem, bracket, math.sqrt(below[free] * above[free]), trial)
