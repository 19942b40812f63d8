"""The flash at given T and P: add each phase that stability finds, and minimise the Gibbs energy.

The unknowns are the ln(phi) that each phase is assumed to have. They fix the amounts and the
compositions with an exact mass balance, also for traces. Substitution replaces them by the true
ln(phi); Newton's method, by what the true ones will be after the step.
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill, normalise, solve_definite
from tieline.engine.memory import Matrix, Vector, after, matrix, rows, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.rachford_rice import solve_fractions
from tieline.equilibrium.outcomes import INVALID_MODEL, NOT_CONVERGED, TOO_MANY_PHASES
from tieline.equilibrium.phase.fluid import (
    EXACT,
    Fluid,
    count_present,
    fugacities,
    fugacity_slopes,
    last_density,
    stable_fugacities,
)
from tieline.equilibrium.phase.tangent_plane import (
    DENSITY,
    FRACTION,
    PACKING,
    PHASE,
    distance,
    test_stability,
)

MAX_PHASES = 4
ALL_PHASES = MAX_PHASES + 1

_TOLERANCE, _LARGE_LN_PHI = 1e-11, 30.0
_DISTINCT = 1e-2  # a `distance`
_ABSENT = 100.0  # a ln K
_UNDERFLOW = 1e-300
_SUBSTITUTIONS = 8
_PATIENCE, _MAX_ITERATIONS = 30, 300
_MAX_ROUNDS = 12
_ITERATIONS_WHILE_ABSENT = 4


@compiled
def _distribute(
    fluid: Fluid, P: float, z: Vector, assumed: Matrix, count: int, phases: Matrix, ln_phi: Matrix
) -> float:
    """The phases that the assumed ln(phi) imply. Returns their Gibbs energy, less a constant."""
    n = fluid.n
    K, beta, E = matrix(count, n), vector(count), vector(n)
    energy = 0.0
    for i in range(n):
        least = math.inf
        for k in range(count):
            least = min(least, assumed[k][i])
        for k in range(count):
            x = after(phases[k], PHASE)
            x[i] = 1.0 if assumed[k][i] == least else math.exp(least - assumed[k][i])
            K[k][i] = max(x[i], 1e-130)  # so that squares of ratios stay finite
        energy += z[i] * least
    for k in range(count):
        beta[k] = phases[k][FRACTION]
    solve_fractions(z, K, n, count, beta, E)
    for i in range(n):
        energy -= z[i] * math.log(E[i])
    for k in range(count):
        phase, x = phases[k], after(phases[k], PHASE)
        for i in range(n):
            x[i] *= z[i] / E[i]
        total = normalise(x, n)
        packing = fugacities(fluid, x, P, phase[PACKING], EXACT, ln_phi[k])
        if math.isnan(packing) or (beta[k] > 0.0 and not abs(total - 1.0) < 1e-11):
            return math.nan
        phase[PACKING], phase[DENSITY], phase[FRACTION] = packing, last_density(fluid), beta[k]
        energy += beta[k] * (dot(x, ln_phi[k], n) - dot(x, assumed[k], n))
    return energy


@compiled
def _newton_step(
    fluid: Fluid, phases: Matrix, count: int, last_shift: float, step: Matrix
) -> float:
    """Turn the substitution step of the first `count` phases into Newton's, shifted downhill.

    The variables are the amounts of each component in all phases but its richest, its `home`.
    Returns the shift, since the next step is likely to need a similar one.
    """
    n = fluid.n
    size = (count - 1) * n
    slopes, curvature = matrix(count * n, n), matrix(size, size)
    solution, home, moved = vector(size), vector(n), matrix(count, n)
    for k in range(count):
        fugacity_slopes(fluid, after(phases[k], PHASE), phases[k][DENSITY], rows(slopes[k * n], n))
    for i in range(n):
        most = -1.0
        for k in range(count):
            if phases[k][FRACTION] * phases[k][PHASE + i] > most:
                most, home[i] = phases[k][FRACTION] * phases[k][PHASE + i], k
    shift = 0.0
    for _ in range(40):
        for row in range(size):
            i = row % n
            k_home = int(home[i])
            k = (k_home + 1 + row // n) % count
            solution[row] = step[k_home][i] - step[k][i]
            fill(curvature[row], 0.0, size)
            for m, sign in ((k, 1.0), (k_home, -1.0)):
                scale = sign / phases[m][FRACTION]
                for j in range(n):
                    ideal = 1.0 / max(phases[m][PHASE + i], 1e-200) - 1.0 if i == j else -1.0
                    entry = scale * ((1.0 + shift) * ideal + slopes[m * n + i][j])
                    place = m - int(home[j]) - 1
                    if place == -1:
                        for column in range(j, size, n):
                            curvature[row][column] -= entry
                    else:
                        curvature[row][(place + count * (place < 0)) * n + j] += entry
        if solve_definite(curvature, solution, size):
            break
        shift = max(3.0 * shift, last_shift / 9.0, 1e-6)
    fill(moved[0], 0.0, count * n)
    for row in range(size):
        i = row % n
        moved[(int(home[i]) + 1 + row // n) % count][i] += solution[row]
        moved[int(home[i])][i] -= solution[row]
    for k in range(count):
        for i in range(n):
            response = dot(slopes[k * n + i], moved[k], n) / phases[k][FRACTION]
            step[k][i] = (step[k][i] + response) / (1.0 + shift)
    return shift


@compiled
def _swap(table: Matrix, k: int, l: int, size: int) -> None:
    for i in range(size):
        table[k][i], table[l][i] = table[l][i], table[k][i]


@compiled
def _present_first(phases: Matrix, assumed: Matrix, ln_phi: Matrix, count: int, n: int) -> int:
    """Merge equal phases, move the absent ones to the end, and return how many are present."""
    present = 0
    for k in range(count):
        for l in range(present):
            if distance(phases[k], phases[l], n) < 1e-13:
                phases[l][FRACTION] += phases[k][FRACTION]
                phases[k][FRACTION] = 0.0
        if phases[k][FRACTION] > 0.0:
            if k != present:
                _swap(phases, k, present, PHASE + n)
                _swap(assumed, k, present, n)
                _swap(ln_phi, k, present, n)
            present += 1
    return present


@compiled
def _minimise(
    fluid: Fluid, P: float, z: Vector, assumed: Matrix, count: int, phases: Matrix, ln_phi: Matrix
) -> int:
    """Converge phases of which the last is new. Returns how many remain, or zero on failure."""
    n, size = fluid.n, PHASE + fluid.n
    step, accepted = matrix(count, n), matrix(count, size)
    last_energy, last_error, absent_for, shift = 0.0, math.inf, 0, 0.0
    for k in range(count):
        x = after(phases[k], PHASE)
        for i in range(n):
            step[k][i] = ln_phi[k][i] - assumed[k][i]
            assumed[k][i] = ln_phi[k][i]
            if x[i] > 0.0 and k < count - 1:
                last_energy += phases[k][FRACTION] * x[i] * (math.log(x[i] / z[i]) + ln_phi[k][i])
    copy(phases[0], accepted[0], count * size)
    for iteration in range(_MAX_ITERATIONS):
        energy = _distribute(fluid, P, z, assumed, count, phases, ln_phi)
        # The feed is known to split, so a step that leaves it whole is too long.
        undivided = count == 2 and min(phases[0][FRACTION], phases[1][FRACTION]) == 0.0
        if undivided or not energy <= last_energy + 1e-13 * (1.0 + abs(last_energy)):
            copy(accepted[0], phases[0], count * size)
            for k in range(count):
                for i in range(n):
                    step[k][i] /= 2.0
                    assumed[k][i] -= step[k][i]
            last_error = 0.0  # substitution overshoots here, so go on by Newton's method
            continue
        present = _present_first(phases, assumed, ln_phi, count, n)
        error = 0.0
        for k in range(count):
            for i in range(n):
                step[k][i] = ln_phi[k][i] - assumed[k][i]
                if k < present and z[i] > 0.0:
                    # A polymer's ln(phi) is in the thousands, and rounds accordingly.
                    scale = max(1.0, (abs(ln_phi[k][i]) + abs(ln_phi[0][i])) / _LARGE_LN_PHI)
                    error = max(error, abs(step[k][i] - step[0][i]) / scale)
        # An absent phase gets a few iterations in which to come back.
        absent_for = absent_for + 1 if present < count else 0
        if absent_for > _ITERATIONS_WHILE_ABSENT:
            count, absent_for = present, 0
        # Next to a critical point the amounts of two phases hang on far smaller differences.
        strict = count == 2 and iteration < 2 * _PATIENCE
        apart = distance(phases[0], phases[1], n) if strict else _DISTINCT
        tolerance = _TOLERANCE * min(max(apart / _DISTINCT, 1e-3), 1.0)
        at_rounding = iteration > _PATIENCE and 0.9 * last_error < error < 100.0 * tolerance
        if (error < tolerance or at_rounding) and present == count:
            return count
        substitution_pays = iteration < _SUBSTITUTIONS and (
            1e-2 < error < 0.3 * last_error or 0.5 < error < last_error
        )
        if present > 1 and not substitution_pays:
            shift = _newton_step(fluid, phases, present, shift, step)
        largest = 1.0
        for k in range(count):
            for i in range(n):
                ln_K, change = assumed[k][i] - assumed[0][i], step[k][i] - step[0][i]
                # What stays all but absent from one of two phases may change freely.
                if min(ln_K, ln_K + change) < _ABSENT and max(ln_K, ln_K + change) > -_ABSENT:
                    largest = max(largest, abs(change) * phases[k][PHASE + i])
        for k in range(count):
            for i in range(n):
                step[k][i] /= largest
                assumed[k][i] += step[k][i]
        last_energy, last_error = energy, error
        copy(phases[0], accepted[0], count * size)
    return 0


@compiled
def scarcest(phase: Vector, z: Vector, n: int) -> float:
    least = 1.0
    for i in range(n):
        least = min(least, phase[PHASE + i] if z[i] > 0.0 else 1.0)
    return least


@compiled
def single_phase(fluid: Fluid, P: float, z: Vector, phase: Vector, ln_phi: Vector) -> bool:
    """All of z as one phase, on its stable root. False if the model has none."""
    copy(z, after(phase, PHASE), fluid.n)
    phase[PACKING] = stable_fugacities(fluid, z, P, ln_phi)
    phase[DENSITY], phase[FRACTION] = last_density(fluid), 1.0
    return not math.isnan(phase[PACKING])


@compiled
def split_until(fluid: Fluid, P: float, z: Vector, enough: int, phases: Matrix) -> int:
    """`split`, but with no further test of stability once there are `enough` phases."""
    n = fluid.n
    assumed, ln_phi = matrix(MAX_PHASES + 1, n), matrix(MAX_PHASES + 1, n)
    if not single_phase(fluid, P, z, phases[0], ln_phi[0]):
        return -INVALID_MODEL
    if count_present(z, n) == 1:
        return 1
    count = 1
    for _ in range(_MAX_ROUNDS):
        new = phases[count]
        if count == enough or test_stability(fluid, P, phases, count, ln_phi[0], False, new) == 0.0:
            return count
        w, first = after(new, PHASE), after(phases[0], PHASE)
        new[PACKING] = fugacities(fluid, w, P, new[PACKING], EXACT, ln_phi[count])
        new[FRACTION] = 0.0
        copy(ln_phi[0], assumed[0], (count + 1) * n)
        for i in range(n):  # what makes the new phase touch the plane of the others
            assumed[count][i] = ln_phi[count][i]
            if min(w[i], first[i]) > _UNDERFLOW:
                assumed[count][i] = ln_phi[0][i] + math.log(first[i] / w[i])
        count = _minimise(fluid, P, z, assumed, count + 1, phases, ln_phi)
        if count == 0:
            break
        if count > MAX_PHASES:
            return -TOO_MANY_PHASES
        # The first phase defines the tangent plane, so none of its fractions should underflow.
        for k in range(1, count):
            if scarcest(phases[k], z, n) > 1e100 * scarcest(phases[0], z, n):
                _swap(phases, 0, k, PHASE + n)
                _swap(ln_phi, 0, k, n)
    return -NOT_CONVERGED


@compiled
def split(fluid: Fluid, P: float, z: Vector, phases: Matrix) -> int:
    """The stable phases, in no order. Returns their number, or minus the outcome on failure.

    `phases` needs MAX_PHASES + 1 rows.
    """
    return split_until(fluid, P, z, ALL_PHASES, phases)
