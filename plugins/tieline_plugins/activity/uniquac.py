"""The UNIQUAC activity model."""

import numpy as np

import tieline as tl

_COORDINATION = 10


class UNIQUAC(tl.ActivityModel):
    """Universal quasi-chemical model, with tau_ij = exp(-A_ij/T)."""

    name = "uniquac"
    citation = "Abrams and Prausnitz, AIChE J. 21 (1975) 116, doi:10.1002/aic.690210115"
    parameters = (
        tl.Parameter("r", "pure", bounds=(0, 1e4), typical=(1, 6), description="relative volume"),
        tl.Parameter("q", "pure", bounds=(0, 1e4), typical=(1, 5), description="relative area"),
        tl.Parameter(
            "A",
            "ordered_pair",
            unit="K",
            default=0.0,
            bounds=(-3000, 6000),
            typical=(-100, 400),
            vary=True,
            description="interaction energy over R",
        ),
    )

    def excess_gibbs(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        # The volume and area fractions over x, which are finite at x = 0.
        volume, area = p.r / (x @ p.r), p.q / (x @ p.q)
        combinatorial = np.log(volume) + _COORDINATION / 2 * p.q * np.log(area / volume)
        residual = -p.q * np.log((x * area) @ np.exp(-p.A / T))
        return x @ (combinatorial + residual)
