"""How a solver ends."""

SOLVED = 0
NO_SOLUTION = 1
NOT_CONVERGED = 2
INVALID_MODEL = 3
"""The model gives no positive covolume, or no volume, at the state asked for."""
BAD_INPUT = 4
"""Single points are checked in compiled code, for speed; Python then finds what is wrong."""
TOO_MANY_PHASES = 5
OUTSIDE_VALIDITY = 6
"""The state was found, at a temperature that a part of the model rules out."""
SPLITS = 7
"""The fluid that was asked for would be more than one phase."""
UNDEFINED = 8
"""The solver failed where the model's energy, or a derivative of it, is NaN."""
