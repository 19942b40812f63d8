"""Runs a model's methods on symbols, and makes what they compute into compiled functions."""

import collections
import weakref
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError, PluginError
from tieline.engine.derivatives import gradient
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, Node, traced
from tieline.engine.tracing import TraceError, trace
from tieline.kernels.helmholtz_kernels import Kernels, Variables

_KEPT_KERNELS = 128
# Parts that can change between models are traced anew; equal traces then share their kernels.
_kernels_by_trace: "weakref.WeakValueDictionary[Any, Kernels]" = weakref.WeakValueDictionary()
_recent_kernels: collections.deque[Kernels] = collections.deque(maxlen=_KEPT_KERNELS)


@attrs.frozen
class Recorder:
    """Traces the methods of one model of n components and `count` numbers.

    Attributes:
        values: Makes the methods' `p` from the numbers and the temperature.
    """

    spec: str
    n: int
    count: int
    values: Callable[[Sequence[Node], Node], Any]

    def kernels(self, covolume: Callable[..., Any], energy: Callable[..., Any]) -> Kernels:
        """The kernels of `covolume(T, x, p)` and `energy(T, v, x, p)`."""
        variables = Variables(self.n, self.count)
        v = 1 / variables.rho
        inputs = variables.T, variables.x, variables.parameters
        b = self._record("covolume", covolume, *inputs)
        a = self._record("residual_helmholtz", lambda T, x, p: energy(T, v, x, p), *inputs)
        kernels = Kernels(variables, a, b)
        key = (self.n, self.count, kernels.digest, *kernels.observed)
        kernels = _kernels_by_trace.setdefault(key, kernels)
        _recent_kernels.append(kernels)
        return kernels

    def ln_gamma(self, excess_gibbs: Callable[..., Any]) -> RowFunction:
        """ln(gamma) of `excess_gibbs(T, x, p)`, from rows of T, x and the model's numbers."""
        graph, n = Graph(), self.n
        T, x = graph.input(0), [graph.input(1 + i, stage=1) for i in range(n)]
        numbers = [graph.input(1 + n + i) for i in range(self.count)]
        gE = self._record("excess_gibbs", excess_gibbs, T, x, numbers)
        slopes = gradient(gE, x)
        shared = gE - graph.sum(map(graph.mul, x, slopes))
        return RowFunction(1 + n + self.count, [shared + slope for slope in slopes])

    def _record(
        self, name: str, method: Callable[..., Any], T: Node, x: list[Node], numbers: list[Node]
    ) -> Node:
        def run() -> Any:  # with a fresh x, since a failed attempt may have changed it
            return method(T, traced(np.array(x, dtype=object)), self.values(numbers, T))

        try:
            result = traced(trace(run, passing=(InputError, PluginError)))
        except TraceError as error:
            raise PluginError(f"Cannot trace {self.spec!r}.\n{error}") from error.__cause__
        if not isinstance(result, Node | int | float):
            what = f"an array of shape {result.shape}" if np.ndim(result) else repr(result)
            raise PluginError(f"{name} of {self.spec!r} must return one number, not {what}.")
        return T.graph.lift(result)
