"""The part of a report that describes one mixture."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup

from tieline.common.printable import one_line
from tieline.compounds.constant import shown_value
from tieline.datasets.dataset import Dataset
from tieline.reports.html.page import templates
from tieline.reports.html.report_charts import Series, diagrams, parameter_figures
from tieline.studies.results.collection import kinds_of, sets_of, title_of
from tieline.studies.results.display_table import Column, Table
from tieline.studies.results.metric_columns import metric_columns
from tieline.studies.results.ranking import point_table, scores, validated
from tieline.studies.results.study_fit import StudyFit, record_in

Rows = Sequence[list[StudyFit]]


def swatch(entry: Series, text: str) -> Markup:
    """A name after the colour of its lines."""
    return Markup('<span class="name"><span class="swatch {}"></span>{}</span>').format(
        entry.style, one_line(text)
    )


def system_html(rows: Rows, entries: Sequence[Series], by: str) -> Markup:
    """Diagrams, fits, parameters, warnings and sources. `entries` are in order of rank."""
    datasets = [points for row in rows for points in sets_of(row[0].data)]
    origins = [text for d in datasets for text in (d.name, d.citation, d.doi and f"doi:{d.doi}")]
    page = (
        templates()
        .get_template("system.html")
        .render(
            first=rows[0][0].data.components[0].name,
            binary_vle=any(isinstance(points, Dataset) for points in datasets),
            other_kinds=not all(isinstance(points, Dataset) for points in datasets),
            diagrams=[figure for row in rows for figure in diagrams(row, entries)],
            fits=_fits_table(rows, entries, by).html("sortable wide"),
            parameters=list(parameter_figures(rows, entries)),
            remarks=_remarks(rows, entries),
            constants=_constants_table(rows, entries),
            origins=[text for text in dict.fromkeys(origins) if text],
        )
    )
    return Markup(page)


def _fits_table(rows: Rows, entries: Sequence[Series], by: str) -> Table:
    shown = metric_columns(kinds_of(row[0].data for row in rows))
    columns = [
        Column("Conditions"),
        Column("Model"),
        Column("Parameters", unit="with 95% intervals"),
        Column("Points", "d"),
        Column("Failed", "d"),
        Column("Held out", ".2f", "%", "The score of points that the fit has not seen"),
        *shown.values(),
        Column("AICc", ".1f", meaning="Lower is better, under one objective"),
    ]
    table = []
    for row in rows:
        tested = [point_table(row, "held_out")[by]] if validated([row]) else []
        held_out = scores(tested, by, len(row)).tolist()
        conditions = Markup('<span class="keep">{}</span>').format(title_of(row[0].data))
        for entry in entries:
            fit = row[entry.index]
            names = conditions, swatch(entry, entry.name), _estimates(fit)
            counts = len(fit.data), fit.failed_points
            metrics = map(fit.metrics.get, shown)
            table.append([*names, *counts, held_out[entry.index], *metrics, fit.aicc])
    return Table(columns, table).without_empty_columns()


def _estimates(fit: StudyFit) -> Markup:
    if fit.error:
        return Markup('<span class="bad" title="{}">no result</span>').format(fit.error)
    errors, intervals, items = fit.standard_errors, fit.intervals, []
    for name, value in fit.parameters.items():
        place = min(errors[name], abs(value) / 10)
        low, high = (_rounded(end, errors[name]) for end in intervals[name])
        interval = "no interval" if "?" in (low, high) else f"{low} to {high}"
        items.append(
            Markup('<span class="keep" title="{!r}">{} = {} <small>({})</small></span>').format(
                value, name, _rounded(value, place), interval
            )
        )
    return Markup("&ensp; ").join(items)


def _rounded(value: float, error: float) -> str:
    """A number to the place of the second digit of its error."""
    size = max(abs(value), error)
    if not (0 < error < math.inf and 1e-4 < size < 1e6 and error > 1e-7 * size):
        return f"{value:.4g}".replace("-", "−") if math.isfinite(value) else "?"
    return f"{value:.{max(0, 1 - math.floor(math.log10(error)))}f}".replace("-", "−")


def _remarks(rows: Rows, entries: Sequence[Series]) -> list[tuple[str, str, str, list[str]]]:
    """Each message once: its CSS class, the entry, its text, and the conditions of its fits."""
    found: dict[tuple[str, str, str], list[str]] = {}
    for entry in entries:
        for fit in (row[entry.index] for row in rows):
            messages = [("bad", f"No result. {fit.error}")] if fit.error else []
            messages += [("warn", warning) for warning in fit.warnings]
            messages += [("", sentence) for sentence in fit.restraints.values()]
            for kind, text in messages:
                found.setdefault((kind, entry.name, text), []).append(title_of(fit.data))
    return [
        (*key, conditions)
        for key, conditions in sorted(found.items(), key=lambda i: i[0][0] or "z")
    ]


def _constants_table(rows: Rows, entries: Sequence[Series]) -> Table:
    """Every value that the fits used and did not vary, those of one source in one row."""
    users: dict[tuple[str, str, tuple[str, ...]], dict[str, None]] = {}
    for fit in (row[entry.index] for entry in entries for row in rows):
        for (owner, source), values in _constants(fit).items():
            users.setdefault((owner, source, tuple(values)), {})[fit.label] = None
    first, everyone = rows[0][0].data.components[0].name, {fit.label for fit in rows[0]}
    table = [
        [
            _unbroken([owner or "the pair"]),
            _unbroken(values),
            source,
            _unbroken(["all"] if everyone == set(labels) else labels),
        ]
        for (owner, source, values), labels in sorted(
            users.items(), key=lambda item: (not item[0][0], item[0][0] != first)
        )
    ]
    return Table([*map(Column, ("Of", "Values", "Source", "Used by"))], table)


def _constants(fit: StudyFit) -> dict[tuple[str, str], list[str]]:
    """Such as "Tc = 304.2 K", by compound ("" for the pair) and source."""
    if fit.error:
        return {}
    record, varied = record_in(fit), fit.parameters
    found: dict[tuple[str, str], list[str]] = {}

    def add(owner: str, source: str, name: str, value: Any, unit: str) -> None:
        text = f"{shown_value(value)} {record['units'].get(unit, '')}"
        found.setdefault((owner, source), []).append(f"{name} = {text}".strip())

    for number, compound in enumerate(record["model"]["components"], 1):
        for name, constant in compound["used"].items():
            if f"{name}[{number}]" not in varied:
                source = "An estimate: " * constant["estimate"] + constant["source"]
                add(compound["name"], source, name, constant["value"], name)
    for name, value in record["model"]["parameters"].items():
        if name not in varied:
            add("", "held fixed", name, value, name.rstrip("0123456789"))
    return found


def _unbroken(texts: Iterable[str]) -> Markup:
    return Markup(" ").join(Markup('<span class="item">{}</span>').format(text) for text in texts)
