"""The cells under one header, as checked numbers in SI units."""

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.datasets.findings import ColumnUse, Findings, quoted
from tieline.datasets.grouping import Floats
from tieline.datasets.request import Request
from tieline.datasets.tables.columns import Column
from tieline.datasets.tables.grid import Grid
from tieline.datasets.tables.headers import Header
from tieline.datasets.tables.locating import Layout, Section
from tieline.datasets.tables.numerals import BadCell, decimal_marks, parse_column
from tieline.datasets.units import MOLE_FRACTION, Unit, parse_units, unit_names

WORDS = {"T": "temperature", "P": "pressure", "x": "liquid composition", "y": "vapour composition"}


@attrs.frozen
class Measured:
    """A column in SI units, the uncertainties that its cells state, and its unit."""

    values: Floats
    spreads: Floats
    unit: Unit


class SectionCells:
    """The columns of one section, each parsed when first needed."""

    def __init__(
        self, grid: Grid, section: Section, layout: Layout, request: Request, findings: Findings
    ) -> None:
        self.grid, self.section, self.layout = grid, section, layout
        self.request, self.findings = request, findings
        rows = [grid.rows[index] for index in section.rows]
        self.texts = {
            column.position: [
                row[column.position] if column.position < len(row) else "" for row in rows
            ]
            for column in section.columns
        }
        numeric = (self.texts[column.position] for column in section.columns if column.is_number)
        self._marks = set[str]().union(*map(decimal_marks, numeric))
        self._parsed: dict[int, Measured] = {}
        try:
            self._stated_units = parse_units(layout.metadata.get("units"))
        except InputError:  # prose, like "units: SI"
            self._stated_units = {}

    def error(self, row: int, column: Column, message: str) -> InputError:
        """The error for one cell."""
        place = self.grid.place(self.section.rows[row], column.position)
        return self.findings.error(message, f"{place} ({quoted(column.title)})")

    def unit(self, quantity: str, stated: Unit | None) -> Unit | None:
        """The unit that the file states, or else the caller's."""
        stated, given = stated or self._stated_units.get(quantity), self.request.units.get(quantity)
        if stated and given and (stated.factor, stated.offset) != (given.factor, given.offset):
            self.findings.warnings.append(
                f"The file gives {quantity} in {stated.name}, so {quantity}={given.name} was not "
                f"used. To overrule a header, use --columns {quantity}/{given.name}=NUMBER."
            )
        elif stated and given and given.by_mass:
            return given  # a bare % says nothing of the basis
        unit = stated or given
        if unit and unit.quantity == "P" and unit.offset:
            self.findings.warnings.append(f"{unit.name} is a gauge pressure; 101325 Pa were added.")
        return unit

    def lacks_unit(self, quantity: str, text: str, place: str, unknown: str = "") -> InputError:
        """The error for a temperature or a pressure whose unit nobody gave."""
        if unknown:
            cause = f"{quoted(unknown)} is no known unit. {suggest(unknown, unit_names(quantity))}"
        else:
            cause = f"the {WORDS[quantity]} {quoted(text)} has no unit, and none is guessed."
        return self.findings.error(
            f"{cause} Give it with --units, as in --units T=K,P=bar (in Python, units=).", place
        )

    def measured(self, column: Column, default: Unit | None = None) -> Measured:
        """A column in SI units. An uncertainty without a unit has `default`."""
        if column.position not in self._parsed:
            self._parsed[column.position] = self._parse(column, default)
        return self._parsed[column.position]

    def _parse(self, column: Column, default: Unit | None) -> Measured:
        header, cells = column.header, self.texts[column.position]
        quantity = header.quantity.removeprefix("u_")
        try:
            numbers = parse_column(cells, self._marks, self.layout.footnotes)
        except BadCell as bad:
            formula = cells[bad.index].startswith("=") and not self.grid.separator
            hint = " Open and save the workbook, so that its formulas get values." * formula
            raise self.error(bad.index, column, f"{bad}{hint}") from None
        if numbers.thousands:
            self.findings.notes.append(
                f"In {quoted(column.title)}, {numbers.thousands!r} separates thousands."
            )
        if header.quantity.startswith("u_"):
            unit = uncertainty_unit(header, default)
        else:
            unit = self.unit(quantity, header.unit) or (MOLE_FRACTION if quantity in "xy" else None)
            basis = self.layout.metadata.get("basis")
            if basis and unit is MOLE_FRACTION and not (header.unit or self.request.units.get("x")):
                self.findings.warnings.append(
                    f"The text speaks of {quoted(basis)}, but {quoted(column.title)} was read as a "
                    "mole fraction. If it is not one, use --units x=mass, x=mass% or x=mol%."
                )
            if unit is None and len(numbers.units) == np.isfinite(numbers.values).sum():
                unit = next(iter(numbers.units.values()), Unit("", quantity))
            unit = unit and unit.scaled(header.scale)
        if unit is None:
            place = f"{self.section.place}, column {column.position + 1}"
            raise self.lacks_unit(quantity, column.title, place, header.unknown_unit)
        values, spreads = unit.to_si(numbers.values).copy(), numbers.spreads * unit.factor
        for index, own in numbers.units.items():
            if own.quantity != unit.quantity:
                raise self.error(index, column, f"{quoted(cells[index])} is not a number.")
            own = attrs.evolve(own, offset=0.0) if header.quantity.startswith("u_") else own
            values[index] = own.to_si(float(numbers.values[index]))
            spreads[index] = numbers.spreads[index] * own.factor
        self._check_range(column, values, unit)
        return Measured(values, spreads, unit)

    def _check_range(self, column: Column, values: Floats, unit: Unit) -> None:
        quantity = column.header.quantity
        if quantity in ("x", "y"):
            wrong = (values < 0) | (values > 1)
            rule = f"a fraction lies between 0 and {1 / unit.factor:g}."
            if unit.factor == 1 and wrong.any() and 1 < values[wrong][0] <= 100:
                rule += f" If the column is in percent, say so with --units {quantity}=%."
        elif quantity.startswith("density"):
            wrong, rule = values <= 0, "a density is positive."
        elif quantity == "T":
            wrong, rule = values <= 0, f"in {unit.name} it is not above absolute zero."
        else:
            wrong, rule = values < 0, f"{WORDS.get(quantity, 'an uncertainty')} is never negative."
        wrong |= np.isinf(values)
        if wrong.any():
            index = int(wrong.argmax())
            cell = quoted(self.texts[column.position][index])
            raise self.error(index, column, f"{cell} is out of range: {rule}")

    def record(self, column: Column, meaning: str, unit: str = "") -> None:
        """Note how a column was read."""
        place = self.grid.column_place(column.position)
        self.findings.columns.append(ColumnUse(place, column.title, meaning, unit))


def uncertainty_unit(header: Header, default: Unit | None) -> Unit | None:
    """The unit that turns a stated uncertainty into a standard one; `default` is the quantity's."""
    unit = Unit("relative", "x") if header.relative else header.unit or default
    if unit is None:
        return None
    unit = attrs.evolve(unit, offset=0.0).scaled(header.scale)
    if header.expanded:
        return attrs.evolve(unit, name=f"{unit.name}, expanded with k = 2", factor=unit.factor / 2)
    return unit
