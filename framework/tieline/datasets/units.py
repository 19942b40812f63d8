"""The units that measurements are written in, and their conversion to SI."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.datasets.grouping import Floats

_Values = TypeVar("_Values", float, Floats)
ATMOSPHERE = 101325.0
_PSI = 0.45359237 * 9.80665 / 0.0254**2


@attrs.frozen
class Unit:
    """A unit of "T", "P", composition ("x"), or of a quantity in `_DIMENSIONS`.

    `by_mass` if it counts kilograms rather than moles.
    """

    name: str
    quantity: str
    factor: float = 1.0
    offset: float = 0.0
    by_mass: bool = False

    def to_si(self, values: _Values) -> _Values:
        """The values in SI units, or as fractions."""
        if self.factor == 1 and self.offset == 0:
            return values
        with np.errstate(over="ignore"):
            return tidy(values * self.factor + self.offset)

    def scaled(self, scale: float) -> "Unit":
        """The unit of a column that holds the quantity divided by `scale`."""
        if scale == 1:
            return self
        return attrs.evolve(self, name=f"{scale:g} {self.name}", factor=self.factor * scale)


def tidy(values: _Values) -> _Values:
    """Round to 15 digits, so that 4.35 MPa and 43.5 bar give the very same number of Pa."""
    if isinstance(values, float):
        return float(f"{values:.15g}")
    return np.array([float(f"{value:.15g}") for value in values.tolist()])


def complement(fractions: Floats) -> Floats:
    """The other component's fractions: 0.302 for 0.698, not 0.30200000000000005."""
    return np.round(1 - fractions, 15)


MOLE_FRACTION = Unit("mole fraction", "x")
MASS_FRACTION = Unit("mass fraction", "x", by_mass=True)
_SPELLINGS = {
    Unit("K", "T"): "k kelvin k90 °k degk",
    Unit("°C", "T", 1.0, 273.15): "°c c degc oc c° degreesc "
    "celsius °celsius degreecelsius degreescelsius",
    Unit("°F", "T", 5 / 9, 459.67 * 5 / 9): "°f f degf fahrenheit degreesf",
    Unit("°R", "T", 5 / 9): "°r degr rankine",
    Unit("Pa", "P"): "pa pascal n/m2",
    Unit("hPa", "P", 1e2): "hpa",
    Unit("kPa", "P", 1e3): "kpa kpaa kilopascal",
    Unit("MPa", "P", 1e6): "mpa mpaa megapascal",
    Unit("GPa", "P", 1e9): "gpa",
    Unit("mbar", "P", 1e2): "mbar",
    Unit("bar", "P", 1e5): "bar bara bars",
    Unit("kbar", "P", 1e8): "kbar",
    Unit("atm", "P", ATMOSPHERE): "atm",
    Unit("psia", "P", _PSI): "psia psi",
    Unit("mmHg", "P", 133.322387415): "mmhg",
    Unit("Torr", "P", ATMOSPHERE / 760): "torr",
    Unit("kgf/cm2", "P", 98066.5): "kgf/cm2 kg/cm2",
    Unit("barg", "P", 1e5, ATMOSPHERE): "barg",
    Unit("psig", "P", _PSI, ATMOSPHERE): "psig",
    Unit("kPag", "P", 1e3, ATMOSPHERE): "kpag",
    Unit("MPag", "P", 1e6, ATMOSPHERE): "mpag",
    MOLE_FRACTION: "mole mol mol/mol molefraction molfraction molefrac molfrac fraction 1 - "
    "dimensionless",
    Unit("mol%", "x", 1e-2): "% mol% mole% percent molepercent",
    Unit("ppm", "x", 1e-6): "ppm",
    MASS_FRACTION: "mass wt weight massfraction weightfraction kg/kg g/g w/w",
    Unit("mass%", "x", 1e-2, by_mass=True): "mass% wt% weight% %w/w %wt masspercent",
}
_UNITS = {spelling: unit for unit, text in _SPELLINGS.items() for spelling in text.split()}

# What other units are products of: its size in SI units, and the SI unit and power that it is of.
_FACTORS = {
    "kcal": (4184.0, "J", 1),
    "cal": (4.184, "J", 1),
    "kJ": (1e3, "J", 1),
    "J": (1.0, "J", 1),
    "kmol": (1e3, "mol", 1),
    "mol": (1.0, "mol", 1),
    "kg": (1.0, "kg", 1),
    "g": (1e-3, "kg", 1),
    "km": (1e3, "m", 1),
    "K": (1.0, "K", 1),
    "mL": (1e-6, "m", 3),
    "cc": (1e-6, "m", 3),
    "L": (1e-3, "m", 3),
    "mm": (1e-3, "m", 1),
    "cm": (1e-2, "m", 1),
    "dm": (1e-1, "m", 1),
    "m": (1.0, "m", 1),
    "s": (1.0, "s", 1),
}
_FACTOR_NAMES = {name.lower(): name for name in _FACTORS}
_FACTOR = re.compile(rf"({'|'.join(_FACTOR_NAMES)})(?:(?<=mol)e)?\^?(-?\d)?")
# Each quantity's powers of the SI units, by mole and by mass.
_DIMENSIONS = {
    "density": ({"mol": 1, "m": -3}, {"kg": 1, "m": -3}),
    "volume": ({"m": 3, "mol": -1}, {"m": 3, "kg": -1}),
    "energy": ({"J": 1, "mol": -1}, {"J": 1, "kg": -1}),
    "heat capacity": ({"J": 1, "mol": -1, "K": -1}, {"J": 1, "kg": -1, "K": -1}),
    "speed": ({"m": 1, "s": -1},),
    "molar mass": ({"kg": 1, "mol": -1},),
}
_EXAMPLES = {
    "density": "kg/m3, g/cm3, mol/m3, mol/L",
    "volume": "cm3/mol, m3/mol, L/mol, m3/kg",
    "energy": "J/mol, kJ/mol, cal/mol, kJ/kg",
    "heat capacity": "J/(mol K), cal/(mol K), kJ/(kg K)",
    "speed": "m/s, km/s",
    "molar mass": "g/mol, kg/mol",
}
MEASURED_IN = {
    "T": "T",
    **dict.fromkeys(["P", "partial"], "P"),
    **dict.fromkeys(["x", "y", "z", "x_second"], "x"),
    "density": "density",
    **dict.fromkeys(["volume", "excess_volume"], "volume"),
    "excess_enthalpy": "energy",
    "excess_heat_capacity": "heat capacity",
    "speed_of_sound": "speed",
}
"""For what a column may hold, the quantity of its unit."""
SYMBOLS = {
    **{name: name for name in ("T", "P", "x", "y")},
    "density": "rho",
    "volume": "v",
    "speed_of_sound": "c",
    "excess_enthalpy": "hE",
    "excess_heat_capacity": "cpE",
    "excess_volume": "vE",
}
"""What the `units` option calls them."""
_QUANTITIES = {
    **{
        name.lower(): quantity
        for quantity, symbol in SYMBOLS.items()
        for name in (quantity, symbol)
    },
    "temperature": "T",
    "pressure": "P",
    "x1": "x",
    "y1": "y",
}


def plain(text: str) -> str:
    """Text with subscripts, odd spaces, minus signs and look-alikes of ° in their plain forms."""
    text = re.sub("[º˚◦∘ᵒ⁰](?= ?[CFcf]\\b)", "°", text)
    text = re.sub(" (?=[₀-₉])", "", text)
    text = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda power: f"^{power[0]}", text)
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))


@functools.lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit with this spelling, in any letter case, or None."""
    text = plain(text).lower()
    return _UNITS.get(re.sub(r"[\s._^()\[\]]", "", text)) or _product(text)


def _product(text: str) -> Unit | None:
    """A unit like "J/(mol K)" or "J·K^-1·mol^-1". All that follows a slash divides."""
    if len(text) > 40 or re.search(r"[^\s._·⋅∙*/()\[\]]", _FACTOR.sub("", text)):
        return None
    size, powers, above, below = 1.0, Counter[str](), list[str](), list[str]()
    for match in _FACTOR.finditer(text):
        name, power = _FACTOR_NAMES[match[1]], int(match[2] or 1)
        power = -power if "/" in text[: match.start()] else power
        factor, base, order = _FACTORS[name]
        size *= factor**power
        powers[base] += order * power
        (above if power > 0 else below).append(name + str(abs(power)) * (abs(power) != 1))
    divisor = " ".join(below)
    name = f"{' '.join(above)}/{f'({divisor})' if len(below) > 1 else divisor}"
    for quantity, forms in _DIMENSIONS.items():
        if dict(powers) in forms:
            return Unit(name, quantity, tidy(size), by_mass=forms.index(dict(powers)) == 1)
    return None


def unit_names(quantity: str) -> list[str]:
    """The units that "T", "P" or "x" may have, or the usual ones of another quantity."""
    named = [unit.name for unit in _SPELLINGS if unit.quantity == quantity]
    return named or _EXAMPLES[quantity].split(", ")


def parse_units(units: str | Mapping[str, str] | None) -> dict[str, Unit]:
    """The units of what `SYMBOLS` lists, from a mapping or from text like "T=K,P=bar"."""
    if isinstance(units, str):
        parts = re.split(r"[,;]|\s+(?=\w+\s*=)", units)
        pairs = [part.partition("=")[::2] for part in parts if part.strip()]
    elif units is None or isinstance(units, Mapping):
        pairs = [(str(key), str(value)) for key, value in (units or {}).items()]
    else:
        raise InputError(f"Units are written like 'T=K,P=bar', not {units!r}.")
    parsed: dict[str, Unit] = {}
    for key, spelling in pairs:
        if key.strip().lower() not in _QUANTITIES or not spelling.strip():
            raise InputError(
                f"Cannot understand {key.strip()!r} in the units. Write them like T=K,P=bar,x=mol%."
            )
        quantity = _QUANTITIES[key.strip().lower()]
        kind = MEASURED_IN[quantity]
        unit = find_unit(spelling)
        if unit is None or unit.quantity != kind:
            choices = suggest(spelling.strip(), unit_names(kind))
            raise InputError(
                f"{spelling.strip()!r} is not a unit of {SYMBOLS[quantity]}. {choices}"
            )
        if parsed.setdefault(quantity, unit) != unit:
            raise InputError(f"The units name {SYMBOLS[quantity]} twice.")
    if "x" in parsed:
        parsed.setdefault("y", parsed["x"])
    return parsed
