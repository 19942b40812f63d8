"""The fractions of sites that are not bonded, on floats or within a trace."""

from typing import Any

import numpy as np

from tieline.engine.graph import Routine
from tieline.engine.inner import solve
from tieline.engine.symbols import graph_of, traced


def site_fractions(K: Any) -> Any:
    """The X that solves the mass-action equations X_k (1 + sum_l K_kl X_l) = 1, for K >= 0.

    In a traced model, X has exact first derivatives. Use it in an energy that is stationary
    in X, and the energy's derivatives are exact to third order. Within `derivative` or `solve`,
    which need more, they are exact to any order.
    """
    from tieline.kernels import mass_action  # it loads numba, which is slow

    size = len(K)
    graph = graph_of([K])
    if graph is None:
        return mass_action.solve(np.asarray(K, dtype=float))
    inputs = [graph.lift(entry) for entry in np.ravel(K)]
    routine = Routine("mass action", size + size**2, mass_action.address)
    held = graph.items(graph.block("call", routine, inputs), routine.size)
    X, response = _array(held[:size]), _array(held[size:]).reshape(size, size)
    if any(entry.is_inner for entry in inputs):
        return solve(lambda X: X * (1 + K @ X) - 1, X, (0, np.inf))
    newton_step = response @ (K @ X)
    return _array(
        [graph.follow(*pair) for pair in zip(X, map(graph.lift, newton_step), strict=True)]
    )


def _array(items: list[Any]) -> Any:
    return traced(np.array(items))
