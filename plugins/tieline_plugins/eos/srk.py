"""The Soave-Redlich-Kwong equation of state."""

from collections.abc import Sequence
from typing import ClassVar

import tieline as tl
from tieline_plugins import constants


class SoaveRedlichKwong(tl.CubicEquationOfState):
    """Soave-Redlich-Kwong."""

    name = "srk"
    citation = "Soave, Chem. Eng. Sci. 27 (1972) 1197, doi:10.1016/0009-2509(72)80096-4"
    parameters: ClassVar[Sequence[tl.Parameter]] = (constants.Tc, constants.Pc)
    deltas = (1.0, 0.0)
    alpha: tl.Slot[tl.AlphaFunction] = tl.Slot(tl.AlphaFunction, default="soave")

    def kappa(self, omega: tl.Real) -> tl.Real:
        return 0.480 + 1.574 * omega - 0.176 * omega**2

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        a, b = self.critical_constants(p.Tc, p.Pc)
        return a * self.alpha.alpha(T, self, p), b
