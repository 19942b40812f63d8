"""A block's densities, excess properties and activity coefficients, in the units of their kinds."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np
from numpy.typing import NDArray

from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats
from tieline.datasets.mass_fractions import molar_masses
from tieline.datasets.tables.fractions import Fractions
from tieline.datasets.tables.layout.columns import Column
from tieline.datasets.tables.layout.table import NotUnderstood


@attrs.frozen
class Property:
    """One column's values, with the `rows` in which they count as measurements of their own."""

    kind: str
    rows: NDArray[np.bool_]
    x: Floats
    value: Floats
    spread: Floats
    solute: int | None = None


def of_states(fractions: Fractions, x: Floats, is_state: NDArray[np.bool_]) -> Iterator[Property]:
    """Each column that gives measurements. Beside an equilibrium, only an excess property does."""
    cells, seen = fractions.values.cells, set()
    columns = fractions.values.block.properties
    for column in sorted(columns, key=lambda column: column.meaning.quantity == "volume"):
        meaning = column.meaning
        kind = "density" if meaning.quantity == "volume" else meaning.quantity
        rows = is_state | kind.startswith("excess")
        identity = (kind, meaning.number, meaning.subject, meaning.dilute, meaning.phase)
        if kind == "activity_coefficient" and not rows.any():
            cells.record(column.position, "ignored")  # derived from the equilibrium
        elif rows.any() and identity not in seen:  # as a volume after its density
            seen.add(identity)
            if kind == "activity_coefficient":
                yield from _activity_coefficients(fractions, column, x, rows)
            else:
                yield Property(kind, rows, x, *_converted(fractions, column, x, kind))


def phase_densities(
    fractions: Fractions, compositions: Mapping[str, Floats], kind: str
) -> dict[str, Floats]:
    """The densities of the phases of an equilibrium, in kg/m3."""
    block, found = fractions.values.block, dict[str, Floats]()
    for column in block.of("density", "volume"):
        phases = [column.meaning.phase] if column.meaning.phase else []
        if not phases and not block.has_two_phases and kind == "vle":
            phases = ["x", "y"]  # that of whichever phase a row has the composition of
        for phase in phases:
            name, x = "density_liquid" if phase == "x" else "density_vapor", compositions[phase]
            density = _converted(fractions, column, x, name)[0]
            measured = column.meaning.phase or ~np.isnan(x[:, 0])
            found.setdefault(name, np.where(measured, density, np.nan))
    return found


def _converted(fractions: Fractions, column: Column, x: Floats, role: str) -> tuple[Floats, Floats]:
    """A density by mass, and any other property by mole."""
    cells, quantity = fractions.values.cells, column.meaning.quantity
    measured = cells.measured(column)
    cells.record(column.position, role.replace("_", " "), measured.unit.name)
    value = measured.values[fractions.rows]
    spread = fractions.values.uncertainty(quantity, measured, column)[fractions.rows]
    if quantity == "volume":
        value, spread = 1 / value, spread / value**2
    if measured.unit.by_mass == (quantity in ("density", "volume")):
        return value, spread
    M = x @ np.array(molar_masses(fractions.mixture, cells.findings))
    return value * M, spread * M


def _activity_coefficients(
    fractions: Fractions, column: Column, x: Floats, rows: NDArray[np.bool_]
) -> Iterator[Property]:
    for solute in fractions.owners([column]).values():
        role = f"activity coefficient of {fractions.mixture[solute]}"
        value, spread = _converted(fractions, column, x, role)
        if column.meaning.logarithm:
            with np.errstate(over="ignore"):
                value, spread = np.exp(value), np.exp(value) * spread
        if column.meaning.dilute and x.shape[1] == 2:
            x = np.full_like(x, [solute, 1 - solute])
        elif column.meaning.dilute and not (x[:, solute] == 0).all():
            raise NotUnderstood(
                f"{quoted(column.title)} needs the solvents' fractions, adding up to 1"
            )
        yield Property("activity_coefficient", rows, x, value, spread, solute)
