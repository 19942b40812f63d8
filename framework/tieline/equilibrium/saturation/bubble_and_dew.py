"""Bubble and dew points."""

import functools
import math
from collections.abc import Callable
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model, handle, remembered
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OK, OUTCOME, BoundCall, PointCall, scalars, verdicts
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
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import (
    FEED,
    INCIPIENT,
    LN_P,
    LN_T,
    Path,
    W,
    phases_at,
)
from tieline.equilibrium.saturation.point_solver import THOROUGH, find_saturation_point
from tieline.kernels.helmholtz_kernels import THERMAL
from tieline.parameters.declaration import Real

_T, _P, _V_LIQUID, _V_VAPOR, _X = range(1, 6)
_KERNELS = (THERMAL,)
_BRANCHES = ("lower", "upper")


@attrs.frozen(eq=False, slots=False)  # which is quicker to fill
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
_NO_LIQUID = "On this branch, the mixture forms no liquid there or is never without one."


def _bind(call: PointCall, bubble: bool, other_branch: bool, model: Model) -> BoundCall:
    kernels, fixed = handle(model, _KERNELS), LN_T if call.names[0] == "T" else LN_P
    return call.bind(model, kernels, _X + 2 * len(model.components), bubble, fixed, other_branch)


def _binder(title: str, given: str, other_branch: bool = False) -> Callable[[Model], BoundCall]:
    bubble = title.startswith("bubble")
    composition, absent = ("x", _PAST_CRITICAL) if bubble else ("y", _NO_LIQUID)
    call = PointCall(title, (given, composition), _points, absent)
    return functools.partial(_bind, call, bubble, other_branch)


_BUBBLE_P, _BUBBLE_T = _binder("bubble pressure", "T"), _binder("bubble temperature", "P")
_DEW_P = {branch: _binder("dew pressure", "T", branch == "upper") for branch in _BRANCHES}
_DEW_T = {branch: _binder("dew temperature", "P", branch == "lower") for branch in _BRANCHES}


def _result(model: Model, out: Array) -> SaturationPoint:
    y_at = _X + len(model.components)
    if out.ndim == 1:
        row, x, y = out.tolist(), out[_X:y_at], out[y_at:]
        return SaturationPoint(
            row[_T], row[_P], row[_V_LIQUID], row[_V_VAPOR], x, y, True, OK, model
        )
    T, P, v_liquid, v_vapor = scalars(out, _X - 1)
    x, y = out[..., _X:y_at], out[..., y_at:]
    return SaturationPoint(T, P, v_liquid, v_vapor, x, y, *verdicts(out), model)


def _checked(branch: str) -> str:
    if branch not in _BRANCHES:
        raise InputError(f"Unknown branch {branch!r}. {suggest(branch, _BRANCHES)}")
    return branch


def bubble_pressure(model: Model, T: ArrayLike, x: ArrayLike) -> SaturationPoint:
    """The pressure at which a liquid forms its first vapour as it expands."""
    return _result(model, remembered(model, _BUBBLE_P)(model, (T,), x))


def bubble_temperature(model: Model, P: ArrayLike, x: ArrayLike) -> SaturationPoint:
    """The temperature at which a liquid forms its first vapour on heating.

    A liquid that releases gas only on cooling, as with dissolved hydrogen, gives that temperature.
    """
    return _result(model, remembered(model, _BUBBLE_T)(model, (P,), x))


def dew_pressure(
    model: Model, T: ArrayLike, y: ArrayLike, *, branch: Literal["lower", "upper"] = "lower"
) -> SaturationPoint:
    """The pressure at which a vapour forms its first liquid. The upper one is retrograde."""
    return _result(model, remembered(model, _DEW_P[_checked(branch)])(model, (T,), y))


def dew_temperature(
    model: Model, P: ArrayLike, y: ArrayLike, *, branch: Literal["lower", "upper"] = "upper"
) -> SaturationPoint:
    """The temperature at which a vapour forms its first liquid. The lower one is retrograde."""
    return _result(model, remembered(model, _DEW_T[_checked(branch)])(model, (P,), y))
