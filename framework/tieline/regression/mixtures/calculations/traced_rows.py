"""Traces a plugin's function of one row of numbers, and compiles it with its exact slopes."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError, PluginError
from tieline.engine.derivatives import derivative
from tieline.engine.graph import digest
from tieline.engine.memory import Array
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, Node, traced
from tieline.engine.tracing import TraceError, trace


class TracedRows:
    """Calling it on rows gives each row's results, and their slopes by the `changing` columns.

    Attributes:
        size: How many results a row has.
        depends: For each result, on which of those columns.
    """

    def __init__(
        self, title: str, function: Callable[[list[Node]], Any], width: int, changing: Sequence[int]
    ) -> None:
        graph = Graph()
        row = [graph.input(column) for column in range(width)]
        try:
            returned = trace(lambda: function(row), passing=(InputError, PluginError))
        except TraceError as error:
            raise PluginError(f"Cannot trace {title}.\n{error}") from error.__cause__
        flat = _flattened(returned)
        if not flat or not all(isinstance(item, Node | int | float) for item in flat):
            raise PluginError(f"{title} must return numbers, not {returned!r}.")
        results = [graph.lift(item) for item in flat]
        by_column = [derivative(results, row[column]) for column in changing]
        slopes = [slope for own in zip(*by_column, strict=True) for slope in own]
        self.size, self._shape = len(results), (-1, len(results), len(changing))
        self.depends = np.reshape([slope is not graph.zero for slope in slopes], self._shape[1:])
        self._results, outputs = results, [*results, *slopes]
        key = width, graph.fingerprint(), *map(hash, outputs)
        self._function = _compiled(_Outputs(key, outputs))

    @property
    def digest(self) -> str:
        """A hash of what the results compute."""
        return digest(self._results)

    def __call__(self, rows: Array) -> tuple[Array, Array]:
        out = self._function(rows)
        return out[:, : self.size], out[:, self.size :].reshape(self._shape)


def symbols(nodes: Sequence[Any]) -> Any:
    """A vector that a plugin's NumPy can work on."""
    return traced(np.array(nodes, dtype=object))


@attrs.frozen
class _Outputs:
    key: tuple[Any, ...]
    nodes: list[Node] = attrs.field(eq=False)


@functools.lru_cache(64)
def _compiled(outputs: _Outputs) -> RowFunction:
    return RowFunction(outputs.key[0], outputs.nodes)


def _flattened(result: Any) -> list[Any]:
    if isinstance(result, np.ndarray):
        return list(result.flat)
    if isinstance(result, list | tuple):
        return [item for part in result for item in _flattened(part)]
    return [result]
