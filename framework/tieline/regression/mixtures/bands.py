"""Confidence bands: the covariance of a fit, carried to its bubble curve to first order."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NoSolution
from tieline.core.model import handle, structure
from tieline.datasets.dataset import Dataset
from tieline.engine.memory import Array
from tieline.equilibrium.batches import positive_number
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.saturation.bubble_and_dew import bubble_temperature
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.kernels.derivation import TANGENT, THERMAL
from tieline.regression.mixtures.calculations import Saturation
from tieline.regression.mixtures.fit_result import FitResult, check_result, t_factor
from tieline.regression.mixtures.residuals import measured_table
from tieline.regression.mixtures.solvers import rows

_GRID: Array = (1 - np.cos(np.linspace(0, np.pi, 161))) / 2
_DILUTE_GRID = np.linspace(0, 1.5, 40)


@attrs.frozen(eq=False)
class Band:
    """A bubble curve with its confidence limits at each x1; NaN where it has no stable point.

    The limits are those of the model's curve at one x1, not of a new measurement.

    Attributes:
        lower: With `upper`, the limits of P on an isotherm, or of T on an isobar.
        y1_lower: With `y1_upper`, the limits of the vapour that is in equilibrium with x1.
    """

    T: Array
    P: Array
    x1: Array
    y1: Array
    lower: Array
    upper: Array
    y1_lower: Array
    y1_upper: Array
    level: float


def confidence_band(
    result: FitResult,
    *,
    T: float | None = None,
    P: float | None = None,
    x1: ArrayLike | None = None,
    level: float = 0.95,
) -> Band:
    """The band on the isotherm T or the isobar P; by default on that of the fitted points."""
    check_result(result)
    T, P = _section(result.data, T, P)
    t = t_factor(level, result.degrees_of_freedom)
    if not (result.varied and np.isfinite(result.covariance).all()):
        raise NoSolution("This fit has no covariance, and so no confidence band.")
    model, isobaric = result.model, T is None
    liquids = Dataset(
        model.components, T or 1.0, P or 1.0, _grid(result.data) if x1 is None else x1
    )
    found = np.ones(len(liquids), bool)
    if P is not None:
        boiling = bubble_temperature(model, P, liquids.x)
        found, liquids = boiling.ok, liquids.replace(T=np.nan_to_num(boiling.T, nan=300.0))
    places = [structure(model).numbering.positions[name] for name in result.varied]
    curve = Saturation(measured_table(liquids), [rows.BY_LN_T, *places])
    curve.test_splits = True
    curve.run(handle(model, (THERMAL, TANGENT)), rows.SEARCHING if x1 is None else THOROUGH)
    table = curve.table
    found = found & (table[:, rows.OUTCOME] == SOLVED) & (table[:, rows.SPLITS] == 0)
    table[~found] = np.nan
    by_ln_T, by_values = curve.changes[:, :1], curve.changes[:, 1:]

    def reach(slopes: Array) -> Array:
        return np.asarray(t * np.sqrt(abs(((slopes @ result.covariance) * slopes).sum(axis=1))))

    with np.errstate(all="ignore"):
        # In logarithms and odds, so that the limits stay positive and fractions.
        height, y1, y2 = table[:, rows.T if isobaric else rows.P], *table.T[rows.Y : rows.Y + 2]
        slopes, vapor_slopes = by_values[:, :, rows.P] / height[:, None], by_values[:, :, rows.Y]
        if isobaric:
            slopes = -by_values[:, :, rows.P] / by_ln_T[:, :, rows.P]
            vapor_slopes = vapor_slopes + by_ln_T[:, :, rows.Y] * slopes
        factor = np.exp(reach(slopes))
        odds = np.exp(np.minimum(reach(vapor_slopes) / np.maximum(y1 * y2, 1e-300), 700.0))
        limits = height / factor, height * factor, y1 / (y1 + y2 * odds), y1 / (y1 + y2 / odds)
    return Band(table[:, rows.T], table[:, rows.P], liquids.x1, y1, *limits, level)


def _section(data: Dataset, T: float | None, P: float | None) -> tuple[float | None, float | None]:
    if T is not None and P is None:
        return positive_number("T", T), None
    if P is not None and T is None:
        return None, positive_number("P", P)
    if T is not None or data.kind == "mixed":
        raise InputError("Give either T, for a band on an isotherm, or P, for one on an isobar.")
    return (
        (float(data.T.mean()), None) if data.kind == "isothermal" else (None, float(data.P.mean()))
    )


def _grid(data: Dataset) -> Array:
    """The whole range, with more points where all the measured liquids are dilute."""
    measured = data.x1[np.isfinite(data.x1)]
    if measured.size and measured.max() < 0.1:
        return np.union1d(_GRID, _DILUTE_GRID * measured.max())
    if measured.size and measured.min() > 0.9:
        return np.union1d(_GRID, 1 - _DILUTE_GRID * (1 - measured.min()))
    return _GRID
