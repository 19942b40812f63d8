"""One descent within bounds, by SciPy's Levenberg-Marquardt or Nelder-Mead."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array
from tieline.regression.mixtures.variables import Variables

System = Callable[[Array], tuple[Array, Array]]
"""From values to the residuals and their Jacobian."""

_FIRST_STEP = 0.5  # in units of the variables' scales
_EVALUATIONS_PER_VARIABLE = 100
_RESTARTS = 4
_OUT_OF_EVALUATIONS = 5  # MINPACK's code


class Descent(NamedTuple):
    """Where a descent ended."""

    values: Array
    cost: float
    iterations: int
    converged: bool


def levenberg_marquardt(
    system: System, start: Array, variables: Variables, tolerance: float
) -> Descent:
    """MINPACK's, which knows no bounds.

    A variable beyond one counts as on it, and has no slope, so that the others go on without it.
    If it would rather come back in the end, the descent starts again from the bound.

    An idle variable comes last. Without it, SciPy 1.17 takes steps that differ in their last
    digits from run to run when two columns of the Jacobian are nearly dependent.
    """
    from scipy.optimize import leastsq

    lower, upper, scales = variables.lower, variables.upper, variables.scales
    size = len(start)
    latest: dict[bytes, tuple[Array, Array]] = {}

    def scaled(steps: Array) -> tuple[Array, Array]:
        key = steps.tobytes()
        if key not in latest:
            wanted = start + scales * steps[:size]
            values = np.minimum(np.maximum(wanted, lower), upper)
            residuals, jacobian = system(values)
            latest.clear()
            padded = np.zeros((len(residuals), size + 1))
            np.multiply(jacobian, scales * (values == wanted), out=padded[:, :size])
            latest[key] = residuals, padded
        return latest[key]

    iterations = 0
    for _ in range(_RESTARTS):
        latest.clear()
        steps, _, report, _, code = leastsq(
            lambda steps: scaled(steps)[0],
            np.zeros(size + 1),
            Dfun=lambda steps: scaled(steps)[1],
            full_output=True,
            ftol=tolerance,
            xtol=tolerance / 10,
            maxfev=_EVALUATIONS_PER_VARIABLE * (size + 1),
            factor=_FIRST_STEP,
            diag=np.ones(size + 1),
        )
        iterations += report["njev"]
        wanted = start + scales * steps[:size]
        start = np.minimum(np.maximum(wanted, lower), upper)
        if (wanted == start).all():
            break
        residuals, jacobian = system(start)
        if not ((wanted - start) * (residuals @ jacobian) > 0).any():
            break
    cost = float(report["fvec"] @ report["fvec"])
    return Descent(start, cost, iterations, code != _OUT_OF_EVALUATIONS)


def nelder_mead(system: System, start: Array, variables: Variables, tolerance: float) -> Descent:
    """The simplex, started afresh while that still helps, since it can collapse too early."""
    from scipy.optimize import minimize

    lower, upper, scales = variables.lower, variables.upper, variables.scales

    def ln_cost(scaled: Array) -> float:  # so that the simplex's tolerance is a relative one
        residuals = system(np.clip(scaled * scales, lower, upper))[0]
        return float(np.log(residuals @ residuals + 1e-24))

    iterations, least = 0, np.inf
    for _ in range(_RESTARTS):
        inward = np.where(upper - start < start - lower, -0.1, 0.1)
        options = {
            "initial_simplex": start / scales + np.vstack([0 * inward, np.diag(inward)]),
            "xatol": tolerance**0.75,
            "fatol": np.inf,
            "maxfev": 10 * _EVALUATIONS_PER_VARIABLE * len(start),
        }
        limits = np.column_stack([lower / scales, upper / scales])
        found = minimize(
            ln_cost, start / scales, method="Nelder-Mead", bounds=limits, options=options
        )
        iterations += found.nit
        start, gain, least = np.clip(found.x * scales, lower, upper), least - found.fun, found.fun
        if gain < 1e3 * tolerance:
            break
    return Descent(start, float(np.exp(least)), iterations, bool(found.success))


METHODS = {"lm": levenberg_marquardt, "nelder-mead": nelder_mead}
