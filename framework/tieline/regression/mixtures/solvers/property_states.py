"""The phases at measured T, P and x, with all that their properties follow from, and its changes.

A point has a matrix of states: OWN_STATES rows for its own phases, of which those in use have a
FRACTION, and then one for each pure component if they are asked for. A state is a phase's row,
then the values of the model's `caloric` kernel.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import (
    Array,
    Matrix,
    Vector,
    after,
    data,
    matrix,
    rows,
    run_kernel,
    vector,
)
from tieline.engine.native import compiled, entry
from tieline.equilibrium.flashes.splitting import MAX_PHASES, single_phase, split
from tieline.equilibrium.outcomes import INVALID_MODEL, NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import (
    LIQUID,
    VAPOR,
    Fluid,
    open_fluid,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.kernels.helmholtz_kernels import PARAMETERS, RHO_PLACE, X_PLACE
from tieline.regression.mixtures.solvers.phase_equations import (
    Balance,
    composition_change,
    find_changes,
    place_phase,
)
from tieline.regression.mixtures.solvers.rows import (
    P,
    Row,
    T,
    X,
    close_row,
    count_rows,
    open_row,
    vector_of,
)

BOTH_ROOTS, LIQUID_ROOT, VAPOR_ROOT, STABLE_ROOT, STABLE_PHASES = range(5)
STIFFNESS, Z_BY_T, ENERGY, ENERGY_BY_T, ENERGY_BY_T2, POTENTIALS = range(6)
OWN_STATES = MAX_PHASES


class States(NamedTuple):
    """One point's. `changes` has a row for each variable, as long as all the states together."""

    kernel: float
    values: Matrix
    changes: Matrix


@compiled
def state_size(n: int) -> int:
    return PHASE + n + POTENTIALS + n


@compiled
def _write(balance: Balance, row: Row, states: States, first: int) -> None:
    """Put the phases into the states from `first` on."""
    fluid, n, count = balance.fluid, balance.fluid.n, int(balance.fluid.handle[PARAMETERS])
    size, given = state_size(n), POTENTIALS + n
    moves, out = matrix(row.size, balance.phase_count * (n + 1)), matrix(3, given)
    along_x, along_numbers = (
        after(fluid.workspace, X_PLACE + n),
        after(fluid.workspace, X_PLACE + 2 * n + count),
    )
    find_changes(balance, row.asked[P], row, moves)
    fill(along_x, 0.0, n)
    fill(along_numbers, 0.0, count)
    for k in range(balance.phase_count):
        phase, state = balance.phases[k], states.values[first + k]
        set_composition(fluid, after(phase, PHASE))
        fluid.workspace[RHO_PLACE] = phase[DENSITY]
        if row.size == 0:
            run_kernel(states.kernel, fluid.workspace, out[0])
        for column in range(row.size):
            changed = after(states.changes[column], (first + k) * size)
            own, place = after(moves[column], k * n), int(row.places[column])
            composition_change(after(phase, PHASE), own, n, along_x)
            along_numbers[place] = 1.0
            run_kernel(states.kernel, fluid.workspace, out[0])
            along_numbers[place] = 0.0
            ln_rho_change = dot(after(phase, PHASE), own, n)
            changed[DENSITY] = phase[DENSITY] * ln_rho_change
            changed[FRACTION] = moves[column][balance.phase_count * n + k] * (
                balance.phase_count > 1
            )
            copy(along_x, after(changed, PHASE), n)
            for i in range(given):
                changed[PHASE + n + i] = out[1][i] + out[2][i] * ln_rho_change
        copy(phase, state, PHASE + n)
        copy(out[0], after(state, PHASE + n), given)


@compiled
def _write_root(fluid: Fluid, x: Vector, root: int, row: Row, states: States, slot: int) -> int:
    """One phase, into one state. Returns an outcome."""
    phases = matrix(1, PHASE + fluid.n)
    if root == STABLE_ROOT:
        found = single_phase(fluid, row.asked[P], x, phases[0], vector(fluid.n))
    else:
        start = VAPOR if root == VAPOR_ROOT else LIQUID
        found = place_phase(fluid, x, row.asked[P], start, phases[0])
    if not found:
        return INVALID_MODEL
    if root == LIQUID_ROOT and not is_liquid(fluid, x, phases[0][PACKING]):
        return NO_SOLUTION
    phases[0][FRACTION] = 1.0
    _write(Balance(fluid, x, phases, 1, 1, False), row, states, slot)
    return SOLVED


@compiled
def _write_own(fluid: Fluid, root: int, row: Row, states: States) -> int:
    z, phases = vector_of(row.asked, X, fluid.n), matrix(MAX_PHASES + 1, PHASE + fluid.n)
    if root == BOTH_ROOTS:
        _write_root(fluid, z, VAPOR_ROOT, row, states, 1)
    if root != STABLE_PHASES:
        return _write_root(fluid, z, root, row, states, 0)
    count = split(fluid, row.asked[P], z, phases)
    if count < 0:
        return -count
    _write(Balance(fluid, z, phases, count, count, False), row, states, 0)
    return SOLVED


@entry
def property_states(
    model: Array,
    table: Array,
    places: Array,
    changes: Array,
    values: Array,
    slopes: Array,
    kernel: float,
    root: int,
    with_pure: bool,
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, size = fluid.n, state_size(fluid.n)
    pure, width = vector(n), (OWN_STATES + n * with_pure) * size
    for index in range(count_rows(table, n)):
        row = open_row(table, places, changes, n, index)
        own = rows(rows(data(values), width)[index], size)
        states = States(kernel, own, rows(rows(data(slopes), row.size * width)[index], width))
        fill(states.values[0], math.nan, width)
        fill(states.changes[0], 0.0, row.size * width)
        set_temperature(fluid, row.asked[T])
        outcome = _write_own(fluid, root, row, states)
        for i in range(n * with_pure):
            fill(pure, 0.0, n)
            pure[i] = 1.0
            pure_root = LIQUID_ROOT if root == LIQUID_ROOT else STABLE_ROOT
            _write_root(fluid, pure, pure_root, row, states, OWN_STATES + i)
        row.calculated[T], row.calculated[P] = row.asked[T], row.asked[P]
        copy(vector_of(row.asked, X, n), vector_of(row.calculated, X, n), n)
        close_row(row, outcome)
