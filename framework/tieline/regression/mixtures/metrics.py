"""How far a model is from the points, by the same calculations whatever objective fitted it."""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any, TypeAlias

import attrs
import numpy as np

from tieline.datasets import grouping
from tieline.datasets.dataset import Dataset, series_of
from tieline.datasets.kinds import kind_named, known_kinds
from tieline.datasets.measurements import Measurements
from tieline.engine.memory import Array
from tieline.regression.averages import average
from tieline.regression.mixtures.calculations.objective_by_kind import equilibrium_misses
from tieline.regression.mixtures.calculations.point_table import (
    Mask,
    Points,
    PointTable,
    measured_values,
)
from tieline.regression.mixtures.input_checks import as_compared
from tieline.regression.mixtures.solvers.rows import VALUE, X_SECOND, P, X, Y

METRICS = ("aad_p", "rmsd_p", "aad_x", "aad_y", "delta_y")
"""Those of vapour-liquid points that every result has. Isobars add `delta_t`."""

_OF_EQUILIBRIA = {
    "lle": ("miss", "delta_x", "rmsd_x", "aad_x"),
    "vlle": ("miss", "aad_p", "delta_x", "aad_x"),
    "critical": ("miss", "aad_p", "delta_t", "delta_x"),
    "azeotrope": ("miss", "aad_p", "delta_x"),
    "solid_solubility": ("aad",),
}
_ROUNDING = 1e-12  # of a mole fraction that a calculation holds at its measured value


@attrs.frozen(eq=False)
class Calculated:
    """What a model gives for each vapour-liquid point of a binary; NaN where it gives nothing.

    Attributes:
        P: The bubble pressure at the measured T and x; without x, the nearer dew pressure.
        x1: The liquid at that point.
        y1: The vapour at that point.
        x1_at_P: The liquid of the point's stable tie line at the measured T and P.
        y1_at_P: Its vapour.
        T: On an isobar, the bubble temperature at the measured P and x; without x, the dew one.
    """

    P: Array
    x1: Array
    y1: Array
    x1_at_P: Array
    y1_at_P: Array
    T: Array = attrs.field(default=attrs.Factory(lambda own: own.P * np.nan, takes_self=True))


@attrs.frozen(eq=False)
class Predicted:
    """What a model gives for any other points, shaped like their `Measurements`; NaN if nothing.

    Of vapour-liquid points, `P`, `x`, `y` and `T` are as in `Calculated`. The `value` of a solid's
    solubility is its mole fraction.
    """

    T: Array
    P: Array
    x: Array
    y: Array
    x_second: Array
    value: Array


Results: TypeAlias = Calculated | Predicted


def calculated_values(saturation: PointTable, tie_lines: PointTable, T: Array) -> Calculated:
    """From the tables of a binary's two calculations."""
    x1, y1 = saturation.columns(X).start, saturation.columns(Y).start
    columns = np.vstack([saturation.calculated.T[[P, x1, y1]], tie_lines.calculated.T[[x1, y1]], T])
    columns.flags.writeable = False
    return Calculated(*columns)


def predicted_values(table: PointTable, T: Array) -> Predicted:
    """From the table of a kind's usual calculation."""
    found, T = table.calculated.copy(), T.copy()
    found.flags.writeable = T.flags.writeable = False
    x, y, x_second = (found[:, table.columns(which)] for which in (X, Y, X_SECOND))
    return Predicted(T, found[:, P], x, y, x_second, found[:, VALUE])


def isobaric_points(data: Points) -> Mask:
    """Those of the series that hold P constant, and not T."""
    chosen = np.zeros(len(data), bool)
    if not grouping.is_isothermal(data.T):
        for points in series_of(data) if isinstance(data, Dataset) else data.series():
            constant = grouping.is_isobaric(data.P[points])
            chosen[points] = constant and not grouping.is_isothermal(data.T[points])
    return chosen


def metrics_for(kind: str) -> tuple[str, ...]:
    """The names of a kind's metrics. But for those of vle, each begins with the kind's own."""
    if kind == "vle":
        return (*METRICS, "delta_t")
    of_values = ("aad", "delta") if kind_named(kind).positive else ("aad_symmetric", "delta")
    return tuple(f"{kind}_{name}" for name in _OF_EQUILIBRIA.get(kind, of_values))


def headline(kind: str) -> str:
    """The one of a kind's metrics to rank by. It is in percent."""
    return metrics_for(kind)[0]


def metric_unit(name: str) -> str:
    """Such as "%", "K" or "J/mol"; "" for a mole fraction."""
    if name.endswith("_delta"):
        kind = known_kinds().get(name.removesuffix("_delta"))
        return kind.unit if kind else ""
    if name.endswith(("delta_t", "delta_x", "delta_y", "rmsd_x")):
        return "K" if name.endswith("_t") else ""
    return "%"


def deviations_of(data: Points, calculated: Any) -> dict[str, Array]:
    """For each metric, the deviation at each point in its unit; NaN where there is none.

    It has a sign, unless it is a mean over several mole fractions.
    """
    data = as_compared(data)
    with np.errstate(all="ignore"):
        found = (
            _of_binary(data, calculated) if isinstance(data, Dataset) else _of_any(data, calculated)
        )
    if "delta_t" in found and np.isnan(found["delta_t"]).all() and not isobaric_points(data).any():
        del found["delta_t"]
    return {name: np.where(np.isinf(own), np.nan, own) for name, own in found.items()}


def _of_pressures(data: Points, calculated: Results) -> dict[str, Array]:
    return {
        "aad_p": 100 * (calculated.P / data.P - 1),
        "rmsd_p": 100 * (1 - data.P / calculated.P),
    }


def _of_binary(data: Dataset, calculated: Calculated) -> dict[str, Array]:
    return _of_pressures(data, calculated) | {
        "aad_x": 100 * (calculated.x1_at_P / data.x1 - 1),
        "aad_y": 100 * (calculated.y1_at_P / data.y1 - 1),
        "delta_y": np.where(np.isnan(data.x1), np.nan, calculated.y1 - data.y1),
        "delta_t": calculated.T - data.T,
    }


def _of_any(data: Measurements, calculated: Predicted) -> dict[str, Array]:
    found = _of_pressures(data, calculated) | {"delta_t": calculated.T - data.T}
    if data.kind == "vle":
        return found | {"delta_y": _mean(abs(calculated.y - data.y)) + 0 * data.x[:, 0]}
    phases = kind_named(data.kind).fractions
    fractions = np.hstack([getattr(data, name) for name in phases])
    misses = np.hstack([getattr(calculated, name) for name in phases]) - fractions
    absent = np.tile(
        np.nansum(fractions.reshape(len(data), len(phases), -1), axis=1) == 0, len(phases)
    )
    misses[absent] = np.nan
    value = measured_values(data)
    found |= {
        "aad_x": 100 * _mean(abs(misses) / fractions),
        "delta_x": _mean(abs(misses)),
        "rmsd_x": np.sqrt(_mean(misses**2)),
        "aad": 100 * (calculated.value / value - 1),
        "delta": calculated.value - value,
        "aad_symmetric": 200 * (calculated.value - value) / (abs(calculated.value) + abs(value)),
    }
    if headline(data.kind).endswith("_miss"):
        found["miss"] = 100 * _mean(abs(_default_residuals(data, calculated)))
    if data.kind == "critical":  # what a point is calculated at has no deviation, not one of zero
        at_P = found["delta_x"] > _ROUNDING
        at_x = ~at_P & (found["aad_p"] != 0)
        found["aad_p"][at_P] = found["delta_x"][at_x] = np.nan
    return {name: found[name.removeprefix(f"{data.kind}_")] for name in metrics_for(data.kind)}


def _default_residuals(data: Measurements, calculated: Predicted) -> Array:
    """Those of an equilibrium's own objective, one row a point."""
    measured, found = (
        SimpleNamespace(**{name: getattr(own, name).T for name in attrs.fields_dict(Predicted)})
        for own in (data, calculated)
    )
    return np.vstack(equilibrium_misses(data.kind, measured, found)).T


def _mean(rows: Array) -> Array:
    """Of each row's finite numbers."""
    finite = np.isfinite(rows)
    return np.asarray(np.where(finite, rows, 0.0).sum(axis=1) / finite.sum(axis=1))


def applicable_points(data: Points) -> dict[str, Mask]:
    """For each metric, the points that have a deviation if the model solves them."""
    data = as_compared(data)
    perfect: Results
    is_vle = isinstance(data, Dataset) or data.kind == "vle"
    T = np.where(isobaric_points(data), data.T, np.nan) if is_vle else data.T
    if isinstance(data, Dataset):
        feed = np.where(np.isnan(data.x1), data.y1, data.x1)
        x1, y1 = np.where((feed > 0) & (feed < 1), [data.x1, data.y1], np.nan)
        perfect = Calculated(data.P, data.x1, data.y1, x1, y1, T)
    else:
        value = measured_values(data)
        perfect = Predicted(T, data.P, data.x, data.y, data.x_second, value + 1.0)
    return {name: np.isfinite(own) for name, own in deviations_of(data, perfect).items()}


def pooled_metrics(deviations: Iterable[Mapping[str, Array]]) -> dict[str, float]:
    """Each metric of several sets of points, over all those at which it is defined."""
    pooled: dict[str, list[Array]] = {}
    for own in deviations:
        for name, values in own.items():
            pooled.setdefault(name, []).append(values)
    return {name: average(name, np.concatenate(values)) for name, values in pooled.items()}


def metrics_of(data: Points, calculated: Results) -> dict[str, float]:
    """Each metric, over the points at which it is defined."""
    return pooled_metrics([deviations_of(data, calculated)])
