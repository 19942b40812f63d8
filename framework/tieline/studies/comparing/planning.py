"""Turns data, models and objectives into the jobs of a study."""

import logging
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model, model_record
from tieline.core.objective import ObjectiveFunction
from tieline.datasets.bundled import load_datasets
from tieline.datasets.dataset import QUANTITIES, Dataset
from tieline.datasets.reading import merge_by_mixture, read_datasets
from tieline.datasets.request import same_compound
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.results.display_table import count_of
from tieline.studies.results.study_fit import Slot
from tieline.studies.running.jobs import Job, Record, failure
from tieline.studies.running.keys import code_key, key_of, versions_of

logger = logging.getLogger("tieline")


@attrs.define
class Plan:
    """The rows of a study, the jobs by key, and the records of the rows that cannot run."""

    slots: list[Slot] = attrs.Factory(list)
    jobs: dict[str, Job] = attrs.Factory(dict)
    refused: dict[str, Record] = attrs.Factory(dict)


def datasets_in(data: Any) -> list[Dataset]:
    """The datasets of a dataset, a bundled name, a file, a folder, a data frame or a list."""
    if isinstance(data, Dataset):
        return [data]
    if isinstance(data, list | tuple):
        return [dataset for item in data for dataset in datasets_in(item)]
    if isinstance(data, str) and data and not os.path.lexists(Path(data).expanduser()):
        return read_datasets(data) if Path(data).suffix else load_datasets(data)
    return read_datasets(data)


def with_uncertainties(datasets: Sequence[Dataset], given: Mapping[str, float]) -> list[Dataset]:
    """The datasets with these standard uncertainties in place of their own."""
    for name in given:
        if name not in QUANTITIES:
            raise InputError(f"There is no uncertainty of {name!r}. {suggest(name, QUANTITIES)}")
    stated = {f"u_{name}": value for name, value in given.items()}
    return [dataset.replace(**stated) if stated else dataset for dataset in datasets]


def series_to_fit(datasets: Sequence[Dataset], together: bool, min_points: int) -> list[Dataset]:
    """Each isotherm or isobar, or each mixture's points together. What is left out is logged."""
    series = [group for dataset in datasets for group in dataset.groups()]
    distinct = list(dict.fromkeys(series))
    if twice := len(series) - len(distinct):
        logger.warning("Warning: left out %s given before.", count_of(twice, "isotherm or isobar"))
    kept = [group for group in distinct if len(group) >= min_points]
    if not kept:
        raise InputError(
            f"No isotherm or isobar has {min_points} points." if series else "There is no data."
        )
    if short := len(distinct) - len(kept):
        logger.warning(
            "Left out %s of %s series, for having fewer than %s points.",
            *(f"{count:,}" for count in (short, len(distinct), min_points)),
        )
    if not together:
        return kept
    # Datasets that give a compound different constants cannot share a model.
    alike: dict[frozenset[Any], list[Dataset]] = {}
    for group in kept:
        alike.setdefault(frozenset(c.given for c in group.components), []).append(group)
    return [mixture for groups in alike.values() for mixture in merge_by_mixture(groups)]


def plan_study(
    series: Sequence[Dataset],
    candidates: Sequence[Candidate],
    objectives: Sequence[ObjectiveFunction],
    options: Mapping[str, Any],
    cross_validate: str | None,
) -> Plan:
    """The jobs, with all constants looked up, so that workers need no database."""
    _refuse_repeats("model", [candidate.label for candidate in candidates])
    _refuse_repeats("objective", [objective.label for objective in objectives])
    _refuse_strangers(series, candidates)
    plan, models = Plan(), _Models()
    entries = [
        (candidate, objective, objective.label, versions_of([objective]), code_key([objective]))
        for candidate in candidates
        for objective in objectives
    ]
    for data in series:
        fingerprint = data.fingerprint
        for candidate, objective, name, objective_versions, objective_key in entries:
            built = models.get(candidate, data)
            if isinstance(built, dict):
                key = key_of(built)
                plan.refused[key] = built
            else:
                model, versions, model_key = built
                versions = versions | objective_versions
                own = dict(options) | {k: getattr(candidate, k) for k in _CANDIDATE_OPTIONS}
                key = key_of(
                    fingerprint, model_key, name, objective_key, own, cross_validate, versions
                )
                plan.jobs[key] = Job(key, data, model, objective, own, cross_validate, versions)
            plan.slots.append(Slot(data, candidate.label, name, key))
    return plan


_CANDIDATE_OPTIONS = ("vary", "fixed", "bounds", "temperature")


class _Models:
    """Builds each candidate's model of a mixture once."""

    def __init__(self) -> None:
        self._built: dict[Any, tuple[Model, dict[str, str], str] | Record] = {}
        self._code: dict[str, tuple[dict[str, str], str]] = {}

    def get(
        self, candidate: Candidate, data: Dataset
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


def _refuse_strangers(series: Sequence[Dataset], candidates: Sequence[Candidate]) -> None:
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
