"""Mass fractions as mole fractions."""

import numpy as np

from tieline.compounds.component import known_constant
from tieline.datasets.findings import Findings
from tieline.datasets.grouping import Floats
from tieline.datasets.request import Mixture


def molar_masses(mixture: Mixture, findings: Findings) -> list[float]:
    """The molar masses in kg/mol, or an error that says how to give the one that is missing."""
    masses = []
    for component in mixture:
        M = known_constant(component, "M")
        if M is None:
            raise findings.error(
                f"values by mass need the molar mass of {component}, which no database has. "
                "Give M with --constants FILE, or with component(name, M=...)."
            )
        masses.append(float(M.value))
    return masses


def mole_fractions(
    w: Floats, u_w: Floats, mixture: Mixture, findings: Findings
) -> tuple[Floats, Floats]:
    """Rows of mole fractions for rows of mass fractions, and their uncertainties.

    A fraction is taken to err at the cost of the others in proportion, which is exact for a binary.
    """
    M = np.array(molar_masses(mixture, findings))
    listed = " and ".join(f"{1e3 * mass:g}" for mass in M)
    findings.notes.append(f"Mass fractions were converted with molar masses of {listed} g/mol.")
    others = 1 - np.eye(len(M))
    moles = (w / M).sum(axis=1, keepdims=True)
    rest = w + 1e-30  # where a component is pure, the others count alike
    M_others = (rest @ others) / ((rest / M) @ others)
    x = w / M / moles
    return np.where(np.isnan(moles), w, x), u_w / (M * M_others * moles**2)
