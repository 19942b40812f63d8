"""The model's phase boundaries beside the data, thinned to what a small diagram can show."""

from typing import Any

import attrs
import numpy as np

from tieline.core.model import Model
from tieline.datasets.dataset import Dataset, series_of
from tieline.datasets.grouping import Floats
from tieline.equilibrium.diagrams.pxy_and_txy import diagram_of
from tieline.equilibrium.diagrams.sections import Section
from tieline.equilibrium.saturation.coexistence import LN_P, LN_T

_RESOLUTION = 1e-3  # of the window's width and height
_DILUTE = 0.15


@attrs.frozen
class Window:
    """The most of a diagram that is worth showing with a series: ranges of x1, and of P or T."""

    x1: tuple[float, float]
    level: tuple[float, float]


def window_of(series: Dataset) -> Window:
    """The whole range of compositions, unless all the points lie close to one end."""
    low, high = np.nanmin([series.x1, series.y1]), np.nanmax([series.x1, series.y1])
    x1 = (0.0, 1.0)
    if 0 < high < _DILUTE:
        x1 = (0.0, 1.2 * high)
    elif 1 - _DILUTE < low < 1:
        x1 = (1 - 1.2 * (1 - low), 1.0)
    if series.kind == "isobaric":
        room = max(0.5 * float(np.ptp(series.T)), 5.0)
        return Window(x1, (series.T.min() - room, series.T.max() + room))
    return Window(x1, (0.0, 1.6 * series.P.max()))


def curves_of(model: Model, data: Dataset) -> list[dict[str, Any]]:
    """For each series, the model's lines and critical points, with a note if some are missing."""
    return [_curves(model, data[points]) for points in series_of(data)]


def _curves(model: Model, series: Dataset) -> dict[str, Any]:
    if series.kind == "mixed":
        return {}
    window, level = window_of(series), "T" if series.kind == "isobaric" else "P"
    try:
        if level == "T":
            section = Section(model, LN_P, float(series.P.mean()), max(float(window.level[0]), 1.0))
        else:
            section = Section(model, LN_T, float(series.T.mean()), float(window.level[1]))
        diagram = diagram_of(section.explore())
    except Exception as error:  # a fit is worth keeping without its drawing
        return {"note": f"The diagram failed: {error}"}
    lines: list[list[Any]] = [
        [branch.kind, *_thinned(phase[:, 0], getattr(branch, level), window)]
        for branch in diagram.branches
        for phase in (branch.x, branch.y)
    ]
    for line in diagram.three_phase_lines:
        x1 = [phase.x[0] for phase in line.phases]
        lines.append(
            ["three-phase", _short([min(x1), max(x1)]), _short([getattr(line, level)] * 2)]
        )
    critical = [_short([point.x[0], getattr(point, level)]) for point in diagram.critical_points]
    curves: dict[str, Any] = {"lines": lines, "critical_points": critical}
    if section.doubts:
        curves["note"] = f"The diagram is incomplete: {section.doubts[0]}."
    elif not lines:
        curves["note"] = "The model has one phase here."
    return curves


def _thinned(x1: Floats, level: Floats, window: Window) -> tuple[list[float], list[float]]:
    """Douglas and Peucker's choice of the points that keep a line's shape."""
    height = min(window.level[1] - window.level[0], float(np.ptp(level))) or 1.0
    z = x1 / (window.x1[1] - window.x1[0]) + 1j * level / height
    kept, spans = {0, len(z) - 1}, [(0, len(z) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            offsets, chord = z[first:last] - z[first], z[last] - z[first]
            distances = np.abs((offsets / chord).imag * chord if chord else offsets)
            farthest = first + int(distances.argmax())
            if distances[farthest - first] > _RESOLUTION:
                kept.add(farthest)
                spans += [(first, farthest), (farthest, last)]
    return _short(x1[sorted(kept)]), _short(level[sorted(kept)])


def _short(values: Any) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
