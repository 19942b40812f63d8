"""An objective function, traced: its residuals, their exact slopes, and where they are defined."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from tieline.common.errors import InputError
from tieline.core.objective import Measurement, ObjectiveFunction, Point
from tieline.engine.memory import Array
from tieline.engine.symbols import Node
from tieline.regression.mixtures.calculations.point_table import (
    Mask,
    PointTable,
    columns_of,
    section_width,
)
from tieline.regression.mixtures.calculations.traced_rows import TracedRows, symbols
from tieline.regression.mixtures.solvers.rows import (
    CALCULATED,
    MEASURED,
    SECTIONS,
    STATED,
    STATUS,
    VALUE,
    X_SECOND,
    K,
    P,
    T,
    X,
    Y,
)

_COMPOSITIONS = {X: "x", Y: "y", X_SECOND: "x_second"}
_SCARCEST = 1e-9
_MISSES = np.array([2.0, 0.5])


class Residuals(TracedRows):
    """Of a table's `numbers`: the residuals, and their slopes by the calculated columns."""

    def __init__(self, function: ObjectiveFunction, n: int) -> None:
        self.objective, self.label, width = function, function.label, section_width(n)
        super().__init__(
            f"residuals of {function.label!r}",
            functools.partial(_residuals, function, n),
            STATUS + SECTIONS * width,
            range(STATUS + CALCULATED * width, STATUS + (CALCULATED + 1) * width),
        )


def _residuals(function: ObjectiveFunction, n: int, row: list[Node]) -> Any:
    calculated, measured, stated = (
        row[STATUS + section * section_width(n) :] for section in (CALCULATED, MEASURED, STATED)
    )

    def numbers_of(section: list[Node]) -> dict[str, Any]:
        vectors = {name: symbols(section[columns_of(v, n)]) for v, name in _COMPOSITIONS.items()}
        return {"T": section[T], "P": section[P], "value": section[VALUE], **vectors}

    given = numbers_of(measured)
    for name, value in numbers_of(stated).items():
        given[f"u_{name}"] = value[0] if name in _COMPOSITIONS.values() else value
    return function.residuals(
        Measurement(**given, K=given["y"] / given["x"]),
        Point(**numbers_of(calculated), K=symbols(calculated[columns_of(K, n)])),
    )


def _missed_by(table: PointTable, factors: Array) -> Array:
    """For each factor, the table's numbers with P, K, the value and the odds missed by that."""
    n, feeds, factors = table.n, table.feeds[:, None, :], factors[:, None, None]
    start, stop = table.columns(X).start, table.columns(K).start
    x = table.measured[:, start:stop].reshape(len(table), -1, n)
    x = np.maximum(np.where(np.isnan(x), feeds, x), _SCARCEST * ~table.pure[:, None, None])
    x = x * factors[..., None] ** (np.arange(n) == 0)
    x /= x.sum(axis=-1, keepdims=True)
    numbers = np.repeat(table.numbers[None], len(factors), axis=0)
    found = numbers[..., STATUS + CALCULATED * section_width(n) :]
    found[..., :start] = factors * table.measured[:, :start]
    found[..., T], found[..., start:stop] = table.measured[:, T], x.reshape(*x.shape[:2], -1)
    x = np.maximum(x, _SCARCEST)
    found[..., table.columns(K)] = factors * x[:, :, Y] / x[:, :, X]
    return numbers.reshape(-1, numbers.shape[-1])


def _defined(residuals: Residuals, table: PointTable, predicted: Mask) -> Mask:
    """The residuals that are finite, and that depend on something that the model predicts."""
    values = residuals(_missed_by(table, _MISSES[:1]))[0]
    return np.asarray(np.isfinite(values) & (predicted @ residuals.depends.T))


def defined_residuals(
    residuals: Residuals, table: PointTable, predicted: Callable[[PointTable], Mask]
) -> Mask:
    """Which residuals each point has. Raises `InputError` if the data lacks what they need."""
    used = _defined(residuals, table, predicted(table))
    if not used.all():
        _check_uncertainties(residuals, table, predicted(table), used)
        _check_compositions(residuals, table, predicted, used)
    return used


def failure_costs(residuals: Residuals, table: PointTable, used: Mask) -> Array:
    """Each point's sum of squares when it is missed by a factor of two, or 1 if that is more."""
    high, low = residuals(_missed_by(table, _MISSES))[0].reshape(2, len(table), -1)
    squares = np.fmax(high**2, low**2)
    costs: Array = np.where(used & np.isfinite(squares), squares, 0.0).sum(axis=1)
    return np.maximum(costs, 1.0)


def _check_uncertainties(
    residuals: Residuals, table: PointTable, predicted: Mask, used: Mask
) -> None:
    columns = {"u_T": T, "u_P": P, "u_value": VALUE}
    for which, name in _COMPOSITIONS.items():
        columns[f"u_{name}{'1' * (table.n == 2 and which != X_SECOND)}"] = table.columns(
            which
        ).start

    def defined_without(lacking: int | None) -> Mask:
        filled, others = table.copy(), [column for column in columns.values() if column != lacking]
        filled.stated[:, others] = np.nan_to_num(table.stated[:, others], nan=0.4)
        return _defined(residuals, filled, predicted)

    complete = defined_without(None)
    if (complete != used).any():
        lacking = [name for name, c in columns.items() if (defined_without(c) != complete).any()]
        raise InputError(
            f"The objective {residuals.label!r} needs the standard uncertainties "
            f"{', '.join(lacking)} at every point. Give them in the file, as "
            f"data.replace({lacking[0]}=...), or with --uncertainty; 0 means exact."
        )


def _check_compositions(
    residuals: Residuals, table: PointTable, predicted: Callable[[PointTable], Mask], used: Mask
) -> None:
    title, never = f"The objective {residuals.label!r}", ~used.any(axis=0)
    if never.any() and residuals.objective.needs_every_residual:
        for which, phase in ((Y, "vapour"), (X, "liquid"), (X_SECOND, "second liquid's")):
            filled = table.copy()
            filled.measured[table.lacks(which), table.columns(which)] = 1 / table.n
            if table.n > 1 and _defined(residuals, filled, predicted(filled))[:, never].any():
                name = _COMPOSITIONS[which] + "1" * (table.n == 2 and which != X_SECOND)
                raise InputError(
                    f"{title} needs the {phase} composition {name}, and these "
                    "points lack it. Choose an objective that uses only what was measured."
                )
