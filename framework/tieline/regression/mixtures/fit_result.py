"""The result of a fit."""

import html
import math
import numbers
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.common.json_values import json_values
from tieline.compounds.reconciling import fault_of
from tieline.core.model import Model
from tieline.datasets import grouping
from tieline.engine.memory import Array
from tieline.regression.mixtures.calculations.objective_by_kind import Objectives
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.losses import LINEAR
from tieline.regression.mixtures.metrics import metric_unit
from tieline.regression.mixtures.subset_result import SubsetResult


@attrs.frozen(eq=False)
class Settings:
    """What a fit was asked for, so that it can be repeated on other points."""

    objective: Objectives
    method: str
    bounds: dict[str, tuple[float, float]]
    weights: Array | None
    loss: str
    loss_scale: float | None
    kind_weights: dict[str, float] = attrs.field(factory=dict)


@attrs.frozen(eq=False, repr=False)
class FitResult:
    """A fitted model, and how well it and its parameters are known.

    Attributes:
        model: The model with the fitted values.
        data: The points: a `Dataset` if they are a binary's vapour-liquid ones, `Measurements` if
            they are of another one kind and mixture, and otherwise the tuple of what was given.
        subsets: The result for each kind and mixture.
        objective: The objective's name, with its options; those of several kinds are joined by +.
        parameters: The values that were varied, by name. `model.parameters` has the others too.
        objective_value: After weights and loss, with a charge for each point that it lost.
        metrics: `aad_p`, `rmsd_p`, `aad_x` and `aad_y` in percent, and `delta_y`; each over the
            points that solve, and NaN where the data has nothing to compare. Isobars add `delta_t`
            in K, and every other kind its own, such as `lle_delta_x`.
        failures: For each failed point's index, the reason. A point fails if the model lacks what
            was measured there, such as a bubble point, or the objective cannot be calculated.
        missing_tie_lines: How many mixtures have no two phases at their T and P, so that `aad_x`
            and `aad_y` leave them out.
        warnings: What to know before using the result.
        restraints: What holds the values away from the least sum of squares, `"stability"` or
            `"prior"`, each with a sentence that says how. The intervals allow for it.
        residuals: The objective's own, one row a point; NaN where undefined or failed.
        covariance: In the order of `varied`, scaled by the scatter of the residuals.
        correlations: In the same order.
        degrees_of_freedom: Those of the Student's t in `intervals`, unless there are `freedoms`.
        freedoms: With other points than a binary's vapour-liquid ones, those of each value.
        residual_count: The independent residuals at the solved points.
        evaluations: How often all the points were calculated, over all starts.
        iterations: The optimiser's steps, over the starts that it followed to their end.
        converged: Whether the optimiser met its tolerance.
        settings: The options, with the scale of a robust loss as it was used.
    """

    model: Model
    data: Any  # a union would fail the type checks of every program that fits a Dataset
    subsets: tuple[SubsetResult, ...]
    objective: str
    parameters: dict[str, float]
    objective_value: float
    metrics: dict[str, float]
    failures: dict[int, str]
    missing_tie_lines: int
    warnings: tuple[str, ...]
    restraints: dict[str, str]
    residuals: Array
    covariance: Array
    correlations: Array
    degrees_of_freedom: int
    freedoms: Array | None
    residual_count: int
    evaluations: int
    iterations: int
    converged: bool
    settings: Settings

    @property
    def calculated(self) -> Any:
        """What the model gives at each point, if they are all of one kind and mixture."""
        if len(self.subsets) > 1:
            raise InputError(
                "This fit has several kinds or mixtures. Each of result.subsets has `calculated`."
            )
        return self.subsets[0].calculated

    @property
    def varied(self) -> tuple[str, ...]:
        """The names of the varied parameters."""
        return tuple(self.parameters)

    @property
    def fixed_parameters(self) -> dict[str, float]:
        """The model's pair and scalar values that were not varied."""
        return {n: value for n, value in self.model.parameters.items() if n not in self.parameters}

    @property
    def notes(self) -> tuple[str, ...]:
        """Which of the pure constants that the fit rests on are estimates, or do not agree."""
        notes = []
        for component, own in zip(self.model.components, self.model.constants, strict=True):
            names = ", ".join(name for name, constant in own.items() if constant.estimate)
            if fault := fault_of(own):
                notes.append(f"Estimates that are not reconciled: {names} of {component}; {fault}.")
            elif names:
                notes.append(f"Estimated, not measured: {names} of {component.name}.")
        return tuple(notes)

    @property
    def failed_points(self) -> int:
        """How many points failed. `failures` says which, and why."""
        return len(self.failures)

    @property
    def standard_errors(self) -> dict[str, float]:
        """By name; infinite if the data does not determine it, NaN without degrees of freedom."""
        return dict(zip(self.parameters, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def least_squares(self) -> bool:
        """Whether a plain sum of squares was minimised, with no robust loss."""
        return self.settings.loss == LINEAR

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence intervals from the standard errors and Student's t."""
        check_level(level)
        freedoms = (
            [self.degrees_of_freedom] * len(self.varied) if self.freedoms is None else self.freedoms
        )
        errors = self.standard_errors
        reaches = [
            t_factor(level, own) * errors[name] for name, own in zip(errors, freedoms, strict=True)
        ]
        return {
            name: (value - reach, value + reach)
            for (name, value), reach in zip(self.parameters.items(), reaches, strict=True)
        }

    def to_dict(self) -> dict[str, Any]:
        """A row of strict JSON, with None for what is not finite, or for T or P if it varies."""
        row = self._series() | {
            "model": self.model.spec,
            "objective": self.objective,
            "failed_points": self.failed_points,
            "parameters": self.parameters,
            "standard_errors": self.standard_errors,
            "intervals": self.intervals(),
            "correlations": self.correlations.tolist(),
            "fixed_parameters": self.fixed_parameters,
            "objective_value": self.objective_value,
            "loss": self.settings.loss,
            "loss_scale": self.settings.loss_scale,
            "metrics": self.metrics,
            "kinds": [subset.to_dict() for subset in self.subsets],
            "missing_tie_lines": self.missing_tie_lines,
            "failures": [{"point": i, "reason": reason} for i, reason in self.failures.items()],
            "warnings": self.warnings,
            "notes": self.notes,
            "restraints": self.restraints,
            "converged": self.converged,
            "evaluations": self.evaluations,
            "error": None,
        }
        return dict(json_values(row))

    def _series(self) -> dict[str, Any]:
        """Several sets may each have their own order. The model's is that of the parameters."""
        series = describe_series(self.data)
        if isinstance(self.data, tuple):
            series["components"] = [component.name for component in self.model.components]
        return series

    def _title(self) -> str:
        series, kinds = self._series(), dict.fromkeys(own.kind for own in self.subsets)
        what = series["conditions"] if list(kinds) == ["vle"] else ", ".join(kinds)
        return (
            f"{self.model.spec} on {' + '.join(series['components'])}, {what}: "
            f"{series['points']} points, {self.failed_points} failed"
        )

    def _rows(self) -> list[tuple[str, str]]:
        rows = list(shown_parameters(self).items())
        rows += [(name, f"{value:g} (fixed)") for name, value in self.fixed_parameters.items()]
        rows.append((self.objective, f"{self.objective_value:.5g}"))
        for name, value in self.metrics.items():
            text = f"{value:.3g} {metric_unit(name)}".rstrip()
            if name in ("aad_x", "aad_y") and self.missing_tie_lines:
                text += f" (without {self.missing_tie_lines} with no tie line)"
            rows += [(name, text)] if math.isfinite(value) else []
        return rows

    def __str__(self) -> str:
        rows = self._rows()
        width = max(len(name) for name, _ in rows)
        lines = [f"  {name:<{width}}  {text}" for name, text in rows]
        return "\n".join([self._title(), *lines, *self._remarks()])

    def _remarks(self) -> list[str]:
        warnings = (f"Warning: {text}" for text in self.warnings)
        return [*self.notes, *self.restraints.values(), *warnings]

    def __repr__(self) -> str:
        values = "".join(f", {name} = {value:.5g}" for name, value in self.parameters.items())
        return f"<FitResult {self._title()}{values}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(text)}</td></tr>"
            for name, text in self._rows()
        )
        notes = "".join(f"<li>{html.escape(text)}</li>" for text in self._remarks())
        table = f"<table><caption>{html.escape(self._title())}</caption>{rows}</table>"
        return f"{table}<ul>{notes}</ul>" if notes else table


def describe_series(data: Points | tuple[Points, ...]) -> dict[str, Any]:
    """The entries of a JSON row that say which points it is about."""
    sets = data if isinstance(data, tuple) else (data,)
    T, P = np.concatenate([own.T for own in sets]), np.concatenate([own.P for own in sets])
    isothermal = grouping.is_isothermal(T)
    names = dict.fromkeys(component.name for own in sets for component in own.components)
    return {
        "components": list(names),
        "T": _constant(T) if isothermal else None,
        "P": _constant(P) if grouping.is_isobaric(P) and not isothermal else None,
        "conditions": sets[0].label if len(sets) == 1 else grouping.label(T, P),
        "source": "; ".join(filter(None, dict.fromkeys(s for own in sets for s in own.source))),
        "points": len(T),
    }


def check_result(result: object) -> None:
    """Refuse anything but the result of a fit."""
    if not isinstance(result, FitResult):
        raise InputError(f"Expected the result of tl.fit, not {result!r}.")


def check_level(level: float) -> None:
    """Refuse a confidence level that is no probability."""
    if not (isinstance(level, numbers.Real) and 0 < level < 1):
        raise InputError(f"A confidence level lies between 0 and 1, such as 0.95; not {level!r}.")


def t_factor(level: float, degrees_of_freedom: float) -> float:
    """The standard errors on each side of a confidence interval; NaN without degrees of freedom."""
    check_level(level)
    if not degrees_of_freedom:
        return math.nan
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, (1 + level) / 2))


def with_error(value: float, error: float, precision: float = math.inf) -> str:
    """As "0.0785 ± 0.0031": the error to two digits, the value as fine or to `precision`."""
    if not math.isfinite(error):
        return f"{value:.6g} ± ?"
    decimals = 1 - math.floor(math.log10(error)) if error else 99
    if not -3 <= decimals <= 7:
        return f"{value:.7g} ± {error:.2g}"
    finer = -math.floor(math.log10(precision)) if 0 < precision < error else 0
    return f"{value:.{max(decimals, finer, 0)}f} ± {error:.{max(decimals, 0)}f}"


def shown_parameters(result: FitResult) -> dict[str, str]:
    """Each varied value with its error, and with enough digits to be copied.

    Correlated values go together more precisely than each is known, so they get more digits.
    """
    errors = np.sqrt(np.diag(result.covariance))
    precisions = errors
    if errors.size and np.isfinite(result.correlations).all():
        precisions = errors / np.sqrt(np.diag(np.linalg.pinv(result.correlations))) / 3
    texts = map(with_error, result.parameters.values(), errors.tolist(), precisions.tolist())
    return dict(zip(result.varied, texts, strict=True))


def _constant(values: Array) -> float:
    return round(float(values.mean()), 9)
