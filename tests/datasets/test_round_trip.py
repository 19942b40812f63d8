"""Any dataset, written in any supported form, reads back equal."""

import math

import numpy as np
import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import tieline as tl
from tests.datasets.samples import MIXTURE, NAN, assert_points, read
from tests.datasets.thermoml import documents as xml

TEMPERATURES = {
    "K": lambda T: T,
    "°C": lambda T: T - 273.15,
    "°F": lambda T: 1.8 * T - 459.67,
}
# Pa in each unit, from NIST Special Publication 811.
PRESSURES = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "atm": 101325}
PRESSURES |= {"psia": 6894.757, "mmHg": 133.3224, "Torr": 133.3224}
M1, M2 = 44.0095, 46.06844
FRACTIONS = {
    "{}1": lambda x: x,
    "{}_1": lambda x: x,
    "{}₁": lambda x: x,
    "{}_CO2": lambda x: x,
    "{}2": lambda x: 1 - x,
    "{}1 (mol%)": lambda x: 100 * x,
    "{}1 (wt%)": lambda x: 100 * x * M1 / (x * M1 + (1 - x) * M2),
}

fractions = st.integers(0, 10**4).map(lambda n: n / 10**4)
compositions = st.one_of(
    st.tuples(fractions, fractions),
    st.tuples(fractions, st.just(NAN)),
    st.tuples(st.just(NAN), fractions),
)
isotherms = st.dictionaries(
    st.integers(20000, 60000).map(lambda n: n / 100),
    st.lists(
        st.tuples(st.integers(1, 10**5).map(lambda n: n * 1e3), compositions),
        min_size=1,
        max_size=4,
    ),
    min_size=1,
    max_size=3,
)


def points_of(series):
    return [(T, P, x, y) for T, points in series.items() for P, (x, y) in points]


def lay_out(series, data, *, number, missing):
    """The rows of a table, in units and a layout drawn at random."""
    T_unit, P_unit, fraction = (
        data.draw(st.sampled_from(list(choices)))
        for choices in (TEMPERATURES, PRESSURES, FRACTIONS)
    )
    style = data.draw(st.sampled_from(["{}/{}", "{} [{}]", "{} ({})"]))
    case = data.draw(st.sampled_from([str, str.lower, str.upper]))
    header = [style.format("P", P_unit), fraction.format("x"), fraction.format("y")]
    header = list(map(case, header))
    blocks = {
        number(TEMPERATURES[T_unit](T)): [
            [number(P / PRESSURES[P_unit])]
            + [missing if math.isnan(z) else number(FRACTIONS[fraction](z)) for z in phases]
            for P, phases in points
        ]
        for T, points in series.items()
    }
    layout = data.draw(st.sampled_from(["columns", "stacked", "side by side"]))
    if layout == "columns":
        rows = [[T, *row] for T, block in blocks.items() for row in block]
        return [[case(style.format("T", T_unit)), *header], *rows]
    headings = {T: [f"T = {T} {T_unit}", "", ""] for T in blocks}
    if layout == "stacked":
        return [header, *(row for T, block in blocks.items() for row in [headings[T], *block])]
    longest = max(map(len, blocks.values()))
    padded = [[headings[T], *b, *[[missing] * 3] * (longest - len(b))] for T, b in blocks.items()]
    beside = [[cell for part in parts for cell in part] for parts in zip(*padded, strict=True)]
    return [header * len(blocks), *beside]


@settings(max_examples=300)
@given(series=isotherms, data=st.data())
def test_text_tables(tmp_path_factory, series, data):
    separator = data.draw(st.sampled_from([",", ";", "\t", " ", "   "]))
    mark = "." if separator == "," else data.draw(st.sampled_from(".,"))
    minus = data.draw(st.sampled_from("-−"))
    missing = data.draw(st.sampled_from(["-", "—", "NaN"] + [""] * (" " not in separator)))
    rows = lay_out(
        series,
        data,
        number=lambda value: f"{value:.10f}".replace(".", mark).replace("-", minus),
        missing=missing,
    )
    title = data.draw(st.sampled_from([[], ["Table 1. Results", ""], ["# a comment"]]))
    footnote = data.draw(st.sampled_from([[], ["", "a Measured twice, in 2020."]]))
    line_end = data.draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = line_end.join([*title, *map(separator.join, rows), *footnote])
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    content = text.encode("utf-8" if {"−", "₁"} & set(text) and encoding == "cp1252" else encoding)
    assert_points(read(tmp_path_factory.getbasetemp(), content), points_of(series), rel=5e-7)


@given(series=isotherms, data=st.data())
def test_workbooks(tmp_path_factory, series, data):
    book = openpyxl.Workbook()
    for row in lay_out(series, data, number=lambda value: round(value, 10), missing=None):
        book.active.append(row)
    book.save(path := tmp_path_factory.getbasetemp() / "book.xlsx")
    assert_points(tl.read_dataset(path, MIXTURE), points_of(series), rel=5e-7)


@given(series=isotherms)
def test_thermoml(tmp_path_factory, series):
    points = list({point[:2]: point for point in points_of(series)}.values())
    blocks = [
        xml.block(
            phase,
            [xml.TEMPERATURE, xml.PRESSURE],
            [(p[0], p[1] / 1e3, p[column]) for p in points if not math.isnan(p[column])],
        )
        for column, phase in ((2, xml.liquid(1)), (3, xml.vapour(1)))
    ]
    found = read(tmp_path_factory.getbasetemp(), xml.document(*blocks, cited=False), None)
    assert found[np.lexsort([found.P, found.T])] == tl.Dataset(
        MIXTURE, *zip(*sorted(points), strict=True)
    )
