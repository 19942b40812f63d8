"""The three-phase equilibrium of a binary."""

from tieline.common.errors import InputError, NoSolution, NotConverged
from tieline.core.model import Model
from tieline.equilibrium.batches import positive_number
from tieline.equilibrium.diagrams.pxy_and_txy import place_of
from tieline.equilibrium.diagrams.sections import Section, isotherm
from tieline.equilibrium.landmarks import ThreePhase, three_phases_of
from tieline.equilibrium.phase.probes import binary_kernels
from tieline.equilibrium.saturation.coexistence import LN_P
from tieline.equilibrium.validity_checks import ranges_of


def three_phase(model: Model, T: float | None = None, *, P: float | None = None) -> ThreePhase:
    """The three phases that coexist in a binary at a temperature, or else at a pressure.

    Of several such states, this is the one at the lowest pressure or the highest temperature;
    `pxy` and `txy` give them all.

    Raises:
        NoSolution: No three phases are stable together there.
    """
    binary_kernels(model, "three_phase")
    if T is not None and P is None:
        section = isotherm(model, positive_number("T", T))
    elif P is not None and T is None:
        section = Section(model, LN_P, positive_number("P", P), None).explore()
    else:
        raise InputError("Give three_phase either T or P: in a binary, each fixes the other.")
    if section.triples:
        first = min(section.triples, key=lambda triple: (triple.P, -triple.T))
        ranges_of(model).require(first.T, [1, 1], f"three-phase equilibrium of {place_of(section)}")
        return three_phases_of(first.T, first.P, first.phases)
    if section.doubts:
        raise NotConverged(
            f"The search for three phases of {place_of(section)} failed: {section.doubts[0]}."
        )
    raise NoSolution(f"There is no three-phase equilibrium of {place_of(section)}.")
