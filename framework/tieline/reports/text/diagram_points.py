"""Diagrams as text: a summary for a reader, and all their points as CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.critical_lines import CriticalLine
from tieline.equilibrium.diagrams.envelopes import Boundary, Envelope
from tieline.equilibrium.diagrams.inner_lines import InnerLine
from tieline.equilibrium.diagrams.pxy_and_txy import PhaseDiagram

Diagram = PhaseDiagram | Envelope | CriticalLine


def _pressure(P: float) -> str:
    if P >= 1e6:
        return f"{P / 1e6:.6g} MPa"
    return f"{P / 1e3:.6g} kPa" if P >= 1e3 else f"{P:.6g} Pa"


def _span(T: Array, P: Array) -> str:
    temperatures = dict.fromkeys(f"{value:.2f} K" for value in (T.min(), T.max()))
    pressures = dict.fromkeys(map(_pressure, (P.min(), P.max())))
    return f"{' to '.join(temperatures)}, {' to '.join(pressures)}, {len(T)} points"


def _state(point: Any, *compositions: Array) -> str:
    fractions = ", ".join(f"{x[0]:.6g}" for x in compositions)
    return f"{point.T:.2f} K, {_pressure(point.P)}" + (f", x1 = {fractions}" if fractions else "")


def _kind(branch: Any) -> str:
    if isinstance(branch, InnerLine):
        share = branch.vapor_fraction
        return f"inner {branch.kind}" if share is None else f"vapor {share:g}"
    return str(getattr(branch, "kind", "critical"))


def _facts(diagram: Diagram) -> Iterator[tuple[str, str]]:
    for branch in diagram.branches:
        yield getattr(branch, "kind", "branch"), _span(branch.T, branch.P)
    if isinstance(diagram, PhaseDiagram):
        yield from (("critical point", _state(p, p.x)) for p in diagram.critical_points)
        yield from (("azeotrope", _state(p, p.x)) for p in diagram.azeotropes)
        for line in diagram.three_phase_lines:
            yield "three phases", _state(line, *(phase.x for phase in line.phases))
    elif isinstance(diagram, Envelope):
        yield from (("critical point", _state(p)) for p in diagram.critical_points)
        for name in ("cricondenbar", "cricondentherm"):
            yield name, _state(point) if (point := getattr(diagram, name)) else "none"
        yield from (("three phases", _state(p)) for p in diagram.three_phase_points)
        yield from ((_kind(line), _span(line.T, line.P)) for line in diagram.inner_lines)
        yield from (("ends early", end.reason) for end in diagram.loose_ends)
    else:
        yield from (("pure component", _state(p, p.x)) for p in diagram.pure_points)
        yield from (("end point", _state(p, p.x)) for p in diagram.end_points)


def diagram_summary(diagram: Diagram) -> str:
    """What the diagram is, then a line for each branch and each special point."""
    if isinstance(diagram, PhaseDiagram):
        title = f"T-x-y at {_pressure(diagram.P)}" if diagram.P else f"P-x-y at {diagram.T:.2f} K"
    elif isinstance(diagram, Envelope):
        title = f"Envelope at z = {', '.join(f'{z:.6g}' for z in diagram.z)}"
    else:
        title = "Critical line"
    return "\n".join([title, *(f"  {name:<15} {text}" for name, text in _facts(diagram))])


def _columns(branch: Any) -> dict[str, Array]:
    """The columns that follow T and P."""
    if hasattr(branch, "y"):
        volumes = {"v_liquid/(m3/mol)": branch.v_liquid, "v_vapor/(m3/mol)": branch.v_vapor}
        return {"x1": branch.x[:, 0], "y1": branch.y[:, 0], **volumes}
    if isinstance(branch, Boundary | InnerLine):
        if isinstance(branch, InnerLine):
            x, v = branch.x, branch.v_phase
        else:
            x, v = branch.incipient, branch.v_incipient
        fractions = {f"incipient{i}": column for i, column in enumerate(x.T, start=1)}
        return {**fractions, "v/(m3/mol)": branch.v, "v_incipient/(m3/mol)": v}
    return {"x1": branch.x[:, 0], "v/(m3/mol)": branch.v}


def diagram_csv(diagrams: Sequence[Diagram]) -> str:
    """One row a point, in SI units, for diagrams of one sort and one mixture."""
    text = io.StringIO()
    names = "; ".join(" ".join(name.split()) for name in diagrams[0].components)
    text.write(f"# components: {names}\n")
    writer = csv.writer(text, lineterminator="\n")
    branches: list[Any] = [
        branch
        for diagram in diagrams
        for branch in (*diagram.branches, *getattr(diagram, "inner_lines", ()))
    ]
    writer.writerow(["branch", "kind", "T/K", "P/Pa", *_columns(branches[0])])
    for number, branch in enumerate(branches, start=1):
        table = np.column_stack([branch.T, branch.P, *_columns(branch).values()])
        writer.writerows([number, _kind(branch), *row] for row in table.tolist())
    return text.getvalue()
