"""What the `starts` of a fit ask for: the admissible optimum, the global one, or given starts."""

from tieline.engine.memory import Array
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.searching.multistart import Optimum, Search
from tieline.regression.mixtures.searching.starts import (
    GLOBAL,
    Starts,
    choose_starts,
    has_far_optima,
)


class Strategy:
    """How one problem is searched."""

    def __init__(self, problem: Problem, starts: Starts, method: str) -> None:
        self.problem = problem
        self._search = Search(problem, method)
        self._starts = choose_starts(starts, problem.variables)
        self._far = starts in (None, GLOBAL) and has_far_optima(problem.variables)

    @property
    def iterations(self) -> int:
        """The optimiser's steps so far."""
        return self._search.iterations

    def optimum(self) -> Optimum:
        """The best that the starts lead to."""
        if not self.problem.variables.names:
            return Optimum(self.problem.variables.values)
        return self._search.best(self._starts, far=self._far)

    def refit(self, values: Array, *, with_starts: bool) -> Optimum:
        """The optimum after the problem's loss or weights have changed, from the last one."""
        return self._search.best([values, *self._starts] if with_starts else [values])
