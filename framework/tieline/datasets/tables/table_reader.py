"""From the cells of a table to datasets."""

import re
from collections import defaultdict

import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.datasets.findings import ColumnUse, Findings, quoted
from tieline.datasets.grouping import Indices
from tieline.datasets.measurements import Measurements, as_measurements
from tieline.datasets.request import Pair, Request, cas_of, named_component, require_known
from tieline.datasets.tables import captions
from tieline.datasets.tables.block_points import BlockValues
from tieline.datasets.tables.captions import Context, System
from tieline.datasets.tables.columns import Block
from tieline.datasets.tables.grid import Grid
from tieline.datasets.tables.headers import MEASURED
from tieline.datasets.tables.locating import Layout, Section
from tieline.datasets.tables.numerals import is_missing, is_number
from tieline.datasets.tables.quantities import SectionCells
from tieline.datasets.tables.spacing import restore_empty_cells

_LIKE_A_COMPOSITION = {"x": r"(?i)\b[xz]|liq|solub", "y": r"(?i)^y(?!ear)(?!.*cal)"}


def read_tables(
    grids: list[Grid], request: Request, findings: Findings, named: Pair = ()
) -> list[Measurements]:
    """One dataset for each block of each table. `named` are components that came with the grids."""
    layouts = [Layout(grid, request.columns, findings) for grid in grids]
    if not any(layout.sections for layout in layouts):
        raise _no_table(grids, layouts, request, findings)
    parts = []
    for grid, layout in zip(grids, layouts, strict=True):
        if not layout.sections and grid.rows:
            place, reason = f"sheet {grid.sheet!r}", "no row in it names T, P and x or y"
            findings.leave_out(place, reason, is_point=bool(layout.stray))
        for index in layout.stray if layout.sections else ():
            findings.leave_out(grid.place(index), "it stands under no header with T, P and x or y")
        for section in layout.sections:
            if not any(column.header.quantity in ("x", "y") for column in section.columns):
                _skip_section(section, layouts, findings)
                continue
            _check_row_lengths(grid, section, findings)
            _check_blocks(section, findings)
            cells = SectionCells(grid, section, layout, request, findings)
            for number, block in enumerate(section.blocks):
                values = BlockValues(cells, block, [row[number] for row in section.contexts])
                parts += [(values, system, rows) for system, rows in _systems(values).items()]
    # A workbook may name its mixture once, on a sheet of notes.
    mentioned = {layout.system for layout in layouts if layout.system}
    fallback = mentioned.pop() if len(mentioned) == 1 and len(grids) > 1 else None
    systems = {system or fallback for _, system, _ in parts}
    datasets = []
    for values, system, rows in parts:
        pair = _components(system or fallback, named, values, alone=len(systems) == 1)
        if pair is not None and (dataset := values.dataset(pair, rows)) is not None:
            datasets.append(request.in_order(as_measurements(dataset), findings))
    for grid, layout in zip(grids, layouts, strict=True):
        _list_unread_columns(grid, layout, findings)
    return datasets


def _no_table(
    grids: list[Grid], layouts: list[Layout], request: Request, findings: Findings
) -> InputError:
    if not any(any(row) for grid in grids for row in grid.rows):
        return findings.no_data("the file is empty.")
    for grid, layout in zip(grids, layouts, strict=True):
        if layout.stray:
            above = [index for index in range(layout.stray[0]) if any(grid.rows[index])]
            header = f" The row above them is {quoted(grid.text(above[-1]), 100)}." if above else ""
            wanted = ", ".join(map(repr, request.columns.by_title))
            return findings.error(
                f"numbers start here, but no header names {wanted or 'T, P and x or y'}.{header} "
                "Say what the columns hold with --columns, as in --columns T/K,P/MPa,x1,y1.",
                grid.place(layout.stray[0]),
            )
    return findings.no_data("the file has no rows of numbers.")


def _skip_section(section: Section, layouts: list[Layout], findings: Findings) -> None:
    titles = ", ".join(quoted(title) for title in section.titles if title)
    reason = f"none of its columns ({titles}) is a composition"
    columns = (column for layout in layouts for s in layout.sections for column in s.columns)
    if not any(column.header.quantity in ("x", "y") for column in columns):
        hint = "Name it with --columns, as in --columns x1=3."
        raise findings.error(f"{reason}. {hint}", section.place)
    findings.leave_out(f"the table at {section.place}", reason)


def _check_row_lengths(grid: Grid, section: Section, findings: Findings) -> None:
    """Refuse rows whose numbers do not stand under the headers, and mend those that can be."""
    if grid.separator == " ":
        restore_empty_cells(grid, section, findings)
    if not grid.separator:
        return
    read = {column.position for column in section.columns}
    width = 1 + max(p for p, title in enumerate(section.titles) if title or p in section.chosen)
    ends_in_text = width - 1 not in {c.position for c in section.columns if c.is_number}
    # Text in the last column may hold the separator without quotes, as in: Smith, 2010
    joint = {",": ", ", " ": " "}.get(grid.separator) if ends_in_text else None
    unnamed = [p for p in range(min(read), width) if not section.titles[p] and p not in read]
    unnamed = [position for position in unnamed if position not in section.chosen]
    for index in section.rows:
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
        marker = row[width] if len(row) > width else ""
        if marker and captions.point_kind(marker) not in ("", "bubble"):
            raise findings.error(
                f"{quoted(marker)} marks a kind of point. Give this column the header 'kind'.",
                grid.place(index, width),
            )


def _check_blocks(section: Section, findings: Findings) -> None:
    """A repeated header is a new isotherm only if it has its own T or P; else it may be a model."""
    first = section.blocks[0]

    def measured(block: Block) -> set[str]:
        return {column.header.quantity for column in block.own}.intersection(MEASURED)

    def held(context: Context) -> tuple[object, ...]:
        return context.T, context.P, context.system

    for number, block in enumerate(section.blocks[1:], start=1):
        borrows = any(column.header.quantity in MEASURED for column in block.shared)
        contexts = section.contexts[0]
        if (borrows or measured(block) < measured(first)) and (
            held(contexts[number]) == held(contexts[0])
        ):
            column = block.own[0]
            raise findings.error(
                f"the header {quoted(column.title)} comes twice, and nothing says how the columns "
                "differ. Pick the measured ones with --columns, as in --columns P=2,x1=3.",
                f"{section.place}, column {column.position + 1}",
            )


def _systems(values: BlockValues) -> dict[System | None, Indices]:
    """The rows of each mixture in a block, whether columns, headings or headers name it."""
    labels = {name: values.labels(name) for name in ("zeroth", "first", "second", "third")}
    columns = [cells for cells in labels.values() if cells and not all(map(is_missing, cells))]
    listed = values.labels("system")
    stated: list[tuple[object, ...]] = [(context.system,) for context in values.contexts]
    if len(columns) >= 2 or listed:
        stated = list(
            zip(*map(_filled_down, columns if len(columns) >= 2 else [listed]), strict=True)
        )
    elif columns:
        name = next(name for name, cells in labels.items() if cells is columns[0])
        stated = [(name, cell) for cell in _filled_down(columns[0])]
        if len(set(stated)) == 1:
            stated = [(context.system,) for context in values.contexts]
        else:
            raise values.cells.findings.error(
                "one column names several compounds, but none names the other component. "
                "Add a column 'component 1' or 'component 2'.",
                values.cells.section.place,
            )
    rows = defaultdict(list)
    for index, key in enumerate(stated):
        rows[key].append(index)
    systems: dict[System | None, list[int]] = defaultdict(list)
    for key, indices in rows.items():
        if len(columns) >= 2:
            system = System(tuple(str(name) for name in key if not is_missing(str(name))))
        elif listed:
            system = captions.named_system(str(key[0]))
        else:
            systems[values.contexts[indices[0]].system or _in_headers(values.block)] += indices
            continue
        systems[system] += indices
    return {system: np.array(sorted(indices)) for system, indices in systems.items()}


def _filled_down(cells: list[str]) -> list[str]:
    last = ""
    return [last := cell or last for cell in cells]


def _in_headers(block: Block) -> System | None:
    subjects = dict.fromkeys(c.header.subject for c in block.of("x") + block.of("y"))
    compounds = {cas_of(Component(name)): name for name in subjects if name}
    names = tuple(name for cas, name in compounds.items() if cas)
    return System(names, ordered=False) if len(names) == 2 else None


def _components(
    system: System | None, named: Pair, values: BlockValues, *, alone: bool
) -> Pair | None:
    """The components in the order of the table's x1; None if the caller wants another mixture."""
    request, findings, place = (
        values.cells.request,
        values.cells.findings,
        values.cells.section.place,
    )
    if system is not None and len(system.names) != 2:
        names = ", ".join(map(quoted, system.names))
        raise findings.error(
            f"a table must name two components, as in '# components: CO2; ethanol', not: {names}."
        )
    if system is not None:
        try:
            named = tuple(map(named_component, system.names))
        except InputError as error:
            if not request.components:
                raise findings.error(str(error)) from None
            named = tuple(map(Component, system.names))
    if not named and not (request.components and alone):
        raise findings.error(
            "the table does not name its components. Give them with -c NAME -c NAME (in Python, "
            "components=[...]), the one that x1 belongs to first, or add a line like "
            "'# components: carbon dioxide; ethanol'.",
            place if not alone else "",
        )
    pair = request.meet(named) if named else None
    if pair is None and alone:
        pair = request.stand_in(named) if named else request.meet(request.components)
        if pair is not None:
            require_known(request)
    if pair is None:
        findings.other_systems.append(" + ".join(map(str, named)))
        if system is not None and not system.ordered:  # only a title says so, and may be misread
            findings.leave_out(f"the table at {place}", f"it is about {findings.other_systems[-1]}")
    elif system is not None and not system.ordered:
        if request.components:
            return request.meet(request.components)
        findings.notes.append(f"{pair[0]} is named first, and was taken as component 1.")
    return pair


def _list_unread_columns(grid: Grid, layout: Layout, findings: Findings) -> None:
    listed = {use.place for use in findings.columns}
    for section in layout.sections:
        for position, title in enumerate(section.titles):
            place = grid.column_place(position)
            if title and place not in listed:
                findings.columns.append(ColumnUse(place, title, "ignored"))
                for phase in {"x", "y"} - {column.header.quantity for column in section.columns}:
                    if re.search(_LIKE_A_COMPOSITION[phase], title):
                        findings.warnings.append(
                            f"The column {quoted(title)} was not read. If it holds {phase}1, "
                            f"say so with --columns {phase}1={position + 1}."
                        )
