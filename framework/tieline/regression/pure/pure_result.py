"""The result of a pure-component fit."""

import math
import os
from pathlib import Path
from typing import Any

import attrs

from tieline.common.json_values import json_values
from tieline.compounds.component import Component
from tieline.compounds.constant import shown_value
from tieline.core.model import Model, structure
from tieline.datasets.pure.pure_data import PureData
from tieline.engine.memory import Array
from tieline.regression.pure.saving import add_compound

_LONG_SOURCE = 45
PROPERTIES = {
    "aad_p": "vapour pressure",
    "aad_rho": "liquid density",
    "aad_rho_states": "single-phase density",
    "aad_tc": "Tc",
    "aad_pc": "Pc",
    "aad_rho_c": "critical density",
}


@attrs.frozen(kw_only=True, eq=False)
class PureFit:
    """A compound's regressed parameters, and how well they represent its data.

    Attributes:
        component: The compound with the whole set, ready for any `Model` of the same parts.
        model: The pure fluid.
        data: What was fitted, with its source.
        parameters: The varied values by name.
        standard_errors: Theirs, NaN where the data does not fix them. For smooth reference data
            they show how sharply the objective fixes a value, and are no uncertainty.
        objective_value: The sum of the squared relative deviations.
        metrics: `aad_p` and `aad_rho`, the mean absolute deviations in percent. With states in
            the data also `aad_rho_states`; with a critical point `aad_tc`, `aad_pc`, `aad_rho_c`.
        P: The model's vapour pressure at each point, in Pa.
        rho_liquid: The model's saturated liquid density at each point, in mol/m3.
        rho_states: Its density at each of the data's states.
        critical: Its critical T, P and density, if the data has a critical point.
        warnings: Reasons for care.
    """

    component: Component
    model: Model
    data: PureData
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    objective_value: float
    metrics: dict[str, float]
    P: Array = attrs.field(repr=False)
    rho_liquid: Array = attrs.field(repr=False)
    rho_states: Array = attrs.field(repr=False)
    critical: tuple[float, ...] | None
    warnings: tuple[str, ...]

    @property
    def estimate(self) -> bool:
        """Whether the set rests on estimated data or holds an estimated constant."""
        return any(constant.estimate for constant in self.model.constants[0].values())

    def _values(self) -> dict[str, Any]:
        return {name: constant.value for name, constant in self.model.constants[0].items()}

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with None for NaN."""
        return {
            "component": self.component.name,
            "model": self.model.spec,
            "data": self.data.source,
            "estimate": self.estimate,
            "T_range": list(self.data.T_range),
            "points": len(self.data),
            "parameters": self.parameters,
            "standard_errors": json_values(self.standard_errors),
            "constants": self._values(),
            "objective_value": self.objective_value,
            "metrics": json_values(self.metrics),
            "warnings": list(self.warnings),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the set to a TOML or JSON file that `--constants` and `read_components` read.

        The other compounds of an existing file are kept, and so are the comments of a TOML file
        that does not have this compound yet.
        """
        lower, upper = self.data.T_range
        entries: dict[str, Any] = self._values()
        entries["source"] = f"{self.model.spec}, {lower:.5g} to {upper:.5g} K; {self.data.source}"
        if self.component.known_cas:
            entries["cas"] = self.component.known_cas
        if self.estimate:
            entries["estimate"] = True
        add_compound(Path(path), self.component, entries)

    def __str__(self) -> str:
        lower, upper = self.data.T_range
        units = {p.name: p.unit for p in structure(self.model).assembly.parameters}
        rows: list[str] = []
        cited: dict[str, str] = {}
        for name, constant in self.model.constants[0].items():
            shown = shown_value(constant.value)
            if name in self.parameters:
                error = self.standard_errors[name]
                spread = f"{error:.2g}" if math.isfinite(error) else "not determined"
                remark = f"regressed, standard error {spread}"
            elif len(remark := constant.source) > _LONG_SOURCE:
                remark = cited.setdefault(remark, f"[{len(cited) + 1}]")
            mark = " (estimate)" if constant.estimate else ""
            rows.append(f"  {name:<12}{shown:<14}{units[name]:<12}{remark}{mark}")
        rows += [f"  {number} {source}" for source, number in cited.items()]
        deviations = ", ".join(
            f"{self.metrics[key]:.2f}% in {what}"
            for key, what in PROPERTIES.items()
            if not math.isnan(self.metrics.get(key, math.nan))
        )
        return "\n".join(
            [
                f"{self.component.name}, {self.model.spec}",
                f"Data: {self.data.source}",
                f"{len(self.data)} points from {lower:.5g} to {upper:.5g} K",
                *rows,
                f"Mean absolute deviation: {deviations}",
                *(f"Warning: {warning}" for warning in self.warnings),
            ]
        )
