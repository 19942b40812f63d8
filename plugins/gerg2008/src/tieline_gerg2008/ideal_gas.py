"""The ideal-gas part of GERG-2008."""

import numpy as np

import tieline as tl
from tieline_gerg2008.tables import CITATION, FLUIDS, gerg_fluid

_R_STAR = 8.314510  # the gas constant with which the heat capacities were fitted


class GERGIdealGas(tl.IdealGas):
    """The heat capacities that go with GERG-2008."""

    name = "gerg2008-gas"
    citation = CITATION
    parameters = (gerg_fluid,)

    def heat_capacity(self, T: float, p: tl.Values) -> tl.Real:
        return np.array([_heat_capacity(name, T) for name in p.gerg_fluid])


def _heat_capacity(name: str, T: float) -> tl.Real:
    fluid = FLUIDS[name]
    cv = fluid["n3"]
    for sign, terms in ((-1, fluid["sinh"]), (1, fluid["cosh"])):
        for n, theta in terms:
            # n (u/sinh u)^2 or n (u/cosh u)^2, in a form that does not overflow in the cold.
            u = abs(theta) * fluid["Tc"] / T
            cv += n * (2 * u * np.exp(-u) / (1 + sign * np.exp(-2 * u))) ** 2
    return tl.R + _R_STAR * cv
