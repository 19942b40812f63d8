"""The Wong-Sandler mixing rule."""

import numpy as np

import tieline as tl


class WongSandler(tl.MixingRule):
    """Wong-Sandler, with the arithmetic cross second virial coefficient."""

    name = "ws"
    citation = (
        "Wong and Sandler, AIChE J. 38 (1992) 671, doi:10.1002/aic.690380505, as in "
        "López et al., Fluid Phase Equilib. 248 (2006) 147, Eqs. 8-11"
    )
    parameters = (
        tl.Parameter(
            "k",
            "pair",
            default=0.0,
            bounds=(-3, 3),
            typical=(0.0, 0.9),
            physical=(0, 1),
            vary=True,
            description="correction to the cross second virial coefficient",
        ),
    )
    activity: tl.Slot[tl.ActivityModel] = tl.Slot(tl.ActivityModel)

    def mix(
        self,
        T: tl.Real,
        x: tl.Real,
        a: tl.Real,
        b: tl.Real,
        cubic: tl.CubicEquationOfState,
        p: tl.Values,
    ) -> tuple[tl.Real, tl.Real]:
        RT = tl.R * T
        virial = b - a / RT
        Q = x @ (np.add.outer(virial, virial) / 2 * (1 - p.k)) @ x
        C, C_mix = cubic.infinite_pressure_constants(T, x, p)
        D = x @ (C / C_mix * a / (b * RT)) + self.activity.excess_gibbs(T, x, p) / C_mix
        b_mix = Q / (1 - D)
        return RT * D * b_mix, b_mix
