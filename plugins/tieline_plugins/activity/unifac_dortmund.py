"""The modified UNIFAC (Dortmund) activity model."""

from collections.abc import Sequence

import tieline as tl
from tieline_plugins.activity.unifac import UNIFAC
from tieline_plugins.groups import unifac_tables


class Dortmund(UNIFAC):
    """Modified UNIFAC (Dortmund), with the public table of 2016."""

    name = "unifac-dortmund"
    citation = "Weidlich and Gmehling, Ind. Eng. Chem. Res. 26 (1987) 1372"
    table = unifac_tables.DORTMUND
    parameters = table.parameters
    volume_exponent = 3 / 4

    def energies(self, T: tl.Real, groups: Sequence[str], p: tl.Values) -> tl.Real:
        a, b, c = (own.matrix(groups) for own in (p.dortmund_a, p.dortmund_b, p.dortmund_c))
        return a + b * T + c * T**2
