"""Sorting measured points into isotherms and isobars."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

T_TOLERANCE = 0.5
"""The widest spread of temperatures in one isotherm, in K."""
P_TOLERANCE = 0.01
"""The widest spread of pressures in one isobar, as a fraction of the pressure."""


def by_source(sources: Sequence[Hashable]) -> list[Indices]:
    """The points of each source, in order of first appearance."""
    points: dict[Hashable, list[int]] = {}
    for index, source in enumerate(sources):
        points.setdefault(source, []).append(index)
    return [np.array(indices, dtype=np.intp) for indices in points.values()]


def clusters(values: Floats, tolerance: float) -> list[Indices]:
    """Groups of values that spread over no more than the tolerance, in ascending order.

    The closest neighbours are joined first, so the cuts fall in the widest gaps.
    """
    levels, level_of = np.unique(values, return_inverse=True)
    limit = tolerance + 1e-12 * float(np.abs(levels).max())
    gaps = np.diff(levels)
    level = levels.tolist()
    other_end = list(range(len(level)))
    cut = np.ones(len(gaps), dtype=bool)
    for gap in np.argsort(gaps, kind="stable").tolist():
        first, last = other_end[gap], other_end[gap + 1]
        if level[last] - level[first] <= limit:
            other_end[first], other_end[last], cut[gap] = last, first, False
    labels = np.concatenate([[0], np.cumsum(cut)])[level_of]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def isobaric_clusters(P: Floats, tolerance: float) -> list[Indices]:
    """Groups of pressures that agree within a relative tolerance."""
    return clusters(np.log(P), float(np.log1p(tolerance)))


def series(
    T: Floats, P: Floats, T_tolerance: float = T_TOLERANCE, P_tolerance: float = P_TOLERANCE
) -> list[Indices]:
    """The series in which one source measured its points: isotherms, isobars or one scatter."""
    isotherms, isobars = clusters(T, T_tolerance), isobaric_clusters(P, P_tolerance)
    isobar_of = np.empty(len(P), dtype=np.intp)
    for label, points in enumerate(isobars):
        isobar_of[points] = label
    # Near an azeotrope an isobar's points share a temperature, so count pressures, not points.
    on_curves = sum(len(points) for points in isotherms if len(set(isobar_of[points])) >= 3)
    if 3 * on_curves >= 2 * len(T):
        return isotherms
    if len(isobars) < len(isotherms) and 3 * len(isobars) <= len(P):
        return isobars
    if len(isotherms) <= 3 or 2 * len(isotherms) <= len(T):
        return isotherms
    return [np.arange(len(T))]


def states(T: Floats, P: Floats) -> list[Indices]:
    """The points of each temperature and pressure, or the `series` if these would be too short."""
    groups = [
        isotherm[points]
        for isotherm in clusters(T, T_TOLERANCE)
        for points in isobaric_clusters(P[isotherm], P_TOLERANCE)
    ]
    return groups if 3 * len(groups) <= len(T) else series(T, P)


def is_isothermal(T: Floats) -> bool:
    """Whether the temperatures are those of one isotherm."""
    return bool(np.ptp(T) <= T_TOLERANCE + 1e-9)


def is_isobaric(P: Floats) -> bool:
    """Whether the pressures are those of one isobar."""
    return bool(P.max() <= P.min() * (1 + P_TOLERANCE + 1e-9))


def label(T: Floats, P: Floats, *, both: bool = False) -> str:
    """The constant temperature or pressure, or `both`; or else the range of temperatures."""
    held = [f"{T.mean():.2f} K"] if is_isothermal(T) else []
    if is_isobaric(P) and (both or not held):
        mean = P.mean()
        held.append(f"{mean / 1e6:.5g} MPa" if mean >= 1e6 else f"{mean / 1e3:.5g} kPa")
    return ", ".join(held) or f"{T.min():.2f} to {T.max():.2f} K"
