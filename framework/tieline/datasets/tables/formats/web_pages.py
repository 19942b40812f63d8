"""From an HTML page to cells: its tables' rows, and its other text line by line."""

from html.parser import HTMLParser

from tieline.datasets.findings import MAX_CELLS, MAX_ROWS, Findings
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.words.numerals import is_number

_LINE_ENDS = frozenset("p div caption li br h1 h2 h3 h4 h5 h6 tr table title".split())  # noqa: SIM905
_WIDEST_SPAN = 1000


def read_html(text: str, findings: Findings) -> Grid:
    """The cells of a page."""
    page = _Page(findings)
    page.feed(text)
    page.close()
    page.end_row()
    if not page.has_table:
        raise findings.no_data("this HTML page has no table.")
    return Grid(page.rows, page.numbers)


class _Page(HTMLParser):
    def __init__(self, findings: Findings) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.numbers: list[int] = []
        self.has_table = False
        self._findings, self._cells, self._number = findings, 0, 0
        self._row: list[str] = []
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None  # of the open cell, in columns and rows
        self._from_above: dict[int, tuple[str, int]] = {}  # a cell's text, and its rows to come
        self._in_script = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._in_script = tag in ("script", "style")
        if tag in ("td", "th"):
            self._end_cell()
            spans = (dict(attrs).get(name) or "1" for name in ("colspan", "rowspan"))
            columns, rows = (
                min(int(s), _WIDEST_SPAN) if s.isdecimal() and len(s) < 9 else 1 for s in spans
            )
            self._span, self._text, self.has_table = (columns, rows), [], True
        elif tag == "sup":
            self._text.append("^")
        else:
            self._break(tag)

    def handle_endtag(self, tag: str) -> None:
        self._in_script = False
        if tag in ("td", "th"):
            self._end_cell()
        else:
            self._break(tag)

    def handle_data(self, data: str) -> None:
        if not self._in_script:
            self._text.append(data)

    def _break(self, tag: str) -> None:
        if tag in ("tr", "table") or (tag in _LINE_ENDS and self._span is None):
            self.end_row()
        elif tag in _LINE_ENDS:
            self._text.append(" ")
        if tag == "table":
            self._number += 1  # a blank row
            self._from_above.clear()

    def _end_cell(self) -> None:
        if self._span is not None:
            self._fill_from_above()
            (columns, rows), text = self._span, " ".join("".join(self._text).split())
            cells = [text, *[""] * (columns - 1)]
            for offset, cell in enumerate(cells if rows > 1 else ()):
                self._from_above[len(self._row) + offset] = (cell * is_number(cell), rows - 1)
            self._row += cells
            self._span, self._text = None, []

    def _fill_from_above(self) -> None:
        """A cell that spans rows takes its place in each, and a number holds for each."""
        while (position := len(self._row)) in self._from_above:
            text, left = self._from_above.pop(position)
            self._row.append(text)
            if left > 1:
                self._from_above[position] = (text, left - 1)

    def end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._fill_from_above()
        row = self._row or [" ".join("".join(self._text).split())]
        self._row, self._text = [], []
        if any(row):
            self._number, self._cells = self._number + 1, self._cells + len(row)
            self.rows.append(row)
            self.numbers.append(self._number)
        if len(self.rows) > MAX_ROWS or self._cells > MAX_CELLS:
            raise self._findings.too_many_rows()
