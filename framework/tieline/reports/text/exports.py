"""A study's tables as CSV, JSON and LaTeX, in which users' text stays text."""

import csv
import io
import json
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.common.outputs import write_text
from tieline.common.printable import one_line
from tieline.regression.mixtures.fit_result import with_error
from tieline.studies.results.display_table import Column, Table, is_missing
from tieline.studies.results.study import Study, flat_rows, ranking_table
from tieline.studies.results.summaries import METRIC_COLUMNS

_SUFFIXES = (".csv", ".json", ".tex")
_TEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or \\ would read them
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "±": r"$\pm$",
    "−": "$-$",
    **{chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)},
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    "Δ": r"$\Delta$",
}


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
        return write_text(path, _latex(ranking_table(study), "tabular"))
    return write_text(path, _latex(_fits_table(study), "longtable"))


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


def _fits_table(study: Study) -> Table:
    columns = [
        *map(Column, ("System", "Conditions", "Model", "Objective", "Parameters")),
        Column("Points", "d"),
        Column("Failed", "d"),
        *METRIC_COLUMNS.values(),
    ]
    rows = []
    for fit in study.fits:
        errors = fit.standard_errors
        values = [f"{k} = {with_error(v, errors[k])}" for k, v in fit.parameters.items()]
        names = fit.data.system, fit.data.label, fit.label, fit.objective
        outcome = "no result" if fit.error else ", ".join(values)
        metrics = map(fit.metrics.get, METRIC_COLUMNS)
        rows.append([*names, outcome, len(fit.data), fit.failed_points, *metrics])
    return Table(columns, rows, ["± gives the standard error."]).without_empty_columns()


def _latex(table: Table, environment: str) -> str:
    def line(cells: Any) -> str:
        return " & ".join(cells) + r" \\"

    def cell(column: Column, value: Any) -> str:
        return "--" if is_missing(value) else _tex(column.show(value))

    packages = "booktabs" + ", longtable" * (environment == "longtable")
    alignment = "".join("r" if column.format else "l" for column in table.columns)
    lines = [
        f"% \\usepackage{{{packages}}}",
        *(f"% {_tex(note)}" for note in table.notes),
        f"\\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        line(_tex(column.title) for column in table.columns),
        line(_tex(column.unit) for column in table.columns),
        r"\midrule" + r"\endhead" * (environment == "longtable"),
        *(line(map(cell, table.columns, row)) for row in table.rows),
        r"\bottomrule",
        f"\\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _tex(text: str) -> str:
    return "".join(_TEX.get(character, character) for character in one_line(text))
