"""From a pandas data frame to cells."""

from typing import Any

from tieline.datasets.findings import MAX_ROWS, Findings
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.words.numerals import stored_number


def read_frame(frame: Any, findings: Findings) -> Grid:
    """The cells of a data frame, with its column names as row 0."""
    if len(frame) > MAX_ROWS:
        raise findings.too_many_rows()
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    header = [
        ["" if str(name).startswith("Unnamed: ") else cell_text(name) for name in level]
        for level in levels
        if level.dtype.kind not in "iu"
    ]
    rows = [list(map(cell_text, row)) for row in frame.itertuples(index=False, name=None)]
    return Grid(header + rows, list(range(1 - len(header), len(rows) + 1)))


def cell_text(value: Any) -> str:
    """A value that a program stored, as the text of a cell."""
    if isinstance(value, float):
        return stored_number(repr(float(value))) if value == value else ""
    return "" if value is None else " ".join(str(value).split())
