import csv
import json

import pytest

from tests.reference.cases import ISOTHERMS, build

MIXTURE = ("diagram", "-c", "methane", "-c", "propane")


@pytest.fixture
def saved(tmp_path):
    build(ISOTHERMS[0]["model"]).save(tmp_path / "model.json")
    return tmp_path / "model.json"


def test_a_saved_model_gives_the_reference_critical_point(cli, saved):
    status, out, _ = cli("diagram", "-m", saved, "-T", "40 °C", "--json")
    (diagram,) = json.loads(out)["diagrams"]
    assert (status, diagram["kind"], diagram["T"]) == (0, "pxy", 313.15)
    assert diagram["critical_points"][0]["P"] == pytest.approx(ISOTHERMS[0]["critical"]["P"])


def test_set_changes_a_saved_model(cli, saved):
    status, out, _ = cli("diagram", "-m", saved, "--set", "k12=0.12", "-T", 290)
    assert status == 0
    assert "three phases    290.00 K, 4.84221 MPa" in out  # the reference case's pressure


def test_csv(cli):
    status, out, _ = cli(*MIXTURE, "-P", "10bar", "-P", "2e6", "--csv", "-")
    heading, *lines = out.splitlines()
    assert (status, heading) == (0, "# components: methane; propane")
    assert {(row["branch"], float(row["P/Pa"])) for row in csv.DictReader(lines)} == {
        ("1", 1e6),
        ("2", 2e6),
    }


@pytest.mark.parametrize(
    ("arguments", "word"),
    [(("-c", "butane", "-z", "0.7,0.2,0.1"), "cricondenbar"), (("--critical-line",), "pure")],
)
def test_projections(cli, tmp_path, arguments, word):
    files = "--plot", tmp_path / "a.svg", "--csv", tmp_path / "a.csv"
    status, out, _ = cli(*MIXTURE, *arguments, *files)
    assert status == 0 and word in out
    assert (tmp_path / "a.svg").exists()
    assert len((tmp_path / "a.csv").read_text().splitlines()) > 50
    assert json.loads(cli(*MIXTURE, *arguments, "--json")[1])["diagrams"][0]["branches"]


def test_data_chooses_the_mixture_and_the_temperatures(cli, tmp_path):
    arguments = "diagram", "--data", "carissimi2018/2-pentanol", "--set", "k12=0.09", "--json"
    status, out, _ = cli(*arguments, "--plot", tmp_path / "a.svg")
    assert status == 0
    assert [d["T"] for d in json.loads(out)["diagrams"]] == pytest.approx([313.15, 323.15, 333.15])
    assert "no point at 400" in cli(*arguments, "-T", 400)[2]


def test_one_missing_diagram_does_not_lose_the_others(cli):
    status, out, err = cli(*MIXTURE, "-T", 250, "-T", 500)
    assert status == 1
    assert "250.00 K" in out and "no two-phase region" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (MIXTURE, "Choose one kind"),
        ((*MIXTURE, "-T", 250, "-P", 1e5), "Choose one kind"),
        ((*MIXTURE, "-P", "5 barr"), "Did you mean 'bar'"),
        ((*MIXTURE, "-T", "5MPa"), "not a unit of T"),
        ((*MIXTURE, "-T", "warm"), "number"),
        ((*MIXTURE, "-T", 250, "--t-min", 100), "does not apply"),
        ((*MIXTURE, "-T", 250, "--plot", "a.jpg"), ".png"),
        ((*MIXTURE, "-T", 250, "--set", "k21x=1"), "k21x"),
        ((*MIXTURE, "-z", "0.5,0.6"), "sum to one"),
        (("diagram", "-T", 250), "Name the compounds"),
        (("diagram", "--data", "carissimi2018"), "several mixtures"),
    ],
)
def test_bad_input(cli, arguments, message):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_the_data_file_is_not_overwritten(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("# components: methane; propane\nT/K,P/MPa,x1\n250,2,0.2\n")
    assert cli("diagram", "--data", path, "--csv", path)[0] == 2
    assert path.read_text().endswith("0.2\n")


def test_the_lines_inside_an_envelope(cli, tmp_path):
    wet = *MIXTURE, "-c", "water", "--set", "k13=0.5", "--set", "k23=0.5", "-z", "0.7,0.28,0.02"
    inside = "--vapor-fractions", "0.5", "--inner-boundaries", "--t-min", "200"
    status, out, _ = cli(*wet, *inside, "--csv", tmp_path / "a.csv")
    kinds = {"inner dew", "inner bubble", "vapor 0.5"}
    assert status == 0 and all(kind in out for kind in kinds)
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines()[1:])
    assert kinds < {row["kind"] for row in rows}
    (diagram,) = json.loads(cli(*wet, *inside, "--json")[1])["diagrams"]
    assert [line["vapor_fraction"] for line in diagram["inner_lines"]] == [None, None, 0.5]
    assert "go with an envelope" in cli(*MIXTURE, "-T", 300, "--inner-boundaries")[2]
    assert "between 0 and 1" in cli(*wet, "--vapor-fractions", "10,50")[2]
