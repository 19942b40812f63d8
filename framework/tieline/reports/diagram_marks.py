"""What a diagram of any kind of measurement shows, for matplotlib and the report alike."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.regression.mixtures.metrics import Results
from tieline.studies.results.sketches import Sketch
from tieline.studies.results.views import CORNERS, PARITY, TRIANGLE, View, places

Range = tuple[float, float]

LINE_STYLES = ("solid", "dashed", "dotted", "fine")
"""The other styles of a mark are points: "filled", "open", "small", "star" and "cross"."""
_OF_SKETCH = {"vapor-liquid": "dashed", "three-phase": "dotted"}
_SHOWN_UNITS = {"m3/mol": ("cm³/mol", 1e-6), "kg/m3": ("kg/m³", 1.0)}
_REACH = 1.0  # how far beyond the points a model's lines are shown, in units of their range


class Mark(NamedTuple):
    """A line, with a gap at each NaN, or a set of points; in SI units."""

    style: str
    across: Floats
    up: Floats


class Axis(NamedTuple):
    """`scale` is the shown unit in SI units, and `range` is in the shown unit."""

    label: str
    scale: float
    range: Range


def padded(values: ArrayLike, margin: float = 0.05) -> Range:
    """A range with a margin around the finite values."""
    array = np.asarray(values, float)
    finite = array[np.isfinite(array)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    room = margin * (high - low) if high - low > 1e-6 * size else 0.05 * size or 1.0
    return low - room, high + room


def pressure_unit(P: Floats) -> tuple[str, float]:
    """The unit that suits these pressures, and its size in Pa."""
    return next(
        u for u in (("MPa", 1e6), ("kPa", 1e3), ("Pa", 1.0)) if P.max() >= u[1] or u[1] == 1
    )


def at(calculated: Results, points: Indices) -> Results:
    """What was calculated for some of the points."""
    return type(calculated)(*(column[points] for column in attrs.astuple(calculated)))


def measured_marks(view: View, series: Measurements) -> Iterator[Mark]:
    """Liquids are filled, and vapours open. In a triangle the phases of a point are joined."""
    if view == PARITY:
        return
    phases = places(view, series, series)
    if view == TRIANGLE:
        yield _tie_lines("dotted", phases)
    for name, (across, up) in phases.items():
        yield Mark("open" if name == "y" else "filled", across, up)


def model_marks(
    view: View, series: Measurements, calculated: Results, failed: ArrayLike, sketch: Sketch
) -> Iterator[Mark]:
    """A model's lines; its calculated points where it has no line; a cross where it `failed`."""
    for kind, *coordinates in sketch.get("lines", ()):
        yield Mark(_OF_SKETCH.get(kind, "solid"), *np.array(coordinates, float))
    if points := sketch.get("critical_points"):
        yield Mark("star", *np.array(points, float).T)
    phases = places(view, series, calculated)
    if view == TRIANGLE:
        yield _tie_lines("fine", phases)
    if view == TRIANGLE or "lines" not in sketch:
        yield from (Mark("small", across, up) for across, up in phases.values())
    if view != PARITY:
        for across, up in places(view, series, series).values():
            yield Mark("cross", across[failed], up[failed])


def _tie_lines(style: str, phases: dict[str, Floats]) -> Mark:
    """Through the phases of each point, and with three back to the first."""
    corners = list(phases.values())
    if len(corners) < 2:
        return Mark(style, np.empty(0), np.empty(0))
    path = np.stack([*corners, *corners[: len(corners) > 2], corners[0] * np.nan], axis=-1)
    return Mark(style, *path.reshape(2, -1))


def axes_of(view: View, series: Sequence[Measurements], marks: Sequence[Mark]) -> tuple[Axis, Axis]:
    """Around the points, and as much of the models' marks as does not flatten them."""
    measured = [np.hstack(list(places(view, own, own).values())) for own in series]
    drawn = np.hstack([np.empty((2, 0)), *(np.array(mark[1:]) for mark in marks)])
    points = np.hstack(measured)
    limits = [_limits(quantity, own) for quantity, own in zip(view, points, strict=True)]
    inside = np.all(
        [(low <= own) & (own <= high) for (low, high), own in zip(limits, drawn, strict=True)],
        axis=0,
    )
    shown = np.hstack([points, drawn if view == PARITY else drawn[:, inside]])
    first, second = (
        _axis(quantity, series[0], shown.ravel() if view == PARITY else own, points[k])
        for k, (quantity, own) in enumerate(zip(view, shown, strict=True))
    )
    return first, second


def _limits(quantity: str, measured: Floats) -> Range:
    if quantity == "x1":
        return 0.0, 1.0
    low, high = float(np.nanmin(measured)), float(np.nanmax(measured))
    room = max(_REACH * (high - low), 0.1 * high if quantity == "T" else 0.0)
    return low - room, high + room


def _axis(quantity: str, series: Measurements, shown: Floats, measured: Floats) -> Axis:
    if quantity == "x1":
        return Axis(f"x₁ ({series.components[0].name})", 1.0, (0.0, 1.0))
    if quantity in ("T", "P"):
        unit, scale = pressure_unit(measured) if quantity == "P" else ("K", 1.0)
        low, high = padded(shown / scale)
        return Axis(f"{quantity} / {unit}", scale, (max(low, 0.0), high))
    kind = kind_named(series.kind)
    unit, scale = _SHOWN_UNITS.get(kind.unit, (kind.unit, 1.0))
    symbol = kind.symbol or ("log₁₀ x" if kind.has_solute else "mole fraction")
    if kind.has_solute and len(set(series.solute)) == 1:
        symbol += f" of {series.components[series.solute[0]].name}"
    label = f"{symbol} / ({unit})" if unit else symbol
    return Axis(
        label if quantity == "value" else f"{quantity} {label}", scale, padded(shown / scale)
    )


def triangle_rules() -> Mark:
    """The lines of every tenth in each mole fraction."""
    lines = [
        np.roll([(k / 10, 1 - k / 10, 0), (k / 10, 0, 1 - k / 10), (np.nan,) * 3], turn, axis=1)
        for k in range(1, 10)
        for turn in range(3)
    ]
    return Mark("fine", *(np.concatenate(lines) @ CORNERS).T)


def triangle_texts(names: Sequence[str]) -> Iterator[tuple[float, float, str, str]]:
    """The place, text and horizontal alignment of the corners' names and the scales.

    Each side gives the mole fraction of the corner that follows it counter-clockwise.
    """
    left, right, top = names
    yield from ((-0.05, -0.125, left, "left"), (1.05, -0.125, right, "right"))
    yield 0.5, CORNERS[2, 1] + 0.045, top, "center"
    sides = ((0.0, -0.05), "center"), ((0.025, 0.0), "left"), ((-0.025, 0.0), "right")
    for side, (offset, alignment) in enumerate(sides):
        for share in (0.2, 0.4, 0.6, 0.8):
            across, up = (1 - share) * CORNERS[side] + share * CORNERS[(side + 1) % 3] + offset
            yield across, up, f"{share:g}", alignment
