"""Mixtures with a molecule so large, as a polymer is, that a trace of it fills much of the volume.

Mole fractions then hide what matters: 5 wt% of a polymer may be 4e-5. The solvers measure such a
component by its share of the covolume, and the stability test has starts of its own for it.
"""

import math

from tieline.engine.linear_algebra import dot, fill, normalise
from tieline.engine.memory import Array, Vector, data, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    Fluid,
    fugacities,
    last_density,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane_step import newton_step

GIANT = 25.0
"""The ratio of two covolumes beyond which the larger is a macromolecule's."""

SHARES = (1e-9, 0.003, 0.03, 0.12, 0.35, 0.7)
"""A macromolecule's shares of the covolume in trial liquids."""

SOLID_BELOW = 250.0
"""In K. Colder, a polymer is a solid, and SAFT models give it a second, spurious liquid."""

_NEGLIGIBLE_SHARE, _LARGEST_CHANGE = 1e-4, 0.7
_MAX_ITERATIONS = 60
_ROOM_TEMPERATURE = 300.0


@compiled
def relative_sizes(fluid: Fluid, z: Vector, sizes: Vector) -> None:
    """For a macromolecule its covolume over the smallest one in z, and for any other one."""
    pure, smallest = vector(fluid.n), math.inf
    fill(pure, 0.0, fluid.n)
    for i in range(fluid.n):
        pure[i] = 1.0
        sizes[i] = set_composition(fluid, pure)
        smallest = min(smallest, sizes[i]) if z[i] > 0.0 else smallest
        pure[i] = 0.0
    for i in range(fluid.n):
        sizes[i] = sizes[i] / smallest if sizes[i] > GIANT * smallest else 1.0


@entry
def find_relative_sizes(model: Array, z: Array, sizes: Array) -> None:
    """`relative_sizes`, which hardly depend on the temperature."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    set_temperature(fluid, _ROOM_TEMPERATURE)
    relative_sizes(fluid, data(z), data(sizes))


@compiled
def _too_long(w: Vector, sizes: Vector, step: Vector, n: int) -> float:
    """By what factor a step changes some macromolecule's share too much, or else one."""
    excess, total = 1.0, dot(w, sizes, n)
    for i in range(n):
        room = math.log(_NEGLIGIBLE_SHARE * total / (sizes[i] * w[i] + 1e-300))
        if sizes[i] > 1.0 and (room < 0.0 or step[i] > 0.0):
            excess = max(excess, abs(step[i]) / (_LARGEST_CHANGE + max(room, 0.0)))
    return excess


@compiled
def descend_from_solution(
    fluid: Fluid, P: float, z: Vector, plane: Vector, sizes: Vector, ln_K: Vector, w: Vector
) -> tuple[float, float]:
    """Minimise the tangent-plane distance from the liquid z K, in short steps of Newton's method.

    Substitution would overshoot by about the macromolecule's size. Returns the distance, over the
    mean size, and the packing fraction of the composition that goes into `w`.
    """
    n = fluid.n
    x, gradient, step = vector(n), vector(n), vector(n)
    tpd, packing = math.inf, LIQUID
    fill(step, 0.0, n)
    fill(w, 1.0, n)
    for _ in range(_MAX_ITERATIONS):
        for i in range(n):
            x[i] = z[i] * math.exp(min(ln_K[i] + step[i], 690.0))
        ln_total = math.log(normalise(x, n))
        root = fugacities(fluid, x, P, packing, EXACT, gradient)
        for i in range(n):
            gradient[i] += ln_K[i] + step[i] - ln_total - plane[i]
        energy, error = dot(x, gradient, n), 0.0
        if math.isnan(root) or not energy <= tpd + 1e-14 * dot(x, sizes, n):
            for i in range(n):
                step[i] /= 2.0
            continue
        tpd, packing = energy, root
        for i in range(n):
            w[i], ln_K[i] = x[i], ln_K[i] + step[i] - ln_total
            gradient[i] -= tpd
            # A trace that would grow is not settled, however little it weighs now.
            error += (x[i] + (gradient[i] < 0.0 < x[i]) * 1e-2 / sizes[i]) * gradient[i] ** 2
        if error < 1e-15 + 1e-4 * min(abs(tpd), 1.0):
            break
        newton_step(fluid, x, last_density(fluid), gradient, math.inf, step)
        excess = _too_long(x, sizes, step, n)
        for i in range(n):
            step[i] /= excess
    return tpd / dot(w, sizes, n), packing
