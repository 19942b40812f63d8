"""A graded binary's diagrams over its data."""

from collections.abc import Iterator, Mapping

import numpy as np

from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import FRACTIONS, Measurements
from tieline.engine.memory import Array
from tieline.regression.mixtures.metrics import Results
from tieline.reports import diagram_marks
from tieline.reports.html.report_charts import Figure, Series, diagram_chart, scene_chart
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.binary_job import drawn_isotherms
from tieline.studies.grading.grades import values_in
from tieline.studies.grading.rules import JUDGED
from tieline.studies.results.display_table import count_of
from tieline.studies.results.study_fit import results_from
from tieline.studies.results.views import drawn_series, views_of
from tieline.studies.running.tasks import Record

_SERIES_OF_A_KIND = 2


def binary_figures(binary: Binary, records: Mapping[Series, Record]) -> Iterator[Figure]:
    """Some isotherms with each model's lines, then the other kinds with its calculated points."""
    tables = {entry: binary.by_point(values_in(own, binary)) for entry, own in records.items()}
    lost = {entry: np.asarray(np.isnan(table).all(axis=1)) for entry, table in tables.items()}
    for number, (points, isotherm) in enumerate(drawn_isotherms(binary)):
        curves = {entry: record["sketches"][number] for entry, record in records.items()}
        chart = diagram_chart(isotherm, curves, {entry: own[points] for entry, own in lost.items()})
        notes = [f"{entry.name}: {own['note']}" for entry, own in curves.items() if "note" in own]
        yield Figure(isotherm.label, count_of(len(isotherm), "point"), [chart], notes)
    for data, span in zip(binary.sets, binary.spans, strict=True):
        if data.kind == "vle":
            continue
        every = [np.arange(len(data))] if data.kind == "lle" else drawn_series(data)
        for points in sorted(every, key=len, reverse=True)[:_SERIES_OF_A_KIND]:
            series, title = data[points], kind_named(data.kind).title.capitalize()
            for view in views_of(series):
                marks = [
                    (entry, mark)
                    for entry, table in tables.items()
                    for mark in diagram_marks.model_marks(
                        view,
                        series,
                        _results(series, table[span][points]),
                        lost[entry][span][points],
                        {},
                    )
                ]
                chart = scene_chart(view, series, marks)
                yield Figure(f"{title}, {series.label}", count_of(len(series), "point"), [chart])


def _results(series: Measurements, rows: Array) -> Results:
    """The measured conditions, with the calculated values in place of the judged ones."""
    columns = {"T": series.T, "P": series.P, "x": series.x}
    for (_, quantity), values in zip(JUDGED[series.kind], rows.T, strict=False):
        columns[quantity] = np.c_[values, 1 - values] if quantity in FRACTIONS else values
    return results_from(series, columns)
