"""The flash at a given share of vapour, which need not be monotonic in T or P.

The plain search finds the usual answer. Where it fails, the feed's bubble and dew points divide
the range, and each part is scanned.
"""

import math

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    GAP,
    PRESSURE,
    TEMPERATURE,
    Problem,
    flash_trial,
    free_variable,
    phases_of,
    sort_phases,
    trial_size,
)
from tieline.equilibrium.outcomes import NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import count_present, set_composition, set_temperature
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.judging import Question
from tieline.equilibrium.saturation.point_solver import THOROUGH, find_saturation_point
from tieline.equilibrium.specified.bracketing import search, search_between, vapor_gap
from tieline.equilibrium.specified.settling import SETTLED, has_vapor, settle

_COLDEST, _HOTTEST, _LOWEST_P, _HIGHEST_P = 20.0, 1500.0, 1e-4, 1e9
_POINTS_PER_PART = 48
_MOST_EDGES = 6  # the two ends of the range, and both branches of the bubble and dew points


@compiled
def _saturated(problem: Problem, bubble: bool, other_branch: bool, trial: Vector) -> int:
    """The feed's bubble or dew point, as a trial. Returns an outcome."""
    fluid, n, z = problem.fluid, problem.fluid.n, problem.z
    state, phases = vector(W + n), phases_of(trial, n)
    fixed = LN_T if problem.first == TEMPERATURE else LN_P
    question = Question(bubble, fixed, problem.first_value, other_branch)
    outcome = find_saturation_point(fluid, z, question, THOROUGH, state)
    if outcome == SOLVED:
        trial[TEMPERATURE], trial[PRESSURE] = math.exp(state[LN_T]), math.exp(state[LN_P])
        trial[problem.first], trial[COUNT] = problem.first_value, 2.0
        phases_at(Path(fluid, z, z, False), state, phases)
        phases[FEED][FRACTION], phases[INCIPIENT][FRACTION] = 1.0, 0.0
        set_temperature(fluid, trial[TEMPERATURE])
        for k in range(2):
            covolume = set_composition(fluid, after(phases[k], PHASE))
            phases[k][PACKING] = covolume * phases[k][DENSITY]
        sort_phases(trial, n)
    return outcome


@compiled
def _scan(problem: Problem, lower: float, upper: float, trial: Vector) -> int:
    """Look between two values of T or P, most finely next to them. Returns an outcome."""
    size, outcome = trial_size(problem.fluid.n), NO_SOLUTION
    samples = matrix(2, size)
    samples[1][COUNT] = 0.0
    for k in range(_POINTS_PER_PART):
        here, last = samples[k % 2], samples[1 - k % 2]
        share = math.sin(0.5 * math.pi * (k + 0.3) / (_POINTS_PER_PART - 0.4)) ** 2
        if flash_trial(problem, lower * (upper / lower) ** share, here) != SOLVED:
            continue
        here[GAP] = vapor_gap(problem, here)
        boils = here[COUNT] > 1 and has_vapor(problem, here)
        copy(here, trial, size)
        if boils and settle(problem, trial) == SETTLED:
            return SOLVED
        if not last[COUNT] or here[GAP] * last[GAP] > 0.0:
            continue
        grows = (here[GAP] > 0.0) == (free_variable(problem) == TEMPERATURE)
        boiled = last[COUNT] > 1 and has_vapor(problem, last)
        if grows != problem.retrograde and max(here[COUNT], last[COUNT]) > 1:
            if search_between(problem, last, here, trial) == SOLVED:
                return SOLVED
            # The share also jumps, where a dense phase is no longer called a liquid.
            if boils and boiled and here[COUNT] == last[COUNT]:
                outcome = NOT_CONVERGED
    return outcome


@compiled
def _search_everywhere(problem: Problem, trial: Vector) -> int:
    edges, count, free = vector(_MOST_EDGES), 2, free_variable(problem)
    edges[0], edges[1] = (_COLDEST, _HOTTEST) if free == TEMPERATURE else (_LOWEST_P, _HIGHEST_P)
    outcome = NO_SOLUTION
    for question in range(4):
        found = _saturated(problem, question % 2 == 0, question >= 2, trial)
        outcome = NOT_CONVERGED if found == NOT_CONVERGED and question < 2 else outcome
        if found == SOLVED:
            edges[count], count = trial[free], count + 1
            for k in range(count - 1, 0, -1):
                edges[k - 1], edges[k] = min(edges[k - 1], edges[k]), max(edges[k - 1], edges[k])
            if settle(problem, trial) == SETTLED:
                return SOLVED
    for part in range(count - 1):
        k = count - 2 - part if free == TEMPERATURE else part  # from the side of the vapour
        found = _scan(problem, edges[k], edges[k + 1], trial)
        if found == SOLVED:
            return SOLVED
        outcome = max(outcome, found)
    return outcome


@compiled
def find_vapor_fraction(problem: Problem, trial: Vector) -> int:
    """The answer on the branch asked for; or the retrograde one, if there is no other."""
    fluid, z = problem.fluid, problem.z
    if count_present(z, fluid.n) == 1:
        outcome = NO_SOLUTION if problem.retrograde else _saturated(problem, True, False, trial)
        phases = phases_of(trial, fluid.n)
        phases[0][FRACTION], phases[1][FRACTION] = problem.second_value, 1.0 - problem.second_value
        return outcome
    if not problem.retrograde and search(problem, trial) == SOLVED:
        return SOLVED
    outcome = _search_everywhere(problem, trial)
    if outcome != NO_SOLUTION or problem.retrograde:
        return outcome
    kind, value, share = problem.first, problem.first_value, problem.second_value
    other = Problem(fluid, problem.gas, z, kind, value, problem.second, share, True)
    return _search_everywhere(other, trial)
