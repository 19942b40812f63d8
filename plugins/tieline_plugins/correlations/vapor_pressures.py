"""Three forms of a vapour-pressure correlation, and the choice of one for a compound."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

import tieline as tl
from tieline_plugins.correlations.tables import cas_of, known, row

_ATMOSPHERE = 101325.0
_INVOLATILE = -40.0  # ln(P/Pa) of a compound with no correlation: only solids' calls accept it
_WAGNER_POWERS = (1, 1.5, 2.5, 5)


def _antoine(T: tl.Real, A: float, B: float, C: float) -> tl.Real:
    return math.log(10) * (A - B / (T + C))


def _wagner(T: tl.Real, Tc: float, Pc: float, a: float, b: float, c: float, d: float) -> tl.Real:
    tau = 1 - T / Tc
    return math.log(Pc) + Tc / T * tau * (a + np.sqrt(tau) * (b + c * tau) + d * tau**4)


def _dippr101(T: tl.Real, A: float, B: float, C: float, D: float, E: float) -> tl.Real:
    return A + B / T + C * np.log(T) + D * T**E


# The first that a component has counts. Its coefficients may be followed by their range in K.
_FORMS: dict[str, tuple[Callable[..., tl.Real], int, str]] = {
    "antoine": (_antoine, 3, "(A, B, C) of log10(P/Pa) = A - B/(T/K + C)"),
    "wagner": (_wagner, 6, "(Tc, Pc, a, b, c, d) of Wagner's equation with the powers 2.5 and 5"),
    "dippr101": (_dippr101, 5, "(A, B, C, D, E) of ln(P/Pa) = A + B/T + C ln T + D T^E"),
}
_TABLES = (
    ("wagner", "Wagner, Poling et al.", "WagnerPoling", "Tc Pc A B C D Tmin Tmax"),
    ("wagner", "VDI Heat Atlas", "VDI_PPDS_3", "Tc Pc A B C D Tm Tc"),
    ("dippr101", "Perry, 8th ed.", "Perrys2_8", "C1 C2 C3 C4 C5 Tmin Tmax"),
    ("antoine", "Antoine, Poling et al.", "AntoinePoling", "A B C Tmin Tmax"),
    ("antoine", "Antoine, Landolt-Börnstein", "Landolt_Antoine", "A B C Tmin Tmax"),
)


class Correlation(NamedTuple):
    """ln(P/Pa) as a function of T, and the range in which it holds."""

    function: Callable[[tl.Real], tl.Real]
    lowest: float
    highest: float


def _correlation(form: str, values: Sequence[float]) -> Correlation:
    function, count, _ = _FORMS[form]
    coefficients = [float(value) for value in values[:count]]
    lowest, highest = map(float, values[count:] if len(values) > count else (0.0, math.inf))
    if form == "antoine":  # it has a pole at -C
        lowest = max(lowest, -1.25 * coefficients[2])
    elif form == "wagner":
        highest = min(highest, coefficients[0])
    return Correlation(lambda T: function(T, *coefficients), lowest, highest)


def _given(p: tl.Values, i: int) -> Iterator[tuple[str, Sequence[float]]]:
    return ((form, getattr(p, form)[i]) for form in _FORMS if getattr(p, form)[i] is not None)


def correlation(p: tl.Values, i: int) -> Correlation | None:
    """That of a model's component, if it has one."""
    return next((_correlation(*found) for found in _given(p, i)), None)


def ln_pressure(T: tl.Real, p: tl.Values, i: int) -> tl.Real:
    """ln(P/Pa). Outside the correlation's range it goes on as a straight line in 1/T."""
    if (found := correlation(p, i)) is None:
        return _INVOLATILE
    function, lowest, highest = found
    result = function(T)
    for end, inward in ((lowest, 1e-7), (highest, -1e-7)):
        if 0 < end < math.inf:
            inner = end * (1 + inward)
            slope = (function(inner) - function(end)) / (1 / inner - 1 / end)
            outside = T < end if inward > 0 else T >= end
            result = tl.where(outside, function(end) + slope * (1 / T - 1 / end), result)
    return result


def check(p: tl.Values, i: int, name: str) -> None:
    """Refuse coefficients that cannot be meant as this form, in these units."""
    for form, values in _given(p, i):
        _, count, meaning = _FORMS[form]
        subject = f"{form} of {name}"
        if len(values) not in (count, count + 2):
            raise tl.InputError(
                f"{subject} takes {meaning}, then if you like the lowest and highest T. "
                f"It has {len(values)} numbers."
            )
        if len(values) > count and not 0 <= values[-2] < values[-1]:
            raise tl.InputError(f"The last two numbers of {subject} must be a range in K.")
        if form == "wagner" and not (values[0] > 0 and values[1] > 1e3):
            raise tl.InputError(f"{subject} starts with Tc in K and Pc in Pa.")
        if form == "antoine" and (fault := _antoine_fault(*values)):
            raise tl.InputError(f"{subject} must be {meaning}. {fault}")


def _antoine_fault(A: float, B: float, C: float, *ends: float) -> str:
    if B <= 0:
        return "B must be positive."
    if C > 60:
        return "This C is one for degrees Celsius: subtract 273.15, and see that A is for Pa."
    if A < 7.5 and B > 200:  # 10^A is the limit of P, about 1e9 to 1e11 Pa
        return "This A is too small: add 5 to one for bar, 3 for kPa, or 2.1249 for mmHg."
    if A > 14.5:
        return "This A is too large: for a natural logarithm, divide A and B by 2.302585."
    if ends:
        log_P = [A - B / (T + C) if T + C > 0 else -math.inf for T in ends]
        if log_P[0] < -9 and log_P[1] < 2:
            return "Its range is too cold to be in K: add 273.15 to one in degrees Celsius."
    return ""


def _candidates(cas: str | None) -> Iterator[tuple[str, tl.Constant]]:
    for form, title, table, columns in _TABLES:
        values = row(f"vapor_pressure.Psat_data_{table}", cas, columns)
        if values and table == "Landolt_Antoine":  # for the natural logarithm
            values[:2] = np.divide(values[:2], math.log(10)).tolist()
        # Where a table does not know a limit, it has a placeholder such as 1 K.
        plausible = values and values[-1] / 10 < values[-2] < values[-1]
        if values and plausible and not (form == "antoine" and _antoine_fault(*values)):
            yield form, tl.Constant(values, f"chemicals ({title})")


def _from_critical_point(component: tl.Component) -> tuple[str, tl.Constant] | None:
    """Ambrose and Walton's corresponding states, which have Wagner's form."""
    from chemicals.vapor_pressure import Ambrose_Walton

    found = [known(component, name) for name in ("Tc", "Pc", "omega")]
    if None in found:
        return None
    Tc, Pc, omega = (float(constant.value) for constant in found if constant)
    reduced = np.array([0.5, 0.65, 0.8, 0.95])
    sums = [Tr * math.log(Ambrose_Walton(Tr * Tc, Tc, Pc, omega) / Pc) for Tr in reduced]
    terms = np.linalg.solve((1 - reduced[:, None]) ** np.array(_WAGNER_POWERS), sums)
    source = "Ambrose-Walton, from Tc, Pc and omega"
    return "wagner", tl.Constant((Tc, Pc, *terms, 0.35 * Tc, Tc), source, estimate=True)


@functools.lru_cache(1024)
def _best(component: tl.Component) -> tuple[str, tl.Constant] | None:
    """The first correlation that boils at the compound's boiling point, or else an estimate."""
    candidates = list(_candidates(cas_of(component)))
    boiling = known(component, "Tb") if candidates else None

    def miss(form: str, constant: tl.Constant) -> float:
        function, lowest, highest = _correlation(form, constant.value)
        if boiling is None or boiling.estimate or not 0.9 * lowest < boiling.value < 1.1 * highest:
            return 0.0
        with np.errstate(all="ignore"):
            return abs(float(function(boiling.value)) - math.log(_ATMOSPHERE))

    for tolerance in (0.02, 0.15):
        for form, constant in candidates:
            if miss(form, constant) < tolerance:
                return form, constant
    if candidates:
        form, constant = candidates[0]
        source = f"{constant.source}, at odds with the boiling point"
        return form, tl.Constant(constant.value, source, estimate=True)
    return _from_critical_point(component)


def _looked_up(form: str, component: tl.Component) -> tl.Constant | None:
    found = None if _FORMS.keys() & component.constants.keys() else _best(component)
    return found[1] if found and found[0] == form else None


PARAMETERS = tuple(
    tl.Parameter(
        form,
        "pure",
        form="vector",
        optional=True,
        lookup=functools.partial(_looked_up, form),
        description=f"vapour pressure: {meaning}",
    )
    for form, (_, _, meaning) in _FORMS.items()
)
