"""The corpus's files, against values taken from each file by other means."""

import csv
import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest

import tieline as tl
from tests.datasets.samples import assert_points, write


def test_every_extract_reads_whole(corpus):
    readings = tl.inspect_data(corpus / "vle")
    for reading in readings:
        with open(reading.name, encoding="utf-8") as file:  # noqa: PTH123
            _, named, _, *rows = file.read().splitlines()
        (data,) = reading.datasets
        rows = list(csv.reader(rows))
        expected = np.array([[float(cell or "nan") for cell in row[:4]] for row in rows])
        np.testing.assert_array_equal(np.column_stack([data.T, data.P, data.x1, data.y1]), expected)
        assert data.source == tuple(row[4] for row in rows)
        assert named == f"# components: {data.components[0].cas}; {data.components[1].cas}"
        assert not reading.left_out
    assert (len(readings), sum(len(r.datasets[0]) for r in readings)) == (669, 34033)


ALCOHOL = ["ethanol", "water"]
# The options, the columns of T, P, x1 and y1, and Pa in the file's unit of pressure.
TABLES = {
    "clapeyron_bubble_point.csv": (ALCOHOL, "T=K,P=Pa", (2, 0, 1, 3), 1),
    "feos_binary_vle.csv": (["ethanol", "isooctane"], "T=K,P=bar", (3, 0, 1, 2), 1e5),
    "neqsim_methane-water.csv": (None, "T=K,P=bar", (9, 6, 3, None), 1e5),
    "teqp_VLE_data_propane_dodecane.csv": (None, None, (1, 5, 6, 9), 1),
    "vlizard_Kamihama2012.tsv": (ALCOHOL, None, (1, 0, 2, 3), 1e3),
    "yaeos_co2_c6.csv": (["CO2", "hexane"], "T=K,P=bar", (1, 2, 3, 4), 1e5),
}


@pytest.mark.parametrize("name", TABLES)
def test_other_libraries_tables(corpus, name):
    components, units, columns, pascals = TABLES[name]
    path = corpus / "files" / "tables" / name
    rows = [re.split("[,\t]", line) for line in path.read_text(encoding="utf-8").splitlines()]
    points = [row for row in rows if row[columns[0]][:1].isdigit()]
    expected = [[np.nan if c is None else float(row[c]) for c in columns] for row in points]
    assert_points(tl.read_dataset(path, components, units), np.array(expected) * [1, pascals, 1, 1])


def test_the_papers_own_tables_give_the_bundled_data(corpus, tmp_path):
    paper = (corpus / "papers" / "carissimi2018.txt").read_text(encoding="utf-8")
    tables = paper[paper.index("Table 2. Phase") : paper.index("Figure 4. Comparison")]
    datasets = tl.read_datasets(write(tmp_path, tables))
    for found, bundled in zip(datasets, tl.load_datasets("carissimi2018"), strict=True):
        assert [c.cas for c in found.components] == [c.cas for c in bundled.components]
        assert found == bundled.replace(components=found.components, source="")


# The number of points of each mixture, and how many of all have both x and y.
THERMOML = {
    "acs.jced.6b00264": ([6], 6),
    "j.fluid.2006.10.021": ([18, 22], 40),
    "j.tca.2009.04.022": ([18, 22, 12], 0),
    "j.tca.2010.10.002": ([6, 9, 22, 11], 0),
    "j.tca.2011.07.023": ([13, 13], 26),
    "j.tca.2016.05.011": ([5], 0),
    "j.tca.2016.12.010": ([68], 0),
    "s10765-007-0185-z": ([38], 0),
    "s10765-008-0542-6": ([2], 0),
    "s10765-009-0570-x": ([21, 11, 24], 56),
    "s10765-011-1150-4": ([56, 56, 57, 39, 4, 9, 15], 0),
}


def stored_points(path):
    """For each value of a binary liquid-gas block: the compounds' names, and what it states."""
    root = ElementTree.fromstring(re.sub(rb'xmlns\s*=\s*"[^"]*"', b"", path.read_bytes()))
    names = {c.findtext(".//nOrgNum"): c.findtext("sCommonName") for c in root.iter("Compound")}
    for block in root.iter("PureOrMixtureData"):
        pair = {names[c.findtext(".//nOrgNum")] for c in block.findall("Component")}
        phases = sorted(phase.findtext("ePhase") for phase in block.findall("PhaseID"))
        if len(pair) != 2 or phases != ["Gas", "Liquid"] or "Henry" in "".join(block.itertext()):
            continue
        defined = [e for tag in ("Constraint", "Variable", "Property") for e in block.findall(tag)]
        for row in block.iter("NumValues"):
            values = [
                *block.iter("nConstraintValue"),
                *row.iter("nVarValue"),
                *row.iter("nPropValue"),
            ]
            stated = [
                (
                    "".join(element.itertext()),
                    names.get(element.findtext(".//nOrgNum")),
                    float(v.text),
                )
                for element, v in zip(defined, values, strict=True)
            ]
            yield frozenset(pair), stated


@pytest.mark.parametrize("name", THERMOML)
def test_thermoml_files_lose_and_change_no_value(corpus, name):
    path = corpus / "files" / "thermoml" / f"{name}.xml"
    datasets = {frozenset(map(str, d.components)): d for d in tl.read_datasets(path)}
    both = sum(np.isfinite(d.x1 + d.y1).sum() for d in datasets.values())
    assert ([len(d) for d in datasets.values()], both) == THERMOML[name]
    found = {pair: np.zeros(len(data), dtype=bool) for pair, data in datasets.items()}
    for pair, stated in stored_points(path):
        data, matches = datasets[pair], True
        for words, compound, value in stated:
            if "Mole fraction" in words:
                owner = [str(component) for component in data.components].index(compound)
                column = (data.y if "Gas" in words.split() else data.x)[:, owner]
            else:
                column = data.P / 1e3 if "kPa" in words else data.T
            matches &= np.isclose(column, value, rtol=1e-12, atol=1e-14)
        assert matches.any(), stated
        found[pair] |= matches
    assert all(points.all() for points in found.values())


@pytest.mark.parametrize(
    ("name", "reason"),
    [("j.tca.2011.10.025.xml", "3 components"), ("ThermoML.xsd", "not a ThermoML")],
)
def test_files_without_usable_data_say_why(corpus, name, reason):
    with pytest.raises(tl.InputError, match=reason):
        tl.read_datasets(corpus / "files" / "thermoml" / name)


def test_the_benchmarks_workbook_reads_whole(corpus):
    (reading,) = tl.inspect_data(corpus / "benchmark" / "jaubert2020.xlsx")
    counts = Counter()
    for data in reading.measurements:
        counts[data.kind] += len(data)
        assert all(data.source)
        assert all(c.constants.keys() == {"Tc", "Pc", "omega"} for c in data.components)
    assert counts == {  # from the README beside it
        "vle": 18916,
        "lle": 169,
        "vlle": 71,
        "critical": 1116,
        "azeotrope": 226,
        "excess_enthalpy": 8570,
        "excess_heat_capacity": 1234,
    }
    assert [omission.place for omission in reading.left_out] == ["sheet 'ReadMe'"]
    first = reading.measurements[0]
    assert (first.sheet[0], first.T[0], first.P[0], first.x[0, 0]) == ("1_2", 90.69, 3591.7, 0.2144)
    assert [(c.cas, c.Pc) for c in first.components] == [("74-82-8", 45.99e5), ("74-84-0", 48.72e5)]
