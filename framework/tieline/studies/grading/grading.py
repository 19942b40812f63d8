"""Grades models: `grade`, and all that it returns."""

import contextlib
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from tieline.common.errors import InputError, suggest
from tieline.common.json_values import json_values
from tieline.core.composer import Spec, spec_items
from tieline.core.interfaces import Part
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.comparing.planning import check_candidates
from tieline.studies.comparing.selection import points_in
from tieline.studies.grading.binaries import Binary, binaries_of, stakes_of
from tieline.studies.grading.binary_job import BinaryJob, binary_job
from tieline.studies.grading.grade_tables import grades_text
from tieline.studies.grading.grades import Grade, grade_dict, score_on, write_models
from tieline.studies.grading.pure_parameters import Regressed, regressed
from tieline.studies.running.dispatch import Dispatcher, check_counts, stored
from tieline.studies.running.store import open_store
from tieline.studies.running.tasks import Record, failure


@attrs.frozen(eq=False)
class Grading:
    """The grades of one call. `grading["pr:k12"]` is that of one model, and `print` shows all.

    Attributes:
        grades: The best first, by the strict grade on the binaries that all of them have.
        binaries: What was judged: each has a `name`, a `code` and its `sets` of measurements.
        title: The heading of the report.
    """

    grades: tuple[Grade, ...]
    binaries: tuple[Binary, ...] = attrs.field(repr=False)
    title: str = ""

    def __getitem__(self, label: str) -> Grade:
        by_label = {grade.label: grade for grade in self.grades}
        if label not in by_label:
            raise InputError(f"No model {label!r} was graded. {suggest(label, by_label)}")
        return by_label[label]

    def __str__(self) -> str:
        return grades_text(self.grades)

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with None for NaN."""
        document = {
            "grades": [grade_dict(grade, self.binaries) for grade in self.grades],
            "binaries": len(self.binaries),
            "points": sum(map(len, self.binaries)),
        }
        return dict(json_values(document))

    def save_models(self, folder: str | os.PathLike[str]) -> dict[str, Path]:
        """Write `folder/<model>/<binary>.json` for `load_model`. Returns the folders by label."""
        return write_models(self.grades, folder)


def grade(
    workbook: Any,
    models: str | Candidate | Sequence[Candidate | Spec],
    *,
    held_out: bool = False,
    regress_pure: bool = False,
    codes: Mapping[str, int] | None = None,
    starts: int | None = None,
    title: str = "",
    store: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> Grading:
    """Grade models out of 20 by the rules of Jaubert et al. (2020).

    A model with parameters to vary is fitted to all of each binary's points, on the benchmark's
    errors. One with none, such as `"pr:"`, is judged as a prediction.

    Args:
        workbook: The benchmark's file, or any data that `compare` takes.
        models: As in `compare`; so are `title`, `store`, `jobs`, `scheduler` and `progress`.
        held_out: Also grade each point by a fit that has not seen its isotherm.
        regress_pure: Regress the pure parameters that no bank has, and the coefficients of an
            alpha function in place of generalised ones.
        codes: The association code, from 1 to 9, by the name of a binary. By default they are
            read from the workbook's first sheet.
        starts: How many starts each fit has.
    """
    check_counts(starts=starts)
    dispatcher = Dispatcher(jobs, scheduler, progress)
    listed: Sequence[Any] = models if isinstance(models, list | tuple) else [models]
    candidates = [m if isinstance(m, Candidate) else Candidate(m) for m in listed]
    binaries = binaries_of(points_in(workbook, "all"), codes)
    check_candidates([binary.sets[0] for binary in binaries], candidates)
    with contextlib.nullcontext() if store is None else open_store(store, create=True) as opened:
        entries = []
        for candidate in candidates:
            pure = regressed(binaries, candidate, dispatcher, opened) if regress_pure else None
            entries.append(_Entry(candidate, pure or Regressed()))
            entries[-1].plan(binaries, starts, held_out)
        every = {job.key: job for entry in entries for job in entry.jobs.values()}
        records = dispatcher.complete(every, stored(every, opened, "results"), opened)
    names = [set(entry.jobs) for entry in entries if entry.jobs]
    common = [binary for binary in binaries if all(binary.name in own for own in names)]
    grades = [entry.grade(binaries, common, records, held_out) for entry in entries]
    grades.sort(key=lambda own: math.inf if math.isnan(own.common.strict) else -own.common.strict)
    return Grading(tuple(grades), tuple(binaries), title)


@attrs.define
class _Entry:
    """One model's jobs, and its reasons for having none, by binary."""

    candidate: Candidate
    pure: Regressed
    jobs: dict[str, BinaryJob] = attrs.Factory(dict)
    missing: dict[str, str] = attrs.Factory(dict)

    def plan(self, binaries: Sequence[Binary], starts: int | None, held_out: bool) -> None:
        """All constants are looked up here, so that workers need no database."""
        models = {}
        for binary in binaries:
            compounds = [self.pure.compounds.get(own, own) for own in binary.components]
            try:
                models[binary] = self.candidate.model(compounds)
            except Exception as error:  # whatever a plugin raises, the others go on
                self.missing[binary.name] = failure(error)["error"]
        for (binary, model), stakes in zip(models.items(), stakes_of(list(models)), strict=True):
            job = binary_job(binary, model, self.candidate, stakes, starts, held_out)
            self.jobs[binary.name] = job

    def grade(
        self,
        binaries: Sequence[Binary],
        common: Sequence[Binary],
        by_key: Mapping[str, Record],
        held_out: bool,
    ) -> Grade:
        records = {name: by_key[job.key] for name, job in self.jobs.items()}
        return Grade(
            self.candidate.label,
            score_on(binaries, records),
            score_on(common, records),
            score_on(binaries, records, "held_out") if held_out else None,
            self.missing,
            self.pure.summaries,
            records,
            [item for item in spec_items(self.candidate.spec) if isinstance(item, Part)],
        )
