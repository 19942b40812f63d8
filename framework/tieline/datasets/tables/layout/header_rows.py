"""Finding a header among lines of text, with its rows of units, phases, "exp" and "calc"."""

from itertools import zip_longest

import attrs

from tieline.datasets.request import ColumnChoice
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.columns import Block, is_header, normalised, read_titles
from tieline.datasets.tables.words.captions import COMMENT, read_caption
from tieline.datasets.tables.words.conditions import conditions, labelled_values, split_header
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.markers import EQUILIBRIA
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.numerals import is_missing, is_number
from tieline.datasets.units import MEASURED_IN, find_unit


@attrs.frozen
class Header:
    """The titles that some `rows` give together. Row `at` is the main one."""

    titles: list[str]
    at: int
    rows: frozenset[int]


def find_header(
    grid: Grid, lines: list[int], choice: ColumnChoice, first: list[str] | None, width: int
) -> Header | None:
    """The header among the lines above a row of `width` numbers.

    `first` are the titles of the grid's first table, which the `columns` option describes.
    """
    rows, spaced = grid.rows, grid.separator == " "
    found = _candidates(grid, lines, choice, first)
    if not found and width == 1:  # compositions alone, under captions with T and P
        lone = [i for i in lines[-1:] if not _has_condition(grid, i)]
        found = [i for i in lone if parse_header(grid.text(i)).quantity in FRACTIONS]
    if not found:
        return None
    # A comment can look like a header, so it counts only where there is no other.
    at = ([i for i in found if not COMMENT.match(grid.text(i))] or found)[-1]
    if at - 1 in found and not spaced and len(read_titles(rows[at])) < len(rows[at]):
        both = with_second_row(rows[at - 1], rows[at], spaced=False) or []
        at -= len(read_titles(both)) > len(read_titles(rows[at]))
    titles, used, below = list(rows[at]), {at}, lines[lines.index(at) + 1 :]
    if at - 1 in lines and not (
        spaced or grid.follows_blank_row(at) or _is_statement(grid, at - 1)
    ):
        titles = _with_row_above(titles, rows[at - 1])
        used |= {at - 1} if titles != rows[at] else set()
    for index in below[:3]:
        if not grid.follows_blank_row(index) or is_unit_row(rows[index]):
            merged = with_second_row(titles, rows[index], spaced=spaced)
            used |= {index} if merged else set()
            titles = merged or titles
        if index not in used and not spaced:
            titles = _spanning_conditions(titles, rows[index])
    if not (choice.by_position or choice.by_title or read_titles(titles)):
        return None
    if any(_starts_something_else(grid, index) for index in below if index not in used):
        return None
    return Header(titles, at, frozenset(used))


def _candidates(
    grid: Grid, lines: list[int], choice: ColumnChoice, first: list[str] | None
) -> list[int]:
    rows = grid.rows
    if choice.by_title:
        found = [i for i in lines if choice.by_title.keys() <= set(map(normalised, rows[i]))]
        if found or first is None:
            return found
    found = [
        index for index in lines if not labelled_values(rows[index]) and is_header(rows[index])
    ]
    if not found and len(lines) > 1 and lines[-2] == lines[-1] - 1 and grid.separator != " ":
        # "x1, x1" is a header only together with "Upper phase, Lower phase" above it.
        found = lines[-1:] * is_header(_with_row_above(rows[lines[-1]], rows[lines[-2]]))
    if found or not choice.by_position:
        return found
    wide = [i for i in lines if len(rows[i]) > max(choice.by_position) and first in (None, rows[i])]
    return [i for i in wide if not (is_unit_row(rows[i]) or _has_condition(grid, i))]


def _has_condition(grid: Grid, index: int) -> bool:
    return bool(conditions(grid.text(index)))


def _is_statement(grid: Grid, index: int) -> bool:
    caption = read_caption(text := grid.text(index), names="+" in text)
    return bool(caption.key or caption.is_citation or caption.system or conditions(text))


def _starts_something_else(grid: Grid, index: int) -> bool:
    """Whether a row below a header, and set apart from it, is another header."""
    text, cells = grid.text(index), sum(map(bool, grid.rows[index]))
    is_apart = cells > 1 and grid.follows_blank_row(index) and not COMMENT.match(text)
    return is_apart and not _is_statement(grid, index) and bool(read_caption(text).unknown)


def other_subject(grid: Grid, lines: list[int], header: Header, last: list[str] | None) -> str:
    """The title or column which shows that T, P and x only say where, say, a viscosity holds.

    `last` are the titles of the table above, if that was read.
    """
    block = Block(tuple(read_titles(header.titles)))
    captions = {
        grid.text(i): read_caption(grid.text(i), names=False) for i in lines if i not in header.rows
    }
    titles = [text for text, caption in captions.items() if caption.is_title and caption.kinds]
    kinds = captions[titles[-1]].kinds if titles else frozenset()
    if block.shows_kind or kinds & (EQUILIBRIA | {"equilibrium", "solubility"}):
        return ""
    if "other" in kinds:
        return titles[-1]
    if header.titles == last and not any(caption.is_numbered for caption in captions.values()):
        return ""  # its next series
    others = (t for t in header.titles if parse_header(split_header(t)[0]).quantity == "other")
    return next(others, "") if block.of(*FRACTIONS) else ""


def is_unit_row(row: list[str]) -> bool:
    """Whether a row holds units, and little else."""
    filled = [cell.lstrip("#/ ") for cell in row if not is_missing(cell.strip("#()[] "))]
    units = [unit for cell in filled if (unit := find_unit(cell)) and cell != "1"]
    return bool(units) and 2 * len(units) >= len(filled) and not any(map(_is_value, filled))


def _is_value(cell: str) -> bool:
    return cell != "1" and is_number(cell)


def with_second_row(titles: list[str], row: list[str], *, spaced: bool) -> list[str] | None:
    """The titles with the row below them, if that continues the header: units, or "exp", "calc"."""
    units = is_unit_row(row)
    if not units and (len(row) - row.count("") < 2 or any(map(conditions, row))):
        return None
    if spaced and len(row) != len(titles):
        if not units:
            return None
        row = _place_units(titles, row)
    merged, spanning = [], ""
    for title, cell in zip_longest(titles, row, fillvalue=""):
        spanning = title or spanning
        cell = "" if is_missing(cell.strip("#()[] ")) or cell == "1" else cell.lstrip("#/ ")
        if cell and not units and parse_header(cell).quantity in ("T", "P"):
            merged.append(cell)
        elif cell and units and (title or find_unit(cell)):
            merged.append(f"{title} / {cell}" if title else "")
        else:
            merged.append(f"{spanning} {cell}".strip() if cell else title)
    return merged if units or _understood(merged) >= _understood(titles) else None


def _with_row_above(titles: list[str], row: list[str]) -> list[str]:
    """The titles with what spans them from above: units, phases, or "calculated"."""
    if is_unit_row(row):
        return with_second_row(titles, row, spaced=False) or titles
    if len(row) - row.count("") < 2 and row[0] and titles[0]:
        return titles  # a title
    merged, spanning = [], ""
    for title, cell in zip_longest(titles, row[: len(titles)], fillvalue=""):
        spanning = cell or spanning
        alone, joint = parse_header(title), parse_header(f"{title} {spanning}")
        sharper = joint.quantity in ("calculated", *FRACTIONS) and joint.subject == alone.subject
        names_compound = not alone.quantity and joint.quantity in FRACTIONS
        if not title and parse_header(cell).quantity in ("T", "P"):
            merged.append(cell)
        elif not alone.quantity and parse_header(spanning).quantity in FRACTIONS:
            joint = parse_header(merged_title := f"{spanning} {title}")
            merged.append(merged_title if title and joint.quantity else title)
        elif title and (sharper or names_compound):
            merged.append(f"{title} {spanning}".strip())
        else:
            merged.append(title)
    return merged


def _spanning_conditions(titles: list[str], row: list[str]) -> list[str]:
    """The titles, repeated where one stands over several temperatures or pressures."""
    spanned = titles + [""] * (len(row) - len(titles))
    for position in range(1, len(row)):
        if not spanned[position] and conditions(row[position]) and conditions(row[position - 1]):
            spanned[position] = spanned[position - 1]
    return spanned


def _understood(titles: list[str]) -> int:
    return sum(bool(parse_header(title).quantity) for title in titles)


def _place_units(titles: list[str], units: list[str]) -> list[str]:
    """Put each unit under the next column that it can belong to."""
    waiting = [(cell, unit) for cell in units if (unit := find_unit(cell.lstrip("#/ ")))]
    placed = []
    for title in titles:
        quantity = MEASURED_IN.get(parse_header(title).quantity)
        match = next((pair for pair in waiting if pair[1].quantity == quantity), None)
        placed.append(match[0] if match else "")
        if match:
            waiting.remove(match)
    return placed
