"""teqp's GERG-2008, and a reference for pure fluids that needs none of tieline's solvers."""

import numpy as np
import teqp
from scipy.optimize import brentq

from tieline_gerg2008.tables import FLUIDS

R = 8.314472
_ONE = np.ones(1)
_NORMAL = ("butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane")


def peer(names, part="resid"):
    own = [f"n-{name}" if name in _NORMAL else name.replace(" ", "") for name in names]
    return teqp.make_model({"kind": f"GERG2008{part}", "model": {"names": own}})


class Isotherm:
    """A fluid's vapour and liquid are the two outermost rising stretches of its pressure."""

    def __init__(self, name, T):
        self.model, self.T = peer([name]), T
        deltas = np.r_[np.geomspace(1e-20, 0.01, 60), np.linspace(0.011, 4.5, 900)]
        rho = 1e3 * FLUIDS[name]["rho_c"] * deltas
        falling = np.flatnonzero([self._slope(own) < 0 for own in rho])
        self.branches = [(rho[0], rho[-1])]
        self.highest_pressure = self._pressure(rho[-1])
        if falling.size:
            first, last = falling[[0, -1]]
            self.branches = [
                (rho[0], brentq(self._slope, *rho[first - 1 : first + 1], xtol=1e-300)),
                (brentq(self._slope, *rho[last : last + 2]), rho[-1]),
            ]

    def _slope(self, rho):
        _, first, second = self.model.get_Ar02n(self.T, rho, _ONE)
        return 1 + 2 * first + second

    def _pressure(self, rho):
        return rho * R * self.T * (1 + self.model.get_Ar01(self.T, rho, _ONE))

    def _potential(self, rho):
        return np.log(rho) + sum(self.model.get_Ar01n(self.T, rho, _ONE))

    def _roots(self, P):
        return [
            brentq(lambda rho: self._pressure(rho) - P, *ends, xtol=1e-300, maxiter=500)
            for ends in self.branches
            if self._pressure(ends[0]) <= P <= self._pressure(ends[1])
        ]

    def volume(self, P):
        """Of the stable phase."""
        return 1 / min(self._roots(P), key=self._potential)

    def saturation(self):
        """P, and the volumes of the liquid and the vapour."""

        def gap(ln_P):
            vapor, liquid = self._roots(np.exp(ln_P))
            return self._potential(vapor) - self._potential(liquid)

        (thinnest, top), (bottom, _) = self.branches
        ends = max(self._pressure(thinnest), self._pressure(bottom)), self._pressure(top)
        P = np.exp(brentq(gap, *np.log(ends) + np.array([1e-9, -1e-9])))
        return P, *(1 / rho for rho in self._roots(P)[::-1])
