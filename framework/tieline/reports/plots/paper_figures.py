"""Draws the figures that a reproduction describes."""

from typing import Any

from tieline.reports.plots.figures import COLORS, new_figure, plain
from tieline.studies.reproducing.reproduction import Figure, Panel

_MARKS = {"linestyle": "none", "marker": "o", "markersize": 4, "zorder": 3}
_STYLES: dict[str, dict[str, Any]] = {
    "points": _MARKS,
    "open points": _MARKS | {"markerfacecolor": "white"},
    "stars": _MARKS | {"marker": "*", "markersize": 7},
    "line": {"linewidth": 1.3},
    "dashed": {"linewidth": 1.0, "linestyle": "--"},
    "dotted": {"linewidth": 1.2, "linestyle": ":"},
}


def draw_figure(figure: Figure) -> Any:
    """A matplotlib figure with all the panels."""
    drawing, axes = new_figure(len(figure.panels))
    for panel, ax in zip(figure.panels, axes, strict=True):
        draw_panel(panel, ax)
    return drawing


def draw_panel(panel: Panel, ax: Any) -> None:
    """Draw one panel on a matplotlib axis."""
    groups = list(dict.fromkeys(series.group for series in panel.series))
    for series in panel.series:
        color = COLORS[groups.index(series.group) % len(COLORS)]
        label = plain(series.label) or None
        ax.plot(series.x, series.y, color=color, label=label, **_STYLES[series.style])
    ax.set(title=plain(panel.title), xlabel=plain(panel.x_label), ylabel=plain(panel.y_label))
    if panel.log_x:
        ax.set_xscale("log")
    if panel.log_y:
        ax.set_yscale("log")
    if panel.x_range:
        ax.set_xlim(panel.x_range)
    if panel.y_range:
        ax.set_ylim(panel.y_range)
    if any(series.label for series in panel.series):
        ax.legend(fontsize="small", frameon=False)
