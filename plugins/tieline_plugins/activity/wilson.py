"""Wilson's activity model."""

import numpy as np

import tieline as tl


class Wilson(tl.ActivityModel):
    """Wilson's local compositions, with Lambda_ij = (v_j/v_i) exp(-A_ij/T)."""

    name = "wilson"
    citation = "Wilson, J. Am. Chem. Soc. 86 (1964) 127, doi:10.1021/ja01056a002"
    parameters = (
        tl.Parameter(
            "v_liquid", "pure", unit="m3/mol", bounds=(1e-6, 1e-2), description="liquid volume"
        ),
        tl.Parameter(
            "A",
            "ordered_pair",
            unit="K",
            default=0.0,
            bounds=(-3000, 6000),
            typical=(-100, 700),
            vary=True,
            description="interaction energy over R",
        ),
    )

    def excess_gibbs(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        Lambda = p.v_liquid / p.v_liquid[:, None] * np.exp(-p.A / T)
        return -x @ np.log(Lambda @ x)
