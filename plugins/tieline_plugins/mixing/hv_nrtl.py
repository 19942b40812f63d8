"""Huron and Vidal's rule with their own form of NRTL, and a quadratic covolume."""

import numpy as np

import tieline as tl
from tieline_plugins.activity.nrtl import NRTL
from tieline_plugins.mixing.hv import HuronVidal
from tieline_plugins.mixing.quadratic import Quadratic


class HuronVidalNRTL(tl.MixingRule):
    """Huron-Vidal with local compositions weighted by covolume, and l for the cross covolume."""

    name = "hv-nrtl"
    citation = HuronVidal.citation
    parameters = (*NRTL.parameters, Quadratic.parameters[1])
    lacks = ("quadratic_second_virial",)

    def mix(
        self,
        T: tl.Real,
        x: tl.Real,
        a: tl.Real,
        b: tl.Real,
        cubic: tl.CubicEquationOfState,
        p: tl.Values,
    ) -> tuple[tl.Real, tl.Real]:
        G, volumes = np.exp(-p.alpha * p.tau), x * b
        gE = tl.R * T * (x @ ((volumes @ (p.tau * G)) / (volumes @ G)))
        b_mix = x @ (np.add.outer(b, b) / 2 * (1 - p.l)) @ x
        C, C_mix = cubic.infinite_pressure_constants(T, x, p)
        return b_mix * (x @ (C / C_mix * a / b) + gE / C_mix), b_mix
