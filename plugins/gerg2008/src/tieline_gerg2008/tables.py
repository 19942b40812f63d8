"""The paper's tables, and the parameters that are looked up in them."""

import functools
import tomllib
from importlib import resources
from typing import Any

import tieline as tl

CITATION = "Kunz and Wagner, J. Chem. Eng. Data 57 (2012) 3032, doi:10.1021/je300655b"
_REDUCING_COLUMNS = ("betaV", "gammaV", "betaT", "gammaT")


@functools.cache
def _table(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / name).read_text(encoding="utf-8"))


FLUIDS = _table("fluids.toml")


def _fluid_of(component: tl.Component) -> tl.Constant:
    for name, fluid in FLUIDS.items():
        if fluid["cas"] == component.cas:
            return tl.Constant(name, CITATION)
    raise tl.InputError(
        f"GERG-2008 has no equation for {component.name}. Its fluids are: {', '.join(FLUIDS)}."
    )


gerg_fluid = tl.Parameter(
    "gerg_fluid",
    "pure",
    choices=tuple(FLUIDS),
    lookup=_fluid_of,
    description="whose equation to use; by default the compound's own",
)


def reducing_value(name: str, first: tl.Component, second: tl.Component) -> float:
    """One of betaV, gammaV, betaT and gammaT, for the components in this order."""
    i, j = str(first.gerg_fluid), str(second.gerg_fluid)
    rows, column = _table("pairs.toml")["reducing"], _REDUCING_COLUMNS.index(name)
    if i == j:
        return 1.0
    if j in rows.get(i, {}):
        return float(rows[i][j][column])
    return float(rows[j][i][column] ** (-1 if name.startswith("beta") else 1))


def departure_terms(i: str, j: str) -> list[list[float]]:
    """The terms of a pair's departure function, with its weight F in their n. Most have none."""
    return [
        [F * n, *exponents]
        for function in _table("pairs.toml")["departures"]
        for *pair, F in function["pairs"]
        if {i, j} == set(pair)
        for n, *exponents in function["terms"]
    ]
