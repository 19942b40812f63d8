"""What mixing changes: the enthalpy, volume and heat capacity, less those of the pure fluids."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import NoSolution
from tieline.core.model import Model, has_liquid_volume
from tieline.equilibrium.batches import fractions, positive
from tieline.equilibrium.flashes.isothermal import flash
from tieline.equilibrium.phase.states import state
from tieline.parameters.declaration import Real


@attrs.frozen(eq=False)
class Excess:
    """The properties of one mole of a mixture, less those of its pure fluids.

    Attributes:
        h: In J/mol.
        v: In m3/mol. It is NaN in a gamma-phi model, whose liquids have no volume.
        cp: In J/(mol K). Of several phases it is their sum by amount, without the heat that moves
            matter between them.
        phase_count: How many phases the mixture forms.
    """

    h: Real
    v: Real
    cp: Real
    phase_count: Any
    ok: Any
    status: Any


def excess(model: Model, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> Excess:
    """The mixture, split if it splits, less the stable pure fluids at the same T and P.

    That is what a calorimeter measures, so a pure fluid's heat of evaporation is part of it if
    the fluid and the mixture are in different phases. It needs no ideal gas.
    """
    n = len(getattr(model, "components", ()))
    x = fractions("x", x, n) if n else x
    mixture = flash(model, T, P, x)
    feed = np.asarray(x) / np.sum(x, axis=-1, keepdims=True)
    T, P = positive("T", T)[..., None], positive("P", P)[..., None]
    # One batch of states for each point: the phases, and then the pure fluids as negative amounts.
    shape = np.shape(mixture.ok)
    shares = np.stack([phase.fraction for phase in mixture.phases], axis=-1)
    amounts = np.concatenate([shares, -np.broadcast_to(feed, (*shape, n))], axis=-1)
    phases = np.stack([phase.x for phase in mixture.phases], axis=-2)
    rows = np.concatenate([phases, np.broadcast_to(np.eye(n), (*shape, n, n))], axis=-2)
    states = state(model, T, P, np.where(np.isnan(rows), feed[..., None, :], rows))
    h, v, cp = (
        np.where(amounts == 0, 0.0, amounts * own).sum(axis=-1)[()]
        for own in (states.h_res, states.v, states.cp_res)
    )
    ok, reason = np.isfinite(h), "the model has no valid volume for a pure fluid here"
    if not shape and not ok:
        raise NoSolution(
            f"There is no excess property of {model.spec} at T = {T[0]:g} K: {reason}."
        )
    v = v if has_liquid_volume(model) else v * np.nan
    if not shape:
        return Excess(float(h), float(v), float(cp), mixture.phase_count, True, mixture.status)
    status = np.where(mixture.ok & ~ok, f"no solution: {reason}", mixture.status)
    return Excess(h, v, cp, mixture.phase_count, ok, status)
