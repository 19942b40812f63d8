"""A user's own constants, from a TOML or JSON file or a table."""

import json
import logging
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError
from tieline.compounds.component import Component, cas_of, component
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.compounds.estimation import estimate_component
from tieline.core.registry import registry
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.opening import read_bytes
from tieline.datasets.request import named_component
from tieline.datasets.tables.formats.encodings import decode
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.recognising import read_grids
from tieline.datasets.tables.layout.compound_lists import compound_list
from tieline.datasets.tables.words.captions import COMMENT
from tieline.datasets.tables.words.constant_headers import CONSTANTS, parse_field
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER, is_number
from tieline.datasets.units import find_unit

_DESCRIBING = ("cas", "source", "estimate", "smiles")
_NOT_VALUES = ("name", "number", "formula", "inchikey")
# A bare number outside these ranges was hardly meant in SI units.
_USUAL = {
    "Pc": (1e4, 1e10, "3.68 MPa"),
    "M": (0, 1.5, "88.15 g/mol"),
    "v_liquid": (0, 0.1, "58.7 cm3/mol"),
}


def read_components(path: str | Path) -> list[Component]:
    """The components in a file of constants, each carrying the file's values.

    The file is TOML or JSON with one table a compound, or a table or workbook with one row or
    one column a compound. A value is a number in SI units, or has its unit in the header or as
    in "3.68 MPa". `smiles` or `groups` estimates the critical constants that are not given.
    """
    findings, content = Findings(str(path)), read_bytes(Path(path), updatable=True)
    suffix = Path(path).suffix.lower()
    document = _document(content, suffix, findings) if suffix in (".toml", ".json") else None
    if document is None or isinstance(document, list):
        document = _listed(read_grids(content, findings), findings)
    if not document or not isinstance(document, dict):
        raise findings.error(
            "it names no compound. A table of constants starts like name,Tc/K,Pc/bar."
        )
    for notice in findings.reading().notices():
        logging.getLogger("tieline").warning("%s", notice)
    try:
        components = [
            described_component(name, values, Path(path).name) for name, values in document.items()
        ]
    except ValueError as error:
        raise findings.error(str(error)) from None
    _warn_of_synonyms(components, findings)
    return components


def _warn_of_synonyms(components: list[Component], findings: Findings) -> None:
    """Two sets for one compound may be meant, but the data gets only one of them."""
    first: dict[str, Component] = {}
    for listed in components:
        if (other := first.setdefault(cas_of(listed) or listed.name, listed)) is not listed:
            logging.getLogger("tieline").warning(
                "Warning: %s: %r and %r are the same compound.",
                findings.name,
                other.name,
                listed.name,
            )


def _document(content: bytes, suffix: str, findings: Findings) -> Any:
    text = decode(content, findings)
    try:
        return tomllib.loads(text) if suffix == ".toml" else json.loads(text)
    except (ValueError, RecursionError) as error:
        raise findings.error(str(error)) from None


def _listed(grids: list[Grid], findings: Findings) -> dict[str, dict[str, str | float]]:
    """Each compound's values, from all the lists of all the sheets."""
    document: dict[str, dict[str, str | float]] = {}
    for grid in grids:
        index = 0
        while index < len(grid.rows):
            listed = compound_list(grid, index, findings, expected=True)
            for entry in listed.entries if listed else ():
                name = str(entry.get("name") or entry.get("cas", ""))
                if " + " in name:
                    findings.leave_out(grid.place(index), f"{quoted(name)} is no one compound")
                    continue
                _add(document.setdefault(name, {}), name, entry, grid.place(index), findings)
            text = grid.text(index)
            if not listed and not COMMENT.match(text):
                has_values = sum(map(is_number, grid.rows[index])) > 0 and len(grid.rows[index]) > 1
                findings.leave_out(
                    grid.place(index),
                    f"it is in no list of compounds: {quoted(text)}",
                    is_point=has_values,
                )
            index = listed.end if listed else index + 1
    return document


def _add(
    values: dict[str, str | float],
    name: str,
    entry: Mapping[str, str | float],
    place: str,
    findings: Findings,
) -> None:
    for key, value in entry.items():
        if key in _NOT_VALUES:
            continue
        if not _is_known(key):
            findings.warnings.append(
                f"{quoted(key)} is no name of a constant or of an installed model's parameter."
            )
        if key.isidentifier() and values.setdefault(key, value) != value:
            raise findings.error(f"{name!r} comes twice, with two values of {key}.", place)


def _is_known(key: str) -> bool:
    if key in (*DATABASE_CONSTANTS, *_DESCRIBING):
        return True
    return any(key == p.name for entry in registry().parts.values() for p in entry.part.parameters)


def described_component(name: str, entries: Any, file: str) -> Component:
    """The component for one compound's table of a file of constants."""
    if not isinstance(entries, Mapping):
        raise InputError(f'{name!r} must be a compound with its constants: ["{name}"], Tc = ...')
    entries = {_spelled(key): value for key, value in entries.items()}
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


def _spelled(key: str) -> str:
    """The usual name for "tc" or "acentric_factor". A model's parameter may well be called w."""
    field = parse_field(key)
    return field.key if field.key in CONSTANTS and not field.unit and key != "w" else key


def _value(name: str, key: str, value: Any) -> Any:
    if isinstance(value, Mapping | list):  # counts of groups, or coefficients
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{key} of {name} must be a number or text, not {value!r}.")
    number = PLAIN_NUMBER.match(text := str(value).strip())
    spelling = text[number.end() :].strip() if number else ""
    if number is None or (spelling and not CONSTANTS.get(key)):
        return text  # like the association scheme "2B"
    if spelling:
        unit = find_unit(spelling)
        if unit is None or unit.quantity != CONSTANTS[key] or unit.by_mass:
            raise InputError(f"{spelling!r} is not a unit of {key} (of {name}).")
        return unit.to_si(float(number[0]))
    if key in _USUAL and float(text) > 0 and not _USUAL[key][0] < float(text) < _USUAL[key][1]:
        raise InputError(
            f"{key} = {text} of {name} is hardly in SI units. Give its unit: {_USUAL[key][2]!r}."
        )
    return float(text)
