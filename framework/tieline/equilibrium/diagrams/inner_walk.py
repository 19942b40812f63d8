"""Follows a line inside an envelope, on which one phase holds a fixed share of the feed.

That marked phase is the first. With a share of zero, the line is where it appears. The other phases
come and go on the way. The unknowns and the equations are those of `flashes.balances`.
"""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.diagrams.curve import Curve, Lost
from tieline.equilibrium.flashes.fixed_phases_newton import FIRST, LN_P, LN_T, linearise
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    PHASES,
    PRESSURE,
    TEMPERATURE,
    VAPOR_FRACTION,
    Problem,
)
from tieline.equilibrium.flashes.splitting import MAX_PHASES
from tieline.equilibrium.phase.fluid import open_fluid, workspace_size
from tieline.equilibrium.phase.probes import conditions_text, lower_phase, phase_is_liquid
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import LEAST_PROMINENCE

_CONDITIONS = 2  # the unknowns before the phases
_LONGEST_STEP, _SHORTEST_STEP, _TRIAL_STEP = 0.1, 1e-6, 1e-3
_MOST_STEPS, _ITERATIONS = 3000, 12
_T_WEIGHT, _LN_TRACE = 10.0, -5.0
_NEAR_CRITICAL, _LEAP_FROM, _SAME_PHASE = 0.3, 0.06, 1e-3  # how unlike two phases are

_PLAIN, _VANISHED, _CRITICAL, _END = range(4)  # where a step arrives


class Node(NamedTuple):
    """A point of a line: its unknowns, their change along the line, and the phases' rows."""

    unknowns: Array
    direction: Array
    phases: Array

    @property
    def T(self) -> float:
        return math.exp(self.unknowns[LN_T])

    @property
    def P(self) -> float:
        return math.exp(self.unknowns[LN_P])

    def reversed(self) -> "Node":
        return self._replace(direction=-self.direction)


@entry
def _evaluate(
    model: Array, z: Array, share: float, unknowns: Array, trial: Array, residual: Array, out: Array
) -> bool:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    state = data(trial)
    state[TEMPERATURE], state[PRESSURE] = math.exp(unknowns[LN_T]), math.exp(unknowns[LN_P])
    problem = Problem(fluid, data(z), data(z), PRESSURE, 0.0, VAPOR_FRACTION, share, False)
    return linearise(problem, state, data(unknowns), data(residual), rows(data(out), len(residual)))


class InnerWalk:
    """The lines of the feed of an envelope's `curve`, for one share."""

    def __init__(self, curve: Curve, z: Array, share: float) -> None:
        self.curve, self.z, self.share, self.n = curve, z, share, len(z)

    def _block(self, k: int) -> int:
        """Where a phase's unknowns start: its amount, then one for each component."""
        return _CONDITIONS + k * (1 + self.n)

    def block_of(self, amount: float, x: Array, v: float) -> Array:
        """A phase's unknowns."""
        ratios = np.divide(np.maximum(x, 1e-300), self.z, np.ones(self.n), where=self.z > 0)
        return np.asarray(np.r_[amount, np.log(ratios / v)])

    def start(
        self, T: float, P: float, blocks: list[Array], growing: int | None = None
    ) -> Node | None:
        """The stable point near a guess: at its pressure, or where a phase is about to grow."""
        guess = np.concatenate([np.log([T, P]), *blocks])
        node = self._solve_holding(guess, LN_P if growing is None else self._block(growing))
        return (
            node if node and self._is_on_line(node) and self._undercutting(node) is None else None
        )

    def _solve_holding(self, guess: Array, unknown: int) -> Node | None:
        return self._solve(guess, np.eye(len(guess))[unknown])

    @np.errstate(all="ignore")
    def _solve(self, guess: Array, normal: Array) -> Node | None:
        """Newton's method in the plane through a guess. The direction is along its `normal`."""
        size, unknowns = len(guess), guess.copy()
        count = (size - _CONDITIONS) // (1 + self.n)
        trial, sides = np.empty(PHASES + count * (PHASE + self.n)), np.zeros((2, size))
        trial[COUNT], sides[1, FIRST], jacobian = count, 1.0, np.empty((size, size))
        phases, scale = trial[PHASES:].reshape(count, -1), self.curve.sizes.max()
        for _ in range(_ITERATIONS):
            arguments = unknowns, trial, sides[0], jacobian.ravel()
            if not _evaluate(self.curve.kernels, self.z, self.share, *arguments):
                return None
            jacobian[FIRST] = normal
            try:
                step, direction = np.linalg.solve(jacobian, sides.T).T
            except np.linalg.LinAlgError:
                return None
            weights = self._weights(phases)
            if abs(sides[0]).max() < 1e-11 * scale and abs(step * weights).max() < 1e-5:
                node = Node(unknowns, direction / abs(direction * weights).max(), phases)
                gaps = [self._gap(node, k, j)[0] for k in range(count) for j in range(k)]
                return node if min(gaps) > _SAME_PHASE else None
            unknowns = unknowns - step / max(1.0, abs(step * weights).max())
        return None

    def _weights(self, phases: Array) -> Array:
        """How much a change of each unknown counts: little, for a trace."""
        ln_x = np.log(np.maximum(phases[:, PHASE:] * self.curve.sizes, 1e-300))
        blocks = np.c_[np.ones(len(phases)), (_LN_TRACE / np.minimum(ln_x, _LN_TRACE)) ** 2]
        return np.concatenate([[_T_WEIGHT, 1.0], blocks.ravel()])

    def _gap(self, node: Node, k: int, j: int) -> tuple[float, Array]:
        """How unlike two phases are, and the gradient of half the square of that."""
        first, second = (slice(self._block(i) + 1, self._block(i + 1)) for i in (k, j))
        difference = node.unknowns[first] - node.unknowns[second]
        mean = (node.phases[k, PHASE:] + node.phases[j, PHASE:]) / 2
        gradient = np.zeros(len(node.unknowns))
        gradient[first] = np.maximum(mean, LEAST_PROMINENCE * (mean > 0)) * difference
        gradient[second] = -gradient[first]
        return math.sqrt(gradient[first] @ difference), gradient

    def _nearest_gap(self, node: Node) -> tuple[float, Array]:
        """Of the marked phase to any other."""
        return min((self._gap(node, 0, k) for k in range(1, len(node.phases))), key=itemgetter(0))

    def _undercutting(self, node: Node) -> Array | None:
        scarcest = node.phases[:, PHASE:][:, self.z > 0].min(axis=1)
        return lower_phase(self.curve.kernels, node.T, node.P, node.phases[np.argsort(-scarcest)])

    def has_vapor(self, node: Node) -> bool:
        thinnest = node.phases[node.phases[:, PACKING].argmin()]
        return not phase_is_liquid(self.curve.kernels, node.T, thinnest)

    def _is_on_line(self, node: Node) -> bool:
        """No amount is negative, and a share that is not zero is that of a vapour."""
        is_vapor = not self.share or (
            node.phases[:, PACKING].argmin() == 0 and self.has_vapor(node)
        )
        return bool(is_vapor and node.phases[:, FRACTION].min() > -1e-12)

    def follow(self, first: Node) -> Iterator[Node | None]:
        """The points after the first. None parts two lines, which share a critical point."""
        here, step = first, _LONGEST_STEP / 4
        for _ in range(_MOST_STEPS):
            arrival = self._step(here, step)
            if arrival is None:
                if (step := step / 2) > _SHORTEST_STEP:
                    continue
                break
            there, event = arrival
            if event == _CRITICAL:
                critical = self._critical_between(here, there)
                yield from (critical,) if self.share else (critical, None, critical)
            if (self.share and event == _CRITICAL) or not self._is_on_line(there):
                return
            yield there
            onward = self._without_vanished(there) if event == _VANISHED else there
            if event == _END or onward is None:
                return
            here, step = onward, min(1.5 * step, _LONGEST_STEP)
            if self._has_returned(first, here):
                return
        raise Lost(f"the line was lost at {conditions_text(here.T, here.P)}")

    def _has_returned(self, first: Node, here: Node) -> bool:
        """Whether a closed line is less than a step short of its start."""
        if len(here.unknowns) != len(first.unknowns):
            return False
        weights = self._weights(here.phases)
        ahead, direction = (first.unknowns - here.unknowns) * weights, here.direction * weights
        aimed = ahead @ direction > 0.9 * np.linalg.norm(ahead) * np.linalg.norm(direction)
        return bool(
            aimed and abs(ahead).max() < _LONGEST_STEP and here.direction @ first.direction > 0
        )

    def _step(self, here: Node, length: float) -> tuple[Node, int] | None:
        """The next point, and what is there; None if a shorter step is needed."""
        weights = self._weights(here.phases)
        normal, leaps = here.direction * weights**2, False
        gap, gradient = self._nearest_gap(here)
        # Near a critical point, only a fixed difference keeps two phases from becoming one.
        rate = float(gradient @ here.direction)
        if gap < _NEAR_CRITICAL and abs(rate) > 0.1 * gap:
            normal, to_critical = gradient / rate, -(gap**2) / rate
            if 0 < to_critical < 2 * length:
                leaps = gap < _LEAP_FROM
                length = (2.0 if leaps else 0.5) * to_critical
        guess = here.unknowns + length * here.direction
        there = self._solve(guess, normal)
        if there is None or abs((there.unknowns - guess) * weights).max() > 0.3 * length:
            return None
        return self._first_event(here, there, _CRITICAL if leaps else _PLAIN)

    def _first_event(self, here: Node, there: Node, event: int) -> tuple[Node, int] | None:
        """Cut a step short where it leaves the range, or where a phase vanishes or appears."""
        T_min, P_min, P_max = np.log(self.curve.limits)
        bounds = [(LN_T, T_min, -1), (LN_P, P_min, -1), (LN_P, P_max, 1)]
        bounds += [(self._block(k), 0.0, -1) for k in range(1, len(here.phases))]
        reach = 2 * abs(there.unknowns - here.unknowns)[:_CONDITIONS].max() + _SHORTEST_STEP
        node: Node | None = there
        for unknown, bound, side in bounds:
            if node and (node.unknowns[unknown] - bound) * side > 1e-12:
                if event == _CRITICAL:
                    return None
                change = node.unknowns - here.unknowns
                guess = here.unknowns + change * (bound - here.unknowns[unknown]) / change[unknown]
                node, event = (
                    self._solve_holding(guess, unknown),
                    _END if unknown <= LN_P else _VANISHED,
                )
        if node and (new := self._undercutting(node)) is not None:
            if event == _CRITICAL or len(node.phases) > MAX_PHASES:
                return None
            guess = np.r_[node.unknowns, self.block_of(0.0, new[PHASE:], 1 / new[DENSITY])]
            node, event = self._solve_holding(guess, len(node.unknowns)), _PLAIN
            if node and not (
                self._undercutting(node) is None and node.phases[:, FRACTION].min() > -1e-12
            ):
                return None
        near = node and abs(node.unknowns[:_CONDITIONS] - here.unknowns[:_CONDITIONS]).max() < reach
        return (node, event) if node and near else None

    def _without_vanished(self, kink: Node) -> Node | None:
        """The way on from where a phase has vanished; None if the line has met the envelope."""
        gone = 1 + int(kink.phases[1:, FRACTION].argmin())
        if len(kink.phases) == (2 if self.share else 3):
            return None
        guess = np.delete(kink.unknowns, np.s_[self._block(gone) : self._block(gone + 1)])
        for unknown in (LN_P, LN_T):
            node = self._solve_holding(guess, unknown)
            for way in (node, node.reversed()) if node else ():
                ahead = self._solve(way.unknowns + _TRIAL_STEP * way.direction, way.direction)
                if ahead and self._undercutting(ahead) is None:
                    return way
        raise Lost(f"the line was lost at a corner, {conditions_text(kink.T, kink.P)}")

    def _critical_between(self, a: Node, b: Node) -> Node:
        """Midway on the cubic through two points that mirror each other."""
        normal = self._nearest_gap(a)[1]
        span = normal @ (b.unknowns - a.unknowns)
        first, last = (node.direction * span / (normal @ node.direction) for node in (a, b))
        middle = (a.unknowns + b.unknowns) / 2 + (first - last) / 8
        return Node(middle, a.direction, (a.phases + b.phases) / 2)
