"""The properties of one phase."""

import math
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NoSolution, suggest
from tieline.common.gas_constant import R
from tieline.core.model import Model, handle, numbers, structure
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OUTCOME, PointCall, scalars, verdicts
from tieline.equilibrium.outcomes import BAD_INPUT, INVALID_MODEL, NOT_CONVERGED, SOLVED
from tieline.equilibrium.phase.caloric import CaloricProperties
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    MU,
    MU_CHANGE,
    SLOPE,
    VAPOR,
    Z_CHANGE,
    Fluid,
    fugacities,
    last_density,
    open_fluid,
    pressure,
    read_fractions,
    set_composition,
    set_temperature,
    stable_fugacities,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.kernels.helmholtz_kernels import THERMAL
from tieline.parameters.declaration import Real

_STABLE = -1.0
_ROOTS = {"liquid": LIQUID, "vapor": VAPOR, "stable": _STABLE}
_T, _P, _V, _Z, _PACKING, _H, _S, _CP, _X = range(1, 10)


@attrs.frozen(eq=False)
class State(CaloricProperties):
    """One phase. Residual properties are relative to the ideal gas at the same T and P.

    `h`, `s`, `u`, `cp`, `cv`, `speed_of_sound` and `joule_thomson` are computed when asked for.

    Attributes:
        v: Molar volume in m3/mol.
        packing: Covolume over volume.
        h_res: Residual enthalpy in J/mol.
        s_res: Residual entropy in J/(mol K).
        cp_res: Residual isobaric heat capacity in J/(mol K).
        site_fractions: For each component, the unbonded fraction of each kind of its sites:
            `"donor"`, `"acceptor"` or `"bipolar"`.
    """

    T: Real
    P: Real
    v: Real
    Z: Real
    packing: Real
    h_res: Real
    s_res: Real
    cp_res: Real
    x: Array
    ln_phi: Array
    site_fractions: tuple[dict[str, Real], ...]
    ok: Any
    status: Any
    model: Model = attrs.field(default=None, repr=False)


@compiled
def _state(fluid: Fluid, given: Vector, root: float, observed: int, out: Vector) -> int:
    n, T, P = fluid.n, given[0], given[1]
    x, ln_phi = after(out, _X), after(out, _X + n)
    stiffness, heat = vector(MU), vector(thermal_size(n))
    if not (0.0 < T < math.inf and 0.0 < P < math.inf and read_fractions(after(given, 2), x, n)):
        return BAD_INPUT
    set_temperature(fluid, T)
    if root == _STABLE:
        out[_PACKING] = stable_fugacities(fluid, x, P, ln_phi)
    else:
        out[_PACKING] = fugacities(fluid, x, P, root, EXACT, ln_phi)
    rho = last_density(fluid)
    pressure(fluid, rho, stiffness)
    thermal(fluid, rho, heat)
    energy = after(heat, MU_CHANGE + n)  # a, T da/dT, T² d²a/dT², then the site fractions
    Z = P / (rho * R * T)
    out[_T], out[_P], out[_V], out[_Z] = T, P, 1.0 / rho, Z
    out[_H] = R * T * (Z - 1.0 - energy[1])
    out[_S] = R * (math.log(Z) - energy[0] - energy[1])
    out[_CP] = R * (
        (Z + heat[Z_CHANGE]) ** 2 / stiffness[SLOPE] - 1.0 - 2.0 * energy[1] - energy[2]
    )
    copy(after(energy, 3), after(ln_phi, n), observed)
    return SOLVED if math.isfinite(out[_PACKING] + out[_S] + out[_CP]) else INVALID_MODEL


@entry
def _states(model: Array, given: Array, out: Array, count: int, root: float, observed: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs = rows(data(given), 2 + fluid.n), rows(data(out), _X + 2 * fluid.n + observed)
    for k in range(count):
        outputs[k][OUTCOME] = _state(fluid, inputs[k], root, observed, outputs[k])


_STATE = PointCall("state", ("T", "P", "x"), _states)


def state(
    model: Model,
    T: ArrayLike,
    P: ArrayLike,
    x: ArrayLike,
    phase: Literal["liquid", "vapor", "stable"] = "stable",
) -> State:
    """One phase at T, P and x, whether or not it would split.

    `phase` picks the densest volume root, the thinnest, or that of least Gibbs energy. Where the
    equation has one root, all three give it.
    """
    if not isinstance(phase, str) or phase not in _ROOTS:
        raise InputError(f"Unknown phase {phase!r}. {suggest(phase, _ROOTS)}")
    kernels, n = handle(model, (THERMAL,)), len(model.components)
    observed = structure(model).kernels.observed
    out = _STATE.run(
        model, kernels, (T, P, x), _X + 2 * n + len(observed), _ROOTS[phase], len(observed)
    )
    sites: tuple[dict[str, Real], ...] = tuple({} for _ in range(n))
    for column, (i, kind) in enumerate(observed, start=_X + 2 * n):
        sites[i][kind] = out[..., column][()]
    x, ln_phi = out[..., _X : _X + n], out[..., _X + n : _X + 2 * n]
    return State(*scalars(out, _X - 1), x, ln_phi, sites, *verdicts(out), model)  # type: ignore[call-arg]


@compiled
def _second_virial(fluid: Fluid, given: Vector, out: Vector) -> int:
    """(Z - 1)/rho, from the potentials of ever thinner gases until it settles."""
    x, found = vector(fluid.n), vector(MU)
    if not (0.0 < given[0] < math.inf and read_fractions(after(given, 1), x, fluid.n)):
        return BAD_INPUT
    set_temperature(fluid, given[0])
    b = set_composition(fluid, x)
    if math.isnan(b):
        return INVALID_MODEL
    # Two densities cancel the third coefficient. Strong association needs a very thin gas, but
    # there rounding takes over, so keep the estimate that changed least.
    rho, last, least = 1e-2 / b, math.nan, math.inf
    pressure(fluid, rho, found)
    for _ in range(60):
        coarse, rho = (found[0] - 1.0) / rho, rho / 2.0
        pressure(fluid, rho, found)
        estimate = 2.0 * (found[0] - 1.0) / rho - coarse
        if abs(found[0] - 1.0) < 1e-8 and least < 1e-6:
            break
        change = abs(estimate - last) / (abs(estimate) + b)
        if change < least and found[0] != 1.0:
            least, out[1] = change, estimate
        last = estimate
    return SOLVED if least < 1e-6 else NOT_CONVERGED


@entry
def _second_virials(model: Array, given: Array, out: Array, count: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs = rows(data(given), 1 + fluid.n), rows(data(out), 2)
    for k in range(count):
        outputs[k][OUTCOME] = _second_virial(fluid, inputs[k], outputs[k])


_VIRIAL = PointCall("second virial coefficient", ("T", "x"), _second_virials)


def second_virial(model: Model, T: ArrayLike, x: ArrayLike | None = None) -> Real:
    """The second virial coefficient in m3/mol. `x` may be left out for one component."""
    kernels = handle(model)
    x = [1.0] if x is None and len(model.components) == 1 else x
    out = _VIRIAL.run(model, kernels, (T, x), 2)
    if not np.all(verdicts(out)[0]):  # the result has no place for a reason, so raise the first
        T, *x = _VIRIAL.table(model, (T, x))[~verdicts(out)[0]][0].tolist()
        _VIRIAL.run(model, kernels, (T, x), 2)
    return scalars(out, 1)[0]


def ln_gamma(model: Model, T: ArrayLike, x: ArrayLike) -> Array:
    """The logarithms of the activity coefficients of the model's activity part."""
    function, table = structure(model).ln_gamma, _VIRIAL.table(model, (T, x))
    table[..., 1:] /= table[..., 1:].sum(axis=-1, keepdims=True)
    values = np.broadcast_to(numbers(model), (*table.shape[:-1], len(numbers(model))))
    result = function(np.concatenate([table, values], axis=-1))
    if not np.isfinite(result).all():
        T, *x = table[~np.isfinite(result).all(axis=-1)][0].tolist()
        raise NoSolution(
            f"ln_gamma of {model.spec} is not finite at T = {T} K, x = {x}. Check its parameters."
        )
    return result
