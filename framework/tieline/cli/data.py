"""`tieline data`: show what is understood of a data file."""

from typing import Any

import attrs
import numpy as np

from tieline.cli import options
from tieline.compounds import naming
from tieline.compounds.component import Component, known_constant
from tieline.compounds.constant import Constant, shown_value
from tieline.datasets.dataset import COLUMNS, Dataset
from tieline.datasets.findings import Reading
from tieline.datasets.grouping import P_TOLERANCE, T_TOLERANCE, Floats
from tieline.datasets.request import cas_of

app = options.application()

_SHOWN = {"Tc": "K", "Pc": "Pa", "omega": "", "M": "kg/mol"}


@app.command(cls=options.Command)
def data(
    data: options.ManyData,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    json: options.Json = False,
) -> None:
    """Show the columns, units, components and isotherms that were read, and what was left out."""
    readings = options.load_readings(data, components, units, columns, constants)
    if json:
        datasets = [dataset for reading in readings for dataset in reading.datasets]
        files = [
            attrs.asdict(reading, filter=lambda field, _: field.name != "datasets")
            for reading in readings
        ]
        options.print_json({"datasets": list(map(_document, datasets)), "files": files})
    else:
        options.print_text("\n\n".join("\n".join(_describe(reading)) for reading in readings))


def _constants(component: Component) -> dict[str, Constant | None]:
    return {name: known_constant(component, name) for name in _SHOWN} | component.constants


def _document(dataset: Dataset) -> dict[str, Any]:
    return {
        "name": dataset.name,
        "components": [component.name for component in dataset.components],
        "cas": [cas_of(component) for component in dataset.components],
        "constants": [
            {name: found and attrs.asdict(found) for name, found in _constants(component).items()}
            for component in dataset.components
        ],
        "points": len(dataset),
        **{column: getattr(dataset, column) for column in COLUMNS},
        "source": dataset.source,
        "citation": dataset.citation,
        "doi": dataset.doi,
        "groups": [
            {"kind": g.kind, "label": g.label, "points": len(g), "source": g.source[0]}
            for g in dataset.groups()
        ],
    }


def _describe(reading: Reading) -> list[str]:
    lines = [reading.name]
    if reading.columns:
        uses = [[use.place, use.header, use.meaning, use.unit] for use in reading.columns]
        uses.sort(key=lambda use: (use[0].rpartition(" ")[0], int(use[0].rpartition(" ")[2])))
        lines += ["", *_table([["Place", "Header", "Read as", "Unit"], *uses])]
    for dataset in reading.datasets:
        lines += ["", *_describe_dataset(dataset)]
    if reading.left_out:
        lines += ["", "Left out", *(f"  {o.place}: {o.reason}" for o in reading.left_out)]
    if reading.notes:
        lines += ["", "Notes", *(f"  {note}" for note in reading.notes)]
    return lines


def _describe_dataset(dataset: Dataset) -> list[str]:
    lines = [f"{dataset.system}: {len(dataset)} point{'s' * (len(dataset) != 1)}"]
    lines += [
        f"  {text}" for text in (dataset.citation, dataset.doi and f"doi:{dataset.doi}") if text
    ]
    for number, component in enumerate(dataset.components, start=1):
        cas = cas_of(component)
        entry = naming.find_quietly(cas) if cas else None
        other = f"{entry.name}, " if entry and entry.name.lower() != component.name.lower() else ""
        identified = f"{other}CAS {cas}" if cas else "in no database"
        lines += ["", f"  Component {number}: {component.name} ({identified})"]
        rows = [_constant_row(name, found) for name, found in _constants(component).items()]
        lines += [f"  {line}" for line in _table(rows)]
    groups = [
        [
            group.label,
            str(len(group)),
            _span(group.T),
            _span(group.P / 1e6),
            _span(group.x1),
            _span(group.y1),
            group.source[0],
        ]
        for group in dataset.groups()
    ]
    lines += [
        "",
        f"  Isotherms (within {T_TOLERANCE:g} K) and isobars (within {P_TOLERANCE:.0%}), by source",
        *_table([["Series", "Points", "T/K", "P/MPa", "x1", "y1", "Source"], *groups]),
    ]
    stated = {"T": (dataset.u_T, " K"), "P": (dataset.u_P / 1e6, " MPa")}
    stated |= {"x1": (dataset.u_x1, ""), "y1": (dataset.u_y1, "")}
    known = [f"{q} {_span(u)}{unit}" for q, (u, unit) in stated.items() if np.isfinite(u).any()]
    return [*lines, f"  Standard uncertainties: {', '.join(known) or 'not stated'}"]


def _constant_row(name: str, found: Constant | None) -> list[str]:
    if found is None:
        return [name, "unknown", ""]
    value = shown_value(found.value)
    return [name, f"{value} {_SHOWN.get(name, '')}", found.source + ", estimate" * found.estimate]


def _span(values: Floats) -> str:
    measured = values[np.isfinite(values)]
    if not measured.size:
        return "-"
    return " to ".join(dict.fromkeys(f"{value:.6g}" for value in (measured.min(), measured.max())))


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
