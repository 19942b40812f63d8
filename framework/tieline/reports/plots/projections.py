"""Plots of pressure against temperature: envelopes and critical lines."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tieline.common.errors import InputError
from tieline.equilibrium.diagrams.critical_lines import CriticalLine
from tieline.equilibrium.diagrams.envelopes import Envelope
from tieline.equilibrium.diagrams.inner_lines import InnerLine
from tieline.reports.plots.panels import Panel, legend_text, open_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ENVELOPE_LINES = {"bubble": "-", "dew": "--", "liquid-liquid": "-.", "vapor-fraction": ":"}


def plot_envelope(
    envelope: Envelope, *, ax: "Axes | None" = None, label: str | None = None, color: Any = None
) -> "Axes":
    """Draw bubble points solid, dew points dashed, and a boundary to two liquids dash-dotted.

    A star is a critical point, squares are the cricondenbar and the cricondentherm, and a
    triangle is a corner with three phases. Inner lines are thin, and those of a vapour fraction
    dotted and marked with it. A cross is a loose end.
    """
    if not isinstance(envelope, Envelope):
        raise InputError(f"Expected the result of envelope, not {type(envelope).__name__}.")
    extremes = [point for point in (envelope.cricondenbar, envelope.cricondentherm) if point]
    marked: tuple[tuple[Any, str, dict[str, Any]], ...] = (
        (envelope.critical_points, "*", {"markersize": 8}),
        (extremes, "s", {"markerfacecolor": "white", "markersize": 4}),
        (envelope.three_phase_points, "^", {}),
    )
    landmarks = [point.P for points, *_ in marked for point in points]
    landmarks += [P for line in envelope.inner_lines for P in _peaks(line.P)]
    highest = _top(envelope.P, landmarks, 1.5)
    panel = open_panel(ax, "pt", highest, envelope.components)
    panel.choose(color)
    for k, branch in enumerate(envelope.branches):
        style = {"color": panel.color, "linewidth": 1.3, "label": None if k else legend_text(label)}
        shown = _in_view(branch.P, highest)
        line = _ENVELOPE_LINES[branch.kind]
        panel.ax.plot(branch.T[shown], panel.scaled(branch.P[shown]), line, **style)
    for inner in envelope.inner_lines:
        _draw_inner(panel, inner, highest)
    loose = [end for end in envelope.loose_ends if end.P < highest]
    for points, marker, options in (*marked, (loose, "x", {})):
        panel.mark([p.T for p in points], [p.P for p in points], marker, **options)
    panel.include(0.0, highest)
    return panel.finish()


def _draw_inner(panel: Panel, line: InnerLine, highest: float) -> None:
    shown = _in_view(line.P, highest)
    T, heights = line.T[shown], panel.scaled(line.P[shown])
    panel.ax.plot(T, heights, _ENVELOPE_LINES[line.kind], color=panel.color, linewidth=0.7)
    if line.vapor_fraction is not None and len(T):
        level = 0.75 - 0.5 * line.vapor_fraction  # staggered, as the lines may be close
        k = abs(heights - level * min(heights.max(), panel.scaled(highest))).argmin()
        blank = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        style: dict[str, Any] = {"fontsize": 6, "ha": "center", "va": "center", "bbox": blank}
        panel.ax.text(T[k], heights[k], f"{line.vapor_fraction:g}", color=panel.color, **style)


def _peaks(P: Any) -> list[float]:
    return list(P[1:-1][(P[1:-1] >= P[:-2]) & (P[1:-1] > P[2:])])


def plot_critical_line(
    line: CriticalLine, *, ax: "Axes | None" = None, label: str | None = None, color: Any = None
) -> "Axes":
    """Draw the branches, with circles at the pure components and triangles at the end points."""
    if not isinstance(line, CriticalLine):
        raise InputError(f"Expected the result of critical_line, not {type(line).__name__}.")
    marked = ((line.pure_points, "o"), (line.end_points, "^"))
    landmarks = [point.P for points, _ in marked for point in points]
    for branch in line.branches:
        turns = np.diff(np.sign(np.diff(branch.P))).nonzero()[0] + 1
        landmarks += branch.P[turns].tolist()
    highest = _top(np.concatenate([branch.P for branch in line.branches]), landmarks, 2.5)
    panel = open_panel(ax, "pt", highest, line.components)
    panel.choose(color)
    for k, branch in enumerate(line.branches):
        style = {"color": panel.color, "linewidth": 1.3, "label": None if k else legend_text(label)}
        shown = _in_view(branch.P, highest)
        panel.ax.plot(np.where(shown, branch.T, np.nan), panel.scaled(branch.P), "-", **style)
    for points, marker in marked:
        panel.mark([p.T for p in points], [p.P for p in points], marker)
    panel.include(0.0, highest)
    return panel.finish()


def _top(pressures: Any, landmarks: list[float], headroom: float) -> float:
    """The top of the view: a curve that rises far above all landmarks runs out of it."""
    return float(min(1.1 * pressures.max(), headroom * max(landmarks, default=2e7)))


def _in_view(pressures: Any, highest: float) -> Any:
    """Leaves out what is far above the view, so that it does not stretch the temperature axis."""
    return pressures < 3 * highest
