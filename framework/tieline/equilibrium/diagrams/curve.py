"""A curve of coexistence as a table of tie lines, and the searches along it."""

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tieline.common.gas_constant import R
from tieline.engine.memory import Array
from tieline.equilibrium.critical.criticality import converge_critical
from tieline.equilibrium.diagrams import curve_solver
from tieline.equilibrium.diagrams.curve_solver import (
    BASE,
    HIGHEST_P,
    LEAST_MARGIN,
    LOWEST_T,
    MARGINS,
    POINT,
    PRESSURE,
    ROUGHLY_CRITICAL,
    TEMPERATURE,
    TEST_SPACING,
    UNSTABLE,
)
from tieline.equilibrium.phase.macromolecules import find_relative_sizes
from tieline.equilibrium.phase.probes import (
    Probe,
    conditions_text,
    is_regular,
    ln_fractions,
    lower_phase,
    phase_is_liquid,
    probe,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    LEAST_PROMINENCE,
    LN_P,
    LN_RHO,
    LN_T,
    PATH,
    W,
)
from tieline.equilibrium.saturation.endings import (
    AT_CRITICAL_POINT,
    LARGEST_W,
    OUT_OF_RANGE,
    OUT_OF_ROOM,
    STALLED,
)

_POLE = " (where the mixing rule is near a pole of its covolume, and gives spurious phases)"
_ROWS = 500
_NEAR_CRITICAL = 0.1
_TIGHTEST_PACKING = 0.9995
_MOST_STRETCHES = 3000


class Lost(Exception):
    """A search along a curve gave up. The message says where."""


class Limits(NamedTuple):
    """The range in which a curve is followed."""

    T_min: float
    P_min: float
    P_max: float


class Stretch(NamedTuple):
    """Tie lines in a row, why they end, and a tie line from beyond a critical point."""

    rows: Array
    ending: int
    beyond: Array


class Curve:
    """The tie lines at constant T, P or feed, as `fixed` says. See `curve_solver`."""

    def __init__(
        self,
        kernels: Array,
        fixed: int,
        value: float,
        limits: Limits,
        test_spacing: float,
        base: Sequence[float],
        moving: Sequence[float],
    ) -> None:
        self.kernels, self.fixed, self.value, self.limits = kernels, fixed, value, limits
        self.n = n = len(base)
        self.sizes, self._moving = np.empty(n), np.array(moving)
        find_relative_sizes(kernels, np.array(base), self.sizes)
        self.job = np.array([fixed, value, *limits, test_spacing, *base, *moving, *self.sizes])
        self.state = slice(POINT, POINT + W + n)
        self.direction = slice(self.state.stop, self.state.stop + W + n)
        self.width = self.direction.stop + 2 * (PHASE + n)

    def phases(self, rows: Array) -> Array:
        """The rows of the feed and of the incipient phase, along the last axis but one."""
        return rows[..., self.direction.stop :].reshape(*rows.shape[:-1], 2, PHASE + self.n)

    def reversed(self, rows: Array) -> Array:
        """One tie line or many, heading the other way."""
        turned = rows[::-1].copy() if rows.ndim > 1 else rows.copy()
        turned[..., self.direction] *= -1
        return turned

    def where(self, row: Array) -> str:
        return self._place(row[TEMPERATURE], row[PRESSURE])

    def _place(self, T: float, P: float) -> str:
        return conditions_text(T, P) + ("" if is_regular(self.kernels, T) else _POLE)

    def trace(self, first: Array) -> Stretch:
        """Follow the curve from a tie line for as long as it is stable."""
        parts: list[Array] = []
        for _ in range(_MOST_STRETCHES):
            table = np.empty((_ROWS, self.width))
            table[0] = first
            count, ending = curve_solver.trace(self.kernels, self.job, table.ravel())
            parts.append(table[bool(parts) : count].copy())
            first = table[count - 1]
            # The continuation's own range is narrower than a diagram's.
            paused = ending == OUT_OF_RANGE and count > 1 and self.is_representable(first)
            if ending != OUT_OF_ROOM and not paused:
                break
        rows = np.concatenate(parts)
        if self.n == 2 and (dip := self._hidden_dip(rows)) is not None:
            return Stretch(dip, UNSTABLE, first)
        beyond = table[count]
        if ending == OUT_OF_RANGE and self.is_representable(first) and not self._near_pole(first):
            ending = STALLED
        if ending in (STALLED, ROUGHLY_CRITICAL) and not self.is_stable(first):
            ending = UNSTABLE
        elif ending == ROUGHLY_CRITICAL:
            critical = self._critical_near(table[count + 1], 0.05)
            return self._closed(rows, critical, beyond)
        elif ending in (STALLED, OUT_OF_RANGE):
            closed = self._leap(rows)
            at_pole = self.fixed != LN_T and self._near_pole(first)
            if closed.ending != STALLED or not (at_pole or ending == OUT_OF_RANGE):
                return closed
            ending = OUT_OF_RANGE
            if at_pole and not self._near_pole(rows[0]):
                rows = rows[
                    : bisect.bisect(range(len(rows)), False, key=lambda k: self._near_pole(rows[k]))
                ]
        return Stretch(rows, STALLED if ending == OUT_OF_ROOM else ending, beyond)

    def _near_pole(self, row: Array) -> bool:
        return not is_regular(self.kernels, 1.01 * row[TEMPERATURE])

    def trace_untested(self, first: Array) -> Array:
        """The next tie lines, stable or not."""
        job, table = self.job.copy(), np.empty((_ROWS // 4, self.width))
        job[TEST_SPACING], job[LOWEST_T : HIGHEST_P + 1] = math.inf, (1e-3, 1e-300, math.inf)
        table[0] = first
        return table[: curve_solver.trace(self.kernels, job, table.ravel())[0]]

    def is_representable(self, row: Array) -> bool:
        """Whether no small molecule's fraction is about to underflow, and no phase is solid."""
        w = row[self.state][W:]
        return bool(
            max(w.max(), -(w / self.sizes).min()) < LARGEST_W
            and self.phases(row)[:, PACKING].max() < _TIGHTEST_PACKING
        )

    def _closed(self, rows: Array, critical: Array | None, beyond: Array | None) -> Stretch:
        """Rows that end at a critical point, if it was found."""
        if critical is None or beyond is None:
            return Stretch(rows, STALLED, rows[-1])
        ending = AT_CRITICAL_POINT if self.lower_phase(critical) is None else UNSTABLE
        return Stretch(np.vstack([rows, critical]), ending, beyond)

    @np.errstate(all="ignore")
    def _leap(self, rows: Array) -> Stretch:
        """Close rows that stall next to a critical point."""
        last, direction = rows[-1, self.state], rows[-1, self.direction]
        mean = self.phases(rows[-1])[:, PHASE:].mean(axis=0)
        shares = np.maximum(mean, LEAST_PROMINENCE * (mean > 0)) * last[W:] ** 2
        if shares.sum() > _NEAR_CRITICAL**2:
            return self._closed(rows, None, None)
        order, guess = W + int(shares.argmax()), rows[-1].copy()
        ahead = -last[order] * direction / direction[order]
        ahead[LN_T] /= 1 if self.fixed == PATH else 2  # an isobar turns at its critical point
        guess[self.state] += ahead
        critical = self._critical_near(guess, 0.5 * abs(ahead[:W]).max() + 1e-4)
        if critical is None or self.fixed != PATH:
            return self._closed(rows, critical, critical)
        for row in rows[::-1][:60]:  # an envelope goes on from the mirror image of a tie line
            table = np.array([row] * 3)
            table[2, self.state] = 2 * critical[self.state] - row[self.state]
            for parameter in (order, LN_T, LN_P):
                trial = table.copy()
                if (
                    self._settle_last(trial, parameter)
                    and trial[2, POINT + order] * last[order] < 0
                ):
                    away = trial[2, POINT + order] * trial[2, self.direction][order] > 0
                    return self._closed(
                        rows, critical, trial[2] if away else self.reversed(trial[2])
                    )
        return self._closed(rows, None, None)

    def _critical_near(self, guess: Array, within: float) -> Array | None:
        """The critical point next to a row's state, from its own conditions."""
        state = guess[self.state]
        free = [variable for variable in (LN_T, PATH, LN_RHO) if variable != self.fixed]

        def place(points: Array) -> tuple[Array, Array]:
            states = np.tile(state, (len(points), 1))
            states[:, free] = points
            z = self.job[BASE : BASE + self.n] * np.exp(np.outer(states[:, PATH], self._moving))
            rho = np.exp(states[:, LN_RHO]) / z.sum(axis=1)
            return np.exp(states[:, LN_T]), rho[:, None] * z

        P = self.value if self.fixed == LN_P else None
        point = converge_critical(self.kernels, place, state[free], 0.1, P)
        if point is None or not abs(point - state[free]).max() < within:
            return None
        T, densities = place(point[None])
        at = probe(self.kernels, T[0], densities[0])
        if not at.P > 0:
            return None
        critical = self.critical_row(at)
        critical[self.direction] = guess[self.direction]
        return critical

    def critical_row(self, at: Probe) -> Array:
        """A critical state as a tie line of two equal phases, without a direction."""
        row, T = np.zeros(self.width), self.value if self.fixed == LN_T else float(at.T)
        row[TEMPERATURE], row[PRESSURE] = T, at.P
        ratio = 0.0 if self.fixed == PATH else np.log(np.maximum(at.x, 1e-300)) @ [1, -1]
        row[self.state][:W] = math.log(T), math.log(at.P), ratio, math.log(at.rho)
        self.phases(row)[:] = at.rows()
        return row

    def _hidden_dip(self, rows: Array) -> Array | None:
        """The rows up to an instability that lies between two, as near a critical end point."""
        margins = rows[:, MARGINS : MARGINS + 2]
        before, here, then = margins[:-2], margins[1:-1], margins[2:]
        suspects = (here < np.minimum(before, then)) & (2 * here < np.maximum(before, then))
        for k, side in zip(*suspects.nonzero(), strict=True):
            # The lowest point of a parabola through the three, by the phase's own movement.
            phase = self.phases(rows[k : k + 3])[:, side]
            moves = np.diff(phase[:, PACKING]), np.diff(phase[:, PHASE])
            (left, right), (a, b, c) = np.hypot(*moves).tolist(), margins[k : k + 3, side].tolist()
            if left > 0 and right > 0:
                curvature = ((a - b) / left + (c - b) / right) / (left + right)
                if ((c - b) / right - curvature * right) ** 2 < 4 * curvature * b / 3:
                    continue  # it keeps two thirds of the margin
            for start in (k, k + 1):
                lowest = self._least(rows[start], rows[start + 1], MARGINS + side)
                if not self.is_stable(lowest):
                    return np.vstack([rows[: start + 1], lowest])
        return None

    def _least(self, a: Array, b: Array, column: int) -> Array:
        """Roughly the tie line between two at which a column is least."""
        try:
            for _ in range(4):
                rows = [a, *(self.between(a, b, t) for t in (0.25, 0.5, 0.75)), b]
                k = min(range(5), key=lambda k: rows[k][column])
                a, b = rows[max(k - 1, 0)], rows[min(k + 1, 4)]
        except Lost:  # too close to a critical point
            return a
        return rows[k]

    def between(self, a: Array, b: Array, t: float) -> Array:
        """The tie line at the fraction t of the way between two neighbours."""
        table = np.array([a, b, a])
        if not curve_solver.place(self.kernels, self.job, table.ravel(), t, -1):
            raise Lost(f"a tie line near {self.where(a)} did not converge")
        return np.array(table[2])

    def root(self, a: Array, b: Array, function: Callable[[Array], float]) -> Array:
        """The tie line between two neighbours at which a function changes its sign."""
        from scipy.optimize import brentq

        def along(t: float) -> float:
            return function(a if t == 0 else b if t == 1 else self.between(a, b, t))

        return self.between(a, b, brentq(along, 0.0, 1.0, xtol=1e-12, disp=False))

    def turn(self, a: Array, b: Array, variable: int) -> Array:
        """The tie line between two neighbours at which a variable has its extremum."""
        table = np.array([a, b, a])
        if not curve_solver.find_turn(self.kernels, self.job, table.ravel(), variable):
            raise Lost(f"the turning point near {self.where(a)} did not converge")
        return np.array(table[2])

    def settle(
        self, T: float, P: float, feed: Array, incipient: Array, *, within: float = 1e-5
    ) -> Array:
        """The tie line next to two phases, given by the logarithms of their densities."""
        place = 0.0 if self.fixed == PATH else feed[0] - feed[1]
        ln_rho = np.logaddexp.reduce(feed)
        state = np.array([math.log(T), math.log(P), place, ln_rho, *(incipient - feed)])
        table, best = np.zeros((3, self.width)), None
        for parameter in (LN_P, LN_T, PATH, *range(W, W + self.n), LN_RHO):
            table[2, self.state] = state
            if parameter != self.fixed and self._settle_last(table, parameter):
                # A parameter that hardly changes along the curve lets the point slide.
                moved = abs(table[2, self.state] - state)[:W].max()
                if moved < within:
                    best, within = np.array(table[2]), moved
                if moved < 1e-10:
                    break
        if best is not None:
            return best
        raise Lost(f"a tie line at {self._place(T, P)} did not converge")

    def _settle_last(self, table: Array, parameter: int) -> bool:
        return curve_solver.place(self.kernels, self.job, table.ravel(), 0.0, parameter)

    def ln_densities(self, row: Array) -> Array:
        """Of each component in the feed and the incipient phase, also where they underflow."""
        state = row[self.state]
        if self.fixed == PATH:
            ln_z = np.log(np.maximum(self.phases(row)[FEED, PHASE:], 1e-300))
        else:
            ln_z = ln_fractions(state[PATH])
        return np.array([ln_z + state[LN_RHO], ln_z + state[LN_RHO] + state[W:]])

    def lower_phase(self, row: Array) -> Array | None:
        return lower_phase(self.kernels, row[TEMPERATURE], row[PRESSURE], self.phases(row))

    def is_stable(self, row: Array) -> bool:
        locally = min(row[MARGINS], row[MARGINS + 1]) > LEAST_MARGIN
        return locally and self.lower_phase(row) is None

    def has_two_liquids(self, row: Array) -> bool:
        phases = self.phases(row)
        thinner = phases[int(phases[1, PACKING] < phases[0, PACKING])]
        return phase_is_liquid(self.kernels, row[TEMPERATURE], thinner)

    def is_liquid_liquid(self, rows: Array) -> bool:
        """Whether a run of tie lines has two liquids at both ends and in its middle."""
        return all(self.has_two_liquids(rows[k]) for k in (0, len(rows) // 2, -1))

    def count_stable(self, rows: Array) -> int:
        """How many rows come before the unstable ones at the end."""
        count = len(rows) - 1
        while count and not self.is_stable(rows[count - 1]):
            count -= 1
        return count

    def close_in(self, stable: Array, unstable: Array) -> Iterator[Array]:
        """Unstable tie lines between two neighbours, ever closer to the stable ones."""
        lower, upper, row = 0.0, 1.0, unstable
        for step in range(1, 37):
            try:
                middle = self.between(stable, unstable, (lower + upper) / 2)
            except Lost:
                break
            if self.is_stable(middle):
                lower = (lower + upper) / 2
            else:
                upper, row = (lower + upper) / 2, middle
            if step % 6 == 0:
                yield row
        yield row

    def heading_from(self, row: Array, other: Array) -> Array:
        """A tie line of a three-phase state, heading where the `other` phase vanishes."""
        T, change, feed = row[TEMPERATURE], row[self.direction], self.phases(row)[FEED]
        z, moving = feed[PHASE:], self._moving
        at = probe(self.kernels, T, np.array([z * feed[DENSITY], np.exp(other)]), thermal=True)
        by_density = change[LN_RHO] + (moving - z @ moving) * change[PATH]
        by_potential = by_density + at.H[0] @ (z * by_density) + at.mu_change[0] * change[LN_T]
        by_pressure = row[PRESSURE] / (at.rho[1] * R * T) * (change[LN_P] - change[LN_T])
        rise = at.energy_change[1] * change[LN_T] - at.x[1] @ by_potential + by_pressure
        return row if rise > 0 else self.reversed(row)

    def up_to(self, rows: Array, last: Array) -> Array:
        """The rows that come before a tie line near their end, and then that one, heading on."""
        count = len(rows)
        while count:
            row = rows[count - 1]
            if (last[self.state] - row[self.state]) @ row[self.direction] > 1e-9:
                break
            count -= 1
        onward = last[self.direction] @ rows[max(count - 1, 0), self.direction] >= 0
        return np.vstack([rows[:count], last if onward else self.reversed(last)])
