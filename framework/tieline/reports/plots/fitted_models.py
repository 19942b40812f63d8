"""Fitted models over their points, with confidence bands."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tieline.common.errors import InputError, NoSolution
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Indices
from tieline.datasets.kinds import kind_named
from tieline.regression.mixtures.bands import confidence_band
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.metrics import isobaric_points
from tieline.regression.mixtures.subset_result import SubsetResult
from tieline.reports.plots.figures import new_figure, plain
from tieline.reports.plots.panels import existing_panel
from tieline.reports.plots.phase_diagrams import plot_band, plot_model
from tieline.reports.plots.ternaries_and_properties import MOST_NAMED, plot_measurements
from tieline.studies.results.collection import data_of, sets_of
from tieline.studies.results.views import TRIANGLE, View, drawn_series, views_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 36


class _Place(NamedTuple):
    """The panel that points are drawn in. Each ternary section has its own."""

    system: str
    kind: str
    view: View
    section: str = ""


class _Layer(NamedTuple):
    """What a fit adds to a panel."""

    result: FitResult
    subset: SubsetResult
    whole: Points
    chosen: Indices


def plot_fit(result: FitResult, *, ax: "Axes | None" = None, level: float | None = 0.95) -> "Axes":
    """Draw a fit's diagram over each of its series, with the confidence band of a bubble curve.

    `level=None` leaves the band out. Crosses mark the points that failed. Several kinds, mixtures
    or ternary sections make a figure of several axes, of which the first is returned.
    """
    if not isinstance(result, FitResult):
        raise InputError(f"Expected the result of tl.fit, not {type(result).__name__}.")
    panels = _panels([result])
    if ax is None and len(panels) > 1:
        return figure_of_fits([result], result.model.spec, level).axes[0]
    if len(result.subsets) > 1:
        raise InputError(
            "A fit of several kinds or mixtures needs several axes. Leave out ax, or draw each of "
            "result.subsets with plot_model(subset.model, subset.data, ax=ax)."
        )
    (points,) = sets_of(data_of(result))
    return _draw(_Layer(result, result.subsets[0], points, np.arange(len(points))), ax, None, level)


def _draw(layer: _Layer, ax: "Axes | None", view: View | None, level: float | None) -> "Axes":
    result, subset, whole, chosen = layer
    data = whole[chosen]
    if not isinstance(data, Dataset):
        return plot_measurements(data, subset.model, ax=ax, view=view)
    isobaric = _is_isobaric(data)
    merged = data.replace(source="")
    every = merged.isobars() if isobaric else merged.isotherms()
    for k, series in enumerate(every):
        named = k % -(-len(every) // MOST_NAMED) == 0
        ax = plot_model(subset.model, series, ax=ax, label=None if named else "")
        T, P = (None, float(series.P.mean())) if isobaric else (float(series.T.mean()), None)
        if level is not None and _has_band(layer):
            with contextlib.suppress(NoSolution):  # the fit's warnings say why it has no covariance
                band = confidence_band(result, T=T, P=P, level=level)
                plot_band(band.x1, band.lower, band.upper, ax=ax)
    assert ax is not None
    if (lost := np.isin(chosen, list(subset.failures))).any() and (panel := existing_panel(ax)):
        failed = data[lost]
        heights = panel.scaled(failed.T if isobaric else failed.P)
        x1 = [y if x != x else x for x, y in zip(failed.x1, failed.y1, strict=True)]
        ax.plot(x1, heights, "x", color="black", markersize=7, zorder=5, clip_on=False)
    return ax


def _has_band(layer: _Layer) -> bool:
    result, is_binary = layer.result, len(layer.result.model.components) == 2
    has_errors = bool(result.varied and result.degrees_of_freedom)
    return isinstance(layer.whole, Dataset) and is_binary and has_errors


def _is_isobaric(data: Dataset) -> bool:
    if data.kind == "mixed":
        return len(data.isobars()) < len(data.isotherms())
    return data.kind == "isobaric"


def panels_of(points: Points) -> Iterator[tuple[_Place, Indices]]:
    """The panels that a set needs, each with its points."""
    if isinstance(points, Dataset):
        isobaric = isobaric_points(points)
        for chosen in filter(len, map(np.flatnonzero, (~isobaric, isobaric))):
            view = View("x1", "T" if _is_isobaric(points[chosen]) else "P")
            yield _Place(points.system, "vle", view), chosen
        return
    found: dict[_Place, list[Indices]] = {}
    for own in drawn_series(points):
        series = points[own]
        for view in views_of(series):
            section = series.label if view == TRIANGLE else ""
            found.setdefault(_Place(points.system, points.kind, view, section), []).append(own)
    yield from ((place, np.concatenate(own)) for place, own in found.items())


def _panels(results: Sequence[FitResult]) -> dict[_Place, list[_Layer]]:
    panels: dict[_Place, list[_Layer]] = {}
    for result in results:
        for subset, whole in zip(result.subsets, sets_of(data_of(result)), strict=True):
            for place, chosen in panels_of(whole):
                panels.setdefault(place, []).append(_Layer(result, subset, whole, chosen))
    return panels


def figure_of_fits(results: Sequence[FitResult], label: str, level: float | None) -> "Figure":
    """A panel for each mixture, kind and way to show it, such as isotherms and isobars."""
    panels = _panels(results)
    figure, axes = new_figure(len(panels))
    for ax, (place, layers) in zip(axes, panels.items(), strict=True):
        for layer in layers:
            _draw(layer, ax, place.view, level)
        words = [label, *([kind_named(place.kind).title] * (place.kind != "vle"))]
        if level is not None and any(map(_has_band, layers)):
            words.append(f"{100 * level:g}% confidence band")
        size = "medium" if len(place.system) < 45 else "small"
        ax.set_title(plain(f"{place.system}\n{', '.join(words)}"), fontsize=size)
    return figure
