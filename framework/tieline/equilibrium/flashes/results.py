"""The phases that a flash gives, and the properties of the feed that they add up to."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from tieline.core.model import Model, handle
from tieline.engine.linear_algebra import copy, fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OK, OUTCOME, verdicts
from tieline.equilibrium.flashes.fixed_phases_newton import (
    FIRST,
    LN_T,
    block,
    response,
    volume_change,
)
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    ENTHALPY,
    ENTROPY,
    PHASES,
    PRESSURE,
    TEMPERATURE,
    Problem,
    phases_of,
    trial_size,
)
from tieline.equilibrium.flashes.splitting import MAX_PHASES
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.caloric import (
    CaloricProperties,
    molar_masses,
    require_volume,
    speed_from,
)
from tieline.equilibrium.phase.fluid import open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.ideal_gas import ideal_gas
from tieline.equilibrium.phase.loops import is_liquid
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.kernels.helmholtz_kernels import THERMAL
from tieline.parameters.declaration import Real


@attrs.frozen(eq=False, slots=False, getstate_setstate=True)  # quicker to fill than slots
class Phase(CaloricProperties):
    """A phase: its share of the moles, composition, molar volume and packing fraction.

    It also has `h`, `s`, `u`, `cp`, `cv`, `speed_of_sound` and `joule_thomson`, as a `State` does.
    """

    fraction: Real
    x: Array
    v: Real
    packing: Real
    T: Real = attrs.field(default=None, repr=False)
    P: Real = attrs.field(default=None, repr=False)
    model: Model = attrs.field(default=None, repr=False)

    @property
    def is_vapor(self) -> Any:
        """True for a vapour or a supercritical fluid, and False for a liquid."""
        columns = [np.asarray(column)[..., None] for column in (self.T, self.packing)]
        given, found = np.concatenate([*columns, self.x], axis=-1), np.zeros(np.shape(self.T))
        _are_vapors(handle(self.model), given.ravel(), found.ravel())
        return found > 0 if found.ndim else bool(found)


@attrs.frozen(eq=False, slots=False)
class Flash:
    """The stable phases of a feed, the least densely packed first.

    For arrays of points there are as many `phases` as any point has. Where a point has fewer
    (`phase_count`), the rest have the fraction zero and are otherwise NaN. The properties are those
    of one mole of feed.
    """

    T: Real
    P: Real
    phases: tuple[Phase, ...]
    phase_count: Any
    ok: Any
    status: Any

    def _total(self, name: str) -> Real:
        first, *others = self.phases
        total = first.fraction * getattr(first, name)
        for phase in others:
            share = phase.fraction * getattr(phase, name)
            total += np.where(np.isnan(phase.v), 0.0, share) if np.ndim(share) else share
        return total

    @property
    def v(self) -> Real:
        """Volume in m3/mol."""
        return self._total("v")

    @property
    def h(self) -> Real:
        """Enthalpy in J/mol."""
        return self._total("h")

    @property
    def s(self) -> Real:
        """Entropy in J/(mol K)."""
        return self._total("s")

    @property
    def u(self) -> Real:
        """Internal energy in J/mol."""
        return self._total("u")

    @property
    def cp(self) -> Real:
        """The weighted sum of the phases' cp, in J/(mol K). It holds no latent heat."""
        return self._total("cp")

    @property
    def cv(self) -> Real:
        """The weighted sum of the phases' cv, in J/(mol K)."""
        return self._total("cv")

    @property
    def vapor_fraction(self) -> Real:
        """The share of the least densely packed phase, or zero if that is a liquid."""
        return self.phases[0].fraction * self.phases[0].is_vapor

    @property
    def speed_of_sound(self) -> Real:
        """In m/s, with the phases staying in equilibrium."""
        model = self.phases[0].model
        require_volume(model, self.phases[0].packing, "speed of sound")
        z = sum(np.nan_to_num(np.asarray(p.fraction)[..., None] * p.x) for p in self.phases)
        stiffness = -self.P * self.v**2 / self._on_compression(ENTROPY)
        return speed_from(stiffness, z @ molar_masses(model))

    @property
    def joule_thomson(self) -> Real:
        """dT/dP at constant enthalpy, in K/Pa, with the phases staying in equilibrium."""
        require_volume(self.phases[0].model, self.phases[0].packing, "Joule-Thomson coefficient")
        return self.T / self.P * self._on_compression(ENTHALPY)

    def _on_compression(self, held: int) -> Real:
        model, table = self.phases[0].model, self._rows
        changes = np.array(0.0 * self.h)  # NaN where the ideal gas does not hold
        kernels, gas = handle(model, (THERMAL,)), ideal_gas(model).table
        _compress(kernels, gas, table.ravel(), changes.ravel(), held)
        return changes if changes.ndim else float(changes)

    @functools.cached_property
    def _rows(self) -> Array:
        """The result as the solvers' trials."""
        n = self.phases[0].x.shape[-1]
        table = np.zeros((*np.shape(self.T), result_width(n)))
        table[..., TEMPERATURE], table[..., PRESSURE] = self.T, self.P
        table[..., COUNT] = self.phase_count
        for k, phase in enumerate(self.phases):
            row = table[..., PHASES + k * (PHASE + n) :]
            row[..., PACKING], row[..., DENSITY] = phase.packing, 1 / phase.v
            row[..., FRACTION], row[..., PHASE : PHASE + n] = phase.fraction, phase.x
        return table


@entry
def _are_vapors(model: Array, given: Array, out: Array) -> None:
    """For rows of T, the packing fraction and x."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    for point in range(len(out)):
        row = rows(data(given), 2 + fluid.n)[point]
        set_temperature(fluid, row[0])
        data(out)[point] = row[1] > 0.0 and not is_liquid(fluid, after(row, 2), row[1])


@entry
def _compress(model: Array, gas: Array, given: Array, out: Array, held: int) -> None:
    """With ln P, the change of v at constant ENTROPY, or of ln T at constant ENTHALPY."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, width = fluid.n, len(given) // max(len(out), 1)
    z, trial, change = vector(n), vector(trial_size(n)), vector(block(MAX_PHASES, n))
    for point in range(len(out)):
        if math.isnan(out[point]):
            continue
        copy(rows(data(given), width)[point], trial, width)
        phases = phases_of(trial, n)
        fill(z, 0.0, n)
        for k in range(int(trial[COUNT])):
            for i in range(n):
                z[i] += phases[k][FRACTION] * phases[k][PHASE + i]
        problem = Problem(fluid, data(gas), z, PRESSURE, trial[PRESSURE], held, 0.0, False)
        response(problem, trial, FIRST, change)
        data(out)[point] = volume_change(trial, change, n) if held == ENTROPY else change[LN_T]


def result_width(n: int) -> int:
    """Of a row of results: a trial that starts with its outcome and has no spare phase."""
    return PHASES + MAX_PHASES * (PHASE + n)


@compiled
def write_result(phases: Matrix, found: int, n: int, row: Vector) -> None:
    """The outcome, the count and the ordered phases. `found` is the count, or minus an outcome."""
    row[OUTCOME], row[COUNT] = max(-found, SOLVED), found
    ordered = phases_of(row, n)
    fill(ordered[0], math.nan, MAX_PHASES * (PHASE + n))
    for k in range(MAX_PHASES):
        ordered[k][FRACTION] = 0.0
    for k in range(found):
        place = 0
        for l in range(found):
            place += (phases[l][PACKING], l) < (phases[k][PACKING], k)
        copy(phases[k], ordered[place], PHASE + n)


def flash_of(model: Model, out: Array) -> Flash:
    """From one row of results or many."""
    size = PHASE + len(model.components)
    if out.ndim == 1:
        number, phases = out.item, []
        T, P, count = number(TEMPERATURE), number(PRESSURE), int(number(COUNT))
        for at in range(PHASES, PHASES + count * size, size):
            x, v = out[at + PHASE : at + size], 1 / number(at + DENSITY)
            phases.append(Phase(number(at + FRACTION), x, v, number(at + PACKING), T, P, model))
        return Flash(T, P, tuple(phases), count, True, OK)
    counts = np.nan_to_num(out[..., COUNT]).astype(int)
    state = out[..., TEMPERATURE], out[..., PRESSURE]
    blocks = [
        out[..., at : at + size]
        for at in range(PHASES, PHASES + counts.max(initial=1) * size, size)
    ]
    phases = [
        Phase(b[..., FRACTION], b[..., PHASE:], 1 / b[..., DENSITY], b[..., PACKING], *state, model)
        for b in blocks
    ]
    return Flash(*state, tuple(phases), counts, *verdicts(out))
