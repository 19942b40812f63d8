"""The UNIFAC of the predictive Soave-Redlich-Kwong equation."""

from collections.abc import Sequence

import tieline as tl
from tieline_plugins.activity.unifac import UNIFAC
from tieline_plugins.groups import unifac_tables


class UNIFACForPSRK(UNIFAC):
    """UNIFAC with PSRK's table of 2005, which adds gases and the effect of temperature."""

    name = "unifac-psrk"
    citation = "Horstmann et al., Fluid Phase Equilib. 227 (2005) 157"
    table = unifac_tables.PSRK
    parameters = table.parameters

    def energies(self, T: tl.Real, groups: Sequence[str], p: tl.Values) -> tl.Real:
        a, b, c = (own.matrix(groups) for own in (p.psrk_a, p.psrk_b, p.psrk_c))
        return a + b * T + c * T**2
