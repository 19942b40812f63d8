"""First states for Newton's method, from the model alone."""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy, fill, normalise
from tieline.engine.memory import Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    MU,
    SLOPE,
    Fluid,
    Z,
    potentials,
    pressure,
    set_composition,
    set_temperature,
    temperature,
)
from tieline.equilibrium.phase.loops import (
    PRESSURE,
    RHO_LIQUID,
    RHO_VAPOR,
    saturate,
    saturate_at_pressure,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PHASE
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_RHO,
    LN_T,
    PATH,
    W,
    state_of,
)

NO_VOLUME = 1e-9
"""In m3/mol. A smaller covolume is that of a gamma-phi model."""

_LOOSEST_LIQUID = 0.4


@compiled
def _liquid_density(fluid: Fluid, x: Vector) -> float:
    """Roughly the liquid's density at zero pressure, or the least at which it is still stiff."""
    out = vector(MU)
    b = set_composition(fluid, x)
    packing, stiff = LIQUID, 0.98
    for _ in range(30):
        pressure(fluid, packing / b, out)
        if out[SLOPE] > 1.0:
            stiff = packing
            step = -packing * out[Z] / (out[SLOPE] - min(packing * out[Z], 0.0) / (1.0 - packing))
            # Stop short of a gas; but hard-sphere liquids are still very stiff at this packing.
            floor = min(_LOOSEST_LIQUID, packing * (0.8 if out[SLOPE] > 6.0 else 1.0))
            packing = max(packing + step, floor)
        else:
            packing = (packing + stiff) / 2.0
        if abs(packing - stiff) < 0.03 * (1.0 - stiff) * min(1.0, 2.0 * stiff):
            break
    return packing / b


@compiled
def _first_to_condense(fluid: Fluid, z: Vector, x: Vector) -> None:
    """The pure liquid that an ideal gas z would form first."""
    out = vector(MU + fluid.n)
    first, least = 0, math.inf
    fill(x, 0.0, fluid.n)
    for i in range(fluid.n):
        x[i] = 1.0
        rho = _liquid_density(fluid, x)
        potentials(fluid, rho, out)
        if math.log(rho / z[i]) + out[MU + i] < least:
            first, least = i, math.log(rho / z[i]) + out[MU + i]
        x[i] = 0.0
    x[first] = 1.0


@compiled
def _beside_ideal_gas(
    fluid: Fluid, z: Vector, bubble: bool, state: Vector, y: Vector
) -> tuple[float, float]:
    """The densities of a relaxed liquid and its ideal gas. `y` gets the incipient composition."""
    n = fluid.n
    out, x = vector(MU + n), vector(n)
    copy(z, x, n)
    if not bubble:
        _first_to_condense(fluid, z, x)
    rho_liquid, rho_vapor = 0.0, 0.0
    for _ in range(1 if bubble else 20):
        rho_liquid = _liquid_density(fluid, x)
        potentials(fluid, rho_liquid, out)
        for i in range(n):
            state[W + i] = out[MU + i] if bubble else -out[MU + i]
            y[i] = z[i] * math.exp(min(state[W + i], 690.0))
        ratio = normalise(y, n)
        rho_vapor = rho_liquid * ratio if bubble else rho_liquid / ratio
        change = 0.0
        for i in range(n):  # damped, since substitution oscillates if unlike molecules attract
            change = max(change, abs(y[i] - x[i]))
            x[i] += 0.7 * (y[i] - x[i])
        if change < 0.01:
            break
    return rho_liquid, rho_vapor


@compiled
def _complete(
    fluid: Fluid, gas: Vector, bubble: bool, rho_liquid: float, rho_vapor: float, state: Vector
) -> None:
    """Make a state of what `_beside_ideal_gas` found."""
    # An ideal gas would be packed too densely here.
    crowding = math.log1p(3.0 * rho_vapor * set_composition(fluid, gas))
    state[LN_T], state[PATH] = math.log(temperature(fluid)), 0.0
    state[LN_P] = math.log(rho_vapor * R * temperature(fluid))
    state[LN_RHO] = math.log(rho_liquid) if bubble else math.log(rho_vapor) - crowding
    for i in range(fluid.n):
        state[W + i] += -crowding if bubble else crowding


@compiled
def guess_at_temperature(fluid: Fluid, z: Vector, bubble: bool, state: Vector) -> None:
    """A relaxed liquid beside an ideal gas, at the current temperature. NaN if there is none."""
    y = vector(fluid.n)
    rho_liquid, rho_vapor = _beside_ideal_gas(fluid, z, bubble, state, y)
    _complete(fluid, y if bubble else z, bubble, rho_liquid, rho_vapor, state)


@compiled
def guess_at_pressure(fluid: Fluid, z: Vector, bubble: bool, P: float, state: Vector) -> None:
    """`guess_at_temperature` where it gives about P, by the secant method in 1/T."""
    y, T, last_T, last_gap = vector(fluid.n), 300.0, math.nan, math.nan
    for _ in range(25):
        set_temperature(fluid, T)
        rho_liquid, rho_vapor = _beside_ideal_gas(fluid, z, bubble, state, y)
        gap = math.log(rho_vapor * R * T / P)
        # Of a gamma-phi liquid the guess is exact, and a step costs less than one of Newton's.
        if abs(gap) < (3e-8 if bubble and rho_liquid * NO_VOLUME > 1.0 else 0.03):
            break
        slope = (gap - last_gap) / (1.0 / T - 1.0 / last_T)
        inverse = 1.0 / T - gap / (slope if slope < 0.0 else -10.0 * T)
        last_T, last_gap = T, gap
        T = 0.7 * T if math.isnan(inverse) else 1.0 / min(max(inverse, 0.6 / T), 1.6 / T)
    _complete(fluid, y if bubble else z, bubble, rho_liquid, rho_vapor, state)
    state[LN_P] = math.log(P)


@compiled
def pure_state(
    fluid: Fluid, component: int, fixed: int, value: float, bubble: bool, state: Vector
) -> int:
    """One component's saturation at the `value` of T or P, with its liquid as feed if `bubble`."""
    n = fluid.n
    phases, out = matrix(2, PHASE + n), vector(3)
    x = after(phases[FEED], PHASE)
    fill(x, 0.0, n)
    x[component] = 1.0
    copy(x, after(phases[INCIPIENT], PHASE), n)
    if fixed == LN_T:
        set_temperature(fluid, value)
        outcome = saturate(fluid, x, out)
    else:
        outcome = saturate_at_pressure(fluid, x, value, out)
    if outcome == SOLVED:
        phases[FEED][DENSITY] = out[RHO_LIQUID if bubble else RHO_VAPOR]
        phases[INCIPIENT][DENSITY] = out[RHO_VAPOR if bubble else RHO_LIQUID]
        state_of(
            fluid, out[PRESSURE] if fixed == LN_T else value, phases[FEED], phases[INCIPIENT], state
        )
    return outcome
