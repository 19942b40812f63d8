"""A file of several tables, of any kinds and mixtures and in any form, reads back equal."""

import json
import random

import numpy as np
import openpyxl
import pytest

import tieline as tl
from tieline.datasets.kinds import KINDS
from tieline.datasets.reading import merged

MIXTURES = [["CO2", "ethanol"], ["methanol", "hexane"], ["water", "1,4-dioxane", "toluene"]]
# Each header, with the size of its unit in SI.
CONDITIONS = {"T": {"K": 1}, "P": {"Pa": 1, "kPa": 1e3, "bar": 1e5, "MPa": 1e6}}
VALUES = {
    "excess_enthalpy": {"hE/(J/mol)": 1, "Hᴱ/(kJ·mol⁻¹)": 1e3},
    "excess_heat_capacity": {"cpE/(J/(mol·K))": 1},
    "excess_volume": {"vE/(cm3/mol)": 1e-6},
    "density": {"rho/(kg/m3)": 1, "ρ/(g·cm⁻³)": 1e3},
    "speed_of_sound": {"c/(m/s)": 1},
}
TITLES = {
    "vle": ["Vapour-liquid equilibria", "Isothermal data"],
    "lle": ["Liquid-liquid equilibria"],
    "vlle": ["Three-phase line"],
    "critical": ["Critical points"],
    "azeotrope": ["Azeotropes"],
    "solid_solubility": ["Solid-liquid equilibria"],
}
UNKNOWN = [
    [["k12", "l12", "AAD"], [0.08, 0.01, 0.9]],
    [["Fitted parameters"], ["Model", "A", "B", "C"], ["NRTL", 310.5, 0.5, 0.3]],
    [["Viscosities at 350 K"], ["x1", "η/(mPa·s)"], [0.2, 0.8], [0.4, 0.7]],
    [
        ["Table 9. Surface tensions of benzene + heptane"],
        ["T/K", "P/MPa", "x1", "σ/(mN/m)"],
        [300, 1, 0.2, 25],
    ],
    [["T = 400 K"], ["foo", "bar", "baz"], [330, 2.5, 0.4], [340, 3.5, 0.5]],
    [["T/K", "x1", "nD"], [300, 0.5, 1.36]],
]


def draw_points(rng):
    kind, mixture, count = rng.choice(list(KINDS.values())), rng.choice(MIXTURES), rng.randint(1, 4)
    T, P = ([rng.randint(low, high) for _ in range(count)] for low, high in ((280, 400), (1, 90)))
    given = {
        phase: [[rng.randint(1, 45) / 100 for _ in mixture[1:]] for _ in range(count)]
        for phase in kind.fractions
    }
    if kind.symbol:
        size = 1e-6 if kind.name == "excess_volume" else 1
        given["value"] = [rng.randint(1 if kind.positive else -900, 900) * size for _ in T]
    if kind.has_solute:
        given["solute"] = rng.randrange(len(mixture))
    if rng.random() < 0.5:
        T = T[0]
    return tl.Measurements(mixture, kind.name, T, np.array(P) * 1e5, **given)


def rows_of(data, rng, number):
    """A table with its captions, in a style drawn at random."""
    kind, names = KINDS[data.kind], [component.name for component in data.components]
    numbered = " + ".join(f"{name} ({i})" for i, name in enumerate(names, start=1))
    title = rng.choice(TITLES.get(data.kind, [kind.title.capitalize()]))
    rows = rng.choice(
        [
            [[f"# components: {'; '.join(names)}"], [f"# kind: {data.kind}"]],
            [[f"Table {number}. {title} of {numbered}"]],
            [[numbered], [title]],
        ]
    )
    rows += [[f"# solid: {names[data.solute[0]]}"]] * (data.kind == "solid_solubility")
    columns = {}
    for quantity, units in CONDITIONS.items():
        unit, size = rng.choice(list(units.items()))
        values = getattr(data, quantity) / size
        if len(set(values)) == 1 and rng.random() < 0.7:
            rows.append([f"{quantity} = {values[0]:.10g} {unit}"])
        else:
            columns[f"{quantity}/{unit}"] = values
    first, second = rng.choice([("", "_second"), ("α", "β"), ("^I", "^II")])
    for phase in kind.fractions:
        label = {"x": first * ("x_second" in kind.fractions), "x_second": second}.get(phase, "")
        for i in range(len(names) - rng.randint(0, 1)):
            columns[f"{phase[0]}{i + 1}{label}"] = getattr(data, phase)[:, i]
    if kind.symbol:
        header, size = rng.choice(
            list(VALUES.get(data.kind, {f"γ{data.solute[0] + 1}": 1}).items())
        )
        columns[header] = data.value / size
    return [*rows, list(columns), *np.round(list(columns.values()), 12).T.tolist()]


def save(tables, form, path):
    """Write the tables in one form, one below the other."""
    rows = [row for table in tables for row in table]
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    elif form == "json":
        path.write_text(json.dumps(rows), encoding="utf-8")
    elif form == "html":
        cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
        path.write_text(f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>", encoding="utf-8")
    else:
        mark = "," if form == ";" else "."
        lines = (
            [f"{c:.6f}".replace(".", mark) if isinstance(c, float) else str(c) for c in row]
            for row in rows
        )
        path.write_text("\n".join(form.join(line) for line in lines), encoding="utf-8")
    return path


def assert_equal(found, expected):
    assert [(m.system, m.kind) for m in found] == [(m.system, m.kind) for m in expected]
    for one, other in zip(found, expected, strict=True):
        for name in ("T", "P", "x", "y", "x_second", "value", "solute"):
            np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-12)


@pytest.mark.parametrize("form", [",", ";", "\t", " ", "   ", "|", "xlsx", "html", "json"])
def test_tables_read_back_equal_with_or_without_an_unknown_one(tmp_path, form, seeds=range(12)):
    for seed in seeds:
        rng = random.Random(f"{form}{seed}")
        parts = [draw_points(rng) for _ in range(rng.randint(1, 5))]
        gap = [[]] * rng.randint(0, 1)
        tables = [rows_of(part, rng, number) + gap for number, part in enumerate(parts, start=1)]
        found = tl.read_measurements(save(tables, form, tmp_path / f"{seed}"))
        assert_equal(found, merged(parts))
        tables.insert(rng.randint(0, len(tables)), rng.choice(UNKNOWN) + gap)
        (reading,) = tl.inspect_data(save(tables, form, tmp_path / f"{seed}"))
        assert list(reading.measurements) == found
        assert any(omission.is_point for omission in reading.left_out)
