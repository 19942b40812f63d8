"""Solves X_k (1 + sum_l K_kl X_l) = 1 in compiled code, for any number of sites."""

import math

import numpy as np

from tieline.engine.memory import Array, Matrix, Vector, after, data, matrix, rows, vector
from tieline.engine.native import callback_address, compiled, entry

_TOLERANCE = 1e-14
_MAX_ITERATIONS = 200


@compiled
def _linearise(K: Matrix, X: Vector, size: int, excess: Vector, inverse: Matrix) -> float:
    """The equations' excess over one, its largest size, and the inverse Jacobian in ln X."""
    worst = 0.0
    for k in range(size):
        bonded = 0.0
        for l in range(size):
            inverse[k][l] = X[k] * K[k][l] * X[l]
            bonded += inverse[k][l]
        inverse[k][k] += X[k] + bonded
        excess[k] = X[k] + bonded - 1.0
        if not abs(excess[k]) <= worst:
            worst = abs(excess[k])
    # Gauss-Jordan in place. The Jacobian is diagonally dominant, so it needs no pivoting, but
    # rounding can cancel a pivot when nearly all sites are bonded.
    for k in range(size):
        scale = 1.0 / max(inverse[k][k], 1e-15)
        inverse[k][k] = 1.0
        for l in range(size):
            inverse[k][l] *= scale
        for other in range(size):
            if other != k:
                factor = inverse[other][k]
                inverse[other][k] = 0.0
                for l in range(size):
                    inverse[other][l] -= factor * inverse[k][l]
    return worst


@compiled
def _solve(K: Matrix, size: int, X: Vector, response: Matrix) -> None:
    """X, and its response dX_k / d(sum_m K_lm X_m). NaN if it does not converge."""
    excess, step = vector(size), vector(size)
    for k in range(size):  # exact when all sites are alike
        total = 0.0
        for l in range(size):
            total += K[k][l]
        X[k] = 2.0 / (1.0 + math.sqrt(1.0 + 4.0 * total))
    worst = math.nan
    for _ in range(_MAX_ITERATIONS):
        worst = _linearise(K, X, size, excess, response)
        if not worst > _TOLERANCE:
            break
        largest = 1.0
        for k in range(size):
            step[k] = 0.0
            for l in range(size):
                step[k] -= response[k][l] * excess[l]
            largest = max(largest, abs(step[k]))
        # The equations are the gradient of a convex function of ln X, whose curvature changes
        # by a bounded factor over a bounded step.
        for k in range(size):
            X[k] *= math.exp(step[k] / largest)
    for k in range(size):
        if not worst <= 100 * _TOLERANCE:
            X[k] = math.nan
    for k in range(size):
        for l in range(size):
            response[k][l] *= -X[k] * X[l]


def _callback(K: Vector, count: int, out: Vector) -> None:
    size = int(math.sqrt(count) + 0.5)
    _solve(rows(K, size), size, out, rows(after(out, size), size))


@entry
def _solve_array(K: Array, size: int, X: Array) -> None:
    _solve(rows(data(K), size), size, data(X), matrix(size, size))


def address() -> int:
    """Where a kernel calls the solver: it takes K, and gives X and then its response."""
    return callback_address(_callback)


def solve(K: Array) -> Array:
    """X for a matrix of floats."""
    X = np.empty(len(K))
    _solve_array(np.ascontiguousarray(K).reshape(len(K) ** 2), len(K), X)
    return X
