"""What a flash is asked for, and the trial states on the way to it.

A trial is a row: how far it misses the second specification, T, P, the number of its phases, and
then their rows as the stability test has them.
"""

from typing import NamedTuple

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Matrix, Vector, after, rows, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.splitting import MAX_PHASES, split_until
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import Fluid, set_temperature
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE

GAP, TEMPERATURE, PRESSURE, COUNT, PHASES = range(5)

# What can be specified, beside TEMPERATURE and PRESSURE.
ENTHALPY, ENTROPY, VOLUME, ENERGY, VAPOR_FRACTION = range(PRESSURE + 1, PRESSURE + 6)


class Problem(NamedTuple):
    """A feed z and two specifications, each a kind and a value.

    Attributes:
        gas: The table of the ideal gas. It is read only if the second kind is caloric.
        first: TEMPERATURE, PRESSURE or VOLUME.
        retrograde: Whether the vapour is to shrink on heating or expansion.
    """

    fluid: Fluid
    gas: Vector
    z: Vector
    first: int
    first_value: float
    second: int
    second_value: float
    retrograde: bool


@compiled
def is_caloric(kind: int) -> bool:
    return kind in (ENTHALPY, ENTROPY, ENERGY)


@compiled
def free_variable(problem: Problem) -> int:
    """The one of T and P along which the second specification is searched."""
    return PRESSURE if problem.first == TEMPERATURE else TEMPERATURE


@compiled
def trial_size(n: int) -> int:
    return PHASES + (MAX_PHASES + 1) * (PHASE + n)


@compiled
def phases_of(trial: Vector, n: int) -> Matrix:
    return rows(after(trial, PHASES), PHASE + n)


@compiled
def sort_phases(trial: Vector, n: int) -> None:
    """The least densely packed first."""
    phases, held = phases_of(trial, n), vector(PHASE + n)
    for k in range(1, int(trial[COUNT])):
        for l in range(k, 0, -1):
            if phases[l][PACKING] < phases[l - 1][PACKING]:
                copy(phases[l], held, PHASE + n)
                copy(phases[l - 1], phases[l], PHASE + n)
                copy(held, phases[l - 1], PHASE + n)


@compiled
def flash_trial(problem: Problem, value: float, enough: int, trial: Vector) -> int:
    """`split_until` at the given T or P and this value of the other. Returns an outcome."""
    fluid = problem.fluid
    trial[problem.first], trial[free_variable(problem)] = problem.first_value, value
    set_temperature(fluid, trial[TEMPERATURE])
    found = split_until(fluid, trial[PRESSURE], problem.z, enough, phases_of(trial, fluid.n))
    trial[COUNT] = max(found, 0)
    sort_phases(trial, fluid.n)
    return max(-found, SOLVED)
