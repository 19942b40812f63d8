"""The conditions of a critical point, and a search for all of them that needs no guess.

With M = I + sqrt(x) H sqrt(x), the scaled Hessian of the Helmholtz energy in the component
densities, the least eigenvalue of M is zero, and so is its slope along its own eigenvector.
Heidemann and Khalil, AIChE J. 26 (1980) 769; Michelsen, Fluid Phase Equilib. 16 (1984) 57.
"""

import collections
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.phase.probes import (
    COLDEST,
    HOTTEST,
    Probe,
    covolumes,
    lower_phase,
    probe,
    pure_critical_temperatures,
)

Surface = Callable[[Array, Array], Array]
"""The component densities at temperatures and at values of a second variable."""

_SHIFT = 3e-5  # of the densities, for the third derivative
_STEP = 2e-4  # of the variables, for Newton's method
_PACKINGS = np.r_[np.linspace(0.02, 0.9, 45), 1 - np.geomspace(0.085, 0.004, 16)]
_LEVELS = 40  # of temperature


class Conditions(NamedTuple):
    """The two numbers that are zero at a critical point, along the last axis of `values`."""

    values: Array
    vector: Array
    phase: Probe


def least_mode(phase: Probe) -> tuple[Array, Array]:
    """The least eigenvalue of M, which is NaN outside the model's range, and its vector."""
    root = np.sqrt(phase.x)
    M = np.eye(root.shape[-1]) + root[..., None] * phase.H * root[..., None, :]
    valid = np.isfinite(M).all(axis=(-1, -2)) & (phase.packing < 1)
    values, vectors = np.linalg.eigh(np.where(valid[..., None, None], M, 0.0))
    return np.where(valid, values[..., 0], np.nan), vectors[..., 0]


@np.errstate(all="ignore")
def conditions(kernels: Array, T: Array, densities: Array, like: Array | None = None) -> Conditions:
    """The second condition has the sign of the eigenvector, which is turned `like` another."""
    phase = probe(kernels, T, densities)
    least, vector = least_mode(phase)
    if like is not None:
        vector = vector * np.copysign(1.0, (vector * like).sum(axis=-1, keepdims=True))
    root = np.sqrt(phase.x)
    # u_i / sqrt(x_i) from the eigenvalue equation, which holds also for a trace.
    direction = root * vector
    from_rest = (phase.H @ direction[..., None])[..., 0] / (least[..., None] - 1)
    relative = np.where(phase.x > 1e-6, vector / root, from_rest)
    shift = _SHIFT / np.maximum(1.0, (abs(relative) * np.minimum(1, 1e3 * root)).max(axis=-1))
    sides = probe(
        kernels, T, densities * (1 + np.multiply.outer([1, -1], shift[..., None] * relative))
    )
    curvature = np.einsum("...i,...ij,...j", direction, sides.H, direction) * phase.rho / sides.rho
    cubic = (curvature[0] - curvature[1]) / (2 * shift) - (vector**2 * relative).sum(axis=-1)
    return Conditions(np.stack([least, cubic], axis=-1), vector, phase)


def is_singular(jacobian: Array) -> bool:
    """Whether Newton's method cannot take a step with it."""
    return bool(not np.isfinite(jacobian).all() or np.linalg.det(jacobian) == 0)


def stencil(size: int, step: float = _STEP) -> Array:
    """The offsets of central differences: none, then ahead in each variable, then behind."""
    return step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])


def linearised(
    kernels: Array, place: Callable[[Array], tuple[Array, Array]], point: Array, like: Array | None
) -> tuple[Array, Array, Array]:
    """The conditions, their Jacobian and the eigenvector, where `place` gives T and densities."""
    T, densities = place(point + stencil(len(point)))
    if like is None:
        like = conditions(kernels, T[0], densities[0]).vector
    values, vectors, _ = conditions(kernels, T, densities, like)
    ahead, behind = np.split(values[1:], 2)
    return values[0], (ahead - behind).T / (2 * _STEP), vectors[0]


@np.errstate(all="ignore")
def find_critical_states(
    kernels: Array, surface: Surface, grid: Array, T_range: tuple[float, float]
) -> list[Probe]:
    """The critical states on a surface, stable or not, where its second variable spans `grid`."""

    def place(points: Array) -> tuple[Array, Array]:
        T = np.exp(points[:, 0])
        return T, surface(T, points[:, 1])

    found: list[Array] = []
    for start in _starts(kernels, surface, grid, np.geomspace(*T_range, _LEVELS)):
        point = converge_critical(kernels, place, start, float(grid[1] - grid[0]))
        if point is not None and not any(abs(point - other).max() < 1e-5 for other in found):
            found.append(point)
    return [probe(kernels, T[0], rho[0]) for T, rho in (place(point[None]) for point in found)]


def _spinodal(
    kernels: Array, surface: Surface, grid: Array, levels: Array
) -> tuple[Array, list[tuple[int, int]]]:
    """Where the spinodal crosses the lines of a grid, and the pairs of these that share a cell."""

    def least(points: Array) -> Array:
        T = np.exp(points[:, 0])
        return least_mode(probe(kernels, T, surface(T, points[:, 1])))[0]

    nodes = np.stack(np.meshgrid(np.log(levels), grid, indexing="ij"), axis=-1)
    margins = np.array([least(line) for line in nodes])
    first = np.argwhere(margins[:-1] * margins[1:] < 0)
    second = np.argwhere(margins[:, :-1] * margins[:, 1:] < 0)
    up, across = np.eye(2, dtype=int)
    starts, stops = np.vstack([first, second]), np.vstack([first + up, second + across])
    if not len(starts):
        return np.empty((0, 2)), []
    a, b, sign = nodes[tuple(starts.T)], nodes[tuple(stops.T)], margins[tuple(starts.T)]
    for _ in range(14):
        like_a = (least((a + b) / 2) * sign > 0)[:, None]
        a, b = np.where(like_a, (a + b) / 2, a), np.where(like_a, b, (a + b) / 2)
    cells = collections.defaultdict(list)
    for k, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        cells[tuple(start)].append(k)
        cells[tuple(stop - 1)].append(k)
    pairs = [pair for edges in cells.values() for pair in itertools.combinations(edges, 2)]
    return (a + b) / 2, pairs


def _starts(kernels: Array, surface: Surface, grid: Array, levels: Array) -> list[Array]:
    """Places on the spinodal where the second condition changes its sign, or nearly so."""
    points, pairs = _spinodal(kernels, surface, grid, levels)
    if not pairs:
        return []
    T = np.exp(points[:, 0])
    values, vectors, _ = conditions(kernels, T, surface(T, points[:, 1]))
    starts, beside = [], collections.defaultdict(list)
    for k, j in pairs:
        if abs(values[[k, j], 0]).max() < 0.05:  # not where the surface jumps
            ratio = values[j, 1] / values[k, 1] * np.sign(vectors[j] @ vectors[k])
            beside[k].append((ratio, j))
            beside[j].append((1 / ratio, k))
            if ratio <= 0:
                starts.append(points[k] + (points[j] - points[k]) / (1 - ratio))
    for others in beside.values():
        if len(others) == 2 and min(others)[0] > 1 and max(others)[0] > 1.3:  # two roots may hide
            starts += [points[j] for _, j in others]
    return starts


@np.errstate(all="ignore")
def converge_critical(
    kernels: Array,
    place: Callable[[Array], tuple[Array, Array]],
    point: Array,
    reach: float,
    P: float | None = None,
) -> Array | None:
    """Newton's method in two variables, or in three at the pressure P. `reach` bounds a step."""
    vector = None
    for iteration in range(30):
        values, jacobian, vector = linearised(kernels, place, point, vector)
        if P is not None:
            ratios = probe(kernels, *place(point + stencil(3))).P / P
            values = np.r_[values, ratios[0] - 1]
            jacobian = np.vstack([jacobian, (ratios[1:4] - ratios[4:]) / (2 * _STEP)])
        if is_singular(jacobian):
            return None
        step = np.linalg.solve(jacobian, -values)
        point = point + step / max(1.0, abs(step[0]) / 0.1, abs(step[1:]).max() / reach)
        # In a stiff liquid, noise in the third derivative keeps the steps from shrinking.
        if abs(step).max() < (1e-7 if iteration < 12 else 1e-5) and abs(values[0]) < 1e-6:
            return point
    return None


def critical_states(kernels: Array, x: Array) -> list[Probe]:
    """Those of one composition, stable or not, the least dense first."""

    def densities(T: Array, packing: Array) -> Array:
        return (packing / covolumes(kernels, T, x))[:, None] * x

    pure = pure_critical_temperatures(kernels)[x > 0]
    T_range = min(COLDEST * pure.max(), pure.min() / 2), HOTTEST * pure.max()
    states = find_critical_states(kernels, densities, _PACKINGS, T_range)
    return sorted(states, key=lambda state: float(state.rho))


def phase_below(kernels: Array, state: Probe) -> Array | None:
    """The row of a phase that undercuts a critical state at a positive pressure; None if none."""
    return lower_phase(kernels, float(state.T), float(state.P), np.array([state.rows()] * 2))


def is_stable(kernels: Array, state: Probe) -> bool:
    return bool(state.P > 0) and phase_below(kernels, state) is None
