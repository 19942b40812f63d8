"""The warnings that go with a fit, and the reasons why points failed."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from tieline.core.model import Model, structure
from tieline.datasets import grouping
from tieline.datasets.dataset import Dataset
from tieline.datasets.kinds import kind_named
from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.parameters.numbering import Entry
from tieline.regression.covariance import Spread
from tieline.regression.mixtures.calculations.objective_by_kind import (
    DEFAULT_OBJECTIVE,
    objectives_by_kind,
)
from tieline.regression.mixtures.calculations.point_table import Mask, Points
from tieline.regression.mixtures.fit_result import Settings
from tieline.regression.mixtures.metrics import isobaric_points
from tieline.regression.mixtures.problem import Evaluation, Problem
from tieline.regression.mixtures.searching.multistart import Optimum
from tieline.regression.mixtures.solvers.rows import P, X
from tieline.regression.mixtures.subset_result import SubsetResult
from tieline.regression.mixtures.subsets import Subset
from tieline.regression.mixtures.variables import Variables

_INSEPARABLE = 0.999
_POOR_DEW_PRESSURE = 0.1
_LISTED = 6
_HEATS = ("excess_enthalpy", "excess_heat_capacity")


def _points(data: Points, chosen: Mask) -> str:
    """Such as "2 of 10 points (x1 = 0.85, 0.89)"."""
    name, values = ("y1", data.y[:, 0]) if np.isnan(data.x[chosen]).any() else ("x1", data.x[:, 0])
    if not (isinstance(data, Dataset) or data.kind == "vle" or grouping.is_isothermal(data.T)):
        name, values = "T/K", data.T
    listed = [f"{value:.4g}" for value in values[chosen][:_LISTED]]
    more = ", ..." * bool(chosen.sum() > _LISTED)
    where = "" if "nan" in listed else f" ({name} = {', '.join(listed)}{more})"
    return f"{chosen.sum()} of {len(data)} points{where}"


def about_objectives(problem: Problem, settings: Settings) -> Iterator[str]:
    """An objective that applies to nothing, or that drowns the other kinds."""
    given, kinds = settings.objective, [subset.kind for subset in problem.subsets]
    if not (
        given is None
        or isinstance(given, Mapping)
        or getattr(given, "label", given) == DEFAULT_OBJECTIVE
        or objectives_by_kind(given, kinds)
    ):
        yield (
            f"The objective {getattr(given, 'label', given)} is for another kind of measurement, "
            "so these points were fitted by their kinds' own."
        )
    nearest = [subset.asks_for == "nearest" for subset in problem.subsets]
    if any(nearest) and not all(nearest) and not settings.kind_weights and settings.weights is None:
        yield (
            "The vapour-liquid residuals are in units of their uncertainties, and so far outweigh "
            "those of the other kinds. Set kind_weights."
        )


def about_points(
    problem: Problem, subset: Subset, result: SubsetResult, held: Mask
) -> Iterator[str]:
    """Points that failed, that the objective leaves out, that are metastable or only just solve."""
    title = f"{kind_named(subset.kind).title} of {subset.data.system}"
    heading = f"{title[0].upper()}{title[1:]}: " if len(problem.subsets) > 1 else ""
    for text in (
        *_about_losses(problem, subset, result),
        *_about_doubts(problem, subset, result, held),
    ):
        yield heading + text


def _about_losses(problem: Problem, subset: Subset, result: SubsetResult) -> Iterator[str]:
    data, label, defined = subset.data, subset.residuals.label, subset.defined
    for reason in dict.fromkeys(result.failures.values()):
        chosen = np.array([result.failures.get(point) == reason for point in range(len(data))])
        yield f"{_points(data, chosen)} failed: {reason}."
    if subset.asks_for == "fugacity" and problem.variables.names:
        chosen = (subset.usual.table.outcomes != SOLVED) & ~subset.table.pure
        if chosen.any():
            yield (
                f"The optimum of {label} has no bubble point at {_points(data, chosen)}: {label} "
                "never solves for one. Refit from here with an objective that does."
            )
    if not defined.all():
        some, usual = (np.asarray(defined.any(axis=axis)) for axis in (1, 0))
        if not some.all():
            yield (
                f"{label} leaves out {_points(data, ~some)}, which are pure or lack a "
                "composition that it needs. The metrics include them."
            )
        if subset.residuals.objective.needs_every_residual:
            usual[:] = True
        # Other kinds are often measured one phase at a time, and that is no news.
        if subset.kind == "vle" and (partly := some & ~defined[:, usual].all(axis=1)).any():
            yield (
                f"{label} has only some of its residuals at {_points(data, partly)}, where a "
                "mole fraction is zero or was not measured."
            )
    if subset.kind == "vle" and "delta_t" in result.deviations:
        chosen = isobaric_points(data) & np.isnan(result.deviations["delta_t"])
        if chosen.any():
            yield f"delta_t leaves out {_points(data, chosen)}, which do not boil at their P."


def _about_doubts(
    problem: Problem, subset: Subset, result: SubsetResult, held: Mask
) -> Iterator[str]:
    data = subset.data
    yield from subset.doubts
    if subset.asks_for == "saturation" and subset.table.lacks(X).any():
        yield from _about_dew_points(subset, problem.mixtures[subset.points])
    if result.unstable.any() and subset.kind == "vle":
        yield (
            "The model splits the measured liquid into two liquids at "
            f"{_points(data, result.unstable)}: its bubble points there are metastable."
        )
    elif result.unstable.any():
        yield (
            f"The model's {kind_named(subset.kind).title} is metastable at "
            f"{_points(data, result.unstable)}: it has a further phase there."
        )
    if held.any():
        yield (
            f"The fit is held where {_points(data, held)} only just have a solution, at the edge "
            "of the model's two-phase region. The others would fit better without them, and the "
            "standard errors do not allow for that."
        )


def _about_dew_points(subset: Subset, mixed: Mask) -> Iterator[str]:
    data, no_x = subset.data, subset.table.lacks(X)
    vapors, liquids = mixed & no_x, mixed & ~no_x
    misses = abs(subset.calculation.table.calculated[vapors, P] / data.P[vapors] - 1)
    if vapors.any() and (liquids.any() or (misses > _POOR_DEW_PRESSURE).any()):
        yield (
            f"{subset.residuals.label} compares the dew points at {_points(data, vapors)}, which "
            "have no x1. A small error in y1 moves a dew pressure far, and so may govern the fit: "
            "consider an objective in composition, or lower weights."
        )


def about_nan_slopes(variables: Variables, values: Array, undefined: tuple[int, ...]) -> str:
    """A fault of the model's equation, which would otherwise be blamed on the data."""
    place = ", ".join(f"{variables.names[i]} = {values[i]:.6g}" for i in undefined)
    return (
        f"The model's derivative is NaN at {place}, so the fit could not move on from there and "
        "this is no optimum. A root or a power of zero does that: start from other values."
    )


def about_values(variables: Variables, values: Array, spread: Spread, idle: Mask) -> Iterator[str]:
    """Values that sit on a bound, or that the data does not determine. `idle` have no effect."""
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
    unknown = np.diag(spread.covariance) == np.inf
    if listed := list(itertools.compress(names, unknown & idle)):
        verb = "it has" if len(listed) == 1 else "they have"
        yield f"The data does not determine {', '.join(listed)}: {verb} no effect on the objective."
    if undetermined := list(itertools.compress(names, unknown & ~idle)):
        yield (
            f"The data cannot tell {' and '.join(undetermined)} apart: other values fit exactly "
            "as well. Fix one of them."
        )
    yield from _hardly_known(variables, values, spread)


def about_heats(problem: Problem, evaluation: Evaluation) -> Iterator[str]:
    """Heats of mixing that no varied value changes, as under an activity model's constants."""
    heats = problem.gather(np.full(len(own.points), own.kind in _HEATS) for own in problem.subsets)
    slopes = evaluation.jacobian[heats & problem.counted]
    if slopes.size and not slopes.any():
        yield (
            "No varied value changes the excess enthalpy or heat capacity: in this model they "
            "come from terms in temperature. Add those, as with temperature='inverse'."
        )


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
    advice = "Bounds give the best fit inside a range." if listed else "Try fewer terms in T."
    listed += _unusual_with_terms(problem, optimum.values)
    if not listed:
        return
    if optimum.usual is not None:
        pairs = zip(variables.names, optimum.usual.values, strict=True)
        advice = (
            f"The best optimum with usual values has {problem.label} = "
            f"{problem.value_of(optimum.usual.cost):.3g} against {value:.3g}; one start from "
            f"{','.join(f'{name}={number:.4g}' for name, number in pairs)} gives it."
        )
    yield f"Far outside the usual range, and may extrapolate badly: {', '.join(listed)}. {advice}"


def _unusual_with_terms(problem: Problem, values: Array) -> Iterator[str]:
    """A parameter that depends on temperature is judged at the ends of the data's range."""
    variables = problem.variables
    for i, entry in enumerate(variables.entries):
        terms = variables.terms_of(i)
        if entry.parameter.typical and i == terms[0] and (entry.term or len(terms) > 1):
            (low, high), model = entry.parameter.typical, variables.model_at(values)
            ends = {T: _value_at(model, entry, T) for T in problem.temperatures}
            T = max(ends, key=lambda T: abs(ends[T] - (low + high) / 2))
            if not 2 * low - high <= ends[T] <= 2 * high - low:
                name = entry.name.removesuffix(entry.term)
                yield f"{name} = {ends[T]:.4g} at {T:.2f} K (usually {low:g} to {high:g})"


def about_model(model: Model, temperatures: tuple[float, float]) -> Iterator[str]:
    """Parameters that leave the range in which they have a physical meaning."""
    for entry in structure(model).numbering.entries:
        limits = entry.parameter.physical
        if limits is None or entry.term:
            continue
        for T in dict.fromkeys(temperatures):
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
