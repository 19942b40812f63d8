"""Laws that a consistent model can break and still be wrong: what its pure fluids must be like."""

from collections.abc import Iterator

import numpy as np

from tieline.common.errors import NoSolution, NotConverged
from tieline.core.cubic import AlphaFunction, CubicEquationOfState
from tieline.core.model import handle, has_liquid_volume
from tieline.equilibrium.critical.mixture_point import critical_point as find_critical_point
from tieline.equilibrium.phase.loops import T_MAX
from tieline.equilibrium.phase.probes import pure_critical_temperatures
from tieline.equilibrium.saturation.bubble_and_dew import bubble_pressure
from tieline.testing.cases import Case
from tieline.testing.expectations import Broken, Inapplicable, Untried
from tieline.testing.samples import TYPICAL

_LIQUID_RANGE = 0.7  # of the model's own critical temperature
# Models with regressed parameters overshoot: CPA's methanol by 5% in Tc, and 35% in Pc.
_CRITICAL_TOLERANCES = {"Tc": 0.15, "Pc": 0.5}
_REDUCED_TEMPERATURES = np.linspace(0.5, 1.5, 21)
_REMEDY = "Check the sign of the attraction, and that every unit is SI."


def liquid_exists(case: Case) -> None:
    """Each pure component condenses when it is cold, and no longer does when it is hot."""
    if not has_liquid_volume(case.model):
        raise Inapplicable
    for i, Tc in enumerate(pure_critical_temperatures(handle(case.model))):
        name = case.model.components[i].name
        if Tc >= T_MAX:
            raise Broken(
                f"Pure {name} has no critical point up to {T_MAX:g} K: its pressure falls with "
                f"density at every temperature, or at none. {_REMEDY}"
            )
        try:
            bubble_pressure(case.model, _LIQUID_RANGE * Tc, np.eye(len(case.x))[i])
        except (NoSolution, NotConverged) as error:
            raise Broken(f"Pure {name} does not boil below its critical point. {error}") from None


def critical_point(case: Case) -> None:
    """A pure component's critical point is near the Tc and Pc that the model reads."""
    judged = False
    for i, declared in _declared_critical_points(case):
        name = case.model.components[i].name
        try:
            found = find_critical_point(case.model, np.eye(len(case.x))[i])
        except (NoSolution, NotConverged):
            raise Untried(f"{name} has no critical point") from None
        own = {"Tc": found.T, "Pc": found.P}
        missed = [k for k in declared if abs(own[k] / declared[k] - 1) > _CRITICAL_TOLERANCES[k]]
        # Values that were only drawn from a range need not belong with the compound's Tc.
        is_made_up = any(c.source == TYPICAL for c in case.model.constants[i].values())
        if missed and not is_made_up:
            key, unit = missed[0], "K" if missed[0] == "Tc" else "Pa"
            raise Broken(
                f"The model's {key} of {name} is {own[key]:.6g} {unit}, and the {key} that it was "
                f"given is {declared[key]:.6g} {unit}. {_REMEDY}"
            )
        judged |= not missed
    if not judged:
        raise Inapplicable


def _declared_critical_points(case: Case) -> Iterator[tuple[int, dict[str, float]]]:
    for i, constants in enumerate(case.model.constants if has_liquid_volume(case.model) else ()):
        if declared := {k: constants[k].value for k in _CRITICAL_TOLERANCES if k in constants}:
            yield i, declared


def falling_alpha(case: Case) -> None:
    """The alpha function falls with temperature, from half the critical one to 1.5 times it."""
    function = next(part for part in case.model.parts if isinstance(part, AlphaFunction))
    cubic = function.host
    if not isinstance(cubic, CubicEquationOfState) or "Tc" not in case.model.constants[0]:
        raise Inapplicable
    for i, constants in enumerate(case.model.constants):
        T = constants["Tc"].value * _REDUCED_TEMPERATURES
        vectors = [function.alpha(t, cubic, case.model.values(t)) for t in T.tolist()]
        alpha = [np.broadcast_to(vector, case.x.shape)[i] for vector in vectors]
        for k in np.flatnonzero(~(np.diff(alpha) < 0)):
            raise Broken(
                f"alpha of {case.model.components[i]} goes from {alpha[k]:.6g} at {T[k]:.5g} K "
                f"to {alpha[k + 1]:.6g} at {T[k + 1]:.5g} K."
            )
