"""Small charts as inline SVG. A report has thousands, and matplotlib is too slow for that."""

import math
from collections.abc import Sequence

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike, NDArray

from tieline.reports.diagram_marks import Range, triangle_rules, triangle_texts
from tieline.studies.results.views import CORNERS

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 12, 8, 36


def ticks(low: float, high: float, most: int) -> dict[float, str]:
    """At most so many round values within a range, with their labels."""
    least = (high - low) / max(most - 1, 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= least * (1 - 1e-9))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    digits = 2 + math.floor(math.log10(max(abs(low), abs(high), step) / step))
    style = f".{decimals}f" if decimals <= 4 and step < 1e5 else f".{digits}g"
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {n * step: format(n * step, style).replace("-", "−") for n in counts}


def _scaled(values: ArrayLike, start: float, end: float, pixels: int) -> NDArray[np.float64]:
    return (np.asarray(values, np.float64) - start) * (pixels / (end - start))


class Chart:
    """Axes to draw on. What falls outside their ranges is cut off. `style` is a CSS class."""

    def __init__(
        self, x: Range, y: Range, labels: tuple[str, str], size: tuple[int, int] = (380, 260)
    ) -> None:
        self._x, self._y, self._labels, self._size = x, y, labels, size
        bottom = _BOTTOM if labels[0] else _BOTTOM / 2
        self._width, self._height = size[0] - _LEFT - _RIGHT, int(size[1] - _TOP - bottom)
        self.x_ticks = ticks(*x, max(6, self._width // 45))
        self._lines: list[str] = []
        self._marks: list[str] = []

    def _across(self, x: ArrayLike) -> NDArray[np.float64]:
        return _scaled(x, *self._x, self._width)

    def _down(self, y: ArrayLike) -> NDArray[np.float64]:
        return _scaled(y, self._y[1], self._y[0], self._height)

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> list[tuple[float, float]]:
        return list(zip(self._across(x).tolist(), self._down(y).tolist(), strict=True))

    def line(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        """A line through points, with a gap at each NaN."""
        steps, pen = [], "M"
        for across, down in self._pixels(x, y):
            if math.isfinite(across + down):
                steps.append(f"{pen}{across:.1f} {down:.1f}")
                pen = "L"
            else:
                pen = "M"
        if steps:
            self._lines.append(f'<path class="{style}" d="{"".join(steps)}"/>')

    def band(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, style: str) -> None:
        """The area between two lines, with a gap at each NaN."""
        table = np.column_stack([x, lower, upper])
        whole = np.flatnonzero(np.isfinite(table).all(axis=1))
        for run in np.split(whole, np.flatnonzero(np.diff(whole) > 1) + 1):
            along, below, above = table[run].T
            self.line(np.r_[along, along[::-1]], np.r_[below, above[::-1]], f"band {style}")

    def points(
        self, x: ArrayLike, y: ArrayLike, style: str, radius: float, tips: Sequence[str] = ()
    ) -> None:
        """Dots, each with the text that shows under the pointer. One out of range is left out."""
        for i, (across, down) in enumerate(self._pixels(x, y)):
            if -1 <= across <= self._width + 1 and -1 <= down <= self._height + 1:
                end = f"><title>{escape(tips[i])}</title></circle>" if tips else "/>"
                self._marks.append(
                    f'<circle class="{style}" cx="{across:.1f}" cy="{down:.1f}" r="{radius}"{end}'
                )

    def crosses(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        """A cross on each point."""
        strokes = "".join(
            f"M{across - 5:.1f} {down - 5:.1f}l10 10m0 -10l-10 10"
            for across, down in self._pixels(x, y)
            if math.isfinite(across + down)
        )
        if strokes:
            self._marks.append(f'<path class="{style}" d="{strokes}"/>')

    def svg(self) -> Markup:
        """The chart, for the style sheet of `html_page`."""
        parts = [
            f'<svg class="chart" role="img" aria-label="{escape(self._labels[1])}" ',
            f'viewBox="{-_LEFT} {-_TOP} {self._size[0]} {self._size[1]}">',
            *self._frame(),
            f'<svg width="{self._width}" height="{self._height}">',
            *self._lines,
            "</svg>",
            *self._marks,
            "</svg>",
        ]
        return Markup("".join(parts))

    def _frame(self) -> list[str]:
        width, height = self._width, self._height
        across = self.x_ticks
        down = ticks(*self._y, max(6, height // 26))
        columns = list(zip(self._across(list(across)).tolist(), across.values(), strict=True))
        rows = list(zip(self._down(list(down)).tolist(), down.values(), strict=True))
        rules = [f"M{x:.1f} 0V{height}" for x, _ in columns]
        rules += [f"M0 {y:.1f}H{width}" for y, _ in rows]
        x_label, y_label = map(escape, self._labels)
        return [
            f'<path class="rules" d="{"".join(rules)}"/>',
            f'<rect class="frame" width="{width}" height="{height}"/>',
            *(f'<text x="{x:.1f}" y="{height + 15}">{text}</text>' for x, text in columns),
            '<g class="ticks">',
            *(f'<text x="-5" y="{y + 4:.1f}">{text}</text>' for y, text in rows),
            f'</g><text x="{width / 2}" y="{height + 31}">{x_label}</text>',
            f'<text transform="rotate(-90)" x="{-height / 2}" y="{11 - _LEFT}">{y_label}</text>',
        ]


class Triangle(Chart):
    """A ternary diagram, whose points have the coordinates of the view `TRIANGLE`."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__((0.0, 1.0), (-0.05, 0.92), (" ", " + ".join(names)), (380, 345))
        self._names, outline = names, CORNERS[[0, 1, 2, 0]]
        self.line(*triangle_rules()[1:], "rules")
        self.line(outline[:, 0], outline[:, 1], "frame")

    def _frame(self) -> list[str]:
        anchors = {"left": "start", "center": "middle", "right": "end"}
        return [
            f'<text class="{anchors[alignment]}" x="{self._across(min(across, 1.03)):.1f}" '
            f'y="{self._down(up) + 4:.1f}">{escape(text)}</text>'
            for across, up, text, alignment in triangle_texts(self._names)
        ]
