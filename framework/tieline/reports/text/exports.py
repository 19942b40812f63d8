"""A study's tables as CSV, JSON and LaTeX, in which users' text stays text."""

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.common.outputs import write_text
from tieline.common.printable import one_line
from tieline.regression.mixtures.fit_result import with_error
from tieline.reports.text.latex_tables import latex_table
from tieline.studies.results.collection import kinds_of, title_of
from tieline.studies.results.display_table import Column, Table
from tieline.studies.results.metric_columns import metric_columns
from tieline.studies.results.study import Study, flat_rows, ranking_table

_SUFFIXES = (".csv", ".json", ".tex")


def export(study: Study, path: str | os.PathLike[str], *, table: str = "fits") -> Path:
    """Write a study in the format that the file's name ends in: `.csv`, `.json` or `.tex`.

    Args:
        study: The result of `compare`.
        path: The file.
        table: `"fits"` or `"ranking"`. JSON always holds both.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"Cannot export to {os.fspath(path)!r}. {suggest(suffix, _SUFFIXES)}")
    if not isinstance(study, Study):
        raise InputError(f"Expected the result of tl.compare, not {type(study).__name__}.")
    if table not in ("fits", "ranking"):
        raise InputError(f"A study has the tables 'fits' and 'ranking', not {table!r}.")
    if suffix == ".json":
        return write_text(path, json.dumps(study.to_dict(), indent=1, allow_nan=False) + "\n")
    if suffix == ".csv":
        text = _csv(flat_rows(study, table))
        # Without a byte order mark, Excel takes UTF-8 for another encoding.
        return write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")
    if table == "ranking":
        return write_text(path, _latex_ranking(study))
    return write_text(path, _latex_fits(study))


def _csv(rows: list[dict[str, Any]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(rows[0])
    writer.writerows([_inert(value) for value in row.values()] for row in rows)
    return buffer.getvalue()


def _inert(value: Any) -> Any:
    """An apostrophe before whatever a spreadsheet could take for the start of a formula.

    That includes a place after a semicolon, where spreadsheets of many countries split a line.
    """
    if not isinstance(value, str):
        return value
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])", r"\1'", one_line(value))


def _latex_ranking(study: Study) -> str:
    table = ranking_table(study)
    return latex_table(table, keys=1 + sum(not column.format for column in table.columns))


def _latex_fits(study: Study) -> str:
    objectives = {fit.objective for fit in study.fits}
    several = len(objectives) > 1
    shown = metric_columns(kinds_of(fit.data for fit in study.fits))
    columns = [
        *map(Column, ("System", "Conditions", "Model", "Objective", "Parameters")),
        Column("Points", "d"),
        Column("Failed", "d"),
        *shown.values(),
    ]
    rows = []
    for fit in study.fits:
        errors = fit.standard_errors
        values = [f"{k} = {with_error(v, errors[k])}" for k, v in fit.parameters.items()]
        values = [re.sub(" (?!±)", "\xa0", value) for value in values]  # where lines break
        names = fit.data.system, title_of(fit.data), fit.label, fit.objective if several else None
        outcome = "no result" if fit.error else ", ".join(values)
        metrics = map(fit.metrics.get, shown)
        rows.append([*names, outcome, len(fit.data), fit.failed_points, *metrics])
    notes = ["± gives the standard error.", f"Objective: {', '.join(sorted(objectives))}."]
    table = Table(columns, rows, notes).without_empty_columns()
    return latex_table(table, keys=2 + several, long=True, grouped=True)
