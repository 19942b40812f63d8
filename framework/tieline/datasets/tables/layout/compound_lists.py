"""Tables that list compounds with their constants: one compound a row, or one a column."""

import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from tieline.common.errors import InputError
from tieline.compounds import naming
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.request import named_component
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.columns import is_header, read_titles
from tieline.datasets.tables.layout.header_rows import is_unit_row, with_second_row
from tieline.datasets.tables.words.captions import COMMENT, read_caption
from tieline.datasets.tables.words.conditions import conditions, labelled_values
from tieline.datasets.tables.words.constant_headers import CONSTANTS, Field, parse_field
from tieline.datasets.tables.words.footnotes import footnotes
from tieline.datasets.tables.words.markup import without_markup
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.mixture_titles import unnumbered
from tieline.datasets.tables.words.numerals import (
    BadCell,
    decimal_marks,
    is_missing,
    is_number,
    parse_column,
)
from tieline.datasets.units import find_unit

_NAMING = ("name", "cas")
_CITED = re.compile(r" \[\d[\d,–-]*\]$")  # as in "304.2 [12]"
_Cells = list[tuple[str, str]]
"""A field's cell for each compound, with its place."""


@attrs.frozen
class CompoundList:
    """Each compound's fields, with constants in SI units where the table gives their unit.

    Attributes:
        ordered: Whether it says which compound is component 1.
        end: The index of the first row after it.
        unitless: The constants whose unit it does not give.
    """

    entries: list[dict[str, str | float]]
    ordered: bool
    end: int
    unitless: frozenset[str]


def compound_list(
    grid: Grid, index: int, findings: Findings, *, expected: bool = False
) -> CompoundList | None:
    """The list that starts in this row, if any. Where one is `expected`, any header will do."""
    header = _cells(grid, index)
    keys = [parse_field(cell).key for cell in header if cell]
    is_named = bool(set(keys) & set(_NAMING))
    if len(header) < 2 or not keys or not (is_named or expected):
        return None
    if COMMENT.match(header[0]) and not (is_named and set(keys) & CONSTANTS.keys()):
        return None
    is_across = keys[0] in _NAMING and len(keys) > 1 and not any(keys[1:])
    if (
        expected
        and not any(keys)
        and len(grid.rows[index]) > 1
        and any(grid.rows[index + 1 : index + 2])
    ):
        is_across = parse_field(grid.rows[index + 1][0]).key in CONSTANTS  # any corner will do
    if is_across and (across := _across(grid, index)):
        fields, end = across
        return _finished(fields, end, findings, ordered=True)
    if not expected and _holds_measurements(header):
        return None
    fields, end = _down(grid, index, findings, expected=expected)
    if not fields:
        return None
    names = next(cells for field, cells in fields if field.key in _NAMING)
    if not (expected or sum(map(bool, keys)) > 1 or naming.find_quietly(names[0][0])):
        return None
    numbers = [[cell for cell, _ in cells] for field, cells in fields if field.key == "number"]
    counted = numbers == [[str(number + 1) for number in range(len(names))]]
    return _finished(fields, end, findings, ordered=counted)


def _cells(grid: Grid, index: int) -> list[str]:
    if grid.separator != " " and (len(grid.rows[index]) > 1 or not grid.separator):
        return grid.rows[index]
    line = grid.text(index)[:2000]
    wide = re.split(r"\s{2,}", line)
    return wide if len(wide) > 1 else re.findall(r"\S+(?: ?[(\[].*?[)\]])?", line)


def _holds_measurements(header: list[str]) -> bool:
    others = [cell for cell in header if not parse_field(cell).key]
    meanings = [column.meaning for column in read_titles(others)]
    return is_header(others) or any(
        m.quantity == "T" or (m.quantity in FRACTIONS and not m.subject) for m in meanings
    )


def _across(grid: Grid, start: int) -> tuple[list[tuple[Field, _Cells]], int] | None:
    """Rows like "Name, methane, ethane" and "Tc/K, 190.6, 305.3"."""
    fields: list[tuple[Field, _Cells]] = []
    titles = _cells(grid, start)
    filled = [position for position, cell in enumerate(titles) if cell]
    first = filled[0] if parse_field(titles[filled[0]]).key else 0
    units = [position for position in filled if titles[position].lower() in ("unit", "units")]
    if not (columns := [position for position in filled if position not in (first, *units)]):
        return None
    for index in range(start, len(grid.rows)):
        row = _cells(grid, index)
        row = row + [""] * (columns[-1] + 1 - len(row))
        label = "/".join(row[p] for p in (first, *units) if p < len(row) and row[p])
        field = parse_field(label) if fields else Field("name", row[first])
        again = field.key and any(field.key == other.key for other, _ in fields)
        if again or any(row[columns[-1] + 1 :]) or grid.follows_blank_row(index) * bool(fields):
            break
        if not field.key and (not all(row[p] for p in (first, *columns)) or _ends(grid, index)):
            break
        fields.append((field, [(row[p], grid.place(index, p)) for p in columns]))
    names = [cell for cell, _ in fields[0][1]]
    if not any(field.key for field, _ in fields[1:]) and not all(map(naming.find_quietly, names)):
        return None
    return fields, start + len(fields)


def _ends(grid: Grid, index: int) -> bool:
    """Whether a row belongs to what follows a list."""
    row = grid.rows[index]
    first = next(cell for cell in row if cell)
    starts_table = is_header(row) or labelled_values(row) or conditions(first)
    return bool(starts_table or all(is_number(cell) or is_missing(cell) for cell in row))


def _down(
    grid: Grid, start: int, findings: Findings, *, expected: bool
) -> tuple[list[tuple[Field, _Cells]], int]:
    """A header like "name, Tc/K, Pc/bar", and a row for each compound."""
    titles, first = _cells(grid, start), start + 1
    if first < len(grid.rows) and is_unit_row(units := _cells(grid, first)):
        units = [""] * (len(titles) - len(units)) * (grid.separator == " ") + units
        titles, first = with_second_row(titles, units, spaced=False) or titles, first + 1
    fields = list(map(parse_field, titles))
    below = _cells(grid, first) if first < len(grid.rows) else []
    if [field.key for field in fields].count("name") > 1 and below[:1] == ["1"]:
        fields[0] = Field("number", titles[0])  # as under "Component, Name"
    keys = [field.key for field in fields]
    named = next((keys.index(key) for key in _NAMING if key in keys), None)
    rows = dict(_compound_rows(grid, first, named, len(titles), expected=expected))
    if not rows:
        return [], start
    if named is None:
        top = next(iter(rows.values()))[: len(titles)]
        named = next((p for p, cell in enumerate(top) if cell and not is_number(cell)), 0)
        if keys[named] not in ("", "formula", "number") or not any(map(is_number, top)):
            return [], start
        fields[named] = Field("name", titles[named])
    for index, row in rows.items():
        if any(row[len(titles) :]):
            fault = f"the row of {quoted(row[named])} has more cells than the header."
            raise findings.error(fault, grid.place(index))
    return [
        (field, [(row[position], grid.place(index, position)) for index, row in rows.items()])
        for position, field in enumerate(fields)
        if field.key or field.title
    ], max(rows) + 1


def _compound_rows(
    grid: Grid, first: int, named: int | None, width: int, *, expected: bool
) -> Iterator[tuple[int, list[str]]]:
    for index in range(first, len(grid.rows)):
        row = _cells(grid, index)
        is_rule = not any(character.isalnum() for cell in row for character in cell)
        if grid.follows_blank_row(index) and not expected:
            return
        if is_rule or COMMENT.match(row[0]):
            continue
        if _is_caption(grid, index):
            return
        surplus = len(row) - width
        if surplus > 0 and named is not None and grid.separator in (" ", ","):
            row = _with_whole_name(row, named, surplus, grid.separator)
        row = row + [""] * (width - len(row))
        name = row[named] if named is not None else "any"
        if not name or is_number(name) or parse_field(name).key in _NAMING or _ends(grid, index):
            return
        if sum(map(bool, row)) < 2 and not (expected and naming.find_quietly(name)):
            return
        yield index, row


def _is_caption(grid: Grid, index: int) -> bool:
    text = grid.text(index)
    return bool(footnotes(text)) or read_caption(text, names=False).is_numbered


def _with_whole_name(row: list[str], named: int, surplus: int, separator: str) -> list[str]:
    """Join a name that the separator cut apart, as in "carbon dioxide" or "1,2-ethanediol"."""
    pieces = row[named : named + surplus + 1]
    if is_number(pieces[-1]) or not all(pieces):
        return row
    return [*row[:named], separator.join(pieces), *row[named + surplus + 1 :]]


def _finished(
    fields: list[tuple[Field, _Cells]], end: int, findings: Findings, *, ordered: bool
) -> CompoundList:
    entries: list[dict[str, str | float]] = [{} for _ in fields[0][1]]
    marks = decimal_marks([cell for _, cells in fields for cell, _ in cells])
    unitless = set()
    for field, cells in fields:
        if field.key in CONSTANTS:
            values, has_unit = _constants(field, cells, marks, findings)
            unitless |= set() if has_unit else {field.key}
        else:
            values = [_parameter(field, cell) for cell, _ in cells]
        for entry, value, (cell, place) in zip(entries, values, cells, strict=True):
            differs = not is_missing(cell) and entry.setdefault(field.name, value) != value
            if differs and field.key != "name":  # a second name is a synonym
                raise findings.error(f"{field.name} is given twice.", place)
    return CompoundList(entries, ordered, end, frozenset(unitless))


def _constants(
    field: Field, cells: _Cells, marks: set[str], findings: Findings
) -> tuple[list[str | float], bool]:
    """The values, and whether all have a unit or need none."""
    try:
        numbers = parse_column([_CITED.sub("", cell) for cell, _ in cells], marks, "abcdefgh")
    except BadCell as bad:
        raise findings.error(f"{field.key}: {bad}", cells[bad.index][1]) from None
    values: list[str | float] = []
    quantity, has_unit = CONSTANTS[field.key], True
    for index, value in enumerate(numbers.values.tolist()):
        unit = numbers.units.get(index) or find_unit(field.unit)
        if quantity and (unit or field.unit) and not (unit and unit.quantity == quantity):
            written = unit.name if unit else field.unit
            raise findings.error(f"{written!r} is not a unit of {field.key}.", cells[index][1])
        has_unit &= bool(unit or not quantity or is_missing(cells[index][0]))
        values.append(unit.to_si(value) if unit and quantity else value)
    return values, has_unit


def _parameter(field: Field, cell: str) -> str:
    if field.key == "name":
        cell = unnumbered(without_markup(_CITED.sub("", cell)))
    if field.key or not is_number(cell):
        return " ".join(cell.split())
    return f"{cell.replace(',', '.').replace('−', '-')} {field.unit}".strip()


def listed_components(
    listed: CompoundList, place: str, findings: Findings
) -> tuple[Component, ...]:
    """The compounds of a list beside measurements, with the constants whose unit it gives."""
    origin = f"{Path(findings.name).name}, {place}"
    try:
        compounds = tuple(_compound(entry, listed, origin) for entry in listed.entries)
    except InputError as error:
        raise findings.error(str(error), place) from None
    for key in sorted(listed.unitless):
        said = findings.notes if key == "M" else findings.warnings
        said.append(f"{key} in the list at {place} has no unit, and was not used.")
    for compound in compounds:
        entry = naming.find_quietly(compound.name) if compound.known_cas else None
        if entry and entry.cas != compound.known_cas:
            findings.warnings.append(
                f"{place}: {compound} was taken for CAS {compound.known_cas}, as the file "
                f"says, though the databases give that name to {entry.cas}."
            )
    return compounds


def _compound(entry: dict[str, str | float], listed: CompoundList, origin: str) -> Component:
    cas = str(entry.get("cas", ""))
    if not (cas or "name" in entry):
        raise InputError("a compound in this list has no name.")
    if cas and not naming.CAS_NUMBER.fullmatch(cas):
        raise InputError(f"{quoted(cas)} is no CAS number.")
    usable = (CONSTANTS.keys() - listed.unitless) & entry.keys()
    compound = (
        Component(str(entry["name"]), known_cas=cas or None)
        if "name" in entry
        else named_component(cas)
    )
    return compound.with_values(**{key: Constant(entry[key], origin) for key in usable})
