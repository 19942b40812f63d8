"""Any number of phases in equilibrium at one T: Newton's method, and their exact changes.

The first phases hold a feed z, in shares that may be negative: a tie line then only points at z.
A last one may hold nothing, as the vapour over two liquids does; the pressure is then unknown too.
The unknowns are each phase's ln(rho_i), then the shares, then any ln P. The equations are equal
potentials, each phase's pressure, and the balance of each component.
"""

import math
from typing import NamedTuple

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy, dot, fill, largest_size, normalise, solve_general
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import (
    EXACT,
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Fluid,
    Z,
    fugacities,
    hessian,
    hessian_of,
    hessian_size,
    last_density,
    set_composition,
    temperature,
)
from tieline.equilibrium.phase.tangent_plane import (
    DENSITY,
    FRACTION,
    PACKING,
    PHASE,
    distance,
    test_stability,
)
from tieline.equilibrium.saturation.coexistence import is_locally_stable
from tieline.regression.mixtures.solvers.coexistence_derivatives import tangent_by
from tieline.regression.mixtures.solvers.rows import P, Row, T, vector_of

_ITERATIONS = 40
_LAST_STEP, _LARGEST_STEP, _LARGEST_STEP_IN_P = 1e-7, 1.0, 0.5  # of logarithms
_TRIVIAL = 1e-8  # a `distance` between two phases
_SCARCEST = 1e-290
_SHORTEST_STAGE = 1.0 / 64.0


class Balance(NamedTuple):
    """Rows of `phases`, of which the first `holding` hold the feed.

    An `azeotropic` one is a liquid and a vapour of one composition; z says what is present.
    """

    fluid: Fluid
    z: Vector
    phases: Matrix
    phase_count: int
    holding: int
    azeotropic: bool


@compiled
def unknowns(balance: Balance) -> int:
    return balance.phase_count * (balance.fluid.n + 1)


@compiled
def place_phase(fluid: Fluid, x: Vector, P: float, root: float, phase: Vector) -> bool:
    """The phase of composition x on the volume root near a packing. False if it has none."""
    copy(x, after(phase, PHASE), fluid.n)
    phase[PACKING] = fugacities(fluid, x, P, root, EXACT, vector(fluid.n))
    phase[DENSITY] = last_density(fluid)
    return not math.isnan(phase[PACKING])


@compiled
def _sign(k: int, other: int) -> float:
    """Of phase k in the equations that set the potentials of another against the first one's."""
    return 1.0 if k == other else -1.0 if k == 0 else 0.0


@compiled
def _add_phase(balance: Balance, P: float, k: int, residual: Vector, jacobian: Matrix) -> bool:
    """Phase k's terms in the potentials and its pressure. Returns whether it is locally stable."""
    fluid, n, count = balance.fluid, balance.fluid.n, balance.phase_count
    x, rho, out = (
        after(balance.phases[k], PHASE),
        balance.phases[k][DENSITY],
        vector(hessian_size(n)),
    )
    set_composition(fluid, x)
    hessian(fluid, rho, out)
    H, pressure_row = hessian_of(out, n), (count - 1) * n + k
    for i in range(n):
        jacobian[pressure_row][k * n + i] = x[i] * (1.0 + dot(H[i], x, n))
        for other in range(1, count):
            equation, sign = (other - 1) * n + i, _sign(k, other)
            jacobian[equation][k * n + i] += sign
            if balance.z[i] > 0.0:
                residual[equation] += sign * (math.log(max(x[i], _SCARCEST) * rho) + out[MU + i])
                for j in range(n):
                    jacobian[equation][k * n + j] += sign * H[i][j] * x[j]
    wanted = P / (rho * R * temperature(fluid))
    residual[pressure_row] = out[Z] - wanted
    if balance.holding < count:
        jacobian[pressure_row][unknowns(balance) - 1] = -wanted
    return out[SLOPE] > 0.0 and is_locally_stable(H, x, n)


@compiled
def _add_balances(balance: Balance, residual: Vector, jacobian: Matrix) -> None:
    n, phases, shares = balance.fluid.n, balance.phases, balance.phase_count * balance.fluid.n
    for i in range(n):
        equation = unknowns(balance) - n + i
        own = jacobian[equation]
        if balance.z[i] == 0.0:  # only so that the equations stay regular
            own[i] = 1.0
        elif balance.azeotropic:  # the ratio of the two densities takes the place of a share
            residual[equation] = math.log(phases[1][PHASE + i] / phases[0][PHASE + i])
            own[i], own[n + i], own[shares] = -1.0, 1.0, -1.0
        else:
            residual[equation] = -1.0
            for k in range(balance.holding):
                own[shares + k] = phases[k][PHASE + i] / balance.z[i]
                held = phases[k][FRACTION] * own[shares + k]
                residual[equation] += held
                for j in range(n):
                    own[k * n + j] = held * ((i == j) - phases[k][PHASE + j])


@compiled
def _linearise(balance: Balance, P: float, residual: Vector, jacobian: Matrix) -> bool:
    """Returns whether every phase is locally stable."""
    size, stable = unknowns(balance), True
    fill(residual, 0.0, size)
    fill(jacobian[0], 0.0, size * size)
    for k in range(balance.phase_count):
        stable &= _add_phase(balance, P, k, residual, jacobian)
    _add_balances(balance, residual, jacobian)
    return stable


@compiled
def _are_distinct(balance: Balance) -> bool:
    for k in range(balance.phase_count):
        for other in range(k):
            if not distance(balance.phases[k], balance.phases[other], balance.fluid.n) > _TRIVIAL:
                return False
    return True


@compiled
def _share_out(balance: Balance) -> None:
    """Shares that put the feed at its nearest place on the line of the first two phases."""
    first, second = balance.phases[0], balance.phases[1]
    along, length = 0.0, 0.0
    for i in range(balance.fluid.n):
        span = second[PHASE + i] - first[PHASE + i]
        along += (balance.z[i] - first[PHASE + i]) * span
        length += span * span
    second[FRACTION] = along / length if balance.holding > 1 else 0.0
    first[FRACTION] = 1.0 - second[FRACTION]


@compiled
def settle(balance: Balance, P: float) -> float:
    """Converge two or three phases from their compositions and packings.

    Returns their pressure, or NaN unless they end distinct and locally stable.
    """
    fluid, n, size = balance.fluid, balance.fluid.n, unknowns(balance)
    step, jacobian, last_step = vector(size), matrix(size, size), math.inf
    frees_P = balance.holding < balance.phase_count
    _share_out(balance)
    for _ in range(_ITERATIONS):
        for k in range(balance.phase_count):
            phase = balance.phases[k]
            if not place_phase(fluid, after(phase, PHASE), P, phase[PACKING], phase):
                return math.nan
        stable = _linearise(balance, P, step, jacobian)
        if not _are_distinct(balance):
            return math.nan
        if last_step < _LAST_STEP:
            return P if stable else math.nan
        solve_general(jacobian, step, size)
        if largest_size(step, size) == math.inf:
            return math.nan
        last_step = abs(step[size - 1]) * frees_P
        excess = max(1.0, last_step / _LARGEST_STEP_IN_P)
        for k in range(balance.phase_count):
            x, own = after(balance.phases[k], PHASE), after(step, k * n)
            mean = dot(x, own, n)
            for i in range(n):  # a trace may change faster, until it matters
                change = abs(own[i] - mean) * (x[i] > 0.0)
                last_step = max(last_step, change)
                excess = max(excess, change / max(_LARGEST_STEP, -3.0 - math.log(x[i])))
        for k in range(balance.phase_count):
            x = after(balance.phases[k], PHASE)
            for i in range(n):
                if balance.z[i] > 0.0:
                    x[i] = max(x[i] * math.exp(-step[k * n + i] / excess), _SCARCEST)
            normalise(x, n)
            if k < balance.holding:
                balance.phases[k][FRACTION] -= step[balance.phase_count * n + k] / excess
        P *= math.exp(-step[size - 1] / excess * frees_P)
    return math.nan


@compiled
def carry(balance: Balance, start: float, P: float) -> bool:
    """Move two phases in equilibrium at the pressure `start` to P and the feed, in stages.

    If that fails they stay as they were.
    """
    n, phases, size = balance.fluid.n, balance.phases, 2 * (PHASE + balance.fluid.n)
    origin, reached, feed = matrix(2, PHASE + n), vector(size), vector(n)
    copy(phases[0], origin[0], size)
    copy(phases[0], reached, size)
    staged = Balance(balance.fluid, feed, phases, 2, 2, False)
    done, length = 0.0, 1.0
    while done < 1.0 and length >= _SHORTEST_STAGE:
        aim = min(done + length, 1.0)
        for i in range(n):
            middle = (origin[0][PHASE + i] + origin[1][PHASE + i]) / 2.0
            feed[i] = aim * balance.z[i] + (1.0 - aim) * middle
        if math.isnan(settle(staged, P * (start / P) ** (1.0 - aim))):
            copy(reached, phases[0], size)
            length /= 4.0
        else:
            copy(phases[0], reached, size)
            done, length = aim, 1.5 * length
    if done < 1.0:
        copy(origin[0], phases[0], size)
    return done == 1.0


@compiled
def find_changes(balance: Balance, P: float, row: Row, changes: Matrix) -> None:
    """For each of a row's variables, the changes of the unknowns that keep the equilibrium."""
    fluid, n, count, size = balance.fluid, balance.fluid.n, balance.phase_count, unknowns(balance)
    jacobian, spent, out = matrix(size, size), matrix(size, size), vector(MU_CHANGE + n)
    if row.size:
        _linearise(balance, P, changes[0], jacobian)
    fill(changes[0], 0.0, row.size * size)
    for k in range(count):
        set_composition(fluid, after(balance.phases[k], PHASE))
        for column in range(row.size):
            tangent_by(fluid, balance.phases[k][DENSITY], int(row.places[column]), out)
            changes[column][(count - 1) * n + k] = -out[Z_CHANGE]
            for other in range(1, count):
                sign = _sign(k, other)
                for i in range(n):
                    changes[column][(other - 1) * n + i] -= sign * out[MU_CHANGE + i]
    for column in range(row.size):
        copy(jacobian[0], spent[0], size * size)
        solve_general(spent, changes[column], size)


@compiled
def composition_change(x: Vector, ln_rho_changes: Vector, n: int, change: Vector) -> None:
    """By sums of differences, which stay exact where a phase is nearly pure."""
    for i in range(n):
        change[i] = 0.0
        for j in range(n):
            change[i] += x[i] * x[j] * (ln_rho_changes[i] - ln_rho_changes[j])


@compiled
def write_phases(balance: Balance, pressure: float, vectors: Vector, row: Row) -> None:
    """Fill a row's T and P, and for each phase the vector that `vectors` names, with changes."""
    n, size = balance.fluid.n, unknowns(balance)
    changes = matrix(row.size, size)
    find_changes(balance, pressure, row, changes)
    row.calculated[T], row.calculated[P] = temperature(balance.fluid), pressure
    for k in range(balance.phase_count):
        x, which = after(balance.phases[k], PHASE), int(vectors[k])
        copy(x, vector_of(row.calculated, which, n), n)
        for column in range(row.size):
            changed = vector_of(row.changes[column], which, n)
            composition_change(x, after(changes[column], k * n), n, changed)
    for column in range(row.size * (balance.holding < balance.phase_count)):
        row.changes[column][P] = pressure * changes[column][size - 1]


@compiled
def is_undercut(fluid: Fluid, P: float, phases: Matrix, count: int) -> bool:
    """Whether a further phase lies below the tangent plane of any number in equilibrium."""
    plane, found = vector(fluid.n), vector(PHASE + fluid.n)
    fugacities(fluid, after(phases[0], PHASE), P, phases[0][PACKING], EXACT, plane)
    return test_stability(fluid, P, phases, count, plane, False, found) < 0.0
