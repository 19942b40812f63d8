"""The calculations of two liquids, three phases, azeotropes, critical points and solids."""

from collections.abc import Sequence

import numpy as np

from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import BAD_INPUT
from tieline.equilibrium.solids.saturated_fluid import pure_solid
from tieline.regression.mixtures.calculations.calculation import Calculation, predicting
from tieline.regression.mixtures.calculations.point_table import Mask, PointTable
from tieline.regression.mixtures.solvers.azeotropes import azeotropes
from tieline.regression.mixtures.solvers.critical_points import critical_points
from tieline.regression.mixtures.solvers.lle_and_vlle import three_phases, two_liquids
from tieline.regression.mixtures.solvers.rows import VALUE, X_SECOND, P, T, X, Y
from tieline.regression.mixtures.solvers.solubilities import saturated_fluids


class TwoLiquids(Calculation):
    """The two liquids at the measured T and P, matched with the measured ones by composition."""

    title, absent = "liquid split", "the model has no two liquids at this T and P"

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        two_liquids(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [], [X, X_SECOND])


class ThreePhases(Calculation):
    """Two liquids and their vapour at the measured T."""

    title, absent = "three-phase equilibrium", "the model has no two liquids that boil at this T"

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        three_phases(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        predicted = predicting(table, [P], [X, X_SECOND, Y])
        predicted[table.lacks(X) & table.lacks(X_SECOND) & (table.n > 2)] = False
        return predicted

    def reason(self, point: int) -> str:
        if self.table.outcomes[point] == BAD_INPUT:
            return (
                "no liquid was measured, and only that tells a ternary's three-phase states apart"
            )
        return super().reason(point)


class Azeotropes(Calculation):
    """The azeotrope at the measured T."""

    title, absent = "azeotrope", "the model has no azeotrope at this T"

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        azeotropes(handle, *self._arguments, effort, verify)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [P], [X, Y]) & ~table.pure[:, None]


class CriticalPoints(Calculation):
    """The critical point of the measured composition; that of two liquids, at the measured P."""

    title, absent = "critical point", "the model has no critical point near this one"

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        critical_points(handle, *self._arguments, effort, verify, False)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [T, P], [X])


class CriticalPointsAtT(Calculation):
    """A binary's critical point at the measured T. A pure point gets its own critical point."""

    title, absent = "critical point", "the model has no critical point near this one, at its T"

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        critical_points(handle, *self._arguments, effort, verify, True)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [P], [X])


class Solubility(Calculation):
    """The fluid that a pure solid saturates. Its value is the solute's mole fraction."""

    title, absent = "solubility", "the model's solid melts there, or its saturated fluid splits"

    def __init__(self, table: PointTable, places: Sequence[int], model: Model) -> None:
        super().__init__(table, places)
        for solute in np.unique(table.solute).astype(int).tolist():
            own = table.solute == solute
            conditions = table.measured[own, T], table.measured[own, P]
            self.table.asked[own, VALUE] = pure_solid(model, solute).ln_ratio(*conditions)

    def run(self, handle: Array, effort: int, *, verify: bool = False) -> None:
        saturated_fluids(handle, *self._arguments)

    @classmethod
    def predicted(cls, table: PointTable) -> Mask:
        return predicting(table, [VALUE], [X]) & ~table.pure[:, None]

    def must_be_stable(self) -> Mask:
        return np.zeros(len(self.table), bool)  # only a stable fluid is ever calculated
