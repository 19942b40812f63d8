"""What NumPy's ufuncs and functions mean on symbols, and which of them cannot be traced."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tieline.engine.graph import Expressions

NO_SOLVERS = "Write the solution in closed form, or find it with tl.solve(residuals, guess)."
USE_WHERE = "Write it with tl.where(condition, a, b)."


class Untraceable(Exception):
    """The traced code needs the number behind a symbol. The message says what to write instead."""


def _unary(op: str) -> Callable[[Expressions[Any], Any], Any]:
    return lambda g, a: g.apply(op, a)


def _both(g: Expressions[Any], a: Any, b: Any) -> Any:
    return g.where(a, g.where(b, g.one, g.zero), g.zero)


def _either(g: Expressions[Any], a: Any, b: Any) -> Any:
    return g.where(a, g.one, g.where(b, g.one, g.zero))


def _arcsinh(a: Any) -> Any:
    """For a >= 0, without losing the digits of a small one."""
    return np.log1p(a + a * a / (1 + np.sqrt(1 + a * a)))


def _log_of_sum(larger: Any, smaller: Any) -> Any:
    return larger + np.log1p(np.exp(smaller - larger))


RULES: dict[np.ufunc, Callable[..., Any]] = {
    np.add: lambda g, a, b: g.add(a, b),
    np.subtract: lambda g, a, b: g.sub(a, b),
    np.multiply: lambda g, a, b: g.mul(a, b),
    np.divide: lambda g, a, b: g.div(a, b),
    np.power: lambda g, a, b: g.pow(a, b),
    np.float_power: lambda g, a, b: g.pow(a, b),
    np.negative: lambda g, a: -a,
    np.positive: lambda g, a: a,
    np.conjugate: lambda g, a: a,
    np.reciprocal: lambda g, a: g.inv(a),
    np.square: lambda g, a: a * a,
    np.hypot: lambda g, a, b: np.sqrt(a * a + b * b),
    np.log: lambda g, a: g.log(a),
    np.log2: lambda g, a: g.log(a) / math.log(2),
    np.log10: lambda g, a: g.log(a) / math.log(10),
    np.exp2: lambda g, a: np.exp(a * math.log(2)),
    np.tan: lambda g, a: np.sin(a) / np.cos(a),
    np.arctan: _unary("atan"),
    np.arctanh: lambda g, a: (np.log1p(a) - np.log1p(-a)) / 2,
    np.arcsin: lambda g, a: 2 * np.arctan(a / (1 + np.sqrt(1 - a * a))),
    np.arccos: lambda g, a: math.pi / 2 - np.arcsin(a),
    np.arcsinh: lambda g, a: g.where(a < 0, -_arcsinh(-a), _arcsinh(a)),
    np.arccosh: lambda g, a: np.log(a + np.sqrt(a * a - 1)),
    np.logaddexp: lambda g, a, b: g.where(a < b, _log_of_sum(b, a), _log_of_sum(a, b)),
    np.heaviside: lambda g, a, b: g.where(a == 0, b, a > 0),
    np.absolute: _unary("abs"),
    np.fabs: _unary("abs"),
    np.sign: lambda g, a: (a > 0) - (a < 0),
    np.minimum: lambda g, a, b: g.where(b < a, b, a),
    np.maximum: lambda g, a, b: g.where(a < b, b, a),
    np.less: lambda g, a, b: g.apply("less", a, b),
    np.less_equal: lambda g, a, b: g.apply("less_equal", a, b),
    np.greater: lambda g, a, b: g.apply("less", b, a),
    np.greater_equal: lambda g, a, b: g.apply("less_equal", b, a),
    np.equal: lambda g, a, b: g.apply("equal", a, b),
    np.not_equal: lambda g, a, b: ~g.apply("equal", a, b),
    np.isnan: lambda g, a: ~g.apply("equal", a, a),
    np.isfinite: lambda g, a: abs(a) < math.inf,
    np.logical_not: lambda g, a: ~a,
    np.invert: lambda g, a: ~a,
    np.logical_and: _both,
    np.bitwise_and: _both,
    np.logical_or: _either,
    np.bitwise_or: _either,
}
RULES |= {
    getattr(np, name): _unary(name)
    for name in ("sqrt", "cbrt", "exp", "expm1", "log1p", "sin", "cos", "tanh", "sinh", "cosh")
}


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        a = a if bound is None else limit(a, bound)
    return a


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


WRITTEN_OUT: dict[Any, Callable[..., Any]] = {
    np.clip: _clip,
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
REFUSED: dict[Any, str] = {
    np.nan_to_num: "Write tl.where(np.isnan(a), 0.0, a), or better the condition that gives NaN.",
    np.interp: USE_WHERE,
    np.piecewise: USE_WHERE,
    np.isclose: "Write abs(a - b) < tolerance, in tl.where.",
    np.allclose: "Write np.all(abs(a - b) < tolerance), in tl.where.",
    np.roots: NO_SOLVERS,
}
PLAIN_LINALG = ("multi_dot", "matrix_power", "outer", "trace", "diagonal")
