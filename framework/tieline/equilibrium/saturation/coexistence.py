"""The equations of a feed in equilibrium with an incipient phase, and Newton's method on them.

A state is W + n numbers: ln T, ln P, the feed's place s on a path of compositions, ln of the
feed's density, and for each component w_i = ln(rho_i incipient / rho_i feed). There are n + 2
equations: equal fugacities, and each phase at the pressure P. Fixing two variables gives a
point, and fixing one a curve. No volume is solved for, and at a critical point all w are zero.
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import (
    copy,
    dot,
    fill,
    largest_size,
    normalise,
    solve_definite,
    solve_general,
)
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Fluid,
    Z,
    hessian,
    hessian_of,
    hessian_size,
    is_spurious,
    set_composition,
    set_temperature,
    temperature,
    thermal,
    thermal_size,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE

LN_T, LN_P, PATH, LN_RHO, W = range(5)
FEED, INCIPIENT = range(2)

# What `examine` finds out. The last two are the changes with ln P and ln T of the incipient
# phase's distance to the feed's tangent plane: where it grows, the feed becomes one phase.
PACKING_GAP, SEPARATION, BY_PRESSURE, BY_TEMPERATURE, FACTS = range(5)

RESIDUAL_TOLERANCE = 1e-8
LEAST_PROMINENCE = 3e-3
_LARGE_POTENTIAL = 50.0
_LAST_STEP = 1e-7
_TRIVIAL = 1e-4


class Path(NamedTuple):
    """Feeds proportional to `base * exp(s * moving)`, where each `moving` is 0 or 1.

    `isothermal` promises that ln T stays fixed, so that the kernel THERMAL is not needed.
    """

    fluid: Fluid
    base: Vector
    moving: Vector
    isothermal: bool


@compiled
def phases_at(path: Path, state: Vector, phases: Matrix) -> None:
    """The densities and compositions of FEED and INCIPIENT, as rows of PHASE + n numbers."""
    n = path.fluid.n
    z, y = after(phases[FEED], PHASE), after(phases[INCIPIENT], PHASE)
    copy(path.base, z, n)
    if state[PATH] != 0.0:
        scarce = math.exp(-abs(state[PATH]))
        for i in range(n):
            if (path.moving[i] > 0.0) != (state[PATH] > 0.0):
                z[i] *= scarce
        normalise(z, n)
    for i in range(n):
        y[i] = z[i] * math.exp(min(state[W + i], 690.0))
    phases[FEED][DENSITY] = math.exp(state[LN_RHO])
    phases[INCIPIENT][DENSITY] = phases[FEED][DENSITY] * normalise(y, n)


@compiled
def prominence(phases: Matrix, i: int) -> float:
    """A component's mean mole fraction; but a trace counts for more, since it may be a polymer."""
    mean = (phases[FEED][PHASE + i] + phases[INCIPIENT][PHASE + i]) / 2.0
    return max(mean, LEAST_PROMINENCE) if mean > 0.0 else 0.0


@compiled
def separation(state: Vector, phases: Matrix, n: int) -> float:
    """How unlike the two phases are: the root mean square of w."""
    total = 0.0
    for i in range(n):
        total += prominence(phases, i) * state[W + i] ** 2
    return math.sqrt(total)


@compiled
def linearise(
    path: Path, state: Vector, phases: Matrix, kernels: Matrix, residual: Vector, jacobian: Matrix
) -> bool:
    """The n + 2 residuals and their Jacobian by all variables; False outside the model's range.

    Also gives the phases, and for each the output of `hessian`. Row n + k is phase k's pressure,
    scaled so that a change dZ at constant density adds dZ to it.
    """
    fluid, n = path.fluid, path.fluid.n
    heat = vector(thermal_size(n))
    # An isothermal path keeps the very temperature that it was given, not exp(log(T)).
    if not path.isothermal:
        set_temperature(fluid, math.exp(state[LN_T]))
    ideal_density = math.exp(state[LN_P]) / (R * temperature(fluid))
    phases_at(path, state, phases)
    mean_move = dot(after(phases[FEED], PHASE), path.moving, n)
    fill(jacobian[0], 0.0, (n + 2) * (W + n))
    for i in range(n):
        residual[i], jacobian[i][W + i] = state[W + i], 1.0
    for k in range(2):
        x, rho, out = after(phases[k], PHASE), phases[k][DENSITY], kernels[k]
        phases[k][PACKING] = set_composition(fluid, x) * rho
        if not 0.0 < phases[k][PACKING] < 1.0:
            return False
        hessian(fluid, rho, out)
        H, sign, own = hessian_of(out, n), 2.0 * k - 1.0, jacobian[n + k]
        for i in range(n):
            by_density, by_path = 0.0, 0.0
            for j in range(n):
                term = H[i][j] * x[j]
                by_density += term
                by_path += term * (path.moving[j] - mean_move)
                jacobian[i][W + j] += k * term
            residual[i] += sign * out[MU + i]
            jacobian[i][LN_RHO] += sign * by_density
            jacobian[i][PATH] += sign * by_path
            own[W + i] = k * x[i] * (1.0 + by_density)
            own[PATH] += x[i] * (1.0 + by_density) * (path.moving[i] - mean_move)
        wanted = ideal_density / rho
        residual[n + k] = out[Z] - wanted
        if out[Z] > 0.1 * abs(out[SLOPE]):  # for a gas, the equation is linear in logarithms
            residual[n + k], wanted = out[Z] * math.log(out[Z] / wanted), out[Z]
        own[LN_RHO], own[LN_P] = out[SLOPE], -wanted
        if not path.isothermal:
            thermal(fluid, rho, heat)
            own[LN_T] = heat[Z_CHANGE] + wanted
            for i in range(n):
                jacobian[i][LN_T] += sign * heat[MU_CHANGE + i]
    return largest_size(residual, n + 2) < math.inf


@compiled
def imbalance(residual: Vector, kernels: Matrix, n: int) -> float:
    """The largest residual, allowing for a stiff liquid and for a polymer's large potential."""
    for k in range(2):
        residual[n + k] /= 1.0 + abs(kernels[k][SLOPE])
    for i in range(n):
        residual[i] /= max(1.0, abs(kernels[FEED][MU + i]) / _LARGE_POTENTIAL)
    return largest_size(residual, n + 2)


@compiled
def respond(
    jacobian: Matrix, n: int, first: int, second: int, residual: Vector, change: Vector
) -> None:
    """The change of the state that cancels a residual, with two variables fixed."""
    square, solution = matrix(n + 2, n + 2), vector(n + 2)
    for row in range(n + 2):
        solution[row], column = -residual[row], 0
        for variable in range(W + n):
            if variable != first and variable != second:
                square[row][column] = jacobian[row][variable]
                column += 1
    solve_general(square, solution, n + 2)
    column = 0
    for variable in range(W + n):
        change[variable] = 0.0
        if variable != first and variable != second:
            change[variable] = solution[column]
            column += 1


@compiled
def _safe_fraction(step: Vector, phases: Matrix, n: int) -> float:
    """How much of a Newton step to take, so that no phase leaps to another root."""
    excess = max(1.0, abs(step[LN_T]) / 0.05, abs(step[PATH]) / 2.0)
    for k in range(2):
        x, packing = after(phases[k], PHASE), phases[k][PACKING]
        ln_rho_change = step[LN_RHO] + k * dot(x, after(step, W), n)
        room = 0.4 * (1.0 - packing) if ln_rho_change > 0.0 else 0.12
        excess = max(
            excess, abs(ln_rho_change) * packing / min(room, 0.12), abs(ln_rho_change) / 3.0
        )
    y = after(phases[INCIPIENT], PHASE)
    for i in range(n):  # a trace may change freely until it matters
        if step[W + i] > 2.0 and y[i] > 0.0:
            excess = max(excess, step[W + i] / max(2.0, -3.0 - math.log(y[i])))
    return 1.0 / excess


@compiled
def converge(
    path: Path, state: Vector, first: int, second: int, iterations: int, direction: Vector
) -> bool:
    """Newton's method with two variables fixed. False also if it heads for two equal phases.

    `direction` gets the change of the state with the `second` variable, if its own
    entry there is not zero.
    """
    n = path.fluid.n
    phases, kernels = matrix(2, PHASE + n), matrix(2, hessian_size(n))
    jacobian, residual, step = matrix(n + 2, W + n), vector(n + 2), vector(W + n)
    last_size = math.inf
    for iteration in range(iterations):
        if not linearise(path, state, phases, kernels, residual, jacobian):
            if iteration == 0:
                return False
            for variable in range(W + n):
                step[variable] /= 2.0
                state[variable] -= step[variable]
            continue
        apart = separation(state, phases, n)
        respond(jacobian, n, first, second, residual, step)
        size = largest_size(step, W + n)
        if apart < _TRIVIAL or size == math.inf:
            return False
        # Near a critical point, rounding keeps the steps from shrinking further.
        rounding = 1e-12 * (10.0 + abs(kernels[FEED][SLOPE]))
        rounding += 1e-14 * largest_size(after(kernels[FEED], MU), n)
        stuck = 0.2 * last_size < size < 1e-2 * apart
        at_rounding, last_size = stuck and largest_size(residual, n + 2) < rounding, size
        done = at_rounding or size < _LAST_STEP * min(1.0, 10.0 * apart)
        fraction = _safe_fraction(step, phases, n)
        for variable in range(W + n):
            step[variable] *= fraction
            state[variable] += step[variable]
        if done:
            if direction[second] != 0.0:
                for row in range(n + 2):
                    residual[row] = jacobian[row][second]
                respond(jacobian, n, first, second, residual, direction)
                direction[second] = 1.0
            return True
    return False


@compiled
def relax(path: Path, state: Vector, first: int, second: int) -> None:
    """One damped least-norm step, with two variables fixed, for a state next to a critical point.

    It removes the error in the directions that the equations can see, and leaves the rest.
    """
    n = path.fluid.n
    phases, kernels = matrix(2, PHASE + n), matrix(2, hessian_size(n))
    jacobian, residual, normal = matrix(n + 2, W + n), vector(n + 2), matrix(n + 2, n + 2)
    if not linearise(path, state, phases, kernels, residual, jacobian):
        return
    for row in range(n + 2):
        for variable in range(W + n):
            jacobian[row][variable] *= variable != first and variable != second
        for other in range(row + 1):
            normal[row][other] = dot(jacobian[row], jacobian[other], W + n)
        normal[row][row] += 1e-8 + 1e-13 * normal[row][row]
    if solve_definite(normal, residual, n + 2):
        for row in range(n + 2):
            for variable in range(W + n):
                state[variable] -= jacobian[row][variable] * residual[row]


@compiled
def converge_point(path: Path, state: Vector, first: int, second: int) -> bool:
    """`converge` from a rough guess."""
    no_direction = vector(W + path.fluid.n)
    no_direction[second] = 0.0
    return converge(path, state, first, second, 30, no_direction)


@compiled
def is_locally_stable(H: Matrix, x: Vector, n: int) -> bool:
    """Whether a phase's Helmholtz energy is convex in the component densities."""
    scaled, unused = matrix(n, n), vector(n)
    for i in range(n):
        unused[i] = 0.0
        for j in range(i + 1):
            scaled[i][j] = math.sqrt(x[i] * x[j]) * H[i][j]
        scaled[i][i] += 1.0
    return solve_definite(scaled, unused, n)


@compiled
def has_spurious_root(fluid: Fluid, phases: Matrix) -> bool:
    """Whether Newton's method has landed inside the dome of a multiparameter equation."""
    feed, incipient = phases[FEED], phases[INCIPIENT]
    return is_spurious(fluid, after(feed, PHASE), feed[PACKING]) or is_spurious(
        fluid, after(incipient, PHASE), incipient[PACKING]
    )


@compiled
def examine(path: Path, state: Vector, phases: Matrix, facts: Vector) -> bool:
    """Verify a state from scratch, and give its phases and facts.

    It must have equal fugacities and pressures, a mechanically stable feed, and an incipient
    phase that is a minimum of the tangent-plane distance.
    """
    n = path.fluid.n
    kernels, jacobian, residual = matrix(2, hessian_size(n)), matrix(n + 2, W + n), vector(n + 2)
    facts[SEPARATION] = math.nan
    if not linearise(path, state, phases, kernels, residual, jacobian):
        return False
    if not imbalance(residual, kernels, n) < RESIDUAL_TOLERANCE:
        return False
    facts[SEPARATION] = separation(state, phases, n)
    facts[PACKING_GAP] = phases[INCIPIENT][PACKING] - phases[FEED][PACKING]
    z, y = after(phases[FEED], PHASE), after(phases[INCIPIENT], PHASE)
    feed, incipient = jacobian[n + FEED], jacobian[n + INCIPIENT]
    H, volume_ratio, heat = hessian_of(kernels[FEED], n), 0.0, 0.0
    for i in range(n):  # the feed's partial volumes, for the incipient phase's composition
        volume_ratio += y[i] * (1.0 + dot(H[i], z, n)) / feed[LN_RHO]
        heat += y[i] * jacobian[i][LN_T]
    facts[BY_PRESSURE] = volume_ratio * feed[LN_P] - incipient[LN_P]
    facts[BY_TEMPERATURE] = heat + volume_ratio * feed[LN_T] - incipient[LN_T]
    real = feed[LN_RHO] > 0.0 and not has_spurious_root(path.fluid, phases)
    return real and is_locally_stable(hessian_of(kernels[INCIPIENT], n), y, n)


@compiled
def state_of(fluid: Fluid, P: float, feed: Vector, incipient: Vector, state: Vector) -> None:
    """The state, at s = 0 and the current temperature, of two phases that are near equilibrium."""
    n = fluid.n
    out = vector(hessian_size(n))
    state[LN_T], state[LN_P] = math.log(temperature(fluid)), math.log(P)
    state[PATH], state[LN_RHO] = 0.0, math.log(feed[DENSITY])
    fill(after(state, W), 0.0, n)
    for phase, sign in ((feed, 1.0), (incipient, -1.0)):
        set_composition(fluid, after(phase, PHASE))
        hessian(fluid, phase[DENSITY], out)
        for i in range(n):
            state[W + i] += sign * out[MU + i]
    for i in range(n):
        z, y = feed[PHASE + i], incipient[PHASE + i]
        if min(z, y) > 0.0:
            state[W + i] = math.log(y / z * incipient[DENSITY] / feed[DENSITY])
