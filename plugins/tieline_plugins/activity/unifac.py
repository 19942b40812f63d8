"""The UNIFAC activity model."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

import tieline as tl
from tieline_plugins.groups import unifac_tables

_COORDINATION = 10


class UNIFAC(tl.ActivityModel):
    """Original UNIFAC: UNIQUAC over the groups of the molecules, with the published table."""

    name = "unifac"
    citation = (
        "Fredenslund, Jones and Prausnitz, AIChE J. 21 (1975) 1086, doi:10.1002/aic.690210607"
    )
    table: ClassVar[unifac_tables.Table] = unifac_tables.ORIGINAL
    parameters = table.parameters
    volume_exponent: ClassVar[float] = 1.0

    def energies(self, T: tl.Real, groups: Sequence[str], p: tl.Values) -> tl.Real:
        """The matrix of the main groups' interaction energies over R."""
        return p.unifac_a.matrix(groups)

    def excess_gibbs(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        groups = self.table.main_groups(p)
        # Subgroups of one main group interact alike, so only their summed area matters.
        r, areas = np.zeros(len(x)), np.zeros((len(x), len(groups)))
        for i, own in enumerate(self.table.counts(p)):
            for name, count in own.items():
                if count:
                    main, R, Q = self.table.subgroups[name]
                    r[i] += count * R
                    areas[i, groups.index(main)] += count * Q
        q, r_modified = areas.sum(axis=1), r**self.volume_exponent

        V, F = r / (x @ r), q / (x @ q)
        combinatorial = np.log(r_modified / (x @ r_modified)) + _COORDINATION / 2 * q * np.log(
            F / V
        )
        # The sums of Theta_n Psi_nm, in each pure component and in the mixture.
        weighted = areas @ np.exp(-self.energies(T, groups, p) / T)
        pure, mixed = weighted / q[:, None], x @ weighted / (x @ q)
        residual = np.sum(areas * np.log(pure), axis=1) - areas @ np.log(mixed)
        return x @ (combinatorial + residual)

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        self.table.check(p, names)
