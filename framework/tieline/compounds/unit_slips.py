"""Checks of the constants that a user gives: in another unit, or far from the compound's."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from tieline.compounds import compilations, databases
from tieline.compounds.constant import Constant
from tieline.compounds.vapour_pressure import ATMOSPHERE


class _Unit(NamedTuple):
    name: str
    scale: float
    offset: float = 0.0


class _Quantity(NamedTuple):
    """A constant's units, and three ratios between a value and the compound's own."""

    si: str
    others: tuple[_Unit, ...]
    scatter: float  # within this, sources differ
    explained: float  # within this, a conversion explains the value
    far: float  # beyond this, it is worth a warning


_TEMPERATURE = _Quantity(
    "K", (_Unit("°C", 1, 273.15), _Unit("°F", 5 / 9, 255.372), _Unit("°R", 5 / 9)), 1.1, 1.025, 1.25
)
_PRESSURES = {"kPa": 1e3, "bar": 1e5, "MPa": 1e6, "atm": 101325, "psi": 6894.757}
_PRESSURES |= {"mmHg": 133.3224, "mbar": 100, "dyn/cm2": 0.1}
_QUANTITIES = {
    "Tc": _TEMPERATURE,
    "Tb": _TEMPERATURE,
    "Pc": _Quantity("Pa", tuple(_Unit(*unit) for unit in _PRESSURES.items()), 2, 1.5, 2),
    "M": _Quantity("kg/mol", (_Unit("g/mol", 1e-3),), 1.1, 1.1, 2),
    "v_liquid": _Quantity("m3/mol", (_Unit("cm3/mol", 1e-6), _Unit("L/mol", 1e-3)), 2, 2, 2),
}
# What no fluid has, whatever it is made of, and the units in which such a number is usual.
_IMPOSSIBLE: dict[str, list[tuple[float, float, str]]] = {
    "Pc": [(0, 20, "MPa or bar"), (20, 500, "bar, atm or psi"), (500, 1e4, "kPa or psi")],
    "Tc": [(2e4, math.inf, "Pa, and be meant for Pc")],
    "v_liquid": [(10, math.inf, "cm3/mol")],
}
_USUAL_PC = (2e5, 3e7)
_HEAVIEST_WITH_A_CRITICAL_POINT = 5.0  # kg/mol
_FAR_OMEGA = 0.25
_NEGLIGIBLE_GAIN = 0.005  # a later unit must fit this much better than a more usual one


def checked_names(values: Mapping[str, Constant]) -> list[str]:
    """Those of the values that can be held against a database."""
    return [name for name in values if name in _QUANTITIES or name == "omega"]


def slip(compound: str, cas: str | None, name: str, value: float) -> str:
    """Why a value is certainly not in SI units, or ""."""
    reference = _reference(cas, name, value)
    # An estimate of a temperature can be off by as much as the zero of the Celsius scale.
    sure = reference and not (reference.estimate and _QUANTITIES[name] is _TEMPERATURE)
    if reference and sure and (conversion := _conversion(name, value, float(reference.value))):
        return f"{name} = {value:g} of {compound} {conversion}"
    for lowest, highest, units in _IMPOSSIBLE.get(name, ()):
        if lowest < value < highest:
            si = _QUANTITIES[name].si
            return f"{name} = {value:g} of {compound} is not in {si}. It may be in {units}."
    return ""


def oddity(compound: str, cas: str | None, name: str, own: Mapping[str, Constant]) -> str:
    """Why one of a component's values may be a mistake, though it could be deliberate, or ""."""
    value = float(own[name].value)
    subject = f"{name} = {value:g} of {compound}"
    if name == "omega":
        # Another critical point has another acentric factor.
        known = databases.look_up(cas, name) if cas and "Tc" not in own else None
        if known and not known.estimate and abs(value - known.value) > _FAR_OMEGA:
            return f"{subject} is far from the databases' {known.value:g}."
    if reference := _reference(cas, name, value):
        quantity, usual = _QUANTITIES[name], float(reference.value)
        if _ratio(value, usual) > quantity.far and (conversion := _conversion(name, value, usual)):
            return f"{subject} {conversion}"
        if _ratio(value, usual) > quantity.far and not reference.estimate:
            return f"{subject} is far from the databases' {usual:g} {quantity.si}."
    if name == "Tb" and "Tc" in own and value >= float(own["Tc"].value):
        return f"{subject} is above its Tc = {own['Tc'].value:g}. Both are in K, not °C."
    if name == "Pc" and value < ATMOSPHERE:
        return f"{subject} is below 1 atm. Pc is in Pa, not kPa."
    if name == "M" and "Tc" in own and value > _HEAVIEST_WITH_A_CRITICAL_POINT:
        return f"{subject} is a polymer's. M is in kg/mol, not g/mol."
    return ""


def _reference(cas: str | None, name: str, value: float) -> Constant | None:
    """The compound's own constant, unless the value is near that or any other source's."""
    reference = databases.look_up(cas, name) if cas and name in _QUANTITIES else None
    if cas is None or reference is None:
        return None
    scatter = _QUANTITIES[name].scatter
    if _ratio(value, float(reference.value)) <= scatter:
        return None
    listed = compilations.listed(cas, name) if name in ("Tc", "Pc", "Tb") else ()
    compiled = (other for other in listed if other.source not in compilations.PREDICTIONS)
    near = any(_ratio(value, float(other.value)) <= math.sqrt(scatter) for other in compiled)
    return None if near else reference


def _conversion(name: str, value: float, usual: float) -> str:
    """The end of a sentence that names the unit in which a value is the usual one, or ""."""
    # A pseudo-component may be named like an element, whose Pc is far above any fluid's.
    if name == "Pc" and _USUAL_PC[0] < value < _USUAL_PC[1]:
        return ""
    quantity = _QUANTITIES[name]
    converted = [(unit.name, value * unit.scale + unit.offset) for unit in quantity.others]
    best = min(_ratio(number, usual) for _, number in converted)
    if best > quantity.explained:
        return ""
    unit, number = next(c for c in converted if _ratio(c[1], usual) <= best + _NEGLIGIBLE_GAIN)
    return (
        f"looks like a value in {unit}, since the databases have {usual:.6g} {quantity.si}. "
        f"Values are in SI units: {value:g} {unit} is {number:.6g} {quantity.si}."
    )


def _ratio(one: float, other: float) -> float:
    return max(one / other, other / one) if min(one, other) > 0 else math.inf
