"""A user's own constants, from a TOML or JSON file or a table."""

import csv
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError
from tieline.compounds.component import Component, component
from tieline.compounds.constant import Constant
from tieline.compounds.estimation import estimate_component
from tieline.datasets.findings import Findings
from tieline.datasets.opening import read_bytes
from tieline.datasets.request import named_component
from tieline.datasets.tables.numerals import PLAIN_NUMBER, is_missing
from tieline.datasets.tables.text_files import decode
from tieline.datasets.units import Unit, find_unit

_DIMENSIONS = {"Tc": "T", "Tb": "T", "Pc": "P", "M": "M", "v_liquid": "v"}
_OTHER_UNITS = {
    "g/mol": Unit("g/mol", "M", 1e-3),
    "kg/mol": Unit("kg/mol", "M"),
    "cm3/mol": Unit("cm3/mol", "v", 1e-6),
    "m3/mol": Unit("m3/mol", "v"),
}
_SPELLINGS = {"tc": "Tc", "pc": "Pc", "tb": "Tb", "omega": "omega", "ω": "omega", "mw": "M"}
# A bare number outside these ranges was hardly meant in SI units.
_USUAL = {
    "Pc": (1e4, 1e10, "3.68 MPa"),
    "M": (0, 1.5, "88.15 g/mol"),
    "v_liquid": (0, 0.1, "58.7 cm3/mol"),
}


def read_components(path: str | Path) -> list[Component]:
    """The components in a file of constants, each carrying the file's values.

    The file is TOML or JSON with one table a compound, or a table with one row a compound.
    A value is a number in SI units or text like "3.68 MPa". `smiles` or `groups` estimates the
    critical constants that are not given.
    """
    findings = Findings(str(path))
    text = decode(read_bytes(Path(path)), findings)
    suffix = Path(path).suffix.lower()
    try:
        if suffix in (".toml", ".json"):
            document = tomllib.loads(text) if suffix == ".toml" else json.loads(text)
        else:
            document = _table(text)
        if not document or not isinstance(document, dict):
            raise InputError("it names no compound.")
        return [
            described_component(name, values, Path(path).name) for name, values in document.items()
        ]
    except (ValueError, csv.Error, RecursionError) as error:
        raise findings.error(str(error)) from None


def _table(text: str) -> dict[str, dict[str, str]]:
    lines = [line for line in text.splitlines() if line.strip(" \t,;") and line[0] != "#"]
    if not lines:
        return {}
    separator = max("\t;,", key=lines[0].count)
    header, *rows = (
        [cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)
    )
    document: dict[str, dict[str, str]] = {}
    for name, *cells in rows:
        if name in document or any(cells[len(header) - 1 :]):
            fault = "comes twice" if name in document else "has more cells than the header"
            raise InputError(f"the row of {name!r} {fault}.")
        document[name] = {}
        for title, cell in zip(header[1:], cells, strict=False):
            key, *unit = re.split(r"\s*[/(\[]\s*", title.rstrip(")]"), maxsplit=1)
            if not is_missing(cell):
                number = cell.replace(",", ".") if separator != "," and key != "smiles" else cell
                document[name][key] = " ".join([number, *(u for u in unit if u != "-")])
    return document


def described_component(name: str, entries: Any, file: str) -> Component:
    """The component for one compound's table of a file of constants."""
    if not isinstance(entries, Mapping):
        raise InputError(f'{name!r} must be a compound with its constants: ["{name}"], Tc = ...')
    entries = {_SPELLINGS.get(key.lower(), key): value for key, value in entries.items()}
    cas, source = entries.pop("cas", None), entries.pop("source", None)
    estimate = str(entries.pop("estimate", False)).lower() in ("true", "yes")
    structure = {key: entries.pop(key) for key in ("smiles", "groups") if key in entries}
    values = {key: _value(name, key, value) for key, value in entries.items()}
    named = named_component(name)
    if structure:
        Tb: Any = values.get("Tb")
        named = named.with_values(**estimate_component(name, Tb=Tb, **structure).constants)
    origin = f"{source} ({file})" if source else file
    return component(
        named, cas=cas, **{key: Constant(v, origin, estimate) for key, v in values.items()}
    )


def _value(name: str, key: str, value: Any) -> Any:
    if isinstance(value, Mapping | list):  # counts of groups, or coefficients
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{key} of {name} must be a number or text, not {value!r}.")
    number = PLAIN_NUMBER.match(text := str(value).strip())
    spelling = text[number.end() :].strip() if number else ""
    if number is None or (spelling and key not in _DIMENSIONS):
        return text  # like the association scheme "2B"
    if spelling:
        unit = _OTHER_UNITS.get(spelling.lower()) or find_unit(spelling)
        if unit is None or unit.quantity != _DIMENSIONS[key]:
            raise InputError(f"{spelling!r} is not a unit of {key} (of {name}).")
        return unit.to_si(float(number[0]))
    if key in _USUAL and float(text) > 0 and not _USUAL[key][0] < float(text) < _USUAL[key][1]:
        raise InputError(
            f"{key} = {text} of {name} is hardly in SI units. Give its unit: {_USUAL[key][2]!r}."
        )
    return float(text)
