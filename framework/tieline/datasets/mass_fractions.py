"""Mass fractions as mole fractions."""

from tieline.compounds.component import known_constant
from tieline.datasets.findings import Findings
from tieline.datasets.grouping import Floats
from tieline.datasets.request import Pair


def molar_masses(pair: Pair, findings: Findings) -> list[float]:
    """Both molar masses in kg/mol, or an error that says how to give the one that is missing."""
    masses = []
    for component in pair:
        M = known_constant(component, "M")
        if M is None:
            raise findings.error(
                f"compositions by mass need the molar mass of {component}, which no database has. "
                "Give M with --constants FILE, or with component(name, M=...)."
            )
        masses.append(float(M.value))
    return masses


def mole_fractions(
    w1: Floats, u_w1: Floats, pair: Pair, findings: Findings
) -> tuple[Floats, Floats]:
    """The mole fractions for mass fractions of the first component, and their uncertainties."""
    M1, M2 = molar_masses(pair, findings)
    findings.notes.append(
        f"Mass fractions were converted with molar masses of {1e3 * M1:g} and {1e3 * M2:g} g/mol."
    )
    moles = w1 / M1 + (1 - w1) / M2
    return w1 / M1 / moles, u_w1 / (M1 * M2 * moles**2)
