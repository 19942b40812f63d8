"""The fits of Oliveira et al. (2011), made again on the measurements at hand."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import tieline as tl
from tieline_papers.oliveira2011.systems import APART, TOGETHER, System

OBJECTIVE = "composition:liquid"
Measured = Mapping[float, tl.Dataset]
"""A system's measurements, by the temperature that the paper prints."""


class Trial(NamedTuple):
    """One isotherm under one model: what the paper prints, what that gives, and the refit."""

    system: System
    variant: str
    mode: str
    T: float
    printed: dict[str, float]
    as_printed: tl.FitResult | None
    refit: tl.FitResult

    def row(self) -> dict[str, Any]:
        """The cells that the tables of deviations choose from."""
        refit, constants = self.refit, self.refit.model.constants[1].values()
        computed = refit.model.parameters | refit.metrics | {"aad_x": _aad_x(refit)}
        return {
            "solute": self.system.solute.name + "*" * any(c.estimate for c in constants),
            "T": self.T,
            "variant": self.variant,
            "mode": "all T" if self.mode == TOGETHER else "each T",
            "points": len(refit.data),
            "missing": refit.missing_tie_lines,
            "aad_x_printed": self.as_printed and _aad_x(self.as_printed),
            "missing_printed": self.as_printed and self.as_printed.missing_tie_lines,
        } | {
            key: (self.printed.get(key), computed.get(key))
            for key in ("k12", "beta_cross12", "aad_x", "aad_y")
        }


def density_deviations(result: tl.FitResult) -> dict[str, float]:
    """Mean absolute deviations in percent of the measured phase densities, on the tie lines."""
    data, calculated = result.data, result.calculated
    deviations = {}
    for phase, measured, x1 in [
        ("vapor", data.density_vapor, calculated.y1_at_P),
        ("liquid", data.density_liquid, calculated.x1_at_P),
    ]:
        if (known := ~np.isnan(measured + x1)).any():
            x = np.column_stack([x1, 1 - x1])[known]
            M = np.array([float(compound.M) for compound in data.components])
            density = x @ M / tl.state(result.model, data.T[known], data.P[known], x, "stable").v
            deviations[f"aad_rho_{phase}"] = 100 * np.abs(density / measured[known] - 1).mean()
    return deviations


def judged(model: tl.Model, data: tl.Dataset) -> tl.FitResult:
    return tl.fit(model, data, OBJECTIVE, vary=[], diagnose=False)


def refitted(model: tl.Model, data: Sequence[tl.Dataset], vary: list[str]) -> tl.Model:
    points = list(map(_of_the_solutes_liquid, data))
    return tl.fit(model, points, OBJECTIVE, vary=vary, starts="global", diagnose=False).model


def _of_the_solutes_liquid(data: tl.Dataset) -> tl.Dataset:
    """The points, each with an other phase that is richer in CO2. The objective ignores its value.

    Where the model has two liquids, a fit compares x with the nearer one. The paper's deviations
    are those of the one that is richer in the solute.
    """
    return data.replace(y1=np.where(np.isnan(data.y1), (1 + data.x1) / 2, data.y1))


def _aad_x(result: tl.FitResult) -> float:
    return judged(result.model, _of_the_solutes_liquid(result.data)).metrics["aad_x"]


def trials(system: System, variant: str, measured: Measured) -> list[Trial]:
    """A variant's fit to all the isotherms together, and then to each."""
    start = system.model(variant, data=next(iter(measured.values())))
    shared = refitted(start, list(measured.values()), system.varied(variant))
    found = []
    for mode in (TOGETHER, APART) if len(system.temperatures) > 1 else (TOGETHER,):
        for T, data in measured.items():
            alone = mode == APART and len(measured) > 1
            model = refitted(shared, [data], system.varied(variant)) if alone else shared
            printed = system.printed(variant, mode, T)
            as_printed = judged(system.model(variant, printed, data), data) if printed else None
            found.append(Trial(system, variant, mode, T, printed, as_printed, judged(model, data)))
    return found
