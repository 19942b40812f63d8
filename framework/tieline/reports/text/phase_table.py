"""The phases of one flash, as plain values and as a table with a column for each."""

from typing import Any

import numpy as np

from tieline.common.errors import TielineError
from tieline.core.model import Model, has_liquid_volume
from tieline.equilibrium.flashes.results import Flash, Phase
from tieline.equilibrium.phase.caloric import molar_masses
from tieline.equilibrium.phase.ideal_gas import ideal_gas
from tieline.studies.results.display_table import Column, Table

_PROPERTIES = {
    "v": "v / (m3/mol)",
    "density": "Density / (kg/m3)",
    "h": "h / (J/mol)",
    "s": "s / (J/mol/K)",
    "u": "u / (J/mol)",
    "cp": "cp / (J/mol/K)",
    "cv": "cv / (J/mol/K)",
    "speed_of_sound": "Speed of sound / (m/s)",
    "joule_thomson": "Joule-Thomson / (K/Pa)",
}
_OF_VOLUME = ("v", "density", "speed_of_sound", "joule_thomson")


def flash_record(model: Model, result: Flash) -> dict[str, Any]:
    """What cannot be computed is None, and `notes` says why."""
    notes: list[str] = []

    def properties(of: Flash | Phase, x: Any, *, liquid: bool) -> dict[str, float | None]:
        found: dict[str, float | None] = dict.fromkeys(_PROPERTIES)
        for name in _PROPERTIES:
            if name in _OF_VOLUME and liquid and not has_liquid_volume(model):
                notes.append(f"{model.spec} neglects the volume of a liquid.")
                continue
            try:
                found[name] = (
                    x @ molar_masses(model) / of.v if name == "density" else getattr(of, name)
                )
            except TielineError as error:
                notes.append(str(error))
        return found

    vapors = int(result.phases[0].is_vapor)
    z = np.sum([phase.fraction * phase.x for phase in result.phases], axis=0)
    phases = [
        {"kind": "liquid" if k >= vapors else "vapor", "fraction": phase.fraction}
        | {"x": phase.x.tolist(), **properties(phase, phase.x, liquid=k >= vapors)}
        for k, phase in enumerate(result.phases)
    ]
    whole = properties(result, z, liquid=not vapors)
    gases = () if whole["h"] is None else ideal_gas(model).constants
    for component, *constants in zip(
        model.components, model.constants, gases or model.constants, strict=True
    ):
        estimates = {k: v.source for own in constants for k, v in own.items() if v.estimate}
        notes += [f"{name} of {component} is an estimate: {by}." for name, by in estimates.items()]
    return {
        "components": [component.name for component in model.components],
        "spec": model.spec,
        "parameters": model.parameters,
        "T": result.T,
        "P": result.P,
        "z": z.tolist(),
        "vapor_fraction": result.vapor_fraction,
        **whole,
        "phases": phases,
        "notes": list(dict.fromkeys(notes)),
    }


def flash_text(record: dict[str, Any]) -> str:
    """T and P, and the table."""
    phases = record["phases"]
    liquids = sum(phase["kind"] == "liquid" for phase in phases)
    titles = ["Vapour"] * (len(phases) - liquids)
    titles += [f"Liquid {k + 1}" for k in range(liquids)] if liquids > 1 else ["Liquid"] * liquids
    shown: list[Any] = [
        *phases,
        *[record | {"fraction": 1.0, "x": record["z"]}] * (len(phases) > 1),
    ]
    rows = [["Fraction", *(own["fraction"] for own in shown)]]
    rows += [
        [f"x {name}", *(own["x"][i] for own in shown)]
        for i, name in enumerate(record["components"])
    ]
    rows += [
        [title, *(own[name] for own in shown)]
        for name, title in _PROPERTIES.items()
        if any(own[name] is not None for own in shown)
    ]
    columns = [Column(""), *(Column(title, ".6g") for title in [*titles, "Feed"][: len(shown)])]
    table = Table(columns, rows, record["notes"])
    return f"T = {record['T']:.7g} K, P = {record['P']:.7g} Pa\n\n{table.text()}"
