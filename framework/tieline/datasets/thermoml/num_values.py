"""The numbers in a block's <NumValues> rows, with their uncertainties."""

import math
from statistics import NormalDist
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from tieline.compounds.vapour_pressure import ATMOSPHERE
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.kinds import kind_named
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER
from tieline.datasets.thermoml.data_block import Quantity
from tieline.datasets.thermoml.interpreting import Series, Slot
from tieline.datasets.thermoml.syntax import number_of, text_of
from tieline.datasets.thermoml.vocabulary import MEASURES, PROPERTIES
from tieline.datasets.units import tidy

_LARGEST = 1e100  # a number that can still be converted and squared
_USUAL_COVERAGE = 2.0  # the archive's convention for 95%


class Number(NamedTuple):
    """A value in SI units, its standard uncertainty or NaN, and its name in the schema."""

    value: float
    uncertainty: float
    name: str


@attrs.define(eq=False)
class Point:
    """What is known of one point so far. `fixed` holds the slots of what was set, not measured."""

    place: str
    numbers: dict[Slot, Number]
    fixed: frozenset[Slot]


def points_of(series: Series, findings: Findings) -> list[Point]:
    """A point for each row that has a value."""
    block, constant = series.block, {}
    if series.standard_pressure:
        constant[Slot("P")] = Number(ATMOSPHERE, math.nan, "Pressure, kPa")
    variables = {}
    for quantity, slot in series.conditions.items():
        if quantity.element.tag == "Variable":
            variables[text_of(quantity.element, "nVarNumber")] = quantity
        else:
            element = quantity.element
            constant[slot] = _number(quantity, element, "nConstraintValue", block.place, findings)
    properties = {text_of(q.element, "nPropNumber"): q for q in series.properties}
    has_value = bool(kind_named(series.kind).symbol)
    points = []
    for count, row in enumerate(block.element.findall("NumValues"), start=1):
        place, numbers = f"{block.place}, point {count}", dict(constant)
        for element in row.findall("VariableValue"):
            if variable := variables.get(text_of(element, "nVarNumber")):
                number = _number(variable, element, "nVarValue", place, findings)
                numbers[series.conditions[variable]] = number
        fixed = frozenset(numbers)
        for element in row.findall("PropertyValue"):
            measured = properties.get(text_of(element, "nPropNumber"))
            if measured and element.find("PropLimit") is not None:
                findings.leave_out(place, f"its {measured.name!r} is only a limit")
            elif measured:
                number = _number(measured, element, "nPropValue", place, findings)
                numbers.setdefault(series.properties[measured], number)
        if len(numbers) == len(fixed) or (has_value and Slot("value") not in numbers):
            if row.find("PropertyValue") is None:
                findings.leave_out(place, "it gives no value")
        elif Slot("P") in numbers and numbers[Slot("P")].value == 0:
            findings.leave_out(place, "its pressure is zero")
        else:
            points.append(Point(place, numbers, fixed))
    return points


def _number(
    quantity: Quantity, element: Element, tag: str, place: str, findings: Findings
) -> Number:
    name, text = quantity.name, text_of(element, tag)
    if not PLAIN_NUMBER.fullmatch(text):
        raise findings.error(f"{quoted(text)} is not a number.", f"{place}, {name!r}")
    if not _is_in_range(name, float(text)):
        raise findings.error(f"{quoted(text)} is out of range.", f"{place}, {name!r}")
    value, uncertainty = float(text), _uncertainty(element, quantity.element, findings)
    scale = PROPERTIES[name].scale if name in PROPERTIES else 1
    if scale != 1:
        value, uncertainty = tidy(value * scale), tidy(uncertainty * scale)
    return Number(value, uncertainty, name)


def _is_in_range(name: str, value: float) -> bool:
    if not abs(value) < _LARGEST:
        return False
    if name in MEASURES:
        measure = MEASURES[name]
        is_share = measure.own == measure.per and measure.group != "cosolvent"
        return value >= 0 and (value <= 1 or not is_share)
    meaning = PROPERTIES[name]
    if meaning.kind.startswith("excess"):
        return True
    return value > 0 or (value == 0 and (meaning.symbol in ("P", "partial") or "activity" in name))


def _uncertainty(value: Element, definition: Element, findings: Findings) -> float:
    """The authors' own uncertainty, or else the combined one, as one standard deviation."""
    statements = [child for child in value if child.tag.endswith("Uncertainty")]
    for combined in ("", "Comb"):
        for stated in statements:
            for form in ("Std", "Expand"):
                size = number_of(stated, f"n{combined}{form}UncertValue")
                size = size or _asymmetric(stated.find(f"Asym{combined}{form}Uncert"), findings)
                if 0 < size < _LARGEST:
                    return size / (1 if form == "Std" else _coverage(stated, definition, combined))
    return math.nan


def _asymmetric(stated: Element | None, findings: Findings) -> float:
    if stated is None:
        return 0.0
    findings.notes.append("Of an asymmetric uncertainty, the mean of both sides was taken.")
    return (abs(number_of(stated, "nPositiveValue")) + abs(number_of(stated, "nNegativeValue"))) / 2


def _coverage(stated: Element, definition: Element, combined: str) -> float:
    assessment = f"n{combined}UncertAssessNum"
    # A constraint's uncertainty is its own definition.
    for method in definition.findall(stated.tag):
        if method is stated or text_of(method, assessment) == text_of(stated, assessment):
            level = number_of(method, f"n{combined}UncertLevOfConfid")
            if (factor := number_of(method, f"n{combined}CoverageFactor")) > 0:
                return factor
            if 0 < level < 100 and level != 95:
                return NormalDist().inv_cdf(0.5 + level / 200)
    return _USUAL_COVERAGE
