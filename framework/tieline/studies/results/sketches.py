"""A model's lines beside the data, thinned to what a small diagram can show.

A sketch is plain JSON: `lines` of a style and two coordinates in SI units, `critical_points`, and
a `note` if something is missing.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import attrs
import numpy as np

from tieline.core.model import Model
from tieline.datasets import grouping
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Floats
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.equilibrium.diagrams.critical_lines import critical_line
from tieline.equilibrium.diagrams.pxy_and_txy import diagram_of
from tieline.equilibrium.diagrams.sections import Section
from tieline.equilibrium.saturation.coexistence import LN_P, LN_T
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fitting import fit
from tieline.regression.mixtures.metrics import Predicted
from tieline.studies.results.binodals import binodals
from tieline.studies.results.views import (
    CORNERS,
    PARITY,
    TRIANGLE,
    View,
    drawn_series,
    places,
    views_of,
)

Sketch: TypeAlias = dict[str, Any]

_RESOLUTION = 1e-3  # of the window's width and height
_DILUTE = 0.15
_GRID = 61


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


def sketches_of(model: Model, data: Points) -> list[Sketch]:
    """One for each series in turn, and for each of its views."""
    found = []
    for points in drawn_series(data):
        series = data[points]
        if isinstance(series, Dataset):
            found.append(_guarded(functools.partial(_of_dataset, model, series)))
        else:
            found += [sketch_in(view, model, series) for view in views_of(series)]
    return found


def sketch_in(view: View, model: Model, series: Measurements) -> Sketch:
    """Empty where only the calculated points can be shown."""
    return _guarded(functools.partial(_of_measurements, view, model, series))


def _guarded(draw: Callable[[], Sketch]) -> Sketch:
    try:
        return draw()
    except Exception as error:  # a fit is worth keeping without its drawing
        return {"note": f"The diagram failed: {error}"}


def _of_dataset(model: Model, series: Dataset) -> Sketch:
    if series.kind == "mixed":
        return {}
    return _section(model, series, "T" if series.kind == "isobaric" else "P", window_of(series))


def _of_measurements(view: View, model: Model, series: Measurements) -> Sketch:
    kind, n = kind_named(series.kind), len(series.components)
    if view == TRIANGLE:
        return _binodals(model, series)
    if series.kind == "lle" and n == 2:
        room = max(float(np.ptp(series.T)), 0.25 * series.T.max())
        T = series.T.min() - 0.15 * room, series.T.max() + room
        return _section(
            model,
            series,
            view.up,
            Window((0, 1), T if view.up == "T" else (0, 1.6 * series.P.max())),
        )
    if series.kind == "critical" and n == 2:
        return _critical_line(view, model, series)
    if view == PARITY or len(series) < 2 or (kind.line and n != 2):
        return {}
    grid = _grid(view, series)
    calculated = fit(model, grid, vary=[], diagnose=False).calculated
    if series.kind == "vlle":  # the liquids come in the order of the nearest measured ones
        assert isinstance(calculated, Predicted)
        liquids = np.array([calculated.x, calculated.x_second])
        swapped = liquids[0, :, 0] > liquids[1, :, 0]
        liquids[:, swapped] = liquids[::-1, swapped]
        calculated = attrs.evolve(calculated, x=liquids[0], x_second=liquids[1])
    phases = places(view, grid, calculated).values()
    return {"lines": [["", _short(across), _short(up)] for across, up in phases]}


def _grid(view: View, series: Measurements) -> Measurements:
    """Even points over a series, with the nearest measured values: they choose among solutions."""
    along = "T" if kind_named(series.kind).line else view.across
    known = series.x[:, 0] if along == "x1" else getattr(series, along)
    wanted = (
        np.linspace(0, 1, _GRID) if along == "x1" else np.linspace(known.min(), known.max(), _GRID)
    )
    nearest = series[abs(wanted[:, None] - known).argmin(axis=1)]
    order = np.argsort(known)
    between = {name: np.interp(wanted, known[order], getattr(series, name)[order]) for name in "TP"}
    return nearest.replace(**between | {"x" if along == "x1" else along: wanted})


def _section(model: Model, series: Points, level: str, window: Window) -> Sketch:
    """A binary's phase boundaries against x1 and the `level`, T or P."""
    if level == "T":
        P = series.P.mean() if grouping.is_isobaric(series.P) else series.P.max()
        section = Section(model, LN_P, float(P), max(float(window.level[0]), 1.0))
    else:
        section = Section(model, LN_T, float(series.T.mean()), float(window.level[1]))
    diagram = diagram_of(section.explore())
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
    sketch: Sketch = {"lines": lines, "critical_points": critical}
    if section.doubts:
        sketch["note"] = f"The diagram is incomplete: {section.doubts[0]}."
    elif not lines:
        sketch["note"] = "The model has one phase here."
    return sketch


def _critical_line(view: View, model: Model, series: Measurements) -> Sketch:
    P_max, T_min = max(2 * float(series.P.max()), 3e7), 0.9 * float(series.T.min())
    line = critical_line(model, P_max=P_max)
    near = [branch for branch in line.branches if branch.T.max() > T_min]
    return {
        "lines": [
            ["", _short(branch.T if view.across == "T" else branch.x[:, 0]), _short(branch.P)]
            for branch in near
        ],
        "critical_points": [
            _short([point.T if view.across == "T" else point.x[0], point.P])
            for point in line.pure_points
        ],
    }


def _binodals(model: Model, series: Measurements) -> Sketch:
    if series.kind == "vlle" or not (
        grouping.is_isothermal(series.T) and grouping.is_isobaric(series.P)
    ):
        return {}
    # Between a point's measured phases, and for those that lie outside the model's region, a grid.
    phases = np.array([getattr(series, name) for name in kind_named(series.kind).fractions])
    grid = np.array([(i, j, 7 - i - j) for i in range(8) for j in range(8 - i)]) + 1 / 3
    feeds = np.concatenate([np.nanmean(phases, axis=0) + 1e-6, grid])
    found = binodals(model, float(series.T.mean()), float(series.P.mean()), feeds)
    lines = [["", *map(_short, (x @ CORNERS).T)] for x in found]
    return {"lines": lines} if lines else {"note": "The model has one phase here."}


def _thinned(x1: Floats, level: Floats, window: Window) -> tuple[list[Any], list[Any]]:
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


def _short(values: Any) -> list[float | None]:
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in values]
