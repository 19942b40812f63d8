"""From an .xls, .xlsb or .ods workbook to cells, through the library calamine."""

import datetime
import io
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.datasets.findings import MAX_CELLS, MAX_ROWS, Findings
from tieline.datasets.tables.formats.data_frames import cell_text
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.xlsx import fill_merged, sheet_grid


def read_xls_or_ods(content: bytes, findings: Findings) -> list[Grid]:
    """The cells of each visible sheet."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    grids = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                grids.append(_grid(workbook.get_sheet_by_name(sheet.name), findings))
            else:
                findings.leave_out(f"sheet {sheet.name!r}", "it is hidden")
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise findings.error(
            f"this is a damaged or encrypted workbook, or another Office file ({error}). "
            "Save it as .xlsx or as CSV."
        ) from None
    return grids


def _grid(sheet: Any, findings: Findings) -> Grid:
    if (sheet.total_height + 1) * (sheet.total_width + 1) > MAX_CELLS:
        raise findings.error(f"the workbook has more than {MAX_CELLS:,} cells.")
    rows = {}
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), start=1):
        row = list(map(_text, values))
        while row and not row[-1]:
            row.pop()
        if row:
            rows[number] = row
    if len(rows) > MAX_ROWS:
        raise findings.too_many_rows()
    for (first, position), (last, _) in sheet.merged_cell_ranges or ():
        fill_merged(rows, position, first + 1, last + 1)
    return attrs.evolve(sheet_grid(rows, sheet.name), hides_formats=True)


def _text(value: Any) -> str:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"<date:{value}>"  # a spreadsheet turns a typed 4.5 into the 4th of May
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return cell_text(int(value) if is_whole else value)
