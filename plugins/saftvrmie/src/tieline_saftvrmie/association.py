"""The paper's square-well association sites, and its rule for unlike ones."""

import numpy as np

import tieline as tl

_OFFSET = 0.4  # of a site from the centre of its segment, in sigma

RANGE = tl.Parameter(
    "r_c",
    "pure",
    optional=True,
    bounds=(1 - 2 * _OFFSET, 0.6),
    typical=(0.3, 0.42),
    description="range of a site over sigma; unset, the bonding volume is beta_ab sigma^3",
)
VOLUME = tl.Parameter(
    "beta_ab",
    "pure",
    optional=True,
    lookup=lambda component: 1.0 if "r_c" in component.constants else None,
    bounds=(0, 10),
    typical=(1e-4, 0.1),
    description="factor on the bonding volume; with r_c, 1 by default",
)


def bonding_volumes(d: tl.Real, p: tl.Values) -> tl.Real:
    """The matrix K in m3, from the hard-sphere diameters of the pairs."""
    r_c = np.add.outer(p.r_c * p.sigma, p.r_c * p.sigma) / 2
    r_d = _OFFSET * np.add.outer(p.sigma, p.sigma) / 2
    reach = r_c + 2 * r_d
    overlap = np.log(reach / d) * (6 * r_c**3 + 18 * r_c**2 * r_d - 24 * r_d**3) + (reach - d) * (
        22 * r_d**2 - 5 * r_c * r_d - 7 * r_d * d - 8 * r_c**2 + r_c * d + d**2
    )
    K = 4 * np.pi * d**2 / (72 * r_d**2) * overlap
    own = tl.where(np.isnan(p.r_c), p.sigma**3, np.diag(K))
    return tl.where(np.isnan(r_c), np.sqrt(np.outer(own, own)), K)


class Geometric(tl.AssociationTerm):
    """Association whose cross energy and cross volume are both geometric means."""

    name = "geometric"
    citation = "Lafitte et al., J. Chem. Phys. 139 (2013) 154504, doi:10.1063/1.4819786"

    def combined_strength(self, T: tl.Real, i: int, j: int, p: tl.Values) -> tl.Real:
        usual = super().combined_strength(T, i, j, p)
        if i == j or "solvating" in (p.scheme[i], p.scheme[j]):
            return usual
        beta = np.sqrt(p.beta_ab[i] * p.beta_ab[j])
        beta = tl.where(np.isnan(p.beta_cross[i, j]), beta, p.beta_cross[i, j])
        own = beta * np.expm1(np.sqrt(p.epsilon_ab[i] * p.epsilon_ab[j]) / (tl.R * T))
        return tl.where(np.isnan(p.epsilon_cross[i, j]), own, usual)

    def cross_strength(self, own_i: tl.Real, own_j: tl.Real, combined: tl.Real) -> tl.Real:
        return combined
