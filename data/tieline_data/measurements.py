"""Measured equilibria that come with tieline: one file in `measured` for each paper."""

import functools
import tomllib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import tieline as tl


@tl.hookimpl
def tieline_datasets() -> dict[str, Callable[[], "tl.Dataset"]]:
    publications = {
        file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
        for file in sorted((files("tieline_data") / "measured").iterdir(), key=str)
        if file.name.endswith(".toml")
    }
    return {
        f"{key}/{system}": functools.partial(_dataset, key, publication, system)
        for key, publication in publications.items()
        for system in publication["systems"]
    }


def _dataset(key: str, publication: dict[str, Any], name: str) -> "tl.Dataset":
    system = publication["systems"][name]
    points = [
        (isotherm["T"], round(P_MPa * 1e6, 6), x1)
        for isotherm in system["isotherms"]
        for P_MPa, x1 in zip(isotherm["P_MPa"], isotherm["x1"], strict=True)
    ]
    T, P, x1 = zip(*points, strict=True)
    return tl.Dataset(
        [_component(part, **publication["components"][part]) for part in system["components"]],
        T=T,
        P=P,
        x1=x1,
        source=key,
        citation=publication["citation"],
        doi=publication.get("doi", ""),
        **publication["uncertainties"],
    )


def _component(name: str, cas: str, **constants: dict[str, Any]) -> "tl.Component":
    values = {key: tl.Constant(**constant) for key, constant in constants.items()}
    # Printed values are not held against the databases, which then need not be read.
    return tl.component(name, cas=cas).with_values(**values)
