"""What the `starts` of a fit ask for: the admissible optimum, the global one, or given starts."""

from tieline.engine.memory import Array
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.searching.admissible import AdmissibleSearch
from tieline.regression.mixtures.searching.multistart import Optimum, Search
from tieline.regression.mixtures.searching.starts import (
    GLOBAL,
    Starts,
    choose_starts,
    has_far_optima,
)

_DENSE_STARTS = 10


class Strategy:
    """How one problem is searched. Only the default is restrained."""

    def __init__(self, problem: Problem, starts: Starts, method: str) -> None:
        self.problem, variables = problem, problem.variables
        self._starts = choose_starts(starts, variables)
        if starts in (None, GLOBAL) and problem.turns_back and len(self._starts) < _DENSE_STARTS:
            self._starts = choose_starts(_DENSE_STARTS, variables)
        self._far = starts == GLOBAL and has_far_optima(variables)
        restrained = starts is None and variables.names
        self._admissible = AdmissibleSearch(problem, method) if restrained else None
        self._search = self._admissible.search if self._admissible else Search(problem, method)

    @property
    def iterations(self) -> int:
        """The optimiser's steps so far."""
        return self._search.iterations

    def optimum(self) -> Optimum:
        """The best that the starts lead to."""
        if not self.problem.variables.names:
            return Optimum(self.problem.variables.values)
        return self._best(self._starts, far=self._far)

    def refit(self, values: Array, *, with_starts: bool) -> Optimum:
        """The optimum after the problem's loss or weights have changed, from the last one."""
        return self._best([values, *self._starts] if with_starts else [values], far=False)

    def _best(self, starts: list[Array], *, far: bool) -> Optimum:
        if self._admissible:
            return self._admissible.best(starts)
        return self._search.best(starts, far=far)
