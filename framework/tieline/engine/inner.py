"""What a model's equation may do within itself: take a derivative, and solve an equation."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import PluginError, TielineError
from tieline.engine.derivatives import Forward
from tieline.engine.inner_equation_nodes import root_of
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, Node, graph_of, traced
from tieline.engine.tracing import TraceError, trace

Floats = NDArray[np.float64]

_KERNEL = ctypes.CFUNCTYPE(None, *[ctypes.POINTER(ctypes.c_double)] * 2)
_DIFFERENCE_STEP = 1e-7


def derivative(function: Callable[[Any], Any], at: Any) -> Any:
    """The exact derivative of a function of one argument, within a part's method.

    Only the argument varies; whatever else the function reads is held. Either it or the result may
    be an array, and the derivative has the result's axes, then the argument's. Calls may be nested.
    """
    if graph := _graph_in_use(function, at):
        return _derivative(graph, function, at)
    graph = Graph()
    try:
        slopes = trace(lambda: _derivative(graph, function, at), passing=(TielineError,))
    except TraceError as error:
        raise PluginError(f"Cannot differentiate the function.\n{error}") from error.__cause__
    nodes = _nodes(graph, slopes)
    is_folded = all(node.op == "constant" for node in nodes)  # an inner root is not
    values = [node.value for node in nodes] if is_folded else RowFunction(1, nodes)([0.0])
    return np.reshape(values, np.shape(slopes))[()]


def solve(
    residuals: Callable[[Any], Any], guess: Any, bounds: tuple[Any, Any] = (-math.inf, math.inf)
) -> Any:
    """The root of an inner equation or system, with exact derivatives of any order.

    Args:
        residuals: Takes the unknowns, and returns as many values, which vanish at the root.
        guess: A number or an array, from which a damped Newton's method starts.
        bounds: The unknowns stay between these, as `(0, np.inf)` keeps them positive.

    Returns:
        The unknowns, shaped as the guess. They are NaN where the method finds no root.
    """
    shape = np.shape(guess)
    if not math.prod(shape):
        raise PluginError("tl.solve needs at least one unknown.")
    start = [np.broadcast_to(np.asarray(values), shape).ravel() for values in (*bounds, guess)]

    def checked(unknowns: Any) -> Any:
        found = residuals(unknowns)
        if np.size(found) != np.size(guess):
            raise PluginError(
                f"tl.solve needs one residual for each of its {np.size(guess)} unknowns, "
                f"not {np.size(found)}."
            )
        return found

    graph = graph_of(start) or _graph_in_use(checked, guess)
    if graph is None:
        return _solve_floats(checked, np.array(start, float), shape)
    with graph.variables(math.prod(shape)) as unknowns:
        found = _nodes(graph, checked(_array(unknowns, shape)))
    return _array(root_of(found, unknowns, _nodes(graph, np.array(start, object))), shape)


def _graph_in_use(function: Callable[[Any], Any], argument: Any) -> Graph | None:
    """The graph of the argument, or of anything else that the function reads; None on floats."""
    with np.errstate(all="ignore"):
        return graph_of([argument]) or graph_of([function(np.array(argument, float)[()])])


def _nodes(graph: Graph, values: Any) -> list[Node]:
    return [graph.lift(value) for value in np.asarray(values, object).flat]


def _array(nodes: Any, shape: tuple[int, ...]) -> Any:
    return traced(np.array(nodes, object).reshape(shape))


def _derivative(graph: Graph, function: Callable[[Any], Any], at: Any) -> Any:
    with graph.variables(np.size(at)) as variables:
        result = function(_array(variables, np.shape(at)))
    forward = Forward(_nodes(graph, result), variables[0].stage)
    columns = [forward.along({variable: graph.one}) for variable in variables]
    slopes = [slope for row in zip(*columns, strict=True) for slope in row]
    found = graph.copied(slopes, variables, _nodes(graph, at), variables[0].stage)
    return _array(found, np.shape(result) + np.shape(at))


def _solve_floats(residuals: Callable[[Any], Any], start: Floats, shape: tuple[int, ...]) -> Any:
    """The same Newton's method on the Python function, so that it can be debugged.

    The Jacobian is by differences, which slows the convergence but does not move the root.
    """
    from tieline.engine import newton  # it loads numba, which is slow

    (lower, upper, guess), size, failures = start, math.prod(shape), list[BaseException]()
    has_sign, usual = (lower == 0) | (upper == 0), np.where(guess, abs(guess), 1.0)

    def at(u: Floats) -> Floats:
        return np.array(residuals(u.reshape(shape)[()].copy()), float).ravel()

    def kernel(workspace: Any, out: Any) -> None:
        u, found = (
            np.ctypeslib.as_array(workspace, (size,)),
            np.ctypeslib.as_array(out, (1 + size, size)),
        )
        found[:] = math.nan
        try:
            if not failures:
                found[0] = at(u)
                sizes = np.where(has_sign & (u != 0), abs(u), abs(u) + usual)
                for j, step in enumerate(np.diag(_DIFFERENCE_STEP * sizes)):
                    found[1:, j] = (at(u + step) - found[0]) / step[j]
        except BaseException as error:  # it cannot pass through the compiled code
            failures.append(error)

    callback, root = _KERNEL(kernel), np.empty(size * (2 + size))
    address = ctypes.cast(callback, ctypes.c_void_p).value
    with np.errstate(all="ignore"):
        newton.find_root(np.array([address, size, *start.flat], float), root)
    if failures:
        raise failures[0]
    return root[:size].reshape(shape)[()]
