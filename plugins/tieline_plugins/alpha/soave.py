"""Soave's alpha function."""

import numpy as np

import tieline as tl
from tieline_plugins import constants


class Soave(tl.AlphaFunction):
    """Soave's alpha function, with the cubic's own kappa(omega)."""

    name = "soave"
    citation = "Soave, Chem. Eng. Sci. 27 (1972) 1197, doi:10.1016/0009-2509(72)80096-4"
    parameters = (constants.Tc, constants.omega)

    def alpha(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        return (1 + cubic.kappa(p.omega) * (1 - np.sqrt(T / p.Tc))) ** 2
