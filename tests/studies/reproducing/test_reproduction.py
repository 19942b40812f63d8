"""The frame, with a small paper of its own."""

import json
import pickle

import numpy as np
import pytest

import tieline as tl
from tieline.reports.html.paper_report import write_reproduction
from tieline.reports.text.paper_tables import reproduction_text


class Counting(tl.Paper):
    name, title, citation = "counting", "Counts <points>", "No journal"

    def isotherms(self):
        return [
            tl.PaperIsotherm(["carbon dioxide", "ethanol"], 313.15, 3, (1e6, 3e6)),
            tl.PaperIsotherm(["carbon dioxide", "ethanol"], 313.6, 3, (1e6, 3e6)),
            tl.PaperIsotherm(["carbon dioxide", "decane"], 344.3),
        ]

    def run(self, sheet):
        found = [match for match in sheet.matches if match.data]
        rows = [{"points": (m.isotherm.points, len(m.data)), "gap": np.nan} for m in found]
        sheet.table("counts", "Counts", {"points": "Points", "gap": ("Gap", ".2f")}, rows)
        panel = sheet.figure("points", "The points").panel("$ethanol")
        for match in found:
            panel.measured(match.data, label=match.data.label)
        with sheet.attempt("A point"):
            raise tl.NoSolution("There is none.")
        with sheet.attempt("A fit"):
            raise tl.InputError("It needs y.")


def write(path, names="CO2; ethanol", T=313.15, P=(10, 20, 30), x=(0.1, 0.2, 0.3)):
    rows = "".join(f"{T},{pressure},{x1}\n" for pressure, x1 in zip(P, x, strict=True))
    path.write_text(f"# components: {names}\nT/K,P/bar,x1\n{rows}")


def test_files_match_by_compounds_in_either_order(tmp_path):
    write(tmp_path / "a.csv", "64-17-5; CO2", T=313.2, x=(0.9, 0.8, 0.7))
    result = tl.reproduce(Counting(), tmp_path)
    first = result.matches[0]
    assert first.data.x1 == pytest.approx([0.1, 0.2, 0.3])
    assert (first.points_match, first.range_matches, first.is_same) == (True, True, True)
    assert result.missing() == {
        "carbon dioxide + ethanol": [313.6],
        "carbon dioxide + decane": [344.3],
    }


def test_the_papers_own_points_win_over_other_measurements(tmp_path):
    write(tmp_path / "a.csv", P=(10, 20, 30, 40), x=(0.1, 0.2, 0.3, 0.4))
    write(tmp_path / "b.csv", T=313.0)
    write(tmp_path / "copy.csv", T=313.0)
    first = tl.reproduce(Counting(), tmp_path).matches[0]
    assert first.data.name.endswith("b.csv")
    assert first.alternatives == 1


def test_other_measurements_are_used_and_marked(tmp_path):
    write(tmp_path / "a.csv", P=(10, 20, 35))
    write(tmp_path / "b.csv", "CO2; decane", T=344.3)
    write(tmp_path / "far.csv", T=314.0)
    first, second, third = tl.reproduce(Counting(), tmp_path).matches
    assert (first.points_match, first.range_matches, first.is_same) == (True, False, False)
    assert second.data is None
    assert (third.points_match, third.range_matches, third.is_same) == (None, None, False)


def test_other_files_in_a_folder_cost_a_warning_only(tmp_path):
    write(tmp_path / "good.csv")
    write(tmp_path / "unrelated.csv", "water; methanol")
    (tmp_path / "notes.txt").write_text("Order more ethanol.")
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 and no more")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    result = tl.reproduce(Counting(), tmp_path)
    assert result.matches[0].is_same
    skipped = [warning for warning in result.warnings if "skipped" in warning]
    assert len(skipped) == 2
    assert "broken.xlsx" in skipped[0]
    assert "notes.txt" in skipped[1]


def test_bad_data_arguments_are_refused(tmp_path):
    for data, message in [
        (tmp_path / "absent", "no folder"),
        (tmp_path, "No file in"),
        (3, "not 3"),
    ]:
        with pytest.raises(tl.InputError, match=message):
            tl.reproduce(Counting(), data)
    with pytest.raises(tl.InputError, match="none was given"):
        tl.reproduce(Counting(), units="P=bar")


def test_without_data_nothing_is_filled_in():
    result = tl.reproduce(Counting())
    assert (result.tables, result.figures) == ((), ())
    assert "0 of the paper's 3 isotherms" in result.coverage
    assert result.failures == ("A point: There is none.",)
    assert result.warnings == ("A fit was left out. It needs y.",)


def test_result_as_json_text_and_page(tmp_path):
    data = tl.Dataset(["CO2", "ethanol"], T=313.15, P=[1e6, 2e6], x1=[0.1, 0.2], name="<b>.csv")
    result = tl.reproduce(Counting(), data)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document["tables"][0]["rows"] == [
        {"points": {"published": 3, "computed": 2}, "gap": None}
    ]
    assert [entry["has_data"] for entry in document["isotherms"]] == [True, False, False]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert "carbon dioxide + decane: 344.3 K" in reproduction_text(result)
    page = write_reproduction(result, tmp_path / "page.html").read_text()
    assert "<svg" in page
    assert "&lt;b&gt;.csv" in page
    assert "<points>" not in page
    with pytest.raises(tl.InputError, match="Did you mean 'counts'"):
        result.table("count")


def test_command_refuses_bad_input_before_it_computes(cli, tmp_path):
    cases = {
        "Did you mean 'lopez2009'": ["lopez209"],
        "no folder or file": ["lopez2009", "--data", tmp_path / "absent"],
        "prints its own": ["carissimi2018", "--data", tmp_path],
        "HTML file": ["lopez2009", "--report", tmp_path / "report.docx"],
        "for the report": ["lopez2009", "--report", tmp_path / "absent" / "report.html"],
    }
    for message, arguments in cases.items():
        status, out, err = cli("reproduce", *arguments)
        assert (status, out) == (2, "")
        assert message in err


def test_command_lists_the_papers(cli):
    listed = {paper["name"] for paper in json.loads(cli("reproduce", "--json")[1])["papers"]}
    assert listed >= {"carissimi2018", "lopez2006", "lopez2009", "oliveira2011"}
