"""The parameter sets: the paper's, and tieline's own regressions."""

import tomllib
from collections.abc import Iterator
from importlib import resources
from typing import Any

import tieline as tl


def published_sets() -> Iterator[tl.ParameterSet]:
    """The paper's sets, in SI units."""
    paper = _read("lafitte2013.toml")
    for name, row in paper["compounds"].items():
        cas, values = row.pop("cas"), {"scheme": "none"} | row
        values["sigma"] = row["sigma"] * 1e-10
        if "epsilon_ab_k" in values:
            values["epsilon_ab"] = values.pop("epsilon_ab_k") * tl.R
        yield tl.ParameterSet(name=name, cas=cas, values=values, source=paper["source"])


def regressed_sets() -> Iterator[tl.ParameterSet]:
    """Water and the common gases, which the paper lacks."""
    own = _read("regressed.toml")
    for row in own["sets"]:
        yield tl.ParameterSet(**row | {"T_range": tuple(row["T_range"])}, source=own["citation"])


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / name).read_text(encoding="utf-8"))
