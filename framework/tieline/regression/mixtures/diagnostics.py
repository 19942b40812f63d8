"""The warnings that go with a fit, and the reasons why points failed."""

import itertools
from collections.abc import Iterator

import numpy as np

from tieline.core.model import Model, structure
from tieline.datasets.dataset import Dataset
from tieline.engine.memory import Array
from tieline.equilibrium import outcomes
from tieline.parameters.numbering import Entry
from tieline.regression.covariance import Spread
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.residuals import Mask, is_pure
from tieline.regression.mixtures.searching.multistart import Optimum
from tieline.regression.mixtures.solvers.rows import OUTCOME, P
from tieline.regression.mixtures.variables import Variables

_INSEPARABLE = 0.999
_POOR_DEW_PRESSURE = 0.1
_LISTED = 6


def failure_reasons(
    problem: Problem, data: Dataset, saturation: Array, solved: Mask
) -> dict[int, str]:
    """For each point without a saturation point, or that the objective could not `solve`, why."""
    unsaturated = saturation[:, OUTCOME] != outcomes.SOLVED
    reasons = {}
    for point in np.flatnonzero(unsaturated | (problem.counted & ~solved)).tolist():
        if unsaturated[point]:
            kind = "dew" if np.isnan(data.x1[point]) else "bubble"
            pure = bool(is_pure(saturation)[point])
            reasons[point] = _no_saturation(kind, int(saturation[point, OUTCOME]), pure)
        elif problem.calculation.table[point, OUTCOME] == outcomes.SOLVED:
            reasons[point] = "the objective is not finite there"
        else:
            reasons[point] = {
                "tie line": "the model has no two phases at this T and P",
                "fugacity": "the model has no valid volume for a measured phase",
            }.get(problem.function.objective.calculation, "no equilibrium was found near it")
    return reasons


def _no_saturation(kind: str, outcome: int, pure: bool) -> str:
    if outcome == outcomes.INVALID_MODEL:
        return f"no {kind} point: the model has no valid volume there"
    if outcome != outcomes.NO_SOLUTION:
        return f"the {kind} point did not converge"
    if pure:
        return "no saturation: the pure component is above the model's critical temperature"
    return f"no {kind} point: the composition is beyond the model's two-phase region"


def _points(data: Dataset, chosen: Mask) -> str:
    """Such as "2 of 10 points (x1 = 0.85, 0.89)"."""
    name, values = ("y1", data.y1) if np.isnan(data.x1[chosen]).any() else ("x1", data.x1)
    listed = [f"{value:.4g}" for value in values[chosen][:_LISTED]]
    more = ", ..." * bool(chosen.sum() > _LISTED)
    where = "" if "nan" in listed else f" ({name} = {', '.join(listed)}{more})"
    return f"{chosen.sum()} of {len(data)} points{where}"


def about_points(
    problem: Problem, data: Dataset, failures: dict[int, str], unsaturated: Mask, splits: Mask
) -> Iterator[str]:
    """Points that failed, that the objective leaves out, or whose liquid the model splits."""
    label = problem.function.label
    for reason in dict.fromkeys(failures.values()):
        chosen = np.array([failures.get(point) == reason for point in range(len(data))])
        yield f"{_points(data, chosen)} failed: {reason}."
    if problem.function.objective.calculation == "fugacity" and problem.variables.names:
        chosen = unsaturated & ~is_pure(problem.calculation.table)
        if chosen.any():
            yield (
                f"The optimum of {label} has no bubble point at {_points(data, chosen)}: {label} "
                "never solves for one. Refit from here with an objective that does."
            )
    if not problem.defined.all():
        some, usual = (np.asarray(problem.defined.any(axis=axis)) for axis in (1, 0))
        if not some.all():
            yield (
                f"{label} leaves out {_points(data, ~some)}, which are pure or lack a "
                "composition that it needs. The metrics include them."
            )
        if problem.function.objective.needs_every_residual:
            usual[:] = True
        if (partly := some & ~problem.defined[:, usual].all(axis=1)).any():
            yield (
                f"{label} has only some of its residuals at {_points(data, partly)}, where a "
                "mole fraction is zero or was not measured."
            )
    if problem.function.objective.calculation == "saturation" and np.isnan(data.x1).any():
        yield from _about_dew_points(problem, data)
    if splits.any():
        yield (
            f"The model splits the measured liquid into two liquids at {_points(data, splits)}: "
            "its bubble points there are metastable."
        )


def _about_dew_points(problem: Problem, data: Dataset) -> Iterator[str]:
    label = problem.function.label
    mixed = problem.counted & ~is_pure(problem.calculation.table)
    vapors, liquids = mixed & np.isnan(data.x1), mixed & ~np.isnan(data.x1)
    misses = abs(problem.calculation.table[vapors, P] / data.P[vapors] - 1)
    if vapors.any() and (liquids.any() or (misses > _POOR_DEW_PRESSURE).any()):
        yield (
            f"{label} compares the dew points at {_points(data, vapors)}, which have no x1. "
            "A small error in y1 moves a dew pressure far, and so may govern the fit: "
            "consider an objective in composition, or lower weights."
        )


def about_search(data: Dataset, optimum: Optimum, solved: Mask) -> Iterator[str]:
    """An optimum that is not a plain minimum."""
    if not optimum.converged:
        yield "The optimiser ran out of evaluations before it met its tolerance."
    if (held := solved & optimum.held).any():
        yield (
            f"The fit is held where {_points(data, held)} only just have a solution, at the edge "
            "of the model's two-phase region. The others would fit better without them, and the "
            "standard errors do not allow for that."
        )


def about_values(variables: Variables, values: Array, spread: Spread) -> Iterator[str]:
    """Values that sit on a bound, or that the data does not determine."""
    names = variables.names
    for side, bounds in (("lower", variables.lower), ("upper", variables.upper)):
        for i in np.flatnonzero(abs(values - bounds) <= 1e-6 * variables.scales).tolist():
            yield (
                f"{names[i]} sits on its {side} bound, {bounds[i]:g}: the optimum lies beyond "
                "it, and the standard errors do not allow for that."
            )
    if names and not spread.degrees_of_freedom:
        yield (
            f"Too few points are solved to determine {', '.join(names)} with standard errors: "
            "there are no degrees of freedom."
        )
    undetermined = [
        n for n, v in zip(names, np.diag(spread.covariance), strict=True) if v == np.inf
    ]
    if len(undetermined) == 1:
        yield f"The data does not determine {undetermined[0]}: it has no effect on the objective."
    elif undetermined:
        yield (
            f"The data cannot tell {' and '.join(undetermined)} apart: other values fit exactly "
            "as well. Fix one of them."
        )
    yield from _hardly_known(variables, values, spread)


def _hardly_known(variables: Variables, values: Array, spread: Spread) -> Iterator[str]:
    names, indices = variables.names, range(len(values))
    # A constant and its own term in temperature always correlate, since 0 K is far away.
    pairs = [
        f"{names[i]} and {names[j]} ({spread.collinearity[i, j]:.4f})"
        for i, j in itertools.combinations(indices, 2)
        if abs(spread.collinearity[i, j]) > _INSEPARABLE and j not in variables.terms_of(i)
    ]
    if pairs:
        yield (
            f"The data can hardly tell apart the highly correlated {'; '.join(pairs)}. "
            "Fix one of them, or add data."
        )
    alone = [len(variables.terms_of(i)) == 1 for i in indices]
    errors = np.sqrt(np.diag(spread.covariance))
    vague = (np.maximum(abs(values), variables.scales) < errors) & (errors < np.inf)
    if listed := [
        names[i] for i in indices if vague[i] and (alone[i] or variables.entries[i].term)
    ]:
        yield (
            f"The data hardly determines {', '.join(listed)}: the standard error is more than "
            "the value, and than the whole range of usual values."
        )


def about_unusual(problem: Problem, optimum: Optimum, value: float) -> Iterator[str]:
    """Values far from the usual ones, with the best optimum that is not."""
    variables = problem.variables
    listed = [
        "{} = {:.4g} (usually {:g} to {:g})".format(
            variables.names[i], optimum.values[i], *variables.entries[i].parameter.typical or ()
        )
        for i in variables.unusual(optimum.values)
    ]
    if not listed:
        return
    advice = "Bounds give the best fit inside a range."
    if optimum.usual is not None:
        pairs = zip(variables.names, optimum.usual.values, strict=True)
        advice = (
            f"The best optimum with usual values has {problem.function.label} = "
            f"{problem.value_of(optimum.usual.cost):.3g} against {value:.3g}; one start from "
            f"{','.join(f'{name}={number:.4g}' for name, number in pairs)} gives it."
        )
    yield f"Far outside the usual range, and may extrapolate badly: {', '.join(listed)}. {advice}"


def about_model(model: Model, data: Dataset) -> Iterator[str]:
    """Parameters that leave the range in which they have a physical meaning."""
    for entry in structure(model).numbering.entries:
        limits = entry.parameter.physical
        if limits is None or entry.term:
            continue
        for T in dict.fromkeys((float(data.T.min()), float(data.T.max()))):
            value = _value_at(model, entry, T)
            if value < limits[0] or value > limits[1]:
                owner = next(
                    part
                    for part in model.parts
                    if any(own.name == entry.parameter.name for own in part.parameters)
                )
                yield (
                    f"{entry.name} = {value:.4g} at {T:.2f} K is outside {limits[0]:g} to "
                    f"{limits[1]:g}, the range in which it has a physical meaning in {owner.name}."
                )
                break


def _value_at(model: Model, entry: Entry, T: float) -> float:
    return float(np.asarray(getattr(model.values(T), entry.parameter.name))[entry.members])
