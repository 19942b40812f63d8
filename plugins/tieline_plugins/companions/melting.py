"""A pure solid, from its melting point and heat of fusion."""

import functools
import math

import numpy as np

import tieline as tl
from tieline_plugins.correlations.tables import cas_of, known, row

_ATMOSPHERE = 101325.0
_SOLID_OVER_LIQUID = 1.12  # in density at the melting point: Goodman et al. (2004), via chemicals
_WATER, _ICE_VOLUME = "7732-18-5", 0.018015268 / 916.721
_MELTING_POINTS = ("CRC_ORG", "CRC_INORG", "WEBBOOK", "COMMON_CHEMISTRY", "OPEN_NTBKM", "WIKIDATA")


def _measured(name: str, component: tl.Component) -> dict[str, float]:
    """Each compilation's `Tm` or `Hfus`. Group contributions are too far off to be of use."""
    import chemicals

    cas = cas_of(component)
    methods = getattr(chemicals, f"{name}_methods")(cas) if cas else []
    return {m: float(getattr(chemicals, name)(cas, method=m)) for m in methods if m != "JOBACK"}


def _melting_point(component: tl.Component) -> tl.Constant | None:
    """The most trusted value that is within 2 K of the median, since each table has misprints."""
    found = _measured("Tm", component)
    methods = [method for method in _MELTING_POINTS if method in found]
    if not methods:
        return None
    median = np.median(list(found.values()))
    agreeing = [method for method in methods if abs(found[method] - median) < 2]
    method = (agreeing or methods)[0]
    doubt = "" if agreeing else ", at odds with other tables"
    return tl.Constant(found[method], f"chemicals ({method}){doubt}", estimate=not agreeing)


def _heat_of_fusion(component: tl.Component) -> tl.Constant | None:
    found = _measured("Hfus", component).items()
    return next((tl.Constant(h, f"chemicals ({method})") for method, h in found if h > 50), None)


def _solid_volume(component: tl.Component) -> tl.Constant | None:
    from chemicals.dippr import EQ105

    cas, melting = cas_of(component), _melting_point(component)
    if cas == _WATER:  # it is in none of the tables, and expands as it freezes
        return tl.Constant(_ICE_VOLUME, "IAPWS R10-06, ice Ih at its normal melting point")
    if found := row("volume.rho_data_CRC_inorg_s_const", cas, "Vm"):
        return tl.Constant(found[0], "chemicals (CRC Handbook)")
    found = row("volume.rho_data_Perry_8E_105_l", cas, "C1 C2 C3 C4")
    if found and melting and melting.value < found[2]:
        v = 1 / (_SOLID_OVER_LIQUID * EQ105(melting.value, *found))
        return tl.Constant(v, "the liquid's at the melting point (Perry, 8th ed.) over 1.12", True)
    found, M = row("miscdata.CRC_organic_data", cas, "rho"), known(component, "M")
    if found and M:  # the table does not say whether it is the crystal's or the melt's
        return tl.Constant(M.value / found[0], "chemicals (CRC Handbook's density)", True)
    return None


_Optional = functools.partial(tl.Parameter, scope="pure", optional=True)


class Melting(tl.Solid):
    """An incompressible solid, with the same heat capacity as its liquid."""

    name = "melting"
    citation = (
        "Gmehling et al., Chemical Thermodynamics for Process Simulation (2012), via chemicals"
    )
    parameters = (
        _Optional(
            "T_fusion",
            unit="K",
            bounds=(1, 5000),
            lookup=_melting_point,
            description="melting point",
        ),
        _Optional(
            "h_fusion",
            unit="J/mol",
            bounds=(50, 1e6),
            lookup=_heat_of_fusion,
            description="heat of fusion",
        ),
        _Optional(
            "v_solid",
            unit="m3/mol",
            bounds=(0, 0.1),
            lookup=_solid_volume,
            description="the solid's volume",
        ),
    )

    def ln_fugacity_ratio(self, T: tl.Real, P: tl.Real, p: tl.Values, solute: int) -> tl.Real:
        needed = ["T_fusion", "h_fusion"] + ["v_solid"] * bool(np.any(P != _ATMOSPHERE))
        if missing := [name for name in needed if math.isnan(getattr(p, name)[solute])]:
            raise tl.InputError(
                f"No database has its {' or '.join(missing)}. "
                f"Give tl.component(..., {', '.join(f'{name}=...' for name in missing)})."
            )
        melting = -p.h_fusion[solute] / tl.R * (1 / T - 1 / p.T_fusion[solute])
        return melting + np.nan_to_num(p.v_solid[solute]) * (P - _ATMOSPHERE) / (tl.R * T)
