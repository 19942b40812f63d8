"""A table of results that shows itself in a terminal and in HTML."""

import math
import shutil
import textwrap
from collections.abc import Sequence
from typing import Any

import attrs
from markupsafe import Markup, escape

from tieline.common.printable import one_line


@attrs.frozen
class Column:
    """A title, and for numbers their format and unit. A column with no format holds text."""

    title: str
    format: str = ""
    unit: str = ""
    meaning: str = ""

    def show(self, value: Any, missing: str = "-") -> str:
        """A cell's text, on one line and without control characters."""
        if is_missing(value):
            return missing
        text = value if isinstance(value, str) else format(value, self.format)
        return one_line(text)


def is_missing(value: Any) -> bool:
    """Whether a cell has no value."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def count_of(count: int, noun: str) -> str:
    """As in "1 fit" and "2,777 fits"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


@attrs.frozen
class Table:
    """Rows of plain values. In HTML all text is escaped, except for cells that are `Markup`."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str] = ()

    def without_empty_columns(self) -> "Table":
        """The table without the columns in which no row has a value."""
        kept = [
            i
            for i in range(len(self.columns))
            if not self.rows or not all(is_missing(row[i]) for row in self.rows)
        ]
        rows = [[row[i] for i in kept] for row in self.rows]
        return Table([self.columns[i] for i in kept], rows, self.notes)

    def text(self) -> str:
        """Aligned columns, then the notes. No cell is ever cut short."""
        header = [[column.title for column in self.columns]]
        if any(column.unit for column in self.columns):
            header.append([column.unit for column in self.columns])
        body = [list(map(Column.show, self.columns, row)) for row in self.rows]
        widths = [max(map(len, cells)) for cells in zip(*header, *body, strict=True)]
        lines = [
            "  ".join(
                cell.rjust(width) if column.format else cell.ljust(width)
                for cell, width, column in zip(row, widths, self.columns, strict=True)
            ).rstrip()
            for row in [*header, ["-" * width for width in widths], *body]
        ]
        return "\n".join([*lines, *[""] * bool(self.notes), *map(wrapped, self.notes)])

    def html(self, css_class: str = "") -> Markup:
        """A `<table>`, then the notes."""
        header = "".join(map(_heading, self.columns))
        body = "".join(f"<tr>{''.join(map(_cell, self.columns, row))}</tr>\n" for row in self.rows)
        notes = "".join(f'<p class="note">{escape(note)}</p>' for note in self.notes)
        return Markup(
            f'<div class="scroll"><table class="{escape(css_class)}">'
            f"<thead><tr>{header}</tr></thead><tbody>\n{body}</tbody></table></div>{notes}"
        )


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph at the terminal's width, with its later lines indented."""
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100)
    return textwrap.fill(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _heading(column: Column) -> str:
    kind = "" if column.format else ' class="text"'
    meaning = f' title="{escape(column.meaning)}"' if column.meaning else ""
    unit = f" <small>{escape(column.unit)}</small>" if column.unit else ""
    return f'<th scope="col"{kind}{meaning}>{escape(column.title)}{unit}</th>'


def _cell(column: Column, value: Any) -> str:
    content = value if isinstance(value, Markup) else escape(column.show(value, "–"))
    return f"<td>{content}</td>" if column.format else f'<td class="text">{content}</td>'
