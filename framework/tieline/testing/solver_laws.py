"""Laws of what the solvers and a fit make of a model."""

from typing import Any

import numpy as np

from tieline.common.gas_constant import R
from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.engine.memory import Array
from tieline.equilibrium.saturation.bubble_and_dew import bubble_pressure
from tieline.testing.cases import Case, usual_range
from tieline.testing.expectations import Broken, Inapplicable, Untried, expect_close, shown
from tieline.testing.kernel_outputs import probe

_LIQUIDS = np.array([[x1, 1 - x1] for x1 in (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 0.95)])
# In units of a parameter's usual range.
_NUDGE, _RECOVERED = 2e-3, 2e-5
_LEAST_SENSITIVITY = 0.02
_THIN = 5.0
_SMOOTH = 0.1  # the largest change in ln P that a nudge may cause


def equal_fugacities(case: Case) -> None:
    """At a bubble point, two distinct phases have equal pressures and fugacities."""
    nearly_pure = 0.9 * np.eye(len(case.x)) + 0.1 * case.x
    points = bubble_pressure(case.model, case.T, [case.x, *nearly_pure])
    if not points.ok.any():
        raise Untried("there is no bubble point at the temperatures tried")
    for k in np.flatnonzero(points.ok):
        where = f"at the bubble point of x = {shown(points.x[k])}"
        densities = np.array([points.x[k] / points.v_liquid[k], points.y[k] / points.v_vapor[k]])
        found = probe(case.model, case.T, densities)
        liquid, vapor = np.log(densities * R * case.T) + found.mu
        expect_close(f"ln(f) of the vapour {where}", vapor, liquid, 1e-8)
        Z = points.P[k] / (densities.sum(axis=1) * R * case.T)
        expect_close(f"Z of the phases {where}", found.Z, Z, 1e-7)
        if np.allclose(densities[0], densities[1], rtol=1e-6, atol=0):
            raise Broken(f"The two phases {where} are the same.")


def parameter_recovery(case: Case) -> None:
    """A fit to a model's own bubble points finds the parameters that made them."""
    from tieline.regression.mixtures.fitting import fit

    if not any(entry.parameter.vary for entry in case.values):
        raise Inapplicable
    model = case.rearranged([0, 1])
    points = bubble_pressure(model, case.T, _LIQUIDS)
    # Beside a thin vapour a liquid has one bubble point; elsewhere a nudge may change the branch.
    usable = points.ok & points.stable & (points.v_vapor > _THIN * points.v_liquid)
    if not usable.any():
        raise Untried("there is no stable bubble point at the temperatures tried")
    x, P, y = _LIQUIDS[usable], points.P[usable], points.y[usable]
    nudges = _telling_nudges(case, model, x, P)
    if not nudges:
        raise Untried("the bubble points do not determine a parameter")
    uncertainties = {"u_T": 0.05, "u_P": 0.005 * P, "u_x1": 0.002, "u_y1": 0.002}
    data = Dataset(model.components, T=case.T, P=P, x1=x[:, 0], y1=y[:, 0], **uncertainties)
    true = model.parameters
    start = model.with_parameters(**{name: true[name] + nudge for name, nudge in nudges.items()})
    objective = case.subject.objective
    options: dict[str, Any] = {} if objective is None else {"objective": objective}
    result = fit(start, data, vary=list(nudges), starts=1, **options)
    for name, nudge in nudges.items():
        if not abs(result.parameters[name] - true[name]) <= abs(nudge) * _RECOVERED / _NUDGE:
            raise Broken(
                f"Fitted to points made with {name} = {true[name]:.7g}, from "
                f"{true[name] + nudge:.7g}, {name} is {result.parameters[name]:.7g}."
            )


def _telling_nudges(case: Case, model: Model, x: Array, P: Array) -> dict[str, float]:
    """A small change of each parameter that a fit varies and these points tell from the others."""
    nudges: dict[str, float] = {}
    effects: list[Array] = []
    for entry, value in case.values.items():
        if entry.parameter.vary and set(entry.members) <= {0, 1}:
            nudge = _NUDGE * float(np.ptp(usual_range(entry.parameter)))
            lower, upper = entry.parameter.bounds
            if not lower < value - nudge < value + nudge < upper:
                continue
            moved = bubble_pressure(model.with_parameters(**{entry.name: value + nudge}), case.T, x)
            effect = np.log(moved.P / P) / _NUDGE
            if np.all(np.abs(effect) < _SMOOTH / _NUDGE) and len(effects) < len(x) - 1:
                least = np.linalg.svd([*effects, effect], compute_uv=False)[-1]
                if least > _LEAST_SENSITIVITY:
                    nudges[entry.name] = nudge
                    effects.append(effect)
    return nudges
