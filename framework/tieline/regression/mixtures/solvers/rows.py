"""The tables that the compiled calculations read and write, with one row for each point.

Beside its row, a point has a matrix of changes: a row for each variable, and in it the
derivatives of the first CHANGING columns. A variable is a place among the model's numbers, or
one of BY_LN_T and BY_FEED.
"""

# What is asked for. A mole fraction that was not measured is NaN.
GIVEN_T, GIVEN_P, GIVEN_X, GIVEN_Y, GIVEN = range(5)

# What is calculated. X, Y and K are two columns each.
T, P, X, Y, K = 0, 1, 2, 4, 6
CALCULATED = 8
GAP = 8
"""How far the point lies beyond the range in which it has a solution; zero inside it."""
CHANGING = 9
OUTCOME, SPLITS = 9, 10
MEASURED = 11
"""From here on, a row holds the measurement for the objective: GIVEN, then its uncertainties."""
WIDTH = MEASURED + 2 * GIVEN

BY_LN_T, BY_FEED = -1, -2
"""The feed changes by ln(z1/z2)."""

EXTENDED = -1
"""The outcome of a point that has no solution, and holds the nearest state that has one."""
SEARCHING = -1
"""The effort within a search: quick, and with EXTENDED in place of a failure where possible."""
