"""The compiled functions of a model, all derived from its residual Helmholtz energy.

With a = A_res/(nRT), the chemical potentials are mu_i = d(rho a)/d(rho_i), and the Hessian is
H_ij = rho d(mu_i)/d(rho_j). The kernels share a workspace, and run in stages:

| Kernel | Needs | Gives |
|---|---|---|
| TEMPERATURE | T, parameters | |
| COMPOSITION | x | covolume |
| PRESSURE | rho | Z, slope = (dP/drho)/RT |
| POTENTIALS | rho | Z, slope, mu |
| HESSIAN | rho | Z, slope, mu, H |
| COLUMN | rho, a direction in x | one column of H; in place of HESSIAN where that is too large |
| THERMAL | rho | T dZ/dT, T dmu/dT, a, T da/dT, T² d²a/dT², then the observed values |
| TANGENT | rho, a direction in the parameters | the changes of Z and mu |
| `caloric` | rho, directions in x and the parameters | what properties follow from, with changes |
"""

import functools
import threading
from collections.abc import Sequence

import numpy as np

from tieline.common.interrupts import uninterrupted
from tieline.engine.codegen import Kernel, MachineCode, compile_kernel, is_block, needed_nodes
from tieline.engine.derivatives import Forward, derivative, gradient
from tieline.engine.graph import digest
from tieline.engine.symbols import Graph, Node

# A handle is this header, then the values of the parameters.
COMPONENTS, PARAMETERS, WORKSPACE = range(3)
TEMPERATURE, COMPOSITION, PRESSURE, POTENTIALS, HESSIAN, COLUMN, THERMAL, TANGENT = range(3, 11)
ISLANDS = 11  # whether some isotherm has a spurious stable stretch: see `islands`
HEADER = 12

# A workspace is T, rho, x, a direction in x, the parameters, a direction in them, then kept values.
T_PLACE, RHO_PLACE, X_PLACE = range(3)
_BY_TEMPERATURE, _BY_COMPOSITION, _BY_DENSITY = range(3)

_LARGEST_UNROLLED_HESSIAN = 60_000  # nodes


class Variables:
    """The inputs of a new graph, at their places in the workspace."""

    def __init__(self, n: int, count: int) -> None:
        self.graph = graph = Graph()
        self.T = graph.input(T_PLACE, _BY_TEMPERATURE)
        self.rho = graph.input(RHO_PLACE, _BY_DENSITY)
        self.x = [graph.input(X_PLACE + i, _BY_COMPOSITION) for i in range(n)]
        self.dx = [graph.input(X_PLACE + n + i, _BY_DENSITY) for i in range(n)]
        first = X_PLACE + 2 * n
        self.parameters = [graph.input(first + i) for i in range(count)]
        self.direction = [graph.input(first + count + i) for i in range(count)]
        self.size = first + 2 * count


class Kernels:
    """Compiles on demand, and keeps the addresses in `header`."""

    def __init__(self, variables: Variables, energy: Node, covolume: Node) -> None:
        self._variables, self._energy, self._covolume = variables, energy, covolume
        self.observed = dict(variables.graph.observed)
        self.header = np.zeros(HEADER)
        self.header[[COMPONENTS, PARAMETERS]] = len(variables.x), len(variables.parameters)
        self._code: list[MachineCode] = []
        self._kept: dict[int, int] = {}
        self._size = variables.size
        self._lock = threading.RLock()

    @functools.cached_property
    def digest(self) -> str:
        """A hash of what the model computes from its numbers, the same in any process."""
        return digest([self._energy, self._covolume, *self.observed.values()])

    def require(self, optional: Sequence[int]) -> None:
        """Compile the isothermal kernels, and those asked for of THERMAL and TANGENT."""
        if self.header[WORKSPACE] and all(self.header[name] for name in optional):
            return
        with self._lock, uninterrupted():
            if not self.header[WORKSPACE]:
                self._compile_isothermal()
            for name in optional:
                if not self.header[name]:
                    outputs = self._thermal() if name == THERMAL else self._tangent()
                    self._compile(name, Kernel(outputs, self._kept))

    def _compile(self, name: int, kernel: Kernel) -> None:
        self.header[name] = self._address_of(kernel)

    def _address_of(self, kernel: Kernel) -> int:
        self._code.append(compile_kernel(kernel))
        return self._code[-1].address("kernel")

    @functools.cached_property
    def caloric(self) -> int:
        """The address of the kernel that only fits of properties need.

        It gives slope, T dZ/dT, a, T da/dT, T² d²a/dT² and mu; then their changes along the two
        directions together; then those with ln(rho).
        """
        with self._lock:
            self.require(())
            variables, n = self._variables, len(self._variables.x)
            thermal = self._thermal()
            values = [self._pressure[1], thermal[0], *thermal[1 + n : 4 + n], *self._potentials]
            moved = zip(
                [*variables.x, *variables.parameters],
                [*variables.dx, *variables.direction],
                strict=True,
            )
            changes = Forward(values).along(dict(moved))
            return self._address_of(
                Kernel([*values, *changes, *self._by_density(values)], self._kept)
            )

    def _by_density(self, nodes: Sequence[Node]) -> list[Node]:
        rho = self._variables.rho
        return [rho * slope for slope in derivative(nodes, rho)]

    def _mean(self, nodes: Sequence[Node]) -> Node:
        variables = self._variables
        return variables.graph.sum(x * node for x, node in zip(variables.x, nodes, strict=True))

    @functools.cached_property
    def _pressure(self) -> list[Node]:
        Z = 1 + self._by_density([self._energy])[0]
        return [Z, Z + self._by_density([Z])[0]]

    @functools.cached_property
    def _gradient(self) -> list[Node]:
        return gradient(self._energy, self._variables.x)

    @functools.cached_property
    def _potentials(self) -> list[Node]:
        shared = self._energy + self._by_density([self._energy])[0] - self._mean(self._gradient)
        return [shared + slope for slope in self._gradient]

    def _unrolled_hessian(self) -> list[Node] | None:
        """H from the second derivatives in unconstrained x, which are sparse; None if too large."""
        variables, n = self._variables, len(self._variables.x)
        graph, forward = variables.graph, Forward(self._gradient, _BY_COMPOSITION)
        columns = []
        for j, x in enumerate(variables.x):
            before = len(graph)
            columns.append(forward.along({x: graph.one}))
            if (
                j == min(1, n - 1)
                and n > 4
                and (len(graph) - before) * n > _LARGEST_UNROLLED_HESSIAN
            ):
                return None
        second = [[columns[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
        cross = self._by_density(self._gradient)
        edge = [cross[i] - self._mean(second[i]) for i in range(n)]
        corner = self._pressure[1] - 1 - self._mean(cross) - self._mean(edge)
        edge = [value + corner / 2 for value in edge]
        return [second[i][j] + (edge[i] + edge[j]) for i in range(n) for j in range(n)]

    def _compile_isothermal(self) -> None:
        variables = self._variables
        first = [*self._pressure, *self._potentials]
        outputs = {COMPOSITION: [self._covolume], PRESSURE: self._pressure, POTENTIALS: first}
        if (hessian := self._unrolled_hessian()) is not None:
            outputs[HESSIAN] = first + hessian
        else:
            seeds = {
                variables.rho: variables.rho,
                **dict(zip(variables.x, variables.dx, strict=True)),
            }
            outputs[COLUMN] = Forward(self._potentials, _BY_COMPOSITION).along(seeds)

        everything = [node for nodes in outputs.values() for node in nodes]
        self._compile(
            TEMPERATURE, Kernel([], keeps=self._keep(everything, everything, _BY_TEMPERATURE))
        )
        known_at_temperature = dict(self._kept)
        # COMPOSITION does only what the density solver needs, but shares all of that.
        covolume = outputs.pop(COMPOSITION)
        keeps = self._keep([*covolume, *self._pressure], everything, _BY_COMPOSITION)
        self._compile(COMPOSITION, Kernel(covolume, known_at_temperature, keeps))
        for name, nodes in outputs.items():
            self._compile(name, Kernel(nodes, self._kept))
        self.header[WORKSPACE] = self._size

    def _keep(
        self, needs: Sequence[Node], users: Sequence[Node], stage: int
    ) -> list[tuple[Node, int]]:
        """Of the nodes of a stage behind `needs`, reserve places for those that `users` read."""
        computed = {
            node.index: 0
            for node in needed_nodes(needs, self._kept)
            if node.stage == stage and node.op not in ("input", "call")
        }
        read = [n for n in needed_nodes(users, self._kept | computed) if n.index in computed]
        for node in read:
            self._kept[node.index] = self._size
            self._size += node.value.size if is_block(node) else 1
        return [(node, self._kept[node.index]) for node in read]

    def _thermal(self) -> list[Node]:
        T = self._variables.T
        slopes = derivative([self._pressure[0], *self._potentials, self._energy], T)
        curvature = derivative(slopes[-1:], T)[0]
        *changes, heat = [T * slope for slope in slopes]
        return [*changes, self._energy, heat, T * T * curvature, *self.observed.values()]

    def _tangent(self) -> list[Node]:
        seeds = dict(zip(self._variables.parameters, self._variables.direction, strict=True))
        return Forward([self._pressure[0], *self._potentials]).along(seeds)
