"""Twu's alpha function."""

from collections.abc import Sequence

import numpy as np

import tieline as tl
from tieline_plugins import constants
from tieline_plugins.alpha.shared import check_whole_sets, coefficient
from tieline_plugins.families import PENG_ROBINSON, REDLICH_KWONG, family

# L, M and N for acentric factors of 0 and 1: below the critical temperature, then above it.
_GENERALISED = {
    PENG_ROBINSON: (
        ((0.125283, 0.911807, 1.948150), (0.511614, 0.784054, 2.812520)),
        ((0.401219, 4.963070, -0.2), (0.024955, 1.248089, -8.0)),
    ),
    REDLICH_KWONG: (
        ((0.141599, 0.919422, 2.496441), (0.500315, 0.799457, 3.291790)),
        ((0.441411, 6.500018, -0.2), (0.032580, 1.289098, -8.0)),
    ),
}


def _twu(Tr: tl.Real, L: tl.Real, M: tl.Real, N: tl.Real) -> tl.Real:
    return Tr ** (N * (M - 1)) * np.exp(L * (1 - Tr ** (N * M)))


class Twu(tl.AlphaFunction):
    """Twu's three coefficients, or for a component without them his generalisation in omega."""

    name = "twu"
    citation = (
        "Twu, Bluck, Cunningham and Coon, Fluid Phase Equilib. 69 (1991) 33, "
        "doi:10.1016/0378-3812(91)90024-2; generalised by Twu, Coon and Cunningham, "
        "Fluid Phase Equilib. 105 (1995) 49 and 61"
    )
    parameters = (
        constants.Tc,
        constants.omega,
        coefficient("twu_L", 10, (0.15, 0.8)),
        coefficient("twu_M", 10, (0.8, 0.95)),
        coefficient("twu_N", 20, (1.5, 2.5)),
    )

    def alpha(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        Tr = T / p.Tc
        own = _twu(Tr, p.twu_L, p.twu_M, p.twu_N)
        if family(cubic) not in _GENERALISED:
            return own
        below, above = (
            (1 - p.omega) * _twu(Tr, *simple) + p.omega * _twu(Tr, *acentric)
            for simple, acentric in _GENERALISED[family(cubic)]
        )
        return tl.where(np.isnan(p.twu_L), tl.where(Tr < 1, below, above), own)

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        check_whole_sets(self, p, names, generalised=family(self.host) in _GENERALISED)
