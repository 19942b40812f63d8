"""What models with the same parts, component count and sites share: one trace and its kernels."""

import copy
import functools
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from tieline.common.errors import InputError, PluginError
from tieline.core.composer import Assembly, compose
from tieline.core.interfaces import ActivityModel, Part
from tieline.engine.derivatives import gradient
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, Node, traced
from tieline.engine.tracing import TraceError, trace
from tieline.kernels.derivation import Kernels, Variables
from tieline.parameters.declaration import Real, Values
from tieline.parameters.numbering import Numbering

Choices = tuple[tuple[str, tuple[str, ...]], ...]
Terms = frozenset[tuple[str, str]]

_CACHED_STRUCTURES = 128
# Parts given as instances can change between models, so they are traced anew; equal traces
# then share their kernels.
_kernels_by_trace: "weakref.WeakValueDictionary[Any, Kernels]" = weakref.WeakValueDictionary()
_recent_kernels: list[Kernels] = []


class Structure:
    """An assembly for n components, traced."""

    def __init__(self, assembly: Assembly, n: int, choices: Choices, terms: Terms) -> None:
        self.assembly = assembly
        self.numbering = Numbering(assembly.parameters, n, choices, terms)
        equation = assembly.equation
        variables = Variables(n, len(self.numbering.entries))
        T, v = variables.T, 1 / variables.rho
        inputs = T, variables.x, variables.parameters
        covolume = self._trace("covolume", lambda x, p: equation.covolume(T, x, p), *inputs)
        energy = self._trace(
            "residual_helmholtz", lambda x, p: equation.residual_helmholtz(T, v, x, p), *inputs
        )
        key = (
            n,
            variables.graph.fingerprint(),
            energy.index,
            covolume.index,
            *variables.graph.observed,
        )
        self.kernels = _kernels_by_trace.setdefault(key, Kernels(variables, energy, covolume))
        _recent_kernels[:] = [*_recent_kernels[-8:], self.kernels]

    def _trace(
        self,
        method: str,
        function: Callable[[Real, Values], Real],
        T: Node,
        x: list[Node],
        numbers: list[Node],
    ) -> Node:
        def run() -> Real:  # with fresh arrays, since a failed attempt may have changed them
            return function(traced(np.array(x, dtype=object)), self.numbering.values(numbers, T))

        spec = self.assembly.spec
        try:
            result = traced(trace(run, passing=(InputError, PluginError)))
        except TraceError as error:
            raise PluginError(f"Cannot trace {spec!r}.\n{error}") from error.__cause__
        if not isinstance(result, Node | int | float):
            what = f"an array of shape {result.shape}" if np.ndim(result) else repr(result)
            raise PluginError(f"{method} of {spec!r} must return one number, not {what}.")
        return T.graph.lift(result)

    @functools.cached_property
    def ln_gamma(self) -> RowFunction:
        """The activity part's ln(gamma), from rows of T, x and the model's numbers."""
        parts, n = self.assembly.parts, self.numbering.n
        activity = next((part for part in parts if isinstance(part, ActivityModel)), None)
        if activity is None:
            raise InputError(
                f"{self.assembly.spec!r} has no activity model, so it has no ln_gamma. "
                "Compose one with a mixing rule that takes it; `tieline plugins list` shows them."
            )
        graph = Graph()
        T, x = graph.input(0), [graph.input(1 + i, stage=1) for i in range(n)]
        numbers = [graph.input(1 + n + i) for i in range(len(self.numbering.entries))]
        gE = self._trace("excess_gibbs", lambda x, p: activity.excess_gibbs(T, x, p), T, x, numbers)
        slopes = gradient(gE, x)
        shared = gE - graph.sum(map(graph.mul, x, slopes))
        return RowFunction(1 + n + len(numbers), [shared + slope for slope in slopes])


def assembly_of(items: tuple[str | Part, ...]) -> Assembly:
    """The assembly of a spec's items; for names alone, always the same object."""
    if _all_names(items):
        return _named_assembly(items)
    return compose(tuple(map(copy.copy, items)))  # as the parts are now, also when pickled later


def structure_of(assembly: Assembly, n: int, choices: Choices, terms: Terms) -> Structure:
    """The structure of a model; for names alone, always the same object."""
    if _all_names(assembly.items):
        return _named_structure(assembly.items, n, choices, terms)
    return Structure(assembly, n, choices, terms)


def _all_names(items: tuple[str | Part, ...]) -> bool:
    return all(isinstance(item, str) for item in items)


_named_assembly = functools.lru_cache(_CACHED_STRUCTURES)(compose)


@functools.lru_cache(_CACHED_STRUCTURES)
def _named_structure(items: tuple[str, ...], n: int, choices: Choices, terms: Terms) -> Structure:
    return Structure(_named_assembly(items), n, choices, terms)
