"""Tangent-plane stability: Michelsen, Fluid Phase Equilib. 9 (1982) 1.

A phase is a row of PHASE + n numbers: its packing fraction, density and amount, then its
composition. A trial phase has the amounts W = z K, so that absent components need no care.
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill, normalise, solve_definite
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    EXACT,
    LIQUID,
    ROUGH,
    VAPOR,
    Fluid,
    count_present,
    fugacities,
    fugacity_slopes,
    last_density,
    set_composition,
)
from tieline.equilibrium.phase.macromolecules import (
    GIANT,
    SHARES,
    descend_from_solution,
    relative_sizes,
)
from tieline.equilibrium.phase.tangent_plane_step import newton_step

PACKING, DENSITY, FRACTION, PHASE = range(4)

UNSTABLE_BELOW = -1e-10
"""The tangent-plane distance over RT that rounding cannot explain."""

# Next to a critical point a split is very shallow. The plane of one phase is exact enough for that.
_SHALLOW_BELOW, _ALIKE = -1e-13, 1e-2
_CRUDE = 0.1  # a density that is good enough for a start
_LARGEST_LEAP, _MAX_REFUSALS = 0.28, 10
_SUBSTITUTIONS = 6
_MAX_ITERATIONS = 100
_SPARE_MINIMA = 6


@compiled
def _composition_distance(a: Vector, b: Vector, n: int) -> float:
    total = 0.0
    for i in range(PHASE, PHASE + n):
        total += (a[i] - b[i]) ** 2 / (a[i] + b[i] + 1e-300)
    return total


@compiled
def distance(a: Vector, b: Vector, n: int) -> float:
    """The square of a distance between two phases, in composition and packing."""
    return (a[PACKING] - b[PACKING]) ** 2 + _composition_distance(a, b, n)


@compiled
def _falls_to(known: Vector, trial: Vector, gradient: Vector, height: float, n: int) -> bool:
    """Whether a trial, `height` above a known minimum, is close to it and in its bowl."""
    if abs(known[PACKING] - trial[PACKING]) > 0.07:
        return False
    unlike = _composition_distance(known, trial, n)
    gap = unlike + (known[PACKING] - trial[PACKING]) ** 2
    slope = 0.0
    for i in range(n):
        slope += (trial[PHASE + i] - known[PHASE + i]) * gradient[i]
    # A shallow bowl, as near a critical point, can have another minimum close by.
    steep = slope > 0.5 * unlike
    in_bowl = 0.0 < 0.85 * slope < 2.0 * height < 1.15 * slope
    return gap < 1e-9 or (in_bowl and gap < (4e-3 if steep else 1e-5))


@compiled
def _is_steep(fluid: Fluid, minimum: Vector) -> bool:
    """Whether a minimum curves, every way, at least a third as much as an ideal mixture."""
    n, x = fluid.n, after(minimum, PHASE)
    curvature, roots = matrix(n, n), vector(n)
    fugacity_slopes(fluid, x, minimum[DENSITY], curvature)
    for i in range(n):
        roots[i] = math.sqrt(x[i])
        for j in range(i + 1):
            curvature[i][j] *= roots[i] * roots[j]
        curvature[i][i] += 2.0 / 3.0
    return solve_definite(curvature, roots, n)


@compiled
def _lands_in_steep_bowl(
    fluid: Fluid, minima: Matrix, steepness: Vector, count: int, trial: Vector
) -> bool:
    """Whether a trial's new composition is too close to a steep minimum to be worth evaluating."""
    for k in range(count):
        own, other = trial[PACKING], minima[k][PACKING]
        same_root = min(own, other) > 0.55 or (own > VAPOR and max(own, other) < 0.1)
        if same_root and _composition_distance(minima[k], trial, fluid.n) < 1e-3:
            if math.isnan(steepness[k]):
                steepness[k] = _is_steep(fluid, minima[k])
            return steepness[k] > 0.0
    return False


@compiled
def _overshoots(start: Vector, w: Vector, minima: Matrix, count: int, n: int) -> bool:
    """Whether the first step from a pure component ends up far poorer in it than a known phase."""
    for i in range(n):
        for k in range(count * (start[i] == 1.0)):
            if w[i] < 0.5 * minima[k][PHASE + i]:
                return True
    return False


@compiled
def _descend(
    fluid: Fluid,
    P: float,
    plane: Vector,
    minima: Matrix,
    steepness: Vector,
    count: int,
    ln_K: Vector,
    trial: Vector,
    exact: bool,
) -> float:
    """Minimise from the ln K that the trial's start gives. Returns the distance to the plane.

    Infinity means that the trial fell to one of the `minima`, or out of the model's range. Their
    FRACTION holds their own distance to the plane. Unless `exact`, a clear descent may end early.
    """
    n, z, w = fluid.n, after(minima[0], PHASE), after(trial, PHASE)
    gradient, step, start = vector(n), vector(n), vector(n)
    last_energy, last_error, tpd = math.inf, math.inf, math.inf
    refusals = 0
    copy(w, start, n)
    for iteration in range(_MAX_ITERATIONS):
        for i in range(n):
            w[i] = z[i] * math.exp(min(ln_K[i], 690.0))
        total = normalise(w, n)
        overshoots = tpd == math.inf and _overshoots(start, w, minima, count, n)
        if (
            tpd > 0.0
            and not overshoots
            and _lands_in_steep_bowl(fluid, minima, steepness, count, trial)
        ):
            return math.inf
        tolerance = ROUGH if last_error > 1e-2 and abs(tpd) > 1e-3 else EXACT
        packing = fugacities(fluid, w, P, trial[PACKING], tolerance, gradient)
        ln_total, error = math.log(total), 0.0
        for i in range(n):
            gradient[i] += ln_K[i] - ln_total - plane[i]
        energy = dot(w, gradient, n)
        # A step from liquid to gas, or back, may have passed over a minimum between them.
        denser = max(packing, trial[PACKING])
        leaps = abs(packing - trial[PACKING]) > _LARGEST_LEAP * denser and denser > 0.12
        leaps = (leaps or overshoots) and trial[PACKING] != VAPOR and refusals < _MAX_REFUSALS
        if leaps or not energy <= last_energy + 1e-14 + 1e3 * tolerance**4 or math.isnan(packing):
            if iteration == 0 and trial[PACKING] == VAPOR:
                return math.inf
            refusals += leaps
            for i in range(n):
                if iteration == 0:
                    step[i] = ln_K[i] - ln_total - math.log(1e-3 + start[i] / (z[i] + 1e-300))
                    ln_K[i] -= ln_total
                step[i] /= 2.0
                ln_K[i] -= step[i]
            last_error = 0.0  # substitution overshoots here, so go on by Newton's method
            continue
        tpd, trial[PACKING], trial[DENSITY] = energy, packing, last_density(fluid)
        for i in range(n):
            gradient[i] -= tpd
            error += w[i] * gradient[i] ** 2 + 1e-4 * (z[i] > 0.0) * min(gradient[i] ** 2, 1.0)
        error = math.sqrt(error)
        if tpd > UNSTABLE_BELOW or tolerance == ROUGH:
            for k in range(count):
                if _falls_to(minima[k], trial, gradient, tpd - minima[k][FRACTION], n):
                    return math.inf
        # A phase that is well below the plane is a good enough start for a flash.
        slack = 0.5 if tpd < -1e-3 and not exact else 1e-3
        flat = 1e-11 if abs(tpd) < 1e-8 and distance(minima[0], trial, n) < _ALIKE else 1e-9
        if error < flat + slack * min(abs(tpd), 1.0) and (tolerance == EXACT or abs(tpd) > 1e-3):
            return tpd
        if iteration < _SUBSTITUTIONS and error < 0.5 * last_error:
            for i in range(n):
                step[i] = -gradient[i]
        else:
            # At most halfway to a known minimum, so as not to leap over one that is not known.
            reach = math.inf
            for k in range(count):
                if abs(minima[k][PACKING] - packing) < 0.4:  # else it is on the other root
                    reach = min(reach, _composition_distance(minima[k], trial, n) / 4.0 + 1e-9)
            newton_step(fluid, w, trial[DENSITY], gradient, reach, step)
        for i in range(n):
            ln_K[i] += step[i] - ln_total
        # A rough density makes the energy uncertain.
        last_energy, last_error = energy + 1e3 * tolerance**4, error
    return tpd if tpd < UNSTABLE_BELOW else math.inf


@compiled
def _fixed_start(z: Vector, n: int, index: int, w: Vector) -> bool:
    """The composition of a liquid trial: each pure component, then blends. False to skip it."""
    present = count_present(z, n)
    if index < n:
        fill(w, 0.0, n)
        w[index] = 1.0
        return z[index] > 0.0
    # Equal amounts; in binaries and ternaries also with each component in turn made scarce.
    scarce = index - n
    for i in range(n):
        w[i] = (z[i] > 0.0) * (1.0 if i != scarce else 0.25 if present == 2 else 0.0)
    normalise(w, n)
    return present > 1 and (scarce == n or (present <= 3 and z[scarce] > 0.0))


@compiled
def _blended_start(a: Vector, b: Vector, n: int, w: Vector) -> bool:
    """The composition of a liquid trial from an ordered pair of minima. False to skip it.

    A further phase often lies midway between two; or close to a vapour, as its own liquid.
    """
    share = 0.92 if a[PACKING] < b[PACKING] else 0.5
    for i in range(n):
        w[i] = share * a[PHASE + i] + (1.0 - share) * b[PHASE + i]
    if a[PACKING] < b[PACKING]:  # a thin vapour's composition has a liquid root itself
        return 0.12 < a[PACKING] < 0.5
    return a[PACKING] > b[PACKING] or a[PACKING] < 0.5


@compiled
def _next_pair(one: int, other: int) -> tuple[int, int]:
    """Walks through all ordered pairs, those of the first minima first."""
    if one == other:
        return one + 1, 0
    if one > other:
        return other, one
    return other, one + 1


@compiled
def _test_solutions(
    fluid: Fluid, P: float, z: Vector, plane: Vector, least: float, found: Vector
) -> float:
    """Improve on the `least` distance, from liquids with more or less of each macromolecule."""
    n = fluid.n
    sizes, ln_K, w = vector(n), vector(n), vector(n)
    relative_sizes(fluid, z, sizes)
    solvents = 0.0
    for i in range(n):
        solvents += z[i] * (sizes[i] == 1.0)
    for giant in range(n):
        for k in range(len(SHARES) * (sizes[giant] > 1.0 and z[giant] > 0.0)):
            for i in range(n):
                share = SHARES[k if i == giant else 0]
                wanted = solvents * share / ((1.0 - share) * sizes[i])
                ln_K[i] = math.log(wanted / (z[i] + 1e-300)) if sizes[i] > 1.0 else 0.0
            per_size, packing = descend_from_solution(fluid, P, z, plane, sizes, ln_K, w)
            if per_size < UNSTABLE_BELOW and per_size * dot(w, sizes, n) < least:
                least = per_size * dot(w, sizes, n)
                copy(w, after(found, PHASE), n)
                found[PACKING], found[DENSITY] = packing, packing / set_composition(fluid, w)
    return least


@compiled
def test_stability(
    fluid: Fluid,
    P: float,
    phases: Matrix,
    count: int,
    plane: Vector,
    exhaustive: bool,
    found: Vector,
) -> float:
    """The least tangent-plane distance found, or zero, for phases in equilibrium with each other.

    `plane` is ln(phi) of the first phase. A phase below the plane goes into `found`: the first
    that turns up, or with `exhaustive` the lowest.
    """
    n, size = fluid.n, PHASE + fluid.n
    capacity = count + _SPARE_MINIMA
    minima, trial, ln_K = matrix(capacity, size), vector(size), vector(n)
    z, w = after(phases[0], PHASE), after(trial, PHASE)
    for k in range(count):
        copy(phases[k], minima[k], size)
        minima[k][FRACTION] = 0.0
    steepness = vector(capacity)
    fill(steepness, math.nan, capacity)
    least, known, fixed_starts = 0.0, count, 2 * n + 1
    smallest, largest = math.inf, 0.0  # of the pure covolumes
    one, other = 0, 0  # the pair of minima whose blend is next
    for index in range(-1, fixed_starts + capacity * capacity):
        if index < 0:  # an ideal gas
            fill(ln_K, 0.0, n)
            copy(z, w, n)
            trial[PACKING] = VAPOR
        else:
            if index < fixed_starts:
                if not _fixed_start(z, n, index, w):
                    continue
            elif max(one, other) == known:
                break
            else:
                wanted = _blended_start(minima[one], minima[other], n, w)
                one, other = _next_pair(one, other)
                if not wanted:
                    continue
            trial[PACKING] = fugacities(fluid, w, P, LIQUID, _CRUDE, ln_K)
            if math.isnan(trial[PACKING]):
                continue
            if index < n:
                covolume = trial[PACKING] / last_density(fluid)
                smallest, largest = min(smallest, covolume), max(largest, covolume)
        for i in range(n):
            ln_K[i] = plane[i] - ln_K[i]
        tpd = _descend(fluid, P, plane, minima, steepness, known, ln_K, trial, exhaustive)
        near_critical = count == 1 and tpd < 0.0 and distance(minima[0], trial, n) < _ALIKE
        if tpd < min(least, _SHALLOW_BELOW if near_critical else UNSTABLE_BELOW):
            least = tpd
            copy(trial, found, size)
            if not exhaustive:
                return least
        if tpd < math.inf and known < capacity:
            copy(trial, minima[known], size)
            minima[known][FRACTION] = tpd
            known += 1
    return (
        _test_solutions(fluid, P, z, plane, least, found) if largest > GIANT * smallest else least
    )


@compiled
def undercut(fluid: Fluid, P: float, phases: Matrix, found: Vector) -> bool:
    """Whether a third phase, which goes into `found`, lies below the tangent plane of two."""
    plane = vector(fluid.n)
    fugacities(fluid, after(phases[0], PHASE), P, phases[0][PACKING], EXACT, plane)
    return test_stability(fluid, P, phases, 2, plane, False, found) < 0.0
