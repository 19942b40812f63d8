"""Joined points as `Measurements`: whole compositions, total pressures and values in SI units."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from tieline.datasets.dataset import DENSITIES
from tieline.datasets.findings import Findings
from tieline.datasets.kinds import Kind
from tieline.datasets.measurements import Measurements
from tieline.datasets.partial_pressures import total_pressure
from tieline.datasets.thermoml.compositions import Converter, NoComposition
from tieline.datasets.thermoml.interpreting import Slot
from tieline.datasets.thermoml.num_values import Number, Point
from tieline.datasets.thermoml.vocabulary import ACTIVITY, DENSITY_FORMS, MOLE_FRACTION

Row = dict[str, Any]

_PHASES = {"x": "composition", "x_second": "second liquid", "y": "vapour"}


class _Incomplete(Exception):
    """A point lacks something that its kind needs."""


def completed(
    points: Sequence[Point],
    kind: Kind,
    converter: Converter,
    findings: Findings,
    *,
    solute: int | None,
    involatile: Collection[int],
) -> Measurements | None:
    """The points that are complete. The others are reported. Compounds are given by index."""
    rows = {}
    for point in points:
        try:
            rows[point] = _row(point, kind, converter, solute, findings)
        except _Incomplete as lack:
            _leave_out(point, str(lack), findings)
    by_partials = {point: row for point, row in rows.items() if "partial" in row}
    if by_partials:
        _total_pressures(list(by_partials.values()), converter, involatile, findings)
    for point in [point for point, row in by_partials.items() if not row["P"] > 0]:
        reason = "it gives a partial pressure, and that of the other compounds is not known"
        findings.leave_out(point.place, "its pressure is zero" if rows[point]["P"] == 0 else reason)
        del rows[point]
    if not rows:
        return None
    names = {name for row in rows.values() for name in row} - {"partial"}
    missing_row = [math.nan] * len(converter.compounds)
    columns: dict[str, Any] = {
        name: [
            row.get(name, missing_row if name.removeprefix("u_") in _PHASES else math.nan)
            for row in rows.values()
        ]
        for name in names
    }
    return Measurements(converter.mixture, kind.name, solute=solute, **columns)


def _leave_out(point: Point, reason: str, findings: Findings) -> None:
    measured = [slot for slot in point.numbers if slot not in point.fixed]
    if all(slot.symbol in DENSITIES for slot in measured):
        name = point.numbers[measured[0]].name
        findings.leave_out(point.place, f"it has {name!r}, but {reason}", is_point=False)
    else:
        findings.leave_out(point.place, reason)


def _row(
    point: Point, kind: Kind, converter: Converter, solute: int | None, findings: Findings
) -> Row:
    numbers, row = point.numbers, Row()
    partial = {slot.owner: n.value for slot, n in numbers.items() if slot.symbol == "partial"}
    if partial:
        row["partial"] = [partial.get(index, math.nan) for index in converter.compounds]
    for symbol in ("T", "P"):
        if number := numbers.get(Slot(symbol)):
            row[symbol], row[f"u_{symbol}"] = number.value, number.uncertainty
    if lacking := [s for s in ("T", "P") if s not in row and not (s == "P" and partial)]:
        raise _Incomplete(f"no block gives its {' or '.join(lacking)}")
    row |= _phases(point, kind, converter, findings)
    if kind.symbol:
        row["value"], row["u_value"] = _value(numbers[Slot("value")], row["x"], converter, solute)
    for density, phase in zip(DENSITIES, ("x", "y"), strict=True):
        number = numbers.get(Slot(density))
        x = row.get(phase if len(converter.compounds) > 1 else "x", [])
        if number and (x or "mol" not in number.name):
            row[density] = _value(number, x, converter, None)[0]
        elif number:
            reason = f"its {number.name!r} is of a phase whose composition is not given"
            findings.leave_out(f"a density of {point.place}", reason, is_point=False)
    return row


def _phases(point: Point, kind: Kind, converter: Converter, findings: Findings) -> Row:
    if len(converter.compounds) == 1:
        return {"x": [1.0]}
    row, faults = Row(), []
    for phase in kind.fractions:
        stated = {slot: number for slot, number in point.numbers.items() if slot.symbol == phase}
        try:
            if stated:
                row[phase], row[f"u_{phase}"] = converter.fractions(stated)
        except NoComposition as error:
            name = "liquid" if phase == "x" and len(kind.fractions) > 1 else _PHASES[phase]
            faults.append(f"its {name} {error}")
        for slot in (slot for slot in stated if slot.measure != MOLE_FRACTION):
            findings.notes.append(f"{slot.measure!r} was converted to mole fraction.")
    if not row and not kind.optional:
        raise _Incomplete(faults[0] if faults else "no block gives its composition")
    for fault in faults:
        findings.leave_out(f"a phase of {point.place}", fault)
    return row


def _value(
    number: Number, x: Sequence[float], converter: Converter, solute: int | None
) -> tuple[float, float]:
    """A property in the form of its kind, and its uncertainty."""
    if number.name == ACTIVITY and solute is not None:
        if not x[solute] or not number.value:
            raise _Incomplete("an activity or mole fraction of zero gives no activity coefficient")
        return number.value / x[solute], number.uncertainty / x[solute]
    form = DENSITY_FORMS.get(number.name.rpartition(", ")[2])
    if form is None or number.name.startswith("Excess"):
        return number.value, number.uncertainty
    power, molar = form
    density = number.value**power * (float(converter.masses @ x) if molar else 1.0)
    return density, density * number.uncertainty / number.value


def _total_pressures(
    rows: list[Row], converter: Converter, involatile: Collection[int], findings: Findings
) -> None:
    """Give each row its `P`, and its vapour too where the partial pressures settle that."""
    partial = np.array([row["partial"] for row in rows])
    P, T = (np.array([row.get(name, np.nan) for row in rows]) for name in ("P", "T"))
    x = np.array([row.get("x", np.full(partial.shape[1], np.nan)) for row in rows])
    measured, unknown = partial.copy(), np.isnan(P)
    for index in (i for i in involatile if np.isnan(partial[unknown, i]).any()):
        partial[np.isnan(partial[:, index]), index] = 0.0
        findings.warnings.append(
            f"The file gives a partial pressure. That of {converter.mixture[index]} was taken to "
            "be zero, as it is a salt or a polymer."
        )
    P[unknown] = total_pressure(
        partial[unknown], T[unknown], x[unknown], converter.mixture, findings
    )
    for row, total, parts, summed in zip(rows, P.tolist(), measured, unknown, strict=True):
        row["P"], rest = total, total - np.nansum(parts)
        settled = np.isnan(parts).sum() <= (0 if summed else 1)
        if "y" not in row and settled and total > 0 and -1e-9 * total <= rest:
            y = np.nan_to_num(parts, nan=max(rest, 0.0))
            row["y"] = (y / y.sum()).tolist()
