"""Finds where a model's liquid splits, or else how far it is from splitting.

The measure is the curvature of the liquid's Gibbs energy along a line of compositions. Between two
of them it is (dx . dmu) / (2 dx . dx): one for an ideal equimolar binary, and negative only where
the liquid splits. It needs no second phase, so it leads a fit to a split that its start lacks.
"""

import math

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.splitting import MAX_PHASES, split
from tieline.equilibrium.phase.fluid import EXACT, LIQUID, Fluid, fugacities, last_density
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.regression.mixtures.solvers.coexistence_derivatives import add_ln_phi_changes
from tieline.regression.mixtures.solvers.rows import (
    GAP,
    X_SECOND,
    P,
    Row,
    T,
    X,
    is_measured,
    vector_of,
)

DENSE = 0.25  # the packing fraction from which a supercritical phase counts as a liquid
_REACH, _INTERVALS, _ZOOMS = 7.0, 16, 3  # a line is scanned in the logarithm of its odds
_COMPRESSIONS, _COMPRESSION, _LEAST_COMPRESSION = 5, 0.05, 2e4  # the first: relative, and in Pa
_LEAST_GAP = 0.01


@compiled
def is_dense(fluid: Fluid, x: Vector, packing: float) -> bool:
    """Whether a phase can be one of two liquids."""
    return packing > DENSE or is_liquid(fluid, x, packing)


@compiled
def _flash_liquids(fluid: Fluid, P: float, z: Vector, liquids: Matrix) -> float:
    """The two densest phases of a flash, and the pressure at which they are; NaN if none.

    A vapour would hide them, so the pressure is raised for as long as there is one.
    """
    size = PHASE + fluid.n
    phases, rise = matrix(MAX_PHASES + 1, size), _COMPRESSION * P + _LEAST_COMPRESSION
    for attempt in range(_COMPRESSIONS):
        pressure, dense = P + rise * (4.0**attempt - 1.0), 0
        count = split(fluid, pressure, z, phases)
        for k in range(count):
            if is_dense(fluid, after(phases[k], PHASE), phases[k][PACKING]):
                looser = int(liquids[1][PACKING] < liquids[0][PACKING])
                if dense < 2 or phases[k][PACKING] > liquids[looser][PACKING]:
                    copy(phases[k], liquids[dense if dense < 2 else looser], size)
                dense += 1
        if dense >= 2:
            return pressure
        if dense >= count:
            break
    return math.nan


@compiled
def _potentials(fluid: Fluid, P: float, x: Vector, mu: Vector) -> None:
    """The liquid's; NaN if there is none."""
    dense = is_dense(fluid, x, fugacities(fluid, x, P, LIQUID, EXACT, mu))
    for i in range(fluid.n):
        mu[i] = (mu[i] + math.log(x[i]) if x[i] > 0.0 else 0.0) if dense else math.nan


@compiled
def _curvature(x: Matrix, mu: Matrix, n: int) -> float:
    rise, length = 0.0, 0.0
    for i in range(n):
        rise += (x[1][i] - x[0][i]) * (mu[1][i] - mu[0][i])
        length += (x[1][i] - x[0][i]) ** 2
    return rise / (2.0 * length)


@compiled
def _scan(
    fluid: Fluid, P: float, z: Vector, direction: Vector, least: float, flattest: Matrix
) -> float:
    """The least curvature on a line through z, if below `least`; and its two compositions."""
    n = fluid.n
    x, mu = matrix(2, n), matrix(2, n)
    behind, ahead = math.inf, math.inf  # the line's room among the mole fractions
    for i in range(n):
        if direction[i] != 0.0:
            room = z[i] / abs(direction[i])
            behind = min(behind, room) if direction[i] > 0.0 else behind
            ahead = min(ahead, room) if direction[i] < 0.0 else ahead
    centre, spacing = 0.0, 2.0 * _REACH / _INTERVALS
    for _ in range(_ZOOMS):
        first, own_least = centre - spacing * _INTERVALS / 2.0, math.inf
        for node in range(_INTERVALS + 1):
            now, odds = node % 2, first + node * spacing
            along = (behind + ahead) / (1.0 + math.exp(-odds)) - behind
            for i in range(n):
                x[now][i] = z[i] + along * direction[i]
            _potentials(fluid, P, x[now], mu[now])
            curvature = _curvature(x, mu, n) if node else math.inf
            if curvature < own_least:
                own_least, centre = curvature, odds - spacing / 2.0
            if curvature < least:
                least = curvature
                copy(x[0], flattest[0], 2 * n)
        if not 0.0 <= own_least < math.inf:
            break
        spacing *= 3.0 / _INTERVALS
    return least


@compiled
def _least_curvature(fluid: Fluid, row: Row, z: Vector, flattest: Matrix) -> float:
    """Along the measured tie line; without one, along the exchange of each pair of components."""
    n = fluid.n
    direction, least = vector(n), math.inf
    for i in range(n):
        direction[i] = vector_of(row.asked, X_SECOND, n)[i] - vector_of(row.asked, X, n)[i]
    if dot(direction, direction, n) > 0.0:
        return _scan(fluid, row.asked[P], z, direction, least, flattest)
    for i in range(n):
        for j in range(i):
            if z[i] > 0.0 and z[j] > 0.0:
                fill(direction, 0.0, n)
                direction[i], direction[j] = 1.0, -1.0
                least = _scan(fluid, row.asked[P], z, direction, least, flattest)
    return least


@compiled
def find_liquids(fluid: Fluid, row: Row, z: Vector, liquids: Matrix) -> tuple[float, float]:
    """Two liquids in equilibrium near z. Returns their pressure, and the least curvature seen.

    That pressure is the row's, unless a vapour is in the way. If it is NaN there are none, and
    `liquids` holds the compositions between which the curvature is least.
    """
    n = fluid.n
    flattest, middle = matrix(2, n), vector(n)
    pressure = _flash_liquids(fluid, row.asked[P], z, liquids)
    if not math.isnan(pressure):
        return pressure, -math.inf
    curvature = _least_curvature(fluid, row, z, flattest)
    if curvature < 0.0:
        for i in range(n):
            middle[i] = (flattest[0][i] + flattest[1][i]) / 2.0
        pressure = _flash_liquids(fluid, row.asked[P], middle, liquids)
    for k in range(2 * math.isnan(pressure)):
        copy(flattest[k], after(liquids[k], PHASE), n)
    return pressure, curvature


@compiled
def match_liquids(row: Row, liquids: Matrix, vectors: Vector) -> None:
    """Which of two liquids is X and which X_SECOND, by the measured compositions."""
    lead = 0.0
    for which, sign in ((X, 1.0), (X_SECOND, -1.0)):
        measured = vector_of(row.asked, which, row.n)
        for i in range(row.n * is_measured(row, which)):
            first, second = liquids[0][PHASE + i], liquids[1][PHASE + i]
            lead += sign * ((second - measured[i]) ** 2 - (first - measured[i]) ** 2)
    if lead == 0.0:  # neither was measured
        lead = liquids[1][PHASE] - liquids[0][PHASE]
    vectors[0], vectors[1] = (X, X_SECOND) if lead > 0.0 else (X_SECOND, X)


@compiled
def write_one_liquid(fluid: Fluid, liquids: Matrix, curvature: float, row: Row) -> None:
    """Fill the row of a point at which nothing splits, from what `find_liquids` left.

    Both liquids stand where the split would begin. The gap is the root of the curvature, so that
    a step which would close it goes as far again, into the split.
    """
    n = fluid.n
    slopes, span, ln_phi = matrix(row.size, n), vector(n), vector(n)
    fill(slopes[0], 0.0, row.size * n)
    for k in range(2):
        x = after(liquids[k], PHASE)
        fugacities(fluid, x, row.asked[P], LIQUID, EXACT, ln_phi)
        add_ln_phi_changes(fluid, x, last_density(fluid), row, 2.0 * k - 1.0, slopes)
    for i in range(n):
        span[i] = liquids[1][PHASE + i] - liquids[0][PHASE + i]
        for which in (X, X_SECOND):
            vector_of(row.calculated, which, n)[i] = liquids[0][PHASE + i] + span[i] / 2.0
    gap = math.sqrt(max(curvature, 0.0) + _LEAST_GAP**2)
    row.calculated[T], row.calculated[P], row.calculated[GAP] = row.asked[T], row.asked[P], gap
    for column in range(row.size * (curvature > 0.0)):
        row.changes[column][GAP] = dot(span, slopes[column], n) / (4.0 * dot(span, span, n) * gap)
