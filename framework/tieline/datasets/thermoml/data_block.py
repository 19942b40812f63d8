"""The points in one <PureOrMixtureData> block of a ThermoML file."""

import math
from statistics import NormalDist
from xml.etree.ElementTree import Element

import attrs

from tieline.compounds.component import Component
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.mass_fractions import molar_masses
from tieline.datasets.tables.numerals import PLAIN_NUMBER
from tieline.datasets.units import tidy

_CONDITIONS = {
    "Temperature, K": "T",
    "Boiling temperature at pressure P, K": "T",
    "Pressure, kPa": "P",
    "Vapor or sublimation pressure, kPa": "P",
    "Phase boundary pressure, kPa": "P",
}
_COMPOSITIONS = (
    "Mole fraction",
    "Mass fraction",
    "Molality, mol/kg",
    "Amount ratio of solute to solvent",
    "Mass ratio of solute to solvent",
    "Ratio of amount of solute to mass of solution, mol/kg",
)
_PHASES = {"Liquid": "x1", "Gas": "y1", "Fluid (supercritical or subcritical phases)": "y1"}


class Unusable(Exception):
    """A block is not binary vapour-liquid equilibrium; or with `is_point`, not in a usable form."""

    def __init__(self, reason: str, *, is_point: bool = False) -> None:
        super().__init__(reason)
        self.is_point = is_point


@attrs.define
class Point:
    """What is known of one point so far. `fixed` names the quantities that were set."""

    place: str
    fixed: tuple[str, ...]
    values: dict[str, float]
    uncertainties: dict[str, float]

    @property
    def is_complete(self) -> bool:
        """Whether it has T, P and a composition."""
        return {"T", "P"} < self.values.keys()

    def key(self, quantities: tuple[str, ...]) -> tuple[float, ...]:
        """The values by which the same point is found in another block."""
        return tuple(float(f"{self.values[quantity]:.10g}") for quantity in quantities)


@attrs.frozen
class _Quantity:
    """A property, variable or constraint. A composition is that of component `owner`."""

    symbol: str
    name: str
    definition: Element
    owner: int = 0
    masses: tuple[float, ...] = ()

    def to_si(self, value: float) -> float:
        if self.symbol in ("T", "P"):
            return value if self.symbol == "T" else tidy(value * 1e3)
        if self.name == "Mole fraction":
            own, other = value, 1 - value
        elif self.name == "Amount ratio of solute to solvent":
            own, other = value, 1.0
        else:
            M, M_other = self.masses[self.owner], self.masses[1 - self.owner]
            own, other = {
                "Mass fraction": (value / M, (1 - value) / M_other),
                "Molality, mol/kg": (value, 1 / M_other),
                "Mass ratio of solute to solvent": (value / M, 1 / M_other),
            }.get(self.name, (value, (1 - value * M) / M_other))
        if min(own, other) < 0:
            return math.nan
        fraction = value if self.name == "Mole fraction" else own / (own + other)
        return round(1 - fraction, 15) if self.owner else fraction

    def uncertainty_to_si(self, value: float, uncertainty: float) -> float:
        if self.symbol in ("T", "P") or self.name == "Mole fraction":
            return tidy(uncertainty * 1e3) if self.symbol == "P" else uncertainty
        step = -1e-6 * value or 1e-9
        return abs((self.to_si(value + step) - self.to_si(value)) / step) * uncertainty


def text_of(element: Element, path: str) -> str:
    """The text at a path, or ""."""
    return " ".join((element.findtext(path) or "").split())


def compound_key(element: Element) -> str:
    """What identifies the compound that an element describes or refers to."""
    for path in ("RegNum/nOrgNum", "RegNum/nCASRNum", "nCompIndex"):
        if found := text_of(element, path):
            return found
    return ""


def read_block(
    block: Element, pair: dict[str, Component], place: str, findings: Findings
) -> list[Point]:
    """The block's points, with x1 and y1 of the first of `pair`, or else `Unusable`."""
    names = [text_of(element, ".//ePropName") for element in block.findall("Property")]
    if not any(name in _CONDITIONS or name in _COMPOSITIONS for name in names):
        raise Unusable(f"it reports {'; '.join(map(repr, names))}, not T, P or a composition")
    phases = [text_of(element, "ePhase") for element in block.findall("PhaseID")]
    if sorted(_PHASES.get(phase, "") for phase in phases) != ["x1", "y1"]:
        raise Unusable(f"its phases are {' + '.join(phases)}, not one liquid and a vapour")
    properties = {
        text_of(element, "nPropNumber"): _quantity(element, name, pair, findings)
        for element, name in zip(block.findall("Property"), names, strict=True)
        if name in _CONDITIONS or name in _COMPOSITIONS
    }
    variables, constraints = {}, []
    for element in (*block.findall("Variable"), *block.findall("Constraint")):
        name = text_of(element, f"{element.tag}ID/{element.tag}Type/*")
        if name.startswith("Solvent: "):
            continue  # a binary mixture's solvent is pure
        quantity = _quantity(element, name, pair, findings)
        if element.tag == "Variable":
            variables[text_of(element, "nVarNumber")] = quantity
        else:
            constraints.append(quantity)
    points = []
    for number, row in enumerate(block.findall("NumValues"), start=1):
        point = Point(f"{place}, point {number}", (), {}, {})
        for quantity in constraints:
            _add(point, quantity, quantity.definition, "nConstraintValue", findings)
        for element in row.findall("VariableValue"):
            if variable := variables.get(text_of(element, "nVarNumber")):
                _add(point, variable, element, "nVarValue", findings)
        point.fixed = tuple(sorted(point.values))
        for element in row.findall("PropertyValue"):
            measured = properties.get(text_of(element, "nPropNumber"))
            if measured and element.find("PropLimit") is None:
                _add(point, measured, element, "nPropValue", findings)
        if len(point.values) == len(point.fixed):
            findings.leave_out(point.place, "it gives a limit, or no value")
        elif point.values.get("P") == 0:
            findings.leave_out(point.place, "its pressure is zero")
        else:
            points.append(point)
    return points


def _quantity(
    element: Element, name: str, pair: dict[str, Component], findings: Findings
) -> _Quantity:
    presentation = text_of(element, "ePresentation")
    if presentation and not presentation.startswith("Direct value"):
        raise Unusable(f"it gives {name!r} as {presentation!r}", is_point=True)
    if name in _CONDITIONS:
        return _Quantity(_CONDITIONS[name], name, element)
    if name not in _COMPOSITIONS:
        partial = name.startswith("Partial pressure")
        reason = "it gives a partial pressure, not the total pressure"
        raise Unusable(
            reason if partial else f"it gives {name!r}, which has no conversion", is_point=True
        )
    phase = next(filter(None, (text_of(element, f".//e{kind}Phase") for kind in _ROLES)), "")
    identifier = next((child for child in element if child.tag in _IDENTIFIERS), element)
    owner = compound_key(identifier)
    if phase not in _PHASES or owner not in pair:
        raise Unusable(f"it does not say whose {name!r} it gives, in which phase", is_point=True)
    molar = name in ("Mole fraction", "Amount ratio of solute to solvent")
    masses = () if molar else tuple(molar_masses(tuple(pair.values()), findings))
    if name != "Mole fraction":
        findings.notes.append(f"{name!r} was converted to mole fraction.")
    return _Quantity(_PHASES[phase], name, element, list(pair).index(owner), masses)


_ROLES = ("Prop", "Var", "Constraint")
_IDENTIFIERS = ("Property-MethodID", "VariableID", "ConstraintID")


def _add(point: Point, quantity: _Quantity, element: Element, tag: str, findings: Findings) -> None:
    text, place = text_of(element, tag), f"{point.place}, {quantity.name!r}"
    if not PLAIN_NUMBER.fullmatch(text):
        raise findings.error(f"{quoted(text)} is not a number.", place)
    value = quantity.to_si(float(text))
    if not 0 <= value < math.inf or (value == 0 and quantity.symbol == "T"):
        raise findings.error(f"{quoted(text)} is out of range.", place)
    point.values.setdefault(quantity.symbol, value)
    uncertainty = _standard_uncertainty(element, quantity.definition)
    if 0 < uncertainty < math.inf:  # the archive writes zero where the authors gave none
        point.uncertainties[quantity.symbol] = quantity.uncertainty_to_si(float(text), uncertainty)


def _standard_uncertainty(value: Element, definition: Element) -> float:
    """The authors' own uncertainty, or else the combined one, as one standard deviation."""
    for prefix in ("n", "nComb"):
        for stated in (child for child in value if child.tag.endswith("Uncertainty")):
            if standard := _number(stated, f"{prefix}StdUncertValue"):
                return standard
            if expanded := _number(stated, f"{prefix}ExpandUncertValue"):
                return expanded / _coverage_factor(stated, definition, prefix)
    return math.nan


def _coverage_factor(stated: Element, definition: Element, prefix: str) -> float:
    assessment = text_of(stated, f"{prefix}UncertAssessNum")
    for method in definition.findall(stated.tag):
        if text_of(method, f"{prefix}UncertAssessNum") == assessment:
            level = _number(method, f"{prefix}UncertLevOfConfid")
            if factor := _number(method, f"{prefix}CoverageFactor"):
                return factor
            if 0 < level < 100 and level != 95:
                return NormalDist().inv_cdf(0.5 + level / 200)
    return 2.0  # the archive's convention for 95%


def _number(element: Element, tag: str) -> float:
    text = text_of(element, tag)
    return float(text) if PLAIN_NUMBER.fullmatch(text) else 0.0
