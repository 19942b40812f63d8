"""The Cubic-Plus-Association equation of state."""

import numpy as np

import tieline as tl
from tieline_plugins import constants


class CubicPlusAssociation(tl.CubicEquationOfState):
    """Simplified CPA: SRK with regressed a0, b and c1, plus association."""

    name = "cpa"
    citation = (
        "Oliveira, Queimada, Kontogeorgis and Coutinho, J. Supercrit. Fluids (2011), "
        "doi:10.1016/j.supflu.2010.09.036, Eqs. 1-6"
    )
    parameters = (
        constants.Tc,
        tl.Parameter(
            "a0",
            "pure",
            unit="Pa m6/mol2",
            bounds=(1e-4, 1e3),
            typical=(0.1, 10),
            description="attraction at Tc",
        ),
        tl.Parameter(
            "b",
            "pure",
            unit="m3/mol",
            bounds=(1e-6, 1e-2),
            typical=(1.5e-5, 3e-4),
            description="covolume",
        ),
        tl.Parameter("c1", "pure", bounds=(-2, 5), typical=(0.3, 1.5), description="slope of a(T)"),
    )
    deltas = (1.0, 0.0)
    association: tl.Slot[tl.AssociationTerm] = tl.Slot(tl.AssociationTerm, default="elliott")
    # With a mixing rule's b in the contact value, the limit at infinite pressure holds for the
    # cubic part alone.
    lacks = ("infinite_pressure_limit",)

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        return p.a0 * (1 + p.c1 * (1 - np.sqrt(T / p.Tc))) ** 2, p.b

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        eta = self.covolume(T, x, p) / (4 * v)
        contact = 1 / (1 - 1.9 * eta)
        b_pairs = np.add.outer(p.b, p.b) / 2
        bonding = self.association.residual_helmholtz(T, v, x, contact, b_pairs, p)
        return super().residual_helmholtz(T, v, x, p) + bonding
