"""Reads a table of vapour pressures and liquid densities."""

import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.compounds.component import Component, known_constant
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.opening import read_bytes
from tieline.datasets.pure.pure_data import PureData
from tieline.datasets.tables.data_frames import read_frame
from tieline.datasets.tables.grid import Grid
from tieline.datasets.tables.headers import parse_header, without_markup
from tieline.datasets.tables.numerals import BadCell, decimal_marks, is_number, parse_column
from tieline.datasets.tables.text_files import decode, split_text
from tieline.datasets.tables.workbooks import read_workbook
from tieline.datasets.units import Unit, find_unit, unit_names
from tieline.engine.memory import Array

_DENSITIES = {"mol/m3": 1.0, "kmol/m3": 1e3, "mol/L": 1e3, "mol/dm3": 1e3, "mol/cm3": 1e6}
_DENSITIES |= {"kg/m3": 1.0, "g/L": 1.0, "kg/L": 1e3, "kg/dm3": 1e3, "g/cm3": 1e3, "g/mL": 1e3}
_VOLUMES = {"/".join(name.split("/")[::-1]): 1 / size for name, size in _DENSITIES.items()}
_SIZES = {"rho": _DENSITIES, "v": _VOLUMES}
_LIQUID = r"(?:[ _^,]*(?:liquid|liq|l|sat|s|exp|'|′)(?![a-z]))*"
_DENSE = re.compile(
    rf"(?i)(?:sat\w*\.? )?(?:liq\w*\.? )?(?:molar |mass |specific )?"
    rf"(?:(?P<rho>rho|ρ|density|dens|d)|volume|vm|v){_LIQUID}(?![a-z])[ _,/]*(?P<unit>.*)"
)
_SATURATED = re.compile(
    r"(?i)(?<=^[pt])[ _^]?(?:sat|vap|s|v|σ|\*)(?![a-z])|^(?:vapou?r|sat\w*\.?) "
)
_EXAMPLE = "T/K, P/kPa, rho/(kg/m3)"
_LIQUID_DENSITIES = (500.0, 1e5)  # mol/m3: from a triglyceride to beyond water


def read_pure_data(
    path: str | os.PathLike[str] | Any,
    compound: str | Component | None = None,
    units: str | Mapping[str, str] | None = None,
) -> PureData:
    """The points of a text table, a workbook's sheets or a data frame.

    Its headers name the temperature, and the vapour pressure or the liquid's density or molar
    volume or both, as in `T/K, P/kPa, rho/(kg/m3)`. A cell may be empty.

    Args:
        path: The file, or a data frame.
        compound: Gives the molar mass, for a density by mass.
        units: Those that the headers do not state, as in `"T=K,P=bar,rho=g/cm3"`.
    """
    if hasattr(path, "itertuples"):
        findings = Findings("data frame")
        grids = [read_frame(path, findings)]
    elif isinstance(path, str | os.PathLike):
        findings, content = Findings(Path(path).name), read_bytes(Path(path))
        is_workbook = content.startswith(b"PK\x03\x04")
        grids = (
            read_workbook(content, findings)
            if is_workbook
            else [split_text(decode(content, findings), findings)]
        )
    else:
        raise InputError(f"The data must be a PureData, a file or a data frame, not {path!r}.")
    named, given = Component(compound) if isinstance(compound, str) else compound, _units(units)
    tables = [table for grid in grids for table in _tables(grid, named, given, findings)]
    if not tables:
        raise findings.error(f"there are no numbers under a header like {_EXAMPLE}.")
    for warning in findings.reading([]).notices():
        logging.getLogger("tieline").warning(warning)
    T, P, rho = np.concatenate(tables).T
    return PureData(T, P, rho, source=findings.name)


def _units(units: str | Mapping[str, str] | None) -> dict[str, str]:
    if isinstance(units, str):
        units = dict(part.partition("=")[::2] for part in units.split(",") if part.strip())
    known = {"t": "T", "p": "P", "rho": "rho", "v": "v"}
    for key in units or {}:
        if key.strip().lower() not in known:
            raise InputError(
                f"Unknown quantity {key!r} in the units. {suggest(key, known.values())}"
            )
    return {known[key.strip().lower()]: unit.strip() for key, unit in (units or {}).items()}


def _meaning(header: str) -> tuple[str, str, float]:
    """A header's quantity ("" if it is none of ours), its unit as written, and its scale."""
    text = without_markup(header).lstrip("#% ")
    if match := _DENSE.fullmatch(text):
        other = re.match(r"(?i)v(ap\w*)?\b|g(as)?\b|''|′′|calc", match["unit"])
        return ("", "", 1.0) if other else ("rho" if match["rho"] else "v", match["unit"], 1.0)
    parsed = parse_header(_SATURATED.sub("", text))
    if parsed.quantity not in ("T", "P"):
        return "", "", 1.0
    return parsed.quantity, parsed.unit.name if parsed.unit else parsed.unknown_unit, parsed.scale


def _unit(quantity: str, spelling: str) -> Unit | None:
    if quantity in ("T", "P"):
        unit = find_unit(spelling)
        return unit if unit and unit.quantity == quantity else None
    text = re.sub(r"[()\[\]^]", "", spelling).strip().lower()
    text = re.sub(r"[ .·⋅*]+(\w+?)-(?:1|(3))$", r"/\1\2", text).replace(" ", "")
    name = next((name for name in _SIZES[quantity] if name.lower() == text), None)
    return Unit(name, quantity, _SIZES[quantity][name], by_mass="mol" not in name) if name else None


def _tables(
    grid: Grid, compound: Component | None, given: Mapping[str, str], findings: Findings
) -> list[Array]:
    """Rows of T, P and rho for each header of the grid."""
    blocks: list[tuple[int, list[str], list[int]]] = []
    for index, row in enumerate(grid.rows):
        cells = re.findall(r"\S+(?: ?[(\[].*?[)\]])?", row[0]) if len(row) == 1 else row
        meanings = [_meaning(cell)[0] for cell in cells if not is_number(cell)]
        if "T" in meanings and {"P", "rho", "v"} & set(meanings):
            blocks.append((index, cells, []))
        elif any(map(is_number, row)) and blocks and not row[0].startswith("#"):
            blocks[-1][2].append(index)
        elif blocks and any(row) and not row[0].startswith("#"):
            findings.leave_out(grid.place(index), f"{quoted(grid.text(index))} holds no number")
    return [_table(grid, *block, compound, given, findings) for block in blocks if block[2]]


def _table(
    grid: Grid,
    top: int,
    header: list[str],
    rows: list[int],
    compound: Component | None,
    given: Mapping[str, str],
    findings: Findings,
) -> Array:
    for index in rows:
        row = grid.rows[index]
        if any(row[len(header) :]) or (grid.separator == " " and len(row) < len(header)):
            raise findings.error(
                f"it has {len(row)} cells under {len(header)} headers. Write - in an empty cell.",
                grid.place(index),
            )
    marks = decimal_marks([cell for index in rows for cell in grid.rows[index]])
    table, taken = np.full((len(rows), 3), np.nan), set()
    for column, title in enumerate(header):
        quantity, stated, scale = _meaning(title)
        place = grid.place(top, column)
        if not quantity:
            if title:
                findings.warnings.append(f"the column {quoted(title)} is not used")
            continue
        target = {"T": 0, "P": 1}.get(quantity, 2)
        if target in taken:
            raise findings.error(f"{quoted(title)} repeats a quantity. Keep one column.", place)
        taken.add(target)
        unit = _column_unit(quantity, stated, given.get(quantity, ""), place, findings)
        cells = [(grid.rows[index][column:] or [""])[0] for index in rows]
        try:
            parsed = parse_column(cells, marks, ())
            if stray := [k for k, own in parsed.units.items() if own != unit]:
                raise BadCell(stray[0], f"{quoted(cells[stray[0]])} is not in {unit.name}.")
            table[:, target] = _in_si(unit.scaled(scale), parsed.values, cells, compound)
        except BadCell as bad:
            raise findings.error(str(bad), grid.place(rows[bad.index], column)) from None
    unusable = np.isnan(table[:, 0]) | np.isnan(table[:, 1:]).all(axis=1)
    for k in np.flatnonzero(unusable):
        findings.leave_out(grid.place(rows[k]), "it needs T, and a pressure or a density")
    return np.asarray(table[~unusable])


def _column_unit(quantity: str, stated: str, given: str, place: str, findings: Findings) -> Unit:
    valid = list(_SIZES.get(quantity) or unit_names(quantity))
    if not (stated or given):
        remedy = f"Put it in the header, or give it as in --units {quantity}={valid[0]}."
        raise findings.error(f"{quantity} has no unit. {remedy}", place)
    units = {text: _unit(quantity, text) for text in (stated, given) if text}
    for text, unit in units.items():
        if unit is None:
            hint = suggest(text, valid)
            raise findings.error(f"{quoted(text)} is not a unit of {quantity}. {hint}", place)
    first, *others = {unit for unit in units.values() if unit}
    if others:
        raise findings.error(f"{quantity} is in {stated}, but the units say {given}.", place)
    return first


def _in_si(unit: Unit, values: Array, cells: list[str], compound: Component | None) -> Array:
    values = unit.to_si(values)
    for index in np.flatnonzero(values <= 0)[:1].tolist():
        raise BadCell(index, f"{quoted(cells[index])} {unit.name} is not above zero.")
    if unit.quantity in ("T", "P"):
        return values
    values = 1 / values if unit.quantity == "v" else values
    if unit.by_mass:
        M = known_constant(compound, "M") if compound else None
        if M is None:
            raise InputError(
                f"{unit.name} needs the molar mass M (kg/mol) of {compound or 'a compound'}."
            )
        values = values / float(M.value)
    lower, upper = _LIQUID_DENSITIES
    for index in np.flatnonzero((values < lower) | (values > upper))[:1].tolist():
        shown = f"{quoted(cells[index])} {unit.name} is {values[index]:.3g} mol/m3"
        raise BadCell(index, f"{shown}, which no liquid has. Check the unit.")
    return values
