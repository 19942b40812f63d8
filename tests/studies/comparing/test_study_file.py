import pytest

import tieline as tl
from tests.studies.support import VERSION_1


def test_a_study_file_of_version_1_runs_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = tl.compare(**tl.read_study(VERSION_1 / "study.toml"), jobs=1)
    assert (study.title, study.rank_by) == ("CO2 + 2-pentanol", "rmsd_p")
    plain, sloped, cpa = study.fits[::2]
    assert [fit.label for fit in study.fits[::2]] == ["pr:k12", "PR, k12(T)", "CPA, CO2 as 4C"]
    assert (len(plain.data), plain.data.P[0]) == (12, 7.73e6)
    assert plain.model.constants[1]["Pc"].value == 3.68e6
    assert (list(sloped.parameters), sloped.model.parameters["l12"]) == (["k12", "k12_T"], -0.05)
    assert cpa.model.constants[0]["scheme"].value == "4C"


def test_bundled_data_takes_the_constants_and_values_take_units(tmp_path):
    (tmp_path / "own.toml").write_text("[CO2]\nTc = 300")
    (tmp_path / "s.toml").write_text(
        'version = 1\ndata = "carissimi2018"\nconstants = "own.toml"\n'
        'models = ["srk", {spec = "pr", components.CO2.Pc = "74 bar"}]'
    )
    arguments = tl.read_study(tmp_path / "s.toml")
    constants = arguments["models"][1].model(arguments["data"][3].components).constants[0]
    assert (constants["Tc"].value, constants["Pc"].value) == (300, 7.4e6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('data = "carissimi2018"', "version = 1"),
        ("version = 2\nnovelty = true", "version 2.*Upgrade"),
        ("version = 1\ndata = [", "s.toml"),
        ('version = 1\nobjective = "f3"', "Did you mean 'objectives'"),
        ('version = 1\ntogether = "no"', "true or false"),
        ("version = 1\nmodels = [1]", "Model 1 must be"),
        ('version = 1\n[[models]]\nlabel = "a"', "needs a spec"),
        ('version = 1\n[[models]]\nspec = "pr"\ntogether = true', "go above"),
        ('version = 1\n[[models]]\nspec = "pr"\nvary = ["k21x"]', r"Model 1 \(pr\)"),
        ('version = 1\ndata = "absent.csv"', "absent.csv"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(tl.InputError, match=message):
        tl.read_study(tmp_path / "s.toml")
