"""The gamma-phi model y P = x gamma Psat, written as a Helmholtz energy so that every solver works.

The liquid takes up next to no room, so pressure does not move its fugacities. The energy is zero
at any density that a gas can have, and has a well at one packing fraction whose depth is the
liquid's Gibbs energy. What lies between only joins the two.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

import tieline as tl
from tieline_plugins.correlations import vapor_pressures
from tieline_plugins.correlations.tables import known

_COVOLUME = 1e-12  # m3/mol: the Poynting factor is 1 + 5e-11 for each bar
_LIQUID = 0.8  # the packing fraction of the well


class Raoult(tl.EquationOfState):
    """Gamma-phi: an ideal gas, and a liquid with an activity model and vapour pressures."""

    name = "raoult"
    has_liquid_volume = False
    parameters = (
        *vapor_pressures.PARAMETERS,
        tl.Parameter(
            "Tc",
            "pure",
            unit="K",
            optional=True,
            lookup=lambda component: known(component, "Tc"),
            description="critical temperature, above which there is no vapour pressure",
        ),
    )
    activity: tl.Slot[tl.ActivityModel] = tl.Slot(tl.ActivityModel, default="ideal")

    def covolume(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        return _COVOLUME

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        ln_Psat = [vapor_pressures.ln_pressure(T, p, i) for i in range(len(x))]
        ln_f = sum(x[i] * ln_Psat[i] for i in range(len(x))) + self.activity.excess_gibbs(T, x, p)
        depth = ln_f + 1 - np.log(_LIQUID / _COVOLUME * tl.R * T)
        u = _COVOLUME / (_LIQUID * v)
        # At u = 1 the step is one and flat, and the wall is zero with the slope that makes Z zero.
        step = u**3 * (4 - 3 * u)
        wall = u**3 * (1 - u) + u**3 * (1 - u) ** 2 / (1 - _LIQUID * u)
        return depth * step + wall

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        for i, name in enumerate(names):
            vapor_pressures.check(p, i, name)

    def validity(self, p: tl.Values, names: Sequence[str]) -> Iterator[tl.Validity]:
        for i, name in enumerate(names):
            remedy = f"Give your own, as tl.component({name!r}, antoine=(A, B, C))."
            if (found := vapor_pressures.correlation(p, i)) is None:
                reason = f"No vapour pressure of {name} is known. {remedy}"
                yield tl.Validity(i, 0.0, 0.0, reason, binding=True)
                continue
            lowest, highest, Tc = found.lowest, found.highest, float(p.Tc[i])
            # A correlation that is given as reaching further describes a hypothetical liquid.
            binding = highest < 1.02 * Tc
            if not math.isnan(Tc):
                reason = (
                    f"Above {Tc:.5g} K, {name} is supercritical: it has no vapour pressure, and "
                    "Raoult's law does not hold. Use an equation of state."
                )
                yield tl.Validity(i, 0.0, Tc, reason, binding)
            reason = (
                f"The vapour pressure of {name} is extrapolated: its correlation holds from "
                f"{lowest:.5g} to {highest:.5g} K."
            )
            yield tl.Validity(i, lowest, math.inf if highest > 0.995 * Tc else highest, reason)
