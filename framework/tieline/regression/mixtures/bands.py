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
from tieline.kernels.helmholtz_kernels import TANGENT, THERMAL
from tieline.regression.mixtures.calculations.point_table import table_of
from tieline.regression.mixtures.calculations.vapor_liquid import Saturation
from tieline.regression.mixtures.fit_result import FitResult, check_result, t_factor
from tieline.regression.mixtures.solvers import rows
from tieline.regression.mixtures.subset_result import SubsetResult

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
    model = result.model
    if len(model.components) != 2:
        raise InputError(
            f"A band is of a binary, and this fit has {len(model.components)} components."
        )
    data = next((own.data.to_dataset() for own in result.subsets if _is_binary_vle(own)), None)
    T, P = _section(data, T, P)
    freedoms = result.freedoms
    t = t_factor(level, result.degrees_of_freedom if freedoms is None else freedoms.min())
    if not (result.varied and np.isfinite(result.covariance).all()):
        raise NoSolution("This fit has no covariance, and so no confidence band.")
    isobaric = T is None
    liquids = Dataset(model.components, T or 1.0, P or 1.0, _grid(data) if x1 is None else x1)
    found = np.ones(len(liquids), bool)
    if P is not None:
        boiling = bubble_temperature(model, P, liquids.x)
        found, liquids = boiling.ok, liquids.replace(T=np.nan_to_num(boiling.T, nan=300.0))
    places = [structure(model).numbering.positions[name] for name in result.varied]
    curve = Saturation(table_of(liquids), [rows.BY_LN_T, *places])
    effort = rows.SEARCHING if x1 is None else THOROUGH
    curve.run(handle(model, (THERMAL, TANGENT)), effort, verify=True)
    table, vapor = curve.table.calculated, curve.table.columns(rows.Y)
    table[~(found & (curve.table.outcomes == SOLVED) & (curve.table.undercut == 0))] = np.nan
    by_ln_T, by_values = curve.changes[:, :1], curve.changes[:, 1:]

    def reach(slopes: Array) -> Array:
        return np.asarray(t * np.sqrt(abs(((slopes @ result.covariance) * slopes).sum(axis=1))))

    with np.errstate(all="ignore"):
        # In logarithms and odds, so that the limits stay positive and fractions.
        height, y1, y2 = table[:, rows.T if isobaric else rows.P], *table.T[vapor]
        slopes, vapor_slopes = (
            by_values[:, :, rows.P] / height[:, None],
            by_values[:, :, vapor.start],
        )
        if isobaric:
            slopes = -by_values[:, :, rows.P] / by_ln_T[:, :, rows.P]
            vapor_slopes = vapor_slopes + by_ln_T[:, :, vapor.start] * slopes
        factor = np.exp(reach(slopes))
        odds = np.exp(np.minimum(reach(vapor_slopes) / np.maximum(y1 * y2, 1e-300), 700.0))
        limits = height / factor, height * factor, y1 / (y1 + y2 * odds), y1 / (y1 + y2 / odds)
    return Band(table[:, rows.T], table[:, rows.P], liquids.x1, y1, *limits, level)


def _is_binary_vle(subset: SubsetResult) -> bool:
    return subset.kind == "vle" and subset.data.is_binary_vle


def _section(
    data: Dataset | None, T: float | None, P: float | None
) -> tuple[float | None, float | None]:
    if T is not None and P is None:
        return positive_number("T", T), None
    if P is not None and T is None:
        return None, positive_number("P", P)
    if T is not None or data is None or data.kind == "mixed":
        raise InputError("Give either T, for a band on an isotherm, or P, for one on an isobar.")
    return (
        (float(data.T.mean()), None) if data.kind == "isothermal" else (None, float(data.P.mean()))
    )


def _grid(data: Dataset | None) -> Array:
    """The whole range, with more points where all the measured liquids are dilute."""
    measured = np.empty(0) if data is None else data.x1[np.isfinite(data.x1)]
    if measured.size and measured.max() < 0.1:
        return np.union1d(_GRID, _DILUTE_GRID * measured.max())
    if measured.size and measured.min() > 0.9:
        return np.union1d(_GRID, 1 - _DILUTE_GRID * (1 - measured.min()))
    return _GRID
