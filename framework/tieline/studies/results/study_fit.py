"""One row of a study: a model fitted to a dataset under an objective, or why it could not be."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import NoSolution
from tieline.core.interfaces import Part
from tieline.core.model import Model, model_from_record
from tieline.datasets.dataset import Dataset
from tieline.regression.mixtures.fit_result import describe_series
from tieline.regression.mixtures.metrics import METRICS, Calculated, metrics_of

CALCULATED = tuple(attrs.fields_dict(Calculated))


@attrs.frozen
class Slot:
    """A row's place in a study, and the key of its result."""

    data: Dataset
    label: str
    objective: str
    key: str


@attrs.frozen(slots=False, repr=False, hash=False)
class StudyFit:
    """One fit of a study. Without a result, `error` says why and every point counts as failed.

    Attributes:
        data: The points that were fitted.
        label: The model's name in the study.
        objective: The objective's name.
    """

    data: Dataset
    label: str
    objective: str
    _record: Mapping[str, Any]
    _parts: Sequence[Part] = attrs.field(default=(), eq=False)

    @property
    def error(self) -> str | None:
        """The reason that there is no result, or None."""
        return self._record.get("error")

    @functools.cached_property
    def model(self) -> Model:
        """The fitted model. Its parts must be installed, or have been given to `compare`."""
        if self.error:
            raise NoSolution(f"This fit has no model. {self.error}")
        return model_from_record(self._record["model"], self._parts)

    @property
    def parameters(self) -> dict[str, float]:
        """The values of the parameters that were varied."""
        return {name: row[0] for name, row in self._estimates().items()}

    @property
    def standard_errors(self) -> dict[str, float]:
        """Their standard errors, NaN where the data give none."""
        return {name: row[1] for name, row in self._estimates().items()}

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Their 95% confidence intervals."""
        return {name: (row[2], row[3]) for name, row in self._estimates().items()}

    def _estimates(self) -> dict[str, list[float]]:
        return {k: list(map(_number, row)) for k, row in self._record.get("parameters", {}).items()}

    @property
    def objective_value(self) -> float:
        """The objective at the result."""
        return _number(self._record.get("objective_value"))

    @property
    def aicc(self) -> float:
        """Akaike's corrected criterion, NaN where it is not valid. Compare under one objective."""
        return _number(self._record.get("aicc"))

    @property
    def metrics(self) -> dict[str, float]:
        """As `FitResult.metrics`: over the points that this fit solves."""
        return {name: _number(self._record.get("metrics", {}).get(name)) for name in METRICS}

    @property
    def failed_points(self) -> int:
        """How many points have no calculated value."""
        return len(self.data) if self.error else len(self._record["failures"])

    @property
    def failures(self) -> dict[int, str]:
        """The reason for each point that failed in a fit with a result, by the point's index."""
        return dict(self._record.get("failures", ()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a careful reader should know about the fit."""
        return tuple(self._record.get("warnings", ()))

    @property
    def notes(self) -> tuple[str, ...]:
        """Which of the model's constants are estimates."""
        return tuple(self._record.get("notes", ()))

    @property
    def held_out(self) -> dict[str, float]:
        """The metrics of cross-validation's predictions, over those that solve; else empty."""
        if not self._record.get("held_out"):
            return {}
        return metrics_of(self.data, calculated_in(self, "held_out"))

    def to_dict(self) -> dict[str, Any]:
        """The row as strict JSON values in SI units, with None for NaN."""
        estimates = self._record.get("parameters", {})
        return {
            **describe_series(self.data),
            "dataset": self.data.name,
            "model": self.label,
            "spec": self._record.get("spec"),
            "objective": self.objective,
            "failed_points": self.failed_points,
            "parameters": {name: row[0] for name, row in estimates.items()},
            "standard_errors": {name: row[1] for name, row in estimates.items()},
            "intervals": {name: list(row[2:]) for name, row in estimates.items()},
            "objective_value": self._record.get("objective_value"),
            "aicc": self._record.get("aicc"),
            "metrics": {name: self._record.get("metrics", {}).get(name) for name in METRICS},
            "held_out": {k: None if math.isnan(v) else v for k, v in self.held_out.items()},
            "missing_tie_lines": self._record.get("missing_tie_lines"),
            "failures": [{"point": i, "reason": reason} for i, reason in self.failures.items()],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "error": self.error,
        }

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in self.parameters.items())
        outcome = self.error or values or "no parameters varied"
        subject = f"{self.data.system}, {self.data.label}, {self.label}, {self.objective}"
        return f"<StudyFit {subject}: {outcome}>"


def record_in(fit: StudyFit) -> Mapping[str, Any]:
    """The stored record of a fit, for the framework's own use."""
    return fit._record


def calculated_in(fit: StudyFit, which: str = "calculated") -> Calculated:
    """The calculated or the `held_out` values of each point, NaN where there are none."""
    stored, none = fit._record.get(which) or {}, [None] * len(fit.data)
    return Calculated(*np.array([stored.get(name, none) for name in CALCULATED], float))


def _number(value: float | None) -> float:
    return math.nan if value is None else value
