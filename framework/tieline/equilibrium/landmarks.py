"""The special states that diagrams show."""

import attrs

from tieline.engine.memory import Array
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE


@attrs.frozen(eq=False)
class CriticalPoint:
    """A stable critical state: T in K, P in Pa, the molar volume in m3/mol and the composition."""

    T: float
    P: float
    v: float
    x: Array


@attrs.frozen(eq=False)
class Azeotrope:
    """A liquid and a vapour of the same composition `x`."""

    T: float
    P: float
    x: Array
    v_liquid: float
    v_vapor: float


@attrs.frozen(eq=False)
class CoexistingPhase:
    """A phase's composition, molar volume and packing fraction."""

    x: Array
    v: float
    packing: float


@attrs.frozen(eq=False)
class ThreePhase:
    """Three phases in stable equilibrium, the least densely packed first."""

    T: float
    P: float
    phases: tuple[CoexistingPhase, ...]


@attrs.frozen(eq=False)
class LooseEnd:
    """Where a curve of an envelope stops although it is within the range, and why."""

    T: float
    P: float
    reason: str


def phase_of(row: Array) -> CoexistingPhase:
    """From a row as the stability test has it."""
    return CoexistingPhase(row[PHASE:].copy(), 1 / float(row[DENSITY]), float(row[PACKING]))


def three_phases_of(T: float, P: float, rows: Array) -> ThreePhase:
    """From three such rows, in any order."""
    ordered = sorted(map(phase_of, rows), key=lambda phase: phase.packing)
    return ThreePhase(float(T), float(P), tuple(ordered))
