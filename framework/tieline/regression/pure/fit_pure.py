"""Regression of any equation of state's pure parameters on a saturation curve."""

import math
import numbers
import os
from collections.abc import Mapping, Sequence

import numpy as np

from tieline.common.errors import InputError, NoSolution, NotConverged, suggest
from tieline.compounds.component import Component, component, known_constant
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.association import AssociationTerm
from tieline.core.composer import Assembly, Spec, spec_items
from tieline.core.model import Model
from tieline.core.structure import assembly_of
from tieline.datasets.pure.property_tables import read_pure_data
from tieline.datasets.pure.pure_data import PureData, checked_range
from tieline.datasets.pure.reference_curves import SOURCES, pure_data
from tieline.engine.memory import Array
from tieline.parameters.declaration import Parameter
from tieline.regression.averages import average
from tieline.regression.covariance import spread_of
from tieline.regression.pure.minimising import Curve, Unknown, effective, search, unknown
from tieline.regression.pure.pure_fit import PureFit
from tieline.regression.pure.schemes import usual_scheme

Limits = tuple[float | None, float | None]

_POOR = 5.0  # percent


def fit_pure(
    compound: str | Component,
    spec: Spec,
    data: PureData | str | os.PathLike[str] | None = None,
    *,
    vary: Sequence[str] | None = None,
    T_range: tuple[float, float] | None = None,
    bounds: Mapping[str, Limits] | None = None,
    density_weight: float = 1.0,
) -> PureFit:
    """Regress a compound's parameters on vapour pressure and saturated liquid density.

    The objective is the sum of the squared relative deviations of both (Oliveira et al. 2011,
    Eq. 7). No start is needed.

    Args:
        compound: A name, or a `Component` with a `scheme` and any values to hold. Without a
            scheme, an alcohol, amine, acid or water gets its usual one.
        spec: The model's parts, as for `Model`.
        data: A `PureData`, the path of a table, or a source that `pure_data` knows. By default,
            the best source that has the compound.
        vary: The names to regress; `[]` only evaluates. By default every pure parameter that
            affects the pure fluid, but for those that the compound carries and for database
            constants such as Tc.
        T_range: The temperatures in K to use.
        bounds: Narrower ranges than the parameters' own, by name. None leaves an end as it is.
        density_weight: The weight of the density's sum of squares; 0 fits the pressure alone.
    """
    compound = compound if isinstance(compound, Component) else _named(compound, data)
    assembly = assembly_of(spec_items(spec))
    if not (isinstance(density_weight, numbers.Real) and 0 <= density_weight < math.inf):
        raise InputError(f"density_weight must be zero or more, not {density_weight!r}.")
    unknowns = _unknowns(compound, assembly, vary, bounds or {})
    compound = _with_usual_scheme(compound, assembly, unknowns)
    start = _any_model(compound, spec, assembly, unknowns)
    points = _points(compound, data, T_range)
    if not density_weight and np.isnan(points.P).all():
        raise InputError("The data has no vapour pressure, and its densities have no weight.")
    varied = effective(start, unknowns, points, density_weight)
    if idle := [u.name for u in unknowns if u not in varied and (vary or u.name in (bounds or {}))]:
        raise InputError(f"{idle[0]} has no effect on what is fitted here, so it cannot be varied.")
    if vary is None and not varied:
        names = [p.name for p in _numeric(assembly) if p.name in start.constants[0]]
        raise InputError(
            f"{start.spec} has nothing left to regress for {compound}. Name what to vary among "
            f"{', '.join(names)}, as in -m {start.spec}:{','.join(names)}"
        )
    if varied != unknowns:
        start = _any_model(compound, spec, assembly, varied)
    return _fitted(compound, spec, start, varied, points, density_weight)


def _named(name: str, data: object) -> Component:
    """With data of one's own, the name need not be in any database."""
    own_data = data is not None and not _is_source(data)
    return Component(name.strip()) if own_data and isinstance(name, str) else component(name)


def _is_source(data: object) -> bool:
    return isinstance(data, str) and data in SOURCES


def _points(compound: Component, data: object, T_range: tuple[float, float] | None) -> PureData:
    if data is None or _is_source(data):
        return pure_data(compound, None if data is None else str(data), T_range=T_range)
    if isinstance(data, str) and not os.path.lexists(data) and data.isalpha():
        raise InputError(f"{data!r} is no file and no source of data. {suggest(data, SOURCES)}")
    points = data if isinstance(data, PureData) else read_pure_data(data, compound)
    return points if T_range is None else points.between(*checked_range(T_range))


def _numeric(assembly: Assembly) -> list[Parameter]:
    return [p for p in assembly.parameters if p.scope == "pure" and p.is_number]


def _unknowns(
    compound: Component,
    assembly: Assembly,
    vary: Sequence[str] | None,
    bounds: Mapping[str, Limits],
) -> list[Unknown]:
    declared = {p.name: p for p in _numeric(assembly)}
    if vary is None:
        vary = [n for n in declared if n not in DATABASE_CONSTANTS and n not in compound.constants]
    names = list(dict.fromkeys([vary] if isinstance(vary, str) else vary))
    for name in [*names, *bounds]:
        if name not in declared:
            hint = suggest(name, declared)
            raise InputError(f"{assembly.spec} has no pure parameter {name!r}. {hint}")
        if name not in names:
            raise InputError(f"{name} has bounds, but is not varied.")
    unknowns = []
    for name in names:
        found = known_constant(compound, name)
        known = found.value if found else declared[name].default
        limits = _limits(declared[name], bounds.get(name))
        unknowns.append(unknown(declared[name], limits, None if isinstance(known, str) else known))
    return unknowns


def _limits(parameter: Parameter, given: Limits | None) -> tuple[float, float]:
    own = parameter.bounds
    try:
        ends = zip(own if given is None else given, own, strict=True)
        lower, upper = (fallback if end is None else float(end) for end, fallback in ends)
    except (TypeError, ValueError):
        lower = upper = math.nan
    if not (lower < upper and lower < own[1] and own[0] < upper):
        raise InputError(
            f"The bounds of {parameter.name} must be (lower, upper), and meet its own of "
            f"{own[0]:g} to {own[1]:g}; not {given!r}."
        )
    return max(lower, own[0]), min(upper, own[1])


def _with_usual_scheme(
    compound: Component, assembly: Assembly, unknowns: Sequence[Unknown]
) -> Component:
    terms = [part for part in assembly.parts if isinstance(part, AssociationTerm)]
    varies = any(p.name == u.name for term in terms for p in term.parameters for u in unknowns)
    if varies and "scheme" not in compound.constants and (scheme := usual_scheme(compound)):
        return compound.with_values(scheme=scheme)
    return compound


def _any_model(
    compound: Component, spec: Spec, assembly: Assembly, unknowns: Sequence[Unknown]
) -> Model:
    """A model that holds what is not varied. What is varied and has no value yet gets any."""
    declared = {p.name: p for p in assembly.parameters}
    middle = {u.name: float(u.at(0.5)) for u in unknowns if u.name not in compound.constants}
    needed = {
        name: value
        for name, value in middle.items()
        if declared[name].default is None and not declared[name].optional
    }
    try:
        return Model(compound.with_values(**needed), spec)
    except InputError:  # a part's check may ask for an optional value, as a scheme does
        return Model(compound.with_values(**middle), spec)


def _fitted(
    compound: Component,
    spec: Spec,
    start: Model,
    varied: Sequence[Unknown],
    data: PureData,
    density_weight: float,
) -> PureFit:
    names, held = [u.name for u in varied], start.constants[0]
    curve = Curve(start, names, data, density_weight)
    if curve.used.sum() < len(names):
        raise InputError(
            f"{curve.used.sum()} measured values cannot fix {len(names)} parameters "
            f"({', '.join(names)}). Give more points, or vary fewer."
        )
    values, converged = np.empty(0), True
    if varied:
        own = np.array([held[u.name].value if u.name in held else u.at(0.5) for u in varied], float)
        _, values, converged = search(start, varied, data, density_weight, own)
    P, rho_liquid = np.exp(curve.logarithms(values, slopes=False)).reshape(-1, 2).T
    if np.isnan(P).any():
        raise (NotConverged if varied else NoSolution)(
            f"{'At the best values found, ' * bool(varied)}{compound} ({start.spec}) has no "
            f"saturation at {np.isnan(P).sum()} of {len(P)} points, from "
            f"{data.T[np.isnan(P)].min():.5g} K. Check the data's units and the constants that "
            "are held, or end the range of temperatures below the critical point."
        )
    parameters = dict(zip(names, values.tolist(), strict=True))
    source = f"regressed on {data.source}"
    regressed = {name: Constant(value, source, data.estimate) for name, value in parameters.items()}
    whole = {name: c for name, c in (held | regressed).items() if c.source != "default"}
    fitted = compound.with_values(**whole)
    table = curve.residuals(values, relative=True)
    errors = dict(zip(names, _standard_errors(table).tolist(), strict=True))
    ratios = {"aad_p": P / data.P, "aad_rho": rho_liquid / data.rho_liquid}
    metrics = {name: average(name, 100 * (ratio - 1)) for name, ratio in ratios.items()}
    warnings = _warnings(varied, parameters, errors, data)
    if not converged:
        warnings.append("The search stopped at its limit of steps; the minimum may lie further on.")
    if varied and metrics["aad_p"] > _POOR:
        warnings.append(f"The vapour pressure is missed by {metrics['aad_p']:.3g}% on average.")
    if varied and density_weight and metrics["aad_rho"] > _POOR:
        warnings.append(
            f"The liquid density is missed by {metrics['aad_rho']:.3g}% on average. If the model "
            "cannot do better, a density weight of 0 keeps that from biasing the pressure."
        )
    return PureFit(
        component=fitted,
        model=Model(fitted, spec),
        data=data,
        parameters=parameters,
        standard_errors=errors,
        objective_value=float(np.sum(table[:, 0] ** 2)),
        metrics=metrics,
        P=P,
        rho_liquid=rho_liquid,
        warnings=tuple(warnings),
    )


def _standard_errors(table: Array) -> Array:
    """From rows of a residual and its derivatives; NaN for a value that they do not fix."""
    with np.errstate(all="ignore"):
        spread = spread_of(table[:, :1], table[:, None, 1:], len(table), by_point=False)
    errors = np.sqrt(spread.covariance.diagonal())
    return np.where(np.isinf(errors), math.nan, errors)


def _warnings(
    varied: Sequence[Unknown],
    values: Mapping[str, float],
    errors: Mapping[str, float],
    data: PureData,
) -> list[str]:
    warnings = []
    if data.estimate and varied:
        warnings.append("The data is estimated, so the parameters are estimates too.")
    loose = []
    for u in varied:
        value = values[u.name]
        size = abs(value) if u.is_wide else max(abs(value), u.sampled[1] - u.sampled[0])
        if any(abs(value - bound) <= 1e-6 * max(size, abs(u.sampled[0])) for bound in u.bounds):
            warnings.append(f"{u.name} ends at a bound, {value:.6g}.")
        elif not errors[u.name] < size:
            loose.append(u.name)
        elif u.typical and u.is_wide and not u.typical[0] / 5 < value < u.typical[1] * 5:
            warnings.append(
                f"{u.name} = {value:.3g} is far from its usual {u.typical[0]:g} to "
                f"{u.typical[1]:g}. For mixtures, consider holding a parameter at the value of a "
                "similar compound."
            )
    if loose:
        warnings.append(
            f"The data does not fix {', '.join(loose)}. Other values fit as well, and would "
            "behave differently in a mixture; consider holding one."
        )
    if varied and np.isnan(data.P).all():
        warnings.append("The data has no vapour pressure, which phase equilibria depend on most.")
    return warnings
