"""Finds the pure parameters that fit best, with no start from the user.

Far from the answer a model has no saturation at all, or misses the pressure by many decades. So
a quasi-random sample is screened on a few temperatures, its best members descend on logarithmic
residuals, and only then are the relative residuals minimised.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieline.core.model import Model
from tieline.datasets.grouping import Indices
from tieline.datasets.pure.pure_data import PureData
from tieline.engine.memory import Array
from tieline.parameters.declaration import Parameter
from tieline.regression.pure.fluid_properties import FAILED, Properties, Weights
from tieline.regression.sampling import even_points

_SAMPLES, _WIDE_SAMPLES, _DESCENTS, _POLISHED = 512, 8192, 16, 3
_FEW_POINTS = 5
_ANY_SCALE, _ORDER_ONE = (1e-12, 1e8), (0.05, 5.0)


class Unknown(NamedTuple):
    """A varied parameter: its bounds, and the range that the search samples."""

    name: str
    bounds: tuple[float, float]
    sampled: tuple[float, float]
    typical: tuple[float, float] | None

    @property
    def is_wide(self) -> bool:
        """Whether the sampled range spans decades, so that logarithms suit it."""
        return 0 < 5 * self.sampled[0] < self.sampled[1]

    def at(self, fraction: Array | float) -> Array:
        """The value at a fraction of the sampled range."""
        lower, upper = self.sampled
        if self.is_wide:
            return np.asarray(lower * (upper / lower) ** fraction)
        return np.asarray(lower + (upper - lower) * fraction)


def unknown(parameter: Parameter, bounds: tuple[float, float], known: float | None) -> Unknown:
    """Sample the typical range; without one, around a known value, or the bounds, or any scale."""
    ranges = [parameter.typical] if parameter.typical else []
    if known:
        ranges.append((min(known / 2, known * 2), max(known / 2, known * 2)))
    return Unknown(parameter.name, bounds, _first_within(bounds, ranges), parameter.typical)


def _first_within(
    bounds: tuple[float, float], preferred: Sequence[tuple[float, float]]
) -> tuple[float, float]:
    lower, upper = bounds
    ranges = [*preferred, (lower or upper * 1e-6, upper), _ANY_SCALE, (-1e3, 0.0)]
    ranges += [(lower, 10 * abs(lower)), (10 * -abs(upper), upper)]
    clipped = ((max(low, lower), min(high, upper)) for low, high in ranges)
    return next(r for r in clipped if -math.inf < r[0] < r[1] < math.inf)


class Effort(NamedTuple):
    """How a descent runs: on relative or logarithmic residuals, and how far."""

    relative: bool
    tolerance: float
    evaluations: int


_ROUGH, _RIVAL, _FINAL = Effort(False, 1e-5, 60), Effort(True, 1e-7, 60), Effort(True, 1e-13, 1000)


class Minimum(NamedTuple):
    """Where a descent ended."""

    cost: float
    values: Array
    converged: bool


def sample(unknowns: Sequence[Unknown], count: int) -> Array:
    """Rows of values that fill the sampled ranges evenly, the same at every call.

    In every other row, those of unknown scale are of order one, as an exponent must be.
    """
    columns = []
    for u, fractions in zip(unknowns, even_points(count, len(unknowns)).T, strict=True):
        columns.append(u.at(fractions))
        if u.sampled == _ANY_SCALE:
            columns[-1][1::2] = u._replace(sampled=_ORDER_ONE).at(fractions[: count // 2])
    return np.column_stack(columns)


def effective(
    model: Model, unknowns: Sequence[Unknown], data: PureData, weights: Weights
) -> list[Unknown]:
    """Those that the fitted properties depend on, which a mixing rule's own, for one, do not."""
    if not unknowns:
        return []
    properties = Properties(model, [u.name for u in unknowns], _thinned(data), weights)
    slopes = []
    for values in np.vstack(
        [sample(unknowns, _SAMPLES), sample(_widened(unknowns), _WIDE_SAMPLES)]
    ):
        table = properties.logarithms(values)[properties.used, 1:]
        if np.isfinite(table).all():
            slopes.append(np.abs(table * values).max(axis=0))
        if len(slopes) == _DESCENTS:
            break
    if not slopes:  # nothing is known of them, and the search will say why
        return list(unknowns)
    return [
        u
        for u, slope in zip(unknowns, np.quantile(slopes, 0.75, axis=0), strict=True)
        if slope > 1e-11
    ]


def search(
    model: Model, unknowns: Sequence[Unknown], data: PureData, weights: Weights, own: Array
) -> Minimum:
    """The least sum of squared relative residuals. `own` is one more start."""
    best = _search(model, unknowns, data, weights, own)
    if best.cost < FAILED:
        return best
    wider = _search(model, _widened(unknowns), data, weights, own)
    return min(best, wider, key=lambda end: end.cost)


def _widened(unknowns: Sequence[Unknown]) -> list[Unknown]:
    """For a fluid that lies outside the typical ranges, as helium does."""
    return [u._replace(sampled=_first_within(u.bounds, ())) for u in unknowns]


def _search(
    model: Model, unknowns: Sequence[Unknown], data: PureData, weights: Weights, own: Array
) -> Minimum:
    names = [u.name for u in unknowns]
    rough = Properties(model, names, _thinned(data), weights)
    blind = any(u.sampled[1] > 1e5 * u.sampled[0] > 0 for u in unknowns)
    candidates = sample(unknowns, _WIDE_SAMPLES if blind else _SAMPLES)
    costs = [np.sum(rough.residuals(c, relative=False, slopes=False) ** 2) for c in candidates]
    starts = [own, *candidates[np.argsort(costs, kind="stable")[:_DESCENTS]]]
    # A parameter of unknown scale was sampled as positive, but may end with either sign.
    first = np.array([u.is_wide for u in unknowns])
    last = first & [u.bounds[0] >= 0 for u in unknowns]
    ends = [_descend(rough, unknowns, start, first, _ROUGH) for start in starts]
    ends.sort(key=lambda end: end.cost)
    distinct = ends[:1] + [b for a, b in itertools.pairwise(ends) if b.cost > 1.01 * a.cost]
    full = Properties(model, names, data, weights)
    rivals = [_descend(full, unknowns, end.values, last, _RIVAL) for end in distinct[:_POLISHED]]
    return _descend(full, unknowns, min(rivals, key=lambda end: end.cost).values, last, _FINAL)


def _thinned(data: PureData) -> PureData:
    """A few points of each property, from one end of its range to the other."""
    order = np.argsort(data.T)
    on_curve = [_few(order[~np.isnan(column[order])]) for column in (data.P, data.rho_liquid)]
    states = [_few(np.argsort(column)) for column in data.states.T[:2]]
    return data.select(np.union1d(*on_curve), np.union1d(*states))


def _few(rows: Indices) -> Indices:
    return rows.take(np.linspace(0, len(rows) - 1, min(_FEW_POINTS, len(rows))).astype(np.intp))


def _descend(
    properties: Properties,
    unknowns: Sequence[Unknown],
    start: Array,
    in_logs: Array,
    effort: Effort,
) -> Minimum:
    from scipy.optimize import least_squares

    relative, tolerance, evaluations = effort
    widths = np.array([u.sampled[1] - u.sampled[0] for u in unknowns])
    scales = np.where([u.is_wide for u in unknowns], np.abs(start) + 1e-30, widths)

    def coordinates(values: Array) -> Array:
        return np.where(in_logs, np.log(np.clip(values, 1e-100, 1e100)), values / scales)

    def values_at(point: Array) -> Array:
        return np.where(in_logs, np.exp(np.minimum(point, 231.0)), point * scales)

    def jacobian(point: Array) -> Array:
        values = values_at(point)
        return properties.residuals(values, relative=relative)[:, 1:] * np.where(
            in_logs, values, scales
        )

    limits = np.array([u.bounds for u in unknowns]).T
    lower, upper = map(coordinates, limits)
    origin = np.clip(coordinates(start), lower, upper)
    # The optimiser's first trust region is as large as its start, so move that to one.
    shift = origin - 1.0
    with np.errstate(all="ignore"):
        result = least_squares(
            lambda z: properties.residuals(values_at(z + shift), relative=relative, slopes=False)[
                :, 0
            ],
            origin - shift,
            lambda z: jacobian(z + shift),
            (lower - shift, upper - shift),
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=evaluations,
        )
    return Minimum(
        2 * result.cost, np.clip(values_at(result.x + shift), *limits), result.status > 0
    )
