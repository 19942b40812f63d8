"""The ratios of the fugacity coefficients of the measured liquid and vapour, at their T and P."""

import math

from tieline.engine.linear_algebra import dot, fill
from tieline.engine.memory import Array, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.outcomes import INVALID_MODEL, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    MU_CHANGE,
    SLOPE,
    VAPOR,
    Z_CHANGE,
    fugacities,
    hessian,
    hessian_of,
    hessian_size,
    last_density,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.regression.mixtures.solvers.responses import tangent_by
from tieline.regression.mixtures.solvers.rows import (
    CHANGING,
    GAP,
    GIVEN,
    GIVEN_P,
    GIVEN_T,
    GIVEN_X,
    OUTCOME,
    WIDTH,
    K,
    P,
    T,
    X,
)


@entry
def fugacity_ratios(
    model: Array, given: Array, places: Array, out: Array, slopes: Array, count: int, size: int
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    points, table = rows(data(given), GIVEN), rows(data(out), WIDTH)
    x, ln_phi, kernel, change = vector(2), vector(2), vector(hessian_size(2)), vector(MU_CHANGE + 2)
    for k in range(count):
        point, row = points[k], table[k]
        changes = rows(rows(data(slopes), size * CHANGING)[k], CHANGING)
        fill(changes[0], 0.0, size * CHANGING)
        row[T], row[P], row[GAP] = point[GIVEN_T], point[GIVEN_P], 0.0
        row[K], row[K + 1], row[OUTCOME] = 0.0, 0.0, SOLVED
        set_temperature(fluid, row[T])
        for side in range(2):
            x[0], x[1] = point[GIVEN_X + side], 1.0 - point[GIVEN_X + side]
            sign, start = (-1.0, VAPOR) if side else (1.0, LIQUID)
            if math.isnan(x[0]) or math.isnan(fugacities(fluid, x, row[P], start, EXACT, ln_phi)):
                row[OUTCOME] = INVALID_MODEL
                break
            rho = last_density(fluid)
            for i in range(2):
                row[X + 2 * side + i] = x[i]
                row[K + i] += sign * ln_phi[i]
            hessian(fluid, rho, kernel)
            for column in range(size):
                tangent_by(fluid, rho, int(data(places)[column]), change)
                by_density = -change[Z_CHANGE] / kernel[SLOPE]  # of ln(rho), at constant P
                for i in range(2):
                    stiffness = 1.0 + dot(hessian_of(kernel, 2)[i], x, 2)
                    changes[column][K + i] += sign * (
                        change[MU_CHANGE + i] + stiffness * by_density
                    )
        for i in range(2):
            row[K + i] = math.exp(row[K + i])
            for column in range(size):
                changes[column][K + i] *= row[K + i]
        if row[OUTCOME] != SOLVED:
            fill(row, math.nan, CHANGING)
