import numpy as np
import pytest

import tieline as tl
from tieline_papers.lopez2006 import PAPER, PRINTED
from tieline_papers.lopez2006.trials import polarity


def exact_isotherm(components, T, parameters, x1):
    model = tl.Model(components, "pr+ws+nrtl", parameters)
    points = tl.bubble_pressure(model, T, np.column_stack([x1, 1 - x1]))
    return tl.Dataset(components, T=T, P=points.P, x1=x1, y1=points.y[:, 0])


def test_tables_1_and_2_add_up_to_the_totals_in_the_text():
    for polar, totals in ((False, (13, 37, 364)), (True, (13, 33, 315))):
        systems = [system for system in PRINTED["systems"] if system["polar"] == polar]
        points = [row["points"] for system in systems for row in system["isotherms"]]
        assert (len(systems), len(points), sum(points)) == totals


def test_polarity_is_the_papers_for_all_its_systems():
    for system in PRINTED["systems"]:
        found = polarity([tl.component(name) for name in system["components"]])
        assert found == ("polar" if system["polar"] else "non-polar")
    assert polarity([tl.component("CO2"), tl.component("my oil", Tc=800.0)]) == "unclassified"


def test_without_data_only_the_printed_values_are_shown():
    result = tl.reproduce("lopez2006")
    cells = [row["dP"] for row in result.table("table3").rows]
    assert [cell.published for cell in cells[:5]] == [5.6838, 2.1224, 1.4706, 7.1928, 1.5833]
    assert {cell.computed for cell in cells} == {None}
    assert len(result.matches) == len(PAPER.isotherms()) == 70
    with pytest.raises(tl.InputError, match="prints no parameters"):
        tl.published_model("lopez2006", ["CO2", "decane"], 344.3)


def test_on_exact_data_every_objective_finds_the_same_parameters():
    x1, truth = np.linspace(0.1, 0.6, 6), {"k12": 0.5, "tau12": 1.2, "tau21": 0.2}
    pentane = exact_isotherm(["CO2", "pentane"], 363.15, truth, x1)
    ethanol = exact_isotherm(["CO2", "ethanol"], 333.15, truth, x1)
    unknown = ethanol.replace(components=["CO2", "my oil"], T=340.0)
    data = [pentane, pentane.swapped(), ethanol, ethanol.replace(y1=None), ethanol[:2], unknown]
    result = tl.reproduce("lopez2006", data)
    fits = result.table("fits").rows
    assert [row["class"] for row in fits] == ["non-polar"] * 5 + ["polar"] * 5
    for row in fits:
        assert {name: row[name] for name in truth} == pytest.approx(truth, abs=1e-3)
    assert "1 with no such point, 1 with too few, 1 given twice" in result.notes[0]
    assert "my oil" in result.warnings[0]
    assert result.figure("figure11").note == ""
    assert "propane + 1-decanol" in result.figure("figure12").note


def test_the_two_isotherms_of_the_corpus_are_recognised(corpus):
    files = sorted((corpus / "papers" / "isotherms").glob("lopez2006*"))
    result = tl.reproduce("lopez2006", files)
    found = [match.isotherm.system for match in result.matches if match.data]
    assert found == ["carbon dioxide + decane", "hexane + 1-propanol"]
    counts = {row["class"]: row["isotherms"] for row in result.table("troubles").rows}
    assert counts == {"non-polar": 1, "polar": 1, "asymmetric": 1, "close-boiling": 1}
