"""A block's temperatures, pressures, sources and uncertainties: from cells, or from captions."""

import math
from itertools import pairwise

import attrs
import numpy as np

from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.tables.layout.columns import Block, Column
from tieline.datasets.tables.layout.context import Context
from tieline.datasets.tables.table_cells import WORDS, Measured, TableCells, uncertainty_unit
from tieline.datasets.tables.words.conditions import Certainty, Condition
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.numerals import DITTO
from tieline.datasets.units import MOLE_FRACTION, Unit

_SAME_TEMPERATURE, _SAME_PRESSURE = 0.5, 0.011  # two columns may be rounded differently


@attrs.define
class BlockValues:
    """The values of one block. Each row has a context."""

    cells: TableCells
    block: Block
    contexts: list[Context]
    _conditions: dict[str, Measured | None] = attrs.field(init=False, factory=dict)

    def labels(self, quantity: str) -> list[str]:
        """The cells of a column of text; none if there is no such column."""
        for column in self.block.of(quantity)[:1]:
            self.cells.record(column.position, quantity)
            return self.cells.at(column.position)
        return []

    def sources(self, rows: Indices) -> list[str]:
        """What each row's point is cited from."""
        cells = self.labels("source")
        if cells and _sparse(cells):
            last = ""
            cells = [last := last if cell in DITTO else cell for cell in cells]
        return [(cells and cells[i]) or self.contexts[i].source for i in rows.tolist()]

    def condition(self, quantity: str) -> Measured | None:
        """Each row's T or P with its uncertainty; None if no column or caption gives any."""
        if quantity not in self._conditions:
            columns = self.block.of(quantity)
            known = [column for column in columns if column.meaning.unit] or columns
            if known:
                measured = self._from_columns(quantity, known)
            else:
                values, unit = self._from_captions(quantity, np.arange(len(self.contexts)))
                measured = Measured(
                    values, np.full(len(values), np.nan), unit or Unit("", quantity)
                )
            spreads = self.uncertainty(quantity, measured)
            is_given = bool(known) or measured.unit.name != ""
            self._conditions[quantity] = (
                attrs.evolve(measured, spreads=spreads) if is_given else None
            )
        return self._conditions[quantity]

    def _from_columns(self, quantity: str, known: list[Column]) -> Measured:
        measured = self.cells.measured(known[0])
        values, spreads = measured.values.copy(), measured.spreads.copy()
        for column in known:
            other = self.cells.measured(column)
            self.cells.record(
                column.position, f"{column.meaning.marker} {quantity}".strip(), other.unit.name
            )
            allowed = _SAME_TEMPERATURE if quantity == "T" else _SAME_PRESSURE * values
            if (differ := np.abs(other.values - values) > allowed).any():
                message = (
                    f"this disagrees with {quoted(known[0].title)}. Pick the measured "
                    f"{WORDS[quantity]} with --columns {quantity}={known[0].position + 1}."
                )
                raise self.cells.error(int(differ.argmax()), column, message)
            values = np.where(np.isnan(values), other.values, values)
        if np.isnan(values).any() and not (known[0].meaning.marker and self._has_rival(known[0])):
            self._fill_empty(quantity, known[0], values, spreads)
        return Measured(values, spreads, measured.unit)

    def _has_rival(self, column: Column) -> bool:
        """Whether an empty cell may mean that the row's point is in another column."""
        others = (other.meaning for other in self.cells.table.columns if other is not column)
        return any(
            m.quantity == column.meaning.quantity and m.marker != column.meaning.marker
            for m in others
        )

    def _fill_empty(self, quantity: str, column: Column, values: Floats, spreads: Floats) -> None:
        """An empty cell has the value above it, or that of a caption."""
        cells = self.cells.at(column.position)
        sparse = _sparse(cells)
        for index in (np.flatnonzero(np.isnan(values[1:])) + 1).tolist():
            cell = cells[index]
            if cell in DITTO and (cell or sparse) and self._may_repeat(column, index):
                values[index], spreads[index] = values[index - 1], spreads[index - 1]
                self._note_repeats(column)
        empty = np.array([i for i in np.flatnonzero(np.isnan(values)) if not cells[i]], dtype=int)
        stated = (getattr(self.contexts[index], quantity) for index in empty.tolist())
        if not any(cells) or all(
            c and c.certainty >= Certainty.LEADING and not c.carried for c in stated
        ):
            values[empty] = self._from_captions(quantity, empty)[0][empty]

    def repeated(self, column: Column) -> Floats:
        """A column of fractions. One that leads an isopleth holds for the empty cells below it."""
        values, cells = self.cells.measured(column).values, self.cells.at(column.position)
        varying = self.block.of("T", "P")
        leads = varying and all(column.position < other.position for other in varying)
        if not leads or self.block.has_two_phases or not _sparse(cells):
            return values
        values = values.copy()
        for index in np.flatnonzero(np.isnan(values)).tolist():
            same_series = index and self.contexts[index] == self.contexts[index - 1]
            has_point = any(self.cells.at(other.position)[index] for other in varying)
            if cells[index] in DITTO and same_series and has_point:
                values[index] = values[index - 1]
                self._note_repeats(column)
        return values

    def _note_repeats(self, column: Column) -> None:
        note = f"Empty cells of {quoted(column.title)} repeat the value above."
        self.cells.findings.notes += [note] * (self.cells.findings.notes[-1:] != [note])

    def _may_repeat(self, column: Column, index: int) -> bool:
        """Whether a row is a further point of the same series: it has a value that varies in it."""
        other = (
            self.block.of("P" if column.meaning.quantity == "T" else "T") + self.block.properties
        )
        other = other or self.block.of(*FRACTIONS)
        same_series = self.contexts[index] == self.contexts[index - 1]
        return same_series and any(self.cells.at(c.position)[index] for c in other)

    def _from_captions(self, quantity: str, rows: Indices) -> tuple[Floats, Unit | None]:
        values = np.full(len(self.contexts), np.nan)
        last, value, unit = None, math.nan, None
        for index in rows.tolist():
            condition = getattr(self.contexts[index], quantity)
            if condition is not last and condition is not None:
                last, (value, unit) = condition, self._stated(condition, index)
            values[index] = math.nan if condition is None else value
        return values, unit

    def _stated(self, condition: Condition, index: int) -> tuple[float, Unit]:
        quantity, cells, findings = condition.quantity, self.cells, self.cells.findings
        self.check(condition, index)
        unit = cells.unit(quantity, condition.unit)
        if unit is None:
            raise cells.lacks_unit(quantity, condition.text, cells.table.place)
        if not (value := unit.to_si(condition.value)) > 0:
            raise findings.error(f"{quoted(condition.text)} is out of range.")
        findings.notes.append(f"{quantity} comes from headings, in {unit.name}.")
        if condition.assumed:
            findings.notes.append(f"{quoted(condition.text)} is the file's own assumption.")
        if condition.carried:
            findings.warnings.append(
                f"{quoted(condition.text)} was taken to hold for the table at "
                f"{cells.table.place} too."
            )
        return value, unit

    def check(self, condition: Condition, index: int) -> None:
        """Refuse a condition that the captions leave in doubt."""
        if math.isnan(condition.value):
            raise self.cells.findings.error(
                f"cannot tell this row's {WORDS[condition.quantity]} from "
                f"{quoted(condition.text)}. Write it on a line of its own, as in "
                "'T = 313.15 K' or 'P = 101.3 kPa'.",
                self.cells.grid.place(self.cells.table.rows[index]),
            )

    def uncertainty(
        self, quantity: str, measured: Measured, column: Column | None = None
    ) -> Floats:
        """From the cells themselves, or else a column, or else a footnote.

        With a `column`, an uncertainty that names another component is not its own.
        """
        names = [f"u_{quantity}", *["u_x"] * (quantity in ("x_second", "z"))]
        candidates = [c for name in names for c in self.block.of(name) if _is_about(c, column)]
        result, stated = measured.spreads, []
        for found in candidates[:1]:
            parsed = self.cells.measured(found, measured.unit)
            self.cells.record(found.position, f"u({quantity})", parsed.unit.name)
            stated.append((found.meaning, parsed.values))
        notes = self.cells.table.uncertainties
        for meaning, value in [notes[name] for name in names if name in notes][:1]:
            default = MOLE_FRACTION if quantity in FRACTIONS else None
            if unit := uncertainty_unit(meaning, default):
                stated.append((meaning, np.full(len(result), unit.to_si(value))))
        for meaning, values in stated:
            own = meaning.unit
            if (
                own
                and not meaning.relative
                and quantity not in FRACTIONS
                and own.by_mass != measured.unit.by_mass
            ):
                self.cells.findings.warnings.append(
                    f"An uncertainty in {own.name} was not used for values in {measured.unit.name}."
                )
                continue
            absolute = values * np.abs(measured.values) if meaning.relative else values
            result = np.where(np.isnan(result), absolute, result)
        return result


def _is_about(uncertainty: Column, column: Column | None) -> bool:
    if column is None:
        return True
    own, other = uncertainty.meaning, column.meaning
    whose = (own.number, own.subject) in ((None, ""), (other.number, other.subject))
    return whose and (not other.is_property or own.phase in ("", other.phase))


def _sparse(cells: list[str]) -> bool:
    """Whether a column gives its value once a series, rather than lacking it here and there."""
    given = [cell for cell in cells if cell not in DITTO]
    repeats = any(above == below for above, below in pairwise(given))
    return cells[0] not in DITTO and 2 * len(given) <= len(cells) and not repeats
