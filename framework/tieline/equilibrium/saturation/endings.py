"""Where a curve of coexistence ends, and why."""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import largest_size
from tieline.engine.memory import Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import set_composition
from tieline.equilibrium.phase.loops import LN_P_MIN, T_MAX, T_MIN
from tieline.equilibrium.phase.macromolecules import relative_sizes
from tieline.equilibrium.phase.tangent_plane import DENSITY, PHASE
from tieline.equilibrium.saturation.classification import are_regular
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    PATH,
    Path,
    W,
    phases_at,
)

# Why a curve ends.
RUNNING, AT_PURE_END, AT_CRITICAL_POINT, OUT_OF_RANGE, CLOSED, STALLED, OUT_OF_ROOM = range(7)

P_MAX = 2e9

# Beyond these a fluid has long been solid, and mole fractions underflow.
_TIGHTEST_PACKING, LARGEST_W = 0.99, 500.0
_LOOSEST_PACKING = 1e-3  # of the denser phase: less than a polymer has at its critical point


@compiled
def _has_w_beyond(path: Path, point: Vector, limit: float) -> bool:
    """Whether the phases are so unlike. A macromolecule's absence is measured by its size."""
    n, sizes = path.fluid.n, vector(path.fluid.n)
    if largest_size(after(point, W), n) <= limit:
        return False
    relative_sizes(path.fluid, path.base, sizes)
    for i in range(n):  # noqa: SIM110
        if not -limit * sizes[i] < point[W + i] < limit:
            return True
    return False


@compiled
def ending_at(path: Path, point: Vector) -> int:
    """Whether the curve leaves the range of interest at a point."""
    n = path.fluid.n
    phases, T = matrix(2, PHASE + n), math.exp(point[LN_T])
    phases_at(path, point, phases)
    thinnest = min(phases[FEED][DENSITY], phases[INCIPIENT][DENSITY])
    P = math.exp(point[LN_P])
    two_liquids_in_vacuum = P < 1e-7 * thinnest * R * T
    if two_liquids_in_vacuum or not (T_MIN < T < T_MAX and point[LN_P] > LN_P_MIN and P < P_MAX):
        return OUT_OF_RANGE
    tightest = 0.0
    for k in range(2):
        covolume = set_composition(path.fluid, after(phases[k], PHASE))
        tightest = max(tightest, covolume * phases[k][DENSITY])
    if _has_w_beyond(path, point, LARGEST_W) or not _LOOSEST_PACKING < tightest < _TIGHTEST_PACKING:
        return OUT_OF_RANGE
    if point[PATH] * point[W + n + PATH] > 0.0:
        vanishing = 0.0
        for i in range(n):
            if (path.moving[i] > 0.0) != (point[PATH] > 0.0):
                vanishing += phases[FEED][PHASE + i] + phases[INCIPIENT][PHASE + i]
        if vanishing < 1e-9:
            return AT_PURE_END
    return RUNNING


@compiled
def is_remote(path: Path, point: Vector) -> bool:
    """Whether a curve has stalled where nothing more is to be expected of it.

    That is where rounding rules, in a frozen or crushed fluid, or at a pole of the mixing rule.
    """
    n = path.fluid.n
    phases, direction = matrix(2, PHASE + n), after(point, W + n)
    phases_at(path, point, phases)
    extreme = point[LN_P] > math.log(5e8) or _has_w_beyond(path, point, 100.0)
    runs_off = largest_size(direction, W) < 1e-3  # only a trace still changes
    return extreme or runs_off or not are_regular(path.fluid, phases)
