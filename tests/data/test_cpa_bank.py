import csv
import runpy
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl
from tieline_data.printed import printed_tables

ROOT = Path(__file__).parents[2]
SETS = tl.parameter_sets("cpa")
CO2_SCHEMES = ["none", "2B", "4C"]


def co2(scheme):
    return tl.Model(tl.component("carbon dioxide", scheme=scheme), "cpa")


@pytest.mark.parametrize("scheme", CO2_SCHEMES)
def test_co2_follows_its_reference_equation(scheme):
    T = np.linspace(216.6, 0.9 * 304.13, 40)
    found = tl.saturation(co2(scheme), T)
    assert np.abs(found.P / PropsSI("P", "T", T, "Q", 0, "CO2") - 1).mean() < 0.003
    assert np.abs(1 / found.v_liquid / PropsSI("Dmolar", "T", T, "Q", 0, "CO2") - 1).mean() < 0.015


def test_co2s_second_virial_coefficients_are_alike_and_near_coolprops():
    T = np.array([220.0, 250, 300, 400, 600, 1000])
    reference = PropsSI("Bvirial", "T", T, "Dmolar", 1e-6, "CO2")
    found = np.array([tl.second_virial(co2(scheme), T) for scheme in CO2_SCHEMES])
    assert np.ptp(found, axis=0).max() < 2.5e-6
    assert np.abs(found - reference)[:, T >= 300].max() < 8e-6
    assert np.abs(found / reference - 1)[:, T < 300].max() < 0.16


@pytest.mark.parametrize(("scheme", "row"), [("none", "inert"), ("2B", "2B"), ("4C", "4C")])
def test_co2s_sets_round_to_table_2(scheme, row):
    values, printed = co2(scheme).constants[0], printed_tables("oliveira2011")["table2"][row]
    for name in printed.keys() & values.keys():
        digits = 2 if name in ("a0", "c1") else 9
        assert round(values[name].value, digits) == printed[name]


def test_co2_is_inert_by_default_and_solvates_with_the_same_set():
    default, solvating = tl.Model("CO2", "cpa").constants[0], co2("solvating").constants[0]
    assert (default.pop("scheme").value, solvating.pop("scheme").value) == ("none", "solvating")
    assert default == solvating


def test_the_papers_compounds_are_covered_with_their_schemes():
    schemes = {"alkane": "none", "alcohol": "2B", "acid": "1A", "ester": "solvating"}
    for name, system in printed_tables("oliveira2011")["systems"].items():
        assert tl.parameter_sets("cpa", name)[0].values["scheme"] == schemes[system["family"]]
    for data in tl.load_datasets("carissimi2018"):
        model = tl.Model(data.components, "cpa")
        assert tl.bubble_pressure(model, 313.15, [0.3, 0.7]).P > 1e6


def test_a_components_tc_does_not_enter_a_banked_set():
    assert tl.Model(tl.component("water", Tc=600.0), "cpa").constants[0]["Tc"].value == 647.29
    own = tl.component("water", Tc=600.0, a0=0.5, b=2e-5, c1=0.7)
    assert tl.Model(own, "cpa").constants[0]["Tc"].value == 600.0


def test_every_set_has_its_source_range_and_deviations():
    assert len({(s.cas, s.values["scheme"]) for s in SETS}) == len(SETS)
    for s in SETS:
        assert s.source and s.reference and s.T_range[0] < s.T_range[1]
        assert 0 < s.deviations["aad_p"] < 5 and 0 < s.deviations["aad_rho"] < 5
        assert tl.component(s.name).cas == s.cas or s.name == "2-pentyl butyrate"


def test_estimates_are_marked_in_a_model():
    model = tl.Model(["decane", "dotriacontane", "vinyl butyrate"], "cpa")
    assert [own["a0"].estimate for own in model.constants] == [False, True, True]


@pytest.mark.parametrize(
    ("name", "T", "measured"),
    [  # CRC Handbook, kg/m3
        ("hexatriacontane", 353.15, 780.3),
        ("1-tetradecanol", 311.15, 823.6),
        ("1-octadecanol", 332.15, 812.4),
        ("ethyl hexanoate", 293.15, 873.0),
        ("ethyl decanoate", 293.15, 865.0),
        ("methyl myristate", 293.15, 867.1),
        ("vinyl butyrate", 293.15, 900.6),
        ("oleic acid", 293.15, 893.5),
    ],
)
def test_estimated_sets_give_densities_that_they_were_not_fitted_to(name, T, measured):
    volume = tl.saturation(tl.Model(name, "cpa"), T).v_liquid
    assert tl.component(name).M / volume == pytest.approx(measured, rel=0.06)


def test_published_values_are_quoted_unchanged(corpus):
    names = {"Tc": "Tc_K", "a0": "a0", "b": "b", "c1": "c1"}
    names |= {"epsilon_ab": "epsilon_J_mol", "beta_ab": "beta"}
    with (corpus / "parameters" / "cpa.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["preferred"] == "yes"]
    assert len(rows) > 30
    for row in rows:
        (found,) = (
            s
            for s in SETS
            if (s.cas, s.values.get("beta_ab", 0)) == (row["CAS"], float(row["beta"]))
        )
        for name in names.keys() - ({"a0"} if row["set"] == "oliveira2011" else set()):
            assert found.values.get(name, 0) == float(row[names[name]])


def test_the_script_regenerates_the_bank(tmp_path):
    runpy.run_path(str(ROOT / "tools" / "cpa_bank.py"))["main"](tmp_path)
    files = sorted((ROOT / "data" / "tieline_data" / "cpa").glob("*.toml"))
    assert [file.name for file in files] == sorted(file.name for file in tmp_path.iterdir())
    for file in files:
        kept, fresh = (
            tomllib.loads(f.read_text("utf-8"))["sets"] for f in (file, tmp_path / file.name)
        )
        for old, new in zip(kept, fresh, strict=True):
            assert new["values"].pop("scheme") == old["values"].pop("scheme")
            assert new["values"] == pytest.approx(old["values"], rel=1e-3)
            assert new["deviations"] == pytest.approx(old["deviations"], abs=0.02)


@pytest.mark.parametrize(
    "compound", [tl.component("2-hexanol"), tl.component("methanol", scheme="3B")], ids=str
)
def test_the_command_in_the_error_makes_the_missing_set(compound, cli, tmp_path):
    with pytest.raises(tl.InputError, match="tieline fit-pure") as error:
        tl.Model(["CO2", compound], "cpa")
    command = shlex.split(str(error.value).partition("tieline ")[2])
    assert cli(*command, "--save", tmp_path / "own.toml")[0] == 0
    (made,) = tl.read_components(tmp_path / "own.toml")
    assert made.scheme == compound.constants.get("scheme", tl.Constant("2B")).value
    assert tl.bubble_pressure(tl.Model(["CO2", made], "cpa"), 313.15, [0.2, 0.8]).P > 1e5


def test_an_unknown_compound_or_bank_says_what_to_do():
    with pytest.raises(tl.InputError, match=r"fit-pure \"my oil\" -m cpa --data FILE"):
        tl.Model(tl.component("my oil", Tc=700.0), "cpa")
    with pytest.raises(tl.InputError, match="Did you mean 'cpa'"):
        tl.parameter_sets("cap")
