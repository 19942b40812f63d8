"""A k_ij(T) in the form of PPR78, with two parameters for each pair of components."""

import numpy as np

import tieline as tl

_T0 = 298.15


class PowerLaw(tl.BinaryInteraction):
    """k_ij(T) from an energy E (298.15 K / T)^n, as in PPR78. Alone, it goes with pr+pr78.

    PPR78 writes A for E, and B for E (n + 1), in which the form is singular at A = 0.
    """

    name = "power-law"
    citation = "Jaubert et al., Ind. Eng. Chem. Res. 59 (2020) 14981, doi:10.1021/acs.iecr.0c01734"
    parameters = (
        tl.Parameter(
            "E",
            "pair",
            unit="Pa",
            default=0.0,
            bounds=(-1e11, 1e11),
            typical=(-1e8, 8e8),
            description="interaction energy at 298.15 K",
        ),
        tl.Parameter(
            "exponent",
            "pair",
            default=0.0,
            bounds=(-30, 30),
            typical=(-1, 2),
            description="of 298.15 K / T",
        ),
    )
    default_host = "pr+pr78"

    def k(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        a, b = cubic.pure(T, p)
        delta, E = np.sqrt(a) / b, p.E * np.exp(p.exponent * np.log(_T0 / T))
        return (E - np.subtract.outer(delta, delta) ** 2) / (2 * np.outer(delta, delta))
