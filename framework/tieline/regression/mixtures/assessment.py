"""Judges the values that a fit ends with, by the most thorough solvers and from scratch."""

import numpy as np

from tieline.datasets.dataset import Dataset
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.regression.covariance import Spread, spread_of
from tieline.regression.mixtures import diagnostics
from tieline.regression.mixtures.calculations import Calculation, Nearest, Saturation, TieLines
from tieline.regression.mixtures.fit_result import FitResult, Settings
from tieline.regression.mixtures.metrics import calculated_values, metrics_of
from tieline.regression.mixtures.problem import Evaluation, Problem
from tieline.regression.mixtures.residuals import is_pure
from tieline.regression.mixtures.searching.multistart import Optimum
from tieline.regression.mixtures.solvers.rows import OUTCOME, SPLITS


def assess(
    problem: Problem,
    data: Dataset,
    optimum: Optimum,
    settings: Settings,
    *,
    iterations: int,
    diagnose: bool,
) -> FitResult:
    """The result of a fit that ended at an optimum."""
    own, variables, values = problem.calculation, problem.variables, optimum.values
    saturation = own if isinstance(own, Saturation) else Saturation(own.table)
    tie_lines: Calculation = own if isinstance(own, TieLines) else TieLines(own.table)
    saturation.test_splits = diagnose
    evaluation = problem.evaluate(values, THOROUGH)
    for calculation in (saturation, tie_lines):
        if calculation is not own:
            calculation.run(problem.handle, THOROUGH)

    spread, count = _spread(problem, evaluation)
    if optimum.pull is not None:
        spread = spread.widened(optimum.pull)
    model, value = variables.model_at(values), problem.value_of(problem.verdict(evaluation).cost)
    failures = diagnostics.failure_reasons(problem, data, saturation.table, evaluation.solved)
    unsaturated, splits = saturation.table[:, OUTCOME] != SOLVED, saturation.table[:, SPLITS] > 0
    warnings = list(diagnostics.about_points(problem, data, failures, unsaturated, splits))
    warnings += diagnostics.about_search(data, optimum, evaluation.solved)
    warnings += optimum.warnings
    if diagnose:
        warnings += diagnostics.about_values(variables, values, spread)
        warnings += diagnostics.about_unusual(problem, optimum, value)
        warnings += diagnostics.about_model(model, data)
    calculated = calculated_values(saturation.table, tie_lines.table)
    return FitResult(
        model=model,
        data=data,
        objective=problem.function.label,
        parameters=dict(zip(variables.names, values.tolist(), strict=True)),
        objective_value=value,
        metrics=metrics_of(data, calculated),
        failures=failures,
        missing_tie_lines=int((np.isnan(calculated.x1_at_P) & ~is_pure(own.table)).sum()),
        warnings=tuple(warnings),
        restraints=dict(optimum.restraints),
        calculated=calculated,
        residuals=np.where(problem.defined & evaluation.solved[:, None], evaluation.plain, np.nan),
        covariance=spread.covariance,
        correlations=spread.correlations,
        degrees_of_freedom=spread.degrees_of_freedom,
        residual_count=count,
        evaluations=problem.evaluations,
        iterations=iterations,
        converged=optimum.converged,
        settings=settings,
    )


def _spread(problem: Problem, evaluation: Evaluation) -> tuple[Spread, int]:
    """The covariance from the solved points, and the count of their independent residuals."""
    good = problem.counted & evaluation.solved
    residuals, jacobian = evaluation.residuals[good], evaluation.jacobian[good]
    count = int(problem.used[good].sum())
    by_point = count > len(residuals)
    if isinstance(problem.calculation, Nearest):  # each point's T and feed were adjusted too
        adjusted = 2 - is_pure(problem.calculation.table)[good]
        count, by_point = max(count - int(adjusted.sum()), 0), False
    if problem.loss is not None:
        loss, scale = problem.loss
        weighted = np.where(problem.used, evaluation.plain, 0.0) * np.sqrt(problem.weights)[:, None]
        factor = loss.stiffening(weighted[good], scale)
        residuals, jacobian, by_point = residuals / factor, jacobian * factor[:, :, None], True
    return spread_of(residuals, jacobian, count, by_point=by_point), count
