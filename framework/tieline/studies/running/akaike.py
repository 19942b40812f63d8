"""Akaike's information criterion, for the fits to which it applies."""

import math

import numpy as np

from tieline.core.objective import objective
from tieline.regression.mixtures.calculations.objective_by_kind import objectives_by_kind
from tieline.regression.mixtures.fit_result import FitResult


def aicc(result: FitResult) -> float:
    """The criterion with its correction for small samples, or NaN.

    It takes the residuals for independent and normal, with a variance that counts as one more
    parameter. So it needs the optimum of a plain sum of squares over all the points, which
    are of one kind and mixture. Several residuals of one point share its errors, unless the
    objective adjusts the point itself.
    """
    n, K = result.residual_count, len(result.varied) + 1
    squares = float(np.nansum(np.square(result.residuals)))
    valid = result.least_squares and result.converged and not result.failed_points
    valid = valid and result.settings.weights is None
    valid = valid and len(result.subsets) == 1
    chosen = objectives_by_kind(result.settings.objective, [result.subsets[0].kind]).values()
    adjusts = any(objective(which).calculation == "nearest" for which in chosen)
    independent = adjusts or n <= np.isfinite(result.residuals).any(axis=1).sum()
    if not (valid and independent and n > K + 1 and squares > 0):
        return math.nan
    return n * math.log(squares / n) + 2 * K + 2 * K * (K + 1) / (n - K - 1)
