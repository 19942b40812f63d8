"""The records of a table whose header is understood, and of one whose header is not."""

import attrs

from tieline.datasets.tables.layout.columns import Block, Column
from tieline.datasets.tables.layout.context import Context
from tieline.datasets.tables.words.meaning import Meaning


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
