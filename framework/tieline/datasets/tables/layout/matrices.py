"""Tables with a column for each temperature, pressure or composition.

Their header is an axis, like "x1, 293.15 K, 303.15 K". What the cells hold is said in a row above
or below it, or in the title.
"""

import re
from itertools import zip_longest

from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.columns import is_header
from tieline.datasets.tables.layout.header_rows import Header
from tieline.datasets.tables.words.captions import read_caption
from tieline.datasets.tables.words.conditions import Certainty, conditions
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER

_WITH_UNIT = re.compile(r"[^\s/]+/(?:\([^()]+\)|\w+)")


def is_axis(row: list[str]) -> bool:
    """Whether a row has headers, and then several values of one condition."""
    cells = [cell for cell in row if cell]
    if len(cells) < 3 or not cells[0][0].isalpha() or not _is_condition(cells[-1]):
        return False
    across = [conditions(cell)[0].quantity for cell in cells if _is_condition(cell)]
    down = [parse_header(cell) for cell in cells[: -len(across)]]
    is_named = bool(down) and all(m.is_measured or m.quantity == "component" for m in down)
    return is_named and len(across) > 1 and len(set(across)) == 1


def spell_out_axis(row: list[str], above: list[str]) -> None:
    """Name the bare numbers in "x1, T/K = 293.15, 303.15", or under a "T/K" in the row `above`."""
    if len(row) < 3 or not row[0][:1].isalpha() or not PLAIN_NUMBER.fullmatch(row[2]):
        return
    name = row[1].partition("=")[0].strip() if "=" in row[1] else "".join(above)
    if (meaning := parse_header(name)).quantity in ("T", "P") and meaning.unit:
        spelled = [f"{name} = {cell}" if PLAIN_NUMBER.fullmatch(cell) else cell for cell in row]
        row[:] = spelled if is_axis(spelled) else row


def _is_condition(cell: str) -> bool:
    return [condition.certainty for condition in conditions(cell)] == [Certainty.ALONE]


class Matrices:
    """Finds the headers of such tables. Several quantities may be stacked under the last `axis`."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.axis: int | None = None

    def header(self, lines: list[int]) -> Header | None:
        """The header that these lines give, together with an axis that still holds."""
        rows = self._grid.rows
        self.axis = next((index for index in reversed(lines) if is_axis(rows[index])), self.axis)
        if (axis := self.axis) is None:
            return None
        near = [index for index in lines if index >= axis - 1 and index != axis]
        named = [index for index in near if self._names_values(index, axis)]
        if any(self._ends_axis(index) for index in near if index > axis and index not in named):
            self.axis = None
            return None
        if axis in lines:
            quantities = rows[named[-1]] if named else self._in_title(lines, axis)
            at, used = axis, {axis, *named}
        elif named:
            quantities, at, used = rows[named[-1]], named[-1], set(named)
        else:
            return None
        return Header(_titles(rows[axis], quantities), at, frozenset(used)) if quantities else None

    def _names_values(self, index: int, axis: int) -> bool:
        """Whether a row has one quantity for all the axis' columns, or several above them."""
        row, start = self._grid.rows[index], _start(self._grid.rows[axis])
        cells = set(row) - {""}
        across = conditions(self._grid.rows[axis][start])[0].quantity
        if not any(m.is_measured and m.quantity != across for m in map(parse_header, cells)):
            return False
        is_own = abs(index - axis) == 1 or not is_header(row)
        return len(cells) == 1 or (is_own and not any(row[:start]))

    def _ends_axis(self, index: int) -> bool:
        cells = set(self._grid.rows[index]) - {""}
        return len(cells) > 1 or read_caption(self._grid.text(index), names=False).is_numbered

    def _in_title(self, lines: list[int], axis: int) -> list[str]:
        """The one quantity like "ρ/(kg m-3)" that the title has, and the axis has not."""
        title = self._grid.text(axis - 1) if axis - 1 in lines else ""
        row = self._grid.rows[axis]
        taken = {parse_header(cell).quantity for cell in row[: _start(row)]}
        taken.add(conditions(row[_start(row)])[0].quantity)
        found = {text: parse_header(text) for text in _WITH_UNIT.findall(title)}
        named = [t for t, m in found.items() if m.is_measured and m.quantity not in taken]
        return named if len(named) == 1 else []


def _start(axis: list[str]) -> int:
    return next(position for position, cell in enumerate(axis) if _is_condition(cell))


def _titles(axis: list[str], quantities: list[str]) -> list[str]:
    """Titles like "ρ/(kg/m3) at 293.15 K". A cell of either row spans the empty ones after it."""
    start = _start(axis)
    titles, quantity, condition = axis[:start], next(filter(None, quantities)), ""
    for own_condition, own_quantity in zip_longest(axis[start:], quantities[start:]):
        quantity, condition = own_quantity or quantity, own_condition or condition
        titles.append(f"{quantity} at {condition}" if own_quantity or own_condition else "")
    return titles
