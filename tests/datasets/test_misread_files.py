"""Small files that are easily misread. `misread/expected.json` has their options and points."""

import json
from pathlib import Path

import numpy as np
import pytest

import tieline as tl
from tieline.compounds.component import cas_of

FOLDER = Path(__file__).with_name("misread")
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def identity(name):
    return cas_of(tl.Component(name)) or name


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["args"]]))
def test_a_file_gives_its_points_or_is_refused(case, cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    status, out, err = cli("data", case["file"], *case["args"], "--json")
    expected = case["expected"]
    if "error_mentions" in expected:
        assert status == 2
        assert expected["error_mentions"] in err
        return
    (found,) = json.loads(out)["datasets"]
    assert list(map(identity, found["components"])) == list(map(identity, expected["components"]))
    for column in ("T", "P", "x1", "y1"):
        np.testing.assert_allclose(
            np.array(found[column], float), np.array(expected[column], float)
        )
    for constants in expected.get("constants", {}).values():
        assert {name: found["constants"][0][name]["value"] for name in constants} == constants


@pytest.mark.parametrize(
    ("file", "kind", "P", "values"),
    [
        ("enthalpy_after_isotherm.tsv", "excess_enthalpy", 5e6, {"value": [85, 140]}),
        ("critical_points_in_table_title.tsv", "critical", 10.6e6, {"x": [[0.83, 0.17]]}),
        ("two_liquids_alpha_beta.tsv", "vlle", 4.05e6, {"x_second": [[0.85, 0.15]]}),
    ],
)
def test_their_other_points_are_measurements(cli, file, kind, P, values):
    vle, other = json.loads(cli("data", FOLDER / file, "--json")[1])["measurements"]
    assert (vle["kind"], other["kind"], other["P"][0]) == ("vle", kind, P)
    assert {name: other[name] for name in values} == values
    assert f"  {kind} (" in cli("data", FOLDER / file)[1]
