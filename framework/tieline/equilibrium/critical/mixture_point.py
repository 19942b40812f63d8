"""The critical point of a mixture or a pure fluid."""

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import NoSolution, NotConverged
from tieline.core.model import Model, has_liquid_volume
from tieline.equilibrium.batches import composition
from tieline.equilibrium.critical.criticality import critical_states, is_stable
from tieline.equilibrium.landmarks import CriticalPoint
from tieline.equilibrium.phase.probes import Probe, kernels_of, title


def critical_point(model: Model, z: ArrayLike | None = None) -> CriticalPoint:
    """The stable critical point of the composition `z`, which one component may leave out.

    Of several, this is the least dense, so that of vapour and liquid. `envelope` gives all.

    Raises:
        NoSolution: The composition has no critical point, or only ones that other phases undercut.
    """
    kernels, n = kernels_of(model), len(model.components)
    x = composition("z", [1.0] if z is None and n == 1 else z, n)  # type: ignore[arg-type]
    require_critical_points(model)
    states = critical_states(kernels, x)
    for state in states:
        if is_stable(kernels, state):
            return critical_point_of(state)
    place = f"{title(model)} at z = {x.tolist()}"
    if not states and np.count_nonzero(x) == 1:
        raise NotConverged(f"No critical point of {place} was found.")
    unstable = [f"T = {s.T:.6g} K, P = {s.P:.6g} Pa" for s in states if s.P > 0]
    reason = (
        f" The one at {unstable[0]} is not stable: the mixture splits there." if unstable else ""
    )
    raise NoSolution(f"There is no critical point of {place}.{reason}")


def require_critical_points(model: Model) -> None:
    """Refuse a gamma-phi model, whose vapour never becomes like its liquid."""
    if not has_liquid_volume(model):
        raise NoSolution(
            f"{title(model)} has no critical point of vapour and liquid: use an equation of state. "
            "The critical point of two liquids is in its T-x-y diagram."
        )


def critical_point_of(state: Probe) -> CriticalPoint:
    return CriticalPoint(float(state.T), float(state.P), 1 / float(state.rho), state.x.copy())
