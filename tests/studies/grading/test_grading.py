import json

import numpy as np
import pytest

import tieline as tl
from tests.studies.grading import public_grader
from tests.studies.grading.made_up import (
    BUTANE,
    CO2,
    ETHANE,
    TRUTH,
    boiling,
    with_butane,
    with_ethane,
    write_workbook,
)
from tieline.regression.mixtures.input_checks import portions_of
from tieline.regression.mixtures.variables import choose_variables
from tieline.studies.grading import binary_job, verifying
from tieline.studies.grading.binaries import binaries_of
from tieline.studies.grading.costs import EXACT, Cost

FITTED = "pr:k12,k12_invT"


def both():
    return [*with_ethane(), *with_butane()]


def test_a_fit_finds_the_model_behind_the_data():
    grading = tl.grade(both(), ["pr:", FITTED], held_out=True, jobs=1)
    best, plain = grading.grades
    assert (best.label, best.varied, plain.varied) == (FITTED, tuple(TRUTH), ())
    assert best.mark > 19.95
    assert best.held_out.mark > 19.9
    assert best.in_model == 1.0
    assert best.model("carbon_dioxide+ethane").parameters == pytest.approx(
        TRUTH | {"l12": 0.0}, rel=0.03
    )
    assert plain.held_out.mark == plain.mark
    assert plain.in_model < 1.0  # without k12 there is no azeotrope


@pytest.mark.parametrize("k12", [0.0, 0.09, 0.17])
def test_a_grade_is_that_of_the_public_diagrams(k12):
    grading = tl.grade(both(), tl.Candidate("pr:", parameters={"k12": k12}), jobs=1)
    [grade] = grading.grades
    expected = public_grader.grade_of(grade, grading.binaries)
    assert (grade.mark, grade.in_model) == pytest.approx(expected, abs=1e-5)


def test_a_tie_line_of_the_other_sign_is_out_of_model():
    data = with_butane()[0]
    swapped = tl.grade(data.replace(x=data.y, y=data.x), tl.Candidate("pr:", parameters=TRUTH))
    assert swapped.grades[0].in_model == 0.0


def test_of_two_tie_lines_the_nearer_counts():
    """The measured liquid lies between the model's two liquids, beside its boiling one."""
    pair = [
        tl.component("dimethyl ether", Tc=400.1, Pc=5.37e6, omega=0.2),
        tl.component("water", Tc=647.096, Pc=22.064e6, omega=0.345),
    ]
    data = tl.Measurements(pair, "vle", T=403.26, P=50.81e5, x=0.855, y=0.919)
    grading = tl.grade(data, "pr+pr78:")
    errors = public_grader.errors_of(tl.Model(pair, "pr+pr78"), [data])
    assert errors["x"][0] < 20
    assert grading.grades[0].score.errors[0] == pytest.approx({k: e[0] for k, e in errors.items()})


def test_a_state_that_is_not_stable_is_out_of_model():
    """With so large a k12 the liquid splits, and the homogeneous azeotrope lies inside the gap."""
    model = tl.Model([CO2, ETHANE], "pr", {"k12": 0.3})
    assert tl.pxy(model, 200.0).azeotropes == ()
    data = tl.Measurements([CO2, ETHANE], "azeotrope", T=200.0, P=4.5e5, x=0.55)
    assert tl.grade(data, tl.Candidate("pr:", parameters={"k12": 0.3})).grades[0].in_model == 0.0


def test_no_step_of_a_fit_gains_by_losing_a_point():
    """The last point is far off, and above the critical pressure unless k12 is large."""
    data = tl.Measurements([CO2, BUTANE], "vle", T=340.0, P=8.4e6, x=0.05)
    [binary], model = binaries_of([data]), tl.Model([CO2, BUTANE], "pr")
    cost = Cost(
        binary,
        choose_variables(model, portions_of(model, data), "k12", (), None, None),
        np.ones(10),
    )
    with np.errstate(all="ignore"):
        kept, lost = cost(np.array([0.25]), EXACT), cost(np.array([0.1]), EXACT)
    assert (kept.kept.all(), lost.kept.any()) == (True, False)
    assert lost.total(kept.own) > kept.total(kept.own)


def test_a_held_out_point_is_judged_by_a_fit_that_has_not_seen_it():
    """Each isotherm has its own k12, so the others say little about it."""
    sets = [
        boiling(tl.Model([CO2, BUTANE], "pr", {"k12": k12}), [T], [0.1, 0.2, 0.3])
        for T, k12 in ((280.0, 0.05), (320.0, 0.15))
    ]
    [grade] = tl.grade(sets, FITTED, held_out=True, jobs=1).grades
    assert grade.mark > 19.9
    assert grade.held_out.mark < 15.0


def test_models_are_compared_on_the_binaries_that_all_have():
    stranger = tl.component("fluid X", Tc=425.12, Pc=3.796e6, omega=0.2)
    data = [*with_ethane(), with_butane()[0].replace(components=[CO2, stranger])]
    grading = tl.grade(data, ["pr:", "eppr78:"], jobs=1)
    plain, groups = grading["pr:"], grading["eppr78:"]
    assert list(groups.missing) == ["carbon_dioxide+fluid_X"]
    assert (plain.score.binaries, plain.common.binaries, groups.score.binaries) == (2, 1, 1)
    assert plain.common.mark == tl.grade(with_ethane(), "pr:").grades[0].mark
    assert grading.grades[0] is groups
    assert "No parameters for 1 of the binaries" in str(grading)
    with pytest.raises(tl.InputError, match="has no model of"):
        groups.model("carbon_dioxide+fluid_X")


def test_a_job_that_fails_loses_its_points(monkeypatch):
    def fail_on_butane(binary, model):
        if "butane" in binary.name:
            raise tl.NotConverged("It broke.")
        return verifying.verified(binary, model)

    monkeypatch.setattr(binary_job, "verified", fail_on_butane)
    [grade] = tl.grade(both(), tl.Candidate("pr:", parameters=TRUTH), jobs=1).grades
    assert grade.failed == {"carbon_dioxide+butane": "It broke."}
    assert grade.in_model == pytest.approx(40 / 64)


def test_a_diagram_that_does_not_converge_is_counted(monkeypatch):
    def pxy(model, T):
        raise tl.NotConverged("The curve was lost.")

    monkeypatch.setattr(verifying, "pxy", pxy)
    grading = tl.grade(with_ethane(), "pr:", jobs=1)
    assert grading.to_dict()["grades"][0]["not_converged"] == 2
    assert "did not converge at 2 of the points" in " ".join(str(grading).split())


def test_regressed_coefficients_are_marked_saved_and_kept_in_the_store(tmp_path, caplog):
    options = {"regress_pure": True, "store": tmp_path / "store", "jobs": 1}
    grading = tl.grade(with_butane(), "pr+mathias-copeman:", **options)
    assert set(grading.grades[0].regressed) == {"carbon dioxide", "butane"}
    [folder] = grading.save_models(tmp_path).values()
    model = tl.load_model(folder / "carbon_dioxide+butane.json")
    assert model.constants[1]["mc2"].source.startswith("regressed on")
    butane = model.components[1]
    # Butane boils at 272.66 K.
    assert tl.saturation(tl.Model(butane, "pr+mathias-copeman"), 272.66).P == pytest.approx(
        101325, rel=5e-3
    )
    tl.grade(with_butane(), "pr+mathias-copeman+hv+nrtl:", **options)
    assert "already has 2 of the 2 regressions" in caplog.text


def test_what_a_bank_lacks_is_regressed_on_request():
    data = with_butane()[0][:3].replace(components=[CO2, tl.component("2-methylfuran")])
    assert tl.grade(data, "cpa:", jobs=1).grades[0].missing
    [grade] = tl.grade(data, "cpa:", regress_pure=True, jobs=1).grades
    assert not grade.missing
    assert {name: set(own["parameters"]) for name, own in grade.regressed.items()} == {
        "2-methylfuran": {"a0", "b", "c1"}
    }


def test_points_without_a_rule_are_left_out_aloud(caplog):
    density = tl.Measurements([CO2, ETHANE], "density", T=300, P=1e7, x=0.5, value=500.0)
    assert len(tl.grade([*with_ethane(), density], "pr:").binaries[0]) == 23
    assert "no rule for: 1 density" in caplog.text
    with pytest.raises(tl.InputError, match="A grade needs points of a binary"):
        tl.grade(density, "pr:")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": ["pr:", "pr:"]}, "given 2 times"),
        ({"models": []}, "at least one model"),
        ({"models": "pr:tau12"}, "has no parameter"),
        ({"starts": 0}, "whole number"),
        ({"codes": {"carbon_dioxide+ethane": 12}}, "from 1 to 9"),
        ({"codes": {"ethane": 2}}, "The binaries: carbon_dioxide"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.grade(with_ethane(), **{"models": "pr:"} | options)


def test_the_command_writes_models_by_sheet_and_resumes(tmp_path, cli):
    workbook, out = write_workbook(tmp_path / "book.xlsx"), tmp_path / "grades"
    command = "grade", workbook, "-m", "pr:", "-m", FITTED, "--out", out, "--json"
    status, output, _ = cli(*command, "--jobs", 2)
    best = json.loads(output)["grades"][0]
    assert (status, best["model"], best["in_model"]) == (0, FITTED, 1.0)
    assert list(best["code_marks"]) == ["2", "5"]
    model = tl.load_model(out / "models" / "pr_k12,k12_invT" / "909_5.json")
    assert [(own.name, own.Tc) for own in model.components] == [
        (CO2.name, 304.21),
        ("butane", 425.12),
    ]
    report = (out / "report.html").read_text(encoding="utf-8")
    assert 'class="heat"' in report
    assert report.count('<svg class="chart"') == 6
    _, again, notices = cli(*command)
    assert again == output
    assert "already has 4 of the 4" in notices


def test_the_command_takes_a_study_file(tmp_path, cli):
    write_workbook(tmp_path / "book.xlsx")
    study = tmp_path / "study.toml"
    study.write_text(
        'version = 1\ndata = "book.xlsx"\nloss = "huber"\n'
        '[[models]]\nspec = "pr:"\nlabel = "Mine"\nparameters = {k12 = 0.1, k12_invT = 8}\n'
    )
    status, output, notices = cli("grade", study)
    assert status == 0
    assert output.splitlines()[3].split()[:5] == ["Mine", "0", "2", "20.00", "100.0"]
    assert "ignores the study's loss" in notices


def test_a_report_draws_every_kind_and_escapes_names(tmp_path):
    grading = tl.grade(both(), tl.Candidate("pr:", label="<b>mine"), jobs=1)
    report = tl.write_grades(grading, tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>mine" not in report
    assert report.count('<svg class="chart"') == 12


def test_the_benchmark_without_a_fit(corpus):
    grading = tl.grade(corpus / "benchmark" / "jaubert2020.xlsx", "pr+pr78:", jobs=1)
    [grade] = grading.grades
    codes = [binary.code for binary in grading.binaries]
    assert np.bincount(codes).tolist() == [0, 26, 24, 20, 22, 18, 25, 16, 26, 23]
    assert grade.mark == pytest.approx(5.66, abs=0.3)  # an independent grader's, like the share
    assert grade.in_model == pytest.approx(0.843, abs=0.01)
