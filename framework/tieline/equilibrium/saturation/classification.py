"""What a bubble or dew call asks for, and what kind of point a state of coexistence is."""

from typing import NamedTuple

from tieline.engine.linear_algebra import dot, fill
from tieline.engine.memory import Matrix, Vector, after, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import Fluid, set_composition
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import (
    BY_PRESSURE,
    BY_TEMPERATURE,
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    PACKING_GAP,
)


class Question(NamedTuple):
    """A bubble or dew point at a `value` of T or P, as `fixed` says.

    `other_branch` asks for the retrograde point only: the upper dew pressure, or the lower dew
    temperature.
    """

    bubble: bool
    fixed: int
    value: float
    other_branch: bool


@compiled
def free_variable(question: Question) -> int:
    return LN_P if question.fixed == LN_T else LN_T


@compiled
def usual_side(question: Question) -> float:
    """1 if the feed is usually one phase above the point's T or P, and -1 if below."""
    return 1.0 if question.bubble == (question.fixed == LN_T) else -1.0


@compiled
def has_vapor(fluid: Fluid, phases: Matrix) -> bool:
    """Whether the less densely packed of two phases is a vapour or a supercritical fluid."""
    thinner = phases[FEED if phases[FEED][PACKING] < phases[INCIPIENT][PACKING] else INCIPIENT]
    return not is_liquid(fluid, after(thinner, PHASE), thinner[PACKING])


@compiled
def are_regular(fluid: Fluid, phases: Matrix) -> bool:
    """Whether two phases' covolumes are within a factor of two of their components' mean.

    Some mixing rules have a pole at high temperature, with spurious phases around it.
    """
    n = fluid.n
    pure, covolumes = vector(n), vector(n)
    fill(pure, 0.0, n)
    for i in range(n):
        pure[i] = 1.0
        covolumes[i] = set_composition(fluid, pure)
        pure[i] = 0.0
    for k in range(2):
        x = after(phases[k], PHASE)
        if not 0.5 < set_composition(fluid, x) / dot(x, covolumes, n) < 2.0:
            return False
    return True


@compiled
def is_usual(question: Question, facts: Vector) -> bool:
    """Whether a verified state is of the kind asked for, and not retrograde."""
    slope = facts[BY_PRESSURE if question.fixed == LN_T else BY_TEMPERATURE]
    return (facts[PACKING_GAP] < 0.0) == question.bubble and slope * usual_side(question) > 0.0
