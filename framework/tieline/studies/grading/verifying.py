"""The values that a grade rests on: all of stable states, with every failure of a solver named."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieline.common.errors import NoSolution, NotConverged
from tieline.core.model import Model, has_liquid_volume
from tieline.datasets.measurements import Measurements
from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.pxy_and_txy import PhaseDiagram, pxy
from tieline.equilibrium.flashes.isothermal import flash
from tieline.equilibrium.outcomes import NOT_CONVERGED, OUTSIDE_VALIDITY, SOLVED
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.regression.mixtures.calculations.point_table import table_of
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.predictions import Predictor
from tieline.studies.grading.rules import NO_CODE

_LANDMARKS = ("vlle", "critical", "azeotrope")


class Verified(NamedTuple):
    """A value for each target, NaN if its point is out of model; and the points that failed."""

    values: Array
    not_converged: dict[int, str]


def verified(binary: Binary, model: Model) -> Verified:
    """A landmark is the nearest of its whole isotherm, as `pxy` has it.

    Only where that diagram fails does the stable one that a local solver finds stand in.
    """
    found, targets = Predictor(binary, model)(np.empty(0), THOROUGH), binary.targets
    table = binary.by_point(found.values)
    table[found.outcomes != SOLVED] = np.nan
    diagram = functools.cache(functools.partial(_isotherm, model))
    failures: dict[int, str] = {}
    for data, span in zip(binary.sets, binary.spans, strict=True):
        rows, outcomes = table[span], found.outcomes[span]
        if data.kind in _LANDMARKS and (data.kind != "critical" or has_liquid_volume(model)):
            valid = np.flatnonzero(outcomes != OUTSIDE_VALIDITY)
            own = _look_up(data, valid.tolist(), diagram, rows)
        else:
            if data.kind == "lle" and (unsplit := outcomes != SOLVED).any():
                rows[unsplit] = _any_tie_lines(model, data[unsplit])
            own = _failures(model, data, outcomes)
        failures |= {span.start + point: reason for point, reason in own.items()}
    return Verified(table[targets.point, targets.slot], failures)


def _any_tie_lines(model: Model, liquids: Measurements) -> Array:
    """Rows for two measured liquids where the model has none: a liquid and a vapour count too."""
    data = Measurements(
        liquids.components, "vle", liquids.T, liquids.P, liquids.x, liquids.x_second
    )
    binary = Binary("", NO_CODE, (data,))
    return binary.by_point(verified(binary, model).values)


def _isotherm(model: Model, T: float) -> PhaseDiagram | str | None:
    """The diagram, or why it failed; None if the mixture is one phase throughout."""
    try:
        return pxy(model, T)
    except NoSolution:
        return None
    except NotConverged as error:
        return str(error)


def _look_up(
    data: Measurements,
    points: list[int],
    diagram_at: Callable[[float], PhaseDiagram | str | None],
    rows: Array,
) -> dict[int, str]:
    """Put the nearest landmark of the diagram into each point's row. Returns the failures."""
    failures = {}
    for point in points:
        diagram = diagram_at(float(data.T[point]))
        if isinstance(diagram, str):
            failures[point] = diagram
        else:
            row = (_nearest(diagram, data, point) if diagram else None) or []
            rows[point], rows[point, : len(row)] = np.nan, row
    return failures


def _nearest(diagram: PhaseDiagram, data: Measurements, point: int) -> list[float] | None:
    """The values of the kind's `JUDGED`. Azeotropes are told apart by x, and the others by P."""
    P, x1, second = data.P[point], data.x[point, 0], data.x_second[point, 0]
    if data.kind == "azeotrope":
        rows = [[own.P, own.x[0]] for own in diagram.azeotropes]
        return min(rows, key=lambda row: abs(row[1] - x1), default=None)
    if data.kind == "critical":
        rows = [[own.P, own.x[0]] for own in diagram.critical_points]
    else:
        rows = []
        for line in diagram.three_phase_lines:
            vapor, *liquids = (phase.x[0] for phase in line.phases)
            orders = liquids, liquids[::-1]
            matched = min(orders, key=lambda x: np.nansum(np.subtract(x, [x1, second]) ** 2))
            rows.append([line.P, *matched, vapor])
    return min(rows, key=lambda row: abs(row[0] - P), default=None)


def _failures(model: Model, data: Measurements, outcomes: Array) -> dict[int, str]:
    """The points that are out of model because a solver gave up, as a flash there shows."""
    lost = np.flatnonzero((outcomes != SOLVED) & (outcomes != OUTSIDE_VALIDITY))
    if not len(lost):
        return {}
    flashed = flash(model, data.T[lost], data.P[lost], table_of(data).feeds[lost])
    return {
        point: f"The {data.kind} point at {data.T[point]:g} K and {data.P[point]:g} Pa: "
        + ("not converged." if ok else f"{status}.")
        for point, ok, status in zip(lost.tolist(), flashed.ok, flashed.status, strict=True)
        if outcomes[point] == NOT_CONVERGED or status.startswith("not converged")
    }
