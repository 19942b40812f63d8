"""One fit of a study, and the plain JSON record of its result."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from tieline.common.errors import TielineError
from tieline.core.model import Model, model_record
from tieline.core.objective import ObjectiveFunction
from tieline.datasets.dataset import Dataset
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.fitting import fit
from tieline.studies.results.sketches import curves_of
from tieline.studies.results.study_fit import CALCULATED
from tieline.studies.running.akaike import aicc
from tieline.studies.running.cross_validation import folds, held_out

Record: TypeAlias = dict[str, Any]


@attrs.frozen(eq=False)
class Job:
    """A fit to make. `options` are the keyword arguments of `fit`."""

    key: str
    data: Dataset
    model: Model
    objective: ObjectiveFunction
    options: Mapping[str, Any]
    cross_validate: str | None
    versions: Mapping[str, str]

    @property
    def kind(self) -> tuple[Any, ...]:
        """Jobs of one kind need the same solvers."""
        unmeasured = bool(np.isnan(self.data.x1).any())
        return self.model.spec, self.objective.name, self.data.kind, unmeasured


def run_job(job: Job) -> Record:
    """The record of a fit, or of the reason that there is none."""

    def fit_to(data: Dataset, **more: Any) -> FitResult:
        return fit(job.model, data, job.objective, **job.options, **more)

    try:
        result = fit_to(job.data)
        record = record_of(result) | {"versions": dict(job.versions)}
        if job.cross_validate:
            parts = folds(job.data, job.cross_validate)
            calculated = held_out(job.data, parts, lambda data: fit_to(data, diagnose=False))
            record["held_out"] = calculated and _listed(calculated)
        return record
    except Exception as error:  # whatever a plugin raises, the study goes on
        return failure(error)


def failure(error: Exception) -> Record:
    """The record of a job that raised an error. A resumed study tries an unforeseen one again."""
    if isinstance(error, TielineError):
        return {"error": str(error)}
    return {"error": f"{type(error).__name__}: {error}", "retry": True}


def lost(job: Job) -> Record:
    """The record of a job that took its worker down. A resumed study tries it again."""
    reason = f"The process that ran this fit of {job.model.spec} died, and so did the next."
    return {"error": reason, "retry": True}


def record_of(result: FitResult) -> Record:
    """All that tables and reports need of a fit, so that they need no plugin."""
    if not result.residual_count and result.failed_points == len(result.data):
        return {"error": f"Every point failed: {next(iter(result.failures.values()))}."}
    intervals = result.intervals()
    return {
        "model": model_record(result.model),
        "spec": result.model.spec,
        "units": {p.name: p.unit for part in result.model.parts for p in part.parameters if p.unit},
        "citations": {part.name: part.citation for part in result.model.parts if part.citation},
        "parameters": {
            name: plain_numbers([value, result.standard_errors[name], *intervals[name]])
            for name, value in result.parameters.items()
        },
        "correlations": [plain_numbers(row) for row in result.correlations],
        "objective_value": plain_numbers(result.objective_value),
        "aicc": plain_numbers(aicc(result)),
        "metrics": {name: plain_numbers(value) for name, value in result.metrics.items()},
        "missing_tie_lines": result.missing_tie_lines,
        "failures": [[int(point), str(reason)] for point, reason in result.failures.items()],
        "warnings": list(result.warnings),
        "notes": list(result.notes),
        "calculated": _listed({name: getattr(result.calculated, name) for name in CALCULATED}),
        "curves": curves_of(result.model, result.data),
    }


def _listed(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {name: plain_numbers(values) for name, values in columns.items()}


def plain_numbers(values: Any) -> Any:
    """Numbers for strict JSON, with None for NaN."""
    if np.ndim(values):
        return [v if math.isfinite(v) else None for v in np.asarray(values, float).tolist()]
    return float(values) if math.isfinite(values) else None
