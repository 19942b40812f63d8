"""The ideal gas, from a polynomial of your own or from the heat capacities in `chemicals`."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import tieline as tl
from tieline_plugins.correlations.tables import cas_of, row

_ROOM_T = 298.15
_JOBACK_RANGE = (273.0, 1000.0)
# The TRC's hydrogen has ortho and para in equilibrium, and is unlike the normal gas when colder.
_HYDROGEN, _HYDROGEN_FROM = "1333-74-0", 200.0


def _polynomial(T: float, *coefficients: float) -> float:
    return float(sum(c * T**power for power, c in enumerate(coefficients)))


def _trc(T: float, *a: float) -> float:
    y = max(T - a[7], 0.0) / (T + a[6])
    vibration = a[1] / T**2 * math.exp(min(-a[2] / T, 600.0))
    return tl.R * (a[0] + vibration + a[3] * y**2 + a[4] * y**8 - a[5] * y**6 / (T + a[6]) ** 2)


class _Candidate(NamedTuple):
    name: str
    coefficients: Sequence[float]
    span: Sequence[float]
    source: str
    estimate: bool = False

    def constants(self) -> dict[str, tl.Constant]:
        source = f"chemicals ({self.source})"
        own = tl.Constant(self.coefficients, source, self.estimate)
        return {self.name: own, "cp_range": tl.Constant(self.span, source)}


def _candidates(cas: str | None) -> Iterator[_Candidate]:
    if found := row("heat_capacity.TRC_gas_data", cas, "Tmin Tmax a0 a1 a2 a3 a4 a5 a6 a7"):
        span: Sequence[float] = (_HYDROGEN_FROM if cas == _HYDROGEN else found[0]), found[1]
        yield _Candidate("cp_trc", found[2:], span, "TRC, Kabo and Roganov 1994")
    if found := row("heat_capacity.Cp_data_Poling", cas, "a0 a1 a2 a3 a4"):
        span = row("heat_capacity.Cp_data_Poling", cas, "Tmin Tmax") or (0.0, 1e4)  # monatomic
        yield _Candidate("cp_ideal", [tl.R * a for a in found], span, "Poling et al.")
    if found := row("miscdata.joback_predictions", cas, "Cpg0 Cpg1 Cpg2 Cpg3"):
        yield _Candidate("cp_ideal", found, _JOBACK_RANGE, "Joback method", estimate=True)


@functools.cache
def _best(cas: str | None) -> dict[str, tl.Constant]:
    """The first sound correlation that agrees with the handbooks' value at room temperature."""
    tables = ("heat_capacity.CRC_standard_data", "heat_capacity.Cp_data_Poling")
    listed = [cp for table in tables for cp in row(table, cas, "Cpg") or () if cp > 0]
    doubtful = []
    for candidate in _candidates(cas):
        equation, span = _trc if candidate.name == "cp_trc" else _polynomial, candidate.span
        temperatures = (_ROOM_T, *np.linspace(max(span[0], _ROOM_T), span[1], 12))
        cp = np.array([equation(T, *candidate.coefficients) for T in temperatures])
        # A misprinted coefficient makes cp fall with T, or leaves less than an atom's 2.5 R.
        if cp.min() > 2.4 * tl.R and (cp > 0.9 * np.maximum.accumulate(cp)).all():
            if not listed or any(abs(cp[0] / value - 1) < 0.1 for value in listed):
                return candidate.constants()
            source = f"{candidate.source}, at odds with the handbooks"
            doubtful.append(candidate._replace(source=source, estimate=True))
    return doubtful[0].constants() if doubtful else {}


def _parameter(name: str, description: str, size: int | None = None) -> tl.Parameter:
    def look_up(component: tl.Component) -> tl.Constant | None:
        is_given = {"cp_ideal", "cp_trc"} & component.constants.keys()
        return None if is_given else _best(cas_of(component)).get(name)

    return tl.Parameter(
        name,
        "pure",
        form="vector",
        size=size,
        optional=True,
        lookup=look_up,
        description=description,
    )


class CorrelatedIdealGas(tl.IdealGas):
    """A polynomial in T, or the equation of the Thermodynamics Research Center."""

    name = "ideal-gas"
    citation = "Kabo and Roganov (1994) and the other tables of chemicals"
    parameters = (
        _parameter(
            "cp_ideal", "coefficients of a polynomial in T, in J/(mol K), the constant first"
        ),
        _parameter("cp_trc", "a0 to a7 of the TRC equation", size=8),
        _parameter("cp_range", "the lowest and highest T of the heat capacity, in K", size=2),
    )

    def heat_capacity(self, T: float, p: tl.Values) -> tl.Real:
        forms = zip(p.cp_ideal, p.cp_trc, strict=True)
        return np.array(
            [_trc(T, *trc) if own is None else _polynomial(T, *own) for own, trc in forms]
        )

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        for name, own, trc in zip(names, p.cp_ideal, p.cp_trc, strict=True):
            if own is None and trc is None:
                raise tl.InputError(
                    f"No database has the ideal-gas heat capacity of {name}. Give a polynomial "
                    f"in T, in J/(mol K), as tl.component({name!r}, cp_ideal=(c0, c1, ...))."
                )

    def validity(self, p: tl.Values, names: Sequence[str]) -> Iterator[tl.Validity]:
        for i, (name, span) in enumerate(zip(names, p.cp_range, strict=True)):
            if span is not None:
                reason = (
                    f"The ideal-gas heat capacity of {name} is extrapolated: its correlation "
                    f"holds from {span[0]:.5g} to {span[1]:.5g} K."
                )
                yield tl.Validity(i, float(span[0]), float(span[1]), reason)
