"""Mathias and Copeman's alpha function."""

from collections.abc import Sequence

import numpy as np

import tieline as tl
from tieline_plugins import constants
from tieline_plugins.alpha.shared import check_whole_sets, coefficient
from tieline_plugins.families import PENG_ROBINSON, family

# c1, c2 and c3 as polynomials in omega, the highest power first.
_FOR_PENG_ROBINSON = ((0.1316, 1.4031, 0.3906), (-1.3127, 0.3015, -0.1213), (0.7661, 0.3041))


class MathiasCopeman(tl.AlphaFunction):
    """A cubic in 1 - sqrt(T/Tc), of which only the first term acts above Tc."""

    name = "mathias-copeman"
    citation = (
        "Mathias and Copeman, Fluid Phase Equilib. 13 (1983) 91, doi:10.1016/0378-3812(83)80084-3; "
        "generalised by Coquelet, Chapoy and Richon, Int. J. Thermophys. 25 (2004) 133"
    )
    parameters = (
        constants.Tc,
        constants.omega,
        coefficient("mc1", 10, (0.5, 1.3)),
        coefficient("mc2", 50, (-0.5, 0.3)),
        coefficient("mc3", 100, (0.0, 1.0)),
    )

    def alpha(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        c1, c2, c3 = own = p.mc1, p.mc2, p.mc3
        if family(cubic) == PENG_ROBINSON:
            c1, c2, c3 = (
                tl.where(np.isnan(c), np.polyval(polynomial, p.omega), c)
                for c, polynomial in zip(own, _FOR_PENG_ROBINSON, strict=True)
            )
        s = 1 - np.sqrt(T / p.Tc)
        return (1 + c1 * s + tl.where(T < p.Tc, c2 * s**2 + c3 * s**3, 0.0)) ** 2

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        check_whole_sets(self, p, names, generalised=family(self.host) == PENG_ROBINSON)
