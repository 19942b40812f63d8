"""Tables with one column for each temperature, pressure or composition, and one quantity in all."""

from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.layout.header_rows import Header
from tieline.datasets.tables.words.captions import read_caption
from tieline.datasets.tables.words.conditions import Certainty, conditions
from tieline.datasets.tables.words.headers import parse_header


def is_axis(row: list[str]) -> bool:
    """Whether a row is like "x1, 293.15 K, 303.15 K": a header, then values of one condition."""
    cells = [cell for cell in row if cell]
    if len(cells) < 3 or not cells[0][0].isalpha() or not _is_condition(cells[-1]):
        return False
    across = [conditions(cell)[0].quantity for cell in cells if _is_condition(cell)]
    down = [parse_header(cell) for cell in cells[: -len(across)]]
    is_named = bool(down) and all(m.is_measured or m.quantity == "component" for m in down)
    return is_named and len(across) > 1 and len(set(across)) == 1


def _is_condition(cell: str) -> bool:
    return [condition.certainty for condition in conditions(cell)] == [Certainty.ALONE]


class Matrices:
    """Finds the headers of such tables. Several quantities may be stacked under one axis."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.axis: int | None = None

    def header(self, lines: list[int]) -> Header | None:
        """The header that these lines give, together with the axis that still holds."""
        named: int | None = None
        for index in lines:
            row = self._grid.rows[index]
            cells = set(row) - {""}
            if is_axis(row):
                self.axis, named = index, named if named == index - 1 else None
            elif len(cells) == 1 and parse_header(*cells).is_measured:
                named = index
            elif self.axis is not None and (
                len(cells) > 1 or read_caption(*cells, names=False).is_numbered
            ):
                self.axis = None
        if self.axis is None or named is None:
            return None
        quantity = max(self._grid.rows[named])
        titles = [
            f"{quantity} at {cell}" if _is_condition(cell) else cell
            for cell in self._grid.rows[self.axis]
        ]
        return Header(titles, named, frozenset({named, self.axis}.intersection(lines)))
