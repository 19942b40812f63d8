"""Turns nodes into machine code with LLVM.

A kernel is `void kernel(double *workspace, double *out)`. It reads its inputs from the workspace,
where it may also keep values for kernels that run later.
"""

import struct
import threading
import weakref
from collections.abc import Mapping, Sequence

import attrs
import llvmlite.binding as llvm

from tieline.engine.graph import Routine, evaluation_order
from tieline.engine.stack import with_room
from tieline.engine.symbols import Node

# LLVM's optimising back end needs time that grows faster than the code; its plain one does not.
_LARGEST_OPTIMISED_KERNEL, _MOST_OPTIMISED_ARGUMENTS = 3000, 500
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul"}
_COMPARISONS = {"less": "olt", "less_equal": "ole", "equal": "oeq"}
_LIBRARY = {"sqrt": "llvm.sqrt.f64", "abs": "llvm.fabs.f64"} | {
    name: name
    for name in ("cbrt", "exp", "expm1", "log", "sin", "cos", "tanh", "sinh", "cosh", "atan")
}
_DECLARATIONS = "\n".join(
    [f"declare double @{name}(double) nounwind readnone" for name in _LIBRARY.values()]
    + ["declare double @pow(double, double) nounwind readnone"]
)
_SIGNATURE = "define void @kernel(ptr noalias %workspace, ptr noalias %out) nounwind"
_llvm_lock = threading.Lock()


@attrs.frozen
class Kernel:
    """What one function computes. Positions are those of the workspace, by node index."""

    outputs: Sequence[Node]
    reads: Mapping[int, int] = attrs.field(factory=dict)
    keeps: Sequence[tuple[Node, int]] = ()


class MachineCode:
    """Compiled functions, which live as long as this object, as do the routines that they call."""

    routines: Sequence[Routine] = ()

    def __init__(self, source: str, optimise: bool) -> None:
        with _llvm_lock:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                cpu=llvm.get_host_cpu_name(),
                features=llvm.get_host_cpu_features().flatten(),
                opt=2 if optimise else 0,
                jit=True,
            )
            context = llvm.create_context()
            module = llvm.parse_assembly(f"{_DECLARATIONS}\n{source}", context)
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
        # The garbage collector would free the two in any order, and LLVM aborts unless the
        # context goes last.
        weakref.finalize(self, _free, self._engine, context).atexit = False

    def address(self, name: str) -> int:
        return int(self._engine.get_function_address(name))


def _free(engine: llvm.ExecutionEngine, context: llvm.ContextRef) -> None:
    engine.close()
    context.close()


def needed_nodes(outputs: Sequence[Node], available: Mapping[int, int]) -> list[Node]:
    """The nodes to evaluate for the outputs, down to inputs and to values already at hand."""

    def operands(node: Node) -> Sequence[Node]:
        if node.index in available:
            return ()
        return node.args[:1] if node.op == "follow" else node.args

    return evaluation_order(outputs, operands)


def compile_kernel(kernel: Kernel, extra_source: str = "") -> MachineCode:
    """Machine code with the function `kernel`, and any others of `extra_source`."""
    blocks = {node.index: position for node, position in kernel.keeps if is_block(node)}
    writer = _Writer(kernel.reads, blocks)
    targets = [(node, "%workspace", position) for node, position in kernel.keeps]
    targets += [(node, "%out", position) for position, node in enumerate(kernel.outputs)]
    stores: dict[int, list[tuple[str, int]]] = {}
    for node, array, position in targets:
        if node.index not in blocks:  # a routine writes to its kept place itself
            stores.setdefault(node.index, []).append((array, position))
    order = needed_nodes([node for node, _, _ in targets], kernel.reads)
    for node in order:
        value = writer.write(node)
        for array, position in stores.get(node.index, ()):
            writer.store(value, array, position)
    body = "\n".join(writer.lines)
    source = f"{_SIGNATURE} {{\n{body}\nret void\n}}"
    arguments = sum(len(node.args) for node in order if node.op == "root")
    optimise = len(order) <= _LARGEST_OPTIMISED_KERNEL and arguments <= _MOST_OPTIMISED_ARGUMENTS
    code = with_room(MachineCode, f"{source}\n{extra_source}", optimise)
    code.routines = [node.value for node in order if is_block(node)]
    return code


def is_block(node: Node) -> bool:
    """Whether a node stands for all the results of a routine."""
    return isinstance(node.value, Routine)


class _Writer:
    """Writes the LLVM assembly of one function."""

    def __init__(self, reads: Mapping[int, int], kept_blocks: Mapping[int, int]) -> None:
        self.lines: list[str] = []
        self._reads, self._kept_blocks = reads, kept_blocks
        self._values: dict[int, str] = {}

    def _emit(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def _element(self, array: str, position: int) -> str:
        return self._emit(f"getelementptr inbounds double, ptr {array}, i64 {position}")

    def _load(self, array: str, position: int) -> str:
        return self._emit(f"load double, ptr {self._element(array, position)}")

    def store(self, value: str, array: str, position: int) -> None:
        self.lines.append(f"store double {value}, ptr {self._element(array, position)}")

    def write(self, node: Node) -> str:
        self._values[node.index] = value = self._value(node)
        return value

    def _value(self, node: Node) -> str:
        op = node.op
        if op == "constant":
            return _literal(node.value)
        if node.index in self._reads:
            read = self._element if is_block(node) else self._load
            return read("%workspace", self._reads[node.index])
        if op == "input":
            return self._load("%workspace", node.value)
        if op == "follow":
            return self._values[node.args[0].index]
        args = [self._values[arg.index] for arg in node.args]
        if op in _ARITHMETIC:
            return self._emit(f"{_ARITHMETIC[op]} contract double {args[0]}, {args[1]}")
        if op in _COMPARISONS:
            holds = self._emit(f"fcmp {_COMPARISONS[op]} double {args[0]}, {args[1]}")
            return self._emit(f"select i1 {holds}, double 1.0, double 0.0")
        match op:
            case "neg":
                return self._emit(f"fneg double {args[0]}")
            case "inv":
                return self._emit(f"fdiv double 1.0, {args[0]}")
            case "where":
                holds = self._emit(f"fcmp une double {args[0]}, 0.0")
                return self._emit(f"select i1 {holds}, double {args[1]}, double {args[2]}")
            case "log1p":
                return self._log1p(args[0])
            case "pow":
                return self._emit(f"call double @pow(double {args[0]}, double {args[1]})")
            case "call" | "root" | "linear":
                return self._call(node, args)
            case "item":
                return self._load(args[0], node.value)
        return self._emit(f"call double @{_LIBRARY[op]}(double {args[0]})")

    def _log1p(self, u: str) -> str:
        """log(1 + u), less the rounding error of the sum: as exact as log1p, in half its time."""
        total = self._emit(f"fadd double 1.0, {u}")
        rounded = self._emit(f"fsub double {total}, 1.0")
        error = self._emit(f"fsub double {rounded}, {u}")
        correction = self._emit(f"fdiv double {error}, {total}")
        logarithm = self._emit(f"call double @log(double {total})")
        return self._emit(f"fsub double {logarithm}, {correction}")

    def _call(self, node: Node, args: list[str]) -> str:
        routine: Routine = node.value
        if node.index in self._kept_blocks:
            results = self._element("%workspace", self._kept_blocks[node.index])
        else:
            results = self._emit(f"alloca [{routine.size} x double]")
        if node.op == "linear":  # it takes the root's block, and works in place
            given, *values = args
            filled = results
        else:
            values = [*map(_literal, routine.leading()), *args]
            given = filled = self._emit(f"alloca [{len(values)} x double]")
        for position, value in enumerate(values):
            self.store(value, filled, position)
        function = self._emit(f"inttoptr i64 {routine.address()} to ptr")
        self.lines.append(f"call void {function}(ptr {given}, i64 {len(values)}, ptr {results})")
        return results


def _literal(number: float) -> str:
    return "0x" + struct.pack(">d", number).hex()
