"""Writes a state of coexistence into a row, with derivatives by the implicit function theorem."""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import dot, fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Fluid,
    hessian,
    hessian_of,
    hessian_size,
    set_composition,
    tangent,
    temperature,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PHASE
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    PATH,
    Path,
    W,
    linearise,
    phases_at,
    respond,
)
from tieline.kernels.helmholtz_kernels import PARAMETERS
from tieline.regression.mixtures.solvers.rows import (
    BY_FEED,
    BY_LN_T,
    GAP,
    K,
    P,
    Row,
    T,
    X,
    Y,
    vector_of,
)


class Found(NamedTuple):
    """How a state answers a point.

    Attributes:
        liquid_feed: Whether its feed is the liquid.
        asked: The variable, PATH or LN_P, whose value was asked for.
        gap: What it lacks to that value.
        held: The variable that stays fixed as the model changes: `asked`, unless there is a gap.
    """

    liquid_feed: bool
    asked: int
    gap: float
    held: int


@compiled
def tangent_by(fluid: Fluid, rho: float, place: int, out: Vector) -> None:
    """`tangent` by one of the model's numbers."""
    count = int(fluid.handle[PARAMETERS])
    direction = vector(count)
    fill(direction, 0.0, count)
    direction[place] = 1.0
    tangent(fluid, rho, direction, out)


@compiled
def add_ln_phi_changes(
    fluid: Fluid, x: Vector, rho: float, row: Row, factor: float, changes: Matrix
) -> None:
    """Add a multiple of the changes of ln(phi) at constant T, P and x, a row for each variable."""
    n = fluid.n
    kernel, change = vector(hessian_size(n)), vector(MU_CHANGE + n)
    set_composition(fluid, x)
    hessian(fluid, rho, kernel)
    for column in range(row.size):
        tangent_by(fluid, rho, int(row.places[column]), change)
        ln_rho_change = -change[Z_CHANGE] / kernel[SLOPE]
        for i in range(n):
            stiffness = 1.0 + dot(hessian_of(kernel, n)[i], x, n)
            changes[column][i] += factor * (change[MU_CHANGE + i] + stiffness * ln_rho_change)


@compiled
def write_state(path: Path, state: Vector, found: Found, row: Row) -> None:
    """Fill a row's T, P, GAP, X, Y and K, and their changes."""
    fluid, n, calculated = path.fluid, path.fluid.n, row.calculated
    phases, kernels = matrix(2, PHASE + n), matrix(2, hessian_size(n))
    jacobian, residual = matrix(n + 2, W + n), vector(n + 2)
    change, out = vector(W + n), vector(MU_CHANGE + n)
    phases_at(path, state, phases)
    z, w = after(phases[FEED], PHASE), after(phases[INCIPIENT], PHASE)
    feed, incipient, sign = (X, Y, 1.0) if found.liquid_feed else (Y, X, -1.0)
    calculated[T], calculated[P] = temperature(fluid), math.exp(state[LN_P])
    calculated[GAP], ratios = found.gap, vector_of(calculated, K, n)
    ln_ratio = math.log(phases[INCIPIENT][DENSITY] / phases[FEED][DENSITY])
    for i in range(n):
        vector_of(calculated, feed, n)[i], vector_of(calculated, incipient, n)[i] = z[i], w[i]
        ratios[i] = math.exp(sign * (state[W + i] - ln_ratio))
    if row.size:
        linearise(path, state, phases, kernels, residual, jacobian)
    for column in range(row.size):
        place, changed = int(row.places[column]), row.changes[column]
        moved = LN_T if place == BY_LN_T else PATH
        for equation in range(n + 2):
            residual[equation] = jacobian[equation][moved] if place < 0 else 0.0
        for k in range(2 * (place >= 0)):
            set_composition(fluid, after(phases[k], PHASE))
            tangent_by(fluid, phases[k][DENSITY], place, out)
            residual[n + k] = out[Z_CHANGE]
            for i in range(n):
                residual[i] += (2.0 * k - 1.0) * out[MU_CHANGE + i]
        respond(jacobian, n, LN_T, PATH if place == BY_FEED else found.held, residual, change)
        if place < 0:
            change[moved] = 1.0
        changed[T], changed[P] = calculated[T] * change[LN_T], calculated[P] * change[LN_P]
        changed[GAP] = -change[found.asked]
        for i in range(n):
            # Sums of differences, which stay exact where a phase is nearly pure.
            ln_z, ln_w = 0.0, 0.0
            for j in range(n):
                along = (path.moving[i] - path.moving[j]) * change[PATH]
                ln_z += z[j] * along
                ln_w += w[j] * (along + change[W + i] - change[W + j])
            vector_of(changed, feed, n)[i] = z[i] * ln_z
            vector_of(changed, incipient, n)[i] = w[i] * ln_w
            vector_of(changed, K, n)[i] = sign * ratios[i] * (ln_w - ln_z)
