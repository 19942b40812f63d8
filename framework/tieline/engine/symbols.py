"""Symbolic scalars and arrays, on which ordinary NumPy records an expression graph."""

import functools
import numbers
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np

from tieline.engine.graph import Expressions, Operation
from tieline.engine.numpy_rules import (
    PLAIN_LINALG,
    REFUSED,
    RULES,
    USE_WHERE,
    WRITTEN_OUT,
    Untraceable,
)


class _NumPyProtocols:
    __slots__ = ()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, *inputs, **options)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        return apply_function(function, args, options)


def _operator(ufunc: np.ufunc, *, reflected: bool = False) -> Callable[["Node", Any], Any]:
    def method(self: "Node", other: Any) -> Any:
        if isinstance(other, list | tuple):
            other = np.asarray(other)
        if not isinstance(other, Node | numbers.Real | np.bool_):
            if not isinstance(other, np.ndarray):
                return NotImplemented
            return ufunc(other, self) if reflected else ufunc(self, other)
        graph = self.graph
        a, b = (graph.lift(other), self) if reflected else (self, graph.lift(other))  # type: ignore[arg-type]
        return RULES[ufunc](graph, a, b)

    return method


class Node(_NumPyProtocols, Operation):
    """A symbolic scalar: one operation of a `Graph`."""

    __slots__ = ()
    graph: "Graph"
    shape, ndim, size = (), 0, 1

    def __repr__(self) -> str:
        return f"<traced {self.op}>"

    def __hash__(self) -> int:
        return self.index

    def __neg__(self) -> "Node":
        return self.graph.neg(self)

    def __pos__(self) -> "Node":
        return self

    def __abs__(self) -> "Node":
        return self.graph.apply("abs", self)

    def __invert__(self) -> "Node":
        return self.graph.apply("equal", self, self.graph.zero)

    def __bool__(self) -> bool:
        if self.op == "constant":
            return bool(self.value)
        raise Untraceable(
            "Python cannot branch on a traced value (`if`, `while`, `and`, `or`, `min`, `max`, or "
            "a mask as an index). Write tl.where(condition, a, b), np.minimum or np.maximum."
        )

    def __float__(self) -> float:
        if self.op == "constant":
            return float(self.value)
        raise Untraceable(
            "A traced value cannot become a Python float. Write np.log, np.exp and np.sqrt in "
            "place of math.log, math.exp and math.sqrt, leave out float(), and make arrays to "
            "fill with np.zeros(shape, dtype=x.dtype)."
        )

    def _refuse_integer(self, *_: Any) -> NoReturn:
        raise Untraceable(
            "A traced value cannot be rounded or used as an integer. Declare a Parameter with "
            "`choices` for what sets the form of the equation, or write tl.where."
        )

    __int__ = __index__ = __round__ = __floor__ = __ceil__ = _refuse_integer
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refuse_integer

    @property
    def real(self) -> "Node":
        return self

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # NumPy computes exp of a plain object array by calling each element's method `exp`.
        function = getattr(np, name, None) if not name.startswith("_") else None
        if name in ("sum", "item", "copy", "squeeze"):  # as NumPy's own scalars have
            return lambda: self
        if not isinstance(function, np.ufunc):
            raise AttributeError(f"A traced scalar has no attribute {name!r}")
        return lambda *others: function(self, *others)

    __add__, __radd__ = _operator(np.add), _operator(np.add, reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __eq__, __ne__ = _operator(np.equal), _operator(np.not_equal)
    __and__ = __rand__ = _operator(np.logical_and)
    __or__ = __ror__ = _operator(np.logical_or)


class Graph(Expressions[Node]):
    """A graph of nodes on which NumPy computes."""

    node_type = Node


class TracedArray(_NumPyProtocols, np.ndarray):
    """An object array of nodes and numbers."""

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return np.dot(self, other)

    def clip(self, min: Any = None, max: Any = None) -> Any:  # type: ignore[override]
        return np.clip(self, min, max)

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        if np.dtype(dtype).kind == "f" and graph_of([self]):
            return self.copy()
        return plain(self).astype(dtype, *args, **options)


# On object arrays these call the operators of the elements, which record themselves.
_BY_OPERATORS = (np.add, np.subtract, np.multiply, np.matmul, np.vecdot)


def apply_ufunc(ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """A ufunc, or one of its methods, on any mix of nodes, numbers and arrays of them."""
    if method != "at" and "out" not in options and graph_of(inputs) is None:
        return as_objects(getattr(ufunc, method)(*as_floats(inputs), **options))
    if ufunc in _BY_OPERATORS:
        elementwise = ufunc
    elif ufunc in RULES:
        each = functools.partial(_apply_rule, ufunc)
        elementwise = np.frompyfunc(each, ufunc.nin, 1, identity=None)
    else:
        raise Untraceable(
            f"{ufunc.__name__} cannot be traced. Write it with arithmetic, powers, tl.where, and "
            "NumPy's exponential, logarithmic, circular and hyperbolic functions."
        )
    out = options.get("out")
    if out is not None and out[0].dtype != object:
        raise Untraceable(
            "A traced value cannot be added in place to an array of floats. Write "
            "`total = total + term`, or make the array with np.zeros(shape, dtype=x.dtype)."
        )
    if options.get("where", True) is not True and graph_of([options["where"]]):
        raise Untraceable("`where=` cannot take a traced mask. Write tl.where(condition, a, b).")
    options = {key: plain(value) for key, value in options.items() if key != "dtype"}
    return traced(getattr(elementwise, method)(*plain(inputs), **options))


def _apply_rule(ufunc: np.ufunc, *args: Any) -> Any:
    for arg in args:
        if isinstance(arg, Node):
            return RULES[ufunc](arg.graph, *map(arg.graph.lift, args))
    return ufunc(*args)


def _where(condition: Any, *branches: Any) -> Any:
    if not branches:
        raise Untraceable(f"A traced condition cannot give indices. {USE_WHERE}")
    return where(condition, *branches)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = where(condition, choice, default)
    return default


_WRITTEN_OUT: dict[Any, Any] = WRITTEN_OUT | {np.where: _where, np.select: _select}


def apply_function(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """A function of NumPy's on any mix of nodes, numbers and arrays of them."""
    linear_algebra = function.__module__ == "numpy.linalg"
    needs_numbers = linear_algebra or function in REFUSED or function in _WRITTEN_OUT
    if needs_numbers and graph_of([*args, *options.values()]) is None:
        options = {key: as_floats(value) for key, value in options.items()}
        return as_objects(function(*as_floats(args), **options))
    if function in _WRITTEN_OUT:
        return _WRITTEN_OUT[function](*args, **options)
    if function in REFUSED:
        raise Untraceable(f"np.{function.__name__} cannot be traced. {REFUSED[function]}")
    if linear_algebra and function.__name__ not in PLAIN_LINALG:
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


def where(condition: Any, a: Any, b: Any) -> Any:
    """`a` where the condition holds and `b` elsewhere: the `if` of traced code.

    Both are computed; a NaN in the one that is not chosen harms no value or derivative.
    """
    graph = graph_of([condition, a, b])
    if graph is None:
        return traced(np.where(*plain((condition, a, b)))[()])
    choose = np.frompyfunc(lambda *args: graph.where(*map(graph.lift, args)), 3, 1)
    return traced(choose(*plain((condition, a, b))))


def graph_of(values: Iterable[Any]) -> "Graph | None":
    """The graph of the first node among scalars, arrays and lists; None if all are numbers."""
    for value in values:
        if isinstance(value, Node):
            return value.graph
        if isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object):
            graph = graph_of(value.flat if isinstance(value, np.ndarray) else value)
            if graph is not None:
                return graph
    return None


def traced(value: Any) -> Any:
    """An object array as a `TracedArray`, or without axes as its element; all else as it is."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(TracedArray) if value.ndim else value.item()
    if type(value) in (list, tuple):
        return type(value)(traced(item) for item in value)
    return value


def as_objects(value: Any) -> Any:
    """An array of floats as one that symbols can be put into, and all else as it is."""
    floats = isinstance(value, np.ndarray) and value.ndim and value.dtype.kind == "f"
    return traced(value.astype(object) if floats else value)


def as_floats(value: Any) -> Any:
    """Arguments that hold no symbol, with their object arrays as arrays of numbers again."""
    if isinstance(value, TracedArray):
        return np.array(value.tolist())
    return type(value)(map(as_floats, value)) if type(value) in (list, tuple) else value


def plain(value: Any) -> Any:
    """Arguments on which NumPy computes by itself, with the operators of their elements."""
    if isinstance(value, TracedArray):
        return value.view(np.ndarray)
    if isinstance(value, Node):
        boxed = np.empty((), object)
        boxed[()] = value
        return boxed
    if type(value) is tuple:
        return tuple(plain(item) for item in value)
    if type(value) is list:
        return [item if isinstance(item, Node) else plain(item) for item in value]
    return value
