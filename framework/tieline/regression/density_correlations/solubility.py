"""Correlations of solubility with the density of the pure gas.

E. J. Hernández, G. Reglero and T. Fornari, AIChE J. 57 (2011) 765, as given by Carissimi et al.
(2018), Eqs. 1 and 2; J. Chrastil, J. Phys. Chem. 86 (1982) 3016.
"""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieline.common.errors import InputError, NoSolution, suggest
from tieline.common.json_values import json_values
from tieline.common.si_values import si_array
from tieline.compounds.component import Component, known_constant
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import T_TOLERANCE
from tieline.datasets.measurements import Measurements
from tieline.datasets.request import named_component, same_compound
from tieline.regression.density_correlations.reference_gas import (
    ReferenceGas,
    coolprop_name,
    reference_gas,
)
from tieline.regression.density_correlations.solids import saturated_gas

Floats = NDArray[np.float64]

DENSITY, DENSITY_PRESSURE, CHRASTIL = "density", "density-pressure", "chrastil"
EQUATIONS = {
    DENSITY: "ln x = A ln(rho) + B",
    DENSITY_PRESSURE: "ln x = A ln(rho) / p + B",
    CHRASTIL: "ln c = k ln(rho) + a / T + b",
}
"""With rho and c in kg/m3 and p in MPa, the units in which these parameters are published."""


@attrs.frozen(eq=False)
class Correlation:
    """A density-based correlation, fitted by linear least squares in the logarithms.

    Attributes:
        equation: "density", "density-pressure" or "chrastil".
        data: The points that were fitted, with the gas as component 1.
        parameters: `A` and `B`; or Chrastil's `k`, `a` and `b`, without `a` for one isotherm.
        standard_errors: Those of the parameters; NaN with no more points than parameters.
        r_squared: The coefficient of determination of the logarithms.
        aad: The mean absolute relative deviation in percent, of what `predict` gives.
        density: The pure gas's at each point, in kg/m3.
        abscissa: At each point, ln(rho), or ln(rho)/p for "density-pressure".
        ordinate: At each point the measured ln x, or ln c for "chrastil".
        fitted: The correlation's value of the ordinate.
        left_out: For each point of the given data that was not fitted, its index and the reason.
        warnings: What limits the result's meaning.
    """

    equation: str
    data: Dataset
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    r_squared: float
    aad: float
    density: Floats = attrs.field(repr=False)
    abscissa: Floats = attrs.field(repr=False)
    ordinate: Floats = attrs.field(repr=False)
    fitted: Floats = attrs.field(repr=False)
    left_out: dict[int, str]
    warnings: tuple[str, ...]

    @property
    def formula(self) -> str:
        """The equation in symbols."""
        text = EQUATIONS[self.equation]
        return text if "a" in self.parameters else text.replace(" + a / T", "")

    def predict(self, T: ArrayLike, P: ArrayLike) -> Any:
        """The gas's mole fraction in the liquid; for "chrastil", the solute's in the gas.

        `T` is in K and `P` in Pa. A correlation of one isotherm refuses other temperatures, and
        `NoSolution` is raised where an extrapolation passes a mole fraction of 1.
        """
        given = si_array("T", T, "K"), si_array("P", P, "Pa")
        try:
            T, P = np.broadcast_arrays(*given)
        except ValueError as error:
            raise InputError(f"T and P must be numbers, or arrays of one shape: {error}") from None
        if not (np.isfinite(T) & np.isfinite(P) & (T > 0) & (P > 0)).all():
            raise InputError("T in K and P in Pa must be positive and finite.")
        if "a" not in self.parameters and (abs(T - self.data.T.mean()) > T_TOLERANCE).any():
            raise InputError(f"This correlation holds at {self.data.label} only.")
        gas = reference_gas(self.data.components[0])
        density = np.vectorize(gas.density, otypes=[float])(T, P)
        terms = _terms(self.equation, T, P, density)
        logarithm = sum(value * terms[name] for name, value in self.parameters.items())
        if self.equation != CHRASTIL and np.any(logarithm > 0):
            where = P.flat[np.argmax(logarithm)]
            raise NoSolution(f"The correlation gives a mole fraction above 1 at {where:g} Pa.")
        fraction = _fraction(self.equation, np.asarray(logarithm), density, self.data, gas)
        return fraction if fraction.ndim else float(fraction)

    def to_dict(self) -> dict[str, Any]:
        """The result as numbers and text, with None for NaN."""
        return {
            "components": [component.name for component in self.data.components],
            "T": float(self.data.T.mean()) if self.data.kind == "isothermal" else None,
            "source": "; ".join(dict.fromkeys(filter(None, self.data.source))),
            "equation": self.equation,
            "formula": self.formula,
            "points": len(self.data),
            "parameters": dict(self.parameters),
            "standard_errors": json_values(self.standard_errors),
            "r_squared": json_values(self.r_squared),
            "aad": self.aad,
            "density_range": [float(self.density.min()), float(self.density.max())],
            "left_out": [{"point": i, "reason": why} for i, why in self.left_out.items()],
            "warnings": list(self.warnings),
        }


def correlate(
    data: Dataset | Measurements, equation: str = DENSITY, *, gas: str | Component | None = None
) -> Correlation:
    """Fit a solubility to the density of the pure gas, which CoolProp gives.

    Args:
        data: One isotherm. Chrastil's equation also takes several at once, and `Measurements` of a
            solid's solubility.
        equation: "density" (ln x = A ln rho + B) or "density-pressure" (ln x = A ln(rho)/p + B)
            for the gas's mole fraction x in the liquid; "chrastil" (ln c = k ln rho + a/T + b)
            for the solute's concentration c in the gas. rho and c are in kg/m3, and p in MPa.
        gas: Which component is the gas. By default, the one of lower critical temperature.
    """
    check_equation(equation)
    if isinstance(data, Measurements) and data.is_binary_vle:
        data = data.to_dataset()
    elif isinstance(data, Measurements):
        data = saturated_gas(data)
        gas = gas or data.components[0]
        if equation != CHRASTIL:
            raise InputError(f"A solid's solubility takes {CHRASTIL!r}, not {equation!r}.")
    if not isinstance(data, Dataset):
        raise InputError(f"Expected a tl.Dataset, not {type(data).__name__}.")
    if equation != CHRASTIL and data.kind != "isothermal":
        raise InputError(
            f"The equation {equation!r} holds at one temperature, but the data spans "
            f"{data.T.min():g} to {data.T.max():g} K. Correlate each of its isotherms()."
        )
    data = gas_first(data, gas)
    fluid = reference_gas(data.components[0])
    density, left_out = _usable(data, equation, fluid)
    kept = [index for index in range(len(data)) if index not in left_out]
    names: tuple[str, ...] = ("A", "B") if equation != CHRASTIL else ("k", "b")
    if equation == CHRASTIL and kept and data[kept].kind != "isothermal":
        names = ("k", "a", "b")
    if len(kept) < len(names):
        reasons = "".join(f" Left out: {why}" for why in list(dict.fromkeys(left_out.values()))[:3])
        raise InputError(
            f"The equation {equation!r} needs at least {len(names)} points, "
            f"but {data.system} at {data.label} has {len(kept)} that it can use.{reasons}"
        )
    data, density = data[kept], density[kept]
    if gas is None and fluid.is_liquid(data.T, density).all() and _has_no_Tc(data.components[1]):
        raise InputError(f"It is unclear which of {data.system} is the gas. Name it.")

    terms = _terms(equation, data.T, data.P, density)
    if equation == CHRASTIL:
        measured = 1 - data.y1
        ordinate = np.log(density * measured * _molar_mass(data) / (data.y1 * fluid.M))
    else:
        measured, ordinate = data.x1, np.log(data.x1)
    design = np.column_stack([terms[name] for name in names])
    values, errors = _least_squares(design, ordinate)
    fitted = design @ values
    spread = float(np.sum((ordinate - ordinate.mean()) ** 2))
    calculated = _fraction(equation, fitted, density, data, fluid)
    return Correlation(
        equation,
        data,
        dict(zip(names, values.tolist(), strict=True)),
        dict(zip(names, errors.tolist(), strict=True)),
        1 - float(np.sum((ordinate - fitted) ** 2)) / spread if np.ptp(ordinate) else math.nan,
        100 * float(np.mean(abs(calculated / measured - 1))),
        density,
        terms[names[0]],
        ordinate,
        fitted,
        left_out,
        _doubts(data, fluid, density, len(names), calculated),
    )


def check_equation(equation: str) -> None:
    """Refuse an unknown name."""
    if not isinstance(equation, str) or equation not in EQUATIONS:
        raise InputError(f"Unknown equation {equation!r}. {suggest(equation, EQUATIONS)}")


def gas_first(data: Dataset, gas: str | Component | None) -> Dataset:
    """The data with the gas as component 1."""
    if gas is None:
        first, second = (_critical_temperature(component) for component in data.components)
        if first == second:
            raise InputError(f"It is unclear which of {data.system} is the gas. Name it.")
        return data if first < second else data.swapped()
    if not isinstance(gas, str | Component):
        raise InputError(f"The gas is given by name, not as {gas!r}.")
    wanted = named_component(gas) if isinstance(gas, str) else gas
    if not any(same_compound(wanted, component) for component in data.components):
        choices = suggest(str(gas), map(str, data.components))
        raise InputError(f"The gas {str(gas)!r} is not one of {data.system}. {choices}")
    return data if same_compound(wanted, data.components[0]) else data.swapped()


def _critical_temperature(component: Component) -> float:
    """Infinite for a compound that has none, such as an ionic liquid or a polymer."""
    known = known_constant(component, "Tc")
    if known is None and coolprop_name(component):
        return reference_gas(component).Tc
    return math.inf if known is None else float(known.value)


def _has_no_Tc(component: Component) -> bool:
    return _critical_temperature(component) == math.inf


def _molar_mass(data: Dataset) -> float:
    M = known_constant(data.components[1], "M")
    if M is None:
        raise InputError(
            f"Chrastil's equation needs the molar mass of {data.components[1]}: give M in kg/mol."
        )
    return float(M.value)


def _usable(data: Dataset, equation: str, gas: ReferenceGas) -> tuple[Floats, dict[int, str]]:
    """The gas's density at each point, and why the points that cannot be used cannot."""
    phase, fractions = ("vapour", data.y1) if equation == CHRASTIL else ("liquid", data.x1)
    if np.isnan(fractions).all():
        raise InputError(
            f"The equation {equation!r} needs the composition of the {phase}, "
            f"which {data.system} at {data.label} lacks."
        )
    density, left_out = np.full(len(data), np.nan), {}
    for index, fraction in enumerate(fractions.tolist()):
        if math.isnan(fraction):
            left_out[index] = f"The {phase} was not measured."
        elif fraction == 0 or (fraction == 1 and equation == CHRASTIL):
            left_out[index] = f"The {phase} is pure, and zero has no logarithm."
        else:
            try:
                density[index] = gas.density(float(data.T[index]), float(data.P[index]))
            except NoSolution as error:
                left_out[index] = str(error)
    return density, left_out


def _terms(equation: str, T: Floats, P: Floats, density: Floats) -> dict[str, Floats]:
    """What each parameter multiplies."""
    ln_rho, one = np.log(density), np.ones_like(density)
    if equation == CHRASTIL:
        return {"k": ln_rho, "a": 1 / T, "b": one}
    return {"A": ln_rho if equation == DENSITY else ln_rho / (P / 1e6), "B": one}


def _fraction(
    equation: str, logarithm: Floats, density: Floats, data: Dataset, gas: ReferenceGas
) -> Floats:
    """The mole fraction that ln x or ln c stands for."""
    if equation != CHRASTIL:
        return np.asarray(np.exp(logarithm))
    ln_ratio = logarithm - np.log(density * _molar_mass(data) / gas.M)
    return np.asarray(np.exp(-np.logaddexp(0.0, -ln_ratio)))


def _least_squares(design: Floats, ordinate: Floats) -> tuple[Floats, Floats]:
    """The coefficients and their standard errors."""
    count, unknowns = design.shape
    scale = np.linalg.norm(design, axis=0)
    if not scale.all() or np.linalg.matrix_rank(design / scale, tol=1e-10) < unknowns:
        raise InputError(
            "The points do not determine the parameters: they need different densities of the gas."
        )
    inverse = np.linalg.pinv(design / scale) / scale[:, None]
    values = inverse @ ordinate
    squares = float(np.sum((ordinate - design @ values) ** 2))
    variance = squares / (count - unknowns) if count > unknowns else math.nan
    return values, np.sqrt(variance * np.sum(inverse**2, axis=1))


def _doubts(
    data: Dataset, gas: ReferenceGas, density: Floats, unknowns: int, calculated: Floats
) -> tuple[str, ...]:
    name, count = data.components[0].name, len(data)
    liquid = int(gas.is_liquid(data.T, density).sum())
    beyond = int(((data.T > gas.T_max) | (data.P > gas.P_max)).sum())
    above_one = int((calculated > 1).sum())
    doubts = {
        f"Pure {name} is a liquid at {liquid} of {count} points; that density is used.": liquid,
        f"{beyond} of {count} points lie beyond the range of the equation for {name}.": beyond,
        f"The fitted mole fraction is above 1 at {above_one} of {count} points.": above_one,
        "With as many parameters as points, the fit is exact and says nothing.": count == unknowns,
    }
    return tuple(text for text, applies in doubts.items() if applies)
