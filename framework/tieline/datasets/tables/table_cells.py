"""The cells under one header, as checked numbers in SI units."""

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.datasets.findings import ColumnUse, Findings, quoted
from tieline.datasets.grouping import Floats
from tieline.datasets.kinds import KINDS
from tieline.datasets.request import Request
from tieline.datasets.tables.layout.columns import Column
from tieline.datasets.tables.layout.scanning import Scan
from tieline.datasets.tables.layout.table import NotUnderstood, Table
from tieline.datasets.tables.words.meaning import FRACTIONS, Meaning
from tieline.datasets.tables.words.numerals import BadCell, decimal_marks, list_items, parse_column
from tieline.datasets.units import (
    MEASURED_IN,
    MOLE_FRACTION,
    SYMBOLS,
    Unit,
    parse_units,
    unit_names,
)

WORDS = {"T": "temperature", "P": "pressure", "partial": "pressure", "x": "composition"}
_POSITIVE = {"volume", *(name for name, kind in KINDS.items() if kind.positive)}
# The `units` option has one unit for all liquid fractions, and one for all pressures.
_UNIT_OF = {"x_second": "x", "z": "x", "partial": "P"}


@attrs.frozen
class Measured:
    """A column in SI units, the uncertainties that its cells state, and its unit."""

    values: Floats
    spreads: Floats
    unit: Unit


class TableCells:
    """The columns of one table, each parsed when first needed. `used` are those that were read."""

    def __init__(self, scan: Scan, table: Table, request: Request, findings: Findings) -> None:
        self.grid, self.prose, self.table = scan.grid, scan.prose, table
        self.request, self.findings = request, findings
        self.used: set[int] = set()
        self._rows = [self.grid.rows[index] for index in table.rows]
        self.width = max(len(table.titles), *map(len, self._rows))
        self._texts: dict[int, list[str]] = {}
        self._parsed: dict[Column, Measured] = {}
        numeric = (self.at(column.position) for column in table.columns if column.is_number)
        self._marks = set[str]().union(*map(decimal_marks, numeric))
        try:
            self._stated_units = parse_units(table.metadata.get("units"))
        except InputError:  # prose, like "units: SI"
            self._stated_units = {}

    def at(self, position: int) -> list[str]:
        """The cells at a position of each row."""
        if position not in self._texts:
            self._texts[position] = [r[position] if position < len(r) else "" for r in self._rows]
        return self._texts[position]

    def parts(self, column: Column) -> list[Column]:
        """A column of lists like "[0.07, 0.93]" as one for each component; any other as it is."""
        first = next((cell for cell in self.at(column.position) if cell[:1] in "[({" and cell), "")
        return [
            attrs.evolve(column, meaning=attrs.evolve(column.meaning, number=None), part=part)
            for part in range(len(list_items(first)))
        ] or [column]

    def error(self, row: int, column: Column, message: str) -> InputError:
        """The error for one cell."""
        place = self.grid.place(self.table.rows[row], column.position)
        return self.findings.error(message, f"{place} ({quoted(column.title)})")

    def unit(self, quantity: str, stated: Unit | None) -> Unit | None:
        """The unit that the file states, or else the caller's."""
        quantity = _UNIT_OF.get(quantity, quantity)
        stated, given = stated or self._stated_units.get(quantity), self.request.units.get(quantity)
        if (
            stated
            and given
            and quantity in "xy"
            and given == attrs.evolve(stated, name=given.name, by_mass=True)
        ):
            return given  # a bare % says nothing of the basis
        if stated and given and (stated.factor, stated.offset) != (given.factor, given.offset):
            symbol = SYMBOLS[quantity]
            self.findings.warnings.append(
                f"The file gives {symbol} in {stated.name}, so {symbol}={given.name} was not "
                f"used. To overrule a header, use --columns {symbol}/{given.name}=NUMBER."
            )
        unit = stated or given
        if unit and unit.quantity == "P" and unit.offset:
            self.findings.warnings.append(f"{unit.name} is a gauge pressure; 101325 Pa were added.")
        return unit

    def lacks_unit(self, quantity: str, text: str, place: str, unknown: str = "") -> Exception:
        """The error for a value whose unit nobody gave. A property only costs its own table."""
        names = unit_names(MEASURED_IN[quantity])
        if unknown:
            cause = f"{quoted(unknown)} is no known unit. {suggest(unknown, names)}"
        else:
            words = WORDS.get(quantity, quantity.replace("_", " "))
            cause = f"the {words} {quoted(text)} has no unit, and none is guessed."
        example = "T=K,P=bar" if quantity in WORDS else f"{SYMBOLS[quantity]}={names[0]}"
        message = f"{cause} Give it with --units, as in --units {example} (in Python, units=)."
        return self.findings.error(message, place) if quantity in WORDS else NotUnderstood(message)

    def measured(self, column: Column, default: Unit | None = None) -> Measured:
        """A column in SI units. An uncertainty without a unit has `default`."""
        if column not in self._parsed:
            self._parsed[column] = self._parse(column, default)
        return self._parsed[column]

    def _parse(self, column: Column, default: Unit | None) -> Measured:
        meaning, cells = column.meaning, self.at(column.position)
        if column.part is not None:
            cells = [(list_items(cell)[column.part :] or [cell])[0] for cell in cells]
        try:
            marks = self._marks if column.part is None else {"."}
            numbers = parse_column(cells, marks, self.prose.footnotes)
        except BadCell as bad:
            formula = cells[bad.index].startswith("=") and not self.grid.separator
            hint = " Open and save the workbook, so that its formulas get values." * formula
            raise self.error(bad.index, column, f"{bad}{hint}") from None
        if numbers.thousands:
            self.findings.notes.append(
                f"In {quoted(column.title)}, {numbers.thousands!r} separates thousands."
            )
        is_uncertainty = meaning.quantity.startswith("u_")
        quantity = meaning.quantity.removeprefix("u_")
        unit = uncertainty_unit(meaning, default) if is_uncertainty else self._unit_of(column)
        if unit is None and len(numbers.units) == np.isfinite(numbers.values).sum():
            unit = next(iter(numbers.units.values()), Unit("", MEASURED_IN[quantity]))
        if unit is None:
            place = f"{self.table.place}, column {column.position + 1}"
            raise self.lacks_unit(quantity, column.title, place, meaning.unknown_unit)
        values, spreads = unit.to_si(numbers.values).copy(), numbers.spreads * unit.factor
        for index, own in numbers.units.items():
            other_basis = own.by_mass != unit.by_mass and quantity not in FRACTIONS
            if (
                own.quantity != MEASURED_IN.get(quantity) and own.quantity != unit.quantity
            ) or other_basis:
                raise self.error(index, column, f"{quoted(cells[index])} is not a number.")
            own = attrs.evolve(own, offset=0.0) if is_uncertainty else own
            values[index] = own.to_si(float(numbers.values[index]))
            spreads[index] = numbers.spreads[index] * own.factor
        self._check_range(column, values, unit)
        return Measured(values, spreads, unit)

    def _unit_of(self, column: Column) -> Unit | None:
        meaning = column.meaning
        unit = self.unit(meaning.quantity, meaning.unit)
        if unit is None and meaning.quantity in FRACTIONS:
            unit = MOLE_FRACTION
            if basis := self.table.metadata.get("basis"):
                self.findings.warnings.append(
                    f"The text speaks of {quoted(basis)}, but {quoted(column.title)} was read as a "
                    "mole fraction. If it is not one, use --units x=mass, x=mass% or x=mol%."
                )
        return unit and unit.scaled(meaning.scale)

    def _check_range(self, column: Column, values: Floats, unit: Unit) -> None:
        quantity = column.meaning.quantity
        wrong, rule = np.isinf(values), "it is too large."
        if quantity in FRACTIONS:
            wrong = (values < 0) | (values > 1)
            rule = f"a fraction lies between 0 and {1 / unit.factor:g}."
            if unit.factor == 1 and wrong.any() and 1 < values[wrong][0] <= 100:
                symbol = _UNIT_OF.get(quantity, quantity)
                rule += f" If the column is in percent, say so with --units {symbol}=%."
            if self.grid.hides_formats and unit.factor == 0.01 and not (values > 0.01).any():
                self.findings.warnings.append(
                    f"{quoted(column.title)} stays below 1%. If its cells are formatted as "
                    "percentages, save the workbook as .xlsx, in which that is seen."
                )
        elif wrong.any():
            pass
        elif quantity in _POSITIVE and not column.meaning.logarithm:
            wrong, rule = values <= 0, f"a {quantity.replace('_', ' ')} is positive."
        elif quantity == "T":
            wrong, rule = values <= 0, f"in {unit.name} it is not above absolute zero."
        elif not column.meaning.is_property:
            wrong, rule = values < 0, f"{WORDS.get(quantity, 'an uncertainty')} is never negative."
        if wrong.any():
            index = int(wrong.argmax())
            cell = quoted(self.at(column.position)[index])
            raise self.error(index, column, f"{cell} is out of range: {rule}")

    def record(self, position: int, meaning: str, unit: str = "") -> None:
        """Note how a column was read."""
        self.used.add(position)
        title = self.title(position)
        self.findings.columns.append(
            ColumnUse(self.grid.column_place(position), title, meaning, unit)
        )

    def title(self, position: int) -> str:
        """A column's header, or else what the `columns` option calls it."""
        named = (column.title for column in self.table.columns if column.position == position)
        return next(named, "".join(self.table.titles[position : position + 1]))


def uncertainty_unit(meaning: Meaning, default: Unit | None) -> Unit | None:
    """The unit that turns a stated uncertainty into a standard one; `default` is the quantity's."""
    unit = Unit("relative", "x") if meaning.relative else meaning.unit or default
    if unit is None:
        return None
    unit = attrs.evolve(unit, offset=0.0).scaled(meaning.scale)
    if meaning.expanded:
        return attrs.evolve(unit, name=f"{unit.name}, expanded with k = 2", factor=unit.factor / 2)
    return unit
