"""The second-order modified Huron-Vidal mixing rule."""

from collections.abc import Mapping

import numpy as np

import tieline as tl
from tieline_plugins.families import PENG_ROBINSON, REDLICH_KWONG, family
from tieline_plugins.mixing.zero_pressure import alpha_scales, fitted_q

_PUBLISHED = {
    REDLICH_KWONG: {"q1": -0.478, "q2": -0.0047},
    PENG_ROBINSON: {"q1": -0.4347, "q2": -0.003654},
}


class MHV2(tl.MixingRule):
    """Dahl and Michelsen's rule: as mhv1, with q quadratic in a/(bRT)."""

    name = "mhv2"
    citation = "Dahl and Michelsen, AIChE J. 36 (1990) 1829, doi:10.1002/aic.690361207"
    parameters = (
        tl.Parameter("q1", "scalar", bounds=(-2, -0.1), description="by default the cubic's own"),
        tl.Parameter("q2", "scalar", bounds=(-0.1, 0), description="by default the cubic's own"),
    )
    activity: tl.Slot[tl.ActivityModel] = tl.Slot(tl.ActivityModel)
    lacks = ("quadratic_second_virial", "infinite_pressure_limit")

    def defaults(self, host: tl.Part | None) -> Mapping[str, float]:
        return _PUBLISHED.get(family(host)) or fitted_q(host, degree=2)

    def mix(
        self,
        T: tl.Real,
        x: tl.Real,
        a: tl.Real,
        b: tl.Real,
        cubic: tl.CubicEquationOfState,
        p: tl.Values,
    ) -> tuple[tl.Real, tl.Real]:
        RT, b_mix = tl.R * T, x @ b
        scales, scale = alpha_scales(T, x, cubic, p)
        pure = scales * a / (b * RT)
        excess = self.activity.excess_gibbs(T, x, p) + x @ np.log(b_mix / b)
        q = x @ (p.q1 * pure + p.q2 * pure**2) + excess
        # The root of q1 alpha + q2 alpha^2 = q, in the form that stays finite at q2 = 0.
        alpha = 2 * q / (p.q1 - np.sqrt(p.q1**2 + 4 * p.q2 * q))
        return alpha / scale * b_mix * RT, b_mix
