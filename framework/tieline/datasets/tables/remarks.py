"""Text beside points: summary rows, markers, footnote marks, and the columns that are not read."""

import re
from collections.abc import Iterable

import attrs

from tieline.compounds import naming
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.columns import Column
from tieline.datasets.tables.layout.table import Table
from tieline.datasets.tables.table_cells import TableCells
from tieline.datasets.tables.words.captions import read_caption
from tieline.datasets.tables.words.footnotes import mark_in
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.markers import EQUILIBRIA, NOT_READ, marker, names_property
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.numerals import (
    PLAIN_NUMBER,
    footnote_marks,
    is_missing,
    is_number,
)

_STANDARD_UNCERTAINTY = re.compile(
    r"(?i:(?:standard )?uncertaint(?:y|ies)|unc\.?)[:\s]*|u|± ?[\d.,]*"
)
_SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|total|sum|std|stdev|sd|standard|min|max|minimum|maximum|median|aad|rmsd?"
    r"|(?:\w+ )?(?:uncertaint\w+|errors?)|accuracy|precision|resolution|tolerance)\b"
    r"(?:\W|values?|dev\w*)*|σ|\+/-"
)
_LIKE_A_COMPOSITION = {"x": r"(?i)\b[xz]|liq|solub", "y": r"(?i)^y(?!ear)(?!.*cal)"}
_MOST_QUOTED = 5


def drop_summaries(grid: Grid, table: Table, findings: Findings) -> None:
    """Take out the rows that are about the points: means, uncertainties, remarks with numbers."""
    measured = [column.position for column in table.columns if column.meaning.is_measured]
    texts = {cell for index in table.rows for cell in grid.rows[index] if not cell[:1].isdigit()}
    labels = {t for t in texts if _SUMMARY.fullmatch(t) or _STANDARD_UNCERTAINTY.fullmatch(t)}
    prose = {text for text in texts if len(text.split()) > 2 and not is_number(text)}
    kept = []
    for order, index in enumerate(table.rows) if labels or prose else ():
        row = grid.rows[index]
        first = next(filter(None, row), "")
        is_remark = first in prose and row.index(first) in measured
        label = first if is_remark else next((cell for cell in row if cell in labels), "")
        if label.startswith("±") and not first.startswith("±"):
            label = ""  # one value's own uncertainty, in a cell beside it
        if not label:
            kept.append(order)
        elif _STANDARD_UNCERTAINTY.fullmatch(label) and _take_uncertainties(row, table):
            findings.notes.append(f"{grid.place(index)} was read as standard uncertainties.")
        else:
            findings.leave_out(grid.place(index), f"it is a remark or a summary: {quoted(label)}")
    if labels or prose:
        table.rows = [table.rows[order] for order in kept]
        table.contexts = [table.contexts[order] for order in kept]


def _take_uncertainties(row: list[str], table: Table) -> bool:
    stated = {}
    for column in (column for column in table.columns if column.meaning.is_measured):
        cell = "".join(row[column.position : column.position + 1]).replace(",", ".").lstrip("± ")
        meaning = attrs.evolve(column.meaning, quantity=f"u_{column.meaning.quantity}")
        has_unit = meaning.unit or column.meaning.quantity in ("x", "y")
        if PLAIN_NUMBER.fullmatch(cell) and has_unit and cell[0] != "-":
            stated[meaning.quantity] = (meaning, float(cell))
        elif not is_missing(cell):
            return False
    table.uncertainties |= stated
    return True


def drop_calculated_vapours(grid: Grid, table: Table, findings: Findings) -> None:
    """Empty each y whose footnote says that it was calculated, as from P and x it often is."""
    marks = {m for m, text in table.footnotes.items() if marker(text.split()[0]) == "calculated"}
    vapours = [c for block in table.blocks if marks and block.of("x") for c in block.of("y")]
    for column in vapours:
        rows = [row for i in table.rows if len(row := grid.rows[i]) > column.position]
        own = footnote_marks([row[column.position] for row in rows])
        calculated = [
            row for n, row in enumerate(rows) if marks & {mark_in(column.title), own.get(n)}
        ]
        for row in calculated:
            row[column.position] = ""
        if calculated:
            findings.leave_out(
                f"{quoted(column.title)} in {len(calculated)} of the rows under {table.place}",
                "a footnote says that it was calculated",
            )


def row_markers(values: BlockValues) -> list[str]:
    """For each row of a block, what its labels and footnotes say of the point; often ""."""
    cells, found = values.cells, [""] * len(values.contexts)
    for position in _text_positions(values):
        texts = cells.at(position)
        for row, said in _markers_at(cells, position, texts).items():
            found[row] = _sharper(found[row], said)
    for column in (column for column in values.block.own if column.is_number):
        for row, mark in footnote_marks(cells.at(column.position)).items():
            found[row] = _sharper(found[row], _footnote_marker(cells, mark, column))
    return found


def _sharper(old: str, new: str) -> str:
    """Of two markers in one row, the one that says more."""
    return max(
        old, new, key=lambda name: (name in NOT_READ, name in EQUILIBRIA - {"vle"}, bool(name))
    )


def _text_positions(values: BlockValues) -> list[int]:
    """The columns that may hold a block's markers: its own, and those before all blocks."""
    table, own = values.cells.table, values.block.own
    starts = [block.own[0].position for block in table.blocks if block.own]
    end = min((start for start in starts if start > own[0].position), default=values.cells.width)
    read = {column.position for column in table.columns if column.meaning.quantity != "kind"}
    kinds = {column.position for column in table.columns if column.meaning.quantity == "kind"}
    shared = range(starts[0] + (starts[0] in kinds and len(kinds) == 1))
    positions = dict.fromkeys([*shared, *range(own[0].position, end)])
    return [p for p in positions if p not in read and (p in kinds or p not in table.chosen)]


def _markers_at(cells: TableCells, position: int, texts: list[str]) -> dict[int, str]:
    """The markers in one column. Labels that are not understood are reported."""
    title = cells.title(position)
    named = [c.meaning.quantity for c in cells.table.columns if c.position == position]
    holds = named[0] if named else parse_header(title).quantity
    labels = {text for text in set(texts) if not is_missing(text) or text == "*"}
    words = {label for label in labels if not is_number(label)}
    if holds == "calculated" or not (words or holds == "kind"):
        return {}
    meanings = {label: marker(label) for label in (labels if holds == "kind" else words)}
    if not any(column.meaning.is_property for column in cells.table.columns):
        meanings |= dict.fromkeys(filter(names_property, words), "property")
    for label in meanings.keys() & cells.table.footnotes.keys():
        meanings[label] = _footnote_marker(cells, label, None) or "measured"
    letters = {label for label in meanings if len(label) == 1} - cells.table.footnotes.keys()
    if holds != "kind" and letters and (holds or not all(meanings.values())):
        meanings |= dict.fromkeys(letters, "")  # like runs a, b, c and d
    elif holds != "kind" and letters:
        read_as = ", ".join(f"{label!r} as {meanings[label]}" for label in sorted(letters))
        cells.findings.warnings.append(f"{_column(cells, position)} was read with {read_as}.")
    unknown = [label for label in dict.fromkeys(texts) if meanings.get(label) == ""]
    if unknown and "measured" in map(marker, words):
        meanings, unknown = meanings | dict.fromkeys(unknown, "unmeasured"), []
    # A column of runs or dates may hold any text, but a word among its numbers stands out.
    if unknown and (holds != "aside" or 2 * len(words) <= len(labels)):
        _refuse_compounds(cells, position, unknown)
        cells.findings.warnings.append(
            f"{_column(cells, position)} holds {_quoted_all(unknown)}, which is not understood. "
            "These points were read like any other."
        )
    cells.record(position, "kind" if any(meanings.values()) else "ignored")
    return {row: said for row, text in enumerate(texts) if (said := meanings.get(text))}


def _refuse_compounds(cells: TableCells, position: int, labels: list[str]) -> None:
    """A column that names other compounds from row to row is about other mixtures."""
    sample = labels[:_MOST_QUOTED]
    short = len(sample) > 1 and all(1 < len(label) < 60 for label in sample)
    if short and all(naming.find_quietly(label.rpartition("+")[2].strip()) for label in sample):
        raise cells.findings.error(
            f"this column names several compounds: {_quoted_all(labels)}. Give it the header "
            "'system', or add columns 'component 1' and 'component 2'.",
            f"{cells.table.place}, column {position + 1}",
        )


def _footnote_marker(cells: TableCells, mark: str, column: Column | None) -> str:
    text = cells.table.footnotes.get(mark)
    if text is None:
        if column and mark not in cells.prose.footnotes:
            cells.findings.warnings.append(
                f"No footnote explains the {mark!r} in {quoted(column.title)}. These points were "
                "read like any other."
            )
        return ""
    caption = read_caption(text)
    kinds = caption.kinds & (EQUILIBRIA | NOT_READ.keys())
    return min(kinds) if caption.is_title and len(kinds) == 1 else marker(text)


def unknown_columns(cells: TableCells) -> list[int]:
    """The columns of numbers whose header is not understood, or is of another property."""
    table = cells.table
    read = {column.position for column in table.columns} | table.chosen
    return [
        position
        for position in range(cells.width)
        if position not in read
        and parse_header(cells.title(position)).quantity in ("", "other")
        and any(map(is_number, cells.at(position)[:50]))
        and (cells.title(position) or not _counts_rows(cells.at(position)))
    ]


def _counts_rows(texts: list[str]) -> bool:
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]
    return (
        len(numbers) == len(texts)
        and numbers == list(range(numbers[0], numbers[0] + len(texts)))
        and numbers[0] < 2
    )


def report_unused(cells: TableCells) -> None:
    """List the columns that gave nothing, with a warning for those that might have."""
    table = cells.table
    has = {column.meaning.quantity for column in table.columns}
    understood = {column.position for column in table.columns if column.is_number}
    doubtful = set(unknown_columns(cells)) | understood
    unused = sorted(set(range(cells.width)) - cells.used)
    for position in (p for p in unused if cells.title(p) or p in doubtful):
        cells.record(position, "ignored")
    unused = [p for p in unused if p in doubtful and not all(map(is_missing, cells.at(p)))]
    hints = [
        f" If {quoted(cells.title(p))} holds {phase}1, say so with --columns {phase}1={p + 1}."
        for phase, pattern in _LIKE_A_COMPOSITION.items()
        for p in unused
        if phase not in has and has & set(FRACTIONS) and re.search(pattern, cells.title(p))
    ]
    if len(unused) == 1:
        cells.findings.warnings.append(f"{_column(cells, unused[0])} is not used.{''.join(hints)}")
    elif unused:
        titles = _quoted_all(cells.title(p) or f"column {p + 1}" for p in unused)
        cells.findings.warnings.append(f"The columns {titles} are not used.{''.join(hints)}")


def _column(cells: TableCells, position: int) -> str:
    title = cells.title(position)
    return (
        f"The column {quoted(title)}"
        if title
        else f"Column {position + 1} under {cells.table.place}"
    )


def _quoted_all(labels: Iterable[str]) -> str:
    texts = list(map(quoted, labels))
    more = f" and {len(texts) - _MOST_QUOTED} more" * (len(texts) > _MOST_QUOTED)
    return ", ".join(texts[:_MOST_QUOTED]) + more
