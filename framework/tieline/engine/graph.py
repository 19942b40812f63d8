"""The expression graph: shared subexpressions, folded constants and the order of evaluation."""

import contextlib
import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "neg": np.negative,
    "inv": np.reciprocal,
    "pow": np.power,
    "sqrt": np.sqrt,
    "cbrt": np.cbrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "atan": np.arctan,
    # A condition is 1.0 or 0.0.
    "less": np.less,
    "less_equal": np.less_equal,
    "equal": np.equal,
}
"""Each operation, as the function that folds it when its arguments are constants."""

CONSTANT_STAGE = -1
_INNER_STAGE = 100  # that of an inner function's variables, later than any input's
_LARGEST_EXPANDED_POWER = 32
_SIMPLIFIED = ("add", "sub", "mul", "neg", "inv", "pow", "log", "where")


class Routine:
    """A native `void f(double *in, int64 count, double *out)` that a block node calls.

    Attributes:
        name: What it computes. It stands for the routine in any process, as no address can.
        size: How many numbers it gives.
    """

    def __init__(self, name: str, size: int, address: Callable[[], int]) -> None:
        self.name, self.size, self.address = name, size, address

    def leading(self) -> Sequence[float]:
        """The numbers that it takes before the node's arguments."""
        return ()

    def varying(self, node: Any) -> Sequence[Any]:
        """The arguments through which its results change. Without any, they are held."""
        return ()

    def __repr__(self) -> str:
        return f"{self.name}: {self.size}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Routine) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


class Operation:
    """One step of a graph: `op` on `args`, or a constant or an input with its `value`."""

    __slots__ = ("args", "graph", "index", "op", "stage", "value")
    args: tuple[Self, ...]

    def __init__(
        self, graph: Any, index: int, op: str, args: tuple[Self, ...], value: Any, stage: int
    ) -> None:
        self.graph, self.index, self.op = graph, index, op
        self.args, self.value, self.stage = args, value, stage

    @property
    def is_inner(self) -> bool:
        """Whether it depends on the argument of an inner function."""
        return self.stage >= _INNER_STAGE


N = TypeVar("N", bound=Operation)


class Expressions(Generic[N]):
    """Makes nodes. Equal expressions are one node, and trivial ones are never made.

    Every input belongs to a stage, and a node to the latest stage that it depends on. Products
    are regrouped so that as much as possible is computed in the early stages.
    """

    node_type: type[N]

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], N] = {}
        self._balances: dict[int, list[N]] = {}
        self._depth = 0
        self.observed: dict[Any, N] = {}
        self.zero = self.constant(0.0)
        self.one = self.constant(1.0)

    def __len__(self) -> int:
        return len(self._nodes)

    def fingerprint(self) -> tuple[Any, ...]:
        """Equal for two graphs that were built by the same operations."""
        return tuple(self._nodes)

    def _node(self, op: str, args: tuple[N, ...], value: Any = None, stage: int = -1) -> N:
        key = (op, "nan" if value != value else value, *[arg.index for arg in args])
        node = self._nodes.get(key)
        if node is None:
            stage = max([stage, *[arg.stage for arg in args]])
            node = self._nodes[key] = self.node_type(self, len(self._nodes), op, args, value, stage)
        return node

    def constant(self, value: float) -> N:
        return self._node("constant", (), float(value))

    def input(self, position: int, stage: int = 0) -> N:
        """The number at a position of the workspace."""
        return self._node("input", (), position, stage)

    def lift(self, value: N | float) -> N:
        return value if isinstance(value, self.node_type) else self.constant(cast(float, value))

    def apply(self, op: str, *args: N) -> N:
        """An operation of `FUNCTIONS`, without simplification beyond folding."""
        if all(arg.op == "constant" for arg in args):
            with np.errstate(all="ignore"):
                return self.constant(FUNCTIONS[op](*[arg.value for arg in args]))
        return self._node(op, args)

    def add(self, a: N, b: N) -> N:
        if a.index > b.index:
            a, b = b, a
        if a is self.zero:
            return b
        if b.op == "neg":
            return self.sub(a, b.args[0])
        if a.op == "neg":
            return self.sub(b, a.args[0])
        return self.apply("add", a, b)

    def sum(self, terms: Iterable[N]) -> N:
        total = self.zero
        for term in terms:
            total = self.add(total, term)
        return total

    def sub(self, a: N, b: N) -> N:
        if b is self.zero:
            return a
        if a is self.zero:
            return self.neg(b)
        if b.op == "neg":
            return self.add(a, b.args[0])
        return self.apply("sub", a, b)

    def neg(self, a: N) -> N:
        return a.args[0] if a.op == "neg" else self.apply("neg", a)

    def mul(self, a: N, b: N) -> N:
        if (a.stage, a.index) > (b.stage, b.index):
            a, b = b, a
        if a is self.zero:
            return a
        if a is self.one:
            return b
        if a.op == "neg":
            return self.neg(self.mul(a.args[0], b))
        if b.op == "neg":
            return self.neg(self.mul(a, b.args[0]))
        if b.op == "mul" and max(a.stage, b.args[0].stage) < b.stage < _INNER_STAGE:
            return self.mul(self.mul(a, b.args[0]), b.args[1])
        if (a.op == "inv" and a.args[0] is b) or (b.op == "inv" and b.args[0] is a):
            return self.one
        return self.apply("mul", a, b)

    def inv(self, a: N) -> N:
        if a.op == "inv":
            return a.args[0]
        if a.op == "mul" and a.args[0].stage < a.stage:
            return self.mul(self.inv(a.args[0]), self.inv(a.args[1]))
        return self.apply("inv", a)

    def div(self, a: N, b: N) -> N:
        if a.op == b.op == "constant" and b.value:
            return self.constant(a.value / b.value)
        return self.mul(a, self.inv(b))

    def pow(self, a: N, b: N) -> N:
        if b.op != "constant" or a.op == "constant" or not abs(b.value) <= _LARGEST_EXPANDED_POWER:
            return self.apply("pow", a, b)
        whole, fraction = divmod(abs(b.value), 1.0)
        if fraction == 0.5 and not whole:
            result = self.apply("sqrt", a)
        elif fraction:  # x * sqrt(x) would have no derivative at zero, where x**1.5 has one
            return self.apply("pow", a, b)
        else:
            result = self.one
            for bit in bin(int(whole))[2:]:
                result = self.mul(self.mul(result, result), a if bit == "1" else self.one)
        return self.inv(result) if b.value < 0 else result

    def log(self, a: N) -> N:
        # log(1 + u) keeps its digits for a thin gas, where u is tiny.
        if a.op in ("add", "sub") and a.args[0] is self.one:
            return self.apply("log1p", a.args[1] if a.op == "add" else self.neg(a.args[1]))
        return self.apply("log", a)

    def where(self, condition: N, a: N, b: N) -> N:
        if condition.op == "constant":
            return a if condition.value or math.isnan(condition.value) else b
        return a if a is b else self._node("where", (condition, a, b))

    def block(self, op: str, routine: Routine, args: Sequence[N]) -> N:
        """The results of a routine, as one node: a `call`, a `root` or a `linear` solve."""
        return self._node(op, tuple(args), routine, stage=0)

    def item(self, block: N, index: int) -> N:
        return self._node("item", (block,), index)

    def items(self, block: N, count: int) -> list[N]:
        """The first results of a block."""
        return [self.item(block, index) for index in range(count)]

    def balance(self, block: N) -> list[N]:
        """The nodes that the results of a `root` or a `linear` block make zero."""
        if block.index not in self._balances:
            self._balances[block.index] = block.value.balance(block)
        return self._balances[block.index]

    @contextlib.contextmanager
    def variables(self, count: int) -> Iterator[list[N]]:
        """Stand-ins for the argument of an inner function. `copied` must replace them after."""
        self._depth += 1
        stage, observed = _INNER_STAGE + self._depth, dict(self.observed)
        try:
            yield [self._node("input", (), (stage, index), stage) for index in range(count)]
        finally:
            self._depth -= 1
            self.observed = observed

    def copied(
        self,
        outputs: Sequence[N],
        old: Sequence[N],
        new: Sequence[N],
        first_stage: int = CONSTANT_STAGE,
    ) -> list[N]:
        """Nodes of any graph made anew in this one, with some replaced.

        Nodes before the first stage stay as they are, so they must be of this graph.
        """
        made = {one.index: other for one, other in zip(old, new, strict=True)}

        def operands(node: N) -> Sequence[N]:
            return () if node.index in made or node.stage < first_stage else node.args

        for node in evaluation_order(outputs, operands):
            if node.index not in made:
                args = [made[arg.index] for arg in operands(node)]
                made[node.index] = node if node.stage < first_stage else self._like(node, args)
        return [made[output.index] for output in outputs]

    def _like(self, node: N, args: Sequence[N]) -> N:
        if node.op in _SIMPLIFIED:
            return cast(N, getattr(self, node.op)(*args))
        if node.op in FUNCTIONS:
            return self.apply(node.op, *args)
        return self._node(node.op, tuple(args), node.value, 0 if args else node.stage)

    def follow(self, held: N, step: N) -> N:
        """A node with the value of `held` and the derivatives of `step`.

        With a root held constant and one Newton step from it, this is the root as a function of
        its equation's inputs, exact to first order.
        """
        return self._node("follow", (held, step))


def evaluation_order(outputs: Iterable[N], operands: Callable[[N], Sequence[N]]) -> list[N]:
    """The nodes that the outputs need, each after its operands and close to its first use."""
    order: list[N] = []
    seen: set[int] = set()
    stack = [(node, False) for node in reversed(list(outputs))]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif node.index not in seen:
            seen.add(node.index)
            stack.append((node, True))
            stack.extend([(operand, False) for operand in reversed(operands(node))])
    return order


def digest(outputs: Sequence[Operation]) -> str:
    """A hash of what the nodes compute, the same in any process and whatever else was traced."""
    order = evaluation_order(outputs, lambda node: node.args)
    places = {node.index: place for place, node in enumerate(order)}
    steps = [(node.op, node.value, [places[arg.index] for arg in node.args]) for node in order]
    text = repr((steps, [places[output.index] for output in outputs]))
    return hashlib.sha256(text.encode()).hexdigest()
