"""The report of a study, or of some fits, as one HTML file."""

import base64
import contextlib
import gzip
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from tieline.common.errors import InputError, TielineError
from tieline.datasets.dataset import Dataset, series_of
from tieline.regression.mixtures.fit_result import FitResult
from tieline.reports.html.mixture_section import Rows, swatch, system_html
from tieline.reports.html.page import templates, write_page
from tieline.reports.html.report_charts import Figure, Series, distribution
from tieline.studies.results import summaries
from tieline.studies.results.collection import FitData, data_of, sets_of, title_of
from tieline.studies.results.display_table import Column, Table, count_of
from tieline.studies.results.ranking import Grid, default_metric, point_table, scores
from tieline.studies.results.study import Study, grid_of, ranking_table
from tieline.studies.results.study_fit import StudyFit, record_in
from tieline.studies.running.jobs import record_of

# Okabe and Ito's colours, which colour-blind readers tell apart, and then some of Tol's.
COLORS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933", "#44aa99", "#aa4499", "#777777"),
)
_MOST_UNPACKED = 300  # fits; beyond, a system is unpacked only when the reader opens it
_MOST_OPEN, _MOST_SHOWN, _MOST_REASONS = 8, 6, 15
_OF_METRIC = {"_p": " in P", "_x": " in x", "_y": " in y"}


def write_report(
    results: Study | FitResult | Iterable[FitResult],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
) -> Path:
    """Write one HTML file that needs no network: the ranking, then each mixture in detail.

    Args:
        results: The result of `compare`, or one or more results of `fit`.
        path: The file.
        title: The heading. By default the study's own.
    """
    study = results if isinstance(results, Study) else _study_of(results)
    grid, by = grid_of(study), study.rank_by
    names, standings = summaries.entry_names(grid), study.ranking()
    places = summaries.places(grid, standings)
    entries = [Series(i, names[i], f"s{place}") for place, i in enumerate(places)]
    systems = grid.systems()
    anchors = {name: f"system-{number}" for number, name in enumerate(systems, 1)}
    packed = len(study.fits) > _MOST_UNPACKED
    records = [record_in(fit) for fit in study.fits]
    body = (
        templates()
        .get_template("report.html")
        .render(
            entries=entries,
            colors=COLORS,
            shown=_MOST_SHOWN,
            ranking=_ranking(study, entries),
            distributions=_distributions(grid, entries, by),
            reasons=_reasons(study.fits, anchors),
            overview=_overview(systems, entries, anchors, by),
            systems=[
                (
                    name,
                    anchors[name],
                    _extent(rows),
                    packed_html(system_html(rows, entries, by), packed),
                )
                for name, rows in systems.items()
            ],
            packed=packed,
            opened=len(systems) <= _MOST_OPEN and not packed,
            citations={k: v for record in records for k, v in record.get("citations", {}).items()},
            versions={k: v for record in records for k, v in record.get("versions", {}).items()},
        )
    )
    heading = title or study.title or ("Model comparison" if len(entries) > 1 else "Fit report")
    return write_page(path, heading, Markup(body), subtitle=summaries.extent(grid))


def packed_html(html: Markup, packed: bool) -> str:
    return (
        base64.b64encode(gzip.compress(html.encode(errors="replace"), 6, mtime=0)).decode()
        if packed
        else html
    )


def _extent(rows: Rows) -> str:
    T = np.concatenate([row[0].data.T for row in rows])
    span = f"{T.min():.2f} K" if np.ptp(T) < 0.005 else f"{T.min():.2f} to {T.max():.2f} K"
    return f"{count_of(len(T), 'point')}, {span}"


def _ranking(study: Study, entries: Sequence[Series]) -> Markup:
    table = ranking_table(study)
    model = table.columns.index(Column("Model"))
    rows = [
        [*row[:model], swatch(entry, row[model]), *row[model + 1 :]]
        for entry, row in zip(entries, table.rows, strict=True)
    ]
    return Table(table.columns, rows, table.notes).html("ranking sortable")


def _distributions(grid: Grid, entries: Sequence[Series], by: str) -> list[Figure]:
    tables = [table for row in grid.judged if (table := point_table(row)[by]).size]
    if len(entries) < 2 or len(tables) < 4:
        return []
    each = np.column_stack([scores([table], by, len(entries)) for table in tables])
    return [
        distribution(
            np.hstack(tables), entries, "points", "Deviation" + _OF_METRIC.get(by[-2:], "")
        ),
        distribution(each, entries, "datasets", "Score"),
    ]


def _link(system: str, anchors: Mapping[str, str]) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(anchors[system], system)


def _overview(
    systems: Mapping[str, Rows], entries: Sequence[Series], anchors: Mapping[str, str], by: str
) -> Markup | None:
    if len(systems) < 2:
        return None
    columns = [Column("System"), Column("Points", ",d")]
    columns += [Column(entry.name, ".2f") for entry in entries]
    columns += [Column("Failed", ",d", "points"), Column("Warnings", ",d")]
    table = []
    for name, rows in systems.items():
        found = summaries.system_scores(rows, by)
        least = min((score for score in found if score is not None), default=None)
        cells: list[Any] = [found[entry.index] for entry in entries]
        cells = [Markup("<b>{:.2f}</b>").format(c) if c and c == least else c for c in cells]
        fits = [fit for row in rows for fit in row]
        troubles = sum(f.failed_points for f in fits), sum(len(f.warnings) for f in fits)
        table.append([_link(name, anchors), sum(len(r[0].data) for r in rows), *cells, *troubles])
    return Table(columns, table).html("sortable wide")


def _reasons(fits: Sequence[StudyFit], anchors: Mapping[str, str]) -> Table:
    """The commonest errors and warnings, each with a place where it occurs."""
    table: list[list[Any]] = []
    notes = []
    for kind, style, messages in (
        ("no result", "bad", [(fit.error, fit) for fit in fits if fit.error]),
        ("warning", "warn", [(text, fit) for fit in fits for text in fit.warnings]),
    ):
        first, counted = dict(messages[::-1]), summaries.commonest(text for text, _ in messages)
        mark = Markup('<span class="keep {}">{}</span>').format(style, kind)
        for text, count in counted[:_MOST_REASONS]:
            fit = first[text]
            link = _link(fit.data.system, anchors)
            table.append([mark, count, text, link + f", {title_of(fit.data)}, {fit.label}"])
        if rest := sum(count for _, count in counted[_MOST_REASONS:]):
            notes.append(f"Rarer ones ({kind}: {rest:,}) are listed with their systems.")
    columns = [Column("Kind"), Column("Like it", ",d"), Column("Example"), Column("Where")]
    return Table(columns, table, notes)


def _study_of(results: FitResult | Iterable[FitResult]) -> Study:
    listed = list(results) if isinstance(results, Iterable) else [results]
    if not listed or not all(isinstance(result, FitResult) for result in listed):
        raise InputError("A report needs the result of tl.compare, or results of tl.fit.")
    datasets: dict[FitData, FitData] = {}
    seen: Counter[Any] = Counter()
    fits = []
    for result in listed:
        data = datasets.setdefault(own := data_of(result), own)
        label = f"{result.model.spec}:{','.join(result.varied)}".removesuffix(":")
        seen[which := (data, label, result.objective)] += 1
        label += f" #{seen[which]}" * (seen[which] > 1)
        record = record_of(result)
        if result.varied and len(data.components) == 2 and len(listed) <= _MOST_UNPACKED:
            for points, sketches in zip(sets_of(data), record.get("sketches", ()), strict=False):
                if isinstance(points, Dataset):
                    _add_bands(result, points, sketches)
        fits.append(StudyFit(data, label, result.objective, record))
    return Study(tuple(fits), rank_by=default_metric(list(datasets)))


def _add_bands(result: FitResult, data: Dataset, curves: Sequence[dict[str, Any]]) -> None:
    from tieline.regression.mixtures.bands import confidence_band

    for points, own in zip(series_of(data), curves, strict=False):
        series = data[points]
        if "lines" in own:
            # A fit without a covariance has no band, and its warnings say why.
            with contextlib.suppress(TielineError):
                band = (
                    confidence_band(result, P=float(series.P.mean()))
                    if series.kind == "isobaric"
                    else confidence_band(result, T=float(series.T.mean()))
                )
                own["band"] = band.x1, band.lower, band.upper
