"""Adds a solute to its solvents until its fugacity is the solid's.

Each trial is a flash, so the fugacity is that of the stable fluid. It then never falls as solute
is added, and of the three roots that one phase can have near the melting point, only the stable
one is seen.
"""

import math

from tieline.engine.linear_algebra import fill
from tieline.engine.memory import Matrix, Vector, after, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.splitting import split
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, NOT_CONVERGED
from tieline.equilibrium.phase.fluid import EXACT, LIQUID, Fluid, fugacities, stable_fugacities
from tieline.equilibrium.phase.ideal_gas import REFERENCE_P
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE

# Of ln(solute/solvents).
_DILUTE, _LEAST, _MOST = -20.0, -600.0, 36.0
_TOLERANCE = 1e-11
_MAX_ITERATIONS = 100


@compiled
def liquid_ln_fugacity(fluid: Fluid, solute: int) -> float:
    """ln(f/Pa) of the pure solute's liquid at REFERENCE_P; NaN if the model has no such root."""
    x, ln_phi = vector(fluid.n), vector(fluid.n)
    fill(x, 0.0, fluid.n)
    x[solute] = 1.0
    packing = fugacities(fluid, x, REFERENCE_P, LIQUID, EXACT, ln_phi)
    return ln_phi[solute] + math.log(REFERENCE_P) if is_liquid(fluid, x, packing) else math.nan


@compiled
def _ln_fugacity(fluid: Fluid, P: float, solute: int, phases: Matrix, count: int) -> float:
    """The solute's, from the phase that is richest in it."""
    ln_phi, richest = vector(fluid.n), phases[0]
    for k in range(count):
        richest = phases[k] if phases[k][PHASE + solute] > richest[PHASE + solute] else richest
    fugacities(fluid, after(richest, PHASE), P, richest[PACKING], EXACT, ln_phi)
    return ln_phi[solute] + math.log(richest[PHASE + solute] * P)


@compiled
def dissolve(
    fluid: Fluid, P: float, solvents: Vector, solute: int, ln_f: float, phases: Matrix
) -> int:
    """The stable phases in which the solute has ln(f/Pa). Returns what `split` does.

    `solvents` are mole fractions with none of the solute. `phases` needs MAX_PHASES + 1 rows.
    """
    n = fluid.n
    z, ln_phi = vector(n), vector(n)
    fill(z, 0.0, n)
    z[solute] = 1.0
    if math.isnan(ln_f + stable_fugacities(fluid, z, P, ln_phi)):
        return -INVALID_MODEL
    if ln_phi[solute] + math.log(P) <= ln_f:  # it melts or evaporates on its own
        return -NO_SOLUTION
    lower, upper, t, last_t, last_gap = _LEAST, _MOST, _DILUTE, math.nan, math.nan
    for iteration in range(_MAX_ITERATIONS):
        for i in range(n):
            z[i] = solvents[i] / (1.0 + math.exp(t))
        z[solute] = 1.0 / (1.0 + math.exp(-t))
        count = split(fluid, P, z, phases)
        if count < 0:
            return count
        gap = _ln_fugacity(fluid, P, solute, phases, count) - ln_f
        lower, upper = (t, upper) if gap < 0.0 else (lower, t)
        if abs(gap) < _TOLERANCE or (upper - lower < 1e-13 and abs(gap) < 1e-8):
            return count
        # The secant, which starts as Henry's law; halving where that stalls on a split's plateau.
        slope = (gap - last_gap) / (t - last_t) if iteration else 1.0
        stalls = iteration > 5 and abs(gap) > 0.5 * abs(last_gap)
        last_t, last_gap = t, gap
        t = min(t - gap / slope, max(t, -2.0) + 2.0) if slope > 0.0 else math.nan
        if stalls or not lower < t < upper:
            t = min(max((lower + upper) / 2.0, upper - 50.0), max(lower, -2.0) + 3.0)
            t = t if lower < t < upper else (lower + upper) / 2.0
    return -NOT_CONVERGED
