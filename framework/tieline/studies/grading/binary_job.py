"""One model on one binary: its fit, its verified values, and the lines of its diagrams."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from tieline.common.json_values import json_values
from tieline.core.model import Model, model_record
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import T_TOLERANCE, Indices, clusters
from tieline.engine.memory import Array
from tieline.regression.mixtures.input_checks import portions_of
from tieline.regression.mixtures.variables import Variables, choose_variables
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.tuning import folds_of, tuned
from tieline.studies.grading.verifying import verified
from tieline.studies.results.sketches import sketches_of
from tieline.studies.running.keys import key_of, model_digest, versions_of
from tieline.studies.running.tasks import Record, check_versions, other_code

_DRAWN = 3


@attrs.frozen(eq=False)
class BinaryJob:
    """`choice` holds the arguments of `choose_variables`, and `stakes` those of `stakes_of`."""

    key: str
    binary: Binary
    model: Model
    choice: Mapping[str, Any]
    stakes: Array
    starts: int | None
    held_out: bool
    versions: Mapping[str, str]
    digest: str

    @property
    def kind(self) -> tuple[str, bool, bool]:
        kinds = {data.kind for data in self.binary.sets}
        return self.model.spec, "vlle" in kinds, "lle" in kinds

    @property
    def title(self) -> str:
        return f"grading of {self.model.spec}"

    def check_worker(self) -> None:
        check_versions(self.model.parts, self.versions)
        if model_digest(self.model) != self.digest:
            raise other_code(self.model.spec)

    def run(self) -> Record:
        portions = portions_of(self.model, self.binary.sets)
        variables = choose_variables(self.model, portions, **self.choice)
        model = self._fitted(self.binary, variables)
        values, failures = verified(self.binary, model)
        record = {
            "model": model_record(model),
            "varied": list(variables.names),
            "values": json_values(values),
            "not_converged": list(failures.values()),
            "sketches": [sketches_of(model, own)[0] for _, own in drawn_isotherms(self.binary)],
        }
        if self.held_out and variables.names:
            values, reasons = self._held_out(variables)
            record["held_out"] = json_values(values)
            record["not_converged"] = [*failures.values(), *reasons]
        return record

    def _fitted(self, binary: Binary, variables: Variables) -> Model:
        if not variables.names:
            return variables.model
        return tuned(binary, variables, self.stakes, self.starts)

    def _held_out(self, variables: Variables) -> tuple[Array, list[str]]:
        """Each value from a fit that starts afresh, and has not seen its point."""
        binary, reasons = self.binary, []
        values = np.full(len(binary.targets.point), np.nan)
        for fold in folds_of(binary) if len(binary) > 1 else ():
            found = verified(binary.part(fold), self._fitted(binary.part(~fold), variables))
            values[fold[binary.targets.point]] = found.values
            reasons += [f"Held out: {reason}" for reason in found.not_converged.values()]
        return values, reasons


def binary_job(
    binary: Binary,
    model: Model,
    candidate: Candidate,
    stakes: Array,
    starts: int | None,
    held_out: bool,
) -> BinaryJob:
    """With a key that changes with anything that the record depends on."""
    choice = {name: getattr(candidate, name) for name in ("vary", "fixed", "bounds", "temperature")}
    versions, digest = versions_of(model.parts), model_digest(model)
    data = [own.fingerprint for own in binary.sets]
    fitting = None if candidate.vary == () else (stakes.tolist(), starts, held_out)
    key = key_of("grade", data, model_record(model), digest, choice, fitting, versions)
    return BinaryJob(key, binary, model, choice, stakes, starts, held_out, versions, digest)


def drawn_isotherms(binary: Binary) -> list[tuple[Indices, Dataset]]:
    """The fullest isotherm of the coldest, the middle and the hottest vapour-liquid points."""
    data = binary.sets[0]
    if data.kind != "vle":
        return []
    isotherms = clusters(data.T, T_TOLERANCE)
    bands = np.array_split(np.arange(len(isotherms)), min(_DRAWN, len(isotherms)))
    fullest = (max((isotherms[i] for i in band), key=len) for band in bands)
    return [(points, data[points].replace(source="").to_dataset()) for points in fullest]
