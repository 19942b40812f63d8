"""The warnings that go with a pure-component fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from tieline.equilibrium.saturation.pure_fluid import saturation
from tieline.regression.pure.fluid_properties import Weights
from tieline.regression.pure.minimising import Unknown
from tieline.regression.pure.pure_result import PROPERTIES, PureFit

_POOR = 5.0  # percent


def cautions(
    result: PureFit, varied: Sequence[Unknown], weights: Weights, *, converged: bool
) -> Iterator[str]:
    """Reasons for care. A set that is only judged has those about its phases alone."""
    if varied:
        if result.data.estimate:
            yield "The data is estimated, so the parameters are estimates too."
        yield from _about_values(result, varied)
        if np.isnan(result.data.P).all():
            yield "The data has no vapour pressure, which phase equilibria depend on most."
        if not converged:
            yield "The search stopped at its limit of steps; the minimum may lie further on."
        yield from _about_misses(result.metrics, weights)
    yield from _about_phases(result)


def _about_values(result: PureFit, varied: Sequence[Unknown]) -> Iterator[str]:
    loose = []
    for u in varied:
        value = result.parameters[u.name]
        size = abs(value) if u.is_wide else max(abs(value), u.sampled[1] - u.sampled[0])
        if any(abs(value - bound) <= 1e-6 * max(size, abs(u.sampled[0])) for bound in u.bounds):
            yield f"{u.name} ends at a bound, {value:.6g}."
        elif not result.standard_errors[u.name] < size:
            loose.append(u.name)
        elif u.typical and u.is_wide and not u.typical[0] / 5 < value < u.typical[1] * 5:
            yield (
                f"{u.name} = {value:.3g} is far from its usual {u.typical[0]:g} to "
                f"{u.typical[1]:g}. For mixtures, consider holding a parameter at the value of a "
                "similar compound."
            )
    if loose:
        yield (
            f"The data does not fix {', '.join(loose)}. Other values fit as well, and would "
            "behave differently in a mixture; consider holding one."
        )


def _about_misses(metrics: dict[str, float], weights: Weights) -> Iterator[str]:
    if metrics["aad_p"] > _POOR:
        yield f"The vapour pressure is missed by {metrics['aad_p']:.3g}% on average."
    for name in ("aad_rho", "aad_rho_states"):
        if weights.density and metrics.get(name, 0.0) > _POOR:
            yield (
                f"The {PROPERTIES[name]} is missed by {metrics[name]:.3g}% on average. If the "
                "model cannot do better, a density weight of 0 keeps that from biasing the "
                "pressure."
            )


def _about_phases(result: PureFit) -> Iterator[str]:
    """States whose density is that of a phase which the model does not keep there."""
    T, P, _ = result.data.states.T
    if not len(T):
        return
    saturated = saturation(result.model, T)
    is_liquid = result.rho_states**2 * saturated.v_liquid * saturated.v_vapor > 1
    if (other := saturated.ok & (is_liquid != (P > saturated.P))).any():
        yield (
            f"At {other.sum()} of {len(T)} states, first at {T[other][0]:.5g} K and "
            f"{P[other][0]:.5g} Pa, the measured phase is metastable in the model, whose stable "
            "phase has another density. Add vapour pressures, or give them more weight."
        )
