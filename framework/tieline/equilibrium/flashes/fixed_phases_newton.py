"""Newton's method on a given set of phases, with any two specifications.

The unknowns are ln T, ln P and, for each phase, its amount and w_i = ln(rho_i / z_i). As no volume
is solved for and the amounts are free, a pure fluid inside its dome and a binary with three phases
are no special cases. A phase's block of equations is its pressure, and then the mass balances for
the first phase, or equal fugacities with the first for the others.
"""

import math

from tieline.common.gas_constant import R
from tieline.engine.linear_algebra import copy, dot, fill, largest_size, normalise, solve_general
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    ENTHALPY,
    ENTROPY,
    PRESSURE,
    TEMPERATURE,
    VAPOR_FRACTION,
    VOLUME,
    Problem,
    is_caloric,
    phases_of,
)
from tieline.equilibrium.phase.fluid import (
    MU,
    MU_CHANGE,
    ROUGH,
    SLOPE,
    Z_CHANGE,
    Z,
    find_packing,
    hessian,
    hessian_of,
    hessian_size,
    potentials,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
)
from tieline.equilibrium.phase.ideal_gas import CP, GAS_PROPERTIES, REFERENCE_P, H, S, gas_at
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE

LN_T, LN_P, _BLOCKS = range(3)
_AMOUNT, _W = range(2)  # within a phase's block
FIRST, SECOND = range(2)  # the rows of the specifications

_MAX_ITERATIONS = 24
_LAST_STEP, _ROUNDING = 2e-7, 1e-11
_LARGEST_LN_T_STEP, _LARGEST_LN_P_STEP, _LARGEST_AMOUNT_STEP = 0.25, 2.5, 0.6
_STIFF = 3.0  # (dP/drho)/RT of a liquid
_HOPELESS_AMOUNT = -0.7


@compiled
def block(k: int, n: int) -> int:
    """Where a phase's unknowns start; for the number of phases, how many unknowns there are."""
    return _BLOCKS + k * (_W + n)


@compiled
def _unknowns_of(problem: Problem, trial: Vector, unknowns: Vector) -> None:
    """Each w from the phase that is richest in the component, so that traces do not underflow."""
    fluid, n, count = problem.fluid, problem.fluid.n, int(trial[COUNT])
    phases, mu = phases_of(trial, n), matrix(count, MU + n)
    set_temperature(fluid, trial[TEMPERATURE])
    for k in range(count):
        unknowns[block(k, n) + _AMOUNT] = phases[k][FRACTION]
        set_composition(fluid, after(phases[k], PHASE))
        potentials(fluid, phases[k][DENSITY], mu[k])
    for i in range(n):
        home = 0
        for k in range(count):
            home = k if phases[k][PHASE + i] > phases[home][PHASE + i] else home
        for k in range(count):
            known = k if phases[k][PHASE + i] > 1e-200 else home
            ratio = phases[known][PHASE + i] / problem.z[i]
            ratio = ratio if 0.0 < ratio < math.inf else 1.0
            w = math.log(ratio * phases[known][DENSITY]) + mu[known][MU + i] - mu[k][MU + i]
            unknowns[block(k, n) + _W + i] = w


@compiled
def _place_phases(problem: Problem, unknowns: Vector, trial: Vector) -> None:
    n = problem.fluid.n
    for k in range(int(trial[COUNT])):
        phase, own = phases_of(trial, n)[k], after(unknowns, block(k, n))
        for i in range(n):
            phase[PHASE + i] = problem.z[i] * math.exp(min(own[_W + i], 690.0))
        phase[DENSITY], phase[FRACTION] = normalise(after(phase, PHASE), n), own[_AMOUNT]


@compiled
def _add_caloric_share(
    problem: Problem, trial: Vector, k: int, out: Vector, heat: Vector, row: Vector
) -> float:
    """A phase's part of h/RT, u/RT or s/R, beyond the feed's as pure ideal gases at REFERENCE_P.

    Its derivatives are added to `row`; those of h and u are divided by the present RT.
    """
    n, T, phase = problem.fluid.n, trial[TEMPERATURE], phases_of(trial, problem.fluid.n)[k]
    x, beta, rho = after(phase, PHASE), phase[FRACTION], phase[DENSITY]
    own, energy = after(row, block(k, n)), after(heat, MU_CHANGE + n)
    if problem.second == ENTROPY:
        value, ln_scale = -energy[0] - energy[1], math.log(rho * R * T / REFERENCE_P)
        for i in range(n):
            ln_pressure = math.log(max(x[i], 1e-300)) + ln_scale
            value -= x[i] * ln_pressure
            own[_W + i] = -ln_pressure - 1.0 - out[MU + i] - heat[MU_CHANGE + i]
        row[LN_T] -= beta * (1.0 + 2.0 * energy[1] + energy[2])
    else:
        work = trial[PRESSURE] / (rho * R * T) * (problem.second == ENTHALPY)
        value = work - 1.0 - energy[1]
        for i in range(n):
            own[_W + i] = -1.0 - heat[MU_CHANGE + i]
        row[LN_T] -= beta * (1.0 + 2.0 * energy[1] + energy[2])
        row[LN_P] += beta * work
    for i in range(n):  # so far, the change of rho * value with the component's density
        own[_W + i] = beta * x[i] * (own[_W + i] - value)
    own[_AMOUNT] = value
    return beta * value


@compiled
def _specify(problem: Problem, trial: Vector, kind: int, value: float, row: Vector) -> float:
    """Complete the row of a specification, and return by how much the trial exceeds it."""
    n, T, count = problem.fluid.n, trial[TEMPERATURE], int(trial[COUNT])
    phases, gas = phases_of(trial, n), vector(GAS_PROPERTIES)
    if kind in (TEMPERATURE, PRESSURE):
        row[LN_T if kind == TEMPERATURE else LN_P] = 1.0
        return 0.0
    if kind == VAPOR_FRACTION:
        row[block(0, n) + _AMOUNT] = 1.0
        return phases[0][FRACTION] - value
    if kind == VOLUME:
        total, scale = 0.0, phases[0][DENSITY] if count == 1 else 1.0 / value
        for k in range(count):
            own, volume = after(row, block(k, n)), scale / phases[k][DENSITY]
            own[_AMOUNT] = volume
            total += phases[k][FRACTION] * volume
            for i in range(n):
                own[_W + i] = -phases[k][FRACTION] * volume * phases[k][PHASE + i]
        return math.log(total / (scale * value)) if count == 1 else total - 1.0
    gas_at(problem.gas, n, T, problem.z, gas)
    row[LN_T] += gas[CP] / R
    return (gas[S] - value) / R if kind == ENTROPY else (gas[H] - value) / (R * T)


@compiled
def linearise(
    problem: Problem, trial: Vector, unknowns: Vector, residual: Vector, jacobian: Matrix
) -> bool:
    """The residuals and their Jacobian; False outside the model's range. Places the phases.

    Each phase's pressure is scaled by its stiffness, so that all rows round alike.
    """
    fluid, n, count = problem.fluid, problem.fluid.n, int(trial[COUNT])
    size, T, phases = block(count, n), trial[TEMPERATURE], phases_of(trial, n)
    out, heat, first = vector(hessian_size(n)), vector(thermal_size(n)), block(0, n) + _W
    fill(jacobian[0], 0.0, size * size)
    fill(residual, 0.0, size)
    set_temperature(fluid, T)
    _place_phases(problem, unknowns, trial)
    for k in range(count):
        x, rho, beta = after(phases[k], PHASE), phases[k][DENSITY], phases[k][FRACTION]
        phases[k][PACKING] = set_composition(fluid, x) * rho
        if not 0.0 < phases[k][PACKING] < 1.0:
            return False
        hessian(fluid, rho, out)
        thermal(fluid, rho, heat)
        at, curvature = block(k, n), hessian_of(out, n)
        wanted, scale = trial[PRESSURE] / (rho * R * T), 1.0 / (1.0 + abs(out[SLOPE]))
        residual[at] = scale * (out[Z] - wanted)
        if out[Z] > 0.1 * abs(out[SLOPE]):  # for a gas, the equation is linear in logarithms
            residual[at], wanted = scale * out[Z] * math.log(out[Z] / wanted), out[Z]
        jacobian[at][LN_T], jacobian[at][LN_P] = scale * (heat[Z_CHANGE] + wanted), -scale * wanted
        for i in range(n):
            w = unknowns[at + _W + i]
            jacobian[at][at + _W + i] = scale * x[i] * (1.0 + dot(curvature[i], x, n))
            balance = jacobian[first + i]
            if problem.z[i] > 0.0:
                share = x[i] / problem.z[i]
                residual[first + i] += beta * share - (k == 0)
                balance[at + _AMOUNT] = share
                for j in range(n):
                    balance[at + _W + j] = beta * share * ((i == j) - x[j])
            else:
                balance[first + i] = 1.0
            sign = 1.0 if k else -1.0
            for other in range(max(k, 1), k + 1 if k else count):
                equation = block(other, n) + _W + i
                residual[equation] += sign * (w + out[MU + i])
                jacobian[equation][LN_T] += sign * heat[MU_CHANGE + i]
                for j in range(n):
                    jacobian[equation][at + _W + j] = sign * ((i == j) + curvature[i][j] * x[j])
        if is_caloric(problem.second):
            residual[SECOND] += _add_caloric_share(problem, trial, k, out, heat, jacobian[SECOND])
    residual[FIRST] = _specify(problem, trial, problem.first, problem.first_value, jacobian[FIRST])
    residual[SECOND] += _specify(
        problem, trial, problem.second, problem.second_value, jacobian[SECOND]
    )
    return largest_size(residual, size) < math.inf


@compiled
def _safe_fraction(trial: Vector, step: Vector, n: int) -> float:
    """How much of a Newton step to take, so that no phase leaps to another root."""
    excess = max(1.0, abs(step[LN_T]) / _LARGEST_LN_T_STEP, abs(step[LN_P]) / _LARGEST_LN_P_STEP)
    for k in range(int(trial[COUNT])):
        phase, own = phases_of(trial, n)[k], after(step, block(k, n))
        ln_rho_change, packing = dot(after(phase, PHASE), after(own, _W), n), phase[PACKING]
        room = min(0.4 * (1.0 - packing), 0.12) if ln_rho_change > 0.0 else 0.12
        excess = max(excess, abs(ln_rho_change) * max(packing / room, 1.0 / _LARGEST_LN_P_STEP))
        excess = max(excess, abs(own[_AMOUNT]) / _LARGEST_AMOUNT_STEP)
        for i in range(n):  # a trace may change freely until it matters
            gain = own[_W + i] - ln_rho_change
            if gain > 1.0 and phase[PHASE + i] > 0.0:
                excess = max(excess, gain / max(1.0, -3.0 - math.log(phase[PHASE + i])))
    return 1.0 / excess


@compiled
def _relax_liquids(problem: Problem, trial: Vector, unknowns: Vector) -> None:
    """Put each liquid at the pressure. A long step in composition misses its density by far."""
    fluid, n = problem.fluid, problem.fluid.n
    phases, out = phases_of(trial, n), vector(MU + n)
    set_temperature(fluid, trial[TEMPERATURE])
    _place_phases(problem, unknowns, trial)
    for k in range(int(trial[COUNT])):
        last = phases[k][PACKING]
        if last > 0.2:
            b = set_composition(fluid, after(phases[k], PHASE))
            packing = find_packing(fluid, b, trial[PRESSURE], last, ROUGH)
            potentials(fluid, packing / b, out)
            if abs(packing - last) < 0.15 and out[SLOPE] > _STIFF:
                shift = math.log(packing / (b * phases[k][DENSITY]))
                for i in range(n):
                    unknowns[block(k, n) + _W + i] += shift


@compiled
def _move(problem: Problem, trial: Vector, unknowns: Vector, step: Vector, size: int) -> None:
    for variable in range(_BLOCKS, size):
        unknowns[variable] += step[variable]
    if problem.first != TEMPERATURE:
        trial[TEMPERATURE] *= math.exp(step[LN_T])
    if problem.first != PRESSURE:
        trial[PRESSURE] *= math.exp(step[LN_P])


@compiled
def balance(problem: Problem, trial: Vector) -> bool:
    """Move a trial's phases until they meet both specifications. Amounts may turn negative."""
    n, size = problem.fluid.n, block(int(trial[COUNT]), problem.fluid.n)
    unknowns, step, residual, jacobian = (
        vector(size),
        vector(size),
        vector(size),
        matrix(size, size),
    )
    _unknowns_of(problem, trial, unknowns)
    last_error = math.inf
    for iteration in range(_MAX_ITERATIONS):
        if not linearise(problem, trial, unknowns, residual, jacobian):
            return False
        error = largest_size(residual, size)
        # Near a critical point, rounding keeps the steps from shrinking.
        if error < _ROUNDING and error >= 0.25 * last_error:
            return True
        for k in range(int(trial[COUNT])):
            if iteration > 1 and unknowns[block(k, n) + _AMOUNT] < _HOPELESS_AMOUNT:
                return False
        copy(residual, step, size)
        solve_general(jacobian, step, size)
        length, last_error = largest_size(step, size), error
        if length == math.inf:
            return False
        for variable in range(size):
            step[variable] = -step[variable]
        fraction = _safe_fraction(trial, step, n)
        for variable in range(size):
            step[variable] *= fraction
        _move(problem, trial, unknowns, step, size)
        if length < _LAST_STEP:
            _place_phases(problem, unknowns, trial)
            return True
        if length > 0.05 and (problem.first == PRESSURE or trial[COUNT] > 1):
            _relax_liquids(problem, trial, unknowns)
    return False


@compiled
def miss(problem: Problem, trial: Vector) -> float:
    """By how much phases in equilibrium exceed the second specification, in its row's scale."""
    size = block(int(trial[COUNT]), problem.fluid.n)
    unknowns, residual, jacobian = vector(size), vector(size), matrix(size, size)
    _unknowns_of(problem, trial, unknowns)
    return residual[SECOND] if linearise(problem, trial, unknowns, residual, jacobian) else math.nan


@compiled
def response(problem: Problem, trial: Vector, row: int, change: Vector) -> None:
    """The change of the unknowns of an equilibrium with the specification FIRST or SECOND."""
    size = block(int(trial[COUNT]), problem.fluid.n)
    unknowns, jacobian = vector(size), matrix(size, size)
    _unknowns_of(problem, trial, unknowns)
    valid = linearise(problem, trial, unknowns, change, jacobian)
    fill(change, 0.0 if valid else math.nan, size)
    change[row] += 1.0
    solve_general(jacobian, change, size)


@compiled
def volume_change(trial: Vector, change: Vector, n: int) -> float:
    """The change of the feed's molar volume that a change of the unknowns makes."""
    total = 0.0
    for k in range(int(trial[COUNT])):
        phase, own = phases_of(trial, n)[k], after(change, block(k, n))
        ln_rho_change = dot(after(phase, PHASE), after(own, _W), n)
        total += (own[_AMOUNT] - phase[FRACTION] * ln_rho_change) / phase[DENSITY]
    return total
