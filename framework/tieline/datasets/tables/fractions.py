"""A block's compositions, as whole rows of mole fractions."""

import attrs
import numpy as np

from tieline.compounds.component import Component, cas_of
from tieline.datasets.arrays import ROUNDING
from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.mass_fractions import mole_fractions
from tieline.datasets.request import Mixture, same_compound
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.layout.columns import Column
from tieline.datasets.tables.layout.table import NotUnderstood
from tieline.datasets.tables.words.meaning import FRACTIONS, Meaning
from tieline.datasets.units import MOLE_FRACTION, complement


@attrs.frozen
class Fractions:
    """The compositions in some `rows` of a block. `numbers` are the components' in the file."""

    values: BlockValues
    mixture: Mixture
    numbers: tuple[int, ...]
    rows: Indices

    def of(self, phase: str) -> tuple[Floats, Floats]:
        """A phase's mole fractions and their uncertainties. A row with too few is NaN in part."""
        cells = self.values.cells
        fractions, spreads = self._empty(), self._empty()
        if phase not in self.values.block.quantities:
            return fractions, spreads
        owners = self.owners([part for c in self.values.block.of(phase) for part in cells.parts(c)])
        molar = [column for column in owners if not cells.measured(column).unit.by_mass]
        used = sorted(molar or owners, key=lambda column: owners[column])
        if not used:
            return fractions, spreads
        self._require_enough({owners[column] for column in used})
        self._require_whole_basis()
        for column in used:
            measured, owner = cells.measured(column), owners[column]
            cells.record(column.position, f"{phase} of {self.mixture[owner]}", measured.unit.name)
            given = self.values.repeated(column)[self.rows]
            self._refuse(
                np.abs(given - fractions[:, owner]) > ROUNDING, column, used[0], "disagree"
            )
            # In a binary, both fractions have the same uncertainty.
            spread = self.values.uncertainty(phase, measured, column if self._size > 2 else None)
            lacking = np.isnan(fractions[:, owner])
            fractions[lacking, owner], spreads[lacking, owner] = (
                given[lacking],
                spread[self.rows][lacking],
            )
        total = np.nansum(fractions, axis=1)
        short = (total < 1 - ROUNDING) & ~np.isnan(fractions).any(axis=1)
        self._refuse(short | (total > 1 + ROUNDING), used[-1], used[0], "do not add up to 1")
        return self._completed(fractions, spreads, by_mass=not molar)

    def stated(self) -> tuple[Floats, Floats]:
        """The compositions that captions like "x1 = 0.25" give."""
        fractions, by_mass = self._empty(), np.zeros(len(self.rows), dtype=bool)
        for place, index in enumerate(self.rows.tolist()):
            if (condition := self.values.contexts[index].x) is None:
                continue
            self.values.check(condition, index)
            for meaning, value in condition.fractions:
                unit = self.values.cells.unit("x", meaning.unit) or MOLE_FRACTION
                if (owner := self._owner(meaning, None)) is None:
                    raise NotUnderstood(f"{quoted(condition.text)} is of no component")
                fractions[place, owner], by_mass[place] = unit.to_si(value), unit.by_mass
            if fractions[place].min() < 0 or np.nansum(fractions[place]) > 1 + ROUNDING:
                raise self.values.cells.findings.error(f"{quoted(condition.text)} is out of range.")
        molar, unknown = self._completed(fractions.copy(), self._empty(), by_mass=False)
        if by_mass.any():
            molar[by_mass] = self._completed(fractions, unknown, by_mass=True)[0][by_mass]
        return molar, unknown

    @property
    def _size(self) -> int:
        return len(self.mixture)

    def _empty(self) -> Floats:
        return np.full((len(self.rows), self._size), np.nan)

    def _require_enough(self, owners: set[int]) -> None:
        if len(owners) < self._size - 1:
            raise NotUnderstood(
                f"it is about {' + '.join(map(str, self.mixture))}, but has the fractions of "
                f"{'fewer than two' if len(owners) < 2 else f'only {len(owners)}'} components"
            )

    def _require_whole_basis(self) -> None:
        if self._size > 2 and (words := self.values.cells.table.metadata.get("free of")):
            raise NotUnderstood(
                f"the text speaks of {quoted(words)} fractions. Give those of the whole phase"
            )

    def _refuse(self, wrong: np.ndarray, column: Column, first: Column, fault: str) -> None:
        if wrong.any():
            symbol = first.meaning.quantity[0]
            hint = (
                f" If the mixture is binary, pick the right column with --columns {symbol}1=NUMBER."
            )
            message = f"this and {quoted(first.title)} {fault}.{hint * (self._size == 2)}"
            raise self.values.cells.error(int(self.rows[wrong.argmax()]), column, message)

    def _completed(
        self, fractions: Floats, spreads: Floats, *, by_mass: bool
    ) -> tuple[Floats, Floats]:
        """Find the one fraction that a row lacks by difference."""
        if self._size == 2:  # the first decides, so that rounding in the second changes nothing
            fractions[~np.isnan(fractions[:, 0]), 1] = np.nan
        lacking = np.isnan(fractions)
        rows = np.flatnonzero(lacking.sum(axis=1) == 1)
        last = lacking[rows].argmax(axis=1)
        fractions[rows, last] = np.maximum(complement(np.nansum(fractions[rows], axis=1)), 0.0)
        spreads[rows, last] = 0.0
        spreads[rows, last] = np.hypot.reduce(spreads[rows], axis=1)
        if by_mass:
            return mole_fractions(fractions, spreads, self.mixture, self.values.cells.findings)
        return fractions, spreads

    def owners(self, columns: list[Column]) -> dict[Column, int]:
        """For each column that is about one of the components, that component's index."""
        cells, owners, foreign = self.values.cells, {}, []
        for column in columns:
            subject = column.meaning.subject
            if (owner := self._owner(column.meaning, column.part)) is not None:
                owners[column] = owner
            elif subject and not cas_of(Component(subject)):
                foreign.append(column)
            elif (present := cells.measured(column).values[self.rows] > 0).any():
                names = " nor ".join(map(str, self.mixture))
                raise cells.error(
                    int(self.rows[present.argmax()]),
                    column,
                    f"this is neither {names}. Only binary mixtures have two components: name all "
                    "of this one's, as in '# components: a; b; c'.",
                )
            else:
                cells.record(column.position, "ignored")
        if foreign and not owners:
            column = foreign[0]
            symbol = "gamma" if column.meaning.is_property else column.meaning.quantity[0]
            raise NotUnderstood(
                f"cannot tell what {quoted(column.title)} holds. If it is {symbol} of "
                f"{self.mixture[0]}, say so with --columns {symbol}1={column.position + 1}"
            )
        return owners

    def _owner(self, meaning: Meaning, part: int | None) -> int | None:
        prose, table = self.values.cells.prose, self.values.cells.table
        subject, number = meaning.subject, meaning.number
        if part is not None:
            return part if part < self._size else None
        if number is None and meaning.letter and meaning.letter not in prose.footnotes:
            number = 1 + "abcd".index(meaning.letter)
        if subject:
            return index_of(subject, self.mixture)
        if number is None:  # a bare x is of the compound that a note names, or else of the solute
            topic = self.values.contexts[self.rows[0]].topic
            noted = table.metadata.get("x") if meaning.quantity in FRACTIONS else None
            name = noted or (topic.solute if topic else "")
            return (name and index_of(name, self.mixture)) or 0
        from_zero = any(column.meaning.number == 0 for column in self.values.block.of(*FRACTIONS))
        numbers = (
            self.numbers
            if number in self.numbers
            else range(1 - from_zero, self._size + 1 - from_zero)
        )
        owner = numbers.index(number) if number in numbers else None
        named = table.metadata.get(f"x{number}")
        if named and index_of(named, self.mixture) not in (None, owner):
            raise self.values.cells.findings.error(
                f"the text says that x{number} is the fraction of {named}, but the components are "
                f"{' + '.join(map(str, self.mixture))}. Give them in the file's order."
            )
        return owner


def index_of(name: str, mixture: Mixture) -> int | None:
    """The place of the compound of that name in a mixture."""
    return next((i for i, c in enumerate(mixture) if same_compound(c, Component(name))), None)
