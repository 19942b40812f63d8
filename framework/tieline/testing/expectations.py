"""How a law says that it is broken, or that a case does not put it to the test."""

import numpy as np
from numpy.typing import ArrayLike


class Broken(Exception):
    """The law does not hold at this case. The message gives the numbers."""


class Untried(Exception):
    """This case cannot show whether the law holds. The message says why."""


class Inapplicable(Exception):
    """The law says nothing of this model, as one on Tc says nothing of a model without it."""


def expect_close(
    what: str, found: ArrayLike, expected: ArrayLike, tolerance: float, scale: float = 1.0
) -> None:
    """Equal within a tolerance, relative to the larger of `scale` and the expected values."""
    size = max(scale, float(np.max(np.abs(expected))))
    if not np.max(np.abs(np.subtract(found, expected))) <= tolerance * size:
        raise Broken(f"{what} is {shown(found)}, and should be {shown(expected)}.")


def shown(values: ArrayLike) -> str:
    """A number or a flat list, with enough digits to see a difference."""
    text = ", ".join(f"{value:.9g}" for value in np.ravel(values))
    return f"[{text}]" if np.ndim(values) else text
