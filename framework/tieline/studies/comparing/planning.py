"""Turns data, models and objectives into the jobs of a study."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.core.model import Model, model_record
from tieline.datasets.request import same_compound
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.results.collection import FitData
from tieline.studies.results.study_fit import Slot
from tieline.studies.running.goals import Goal
from tieline.studies.running.jobs import Job, Record, failure
from tieline.studies.running.keys import code_key, key_of, versions_of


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
    _refuse_repeats("model", [candidate.label for candidate in candidates])
    _refuse_repeats("objective", [goal.label for goal in goals])
    for candidate in candidates:
        candidate.check_names(sorted({len(data.components) for data in series}, reverse=True))
    _refuse_strangers(series, candidates)
    plan, models = Plan(), _Models()
    entries = [
        (candidate, goal, versions_of(goal.parts), code_key(goal.parts))
        for candidate in candidates
        for goal in goals
    ]
    for data in series:
        fingerprint = data.fingerprint
        for candidate, goal, objective_versions, objective_key in entries:
            built = models.get(candidate, data)
            if isinstance(built, dict):
                key = key_of(built)
                plan.refused[key] = built
            else:
                model, versions, model_key = built
                versions = versions | objective_versions
                own = dict(options) | {k: getattr(candidate, k) for k in _CANDIDATE_OPTIONS}
                key = key_of(
                    fingerprint, model_key, goal.label, objective_key, own, cross_validate, versions
                )
                plan.jobs[key] = Job(key, data, model, goal, own, cross_validate, versions)
            plan.slots.append(Slot(data, candidate.label, goal.label, key))
    return plan


_CANDIDATE_OPTIONS = ("vary", "fixed", "bounds", "temperature")


class _Models:
    """Builds each candidate's model of a mixture once."""

    def __init__(self) -> None:
        self._built: dict[Any, tuple[Model, dict[str, str], str] | Record] = {}
        self._code: dict[str, tuple[dict[str, str], str]] = {}

    def get(
        self, candidate: Candidate, data: FitData
    ) -> tuple[Model, dict[str, str], str] | Record:
        """The model with its plugins' versions and its key, or the record of a failure."""
        which = candidate.label, data.components
        if which not in self._built:
            try:
                model = candidate.model(data.components)
            except Exception as error:  # whatever a plugin raises, the study goes on
                self._built[which] = failure(error)
            else:
                if candidate.label not in self._code:
                    self._code[candidate.label] = versions_of(model.parts), code_key(model.parts)
                versions, code = self._code[candidate.label]
                self._built[which] = model, versions, key_of(model_record(model), code)
        return self._built[which]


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
