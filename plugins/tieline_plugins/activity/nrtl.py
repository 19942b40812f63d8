"""The NRTL activity model."""

import numpy as np

import tieline as tl


class NRTL(tl.ActivityModel):
    """Non-random two-liquid model."""

    name = "nrtl"
    citation = "Renon and Prausnitz, AIChE J. 14 (1968) 135, doi:10.1002/aic.690140124"
    parameters = (
        tl.Parameter(
            "tau",
            "ordered_pair",
            default=0.0,
            bounds=(-30, 30),
            typical=(-1, 3),
            vary=True,
            description="interaction energy over RT",
        ),
        tl.Parameter(
            "alpha",
            "pair",
            default=0.3,
            bounds=(-1, 1),
            typical=(0.2, 0.47),
            description="non-randomness",
        ),
    )

    def excess_gibbs(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        G = np.exp(-p.alpha * p.tau)
        return x @ ((x @ (p.tau * G)) / (x @ G))
