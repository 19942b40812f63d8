"""The covariance of fitted values, from the residuals and their Jacobian at the optimum."""

from typing import Any, NamedTuple

import numpy as np

from tieline.engine.memory import Array

_SINGULAR_BELOW = 1e-9
_WHOLE_LEVERAGE = 1e-9  # from one, at which a point decides a value alone and shows no error
_FELT_ABOVE = 1e-2  # the share of a group's greatest influence at which it has a direction to fit
_LEAST_FREEDOM = 2
_BY_CHANCE = 25.0  # a ratio of squares; wide, since a scatter may rest on few points


class Spread(NamedTuple):
    """Without degrees of freedom all is NaN; an undetermined value has infinite variance.

    `collinearity` holds the correlations of (J'J)⁻¹, which say what the points can tell apart. A
    jackknife's own come near 1 also where one point happens to have the largest residual by far.
    `freedoms` has those of each value's Student's t, where they are not `degrees_of_freedom`.
    """

    covariance: Array
    correlations: Array
    collinearity: Array
    degrees_of_freedom: int
    freedoms: Array | None = None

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
    left, root, right = _factorised(jacobian)
    shape = covariance = root @ root.T
    if not freedom:
        covariance = np.full((size, size), np.nan)
    elif by_point:
        own = left.reshape(points, -1, len(right)) if len(right) else jacobian[..., :0]
        across = own.transpose(0, 2, 1)
        without = np.linalg.pinv(np.eye(own.shape[2]) - across @ own, rcond=1e-10, hermitian=True)
        shifts = (without @ across @ residuals[:, :, None])[:, :, 0] @ root.T
        covariance = (points - 1) / points * shifts.T @ shifts
    else:
        covariance = shape * np.vdot(residuals, residuals) / freedom
    correlations = collinearity = _correlations(shape)
    if by_point and covariance.diagonal().min() > 0:
        correlations = _correlations(covariance)
    if len(right) < size:
        undetermined = (right**2).sum(axis=0) < 1 - 1e-6
        covariance = covariance.copy()
        for matrix in (covariance, correlations, collinearity):
            matrix[undetermined] = matrix[:, undetermined] = np.nan
        covariance[undetermined, undetermined] = np.inf
    correlations.flat[:: size + 1] = 1.0
    return Spread(covariance, correlations, collinearity, freedom)


def _factorised(jacobian: Array) -> tuple[Array, Array, Array]:
    """In the directions that the data determines: U of J = U S V', a root of (J'J)⁻¹, and V'."""
    flat = jacobian.reshape(-1, jacobian.shape[-1])
    lengths = np.sqrt((flat**2).sum(axis=0))
    lengths[lengths == 0] = 1.0
    left, singular, right = np.linalg.svd(flat / lengths, full_matrices=False)
    kept = singular > _SINGULAR_BELOW
    return left[:, kept], right[kept].T / singular[kept] / lengths[:, None], right[kept]


def _correlations(covariance: Array) -> Array:
    errors = np.sqrt(covariance.diagonal())
    return np.minimum(np.maximum(covariance / errors / errors[:, None], -1.0), 1.0)


def spread_of_groups(residuals: Array, jacobian: Array, used: Any, groups: Any) -> Spread:
    """The same for points in groups that each have a scatter of their own, such as kinds.

    `used` says which residuals there are. Each group adds its share of the error, from its scatter
    about a fit of its own, which the others' errors do not disturb. Each value gets Welch's degrees
    of freedom. Where the groups disagree far beyond their scatter, all is widened by that ratio.
    """
    plain = spread_of(residuals, jacobian, int(used.sum()), by_point=False)
    points, _, size = jacobian.shape
    if not (size and plain.degrees_of_freedom and np.isfinite(plain.covariance.diagonal()).any()):
        return plain
    left, root, _ = _factorised(jacobian)
    # Whatever held the fit short of the least squares is no scatter.
    residuals = residuals - (left @ (residuals.ravel() @ left)).reshape(residuals.shape)
    left = left.reshape(points, -1, left.shape[1])
    pooled = float(np.vdot(residuals, residuals)) / plain.degrees_of_freedom
    shares = [
        _share(residuals[own], left[own], int(used[own].sum()), root, pooled)
        for own in (groups == group for group in np.unique(groups))
    ]
    variances = np.array([share.covariance.diagonal() for share in shares]) + 1e-150
    parts = variances / variances.sum(axis=0)
    freedoms = 1 / (parts**2 / [share.freedoms for share in shares]).sum(axis=0)
    covariance = sum(share.covariance for share in shares) * _disagreement(shares)
    known = np.isfinite(plain.covariance)
    covariance = np.where(known, covariance, plain.covariance)
    regular = known.all() and covariance.diagonal().all()
    correlations = _correlations(covariance) if regular else plain.correlations
    return Spread(covariance, correlations, plain.collinearity, plain.degrees_of_freedom, freedoms)


class _Share(NamedTuple):
    """One group's part in the error of the values.

    Attributes:
        variance: That of one residual.
        leverage: How many of the fit's degrees of freedom it takes up.
        misfit: The sum of squares that a fit of its own would remove, in `rank` directions.
    """

    covariance: Array
    freedoms: Array
    variance: float
    leverage: float
    misfit: float
    rank: int


def _share(residuals: Array, left: Array, count: int, root: Array, pooled: float) -> _Share:
    """By the bias-reduced sandwich with Satterthwaite's freedom (Bell and McCaffrey, as above)."""
    flat = left.reshape(-1, left.shape[2])
    leverage, (basis, singular, _) = (
        float(np.vdot(flat, flat)),
        np.linalg.svd(flat, full_matrices=False),
    )
    basis = basis[:, singular > _FELT_ABOVE * singular[0]].reshape(*residuals.shape, -1)
    rank, fitted = basis.shape[2], np.einsum("ira,ir->a", basis, residuals)
    misfit, influence = float(fitted @ fitted), flat @ root.T
    even = influence.T @ influence
    if count - rank < _LEAST_FREEDOM:  # too few for a fit of their own
        spare = count - leverage
        variance = (float(np.vdot(residuals, residuals)) + pooled) / (spare + 1)
        freedoms = np.full(len(root), spare + _LEAST_FREEDOM)
        return _Share(variance * even, freedoms, variance, leverage, misfit, rank)
    scatter = residuals - basis @ fitted
    own, axes = np.linalg.eigh(basis @ basis.transpose(0, 2, 1))
    inflation = np.where(own < 1 - _WHOLE_LEVERAGE, 1 - own, np.inf) ** -0.5
    # For each point and value, the weights by which its residuals estimate its part of the error.
    weights = (axes * inflation[:, None, :]) @ axes.transpose(0, 2, 1) @ left @ root.T
    # With residuals of unit variance, those estimates have the covariance D - B B'.
    D, B = (weights**2).sum(axis=1), np.einsum("ira,irj->jia", basis, weights)
    diagonal = (B**2).sum(axis=2).T
    mean = np.maximum((D - diagonal).sum(axis=0), 1e-150)
    square = (D * (D - 2 * diagonal)).sum(axis=0) + ((B.transpose(0, 2, 1) @ B) ** 2).sum(
        axis=(1, 2)
    )
    errors = np.einsum("ir,irj->ij", scatter, weights) * np.sqrt(even.diagonal() / mean)
    freedoms = np.clip(mean**2 / np.maximum(square, 1e-300), 1.0, count - rank)
    variance = float(np.vdot(scatter, scatter)) / (count - rank)
    return _Share(errors.T @ errors, freedoms, variance, leverage, misfit, rank)


def _disagreement(shares: list[_Share]) -> float:
    """About the groups' misfit over what their scatter explains; but one, if chance may do so."""
    spare = np.array([max(share.rank - share.leverage, 0.0) for share in shares])
    expected = float(spare @ [share.variance for share in shares])
    if spare.sum() < 0.5 or not expected > 0:  # no two groups have a say in the same value
        return 1.0
    return max(sum(share.misfit for share in shares) / expected - _BY_CHANCE, 1.0)
