"""One fit of a study, and the plain JSON record of its result."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.json_values import json_values
from tieline.core.model import Model, model_record
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.fitting import fit
from tieline.studies.results.collection import FitData, data_of, kind_of, sets_of
from tieline.studies.results.sketches import sketches_of
from tieline.studies.running.akaike import aicc
from tieline.studies.running.cross_validation import folds, held_out
from tieline.studies.running.goals import Goal
from tieline.studies.running.keys import goal_digest, model_digest
from tieline.studies.running.tasks import Record, check_versions, other_code


@attrs.frozen(eq=False)
class Job:
    """A fit to make. `options` are the keyword arguments of `fit`."""

    key: str
    data: FitData
    model: Model
    goal: Goal
    options: Mapping[str, Any]
    cross_validate: str | None
    versions: Mapping[str, str]
    digests: tuple[str, str]
    """Of what the model and the goal compute, where the job was planned."""

    @property
    def kind(self) -> tuple[Any, ...]:
        """Jobs of one kind need the same solvers."""
        needs = (
            (kind_of(own), own.kind, len(own.components), bool(np.isnan(own.x).any()))
            for own in sets_of(self.data)
        )
        return self.model.spec, self.goal.label, *needs

    @property
    def title(self) -> str:
        return f"fit of {self.model.spec}"

    def run(self) -> Record:
        def fit_to(data: Sequence[Points], **more: Any) -> FitResult:
            return fit(self.model, data, self.goal.argument, **self.options, **more)

        result = fit_to(sets_of(self.data))
        record = record_of(result) | {"versions": dict(self.versions)}
        if self.cross_validate:
            parts = folds(self.data, self.cross_validate)
            calculated = held_out(self.data, parts, lambda data: fit_to(data, diagnose=False))
            record["held_out"] = json_values(calculated)
        return record

    def check_worker(self) -> None:
        check_versions([*self.model.parts, *self.goal.parts], self.versions)
        if (model_digest(self.model), goal_digest(self.goal, self.data)) != self.digests:
            raise other_code(f"{self.model.spec} or its objective")


def record_of(result: FitResult) -> Record:
    """All that tables and reports need of a fit, so that they need no plugin."""
    data = data_of(result)
    if not result.residual_count and result.failed_points == len(data):
        return {"error": f"Every point failed: {next(iter(result.failures.values()))}."}
    intervals = result.intervals()
    return {
        "model": model_record(result.model),
        "spec": result.model.spec,
        "units": {p.name: p.unit for part in result.model.parts for p in part.parameters if p.unit},
        "citations": {part.name: part.citation for part in result.model.parts if part.citation},
        "parameters": {
            name: json_values([value, result.standard_errors[name], *intervals[name]])
            for name, value in result.parameters.items()
        },
        "correlations": json_values(result.correlations),
        "objective_value": json_values(result.objective_value),
        "aicc": json_values(aicc(result)),
        "metrics": json_values(result.metrics),
        "missing_tie_lines": result.missing_tie_lines,
        "failures": _failures(result),
        "warnings": list(result.warnings),
        "notes": list(result.notes),
        "restraints": result.restraints,
        "calculated": [json_values(attrs.asdict(own.calculated)) for own in result.subsets],
        "sketches": [
            sketches_of(own.model, points)
            for own, points in zip(result.subsets, sets_of(data), strict=True)
        ],
    }


def _failures(result: FitResult) -> list[list[Any]]:
    """With the points counted through the sets in turn."""
    starts = np.cumsum([0, *(len(own.points) for own in result.subsets)]).tolist()
    return [
        [start + point, reason]
        for own, start in zip(result.subsets, starts, strict=False)
        for point, reason in own.failures.items()
    ]
