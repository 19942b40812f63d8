"""A compound's saturation curve by its name: from CoolProp, from correlations, or estimated."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.compounds import naming, vapour_pressure
from tieline.compounds.component import Component, component, known_constant
from tieline.compounds.vapour_pressure import Curve
from tieline.datasets.pure.pure_data import PureData, checked_range
from tieline.engine.memory import Array

REDUCED_RANGE = (0.45, 0.9)
"""Nearer the critical point, an analytic equation cannot follow the density."""

_POINTS = 25
_NARROWEST = 0.1  # in reduced temperature; a shorter stretch does not fix a curve's slope


Curves = Iterator[tuple[str, Curve]]
"""Curves of "P" and "rho_liquid", the most trusted first."""


def pure_data(
    compound: str | Component,
    source: str | None = None,
    *,
    T_range: tuple[float, float] | None = None,
) -> PureData:
    """Vapour pressures and liquid densities of a compound, 25 of each.

    Args:
        compound: A name, or a `Component` whose own Tc, Pc and omega are then used.
        source: `"coolprop"`, `"chemicals"` (published correlations) or `"estimate"`
            (corresponding states). By default, for each property the first of these that has it.
        T_range: In K. By default 0.45 Tc, or the triple point, to 0.9 Tc. A correlation is
            never used outside its own range.
    """
    if source is not None and source not in SOURCES:
        raise InputError(f"Unknown source {source!r}. {suggest(source, SOURCES)}")
    compound = component(compound)
    critical = compound.constant("Tc")
    Tc = float(critical.value) if critical else math.nan
    if T_range is None and critical is None:
        raise InputError(
            f"No database has the critical temperature of {compound}. Give its Tc, or a table of "
            "vapour pressures and liquid densities (--data FILE)."
        )
    lower, upper = [Tc * Tr for Tr in REDUCED_RANGE] if T_range is None else checked_range(T_range)
    narrowest = min(upper - lower, _NARROWEST * Tc) * (1 - 1e-9)
    chosen: dict[str, Curve] = {}
    for name, curve in (
        pair for s in ([source] if source else SOURCES) for pair in SOURCES[s](compound)
    ):
        curve = curve._replace(lower=max(curve.lower, lower), upper=min(curve.upper, upper))
        if curve.upper - curve.lower >= narrowest:
            chosen.setdefault(name, curve)
        if len(chosen) == 2:
            return _sampled(chosen["P"], chosen["rho_liquid"])
    lacking = "liquid density" if "P" in chosen else "vapour pressure"
    others = "another source, or " if source else "its Tc, Pc and omega, or "
    raise InputError(
        f"{f'The source {source!r} has no' if source else 'No source has the'} {lacking} of "
        f"{compound} from {lower:.5g} to {upper:.5g} K. Give another range, {others}"
        "a table (--data FILE)."
    )


def vapour_pressures(compound: Component, T: Array) -> Array:
    """From the first correlation that holds at each T, or else estimated; NaN where neither can."""
    P = np.full(len(T), np.nan)
    is_known = compound.known_cas or naming.find_quietly(compound.name)
    for source in (_correlations, _corresponding_states) if is_known else (_corresponding_states,):
        for name, curve in source(compound):
            lacking = np.isnan(P) & (curve.lower <= T) & (curve.upper >= T) & (name == "P")
            P[lacking] = [curve.function(t) for t in T[lacking].tolist()]
            if not np.isnan(P).any():
                return P
    return P


def _sampled(pressure: Curve, density: Curve) -> PureData:
    grids = [np.linspace(curve.lower, curve.upper, _POINTS) for curve in (pressure, density)]
    T = np.union1d(*grids)

    def column(curve: Curve, grid: Array) -> list[float]:
        return [curve.function(t) if t in grid else math.nan for t in T.tolist()]

    source = f"vapour pressure: {pressure.source}; liquid density: {density.source}"
    return PureData(
        T,
        column(pressure, grids[0]),
        column(density, grids[1]),
        source=pressure.source if pressure.source == density.source else source,
        estimate=pressure.estimate or density.estimate,
    )


def _coolprop(compound: Component) -> Curves:
    from CoolProp.CoolProp import PropsSI, get_fluid_param_string

    cas = compound.cas
    try:
        fluid = get_fluid_param_string(cas, "name")
    except (ValueError, RuntimeError):
        return
    lower, upper = PropsSI("Ttriple", fluid), 0.999 * PropsSI("Tcrit", fluid)
    source = f"CoolProp ({get_fluid_param_string(fluid, 'BibTeX-EOS')})"
    yield "P", Curve(lambda T: PropsSI("P", "T", T, "Q", 0, fluid), lower, upper, source)
    yield (
        "rho_liquid",
        Curve(lambda T: PropsSI("Dmolar", "T", T, "Q", 0, fluid), lower, upper, source),
    )


def _correlations(compound: Component) -> Curves:
    yield from (("P", curve) for curve in vapour_pressure.curves(compound.cas))
    from chemicals import dippr
    from chemicals import volume as volumes

    if compound.cas in volumes.rho_data_Perry_8E_105_l.index:
        perry = volumes.rho_data_Perry_8E_105_l.loc[compound.cas]
        *C, lower, upper = (float(perry[key]) for key in ("C1", "C2", "C3", "C4", "Tmin", "Tmax"))
        if upper / 10 < lower < upper:  # a limit that is not known is NaN, or a placeholder
            source = "chemicals (Perry, 8th ed.)"
            yield "rho_liquid", Curve(lambda T: dippr.EQ105(T, *C), lower, upper, source)
    if compound.cas in volumes.rho_data_VDI_PPDS_2.index:
        vdi = volumes.rho_data_VDI_PPDS_2.loc[compound.cas]
        values = [float(vdi[column]) for column in ("Tc", "rhoc", "A", "B", "C", "D", "MW")]

        def density(T: float) -> float:
            return float(1 / volumes.volume_VDI_PPDS(T, *values))

        yield "rho_liquid", Curve(density, 0.3 * values[0], values[0], "chemicals (VDI Heat Atlas)")


def _corresponding_states(compound: Component) -> Curves:
    from chemicals.vapor_pressure import Ambrose_Walton
    from chemicals.volume import Rackett

    found = [known_constant(compound, name) for name in ("Tc", "Pc", "omega")]
    if None in found:
        return
    Tc, Pc, omega = (float(constant.value) for constant in found if constant)
    Z = 0.29056 - 0.08775 * omega  # Yamada and Gunn's value for Rackett's equation
    basis = f"from Tc = {Tc:.5g} K, Pc = {Pc / 1e6:.4g} MPa and omega = {omega:.3f}"
    limits = 0.3 * Tc, 0.999 * Tc
    source = f"corresponding states {basis}"
    yield "P", Curve(lambda T: Ambrose_Walton(T, Tc, Pc, omega), *limits, source, True)
    yield "rho_liquid", Curve(lambda T: 1 / Rackett(T, Tc, Pc, Z), *limits, source, True)


SOURCES: dict[str, Callable[[Component], Curves]] = {
    "coolprop": _coolprop,
    "chemicals": _correlations,
    "estimate": _corresponding_states,
}
