"""`tieline data`: show what is understood of a data file."""

from typing import Annotated, Any

import attrs
import numpy as np
import typer

from tieline.cli import options
from tieline.compounds import naming
from tieline.compounds.component import Component, cas_of, known_constant
from tieline.compounds.constant import Constant, shown_value
from tieline.datasets import grouping
from tieline.datasets.dataset import COLUMNS, Dataset
from tieline.datasets.findings import Reading
from tieline.datasets.grouping import Floats
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import NUMBERS, Measurements

app = options.application()

_SHOWN = {"Tc": "K", "Pc": "Pa", "omega": "", "M": "kg/mol"}


@app.command(cls=options.Command)
def data(
    data: options.ManyData,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    kinds: Annotated[
        str, typer.Option("--kinds", metavar="vle,lle", help="Only these kinds of measurement.")
    ] = "all",
    json: options.Json = False,
) -> None:
    """Show the columns, units, components and points of each kind, and what was left out."""
    readings = options.load_readings(data, components, units, columns, constants, kinds)
    if json:
        options.print_json(
            {
                "datasets": [_dataset_document(d) for r in readings for d in r.datasets],
                "measurements": [_document(m) for r in readings for m in r.measurements],
                "files": [attrs.asdict(reading, filter=_is_about_the_file) for reading in readings],
            }
        )
    else:
        options.print_text("\n\n".join("\n".join(_describe(reading)) for reading in readings))


def _constants(component: Component) -> dict[str, Constant | None]:
    return {name: known_constant(component, name) for name in _SHOWN} | component.constants


def _is_about_the_file(field: "attrs.Attribute[Any]", _: Any) -> bool:
    return field.name not in ("datasets", "measurements")


def _common(data: Dataset | Measurements) -> dict[str, Any]:
    return {
        "name": data.name,
        "components": [component.name for component in data.components],
        "cas": [cas_of(component) for component in data.components],
        "constants": [
            {name: found and attrs.asdict(found) for name, found in _constants(component).items()}
            for component in data.components
        ],
        "points": len(data),
        "source": data.source,
        "citation": data.citation,
        "doi": data.doi,
    }


def _dataset_document(dataset: Dataset) -> dict[str, Any]:
    groups = [
        {"kind": g.kind, "label": g.label, "points": len(g), "source": g.source[0]}
        for g in dataset.groups()
    ]
    return (
        _common(dataset) | {name: getattr(dataset, name) for name in COLUMNS} | {"groups": groups}
    )


def _document(data: Measurements) -> dict[str, Any]:
    """All that the kind measures, and whatever else the file gave."""
    kind = kind_named(data.kind)
    names = [n for n in NUMBERS if n in kind.quantities or np.isfinite(getattr(data, n)).any()]
    names += ["solute"] * kind.has_solute + ["sheet"] * any(data.sheet)
    return {"kind": data.kind} | _common(data) | {name: getattr(data, name) for name in names}


def _describe(reading: Reading) -> list[str]:
    lines = [reading.name]
    if reading.columns:
        uses = [[use.place, use.header, use.meaning, use.unit] for use in reading.columns]
        uses.sort(key=lambda use: (use[0].rpartition(" ")[0], int(use[0].rpartition(" ")[2])))
        lines += ["", *_table([["Place", "Header", "Read as", "Unit"], *uses])]
    mixtures: dict[tuple[Component, ...], list[Measurements]] = {}
    for data in reading.measurements:
        mixtures.setdefault(data.components, []).append(data)
    for kinds in mixtures.values():
        lines += ["", *_describe_mixture(kinds)]
    if reading.left_out:
        lines += ["", "Left out", *(f"  {o.place}: {o.reason}" for o in reading.left_out)]
    if reading.notes:
        lines += ["", "Notes", *(f"  {note}" for note in reading.notes)]
    return lines


def _points(count: int) -> str:
    return f"{count} point{'s' * (count != 1)}"


def _describe_mixture(kinds: list[Measurements]) -> list[str]:
    lines = [f"{kinds[0].system}: {_points(sum(map(len, kinds)))}"]
    cited = (text for data in kinds for text in (data.citation, data.doi and f"doi:{data.doi}"))
    lines += [f"  {text}" for text in dict.fromkeys(cited) if text]
    for number, component in enumerate(kinds[0].components, start=1):
        cas = cas_of(component)
        entry = naming.find_quietly(cas) if cas else None
        other = f"{entry.name}, " if entry and entry.name.lower() != component.name.lower() else ""
        identified = f"{other}CAS {cas}" if cas else "in no database"
        lines += ["", f"  Component {number}: {component.name} ({identified})"]
        rows = [_constant_row(name, found) for name, found in _constants(component).items()]
        lines += [f"  {line}" for line in _table(rows)]
    return lines + [line for data in kinds for line in _describe_kind(data)]


def _describe_kind(data: Measurements) -> list[str]:
    kind, columns = kind_named(data.kind), _shown_columns(data)
    rows = [["Series", "Points", *columns, *["Of"] * kind.has_solute, "Source"]]
    for points in data.series():
        first = points[0]
        spans = [_span(values[points]) for values, _ in columns.values()]
        solute = [data.components[data.solute[first]].name] if kind.has_solute else []
        label = grouping.label(data.T[points], data.P[points], both=bool(kind.symbol))
        rows.append([label, str(len(points)), *spans, *solute, data.source[first]])
    stated = [
        f"{header.partition('/')[0]} {_span(u)} {header.partition('/')[2]}".strip()
        for header, (_, u) in columns.items()
        if np.isfinite(u).any()
    ]
    return [
        "",
        f"  {data.kind} ({kind.title}): {_points(len(data))}",
        *_table(rows),
        f"  Standard uncertainties: {', '.join(stated) or 'not stated'}",
    ]


def _shown_columns(data: Measurements) -> dict[str, tuple[Floats, Floats]]:
    """Each header with its values and their uncertainties."""
    kind = kind_named(data.kind)
    columns = {"T/K": (data.T, data.u_T), "P/MPa": (data.P / 1e6, data.u_P / 1e6)}
    for phase in kind.fractions:
        values, spreads = getattr(data, phase), getattr(data, f"u_{phase}")
        for index in range(len(data.components) - 1):
            columns[f"{phase[0]}{index + 1}{phase[1:]}"] = values[:, index], spreads[:, index]
    if kind.symbol:
        columns[kind.symbol + f"/({kind.unit})" * bool(kind.unit)] = data.value, data.u_value
    return columns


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
