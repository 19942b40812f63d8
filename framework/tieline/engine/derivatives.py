"""Exact derivatives of a graph, as more nodes of the same graph."""

from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from tieline.engine.graph import Routine, evaluation_order
from tieline.engine.symbols import Node

_HELD = ("constant", "input", "less", "less_equal", "equal")
_SINGULAR_AT_ZERO = ("sqrt", "cbrt", "pow", "log")

# For y = op(a), the derivative dy/da.
_SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "inv": lambda y, a: -(y * y),
    "sqrt": lambda y, a: 0.5 / y,
    "cbrt": lambda y, a: 1 / (3 * y * y),
    "exp": lambda y, a: y,
    "expm1": lambda y, a: y + 1,
    "log": lambda y, a: 1 / a,
    "log1p": lambda y, a: 1 / (1 + a),
    "abs": lambda y, a: (a > 0) - (a < 0),
    "sin": lambda y, a: np.cos(a),
    "cos": lambda y, a: -np.sin(a),
    "tanh": lambda y, a: 1 - y * y,
    "sinh": lambda y, a: np.cosh(a),
    "cosh": lambda y, a: np.sinh(a),
    "atan": lambda y, a: 1 / (1 + a * a),
}


def _varying(node: Node) -> Sequence[Node]:
    """The operands through which a node changes."""
    if node.op in _HELD:
        return ()
    if isinstance(node.value, Routine):
        return node.value.varying(node)
    if node.op == "item":
        return node.args if _varying(node.args[0]) else ()
    return node.args[1:] if node.op in ("where", "follow") else node.args


def _chain(node: Node, position: int, change: Node) -> Node:
    """The derivative of a node by its varying operand at a position, times a change."""
    graph, op, args = node.graph, node.op, node.args
    if op == "item":
        return change.graph.item(change, node.value)
    if op == "mul":
        return graph.mul(change, args[1 - position])
    if op in ("add", "follow") or (op == "sub" and position == 0):
        return change
    if op in ("sub", "neg"):
        return graph.neg(change)
    if op == "where":
        branches = (change, graph.zero) if position == 0 else (graph.zero, change)
        return graph.where(args[0], *branches)
    if op == "pow":
        base, exponent = args
        slope = exponent * base ** (exponent - 1) if position == 0 else node * graph.log(base)
    else:
        slope = _SLOPES[op](node, args[0])
    return graph.mul(change, slope)


def _zero_stays_zero(change: Node, term: Node) -> Node:
    graph = change.graph
    return graph.where(change, term, graph.zero)


class Forward:
    """Derivatives of the same outputs along any number of directions."""

    def __init__(
        self, outputs: Sequence[Node], first_stage: int = 0, settled: Set[int] = frozenset()
    ) -> None:
        """Nodes before the first stage, and `settled` ones, change by their seeds or not at all."""

        def operands(node: Node) -> Sequence[Node]:
            return () if node.stage < first_stage or node.index in settled else _varying(node)

        self._outputs, self._first_stage, self._settled = outputs, first_stage, settled
        self._steps = [(node, operands(node)) for node in evaluation_order(outputs, operands)]
        self._of_balances: dict[int, Forward] = {}

    def along(self, seeds: Mapping[Node, Node]) -> list[Node]:
        """The change of each output when each input changes by its seed."""
        return self._sweep({node.index: seed for node, seed in seeds.items()})

    def _sweep(self, changes: dict[int, Node]) -> list[Node]:
        for place, (node, operands) in enumerate(self._steps):
            if node.op in ("root", "linear"):
                if any(operand.index in changes for operand in operands):
                    self._change_block(place, changes)
                continue
            total = None
            for position, operand in enumerate(operands):
                change = changes.get(operand.index)
                if change is None:
                    continue
                term = _chain(node, position, change)
                # A parameter that is zero and does not move must not poison sqrt(parameter).
                if node.stage == 0 and node.op in _SINGULAR_AT_ZERO:
                    term = _zero_stays_zero(change, term)
                total = term if total is None else node.graph.add(total, term)
            if total is not None and total is not node.graph.zero:
                changes[node.index] = total
        return [changes.get(output.index, output.graph.zero) for output in self._outputs]

    def _change_block(self, place: int, changes: dict[int, Node]) -> None:
        """The implicit function theorem: the results change so that their balance stays zero."""
        block = self._steps[place][0]
        if place not in self._of_balances:
            settled = self._settled | {node.index for node, _ in self._steps[: place + 1]}
            self._of_balances[place] = Forward(
                block.graph.balance(block), self._first_stage, settled
            )
        imbalance = self._of_balances[place]._sweep(dict(changes))
        if any(node is not block.graph.zero for node in imbalance):
            changes[block.index] = block.value.change(block, imbalance)


def derivative(outputs: Sequence[Node], variable: Node) -> list[Node]:
    """The derivative of each output by one input."""
    return Forward(outputs, variable.stage).along({variable: variable.graph.one})


def gradient(output: Node, variables: Sequence[Node]) -> list[Node]:
    """The derivatives of one output by inputs of one stage.

    Later stages see the variables through a few values, such as a mixture's a and b. The sweep
    runs backward to those and forward from the variables, so that the large sums are
    differentiated in their own stage, and a Hessian of the result grows as n² where it can.
    """
    graph, stage = output.graph, variables[0].stage

    def is_link(node: Node) -> bool:  # the results of an inner equation go only forward
        return node.stage <= stage or (node.op == "item" and bool(_varying(node)))

    order = evaluation_order([output], lambda node: () if is_link(node) else _varying(node))
    adjoints = {output.index: graph.one}
    behind_a_branch: set[int] = set()
    for node in reversed(order):
        if is_link(node):
            continue
        adjoint, guarded = adjoints[node.index], node.index in behind_a_branch
        for position, operand in enumerate(_varying(node)):
            if operand.stage < stage:
                continue
            term = _chain(node, position, adjoint)
            if guarded:  # a branch that is not taken may hold NaN
                term = _zero_stays_zero(adjoint, term)
            if guarded or node.op == "where":
                behind_a_branch.add(operand.index)
            adjoints[operand.index] = graph.add(adjoints.get(operand.index, graph.zero), term)

    links = [node for node in order if is_link(node) and node.stage >= stage]
    forward = Forward(links, stage)

    def through(link: Node, change: Node) -> Node:
        adjoint = adjoints[link.index]
        term = graph.mul(adjoint, change)
        return _zero_stays_zero(adjoint, term) if link.index in behind_a_branch else term

    return [
        graph.sum(map(through, links, forward.along({variable: graph.one})))
        for variable in variables
    ]
