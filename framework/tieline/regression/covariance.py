"""The covariance of fitted values, from the residuals and their Jacobian at the optimum."""

from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array

_SINGULAR_BELOW = 1e-9


class Spread(NamedTuple):
    """Without degrees of freedom all is NaN; an undetermined value has infinite variance.

    `collinearity` holds the correlations of (J'J)⁻¹, which say what the points can tell apart. A
    jackknife's own come near 1 also where one point happens to have the largest residual by far.
    """

    covariance: Array
    correlations: Array
    collinearity: Array
    degrees_of_freedom: int

    def widened(self, bias: Array) -> "Spread":
        """The mean squared error of values that are held so far from the data's own optimum."""
        covariance = self.covariance + np.outer(bias, bias)
        if not np.isfinite(covariance).all() or not covariance.diagonal().all():
            return self._replace(covariance=covariance)
        return self._replace(covariance=covariance, correlations=_correlations(covariance))


def spread_of(residuals: Array, jacobian: Array, count: int, *, by_point: bool) -> Spread:
    """From a row of residuals for each point, of which `count` are independent in all.

    This is s² (J'J)⁻¹ where the residuals are independent and equally precise. `by_point` asks
    for the jackknife over points instead, linearised (Bell and McCaffrey, Survey Methodology 28
    (2002) 169), which allows a point's residuals to share their error and to differ in size.
    """
    points, _, size = jacobian.shape
    freedom = max((points if by_point else count) - size, 0)
    if not (size and points):
        covariance, correlations = np.full((2, size, size), np.nan)
        return Spread(covariance, correlations, correlations, freedom)
    flat = jacobian.reshape(-1, size)
    lengths = np.sqrt((flat**2).sum(axis=0))
    lengths[lengths == 0] = 1.0
    left, singular, right = np.linalg.svd(flat / lengths, full_matrices=False)
    kept = singular > _SINGULAR_BELOW
    root = right[kept].T / singular[kept] / lengths[:, None]
    shape = covariance = root @ root.T
    if not freedom:
        covariance = np.full((size, size), np.nan)
    elif by_point:
        own = (
            left[:, kept].reshape(points, -1, int(kept.sum())) if kept.any() else jacobian[..., :0]
        )
        across = own.transpose(0, 2, 1)
        without = np.linalg.pinv(np.eye(own.shape[2]) - across @ own, rcond=1e-10, hermitian=True)
        shifts = (without @ across @ residuals[:, :, None])[:, :, 0] @ root.T
        covariance = (points - 1) / points * shifts.T @ shifts
    else:
        covariance = shape * np.vdot(residuals, residuals) / freedom
    correlations = collinearity = _correlations(shape)
    if by_point and covariance.diagonal().min() > 0:
        correlations = _correlations(covariance)
    if len(singular) < size or not kept[-1]:
        undetermined = (right[kept] ** 2).sum(axis=0) < 1 - 1e-6
        covariance = covariance.copy()
        for matrix in (covariance, correlations, collinearity):
            matrix[undetermined] = matrix[:, undetermined] = np.nan
        covariance[undetermined, undetermined] = np.inf
    correlations.flat[:: size + 1] = 1.0
    return Spread(covariance, correlations, collinearity, freedom)


def _correlations(covariance: Array) -> Array:
    errors = np.sqrt(covariance.diagonal())
    return np.minimum(np.maximum(covariance / errors / errors[:, None], -1.0), 1.0)
