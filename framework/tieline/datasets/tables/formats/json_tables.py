"""From a table in JSON to cells: a list of records or of rows, or a mapping of columns."""

import json
from typing import Any

from tieline.datasets.findings import MAX_CELLS, MAX_ROWS, Findings
from tieline.datasets.tables.formats.data_frames import cell_text
from tieline.datasets.tables.formats.grid import Grid


def read_json(text: str, findings: Findings) -> Grid:
    """The cells, with the keys as row 0."""
    try:
        if text.lstrip().startswith("{") and "}\n{" in text:  # one record a line
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        else:
            document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise findings.error(f"this JSON is not well formed: {error}.") from None
    rows = _rows(document, findings)
    if len(rows) > MAX_ROWS:
        raise findings.too_many_rows()
    if not rows or any(isinstance(value, dict) for row in rows for value in row):
        raise findings.no_data(
            "this JSON is neither ThermoML nor a table. A table is a list of records, as in "
            '[{"T/K": 313.15, "P/MPa": 1.25, "x1": 0.071}].'
        )
    return Grid([list(map(cell_text, row)) or [""] for row in rows], list(range(len(rows))))


def _rows(document: Any, findings: Findings) -> list[list[Any]]:
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        return document
    if isinstance(document, list) and all(isinstance(record, dict) for record in document):
        keys = list(dict.fromkeys(key for record in document for key in record))
        if len(keys) * len(document) > MAX_CELLS:
            raise findings.error(f"this JSON has more than {MAX_CELLS:,} cells.")
        return [keys, *([record.get(key) for key in keys] for record in document)]
    if not isinstance(document, dict):
        return []
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _rows([document["columns"], *document["data"]], findings)
    columns = list(document.values())
    if all(isinstance(column, dict) and all(map(str.isdigit, column)) for column in columns):
        columns = [list(column.values()) for column in columns]  # as pandas writes by default
    if all(isinstance(column, list) and len(column) == len(columns[0]) for column in columns):
        return [list(document), *map(list, zip(*columns, strict=True))]
    return []
