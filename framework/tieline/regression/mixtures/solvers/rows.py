"""The table that every compiled calculation reads and writes, with one row for each point.

A row is its status, then four sections of the same columns:

| Section | Holds |
|---|---|
| CALCULATED | What the model gives; NaN where it gives nothing |
| ASKED | What to calculate at: the measurement, unless a calculation adjusts that |
| MEASURED | NaN where not measured |
| STATED | The standard uncertainties |

Beside its row, a point has a matrix of changes: for each variable, the derivatives of CALCULATED.
A variable is a place among the model's numbers, or one of BY_LN_T and BY_FEED.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import fill
from tieline.engine.memory import Array, Matrix, Vector, after, data, rows
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import SOLVED

OUTCOME, UNDERCUT, SOLUTE, STATUS = range(4)
"""UNDERCUT says that a further phase is more stable than the calculated ones, if that is tested."""

CALCULATED, ASKED, MEASURED, STATED, SECTIONS = range(5)

T, P, VALUE, GAP, VECTORS = range(5)
"""GAP is how far a point lies beyond the range in which it has a solution; zero inside it."""

X, Y, X_SECOND, K, VECTOR_COUNT = range(5)
"""The vectors of n numbers that follow."""

BY_LN_T, BY_FEED = -1, -2
"""The feed changes by ln(z1/z2)."""

EXTENDED = -1
"""The outcome of a point that has no solution, and holds the nearest state that has one."""
SEARCHING = -1
"""The effort within a search: quick, and with EXTENDED in place of a failure where possible."""


class Row(NamedTuple):
    """One point. `changes` has a row for each of the `size` variables at `places`."""

    n: int
    status: Vector
    calculated: Vector
    asked: Vector
    changes: Matrix
    places: Vector
    size: int


@compiled
def section_size(n: int) -> int:
    return VECTORS + VECTOR_COUNT * n


@compiled
def count_rows(table: Array, n: int) -> int:
    return len(table) // (STATUS + SECTIONS * section_size(n))


@compiled
def vector_of(section: Vector, which: int, n: int) -> Vector:
    return after(section, VECTORS + which * n)


@compiled
def is_measured(row: Row, which: int) -> bool:
    return not math.isnan(vector_of(row.asked, which, row.n)[0])


@compiled
def open_row(table: Array, places: Array, changes: Array, n: int, index: int) -> Row:
    """A row in which nothing is calculated yet, and nothing changes."""
    width, size = section_size(n), len(places)
    status = rows(data(table), STATUS + SECTIONS * width)[index]
    sections = rows(after(status, STATUS), width)
    own = rows(rows(data(changes), size * width)[index], width)
    fill(sections[CALCULATED], math.nan, width)
    fill(own[0], 0.0, size * width)
    status[UNDERCUT] = sections[CALCULATED][GAP] = 0.0
    return Row(n, status, sections[CALCULATED], sections[ASKED], own, data(places), size)


@compiled
def close_row(row: Row, outcome: int) -> None:
    """Record how a point ended. A failure leaves no numbers behind."""
    row.status[OUTCOME] = outcome
    if outcome not in (SOLVED, EXTENDED):
        fill(row.calculated, math.nan, section_size(row.n))


@compiled
def read_feed(row: Row, first: int, second: int, z: Vector) -> bool:
    """The mean of those of two compositions that were measured; False if neither was."""
    count = 0
    fill(z, 0.0, row.n)
    for which in (first, second):
        if is_measured(row, which):
            count += 1
            for i in range(row.n):
                z[i] += (vector_of(row.asked, which, row.n)[i] - z[i]) / count
    return count > 0


@compiled
def saturated_phase(row: Row) -> int:
    """X at a bubble point, and Y where only the vapour was measured."""
    return X if is_measured(row, X) else Y
