"""Single looks at a model, for the solvers that are written in Python."""

import math

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, after, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.phase.fluid import (
    MU_CHANGE,
    hessian,
    hessian_size,
    open_fluid,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.equilibrium.phase.loops import T_MAX, T_MIN, is_liquid, unstable_packing
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.judging import undercut


@entry
def evaluate(model: Array, given: Array, out: Array, count: int) -> None:
    """For rows of T, rho and x: the covolume, the output of `hessian`, and any of `thermal`'s."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, width, heat = fluid.n, len(out) // count, vector(thermal_size(fluid.n))
    inputs, outputs, used = rows(data(given), 2 + n), rows(data(out), width), 1 + hessian_size(n)
    for k in range(count):
        set_temperature(fluid, inputs[k][0])
        outputs[k][0] = set_composition(fluid, after(inputs[k], 2))
        if width > 1:
            hessian(fluid, inputs[k][1], after(outputs[k], 1))
        if width > used:
            thermal(fluid, inputs[k][1], heat)
            copy(heat, after(outputs[k], used), MU_CHANGE + n + 2)


@entry
def find_lower_phase(model: Array, T: float, P: float, phases: Array, found: Array) -> bool:
    """Whether a further phase, which goes into `found`, undercuts two in equilibrium."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    set_temperature(fluid, T)
    return undercut(fluid, P, rows(data(phases), PHASE + fluid.n), data(found))


@entry
def phase_is_liquid(model: Array, T: float, phase: Array) -> bool:
    """Whether a phase is neither a vapour nor supercritical."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    set_temperature(fluid, T)
    return is_liquid(fluid, after(data(phase), PHASE), phase[PACKING])


@entry
def loop_temperature(model: Array, x: Array) -> float:
    """To 0.1%, where the van der Waals loop vanishes: a pure component's critical temperature."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    T, factor, warm = 4.0 * T_MIN, 1.3, False
    while factor > 1.0005 and T < T_MAX:
        set_temperature(fluid, T * factor)
        if not math.isnan(unstable_packing(fluid, set_composition(fluid, data(x)))):
            T, warm = T * factor, True
        elif warm:
            factor = math.sqrt(factor)
        else:  # so cold that the model overflows
            T *= factor
    return T
