"""The means by which deviations are reported."""

import math

import numpy as np

from tieline.engine.memory import Array


def average(metric: str, deviations: Array) -> float:
    """A metric from its deviations, over those that are not NaN."""
    defined = deviations[~np.isnan(deviations)]
    if not defined.size:
        return math.nan
    if "rmsd" in metric:
        return math.hypot(*defined.tolist()) / math.sqrt(defined.size)
    return float(abs(defined).sum()) / defined.size
