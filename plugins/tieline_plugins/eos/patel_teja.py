"""The Patel-Teja equation of state."""

import numpy as np

import tieline as tl
from tieline_plugins import constants

_LARGEST_ZETA = 0.338  # a little above it, the attraction's denominator has no real factors
_GENERALISED = "Patel and Teja's correlation in omega"


def _generalised_zeta(component: tl.Component) -> tl.Constant | None:
    if (omega := component.constant("omega")) is None:
        return None
    zeta = float(np.polyval([0.0211947, -0.076799, 0.329032], omega.value))
    if zeta > _LARGEST_ZETA:
        return tl.Constant(_LARGEST_ZETA, "the largest value possible", True)
    return tl.Constant(zeta, _GENERALISED, True)


def _generalised_F(component: tl.Component) -> tl.Constant | None:
    if (omega := component.constant("omega")) is None:
        return None
    F = float(np.polyval([-0.295937, 1.30982, 0.452413], omega.value))
    return tl.Constant(F, _GENERALISED, True)


class PatelTeja(tl.CubicEquationOfState):
    """Patel-Teja: P = RT/(v - b) - a/(v (v + b) + c (v - b)), with c linear in x."""

    name = "patel-teja"
    citation = "Patel and Teja, Chem. Eng. Sci. 37 (1982) 463"
    parameters = (
        constants.Tc,
        constants.Pc,
        tl.Parameter(
            "zeta_c",
            "pure",
            lookup=_generalised_zeta,
            bounds=(0.15, _LARGEST_ZETA),
            typical=(0.27, 0.33),
            description="the equation's own Zc; by default from omega",
        ),
        tl.Parameter(
            "F_pt",
            "pure",
            lookup=_generalised_F,
            bounds=(-1, 5),
            typical=(0.45, 1.3),
            description="slope of a(T); by default from omega",
        ),
    )

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        a, b, _ = _critical_constants(p)
        return a * (1 + p.F_pt * (1 - np.sqrt(T / p.Tc))) ** 2, b

    def mixture_deltas(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        _, b, c = _critical_constants(p)
        u = (x @ c) / (x @ b)
        root = np.sqrt((1 + u) ** 2 + 4 * u)
        return (1 + u + root) / 2, (1 + u - root) / 2


def _critical_constants(p: tl.Values) -> tuple[tl.Real, tl.Real, tl.Real]:
    """The vectors a, b and c at the critical temperature."""

    def least_root(zeta: tl.Real) -> tl.Real:
        return tl.solve(lambda Omega: (Omega - zeta) ** 3 + 2 * Omega**2, 0.08, bounds=(0, 1))

    zeta, volume = p.zeta_c, tl.R * p.Tc / p.Pc
    Omega_b, Omega_c = np.array([least_root(own) for own in zeta]), 1 - 3 * zeta
    Omega_a = 3 * zeta**2 + 3 * (1 - 2 * zeta) * Omega_b + Omega_b**2 + Omega_c
    return Omega_a * tl.R * p.Tc * volume, Omega_b * volume, Omega_c * volume
