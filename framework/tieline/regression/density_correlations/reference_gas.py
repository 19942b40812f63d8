"""The density of a pure gas, from its reference equation of state in CoolProp."""

import functools
import math

import attrs
import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import InputError, NoSolution
from tieline.compounds.component import Component, cas_of


@attrs.frozen
class ReferenceGas:
    """One of CoolProp's pure fluids, with its molar mass in kg/mol and its equation's limits."""

    fluid: str
    M: float
    T_max: float
    P_max: float
    Tc: float
    critical_density: float

    def density(self, T: float, P: float) -> float:
        """The mass density in kg/m3. `NoSolution` for a solid, or on the saturation curve."""
        from CoolProp.CoolProp import PropsSI

        try:
            density = float(PropsSI("Dmass", "T", T, "P", P, self.fluid))
        except ValueError as error:
            reason = str(error).partition(" : PropsSI")[0].strip().rstrip(".")
            raise NoSolution(
                f"CoolProp has no density of {self.fluid} at {T:g} K and {P:g} Pa ({reason})."
            ) from None
        if not 0 < density < math.inf:
            raise NoSolution(f"CoolProp has no density of {self.fluid} at {T:g} K and {P:g} Pa.")
        return density

    def is_liquid(self, T: NDArray[np.float64], density: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Which states are compressed liquids."""
        return (T < self.Tc) & (density > self.critical_density)


@functools.cache
def _fluids() -> dict[str, str]:
    """CoolProp's name of each fluid, by its CAS number and by itself in lower case."""
    from CoolProp.CoolProp import get_fluid_param_string, get_global_param_string

    fluids = get_global_param_string("FluidsList").split(",")
    known = {fluid.casefold(): fluid for fluid in fluids}
    return known | {get_fluid_param_string(fluid, "CAS"): fluid for fluid in fluids}


def coolprop_name(component: Component) -> str | None:
    """CoolProp's name of a compound, or None if it has no equation for it."""
    return _fluids().get(component.name.casefold()) or _fluids().get(cas_of(component) or "")


def reference_gas(component: Component) -> ReferenceGas:
    """The reference equation of a compound."""
    from CoolProp.CoolProp import PropsSI

    fluid = coolprop_name(component)
    if fluid is None:
        raise InputError(
            f"CoolProp has no equation for the density of {component}. "
            "The gas must be one of its fluids, such as CO2, ethane or R134a."
        )
    outputs = ("molar_mass", "Tmax", "pmax", "Tcrit", "rhomass_critical")
    return ReferenceGas(fluid, *(float(PropsSI(output, fluid)) for output in outputs))
