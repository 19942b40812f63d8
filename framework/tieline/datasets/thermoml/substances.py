"""The compounds that a ThermoML file lists, and every way in which it refers to them."""

import math
import re
from collections import Counter
from xml.etree.ElementTree import Element

from tieline.compounds import identifiers, naming
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.compounds.identifiers import Entry
from tieline.compounds.names import materials
from tieline.datasets.findings import Findings
from tieline.datasets.thermoml.syntax import number_of, text_of

_REFERENCES = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
_NAMES = ("sCommonName", "sIUPACName", "sCASName")
_OTHER_AVERAGES = {
    "nPeakAvgMolMass": "peak",
    "nViscosityAvgMolMass": "viscosity-average",
    "nMassAvgMolMass": "mass-average",
    "nZAvgMolMass": "z-average",
}
# An ion's charge in an InChI, a cation's name, or the likes of [bmim][BF4].
_SALT = re.compile(r"/[qp][+;]|(?:[oi]nium|olium|sodium|potassium|lithium|calcium) \S|^\[.+\]\[")


class Substances:
    """A file's compounds. Each is known by its place in the file's list."""

    def __init__(self, root: Element, findings: Findings) -> None:
        self._findings = findings
        self._elements = root.findall("Compound")
        self._components: dict[int, Component] = {}
        self._places: dict[tuple[str, str], list[int]] = {}
        for place, element in enumerate(self._elements):
            for reference in _references(element):
                self._places.setdefault(reference, []).append(place)
        self._name_counts = Counter(_names(e)[0] for e in self._elements if _names(e))

    def referred_to(self, element: Element, place: str) -> int | None:
        """The compound that an element refers to, or None if it refers to none."""
        references = _references(element)
        if not references:
            return None
        fitting = set.intersection(
            *[set(self._places[key]) for key in references if key in self._places] or [set()]
        )
        if len(fitting) != 1:
            fault = "is listed twice" if fitting else "is not listed"
            raise self._findings.error(f"it refers to a compound that {fault}.", place)
        return fitting.pop()

    def name(self, index: int) -> str:
        """What to call a compound in a message."""
        names = _names(self._elements[index])
        return names[0] if names else self.component(index).name

    def is_involatile(self, index: int) -> bool:
        """Whether a compound is a polymer or a salt, such as an ionic liquid."""
        element = self._elements[index]
        described = [*_names(element), text_of(element, "sStandardInChI")]
        return _is_polymer(element) or any(map(_SALT.search, described))

    def component(self, index: int) -> Component:
        """The compound as a database knows it, or else with the molar mass that the file gives."""
        if index not in self._components:
            self._components[index] = self._identified(index)
        return self._components[index]

    def _identified(self, index: int) -> Component:
        element = self._elements[index]
        names, formula = _names(element), text_of(element, "sFormulaMolec")
        name = (names or [formula or f"compound {index + 1}"])[0]
        if self._name_counts[name] > 1:  # two grades of a polymer, say
            name = f"{name} [compound {index + 1}]"
        if _is_polymer(element):  # its formula and structure are those of the repeat unit
            return _own_component(name, "polymer", self._polymer_mass(element, name))
        M = _formula_mass(formula)
        mass = Constant(M, "ThermoML formula") if M else None
        if element.find("MulticomponentSubstance") is not None:
            return _own_component(name, "mixture", mass)
        entry = _entry(element, M)
        if entry is None:
            return _own_component(name, formula or text_of(element, "sStandardInChIKey"), mass)
        name = name if names else entry.name
        by_name = naming.find_quietly(name)
        settled = by_name is not None and by_name.cas == entry.cas
        if settled and naming.doubt(name):  # the doubt stands unless more than the name was given
            settled = _entry(element, M, by_name=False) is None
        return Component(name, known_cas=None if settled else entry.cas)

    def _polymer_mass(self, element: Element, name: str) -> Constant | None:
        """The number-average molar mass, which is the one that counts moles."""
        if grams := number_of(element, "polymer/nNumberAvgMolMass"):
            return Constant(grams / 1e3, "ThermoML, number average")
        grams = number_of(element, "polymer/nMassAvgMolMass")
        if grams and (dispersity := number_of(element, "polymer/nMolarMassDispersity")):
            return Constant(grams / dispersity / 1e3, "ThermoML, mass average over dispersity")
        for tag, average in _OTHER_AVERAGES.items():
            if grams := number_of(element, f"polymer/{tag}"):
                self._findings.warnings.append(
                    f"{name} has no number-average molar mass, so its {average} molar mass of "
                    f"{grams:g} g/mol stands in."
                )
                return Constant(grams / 1e3, f"ThermoML, {average}", estimate=True)
        return None


def _references(element: Element) -> list[tuple[str, str]]:
    found = ((path, text_of(element, path).replace("-", "")) for path in _REFERENCES)
    return [(path, text.lstrip("0")) for path, text in found if text]


def _names(compound: Element) -> list[str]:
    names = (" ".join((e.text or "").split()) for tag in _NAMES for e in compound.findall(tag))
    return list(filter(None, names))


def _is_polymer(compound: Element) -> bool:
    return compound.find("polymer") is not None or any(
        materials.is_polymer(name) for name in _names(compound)[:1]
    )


def _formula_mass(formula: str) -> float:
    from chemicals.elements import molecular_weight, nested_formula_parser

    try:
        return float(molecular_weight(nested_formula_parser(formula))) / 1e3
    except (ValueError, KeyError, IndexError):
        return 0.0


def _own_component(name: str, distinction: str, M: Constant | None) -> Component:
    """A component that no database has, under a name that none of them gives to another."""
    misleading = distinction and naming.find_quietly(name)
    component = Component(f"{name} [{distinction}]" if misleading else name)
    return component.with_values(M=M) if M else component


def _entry(compound: Element, M: float, *, by_name: bool = True) -> Entry | None:
    """The first compound that one of the identifiers finds and that none of them contradicts."""
    number = text_of(compound, "RegNum/nCASRNum").replace("-", "").lstrip("0")
    key = text_of(compound, "sStandardInChIKey").removeprefix("InChIKey=")
    inchi = text_of(compound, "sStandardInChI").partition("/")[2]
    spellings = [
        number and f"{number[:-3]}-{number[-3:-1]}-{number[-1:]}",
        key and f"InChIKey={key}",
        inchi and f"InChI=1S/{inchi}",
        *(f"smiles={(smiles.text or '').strip()}" for smiles in compound.findall("sSmiles")),
    ]

    def fits(entry: Entry | None) -> bool:
        return entry is not None and (
            (not M or math.isclose(entry.M, M, rel_tol=2e-4))
            and (not key or not entry.inchi_key or entry.inchi_key[:14] == key[:14])
        )

    found = next(filter(fits, map(naming.find_quietly, filter(None, spellings))), None)
    if found is None and (pubchem := text_of(compound, "nPubChemID")):
        found = next(filter(fits, [identifiers.with_pubchem_number(pubchem)]), None)
    names = (_names(compound) or [text_of(compound, "sFormulaMolec")]) if by_name else []
    return found or next(filter(fits, map(naming.find_quietly, filter(None, names))), None)
