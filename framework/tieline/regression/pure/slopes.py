"""A pure fluid's saturation, with its exact derivatives in the model's numbers."""

import math

from tieline.common.gas_constant import R
from tieline.engine.memory import Array, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import (
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    open_fluid,
    pressure,
    set_temperature,
    tangent,
    workspace_size,
)
from tieline.equilibrium.phase.loops import PRESSURE, RHO_LIQUID, RHO_VAPOR, saturate
from tieline.kernels.derivation import PARAMETERS


@entry
def saturation_slopes(
    model: Array, T: Array, count: int, places: Array, varied: int, out: Array
) -> None:
    """Two rows for each T: ln P and then ln rho_liquid, each followed by its derivatives.

    `places` are the positions of the `varied` numbers. Rows without a saturation are NaN.
    """
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    size, table = int(fluid.handle[PARAMETERS]), rows(data(out), 1 + varied)
    x, found, direction = vector(1), vector(3), vector(size)
    stiffness, liquid, vapor = vector(MU), vector(MU_CHANGE + 1), vector(MU_CHANGE + 1)
    x[0] = 1.0
    for k in range(count):
        ln_P, ln_rho = table[2 * k], table[2 * k + 1]
        set_temperature(fluid, data(T)[k])
        if saturate(fluid, x, found) != SOLVED:
            for j in range(1 + varied):
                ln_P[j], ln_rho[j] = math.nan, math.nan
            continue
        ideal = found[PRESSURE] / (R * data(T)[k])
        Z_liquid, Z_vapor = ideal / found[RHO_LIQUID], ideal / found[RHO_VAPOR]
        ln_P[0], ln_rho[0] = math.log(found[PRESSURE]), math.log(found[RHO_LIQUID])
        pressure(fluid, found[RHO_LIQUID], stiffness)
        for j in range(varied):
            for place in range(size):
                direction[place] = place == data(places)[j]
            tangent(fluid, found[RHO_LIQUID], direction, liquid)
            tangent(fluid, found[RHO_VAPOR], direction, vapor)
            # A + Pv stays equal in both phases, and a pure fluid's a is mu - Z + 1.
            gap = (liquid[MU_CHANGE] - liquid[Z_CHANGE]) - (vapor[MU_CHANGE] - vapor[Z_CHANGE])
            ln_P[1 + j] = gap / (Z_vapor - Z_liquid)
            ln_rho[1 + j] = (Z_liquid * ln_P[1 + j] - liquid[Z_CHANGE]) / stiffness[SLOPE]
