"""Plots of every kind of measurement but a binary's vapour-liquid points."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.core.model import Model
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.regression.mixtures.fitting import fit
from tieline.reports import diagram_marks
from tieline.reports.diagram_marks import Mark
from tieline.reports.plots.figures import COLORS, new_figure, plain
from tieline.reports.plots.panels import legend_text
from tieline.studies.results.sketches import sketch_in
from tieline.studies.results.views import CORNERS, PARITY, TRIANGLE, View, drawn_series, views_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINT = {"linestyle": "", "markersize": 4.5, "markeredgewidth": 0.9, "zorder": 3}
_STYLES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.3},
    "dashed": {"linewidth": 1.0, "linestyle": "--"},
    "dotted": {"linewidth": 0.9, "linestyle": ":"},
    "fine": {"linewidth": 0.6},
    "filled": _POINT | {"marker": "o"},
    "open": _POINT | {"marker": "o", "markerfacecolor": "white"},
    "small": _POINT | {"marker": "o", "markersize": 2.5},
    "star": _POINT | {"marker": "*", "markersize": 8},
    "cross": _POINT | {"marker": "x", "markersize": 7, "color": "black", "zorder": 5},
}
MOST_NAMED = 8
_ATTRIBUTE = "_tieline_canvas"


@attrs.define
class _Canvas:
    """What an axis shows so far."""

    view: View
    series: list[Measurements] = attrs.Factory(list)
    marks: list[Mark] = attrs.Factory(list)
    scales: tuple[float, float] = (1.0, 1.0)
    notes: int = 0


def plot_measurements(
    data: Measurements,
    model: Model | None,
    *,
    ax: "Axes | None" = None,
    view: View | None = None,
    label: str | None = None,
    color: Any = None,
    linestyle: str = "-",
    show_data: bool = True,
) -> "Axes":
    """Draw each series in a colour of its own, with a model's lines if there is one."""
    ax = new_figure()[1][0] if ax is None else ax
    if model is not None:  # as a sub-model, with the points in its order
        (subset,) = fit(model, data, vary=[], diagnose=False).subsets
        model, data = subset.model, subset.data
    every = drawn_series(data)
    for k, points in enumerate(every):
        series = data[points]
        canvas = _canvas(ax, series, view)
        own = COLORS[len(canvas.series) % len(COLORS)] if color is None else color
        marks, note = [], ""
        if model is not None:
            sketch = sketch_in(canvas.view, model, series)
            calculated = diagram_marks.at(subset.calculated, points)
            failed = np.isin(points, list(subset.failures))
            marks = list(diagram_marks.model_marks(canvas.view, series, calculated, failed, sketch))
            note = sketch.get("note", "")
        canvas.series.append(series)
        canvas.marks += marks
        _frame(ax, canvas)
        shown = list(diagram_marks.measured_marks(canvas.view, series)) * show_data
        # A model's tie lines stand out from the measured ones.
        ink = "black" if canvas.view == TRIANGLE and model and len(every) == 1 else own
        own_label = series.label * (not kind_named(data.kind).line)
        text = ", ".join(filter(None, [label, own_label * (not label or len(every) > 1)]))
        named = k % -(-len(every) // MOST_NAMED) == 0
        _draw(ax, canvas, marks, own, linestyle, text * named)
        _draw(ax, canvas, shown, ink, "-", text * named * (not marks))
        if note and named:
            place = 0.03, 0.96 - 0.05 * canvas.notes
            ax.text(
                *place,
                plain(f"{text or series.label}: {note}"),
                transform=ax.transAxes,
                fontsize=7,
                va="top",
                color=own,
            )
            canvas.notes += 1
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize=8)
    return ax


def _canvas(ax: "Axes", series: Measurements, view: View | None) -> _Canvas:
    canvas: _Canvas | None = getattr(ax, _ATTRIBUTE, None) if ax.has_data() else None
    if canvas is None:
        canvas = _Canvas(view or views_of(series)[0])
        setattr(ax, _ATTRIBUTE, canvas)
    elif not _can_share(canvas, series):
        raise InputError(
            f"{series!r} does not belong in the diagram of {canvas.series[0]!r}. Draw each of "
            "data.groups() on an axis of its own."
        )
    return canvas


def _can_share(canvas: _Canvas, series: Measurements) -> bool:
    first = canvas.series[0]
    same_value = canvas.view.up != "value" or series.kind == first.kind
    return canvas.view in views_of(series) and same_value


def _frame(ax: "Axes", canvas: _Canvas) -> None:
    """Set the axes for all that the canvas holds."""
    is_new = len(canvas.series) == 1
    if canvas.view == TRIANGLE:
        if is_new:
            _draw_triangle(ax, [component.name for component in canvas.series[0].components])
        return
    across, up = diagram_marks.axes_of(canvas.view, canvas.series, canvas.marks)
    if is_new:
        canvas.scales = across.scale, up.scale
        ax.set(xlabel=plain(across.label), ylabel=plain(up.label))
    xlim, ylim = (
        np.multiply(axis.range, axis.scale / scale)
        for axis, scale in zip((across, up), canvas.scales, strict=True)
    )
    ax.set(xlim=xlim, ylim=ylim)
    if is_new and canvas.view == PARITY:
        ax.axline((across.range[0],) * 2, slope=1.0, color="0.6", linewidth=0.8)


def _draw_triangle(ax: "Axes", names: Sequence[str]) -> None:
    ax.set(xlim=(-0.1, 1.1), ylim=(-0.16, 0.96), aspect="equal")
    ax.set_axis_off()
    ax.plot(*diagram_marks.triangle_rules()[1:], color="0.9", linewidth=0.6, zorder=0)
    ax.plot(*CORNERS[[0, 1, 2, 0]].T, color="black", linewidth=0.8)
    for across, up, text, alignment in diagram_marks.triangle_texts(names):
        ax.text(
            across, up, plain(text), ha=alignment, va="center", fontsize=9 if text in names else 8
        )


def _draw(
    ax: "Axes", canvas: _Canvas, marks: Sequence[Mark], color: Any, linestyle: str, label: str
) -> None:
    """The first mark that shows carries the label."""
    for style, *coordinates in marks:
        if np.isfinite(coordinates).all(axis=0).any():
            own = {"color": color, "linestyle": linestyle} | _STYLES[style]
            scaled = np.array(coordinates).T / canvas.scales
            named = style in ("solid", "filled", "open", "small")
            ax.plot(*scaled.T, label=legend_text(label) if named else None, **own)
            label *= not named
