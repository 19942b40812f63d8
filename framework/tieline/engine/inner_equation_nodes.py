"""Inner equations as nodes of a graph: their root, and what its derivatives need.

A `root` node is a block that holds the solution u of F(u, knowns) = 0 and the factors of the
Jacobian J there. A `linear` node holds the y of J y = b. Each makes a *balance* vanish, F or
J y - b, so its change is again a linear node: J dy = -(the change of the balance with y held).
Derivatives of any order thus cost one solve with the same factors each.
"""

import functools
import weakref
from collections.abc import Sequence

from tieline.engine.codegen import Kernel, MachineCode, compile_kernel
from tieline.engine.derivatives import Forward
from tieline.engine.graph import Routine, digest, evaluation_order
from tieline.engine.symbols import Graph, Node

_by_digest: "weakref.WeakValueDictionary[str, Equations]" = weakref.WeakValueDictionary()


def root_of(
    residuals: Sequence[Node], unknowns: Sequence[Node], start: Sequence[Node]
) -> list[Node]:
    """The unknowns at which the residuals vanish. `start` is both bounds, then the guess."""
    graph, stage, body = unknowns[0].graph, unknowns[0].stage, Graph()
    reached = evaluation_order(residuals, lambda node: node.args if node.stage >= stage else ())
    knowns = [node for node in reached if node.stage < stage and node.op != "constant"]
    inputs = [body.input(i, stage=1) for i in range(len(unknowns) + len(knowns))]
    closed = body.copied(residuals, [*unknowns, *knowns], inputs)
    equations = Equations(closed, inputs)
    equations = _by_digest.setdefault(equations.name, equations)
    return graph.items(graph.block("root", equations, [*start, *knowns]), len(unknowns))


class Equations(Routine):
    """Residuals in a graph of their own, whose inputs are the unknowns and then the knowns."""

    def __init__(self, residuals: Sequence[Node], inputs: Sequence[Node]) -> None:
        self._residuals, self._inputs, self.unknowns = residuals, inputs, len(residuals)
        size = self.unknowns * (2 + self.unknowns)
        super().__init__(f"root of {digest(residuals)}", size, lambda: _address("root_callback"))
        self._linear = _LinearSolve(self.unknowns)

    def leading(self) -> Sequence[float]:
        return self._code.address("kernel"), self.unknowns

    @functools.cached_property
    def _code(self) -> MachineCode:
        forward, one = Forward(self._residuals), self._inputs[0].graph.one
        columns = [forward.along({unknown: one}) for unknown in self._inputs[: self.unknowns]]
        jacobian = [slope for row in zip(*columns, strict=True) for slope in row]
        return compile_kernel(Kernel([*self._residuals, *jacobian]))

    def varying(self, node: Node) -> Sequence[Node]:
        return node.args[3 * self.unknowns :]

    def balance(self, node: Node) -> list[Node]:
        """F, in terms of the node's own items."""
        values = [*node.graph.items(node, self.unknowns), *self.varying(node)]
        return node.graph.copied(self._residuals, self._inputs, values)

    def change(self, node: Node, imbalance: Sequence[Node]) -> Node:
        """The block of the y in J y = -imbalance."""
        return node.graph.block("linear", self._linear, [node, *map(node.graph.neg, imbalance)])


class _LinearSolve(Routine):
    """Its arguments are a root, then b."""

    def __init__(self, size: int) -> None:
        super().__init__("linear solve", size, lambda: _address("linear_callback"))

    def varying(self, node: Node) -> Sequence[Node]:
        return node.args

    def balance(self, node: Node) -> list[Node]:
        """J y - b, in terms of the node's own items."""
        graph, (root, *b) = node.graph, node.args
        seeds = dict(zip(graph.items(root, self.size), graph.items(node, self.size), strict=True))
        return list(map(graph.sub, Forward(graph.balance(root), root.stage).along(seeds), b))

    def change(self, node: Node, imbalance: Sequence[Node]) -> Node:
        root = node.args[0]
        changed: Node = root.value.change(root, imbalance)
        return changed


def _address(callback: str) -> int:
    from tieline.engine import native, newton  # they load numba, which is slow

    return native.callback_address(getattr(newton, callback))
