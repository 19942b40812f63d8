"""The points of one block of a table, from its columns and the headings above them."""

import math
from itertools import pairwise

import attrs
import numpy as np

from tieline.compounds.component import Component
from tieline.datasets.dataset import DENSITIES, Dataset
from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.mass_fractions import mole_fractions
from tieline.datasets.request import Pair, cas_of, same_compound
from tieline.datasets.tables import captions
from tieline.datasets.tables.captions import Certainty, Context
from tieline.datasets.tables.columns import Block, Column
from tieline.datasets.tables.numerals import DITTO
from tieline.datasets.tables.quantities import WORDS, Measured, SectionCells, uncertainty_unit
from tieline.datasets.units import MOLE_FRACTION, Unit, complement

_AGREEMENT = 0.011  # between two columns for one quantity, which may be rounded differently


@attrs.define
class BlockValues:
    """The points of one block. Each row has a context."""

    cells: SectionCells
    block: Block
    contexts: list[Context]
    _conditions: dict[str, Measured] = attrs.Factory(dict)

    def labels(self, quantity: str) -> list[str]:
        """The cells of a column of text; none if there is no such column."""
        for column in self.block.of(quantity)[:1]:
            naming = quantity not in ("source", "kind")
            self.cells.record(column, "component" if naming else quantity)
            return self.cells.texts[column.position]
        return []

    def dataset(self, pair: Pair, rows: Indices) -> Dataset | None:
        """The points in these rows, without those that lack something; None if none is left."""
        for quantity in ("T", "P"):
            if quantity not in self._conditions:
                self._conditions[quantity] = self._condition(quantity)
        columns = {}
        for quantity, measured in self._conditions.items():
            columns[quantity] = measured.values[rows]
            columns[f"u_{quantity}"] = self._uncertainty(quantity, measured)[rows]
        for phase in ("x", "y"):
            columns[f"{phase}1"], columns[f"u_{phase}1"] = self._composition(phase, pair, rows)
        for density in DENSITIES:
            for column in self.block.of(density)[:1]:
                measured = self.cells.measured(column)
                self.cells.record(column, density.replace("_", " of "), measured.unit.name)
                columns[density] = measured.values[rows]
        kinds, sources = self._per_row("kind", rows), self._per_row("source", rows)
        if any(column.header.dew for column in self.block.own):
            kinds = [kind or "dew" for kind in kinds]
        if len(set(kinds)) > 1 and (odd := {k for k in kinds if k and not _kind(k)}):
            labels = ", ".join(map(quoted, sorted(odd)[:5]))
            self.cells.findings.warnings.append(f"Points marked {labels} were read like any other.")
        kinds = list(map(_kind, kinds))
        # In a table of dew and bubble points, the one composition is that of the bulk phase.
        dew = np.array([kind == "dew" for kind in kinds]) & np.isnan(columns["y1"])
        if dew.any() and (self.block.of("kind") or not self.block.of("y")):
            self.cells.findings.notes.append("The composition of a dew point was read as y1.")
            for x, y in (("x1", "y1"), ("u_x1", "u_y1")):
                columns[y][dew], columns[x][dew] = columns[x][dew], np.nan
        for fraction in ("x1", "y1"):
            columns[f"u_{fraction}"][np.isnan(columns[fraction])] = np.nan
        kept = self._complete(columns, kinds, rows)
        if not kept.size:
            return None
        metadata = self.cells.layout.metadata
        return Dataset(
            pair,
            **{name: values[kept] for name, values in columns.items()},
            source=[sources[index] for index in kept.tolist()],
            name="",
            citation=metadata.get("citation", ""),
            doi=metadata.get("doi", ""),
        )

    def _per_row(self, name: str, rows: Indices) -> list[str]:
        cells = self.labels(name)
        if cells and name == "source" and _sparse(cells):
            last = ""
            cells = [last := last if cell in DITTO else cell for cell in cells]
        return [(cells and cells[i]) or getattr(self.contexts[i], name) for i in rows.tolist()]

    def _complete(self, columns: dict[str, Floats], kinds: list[str], rows: Indices) -> Indices:
        problems = {
            "it has no temperature": np.isnan(columns["T"]),
            "it has no pressure": np.isnan(columns["P"]),
            "its pressure is zero": columns["P"] == 0,
            "it has neither x nor y": np.isnan(columns["x1"]) & np.isnan(columns["y1"]),
        }
        for kind in sorted({kind for kind in kinds if kind.startswith("a ")}):
            problems[f"it is {kind}"] = np.array([other == kind for other in kinds])
        lost = np.any(list(problems.values()), axis=0)
        grid, section = self.cells.grid, self.cells.section
        own = [self.cells.texts[c.position] for c in self.block.own if c.header.quantity in WORDS]
        for index in np.flatnonzero(lost).tolist():
            if len(section.blocks) > 1 and not any(
                ch.isdigit() for c in own for ch in c[rows[index]]
            ):
                continue  # this block is shorter than its neighbours
            column = self.block.own[0].position if len(section.blocks) > 1 else None
            reason = " and ".join(problem for problem, where in problems.items() if where[index])
            self.cells.findings.leave_out(grid.place(section.rows[rows[index]], column), reason)
        return np.flatnonzero(~lost)

    def _condition(self, quantity: str) -> Measured:
        """T or P: from its columns, from the row above, or from a heading."""
        columns = self.block.of(quantity)
        known = [column for column in columns if column.header.unit] or columns
        count = len(self.contexts)
        if not known:
            values, unit = self._from_headings(quantity, np.arange(count), required=True)
            return Measured(values, np.full(count, np.nan), unit)
        measured = self.cells.measured(known[0])
        values, spreads = measured.values.copy(), measured.spreads.copy()
        for column in known:
            other = self.cells.measured(column)
            self.cells.record(column, quantity, other.unit.name)
            allowed = 0.5 if quantity == "T" else _AGREEMENT * values
            if (differ := np.abs(other.values - values) > allowed).any():
                message = (
                    f"this disagrees with {quoted(known[0].title)}. Pick the measured "
                    f"{WORDS[quantity]} with --columns {quantity}={known[0].position + 1}."
                )
                raise self.cells.error(int(differ.argmax()), column, message)
            values = np.where(np.isnan(values), other.values, values)
        cells = self.cells.texts[known[0].position]
        sparse = _sparse(cells)
        for index in np.flatnonzero(np.isnan(values[1:])).tolist():
            cell = cells[index + 1]
            if cell in DITTO and (cell or sparse) and self._may_repeat(quantity, index + 1):
                values[index + 1], spreads[index + 1] = values[index], spreads[index]
        if np.isfinite(values).sum() > np.isfinite(measured.values).sum() and len(known) == 1:
            title = quoted(known[0].title)
            self.cells.findings.notes.append(f"Empty cells of {title} repeat the value above.")
        empty = np.array([i for i in np.flatnonzero(np.isnan(values)) if not cells[i]], dtype=int)
        if not any(cells) or (empty.size and self._has_own_heading(quantity, empty)):
            values[empty] = self._from_headings(quantity, empty, required=False)[0][empty]
        return Measured(values, spreads, measured.unit)

    def _has_own_heading(self, quantity: str, rows: Indices) -> bool:
        stated = (getattr(self.contexts[index], quantity) for index in rows.tolist())
        return all(condition and condition.certainty >= Certainty.LEADING for condition in stated)

    def _may_repeat(self, quantity: str, index: int) -> bool:
        """Whether a row is a further point of the same series: it has the other condition."""
        other = self.block.of("P" if quantity == "T" else "T")
        same_series = self.contexts[index] == self.contexts[index - 1]
        return same_series and any(self.cells.texts[c.position][index] for c in other)

    def _from_headings(
        self, quantity: str, rows: Indices, *, required: bool
    ) -> tuple[Floats, Unit]:
        values, place = np.full(len(self.contexts), np.nan), self.cells.section.place
        unit: Unit | None = None
        last, value = None, math.nan
        for index in rows.tolist():
            condition = getattr(self.contexts[index], quantity)
            if condition is not last and condition is not None:
                last, unit = condition, self.cells.unit(quantity, condition.unit)
                if math.isnan(condition.value):
                    raise self.cells.findings.error(
                        f"cannot tell this row's {WORDS[quantity]} from {quoted(condition.text)}. "
                        f"Write it on a line of its own, as in 'T = 313.15 K' or 'P = 101.3 kPa'.",
                        self.cells.grid.place(self.cells.section.rows[index]),
                    )
                if unit is None:
                    raise self.cells.lacks_unit(quantity, condition.text, place)
                if not (value := unit.to_si(condition.value)) > 0:
                    raise self.cells.findings.error(f"{quoted(condition.text)} is out of range.")
                self.cells.findings.notes.append(f"{quantity} comes from headings, in {unit.name}.")
            values[index] = math.nan if condition is None else value
        if unit is None and required:
            example = "T=313.15 K" if quantity == "T" else "P=101.3 kPa"
            raise self.cells.findings.error(
                f"no column or heading gives the {WORDS[quantity]}. Name its column with "
                f"--columns {quantity}=NUMBER, or give its value with --columns '{example}'.",
                place,
            )
        return values, unit or Unit("", quantity)

    def _uncertainty(self, quantity: str, measured: Measured) -> Floats:
        """From the cells themselves, or else a column, or else a footnote."""
        result = measured.spreads.copy()
        stated = []
        for column in self.block.of(f"u_{quantity}")[:1]:
            parsed = self.cells.measured(column, measured.unit)
            self.cells.record(column, f"u({quantity})", parsed.unit.name)
            stated.append((column.header, parsed.values))
        if footnote := self.cells.section.uncertainties.get(f"u_{quantity}"):
            default = MOLE_FRACTION if quantity in "xy" else None
            if unit := uncertainty_unit(footnote[0], default):
                stated.append((footnote[0], np.full(len(result), unit.to_si(footnote[1]))))
        for header, values in stated:
            absolute = values * measured.values if header.relative else values
            result = np.where(np.isnan(result), absolute, result)
        return result

    def _composition(self, phase: str, pair: Pair, rows: Indices) -> tuple[Floats, Floats]:
        """The first component's mole fraction in a phase, and its uncertainty."""
        fractions, spreads = np.full(len(rows), np.nan), np.full(len(rows), np.nan)
        owners = self._owners(phase, pair, rows)
        molar = [column for column in owners if not self.cells.measured(column).unit.by_mass]
        used = sorted(molar or owners, key=lambda column: owners[column])
        for column in used:
            measured, second = self.cells.measured(column), owners[column] == 1
            self.cells.record(column, f"{phase} of {pair[owners[column]]}", measured.unit.name)
            values, spread = measured.values[rows], self._uncertainty(phase, measured)[rows]
            values = complement(values) if second else values
            if measured.unit.by_mass:
                values, spread = mole_fractions(values, spread, pair, self.cells.findings)
            if (differ := np.abs(values - fractions) > _AGREEMENT).any():
                fault = "do not add up to 1" if second != owners[used[0]] else "disagree"
                raise self.cells.error(
                    int(rows[differ.argmax()]),
                    column,
                    f"this and {quoted(used[0].title)} {fault}. If the mixture is binary, pick "
                    f"the right column with --columns {phase}1=NUMBER.",
                )
            spreads = np.where(np.isnan(fractions), spread, spreads)
            fractions = np.where(np.isnan(fractions), values, fractions)
        return fractions, spreads

    def _owners(self, phase: str, pair: Pair, rows: Indices) -> dict[Column, int]:
        """For each composition column of a phase, the index of its component."""
        columns = self.block.of(phase)
        headers = [column.header for column in self.block.of("x") + self.block.of("y")]
        base = 0 if any(header.number == 0 for header in headers) else 1
        owners, foreign = {}, []
        for column in columns:
            subject, number = column.header.subject, column.header.number
            matching = [
                i for i, c in enumerate(pair) if subject and same_compound(c, Component(subject))
            ]
            if not subject and (number is None or number - base < 2):
                owners[column] = 0 if number is None else number - base
            elif matching:
                owners[column] = matching[0]
            elif subject and not cas_of(Component(subject)):
                foreign.append(column)
            elif (third := self.cells.measured(column).values[rows] > 0).any():
                message = f"this is neither {pair[0]} nor {pair[1]}. Only binary mixtures are read."
                raise self.cells.error(int(rows[third.argmax()]), column, message)
        if foreign and not owners:
            raise self.cells.findings.error(
                f"cannot tell what {quoted(foreign[0].title)} holds. If it is the mole fraction of "
                f"{pair[0]}, say so with --columns {phase}1={foreign[0].position + 1}.",
                self.cells.section.place,
            )
        return owners


def _kind(label: str) -> str:
    return label if label.startswith("a ") else captions.point_kind(label)


def _sparse(cells: list[str]) -> bool:
    """Whether a column gives its value once a series, rather than lacking it here and there."""
    given = [cell for cell in cells if cell not in DITTO]
    repeats = any(above == below for above, below in pairwise(given))
    return cells[0] not in DITTO and 2 * len(given) <= len(cells) and not repeats
