"""No command replaces a file that it reads."""

import os

import pytest

import tieline as tl
from tieline.regression.pure.saving import add_compound

POINTS = "# components: CO2, ethanol\nT/K,P/MPa,x1\n313.15,2,0.12\n313.15,4,0.25\n313.15,6,0.43\n"
CONSTANTS = "name,Tc/K,Pc/bar,omega\nCO2,304.2,73.8,0.225\n"
DIAGRAM = "diagram -c CO2 -c ethanol -T 313"


@pytest.mark.parametrize(
    "command",
    [
        "compare fits.csv -m pr --out .",
        "compare . -m pr --out .",
        "fit fits.csv --save link.json",
        "fit fits.csv -m model.json --report model.json",
        f"{DIAGRAM} --constants more/c.csv --csv more/c.csv",
        "diagram -m model.json -T 313 --csv model.json",
        "diagram --data . --csv fits.csv",
    ],
)
def test_an_input_is_never_overwritten(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fits.csv").write_text(POINTS)
    if "more" in command:
        (tmp_path / "more").mkdir()
        (tmp_path / "more/c.csv").write_text(CONSTANTS)
    if "link" in command:
        os.link("fits.csv", "link.json")
    if "model" in command:
        tl.Model(["CO2", "ethanol"], "pr").save("model.json")

    def contents():
        return {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    before = contents()
    status, _, error = cli(*command.split())
    assert (status, "is an input" in error) == (2, True)
    assert contents() == before


def test_constants_are_not_added_to_a_table_of_data(cli, tmp_path):
    table = '{"T/K": {"0": 250, "1": 270}, "Psat/MPa": {"0": 1.785, "1": 3.203}}'
    (path := tmp_path / "data.json").write_text(table)
    status, _, error = cli("fit-pure", "CO2", "-m", "cpa", "--data", path, "--save", path)
    assert (status, "is an input" in error, path.read_text()) == (2, True, table)


def test_a_file_of_constants_that_was_read_may_be_added_to(tmp_path):
    (path := tmp_path / "own.toml").write_text("[CO2]\nTc = 304.2\n")
    [compound] = tl.read_components(path)
    add_compound(path, compound, {"Pc": 7.38e6})
    assert tl.read_components(path)[0].constants.keys() == {"Tc", "Pc"}


def test_two_outputs_do_not_share_a_file(cli, tmp_path):
    path = str(tmp_path / "both.svg")
    status, _, error = cli(*DIAGRAM.split(), "--plot", path, "--csv", path)
    assert (status, "named twice" in error) == (2, True)


def test_a_program_keeps_its_data_and_may_save_a_model_again(tmp_path):
    (tmp_path / "fits.csv").write_text(POINTS)
    study = tl.compare(tmp_path / "fits.csv", "pr:", jobs=1)
    with pytest.raises(tl.InputError, match="is an input"):
        tl.export(study, tmp_path / "fits.csv")
    tl.Model(["CO2", "ethanol"], "pr").save(saved := tmp_path / "model.json")
    tl.load_model(saved).with_parameters(k12=0.1).save(saved)
    assert tl.load_model(saved).parameters["k12"] == 0.1


def test_a_write_that_fails_leaves_the_older_file(tmp_path):
    resource = pytest.importorskip("resource")
    figure = tl.plot_data(tl.load_dataset("carissimi2018/2-pentanol"))
    (path := tmp_path / "figure.svg").write_text("older")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(tl.InputError, match="Cannot write"):
            tl.save_figure(figure, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]
