import csv
import json
import re
import shutil
import subprocess

import pytest

import tieline as tl
from tests.studies.support import HOSTILE, pentanol, unknown_mixture


@pytest.fixture(scope="module")
def study():
    data = pentanol().isotherms()[0].replace(source="\t-2+3\n@x")
    models = [tl.Candidate("pr:k12,l12", label=HOSTILE), tl.Candidate("pr", label="α-CO₂")]
    return tl.compare([data, unknown_mixture()], models, jobs=1)


def read_csv(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, **options))


def test_csv_keeps_every_digit_and_sign(study, tmp_path):
    header, *rows = read_csv(tl.export(study, tmp_path / "fits.csv"))
    first, second, third, _ = (dict(zip(header, row, strict=True)) for row in rows)
    assert float(first["l12"]) == study.fits[0].parameters["l12"] < 0
    assert (second["model"], second["l12"], second["error"]) == ("α-CO₂", "", "")
    assert "no such compound" in third["error"]


@pytest.mark.parametrize("table", ["fits", "ranking"])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_is_a_formula(study, tmp_path, table, delimiter):
    rows = read_csv(tl.export(study, tmp_path / "t.csv", table=table), delimiter=delimiter)
    cells = [cell.strip() for row in rows for cell in row]
    assert any("cmd|" in cell for cell in cells)
    for cell in cells:
        if cell.startswith(("=", "+", "-", "@")):
            float(cell)


def test_json_is_strict_and_keeps_text_as_it_is(study, tmp_path):
    text = tl.export(study, tmp_path / "study.json").read_text()
    document = json.loads(text, parse_constant=pytest.fail)
    assert document["fits"][0]["model"] == document["ranking"][0]["model"] == HOSTILE
    assert document["fits"][0]["metrics"]["aad_y"] is None


@pytest.mark.parametrize("table", ["fits", "ranking"])
def test_latex_escapes_text(study, tmp_path, table):
    text = tl.export(study, tmp_path / "t.tex", table=table).read_text()
    assert r"{[}bold{]}\textbackslash{}input\{x\} 5\%\_\$" in text
    assert r"$\alpha$-CO$_2$" in text
    columns = len(re.search(r"\\begin\{\w+\}\{([lr]+)\}", text)[1])
    assert {line.count(" & ") for line in text.splitlines() if " & " in line} == {columns - 1}


def test_data_frames_have_numeric_columns(study):
    pytest.importorskip("pandas")
    frame = study.to_frame()
    assert (frame["model"][0], frame["k12"][1]) == (HOSTILE, study.fits[1].parameters["k12"])
    assert frame["l12"].dtype == frame["aad_y"].dtype == float
    assert list(study.to_frame("ranking")["rank"]) == [1, 2]


def test_bad_targets_are_refused(study, tmp_path):
    with pytest.raises(tl.InputError, match="Valid choices"):
        tl.export(study, tmp_path / "fits.xlsx")
    with pytest.raises(tl.InputError, match="Cannot write"):
        tl.export(study, tmp_path / "absent" / "fits.csv")


def test_a_notebook_shows_the_ranking_as_text(study):
    html = study._repr_html_()
    assert "<img" not in html
    assert "&lt;img" in html
    assert f"<td>{study.ranking()[0].score:.2f}</td>" in html


LABELS = [
    "é ü ß ° µ ² – α Δ CO₂ ± × · Piña Łódź",
    r"50% a_b $ \y {#&~^} <|>",
    "2,2′-bipyridine, T ≥ 313\u2009K, k ≈ 0.1",
    "[C₄mim]⁺ kᵢⱼ Ω 40 ℃ ½ ‰ 李 😀",
    "Иванов",
    "pr+mathias-copeman+translated+ws+nrtl:k12,tau12,tau21,tau12_invT,tau21_invT",
    "W" * 60,
]


def test_each_parameter_of_a_wrapped_cell_starts_a_line(study, tmp_path):
    tl.export(study, tmp_path / "fits.tex")
    assert r",\newline l12" in (tmp_path / "fits.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_compiles_and_fits_the_page(tmp_path, size):
    data = pentanol().isotherms()[0]
    models = [tl.Candidate("pr:k12,l12", label=label) for label in LABELS]
    study = tl.compare(data, models, ["f3", "composition"][: 1 + (size == "12pt")], jobs=1)
    tl.export(study, tmp_path / "fits.tex")
    tl.export(study, tmp_path / "ranking.tex", table="ranking")
    (tmp_path / "page.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs,longtable}}"
        r"\begin{document}\input{ranking}\input{fits}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    log = (tmp_path / "page.log").read_text(errors="replace")
    assert "Overfull \\hbox" not in log
    assert "Missing character" not in log
