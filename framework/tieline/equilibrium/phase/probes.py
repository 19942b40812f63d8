"""A model's derivatives at given temperatures and densities, as NumPy arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NotConverged
from tieline.common.gas_constant import R
from tieline.core.model import Model, handle, remembered
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, after, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.phase.fluid import (
    EXACT,
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Z,
    fugacities,
    hessian,
    hessian_size,
    open_fluid,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.equilibrium.phase.loops import (
    is_liquid,
    loop_temperature,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE, test_stability
from tieline.equilibrium.phase.undefined import ANY_TEMPERATURES, PACKINGS, why_nan
from tieline.kernels.helmholtz_kernels import COMPONENTS, THERMAL

HIGHEST_PRESSURE = 1e9
"""In Pa: where diagrams end unless the caller says otherwise."""

COLDEST, HOTTEST = 0.1, 1.3
"""Where searches end, over the highest pure critical temperature. Beyond lie only artefacts."""


class Probe(NamedTuple):
    """Phases along the leading axes. Potentials are residual and over RT; changes are with ln T."""

    T: Array
    rho: Array
    x: Array
    packing: Array
    Z: Array
    slope: Array
    mu: Array
    H: Array
    Z_change: Array
    mu_change: Array
    energy_change: Array

    @property
    def P(self) -> Array:
        return self.Z * self.rho * R * self.T

    def rows(self) -> Array:
        """The phases as the stability test takes them."""
        rows = np.zeros((*self.rho.shape, PHASE + self.x.shape[-1]))
        rows[..., PACKING], rows[..., DENSITY], rows[..., PHASE:] = self.packing, self.rho, self.x
        return rows


def kernels_of(model: Model) -> Array:
    """The handle for a diagram. A model that is NaN throughout would only give an empty one."""
    return remembered(model, _defined_kernels)


def _defined_kernels(model: Model) -> Array:
    kernels = handle(model, (THERMAL,))
    x = np.full(len(model.components), 1 / len(model.components))
    if all(is_undefined(kernels, T, x) for T in ANY_TEMPERATURES):
        raise NotConverged(f"Nothing can be calculated for {title(model)}. {why_nan(model, x)}")
    return kernels


def is_undefined(kernels: Array, T: ArrayLike, x: Array) -> Any:
    """For each T and x, whether the kernels give NaN at some usual density above a covolume."""
    given, out = _run(kernels, T, x, 1)
    b = np.where(np.isnan(out), 1.0, out)[..., None]  # without one, try a thin gas
    densities = np.array(PACKINGS)[:, None] * x[..., None, :] / b
    _, values = _run(kernels, given[..., :1], densities, 1 + MU + x.shape[-1] * (1 + x.shape[-1]))
    return ~np.isfinite(values[..., 1:]).all(axis=(-2, -1))


def binary_kernels(model: Model, call: str) -> Array:
    """The handle of a model that must have two components."""
    kernels = kernels_of(model)
    if len(model.components) != 2:
        raise InputError(
            f"{call} takes a model of two components, not {len(model.components)}. "
            "For any other number, use envelope or critical_point."
        )
    return kernels


def title(model: Model) -> str:
    """The mixture and the model, for a message."""
    return f"{' + '.join(c.name for c in model.components)} ({model.spec})"


def conditions_text(T: float | Array, P: float | Array) -> str:
    """A temperature and a pressure, for a message."""
    return f"T = {T:.7g} K, P = {P:.7g} Pa"


def ln_fractions(ln_ratio: Array) -> Array:
    """The logarithms of x1 and x2, along a new last axis, from ln(x1/x2)."""
    return np.asarray(-np.logaddexp(0.0, np.multiply.outer(ln_ratio, [-1.0, 1.0])))


def _run(kernels: Array, T: ArrayLike, densities: Array, width: int) -> tuple[Array, Array]:
    shape = np.broadcast_shapes(np.shape(T), densities.shape[:-1])
    given, out = np.empty((*shape, 2 + densities.shape[-1])), np.empty((*shape, width))
    given[..., 0], given[..., 1] = T, densities.sum(axis=-1)
    given[..., 2:] = densities / given[..., 1:2]
    if out.size:
        evaluate(kernels, given.ravel(), out.ravel(), out.size // width)
    return given, out


def covolumes(kernels: Array, T: ArrayLike, x: Array) -> Array:
    """NaN where the model has no positive one."""
    return _run(kernels, T, x, 1)[1][..., 0]


def probe(kernels: Array, T: ArrayLike, densities: Array, *, thermal: bool = False) -> Probe:
    """The phases that have these molar densities of the components, along the last axis."""
    n = densities.shape[-1]
    used = 1 + MU + n + n * n
    given, out = _run(kernels, T, densities, used + thermal * (MU_CHANGE + n + 2))
    rho, values = given[..., 1], out[..., 1:used]
    heat = out[..., used:] if thermal else np.zeros((*rho.shape, MU_CHANGE + n + 2))
    return Probe(
        given[..., 0],
        rho,
        given[..., 2:],
        out[..., 0] * rho,
        values[..., Z],
        values[..., SLOPE],
        values[..., MU : MU + n],
        values[..., MU + n :].reshape(*rho.shape, n, n),
        heat[..., Z_CHANGE],
        heat[..., MU_CHANGE : MU_CHANGE + n],
        heat[..., -1],
    )


def lower_phase(kernels: Array, T: float, P: float, phases: Array) -> Array | None:
    """The row of a phase that undercuts the rows of some in equilibrium; None if none does."""
    found = np.empty(PHASE + int(kernels[COMPONENTS]))
    return found if find_lower_phase(kernels, T, P, phases.ravel(), found) else None


def ln_densities(phase: Array) -> Array:
    """The logarithms of the components' densities in a phase's row."""
    logarithms: Array = np.log(np.maximum(phase[PHASE:], 1e-300) * phase[DENSITY])
    return logarithms


def pure_critical_temperatures(kernels: Array) -> Array:
    """The model's own, to 0.1%: a scale for the range of a diagram."""
    return np.array([_loop_temperature(kernels, x) for x in np.eye(int(kernels[COMPONENTS]))])


def is_regular(kernels: Array, T: float) -> bool:
    """Whether covolumes are positive, and within a factor of ten of their components' mean.

    Some mixing rules have a pole at high temperature, with spurious phases around it.
    """
    pure = np.eye(int(kernels[COMPONENTS]))
    share = np.sin(np.linspace(0.01, 1.56, 150))[:, None, None] ** 2
    x = share * pure + (1 - share) * (1 - pure) / max(len(pure) - 1, 1)
    ratios = covolumes(kernels, T, x) / (x @ covolumes(kernels, T, pure)) * x.sum(axis=-1)
    return bool(((ratios > 0.1) & (ratios < 10)).all())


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
    """Whether a further phase, which goes into `found`, undercuts some in equilibrium."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    width, plane = PHASE + fluid.n, vector(fluid.n)
    table = rows(data(phases), width)
    set_temperature(fluid, T)
    fugacities(fluid, after(table[0], PHASE), P, table[0][PACKING], EXACT, plane)
    return test_stability(fluid, P, table, len(phases) // width, plane, False, data(found)) < 0.0


@entry
def phase_is_liquid(model: Array, T: float, phase: Array) -> bool:
    """Whether a phase is neither a vapour nor supercritical."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    set_temperature(fluid, T)
    return is_liquid(fluid, after(data(phase), PHASE), phase[PACKING])


@entry
def _loop_temperature(model: Array, x: Array) -> float:
    return loop_temperature(open_fluid(data(model), vector(workspace_size(data(model)))), data(x))
