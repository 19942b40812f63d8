"""The ideal-gas part of GERG-2008."""

import numpy as np
from numpy.polynomial.polynomial import polyval

import tieline as tl
from tieline_gerg2008.tables import CITATION, FLUIDS, gerg_fluid

_R_STAR = 8.314510  # the gas constant with which the heat capacities were fitted


class GERGIdealGas(tl.IdealGas):
    """The heat capacities that go with GERG-2008."""

    name = "gerg2008-gas"
    citation = CITATION
    parameters = (
        gerg_fluid,
        tl.Parameter(
            "cp_ideal",
            "pure",
            form="vector",
            optional=True,
            description="a polynomial in T, in J/(mol K), in place of the paper's function",
        ),
    )

    def heat_capacity(self, T: float, p: tl.Values) -> tl.Real:
        both = zip(p.gerg_fluid, p.cp_ideal, strict=True)
        return np.array([_published(f, T) if own is None else polyval(T, own) for f, own in both])


def _published(name: str, T: float) -> tl.Real:
    fluid = FLUIDS[name]
    cv = fluid["n3"]
    for sign, terms in ((-1, fluid["sinh"]), (1, fluid["cosh"])):
        for n, theta in terms:
            # n (u/sinh u)^2 or n (u/cosh u)^2, in a form that does not overflow in the cold.
            u = abs(theta) * fluid["Tc"] / T
            cv += n * (2 * u * np.exp(-u) / (1 + sign * np.exp(-2 * u))) ** 2
    return tl.R + _R_STAR * cv
