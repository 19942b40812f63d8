"""NumPy's functions other than ufuncs, on symbols. Most work as they are; the rest are here."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tieline.engine.symbols import (
    Untraceable,
    as_floats,
    as_objects,
    graph_of,
    plain,
    traced,
    where,
)

NO_SOLVERS = (
    "Write the solution in closed form, or as a fixed number of Newton steps in a `for` loop."
)
_BRANCH = "Write it with tl.where(condition, a, b)."


def _where(condition: Any, *branches: Any) -> Any:
    if not branches:
        raise Untraceable(f"A traced condition cannot give indices. {_BRANCH}")
    return where(condition, *branches)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        a = a if bound is None else limit(a, bound)
    return a


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = where(condition, choice, default)
    return default


def _average(a: Any, axis: int | None = None, weights: Any = None) -> Any:
    if weights is None:
        return np.mean(a, axis)
    if np.shape(weights) != np.shape(a):
        return np.dot(np.moveaxis(a, axis or 0, -1), weights) / np.sum(weights)
    return np.sum(np.multiply(a, weights), axis) / np.sum(weights, axis)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord is not None:
        raise Untraceable("Only the default norm can be traced. Write it out with np.sum and abs.")
    return np.sqrt(np.sum(x * x, axis, keepdims=keepdims))


def _reduction(ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda a, axis=None, **options: ufunc.reduce(a, axis, **options)


_WRITTEN_OUT: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.select: _select,
    np.average: _average,
    np.linalg.norm: _norm,
    np.max: _reduction(np.maximum),
    np.amax: _reduction(np.maximum),
    np.min: _reduction(np.minimum),
    np.amin: _reduction(np.minimum),
    np.any: _reduction(np.logical_or),
    np.all: _reduction(np.logical_and),
}
# On object arrays these fail obscurely or, like nan_to_num, do nothing in silence.
_REFUSED: dict[Any, str] = {
    np.nan_to_num: "Write tl.where(np.isnan(a), 0.0, a), or better the condition that gives NaN.",
    np.interp: _BRANCH,
    np.piecewise: _BRANCH,
    np.isclose: "Write abs(a - b) < tolerance, in tl.where.",
    np.allclose: "Write np.all(abs(a - b) < tolerance), in tl.where.",
    np.roots: NO_SOLVERS,
}
_PLAIN_LINALG = ("multi_dot", "matrix_power", "outer", "trace", "diagonal")


def apply_function(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """A function of NumPy's on any mix of nodes, numbers and arrays of them."""
    linear_algebra = function.__module__ == "numpy.linalg"
    needs_numbers = linear_algebra or function in _REFUSED or function in _WRITTEN_OUT
    if needs_numbers and graph_of([*args, *options.values()]) is None:
        options = {key: as_floats(value) for key, value in options.items()}
        return as_objects(function(*as_floats(args), **options))
    if function in _WRITTEN_OUT:
        return _WRITTEN_OUT[function](*args, **options)
    if function in _REFUSED:
        raise Untraceable(f"np.{function.__name__} cannot be traced. {_REFUSED[function]}")
    if linear_algebra and function.__name__ not in _PLAIN_LINALG:
        raise Untraceable(
            f"np.linalg.{function.__name__} cannot be traced. Write it out with sums, "
            "products and np.sqrt."
        )
    if options.get("dtype") is not None and np.dtype(options["dtype"]).kind == "f":
        options = options | {"dtype": object}
    options = {key: plain(value) for key, value in options.items()}
    # Past the dispatch, which would come back here for a symbol within a list.
    implementation = getattr(function, "_implementation", function)
    return traced(implementation(*plain(args), **options))
