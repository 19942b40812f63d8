"""Choosing Tc, Pc, omega and Tb as a set that agrees with the sources and with itself.

An acentric factor only holds with the critical point that it was worked out for, and compilations
have misprints. So the most trusted value of each is kept only if together they give the measured
boiling point. Otherwise the first set that does takes their place, or else they are marked.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping

import attrs

from tieline.compounds import compilations, source_consensus, vapour_pressure
from tieline.compounds.compilations import CORRELATED, JOBACK, PREDICTIONS, YAWS
from tieline.compounds.constant import Constant
from tieline.compounds.source_consensus import Constants
from tieline.compounds.vapour_pressure import (
    ATMOSPHERE,
    corresponding_omega,
    corresponding_pressure,
)

CRITICAL_SET = ("Tc", "Pc", "omega")
UNRECONCILED = "not reconciled"
"""The words in the `source` of a constant that could not be made to agree."""

AGREEMENT = 0.07
"""How far a set may miss 1 atm at the boiling point: some 2.5 K, and about what corresponding
states miss it by with the exact constants of water."""

_REPLACEMENT_AGREEMENT = AGREEMENT / 2
# A derived omega that is this near to no other source's shows that Tc or Pc is wrong.
_OMEGA_GAP, _OMEGA_RELATIVE_GAP = 0.15, 0.5
_LOWEST_OMEGA, _HIGHEST_OMEGA = -0.5, 2.5
_FAILED_SEARCH = 0.01  # where the library's search for omega fails, it ends just above 0, or at 3


@functools.cache
def reconciled(cas: str) -> Constants:
    """Those of `Tc`, `Pc`, `omega` and `Tb` that a compound has."""
    first = first_listed(cas)
    if not first.keys() >= set(CRITICAL_SET):
        return first
    if first["omega"].source == compilations.REFERENCE_EQUATIONS.source:
        return first
    if "Tb" in first and first["Tb"].source not in PREDICTIONS and _agrees(first, first["Tb"]):
        return first
    trusted, boiling = _most_trusted(cas), source_consensus.boiling_point(cas)
    if boiling is None:
        return _without_boiling_point(trusted, first.get("Tb"))
    if not boiling.confirmed:
        return _with_doubtful_boiling_point(first, trusted, boiling)
    Tb = boiling.best
    if _agrees(first, Tb):
        return first | {"Tb": Tb}
    for constants in _replacements(cas, float(Tb.value)):
        if _agrees(constants, Tb, _REPLACEMENT_AGREEMENT):
            return constants | {"Tb": Tb}
    return (trusted if _agrees(trusted, Tb) else _marked(trusted, Tb)) | {"Tb": Tb}


def first_listed(cas: str) -> Constants:
    """The most trusted value of each constant by itself, which is the default of `chemicals`."""
    found = {name: next(compilations.listed(cas, name), None) for name in (*CRITICAL_SET, "Tb")}
    first = {name: constant for name, constant in found.items() if constant}
    return _with_omega(first, first["omega"]) if first.keys() >= {"Tc", "omega"} else first


def fault_of(constants: Mapping[str, Constant]) -> str:
    """Why a component's constants could not be reconciled, or ""."""
    faults = (c.source.partition(f"{UNRECONCILED}: ")[2] for c in constants.values())
    return next(filter(None, faults), "")


def boiling_miss(constants: Mapping[str, Constant], Tb: Constant) -> float:
    """The relative deviation from 1 atm of the vapour pressure that a set implies at `Tb`."""
    T, (Tc, Pc, omega) = float(Tb.value), (float(constants[name].value) for name in CRITICAL_SET)
    return corresponding_pressure(T, Tc, Pc, omega) / ATMOSPHERE - 1 if T < Tc else math.inf


def _agrees(constants: Constants, Tb: Constant, tolerance: float = AGREEMENT) -> bool:
    return _is_sound(constants["omega"]) and abs(boiling_miss(constants, Tb)) <= tolerance


def _is_sound(omega: Constant) -> bool:
    value = float(omega.value)
    failed = omega.source == CORRELATED.source and 0 <= value < _FAILED_SEARCH
    meaningless = omega.source == JOBACK.source and value <= 0
    return _LOWEST_OMEGA < value < _HIGHEST_OMEGA and not (failed or meaningless)


def _with_omega(point: Constants, omega: Constant) -> Constants:
    if omega.source == YAWS.source:  # it follows from the critical point, and is as good as that
        omega = attrs.evolve(omega, estimate=point["Tc"].estimate)
    return point | {"omega": omega}


def _marked(constants: Constants, Tb: Constant | None) -> Constants:
    if Tb is None or not _is_sound(constants["omega"]):
        fault = "no source has a possible acentric factor"
    elif (miss := boiling_miss(constants, Tb)) < math.inf:
        fault = f"the set gives {1 + miss:.3g} atm at the boiling point, {Tb.value:g} K"
    else:
        fault = f"Tc is below the boiling point, {Tb.value:g} K"
    return {
        name: Constant(constant.value, f"{constant.source}; {UNRECONCILED}: {fault}", estimate=True)
        for name, constant in constants.items()
    }


def _most_trusted(cas: str) -> Constants:
    """The most trusted values that are neither outvoted nor unsound, as far as there are any."""
    omegas = [*compilations.listed(cas, "omega"), _joback_omega(cas)]
    omega = next(filter(_is_sound, omegas), omegas[0])
    return _with_omega(source_consensus.critical_points(cas)[0], omega)


def _with_doubtful_boiling_point(
    first: Constants, trusted: Constants, boiling: source_consensus.Boiling
) -> Constants:
    """Nothing is derived from such a value, but the constants may decide between several."""
    for Tb, constants in itertools.product(boiling.reported, (first, trusted)):
        if _agrees(constants, Tb):
            return constants | {"Tb": Tb}
    return _marked(trusted | {"Tb": boiling.best}, boiling.best)


def _without_boiling_point(constants: Constants, Tb: Constant | None) -> Constants:
    """The set with a `Tb` that is missing, predicted, or that at which the solid sublimes."""
    above_Tc = Tb is not None and float(Tb.value) >= float(constants["Tc"].value)
    if Tb is not None and not (above_Tc and Tb.source in PREDICTIONS):
        constants = constants | {"Tb": Tb}
    possible = _is_sound(constants["omega"]) and not (above_Tc and "Tb" in constants)
    return constants if possible else _marked(constants, Tb)


def _replacements(cas: str, Tb: float) -> Iterator[Constants]:
    """Each critical point with each omega that might belong to it, the most trusted first."""
    compiled = [c for c in compilations.listed(cas, "omega") if c.source != CORRELATED.source]
    expected = [float(c.value) for c in (*compiled, _joback_omega(cas)) if _is_sound(c)]
    for point in _replacement_points(cas, Tb):
        for omega in compiled:
            yield _with_omega(point, omega)
        for omega in _derived_omegas(cas, point, Tb):
            if _is_expected(float(omega.value), expected):
                yield _with_omega(point, omega)


def _replacement_points(cas: str, Tb: float) -> Iterator[Constants]:
    """The possible critical points. One that was measured never gives way to an estimate."""
    points = [
        point for point in source_consensus.critical_points(cas) if float(point["Tc"].value) > Tb
    ]
    for point in points:
        if point["Tc"].estimate and not points[0]["Tc"].estimate:
            return
        if point["Tc"].source == JOBACK.source:
            # The method predicts Tc / Tb, and the library's table uses its rough estimate of Tb.
            estimated_Tb, Tc, _ = _joback(cas)
            source = "Joback method, with the measured boiling point"
            yield point | {"Tc": Constant(round(Tc * Tb / estimated_Tb, 2), source, True)}
        else:
            yield point


def _derived_omegas(cas: str, point: Constants, Tb: float) -> Iterator[Constant]:
    """By its definition from each measured curve, and then from the boiling point."""
    Tc, Pc = float(point["Tc"].value), float(point["Pc"].value)
    estimate = point["Tc"].estimate or point["Pc"].estimate
    for curve in vapour_pressure.curves(cas):
        covered = curve.lower <= 0.7 * Tc <= curve.upper * source_consensus.EXTRAPOLATION
        if covered and (P := curve.function(0.7 * Tc)) > 0:
            source = f"the vapour pressure at 0.7 Tc in {curve.source}"
            yield Constant(round(-math.log10(P / Pc) - 1, 4), source, estimate)
    omega = corresponding_omega(Tb, Tc, Pc)
    yield Constant(round(omega, 4), "the boiling point, by corresponding states", True)


def _is_expected(omega: float, expected: list[float]) -> bool:
    if not expected:
        return 0 < omega < _HIGHEST_OMEGA
    return any(
        abs(omega - other) <= max(_OMEGA_GAP, _OMEGA_RELATIVE_GAP * other) for other in expected
    )


def _joback(cas: str) -> list[float]:
    cells = compilations.row(JOBACK.file, cas)
    return [float(cells.get(name) or "nan") for name in ("Tb", "Tc", "Pc")]


def _joback_omega(cas: str) -> Constant:
    return Constant(round(corresponding_omega(*_joback(cas)), 4), JOBACK.source, True)
