"""Walks along the boundary of the region in which a feed is one phase.

The boundary is a chain of curves. At a critical point the feed and the incipient phase swap their
roles, and at a corner another incipient phase takes over.
"""

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.curve import Curve, Limits, Lost
from tieline.equilibrium.diagrams.curve_solver import AT_LIMIT, POINT, PRESSURE, UNSTABLE
from tieline.equilibrium.diagrams.three_phase_solver import Triple, find_triple
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.saturation.coexistence import LN_P, LN_RHO, PATH, W
from tieline.equilibrium.saturation.continuation import AT_CRITICAL_POINT, CLOSED, OUT_OF_RANGE
from tieline.equilibrium.saturation.point_solver import saturation_state

_MOST_ARCS = 30


class Outline:
    """The arcs of an envelope, in order, and the states that join them."""

    def __init__(self, kernels: Array, z: Array, limits: Limits) -> None:
        self.z = z
        self.curve = Curve(kernels, PATH, 0.0, limits, 0.0, z.tolist(), z.tolist())
        self.arcs: list[Array] = []
        self.critical: list[Array] = []
        self.corners: list[Triple] = []
        self.steps: list[Array] = []
        """Runs of neighbouring tie lines, which step over the critical points."""

    def explore(self) -> "Outline":
        """From the dew point at the lowest pressure; then from the bubble point, if not reached."""
        for bubble in (False, True):
            first = self._start(bubble)
            if first is not None and self._walk(first):
                break
        return self

    def _start(self, bubble: bool) -> Array | None:
        curve, state = self.curve, np.empty(W + self.curve.n)
        outcome = saturation_state(curve.kernels, self.z, bubble, curve.limits.P_min, state)
        if outcome == NO_SOLUTION or (bubble and outcome != SOLVED):
            return None
        if outcome != SOLVED:
            raise Lost(f"the dew point at {curve.limits.P_min:g} Pa did not converge")
        feed = np.log(np.maximum(self.z, 1e-300)) + state[LN_RHO]
        T, P = np.exp(state[:PATH])
        row = curve.settle(T, P, feed, feed + state[W:])
        if T < curve.limits.T_min or not curve.is_stable(row):
            return None
        return row if row[curve.direction][LN_P] > 0 else curve.reversed(row)

    def _walk(self, first: Array) -> bool:
        """Returns whether the boundary comes back to the lowest pressure."""
        curve, before = self.curve, np.empty((0, self.curve.width))
        for _ in range(_MOST_ARCS):
            rows, ending, beyond = curve.trace(first)
            if ending == UNSTABLE:
                rows, beyond = self._turn_corner(rows)
            elif ending not in (AT_CRITICAL_POINT, AT_LIMIT, OUT_OF_RANGE, CLOSED):
                raise Lost(f"the curve was lost at {curve.where(rows[-1])}")
            self.arcs.append(np.vstack([before, rows]))
            if ending == AT_CRITICAL_POINT:
                self.critical.append(rows[-1])
                beyond = self._stable_beyond(rows[-2], beyond)
                self.steps.append(np.vstack([rows[:-1], beyond]))
            else:
                self.steps.append(rows)
            if ending in (AT_LIMIT, OUT_OF_RANGE, CLOSED):
                return bool(rows[-1, PRESSURE] < 1.001 * curve.limits.P_min)
            first, before = beyond, rows[-1:] if ending == AT_CRITICAL_POINT else rows[:0]
        raise Lost("there seems to be no end of corners")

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
