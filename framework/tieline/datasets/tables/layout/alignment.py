"""Making sure that each cell stands under its header, and restoring cells that left no trace."""

import math
from itertools import pairwise

from tieline.datasets.findings import Findings, quoted
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.spaced_text import token_spans
from tieline.datasets.tables.layout.table import Table
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER, is_number

_Ranges = dict[int, tuple[float, float]]


def align_rows(grid: Grid, table: Table, findings: Findings) -> None:
    """Refuse rows whose numbers do not stand under the headers, and mend those that can be."""
    if grid.separator == " ":
        _restore_empty_cells(grid, table, findings)
    if not grid.separator:
        return
    read = {column.position for column in table.columns}
    width = 1 + max(p for p, title in enumerate(table.titles) if title or p in table.chosen)
    ends_in_text = width - 1 not in {c.position for c in table.columns if c.is_number}
    # Text in the last column may hold the separator without quotes, as in: Smith, 2010
    joint = {",": ", ", " ": " "}.get(grid.separator) if ends_in_text else None
    unnamed = [p for p in range(min(read), width) if not table.titles[p] and p not in read]
    unnamed = [position for position in unnamed if position not in table.chosen]
    for index in table.rows:
        row = grid.rows[index]
        if joint and len(row) > width and not is_number(row[width - 1]):
            row[width - 1 :] = [joint.join(cell for cell in row[width - 1 :] if cell)]
        overflows = grid.separator == "," and ends_in_text and any(row[width:])
        for position in (*unnamed, width):
            if position < len(row) and (is_number(row[position]) or overflows):
                commas = " A decimal comma splits a number in two." if grid.separator == "," else ""
                raise findings.error(
                    f"{quoted(row[position])} stands under no header, so the columns may be "
                    f"shifted.{commas} Name every column, in the file or with --columns.",
                    grid.place(index, position),
                )


def _restore_empty_cells(grid: Grid, table: Table, findings: Findings) -> None:
    """Give every short row of a table its empty cells back, or say that it cannot be done."""
    width = len(table.titles)
    needed = 1 + max(column.position for column in table.columns if column.is_number)
    unread = set(range(needed)) - {c.position for c in table.columns} - table.chosen
    if unread and not table.chosen and all(len(grid.rows[i]) < width for i in table.rows):
        raise findings.error(
            f"the header seems to name {width} columns, but no row has so many. Say what the "
            "columns hold with --columns, as in --columns T/K,P/MPa,x1,y1.",
            table.place,
        )
    short = [index for index in table.rows if len(grid.rows[index]) < needed]
    if not short:
        return
    full = [index for index in table.rows if len(grid.rows[index]) >= needed]
    edges = _edges([grid.lines[index] for index in full], needed)
    usual = _usual_values(grid, table, full)
    assumed = []
    for index in short:
        line, cells = grid.lines[index], grid.rows[index]
        restored = _by_position(line, cells, edges)
        if restored is None and len(line.split(" ")) == width:
            restored = line.split(" ")
        if restored is None:
            restored = _by_order(cells, table, needed, usual)
            assumed.append(index)
        if restored is None:
            raise findings.error(
                f"the row has {len(cells)} values for {width} columns, and its spacing does not "
                "show which are missing. Put a dash in each empty cell.",
                grid.place(index),
            )
        grid.rows[index] = restored
    if assumed:
        empty = "first" if grid.rows[assumed[0]][0] == "" else "last"
        findings.warnings.append(
            f"Rows with fewer values than columns ({len(assumed)}, from {grid.place(assumed[0])}) "
            f"were taken to lack the {empty} one. Put a dash in each empty cell to be sure"
        )


def _edges(lines: list[str], count: int) -> list[tuple[set[int], set[int]]]:
    """For each column the positions where its cells start and end; none unless columns line up."""
    spans = [token_spans(line)[:count] for line in lines]
    if not any("  " in line.strip() for line in lines) or any(len(row) < count for row in spans):
        return []
    edges = [
        ({a for a, _ in column}, {b for _, b in column}) for column in zip(*spans, strict=True)
    ]
    apart = all(max(left[1]) < min(right[0]) for left, right in pairwise(edges))
    return edges if apart else []


def _by_position(
    line: str, cells: list[str], edges: list[tuple[set[int], set[int]]]
) -> list[str] | None:
    restored = [""] * len(edges)
    for cell, (start, end) in zip(cells, token_spans(line), strict=False):
        fitting = [i for i, (starts, ends) in enumerate(edges) if start in starts or end in ends]
        if len(fitting) != 1 or restored[fitting[0]]:
            return None
        restored[fitting[0]] = cell
    return restored


def _usual_values(grid: Grid, table: Table, full: list[int]) -> _Ranges:
    """For the columns of T and P, a generous range about the values in the full rows."""
    ranges = {}
    for column in table.columns:
        values = [_value(grid.rows[index][column.position]) for index in full if column.is_number]
        values = [value for value in values if not math.isnan(value)]
        if values and (factor := {"T": 1.5, "P": 5.0}.get(column.meaning.quantity)):
            low, high = min(values), max(values)
            ranges[column.position] = (min(low / factor, low * factor), abs(high) * factor)
    return ranges


def _by_order(cells: list[str], table: Table, needed: int, usual: _Ranges) -> list[str] | None:
    """The two habits that need no spacing: y left off the end, and T left off the start."""
    quantities = {column.position: column.meaning.quantity for column in table.columns}
    dropped = {quantities.get(position, "") for position in range(len(cells), needed)}
    if {"x", "y"} <= {quantities.get(position) for position in range(len(cells))}:
        dropped.discard("activity_coefficient")  # derived, and left off at a pure component
    candidates = [cells] if dropped <= {"y", "u_y", ""} else []
    if quantities.get(0) == "T" and len(cells) == needed - 1 and usual:
        candidates.append(["", *cells])
    for row in candidates if len(table.blocks) == 1 else ():
        if all(not row[p] or low <= _value(row[p]) <= high for p, (low, high) in usual.items()):
            return row
    return None


def _value(cell: str) -> float:
    text = cell.replace(",", ".").replace("−", "-")
    return float(text) if PLAIN_NUMBER.fullmatch(text) else math.nan
