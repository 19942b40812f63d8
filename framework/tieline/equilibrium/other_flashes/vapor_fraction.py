"""The flash at a given share of vapour, which need not be monotonic in T or P.

The plain search finds the usual answer. Where it fails, the feed's bubble and dew points divide
the range. Each part is then scanned, and the answer nearest to the side of the vapour is kept.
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
from tieline.equilibrium.flashes.splitting import ALL_PHASES
from tieline.equilibrium.other_flashes.bracketing import search, search_between, vapor_gap
from tieline.equilibrium.other_flashes.settling import SETTLED, has_vapor, settle
from tieline.equilibrium.outcomes import NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import count_present, set_composition, set_temperature
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.point_solver import THOROUGH, find_saturation_point

_COLDEST, _HOTTEST, _LOWEST_P, _HIGHEST_P = 20.0, 1500.0, 1e-4, 1e9
_POINTS_PER_PART = 48
_DENSE_VAPOR = 0.3  # a packing fraction
_ALIKE = 0.03  # in packing, and in the share of vapour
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
def _thinness(problem: Problem, value: float) -> float:
    """Grows toward the side of the vapour: with T, or as P falls."""
    return value if free_variable(problem) == TEMPERATURE else -value


@compiled
def _is_before(problem: Problem, value: float, best: Vector) -> bool:
    """Whether a T or P is nearer to the side of the vapour than the best answer so far."""
    limit = _thinness(problem, best[free_variable(problem)]) if best[COUNT] else -math.inf
    return _thinness(problem, value) > limit


@compiled
def _offer(problem: Problem, answer: Vector, best: Vector) -> None:
    if _is_before(problem, answer[free_variable(problem)], best):
        copy(answer, best, trial_size(problem.fluid.n))


@compiled
def _scan(problem: Problem, start: float, end: float, best: Vector) -> bool:
    """Look from the side of the vapour, most finely at the ends. True if a doubt is left."""
    size, free, in_doubt = trial_size(problem.fluid.n), free_variable(problem), False
    samples, trial = matrix(2, size), vector(size)
    samples[1][COUNT] = 0.0
    for k in range(_POINTS_PER_PART):
        here, last = samples[k % 2], samples[1 - k % 2]
        if not _is_before(problem, last[free] if k else start, best):
            break
        share = math.sin(0.5 * math.pi * (k + 0.3) / (_POINTS_PER_PART - 0.4)) ** 2
        if flash_trial(problem, start * (end / start) ** share, ALL_PHASES, here) != SOLVED:
            continue
        here[GAP] = vapor_gap(problem, here)
        boils = here[COUNT] > 1 and has_vapor(problem, here)
        copy(here, trial, size)
        if boils and settle(problem, trial) == SETTLED:
            _offer(problem, trial, best)
        # Next to a critical point, the share swings about a half faster than any scan can follow.
        phases = phases_of(here, problem.fluid.n)
        in_doubt |= (
            boils and phases[1][PACKING] - phases[0][PACKING] < _ALIKE and abs(here[GAP]) < _ALIKE
        )
        crosses = last[COUNT] > 0 and here[GAP] * last[GAP] < 0.0
        if crosses and (here[GAP] > 0.0) == problem.retrograde and here[COUNT] + last[COUNT] > 2:
            below, above = (here, last) if here[free] < last[free] else (last, here)
            if search_between(problem, below, above, trial) == SOLVED:
                _offer(problem, trial, best)
            else:  # unless the share jumps, where a dense phase comes to be called a liquid
                in_doubt |= boils and here[COUNT] == last[COUNT] and has_vapor(problem, last)
    return in_doubt


@compiled
def _search_everywhere(problem: Problem, best: Vector) -> int:
    """Put the answer into `best`, and return an outcome."""
    best[COUNT] = 0.0
    edges, trial = vector(_MOST_EDGES), vector(trial_size(problem.fluid.n))
    count, free, in_doubt = 2, free_variable(problem), False
    edges[0], edges[1] = (_HOTTEST, _COLDEST) if free == TEMPERATURE else (_LOWEST_P, _HIGHEST_P)
    for bubble, other_branch in ((False, False), (True, False), (False, True), (True, True)):
        found = _saturated(problem, bubble, other_branch, trial)
        in_doubt |= found == NOT_CONVERGED and not other_branch
        if found == SOLVED:
            edges[count], count = trial[free], count + 1
            for k in range(count - 1, 0, -1):
                if _thinness(problem, edges[k]) > _thinness(problem, edges[k - 1]):
                    edges[k - 1], edges[k] = edges[k], edges[k - 1]
            if settle(problem, trial) == SETTLED:
                _offer(problem, trial, best)
    for k in range(count - 1):
        in_doubt |= _scan(problem, edges[k], edges[k + 1], best)
    return SOLVED if best[COUNT] else NOT_CONVERGED if in_doubt else NO_SOLUTION


@compiled
def find_vapor_fraction(problem: Problem, start_T: float, trial: Vector) -> int:
    """The answer on the branch asked for; or the retrograde one, if there is no other."""
    fluid, z, phases = problem.fluid, problem.z, phases_of(trial, problem.fluid.n)
    if count_present(z, fluid.n) == 1:
        outcome = NO_SOLUTION if problem.retrograde else _saturated(problem, True, False, trial)
        phases[0][FRACTION], phases[1][FRACTION] = problem.second_value, 1.0 - problem.second_value
        return outcome
    if problem.retrograde or search(problem, start_T, trial) != SOLVED:
        outcome = _search_everywhere(problem, trial)
    else:
        outcome, free = SOLVED, free_variable(problem)
        if phases[0][PACKING] > _DENSE_VAPOR:  # a true vapour may have the same share elsewhere
            _scan(problem, _HOTTEST if free == TEMPERATURE else _LOWEST_P, trial[free], trial)
    if outcome == SOLVED or problem.retrograde:
        return outcome
    kind, value, share = problem.first, problem.first_value, problem.second_value
    other = Problem(fluid, problem.gas, z, kind, value, problem.second, share, True)
    last_resort = _search_everywhere(other, trial)
    return outcome if last_resort == NO_SOLUTION else last_resort
