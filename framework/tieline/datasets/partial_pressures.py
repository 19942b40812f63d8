"""Partial pressures as a total pressure."""

import numpy as np

from tieline.datasets.findings import Findings
from tieline.datasets.grouping import Floats
from tieline.datasets.pure.reference_curves import vapour_pressures
from tieline.datasets.request import Mixture


def pressure_and_vapour(partial: Floats, P: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Total pressures and vapours, with those that are NaN from p = y P wherever that suffices."""
    missing = np.isnan(partial)
    with np.errstate(all="ignore"):
        share = np.where(missing, 0.0, y).sum(axis=1)
        by_vapour = np.where(share > 0, np.nansum(partial, axis=1) / share, np.nan)
        P = np.where(np.isnan(P), np.where(missing.any(axis=1), by_vapour, partial.sum(axis=1)), P)
        vapour = partial / P[:, None]
    vapour = np.where(missing, 1 - np.nansum(vapour, axis=1, keepdims=True), vapour)
    is_found = np.isnan(y).all(axis=1) & (missing.sum(axis=1) <= 1) & (P > 0)
    return P, np.where(is_found[:, None], vapour, y)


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
