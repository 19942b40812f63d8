"""An objective function, traced: its residuals, their exact slopes, and where they are defined."""

import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import InputError, PluginError
from tieline.core.objective import Measurement, ObjectiveFunction, Point, objective
from tieline.datasets.dataset import Dataset
from tieline.engine.derivatives import derivative
from tieline.engine.memory import Array
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, Node, traced
from tieline.engine.tracing import TraceError, trace
from tieline.regression.mixtures.solvers.rows import (
    CALCULATED,
    GIVEN,
    GIVEN_P,
    GIVEN_T,
    GIVEN_X,
    GIVEN_Y,
    MEASURED,
    WIDTH,
    K,
    P,
    T,
    X,
    Y,
)

Mask = NDArray[np.bool_]

_QUANTITIES = ("T", "P", "x1", "y1")
_LEAST_UNCERTAINTY = 1e-7
"""What a stated uncertainty of zero stands for, relative to T or P, and in a mole fraction."""


class Residuals:
    """Calling it on a table gives the residuals, and their slopes by the calculated columns."""

    def __init__(self, function: ObjectiveFunction) -> None:
        self.objective, self.label = function, function.label
        graph = Graph()
        row = [graph.input(column) for column in range(WIDTH)]
        residuals = _trace(function, row)
        by_column = [derivative(residuals, node) for node in row[:CALCULATED]]
        slopes = [slope for own in zip(*by_column, strict=True) for slope in own]
        self.size = len(residuals)
        self.depends = np.reshape([s is not graph.zero for s in slopes], (self.size, CALCULATED))
        outputs = [*residuals, *slopes]
        self._function = _compiled(_Outputs((graph.fingerprint(), *map(hash, outputs)), outputs))

    def __call__(self, table: Array) -> tuple[Array, Array]:
        out = self._function(table)
        return out[:, : self.size], out[:, self.size :].reshape(-1, self.size, CALCULATED)


@attrs.frozen
class _Outputs:
    key: tuple[Any, ...]
    nodes: list[Node] = attrs.field(eq=False)


@functools.lru_cache(64)
def _compiled(outputs: _Outputs) -> RowFunction:
    return RowFunction(WIDTH, outputs.nodes)


def residuals_of(which: str | ObjectiveFunction) -> Residuals:
    """The traced objective. An instance may have changed, so it is traced anew."""
    return _named(which) if isinstance(which, str) else Residuals(objective(which))


@functools.lru_cache(64)
def _named(name: str) -> Residuals:
    return Residuals(objective(name))


def _trace(function: ObjectiveFunction, row: list[Node]) -> list[Node]:
    def pair(first: Node, second: Node) -> Any:
        return traced(np.array([first, second], dtype=object))

    def run() -> Any:
        T_exp, P_exp, x1, y1, *uncertainties = row[MEASURED:]
        x, y = pair(x1, 1 - x1), pair(y1, 1 - y1)
        vectors = [pair(row[first], row[first + 1]) for first in (X, Y, K)]
        measured = Measurement(T_exp, P_exp, x, y, y / x, *uncertainties)
        return function.residuals(measured, Point(row[T], row[P], *vectors))

    try:
        result = trace(run, passing=(InputError, PluginError))
    except TraceError as error:
        raise PluginError(f"Cannot trace {function.name!r}.\n{error}") from error.__cause__
    flat = _flattened(result)
    if not flat or not all(isinstance(item, Node | int | float) for item in flat):
        raise PluginError(f"residuals of {function.name!r} must return numbers, not {result!r}.")
    return [row[0].graph.lift(item) for item in flat]


def _flattened(result: Any) -> list[Any]:
    if isinstance(result, np.ndarray):
        return list(result.flat)
    if isinstance(result, list | tuple):
        return [item for part in result for item in _flattened(part)]
    return [result]


def measured_table(data: Dataset) -> Array:
    """A table whose rows hold the measurements, and nothing calculated yet."""
    table = np.full((len(data), WIDTH), np.nan)
    columns = data.T, data.P, data.x1, data.y1, data.u_T, data.u_P, data.u_x1, data.u_y1
    table.T[MEASURED:] = columns
    stated = table[:, MEASURED + GIVEN :]
    if (exact := stated == 0).any():
        sizes = np.column_stack([data.T, data.P, np.ones((len(data), 2))])
        stated[exact] = _LEAST_UNCERTAINTY * sizes[exact]
    return table


def feeds(table: Array) -> Array:
    """Each point's x1, or its y1 where the liquid was not measured."""
    x1 = table[:, MEASURED + GIVEN_X]
    return np.where(np.isnan(x1), table[:, MEASURED + GIVEN_Y], x1)


def is_pure(table: Array) -> Mask:
    """Which points are of one component alone."""
    z1 = feeds(table)
    return np.asarray((z1 == 0) | (z1 == 1))


def _missed_by(table: Array, factor: float) -> Array:
    """The table with calculated values that miss P, K and the odds of x and y by a factor."""
    probe, z1 = table.copy(), feeds(table)[:, None]
    measured = table[:, MEASURED + GIVEN_X : MEASURED + GIVEN_Y + 1]
    first = np.where(np.isnan(measured), z1, measured)
    first = np.where(is_pure(table)[:, None], z1, np.minimum(np.maximum(first, 1e-9), 1 - 1e-9))
    moved = factor * first / (1 + (factor - 1) * first)
    probe[:, T], probe[:, P] = table[:, MEASURED + GIVEN_T], factor * table[:, MEASURED + GIVEN_P]
    probe[:, X:K:2], probe[:, X + 1 : K : 2] = moved, 1 - moved
    both = np.maximum(probe[:, X:K], 1e-9)
    probe[:, K:CALCULATED] = factor * both[:, 2:] / both[:, :2]
    return probe


def _defined(residuals: Residuals, table: Array, values: Array) -> Mask:
    """The residuals that are finite, and that depend on something that the model predicts."""
    calculation, pure = residuals.objective.calculation, is_pure(table)
    no_x, no_y = (np.isnan(table[:, MEASURED + column]) for column in (GIVEN_X, GIVEN_Y))
    predicted = np.zeros((len(table), CALCULATED), bool)
    if calculation == "fugacity":
        predicted[~(no_x | no_y), K:] = True
    elif calculation == "tie line":
        predicted[~pure, X:] = True
    else:
        predicted[:] = True
        predicted[pure, X:K] = False
        if calculation == "saturation":
            predicted[:, T] = predicted[~no_x, X:Y] = predicted[no_x, Y:K] = False
    return np.asarray(np.isfinite(values) & (predicted @ residuals.depends.T))


def defined_residuals(residuals: Residuals, table: Array) -> Mask:
    """Which residuals each point has. Raises `InputError` if the data lacks what they need."""
    used = _defined(residuals, table, residuals(_missed_by(table, 2.0))[0])
    if not used.all():
        _check_needs(residuals, table, used)
    return used


def failure_costs(residuals: Residuals, table: Array, used: Mask) -> Array:
    """Each point's sum of squares when it is missed by a factor of two, or 1 if that is more."""
    high, low = (residuals(_missed_by(table, factor))[0] for factor in (2.0, 0.5))
    squares = np.fmax(high**2, low**2)
    costs: Array = np.where(used & np.isfinite(squares), squares, 0.0).sum(axis=1)
    return np.maximum(costs, 1.0)


def _check_needs(residuals: Residuals, table: Array, used: Mask) -> None:
    def defined_with(columns: list[int]) -> Mask:
        filled = table.copy()
        filled[:, columns] = np.where(np.isnan(table[:, columns]), 0.4, table[:, columns])
        return _defined(residuals, filled, residuals(_missed_by(filled, 2.0))[0])

    title = f"The objective {residuals.label!r}"
    stated = list(range(MEASURED + GIVEN, WIDTH))
    complete = defined_with(stated)
    if (complete != used).any():
        lacking = [
            f"u_{name}"
            for name, column in zip(_QUANTITIES, stated, strict=True)
            if (defined_with([other for other in stated if other != column]) != complete).any()
        ]
        raise InputError(
            f"{title} needs the standard uncertainties {', '.join(lacking)} at every point. Give "
            f"them in the file, as data.replace({lacking[0]}=...), or with --uncertainty; "
            "0 means exact."
        )
    never = ~used.any(axis=0)
    if never.all() or (never.any() and residuals.objective.needs_every_residual):
        for column, phase in ((GIVEN_Y, "vapour"), (GIVEN_X, "liquid")):
            if defined_with([MEASURED + column])[:, never].any():
                raise InputError(
                    f"{title} needs the {phase} composition {_QUANTITIES[column]}, and these "
                    "points lack it. Choose an objective that uses only what was measured."
                )
    if never.all():
        raise InputError(f"{title} is not defined at any of these points: they hold no mixture.")
