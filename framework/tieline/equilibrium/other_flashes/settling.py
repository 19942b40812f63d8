"""Turns a trial near the answer into a verified one, or says that its phases are the wrong ones."""

import math

from tieline.engine.linear_algebra import copy, dot
from tieline.engine.memory import Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.fixed_phases_newton import (
    LN_P,
    LN_T,
    SECOND,
    balance,
    block,
    response,
)
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    GAP,
    PRESSURE,
    TEMPERATURE,
    VAPOR_FRACTION,
    Problem,
    is_caloric,
    phases_of,
    sort_phases,
    trial_size,
)
from tieline.equilibrium.flashes.splitting import MAX_PHASES, scarcest
from tieline.equilibrium.phase.fluid import (
    EXACT,
    count_present,
    fugacities,
    set_composition,
    set_temperature,
    stable_fugacities,
)
from tieline.equilibrium.phase.ideal_gas import coldest_gas, hottest_gas
from tieline.equilibrium.phase.loops import T_MAX, T_MIN, is_liquid
from tieline.equilibrium.phase.tangent_plane import (
    DENSITY,
    FRACTION,
    PACKING,
    PHASE,
    distance,
    test_stability,
)

LOST, UNDERCUT, SETTLED = range(3)
"""After UNDERCUT, the trial meets the specifications but is not stable: its T and P are a hint."""

_SAME_PHASE = 1e-12
# Of a phase's Gibbs energy over the best root's. Near a critical point the roots differ little.
_ALONE_TOLERANCE, _COEXISTING_TOLERANCE = 1e-12, 1e-9
_ROUNDED_SHARE = 1e-14


@compiled
def temperature_range(problem: Problem) -> tuple[float, float]:
    """Where the model is searched: for a caloric kind, only where the ideal gas is physical."""
    if not is_caloric(problem.second):
        return T_MIN, T_MAX
    n = problem.fluid.n
    return coldest_gas(problem.gas, n, problem.z), hottest_gas(problem.gas, n, problem.z)


@compiled
def has_vapor(problem: Problem, trial: Vector) -> bool:
    """Whether the least densely packed phase is a vapour or a supercritical fluid."""
    thinnest = phases_of(trial, problem.fluid.n)[0]
    set_temperature(problem.fluid, trial[TEMPERATURE])
    return not is_liquid(problem.fluid, after(thinnest, PHASE), thinnest[PACKING])


@compiled
def _is_on_asked_branch(problem: Problem, trial: Vector) -> bool:
    """Whether the vapour grows on heating or expansion; or shrinks, if that is asked for."""
    change = vector(block(int(trial[COUNT]), problem.fluid.n))
    response(problem, trial, SECOND, change)
    return (change[LN_T] - change[LN_P] < 0.0) == problem.retrograde


@compiled
def _is_stable(problem: Problem, trial: Vector) -> bool:
    """Whether each phase is on its best volume root, and no other phase lies below their plane."""
    fluid, n, count, P = problem.fluid, problem.fluid.n, int(trial[COUNT]), trial[PRESSURE]
    phases, own, best, found = matrix(count, PHASE + n), vector(n), vector(n), vector(PHASE + n)
    set_temperature(fluid, trial[TEMPERATURE])
    tolerance = _ALONE_TOLERANCE if count == 1 else _COEXISTING_TOLERANCE
    first = 0  # it defines the plane, so none of its fractions should underflow
    for k in range(count):
        phase = phases_of(trial, n)[k]
        x = after(phase, PHASE)
        phase[PACKING] = set_composition(fluid, x) * phase[DENSITY]
        root = fugacities(fluid, x, P, phase[PACKING], EXACT, own)
        stable_fugacities(fluid, x, P, best)
        gibbs_gap = dot(x, own, n) - dot(x, best, n)
        if not (abs(root / phase[PACKING] - 1.0) < 1e-3 and abs(gibbs_gap) < tolerance):
            return False
        copy(phase, phases[k], PHASE + n)
        if scarcest(phase, problem.z, n) > 1e100 * scarcest(phases[first], problem.z, n):
            first = k
    if count_present(problem.z, n) == 1:
        return True
    copy(phases[0], phases[first], PHASE + n)
    copy(phases_of(trial, n)[first], phases[0], PHASE + n)
    fugacities(fluid, after(phases[0], PHASE), P, phases[0][PACKING], EXACT, own)
    return test_stability(fluid, P, phases, count, own, False, found) == 0.0


@compiled
def _drop_emptiest(problem: Problem, trial: Vector) -> bool:
    """Remove the phase whose amount is most negative. False if none is."""
    n, count = problem.fluid.n, int(trial[COUNT])
    phases, emptiest = phases_of(trial, n), 0
    for k in range(count):
        emptiest = k if phases[k][FRACTION] < phases[emptiest][FRACTION] else emptiest
    # The volume of even a trace of vapour counts; but a given share of 0 or 1 is only rounded.
    if phases[emptiest][FRACTION] >= -_ROUNDED_SHARE * (problem.second == VAPOR_FRACTION):
        return False
    rest = 1.0 - phases[emptiest][FRACTION]
    copy(phases[emptiest + 1], phases[emptiest], (count - 1 - emptiest) * (PHASE + n))
    for k in range(count - 1):
        phases[k][FRACTION] /= rest
    trial[COUNT] = count - 1
    return True


@compiled
def settle(problem: Problem, trial: Vector) -> int:
    """Solve for a trial's phases, less those that vanish on the way, and verify the result."""
    n, by_vapor = problem.fluid.n, problem.second == VAPOR_FRACTION
    phases = phases_of(trial, n)
    while True:
        if (by_vapor and trial[COUNT] < 2) or not balance(problem, trial):
            return LOST
        if not _drop_emptiest(problem, trial):
            break
    coldest, hottest = temperature_range(problem)
    if not coldest <= trial[TEMPERATURE] <= hottest:
        return LOST
    for k in range(int(trial[COUNT])):
        phases[k][FRACTION] = min(max(phases[k][FRACTION], 0.0), 1.0)
        for other in range(k):
            if distance(phases[k], phases[other], n) < _SAME_PHASE:
                return LOST
        if by_vapor and phases[k][PACKING] < phases[0][PACKING]:
            return LOST
    sort_phases(trial, n)
    if by_vapor and not (has_vapor(problem, trial) and _is_on_asked_branch(problem, trial)):
        return LOST
    return SETTLED if _is_stable(problem, trial) else UNDERCUT


@compiled
def join(problem: Problem, one: Vector, other: Vector, trial: Vector) -> bool:
    """The phases of one trial, and the phase of another that it lacks. False if there is none.

    Where a specification jumps, as a pure fluid's enthalpy does, the answer has both sides' phases.
    """
    n, count = problem.fluid.n, int(one[COUNT])
    newest, novelty = 0, 0.0
    for k in range(int(other[COUNT])):
        nearest = math.inf
        for l in range(count):
            nearest = min(nearest, distance(phases_of(other, n)[k], phases_of(one, n)[l], n))
        if nearest > novelty:
            newest, novelty = k, nearest
    if count == MAX_PHASES or count > count_present(problem.z, n) or novelty < 1e4 * _SAME_PHASE:
        return False
    copy(one, trial, trial_size(n))
    phases = phases_of(trial, n)
    copy(phases_of(other, n)[newest], phases[count], PHASE + n)
    phases[count][FRACTION] *= min(max(one[GAP] / (one[GAP] - other[GAP]), 0.02), 0.98)
    for k in range(count):
        phases[k][FRACTION] *= 1.0 - phases[count][FRACTION]
    trial[COUNT] = count + 1
    sort_phases(trial, n)
    return True
