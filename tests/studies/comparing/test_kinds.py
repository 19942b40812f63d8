"""Studies of every kind and any number of components, through the store, exports and report."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tests.studies.support import VERSION_1
from tieline.datasets import kinds

K12 = 0.13
BINARY = tl.Model(["benzene", "heptane"], "pr", {"k12": K12})
PAIRS = {"k12": K12, "k13": 0.02, "k23": 0.01}
TERNARY = tl.Model(["benzene", "heptane", "toluene"], "pr", PAIRS)


@pytest.fixture(scope="module")
def mixed():
    return [
        made.vle(BINARY, 400.0),
        made.lle(BINARY, [270.0, 280.0, 295.0, 310.0]),
        made.property_of(BINARY, "excess_enthalpy", 400.0, 1e6),
    ]


@pytest.fixture(scope="module")
def study(mixed, tmp_path_factory):
    store = tmp_path_factory.mktemp("study") / "results.sqlite"
    found = tl.compare(
        mixed, ["pr", "pr:"], together=True, cross_validate="points", store=store, jobs=1
    )
    return found, store


def ternary_tie_lines():
    feeds = [[0.6 - share / 2, 0.4 - share / 2, share] for share in (0.02, 0.05, 0.08)]
    return made.lle(TERNARY, np.full(3, 280.0), feeds)


def test_all_kinds_of_a_mixture_share_a_fit_and_a_lost_point_costs_its_full_share(study):
    fitted, unfitted = study[0].fits
    assert fitted.parameters == pytest.approx({"k12": K12})
    assert [own["kind"] for own in fitted.to_dict()["kinds"]] == ["vle", "lle", "excess_enthalpy"]
    assert sorted(unfitted.failures) == [9, 10, 11, 12]  # without k12 no liquid splits

    best, worst = study[0].ranking()
    assert (best.label, study[0].rank_by) == ("pr", "aad")
    assert [best.score, best.held_out] == pytest.approx([0, 0], abs=1e-4)
    ideal = BINARY.with_parameters(k12=0.0)
    vle, _, heat = unfitted.data.sets
    in_pressure = 100 * abs(tl.bubble_pressure(ideal, vle.T, vle.x).P / vle.P - 1)
    h = tl.excess(ideal, heat.T, heat.P, heat.x).h
    in_heat = np.minimum(200 * abs(h - heat.value) / (abs(h) + abs(heat.value)), 100)
    assert worst.score == pytest.approx((in_pressure.sum() + 400 + in_heat.sum()) / 22)


def test_the_store_gives_back_the_points_and_the_results(study, mixed):
    found, store = study
    loaded = tl.load_study(store)
    assert loaded.fits[0].data.sets[1:] == tuple(mixed[1:])
    assert loaded.to_dict() == found.to_dict()
    again = tl.compare(mixed, ["pr"], together=True, cross_validate="points", store=store, jobs=1)
    assert again.reused == 1
    other = tl.compare(mixed, ["pr:"], together=True, kind_weights={"lle": 4}, store=store, jobs=1)
    assert other.reused == 0


def test_exports_and_the_report_carry_each_kind(study, tmp_path):
    with tl.export(study[0], tmp_path / "fits.csv").open(encoding="utf-8-sig") as file:
        fitted, unfitted = csv.DictReader(file)
    assert fitted["kinds"] == "vle lle excess_enthalpy"
    assert float(fitted["held_out_lle_delta_x"]) < 1e-6
    assert unfitted["lle_aad_x"] == ""
    assert "hE" in tl.export(study[0], tmp_path / "fits.tex").read_text()
    page = tl.write_report(study[0], tmp_path / "report.html").read_text(encoding="utf-8")
    for words in (
        "Liquid-liquid equilibrium, 101.33 kPa",
        "Excess enthalpy, 400.00 K",
        "hE / (J/mol)",
    ):
        assert words in page
    assert "diagram failed" not in page


def test_each_series_has_its_own_fit_and_kinds_picks_among_them(mixed):
    each = tl.compare(mixed, "pr", jobs=1)
    assert [fit.parameters["k12"] for fit in each.fits] == pytest.approx([K12] * 3)
    assert isinstance(each.fits[0].data, tl.Dataset)
    liquids = tl.compare(mixed, "pr", kinds="lle", jobs=1)
    assert (liquids.rank_by, [fit.data for fit in liquids.fits]) == ("lle_miss", [mixed[1]])


def test_critical_points_of_two_liquids_rank_by_what_is_compared():
    """Their pressure is given, so it cannot tell models apart."""
    data = tl.Measurements(BINARY.components, "critical", 330.0, 1e6, 0.65)
    models = [tl.Candidate("pr:", label=str(k12), parameters={"k12": k12}) for k12 in (0.16, K12)]
    found = tl.compare(data, models, jobs=1)
    assert [own.label for own in found.ranking()] == ["0.13", "0.16"]
    assert not any(fit.failed_points for fit in found.fits)
    with pytest.raises(tl.InputError, match="do not measure"):
        found.ranking(by="critical_aad_p")


class Stiffness(tl.Property):
    name = "stiffness"
    symbol, unit = "K_T", "Pa"

    def value(self, state):
        return -state.v * state.dP_dv


def test_a_store_opens_without_the_plugin_of_its_kind(tmp_path, monkeypatch):
    for name in ("_adopted", "_stored"):
        monkeypatch.setattr(kinds, name, {})
    data = tl.Measurements(BINARY.components, Stiffness, 300.0, 1e5, [0.3, 0.5, 0.7], value=7e8)
    expected = tl.compare(data, "pr:", store=tmp_path / "results.sqlite", jobs=1).to_dict()
    kinds._adopted.clear()
    loaded = tl.load_study(tmp_path)
    assert loaded.to_dict() == expected
    page = tl.write_report(loaded, tmp_path / "report.html").read_text(encoding="utf-8")
    assert "K_T / (Pa)" in page
    with pytest.raises(tl.InputError, match="stiffness"):
        tl.fit(BINARY, loaded.fits[0].data)


def test_a_ternary_takes_in_its_binaries_whatever_their_order(mixed, tmp_path):
    pair = tl.Model(["toluene", "heptane"], "pr", {"k12": PAIRS["k23"]})
    data = [mixed[1], ternary_tie_lines(), made.vle(pair, 380.0)]
    store = tmp_path / "results.sqlite"
    (fit,) = tl.compare(data, "pr:k12,k13,k23", together=True, store=store, jobs=1).fits
    assert fit.parameters == pytest.approx(PAIRS, abs=1e-6)
    loaded = tl.load_study(store)
    assert loaded.fits[0].model.parameters["k13"] == pytest.approx(PAIRS["k13"], abs=1e-6)
    assert loaded.to_frame()["component3"].tolist() == ["toluene"]
    page = tl.write_report(loaded, tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'aria-label="benzene + heptane + toluene"' in page
    assert "heptane + toluene, 380.00 K" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kinds": "critical"}, "no critical, only vle, lle"),
        ({"kinds": "lle", "objectives": "f5"}, "none of the data's kinds"),
        ({"objectives": {"lle": "f3"}}, "not one for lle"),
        ({"kind_weights": {"lie": 2}}, "no kind of measurement"),
        ({"rank_by": "lle_delta_x"}, "Cannot rank"),
        ({"kinds": "lle", "rank_by": "aad_p"}, "do not measure"),
        ({"models": "pr:k13"}, "no parameter 'k13'"),
    ],
)
def test_options_that_do_not_suit_the_kinds_are_refused(mixed, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.compare(mixed, **{"models": "pr"} | options)


def test_a_store_of_version_1_takes_new_kinds_and_keeps_its_results(mixed, tmp_path):
    store = shutil.copy(VERSION_1 / "results.sqlite", tmp_path)

    def contents():
        with closing(sqlite3.connect(store)) as connection:
            rows = set(connection.execute("SELECT * FROM results"))
            return connection.execute("PRAGMA user_version").fetchone()[0], rows

    tl.write_report(tl.load_study(store), tmp_path / "report.html")
    version, before = contents()
    assert version == 1
    tl.compare(mixed[1], "pr", store=store, jobs=1)
    version, after = contents()
    assert version == 2
    assert before < after


@pytest.fixture
def files(mixed, tmp_path):
    vle, lle, _ = mixed
    tables = {
        "vle.csv": ("T/K,P/Pa,x1,y1", [vle.T, vle.P, vle.x[:, 0], vle.y[:, 0]]),
        "lle.csv": ("T/K,P/Pa,x1',x1''", [lle.T, lle.P, lle.x[:, 0], lle.x_second[:, 0]]),
    }
    for name, (header, columns) in tables.items():
        header = f"# components: benzene, heptane\n{header}"
        np.savetxt(tmp_path / name, np.transpose(columns), "%.10g", ",", header=header, comments="")
    return [tmp_path / name for name in tables]


def test_fit_on_the_command_line(cli, files, tmp_path):
    figure = tmp_path / "fit.svg"
    options = "--kinds", "vle,lle", "--together", "--kind-weights", "lle=4"
    status, out, _ = cli("fit", *files, *options, "--json", "--plot", figure)
    (row,) = json.loads(out)["fits"]
    assert status == 0
    assert row["parameters"] == pytest.approx({"k12": K12})
    assert [(own["kind"], own["points"]) for own in row["kinds"]] == [("vle", 9), ("lle", 4)]
    assert "liquid-liquid equilibrium" in figure.read_text()
    status, out, _ = cli("fit", *files, "--kinds", "all", "--save", tmp_path / "m.json")
    assert "add --together" in out
    assert len(list(tmp_path.glob("m-*.json"))) == 2
    assert "--kinds" in cli("fit", files[1])[2]


def test_a_study_file_names_kinds_and_the_command_line_replaces_them(cli, files):
    file = files[0].with_name("study.toml")
    file.write_text(
        'version = 1\ndata = ["."]\nkinds = ["vle", "lle"]\nkind_weights = { lle = 2 }\n'
        'together = true\nstarts = "global"\nobjectives = { vle = "f5" }\nmodels = ["pr"]\n'
    )
    (fit,) = tl.compare(**tl.read_study(file), jobs=1).fits
    assert (fit.objective, len(fit.data)) == ("f5 for vle", 13)
    status, out, _ = cli("compare", file, "--kinds", "lle", "--json", "--jobs", 1)
    assert status == 0
    assert json.loads(out)["fits"][0]["points"] == 4


def test_a_published_ternary_is_fitted_and_drawn(cli, corpus, tmp_path):
    source = corpus / "files/thermoml/j.tca.2011.10.025.xml"
    status, out, _ = cli(
        "fit", source, "--kinds", "lle", "-m", "nrtl", "--json", "--plot", tmp_path / "t.svg"
    )
    fits = json.loads(out)["fits"]
    assert status == 0
    assert [(fit["T"], fit["failed_points"]) for fit in fits] == [
        (298.2, 0),
        (303.2, 0),
        (308.2, 0),
    ]
    assert all(fit["metrics"]["lle_rmsd_x"] < 0.025 for fit in fits)
    assert "diagram failed" not in (tmp_path / "t.svg").read_text()
