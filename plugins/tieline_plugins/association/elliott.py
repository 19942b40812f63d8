"""Association with Elliott's combining rule."""

import numpy as np

import tieline as tl


class Elliott(tl.AssociationTerm):
    """Association whose cross strength is the geometric mean of the pure strengths."""

    name = "elliott"
    citation = (
        "Oliveira et al., J. Supercrit. Fluids (2011), doi:10.1016/j.supflu.2010.09.036, Eq. 12"
    )

    def cross_strength(self, own_i: tl.Real, own_j: tl.Real, combined: tl.Real) -> tl.Real:
        product = own_i * own_j
        return tl.where(product > 0, np.sqrt(product), 0.0)  # the root has no slope at zero
