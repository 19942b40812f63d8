"""Judges the values that a fit ends with, by the most thorough solvers and from scratch."""

import math

import numpy as np

from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.saturation.bubble_and_dew import bubble_temperature, dew_temperature
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.regression.covariance import Spread, spread_of, spread_of_groups
from tieline.regression.mixtures import diagnostics, metrics
from tieline.regression.mixtures.calculations.point_table import Mask, Points
from tieline.regression.mixtures.calculations.vapor_liquid import Nearest, TieLines
from tieline.regression.mixtures.fit_result import FitResult, Settings
from tieline.regression.mixtures.problem import Evaluation, Problem
from tieline.regression.mixtures.searching.multistart import Optimum
from tieline.regression.mixtures.solvers.rows import T, X
from tieline.regression.mixtures.sub_models import sub_model
from tieline.regression.mixtures.subset_result import SubsetResult
from tieline.regression.mixtures.subsets import Subset


def assess(
    problem: Problem,
    data: Points | tuple[Points, ...],
    optimum: Optimum,
    settings: Settings,
    *,
    iterations: int,
    diagnose: bool,
) -> FitResult:
    """The result of a fit that ended at an optimum."""
    variables, values = problem.variables, optimum.values
    evaluation = problem.evaluate(values, THOROUGH, verify=diagnose)
    spread, count = _spread(problem, evaluation)
    if optimum.pull is not None:
        spread = spread.widened(optimum.pull)
    model, value = variables.model_at(values), problem.value_of(problem.verdict(evaluation).cost)
    lost = problem.counted & ~evaluation.solved
    results = [_judge(own, model, lost[own.points], diagnose) for own in problem.subsets]
    warnings = list(diagnostics.about_objectives(problem, settings))
    for subset, result in zip(problem.subsets, results, strict=True):
        held = (evaluation.solved & optimum.held)[subset.points]
        warnings += diagnostics.about_points(problem, subset, result, held)
    if not optimum.converged:
        warnings.append("The optimiser ran out of evaluations before it met its tolerance.")
    warnings += optimum.warnings
    if evaluation.undefined:
        warnings.append(diagnostics.about_nan_slopes(variables, values, evaluation.undefined))
    elif diagnose:
        idle = np.asarray(~evaluation.jacobian[evaluation.solved].any(axis=(0, 1)))
        warnings += diagnostics.about_values(variables, values, spread, idle)
    if diagnose:
        warnings += diagnostics.about_heats(problem, evaluation)
        warnings += diagnostics.about_unusual(problem, optimum, value)
        warnings += diagnostics.about_model(model, problem.temperatures)
    failures = {int(own.points[i]): why for own in results for i, why in own.failures.items()}
    pooled = metrics.pooled_metrics(result.deviations for result in results)
    return FitResult(
        model=model,
        data=data,
        subsets=tuple(results),
        objective=problem.label,
        parameters=dict(zip(variables.names, values.tolist(), strict=True)),
        objective_value=value,
        metrics=dict.fromkeys(metrics.METRICS, math.nan) | pooled,
        failures=dict(sorted(failures.items())),
        missing_tie_lines=sum(
            int((np.isnan(result.calculated.x1_at_P) & ~subset.table.pure).sum())
            for subset, result in zip(problem.subsets, results, strict=True)
            if isinstance(result.calculated, metrics.Calculated)
        ),
        warnings=tuple(warnings),
        restraints=dict(optimum.restraints),
        residuals=np.where(problem.defined & evaluation.solved[:, None], evaluation.plain, np.nan),
        covariance=spread.covariance,
        correlations=spread.correlations,
        degrees_of_freedom=spread.degrees_of_freedom,
        freedoms=spread.freedoms,
        residual_count=count,
        evaluations=problem.evaluations,
        iterations=iterations,
        converged=optimum.converged,
        settings=settings,
    )


def _judge(subset: Subset, whole: Model, lost: Mask, diagnose: bool) -> SubsetResult:
    """After the objective's own calculation, which `lost` some points, run those of the metrics."""
    own, usual, model = subset.calculation, subset.usual, sub_model(whole, subset.members)
    if usual is not own:
        usual.run(subset.handle, THOROUGH, verify=diagnose)
    temperatures = _boiling(subset, model) if subset.kind == "vle" else usual.table.calculated[:, T]
    calculated: metrics.Results
    if isinstance(subset.data, Dataset):
        tie_lines = own if isinstance(own, TieLines) else TieLines(subset.table)
        if tie_lines is not own:
            tie_lines.run(subset.handle, THOROUGH)
        calculated = metrics.calculated_values(usual.table, tie_lines.table, temperatures)
    else:
        calculated = metrics.predicted_values(usual.table, temperatures)
    failures, unsolved = {}, usual.table.outcomes != SOLVED
    for point in np.flatnonzero(unsolved | lost).tolist():
        failed = usual if unsolved[point] else own
        is_solved = failed.table.outcomes[point] == SOLVED
        failures[point] = "the objective is not finite there" if is_solved else failed.reason(point)
    deviations = metrics.deviations_of(subset.data, calculated)
    unstable = usual.table.undercut > 0
    return SubsetResult(
        subset.kind, subset.data, model, subset.points, calculated, deviations, failures, unstable
    )


def _boiling(subset: Subset, model: Model) -> Array:
    """The bubble temperature of each point of an isobar, or without x its dew temperature."""
    data, found = subset.data, np.full(len(subset.data), np.nan)
    isobaric = metrics.isobaric_points(data)
    if isobaric.any():
        vapors = subset.table.lacks(X)
        for chosen, call in ((~vapors, bubble_temperature), (vapors, dew_temperature)):
            if (points := isobaric & chosen).any():
                found[points] = call(model, data.P[points], subset.table.feeds[points]).T
    return found


def _spread(problem: Problem, evaluation: Evaluation) -> tuple[Spread, int]:
    """The covariance from the solved points, and the count of their independent residuals."""
    good = problem.counted & evaluation.solved
    residuals, jacobian = evaluation.residuals[good], evaluation.jacobian[good]
    count = int(problem.used[good].sum())
    by_point = count > len(residuals)
    for subset in problem.subsets:
        if isinstance(subset.calculation, Nearest):  # each point's T and feed were adjusted too
            adjusted = 2 - subset.table.pure[good[subset.points]]
            count, by_point = max(count - int(adjusted.sum()), 0), False
    if problem.loss is not None:
        loss, scale = problem.loss
        weighted = np.where(problem.used, evaluation.plain, 0.0) * np.sqrt(problem.weights)[:, None]
        factor = loss.stiffening(weighted[good], scale)
        residuals, jacobian, by_point = residuals / factor, jacobian * factor[:, :, None], True
    if len(problem.subsets) == 1 and isinstance(problem.subsets[0].data, Dataset):
        return spread_of(residuals, jacobian, count, by_point=by_point), count
    groups = problem.gather(np.full(len(own.points), k) for k, own in enumerate(problem.subsets))
    return spread_of_groups(residuals, jacobian, problem.used[good], groups[good]), count
