"""Checks the arguments of a point call, and runs a compiled solver over one point or many.

A solver takes a handle, a table of inputs, a table of outputs and options. Each output row starts
with the solver's outcome.
"""

import concurrent.futures
import math
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NoSolution, NotConverged, TielineError
from tieline.common.si_values import si_array
from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.engine.stack import this_thread, with_room
from tieline.equilibrium import outcomes
from tieline.equilibrium.phase.fluid import SUM_TOLERANCE
from tieline.equilibrium.phase.probes import is_undefined
from tieline.equilibrium.phase.undefined import ANY_TEMPERATURES, covolume_gap, why_nan
from tieline.equilibrium.validity_checks import ranges_of

BoundCall = Callable[[Model, tuple[Any, ...], Any], Array]

OUTCOME = 0
OK = "ok"
UNITS = {"T": "K", "P": "Pa", "v": "m3/mol", "h": "J/mol", "u": "J/mol", "s": "J/(mol K)"}
_POSITIVE = {"T": "temperature", "P": "pressure", "v": "molar volume"}
_FOUND_T = 1  # its column in the output of a call that is not given T

_CHUNK = 4096
_PLAIN_NUMBERS = frozenset([float, int, np.float64])
_SEQUENCES = (list, tuple)
_REASONS = {
    outcomes.SOLVED: OK,
    outcomes.NO_SOLUTION: "no solution",
    outcomes.NOT_CONVERGED: "not converged",
    outcomes.INVALID_MODEL: "no solution: the model has no valid volume here; check its parameters",
    outcomes.TOO_MANY_PHASES: "not converged: there are more than four phases",
    outcomes.OUTSIDE_VALIDITY: "no solution: the model does not hold at this temperature",
    outcomes.SPLITS: "no solution: the fluid would split",
    outcomes.UNDEFINED: "not converged: the model's energy or a derivative of it is NaN",
}
_STATUS = np.array([_REASONS.get(code, "") for code in range(max(_REASONS) + 1)], dtype=object)


def positive(name: str, value: ArrayLike) -> Array:
    """A temperature, a pressure or a volume, or an array of them."""
    array = as_numbers(name, value)
    wrong = ~((array > 0) & np.isfinite(array))
    if wrong.any():
        what = _POSITIVE[name[0]]
        raise InputError(
            f"The {what} {name}{_place(wrong)} must be positive and finite, in {UNITS[name[0]]}; "
            f"got {array[wrong].flat[0]:g}."
        )
    return array


def _condition(name: str, value: ArrayLike) -> Array:
    if name in _POSITIVE:
        return positive(name, value)
    array, is_share = as_numbers(name, value), name.endswith("fraction")
    wrong = ~((array >= 0) & (array <= 1) if is_share else np.isfinite(array))
    if wrong.any():
        rule = "between 0 and 1" if is_share else "finite"
        raise InputError(f"{name}{_place(wrong)} must be {rule}; got {array[wrong].flat[0]:g}.")
    return array


def positive_number(name: str, value: ArrayLike) -> float:
    """One temperature or pressure."""
    array = positive(name, value)
    if array.ndim:
        raise InputError(f"{name} must be one number here, not an array of shape {array.shape}.")
    return float(array)


def fractions(name: str, value: ArrayLike, n: int) -> Array:
    """Mole fractions along the last axis, as they were given."""
    array = as_numbers(name, value)
    if array.shape[-1:] != (n,):
        raise InputError(
            f"{name} needs one mole fraction for each of the model's {n} components along its "
            f"last axis, but has the shape {array.shape}."
        )
    wrong = ~((array >= 0) & np.isfinite(array)).all(axis=-1)
    if wrong.any():
        got = array[wrong][0].tolist()
        raise InputError(
            f"The mole fractions {name}{_place(wrong)} must be finite and not negative; got {got}."
        )
    wrong = abs(array.sum(axis=-1) - 1) > SUM_TOLERANCE
    if wrong.any():
        got = array[wrong][0]
        nearest = (
            f" Normalised, they are {np.round(got / got.sum(), 8).tolist()}." if got.any() else ""
        )
        raise InputError(
            f"The mole fractions {name}{_place(wrong)} must sum to one, "
            f"but sum to {got.sum():.9g}.{nearest}"
        )
    return array


def composition(name: str, value: ArrayLike, n: int) -> Array:
    """One set of mole fractions, with an exact sum."""
    array = fractions(name, value, n)
    if array.ndim != 1:
        raise InputError(
            f"{name} must be one composition here, not an array of shape {array.shape}."
        )
    return array / float(array.sum())


def as_numbers(name: str, value: ArrayLike) -> Array:
    """An argument as an array of floats, in the SI unit that its name implies."""
    return si_array(name, value, UNITS.get(name.partition("_")[0], ""))


def _place(wrong: Any) -> str:
    return str(np.argwhere(wrong)[0].tolist()) if np.ndim(wrong) else ""


class PointCall(NamedTuple):
    """A calculation at points. `names` are those of its conditions, then of its composition."""

    title: str
    names: tuple[str, ...]
    solver: Callable[..., None]
    absent: str = ""
    """Why the state may not exist, for the message of `NoSolution`."""

    def table(self, model: Model, arguments: tuple[Any, ...]) -> Array:
        """The checked inputs, with one row for each point."""
        *conditions, x = arguments
        columns = [
            _condition(*pair)[..., None] for pair in zip(self.names, conditions, strict=False)
        ]
        columns.append(fractions(self.names[-1], x, len(model.components)))
        try:
            shape = np.broadcast_shapes(*[column.shape[:-1] for column in columns])
        except ValueError:
            shapes = ", ".join(
                f"{n} {c.shape[:-1]}" for n, c in zip(self.names, columns, strict=True)
            )
            raise InputError(f"The arrays of points do not match: {shapes}.") from None
        return np.concatenate([np.broadcast_to(c, (*shape, c.shape[-1])) for c in columns], axis=-1)

    def run(
        self, model: Model, handle: Array, arguments: tuple[Any, ...], width: int, *options: Any
    ) -> Array:
        """The output rows. A single point that fails raises; in an array, its row is NaN."""
        return self.bind(model, handle, width, *options)(model, arguments[:-1], arguments[-1])

    def bind(self, model: Model, handle: Array, width: int, *options: Any) -> BoundCall:
        """`run` for one model to remember, as a function of it, the conditions and x.

        One point takes microseconds, so all that can be is looked up here, once.
        """
        n, valid = len(model.components), ranges_of(model)
        lowest, highest, is_given_T = valid.lowest, valid.highest, self.names[0] == "T"
        array, empty, ndarray, are_plain = np.array, np.empty, np.ndarray, _PLAIN_NUMBERS.issuperset

        def run(model: Model, conditions: tuple[Any, ...], x: Any) -> Array:
            if type(x) is ndarray and x.ndim == 1 and x.dtype.kind == "f":
                x = x.tolist()
            given = (*conditions, *x) if type(x) in _SEQUENCES and len(x) == n else (None,)
            if are_plain(map(type, given)):
                row = array(given, float)  # the solver checks the values
            elif (row := self.table(model, (*conditions, x))).ndim > 1:
                return self._run_table(model, handle, row, width, options)
            out = empty(width)
            (machine_code if this_thread.deputy is None else solver)(handle, row, out, 1, *options)
            if out.item(OUTCOME):
                raise self._failure(model, handle, self.table(model, (*conditions, x)), out)
            T = row.item(0) if is_given_T else out.item(_FOUND_T)
            if not lowest < T < highest:
                valid.require(T, row[len(conditions) :], self._subject(model, row.tolist()))
            return out

        # numba's own entry would check the types of the arguments, which are fixed here.
        solver: Any = self.solver
        machine_code = with_room(solver.result).entry_point
        return run

    def _failure(self, model: Model, handle: Array, row: Array, out: Array) -> TielineError:
        out[_FOUND_T], subject = math.nan, self._subject(model, row.tolist())
        ranges_of(model).require(*self._temperature_and_feed(row, out), subject)
        outcome = outcomes.UNDEFINED if self._is_undefined(handle, row) else int(out[OUTCOME])
        return self._error(model, outcome, row.tolist())

    def _run_table(
        self, model: Model, handle: Array, table: Array, width: int, options: tuple[Any, ...]
    ) -> Array:
        out, valid = self._run_many(handle, table, width, options), ranges_of(model)
        failed = out[..., OUTCOME] != outcomes.SOLVED
        if failed.any():
            failed[failed] = self._is_undefined(handle, table[failed])
            out[failed, OUTCOME] = outcomes.UNDEFINED
        if valid.ranges:
            refused = valid.refused(*self._temperature_and_feed(table, out))
            out[refused, OUTCOME], out[refused, 1:] = outcomes.OUTSIDE_VALIDITY, math.nan
        return out

    def _is_undefined(self, handle: Array, rows: Array) -> Any:
        """Whether the model is NaN at the rows, so that a solver's own reason would mislead."""
        temperatures = [rows[..., 0]] if self.names[0] == "T" else ANY_TEMPERATURES
        x = rows[..., len(self.names) - 1 :]
        return np.all([is_undefined(handle, T, x) for T in temperatures], axis=0)

    def _temperature_and_feed(self, table: Array, out: Array) -> tuple[Array, Array]:
        T = table[..., 0] if self.names[0] == "T" else out[..., _FOUND_T]
        return T, table[..., len(self.names) - 1 :]

    def _run_many(self, handle: Array, table: Array, width: int, options: tuple[Any, ...]) -> Array:
        rows = np.ascontiguousarray(table).reshape(-1, table.shape[-1])
        out = np.empty((len(rows), width))

        def run_chunk(start: int) -> None:  # in chunks also on one thread, so that Ctrl-C works
            given, results = rows[start : start + _CHUNK], out[start : start + _CHUNK]
            self.solver(handle, given.ravel(), results.ravel(), len(given), *options)

        starts = range(0, len(rows), _CHUNK)
        threads = min(thread_count(), len(starts)) if len(starts) > 1 else 1
        if threads > 1:
            with concurrent.futures.ThreadPoolExecutor(threads) as pool:
                list(pool.map(run_chunk, starts))
        else:
            for start in starts:
                run_chunk(start)
        out[out[:, OUTCOME] != outcomes.SOLVED, 1:] = math.nan
        return out.reshape(*table.shape[:-1], width)

    def _subject(self, model: Model, row: list[float]) -> str:
        given = [
            f"{name} = {value:.10g} {UNITS.get(name, '')}".strip()
            for name, value in zip(self.names[:-1], row, strict=False)
            if not name.startswith("_")
        ]
        if len(model.components) > 1:
            given.append(f"{self.names[-1]} = {row[len(self.names) - 1 :]}")
        mixture = " + ".join(c.name for c in model.components)
        return f"{self.title} of {mixture} ({model.spec}) at {', '.join(given)}"

    def _error(self, model: Model, outcome: int, row: list[float]) -> TielineError:
        subject, x = self._subject(model, row), row[len(self.names) - 1 :]
        if outcome == outcomes.UNDEFINED:
            T = row[0] if self.names[0] == "T" else ANY_TEMPERATURES[0]
            return NotConverged(f"The {subject} cannot be calculated. {why_nan(model, x, T)}")
        if outcome == outcomes.NO_SOLUTION:
            return NoSolution(f"There is no {subject}. {self.absent}".strip())
        if outcome == outcomes.SPLITS:
            return NoSolution(f"There is no {subject}: the fluid would split into several phases.")
        if outcome == outcomes.INVALID_MODEL:
            return NoSolution(
                f"There is no {subject}: the model has no positive covolume or no "
                "valid volume there. Check its parameters."
            )
        if outcome == outcomes.TOO_MANY_PHASES:
            return NotConverged(f"There are more than four phases in the {subject}.")
        cause = covolume_gap(model, row[0], x) if self.names[0] == "T" else ""
        return NotConverged(f"The {subject} did not converge.{cause}")


def thread_count() -> int:
    """`TIELINE_THREADS`, or the number of cores that this process may use."""
    setting = os.environ.get("TIELINE_THREADS")
    if not setting:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not (setting.isdecimal() and int(setting) > 0):
        raise InputError(f"TIELINE_THREADS must be a positive whole number, not {setting!r}.")
    return int(setting)


def verdicts(out: Array) -> tuple[Any, Any]:
    """The `ok` and `status` of output rows."""
    if out.ndim == 1:
        return True, OK
    codes = out[..., OUTCOME].astype(int)
    return codes == outcomes.SOLVED, _STATUS[codes]


def scalars(out: Array, count: int) -> Any:
    """The `count` columns after the outcome: floats for one point, and arrays for many."""
    return (
        out[1 : 1 + count].tolist()
        if out.ndim == 1
        else np.moveaxis(out[..., 1 : 1 + count], -1, 0)
    )
