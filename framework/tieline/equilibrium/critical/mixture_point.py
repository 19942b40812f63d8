"""The critical point of a mixture or a pure fluid."""

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import NoSolution, NotConverged
from tieline.core.model import Model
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


def critical_point_of(state: Probe) -> CriticalPoint:
    return CriticalPoint(float(state.T), float(state.P), 1 / float(state.rho), state.x.copy())
