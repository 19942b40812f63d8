"""Partial pressures as a total pressure."""

import numpy as np

from tieline.datasets.findings import Findings
from tieline.datasets.grouping import Floats
from tieline.datasets.pure.reference_curves import vapour_pressures
from tieline.datasets.request import Mixture


def total_pressure(
    partial: Floats, T: Floats, x: Floats, mixture: Mixture, findings: Findings
) -> Floats:
    """The sum of each row of partial pressures, with those that are NaN by Raoult's law.

    It is NaN where such a component has no vapour pressure, or the liquid was not measured.
    """
    completed, shares = partial.copy(), np.zeros(len(T))
    given = ~np.isnan(partial).all(axis=1)
    solvents = [index for index in range(len(mixture)) if np.isnan(partial[given, index]).any()]
    for index in solvents:
        rows = given & np.isnan(partial[:, index])
        completed[rows, index] = x[rows, index] * vapour_pressures(mixture[index], T[rows])
        shares[rows] += completed[rows, index]
    P: Floats = completed.sum(axis=1)
    if solvents and (usable := P > 0).any():
        names = " and ".join(str(mixture[index]) for index in solvents)
        findings.warnings.append(
            f"The file gives a partial pressure. That of {names} was added by Raoult's law, and "
            f"is up to {np.max(shares[usable] / P[usable]):.1%} of the total pressure."
        )
    return P
