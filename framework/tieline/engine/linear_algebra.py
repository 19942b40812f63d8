"""Small dense linear algebra, without the cost of a call into LAPACK."""

import math

from tieline.engine.memory import Matrix, Vector
from tieline.engine.native import compiled


@compiled
def copy(source: Vector, target: Vector, size: int) -> None:
    for i in range(size):
        target[i] = source[i]


@compiled
def fill(target: Vector, value: float, size: int) -> None:
    for i in range(size):
        target[i] = value


@compiled
def dot(a: Vector, b: Vector, size: int) -> float:
    total = 0.0
    for i in range(size):
        total += a[i] * b[i]
    return total


@compiled
def normalise(amounts: Vector, size: int) -> float:
    """Scale amounts to fractions, and return their former sum."""
    total = 0.0
    for i in range(size):
        total += amounts[i]
    scale = 1.0 / total
    for i in range(size):
        amounts[i] *= scale
    return total


@compiled
def largest_size(values: Vector, size: int) -> float:
    """The largest absolute value; infinity if any is NaN."""
    largest = 0.0
    for i in range(size):
        if math.isnan(values[i]):
            return math.inf
        largest = max(largest, abs(values[i]))
    return largest


@compiled
def solve_general(a: Matrix, b: Vector, size: int) -> None:
    """Overwrite b with the solution of a x = b, and destroy a. Not finite if a is singular."""
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(a[i][k]) > abs(a[pivot][k]):
                pivot = i
        if pivot != k:
            b[k], b[pivot] = b[pivot], b[k]
            for j in range(k, size):
                a[k][j], a[pivot][j] = a[pivot][j], a[k][j]
        a[k][k] = 1.0 / a[k][k]
        for i in range(k + 1, size):
            factor = a[i][k] * a[k][k]
            b[i] -= factor * b[k]
            for j in range(k + 1, size):
                a[i][j] -= factor * a[k][j]
    for k in range(size - 1, -1, -1):
        total = b[k]
        for j in range(k + 1, size):
            total -= a[k][j] * b[j]
        b[k] = total * a[k][k]


@compiled
def solve_definite(a: Matrix, b: Vector, size: int) -> bool:
    """Solve a x = b in place from the lower triangle of a; False unless a is positive definite."""
    for i in range(size):
        row = a[i]
        for j in range(i):
            row[j] -= dot(row, a[j], j)
        diagonal = row[i]
        for j in range(i):
            scaled = row[j] * a[j][j]
            diagonal -= scaled * row[j]
            row[j] = scaled
        if not diagonal > 0.0:
            return False
        row[i] = 1.0 / diagonal
    for i in range(size):
        b[i] -= dot(a[i], b, i)
    for i in range(size - 1, -1, -1):
        total = b[i] * a[i][i]
        for j in range(i + 1, size):
            total -= a[j][i] * b[j]
        b[i] = total
    return True
