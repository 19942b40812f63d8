"""Reads a compound's vapour pressures, densities and critical point."""

import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component, cas_of, known_constant
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.mass_fractions import molar_masses
from tieline.datasets.opening import read_bytes
from tieline.datasets.pure.pure_data import PureData, could_be_saturated
from tieline.datasets.pure.reference_curves import vapour_pressures
from tieline.datasets.request import ALL, Request, identities, same_compound
from tieline.datasets.tables import remarks
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.formats.data_frames import read_frame
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.recognising import is_thermoml, read_grids
from tieline.datasets.tables.layout.scanning import Scan
from tieline.datasets.tables.layout.table import NotUnderstood
from tieline.datasets.tables.mixtures import filled_down
from tieline.datasets.tables.table_reader import blocks_of, report_unread
from tieline.datasets.tables.words.markers import EQUILIBRIA, NOT_READ
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.thermoml.document import read_thermoml
from tieline.datasets.units import parse_units
from tieline.engine.memory import Array

_EXAMPLE = "T/K, P/kPa, rho/(kg/m3)"
_LIQUID_DENSITIES = (500.0, 1e5)  # mol/m3: from a triglyceride to beyond water
_OFF_THE_CURVE = 2.0  # times the vapour pressure, or times less
_SATURATED, _SINGLE, _CRITICAL = "saturated", "single", "critical"
_ROLES = {
    **dict.fromkeys(["vle", "bubble", "dew"], _SATURATED),
    **{r: r for r in (_SATURATED, _SINGLE, _CRITICAL)},
}
_Points = Iterator[tuple[str, Array]]
"""Rows of T, P and molar density, with what they are: saturated, single-phase or critical."""


def read_pure_data(
    path: str | os.PathLike[str] | Any,
    compound: str | Component | None = None,
    units: str | Mapping[str, str] | None = None,
) -> PureData:
    """The points of a text table, a workbook's sheets, a ThermoML file or a data frame.

    A table's headers name the temperature, and the pressure or the density or molar volume or
    both, as in `T/K, P/kPa, rho/(kg/m3)`. A cell may be empty. Pressures that cannot be vapour
    pressures make the densities those of single-phase states.

    Args:
        path: The file, or a data frame.
        compound: Picks its rows from a file of several, and gives the molar mass.
        units: Those that the headers do not state, as in `"T=K,P=bar,rho=g/cm3"`.
    """
    named = Component(compound) if isinstance(compound, str) else compound
    request = Request(units=parse_units(units), kinds=ALL)
    if hasattr(path, "itertuples"):
        findings = Findings("data frame")
        found = list(_of_tables([read_frame(path, findings)], named, request, findings))
    elif isinstance(path, str | os.PathLike):
        findings, content = Findings(Path(path).name), read_bytes(Path(path))
        if is_thermoml(content):
            found = list(_of_thermoml(content, named, request, findings))
        else:
            found = list(_of_tables(read_grids(content, findings), named, request, findings))
    else:
        raise InputError(f"The data must be a PureData, a file or a data frame, not {path!r}.")
    curve, states, critical = (
        np.concatenate([np.empty((0, 3)), *(rows for role, rows in found if role == wanted)])
        for wanted in (_SATURATED, _SINGLE, _CRITICAL)
    )
    if not len(curve) + len(states) + len(critical):
        raise _nothing_read(named, findings)
    if len(critical) > 1:
        findings.warnings.append(f"Of {len(critical)} critical points, the first is used.")
    for warning in findings.reading().notices():
        logging.getLogger("tieline").warning(warning)
    point = tuple(critical[0]) if len(critical) else None
    return PureData(*curve.T, states=tuple(states.T), critical=point, source=findings.name)


def _nothing_read(compound: Component | None, findings: Findings) -> InputError:
    if findings.other_systems:
        others = "; ".join(dict.fromkeys(findings.other_systems))
        return findings.error(f"it has data for {others}, not for {compound} alone.")
    reasons = "".join(
        f"\n  {omission.place}: {omission.reason}" for omission in findings.left_out[:10]
    )
    return findings.error(f"there are no numbers under a header like {_EXAMPLE}.{reasons}")


def _chosen(names: set[str], compound: Component | None, findings: Findings) -> set[str]:
    """Those of the file's names that are the compound's. Rows under no name are always its own."""
    named = {name: Component(name) for name in sorted(names) if name}
    if compound is None and len(set(identities(named.values()))) > 1:
        raise findings.error(f"it has data for {', '.join(named)}. Say which compound is meant.")
    own = {name for name, other in named.items() if not compound or same_compound(compound, other)}
    if not own and len(named) == 1 and not any(map(cas_of, named.values())):
        own = set(named)  # the author's own name for it
    findings.other_systems += [name for name in named if name not in own]
    return own | {""}


def _of_thermoml(
    content: bytes, compound: Component | None, request: Request, findings: Findings
) -> _Points:
    roles = {"vle": _SATURATED, "density": _SINGLE, "critical": _CRITICAL}
    parts = [part for part in read_thermoml(content, request, findings) if part.kind in roles]
    findings.other_systems += [part.system for part in parts if len(part.components) > 1]
    pure = [
        (cas_of(part.components[0]) or part.system, part)
        for part in parts
        if len(part.components) == 1
    ]
    own = _chosen({name for name, _ in pure}, compound, findings)
    for part in (part for name, part in pure if name in own):
        rho = part.value if part.kind == "density" else part.density_liquid
        M = molar_masses(part.components, findings)[0] if np.isfinite(rho).any() else 1.0
        yield roles[part.kind], np.column_stack([part.T, part.P, rho / M])


def _of_tables(
    grids: list[Grid], compound: Component | None, request: Request, findings: Findings
) -> _Points:
    scans = [Scan(grid, request.columns, findings) for grid in grids]
    blocks = [
        (values, _names(values)) for scan in scans for values in blocks_of(scan, request, findings)
    ]
    own = _chosen({name for _, names in blocks for name in names}, compound, findings)
    compound = compound or next((Component(name) for name in own if name), None)
    read = {}
    for values, names in blocks:
        if (rows := np.flatnonzero([name in own for name in names])).size:
            try:
                yield from list(_of_block(values, rows, compound))
                read[id(values.cells)] = values.cells
            except NotUnderstood as reason:
                findings.leave_out(f"the table at {values.cells.table.place}", str(reason))
    for cells in read.values():
        remarks.report_unused(cells)
    for listed in (c for scan in scans for c in scan.prose.contexts.current[0].listed):
        if compound and same_compound(compound, listed) and {"Tc", "Pc"} <= listed.constants.keys():
            yield _CRITICAL, np.array([[listed.Tc, listed.Pc, np.nan]])
    report_unread(scans, findings)


def _names(values: BlockValues) -> list[str]:
    """For each row the compound that a column or a title names, or ""."""
    cells = filled_down(values.labels("component") or values.labels("system"))
    titles = (c.compound or " + ".join(c.system.names if c.system else ()) for c in values.contexts)
    return [(cells and cells[row]) or title for row, title in enumerate(titles)]


def _of_block(values: BlockValues, rows: Any, compound: Component | None) -> _Points:
    if values.block.of(*FRACTIONS):
        raise NotUnderstood("it is about a mixture")
    markers, cells = remarks.row_markers(values), values.cells
    for in_header, block in values.block.by_marker():
        view = attrs.evolve(values, block=block)
        T, P = view.condition("T"), view.condition("P")
        if T is None or not (block.of("density", "volume") or (P and block.of("P"))):
            raise NotUnderstood(f"it has no columns like {_EXAMPLE}")
        rho, phase = _densities(view, compound)
        table = np.column_stack([T.values, P.values if P else np.nan * rho, rho])
        said = {row: _role(view, row, markers[row], in_header) for row in rows.tolist()}
        unsaid = [row for row, role in said.items() if not role]
        said |= dict.fromkeys(unsaid, _role_by_numbers(view, table[unsaid], compound))
        for row, role in said.items():
            if role == _SATURATED and (phase == "y" or markers[row] == "vapour"):
                table[row, 2] = np.nan  # only the liquid's density is used
            elif role == _SATURATED:
                _check_liquid(view, row, table[row, 2])
            if problem := _problem(role, *table[row].tolist()):
                cells.findings.leave_out(cells.grid.place(cells.table.rows[row]), problem)
                said[row] = ""
        for role in set(_ROLES.values()):
            yield role, table[[row for row in said if said[row] == role]]


def _densities(values: BlockValues, compound: Component | None) -> tuple[Array, str]:
    """The molar densities of the first column, or of the liquid's, and the phase that it names."""
    cells = values.cells
    columns = sorted(values.block.of("density", "volume"), key=lambda c: c.meaning.phase == "y")
    if not columns:
        return np.full(len(values.contexts), np.nan), ""
    measured = cells.measured(columns[0])
    for column in columns:
        cells.record(column.position, "density" if column is columns[0] else "ignored")
    rho = 1 / measured.values if columns[0].meaning.quantity == "volume" else measured.values
    if measured.unit.by_mass:
        if compound is None:
            raise InputError(f"{measured.unit.name} needs the molar mass M (kg/mol) of a compound.")
        rho = rho / molar_masses((compound,), cells.findings)[0]
    return rho, columns[0].meaning.phase


def _role(values: BlockValues, row: int, marker: str, in_header: str) -> str:
    """What a row's marker, the headers or a title say it is; "" if they do not."""
    topic, columns = values.contexts[row].topic, values.block.of("density", "volume")
    kinds = topic.kinds & (EQUILIBRIA | NOT_READ.keys() | {_SINGLE}) if topic else frozenset()
    titled = {_ROLES.get(name, name) for name in kinds - {"liquid", "vapour"}}
    has_both = {"x", "y"} <= {column.meaning.phase for column in columns}
    for said in (
        marker if marker in _ROLES or marker in NOT_READ else "",
        "calculated" if "calculated" in titled else "",
        in_header,
        *(column.meaning.marker for column in columns),
        _SATURATED if has_both else "",
        titled.pop() if len(titled) == 1 else "",
    ):
        if said:
            return _ROLES.get(said, said)
    return ""


def _role_by_numbers(values: BlockValues, table: Array, compound: Component | None) -> str:
    """Densities are those of one phase if their pressures cannot be vapour pressures."""
    T, P, _ = table[(table > 0).all(axis=1)].T
    if not len(T):
        return _SATURATED
    if not values.block.of("P") or not could_be_saturated(T, P):
        return _SINGLE
    Tc = compound and known_constant(compound, "Tc")
    if compound is None or not Tc:
        return _SATURATED
    ratios = np.where(1.02 * float(Tc.value) < T, np.inf, P / vapour_pressures(compound, T))
    if 2 * np.sum(np.abs(np.log(ratios)) > np.log(_OFF_THE_CURVE)) <= len(T):
        return _SATURATED
    values.cells.findings.warnings.append(
        f"The pressures under {values.cells.table.place} are far from the vapour pressures of "
        f"{compound}, so the rows were read as single-phase states. If they are saturated, check "
        "the unit, and call the column 'Psat'."
    )
    return _SINGLE


def _check_liquid(values: BlockValues, row: int, rho: float) -> None:
    if rho < _LIQUID_DENSITIES[0] or rho > _LIQUID_DENSITIES[1]:
        column = next(c for c in values.block.of("density", "volume") if c.meaning.phase != "y")
        cell = quoted(values.cells.at(column.position)[row])
        message = f"{cell} is {rho:.3g} mol/m3, which no liquid has. Check the unit."
        raise values.cells.error(row, column, message)


def _problem(role: str, T: float, P: float, rho: float) -> str:
    """Why a row cannot be used, or ""."""
    if role not in _ROLES:
        return NOT_READ.get(role, "it is no vapour pressure, density or critical point")
    if P == 0:
        return "its pressure is zero"
    if role == _SINGLE:
        return "" if T * P * rho > 0 else "it needs T, P and a density"
    return (
        ""
        if T > 0 and (P > 0 or rho > 0 or role == _CRITICAL)
        else "it needs T, and a pressure or a density"
    )
