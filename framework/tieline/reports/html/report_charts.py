"""The figures of a report: diagrams, residuals, parameters against temperature, distributions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from markupsafe import Markup

from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Floats, Indices, is_isothermal
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.regression.mixtures.calculations.point_table import Mask, Points
from tieline.regression.mixtures.metrics import Results, deviations_of
from tieline.reports import diagram_marks
from tieline.reports.diagram_marks import Mark, Range, padded
from tieline.reports.html.svg_chart import Chart, Triangle
from tieline.studies.results.collection import sets_of
from tieline.studies.results.display_table import count_of
from tieline.studies.results.sketches import Sketch, window_of
from tieline.studies.results.study_fit import StudyFit, calculated_in, record_in
from tieline.studies.results.views import PARITY, TRIANGLE, View, drawn_series, views_of

_STRIP, _SMALL, _LARGE = (380, 124), (290, 190), (600, 270)
_MOST_POINTS = 500
_LINE_STYLES = {"vapor-liquid": "", "liquid-liquid": " dashed", "three-phase": " dotted"}


@attrs.frozen
class Figure:
    """Charts, one above the other, with a caption and what the reader should know."""

    title: str
    detail: str
    charts: Sequence[Markup]
    notes: Sequence[str] = ()


@attrs.frozen
class Series:
    """How an entry of the study is drawn: its index in a row of fits, its name and CSS class."""

    index: int
    name: str
    style: str


class _Drawn(NamedTuple):
    """What one entry has for one set of points. `sketches` are taken as the figures are made."""

    calculated: Results
    failed: Mask
    sketches: Iterator[Sketch]


def diagrams(row: Sequence[StudyFit], entries: Sequence[Series]) -> Iterator[Figure]:
    """For each series of a row's data, all its fits over the points."""
    fits = {entry: row[entry.index] for entry in entries[::-1] if not row[entry.index].error}
    calculated = {entry: calculated_in(fit) for entry, fit in fits.items()}
    start, whole = 0, row[0].data
    for k, data in enumerate(sets_of(whole)):
        own = np.arange(start, start := start + len(data))
        drawn = {
            entry: _Drawn(
                calculated[entry][k],
                np.isin(own, list(fit.failures)),
                iter(record_in(fit)["sketches"][k]),
            )
            for entry, fit in fits.items()
        }
        figures = _of_dataset(data, drawn) if isinstance(data, Dataset) else _of_any(data, drawn)
        part = f"{data.system}, " * (data.system != whole.system)
        yield from (attrs.evolve(figure, title=part + figure.title) for figure in figures)


def _shown(data: Points) -> Iterator[tuple[Indices, str]]:
    """The points to draw of each series, and a few words about them."""
    for points in drawn_series(data):
        count, step = len(points), -(-len(points) // _MOST_POINTS)
        source = "; ".join(filter(None, dict.fromkeys(data.source[i] for i in points)))
        points = np.sort(points)[::step]
        thinned = f", {len(points)} drawn" * (step > 1)
        yield points, count_of(count, "point") + thinned + f" · {source}" * bool(source)


def _notes(sketches: Mapping[Series, Sketch]) -> list[str]:
    return [f"{entry.name}: {own['note']}" for entry, own in sketches.items() if "note" in own]


def _of_dataset(data: Dataset, drawn: Mapping[Series, _Drawn]) -> Iterator[Figure]:
    """A P-x-y or T-x-y diagram of each isotherm or isobar, over its residuals."""
    deviation = {entry: deviations_of(data, own.calculated) for entry, own in drawn.items()}
    for points, detail in _shown(data):
        series = data if len(points) == len(data) else data[points]
        curves = {entry: next(own.sketches) for entry, own in drawn.items()}
        failed = {entry: np.isnan(own.calculated.P[points]) for entry, own in drawn.items()}
        charts = [diagram_chart(series, curves, failed)]
        strips = [("aad_p", "ΔP / %", 0.01), ("delta_t", "ΔT / K", 0.01)]
        if np.any((series.x1 > 0) & (series.x1 < 1) & (series.y1 >= 0)):
            strips.append(("delta_y", "Δy₁", 1e-4))
        for metric, label, least in strips:
            values = {e: own[metric][points] for e, own in deviation.items() if metric in own}
            charts += _residuals(series, values, label, least)
        yield Figure(series.label, detail, charts, _notes(curves))


def _of_any(data: Measurements, drawn: Mapping[Series, _Drawn]) -> Iterator[Figure]:
    title = kind_named(data.kind).title.capitalize()
    for whole, (points, detail) in zip(drawn_series(data), _shown(data), strict=True):
        series = data[points]
        for view in views_of(data[whole]):
            sketches = {entry: next(own.sketches) for entry, own in drawn.items()}
            marks = [
                (entry, mark)
                for entry, own in drawn.items()
                for mark in diagram_marks.model_marks(
                    view,
                    series,
                    diagram_marks.at(own.calculated, points),
                    own.failed[points],
                    sketches[entry],
                )
            ]
            yield Figure(
                f"{title}, {series.label}",
                detail,
                [scene_chart(view, series, marks)],
                _notes(sketches),
            )


def scene_chart(view: View, series: Measurements, marks: Sequence[tuple[Series, Mark]]) -> Markup:
    if view == TRIANGLE:
        chart: Chart = Triangle([component.name for component in series.components])
        scales = 1.0, 1.0
    else:
        across, up = diagram_marks.axes_of(view, [series], [mark for _, mark in marks])
        chart, scales = (
            Chart(across.range, up.range, (across.label, up.label)),
            (across.scale, up.scale),
        )
        if view == PARITY:
            chart.line(across.range, up.range, "frame")
    styled = [(entry.style, mark) for entry, mark in marks]
    for colour, (style, x, y) in (
        *styled,
        *(("", m) for m in diagram_marks.measured_marks(view, series)),
    ):
        x, y = x / scales[0], y / scales[1]
        if style in diagram_marks.LINE_STYLES:
            chart.line(x, y, f"{colour} {style}")
        elif style == "cross":
            chart.crosses(x, y, colour)
        else:
            chart.points(x, y, "open" if style == "open" else colour, 2.2 if colour else 2.8)
    return chart.svg()


def _measured_x(series: Dataset) -> Floats:
    return np.where(np.isnan(series.x1), series.y1, series.x1)


def diagram_chart(
    series: Dataset, curves: Mapping[Series, Mapping[str, Any]], failed: Mapping[Series, Any]
) -> Markup:
    window, (unit, scale) = window_of(series), diagram_marks.pressure_unit(series.P)
    tips = [
        f"{T:.2f} K, {P / scale:.5g} {unit}, x₁ = {x:.5g}, y₁ = {y:.5g}".replace("nan", "?")
        for T, P, x, y in zip(series.T, series.P, series.x1, series.y1, strict=True)
    ]
    level, label = series.P, f"P / {unit}"
    if series.kind == "isobaric":
        level, label, scale = series.T, "T / K", 1.0
    lines: list[Any] = [
        (entry, *line) for entry, own in curves.items() for line in own.get("lines", ())
    ]
    left, right = window.x1
    inside = [
        v for *_, x1, values in lines for x, v in zip(x1, values, strict=True) if left <= x <= right
    ]
    reach = np.clip(inside, *window.level)
    low, high = padded(np.concatenate([level, reach]) / scale)
    if len(reach) and reach.max() >= window.level[1]:  # the curves go on beyond the frame
        high = padded(np.append(level, reach.min()) / scale, 0.25)[1]
    chart = Chart(window.x1, (max(low, 0.0), high), ("x₁, y₁", label))
    for entry, kind, x1, values in lines:
        chart.line(x1, np.divide(values, scale), entry.style + _LINE_STYLES.get(kind, ""))
    for entry, own in curves.items():
        if "band" in own:
            x1, lower, upper = own["band"]
            chart.band(x1, lower / scale, upper / scale, entry.style)
        for x1, value in own.get("critical_points", ()):
            chart.points([x1], [value / scale], entry.style, 2.2, [f"{entry.name}: critical point"])
        chart.crosses(_measured_x(series)[failed[entry]], level[failed[entry]] / scale, entry.style)
    chart.points(series.y1, level / scale, "open", 2.8, tips)
    chart.points(series.x1, level / scale, "", 2.8, tips)
    return chart.svg()


def _residuals(
    series: Dataset, values: Mapping[Series, Floats], label: str, least: float
) -> list[Markup]:
    """Calculated less measured, against the composition."""
    sizes = np.abs(np.concatenate([[], *values.values()]))
    if not np.isfinite(sizes).any():
        return []
    reach, x, x_range = (
        1.15 * max(np.nanmax(sizes), least),
        _measured_x(series),
        window_of(series).x1,
    )
    order = np.argsort(x)
    chart = Chart(x_range, (-reach, reach), ("", label), _STRIP)
    chart.line(x_range, [0, 0], "frame")
    for entry, own in values.items():
        if series.kind != "mixed":
            chart.line(x[order], own[order], f"{entry.style} fine")
        chart.points(x, own, entry.style, 2.2)
    return [chart.svg()]


def parameter_figures(
    rows: Sequence[Sequence[StudyFit]], entries: Sequence[Series]
) -> Iterator[Figure]:
    """Each varied parameter against temperature, with a model's objectives in one chart."""
    found: dict[tuple[str, str], dict[Series, list[StudyFit]]] = {}
    for entry in entries:
        for fit in (row[entry.index] for row in rows):
            for name in dict.fromkeys(re.sub("_(inv)?T$", "", name) for name in fit.parameters):
                found.setdefault((fit.label, name), {}).setdefault(entry, []).append(fit)
    temperatures = np.concatenate([row[0].data.T for row in rows])
    for (label, name), fits in found.items():
        varied = [term for own in fits.values() for term in own[0].parameters]
        if len(rows) > 1 or f"{name}_T" in varied or f"{name}_invT" in varied:
            yield Figure(
                name, label, [_against_temperature(name, fits, padded(temperatures, 0.08))]
            )


def _course(fit: StudyFit, name: str) -> Floats:
    """Rows of T, of the parameter's value, and of its interval's ends, over the fit's range."""
    T, record = fit.data.T, record_in(fit)
    T = T.mean(keepdims=True) if is_isothermal(T) else np.linspace(T.min(), T.max(), 12)
    terms = {name: T**0, f"{name}_T": T, f"{name}_invT": 1 / T}
    values = record["model"]["parameters"] | fit.parameters
    value = sum(values.get(term, 0.0) * factor for term, factor in terms.items())
    # The intervals' half widths combine as the standard errors do.
    varied = [(i, term) for i, term in enumerate(fit.parameters) if term in terms]
    places = [i for i, _ in varied]
    correlations = np.array(record["correlations"], float)[np.ix_(places, places)]
    halves = np.array([np.ptp(fit.intervals[term]) / 2 * terms[term] for _, term in varied])
    half = np.sqrt(np.abs(np.einsum("it,ij,jt->t", halves, correlations, halves)))
    return np.array([T, value, value - half, value + half])


def _against_temperature(name: str, fits: Mapping[Series, list[StudyFit]], span: Range) -> Markup:
    courses = [(entry, _course(fit, name)) for entry, own in fits.items() for fit in own]
    _, values, lower, upper = np.hstack([course for _, course in courses])
    # An interval that is far wider than the others runs off the chart.
    widths = (upper - lower)[np.isfinite(upper - lower)]
    room = min(2 * np.median(widths), 3 * np.abs(values).max()) if widths.size else 0.0
    ends = np.clip([lower, upper], values.min() - room, values.max() + room)
    low, high = padded(np.append(values, ends), 0.08)
    unit = record_in(next(iter(fits.values()))[0])["units"].get(re.sub(r"\[\d\]|\d\d$", "", name))
    chart = Chart(span, (low, high), ("T / K", f"{name} / {unit}" if unit else name), _SMALL)
    for entry, (T, value, *limits) in courses[::-1]:
        lower, upper = np.clip(limits, low, high)
        if len(T) > 1:
            chart.band(T, lower, upper, entry.style)
            chart.line(T, value, entry.style)
        else:
            chart.line([*T, *T], [*lower, *upper], entry.style)
            chart.points(T, value, entry.style, 3, [f"{entry.name}: {value[0]:.5g}"])
    return chart.svg()


def distribution(table: Floats, entries: Sequence[Series], what: str, metric: str) -> Figure:
    """The share of the columns of a table that each entry keeps within a deviation."""
    sizes = np.abs(table)
    solved = np.append(np.clip(sizes[sizes < 100], 0.01, None), 1.0)
    low, high = np.log10(np.quantile(solved, [0.1, 0.995]))
    decades = np.linspace(np.floor(low), np.floor(high) + 1 - 1e-9, 240)
    marks = [m * 10.0**power for power in range(-2, 3) for m in (1, 3)]
    labels = f"{metric} / %", f"Share of {what} / %"
    chart = Chart((decades[0], decades[-1]), (0, 101), labels, _LARGE)
    chart.x_ticks = {
        np.log10(m): f"{m:g}" for m in marks if decades[0] <= np.log10(m) <= decades[-1] + 1e-6
    }
    for entry in entries[::-1]:
        within = np.searchsorted(np.sort(sizes[entry.index]), 10**decades, side="right")
        chart.line(decades, 100 * within / sizes.shape[1], entry.style)
    return Figure(f"{what.capitalize()} within a deviation", "higher is better", [chart.svg()])
