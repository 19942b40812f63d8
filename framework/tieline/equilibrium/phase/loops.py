"""The van der Waals loop of a fluid of fixed composition, and the saturation that it implies."""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import dot
from tieline.engine.memory import Vector, vector
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    MU,
    SLOPE,
    VAPOR,
    Fluid,
    Z,
    fugacities,
    last_density,
    pressure,
    set_composition,
    set_temperature,
    temperature,
)

PRESSURE, RHO_LIQUID, RHO_VAPOR = range(3)
"""What `saturate` gives."""

LN_P_MIN = math.log(1e-250)
T_MIN, T_MAX = 0.5, 1e4

_GRID = 20
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


@compiled
def unstable_packing(fluid: Fluid, b: float) -> float:
    """A packing fraction at which pressure falls with density; NaN if there is no loop."""
    out = vector(MU)
    least, middle = math.inf, 0.0
    for k in range(1, _GRID):
        pressure(fluid, k / _GRID / b, out)
        if out[SLOPE] < least:
            least, middle = out[SLOPE], k / _GRID
        elif least < 0.0:
            break  # some models have a second, unphysical loop at higher density
    if least < -0.05:
        return middle
    lower, upper = middle - 1.0 / _GRID, middle + 1.0 / _GRID
    for _ in range(30 if least < 0.2 else 0):
        middle = upper - _GOLDEN * (upper - lower)
        other = lower + _GOLDEN * (upper - lower)
        pressure(fluid, other / b, out)
        least = out[SLOPE]
        pressure(fluid, middle / b, out)
        if out[SLOPE] < least:
            upper, least = other, out[SLOPE]
        else:
            lower, middle = middle, other
    return middle if least < 0.0 else math.nan


@compiled
def is_liquid(fluid: Fluid, x: Vector, packing: float) -> bool:
    """Whether a phase is on the dense side of a loop, so neither a vapour nor supercritical."""
    return packing > unstable_packing(fluid, set_composition(fluid, x))


@compiled
def saturate(fluid: Fluid, x: Vector, out: Vector) -> int:
    """Equal Gibbs energies of liquid and vapour of one composition, at the current temperature."""
    n, RT = fluid.n, R * temperature(fluid)
    liquid_phi, vapor_phi, middle_state = vector(n), vector(n), vector(MU)
    b = set_composition(fluid, x)
    if math.isnan(b):
        return INVALID_MODEL
    middle = unstable_packing(fluid, b)
    if math.isnan(middle):
        return NO_SOLUTION
    pressure(fluid, middle / b, middle_state)
    # Any pressure on the unstable branch has both roots.
    ln_P = math.log(RT * middle / b * (middle_state[Z] if middle_state[Z] > 0.0 else 1e-4))
    lower, upper, converged = LN_P_MIN, math.inf, False
    for _ in range(200):
        P = math.exp(ln_P)
        liquid = fugacities(fluid, x, P, LIQUID, EXACT, liquid_phi)
        out[RHO_LIQUID] = last_density(fluid)
        vapor = fugacities(fluid, x, P, VAPOR, EXACT, vapor_phi)
        out[RHO_VAPOR] = last_density(fluid)
        if not vapor < middle:
            step = -3.0
        elif not liquid > middle:
            step = 3.0
        elif converged:
            out[PRESSURE] = P
            return SOLVED
        else:
            gap = dot(x, liquid_phi, n) - dot(x, vapor_phi, n)
            step = gap * RT / (P / out[RHO_VAPOR] - P / out[RHO_LIQUID])
            converged = abs(step) < 1e-9 or abs(gap) < 2e-15
        if step > 0.0:
            lower = ln_P
        else:
            upper = ln_P
        if lower < ln_P + step < upper:
            ln_P += step
        elif not converged:
            ln_P = (lower + upper) / 2.0
    return NOT_CONVERGED


@compiled
def saturate_at_pressure(fluid: Fluid, x: Vector, P: float, out: Vector) -> int:
    """`saturate` at the temperature where it gives P. The fluid is left at that temperature."""
    lower, upper, T = T_MIN, T_MAX, 300.0
    last_T, last_gap, above_critical = math.nan, math.nan, False
    for _ in range(120):
        set_temperature(fluid, T)
        outcome = saturate(fluid, x, out)
        if outcome == INVALID_MODEL:
            return outcome
        if outcome == SOLVED:
            gap = math.log(out[PRESSURE] / P)
            if abs(gap) < 1e-11:
                return SOLVED
            # ln P is nearly linear in 1/T, at first with Trouton's slope.
            slope = (gap - last_gap) / (1.0 / T - 1.0 / last_T)
            next_T = 1.0 / (1.0 / T - gap / (slope if slope < 0.0 else -10.0 * T))
            last_T, last_gap = T, gap
        else:  # too hot for a loop, or so cold that the pressure underflows
            gap, next_T = 1.0 if outcome == NO_SOLUTION else -1.0, math.nan
        if gap > 0.0:
            upper, above_critical = T, outcome == NO_SOLUTION
        else:
            lower = T
        if upper - lower < 1e-10 * upper:
            return NO_SOLUTION if above_critical else NOT_CONVERGED
        T = next_T if lower < next_T < upper else math.sqrt(lower * min(upper, 4.0 * lower + T))
    return NOT_CONVERGED


@compiled
def loop_temperature(fluid: Fluid, x: Vector) -> float:
    """To 0.1%, where the van der Waals loop vanishes: a pure component's critical temperature."""
    T, factor, warm = 4.0 * T_MIN, 1.3, False
    while factor > 1.0005 and T < T_MAX:
        set_temperature(fluid, T * factor)
        if not math.isnan(unstable_packing(fluid, set_composition(fluid, x))):
            T, warm = T * factor, True
        elif warm:
            factor = math.sqrt(factor)
        else:  # so cold that the model overflows
            T *= factor
    return T
