"""The result of `grade`."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.common.json_values import json_values
from tieline.common.outputs import write_text
from tieline.core.interfaces import Part
from tieline.core.model import Model, model_from_record
from tieline.engine.memory import Array
from tieline.studies.grading.binaries import Binary, file_names
from tieline.studies.grading.scores import Score, score_of
from tieline.studies.running.tasks import Record


@attrs.frozen(eq=False, slots=False)
class Grade:
    """One model's grade.

    Attributes:
        label: The model as it was asked for.
        score: On all the binaries for which it has parameters.
        common: On those that every entry of the same call has.
        held_out: Like `score`, from fits that have not seen the points; None unless asked for.
        missing: By binary, why the model has no parameters for it.
        regressed: By compound, the pure parameters that were regressed, on what and how well.
    """

    label: str
    score: Score
    common: Score
    held_out: Score | None
    missing: dict[str, str] = attrs.field(repr=False)
    regressed: dict[str, Record] = attrs.field(repr=False)
    _records: dict[str, Record] = attrs.field(repr=False)
    _parts: Sequence[Part] = attrs.field(repr=False)

    @property
    def mark(self) -> float:
        """The grade, out of 20."""
        return self.score.mark

    @property
    def in_model(self) -> float:
        """The share of points that the grade rests on, from 0 to 1."""
        return self.score.in_model

    @property
    def varied(self) -> tuple[str, ...]:
        """The names of the parameters that were fitted to each binary."""
        return tuple(
            max((r.get("varied", ()) for r in self._records.values()), key=len, default=())
        )

    @property
    def failed(self) -> dict[str, str]:
        """By binary, why it has no result although it has parameters. Its points are all lost."""
        return {name: own["error"] for name, own in self._records.items() if "error" in own}

    @property
    def not_converged(self) -> list[tuple[str, str]]:
        """The binary and the reason, for each point at which a solver gave up."""
        records = self._records.items()
        return [(name, text) for name, own in records for text in own.get("not_converged", ())]

    def model(self, binary: str) -> Model:
        """The graded model of a binary, which is named by its sheet."""
        if reason := (self.missing | self.failed).get(binary):
            raise InputError(f"{self.label} has no model of {binary}. {reason}")
        if binary not in self._records:
            raise InputError(f"There is no binary {binary!r}. {suggest(binary, self._records)}")
        return model_from_record(self._records[binary]["model"], self._parts)


def records_in(grade: Grade) -> Mapping[str, Record]:
    """By binary, the record of each job; for the framework's own use."""
    return grade._records


def values_in(record: Record, binary: Binary, which: str = "values") -> Array:
    """A value for each target, NaN where it is out of model. Without a fit, none is held out."""
    values = record.get(which, record.get("values", [None] * len(binary.targets.point)))
    return np.array(values, float)


def score_on(
    binaries: Sequence[Binary], records: Mapping[str, Record], which: str = "values"
) -> Score:
    """On those of the binaries that have a record."""
    own = (binary for binary in binaries if binary.name in records)
    return score_of((binary, values_in(records[binary.name], binary, which)) for binary in own)


def grade_dict(grade: Grade, binaries: Sequence[Binary]) -> dict[str, Any]:
    """One entry of what `--json` prints."""
    each = []
    for binary in binaries:
        if "model" in (record := records_in(grade).get(binary.name, {})):
            score = score_on([binary], {binary.name: record})
            each.append(
                {
                    "binary": binary.name,
                    "system": binary.system,
                    "code": binary.code,
                    "mark": score.mark,
                    "in_model": score.in_model,
                    "errors": score.errors[binary.code],
                    "parameters": record["model"]["parameters"],
                }
            )
    return {
        "model": grade.label,
        **grade.score.to_dict(),
        "varied": grade.varied,
        "held_out": grade.held_out and grade.held_out.to_dict(),
        "common": grade.common.to_dict(),
        "missing": grade.missing,
        "failed": grade.failed,
        "not_converged": len(grade.not_converged),
        "not_converged_points": [{"binary": b, "reason": r} for b, r in grade.not_converged],
        "regressed": grade.regressed,
        "by_binary": each,
    }


def write_models(grades: Sequence[Grade], folder: str | os.PathLike[str]) -> dict[str, Path]:
    """Write `folder/<entry>/<binary>.json`. Returns each entry's folder by its label."""
    labels = sorted(grade.label for grade in grades)
    places = dict(zip(labels, (Path(folder) / name for name in file_names(labels)), strict=True))
    for grade in grades:
        try:
            places[grade.label].mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = f"Cannot make the folder {places[grade.label]}: {error.strerror}."
            raise InputError(reason) from None
        for name, record in records_in(grade).items():
            if "model" in record:
                text = json.dumps(json_values(record["model"]), indent=2, ensure_ascii=False)
                write_text(places[grade.label] / f"{name}.json", text + "\n")
    return places
