import json

import numpy as np
import pytest

import tieline as tl
from tests.regression.pure.test_fit_pure import curve_of


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_the_commands_file_serves_a_fit_and_keeps_other_compounds(cli, tmp_path, suffix):
    file = tmp_path / f"own.{suffix}"
    for name, scheme in [("2-pentanol", "2B"), ("decane", "none"), ("pentan-2-ol", "3B")]:
        status, out, _ = cli(
            "fit-pure", name, "-m", "cpa", "--scheme", scheme, "--save", file, "--json"
        )
        assert status == 0
    pentanol, decane = tl.read_components(file)
    assert {k: c.value for k, c in pentanol.constants.items()} == json.loads(out)["constants"]
    assert decane.scheme == "none"
    data = tl.load_dataset("carissimi2018/2-pentanol").isotherms()[0]
    expected = tl.fit(tl.Model([data.components[0], pentanol], "cpa"), data).parameters["k12"]
    status, out, _ = cli(
        "fit", "carissimi2018/2-pentanol", "-m", "cpa", "--constants", file, "--json"
    )
    assert json.loads(out)["fits"][0]["parameters"]["k12"] == pytest.approx(expected, rel=1e-5)


def test_the_command_fits_a_table_of_an_unknown_compound(cli, tmp_path):
    true = {"a0": 4.7, "b": 1.8e-4, "c1": 1.13}
    data = curve_of(tl.Model(tl.component("oil", Tc=620.0, **true), "cpa"), [350, 400, 450, 500])
    rows = np.column_stack([data.T, data.P / 1e3, data.rho_liquid * 0.14])
    np.savetxt(tmp_path / "oil.csv", rows, delimiter=",", header="T,P,rho", comments="")
    status, out, _ = cli(
        *("fit-pure", "my oil", "-m", "cpa", "--data", tmp_path / "oil.csv", "--json"),
        *("--units", "T=K,P=kPa,rho=kg/m3", "--set", "Tc=620", "--set", "M=0.14"),
    )
    assert status == 0 and json.loads(out)["parameters"] == pytest.approx(true)


@pytest.mark.parametrize(
    "arguments",
    [
        ["--scheme", "2C"],
        ["--set", "b"],
        ["--set", "b=big"],
        ["--set", "kappa1=0.1"],
        ["--bounds", "b=1:"],
        ["--range", "300"],
        ["--units", "T=K"],
        ["--save", "own.txt"],
        ["--data", "missing.csv"],
    ],
)
def test_the_command_refuses_bad_options(cli, arguments):
    status, out, error = cli("fit-pure", "ethanol", "-m", "cpa", *arguments)
    assert (status, out) == (2, "") and error.startswith("Error: ")


def test_another_kind_of_file_is_not_overwritten(cli, tmp_path):
    (tmp_path / "notes.toml").write_text('title = "mine"')
    assert cli("fit-pure", "ethanol", "-m", "cpa", "--save", tmp_path / "notes.toml")[0] == 2
    assert (tmp_path / "notes.toml").read_text() == 'title = "mine"'
