"""Turns data, models and objectives into the jobs of a study."""

import itertools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar, cast

import attrs

from tieline.common.errors import InputError
from tieline.core.model import model_record
from tieline.datasets.request import same_compound
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.results.collection import FitData
from tieline.studies.results.study_fit import Slot
from tieline.studies.running.goals import Goal
from tieline.studies.running.jobs import Job
from tieline.studies.running.keys import (
    goal_digest,
    key_of,
    kinds_and_sizes,
    model_digest,
    versions_of,
)
from tieline.studies.running.tasks import Record, failure

Made = TypeVar("Made")


@attrs.define
class Plan:
    """The rows of a study, the jobs by key, and the records of the rows that cannot run."""

    slots: list[Slot] = attrs.Factory(list)
    jobs: dict[str, Job] = attrs.Factory(dict)
    refused: dict[str, Record] = attrs.Factory(dict)


def plan_study(
    series: Sequence[FitData],
    candidates: Sequence[Candidate],
    goals: Sequence[Goal],
    options: Mapping[str, Any],
    cross_validate: str | None,
) -> Plan:
    """The jobs, with all constants looked up, so that workers need no database."""
    check_candidates(series, candidates)
    _refuse_repeats("objective", [goal.label for goal in goals])
    plan, planner = Plan(), _Planner(options, cross_validate)
    for data, candidate, goal in itertools.product(series, candidates, goals):
        try:
            job = planner.job(data, candidate, goal)
        except Exception as error:  # whatever a plugin raises, the study goes on
            key = key_of(record := failure(error))
            plan.refused[key] = record
        else:
            plan.jobs[key := job.key] = job
        plan.slots.append(Slot(data, candidate.label, goal.label, key))
    return plan


def check_candidates(series: Sequence[FitData], candidates: Sequence[Candidate]) -> None:
    """Refuse models that share a label, or that name what none of the data has."""
    _refuse_repeats("model", [candidate.label for candidate in candidates])
    for candidate in candidates:
        candidate.check_names(sorted({len(data.components) for data in series}, reverse=True))
    _refuse_strangers(series, candidates)


_CANDIDATE_OPTIONS = ("vary", "fixed", "bounds", "temperature")


class _Planner:
    """Makes jobs, and each thing that several of them share only once."""

    def __init__(self, options: Mapping[str, Any], cross_validate: str | None) -> None:
        self._options, self._cross_validate = options, cross_validate
        self._made: dict[tuple[Any, ...], Any] = {}

    def _once(self, make: Callable[[], Made], *which: Any) -> Made:
        if which not in self._made:
            self._made[which] = make()
        return cast(Made, self._made[which])

    def job(self, data: FitData, candidate: Candidate, goal: Goal) -> Job:
        mixture = candidate.label, data.components
        shape = kinds_and_sizes(data)
        model = self._once(lambda: candidate.model(data.components), "model", *mixture)
        values = self._once(lambda: key_of(model_record(model)), "values", *mixture)
        digests = (
            self._once(lambda: model_digest(model), "graph", *mixture),
            self._once(lambda: goal_digest(goal, data), "goal", goal.label, *shape),
        )
        versions = self._once(
            lambda: versions_of([*model.parts, *goal.parts]), "versions", mixture[0], goal.label
        )
        points = self._once(lambda: data.fingerprint, "points", id(data))
        options = dict(self._options) | {k: getattr(candidate, k) for k in _CANDIDATE_OPTIONS}
        key = key_of(points, values, goal.label, digests, options, self._cross_validate, versions)
        return Job(key, data, model, goal, options, self._cross_validate, versions, digests)


def _refuse_repeats(what: str, labels: Sequence[str]) -> None:
    if not labels:
        raise InputError(f"A study needs at least one {what}.")
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        remedy = " Give each its own label." * (what == "model")
        raise InputError(f"The {what} {label!r} is given {count} times.{remedy}")


def _refuse_strangers(series: Sequence[FitData], candidates: Sequence[Candidate]) -> None:
    """A misspelt compound would leave a model without the values that its label promises."""
    present = list(dict.fromkeys(compound for data in series for compound in data.components))
    for candidate in candidates:
        for compound in candidate.components:
            if not any(same_compound(compound, other) for other in present):
                names = dict.fromkeys(other.name for other in present[:20])
                raise InputError(
                    f"The model {candidate.label!r} has values for {compound.name!r}, which is in "
                    f"none of the data. They hold: {'; '.join(names)}."
                )
