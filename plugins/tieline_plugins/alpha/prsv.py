"""Stryjek and Vera's alpha function."""

import numpy as np

import tieline as tl
from tieline_plugins import constants
from tieline_plugins.alpha.shared import kappa_for


class StryjekVera(tl.AlphaFunction):
    """Soave's form, with a kappa that depends on temperature through one coefficient."""

    name = "prsv"
    citation = "Stryjek and Vera, Can. J. Chem. Eng. 64 (1986) 323, doi:10.1002/cjce.5450640224"
    parameters = (
        constants.Tc,
        constants.omega,
        tl.Parameter(
            "kappa1",
            "pure",
            default=0.0,
            bounds=(-2, 2),
            typical=(-0.1, 0.1),
            description="fitted to low vapour pressures; zero is the generalised form",
        ),
    )

    def alpha(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        omega, Tr = p.omega, T / p.Tc
        kappa0 = 0.378893 + 1.4897153 * omega - 0.17131848 * omega**2 + 0.0196554 * omega**3
        kappa = kappa_for(cubic, omega, kappa0) + p.kappa1 * (1 + np.sqrt(Tr)) * (0.7 - Tr)
        return (1 + kappa * (1 - np.sqrt(Tr))) ** 2
