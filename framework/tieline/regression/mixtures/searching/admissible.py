"""The default optimum: stable measured phases, a positive covolume, and usual values.

The search runs under the weak prior. Where its optimum splits a measured phase, the phase that
undercuts it gets a wall, and the search goes on until no such phase is left: an exchange method
for the constraint that every composition lies above the tangent plane.
"""

import math
from collections.abc import Sequence

from tieline.engine.memory import Array
from tieline.equilibrium.saturation.point_solver import THOROUGH
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.searching.multistart import Optimum, Search
from tieline.regression.mixtures.searching.restraints import Restraints, Weighed

_DEAREST_STABILITY = 25.0
"""The factor on the sum of squares beyond which a stable model no longer describes the data."""
_ROUNDS = 12
_FIRST_STEEPNESS, _STEEPENING = 100.0, 1.5  # of a wall, over the root of the sum of squares
_WELL_DETERMINED = 0.05
"""If the prior moves no value by more than this share of its scale, the fit does without it."""


class AdmissibleSearch:
    """Finds the best admissible optimum of a problem."""

    def __init__(self, problem: Problem, method: str) -> None:
        self._problem, self._restraints = problem, Restraints(problem)
        self.search = Search(problem, method, self._restraints)

    def best(self, starts: Sequence[Array]) -> Optimum:
        """If nothing is admissible, the best of the rest, with warnings."""
        restraints = self._restraints
        restraints.remove_walls()
        free = self._under_prior(starts)
        optimum = self._stabilised(free, starts)
        if optimum.restraints:
            optimum = optimum._replace(pull=self.search.pull(optimum.values))
        if found := restraints.without_covolume(optimum.values):
            T, x = found
            warning = (
                "No optimum was found whose covolume is positive at every composition. This one "
                f"has no fluid near x = [{', '.join(f'{share:.3g}' for share in x)}] at {T:.2f} K."
            )
            optimum = optimum._replace(warnings=(*optimum.warnings, warning))
        return optimum

    def _objective(self, optimum: Optimum) -> float:
        problem = self._problem
        return problem.value_of(problem.verdict(problem.evaluate(optimum.values, THOROUGH)).cost)

    def _weighed(self, optimum: Optimum) -> Weighed:
        evaluation = self._problem.evaluate(optimum.values, THOROUGH)
        return self._restraints.weigh(optimum.values, evaluation)

    def _under_prior(self, starts: Sequence[Array]) -> Optimum:
        """The prior only decides what the data leaves open."""
        restraints = self._restraints
        held = self.search.best(starts)
        if not (strained := restraints.prior.strained(held.values)):
            return held
        restraints.with_prior = False
        free = self.search.best([held.values])
        restraints.with_prior = True
        shift = abs((free.values - held.values) / self._problem.variables.scales).max()
        ours, theirs = self._weighed(held), self._weighed(free)
        if theirs < ours or (shift < _WELL_DETERMINED and theirs.failed == ours.failed):
            return free._replace(usual=held.usual)
        sentence = f"A weak prior holds back {', '.join(strained)}. {self._price(held, free, 'it')}"
        return held._replace(restraints=(("prior", sentence),))

    def _stabilised(self, free: Optimum, starts: Sequence[Array]) -> Optimum:
        restraints, optimum = self._restraints, free
        before = self._weighed(free)
        steepness = _FIRST_STEEPNESS * math.sqrt(before.solved)
        if not restraints.build_walls(free.values, steepness):
            return free
        for attempt in range(_ROUNDS):
            optimum = self._under_prior([optimum.values, *(starts if attempt == 0 else ())])
            steepness *= _STEEPENING
            if not (splitting := restraints.build_walls(optimum.values, steepness)):
                break
        restraints.remove_walls()
        after = self._weighed(optimum)
        if splitting or after.failed > before.failed:
            reason = "None was found at which all of them are stable and no more points fail."
        elif after.solved > _DEAREST_STABILITY * before.solved:
            value = self._objective(optimum)
            reason = f"The best at which they are stable has the objective {value:.3g}."
        else:
            sentence = f"The measured phases are kept stable. {self._price(optimum, free, 'that')}"
            return optimum._replace(restraints=(("stability", sentence), *optimum.restraints))
        return free._replace(
            warnings=(f"This optimum is not admissible: it splits measured phases. {reason}",)
        )

    def _price(self, held: Optimum, free: Optimum, restraint: str) -> str:
        ours, theirs = self._objective(held), self._objective(free)
        return f"Without {restraint} the objective falls from {ours:.3g} to {theirs:.3g}."
