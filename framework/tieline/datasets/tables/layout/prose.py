"""Applying the lines of text around tables: each is understood, or else reported."""

import re
from collections.abc import Iterable

from tieline.datasets.findings import Findings, quoted
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.compound_lists import CompoundList, listed_components
from tieline.datasets.tables.layout.context import Contexts, Topic
from tieline.datasets.tables.layout.table import Table
from tieline.datasets.tables.words.captions import (
    COMMENT,
    Caption,
    is_commented_point,
    key_and_value,
    read_caption,
)
from tieline.datasets.tables.words.conditions import labelled_values, uncertainties
from tieline.datasets.tables.words.footnotes import footnotes, mark_in
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.markers import EQUILIBRIA
from tieline.datasets.tables.words.meaning import Meaning
from tieline.datasets.tables.words.mixture_titles import System, listed_system
from tieline.datasets.tables.words.numerals import footnote_marks, is_number

# A caption that is not understood, but may well start another isotherm.
_LIKE_A_TEMPERATURE = re.compile(r"(?i)(?<![\w.])(?<!table )(?<!page )\d{2,3}(?!\d)")
# Looking for names is slow, and only the last lines can be the title of what follows.
TITLE_LINES = 8


class Prose:
    """What the text of one grid says.

    Attributes:
        contexts: What holds for the points that come next.
        footnotes: The letters that mark footnotes.
        uncertainties: Those that hold for the tables that come next; likewise `metadata`.
        unread: The place and text of each line that was not understood.
    """

    def __init__(self, grid: Grid, tables: list[Table], findings: Findings) -> None:
        self.contexts = Contexts(findings, spaced=grid.separator == " ")
        self.metadata: dict[str, str] = {}
        self.footnotes: set[str] = set()
        self.uncertainties: dict[str, tuple[Meaning, float]] = {}
        self.unread: list[tuple[str, str]] = []
        self._grid, self._tables, self._findings = grid, tables, findings
        self._declared: System | None = None

    def read_sheet_name(self) -> None:
        """A sheet's name is its first title."""
        if name := self._grid.sheet:
            self._apply(read_caption(name), name, [name])

    def without_footnotes(self, lines: list[int], *, of_unknown: bool) -> list[int]:
        """Give the tables above their footnotes, and return the other lines."""
        above, others = [table for table in self._tables[-50:] if table.rows], []
        for index in lines:
            notes = footnotes(self._grid.text(index))
            self.footnotes.update(notes)
            for table in above if notes and not of_unknown else ():
                table.footnotes = notes | table.footnotes
            if above and not of_unknown and any(self._points_to(above[-1], m) for m in notes):
                self._read_footnotes(index, notes.values())
            else:
                others.append(index)
        return others

    def _points_to(self, table: Table, mark: str) -> bool:
        cells = [cell for index in table.rows for cell in self._grid.rows[index]]
        in_header = any(mark in (parse_header(t).letter, mark_in(t)) for t in table.titles)
        return in_header or mark in cells or mark in footnote_marks(cells).values()

    def _read_footnotes(self, index: int, texts: Iterable[str]) -> None:
        captions = {text: read_caption(text) for text in texts}
        for text, caption in captions.items():
            self._read_about_fractions(caption, is_footnote=True)
            self._read_uncertainties(text, is_footnote=True)
        if any(caption.unknown or caption.system for caption in captions.values()):
            self.unread.append((self._grid.place(index), self._grid.text(index)))

    def read(
        self,
        lines: list[int],
        table_start: int,
        *,
        after_unknown: bool = False,
        between_points: bool = False,
        closing: bool = False,
    ) -> None:
        """Apply the lines around a header, or above more rows, or those `closing` a table."""
        texts = {index: self._grid.text(index) for index in lines}
        declares = any(key_and_value(text)[0].startswith("component") for text in texts.values())
        titles = [i for i in lines[-TITLE_LINES:] if not (declares and COMMENT.match(texts[i]))]
        captions = {i: read_caption(text, names=i in titles) for i, text in texts.items()}
        has_points = after_unknown or any(table.rows for table in self._tables[-2:])
        start = table_start if closing else self._last_paragraph(captions, table_start)
        for index, caption in captions.items():
            text, row = texts[index], self._grid.rows[index]
            is_trailer = has_points and index < start
            noted = not (is_trailer and after_unknown) and self._read_uncertainties(
                text, is_footnote=is_trailer
            )
            if not (is_trailer and after_unknown):
                self._read_about_fractions(caption, is_footnote=is_trailer)
            is_remark = is_trailer and bool(caption.unknown) and not caption.is_numbered
            said = self._apply(caption, text, row, is_remark=is_remark, declared=declares)
            if between_points and not (said or noted) and self._names_partner(caption, text):
                self.contexts.change(compound=text)
            elif between_points and not (said or noted):
                self._doubt_temperature(text)
            self._report(index, caption, said=said or noted, between_points=between_points)

    def _names_partner(self, caption: Caption, text: str) -> bool:
        """Whether an unknown line stands where the last one named a solvent of the solute."""
        context = self.contexts.current[0]
        has_partner = context.topic and context.topic.pair and context.compound
        return bool(has_partner and caption.unknown) and not COMMENT.match(text)

    def read_above_unknown(self, lines: list[int], header: int, *, after_unknown: bool) -> None:
        """Apply the lines before a table that is not read, but not those that are about it."""
        captions = {i: read_caption(self._grid.text(i), names=False) for i in lines if i <= header}
        start = self._last_paragraph(captions, header)
        start = max([start, *(index + 1 for index, caption in captions.items() if caption.key)])
        titles = (
            index
            for index, caption in captions.items()
            if index >= start and (caption.kinds or caption.is_numbered or self._is_unknown(index))
        )
        first = next(titles, header)
        self.read([index for index in lines if index < first], first, after_unknown=after_unknown)
        for index in [index for index in lines if index >= first][-TITLE_LINES:]:
            with self.contexts.of_another_table(text := self._grid.text(index)):
                if index != header or len(self._grid.rows[index]) == 1:
                    self._apply(read_caption(text), text, self._grid.rows[index])

    def _is_unknown(self, index: int) -> bool:
        text = self._grid.text(index)
        return bool(read_caption(text).unknown) and not labelled_values(self._grid.rows[index])

    def _last_paragraph(self, captions: dict[int, Caption], end: int) -> int:
        """Where the lines start that go with what is at `end`, rather than with the table above."""
        numbered = [i for i, caption in captions.items() if caption.is_numbered and i <= end]
        breaks = [i for i in (*captions, end) if i <= end and self._grid.follows_blank_row(i)]
        return (numbered or breaks or [0])[-1]

    def _apply(
        self,
        caption: Caption,
        text: str,
        row: list[str],
        *,
        is_remark: bool = False,
        declared: bool = False,
    ) -> bool:
        """Let a line hold for the points below it. False if it says nothing."""
        contexts = self.contexts
        if caption.key:
            self._read_key(caption.key, caption.value, text)
            return True
        if caption.is_citation or caption.is_numbered:
            contexts.interrupt(numbered=caption.is_numbered)
        if caption.is_citation and "source" not in self.metadata and not COMMENT.match(text):
            contexts.change(source=text.replace("\u200b", ""))
        is_title = caption.is_title and not is_remark
        if is_title and caption.kinds:
            self._read_topic(caption, text, row)
        # Only a brief title outranks a line of components, and only one that stands apart from it.
        is_sure = is_title or not (is_remark or caption.is_hedged or self._holds_declared())
        may_name = is_sure and not declared and not caption.is_citation
        named = may_name and self._read_systems(caption, text, row)
        if "+" in text and not (named or declared):
            contexts.change(hints=(*contexts.current[0].hints[-4:], text))
        is_plain = is_title and (caption.is_numbered or not caption.unknown)
        said = contexts.read_conditions(text, row, is_title=is_plain)
        return said or named or bool(caption.kinds or caption.is_citation)

    def _holds_declared(self) -> bool:
        return self._declared is not None and self.contexts.current[0].system is self._declared

    def _in_cells(self, row: list[str]) -> list[tuple[int, Caption]]:
        """The captions of a row that has one above each of the blocks."""
        cells = [(position, cell) for position, cell in enumerate(row) if cell]
        if len(cells) < len(self.contexts.current) or len(self.contexts.current) == 1:
            return []
        return [(position, read_caption(cell)) for position, cell in cells]

    def _read_topic(self, caption: Caption, text: str, row: list[str]) -> None:
        topics = [(position, part) for position, part in self._in_cells(row) if part.kinds]
        if len(topics) == len(self.contexts.current):
            for position, part in topics:
                self.contexts.state_topic(Topic(part.kinds, row[position]), position)
            return
        self.contexts.state_topic(Topic(caption.kinds, text, caption.solute, caption.pair))

    def _read_systems(self, caption: Caption, text: str, row: list[str]) -> bool:
        """Apply the mixture in a title, or one for each block. False if it names none."""
        systems = [part.system for _, part in self._in_cells(row) if part.system]
        if len(systems) == len(self.contexts.current):
            for number, system in enumerate(systems):
                self.contexts.state_system(system, [number])
            return True
        if len(systems) > 1:
            raise self._findings.error(f"cannot tell which columns belong to {quoted(text)}.")
        if caption.system:
            self.contexts.state_system(caption.system)
        return bool(caption.system)

    def _read_key(self, key: str, value: str, text: str) -> None:
        if key[-1].isdigit():  # a component's CAS number or formula may follow its name
            value = re.split(r"[\t;]|, (?=\d+-\d\d-)", value)[0]
        self._note(key, value, is_footnote=False)
        if key in ("source", "reference"):
            self.metadata["source"] = value
            self.contexts.change(source=value)
        elif key == "solid":
            self.contexts.state_topic(Topic(frozenset(["solid_solubility"]), text, value))
        elif key[-1].isdigit():
            names = [self.metadata.get(f"component{n}") for n in range(1, max(int(key[-1]), 2) + 1)]
            if all(names):
                self._declare(System(tuple(map(str, names))))
        elif key.startswith("comp") and value:
            system = listed_system(value)
            is_one = len(system.names) == 1 and not key.endswith("s")
            self._declare(System(system.names, ordered=False) if is_one else system)

    def _declare(self, system: System) -> None:
        self._declared = system
        self.contexts.state_system(system)

    def _read_about_fractions(self, caption: Caption, *, is_footnote: bool) -> None:
        if caption.basis:
            self._note("basis", caption.basis, is_footnote=is_footnote)
        if caption.free_of:
            self._note("free of", caption.free_of, is_footnote=is_footnote)
        if caption.fraction_of:
            self._note(f"x{caption.fraction_number}", caption.fraction_of, is_footnote=is_footnote)

    def _note(self, key: str, value: str, *, is_footnote: bool) -> None:
        """Let a line hold from here on, and for the tables above that have no such line."""
        self.metadata[key] = value
        for table in reversed(self._tables):
            if table.rows and key in (table.noted if is_footnote else table.metadata):
                break
            table.metadata[key] = value
            if table.rows or not is_footnote:
                table.noted.add(key)

    def _read_uncertainties(self, text: str, *, is_footnote: bool) -> bool:
        """A note holds from its table on, and a footnote also for those above that have none."""
        stated = {meaning.quantity: (meaning, u) for meaning, u in uncertainties(text)}
        if not stated:
            return False
        self.uncertainties |= stated
        given = 0
        for table in reversed(self._tables):
            if given and (not is_footnote or table.noted >= stated.keys()):
                break
            table.uncertainties |= stated
            if table.rows or not is_footnote:
                table.noted |= stated.keys()
                given += 1
        return True

    def _doubt_temperature(self, text: str) -> None:
        is_bare_number = is_number(text.lstrip("#%!/ "))
        if is_bare_number if COMMENT.match(text) else _LIKE_A_TEMPERATURE.search(text):
            self.contexts.doubt_temperature(text)

    def _report(self, index: int, caption: Caption, *, said: bool, between_points: bool) -> None:
        """A comment is reported only where it may bear on points, and other text always."""
        text, place = self._grid.text(index), self._grid.place(index)
        held = self.contexts.current[0].system
        # A mixture that is named, and yet is not the one that holds, was outranked.
        is_outranked = bool(caption.system and held and len(caption.system.names) > 1) and not any(
            context.system and caption.system and caption.system.agrees_with(context.system)
            for context in self.contexts.current
        )
        if COMMENT.match(text):
            if self._tables and is_commented_point(text):
                self._findings.leave_out(place, "it is commented out")
                return
            names_kind = caption.kinds & (EQUILIBRIA | {"calculated"}) - {"vle"}
            if not (between_points or names_kind or is_outranked):
                return
        has_number = not (said or caption.is_numbered) and re.search(r"\d[.,]\d", text)
        is_unknown = caption.unknown and not labelled_values(self._grid.rows[index])
        parts = [part for _, part in self._in_cells(self._grid.rows[index])]
        if parts and not any(part.unknown for part in parts):
            return
        if is_unknown or is_outranked or has_number or caption.is_point:
            self.unread.append((place, text))

    def read_list(self, listed: CompoundList, index: int) -> None:
        """Let a list's constants hold, and its compounds be the mixture if it numbers them."""
        compounds = listed_components(listed, self._grid.place(index), self._findings)
        self.contexts.change(listed=compounds)
        held, names = self.contexts.current[0].system, tuple(c.name for c in compounds)
        is_part = held is not None and len(held.names) < len(names)
        if listed.ordered and not is_part and not self._holds_declared():
            self.contexts.state_system(System(names, ordered=len(names) > 1))
