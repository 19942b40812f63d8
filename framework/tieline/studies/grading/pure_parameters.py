"""Regresses the pure parameters that a model lacks for the compounds of a grade."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.common.json_values import json_values
from tieline.compounds.component import Component, known_constant
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.composer import spec_items
from tieline.core.cubic import AlphaFunction, BinaryInteraction, MixingRule
from tieline.core.interfaces import ActivityModel, Part
from tieline.core.model import Model
from tieline.core.registry import registry
from tieline.core.structure import assembly_of
from tieline.datasets.request import Request
from tieline.regression.pure.fit_pure import fit_pure
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.grading.binaries import Binary
from tieline.studies.running.dispatch import Dispatcher, stored
from tieline.studies.running.keys import key_of, model_digest, versions_of
from tieline.studies.running.store import Store
from tieline.studies.running.tasks import Record, check_versions

_COLDEST, _HOTTEST = (0.25, 0.6), (0.8, 0.98)
"""An alpha function is regressed over the measured range of T / Tc, with its ends within these."""

Items = tuple[str | Part, ...]


@attrs.frozen(eq=False)
class PureJob:
    """One compound's regression, with the keyword arguments of `fit_pure`."""

    key: str
    compound: Component
    items: Items
    options: Mapping[str, Any]
    versions: Mapping[str, str]

    @property
    def kind(self) -> tuple[str, bool]:
        return assembly_of(self.items).spec, bool(self.options)

    @property
    def title(self) -> str:
        return f"regression of {self.compound}"

    def run(self) -> Record:
        result = fit_pure(self.compound, self.items, **self.options)
        return {
            "constants": {name: attrs.asdict(own) for name, own in result.component.given},
            "digest": model_digest(result.model),
            "summary": json_values(
                {
                    "parameters": result.parameters,
                    "data": result.data.source,
                    "estimate": result.estimate,
                    "T_range": result.data.T_range,
                    "aad_p": result.metrics["aad_p"],
                    "warnings": result.warnings,
                }
            ),
        }

    def check_worker(self) -> None:
        check_versions(assembly_of(self.items).parts, self.versions)

    def compound_in(self, record: Record) -> Component:
        """With the regressed values, or as it was if there are none."""
        constants = record.get("constants", {})
        return self.compound.with_values(**{k: Constant(**own) for k, own in constants.items()})

    def is_current(self, record: Record) -> bool:
        """A model without its parameters has no digest, so the key cannot show a plugin's edit."""
        if "error" in record:
            return False
        try:
            return bool(
                model_digest(Model(self.compound_in(record), self.items)) == record["digest"]
            )
        except InputError:
            return False


@attrs.frozen
class Regressed:
    """For one entry, by compound as the data has it: the completed one, and its `summary`."""

    compounds: dict[Component, Component] = attrs.Factory(dict)
    summaries: dict[str, Record] = attrs.Factory(dict)


def regressed(
    binaries: Sequence[Binary], candidate: Candidate, dispatcher: Dispatcher, store: Store | None
) -> Regressed:
    """What a bank lacks; and an alpha function's coefficients, where they would be generalised."""
    temperatures: dict[Component, list[float]] = {}
    for binary in binaries:
        ends = [float(end(data.T)) for data in binary.sets for end in (np.min, np.max)]
        for compound in binary.components:
            temperatures.setdefault(compound, []).extend(ends)
    items, own = (
        _of_pure_fluids(spec_items(candidate.spec)),
        Request(overrides=candidate.components),
    )
    # Each sheet gives a compound's constants anew, and only their sources differ.
    spans: dict[str, list[float]] = {}
    for compound, ends in temperatures.items():
        spans.setdefault(_identity(compound), []).extend(ends)
    by_identity: dict[str, PureJob | None] = {}
    for compound in temperatures if items else ():
        if (identity := _identity(compound)) not in by_identity:
            by_identity[identity] = _job(own.overridden(compound), items, spans[identity])
    jobs = {job.key: job for job in by_identity.values() if job}
    kept = stored(jobs, store, "regressions of pure compounds")
    current = {key: record for key, record in kept.items() if jobs[key].is_current(record)}
    records, found = dispatcher.complete(jobs, current, store), Regressed()
    for compound in temperatures:
        if job := by_identity.get(_identity(compound)):
            record = records[job.key]
            found.compounds[compound] = job.compound_in(record)
            found.summaries[compound.name] = record.get("summary") or {"error": record["error"]}
    for name, summary in found.summaries.items():
        if "error" in summary:
            message = "Warning: %s was not regressed for %s. %s"
            logging.getLogger("tieline").warning(message, name, candidate.label, summary["error"])
    return found


def _identity(compound: Component) -> str:
    return key_of(compound.name, compound.known_cas, [(k, c.value) for k, c in compound.given])


def _of_pure_fluids(items: Items) -> Items:
    """Without the parts that act in mixtures only, so that models share their regressions."""
    of_mixtures = MixingRule, ActivityModel, BinaryInteraction
    classes = (registry().part(item) if isinstance(item, str) else type(item) for item in items)
    return tuple(
        i for i, own in zip(items, classes, strict=True) if not issubclass(own, of_mixtures)
    )


def _job(compound: Component, items: Items, T: Sequence[float]) -> PureJob | None:
    """None if the compound lacks nothing."""
    options: dict[str, Any] = {}
    start = None  # its values that are not varied may come from a bank, which may be edited
    try:
        model = Model(compound, items)
    except InputError:
        pass
    else:
        Tc = known_constant(compound, "Tc")
        if not (Tc and (lacking := _generalised(model))):
            return None
        ends = np.clip(min(T) / Tc.value, *_COLDEST), np.clip(max(T) / Tc.value, *_HOTTEST)
        T_range = tuple(float(Tc.value * end) for end in ends)
        options = {"vary": lacking, "T_range": T_range, "density_weight": 0.0}
        start = {name: own.value for name, own in model.constants[0].items()}
    assembly = assembly_of(items)
    versions = versions_of(assembly.parts)
    key = key_of("pure", _identity(compound), assembly.spec, start, options, versions)
    return PureJob(key, compound, items, options, versions)


def _generalised(model: Model) -> list[str]:
    """The coefficients of the alpha function for which the compound has no value of its own."""
    known = model.constants[0]
    return [
        p.name
        for part in model.parts
        if isinstance(part, AlphaFunction)
        for p in part.parameters
        if p.scope == "pure" and p.is_number and p.name not in DATABASE_CONSTANTS
        if p.name not in known or known[p.name].estimate or known[p.name].source == "default"
    ]
