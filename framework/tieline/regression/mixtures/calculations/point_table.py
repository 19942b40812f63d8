"""The table of `solvers.rows`, as NumPy sees it."""

import functools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tieline.datasets.dataset import Dataset
from tieline.datasets.measurements import Measurements
from tieline.engine.memory import Array
from tieline.regression.mixtures.solvers.rows import (
    OUTCOME,
    SECTIONS,
    SOLUTE,
    STATUS,
    UNDERCUT,
    VALUE,
    VECTOR_COUNT,
    VECTORS,
    X_SECOND,
    P,
    T,
    X,
    Y,
)

Mask = NDArray[np.bool_]
Points: TypeAlias = Dataset | Measurements
"""Within a fit, a binary's vapour-liquid points are always a `Dataset`, and no others are."""

_LEAST_UNCERTAINTY = 1e-7
"""What a stated uncertainty of zero stands for: relative to T, P or a value, and in a fraction."""


def columns_of(which: int, n: int) -> slice:
    """Those of one of the vectors X, Y, X_SECOND and K within a section."""
    return slice(VECTORS + which * n, VECTORS + (which + 1) * n)


def section_width(n: int) -> int:
    return VECTORS + VECTOR_COUNT * n


class PointTable:
    """Rows of a mixture of n components, with a view of each part of them."""

    def __init__(self, numbers: Array, n: int) -> None:
        self.numbers, self.n = numbers, n
        self.outcomes, self.undercut = numbers[:, OUTCOME], numbers[:, UNDERCUT]
        self.solute = numbers[:, SOLUTE]
        width = section_width(n)
        self.calculated, self.asked, self.measured, self.stated = (
            numbers[:, STATUS + k * width : STATUS + (k + 1) * width] for k in range(SECTIONS)
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def copy(self, points: Mask | slice = slice(None)) -> "PointTable":
        return PointTable(self.numbers[points].copy(), self.n)

    def columns(self, which: int) -> slice:
        return columns_of(which, self.n)

    def lacks(self, which: int) -> Mask:
        """The points at which a composition was not measured."""
        return np.isnan(self.measured[:, VECTORS + which * self.n])

    @functools.cached_property
    def feeds(self) -> Array:
        """Each point's x, or else another of its compositions, or else equal amounts."""
        feeds = self.measured[:, self.columns(X)]
        if self.lacks(X).any():
            for other in (X_SECOND, Y):
                feeds = np.where(np.isnan(feeds), self.measured[:, self.columns(other)], feeds)
            feeds = np.nan_to_num(feeds, nan=1 / self.n)
        return feeds

    @functools.cached_property
    def pure(self) -> Mask:
        """Which points are of one component alone."""
        second = self.measured[:, self.columns(X_SECOND)]
        return np.asarray(((self.feeds > 0) | (second > 0)).sum(axis=1) == 1)


def measured_values(data: Measurements) -> Array:
    """Each point's value; that of a solid's solubility is its mole fraction."""
    if data.kind == "solid_solubility":
        return np.asarray(data.x[np.arange(len(data)), data.solute])
    return data.value


def table_of(data: Points) -> PointTable:
    """A table whose rows hold the measurements, and nothing calculated yet."""
    n = len(data.components)
    table = PointTable(np.full((len(data), STATUS + SECTIONS * section_width(n)), np.nan), n)
    measured, stated = table.measured, table.stated
    measured[:, T], measured[:, P], stated[:, T], stated[:, P] = data.T, data.P, data.u_T, data.u_P
    measured[:, table.columns(X)], measured[:, table.columns(Y)] = data.x, data.y
    if isinstance(data, Dataset):
        stated[:, table.columns(X).start], stated[:, table.columns(Y).start] = data.u_x1, data.u_y1
    else:
        table.solute[:] = data.solute
        measured[:, VALUE], stated[:, VALUE] = measured_values(data), data.u_value
        measured[:, table.columns(X_SECOND)] = data.x_second
        for which, values in ((X, data.u_x), (Y, data.u_y), (X_SECOND, data.u_x_second)):
            stated[:, table.columns(which)] = values
    if (exact := stated == 0).any():
        sizes = np.where(np.arange(stated.shape[1]) < VECTORS, abs(measured), 1.0)
        stated[exact] = _LEAST_UNCERTAINTY * sizes[exact]
    table.asked[:] = measured
    return table
