"""The RK-PR equation of state."""

import math

import tieline as tl
from tieline_plugins import constants

_GENERALISED = "Cismondi and Mollerup's correlation"
_LARGEST_Z = 0.338426  # of the correlation; the equation cannot reach much higher
_Z_RATIO = 1.168  # the equation's critical compressibility over the measured one


def _generalised_delta1(component: tl.Component) -> tl.Constant | None:
    from chemicals.critical import Zc

    try:
        measured, source = Zc(component.cas), "Zc"
    except tl.InputError:  # no database knows the compound
        measured = None
    if measured is None:
        if (omega := component.constant("omega")) is None:
            return None
        measured, source = 0.291 - 0.080 * float(omega.value), "Pitzer's Zc(omega)"
    gap = max(_LARGEST_Z - _Z_RATIO * measured, 0.0)
    delta1 = 0.428363 + 18.496215 * gap**0.66 + 789.723105 * gap**2.512392
    return tl.Constant(delta1, f"{_GENERALISED} in {source}", True)


def _generalised_k(component: tl.Component) -> tl.Constant | None:
    found = component.constant("omega")
    delta1 = component.constant("delta1") or _generalised_delta1(component)
    if found is None or delta1 is None:
        return None
    omega, d1 = float(found.value), float(delta1.value)
    y = 1 + math.cbrt(2 * (1 + d1)) + math.cbrt(4 / (1 + d1))
    Z = y / (3 * y + (1 + d1**2) / (1 + d1) - 1)
    k = (0.0017 - 2.4407 * Z) * omega**2 + (1.9681 + 7.4513 * Z) * omega + 12.504 * Z - 2.7238
    return tl.Constant(k, f"{_GENERALISED} in omega", True)


class RKPR(tl.CubicEquationOfState):
    """RK-PR: each component has its own delta1, and a mixture's is linear in x."""

    name = "rkpr"
    citation = "Cismondi and Mollerup, Fluid Phase Equilib. 232 (2005) 74"
    parameters = (
        constants.Tc,
        constants.Pc,
        tl.Parameter(
            "delta1",
            "pure",
            lookup=_generalised_delta1,
            bounds=(math.sqrt(2) - 1, 30),  # below, delta1 and delta2 only change places
            typical=(1, 4),
            description="1 for Redlich-Kwong and 2.414 for Peng-Robinson; by default from Zc",
        ),
        tl.Parameter(
            "k_rkpr",
            "pure",
            lookup=_generalised_k,
            bounds=(-1, 15),
            typical=(1.5, 4),
            description="exponent of a(T); by default from omega",
        ),
    )

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        a, b = self.critical_constants(p.Tc, p.Pc, _deltas(p.delta1))
        return a * (3 / (2 + T / p.Tc)) ** p.k_rkpr, b

    def mixture_deltas(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        return _deltas(x @ p.delta1)


def _deltas(delta1: tl.Real) -> tuple[tl.Real, tl.Real]:
    return delta1, (1 - delta1) / (1 + delta1)
