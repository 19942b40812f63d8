"""The P-x-y and T-x-y diagrams of a binary."""

from typing import Literal

import attrs
import numpy as np

from tieline.common.errors import NoSolution, NotConverged
from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.equilibrium.batches import positive_number
from tieline.equilibrium.diagrams.curve_solver import PRESSURE, TEMPERATURE
from tieline.equilibrium.diagrams.sections import Piece, Section, isotherm
from tieline.equilibrium.landmarks import Azeotrope, CriticalPoint, ThreePhase, three_phases_of
from tieline.equilibrium.phase.probes import binary_kernels, title
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import FEED, INCIPIENT, LN_P, LN_T
from tieline.equilibrium.validity_checks import ranges_of


@attrs.frozen(eq=False)
class Branch:
    """The stable tie lines of one two-phase region, in order along its boundary.

    Attributes:
        kind: `"vapor-liquid"`, where the vapour may be supercritical, or `"liquid-liquid"`.
        T: One temperature a tie line, in K.
        P: One pressure a tie line, in Pa.
        x: The liquid's compositions, one row a tie line; of two liquids, the more densely packed.
        y: Those of the vapour, or of the other liquid.
        v_liquid: The molar volumes of `x`, in m3/mol.
        v_vapor: Those of `y`.
    """

    kind: Literal["vapor-liquid", "liquid-liquid"]
    T: Array
    P: Array
    x: Array
    y: Array
    v_liquid: Array
    v_vapor: Array


@attrs.frozen(eq=False)
class PhaseDiagram:
    """All that is stable in a binary at one temperature or one pressure.

    Attributes:
        components: The compounds' names.
        spec: The model's spec.
        T: The temperature of a P-x-y diagram, or None.
        P: The pressure of a T-x-y diagram, or None.
        limit: The highest pressure, or the lowest temperature, that the diagram covers.
        branches: The two-phase regions; first those that a pure component's boiling leads to.
        critical_points: By rising pressure, or by falling temperature.
        azeotropes: The homogeneous ones. A heteroazeotrope is among the `three_phase_lines`.
        three_phase_lines: In the order of the critical points.
    """

    components: tuple[str, ...]
    spec: str
    T: float | None
    P: float | None
    limit: float
    branches: tuple[Branch, ...]
    critical_points: tuple[CriticalPoint, ...]
    azeotropes: tuple[Azeotrope, ...]
    three_phase_lines: tuple[ThreePhase, ...]

    @property
    def kind(self) -> Literal["pxy", "txy"]:
        """Which of the two diagrams this is."""
        return "txy" if self.T is None else "pxy"


def pxy(model: Model, T: float, *, P_max: float | None = None) -> PhaseDiagram:
    """A binary's two-phase regions at a temperature, up to `P_max` (by default 1 GPa).

    Raises:
        NoSolution: The mixture is one phase at every pressure and composition.
    """
    binary_kernels(model, "pxy")
    limit = None if P_max is None else positive_number("P_max", P_max)
    return _whole(isotherm(model, positive_number("T", T), limit))


def txy(model: Model, P: float, *, T_min: float | None = None) -> PhaseDiagram:
    """A binary's two-phase regions at a pressure, down to `T_min`.

    By default that is 0.6 of the lower boiling temperature (the critical one, for a component that
    does not boil), but at least a tenth of the higher critical temperature.

    Raises:
        NoSolution: The mixture is one phase at every temperature and composition.
    """
    binary_kernels(model, "txy")
    limit = None if T_min is None else positive_number("T_min", T_min)
    return _whole(Section(model, LN_P, positive_number("P", P), limit).explore())


def _whole(section: Section) -> PhaseDiagram:
    diagram = diagram_of(section)
    for branch in diagram.branches:
        if branch.kind == "vapor-liquid":
            ranges_of(section.model).require(branch.T, branch.x, f"diagram of {place_of(section)}")
    if section.doubts:
        raise NotConverged(f"The diagram of {place_of(section)} failed: {section.doubts[0]}.")
    if not diagram.branches:
        raise NoSolution(f"There is no two-phase region of {place_of(section)}.")
    return diagram


def place_of(section: Section) -> str:
    """The mixture, the model and the range of a section, for a message."""
    value, limit = section.curve.value, section.limit
    if section.curve.fixed == LN_T:
        return f"{title(section.model)} at T = {value:.10g} K, up to {limit:.4g} Pa"
    return f"{title(section.model)} at P = {value:.10g} Pa, down to {limit:.4g} K"


def diagram_of(section: Section) -> PhaseDiagram:
    """What has been found of a section, whether or not that is all."""
    curve, isothermal = section.curve, section.curve.fixed == LN_T

    def conditions(row: Array) -> tuple[float, float]:
        return float(row[TEMPERATURE]), float(row[PRESSURE]) if isothermal else curve.value

    def order(state: CriticalPoint | Azeotrope | ThreePhase) -> float:
        return state.P if isothermal else -state.T

    critical, azeotropes = [], []
    for row in section.critical:
        phase = curve.phases(row)[FEED]
        volume = 1 / float(phase[DENSITY])
        critical.append(CriticalPoint(*conditions(row), volume, phase[PHASE:].copy()))
    for row in section.azeotropes():
        vapor, liquid = sorted(curve.phases(row), key=lambda phase: phase[PACKING])
        volumes = 1 / float(liquid[DENSITY]), 1 / float(vapor[DENSITY])
        azeotropes.append(Azeotrope(*conditions(row), liquid[PHASE:].copy(), *volumes))
    triples = [three_phases_of(triple.T, triple.P, triple.phases) for triple in section.triples]
    return PhaseDiagram(
        tuple(component.name for component in section.model.components),
        section.model.spec,
        curve.value if isothermal else None,
        None if isothermal else curve.value,
        section.limit,
        tuple(_branch(section, piece) for piece in section.pieces),
        tuple(sorted(critical, key=order)),
        tuple(sorted(azeotropes, key=order)),
        tuple(sorted(triples, key=order)),
    )


def _branch(section: Section, piece: Piece) -> Branch:
    rows, curve = piece.rows, section.curve
    phases = curve.phases(rows)
    return Branch(
        "liquid-liquid" if piece.two_liquids else "vapor-liquid",
        rows[:, TEMPERATURE].copy(),
        rows[:, PRESSURE].copy() if curve.fixed == LN_T else np.full(len(rows), curve.value),
        phases[:, FEED, PHASE:].copy(),
        phases[:, INCIPIENT, PHASE:].copy(),
        1 / phases[:, FEED, DENSITY],
        1 / phases[:, INCIPIENT, DENSITY],
    )
