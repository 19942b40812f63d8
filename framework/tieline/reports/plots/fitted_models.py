"""Fitted models over their points, with confidence bands."""

import contextlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tieline.common.errors import InputError, NoSolution
from tieline.regression.mixtures.bands import confidence_band
from tieline.regression.mixtures.fit_result import FitResult
from tieline.reports.plots.figures import new_figure, plain
from tieline.reports.plots.panels import existing_panel
from tieline.reports.plots.phase_diagrams import plot_band, plot_model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 36


def plot_fit(result: FitResult, *, ax: "Axes | None" = None, level: float | None = 0.95) -> "Axes":
    """Draw a fit's diagram over each of its series, with the confidence band of the bubble curve.

    `level=None` leaves the band out. Crosses mark the points that failed.
    """
    if not isinstance(result, FitResult):
        raise InputError(f"Expected the result of tl.fit, not {type(result).__name__}.")
    data = result.data
    isobaric = _is_isobaric(result)
    merged = data.replace(source="")
    for series in merged.isobars() if isobaric else merged.isotherms():
        ax = plot_model(result.model, series, ax=ax)
        T, P = (None, float(series.P.mean())) if isobaric else (float(series.T.mean()), None)
        if level is not None:
            with contextlib.suppress(NoSolution):  # the fit's warnings say why it has no covariance
                band = confidence_band(result, T=T, P=P, level=level)
                plot_band(band.x1, band.lower, band.upper, ax=ax)
    assert ax is not None
    if result.failures and (panel := existing_panel(ax)):
        failed = data[list(result.failures)]
        heights = panel.scaled(failed.T if isobaric else failed.P)
        x1 = [y if x != x else x for x, y in zip(failed.x1, failed.y1, strict=True)]
        ax.plot(x1, heights, "x", color="black", markersize=7, zorder=5, clip_on=False)
    return ax


def _is_isobaric(result: FitResult) -> bool:
    data = result.data
    if data.kind == "mixed":
        return len(data.isobars()) < len(data.isotherms())
    return data.kind == "isobaric"


def figure_of_fits(results: Sequence[FitResult], label: str, level: float) -> "Figure":
    """One panel for each mixture's isotherms, and one for its isobars."""
    panels: dict[tuple[str, bool], list[FitResult]] = {}
    for result in results:
        panels.setdefault((result.data.system, _is_isobaric(result)), []).append(result)
    figure, axes = new_figure(len(panels))
    for ax, ((system, _), own) in zip(axes, panels.items(), strict=True):
        for result in own:
            plot_fit(result, ax=ax, level=level)
        banded = any(result.varied and result.degrees_of_freedom for result in own)
        shading = f", {100 * level:g}% confidence band" * banded
        ax.set_title(plain(f"{system}\n{label}{shading}"), fontsize="medium")
    return figure
