"""Holds results against the ranges of temperature over which a model's parts are valid."""

import logging
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NoSolution
from tieline.core.interfaces import Companion, Part
from tieline.core.model import Model, remembered
from tieline.parameters.validity import Validity

_SLACK = 1e-9  # so that a result at the very end of a range is inside


class Ranges:
    """Some ranges, and the temperatures from `lowest` to `highest` that lie in all of them.

    Each is warned of once.
    """

    def __init__(self, ranges: Iterable[Validity]) -> None:
        self.ranges = sorted(ranges, key=lambda validity: not validity.binding)
        self.lowest = max((validity.lowest for validity in self.ranges), default=0.0)
        self.highest = min((validity.highest for validity in self.ranges), default=math.inf)
        self._warned: set[str] = set()

    def warn(self, reason: str) -> None:
        """Log a warning, unless it has been given."""
        if reason not in self._warned:
            self._warned.add(reason)
            logging.getLogger("tieline").warning("Warning: %s", reason)

    def breaches(self, T: ArrayLike, x: ArrayLike) -> Iterator[tuple[Validity, Any]]:
        """Each range that some points leave, the binding ones first, and which points do."""
        T, x = np.asarray(T), np.asarray(x)
        if T.size and self.lowest < T.min() and T.max() < self.highest:
            return
        for validity in self.ranges:
            beyond = (T < validity.lowest * (1 - _SLACK)) | (T > validity.highest * (1 + _SLACK))
            if (outside := beyond & (x[..., validity.component] > 0)).any():
                yield validity, outside

    def require(self, T: ArrayLike, x: ArrayLike, subject: str) -> None:
        """Raise if a point is outside a binding range, and warn of the others that are left."""
        for validity, outside in self.breaches(T, x):
            if _is_empty(validity):
                raise InputError(validity.reason)
            if validity.binding:
                first = np.broadcast_to(T, outside.shape)[outside].flat[0]
                found = "" if "T = " in subject else f" It would be at {first:.6g} K."
                raise NoSolution(f"There is no {subject}.{found} {validity.reason}")
            self.warn(validity.reason)

    def refused(self, T: ArrayLike, x: ArrayLike) -> Any:
        """Which points are outside a binding range. It warns of every range that is left."""
        refused = np.zeros(np.shape(T), bool)
        for validity, outside in self.breaches(T, x):
            if _is_empty(validity):
                raise InputError(validity.reason)
            if validity.binding or (outside & ~refused).any():
                self.warn(validity.reason)
            refused |= outside & validity.binding
        return refused

    def ceiling(self, x: ArrayLike) -> float:
        """The highest temperature that the binding ranges allow the components of x."""
        present = [v for v in self.ranges if v.binding and np.asarray(x)[v.component] > 0]
        return min((validity.highest for validity in present), default=math.inf)


def ranges_of(model: Model) -> Ranges:
    """Those of the equation of state and of the parts within it."""
    return remembered(model, _ranges_of)


def _ranges_of(model: Model) -> Ranges:
    names = [component.name for component in model.components]
    return Ranges(
        validity
        for part in model.parts
        if type(part).validity is not Part.validity and not isinstance(part, Companion)
        for validity in part.validity(model.values(298.15), names)
    )


def _is_empty(validity: Validity) -> bool:
    return validity.binding and validity.lowest >= validity.highest
