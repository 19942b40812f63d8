"""Fits a model's parameters to measurements of any kinds, of one mixture or several."""

import math
import numbers
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model
from tieline.regression.mixtures.assessment import assess
from tieline.regression.mixtures.calculations.objective_by_kind import DEFAULT_OBJECTIVE, Objectives
from tieline.regression.mixtures.fit_result import FitResult, Settings
from tieline.regression.mixtures.input_checks import (
    Data,
    checked_kind_weights,
    checked_weights,
    point_weights,
    portions_of,
)
from tieline.regression.mixtures.losses import LINEAR, ROBUST_LOSSES, Loss
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.searching.multistart import Optimum
from tieline.regression.mixtures.searching.optimisers import METHODS
from tieline.regression.mixtures.searching.starts import Starts, check_starts
from tieline.regression.mixtures.searching.strategy import Strategy
from tieline.regression.mixtures.variables import Bounds, Names, choose_variables

_SCALE_ROUNDS = 20


def fit(
    model: Model,
    data: Data,
    objective: Objectives = None,
    vary: Names | None = None,
    starts: Starts = None,
    method: str = "lm",
    *,
    fixed: Names | Mapping[str, float] = (),
    bounds: Bounds | None = None,
    temperature: str | Mapping[str, str] | None = None,
    weights: ArrayLike | None = None,
    kind_weights: Mapping[str, float] | None = None,
    loss: str = LINEAR,
    loss_scale: float | None = None,
    diagnose: bool = True,
) -> FitResult:
    """Fit one set of parameters to all the points.

    A point that the model cannot solve does not stop the fit and never improves it: of two
    optima, the one with fewer failed points wins.

    Args:
        model: The model, which has all the components of the data.
        data: `Measurements`, a `Dataset`, or a list of them: of any kinds, and of any mixtures of
            the model's components. Their points are counted in that order.
        objective: A name such as `"rmsd"` or `"composition:both"`, an `ObjectiveFunction`, or a
            mapping of those by kind. By default it is `"f3"`, and for another kind its own.
        vary: The names to vary; by default those that the model's parts propose, of the pairs
            that were measured. `[]` only evaluates the model.
        starts: By default the best admissible optimum is sought: the measured phases are stable,
            the covolume is positive, and values are unusual only if the data demands it.
            `"global"` seeks the least sum of squares anywhere. A count, of which the first start
            is the model's own values, or a list of values by name, seeks the least sum of squares
            that those starts lead to. No start is random.
        method: `"lm"` (Levenberg-Marquardt) or `"nelder-mead"`.
        fixed: Names not to vary, or names with the values to hold.
        bounds: `(lower, upper)` by name, in place of the parameter's own; None is no bound.
        temperature: `"linear"` adds the term `k12_T * T` to each varied pair parameter, and
            `"inverse"` the term `k12_invT / T`. A mapping chooses for each name.
        weights: A factor on each point's squared residuals.
        kind_weights: A further factor by kind, as in `{"lle": 4}`. By default each has 1.
        loss: `"linear"`, or against outliers `"soft_l1"`, `"huber"` or `"cauchy"`.
        loss_scale: The residual at which a robust loss sets in; by default it follows from the
            median residual.
        diagnose: False skips the stability test and the warnings about parameters.
    """
    portions = portions_of(model, data)
    method = check_options(method, loss, loss_scale, starts)
    variables = choose_variables(model, portions, vary, fixed, bounds, temperature)
    weighting = checked_weights(weights, sum(len(portion.points) for portion in portions))
    by_kind = checked_kind_weights(kind_weights)
    with np.errstate(all="ignore"):
        problem = Problem(
            variables, portions, objective, point_weights(portions, weighting, by_kind)
        )
        if not problem.counted.any():
            raise InputError("Every point that the objective can use has the weight zero.")
        search = Strategy(problem, starts, method)
        if loss != LINEAR and loss_scale is not None:
            problem.loss = ROBUST_LOSSES[loss], float(loss_scale)
        optimum = search.optimum()
        if loss != LINEAR and loss_scale is None:
            optimum = _fit_with_scale(search, ROBUST_LOSSES[loss], optimum)
        limits = zip(variables.lower.tolist(), variables.upper.tolist(), strict=True)
        settings = Settings(
            objective or DEFAULT_OBJECTIVE,
            method,
            dict(zip(variables.names, limits, strict=True)),
            weighting,
            loss,
            problem.loss[1] if problem.loss else None,
            by_kind,
        )
        return assess(
            problem,
            portions[0].data if len(portions) == 1 else tuple(data),  # type: ignore[arg-type]
            optimum,
            settings,
            iterations=search.iterations,
            diagnose=diagnose,
        )


def check_options(method: str, loss: str, loss_scale: float | None, starts: Starts) -> str:
    """Refuse the options that are wrong for any model and data. Returns the method's own name."""
    check_starts(starts)
    name = str(method).lower().replace("_", "-")
    if name not in METHODS:
        raise InputError(f"Unknown method {method!r}. {suggest(name, METHODS)}")
    if loss not in (losses := [LINEAR, *ROBUST_LOSSES]):
        raise InputError(f"Unknown loss {loss!r}. {suggest(loss, losses)}")
    if loss_scale is not None:
        if not (isinstance(loss_scale, numbers.Real) and 0 < loss_scale < math.inf):
            raise InputError(f"The scale of the loss must be positive, not {loss_scale!r}.")
        if loss == LINEAR:
            raise InputError(f"A scale needs a robust loss: {', '.join(ROBUST_LOSSES)}.")
    return name


def _fit_with_scale(search: Strategy, loss: Loss, optimum: Optimum) -> Optimum:
    """From the plain optimum, estimate the loss's scale and refit, until the scale stays."""
    problem, scale = search.problem, math.inf
    for attempt in range(_SCALE_ROUNDS):
        problem.loss, values = None, optimum.values
        evaluation = problem.evaluate(values)
        sizes = np.sort(abs(evaluation.residuals[problem.used & evaluation.solved[:, None]]))
        # Any fit can meet as many residuals as it has variables, so those say nothing of scatter.
        previous, scale = scale, loss.scale_of(sizes[min(len(values), len(sizes) // 2) :])
        settled = scale > 0.99 * previous
        problem.loss = loss, previous if settled else scale
        if settled or not len(values):
            break
        optimum = search.refit(values, with_starts=attempt == 0)
    return optimum
