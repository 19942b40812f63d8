"""What the headings read so far say about the points below them."""

import math
import re
from collections.abc import Sequence
from typing import Any

import attrs

from tieline.datasets.findings import Findings, quoted
from tieline.datasets.tables import captions
from tieline.datasets.tables.captions import Certainty, Condition, Context
from tieline.datasets.tables.columns import Block, is_unit_row
from tieline.datasets.tables.headers import parse_header
from tieline.datasets.tables.numerals import SIMPLE_NUMBER, is_number


class Contexts:
    """The `current` context of each block of columns.

    Whatever leaves a temperature or a pressure in doubt makes it NaN, which becomes an error only
    if a point needs it. In `spaced` text the position of a heading means nothing.
    """

    def __init__(self, findings: Findings, *, spaced: bool) -> None:
        self.current: tuple[Context, ...] = (Context(),)
        self._findings, self._spaced = findings, spaced
        self._starts = [0]
        self._since_last_point: dict[tuple[str, int], Certainty] = {}

    def start_table(self, blocks: list[Block], constant: Sequence[Condition]) -> None:
        """Carry the context over to a new header, and apply the conditions in that header."""
        carried = self.current[0]
        if len(set(self.current)) > 1:  # what held for one block of the last table holds no more
            carried = attrs.evolve(carried, T=None, P=None)
        self.current = (carried,) * len(blocks)
        self._starts = [block.own[0].position for block in blocks if block.own]
        for number, block in enumerate(blocks):
            stated = {column.condition for column in block.own if column.condition}
            for condition in (*constant, *stated):
                self._state(condition if len(stated) < 2 else _unclear(condition), [number])

    def pass_point(self) -> None:
        """After a point, a new heading replaces the last one instead of competing with it."""
        self._since_last_point.clear()

    def change(self, blocks: Sequence[int] | None = None, **changes: Any) -> None:
        """Change the context of these blocks, or of all."""
        self.current = tuple(
            attrs.evolve(context, **changes) if blocks is None or number in blocks else context
            for number, context in enumerate(self.current)
        )

    def state_at(self, position: int, condition: Condition) -> None:
        """Let a condition hold for the block that this column belongs to."""
        self._state(condition, [self._block_at(position)])

    def doubt_temperature(self, text: str) -> None:
        """After what may be another isotherm's heading, the last one's temperature cannot hold."""
        doubt = Condition("T", math.nan, None, text, Certainty.MENTIONED)
        self._state(doubt, [n for n, context in enumerate(self.current) if context.T])

    def read_conditions(self, text: str, row: list[str]) -> bool:
        """Apply the temperatures and pressures in a row of text. False if it has none."""
        labelled = labelled_values(row)
        cells = labelled or list(enumerate(row))
        found = [(position, c) for position, cell in cells for c in captions.conditions(cell)]
        if len(found) < 2 and not labelled:
            # A separator may have cut a sentence or a number apart, so read the line whole.
            whole = captions.conditions(re.sub(r"(?<=\d), (?=\d)", ",", text))
            found = [(found[0][0] if found else 0, condition) for condition in whole] or found
        for quantity in ("T", "P"):
            if stated := [(position, c) for position, c in found if c.quantity == quantity]:
                self._distribute(stated, text)
        return bool(found)

    def _distribute(self, stated: list[tuple[int, Condition]], text: str) -> None:
        blocks, (position, first) = range(len(self.current)), stated[0]
        owners = {self._block_at(position) for position, _ in stated}
        if len(stated) == len(blocks):
            for number, (_, condition) in enumerate(stated):
                self._state(condition, [number])
        elif len(stated) == 1 and (self._spaced or owners == {0}):
            # At the left, it spans the table, unless the blocks are known to differ.
            spans = len({getattr(context, first.quantity) for context in self.current}) == 1
            self._state(first if spans else _unclear(first), blocks)
            if not spans and not self._spaced:
                self.state_at(position, first)
        elif len(owners) == len(stated) and not self._spaced:
            for position, condition in stated:
                self.state_at(position, condition)
        else:
            self._state(attrs.evolve(_unclear(first), text=text), blocks)

    def read_systems(self, text: str, row: list[str]) -> bool:
        """Apply the mixture in a title, or one for each block. False if it names none."""
        found = [system for cell in row if (system := captions.system_in_title(cell))]
        if len(found) == len(self.current) > 1:
            for number, system in enumerate(found):
                self.change([number], system=system)
        elif len(found) > 1:
            raise self._findings.error(f"cannot tell which columns belong to {quoted(text)}.")
        elif whole := captions.system_in_title(text):
            self.change(system=whole)
            return True
        return bool(found)

    def _block_at(self, position: int) -> int:
        return max(0, sum(start <= position for start in self._starts) - 1)

    def _state(self, condition: Condition, blocks: Sequence[int]) -> None:
        """Let a condition hold for these blocks, unless a plainer statement stands against it."""
        for number in blocks:
            old = getattr(self.current[number], condition.quantity)
            rival = self._since_last_point.get((condition.quantity, number))
            if rival is not None and rival > condition.certainty:
                continue
            if old is None or old.value == condition.value:
                doubted = False
            elif rival is None:
                doubted = condition.certainty < min(old.certainty, Certainty.LEADING)
            else:
                doubted = rival == condition.certainty < Certainty.ALONE
            new = condition
            if doubted:
                new = attrs.evolve(_unclear(condition), text=f"{old.text[-30:]} / {condition.text}")
            self._since_last_point[condition.quantity, number] = condition.certainty
            self.change([number], **{condition.quantity: new})


def _unclear(condition: Condition) -> Condition:
    return attrs.evolve(condition, value=math.nan)


def labelled_values(row: list[str]) -> list[tuple[int, str]]:
    """Conditions that a spreadsheet spreads over cells, like "T =", "313.15", "K", each as text."""
    if SIMPLE_NUMBER.fullmatch(row[0]):
        return []
    filled = [(position, cell) for position, cell in enumerate(row) if cell not in ("", "=")]
    found = []
    while len(filled) >= 2:
        (position, label), (_, value), *filled = filled
        label = label.lstrip("# ").rstrip("=: ")
        if parse_header(label).quantity not in ("T", "P") or not is_number(value):
            return []
        unit = filled.pop(0)[1] if filled and is_unit_row([filled[0][1]]) else ""
        found.append((position, f"{label} = {value} {unit}".strip()))
    return [] if filled else found
