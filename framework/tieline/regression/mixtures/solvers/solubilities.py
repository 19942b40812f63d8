"""The fluid that a pure solid saturates at each measured T, P and proportion of the solvents.

A row's asked VALUE is ln of the solid's fugacity over its liquid's, which no fitted number changes.
"""

import math

from tieline.engine.linear_algebra import copy, fill, normalise
from tieline.engine.memory import Array, after, data, matrix, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.flashes.splitting import MAX_PHASES
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    Fluid,
    fugacities,
    fugacity_slopes,
    last_density,
    open_fluid,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.ideal_gas import REFERENCE_P
from tieline.equilibrium.phase.tangent_plane import DENSITY, PHASE
from tieline.equilibrium.solids.dissolving import dissolve, liquid_ln_fugacity
from tieline.regression.mixtures.solvers.coexistence_derivatives import add_ln_phi_changes
from tieline.regression.mixtures.solvers.rows import (
    SOLUTE,
    VALUE,
    P,
    Row,
    T,
    X,
    close_row,
    count_rows,
    open_row,
    vector_of,
)


@compiled
def _saturated_fluid(fluid: Fluid, row: Row) -> int:
    n, solute = fluid.n, int(row.status[SOLUTE])
    solvents, pure, phases = vector(n), vector(n), matrix(MAX_PHASES + 1, PHASE + n)
    drives, slopes = matrix(row.size, n), matrix(n, n)
    copy(vector_of(row.asked, X, n), solvents, n)
    fill(pure, 0.0, n)
    solvents[solute], pure[solute] = 0.0, 1.0
    ln_f = liquid_ln_fugacity(fluid, solute) + row.asked[VALUE]
    if math.isnan(ln_f) or not normalise(solvents, n) > 0.0:
        return NO_SOLUTION
    fill(drives[0], 0.0, row.size * n)
    fugacities(fluid, pure, REFERENCE_P, LIQUID, EXACT, vector(n))
    add_ln_phi_changes(fluid, pure, last_density(fluid), row, 1.0, drives)
    count = dissolve(fluid, row.asked[P], solvents, solute, ln_f, phases)
    if count != 1:
        return NO_SOLUTION if count > 1 else -count
    x, rho = after(phases[0], PHASE), phases[0][DENSITY]
    row.calculated[T], row.calculated[P] = row.asked[T], row.asked[P]
    row.calculated[VALUE] = x[solute]
    copy(x, vector_of(row.calculated, X, n), n)
    add_ln_phi_changes(fluid, x, rho, row, -1.0, drives)
    fugacity_slopes(fluid, x, rho, slopes)
    # Of the solute's ln f with ln of its amount.
    stiffness = 1.0 - x[solute] + x[solute] * slopes[solute][solute]
    for column in range(row.size):
        changed = vector_of(row.changes[column], X, n)
        for i in range(n):
            changed[i] = x[i] * (pure[i] - x[solute]) * drives[column][solute] / stiffness
        row.changes[column][VALUE] = changed[solute]
    return SOLVED


@entry
def saturated_fluids(model: Array, table: Array, places: Array, changes: Array) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for index in range(count_rows(table, fluid.n)):
        row = open_row(table, places, changes, fluid.n, index)
        set_temperature(fluid, row.asked[T])
        close_row(row, _saturated_fluid(fluid, row))
