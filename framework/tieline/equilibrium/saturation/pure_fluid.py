"""The saturation of one component."""

import math
from typing import Any

import attrs
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.core.model import Model, handle
from tieline.engine.memory import Array, data, rows, vector
from tieline.engine.native import entry
from tieline.equilibrium.batches import OUTCOME, PointCall, scalars, verdicts
from tieline.equilibrium.outcomes import BAD_INPUT
from tieline.equilibrium.phase.fluid import open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.loops import PRESSURE, RHO_LIQUID, RHO_VAPOR, saturate
from tieline.parameters.declaration import Real

_T, _P, _V_LIQUID, _V_VAPOR, _WIDTH = range(1, 6)


@attrs.frozen(eq=False)
class Saturation:
    """A pure fluid's vapour pressure in Pa, and its molar volumes in m3/mol."""

    T: Real
    P: Real
    v_liquid: Real
    v_vapor: Real
    ok: Any
    status: Any


@entry
def _saturations(model: Array, given: Array, out: Array, count: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs, x, found = rows(data(given), 2), rows(data(out), _WIDTH), vector(1), vector(3)
    x[0] = 1.0
    for k in range(count):
        T, row = inputs[k][0], outputs[k]
        set_temperature(fluid, T)
        row[OUTCOME] = saturate(fluid, x, found) if 0.0 < T < math.inf else BAD_INPUT
        row[_T], row[_P] = T, found[PRESSURE]
        row[_V_LIQUID], row[_V_VAPOR] = 1.0 / found[RHO_LIQUID], 1.0 / found[RHO_VAPOR]


_SATURATION = PointCall(
    "saturation", ("T", "x"), _saturations, "T is above the model's critical temperature."
)


def saturation(model: Model, T: ArrayLike) -> Saturation:
    """The vapour pressure and the coexisting volumes of a model of one component."""
    kernels = handle(model)
    if len(model.components) != 1:
        raise InputError(
            f"saturation takes a model of one component, not {len(model.components)}. "
            "For a mixture, use bubble_pressure or dew_pressure."
        )
    out = _SATURATION.run(model, kernels, (T, [1.0]), _WIDTH)
    return Saturation(*scalars(out, _WIDTH - 1), *verdicts(out))  # type: ignore[call-arg]
