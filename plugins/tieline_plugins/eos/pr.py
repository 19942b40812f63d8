"""The Peng-Robinson equation of state."""

import math

import tieline as tl
from tieline_plugins import constants


class PengRobinson(tl.CubicEquationOfState):
    """Peng-Robinson, with the 1976 kappa for every acentric factor."""

    name = "pr"
    citation = "Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59, doi:10.1021/i160057a011"
    parameters = (constants.Tc, constants.Pc)
    deltas = (1 + math.sqrt(2), 1 - math.sqrt(2))
    alpha: tl.Slot[tl.AlphaFunction] = tl.Slot(tl.AlphaFunction, default="soave")

    def kappa(self, omega: tl.Real) -> tl.Real:
        return 0.37464 + 1.54226 * omega - 0.26992 * omega**2

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        a, b = self.critical_constants(p.Tc, p.Pc)
        return a * self.alpha.alpha(T, self, p), b
