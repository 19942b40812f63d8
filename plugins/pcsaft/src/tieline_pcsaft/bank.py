"""The parameter sets: one file a publication, and one of tieline's own regressions."""

import tomllib
from collections.abc import Iterator
from importlib import resources
from typing import Any

import tieline as tl

DEBYE = 1e-21 / 299792458  # in C m
# For each column of a publication, the parameter's name and the factor to SI units.
_COLUMNS = {
    "m": ("m", 1.0),
    "sigma": ("sigma", 1e-10),
    "epsilon_k": ("epsilon_k", 1.0),
    "epsilon_ab_k": ("epsilon_ab", tl.R),
    "kappa": ("beta_ab", 1.0),
    "dipole": ("dipole", DEBYE),
    "quadrupole": ("quadrupole", DEBYE * 1e-10),
}


def published_sets(part: str = "pcsaft") -> list[tl.ParameterSet]:
    """The sets of `pcsaft` or of `polar`, in SI units."""
    files = sorted((resources.files(__package__) / "publications").iterdir(), key=str)
    publications = [tomllib.loads(file.read_text(encoding="utf-8")) for file in files]
    return [found for own in publications if own["part"] == part for found in _sets(own)]


def regressed_sets() -> Iterator[tl.ParameterSet]:
    """The glycols, ammonia and the refrigerants, for `pcsaft`."""
    text = (resources.files(__package__) / "regressed.toml").read_text(encoding="utf-8")
    document = tomllib.loads(text)
    for entry in document["sets"]:
        note = f" ({entry.pop('note')})" if "note" in entry else ""
        entry["T_range"] = tuple(entry["T_range"])
        yield tl.ParameterSet(**entry, source=document["citation"] + note)


def _sets(publication: dict[str, Any]) -> Iterator[tl.ParameterSet]:
    for name, row in publication["compounds"].items():
        values = {own: row[key] * factor for key, (own, factor) in _COLUMNS.items() if key in row}
        values["scheme"] = row.get("scheme", "none")
        yield tl.ParameterSet(
            name=name, cas=row["cas"], values=values, source=publication["source"]
        )
