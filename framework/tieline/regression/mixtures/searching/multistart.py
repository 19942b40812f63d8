"""Finds the best values from several starts, with as many points solved as can be.

A point that the model cannot reach stands at the edge of what it can, and is charged for its gap.
That charge is gentle at first, so that a descent passes freely through such regions. Where gaps
remain it is made steep, and the points that still fail are given up, so that they do not distort
the fit of the others.
"""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.saturation.point_solver import FROM_PURE, THOROUGH
from tieline.regression.mixtures.calculations.point_table import Mask
from tieline.regression.mixtures.problem import Evaluation, Problem, Verdict
from tieline.regression.mixtures.searching.optimisers import METHODS, Descent
from tieline.regression.mixtures.searching.restraints import Restraints
from tieline.regression.mixtures.searching.starts import far_starts, leaps

_GENTLE, _FIRM, _STEEP = 0.5, 5.0, 30.0
_ROUGH, _FINE = 1e-5, 1e-8
_SAME_PLACE, _SAME_VALLEY = 0.01, 0.1  # in units of the variables' scales
_OUTSIDE_OPTIMA, _GIVING_UP_ROUNDS = 4, 3
_LEAP_ROUNDS, _LEAP_AMONG = 3, 2
_EXACT = 1e-18


class Optimum(NamedTuple):
    """Where a fit ends.

    Attributes:
        held: The points that would lose their solution if the others were fitted better.
        usual: If its values are unusual, the best descent that ended at usual ones.
        restraints: The name of each restraint that holds it, with a sentence on what that did.
        pull: How far the restraints hold it from the least sum of squares.
        warnings: Why it is not admissible.
    """

    values: Array
    converged: bool = True
    held: Mask | bool = False
    usual: Descent | None = None
    restraints: tuple[tuple[str, str], ...] = ()
    pull: Array | None = None
    warnings: tuple[str, ...] = ()


class _Candidate(NamedTuple):
    verdict: Verdict
    solved: Mask
    optimum: Optimum


class _Rejoined(Exception):
    """A descent has come to where an earlier one ended."""


class Search:
    """The descents on one problem, on its plain sum of squares or under restraints."""

    def __init__(self, problem: Problem, method: str, restraints: Restraints | None = None) -> None:
        self.problem, self.iterations, self._restraints = problem, 0, restraints
        self._method = METHODS[method]
        self._latest: tuple[bytes, Evaluation] | None = None

    def best(self, starts: Sequence[Array], *, far: bool = False) -> Optimum:
        """The best of the optima that the starts lead to; with `far`, also outside their range."""
        self._latest, alone = None, len(starts) == 1 and not far
        ends: list[Descent] = []
        self._explore(starts, ends, _GENTLE, _FINE if alone else _ROUGH)
        if alone and self._evaluate(ends[0].values).solved[self.problem.counted].all():
            return Optimum(ends[0].values, ends[0].converged)
        if far:
            self._explore_far(ends)
        best = self._choose(ends, polished=alone)
        if not alone and self._is_outside(ends[0]):
            # The gentle charge may have drawn every descent past the best place inside.
            firm: list[Descent] = []
            self._explore([*starts, best.optimum.values], firm, _FIRM, _ROUGH)
            best = min(best, self._choose(firm, polished=False), key=lambda found: found.verdict)
        best = self._enter_margin(best)
        return best.optimum._replace(usual=self._usual(best, ends))

    def pull(self, values: Array) -> Array:
        """The step to the least plain sum of squares, as far as the slopes at `values` tell."""
        evaluation = self.problem.evaluate(values, THOROUGH)
        active = evaluation.solved & self.problem.counted
        return self._newton_step(values, *self.problem.system(evaluation, active, _GENTLE))

    def _system(
        self, values: Array, evaluation: Evaluation, active: Mask, steepness: float
    ) -> tuple[Array, Array]:
        system = self.problem.system(evaluation, active, steepness)
        return self._restraints.extend(values, *system) if self._restraints else system

    def _is_outside(self, end: Descent) -> bool:
        return bool(self._evaluate(end.values).extended[self.problem.counted].any())

    def _choose(self, ends: list[Descent], *, polished: bool) -> _Candidate:
        """Finish the ends, in order of cost, for as long as one may still win."""
        best, scales = None, self.problem.variables.scales
        outside: list[Array] = []
        for end in ends:
            if best and end.cost > best.verdict.cost and best.solved[self.problem.mixtures].all():
                break
            if self._is_outside(end):
                distances = [abs((end.values - other) / scales).max() for other in outside]
                if len(outside) == _OUTSIDE_OPTIMA or min(distances, default=1.0) < _SAME_VALLEY:
                    continue
                outside.append(end.values)
            for found in self._finish(end, polished=polished):
                best = found if best is None or found.verdict < best.verdict else best
        assert best is not None
        return best

    def _usual(self, best: _Candidate, ends: list[Descent]) -> Descent | None:
        unusual = self.problem.variables.unusual
        for end in ends if unusual(best.optimum.values) else ():
            if not unusual(end.values) and self._evaluate(end.values).solved[best.solved].all():
                return end._replace(cost=self.problem.verdict(self._evaluate(end.values)).cost)
        return None

    def _explore_far(self, ends: list[Descent]) -> None:
        """Add the optima of far starts, then those a leap from the best, again as that changes."""
        variables = self.problem.variables
        starts, left = far_starts(variables), set()
        for _ in range(1 + _LEAP_ROUNDS):
            if ends[0].cost < _EXACT:
                return
            solved = self._evaluate(ends[0].values).solved.sum()
            viable = (s for s in starts if 2 * self._evaluate(s).solved.sum() >= solved)
            self._explore(viable, ends, _GENTLE, _ROUGH)
            origins = [end.values for end in ends[:_LEAP_AMONG] if end.values.tobytes() not in left]
            if not origins:
                return
            left.add(origins[0].tobytes())
            starts = leaps(origins[0], variables)

    def _evaluate(self, values: Array) -> Evaluation:
        if self._latest is None or self._latest[0] != values.tobytes():
            self._latest = values.tobytes(), self.problem.evaluate(values)
        return self._latest[1]

    def _reachable(self, values: Array) -> Mask:
        evaluation = self._evaluate(values)
        return (evaluation.solved | evaluation.extended) & self.problem.counted

    def _descend(
        self,
        start: Array,
        active: Mask,
        steepness: float,
        tolerance: float,
        known: Sequence[Descent] = (),
    ) -> Descent:
        variables = self.problem.variables
        places = np.array([end.values for end in known])

        def system(values: Array) -> tuple[Array, Array]:
            if known and (abs(places - values) / variables.scales).max(axis=1).min() < _SAME_PLACE:
                raise _Rejoined
            return self._system(values, self._evaluate(values), active, steepness)

        descent = self._method(system, start, variables, tolerance)
        self.iterations += descent.iterations
        return descent

    def _explore(
        self, starts: Iterable[Array], ends: list[Descent], steepness: float, tolerance: float
    ) -> None:
        """Add to `ends`, which stay in order of cost, where the starts lead to anything new.

        A descent is on the points that can be reached, and goes on if more come within reach.
        """
        counted = self.problem.counted
        for start in starts:
            active = self._reachable(start)
            with contextlib.suppress(_Rejoined):
                end = self._descend(start, active, steepness, tolerance, ends)
                while (active != counted).any() and (self._reachable(end.values) & ~active).any():
                    active = active | self._reachable(end.values)
                    end = self._descend(end.values, active, steepness, tolerance, ends)
                ends.append(end._replace(cost=end.cost + self.problem.charge(counted & ~active)))
        ends.sort(key=lambda end: end.cost)

    def _judge(self, optimum: Optimum) -> _Candidate:
        """By the solvers that a user has, in place of the search's own."""
        promised = self._evaluate(optimum.values).solved
        self._latest, evaluation = None, self.problem.evaluate(optimum.values, FROM_PURE)
        if (promised & ~evaluation.solved).any():
            evaluation = self.problem.evaluate(optimum.values, THOROUGH)
        if self._restraints:  # the failed points are in its cost, and do not come first
            verdict = Verdict(0, self._restraints.weigh(optimum.values, evaluation).total)
        else:
            verdict = self.problem.verdict(evaluation)
        return _Candidate(verdict, evaluation.solved, optimum)

    def _finish(self, end: Descent, *, polished: bool) -> Iterator[_Candidate]:
        """The candidates that a descent's end leads to."""
        active = self._reachable(end.values)
        if not (polished or (self._evaluate(end.values).extended & active).any()):
            end = self._descend(end.values, active, _GENTLE, _FINE)
        outside = self._evaluate(end.values).extended & active
        yield (gentle := self._judge(Optimum(end.values, end.converged)))
        if not outside.any():
            return
        pressed = list(self._press(end, active, outside))
        yield from pressed
        if self._restraints and all(gentle.verdict < found.verdict for found in pressed):
            # Reaching for the points outside costs more than they do.
            kept = active & gentle.solved
            yield from self._press(end, kept, outside & kept)

    def _press(self, end: Descent, active: Mask, outside: Mask) -> Iterator[_Candidate]:
        """Charge steeply for gaps, and give up the points that still fail."""
        for _ in range(_GIVING_UP_ROUNDS):
            end = self._descend(end.values, active, _STEEP, _ROUGH / 10)
            found = self._step_inside(Optimum(end.values, end.converged, outside & active), active)
            yield found
            if found.solved[active].all():
                break
            active = active & found.solved

    def _enter_margin(self, found: _Candidate) -> _Candidate:
        """The search's edge lies a little short of a critical point. Go on with the true solver."""
        problem, optimum = self.problem, found.optimum
        active = found.solved & problem.counted
        at_edge = (self._evaluate(optimum.values).extended | optimum.held) & active
        if not at_edge.any():
            return found

        def system(values: Array) -> tuple[Array, Array]:
            return self._system(values, problem.evaluate(values, FROM_PURE), active, _STEEP)

        self._latest = None
        end = self._method(system, optimum.values, problem.variables, _ROUGH / 10)
        step = self._newton_step(end.values, *system(end.values))
        is_held = bool(abs(step / problem.variables.scales).max() > _SAME_PLACE / 10)
        moved = self._judge(optimum._replace(values=end.values, held=at_edge & is_held))
        return min(moved, found, key=lambda candidate: candidate.verdict)

    def _newton_step(self, values: Array, residuals: Array, jacobian: Array) -> Array:
        """Gauss-Newton's, in the variables that are not on a bound."""
        variables = self.problem.variables
        free = variables.scales * ((variables.lower < values) & (values < variables.upper))
        return np.asarray(-free * np.linalg.lstsq(jacobian * free, residuals)[0])

    def _step_inside(self, optimum: Optimum, active: Mask) -> _Candidate:
        """A steep charge still leaves small gaps. Close them by the step that costs least."""
        variables, values = self.problem.variables, optimum.values
        evaluation = self._evaluate(values)
        residuals, jacobian = self.problem.system(evaluation, active, _STEEP)
        gaps, own = np.zeros_like(residuals), evaluation.residuals.shape[1]
        gaps[own :: own + 1] = residuals[own :: own + 1]
        step = self._newton_step(values, gaps, jacobian)
        best = self._judge(optimum)
        for length in (1.5, 4.0, 16.0):
            if best.solved[active].all() or abs(length * step / variables.scales).max() > 0.05:
                break
            moved = np.clip(values + length * step, variables.lower, variables.upper)
            found = self._judge(optimum._replace(values=moved))
            best = found if found.solved[active].sum() > best.solved[active].sum() else best
        return best
