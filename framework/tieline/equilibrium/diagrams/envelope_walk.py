"""Walks along the boundary of the region in which a feed is one phase.

The boundary is a chain of curves. At a critical point the feed and the incipient phase swap their
roles, and at a corner another incipient phase takes over.
"""

import math

import numpy as np

from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.curve import Curve, Limits, Lost
from tieline.equilibrium.diagrams.curve_solver import (
    AT_LIMIT,
    POINT,
    PRESSURE,
    TEMPERATURE,
    UNSTABLE,
)
from tieline.equilibrium.diagrams.three_phase_solver import Triple, find_triple
from tieline.equilibrium.flashes.isothermal import stability
from tieline.equilibrium.landmarks import LooseEnd
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.macromolecules import SOLID_BELOW
from tieline.equilibrium.phase.probes import kernels_of, pure_critical_temperatures
from tieline.equilibrium.phase.states import state
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import LN_P, LN_RHO, LN_T, PATH, W
from tieline.equilibrium.saturation.endings import AT_CRITICAL_POINT, CLOSED, OUT_OF_RANGE
from tieline.equilibrium.saturation.point_solver import saturation_state

_MOST_ARCS = 30
_SCANS, _SCAN_POINTS = 3, 40
_NEARBY = 1e-3  # in ln T and ln P
_BOILING = 0.2  # how much less densely packed a vapour is
_SHORTEST_BOUNDARY = 10  # tie lines
# A boundary that is lost beyond these keeps what it has: a pressure, two temperatures, and a
# temperature over the mean critical one.
_CRUSHED, _DECOMPOSED, _COLD, _FROZEN = 1e8, 1000.0, 273.0, 0.4


class Outline:
    """The arcs of an envelope, in order, and the states that join them."""

    def __init__(self, model: Model, z: Array, limits: Limits) -> None:
        self.model, self.z, kernels = model, z, kernels_of(model)
        self.curve = Curve(kernels, PATH, 0.0, limits, 0.0, z.tolist(), z.tolist())
        self._critical_temperatures = pure_critical_temperatures(kernels)
        self.arcs: list[Array] = []
        self.critical: list[Array] = []
        self.corners: list[Triple] = []
        self.steps: list[Array] = []
        """Runs of neighbouring tie lines, which step over the critical points."""
        self.loose_ends: list[LooseEnd] = []

    def explore(self) -> "Outline":
        """From the dew point at the lowest pressure; then from the bubble point, if not reached.

        Last comes the boundary at which the liquid splits as it is cooled from its bubble point.
        """
        for bubble in (False, True):
            first = self._start(bubble)
            if first is not None and self._walk(first):
                break
        if (cloud := self._cloud_point()) is not None:
            try:
                if (first := self._heading_up(*cloud)) is not None:
                    self._walk(first)
            except Lost as lost:
                self.loose_ends.append(LooseEnd(cloud[0], self.curve.limits.P_min, str(lost)))
        if self.loose_ends and not self.arcs:
            raise Lost(self.loose_ends[0].reason)
        return self

    def _start(self, bubble: bool) -> Array | None:
        curve, start = self.curve, np.empty(W + self.curve.n)
        outcome = saturation_state(curve.kernels, self.z, bubble, curve.limits.P_min, start)
        if outcome == NO_SOLUTION or (bubble and outcome != SOLVED):
            return None
        if outcome != SOLVED:
            raise Lost(f"the dew point at {curve.limits.P_min:g} Pa did not converge")
        feed = np.log(np.maximum(self.z, 1e-300)) + start[LN_RHO]
        return self._heading_up(math.exp(start[LN_T]), feed, feed + start[W:])

    def _heading_up(self, T: float, feed: Array, incipient: Array) -> Array | None:
        """The stable tie line at the lowest pressure, next to two phases' ln(densities)."""
        curve = self.curve
        if T < curve.limits.T_min:
            return None
        row = curve.settle(T, curve.limits.P_min, feed, incipient, within=_NEARBY)
        if not curve.is_stable(row):
            return None
        return row if row[curve.direction][LN_P] > 0 else curve.reversed(row)

    def _cloud_point(self) -> tuple[float, Array, Array] | None:
        """Where the liquid splits at the lowest pressure, unless it would be frozen by then."""
        P = self.curve.limits.P_min
        ends = [row for rows in self.arcs for row in rows[[0, -1]] if row[PRESSURE] < 1.001 * P]
        coldest = min(ends, key=lambda row: row[TEMPERATURE], default=None)
        if coldest is None or np.diff(self.curve.phases(coldest)[:, PACKING]) > -_BOILING:
            return None
        warm, cold = (
            0.999 * coldest[TEMPERATURE],
            max(self.freezing(self.z), self.curve.limits.T_min),
        )
        for _ in range(_SCANS):
            T = np.geomspace(warm, cold, _SCAN_POINTS)
            test = stability(self.model, T, P, self.z) if cold < warm else None
            if test is None or not (splits := np.flatnonzero(test.ok & ~test.stable)).any():
                return None
            warm, cold, x = T[max(splits[0] - 1, 0)], T[splits[0]], test.x[splits[0]]
        if cold < self.freezing(x):
            return None
        phases = np.array([self.z, x])
        volumes = state(self.model, cold, P, phases, "liquid").v
        feed, incipient = np.log(np.maximum(phases, 1e-300) / volumes[:, None])
        return float(cold), feed, incipient

    def _walk(self, first: Array) -> bool:
        """Returns whether the boundary comes back to the lowest pressure."""
        curve, before, earlier = self.curve, np.empty((0, self.curve.width)), len(self.arcs)
        for _ in range(_MOST_ARCS):
            rows, ending, beyond = curve.trace(first)
            try:
                if ending == UNSTABLE:
                    rows, beyond = self._turn_corner(rows)
                elif ending == AT_CRITICAL_POINT:
                    beyond = self._stable_beyond(rows[-2], beyond)
                elif ending not in (AT_LIMIT, OUT_OF_RANGE, CLOSED):
                    raise Lost(f"the curve was lost at {curve.where(rows[-1])}")
            except Lost as lost:
                if not self._is_extreme(rows[-1]):
                    raise
                rows = rows[: curve.count_stable(rows)] if ending == UNSTABLE else rows
                self._end_loosely(before, rows if len(rows) else first[None], earlier, str(lost))
                return False
            if ending == OUT_OF_RANGE:
                reason = f"the model's range ends at {curve.where(rows[-1])}"
                self._end_loosely(before, rows, earlier, reason)
                return False
            self.arcs.append(np.vstack([before, rows]))
            if ending == AT_CRITICAL_POINT:
                self.critical.append(rows[-1])
                self.steps.append(np.vstack([rows[:-1], beyond]))
            else:
                self.steps.append(rows)
            if ending in (AT_LIMIT, CLOSED):
                return bool(rows[-1, PRESSURE] < 1.001 * curve.limits.P_min)
            first, before = beyond, rows[-1:] if ending == AT_CRITICAL_POINT else rows[:0]
        raise Lost("there seems to be no end of corners")

    def _is_extreme(self, row: Array) -> bool:
        """Whether the real mixture is crushed, decomposed or frozen there."""
        freezing = max(map(self.freezing, self.curve.phases(row)[:, PHASE:]))
        return bool(row[PRESSURE] > _CRUSHED or not freezing < row[TEMPERATURE] < _DECOMPOSED)

    def freezing(self, x: Array) -> float:
        """Roughly, a temperature below which a liquid is solid."""
        if self.curve.sizes[self.z > 0].max() > 1:
            return SOLID_BELOW
        return min(_FROZEN * float(x @ self._critical_temperatures), _COLD)

    def _end_loosely(self, before: Array, rows: Array, earlier: int, reason: str) -> None:
        """Keep the last rows of a boundary that stops short, unless they are a lone stub."""
        T, P = rows[-1, [TEMPERATURE, PRESSURE]].tolist()
        self.loose_ends.append(LooseEnd(T, P, reason))
        if len(rows) >= (2 if len(self.arcs) > earlier else _SHORTEST_BOUNDARY):
            self.arcs.append(np.vstack([before, rows]))
            self.steps.append(rows)

    def _stable_beyond(self, before: Array, beyond: Array) -> Array:
        """A stable tie line past a critical point, even if a corner follows it closely."""
        w = slice(POINT + W, self.curve.state.stop)
        overlap = float(before[w] @ beyond[w])
        critical = overlap / (overlap - float(beyond[w] @ beyond[w]))
        row = beyond
        for share in (0.7, 0.5, 0.3, 0.15, 0.05):
            if self.curve.is_stable(row):
                break
            row = self.curve.between(before, beyond, critical + share * (1 - critical))
        return row

    def _turn_corner(self, rows: Array) -> tuple[Array, Array]:
        """The rows up to where a third phase appears, and that phase's first tie line."""
        triple, rows = find_triple(self.curve, rows)
        self.corners.append(triple)
        feed, incipient, third = triple.ln_rho
        first = self.curve.settle(triple.T, triple.P, feed, third)
        return rows, self.curve.heading_from(first, incipient)

    def highest(self, variable: int, column: int) -> Array | None:
        """The tie line at the highest of the boundary's peaks in ln T or ln P."""
        peaks = []
        for rows in self.steps:
            slopes = rows[:, self.curve.direction][:, variable]
            for k in ((slopes[:-1] > 0) & (slopes[1:] <= 0)).nonzero()[0]:
                peaks.append(self.curve.turn(rows[k], rows[k + 1], variable))
        for one, other in zip(self.steps, self.steps[1:], strict=False):
            meet = abs(one[-1, column] / other[0, column] - 1) < 1e-3
            slopes = np.array([one[-1], other[0]])[:, self.curve.direction][:, variable]
            if meet and slopes[0] > 0 > slopes[1]:  # a corner
                peaks.append(one[-1])
        return max(peaks, key=lambda row: row[column], default=None)
