"""Regression of any equation of state's pure parameters on what was measured of a pure fluid."""

import math
import numbers
import os
from collections.abc import Mapping, Sequence

import attrs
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
from tieline.regression.pure.fluid_properties import Compared, Properties, Weights
from tieline.regression.pure.minimising import Unknown, effective, search, unknown
from tieline.regression.pure.pure_diagnostics import cautions
from tieline.regression.pure.pure_result import PureFit
from tieline.regression.pure.schemes import usual_scheme

Limits = tuple[float | None, float | None]


def fit_pure(
    compound: str | Component,
    spec: Spec,
    data: PureData | str | os.PathLike[str] | None = None,
    *,
    vary: Sequence[str] | None = None,
    T_range: tuple[float, float] | None = None,
    bounds: Mapping[str, Limits] | None = None,
    density_weight: float = 1.0,
    critical_weight: float | None = None,
) -> PureFit:
    """Regress a compound's parameters on vapour pressures, densities and the critical point.

    The objective is the sum of the squared relative deviations of all that the data holds; on a
    saturation curve, Eq. 7 of Oliveira et al. (2011). No start is needed.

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
        critical_weight: That of the critical point's; by default 1, if the data has one. With a
            weight, data that has none gets the compound's Tc and Pc.
    """
    compound = compound if isinstance(compound, Component) else _named(compound, data)
    assembly = assembly_of(spec_items(spec))
    weights = Weights(density_weight, 1.0 if critical_weight is None else critical_weight)
    for name, weight in weights._asdict().items():
        if not (isinstance(weight, numbers.Real) and 0 <= float(weight) < math.inf):
            raise InputError(f"{name}_weight must be zero or more, not {weight!r}.")
    if not _numeric(assembly):
        raise InputError(f"{assembly.spec} has no pure parameter that can be regressed.")
    unknowns = _unknowns(compound, assembly, vary, bounds or {})
    compound = _with_usual_scheme(compound, assembly, unknowns)
    start = _any_model(compound, spec, assembly, unknowns)
    points = _points(compound, data, T_range)
    if critical_weight and not points.critical:
        points = _with_critical_point(points, compound)
    if not Properties(start, [], points, weights).used.any():
        raise InputError("The data has no vapour pressure, and its other values have no weight.")
    varied = effective(start, unknowns, points, weights)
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
    return _fitted(compound, spec, start, varied, points, weights)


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


def _with_critical_point(points: PureData, compound: Component) -> PureData:
    Tc, Pc = (known_constant(compound, name) for name in ("Tc", "Pc"))
    if Tc is None or Pc is None:
        raise InputError(f"A critical weight needs a critical point. Give Tc and Pc of {compound}.")
    return points.replace(
        critical=(Tc.value, Pc.value),
        source=f"{points.source}; critical point: {Tc.source}",
        estimate=points.estimate or Tc.estimate or Pc.estimate,
    )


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
    needed = {name: value for name, value in middle.items() if _has_no_fallback(declared[name])}
    try:
        return Model(compound.with_values(**needed), spec)
    except InputError:  # a part's check may ask for an optional value, as a scheme does
        return Model(compound.with_values(**middle), spec)


def _has_no_fallback(parameter: Parameter) -> bool:
    return parameter.default is None and not (parameter.optional or parameter.lookup)


def _fitted(
    compound: Component,
    spec: Spec,
    start: Model,
    varied: Sequence[Unknown],
    data: PureData,
    weights: Weights,
) -> PureFit:
    names, held = [u.name for u in varied], start.constants[0]
    properties = Properties(start, names, data, weights)
    if properties.used.sum() < len(names):
        raise InputError(
            f"{properties.used.sum()} measured values cannot fix {len(names)} parameters "
            f"({', '.join(names)}). Give more points, or vary fewer."
        )
    values, converged = np.empty(0), True
    if varied:
        own = np.array([held[u.name].value if u.name in held else u.at(0.5) for u in varied], float)
        _, values, converged = search(start, varied, data, weights, own)
    calculated = properties.calculated(values)
    if lacking := _lacking(data, calculated):
        raise (NotConverged if varied else NoSolution)(
            f"{'At the best values found, ' * bool(varied)}{compound} ({start.spec}) has {lacking}"
        )
    parameters = dict(zip(names, values.tolist(), strict=True))
    source = f"regressed on {data.source}"
    regressed = {name: Constant(value, source, data.estimate) for name, value in parameters.items()}
    whole = {name: c for name, c in (held | regressed).items() if c.source != "default"}
    fitted = compound.with_values(**whole)
    table = properties.residuals(values, relative=True)
    result = PureFit(
        component=fitted,
        model=Model(fitted, spec),
        data=data,
        parameters=parameters,
        standard_errors=dict(zip(names, _standard_errors(table).tolist(), strict=True)),
        objective_value=float(np.sum(table[:, 0] ** 2)),
        metrics=_metrics(properties.measured, calculated),
        P=calculated.P,
        rho_liquid=calculated.rho_liquid,
        rho_states=calculated.rho_states,
        critical=tuple(calculated.critical.tolist()) or None,
        warnings=(),
    )
    return attrs.evolve(
        result, warnings=tuple(cautions(result, varied, weights, converged=converged))
    )


def _lacking(data: PureData, calculated: Compared) -> str:
    advice = "Check the data's units and the constants that are held"
    if (failed := np.isnan(calculated.P)).any():
        return (
            f"no saturation at {failed.sum()} of {len(failed)} points, from "
            f"{data.T[failed].min():.5g} K. {advice}, or end the range of temperatures below the "
            "critical point."
        )
    if (failed := np.isnan(calculated.rho_states)).any():
        return f"no density at {failed.sum()} of {len(failed)} states. {advice}."
    return f"no critical point. {advice}." * bool(np.isnan(calculated.critical).any())


def _metrics(measured: Compared, calculated: Compared) -> dict[str, float]:
    P, rho_liquid, rho_states, critical = (
        100 * (ours / theirs - 1) for ours, theirs in zip(calculated, measured, strict=True)
    )
    deviations = {"aad_p": P, "aad_rho": rho_liquid}
    deviations |= {"aad_rho_states": rho_states} if len(rho_states) else {}
    deviations |= dict(zip(("aad_tc", "aad_pc", "aad_rho_c"), critical[:, None], strict=False))
    return {name: average(name, own) for name, own in deviations.items()}


def _standard_errors(table: Array) -> Array:
    """From rows of a residual and its derivatives; NaN for a value that they do not fix."""
    with np.errstate(all="ignore"):
        spread = spread_of(table[:, :1], table[:, None, 1:], len(table), by_point=False)
    errors = np.sqrt(spread.covariance.diagonal())
    return np.where(np.isinf(errors), math.nan, errors)
