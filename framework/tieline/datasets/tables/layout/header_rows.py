"""Headers that take more than one row: units, phases, "exp" and "calc" above or below."""

from itertools import zip_longest

from tieline.datasets.tables.words.conditions import conditions
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.numerals import is_missing, is_number
from tieline.datasets.units import MEASURED_IN, find_unit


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
        quantity = MEASURED_IN.get(parse_header(title).quantity)
        match = next((pair for pair in waiting if pair[1].quantity == quantity), None)
        placed.append(match[0] if match else "")
        if match:
            waiting.remove(match)
    return placed
