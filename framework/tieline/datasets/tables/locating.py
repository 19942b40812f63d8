"""Finding the tables in a grid: their headers, their points, and what holds for these."""

import re

import attrs

from tieline.compounds import naming
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.request import ColumnChoice
from tieline.datasets.tables import captions
from tieline.datasets.tables.captions import Certainty, Context, System
from tieline.datasets.tables.columns import (
    Block,
    Column,
    chosen_columns,
    is_header,
    is_unit_row,
    normalised,
    read_titles,
    side_by_side,
    spanning_conditions,
    with_row_above,
    with_second_row,
)
from tieline.datasets.tables.context import Contexts, labelled_values
from tieline.datasets.tables.grid import Grid
from tieline.datasets.tables.headers import MEASURED, Header, parse_header
from tieline.datasets.tables.numerals import SIMPLE_NUMBER, is_missing, is_number
from tieline.datasets.units import plain

_COMMENT = re.compile(r"#(?!N/A|DIV/|VALUE!|REF!|NUM!|NAME\?|NULL!|##+$)|//|[%!]")
_SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|total|sum|std|stdev|min|max|median|aad|rmsd?)\b"
    r"(?:\W|values?|dev\w*)*"
)
_FOOTNOTE = re.compile(r"[#\s]*\^?\(?([a-h])\)?[\s:.)]\s*\w")

_OTHER_BASIS = re.compile(
    r"(?i)\b(?:(?:mass|weight) fractions?(?! purit)|(?:mass|weight|wt\.?|mole?) ?(?:%|per ?cent))"
)
_MAX_COLUMNS = 1000
# A heading that is not understood, but may well start another isotherm.
_LIKE_A_TEMPERATURE = re.compile(r"(?i)(?<![\w.])(?<!table )(?<!page )\d{2,3}(?!\d)")


@attrs.define
class Section:
    """The rows under one header. `contexts` has, for each row, one context a block."""

    titles: list[str]
    columns: list[Column]
    blocks: list[Block]
    place: str
    chosen: frozenset[int]
    rows: list[int] = attrs.Factory(list)
    contexts: list[tuple[Context, ...]] = attrs.Factory(list)
    uncertainties: dict[str, tuple[Header, float]] = attrs.Factory(dict)


class Layout:
    """The sections of a grid, and what its other lines say.

    Attributes:
        sections: The tables that have rows.
        metadata: Lines like "# doi: ..." by their key.
        footnotes: The letters that mark footnotes.
        stray: The rows of numbers that stand under no header.
    """

    def __init__(self, grid: Grid, choice: ColumnChoice, findings: Findings) -> None:
        self.sections: list[Section] = []
        self.metadata: dict[str, str] = {}
        self.footnotes: set[str] = set()
        self.stray: list[int] = []
        self._grid, self._choice, self._findings = grid, choice, findings
        self._section: Section | None = None
        self._measured: list[int] = []
        self._untitled: list[int] = []
        self._contexts = Contexts(findings, spaced=grid.separator == " ")
        self._uncertainties: dict[str, tuple[Header, float]] = {}
        self._gap: list[int] = []  # the rows of text since the last point
        self._scan()

    @property
    def system(self) -> System | None:
        """The mixture that the grid names last."""
        return self._contexts.current[0].system

    def _scan(self) -> None:
        grid = self._grid
        if self._choice.by_position:
            self._set_columns([], [], "the columns option")
        self._read_heading(grid.sheet, [grid.sheet], is_title="+" in grid.sheet)
        for index, row in enumerate(grid.rows):
            if not self._gap and self._section is not None and self._is_plain_point(row):
                self._section.rows.append(index)
                self._section.contexts.append(self._contexts.current)
                continue
            if not any(row):
                continue
            if not self._holds_numbers(row):
                if any(character.isalnum() for cell in row for character in cell):
                    self._gap.append(index)
                continue
            if self._gap:
                self._read_gap(followed=True)
            if self._section is None:
                self.stray.append(index)
            elif self._is_point(index, row):
                self._section.rows.append(index)
                self._section.contexts.append(self._contexts.current)
                self._contexts.pass_point()
        self._read_gap(followed=False)
        self.sections = [section for section in self.sections if section.rows]

    def _is_plain_point(self, row: list[str]) -> bool:
        """The usual row, told quickly: it starts with two numbers under the measured columns."""
        if len(self._measured) < 2 or len(row) <= self._measured[1] or "=" in "".join(row):
            return False
        first, second = self._measured[:2]
        if not (SIMPLE_NUMBER.fullmatch(row[first]) and SIMPLE_NUMBER.fullmatch(row[second])):
            return False
        label = "".join(row[:first])
        return not label or label.isdigit()

    def _holds_numbers(self, row: list[str]) -> bool:
        """Whether a row is meant as a point, however many of its cells are mistyped."""
        if _COMMENT.match(row[0]):
            return False
        if sum(1 for cell in row if SIMPLE_NUMBER.fullmatch(cell)) >= 2 and (
            "=" not in row[0] or row[0].endswith(("K", "C"))
        ):
            return not labelled_values(row)
        filled = [cell for cell in row if not is_missing(cell)]
        numbers = [cell for cell in filled if is_number(cell)]
        if not numbers or labelled_values(row) or is_unit_row(row) or is_header(row):
            return False
        stated = [found[0] for cell in filled if (found := captions.conditions(cell))]
        if len(stated) == len(filled):
            return False
        if len(numbers) >= 2:
            return True
        # One number is a point only under a measured column, and not as part of a remark.
        under = [row[position] if position < len(row) else "" for position in self._measured]
        starts_point = bool(self._gap) and not self._measured
        remark = " " in filled[0] and not (under and all(under) and not stated)
        return (numbers[0] in under or starts_point) and not remark

    def _is_point(self, index: int, row: list[str]) -> bool:
        """Sort out a summary row, and take a heading that stands beside the numbers."""
        if all(SIMPLE_NUMBER.fullmatch(cell) for cell in row if cell):
            if len(row) - row.count("") == 1 and re.match(r"\d\d\d", text := "".join(row)):
                self._contexts.doubt_temperature(text)
            return True
        first = next(cell for cell in row if cell)
        prose = len(first.split()) > 2 and not is_number(first)
        if _SUMMARY.fullmatch(first) or (prose and row.index(first) in self._measured):
            place = self._grid.place(index)
            self._findings.leave_out(place, f"it is a remark or a summary: {quoted(first)}")
            return False
        for position, cell in enumerate(row):
            untitled = position in self._untitled
            if not (untitled or ("=" in cell and position in self._measured)):
                continue
            found = captions.conditions(cell)
            if found and found[0].certainty is Certainty.ALONE:
                self._contexts.state_at(position, found[0])
                row[position] = ""
        return True

    def _read_gap(self, *, followed: bool) -> None:
        """Read the rows of text before a point: perhaps a new header, and headings."""
        gap, self._gap = self._gap, []
        inside = self._section is not None and bool(self._section.rows)
        used = self._take_header(gap)
        texts = {index: self._grid.text(index) for index in gap if index not in used}
        declared = any(captions.key_and_value(t)[0].startswith("comp") for t in texts.values())
        # Searching for names is slow, and only the last lines can be the title of what follows.
        titles = [] if declared else [index for index, text in texts.items() if "+" in text][-5:]
        for index, text in texts.items():
            row = self._grid.rows[index]
            if footnote := _FOOTNOTE.match(plain(text[:20])):
                self.footnotes.add(footnote[1])
            understood = self._read_heading(text, row, is_title=index in titles)
            if _COMMENT.match(text):
                words = re.split(r"[\s;]+|, ", text.lstrip("#%!/ "))
                if self._section and len(words) > 1 and _is_point_like(words):
                    self._findings.leave_out(self._grid.place(index), "it is commented out")
                elif inside and not understood and len(words) == 1 and is_number(words[0]):
                    self._contexts.doubt_temperature(text)
            elif not understood and inside:
                if followed and _LIKE_A_TEMPERATURE.search(text):
                    self._contexts.doubt_temperature(text)
                if not used:
                    self._read_other_text(index, row, text, last=followed and index == gap[-1])

    def _read_other_text(self, index: int, row: list[str], text: str, *, last: bool) -> None:
        filled = [cell for cell in row if cell]
        names = sum(parse_header(cell).quantity in MEASURED for cell in filled)
        fills_columns = all(position < len(row) and row[position] for position in self._measured)
        set_apart = self._grid.follows_blank_row(index)
        if last and len(filled) > 1 and (names or (fills_columns and set_apart)):
            self._section = None  # the header of some other table, such as fitted parameters
        garbled = fills_columns or sum(cell[0].isdigit() for cell in filled) > 1
        if garbled and self._section is not None and all(" " not in cell for cell in filled):
            position = next((p for p in self._measured if any(row[p : p + 1])), 0)
            place = self._grid.place(index, position)
            raise self._findings.error(f"{quoted(row[position])} is not a number.", place)
        place = self._grid.place(index)
        self._findings.leave_out(place, f"it is text: {quoted(text)}", is_point=last)

    def _take_header(self, gap: list[int]) -> set[int]:
        """Start a section if the gap holds a header, and return the header's rows."""
        rows, choice = self._grid.rows, self._choice
        spaced = self._grid.separator == " "
        if choice.by_title:
            found = [i for i in gap if choice.by_title.keys() <= set(map(normalised, rows[i]))]
        else:
            found = [index for index in gap if is_header(rows[index])]
        if not found and choice.by_position and not any(s.rows for s in self.sections):
            wide = [i for i in gap if len(rows[i]) > max(choice.by_position)]
            found = [i for i in wide if not is_unit_row(rows[i]) and not self._has_condition(i)]
        if not found:
            return set()
        # A comment can look like a header, so it counts only where there is no other.
        at = ([i for i in found if not _COMMENT.match(self._grid.text(i))] or found)[-1]
        if at - 1 in found and not spaced and len(read_titles(rows[at])) < len(rows[at]):
            both = with_second_row(rows[at - 1], rows[at], spaced=False) or []
            at -= len(read_titles(both)) > len(read_titles(rows[at]))
        titles, used, order = list(rows[at]), {at}, gap.index(at)
        if order and gap[order - 1] == at - 1 and not spaced and not self._has_condition(at - 1):
            titles = with_row_above(titles, rows[at - 1])
        for index in gap[order + 1 : order + 4]:
            if merged := with_second_row(titles, rows[index], spaced=spaced):
                titles = merged
                used.add(index)
            elif not spaced:
                titles = spanning_conditions(titles, rows[index])
        self._set_columns(titles, rows[at], self._grid.place(at))
        return used

    def _has_condition(self, index: int) -> bool:
        return bool(captions.conditions(self._grid.text(index)))

    def _set_columns(self, titles: list[str], originals: list[str], place: str) -> None:
        if any(titles[_MAX_COLUMNS:]):
            raise self._findings.error(f"the table has more than {_MAX_COLUMNS} columns.", place)
        choice = self._choice
        chosen = choice.by_position or choice.by_title
        columns = chosen_columns(titles, originals, choice) if chosen else read_titles(titles)
        titles = titles + [""] * (1 + max(choice.by_position, default=-1) - len(titles))
        blocks = side_by_side(columns)
        self._section = Section(titles, columns, blocks, place, frozenset(choice.by_position))
        self._section.uncertainties = dict(self._uncertainties)
        self.sections.append(self._section)
        self._measured = [c.position for c in columns if c.header.quantity in MEASURED]
        self._untitled = [p for p, t in enumerate(titles) if not t and p not in self._measured]
        self._contexts.start_table(blocks, choice.constant)

    def _read_heading(self, text: str, row: list[str], *, is_title: bool) -> bool:
        """Apply what a line says to the points below it. False if it says nothing."""
        key, value = captions.key_and_value(text)
        if key and key not in ("system", "mixture"):
            self._read_key(key, value)
            return True
        if basis := _OTHER_BASIS.search(text[:2000]):
            self.metadata["basis"] = basis[0]
        if kind := len(text) > 2 and captions.point_kind(captions.bare_text(text)):
            self._contexts.change(kind=kind)
        conditions = self._contexts.read_conditions(text, row)
        system = is_title and self._contexts.read_systems(text, row)
        if key and not system and len((listed := captions.named_system(value)).names) == 2:
            system = "+" in value or all(map(naming.find_quietly, listed.names))
            if system and (is_title or "+" not in value):
                self._contexts.change(system=attrs.evolve(listed, ordered=False))
        return self._read_uncertainties(text) or bool(kind or conditions or system)

    def _read_key(self, key: str, value: str) -> None:
        self.metadata[key] = value
        names = tuple(self.metadata.get(f"component{number}", "") for number in "12")
        if key in ("source", "reference"):
            self._contexts.change(source=value)
        elif key in ("component1", "component2") and all(names):
            self._contexts.change(system=System(names))
        elif key in ("components", "compounds") and value:
            self._contexts.change(system=captions.named_system(value))

    def _read_uncertainties(self, text: str) -> bool:
        """A footnote holds for the tables above it that have none, and a note for those below."""
        stated = {header.quantity: (header, u) for header, u in captions.uncertainties(text)}
        if stated:
            for section in reversed(self.sections):
                if section is not self._section and section.uncertainties.keys() >= stated.keys():
                    break
                section.uncertainties |= stated
            if self._section is None or not self._section.rows:
                self._uncertainties |= stated
        return bool(stated)


def _is_point_like(words: list[str]) -> bool:
    numbers = sum(map(is_number, words))
    return is_number(words[0]) and numbers >= 2 and 2 * numbers >= len(words) and "+" not in words
