"""Compounds and their constants, from the databases of `chemicals`."""

import functools
import re

from tieline.compounds import identifiers, naming
from tieline.compounds.constant import Constant
from tieline.compounds.names import refrigerants
from tieline.compounds.reconciling import reconciled

DATABASE_CONSTANTS = ("Tc", "Pc", "omega", "M", "Tb", "v_liquid", "r", "q")
"""Constants that belong to the compound rather than to a model."""

_CHEMSEP = {"r": ("UniquacR", 1.0), "q": ("UniquacQ", 1.0), "v_liquid": ("WilsonVolume", 1e-3)}


def identify(name: str) -> str:
    """The CAS number of a compound. An `InputError` if the name fits none, or several."""
    entry = naming.find(name)
    if entry is None:
        raise naming.unknown(name)
    return entry.cas


@functools.cache
def look_up(cas: str, name: str) -> Constant | None:
    """One constant of a compound in SI units, or None where no database has it."""
    if name == "M":
        entry = naming.find(cas)
        return Constant(entry.M, f"formula {entry.formula}") if entry else None
    if name in _CHEMSEP:
        return _from_chemsep(cas, name) or (_liquid_volume(cas) if name == "v_liquid" else None)
    if name not in DATABASE_CONSTANTS:
        return None
    return (refrigerants.own_constants(cas) or reconciled(cas)).get(name)


@functools.cache
def _chemsep_compounds() -> list[str]:
    files = sorted((identifiers.library_folder() / "Misc").glob("ChemSep*.xml"))
    return files[-1].read_text(encoding="latin-1").split("<compound>") if files else []


def _from_chemsep(cas: str, name: str) -> Constant | None:
    tag, scale = _CHEMSEP[name]
    record = next((text for text in _chemsep_compounds() if f'value="{cas}"' in text), "")
    match = re.search(rf'<{tag} [^>]*value="([^"]+)"', record)
    return Constant(float(match[1]) * scale, "chemicals (ChemSep)") if match else None


def _liquid_volume(cas: str) -> Constant | None:
    """The saturated liquid's volume at 298.15 K, or at 0.7 Tc if that is lower."""
    from chemicals.volume import Yamada_Gunn

    found = [look_up(cas, name) for name in ("Tc", "Pc", "omega")]
    if None in found:
        return None
    Tc, Pc, omega = (float(constant.value) for constant in found if constant)
    T = min(298.15, 0.7 * Tc)
    return Constant(float(Yamada_Gunn(T, Tc, Pc, omega)), f"Yamada-Gunn at {T:.2f} K", True)
