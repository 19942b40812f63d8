"""The check of a property, or of an objective for other points than vapour-liquid ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tieline.common.errors import TielineError
from tieline.core.model import Model, structure
from tieline.core.objective import ObjectiveFunction
from tieline.core.registry import registry
from tieline.datasets.kinds import Property, kind_named
from tieline.datasets.measurements import Measurements
from tieline.equilibrium.critical.mixture_point import critical_point
from tieline.testing.cases import usual_range
from tieline.testing.verdicts import Report, Verdict

_LAW, _STATEMENT = "parameter_recovery", "A fit to a model's own points finds what made them."
_SAMPLES = ("benzene", "heptane")  # which split, and have an azeotrope, at usual values
_CONDITIONS = {"azeotrope": (420.0, 5e5), "solid_solubility": (260.0, 1e5)}
_ROOM = 300.0, 1e6
_LIQUIDS = np.array([[0.2, 0.8], [0.5, 0.5], [0.8, 0.2]])
_NUDGE, _RECOVERED = 0.01, 1e-5  # in units of the parameter's usual range


def serves_other_kinds(part: object) -> bool:
    """Whether `check_other_kind` is the check of this part."""
    return isinstance(part, Property) or (
        isinstance(part, ObjectiveFunction) and _served_by(part) != "vle"
    )


def _served_by(objective: ObjectiveFunction) -> str:
    from tieline.regression.mixtures.calculations.objective_by_kind import CALCULATIONS

    return CALCULATIONS[objective.calculation][0] or "density"


def check_other_kind(part: Any, spec: Sequence[str], components: Any = None) -> Report:
    """Fit the simplest model's first parameter to its own points of the part's kind."""
    from tieline.regression.mixtures.fitting import fit

    objective = None if isinstance(part, Property) else part
    installed = registry().parts.get(part.name)
    kind = part.name if installed and installed.part is type(part) else type(part)
    kind = _served_by(part) if objective else kind
    model = Model((components or _SAMPLES)[:2], spec)
    entry = next(own for own in structure(model).numbering.entries if own.parameter.vary)
    low, high = usual_range(entry.parameter)
    for true in np.linspace(high, low, 7)[1:-1].tolist():
        if data := _own_points(model.with_parameters(**{entry.name: true}), kind):
            start = model.with_parameters(**{entry.name: true + _NUDGE * (high - low)})
            result = fit(start, data, objective, [entry.name], starts=1)
            found = result.parameters[entry.name]
            if abs(found - true) <= _RECOVERED * (high - low):
                return Report(model.spec, (Verdict(_LAW, _STATEMENT, "holds", 1),))
            detail = f"points made with {entry.name} = {true:.7g} give {found:.7g}"
            return Report(model.spec, (Verdict(_LAW, _STATEMENT, "broken", detail=detail),))
    detail = f"{model.spec} has no finite value of this kind at any state tried"
    return Report(model.spec, (Verdict(_LAW, _STATEMENT, "untried", detail=detail),))


def _own_points(model: Model, kind: Any) -> Measurements | None:
    """What the model gives near some guesses, or None unless it does at all of them."""
    from tieline.regression.mixtures.fitting import fit

    described = kind_named(kind)
    T, P = _CONDITIONS.get(described.name, _ROOM)
    if described.name == "critical":
        try:
            point = critical_point(model, _LIQUIDS[1])
        except TielineError:
            return None
        T, P = point.T, point.P
    more: dict[str, Any] = {"solute": 0} if described.has_solute else {}
    more |= {"value": 1.0} if described.symbol else {}
    guess = Measurements(model.components, kind, T, P, _LIQUIDS, **more)
    result = fit(model, guess, vary=[], diagnose=False)
    if result.failures:
        return None
    return guess.replace(
        **{name: getattr(result.calculated, name) for name in described.quantities}
    )
