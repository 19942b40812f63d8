"""Bubble and dew points."""

import functools
import math
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model, handle
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OUTCOME, PointCall, scalars, verdicts
from tieline.equilibrium.outcomes import BAD_INPUT, SOLVED
from tieline.equilibrium.phase.fluid import (
    Fluid,
    open_fluid,
    read_fractions,
    set_composition,
    set_temperature,
    workspace_size,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE, undercut
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.judging import Question
from tieline.equilibrium.saturation.point_solver import THOROUGH, find_saturation_point
from tieline.kernels.derivation import THERMAL
from tieline.parameters.declaration import Real

_T, _P, _V_LIQUID, _V_VAPOR, _X = range(1, 6)
_KERNELS = (THERMAL,)


@attrs.frozen(eq=False)
class SaturationPoint:
    """A liquid x beside a vapour y, the vapour being the less densely packed.

    For arrays of points, a failed element is NaN, `ok` is False and `status` has the reason.
    """

    T: Real
    P: Real
    v_liquid: Real
    v_vapor: Real
    x: Array
    y: Array
    ok: Any
    status: Any
    model: Model = attrs.field(repr=False)

    @functools.cached_property
    def stable(self) -> Any:
        """False where the model prefers other phases at this T and P, such as a second liquid."""
        columns = [
            np.asarray(c)[..., None] for c in (self.ok, self.T, self.P, self.v_liquid, self.v_vapor)
        ]
        table = np.concatenate([*columns, self.x, self.y], axis=-1)
        result = np.zeros(np.shape(self.ok))
        _stabilities(handle(self.model), table.ravel(), result.ravel(), result.size)
        return result > 0 if result.ndim else bool(result)


@entry
def _stabilities(model: Array, given: Array, out: Array, count: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, result = fluid.n, data(out)
    points, phases, found = rows(data(given), _X + 2 * n), matrix(2, PHASE + n), vector(PHASE + n)
    for k in range(count):
        point = points[k]
        if point[0]:
            set_temperature(fluid, point[_T])
            for side in range(2):
                x = after(phases[side], PHASE)
                copy(after(point, _X + side * n), x, n)
                phases[side][DENSITY] = 1.0 / point[_V_LIQUID + side]
                phases[side][PACKING] = set_composition(fluid, x) / point[_V_LIQUID + side]
            result[k] = not undercut(fluid, point[_P], phases, found)


@compiled
def _point(fluid: Fluid, given: Vector, question: Question, out: Vector) -> int:
    n = fluid.n
    z, state, phases = vector(n), vector(W + n), matrix(2, PHASE + n)
    if not (0.0 < question.value < math.inf and read_fractions(given, z, n)):
        return BAD_INPUT
    outcome = find_saturation_point(fluid, z, question, THOROUGH, state)
    if outcome == SOLVED:
        phases_at(Path(fluid, z, z, False), state, phases)
        out[_T] = question.value if question.fixed == LN_T else math.exp(state[LN_T])
        out[_P] = question.value if question.fixed == LN_P else math.exp(state[LN_P])
        for side in range(2):
            phase = phases[FEED if question.bubble == (side == 0) else INCIPIENT]
            out[_V_LIQUID + side] = 1.0 / phase[DENSITY]
            copy(after(phase, PHASE), after(out, _X + side * n), n)
    return outcome


@entry
def _points(
    model: Array, given: Array, out: Array, count: int, bubble: bool, fixed: int, other_branch: bool
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs = rows(data(given), 1 + fluid.n), rows(data(out), _X + 2 * fluid.n)
    for k in range(count):
        question = Question(bubble, fixed, inputs[k][0], other_branch)
        outputs[k][OUTCOME] = _point(fluid, after(inputs[k], 1), question, outputs[k])


_PAST_CRITICAL = "The mixture is past its critical point there, or forms no vapour."
_NO_LIQUID = "The mixture forms no liquid there on this branch."
_BUBBLE_P = PointCall("bubble pressure", ("T", "x"), _points, _PAST_CRITICAL)
_BUBBLE_T = PointCall("bubble temperature", ("P", "x"), _points, _PAST_CRITICAL)
_DEW_P = PointCall("dew pressure", ("T", "y"), _points, _NO_LIQUID)
_DEW_T = PointCall("dew temperature", ("P", "y"), _points, _NO_LIQUID)


def _solve(
    call: PointCall, model: Model, arguments: tuple[Any, Any], *options: Any
) -> SaturationPoint:
    kernels, n = handle(model, _KERNELS), len(model.components)
    out = call.run(model, kernels, arguments, _X + 2 * n, *options)
    T, P, v_liquid, v_vapor = scalars(out, _X - 1)
    ok, status = verdicts(out)
    return SaturationPoint(
        T, P, v_liquid, v_vapor, out[..., _X : _X + n], out[..., _X + n :], ok, status, model
    )


def _is_other(branch: str, usual: str) -> bool:
    if branch not in ("lower", "upper"):
        raise InputError(f"Unknown branch {branch!r}. {suggest(branch, ('lower', 'upper'))}")
    return branch != usual


def bubble_pressure(model: Model, T: ArrayLike, x: ArrayLike) -> SaturationPoint:
    """The pressure at which a liquid forms its first vapour as it expands."""
    return _solve(_BUBBLE_P, model, (T, x), True, LN_T, False)


def bubble_temperature(model: Model, P: ArrayLike, x: ArrayLike) -> SaturationPoint:
    """The temperature at which a liquid forms its first vapour on heating.

    A liquid that releases gas only on cooling, as with dissolved hydrogen, gives that temperature.
    """
    return _solve(_BUBBLE_T, model, (P, x), True, LN_P, False)


def dew_pressure(
    model: Model, T: ArrayLike, y: ArrayLike, *, branch: Literal["lower", "upper"] = "lower"
) -> SaturationPoint:
    """The pressure at which a vapour forms its first liquid. The upper one is retrograde."""
    return _solve(_DEW_P, model, (T, y), False, LN_T, _is_other(branch, "lower"))


def dew_temperature(
    model: Model, P: ArrayLike, y: ArrayLike, *, branch: Literal["lower", "upper"] = "upper"
) -> SaturationPoint:
    """The temperature at which a vapour forms its first liquid. The lower one is retrograde."""
    return _solve(_DEW_T, model, (P, y), False, LN_P, _is_other(branch, "upper"))
