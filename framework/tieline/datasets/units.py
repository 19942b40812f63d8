"""The units that measurements are written in, and their conversion to SI."""

import functools
import re
import unicodedata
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
    """A unit of temperature ("T"), pressure ("P"), composition ("x") or "density"."""

    name: str
    quantity: str
    factor: float = 1.0
    offset: float = 0.0
    by_mass: bool = False

    def to_si(self, values: _Values) -> _Values:
        """The values in K, in Pa or as fractions."""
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
    Unit("°C", "T", 1.0, 273.15): "°c c degc oc celsius °celsius degreesc degreescelsius c°",
    Unit("°F", "T", 5 / 9, 459.67 * 5 / 9): "°f f degf fahrenheit degreesf",
    Unit("°R", "T", 5 / 9): "°r degr rankine",
    Unit("Pa", "P"): "pa pascal n/m2",
    Unit("hPa", "P", 1e2): "hpa",
    Unit("kPa", "P", 1e3): "kpa kpaa",
    Unit("MPa", "P", 1e6): "mpa mpaa",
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
    Unit("kg/m3", "density"): "kg/m3 kgm-3 kg·m-3 kg⋅m-3 g/l g/dm3",
    Unit("g/cm3", "density", 1e3): "g/cm3 gcm-3 g·cm-3 g⋅cm-3 g/ml g/cc kg/l kg/dm3",
    MOLE_FRACTION: "mole mol mol/mol molefraction molfraction molefrac molfrac fraction 1 -",
    Unit("mol%", "x", 1e-2): "% mol% mole% percent molepercent",
    Unit("ppm", "x", 1e-6): "ppm",
    MASS_FRACTION: "mass wt weight massfraction weightfraction kg/kg g/g w/w",
    Unit("mass%", "x", 1e-2, by_mass=True): "mass% wt% weight% %w/w %wt masspercent",
}
_UNITS = {spelling: unit for unit, text in _SPELLINGS.items() for spelling in text.split()}
_QUANTITIES = {
    **dict.fromkeys(["t", "temperature"], "T"),
    **dict.fromkeys(["p", "pressure"], "P"),
    **dict.fromkeys(["x", "x1"], "x"),
    **dict.fromkeys(["y", "y1"], "y"),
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
    return _UNITS.get(re.sub(r"[\s._^()\[\]]", "", plain(text)).lower())


def unit_names(quantity: str) -> list[str]:
    """The units that "T", "P" or "x" may have."""
    return [unit.name for unit in _SPELLINGS if unit.quantity == quantity]


def parse_units(units: str | Mapping[str, str] | None) -> dict[str, Unit]:
    """The units of "T", "P", "x" and "y", from a mapping or from text like "T=K,P=bar"."""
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
        kind = "x" if quantity == "y" else quantity
        unit = find_unit(spelling)
        if unit is None or unit.quantity != kind:
            choices = suggest(spelling.strip(), unit_names(kind))
            raise InputError(f"{spelling.strip()!r} is not a unit of {quantity}. {choices}")
        if parsed.setdefault(quantity, unit) != unit:
            raise InputError(f"The units name {quantity} twice.")
    if "x" in parsed:
        parsed.setdefault("y", parsed["x"])
    return parsed
