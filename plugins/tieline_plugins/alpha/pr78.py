"""Robinson and Peng's 1978 alpha function."""

import numpy as np

import tieline as tl
from tieline_plugins import constants
from tieline_plugins.alpha.shared import kappa_for


class PengRobinson78(tl.AlphaFunction):
    """Soave's form, with a cubic kappa(omega) for acentric factors above 0.491."""

    name = "pr78"
    citation = "Robinson and Peng, Gas Processors Association, Research Report RR-28 (1978)"
    parameters = (constants.Tc, constants.omega)

    def alpha(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        omega = p.omega
        heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
        kappa = tl.where(omega > 0.491, kappa_for(cubic, omega, heavy), cubic.kappa(omega))
        return (1 + kappa * (1 - np.sqrt(T / p.Tc))) ** 2
