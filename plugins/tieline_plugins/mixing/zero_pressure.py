"""The constants of the zero-pressure mixing rules, for a cubic that has no published ones."""

import numpy as np
from numpy.polynomial import polynomial

import tieline as tl
from tieline_plugins.eos.pr import PengRobinson

# The range of alpha = a/(bRT) for SRK, in units of its value at the critical point.
_LIQUID_RANGE = np.linspace(10, 13, 31) / 4.93396


def fitted_q(cubic: tl.Part | None, degree: int) -> dict[str, float]:
    """q1, and q2 for degree 2, by least squares on the cubic's exact zero-pressure q(alpha)."""
    if not isinstance(cubic, tl.CubicEquationOfState):
        return {}
    if not cubic.has_constant_deltas:
        cubic = PengRobinson()  # see alpha_scales
    d1, d2 = cubic.deltas
    a, b = cubic.critical_constants(1.0, 1.0)
    alpha = _LIQUID_RANGE * a / (b * tl.R)
    half = (alpha - d1 - d2) / 2
    u = half - np.sqrt(half**2 - d1 * d2 - alpha)  # the liquid's v/b at zero pressure
    attraction = 1 / (u + d1) if d1 == d2 else np.log((u + d1) / (u + d2)) / (d1 - d2)
    q = -1 - np.log(u - 1) - alpha * attraction
    fitted = polynomial.polyfit(alpha, q, degree)
    return {f"q{power}": round(float(fitted[power]), 6) for power in range(1, degree + 1)}


def alpha_scales(
    T: tl.Real, x: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values
) -> tuple[tl.Real, tl.Real]:
    """The factors on the components' alpha, and on the mixture's, under which one q serves all.

    Every cubic has nearly the same q(C alpha). So where the deltas vary, each alpha is
    turned into Peng and Robinson's.
    """
    if cubic.has_constant_deltas:
        return 1.0, 1.0
    C, C_mix = cubic.infinite_pressure_constants(T, x, p)
    reference = PengRobinson().infinite_pressure_constant
    return C / reference, C_mix / reference
