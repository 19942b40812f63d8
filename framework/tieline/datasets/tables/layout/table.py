"""The records of a table whose header is understood, and of one whose header is not."""

import attrs

from tieline.datasets.tables.layout.columns import Block, Column
from tieline.datasets.tables.layout.context import Context
from tieline.datasets.tables.words.meaning import Meaning

_MOST_JOINED = 1000


@attrs.define
class Table:
    """The rows under one header.

    Attributes:
        chosen: The positions that the `columns` option names or skips.
        rows: Their indices in the grid.
        contexts: For each row, one context a block.
        uncertainties: Those that a note states for all rows.
        metadata: Lines like "# doi: ..." by their key; also the text's words about the "basis" of
            fractions, and the compound whose fraction it says "x" or "x1" is.
        noted: The keys of these two that are stated for this table, not for an earlier one.
        footnotes: The text for each letter or sign.
    """

    titles: list[str]
    columns: list[Column]
    blocks: list[Block]
    place: str
    chosen: frozenset[int] = frozenset()
    rows: list[int] = attrs.Factory(list)
    contexts: list[tuple[Context, ...]] = attrs.Factory(list)
    uncertainties: dict[str, tuple[Meaning, float]] = attrs.Factory(dict)
    metadata: dict[str, str] = attrs.Factory(dict)
    noted: set[str] = attrs.Factory(set)
    footnotes: dict[str, str] = attrs.Factory(dict)

    def absorb(self, other: "Table", rows: list[list[str]]) -> bool:
        """Take over the next table's rows, if reading the two as one can change nothing.

        A database has thousands of short isotherms, and each table costs as much as 200 rows.
        """
        sort = self._sort()
        if sort is None or sort != other._sort() or len(self.rows) > _MOST_JOINED:
            return False
        # An empty cell may repeat the one above, which depends on the rest of its table.
        if any("" in rows[index] for index in (*self.rows, *other.rows)):
            return False
        self.rows += other.rows
        self.contexts += other.contexts
        return True

    def _sort(self) -> tuple[object, ...] | None:
        """All that decides how a plain table is read, but the values of T and P and the source."""
        is_plain = len(self.blocks) == 1 and len(self.columns) == len(self.titles)
        if not is_plain or self.footnotes or not all(column.is_number for column in self.columns):
            return None
        first = self.contexts[0][0]
        block = self.blocks[0]
        stated = [c for c in (first.T, first.P, first.x) if c and not block.of(c.quantity)]
        # These are judged by all of a table's rows together, or are reported with its place.
        is_judged = any(not c.meaning.quantity.startswith("excess") for c in block.properties)
        names_line = first.topic is not None and bool(first.topic.kinds & {"critical", "azeotrope"})
        is_judged |= names_line and block.has_two_phases
        if (
            is_judged
            or len(stated) + len(block.quantities & {"T", "P"}) != 2
            or any(c.carried for c in stated)
        ):
            return None
        return (
            self.columns,
            self.uncertainties,
            self.metadata,
            first.system,
            first.compound,
            first.topic,
        )


@attrs.define
class UnknownTable:
    """Rows of numbers under a line that is no header of measurements, or under nothing.

    `subject` is the title or header that shows them to be of a property that is not read.
    """

    header: int | None
    subject: str = ""
    rows: list[int] = attrs.Factory(list)


class NotUnderstood(Exception):
    """A table cannot be read, and is left out. The message says why."""
