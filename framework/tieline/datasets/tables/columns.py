"""From header rows to columns, and from columns to the blocks that stand side by side."""

from itertools import zip_longest

import attrs

from tieline.datasets.request import ColumnChoice
from tieline.datasets.tables.captions import Condition, conditions, split_header
from tieline.datasets.tables.headers import MEASURED, Header, parse_header, unit_in
from tieline.datasets.tables.numerals import PLAIN_NUMBER, is_missing, is_number
from tieline.datasets.units import find_unit

LABELS = ("source", "kind", "zeroth", "first", "second", "third", "system")


@attrs.frozen
class Column:
    """A column that is read: where it is, its header as written and as understood."""

    position: int
    title: str
    header: Header
    condition: Condition | None = None

    @property
    def is_number(self) -> bool:
        """Whether it holds numbers rather than labels."""
        return self.header.quantity not in LABELS


@attrs.frozen
class Block:
    """The columns that together give one point a row. It may `share` some with the first block."""

    own: tuple[Column, ...]
    shared: tuple[Column, ...] = ()

    def of(self, quantity: str) -> list[Column]:
        """The columns that hold a quantity."""
        return [c for c in self.own + self.shared if c.header.quantity == quantity]


def read_titles(titles: list[str]) -> list[Column]:
    """The columns among these titles that are understood."""
    columns = []
    for position, title in enumerate(titles):
        text, condition = split_header(title) if title else ("", None)
        header = parse_header(text)
        if header.quantity not in ("", "calculated"):
            columns.append(Column(position, title, header, condition))
    return columns


def is_header(row: list[str]) -> bool:
    """Whether a row names at least two of temperature, pressure and the compositions."""
    found = {column.header.quantity for column in read_titles(row)}.intersection(MEASURED)
    return len(found) >= 2 and sum(bool(PLAIN_NUMBER.fullmatch(cell)) for cell in row) < 2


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


def with_row_above(titles: list[str], row: list[str]) -> list[str]:
    """The titles with what spans them from above: units, phases, or "calculated"."""
    if is_unit_row(row):
        return with_second_row(titles, row, spaced=False) or titles
    if len(row) - row.count("") < 2 and row[0] and titles[0]:
        return titles  # a title
    merged, spanning = [], ""
    for title, cell in zip_longest(titles, row[: len(titles)], fillvalue=""):
        spanning = cell or spanning
        alone, joint = parse_header(title), parse_header(f"{title} {spanning}")
        sharper = joint.quantity in ("calculated", "x", "y") and joint.subject == alone.subject
        names_compound = not alone.quantity and joint.quantity in ("x", "y")
        if not title and parse_header(cell).quantity in ("T", "P"):
            merged.append(cell)
        elif not alone.quantity and parse_header(spanning).quantity in ("x", "y"):
            joint = parse_header(merged_title := f"{spanning} {title}")
            merged.append(merged_title if title and joint.quantity else title)
        elif title and (sharper or names_compound):
            merged.append(f"{title} {spanning}".strip())
        else:
            merged.append(title)
    return merged


def spanning_conditions(titles: list[str], row: list[str]) -> list[str]:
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
        quantity = parse_header(title).quantity.replace("y", "x")
        match = next((pair for pair in waiting if pair[1].quantity == quantity), None)
        placed.append(match[0] if match else "")
        if match:
            waiting.remove(match)
    return placed


def normalised(title: str) -> str:
    """A title as the `columns` option matches it."""
    return " ".join(title.lstrip("#").casefold().split())


def chosen_columns(titles: list[str], originals: list[str], choice: ColumnChoice) -> list[Column]:
    """The columns, with the caller's choices in place of the file's headers.

    A chosen column keeps the unit in the file's header, unless the choice gives one.
    """
    meanings = dict(choice.by_position)
    for position, title in enumerate(originals):
        if normalised(title) in choice.by_title:
            meanings[position] = choice.by_title[normalised(title)]
    chosen = []
    for position, meaning in meanings.items():
        title = titles[position] if position < len(titles) else ""
        header, written = parse_header(meaning), parse_header(title)
        if header.quantity in MEASURED and header.unit is None and header.scale == 1:
            unit = written.unit if written.quantity == header.quantity else None
            header = attrs.evolve(
                header, unit=unit or unit_in(title, header.quantity), scale=written.scale
            )
        if header.quantity:
            chosen.append(Column(position, title or meaning, header))
    replaced = {column.header.quantity for column in chosen}
    kept = [
        column
        for column in ([] if choice.complete else read_titles(titles))
        if column.position not in meanings and column.header.quantity not in replaced
    ]
    return sorted(chosen + kept, key=lambda column: column.position)


def side_by_side(columns: list[Column]) -> list[Block]:
    """Split the columns where a header comes again."""
    groups: list[list[Column]] = [[]]
    seen: set[Header] = set()
    for column in columns:
        if column.header.quantity in MEASURED and column.header in seen:
            groups.append([])
            seen.clear()
        groups[-1].append(column)
        seen.add(column.header)
    blocks = []
    repeated = {column.header.quantity for group in groups[1:] for column in group}
    for group in groups:
        has = {column.header.quantity for column in group}
        lacking = {"T", "P", "zeroth", "first", "second", "system", "u_T"} - has
        if not has & {"x", "y"}:
            lacking |= {"x", "y"}
        if "P" in lacking:
            lacking.add("u_P")
        lacking -= repeated
        shared = [column for column in groups[0] if column.header.quantity in lacking]
        blocks.append(Block(tuple(group), tuple(shared)))
    return blocks
