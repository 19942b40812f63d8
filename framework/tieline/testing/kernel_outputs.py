"""Everything that a model's compiled kernels give at a temperature and partial densities."""

import attrs
import numpy as np

from tieline.core.model import Model, handle
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, after, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.phase.fluid import (
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Z,
    hessian,
    hessian_size,
    open_fluid,
    set_composition,
    set_temperature,
    tangent,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.kernels.helmholtz_kernels import HEADER, TANGENT, THERMAL


@attrs.frozen(eq=False)
class Readings:
    """One row a state. `a` and `mu` are residual, over RT; `_T` marks T d/dT at constant volume.

    `_along` marks the change along a direction in the model's numbers.
    """

    Z: Array
    slope: Array
    mu: Array
    hessian: Array
    Z_T: Array
    mu_T: Array
    a: Array
    a_T: Array
    a_TT: Array
    Z_along: Array
    mu_along: Array


@entry
def _read(model: Array, given: Array, direction: Array, out: Array, count: int, width: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n = fluid.n
    states, results, heat = (
        rows(data(given), 2 + n),
        rows(data(out), width),
        vector(thermal_size(n)),
    )
    for k in range(count):
        rho = states[k][1]
        set_temperature(fluid, states[k][0])
        set_composition(fluid, after(states[k], 2))
        hessian(fluid, rho, results[k])
        thermal(fluid, rho, heat)
        copy(heat, after(results[k], hessian_size(n)), MU_CHANGE + n + 3)
        tangent(fluid, rho, data(direction), after(results[k], width - MU_CHANGE - n))


def probe(
    model: Model,
    T: float | Array,
    densities: Array,
    direction: Array | None = None,
    step: float = 0,
) -> Readings:
    """The kernels at rows of partial densities, with the numbers moved a step along a direction."""
    n, kernels = len(model.components), handle(model, (THERMAL, TANGENT)).copy()
    direction = np.zeros(len(kernels) - HEADER) if direction is None else direction
    kernels[HEADER:] += step * direction
    densities = np.atleast_2d(densities)
    rho = densities.sum(axis=1)
    given = np.column_stack([np.broadcast_to(T, rho.shape), rho, densities / rho[:, None]])
    sizes = [MU + n, n * n, MU_CHANGE + n, 3, MU_CHANGE + n]
    out = np.empty((len(rho), sum(sizes)))
    _read(kernels, given.ravel(), direction, out.ravel(), *out.shape)
    first, second, by_T, energy, along = np.split(out, np.cumsum(sizes[:-1]), axis=1)
    return Readings(
        first[:, Z],
        first[:, SLOPE],
        first[:, MU:],
        second.reshape(-1, n, n),
        by_T[:, Z_CHANGE],
        by_T[:, MU_CHANGE:],
        energy[:, 0],
        energy[:, 1],
        energy[:, 2],
        along[:, Z_CHANGE],
        along[:, MU_CHANGE:],
    )
