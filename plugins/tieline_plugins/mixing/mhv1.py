"""The first-order modified Huron-Vidal mixing rule."""

from collections.abc import Mapping

import numpy as np

import tieline as tl
from tieline_plugins.families import PENG_ROBINSON, REDLICH_KWONG, family
from tieline_plugins.mixing.zero_pressure import alpha_scales, fitted_q

_PUBLISHED = {REDLICH_KWONG: {"q1": -0.593}, PENG_ROBINSON: {"q1": -0.53}}


class MHV1(tl.MixingRule):
    """Michelsen's rule: the excess Gibbs energy at zero pressure, with q linear in a/(bRT)."""

    name = "mhv1"
    citation = "Michelsen, Fluid Phase Equilib. 60 (1990) 213, doi:10.1016/0378-3812(90)85053-D"
    parameters = (
        tl.Parameter("q1", "scalar", bounds=(-2, -0.1), description="by default the cubic's own"),
    )
    activity: tl.Slot[tl.ActivityModel] = tl.Slot(tl.ActivityModel)
    lacks = ("quadratic_second_virial", "infinite_pressure_limit")

    def defaults(self, host: tl.Part | None) -> Mapping[str, float]:
        return _PUBLISHED.get(family(host)) or fitted_q(host, degree=1)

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
        excess = self.activity.excess_gibbs(T, x, p) + x @ np.log(b_mix / b)
        scales, scale = alpha_scales(T, x, cubic, p)
        alpha = (x @ (scales * a / (b * RT)) + excess / p.q1) / scale
        return alpha * b_mix * RT, b_mix
