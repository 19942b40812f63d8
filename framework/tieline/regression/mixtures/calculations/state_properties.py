"""The calculation of any `Property`: its traced value, on the states that the model gives."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from tieline.common.errors import PluginError
from tieline.common.gas_constant import R
from tieline.core.model import Model, structure
from tieline.core.registry import registry
from tieline.datasets.kinds import Property, PropertyState
from tieline.engine.memory import Array
from tieline.engine.symbols import Node, where
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.caloric import molar_masses
from tieline.equilibrium.phase.ideal_gas import ideal_gas
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.equilibrium.saturation.point_solver import FROM_PURE
from tieline.regression.mixtures.calculations.calculation import Calculation, predicting
from tieline.regression.mixtures.calculations.point_table import Mask, PointTable
from tieline.regression.mixtures.calculations.traced_rows import TracedRows, symbols
from tieline.regression.mixtures.calculations.vapor_liquid import Saturation
from tieline.regression.mixtures.solvers import property_states as states
from tieline.regression.mixtures.solvers.miscibility import DENSE
from tieline.regression.mixtures.solvers.rows import VALUE, P, T

_ROOTS = {
    "nearest": states.BOTH_ROOTS,
    "liquid": states.LIQUID_ROOT,
    "vapor": states.VAPOR_ROOT,
    "stable": states.STABLE_ROOT,
    "split": states.STABLE_PHASES,
}
_T, _P, _SOLUTE, _CONSTANTS = range(4)
"""A traced row has these, the molar masses, the ideal gases' cp, its state, and the pure states."""


class StateProperty(Calculation):
    """A property at the measured T, P and x."""

    title, absent = "state", "the model has no such phase there, or no value of the property"

    def __init__(
        self, table: PointTable, places: Sequence[int], model: Model, part: type[Property]
    ) -> None:
        super().__init__(table, places)
        self._part, self._function, n = part, traced_value(part, table.n), table.n
        needs = self._function.depends[0]
        self._first = first = 2 * n  # of the states, among the slopes
        self._with_pure = bool(needs[first + _state_size(n) :].any())
        self._constants = np.full((len(table), _CONSTANTS + 2 * n), np.nan)
        self._constants[:, [_T, _P]] = table.measured[:, [T, P]]
        self._constants[:, _SOLUTE] = table.solute
        if needs[:n].any():
            self._constants[:, _CONSTANTS : _CONSTANTS + n] = molar_masses(model)
        if needs[n:first].any():
            self._constants[:, _CONSTANTS + n :] = ideal_gas(model).cp(table.measured[:, T])
        shape = states.OWN_STATES + n * self._with_pure, _state_size(n)
        self._states = np.zeros((len(table), *shape))
        self._moves = np.zeros((len(table), len(places), *shape))
        self._kernels, self._packings = structure(model).kernels, np.zeros(len(table))

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [VALUE], [])

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        table, own = self.table, states.OWN_STATES
        kernel, root = float(self._kernels.caloric), _ROOTS[self._part.phase]
        arrays = self._states.ravel(), self._moves.ravel()
        states.property_states(handle, *self._arguments, *arrays, kernel, root, self._with_pure)
        points, slots = np.nonzero(self._states[:, :own, FRACTION] > 0)
        values, changes = self._evaluate(points, slots)
        if self._part.phase == "nearest":
            order = np.lexsort((abs(values - table.measured[points, VALUE]), points))
            kept = order[np.diff(points[order], prepend=-1) > 0]
            points, slots, values, changes = points[kept], slots[kept], values[kept], changes[kept]
        total = np.bincount(points, values, len(table))
        table.outcomes[(table.outcomes == SOLVED) & ~np.isfinite(total)] = NO_SOLUTION
        table.calculated[:, VALUE] = total
        table.calculated[table.outcomes != SOLVED] = np.nan
        np.add.at(self.changes[:, :, VALUE], points, changes)
        self._packings[points] = self._states[points, slots, PACKING]

    def _evaluate(self, points: Any, slots: Any) -> tuple[Array, Array]:
        """What each state adds to its point's value, and the changes of that."""
        size, own, count = _state_size(self.table.n), states.OWN_STATES, len(points)
        pure = np.zeros((count, self.table.n * size))
        if self._with_pure:
            pure[:] = self._states[points, own:].reshape(pure.shape)
        rows = np.hstack([self._constants[points], self._states[points, slots], pure])
        values, slopes = self._function(rows)
        slopes = slopes[:, 0, self._first :].reshape(count, 1 + self.table.n, size)
        changes = np.einsum("kvs,ks->kv", self._moves[points, :, slots], slopes[:, 0])
        if self._with_pure:
            changes += np.einsum("kvis,kis->kv", self._moves[points, :, own:], slopes[:, 1:])
        return values[:, 0], changes

    def must_be_stable(self) -> Mask:
        return np.full(len(self.table), self._part.phase != "split")

    def stable_phases(self, handle: Array, effort: int) -> Array:
        """The measured liquids. One that would boil is taken at its bubble point instead."""
        if self._part.phase == "split":
            return np.full((len(self.table), 2 + self.table.n), np.nan)
        phases = super().stable_phases(handle, effort)
        boiling = Saturation(self.table).stable_phases(handle, min(effort, FROM_PURE))
        phases[:, 1] = np.fmax(phases[:, 1], boiling[:, 1])
        phases[self._packings < DENSE] = np.nan
        return phases


def _state_size(n: int) -> int:
    return PHASE + n + states.POTENTIALS + n


def traced_value(part: type[Property], n: int) -> TracedRows:
    """One that does not come with tieline is traced anew: it may be edited between two fits."""
    return (_kept if registry().is_own(part.name) else _traced)(part, n)


def _traced(part: type[Property], n: int) -> TracedRows:
    width = _CONSTANTS + 2 * n + (1 + n) * _state_size(n)
    function = functools.partial(_share, part(), n)
    return TracedRows(f"value of {part.name!r}", function, width, range(_CONSTANTS, width))


_kept = functools.lru_cache(64)(_traced)


def _share(part: Property, n: int, row: list[Node]) -> Any:
    """A state's value, times its part of the whole."""
    M, cp_ideal = (symbols(row[at : at + n]) for at in (_CONSTANTS, _CONSTANTS + n))
    own, *pure = np.array(row[_CONSTANTS + 2 * n :], dtype=object).reshape(1 + n, -1)
    x, given = symbols(own[PHASE : PHASE + n]), own[PHASE + n :]
    vectors = [symbols(column) for column in np.array(pure).T]
    potentials = symbols([state[PHASE + n + states.POTENTIALS + i] for i, state in enumerate(pure)])
    conditions = row[_T], row[_P]
    pure_states = _state(
        *conditions, np.ones(n), M, cp_ideal, vectors[DENSITY], vectors[PHASE + n :], potentials
    )
    mu = symbols(given[states.POTENTIALS :])
    value = part.value(
        _state(*conditions, x, x @ M, x @ cp_ideal, own[DENSITY], given, mu, pure_states)
    )
    if np.shape(value) != ((n,) if part.per_component else ()):
        wanted = "a number for each component" if part.per_component else "one number"
        raise PluginError(
            f"value of {part.name!r} must return {wanted}, not the shape {np.shape(value)}."
        )
    if part.per_component:
        value = sum(where(row[_SOLUTE] == i, own_value, 0.0) for i, own_value in enumerate(value))
    return own[FRACTION] * value


def _state(
    T: Any, P: Any, x: Any, M: Any, cp_ideal: Any, rho: Any, given: Any, mu: Any, pure: Any = None
) -> PropertyState:
    # From the given P: a liquid's own Z is a small difference of large terms.
    Z = P / (rho * R * T)
    heat, expansion = given[states.ENERGY_BY_T], Z + given[states.Z_BY_T]
    cv_res = -R * (2 * heat + given[states.ENERGY_BY_T2])
    cp_res = cv_res + R * (expansion**2 / given[states.STIFFNESS] - 1)
    return PropertyState(
        T=T,
        P=P,
        x=x,
        M=M,
        v=1 / rho,
        Z=Z,
        ln_phi=mu - np.log(Z),
        dP_dv=-(rho**2) * R * T * given[states.STIFFNESS],
        dP_dT=rho * R * expansion,
        h_res=R * T * (Z - 1 - heat),
        s_res=R * (np.log(Z) - given[states.ENERGY] - heat),
        cv_res=cv_res,
        cp_res=cp_res,
        cv=cp_ideal - R + cv_res,
        cp=cp_ideal + cp_res,
        pure=pure,
    )
