"""How far a model is from the points, by the same calculations whatever objective fitted it."""

import attrs
import numpy as np

from tieline.datasets.dataset import Dataset
from tieline.engine.memory import Array
from tieline.regression.averages import average
from tieline.regression.mixtures.residuals import Mask
from tieline.regression.mixtures.solvers.rows import P, X, Y

METRICS = ("aad_p", "rmsd_p", "aad_x", "aad_y", "delta_y")


@attrs.frozen(eq=False)
class Calculated:
    """What a model gives for each measured point; NaN where it gives nothing.

    Attributes:
        P: The bubble pressure at the measured T and x; without x, the nearer dew pressure.
        x1: The liquid at that point.
        y1: The vapour at that point.
        x1_at_P: The liquid of the point's stable tie line at the measured T and P.
        y1_at_P: Its vapour.
    """

    P: Array
    x1: Array
    y1: Array
    x1_at_P: Array
    y1_at_P: Array


def calculated_values(saturation: Array, tie_lines: Array) -> Calculated:
    """From the tables of the two calculations."""
    columns = np.vstack([saturation.T[[P, X, Y]], tie_lines.T[[X, Y]]])
    columns.flags.writeable = False
    return Calculated(*columns)


def deviations_of(data: Dataset, calculated: Calculated) -> dict[str, Array]:
    """For each metric, the signed deviation at each point in its unit; NaN where there is none."""
    with np.errstate(all="ignore"):
        columns = np.array(
            [
                100 * (calculated.P / data.P - 1),
                100 * (1 - data.P / calculated.P),
                100 * (calculated.x1_at_P / data.x1 - 1),
                100 * (calculated.y1_at_P / data.y1 - 1),
                np.where(np.isnan(data.x1), np.nan, calculated.y1 - data.y1),
            ]
        )
    columns[np.isinf(columns)] = np.nan
    return dict(zip(METRICS, columns, strict=True))


def applicable_points(data: Dataset) -> dict[str, Mask]:
    """For each metric, the points that have a deviation if the model solves them."""
    feed = np.where(np.isnan(data.x1), data.y1, data.x1)
    everywhere, mixed = np.ones(len(data), bool), (feed > 0) & (feed < 1)
    both = np.isfinite(data.x1 + data.y1)
    masks = everywhere, everywhere, mixed & (data.x1 > 0), mixed & (data.y1 > 0), both
    return dict(zip(METRICS, masks, strict=True))


def metrics_of(data: Dataset, calculated: Calculated) -> dict[str, float]:
    """Each metric, over the points at which it is defined."""
    return {name: average(name, own) for name, own in deviations_of(data, calculated).items()}
