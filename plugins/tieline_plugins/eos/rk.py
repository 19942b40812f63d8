"""The Redlich-Kwong equation of state."""

import numpy as np

import tieline as tl
from tieline_plugins import constants


class RedlichKwong(tl.CubicEquationOfState):
    """Redlich-Kwong, whose attraction falls with the root of temperature."""

    name = "rk"
    citation = "Redlich and Kwong, Chem. Rev. 44 (1949) 233, doi:10.1021/cr60137a013"
    parameters = (constants.Tc, constants.Pc)
    deltas = (1.0, 0.0)

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        a, b = self.critical_constants(p.Tc, p.Pc)
        return a * np.sqrt(p.Tc / T), b
