"""Going down a grid, to tell rows of numbers from text and find where each table begins and ends.

A number is read only under a header that is understood. Any other header ends the table above it.
"""

import re

from tieline.datasets.findings import Findings, quoted
from tieline.datasets.request import ColumnChoice
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.columns import (
    chosen_columns,
    is_header,
    read_titles,
    side_by_side,
)
from tieline.datasets.tables.layout.compound_lists import compound_list
from tieline.datasets.tables.layout.header_rows import find_header, is_unit_row, other_subject
from tieline.datasets.tables.layout.matrices import Matrices, is_axis, spell_out_axis
from tieline.datasets.tables.layout.prose import TITLE_LINES, Prose
from tieline.datasets.tables.layout.table import Table, UnknownTable
from tieline.datasets.tables.words.captions import COMMENT, Caption, read_caption
from tieline.datasets.tables.words.conditions import (
    Certainty,
    conditions,
    labelled_values,
    split_header,
)
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.markers import PROPERTIES
from tieline.datasets.tables.words.numerals import SIMPLE_NUMBER, is_missing, is_number
from tieline.datasets.units import find_unit

_MAX_COLUMNS = 1000


class Scan:
    """The tables of a grid, and what its other lines say.

    Attributes:
        tables: Those with a header that is understood, and with rows.
        unknown: The other rows of numbers.
        prose: What the lines of text say.
    """

    def __init__(self, grid: Grid, choice: ColumnChoice, findings: Findings) -> None:
        self.grid = grid
        self.tables: list[Table] = []
        self.unknown: list[UnknownTable] = []
        self.prose = Prose(grid, self.tables, findings)
        self._choice, self._findings = choice, findings
        self._contexts = self.prose.contexts
        self._open: Table | UnknownTable | None = None
        self._matrices = Matrices(grid)
        self._measured: list[int] = []
        self._untitled: list[int] = []
        self._header_is_comment = False
        self._gap: list[int] = []  # the rows of text since the last row of numbers
        self._scan()
        found, self.tables[:] = [table for table in self.tables if table.rows], []
        for table in found:
            # In text, each table has its own decimal mark and its own spacing.
            if grid.separator or not (self.tables and self.tables[-1].absorb(table, grid.rows)):
                self.tables.append(table)

    def _scan(self) -> None:
        if self._choice.by_position:
            self._open_table([], [], "the columns option")
        self.prose.read_sheet_name()
        resume = 0
        for index, row in enumerate(self.grid.rows):
            if index < resume:
                continue
            spell_out_axis(row, self.grid.rows[index - 1] if self._gap else [])
            if not self._gap and isinstance(self._open, Table) and self._is_plain_point(row):
                self._open.rows.append(index)
                self._open.contexts.append(self._contexts.current)
            elif not any(character.isalnum() for cell in row for character in cell):
                continue
            elif self._holds_numbers(row):
                if self._starts_other_table(index, row):
                    self._gap.append(index)
                self._read_gap(index)
                self._add(index, row)
            elif listed := compound_list(self.grid, index, self._findings):
                self._read_gap(None)
                self.prose.read_list(listed, index)
                resume, self._open, self._measured = listed.end, None, []
            else:
                self._gap.append(index)
        self._read_gap(None)

    def _is_plain_point(self, row: list[str]) -> bool:
        """The usual row, told quickly: it has two numbers under the measured columns."""
        if len(self._measured) < 2 or len(row) <= self._measured[1] or "=" in "".join(row):
            return False
        first, second = self._measured[:2]
        if not (SIMPLE_NUMBER.fullmatch(row[first]) and SIMPLE_NUMBER.fullmatch(row[second])):
            return False
        label = "".join(row[:first])
        return not label or label.isdigit()

    def _holds_numbers(self, row: list[str]) -> bool:
        """Whether a row is meant as a point, however many of its cells are mistyped."""
        if COMMENT.match(row[0]):
            return False
        if sum(1 for cell in row if SIMPLE_NUMBER.fullmatch(cell)) >= 2 and (
            "=" not in row[0] or row[0].endswith(("K", "C"))
        ):
            return not labelled_values(row) and (is_number(row[0]) or not self._is_citation(row))
        filled = [cell.lstrip("± ") or cell for cell in row if not is_missing(cell)]
        numbers = [cell for cell in filled if is_number(cell)]
        if not numbers or labelled_values(row) or is_unit_row(row) or is_header(row):
            return False
        stated = [found[0] for cell in filled if (found := conditions(cell))]
        if len(stated) == len(filled) or is_axis(row) or self._is_citation(row):
            return False
        if len(numbers) >= 2:
            return True
        # One number is a point only under a measured column, and not as part of a remark.
        under = [row[position] if position < len(row) else "" for position in self._measured]
        unheaded = not self._measured and bool(self._gap or self._open)
        remark = " " in filled[0] and not (under and all(under) and not stated)
        return (numbers[0] in under or unheaded) and not remark

    def _is_citation(self, row: list[str]) -> bool:
        """Whether a row is a citation that its commas or spaces cut into cells."""
        under = [row[position] for position in self._measured if position < len(row)]
        if self.grid.separator not in (",", " ") or (under and all(map(is_number, under[:2]))):
            return False
        words = sum(not is_number(cell) for cell in row if cell)
        return words > 1 and read_caption(", ".join(row), names=False).is_citation

    def _starts_other_table(self, index: int, row: list[str]) -> bool:
        """Whether a row like "PR, 0.08, 1.2" stands apart from the points, with a word for T."""
        first = "".join(row[self._measured[0] :][:1]) if self._measured else ""
        is_word = first[:1].isalpha() and not is_missing(first) and not conditions(first)
        apart = self._gap or self.grid.follows_blank_row(index)
        return (
            is_word
            and bool(apart)
            and self._has_points()
            and not any(is_header(self.grid.rows[i]) for i in self._gap)
        )

    def _add(self, index: int, row: list[str]) -> None:
        if self._open is None:
            self._open_unknown(None)
        if isinstance(self._open, UnknownTable):
            self._open.rows.append(index)
        elif self._open is not None:
            self._take_conditions(row)
            self._open.rows.append(index)
            self._open.contexts.append(self._contexts.current)
        self._contexts.pass_point()

    def _take_conditions(self, row: list[str]) -> None:
        """Apply a condition that stands beside the numbers of a row."""
        if len(row) - row.count("") == 1 and re.fullmatch(r"\d\d\d[\d.,]*", text := "".join(row)):
            self._contexts.doubt_temperature(text)
        for position, cell in enumerate(row):
            if position in self._untitled or ("=" in cell and position in self._measured):
                found = conditions(cell)
                if found and found[0].certainty is Certainty.ALONE:
                    self._contexts.state_at(position, found[0])
                    row[position] = ""

    def _read_gap(self, following: int | None) -> None:
        """Read the rows of text before a row of numbers: perhaps a header, and captions."""
        gap, self._gap = self._gap, []
        if not gap:
            return
        after_unknown = isinstance(self._open, UnknownTable)
        lines = self.prose.without_footnotes(gap, of_unknown=after_unknown)
        if following is None:
            self.prose.read(lines, len(self.grid.rows), after_unknown=after_unknown, closing=True)
            return
        width, is_chosen = _width(self.grid.rows[following]), self._choice != ColumnChoice()
        header = None if is_chosen else self._matrices.header(lines)
        header = header or find_header(self.grid, lines, self._choice, self._first_titles(), width)
        last = self._open.titles if isinstance(self._open, Table) else None
        subject = other_subject(self.grid, lines, header, last) if header and not is_chosen else ""
        if header and not subject:
            self._header_is_comment = bool(COMMENT.match(self.grid.text(header.at)))
            self._open_table(header.titles, self.grid.rows[header.at], self.grid.place(header.at))
            lines = [index for index in lines if index not in header.rows]
            self.prose.read(lines, min(header.rows), after_unknown=after_unknown)
            self._contexts.settle(self.tables[-1].blocks[0], self.tables[-1].place)
        elif (other := header.at if header else self._other_header(lines, following)) is not None:
            self._open_unknown(other, subject)
            self.prose.read_above_unknown(lines, other, after_unknown=after_unknown)
        elif after_unknown:
            self.prose.read_above_unknown(lines, lines[0] if lines else 0, after_unknown=True)
        else:
            self.prose.read(lines, following, between_points=self._has_points())
            self._contexts.settle_series(self.grid.place(following))

    def _has_points(self) -> bool:
        return isinstance(self._open, Table) and bool(self._open.rows)

    def _other_header(self, lines: list[int], following: int) -> int | None:
        """The line that shows the next numbers to be no more of the open table's, if one does."""
        table = self._open if isinstance(self._open, Table) else None
        if table and not table.rows:
            return None
        if following in lines:
            return following
        width = _width(self.grid.rows[following])
        for index in reversed(lines):
            text, row = self.grid.text(index), self.grid.rows[index]
            caption = read_caption(text, names=index in lines[-TITLE_LINES:])
            is_comment = COMMENT.match(text) and not self._header_is_comment
            if table and caption.key == "units" and caption.value != table.metadata.get("units"):
                return index
            if caption.key or caption.is_citation or is_comment or labelled_values(row):
                continue
            if table and sum(cell[:1].isdigit() for cell in row) > 1 and " " not in "".join(row):
                self._refuse_garbled(index, row)
            says_something = bool(caption.system or any(map(conditions, (text, *row))))
            if self._is_like_a_header(index, caption, width, says_something=says_something):
                return index
            if table and self._ends(table, caption, width, says_something=says_something):
                return index
        return None

    def _is_like_a_header(
        self, index: int, caption: Caption, width: int, *, says_something: bool
    ) -> bool:
        """Whether a line has titles for the `width` numbers below it, and is no sentence."""
        cells = [cell for cell in self.grid.rows[index] if cell]
        titles = [split_header(cell)[0] for cell in cells]
        named = [m for m in map(parse_header, titles) if m.is_measured or m.quantity == "other"]
        if len(cells) > 1 and named:
            return True
        # Alone, "η/(mPa s)" or "u/(m/s)" starts other values under the same first column.
        is_other = any(m.quantity == "other" or (m.is_property and m.unit) for m in named)
        if is_other and not says_something and len(cells[0].split("/")[0].split()) == 1:
            return True
        if says_something or (caption.kinds and not caption.unknown):
            return False
        if len(cells) > 1:
            is_sentence = self.grid.separator == "," and any(" " in cell for cell in cells)
            return not is_sentence or len(cells) >= width - 1
        words = cells[0].split() if self.grid.separator == " " else []
        return len(words) >= max(2, width - 1) and (
            bool(caption.unknown) or max(map(len, words)) < 3
        )

    def _ends(self, table: Table, caption: Caption, width: int, *, says_something: bool) -> bool:
        """Whether a title names other values or units, or is unknown above other widths."""
        has = {column.meaning.quantity for column in table.columns}
        if caption.is_title and caption.kinds & PROPERTIES and not caption.kinds & has:
            return True
        units = (find_unit(word) for word in caption.unknown)
        if any(unit and unit.quantity in has & {"T", "P"} for unit in units) and not says_something:
            return True  # as in "Pressures in bar"
        widths = {_width(self.grid.rows[index]) for index in table.rows[-50:]}
        differs = width not in widths or self._matrices.axis is not None
        return bool(caption.unknown) and not says_something and differs

    def _refuse_garbled(self, index: int, row: list[str]) -> None:
        """A row like "3l3.15, 4.3S" in the middle of a table is a mistyped point."""
        if not self.grid.follows_blank_row(index):
            position = next((p for p in self._measured if any(row[p : p + 1])), 0)
            place = self.grid.place(index, position)
            raise self._findings.error(f"{quoted(row[position])} is not a number.", place)

    def _first_titles(self) -> list[str] | None:
        return next((table.titles for table in self.tables if table.rows), None)

    def _open_table(self, titles: list[str], originals: list[str], place: str) -> None:
        if any(titles[_MAX_COLUMNS:]):
            raise self._findings.error(f"the table has more than {_MAX_COLUMNS} columns.", place)
        choice, columns = self._choice, read_titles(titles)
        first = self._first_titles()
        # The option describes the first table, and so not a later one of other properties.
        if first and titles != first and any(c.meaning.is_property for c in columns):
            choice = ColumnChoice(constant=choice.constant)
        if choice.by_position or choice.by_title:
            columns = chosen_columns(titles, originals, choice)
        titles = titles + [""] * (1 + max(choice.by_position, default=-1) - len(titles))
        blocks = side_by_side(columns, titles)
        table = Table(titles, columns, blocks, place, frozenset(choice.by_position))
        table.uncertainties |= self.prose.uncertainties
        table.metadata |= self.prose.metadata
        self.tables.append(table)
        self._open = table
        self._measured = [column.position for column in columns if column.meaning.is_measured]
        self._untitled = [p for p, t in enumerate(titles) if not t and p not in self._measured]
        self._contexts.start_table(table.blocks, choice.constant)

    def _open_unknown(self, header: int | None, subject: str = "") -> None:
        self._open, self._measured, self._untitled = UnknownTable(header, subject), [], []
        self.unknown.append(self._open)
        self._contexts.start_table(())


def _width(row: list[str]) -> int:
    return len(row) - row.count("")
