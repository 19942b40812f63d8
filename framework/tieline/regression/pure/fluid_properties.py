"""What a model gives for a pure compound's data, as a function of the varied values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieline.core.model import Model, handle, structure
from tieline.datasets.pure.pure_data import PureData
from tieline.engine.memory import Array
from tieline.kernels.helmholtz_kernels import HEADER, TANGENT, THERMAL
from tieline.regression.pure.slopes import critical_slopes, density_slopes, saturation_slopes

FAILED = 1e3
"""The residual of a state that the model does not have: worse than any that it has."""


class Weights(NamedTuple):
    """The factors on the squared deviations, beside the vapour pressure's of one."""

    density: float = 1.0
    critical: float = 1.0


class Compared(NamedTuple):
    """The properties that are compared, measured or calculated. `critical` is T, P and rho."""

    P: Array
    rho_liquid: Array
    rho_states: Array
    critical: Array

    def flat(self) -> Array:
        """In the order of the rows of `Properties`."""
        return np.concatenate([np.column_stack(self[:2]).ravel(), *self[2:]])


class Properties:
    """A row for each property of the data: its logarithm or residual, then the derivatives."""

    def __init__(
        self, model: Model, names: Sequence[str], data: PureData, weights: Weights
    ) -> None:
        self._model, self._data = model, data  # a handle is valid while its model lives
        self._handle = handle(model, (THERMAL, TANGENT) if data.critical else (TANGENT,)).copy()
        positions = structure(model).numbering.positions
        self._places = np.array([positions[f"{name}[1]"] for name in names], int)
        self.measured = Compared(
            data.P, data.rho_liquid, data.states[:, 2], np.array(data.critical or ())
        )
        factors = 1.0, weights.density, weights.density, weights.critical
        roots = np.sqrt(Compared(*map(np.full_like, self.measured, factors)).flat())
        logarithms = np.log(self.measured.flat())
        self.used = ~np.isnan(logarithms) & (roots > 0)
        self._logarithms, self._roots = logarithms[self.used], roots[self.used]

    def logarithms(self, values: Array, *, slopes: bool = True) -> Array:
        """Of every property, also of those that are not used."""
        data, model = self._data, self._handle
        model[HEADER + self._places] = values
        varied = len(values) * slopes
        by = np.append(self._places, 0.0), varied
        table = np.empty((len(self.used), 1 + varied))
        curve, states, critical = self._split(table)
        saturation_slopes(model, data.T, len(data.T), *by, curve.ravel())
        if len(states):
            density_slopes(model, data.states.ravel(), len(states), *by, states.ravel())
        if len(critical):
            critical_slopes(model, *by, critical.ravel())
        return table

    def calculated(self, values: Array) -> Compared:
        """NaN where the model has no such state."""
        curve, states, critical = self._split(np.exp(self.logarithms(values, slopes=False)[:, 0]))
        return Compared(curve[::2], curve[1::2], states, critical)

    def _split(self, table: Array) -> tuple[Array, Array, Array]:
        first = 2 * len(self._data.T)
        last = first + len(self._data.states)
        return table[:first], table[first:last], table[last:]

    def residuals(self, values: Array, *, relative: bool, slopes: bool = True) -> Array:
        """For each used value, calculated/measured - 1 or its logarithm."""
        table = self.logarithms(values, slopes=slopes)[self.used]
        table[:, 0] -= self._logarithms
        if relative:
            ratio = np.exp(np.minimum(table[:, :1], math.log(FAILED)))
            table = np.hstack([ratio - 1, ratio * table[:, 1:]])
        table *= self._roots[:, None]
        failed = ~np.isfinite(table).all(axis=1)
        table[failed], table[failed, 0] = 0.0, FAILED
        return table
