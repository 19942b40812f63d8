"""Published correlations of measured vapour pressures, and the law of corresponding states."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tieline.compounds import compilations

ATMOSPHERE = 101325.0

# Ambrose and Walton (1989), as `chemicals` has them: for each power of omega, Wagner's four terms.
_EXPONENTS = (1, 1.5, 2.5, 5)
_AMBROSE_WALTON = (
    (-5.97616, 1.29874, -0.60394, -1.06841),
    (-5.03365, 1.11505, -5.41217, -7.46628),
    (-0.64771, 2.41539, -4.26979, 3.25259),
)


class Curve(NamedTuple):
    """A property in SI units as a function of T, and where it holds."""

    function: Callable[[float], float]
    lower: float
    upper: float
    source: str
    estimate: bool = False


def curves(cas: str) -> Iterator[Curve]:
    """The correlations of a compound's vapour pressure, the most trusted first."""
    from chemicals.dippr import EQ101
    from chemicals.vapor_pressure import Antoine, Wagner, Wagner_original

    def natural_antoine(T: float, A: float, B: float, C: float) -> float:
        return float(Antoine(T, A, B, C, math.e))

    perry = "Table 2-8 Vapor Pressure of Inorganic and Organic Liquids"
    vdi = "VDI PPDS Boiling temperatures at different pressures"
    wagner, antoine = "Tc Pc A B C D", "Tmin Tmax A B C"
    tables: list[tuple[str, str, Callable[..., float], str]] = [
        ("Perry, 8th ed.", perry, EQ101, "Tmin Tmax C1 C2 C3 C4 C5"),
        ("VDI Heat Atlas", vdi, Wagner, f"Tm Tc {wagner}"),
        ("Wagner, Poling et al.", "Wagner Collection Poling", Wagner, f"Tmin Tmax {wagner}"),
        ("Wagner, McGarry", "Wagner Original McGarry", Wagner_original, f"Tmin Tc {wagner}"),
        ("Antoine, Poling et al.", "Antoine Collection Poling", Antoine, antoine),
        ("Antoine, Landolt-Börnstein", "Landolt_antoine_V20", natural_antoine, antoine),
    ]
    for title, file, equation, columns in tables:
        cells = compilations.row(f"Vapor Pressure/{file}.tsv", cas)
        lower, upper, *values = (float(cells.get(column) or "nan") for column in columns.split())
        # Where a table does not know a limit, it has none or a placeholder such as 1 K.
        if upper / 10 < lower < upper:
            yield Curve(_with_coefficients(equation, values), lower, upper, f"chemicals ({title})")


def _with_coefficients(
    equation: Callable[..., float], values: list[float]
) -> Callable[[float], float]:
    return lambda T: equation(T, *values)


def boiling_point(pressure: Callable[[float], float], lower: float, upper: float) -> float | None:
    """The temperature at which a rising pressure is 1 atm, if that is within the limits."""
    if not pressure(lower) < ATMOSPHERE < pressure(upper):
        return None
    while upper - lower > 1e-4:
        middle = (lower + upper) / 2
        lower, upper = (middle, upper) if pressure(middle) < ATMOSPHERE else (lower, middle)
    return round(lower, 2)


def corresponding_pressure(T: float, Tc: float, Pc: float, omega: float) -> float:
    """The vapour pressure that the three constants imply at a temperature up to `Tc`."""
    f0, f1, f2 = _terms(T / Tc)
    return Pc * math.exp(min(f0 + omega * f1 + omega**2 * f2, 0.0))


def corresponding_omega(Tb: float, Tc: float, Pc: float) -> float:
    """The acentric factor at which a fluid boils at `Tb`, or NaN if there is none."""
    if Tb >= Tc:
        return math.nan
    f0, f1, f2 = _terms(Tb / Tc)
    excess = f0 - math.log(ATMOSPHERE / Pc)
    discriminant = f1**2 - 4 * f2 * excess
    return 2 * excess / (math.sqrt(discriminant) - f1) if discriminant >= 0 else math.nan


def _terms(Tr: float) -> list[float]:
    powers = [(1 - Tr) ** exponent for exponent in _EXPONENTS]
    return [sum(c * p for c, p in zip(row, powers, strict=True)) / Tr for row in _AMBROSE_WALTON]
