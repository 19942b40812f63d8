"""P-x-y and T-x-y plots of models and of measurements.

Each function draws on the axis `ax`, or on a new figure, and returns the axis.
"""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.common.si_values import si_array
from tieline.compounds.component import Component, cas_of
from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.datasets.measurements import Measurements
from tieline.datasets.request import same_compound
from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.pxy_and_txy import Branch, PhaseDiagram, diagram_of
from tieline.equilibrium.diagrams.sections import Section
from tieline.equilibrium.phase.probes import HIGHEST_PRESSURE, binary_kernels
from tieline.equilibrium.saturation.bubble_and_dew import bubble_pressure, bubble_temperature
from tieline.equilibrium.saturation.coexistence import LN_P, LN_T
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.input_checks import as_compared
from tieline.reports.plots.panels import Panel, existing_panel, legend_text, open_panel
from tieline.reports.plots.ternaries_and_properties import plot_measurements

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCOMPLETE = "incomplete; dotted bubble points may not be stable"
_OPEN_REGION_TOP, _LEAST_LIMIT = 5e7, 2e7  # Pa
_HEADROOM = 1.6  # how far above the data a model's diagram is still shown whole


def plot_diagram(
    diagram: PhaseDiagram,
    *,
    ax: "Axes | None" = None,
    data: Dataset | None = None,
    label: str | None = None,
    color: Any = None,
    linestyle: str = "-",
) -> "Axes":
    """Draw the result of `pxy` or `txy`, and all points of `data` over it.

    A star is a critical point, a diamond an azeotrope, and a dotted line joins three phases.
    Regions that reach to far higher pressures or lower temperatures run out of view, unless the
    diagram was given a `P_max`.
    """
    if not isinstance(diagram, PhaseDiagram):
        raise InputError(f"Expected the result of pxy or txy, not {type(diagram).__name__}.")
    lowest, highest = _own_range(diagram)
    if data is not None:
        data = _in_order(data, diagram.components)
        lower, upper = _padded(_heights(data, diagram.kind), diagram.kind)
        lowest, highest = min(lowest, lower), max(highest, upper)
    panel = open_panel(ax, diagram.kind, highest, diagram.components)
    panel.choose(color)
    _draw_diagram(panel, diagram, _conditions(diagram) if label is None else label, linestyle)
    if data is not None:
        _draw_data(panel, data, None)
    panel.include(lowest, highest)
    return panel.finish()


def plot_data(
    data: Points, *, ax: "Axes | None" = None, label: str | None = None, color: Any = None
) -> "Axes":
    """Draw measurements of any kind: liquids as filled circles, and vapours as open ones."""
    if isinstance(data := as_compared(data), Measurements):
        return plot_measurements(data, None, ax=ax, label=label, color=color)
    drawn = None if ax is None else existing_panel(ax)
    kind = drawn.kind if drawn and drawn.kind != "pt" else _kind_of(data)
    data = _in_order(data, drawn.components if drawn else (), any_mixture=True)
    lowest, highest = _padded(_heights(data, kind), kind)
    panel = open_panel(ax, kind, highest, tuple(c.name for c in data.components))
    groups = [data] if label is not None or data.kind != "mixed" else _series(data, kind)
    for group in groups:
        panel.choose(color)
        _draw_data(panel, group, group.label if label is None else label)
    panel.include(lowest, highest)
    return panel.finish()


def plot_model(
    model: Model,
    data: Points,
    *,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    linestyle: str = "-",
    show_data: bool = True,
) -> "Axes":
    """Draw a model's diagram at the conditions of each series in `data`, in a range around it.

    Each kind has the diagram that is usual for it, such as a triangle for a ternary's tie lines.
    Where the model has no two phases, or a solver gives up, a note on the axis says so.
    """
    if isinstance(data := as_compared(data), Measurements):
        options = {"label": label, "color": color, "linestyle": linestyle, "show_data": show_data}
        return plot_measurements(data, model, ax=ax, **options)
    binary_kernels(model, "plot_model")
    kind, names = _kind_of(data), tuple(c.name for c in model.components)
    data = _in_order(data, names)
    series = _series(data, kind)
    for k, group in enumerate(series):
        lowest, highest = _padded(_heights(group, kind), kind)
        if kind == "pxy":  # well past this view, since other series may widen it
            limit = max(4 * float(data.P.max()), _LEAST_LIMIT)
            section = Section(model, LN_T, float(group.T.mean()), limit)
        else:
            section = Section(model, LN_P, float(group.P.mean()), 0.6 * float(data.T.min()))
        diagram = diagram_of(section.explore())
        lowest, highest = _widened(diagram, lowest, highest)
        panel = open_panel(ax, kind, max(highest, float(_heights(data, kind).max())), names)
        ax = panel.ax
        panel.choose(color)
        text = group.label if label is None else label
        if label and len(series) > 1:
            text = f"{label}, {group.label}"
        # Of very many series, the legend names a few.
        named = k % -(-len(series) // 8) == 0
        _draw_diagram(panel, diagram, text if named else "", linestyle)
        if section.doubts:
            _draw_bubble_points(panel, model, diagram)
        if show_data:
            _draw_data(panel, group, None)
        if named and (section.doubts or not diagram.branches):
            problem = _INCOMPLETE if section.doubts else "the model has one phase"
            panel.note(f"{text or group.label}: {problem}")
        panel.include(lowest, highest)
    return panel.finish()


def plot_band(
    x1: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    ax: "Axes",
    color: Any = None,
    label: str | None = None,
) -> "Axes":
    """Shade a band of pressures in Pa, or temperatures in K, in the colour of the last diagram."""
    panel = existing_panel(ax)
    if panel is None:
        raise InputError("Draw a diagram or data on the axis first: they set its unit.")
    unit = "K" if panel.kind == "txy" else "Pa"
    x1 = si_array("x1", x1, gaps=True)
    lower = si_array("lower", lower, unit, gaps=True)
    upper = si_array("upper", upper, unit, gaps=True)
    if not (x1.ndim == 1 and x1.shape == lower.shape == upper.shape):
        raise InputError("x1, lower and upper must be arrays of the same length.")
    ax.fill_between(
        x1,
        panel.scaled(lower),
        panel.scaled(upper),
        color=panel.color if color is None else color,
        alpha=0.2,
        linewidth=0,
        label=legend_text(label),
    )
    return panel.finish()


def _draw_diagram(panel: Panel, diagram: PhaseDiagram, label: str, linestyle: str) -> None:
    height = "P" if diagram.kind == "pxy" else "T"
    style: dict[str, Any] = {"color": panel.color, "linewidth": 1.3, "linestyle": linestyle}
    if not diagram.branches:
        panel.ax.plot([], [], label=legend_text(label), **style)
    for k, branch in enumerate(diagram.branches):
        heights = panel.scaled(getattr(branch, height))
        panel.ax.plot(branch.x[:, 0], heights, label=None if k else legend_text(label), **style)
        panel.ax.plot(branch.y[:, 0], heights, **style)
    for line in diagram.three_phase_lines:
        x1 = sorted(phase.x[0] for phase in line.phases)
        panel.mark(x1, [getattr(line, height)] * 3, "^:", linewidth=1.0, markersize=3.5)
    for points, marker, size in ((diagram.critical_points, "*", 8), (diagram.azeotropes, "D", 4)):
        heights = np.array([getattr(point, height) for point in points])
        panel.mark([point.x[0] for point in points], heights, marker, markersize=size)


def _draw_bubble_points(panel: Panel, model: Model, diagram: PhaseDiagram) -> None:
    """What a fit is judged by, for a diagram that could not be completed."""
    x1 = np.linspace(0.0, 1.0, 101)
    x = np.c_[x1, 1 - x1]
    if diagram.T is not None:
        points = bubble_pressure(model, diagram.T, x)
    else:
        points = bubble_temperature(model, diagram.P or 0.0, x)
    heights = panel.scaled(points.T if diagram.T is None else points.P)
    for across in (x1, points.y[:, 0]):
        panel.ax.plot(across, heights, ":", color=panel.color, linewidth=0.9)


def _draw_data(panel: Panel, data: Dataset, label: str | None) -> None:
    heights, text = _heights(data, panel.kind), legend_text(label)
    for x1, face in ((data.x1, panel.color), (data.y1, "white")):
        if (measured := np.isfinite(x1)).any():
            style = {"markerfacecolor": face, "label": text, "clip_on": False, "in_layout": False}
            panel.mark(x1[measured], heights[measured], "o", **style)
            text = None


def _kind_of(data: Dataset) -> Literal["pxy", "txy"]:
    if not isinstance(data, Dataset):
        raise InputError(f"Expected a tl.Dataset, not {type(data).__name__}.")
    if data.kind == "mixed":
        return "txy" if len(data.isobars()) < len(data.isotherms()) else "pxy"
    return "pxy" if data.kind == "isothermal" else "txy"


def _series(data: Dataset, kind: str) -> list[Dataset]:
    if data.kind != "mixed":
        return [data]
    merged = data.replace(source="")
    return merged.isotherms() if kind == "pxy" else merged.isobars()


def _in_order(data: Dataset, names: tuple[str, ...], *, any_mixture: bool = False) -> Dataset:
    """The data with its components in the order of a diagram's. An unknown name fits any."""
    _kind_of(data)
    if not names or tuple(c.name for c in data.components) == names:
        return data
    drawn = [Component(name) for name in names]

    def differ(one: Component, other: Component) -> bool:
        return bool(cas_of(one) and cas_of(other)) and not same_compound(one, other)

    crossed = data.components[::-1]
    if any(map(same_compound, crossed, drawn)) and not any(map(differ, crossed, drawn)):
        return data.swapped()
    if any(map(differ, data.components, drawn)) and not any_mixture:
        raise InputError(f"The data is of {data.system}, but the diagram of {' + '.join(names)}.")
    return data


def _heights(data: Dataset, kind: str) -> Array:
    return data.P if kind == "pxy" else data.T


def _conditions(diagram: PhaseDiagram) -> str:
    if diagram.P is None:
        return f"{diagram.T:.2f} K"
    return f"{diagram.P / 1e6:.5g} MPa" if diagram.P >= 1e6 else f"{diagram.P / 1e3:.6g} kPa"


def _padded(heights: ArrayLike, kind: str) -> tuple[float, float]:
    lowest, highest = float(np.min(heights)), float(np.max(heights))
    margin = max(0.08 * (highest - lowest), (0.02 if kind == "pxy" else 0.003) * highest)
    from_zero = kind == "pxy" and lowest < 0.3 * highest
    return 0.0 if from_zero else lowest - margin, highest + margin


def _widened(diagram: PhaseDiagram, lowest: float, highest: float) -> tuple[float, float]:
    """A range around data, with the ends and turns of the model's curves that are not far off."""
    if diagram.kind == "pxy":
        near = 0.0 if lowest < 0.6 * highest else 0.5 * lowest, _HEADROOM * highest
    else:
        reach = max(highest - lowest, 0.1 * highest)
        near = lowest - 0.5 * reach, highest + reach
    ends = [
        float(end)
        for branch in diagram.branches
        for heights in [branch.P if diagram.kind == "pxy" else branch.T]
        for end in (heights.min(), heights.max())
        if near[0] <= end <= near[1] and not np.isclose(end, diagram.limit)
    ]
    lower, upper = _padded(ends or [(lowest + highest) / 2], diagram.kind)
    lowest, highest = min(lowest, lower), max(highest, upper)
    return 0.0 if diagram.kind == "pxy" and lowest < 0.2 * highest else lowest, highest


def _own_range(diagram: PhaseDiagram) -> tuple[float, float]:
    """The vapour-liquid regions, and as much of the others as does not flatten them."""
    shown: list[float] = []
    for branch in sorted(diagram.branches, key=lambda branch: branch.kind == "liquid-liquid"):
        view = _pressure_view if diagram.kind == "pxy" else _temperature_view
        shown += view(diagram, branch, shown)
    lowest, highest = _padded(shown or [diagram.limit], diagram.kind)
    if diagram.kind == "pxy":
        return lowest, min(highest, diagram.limit)
    return max(lowest, diagram.limit), highest


def _pressure_view(diagram: PhaseDiagram, branch: Branch, shown: list[float]) -> list[float]:
    lowest, highest = float(branch.P.min()), float(branch.P.max())
    if diagram.limit != HIGHEST_PRESSURE:
        return [lowest, highest]
    if shown and lowest > 4 * max(shown):
        return []
    is_open = np.isclose(highest, diagram.limit)
    if shown and (is_open or highest > 4 * max(shown)):
        return [lowest, min(highest, _HEADROOM * max(lowest, *shown))]
    return [lowest, max(_HEADROOM * lowest, _OPEN_REGION_TOP) if is_open else highest]


def _temperature_view(diagram: PhaseDiagram, branch: Branch, shown: list[float]) -> list[float]:
    lowest, highest = float(branch.T.min()), float(branch.T.max())
    if not (shown and branch.kind == "liquid-liquid" and np.isclose(lowest, diagram.limit)):
        return [lowest, highest]
    depth = max(0.25 * (max(shown) - highest), 0.05 * highest)
    return [max(lowest, highest - depth), highest] if highest > 0.7 * min(shown) else []
