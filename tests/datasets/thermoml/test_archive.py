"""The archive's own files, value by value against a parse that shares no code with the reader."""

import re
from xml.dom import minidom

import numpy as np
import pytest
from chemicals.elements import molecular_weight, nested_formula_parser

import tieline as tl
from tests.datasets.thermoml.documents import as_json, reading_of

# The points of each kind, by the number of components, counted from the files' blocks.
COUNTS = {
    "acs.jced.6b00264": {("vle", 3): 48, ("vle", 2): 6},
    "j.tca.2005.11.023": {("vle", 2): 116},
    "j.tca.2006.01.012": {("vlle", 3): 81, ("lle", 3): 30, ("vlle", 2): 4},
    "j.tca.2006.02.029": {("excess_enthalpy", 2): 35, ("excess_enthalpy", 3): 35},
    "j.tca.2009.06.012": {("solid_solubility", 2): 14, ("lle", 2): 18},
    "j.tca.2010.01.005": {("excess_enthalpy", 2): 24},
    "j.tca.2010.12.023": {("activity_coefficient", 2): 12},
    "j.tca.2011.07.023": {
        ("vle", 1): 3,
        ("density", 1): 21,
        ("speed_of_sound", 1): 21,
        ("vle", 2): 26,
        ("density", 2): 154,
        ("speed_of_sound", 2): 154,
    },
    "j.tca.2011.10.025": {("lle", 3): 18},
    "j.tca.2012.05.031": {("vle", 3): 80},
    "j.tca.2016.01.009": {("solid_solubility", 2): 42},
    "s10765-006-0056-z": {("critical", 2): 2},
    "s10765-007-0237-4": {("lle", 2): 15},
    "s10765-009-0651-x": {("density", 1): 1, ("density", 2): 48},
}
SOLUTES = ("Mole fraction", "Mass fraction")
NAME = re.compile("ePropName|eTemperature|ePressure|e[A-Za-z]+Composition|eMiscellaneous")


def texts(node, tag):
    found = node.getElementsByTagName("*")
    return [e.firstChild.data for e in found if re.fullmatch(tag, e.tagName) and e.firstChild]


def rows_of(path):
    """For each row: its place, its compounds, and each number with its name, owner and phase."""
    root = minidom.parse(str(path))
    compounds = {
        texts(c, "nOrgNum")[0]: (texts(c, "sCommonName")[0], texts(c, "sFormulaMolec")[0])
        for c in root.getElementsByTagName("Compound")
    }
    for number, block in enumerate(root.getElementsByTagName("PureOrMixtureData"), start=1):
        members = [
            compounds[texts(c, "nOrgNum")[0]] for c in block.getElementsByTagName("Component")
        ]
        defined = [
            (
                texts(quantity, NAME)[0],
                compounds.get("".join(texts(quantity, "nOrgNum")[:1]), [None])[0],
                "".join(texts(quantity, "e(Prop|Var|Constraint)Phase")),
            )
            for tag in ("Constraint", "Variable", "Property")
            for quantity in block.getElementsByTagName(tag)
        ]
        for count, row in enumerate(block.getElementsByTagName("NumValues"), start=1):
            values = [*texts(block, "nConstraintValue"), *texts(row, "n(Var|Prop)Value")]
            stated = [(*q, float(v)) for q, v in zip(defined, values, strict=True)]
            yield (number, count), dict(members), stated


def recalculated(data, formulas, stated, name, owner, phase):
    """The column of a quantity, worked back from the points."""
    if "kPa" in name or name.endswith(", K"):
        return data.P / 1e3 if "kPa" in name else data.T
    if not re.search("fraction|Molality|activity", name):
        column = data.density_liquid if data.kind == "critical" else data.value
        return column / (1e3 if "kJ" in name else 1)
    names = [component.name for component in data.components]
    x = {"Gas": data.y, "Liquid mixture 2": data.x_second}.get(phase, data.x)
    kg = x * [molecular_weight(nested_formula_parser(formulas[n])) / 1e3 for n in names]
    i, amounts = names.index(owner), kg if "Mass" in name else x
    if name.startswith("Solvent"):
        solutes = {who for what, who, at, _ in stated if at == phase and what in SOLUTES}
        return amounts[:, i] / amounts[:, [n not in solutes for n in names]].sum(axis=1)
    if name.startswith("Molality"):
        return x[:, i] / kg[:, 1 - i]
    return data.value * x[:, i] if "activity" in name else amounts[:, i] / amounts.sum(axis=1)


@pytest.mark.parametrize("name", COUNTS)
def test_every_row_is_read_unchanged_or_reported_and_no_point_is_made_up(corpus, name):
    path = corpus / "files" / "thermoml" / f"{name}.xml"
    reading = reading_of(path.read_text(encoding="utf-8"))
    counts = {}
    for data in reading.measurements:
        key = data.kind, len(data.components)
        counts[key] = counts.get(key, 0) + len(data)
    assert counts == COUNTS[name]
    reported, partly = set(), set()
    for omission in reading.left_out:
        place = tuple(map(int, re.findall(r"(?:block|point) (\d+)", omission.place)))
        (partly if omission.place.startswith("a phase") else reported).add(place)
    explained = [np.zeros(len(data), dtype=bool) for data in reading.measurements]
    for place, formulas, stated in rows_of(path):
        if place in reported or place[:1] in reported:
            continue
        checked = [s for s in stated if not (place in partly and s[0].startswith("Solvent"))]
        found = False
        for data, seen in zip(reading.measurements, explained, strict=True):
            if {component.name for component in data.components} == formulas.keys():
                matches = np.ones(len(data), dtype=bool)
                for *quantity, value in checked:
                    column = recalculated(data, formulas, stated, *quantity)
                    tolerance = 1e-5 if re.search("Mass frac|Molality", quantity[0]) else 1e-11
                    matches &= np.isclose(column, value, rtol=tolerance, atol=1e-14)
                seen |= matches
                found |= matches.any()
        assert found, (place, stated)
    assert all(seen.all() for seen in explained)


def test_the_json_form_of_a_file_reads_the_same(corpus):
    path = corpus / "files" / "thermoml" / "j.tca.2011.10.025.xml"
    assert list(reading_of(as_json(path.read_bytes())).measurements) == tl.read_measurements(path)
