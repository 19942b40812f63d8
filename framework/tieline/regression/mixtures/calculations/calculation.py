"""What every calculation at measured points offers."""

import abc
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium import outcomes
from tieline.regression.mixtures.calculations.point_table import Mask, PointTable, section_width
from tieline.regression.mixtures.solvers.rows import P, T, X


class Calculation(abc.ABC):
    """Points, and the places of the model's numbers to differentiate by.

    A run depends on no earlier one: it starts from the measurements. It overwrites the table's
    calculated section and `changes`, as `solvers.rows` lays them out.

    Attributes:
        title: What is calculated, for the reason of a failure.
        absent: Why a point may have no solution.
    """

    title: ClassVar[str]
    absent: ClassVar[str]

    def __init__(self, table: PointTable, places: Sequence[int] = ()) -> None:
        self.table = table.copy()
        self.changes = np.zeros((len(table), len(places), section_width(table.n)))
        self._arguments: tuple[Array, Array, Array] = (
            self.table.numbers.ravel(),
            np.array(places, float),
            self.changes.ravel(),
        )

    @abc.abstractmethod
    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        """Calculate every point. `verify` asks which of the results a further phase undercuts."""

    @classmethod
    @abc.abstractmethod
    def predicted(cls, table: PointTable) -> Mask:
        """For each point, the calculated columns that come from the model, not the measurement."""

    def reason(self, point: int) -> str:
        """Why a point of the latest run has no solution."""
        outcome = self.table.outcomes[point]
        if outcome == outcomes.INVALID_MODEL:
            return f"no {self.title}: the model has no valid volume there"
        return (
            self.absent if outcome == outcomes.NO_SOLUTION else f"the {self.title} did not converge"
        )

    def must_be_stable(self) -> Mask:
        """The points that say that a phase is stable."""
        return np.ones(len(self.table), bool)

    def stable_phases(self, handle: Array, effort: int) -> Array:
        """Rows of T, P and x of a phase that nothing may undercut; NaN where a point has none."""
        self.run(handle, effort)
        calculated = self.table.calculated
        return np.column_stack([calculated[:, [T, P]], calculated[:, self.table.columns(X)]])


def predicting(table: PointTable, scalars: Sequence[int], vectors: Sequence[int]) -> Mask:
    """The mask of these columns, but for the compositions of pure points."""
    predicted = np.zeros((len(table), section_width(table.n)), bool)
    predicted[:, list(scalars)] = True
    for which in vectors:
        predicted[:, table.columns(which)] = ~table.pure[:, None]
    return predicted
