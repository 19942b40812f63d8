"""From the cells of a file to its measurements."""

from collections.abc import Iterator

import attrs

from tieline.common.errors import InputError
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.grouping import Indices
from tieline.datasets.measurements import Measurements
from tieline.datasets.request import Mixture, Request
from tieline.datasets.tables import remarks
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.fractions import Fractions
from tieline.datasets.tables.layout.alignment import align_rows
from tieline.datasets.tables.layout.columns import Block
from tieline.datasets.tables.layout.context import Context
from tieline.datasets.tables.layout.scanning import Scan
from tieline.datasets.tables.layout.table import NotUnderstood, Table, UnknownTable
from tieline.datasets.tables.mixtures import Naming, mixture_of, namings
from tieline.datasets.tables.point_kinds import STATE, label_rows
from tieline.datasets.tables.points import Points
from tieline.datasets.tables.table_cells import TableCells
from tieline.datasets.tables.words.captions import is_plain_sheet_name
from tieline.datasets.tables.words.meaning import FRACTIONS

_MOST_WARNINGS = 10


def read_tables(
    grids: list[Grid], request: Request, findings: Findings, given: Mixture = ()
) -> list[Measurements]:
    """The parts of each block of each table. `given` are components that came with the grids."""
    scans = scan_grids(grids, request, findings)
    blocks = [
        (values, namings(values))
        for scan in scans
        for values in blocks_of(scan, request, findings)
        if _has_composition(values, given)
    ]
    shared = _of_the_workbook(scans)
    systems = {naming.system or shared.system for _, found in blocks for naming in found}
    parts: list[Measurements] = []
    read: dict[int, TableCells] = {}
    for values, found in blocks:
        for own, rows in found.items():
            below = values.cells.prose.contexts.current[0].listed
            listed = own.listed or below or shared.listed
            naming = attrs.evolve(own, system=own.system or shared.system, listed=listed)
            try:
                mixture = mixture_of(naming, values, given, alone=len(systems) == 1)
                new = _read_block(values, mixture, naming, rows) if mixture else []
            except NotUnderstood as reason:
                findings.leave_out(f"the table at {values.cells.table.place}", str(reason))
                continue
            parts += [request.in_order(part, findings) for part in new]
            read |= {id(values.cells): values.cells} if new else {}
    for cells in read.values():
        remarks.report_unused(cells)
    report_unread(scans, findings)
    return parts


def scan_grids(grids: list[Grid], request: Request, findings: Findings) -> list[Scan]:
    """The tables of each grid, or an error if there is none at all."""
    scans = [Scan(grid, request.columns, findings) for grid in grids]
    if not any(scan.tables for scan in scans):
        raise _no_table(scans, request, findings)
    return scans


def blocks_of(scan: Scan, request: Request, findings: Findings) -> Iterator[BlockValues]:
    """Each block of each table, with rows that stand under their headers."""
    for table in scan.tables:
        remarks.drop_summaries(scan.grid, table, findings)
        if table.rows:
            align_rows(scan.grid, table, findings)
            remarks.drop_calculated_vapours(scan.grid, table, findings)
            _check_blocks(scan.grid, table, findings)
            cells = TableCells(scan, table, request, findings)
            for number, block in enumerate(table.blocks):
                yield BlockValues(cells, block, [row[number] for row in table.contexts])


def report_unread(scans: list[Scan], findings: Findings) -> None:
    """List the sheets, tables and lines that were not understood."""
    lines, several_sheets = [], sum(bool(scan.tables) for scan in scans) > 1
    for scan in scans:
        grid = scan.grid
        if not scan.tables and grid.rows:
            reason = "no numbers in it stand under a header of measurements"
            findings.leave_out(
                f"sheet {grid.sheet!r}" if grid.sheet else "its text",
                reason,
                is_point=bool(scan.unknown),
            )
            continue
        if several_sheets and not is_plain_sheet_name(grid.sheet):
            lines.append(("a sheet's name", grid.sheet))
        lines += scan.prose.unread
        for table in scan.unknown:
            more = f" and {len(table.rows) - 1} more" * (len(table.rows) > 1)
            findings.leave_out(grid.place(table.rows[0]) + more, _why_unread(grid, table))
    for place, text in lines[:_MOST_WARNINGS]:
        findings.warnings.append(f"{place}: not all of {quoted(text, 200)} is understood.")
    if len(lines) > _MOST_WARNINGS:
        rest = len(lines) - _MOST_WARNINGS
        findings.warnings.append(f"Nor are {rest} more lines; `tieline data` lists them.")
    for place, text in lines[_MOST_WARNINGS:]:
        findings.leave_out(place, f"it is text: {quoted(text, 200)}", is_point=False)


def _why_unread(grid: Grid, table: UnknownTable) -> str:
    if table.subject:
        return (
            f"it goes with {quoted(table.subject, 100)}, which is no kind of measurement that is "
            "read. If these are bubble points, give the table that title"
        )
    if table.header is None:
        return "it stands under no header"
    header = quoted(grid.text(table.header), 100)
    return f"it stands under {header}, which is no header of measurements"


def _no_table(scans: list[Scan], request: Request, findings: Findings) -> InputError:
    if not any(any(row) for scan in scans for row in scan.grid.rows):
        return findings.no_data("the file is empty.")
    for scan in scans:
        if scan.unknown:
            grid, table = scan.grid, max(scan.unknown, key=lambda table: len(table.rows))
            first = table.rows[0]
            if table.subject:
                return findings.no_data(f"{grid.place(first)}: {_why_unread(grid, table)}.")
            above = [index for index in range(first) if any(grid.rows[index])]
            header = f" The row above them is {quoted(grid.text(above[-1]), 100)}." if above else ""
            wanted = ", ".join(map(repr, request.columns.by_title))
            return findings.error(
                f"numbers start here, but no header names {wanted or 'T, P and x or y'}.{header} "
                "Say what the columns hold with --columns, as in --columns T/K,P/MPa,x1,y1.",
                grid.place(first),
            )
    return findings.no_data("the file has no rows of numbers.")


def _check_blocks(grid: Grid, table: Table, findings: Findings) -> None:
    """A repeated header is a new series only if something differs; else it may be a model's."""

    def own(block: Block) -> set[str]:
        return {column.meaning.quantity for column in block.own if column.meaning.is_measured}

    def held(block: Block, context: Context) -> tuple[object, ...]:
        properties = {column.meaning.quantity for column in block.properties}
        return (
            context.T,
            context.P,
            context.x,
            context.system,
            context.topic,
            block.markers,
            properties,
        )

    (first, *others), contexts = table.blocks, table.contexts[0]
    for block, context in zip(others, contexts[1:], strict=True):
        borrows = any(column.meaning.is_measured for column in block.shared)
        column, is_alike = block.own[0], held(block, context) == held(first, contexts[0])
        is_tie_line = context.topic is not None and "tie lines" in context.topic.kinds
        if is_alike and is_tie_line and not block.has_two_phases:
            raise findings.error(
                f"the header {quoted(column.title)} comes twice, and nothing says which phase each "
                "is of. Call the two liquids x1' and x1'', or the vapour y1.",
                f"{table.place}, column {column.position + 1}",
            )
        is_further = own(block) == {"T", "P"} and not _repeats_a_column(grid, table, block)
        if is_alike and (borrows or own(block) < own(first)) and not is_further:
            raise findings.error(
                f"the header {quoted(column.title)} comes twice, and nothing says how the columns "
                "differ. Pick the measured ones with --columns, as in --columns P=2,x1=3.",
                f"{table.place}, column {column.position + 1}",
            )


def _repeats_a_column(grid: Grid, table: Table, block: Block) -> bool:
    """Whether a block has the very T or P of the first, as a model's values would."""

    def cells(position: int) -> list[list[str]]:
        return [grid.rows[index][position : position + 1] for index in table.rows]

    return any(
        cells(column.position) == cells(other.position)
        for column in block.own
        for other in table.blocks[0].own
        if column.meaning.is_measured and column.meaning == other.meaning
    )


def _has_composition(values: BlockValues, given: Mixture) -> bool:
    """Whether a block says what its points consist of. If not, it is left out."""
    block, context, table = values.block, values.contexts[0], values.cells.table
    is_dilute = any(column.meaning.dilute for column in block.properties)
    is_line = context.topic is not None and "vlle" in context.topic.kinds
    names = context.system.names if context.system else given or [context.compound]
    is_pure = len(names) == 1 and names[0] and not values.cells.request.components
    if block.of(*FRACTIONS) or context.x or is_dilute or is_line or is_pure:
        return True
    titles = ", ".join(quoted(title) for title in table.titles if title)
    values.cells.findings.leave_out(
        f"the table at {table.place}",
        f"none of its columns ({titles}) is a composition. Name one as in --columns x1=3",
    )
    return False


def _of_the_workbook(scans: list[Scan]) -> Naming:
    """A workbook may name its mixture once, or list its constants, on a sheet of notes."""
    last = [scan.prose.contexts.current[0] for scan in scans] if len(scans) > 1 else []
    systems = {context.system for context in last if context.system}
    notes = [context for scan, context in zip(scans, last, strict=False) if not scan.tables]
    listed = tuple(component for context in notes for component in context.listed)
    return Naming(systems.pop() if len(systems) == 1 else None, "", (), listed)


def _read_block(
    values: BlockValues, mixture: Mixture, naming: Naming, rows: Indices
) -> list[Measurements]:
    request, findings = values.cells.request, values.cells.findings
    markers, parts = remarks.row_markers(values), []
    numbers = naming.system.numbers if naming.system else ()
    for in_header, block in values.block.by_marker():
        view = values if block == values.block else attrs.evolve(values, block=block)
        labels = label_rows(view, markers, in_header, rows)
        # A fault in a table that was not asked for must not cost the others.
        kinds = [
            column.meaning.quantity.replace(
                "volume", "density", column.meaning.quantity == "volume"
            )
            for column in block.properties
        ]
        if (
            kinds
            and (labels == STATE).all()
            and not any(request.wants(k, len(mixture)) for k in kinds)
        ):
            findings.unwanted.update({(kind, len(mixture)): len(rows) for kind in kinds})
        else:
            parts += Points(Fractions(view, mixture, numbers, rows), labels).measurements()
    return parts
