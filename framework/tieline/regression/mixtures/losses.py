"""Robust losses, as transformations of the residuals that leave a sum of squares to minimise."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array

LINEAR = "linear"
_NORMAL_MAD = 0.6744897501960817
_LEAST_SCALE = 1e-9
_LEAST_CURVATURE = 0.05


class Loss(NamedTuple):
    """rho / z, rho' and rho' + 2 z rho'' of z = (residual / scale)²; rho is as in SciPy.

    `tuning` is the scale, in standard deviations, that keeps 95% efficiency on normal errors.
    """

    ratio: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    curvature: Callable[[Array], Array]
    tuning: float

    def soften(self, residuals: Array, scale: float) -> tuple[Array, Array]:
        """Residuals whose squares are the loss, and their derivatives by the plain ones."""
        z = np.maximum((residuals / scale) ** 2, 1e-30)
        factor = np.sqrt(self.ratio(z))
        return residuals * factor, self.slope(z) / factor

    def stiffening(self, residuals: Array, scale: float) -> Array:
        """The factor on a softened Jacobian that gives it the loss's true curvature.

        Dividing the softened residuals by it keeps the gradient.
        """
        curvature = np.maximum(self.curvature((residuals / scale) ** 2), _LEAST_CURVATURE)
        return np.asarray(np.sqrt(curvature) / self.soften(residuals, scale)[1])

    def scale_of(self, residuals: Array) -> float:
        """The scale that suits residuals, from their median size."""
        spread = float(np.median(abs(residuals))) / _NORMAL_MAD if residuals.size else 1.0
        return max(self.tuning * spread, _LEAST_SCALE)


ROBUST_LOSSES = {
    "soft_l1": Loss(
        lambda z: 2 / (1 + np.sqrt(1 + z)),
        lambda z: (1 + z) ** -0.5,
        lambda z: (1 + z) ** -1.5,
        1.287,
    ),
    "huber": Loss(
        lambda z: np.where(z <= 1, 1.0, (2 * np.sqrt(z) - 1) / z),
        lambda z: np.maximum(z, 1) ** -0.5,
        lambda z: np.where(z <= 1, 1.0, 0.0),
        1.345,
    ),
    "cauchy": Loss(
        lambda z: np.log1p(z) / z,
        lambda z: 1 / (1 + z),
        lambda z: (1 - z) / (1 + z) ** 2,
        2.385,
    ),
}
