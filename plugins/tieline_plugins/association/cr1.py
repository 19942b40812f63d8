"""Association with the CR-1 combining rule."""

import tieline as tl


class CR1(tl.AssociationTerm):
    """Association whose cross energy is the arithmetic mean, and cross volume the geometric."""

    name = "cr1"
    citation = (
        "Kontogeorgis and Folas, Thermodynamic Models for Industrial Applications (2010), "
        "doi:10.1002/9780470747537"
    )

    def cross_strength(self, own_i: tl.Real, own_j: tl.Real, combined: tl.Real) -> tl.Real:
        return combined
