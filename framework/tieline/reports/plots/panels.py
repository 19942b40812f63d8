"""What the plots on one axis share: the unit of pressure, the colours and the range in view."""

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.engine.memory import Array
from tieline.reports.plots.figures import COLORS, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind = Literal["pxy", "txy", "pt"]

_NAMES = {"pxy": "a P-x-y", "txy": "a T-x-y", "pt": "a P-T"}
_UNITS = ((1e6, "MPa"), (1e3, "kPa"), (1.0, "Pa"))
_ATTRIBUTE = "_tieline_panel"


class Panel:
    """An axis, and what has been drawn on it. Heights are in Pa or K."""

    def __init__(self, ax: "Axes", kind: Kind, highest: float, components: tuple[str, ...]) -> None:
        self.ax, self.kind, self.components = ax, kind, components
        self.color: Any = COLORS[0]
        self._colors_used, self._notes = 0, 0
        self._view = (math.inf, -math.inf)
        self.scale, unit = next((pair for pair in _UNITS if highest >= pair[0]), _UNITS[-1])
        if kind == "txy":
            self.scale, unit = 1.0, "K"
        ax.set_ylabel(f"${'T' if kind == 'txy' else 'P'}$ / {unit}")
        if kind == "pt":
            ax.set_xlabel("$T$ / K")
        else:
            ax.set_xlabel(f"$x_1$, $y_1$ ({plain(components[0])})")
            ax.set_xlim(0.0, 1.0)

    def scaled(self, heights: ArrayLike) -> Array:
        return np.asarray(np.divide(heights, self.scale), float)

    def choose(self, color: Any) -> Any:
        """The given colour, or the next one."""
        if color is None:
            color = COLORS[self._colors_used % len(COLORS)]
            self._colors_used += 1
        self.color = color
        return color

    def include(self, lowest: float, highest: float) -> None:
        """Widen the view to these heights."""
        self._view = min(self._view[0], lowest), max(self._view[1], highest)
        self.ax.set_ylim(self._view[0] / self.scale, self._view[1] / self.scale)

    def mark(self, across: ArrayLike, heights: ArrayLike, marker: str, **style: Any) -> None:
        """Symbols, which stay whole on the frame."""
        if np.size(across):
            style = {"color": self.color, "markersize": 4.5, "markeredgewidth": 0.9} | style
            self.ax.plot(across, self.scaled(heights), marker, zorder=3, **style)

    def note(self, text: str) -> None:
        """A line of small print in the upper left corner."""
        place = 0.03, 0.96 - 0.05 * self._notes
        self.ax.text(
            *place, plain(text), transform=self.ax.transAxes, fontsize=7, va="top", color=self.color
        )
        self._notes += 1

    def finish(self) -> "Axes":
        if self.ax.get_legend_handles_labels()[0]:
            self.ax.legend(frameon=False, fontsize=8)
        return self.ax


def existing_panel(ax: "Axes") -> Panel | None:
    panel: Panel | None = getattr(ax, _ATTRIBUTE, None)
    return panel if panel and ax.has_data() else None  # the axis may have been cleared


def open_panel(ax: "Axes | None", kind: Kind, highest: float, components: tuple[str, ...]) -> Panel:
    """The panel of an axis, or of a new figure. `highest` chooses the unit of pressure."""
    from matplotlib.axes import Axes

    ax = new_figure()[1][0] if ax is None else ax
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib axis, not {ax!r}.")
    panel = existing_panel(ax) or Panel(ax, kind, highest, components)
    if panel.kind != kind:
        raise InputError(f"This axis holds {_NAMES[panel.kind]} diagram, not {_NAMES[kind]} one.")
    setattr(ax, _ATTRIBUTE, panel)
    return panel


def legend_text(label: str | None) -> str | None:
    return plain(label) if label else None
