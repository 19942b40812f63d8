"""The diagrams in which the field shows a series of each kind, and where points lie in them.

A binary's vapour-liquid points have P-x-y and T-x-y diagrams of their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tieline.datasets import grouping
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.regression.mixtures.calculations.point_table import Points, measured_values
from tieline.studies.results.collection import kind_of, series_in


class View(NamedTuple):
    """The quantities on a diagram's axes: "T", "P", "x1" or "value"."""

    across: str
    up: str


TRIANGLE = View("triangle", "triangle")
"""Component 1 at the left corner, 2 at the right one and 3 at the top; the base is 1 long."""
PARITY = View("measured", "calculated")
"""For points that lie on no one curve."""
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, math.sqrt(0.75)]])

_SAME_FRACTION = 2e-3


def drawn_series(data: Points) -> list[Indices]:
    """The points of each diagram. Those of a line share one, whoever measured them."""
    return [np.arange(len(data))] if kind_named(kind_of(data)).line else series_in(data)


def views_of(series: Measurements) -> list[View]:
    """The most usual one first."""
    kind, n = kind_named(series.kind), len(series.components)
    isothermal, isobaric = grouping.is_isothermal(series.T), grouping.is_isobaric(series.P)
    if kind.symbol or kind.has_solute:
        solvent = series.x if kind.symbol else _without_solute(series)
        if not (np.ptp(solvent, axis=0) < _SAME_FRACTION).all():
            return [View("x1", "value") if n == 2 and isothermal and isobaric else PARITY]
        if isothermal and not isobaric:
            return [View("P", "value")]
        # Measurements at ambient or saturation pressure are a curve in T too.
        return [View("T", "value") if len(np.unique(series.T)) > len(series) / 3 else PARITY]
    if kind.line and n <= 2:
        composition = View("x1", "P" if kind.name == "critical" else "T")
        return [View("T", "P"), composition][: 1 + (n == 2 and bool(_phases(series, series)))]
    if n == 2:
        return [View("x1", "P" if isothermal and not isobaric else "T")]
    if n == 1 or kind.name in ("critical", "azeotrope"):
        return [View("T", "P")]
    return [TRIANGLE if n == 3 else PARITY]


def _without_solute(series: Measurements) -> Floats:
    solvent = series.x.copy()
    solvent[np.arange(len(series)), series.solute] = 0.0
    return np.asarray(solvent / np.maximum(solvent.sum(axis=1, keepdims=True), 1e-300))


def _phases(series: Measurements, found: Any) -> dict[str, Floats]:
    rows = {name: getattr(found, name) for name in kind_named(series.kind).fractions}
    return {name: x for name, x in rows.items() if np.isfinite(x).any()}


def places(view: View, series: Measurements, found: Any) -> dict[str, Floats]:
    """By phase, the two coordinates of each point that was `found`: measured or calculated.

    A solubility is drawn as its decimal logarithm. A parity diagram has those of calculated points.
    """
    kind = kind_named(series.kind)
    if view == TRIANGLE:
        return {name: (x @ CORNERS).T for name, x in _phases(series, found).items()}
    if view == PARITY and (kind.symbol or kind.has_solute):
        return {"x": np.array([_values(series, series), _values(series, found)])}
    if view == PARITY:
        return {
            name: np.array([getattr(series, name).ravel(), x.ravel()])
            for name, x in _phases(series, found).items()
        }
    up = _values(series, found) if view.up == "value" else getattr(found, view.up)
    if view.across != "x1":
        return {"x": np.array([getattr(found, view.across), up])}
    return {name: np.array([x[:, 0], up]) for name, x in _phases(series, found).items()}


def _values(series: Measurements, found: Any) -> Floats:
    values = measured_values(found) if isinstance(found, Measurements) else found.value
    if kind_named(series.kind).symbol:
        return np.asarray(values)
    return np.asarray(np.log10(np.where(values > 0, values, np.nan)))
