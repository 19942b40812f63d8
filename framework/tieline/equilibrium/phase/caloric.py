"""The properties of a phase that need the ideal gas. They are computed when first asked for."""

import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from tieline.common.errors import InputError, NoSolution
from tieline.common.gas_constant import R
from tieline.compounds.component import known_constant
from tieline.core.model import Model, handle, has_liquid_volume, remembered
from tieline.engine.memory import Array, Vector, after, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.phase.fluid import (
    MU,
    MU_CHANGE,
    SLOPE,
    Z_CHANGE,
    Fluid,
    open_fluid,
    pressure,
    set_composition,
    set_temperature,
    thermal,
    thermal_size,
    workspace_size,
)
from tieline.equilibrium.phase.ideal_gas import (
    CP,
    GAS_PROPERTIES,
    REFERENCE_P,
    H,
    S,
    gas_at,
    ideal_gas,
)
from tieline.kernels.helmholtz_kernels import THERMAL
from tieline.parameters.declaration import Real

# After H, S and CP. The stiffness is dP/drho at constant entropy, with the molar density.
CV, STIFFNESS, JOULE_THOMSON, _PROPERTIES = range(GAS_PROPERTIES, GAS_PROPERTIES + 4)
_T, _P, _V, _X = range(4)


@compiled
def _properties(fluid: Fluid, gas: Vector, given: Vector, out: Vector) -> None:
    n, T, P, v, x = fluid.n, given[_T], given[_P], given[_V], after(given, _X)
    isothermal, heat = vector(MU), vector(thermal_size(n))
    set_temperature(fluid, T)
    set_composition(fluid, x)
    pressure(fluid, 1.0 / v, isothermal)
    thermal(fluid, 1.0 / v, heat)
    gas_at(gas, n, T, x, out)
    energy = after(heat, MU_CHANGE + n)  # a, T da/dT, T² d²a/dT²
    Z, slope = P * v / (R * T), isothermal[SLOPE]
    expansion = (Z + heat[Z_CHANGE]) / slope  # d(ln v)/d(ln T) at constant P
    out[H] += R * T * (Z - 1.0 - energy[1])
    out[S] -= R * (math.log(R * T / (v * REFERENCE_P)) + energy[0] + energy[1])
    for i in range(n):
        out[S] -= R * x[i] * math.log(max(x[i], 1e-300))
    out[CV] = out[CP] - R * (1.0 + 2.0 * energy[1] + energy[2])
    out[CP] = out[CV] + R * expansion**2 * slope
    out[STIFFNESS] = R * T * slope * out[CP] / out[CV]
    out[JOULE_THOMSON] = v * (expansion - 1.0) / out[CP]


@entry
def _calorics(model: Array, gas: Array, given: Array, out: Array) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs = rows(data(given), _X + fluid.n), rows(data(out), _PROPERTIES)
    for k in range(len(out) // _PROPERTIES):
        if math.isfinite(inputs[k][_V]):
            _properties(fluid, data(gas), inputs[k], outputs[k])


@attrs.frozen(eq=False)
class CaloricProperties:
    """What a phase with `T`, `P`, `v`, `x`, `packing` and `model` has beyond them, for one mole."""

    if TYPE_CHECKING:

        def __getattr__(self, field: str) -> Any: ...

    @functools.cached_property
    def _table(self) -> Array:
        gas = ideal_gas(self.model)
        columns = [np.asarray(column)[..., None] for column in (self.T, self.P, self.v)]
        given = np.concatenate([*columns, self.x], axis=-1)
        if given.ndim == 1:
            gas.ranges.require(self.T, self.x, "caloric property")
        else:
            given[gas.ranges.refused(self.T, self.x), _V] = math.nan
        out = np.full((*given.shape[:-1], _PROPERTIES), math.nan)
        _calorics(handle(self.model, (THERMAL,)), gas.table, given.ravel(), out.ravel())
        return out

    def _column(self, column: int) -> Real:
        values = self._table[..., column]
        return values if values.ndim else float(values)

    @property
    def h(self) -> Real:
        """Enthalpy in J/mol. It is zero for each pure ideal gas at 298.15 K."""
        return self._column(H)

    @property
    def s(self) -> Real:
        """Entropy in J/(mol K). It is zero for each pure ideal gas at 298.15 K and 101325 Pa."""
        return self._column(S)

    @property
    def u(self) -> Real:
        """Internal energy in J/mol."""
        return self.h - self.P * self.v

    @property
    def cp(self) -> Real:
        """Heat capacity at constant pressure, in J/(mol K)."""
        return self._column(CP)

    @property
    def cv(self) -> Real:
        """Heat capacity at constant volume, in J/(mol K)."""
        return self._column(CV)

    @property
    def speed_of_sound(self) -> Real:
        """In m/s."""
        require_volume(self.model, self.packing, "speed of sound")
        return speed_from(self._column(STIFFNESS), self.x @ molar_masses(self.model))

    @property
    def joule_thomson(self) -> Real:
        """dT/dP at constant enthalpy, in K/Pa."""
        require_volume(self.model, self.packing, "Joule-Thomson coefficient")
        return self._column(JOULE_THOMSON)


def speed_from(stiffness: Real, M: Real) -> Real:
    """The speed of sound from dP/drho at constant entropy, with the molar density."""
    if np.ndim(stiffness):
        return np.sqrt(np.where(stiffness > 0, stiffness, math.nan) / M)
    if not stiffness > 0:
        raise NoSolution("There is no speed of sound here: the model's heat capacity is negative.")
    return math.sqrt(stiffness / M)


def require_volume(model: Model, packing: Real, what: str) -> None:
    """Refuse a property of a liquid's volume, if the model gives its liquids none."""
    if not has_liquid_volume(model) and np.any(np.asarray(packing) > 0.5):
        raise InputError(
            f"The liquid of {model.spec} has no volume, and so no {what}. Use an equation of state."
        )


def molar_masses(model: Model) -> Array:
    """In kg/mol."""
    return remembered(model, _molar_masses)


def _molar_masses(model: Model) -> Array:
    masses = []
    for component, used in zip(model.components, model.constants, strict=True):
        found = used.get("M") or known_constant(component, "M")
        if found is None:
            raise InputError(
                f"The molar mass of {component.name} is needed, and no database has it. "
                f"Give it in kg/mol, as tl.component({component.name!r}, M=...)."
            )
        masses.append(found.value)
    return np.array(masses, float)
