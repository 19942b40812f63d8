"""One row of a study: a model fitted to a dataset under an objective, or why it could not be."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import NoSolution
from tieline.common.json_values import json_values
from tieline.core.interfaces import Part
from tieline.core.model import Model, model_from_record
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Floats
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fit_result import describe_series
from tieline.regression.mixtures.metrics import (
    METRICS,
    Calculated,
    Predicted,
    Results,
    deviations_of,
    pooled_metrics,
)
from tieline.studies.results.collection import FitData, kind_of, sets_of


@attrs.frozen
class Slot:
    """A row's place in a study, and the key of its result."""

    data: FitData
    label: str
    objective: str
    key: str


def _upgraded(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """A record of store format 1 is of one `Dataset`. Since format 2, each set has an item."""
    if not isinstance(record.get("calculated"), Mapping):
        return record
    return {
        **{key: value for key, value in record.items() if key != "curves"},
        "calculated": [record["calculated"]],
        "held_out": record.get("held_out") and [record["held_out"]],
        "sketches": [record.get("curves", [])],
    }


@attrs.frozen(slots=False, repr=False, hash=False)
class StudyFit:
    """One fit of a study. Without a result, `error` says why and every point counts as failed.

    Attributes:
        data: The points that were fitted: a `Dataset`, `Measurements`, or for several kinds or
            mixtures a collection that has them as its `sets`.
        label: The model's name in the study.
        objective: The objective's name.
    """

    data: FitData
    label: str
    objective: str
    _record: Mapping[str, Any] = attrs.field(converter=_upgraded)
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
        stored = dict.fromkeys(METRICS) | self._record.get("metrics", {})
        return {name: _number(value) for name, value in stored.items()}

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
    def restraints(self) -> dict[str, str]:
        """As `FitResult.restraints`: what holds the values away from the least sum of squares."""
        return dict(self._record.get("restraints", {}))

    @property
    def notes(self) -> tuple[str, ...]:
        """Which of the model's constants are estimates."""
        return tuple(self._record.get("notes", ()))

    @property
    def held_out(self) -> dict[str, float]:
        """The metrics of cross-validation's predictions, over those that solve; else empty."""
        if not self._record.get("held_out"):
            return {}
        return pooled_metrics(deviations_in(self, "held_out"))

    def to_dict(self) -> dict[str, Any]:
        """The row as strict JSON values in SI units, with None for NaN."""
        estimates = self._record.get("parameters", {})
        return {
            **describe_series(sets_of(self.data)),
            "components": [component.name for component in self.data.components],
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
            "metrics": json_values(self.metrics),
            "kinds": json_values(self._kinds()),
            "held_out": json_values(self.held_out),
            "missing_tie_lines": self._record.get("missing_tie_lines"),
            "failures": [{"point": i, "reason": reason} for i, reason in self.failures.items()],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "restraints": self.restraints,
            "error": self.error,
        }

    def _kinds(self) -> list[dict[str, Any]]:
        """As `SubsetResult.to_dict`, for each set."""
        rows, start, failures = [], 0, self.failures
        for points, deviations in zip(sets_of(self.data), deviations_in(self), strict=True):
            own = range(start, start := start + len(points))
            rows.append(
                {
                    "kind": kind_of(points),
                    "components": [component.name for component in points.components],
                    "points": len(points),
                    "failed_points": len(own) if self.error else sum(i in failures for i in own),
                    "metrics": pooled_metrics([deviations]),
                }
            )
        return rows

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in self.parameters.items())
        outcome = self.error or values or "no parameters varied"
        subject = f"{self.data.system}, {self.data.label}, {self.label}, {self.objective}"
        return f"<StudyFit {subject}: {outcome}>"


def record_in(fit: StudyFit) -> Mapping[str, Any]:
    """The stored record of a fit, for the framework's own use."""
    return fit._record


def calculated_in(fit: StudyFit, which: str = "calculated") -> list[Results]:
    """For each set, the calculated or the `held_out` values; NaN where there are none."""
    sets = sets_of(fit.data)
    stored = fit._record.get(which) or [{}] * len(sets)
    return [results_from(points, own) for points, own in zip(sets, stored, strict=True)]


def results_from(points: Points, columns: Mapping[str, Any]) -> Results:
    """What a model gives for a set, from the columns that are known."""
    record = Calculated if isinstance(points, Dataset) else Predicted
    shaped_like = (
        (lambda _: points.T) if record is Calculated else (lambda name: getattr(points, name))
    )
    return record(
        *(
            np.array(columns[name], float) if name in columns else shaped_like(name) * np.nan
            for name in attrs.fields_dict(record)
        )
    )


def deviations_in(fit: StudyFit, which: str = "calculated") -> list[dict[str, Floats]]:
    """For each set, the deviation of each point by each metric."""
    return list(map(deviations_of, sets_of(fit.data), calculated_in(fit, which)))


def _number(value: float | None) -> float:
    return math.nan if value is None else value
