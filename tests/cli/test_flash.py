import json

import pytest

from tests.reference.cases import MORE_POINTS, build

WET_GAS = next(case for case in MORE_POINTS if case["id"] == "caloric-flash-026")


def test_a_saved_model_gives_the_reference_phases(cli, tmp_path):
    build(WET_GAS["model"]).save(tmp_path / "model.json")
    given = ("-m", tmp_path / "model.json", "-z", "0.5,0.1,0.2,0.2", "-P", "20bar", "-H", -14102.44)
    status, out, _ = cli("flash", *given, "--json")
    found, expected = json.loads(out), WET_GAS["expected"]
    assert (status, found["T"], found["h"]) == (
        0,
        pytest.approx(expected["T"]),
        pytest.approx(-14102.44),
    )
    for phase, wanted in zip(found["phases"], expected["phases"], strict=True):
        assert phase["x"] == pytest.approx(wanted["x"], abs=1e-6)
    table = cli("flash", *given)[1].splitlines()
    assert table[3].split() == ["Vapour", "Liquid", "1", "Liquid", "2", "Feed"]
    assert table[5].split() == ["Fraction", "0.569761", "0.241055", "0.189184", "1"]


def test_names_and_fractions_may_follow_one_flag(cli):
    state = ("-T", "300", "-P", "5MPa")
    listed = cli("flash", "-c", "methane", "butane", "-z", "0.6", "0.4", *state)
    assert listed[:2] == cli("flash", "-c", "methane", "-c", "butane", "-z", "0.6,0.4", *state)[:2]
    assert "x butane" in listed[1]


def test_what_cannot_be_computed_is_left_out_with_its_reason(cli, tmp_path):
    (tmp_path / "own.toml").write_text("[mine]\nTc = 190.0\nPc = 4.6e6\nomega = 0.0\n")
    status, out, _ = cli(
        "flash", "-c", "mine", "--constants", tmp_path / "own.toml", "-T", 300, "-P", 1e5
    )
    assert (status, "v / (m3/mol)" in out, "h / (J/mol)" in out) == (0, True, False)
    assert "No database has the ideal-gas heat capacity of mine" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-T", 300, "-P", 1e5), "Name the compounds"),
        (("-c", "methane", "-c", "ethane", "-T", 300, "-P", 1e5), "mole fractions"),
        (("-c", "methane", "-T", 300), "It was given T"),
        (("-c", "methane", "-T", 300, "-P", "5furlongs"), "not a unit of P"),
    ],
)
def test_bad_input(cli, arguments, message):
    status, _, err = cli("flash", *arguments)
    assert (status, message in err) == (2, True)
