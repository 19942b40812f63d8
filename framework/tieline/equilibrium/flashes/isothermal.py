"""Stability and the flash at given temperature and pressure."""

import math
from typing import Any

import attrs
from numpy.typing import ArrayLike

from tieline.core.model import Model, handle, remembered
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OUTCOME, BoundCall, PointCall, scalars, verdicts
from tieline.equilibrium.flashes.results import Flash, flash_of, result_width, write_result
from tieline.equilibrium.flashes.splitting import MAX_PHASES, single_phase, split
from tieline.equilibrium.outcomes import BAD_INPUT, INVALID_MODEL, SOLVED
from tieline.equilibrium.phase.fluid import (
    Fluid,
    open_fluid,
    read_fractions,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import (
    PHASE,
    test_stability,
)
from tieline.parameters.declaration import Real

# After T and P comes the number of phases of a flash, or the distance of a stability test.
_T, _P, _FINDING, _PHASES = range(1, 5)


@attrs.frozen(eq=False)
class Stability:
    """Whether a feed is stable as one phase.

    Attributes:
        distance: The least tangent-plane distance over RT: zero, or negative if it is not stable.
        x: The composition at that distance.
    """

    stable: Any
    distance: Real
    x: Array
    ok: Any
    status: Any


@compiled
def _read_feed(fluid: Fluid, given: Vector, z: Vector, out: Vector) -> bool:
    out[_T], out[_P] = given[0], given[1]
    set_temperature(fluid, given[0])
    in_range = 0.0 < given[0] < math.inf and 0.0 < given[1] < math.inf
    return in_range and read_fractions(after(given, 2), z, fluid.n)


@entry
def _flashes(model: Array, given: Array, out: Array, count: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, size = fluid.n, PHASE + fluid.n
    inputs, outputs = rows(data(given), 2 + n), rows(data(out), _PHASES + MAX_PHASES * size)
    z, phases = vector(n), matrix(MAX_PHASES + 1, size)
    for point in range(count):
        row = outputs[point]
        found = (
            split(fluid, row[_P], z, phases)
            if _read_feed(fluid, inputs[point], z, row)
            else -BAD_INPUT
        )
        write_result(phases, found, n, row)


@entry
def _stabilities(model: Array, given: Array, out: Array, count: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, size = fluid.n, PHASE + fluid.n
    inputs, outputs = rows(data(given), 2 + n), rows(data(out), _PHASES + size)
    z, plane, feed = vector(n), vector(n), matrix(1, size)
    for point in range(count):
        row = outputs[point]
        if not _read_feed(fluid, inputs[point], z, row):
            row[OUTCOME] = BAD_INPUT
        elif not single_phase(fluid, row[_P], z, feed[0], plane):
            row[OUTCOME] = INVALID_MODEL
        else:
            copy(feed[0], after(row, _PHASES), size)
            row[_FINDING] = test_stability(
                fluid, row[_P], feed, 1, plane, True, after(row, _PHASES)
            )
            row[OUTCOME] = SOLVED


_FLASH = PointCall("flash", ("T", "P", "z"), _flashes)
_STABILITY = PointCall("stability test", ("T", "P", "z"), _stabilities)


def _bind_flash(model: Model) -> BoundCall:
    return _FLASH.bind(model, handle(model), result_width(len(model.components)))


def flash(model: Model, T: ArrayLike, P: ArrayLike, z: ArrayLike) -> Flash:
    """The phases that a feed forms at T and P: up to four, each tested for stability."""
    return flash_of(model, remembered(model, _bind_flash)(model, (T, P), z))


def stability(model: Model, T: ArrayLike, P: ArrayLike, z: ArrayLike) -> Stability:
    """The tangent-plane test of a feed, on its volume root of least Gibbs energy."""
    kernels = handle(model)
    out = _STABILITY.run(model, kernels, (T, P, z), _PHASES + PHASE + len(model.components))
    distance = scalars(out, _FINDING)[-1]
    return Stability(distance == 0, distance, out[..., _PHASES + PHASE :], *verdicts(out))
