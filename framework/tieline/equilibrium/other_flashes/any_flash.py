"""The flash at any pair of specifications."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.core.model import Model, handle, has_liquid_volume, remembered
from tieline.engine.memory import Array, Vector, after, data, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import PointCall, as_numbers
from tieline.equilibrium.flashes import isothermal
from tieline.equilibrium.flashes.results import Flash, flash_of, result_width, write_result
from tieline.equilibrium.flashes.specifications import (
    COUNT,
    ENERGY,
    ENTHALPY,
    ENTROPY,
    PRESSURE,
    TEMPERATURE,
    VAPOR_FRACTION,
    VOLUME,
    Problem,
    phases_of,
    trial_size,
)
from tieline.equilibrium.other_flashes.bracketing import search
from tieline.equilibrium.other_flashes.vapor_fraction import find_vapor_fraction
from tieline.equilibrium.outcomes import BAD_INPUT, NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.fluid import open_fluid, read_fractions, workspace_size
from tieline.equilibrium.phase.ideal_gas import REFERENCE_T, ideal_gas
from tieline.equilibrium.phase.probes import pure_critical_temperatures
from tieline.equilibrium.phase.tangent_plane import PACKING
from tieline.kernels.helmholtz_kernels import THERMAL

_KINDS = {
    "T": TEMPERATURE,
    "P": PRESSURE,
    "v": VOLUME,
    "h": ENTHALPY,
    "s": ENTROPY,
    "u": ENERGY,
    "vapor_fraction": VAPOR_FRACTION,
}
_CALORIC = ("h", "s", "u")
_NO_GAS = np.empty(0)


@compiled
def _is_valid(kind: int, value: float) -> bool:
    if kind == VAPOR_FRACTION:
        return 0.0 <= value <= 1.0
    return math.isfinite(value) and (value > 0.0 or kind not in (TEMPERATURE, PRESSURE, VOLUME))


@compiled
def _solve(problem: Problem, start_T: float, has_volume: bool, trial: Vector) -> int:
    first, second = problem.first, problem.second
    if not (_is_valid(first, problem.first_value) and _is_valid(second, problem.second_value)):
        return BAD_INPUT
    if second == VAPOR_FRACTION:
        return find_vapor_fraction(problem, start_T, trial)
    outcome = search(problem, start_T, trial)
    if outcome == SOLVED and not has_volume and VOLUME in (first, second):
        return NO_SOLUTION if phases_of(trial, problem.fluid.n)[0][PACKING] > 0.5 else SOLVED
    return outcome


@entry
def _flashes(
    model: Array,
    given: Array,
    out: Array,
    count: int,
    gas: Array,
    first: int,
    second: int,
    retrograde: bool,
    start_T: float,
    has_volume: bool,
) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    n, width = fluid.n, len(out) // max(count, 1)
    inputs, outputs = rows(data(given), 2 + n), rows(data(out), width)
    z, trial = vector(n), vector(trial_size(n))
    for point in range(count):
        values, row = inputs[point], outputs[point]
        problem = Problem(fluid, data(gas), z, first, values[0], second, values[1], retrograde)
        valid = read_fractions(after(values, 2), z, n)
        outcome = _solve(problem, start_T, has_volume, trial) if valid else BAD_INPUT
        row[TEMPERATURE], row[PRESSURE] = trial[TEMPERATURE], trial[PRESSURE]
        found = int(trial[COUNT]) if outcome == SOLVED else -outcome
        write_result(phases_of(trial, n), found, n, row)


_NO_TEMPERATURE = "No temperature at which the model and its ideal gas hold gives that value."
_NO_ROOM = "The fluid cannot be compressed so far, or is a gamma-phi liquid, which has no volume."
_NO_SHARE = "The feed is supercritical there, or has no such share of vapour on this branch."
_CALLS = {
    frozenset(names): PointCall("state", (*names, "z"), _flashes, absent)
    for names, absent in {
        ("P", "h"): _NO_TEMPERATURE,
        ("P", "s"): _NO_TEMPERATURE,
        ("T", "v"): _NO_ROOM,
        ("v", "u"): f"{_NO_TEMPERATURE[:-1]} at that volume.",
        ("P", "vapor_fraction"): _NO_SHARE,
        ("T", "vapor_fraction"): _NO_SHARE,
    }.items()
}


def _start_temperature(model: Model) -> float:
    """Room temperature, unless that is too hot for the heaviest component's liquid."""
    return min(REFERENCE_T, 0.75 * float(pure_critical_temperatures(handle(model)).max()))


def flash(
    model: Model,
    T: ArrayLike | None = None,
    P: ArrayLike | None = None,
    z: ArrayLike | None = None,
    *,
    h: ArrayLike | None = None,
    s: ArrayLike | None = None,
    v: ArrayLike | None = None,
    u: ArrayLike | None = None,
    vapor_fraction: ArrayLike | None = None,
    retrograde: bool = False,
) -> Flash:
    """The phases that a feed forms: up to four, each tested for stability.

    Give `T` and `P`; `P` with `h` or `s`; `v` with `T` or `u`; or `vapor_fraction` with `T` or `P`.
    All are for one mole of feed, in SI units. `z` may be left out for one component.

    Args:
        retrograde: With a vapour fraction, ask for the state at which the vapour shrinks on
            heating or expansion. By default that is given only if there is no other.
    """
    if z is None and len(getattr(model, "components", ())) == 1:
        z = [1.0]
    others = h is s is v is u is vapor_fraction is None and not retrograde
    if others and T is not None and P is not None:
        return isothermal.flash(model, T, P, z)  # type: ignore[arg-type]
    kernels = handle(model, (THERMAL,))
    values = zip(_KINDS, (T, P, v, h, s, u, vapor_fraction), strict=True)
    given = {name: value for name, value in values if value is not None}
    if retrograde and vapor_fraction is None:
        raise InputError("retrograde goes with a vapor_fraction only.")
    if (call := _CALLS.get(frozenset(given))) is None:
        raise InputError(
            "A flash takes T and P; P with h or s; v with T or u; or vapor_fraction with T or P. "
            f"It was given {' and '.join(given) or 'none of them'}."
        )
    first, second, _ = call.names
    gas = ideal_gas(model) if second in _CALORIC else None
    out = call.run(
        model,
        kernels,
        (given[first], given[second], z),
        result_width(len(model.components)),
        _NO_GAS if gas is None else gas.table,
        _KINDS[first],
        _KINDS[second],
        bool(retrograde),
        remembered(model, _start_temperature),
        has_liquid_volume(model),
    )
    result = flash_of(model, out)
    if gas is not None and not (
        out.ndim == 1 and gas.ranges.lowest < result.T < gas.ranges.highest
    ):
        gas.ranges.refused(result.T, as_numbers("z", z))  # type: ignore[arg-type]
    return result
