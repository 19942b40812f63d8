"""The benchmark's errors, marks and grade: Jaubert et al., Ind. Eng. Chem. Res. 59 (2020) 14981."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from tieline.datasets.grouping import Indices
from tieline.engine.memory import Array

FULL_MARK = 20.0
NO_CODE = 0
CLASSES = ((1, 2, 3, 4), (5,), (6,), (7, 8, 9), (NO_CODE,))
"""The grade is the mean over these of the mean mark of their codes."""

_DILUTE, _DILUTE_LIMIT = 0.01, 45.0


class Criterion(NamedTuple):
    """One of the ten properties. Its mark is 20 less its weight times its mean error in percent."""

    name: str
    title: str
    form: Literal["pressure", "fraction", "heat"]
    weight: float
    cap: float = math.inf


CRITERIA = (
    Criterion("x", "liquid composition", "fraction", 0.5),
    Criterion("y", "composition of the vapour, or of the second liquid", "fraction", 0.5),
    Criterion("P3", "three-phase pressure", "pressure", 0.5),
    Criterion("z3", "three-phase compositions", "fraction", 0.5),
    Criterion("Pc", "critical pressure", "pressure", 0.75),
    Criterion("xc", "critical composition", "fraction", 0.5),
    Criterion("Paz", "azeotropic pressure", "pressure", 0.5),
    Criterion("xaz", "azeotropic composition", "fraction", 0.5),
    Criterion("h", "enthalpy of mixing", "heat", 0.25, 80.0),
    Criterion("cp", "heat capacity of mixing", "heat", 0.1, 200.0),
)
NAMES = tuple(criterion.name for criterion in CRITERIA)
WEIGHTS = np.array([criterion.weight for criterion in CRITERIA])
_FORMS = np.array([criterion.form for criterion in CRITERIA])
_CAPS = np.array([criterion.cap for criterion in CRITERIA])

JUDGED = {
    "vle": (("x", "x"), ("y", "y")),
    "lle": (("x", "x"), ("y", "x_second")),
    "vlle": (("P3", "P"), ("z3", "x"), ("z3", "x_second"), ("z3", "y")),
    "critical": (("Pc", "P"), ("xc", "x")),
    "azeotrope": (("Paz", "P"), ("xaz", "x")),
    "excess_enthalpy": (("h", "value"),),
    "excess_heat_capacity": (("cp", "value"),),
}
"""For each kind of measurement, its criteria with the quantities that they compare."""


class Yardstick:
    """The errors of calculated values, for some measured ones and their criteria.

    Attributes:
        limits: The error at which each value is capped, or beyond which it is left out.
    """

    def __init__(self, criteria: Indices, measured: Array) -> None:
        self.measured = measured
        self.is_fraction, self.is_heat = (_FORMS[criteria] == f for f in ("fraction", "heat"))
        is_of_tie_line = criteria <= NAMES.index("y")
        self._dilute = is_of_tie_line & ((measured < _DILUTE) | (measured > 1 - _DILUTE))
        self.limits = np.where(self._dilute, _DILUTE_LIMIT, _CAPS[criteria])
        with np.errstate(divide="ignore"):
            self._factors = np.where(
                self.is_fraction,
                50 / (measured * (1 - measured)),
                np.where(self.is_heat, 50, 100) / abs(measured),
            )

    def signed(self, calculated: Array) -> tuple[Array, Array]:
        """The errors in percent before any limit, and their slopes by the calculated values."""
        with np.errstate(all="ignore"):
            miss, of_heat = calculated - self.measured, 50 / abs(calculated)
            errors = miss * (self._factors + np.where(self.is_heat, of_heat, 0.0))
            slopes = self._factors + np.where(self.is_heat, of_heat * self.measured / calculated, 0)
        return np.where(miss == 0, 0.0, errors), slopes

    def errors(self, calculated: Array) -> Array:
        """The errors that count: NaN where nothing was calculated, or a value is left out."""
        errors = abs(self.signed(calculated)[0])
        left_out = self._dilute & (errors > self.limits)
        return np.where(left_out, math.nan, np.minimum(errors, self.limits))


def mark_of(criterion: str, error: float) -> float:
    """From a mean error in percent. NaN stays NaN."""
    return float(np.maximum(FULL_MARK - WEIGHTS[NAMES.index(criterion)] * error, 0.0))


def mean_of(values: Iterable[float]) -> float:
    """Of those that are not NaN; NaN if none is."""
    known = [value for value in values if not math.isnan(value)]
    return math.fsum(known) / len(known) if known else math.nan


def grade_of(marks: Mapping[int, float]) -> float:
    """From the marks of the codes that have one."""
    return mean_of(mean_of(marks.get(code, math.nan) for code in codes) for codes in CLASSES)
