"""The solubility of a solid in a gas, in the form that the density correlations take."""

import numpy as np

from tieline.common.errors import InputError
from tieline.datasets.dataset import Dataset
from tieline.datasets.measurements import Measurements

SOLID = "solid_solubility"


def saturated_gas(data: Measurements) -> Dataset:
    """The same points with the solvent as component 1, and the fluid as their vapour."""
    if data.kind != SOLID or len(data.components) != 2 or len(np.unique(data.solute)) != 1:
        raise InputError(
            "A density correlation takes a binary's vapour-liquid points, or the solubility of one "
            f"solid in one gas; not these of the kind {data.kind!r} in {data.system}."
        )
    solute = int(data.solute[0])
    pair = data.components[1 - solute], data.components[solute]
    y1 = 1 - data.x[:, solute]
    return Dataset(pair, T=data.T, P=data.P, y1=y1, source=data.source, name=data.name)
