"""The ratios of the fugacity coefficients of the measured liquid and vapour, at their T and P."""

import math

from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.outcomes import INVALID_MODEL, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    VAPOR,
    fugacities,
    last_density,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.regression.mixtures.solvers.coexistence_derivatives import add_ln_phi_changes
from tieline.regression.mixtures.solvers.rows import (
    K,
    P,
    T,
    X,
    Y,
    close_row,
    count_rows,
    open_row,
    section_size,
    vector_of,
)


@entry
def fugacity_ratios(
    model: Array, table: Array, places: Array, changes: Array, effort: int, verify: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n = fluid.n
    ln_phi = vector(n)
    for index in range(count_rows(table, n)):
        row, outcome = open_row(table, places, changes, n, index), SOLVED
        ratios = vector_of(row.calculated, K, n)
        slopes = rows(vector_of(row.changes[0], K, n), section_size(n))
        row.calculated[T], row.calculated[P] = row.asked[T], row.asked[P]
        set_temperature(fluid, row.asked[T])
        fill(ratios, 0.0, n)
        for which, sign, root in ((X, 1.0, LIQUID), (Y, -1.0, VAPOR)):
            x = vector_of(row.asked, which, n)
            if math.isnan(x[0]) or math.isnan(
                fugacities(fluid, x, row.asked[P], root, EXACT, ln_phi)
            ):
                outcome = INVALID_MODEL
                break
            copy(x, vector_of(row.calculated, which, n), n)
            add_ln_phi_changes(fluid, x, last_density(fluid), row, sign, slopes)
            for i in range(n):
                ratios[i] += sign * ln_phi[i]
        for i in range(n):
            ratios[i] = math.exp(ratios[i])
            for column in range(row.size):
                slopes[column][i] *= ratios[i]
        close_row(row, outcome)
