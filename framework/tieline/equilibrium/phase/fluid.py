"""One phase of a model: its kernels, its density at a pressure, and its fugacities.

A `Fluid` has a current temperature and composition. Densities are searched as packing fractions,
covolume over volume, which lie between 0 and 1 for every model.
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy, dot
from tieline.engine.memory import Matrix, Vector, after, rows, run_kernel, vector
from tieline.engine.native import compiled
from tieline.kernels.helmholtz_kernels import (
    COLUMN,
    COMPONENTS,
    COMPOSITION,
    HEADER,
    HESSIAN,
    ISLANDS,
    PARAMETERS,
    POTENTIALS,
    PRESSURE,
    RHO_PLACE,
    T_PLACE,
    TANGENT,
    TEMPERATURE,
    THERMAL,
    WORKSPACE,
    X_PLACE,
)
from tieline.kernels.islands import Isotherm, is_on_island, outer_root

# The isothermal kernels give Z, then (dP/drho)/RT, then the potentials, then their Hessian.
Z, SLOPE, MU = range(3)
# The thermal and tangent kernels give the change of Z, then the changes of the potentials.
Z_CHANGE, MU_CHANGE = range(2)

LIQUID, VAPOR = 0.8, 0.0
"""The packing fractions from which a search finds the densest and the thinnest root."""

EXACT, ROUGH = 1e-8, 5e-3
"""The last relative step of a density search. The error that remains is about its square."""

SUM_TOLERANCE = 1e-6
_MAX_DENSITY_ITERATIONS = 200
_MAX_OBSERVED_PER_COMPONENT = 3


class Fluid(NamedTuple):
    """A model of n components, with the workspace of its kernels."""

    n: int
    handle: Vector
    workspace: Vector


@compiled
def workspace_size(handle: Vector) -> int:
    return int(handle[WORKSPACE])


@compiled
def open_fluid(handle: Vector, workspace: Vector) -> Fluid:
    """Use as `open_fluid(handle, vector(workspace_size(handle)))`."""
    n = int(handle[COMPONENTS])
    copy(after(handle, HEADER), after(workspace, X_PLACE + 2 * n), int(handle[PARAMETERS]))
    workspace[T_PLACE] = math.nan
    return Fluid(n, handle, workspace)


@compiled
def read_fractions(given: Vector, x: Vector, n: int) -> bool:
    """Copy mole fractions and make their sum exact; False if they are not mole fractions."""
    total = 0.0
    for i in range(n):
        if not given[i] >= 0.0:
            return False
        total += given[i]
    for i in range(n):
        x[i] = given[i] / total
    return abs(total - 1.0) <= SUM_TOLERANCE


@compiled
def count_present(x: Vector, n: int) -> int:
    count = 0
    for i in range(n):
        count += x[i] > 0.0
    return count


@compiled
def temperature(fluid: Fluid) -> float:
    return fluid.workspace[T_PLACE]


@compiled
def last_density(fluid: Fluid) -> float:
    """The molar density of the phase that was evaluated last."""
    return fluid.workspace[RHO_PLACE]


@compiled
def set_temperature(fluid: Fluid, T: float) -> None:
    """Afterwards, set the composition again."""
    if fluid.workspace[T_PLACE] != T:
        fluid.workspace[T_PLACE] = T
        run_kernel(fluid.handle[TEMPERATURE], fluid.workspace, vector(1))


@compiled
def set_composition(fluid: Fluid, x: Vector) -> float:
    """Returns the covolume, or NaN if the model gives no positive one."""
    covolume = vector(1)
    copy(x, after(fluid.workspace, X_PLACE), fluid.n)
    run_kernel(fluid.handle[COMPOSITION], fluid.workspace, covolume)
    return covolume[0] if 0.0 < covolume[0] < math.inf else math.nan


@compiled
def pressure(fluid: Fluid, rho: float, out: Vector) -> None:
    """Z and SLOPE."""
    fluid.workspace[RHO_PLACE] = rho
    run_kernel(fluid.handle[PRESSURE], fluid.workspace, out)


@compiled
def potentials(fluid: Fluid, rho: float, out: Vector) -> None:
    """Z, SLOPE and the n residual chemical potentials over RT."""
    fluid.workspace[RHO_PLACE] = rho
    run_kernel(fluid.handle[POTENTIALS], fluid.workspace, out)


@compiled
def hessian_size(n: int) -> int:
    return MU + n + n * n


@compiled
def hessian_of(out: Vector, n: int) -> Matrix:
    """The H_ij = rho d(mu_i)/d(rho_j) within the output of `hessian`."""
    return rows(after(out, MU + n), n)


@compiled
def hessian(fluid: Fluid, rho: float, out: Vector) -> None:
    """What `potentials` gives, and then H."""
    n, workspace = fluid.n, fluid.workspace
    workspace[RHO_PLACE] = rho
    if fluid.handle[HESSIAN]:
        run_kernel(fluid.handle[HESSIAN], workspace, out)
        return
    run_kernel(fluid.handle[POTENTIALS], workspace, out)
    x, direction = after(workspace, X_PLACE), after(workspace, X_PLACE + n)
    for j in range(n):
        for i in range(n):
            direction[i] = (i == j) - x[i]
        run_kernel(fluid.handle[COLUMN], workspace, hessian_of(out, n)[j])


@compiled
def thermal_size(n: int) -> int:
    return MU_CHANGE + n + 3 + _MAX_OBSERVED_PER_COMPONENT * n


@compiled
def thermal(fluid: Fluid, rho: float, out: Vector) -> None:
    """Changes with ln T at constant density. The handle must have the kernel THERMAL."""
    fluid.workspace[RHO_PLACE] = rho
    run_kernel(fluid.handle[THERMAL], fluid.workspace, out)


@compiled
def tangent(fluid: Fluid, rho: float, direction: Vector, out: Vector) -> None:
    """Changes along a direction in the model's numbers. The handle must have the kernel TANGENT."""
    count = int(fluid.handle[PARAMETERS])
    copy(direction, after(fluid.workspace, X_PLACE + 2 * fluid.n + count), count)
    fluid.workspace[RHO_PLACE] = rho
    run_kernel(fluid.handle[TANGENT], fluid.workspace, out)


@compiled
def is_spurious(fluid: Fluid, x: Vector, packing: float) -> bool:
    """Whether a phase is on an island of its isotherm. It may leave x as the composition."""
    if not fluid.handle[ISLANDS]:
        return False
    return is_on_island(Isotherm(fluid.handle, fluid.workspace, set_composition(fluid, x)), packing)


@compiled
def _bracketed_root(fluid: Fluid, b: float, ideal: float, start: float, tolerance: float) -> float:
    """Any mechanically stable root of packing * Z = ideal, by Newton's method from `start`."""
    out = vector(MU)
    lower, upper, rho_max = 0.0, 1.0, 1.0 / b
    packing = start if start > VAPOR else ideal / (1.0 + 4.0 * ideal)
    for _ in range(_MAX_DENSITY_ITERATIONS):
        pressure(fluid, packing * rho_max, out)
        excess = packing * out[Z] - ideal
        if excess <= 0.0:
            lower = packing
        else:
            upper = packing
        # From below, Newton's method on (1 - packing) * excess does not leap over the pole.
        room = 1.0 - packing
        step = -excess * room / (out[SLOPE] * room - min(excess, 0.0))
        if out[SLOPE] > 0.0 and abs(step) <= tolerance * packing * room and room > 1e-9:
            return packing + step
        if upper - lower <= 1e-14 * upper:  # at a critical point, where the slope is zero
            return packing if abs(excess) <= 1e-10 * ideal else math.nan
        packing += step
        if not (out[SLOPE] > 0.0 and lower < packing < upper):
            packing = min(ideal, upper / 2.0) if lower == 0.0 else (lower + upper) / 2.0
    return math.nan


@compiled
def find_packing(fluid: Fluid, b: float, P: float, start: float, tolerance: float) -> float:
    """The mechanically stable root on the side of `start`, or else the other; NaN if none."""
    ideal = P * b / (R * temperature(fluid))
    if not ideal > 0.0:
        return math.nan
    packing = _bracketed_root(fluid, b, ideal, start, tolerance)
    if fluid.handle[ISLANDS]:
        isotherm = Isotherm(fluid.handle, fluid.workspace, b)
        if math.isnan(packing) or is_on_island(isotherm, packing):
            return outer_root(isotherm, ideal, start, tolerance)
    return packing


@compiled
def fugacities(
    fluid: Fluid, x: Vector, P: float, start: float, tolerance: float, ln_phi: Vector
) -> float:
    """ln(phi) on the root that `find_packing` finds. Returns the packing fraction, or NaN."""
    out = vector(MU + fluid.n)
    b = set_composition(fluid, x)
    packing = find_packing(fluid, b, P, start, tolerance)
    potentials(fluid, packing / b, out)
    # From the given P: a liquid's own Z is a small difference of large terms.
    wanted = P * b / (packing * R * temperature(fluid))
    # The last term makes the Gibbs energy stationary in the density, so that a rough one will do.
    shift = math.log(wanted) + (out[Z] - wanted)
    total = 0.0
    for i in range(fluid.n):
        ln_phi[i] = out[MU + i] - shift
        total += ln_phi[i]
    return packing if math.isfinite(total) else math.nan


@compiled
def stable_fugacities(fluid: Fluid, x: Vector, P: float, ln_phi: Vector) -> float:
    """`fugacities` on the root with the least Gibbs energy."""
    n = fluid.n
    other = vector(n)
    vapor = fugacities(fluid, x, P, VAPOR, EXACT, other)
    rho_vapor = last_density(fluid)
    liquid = fugacities(fluid, x, P, LIQUID, EXACT, ln_phi)
    if math.isnan(liquid) or dot(x, other, n) < dot(x, ln_phi, n):
        copy(other, ln_phi, n)
        fluid.workspace[RHO_PLACE] = rho_vapor
        return vapor
    return liquid


@compiled
def fugacity_slopes(fluid: Fluid, x: Vector, rho: float, slopes: Matrix) -> None:
    """n d(ln phi_i)/d(n_j) at constant T and P."""
    n = fluid.n
    out, by_density = vector(hessian_size(n)), vector(n)
    set_composition(fluid, x)
    hessian(fluid, rho, out)
    H = hessian_of(out, n)
    for i in range(n):
        by_density[i] = 1.0 + dot(H[i], x, n)
    for i in range(n):
        partial_volume = by_density[i] / out[SLOPE]
        for j in range(n):
            slopes[i][j] = H[i][j] + 1.0 - partial_volume * by_density[j]
