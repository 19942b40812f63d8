"""Writes a state of coexistence into a row, with derivatives by the implicit function theorem."""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    MU_CHANGE,
    Z_CHANGE,
    Fluid,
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
from tieline.kernels.derivation import PARAMETERS
from tieline.regression.mixtures.solvers.rows import BY_FEED, BY_LN_T, GAP, K, P, T, X, Y


class Variables(NamedTuple):
    """What the derivatives are taken by."""

    places: Vector
    size: int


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
def write_state(
    path: Path, state: Vector, found: Found, variables: Variables, row: Vector, changes: Matrix
) -> None:
    """Fill the CHANGING columns of a binary's row, and their changes."""
    fluid = path.fluid
    phases, kernels, jacobian = matrix(2, PHASE + 2), matrix(2, hessian_size(2)), matrix(4, W + 2)
    residual, change, out = vector(4), vector(W + 2), vector(MU_CHANGE + 2)
    phases_at(path, state, phases)
    z, w = after(phases[FEED], PHASE), after(phases[INCIPIENT], PHASE)
    feed, incipient, sign = (X, Y, 1.0) if found.liquid_feed else (Y, X, -1.0)
    row[T], row[P], row[GAP] = temperature(fluid), math.exp(state[LN_P]), found.gap
    ln_ratio = math.log(phases[INCIPIENT][DENSITY] / phases[FEED][DENSITY])
    for i in range(2):
        row[feed + i], row[incipient + i] = z[i], w[i]
        row[K + i] = math.exp(sign * (state[W + i] - ln_ratio))
    if variables.size:
        linearise(path, state, phases, kernels, residual, jacobian)
    for column in range(variables.size):
        place, out_row = int(variables.places[column]), changes[column]
        moved = LN_T if place == BY_LN_T else PATH
        for equation in range(4):
            residual[equation] = jacobian[equation][moved] if place < 0 else 0.0
        for k in range(2 * (place >= 0)):
            set_composition(fluid, after(phases[k], PHASE))
            tangent_by(fluid, phases[k][DENSITY], place, out)
            residual[2 + k] = out[Z_CHANGE]
            for i in range(2):
                residual[i] += (2.0 * k - 1.0) * out[MU_CHANGE + i]
        respond(jacobian, 2, LN_T, PATH if place == BY_FEED else found.held, residual, change)
        if place < 0:
            change[moved] = 1.0
        out_row[T], out_row[P] = row[T] * change[LN_T], row[P] * change[LN_P]
        out_row[GAP] = -change[found.asked]
        odds = change[PATH] + change[W] - change[W + 1]  # of ln(w1/w2)
        for i in range(2):
            side = 1.0 - 2.0 * i
            out_row[feed + i] = side * z[0] * z[1] * change[PATH]
            out_row[incipient + i] = side * w[0] * w[1] * odds
            out_row[K + i] = sign * row[K + i] * side * (w[1 - i] * odds - z[1 - i] * change[PATH])
