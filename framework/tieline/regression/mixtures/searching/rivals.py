"""The phases that undercut measured ones, and how a model's numbers would lift them.

A measured phase is a row of T, P and its composition x. Its rival is a composition w, whose height
above the tangent plane of x is sum(w ln(w/x)) + sum(w (ln phi(w) - ln phi(x))).
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Array, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.phase.fluid import (
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Fluid,
    hessian,
    hessian_of,
    hessian_size,
    last_density,
    open_fluid,
    set_composition,
    set_temperature,
    stable_fugacities,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE, test_stability
from tieline.regression.mixtures.solvers.coexistence_derivatives import tangent_by

_T, _P, _X = range(3)


@entry
def find_rivals(model: Array, phases: Array, count: int, rivals: Array, heights: Array) -> None:
    """Each phase's lowest rival, and its height: zero if none lies below the plane."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n = fluid.n
    tested, plane, found = matrix(1, PHASE + n), vector(n), vector(PHASE + n)
    for k in range(count):
        phase = rows(data(phases), _X + n)[k]
        x, P = after(phase, _X), phase[_P]
        set_temperature(fluid, phase[_T])
        copy(x, after(tested[0], PHASE), n)
        tested[0][PACKING] = stable_fugacities(fluid, x, P, plane)
        tested[0][DENSITY] = last_density(fluid)
        data(heights)[k] = 0.0
        if not math.isnan(tested[0][PACKING]):
            data(heights)[k] = test_stability(fluid, P, tested, 1, plane, True, found)
            copy(after(found, PHASE), rows(data(rivals), n)[k], n)


@compiled
def _mean_ln_phi(
    fluid: Fluid, x: Vector, P: float, w: Vector, places: Vector, size: int, out: Vector
) -> None:
    """sum(w ln phi(x)), then its derivatives by the numbers at `places`, at constant T and P."""
    n = fluid.n
    ln_phi, kernel, change = vector(n), vector(hessian_size(n)), vector(MU_CHANGE + n)
    if math.isnan(stable_fugacities(fluid, x, P, ln_phi)):
        fill(out, math.nan, 1 + size)
        return
    rho = last_density(fluid)
    hessian(fluid, rho, kernel)
    stiffness = 1.0
    for i in range(n):
        stiffness += w[i] * dot(hessian_of(kernel, n)[i], x, n)
    out[0] = dot(w, ln_phi, n)
    for column in range(size):
        tangent_by(fluid, rho, int(places[column]), change)
        by_density = -change[Z_CHANGE] / kernel[SLOPE]  # of ln(rho)
        out[1 + column] = dot(w, after(change, MU_CHANGE), n) + stiffness * by_density


@entry
def residual_heights(
    model: Array, phases: Array, rivals: Array, count: int, places: Array, size: int, out: Array
) -> None:
    """A row for each rival: the second sum of its height, then the derivatives of that."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    plane = vector(1 + size)
    for k in range(count):
        phase, w = rows(data(phases), _X + fluid.n)[k], rows(data(rivals), fluid.n)[k]
        row = rows(data(out), 1 + size)[k]
        set_temperature(fluid, phase[_T])
        _mean_ln_phi(fluid, w, phase[_P], w, data(places), size, row)
        _mean_ln_phi(fluid, after(phase, _X), phase[_P], w, data(places), size, plane)
        for column in range(1 + size):
            row[column] -= plane[column]


@entry
def first_without_covolume(model: Array, T: float, compositions: Array, count: int) -> int:
    """The first composition that has no positive covolume, or -1."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    set_temperature(fluid, T)
    for k in range(count):
        if math.isnan(set_composition(fluid, rows(data(compositions), fluid.n)[k])):
            return k
    return -1
