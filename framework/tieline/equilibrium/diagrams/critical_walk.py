"""Follows a binary's critical line for as long as it is stable.

A point is ln T, ln(x1/x2) and ln of the density.
"""

import math
from typing import NamedTuple

import numpy as np

from tieline.common.gas_constant import R
from tieline.engine.memory import Array
from tieline.equilibrium.critical.criticality import (
    conditions,
    is_singular,
    is_stable,
    linearised,
    phase_below,
    stencil,
)
from tieline.equilibrium.diagrams.curve import Lost
from tieline.equilibrium.phase.probes import (
    Probe,
    conditions_text,
    is_regular,
    ln_densities,
    ln_fractions,
    probe,
)

NEARLY_PURE = 16.0
"""The size of ln(x1/x2) at which a line starts from a pure component."""

_WEIGHTS = np.array([5.0, 1.0, 2.0])
_SPACING = 0.015
_MOST_POINTS = 5000


class Node(NamedTuple):
    """A point of the line, the line's weighted unit direction, the eigenvector, and the state."""

    point: Array
    direction: Array
    vector: Array
    state: Probe

    def reversed(self) -> "Node":
        return self._replace(direction=-self.direction)


class Run(NamedTuple):
    """Stable states in a row. They end at a pure component, beside another phase, or at a limit."""

    states: list[Probe]
    pure: int | None = None
    other: Probe | None = None


def _place(points: Array) -> tuple[Array, Array]:
    ln_x = ln_fractions(points[..., 1])
    return np.exp(points[..., 0]), np.exp(ln_x + points[..., 2:])


def point_of(state: Probe) -> Array:
    """That of a pure component is next to it."""
    ratio = np.log(np.maximum(state.x, math.exp(-NEARLY_PURE))) @ [1, -1]
    return np.array([math.log(state.T), ratio, math.log(state.rho)])


def looks(state: Probe) -> Array:
    """Coordinates in which equal distances look about equal in the usual plots."""
    height = math.asinh(float(state.P) / 1e7) / 3
    return np.array([1.5 * math.log(state.T), state.x[0], state.packing, height])


@np.errstate(all="ignore")
def settle(kernels: Array, point: Array, direction: Array, vector: Array | None) -> Node | None:
    """Newton's method across a direction."""
    for iteration in range(10):
        values, jacobian, vector = linearised(kernels, _place, point, vector)
        jacobian = jacobian / _WEIGHTS
        square = np.vstack([jacobian, direction])
        if is_singular(square):
            return None
        step, tangent = np.linalg.solve(square, [[-values[0], 0], [-values[1], 0], [0, 1]]).T
        point = point + step / _WEIGHTS
        if abs(step).max() > 1.0:
            return None
        if abs(step).max() < (1e-6 if iteration < 6 else 1e-4):  # the third derivative is noisy
            state = probe(kernels, *_place(point))
            return Node(point, tangent / np.linalg.norm(tangent), vector, state)
    return None


def node_at(kernels: Array, state: Probe) -> Node:
    """The node at a critical state, heading to more even amounts."""
    point = point_of(state)
    along = np.cross(*(linearised(kernels, _place, point, None)[1] / _WEIGHTS))
    along *= math.copysign(1 / np.linalg.norm(along), -along[1] * point[1])
    node = settle(kernels, point, along, None)
    if node is None:
        raise Lost(f"the line could not leave {_where(state)}")
    return node


def leave_pure(kernels: Array, state: Probe) -> Node | None:
    """The first node from a pure critical point; None if no trace of the other dissolves there."""
    node = node_at(kernels, state)
    while not is_stable(kernels, node.state):
        point = node.point * [1, 2, 1]
        closer = (
            settle(kernels, point, node.direction, node.vector) if abs(point[1]) < 600 else None
        )
        if closer is None:
            return None
        node = closer
    return node


def _where(state: Probe) -> str:
    return conditions_text(state.T, state.P)


def _ahead(kernels: Array, node: Node, length: float) -> Node | None:
    guess = node.point + length * node.direction / _WEIGHTS
    return settle(kernels, guess, node.direction, node.vector)


def follow(
    kernels: Array,
    node: Node,
    T_min: float,
    P_max: float,
    T_max: float = math.inf,
    *,
    fine: bool = False,
) -> Run:
    """From a stable node to the end of its branch."""

    def in_range(state: Probe) -> bool:
        return bool(T_min <= state.T <= T_max and state.P <= P_max)

    states, length, start = [node.state], 0.05, node
    while len(states) < _MOST_POINTS and length > 1e-8:
        new = _ahead(kernels, node, length)
        if new is None:
            length /= 2
            continue
        moved = abs(looks(new.state) - looks(node.state)).max() / (_SPACING / (20 if fine else 1))
        strain = max(moved, float(np.linalg.norm(new.direction - node.direction)) / 0.12, 0.5)
        if strain > 1.6:
            length /= min(strain, 4.0)
            continue
        if not (in_range(new.state) and is_stable(kernels, new.state)):
            lower, upper = 0.0, length
            last, beyond = node.state, new.state
            for _ in range(30):
                if (middle := _ahead(kernels, node, (lower + upper) / 2)) is None:
                    break
                if in_range(middle.state) and is_stable(kernels, middle.state):
                    lower, last = (lower + upper) / 2, middle.state
                else:
                    upper, beyond = (lower + upper) / 2, middle.state
            if not (in_range(beyond) and is_regular(kernels, float(beyond.T))):
                return Run([*states, last] if lower else states)
            end, other = _end_point(kernels, beyond)
            return Run([*states, end], other=other)
        states.append(new.state)
        if abs(new.point[1]) > NEARLY_PURE and new.point[1] * new.direction[1] > 0:
            return Run(states, pure=int(new.point[1] < 0))
        offset = (start.point - new.point) * _WEIGHTS
        if len(states) > 10 and np.linalg.norm(offset) < length and offset @ start.direction > 0:
            return Run([*states, start.state])
        node, length = new, min(length / strain, max(1.0, abs(new.point[1]) / 8))
    if not is_regular(kernels, 1.01 * float(node.state.T)):
        return Run(states)
    raise Lost(f"the line was lost at {_where(node.state)}")


@np.errstate(all="ignore")
def _end_point(kernels: Array, state: Probe) -> tuple[Probe, Probe]:
    """A critical phase and another in equilibrium with it, from a state that is just unstable."""
    ln_rho = np.log(state.x * state.rho)
    below = phase_below(kernels, state) if state.P > 0 else None
    # Where the line runs into negative pressures, its vapour is an ideal gas.
    other = ln_rho + state.mu if below is None else ln_densities(below)
    point = np.array([math.log(state.T), *ln_rho, *other])
    vector = conditions(kernels, state.T, np.exp(ln_rho)).vector
    offsets = stencil(5, 1e-5)
    for _ in range(20):
        points = point + offsets
        T = np.exp(points[:, 0])
        values, _, first = conditions(kernels, T, np.exp(points[:, 1:3]), vector)
        second = probe(kernels, T, np.exp(points[:, 3:]))
        potentials = points[:, 1:3] + first.mu - points[:, 3:] - second.mu
        residuals = np.c_[values, potentials, (first.P - second.P) / (first.rho * R * T)]
        jacobian = (residuals[1:6] - residuals[6:]).T / 2e-5
        if is_singular(jacobian):
            break
        step = np.linalg.solve(jacobian, -residuals[0])
        point = point + step
        gap = abs(point[1:3] - point[3:]).max()
        if abs(residuals[0]).max() < 1e-7 and abs(step).max() < 1e-4 * gap and gap > 1e-3:
            T = np.exp(point[0])
            return probe(kernels, T, np.exp(point[1:3])), probe(kernels, T, np.exp(point[3:]))
    raise Lost(f"the end point near {_where(state)} did not converge")
