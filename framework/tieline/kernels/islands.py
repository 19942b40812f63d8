"""Islands: spurious stable stretches of an isotherm, between the gas's and the liquid's.

A multiparameter equation is fitted only outside the dome, and swings freely within it. A root
on an island can have the least Gibbs energy, so it must be told by its place and passed over.
Densities are packing fractions here.
"""

import math
from typing import NamedTuple

from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, run_kernel, vector
from tieline.engine.native import compiled, entry
from tieline.kernels.helmholtz_kernels import (
    COMPONENTS,
    COMPOSITION,
    HEADER,
    PARAMETERS,
    PRESSURE,
    RHO_PLACE,
    T_PLACE,
    TEMPERATURE,
    WORKSPACE,
    X_PLACE,
)

_HOTTEST, _COLDEST, _COOLING = 3000.0, 1.0, 0.85  # K, K, and the ratio of neighbours
_THINNEST, _NEARER_THE_GAS, _LIQUID = 0.015, 0.15, 0.8
_Z, _SLOPE = range(2)  # the outputs of PRESSURE
_MAX_STEPS = 200


class Isotherm(NamedTuple):
    """A model whose workspace has its temperature and composition, with the covolume there."""

    handle: Vector
    workspace: Vector
    b: float


@compiled
def _stride(packing: float) -> float:
    """A step that is too short to cross an unstable stretch unseen."""
    return max(0.12 * packing, _THINNEST)


@compiled
def _evaluate(isotherm: Isotherm, packing: float, out: Vector) -> None:
    isotherm.workspace[RHO_PLACE] = packing / isotherm.b
    run_kernel(isotherm.handle[PRESSURE], isotherm.workspace, out)


@compiled
def _is_stable(isotherm: Isotherm, packing: float) -> bool:
    out = vector(2)
    _evaluate(isotherm, packing, out)
    return out[_SLOPE] > 0.0


@compiled
def _reaches_the_gas(isotherm: Isotherm, packing: float) -> bool:
    packing -= _stride(packing)
    while packing > 0.0 and _is_stable(isotherm, packing):
        packing -= _stride(packing)
    return packing <= 0.0


@compiled
def _is_densest(isotherm: Isotherm, packing: float) -> bool:
    """Whether no stable stretch lies beyond. Far past its range, an equation may turn for good."""
    has_turned = False
    while packing < (1.0 if has_turned else _LIQUID):
        packing += _stride(packing)
        if not _is_stable(isotherm, packing):
            has_turned = True
        elif has_turned:
            return False
    return True


@compiled
def is_on_island(isotherm: Isotherm, packing: float) -> bool:
    """Whether a stable state is neither on the gas's stretch nor on the liquid's."""
    if packing < _NEARER_THE_GAS:  # either answer settles it, so the shorter walk comes first
        return not (_reaches_the_gas(isotherm, packing) or _is_densest(isotherm, packing))
    return not (_is_densest(isotherm, packing) or _reaches_the_gas(isotherm, packing))


@compiled
def _root_on_stretch(isotherm: Isotherm, ideal: float, start: float, tolerance: float) -> float:
    """Newton's method in short steps. NaN if it leaves the stable stretch that it starts on."""
    out, packing = vector(2), start
    for _ in range(_MAX_STEPS):
        _evaluate(isotherm, packing, out)
        if not (out[_SLOPE] > 0.0 and 0.0 < packing < 1.0):
            break
        step = (ideal - packing * out[_Z]) / out[_SLOPE]
        if abs(step) <= tolerance * packing:
            return packing + step
        packing += min(max(step, -_stride(packing), -0.9 * packing), _stride(packing))
    return math.nan


@compiled
def outer_root(isotherm: Isotherm, ideal: float, start: float, tolerance: float) -> float:
    """Of the gas's root of packing * Z = ideal and the liquid's, the one nearer to `start`."""
    gas = _root_on_stretch(isotherm, ideal, 1e-3 * min(ideal, _THINNEST), tolerance)
    if start <= gas:
        return gas
    densest = 0.99
    while densest > 0.0 and not _is_stable(isotherm, densest):
        densest -= _stride(densest)
    liquid = _root_on_stretch(isotherm, ideal, densest, tolerance)
    return gas if math.isnan(liquid) or abs(gas - start) < abs(liquid - start) else liquid


@compiled
def _has_island(handle: Vector, workspace: Vector) -> bool:
    """Of the workspace's composition, down to about half its critical temperature.

    Colder than that, a SAFT model has a second loop too, but its liquid lies between the two.
    """
    covolume, T = vector(1), _HOTTEST
    while T > _COLDEST:
        workspace[T_PLACE] = T
        run_kernel(handle[TEMPERATURE], workspace, covolume)
        run_kernel(handle[COMPOSITION], workspace, covolume)
        isotherm = Isotherm(handle, workspace, covolume[0])
        packing, was_stable, recoveries = _THINNEST, True, 0
        while packing < 1.0:
            stable = _is_stable(isotherm, packing)
            recoveries += stable and not was_stable
            packing, was_stable = packing + _stride(packing), stable
        if recoveries > 1:
            return True
        if recoveries and not _is_stable(isotherm, _THINNEST):
            return False
        T *= _COOLING
    return False


@entry
def has_islands(model: Array) -> bool:
    """Whether any component of a handle has an island when it is pure."""
    handle = data(model)
    n, workspace = int(handle[COMPONENTS]), vector(int(handle[WORKSPACE]))
    copy(after(handle, HEADER), after(workspace, X_PLACE + 2 * n), int(handle[PARAMETERS]))
    for pure in range(n):
        for i in range(n):
            workspace[X_PLACE + i] = i == pure
        if _has_island(handle, workspace):
            return True
    return False
