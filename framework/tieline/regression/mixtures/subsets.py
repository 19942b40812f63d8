"""The points of one kind and one mixture within a fit, with their own model and objective."""

import functools

import numpy as np

from tieline.common.errors import InputError
from tieline.core.model import Model, handle, structure
from tieline.datasets.grouping import Indices
from tieline.engine.memory import Array
from tieline.equilibrium.validity_checks import ranges_of
from tieline.kernels.helmholtz_kernels import HEADER, TANGENT, THERMAL
from tieline.regression.mixtures.calculations import objective_by_kind
from tieline.regression.mixtures.calculations.calculation import Calculation
from tieline.regression.mixtures.calculations.point_table import table_of
from tieline.regression.mixtures.calculations.vapor_liquid import Nearest
from tieline.regression.mixtures.input_checks import Portion
from tieline.regression.mixtures.residuals import defined_residuals, failure_costs
from tieline.regression.mixtures.sub_models import entry_within, sub_model
from tieline.regression.mixtures.variables import Variables

_ROUNDING = 1e-11  # the effect on a residual of a large change in a variable
_WITH_VAPOR = ("vle", "vlle", "azeotrope")


class Subset:
    """A portion of the data, ready to be calculated at any values of the variables.

    Attributes:
        model: That of the portion's components alone, at the start.
        columns: The variables that this model has.
        asks_for: The name of the objective's calculation.
        calculation: That calculation.
        usual: The kind's usual one, from which its metrics come. It may be the same.
        defined: Which residuals each point has.
        doubts: Where the points lie outside the ranges of the model's correlations.
        handle: The model's, with the values of the latest `take`.
    """

    def __init__(
        self, portion: Portion, variables: Variables, objective: objective_by_kind.Objective | None
    ) -> None:
        self.kind, self.members, self.data, self.points = portion
        self.model = sub_model(variables.model, self.members)
        self.columns, places = _places(variables, self.model, self.members)
        self.doubts = _outside_ranges(self.model, portion)
        self.table = table = table_of(self.data)
        self.residuals, self.asks_for = objective_by_kind.residuals_of(
            objective, self.kind, table.n
        )
        wanted = objective_by_kind.CALCULATIONS[self.asks_for][1]
        self.defined = defined_residuals(self.residuals, table, wanted.predicted)
        is_usual = self.asks_for == objective_by_kind.usual_calculation(self.kind)
        self.usual = objective_by_kind.usual(
            self.kind, table, self.model, places if is_usual else ()
        )
        self.calculation: Calculation = self.usual
        if wanted is Nearest:
            self.calculation = Nearest(table, places, self.residuals, self.defined)
        elif not is_usual:
            self.calculation = wanted(table, places)
        self.handle = handle(self.model, (THERMAL, TANGENT)[: 1 + bool(places)]).copy()
        self._places, self._scales = HEADER + np.array(places, int), variables.scales[self.columns]

    @functools.cached_property
    def failure_costs(self) -> Array:
        """What each point costs at least if it fails."""
        return failure_costs(self.residuals, self.table, self.defined)

    def take(self, values: Array) -> None:
        """Put the values of all the fit's variables into the handle."""
        self.handle[self._places] = values[self.columns]

    def evaluate(self, values: Array, effort: int, verify: bool) -> tuple[Array, Array]:
        """The objective's residuals, and their derivatives by the variables in `columns`."""
        self.take(values)
        self.calculation.run(self.handle, effort, verify=verify)
        plain, slopes = self.residuals(self.calculation.table.numbers)
        jacobian = slopes @ self.calculation.changes.transpose(0, 2, 1)
        if self.asks_for == "property":  # a difference from the pure fluids leaves rounding behind
            jacobian[..., (abs(jacobian) * self._scales < _ROUNDING).all(axis=(0, 1))] = 0.0
        return plain, jacobian


def _outside_ranges(model: Model, portion: Portion) -> list[str]:
    """A sentence for each range that the points leave. Refuses those that are binding."""
    data, valid, doubts = portion.data, ranges_of(model), []
    if valid.ranges:
        for validity, _ in valid.breaches(data.T, np.ones(len(model.components))):
            if validity.binding and portion.kind != "solid_solubility":
                raise InputError(validity.reason)
            doubts += [validity.reason] if portion.kind in _WITH_VAPOR else []
    return doubts


def _places(
    variables: Variables, model: Model, members: tuple[int, ...]
) -> tuple[Indices, list[int]]:
    """Which variables a sub-model has, and where among its numbers."""
    if model is variables.model:
        return np.arange(len(variables.places)), list(variables.places)
    own = {entry: place for place, entry in enumerate(structure(model).numbering.entries)}
    found = {
        column: own[within]
        for column, entry in enumerate(variables.entries)
        if (within := entry_within(entry, members)) in own
    }
    return np.array(list(found), int), list(found.values())
