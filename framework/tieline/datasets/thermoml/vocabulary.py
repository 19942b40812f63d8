"""The names in ThermoML's schema that are understood, and what they mean."""

from typing import Literal, NamedTuple

NORMAL_BOILING = "Normal boiling temperature, K"
PARTIAL_PRESSURE = "Partial pressure, kPa"
ACTIVITY = "(Relative) activity"
MOLE_FRACTION = "Mole fraction"
AIR = "Air at 1 atmosphere"
FLUID = "Fluid (supercritical or subcritical phases)"

LIQUIDS = ("Liquid", "Metastable liquid", "Solution")
"""Also with a number, as in "Liquid mixture 2" or "Solution 1"."""
GASES = ("Gas", FLUID)
CRYSTALS = ("Crystal", "Crystal of unknown type")


class Meaning(NamedTuple):
    """A quantity's symbol, its factor to SI, and the kind of measurement if it settles that."""

    symbol: str
    scale: float = 1.0
    kind: str = ""


_T, _P = Meaning("T"), Meaning("P", 1e3)
CONDITIONS = {"Temperature, K": _T, "Pressure, kPa": _P, PARTIAL_PRESSURE: Meaning("partial", 1e3)}
"""What a variable or a constraint may be, beside a composition."""
HARMLESS_CONDITIONS = ("Frequency, MHz", "Wavelength, nm")

PROPERTIES = CONDITIONS | {
    "Boiling temperature at pressure P, K": _T,
    NORMAL_BOILING: _T,
    "Liquid-liquid equilibrium temperature, K": _T,
    "Solid-liquid equilibrium temperature, K": _T,
    "Triple point temperature, K": _T,
    "Vapor or sublimation pressure, kPa": _P,
    "Phase boundary pressure, kPa": _P,
    "Triple point pressure, kPa": _P,
    "Critical temperature, K": Meaning("T", 1.0, "critical"),
    "Critical pressure, kPa": Meaning("P", 1e3, "critical"),
    "Critical density, kg/m3": Meaning("density_liquid", 1.0, "critical"),
    "Critical molar volume, m3/mol": Meaning("density_liquid", 1.0, "critical"),
    "Critical specific volume, m3/kg": Meaning("density_liquid", 1.0, "critical"),
    "Azeotropic temperature, K": Meaning("T", 1.0, "azeotrope"),
    "Azeotropic pressure, kPa": Meaning("P", 1e3, "azeotrope"),
    "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol": Meaning(
        "value", 1e3, "excess_enthalpy"
    ),
    "Excess molar heat capacity, J/K/mol": Meaning("value", 1.0, "excess_heat_capacity"),
    "Excess molar volume, m3/mol": Meaning("value", 1.0, "excess_volume"),
    "Mass density, kg/m3": Meaning("value", 1.0, "density"),
    "Specific volume, m3/kg": Meaning("value", 1.0, "density"),
    "Amount density, mol/m3": Meaning("value", 1.0, "density"),
    "Molar volume, m3/mol": Meaning("value", 1.0, "density"),
    "Speed of sound, m/s": Meaning("value", 1.0, "speed_of_sound"),
    "Activity coefficient": Meaning("value", 1.0, "activity_coefficient"),
    ACTIVITY: Meaning("value", 1.0, "activity_coefficient"),
}

DENSITY_FORMS = {"m3/kg": (-1, False), "mol/m3": (1, True), "m3/mol": (-1, True)}
"""By a density's unit: the power that makes it one, and whether it then counts moles."""

PURE_STANDARD_STATES = ("", "Pure compound", "Pure liquid solute")


class Measure(NamedTuple):
    """A composition: one compound's amount or mass, over that of a group of compounds.

    The group is the whole phase, the solvent, or the solvent's compounds other than this one.
    """

    own: Literal["amount", "mass"]
    per: Literal["amount", "mass"]
    group: Literal["phase", "solvent", "cosolvent"]
    kind: str = ""


MEASURES = {
    MOLE_FRACTION: Measure("amount", "amount", "phase"),
    "Mass fraction": Measure("mass", "mass", "phase"),
    "Azeotropic composition: mole fraction": Measure("amount", "amount", "phase", "azeotrope"),
    "Azeotropic composition: mass fraction": Measure("mass", "mass", "phase", "azeotrope"),
    "Ratio of amount of solute to mass of solution, mol/kg": Measure("amount", "mass", "phase"),
    "Molality, mol/kg": Measure("amount", "mass", "cosolvent"),
    "Amount ratio of solute to solvent": Measure("amount", "amount", "cosolvent"),
    "Mass ratio of solute to solvent": Measure("mass", "mass", "cosolvent"),
    "Solvent: Mole fraction": Measure("amount", "amount", "solvent"),
    "Solvent: Mass fraction": Measure("mass", "mass", "solvent"),
    "Solvent: Molality, mol/kg": Measure("amount", "mass", "cosolvent"),
    "Solvent: Ratio of amount of component to mass of solvent, mol/kg": Measure(
        "amount", "mass", "solvent"
    ),
    "Solvent: Amount ratio of component to other component of binary solvent": Measure(
        "amount", "amount", "cosolvent"
    ),
    "Solvent: Mass ratio of component to other component of binary solvent": Measure(
        "mass", "mass", "cosolvent"
    ),
}
