"""Evenly spread points, from which searches start."""

import functools

import numpy as np

from tieline.engine.memory import Array


@functools.lru_cache(64)
def even_points(count: int, size: int) -> Array:
    """Points in the unit cube from its centre on, of which any first few are evenly spread.

    This is the additive recurrence on the root of phi^(size + 1) = phi + 1.
    """
    phi = 2.0
    for _ in range(60):
        phi = (1 + phi) ** (1 / (size + 1))
    return np.asarray((0.5 + np.outer(np.arange(count), phi ** -np.arange(1.0, size + 1))) % 1)
