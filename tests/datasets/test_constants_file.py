import pytest

import tieline as tl
from tests.datasets.samples import CLEAN, read, write


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mine.toml", '["64-17-5"]\nTc = 514.0\nPc = "6.137 MPa"\n'),
        ("mine.json", '{"EtOH": {"tc": "240.85 °C", "pc": 6137000}}'),
        ("mine.csv", "name,Tc/K,Pc [bar],omega\nethanol,514,61.37,\n"),
        ("mine.csv", "name;Tc (K);Pc/MPa\nethanol;514,0;6,137\n"),
    ],
)
def test_a_file_overrides_the_database_under_any_name(tmp_path, name, text):
    ethanol = read(tmp_path, CLEAN, constants=write(tmp_path, text, name)).components[1]
    assert (ethanol.name, ethanol.Tc, ethanol.Pc) == ("ethanol", 514.0, 6.137e6)
    assert ethanol.constant("Tc").source == name
    assert ethanol.constant("omega").source.startswith("chemicals")


def test_a_file_defines_a_compound_by_its_groups(tmp_path):
    text = '["my ester"]\nTc = 620\ngroups = { CH3 = 3, "-CH2-" = 4, ">CH-" = 1, COO = 1 }\n'
    constants = write(tmp_path, text, "mine.toml")
    ester = read(tmp_path, CLEAN, ["CO2", "my ester"], constants=constants).components[1]
    assert ester.Pc == pytest.approx(2.34e6, abs=0.005e6)  # carissimi2018, Table 7
    assert [ester.constant(name).estimate for name in ("Tc", "Pc")] == [False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[ethanol]\nPc = 6.137", "hardly in SI"),
        ("[ethanol]\nM = 46.07", "g/mol"),
        ('[ethanol]\nPc = "6 K"', "not a unit of Pc"),
        ("[ethanol]\nTc = -1", "must be positive"),
        ('[ethanol]\nTc = "hot"', "finite number"),
        ("Tc = 514", "must be a compound"),
        ("[ethanol", "mine.toml"),
        ("", "names no compound"),
    ],
)
def test_bad_constants(tmp_path, text, message):
    with pytest.raises(tl.InputError, match=message):
        tl.read_components(write(tmp_path, text, "mine.toml"))


def test_a_file_says_where_its_values_come_from(tmp_path):
    text = '[ethanol]\nTc = 514\nscheme = "2B"\nsource = "my fit"\nestimate = true'
    (ethanol,) = tl.read_components(write(tmp_path, text, "mine.toml"))
    assert ethanol.constant("scheme") == tl.Constant("2B", "my fit (mine.toml)", estimate=True)


@pytest.mark.parametrize(
    "text",
    [
        "Constants\n\nSubstance;T crit (°C);p_c [MPa];ω\ncarbon dioxide;31,05;7,38;0,225\n",
        "Name\tcarbon dioxide\tethanol\nTc / K\t304.2\t514\nPc / bar\t73.8\t61\n"
        "Acentric factor\t0.225\t0.6",
        "name Tc/K Pc/bar omega\ncarbon dioxide 304.2 73.8 0.225\n",
        ",Tc_K,Pc_kPa,w\ncarbon dioxide,304.2,7380,0.225\n\nethanol,514,6100,0.6\n",
        "# name,Tc,Pc,omega\ncarbon dioxide,304.2 K,73.8 bar,0.225\n",
        '[{"name": "carbon dioxide", "Tc": 304.2, "Pc": 7380000, "omega": 0.225}]',
    ],
)
def test_tables_of_constants(tmp_path, text):
    first = tl.read_components(write(tmp_path, text))[0]
    assert (first.name, first.Tc, first.Pc, first.omega) == ("carbon dioxide", 304.2, 7.38e6, 0.225)


def test_a_table_holds_any_parameter_of_a_model(tmp_path):
    (glycol,) = tl.read_components(write(tmp_path, "name,m,scheme\n1,2-ethanediol,1.9,4C\n"))
    assert (glycol.name, glycol.m, glycol.scheme) == ("1,2-ethanediol", 1.9, "4C")


def test_constants_that_fit_nothing_are_reported(tmp_path, caplog):
    constants = write(tmp_path, "name,Tc/K,Kritischer Druck\nmy oil,700,20\n", "mine.csv")
    tl.read_dataset(write(tmp_path, CLEAN), ["CO2", "ethanol"], constants=constants)
    assert "'Kritischer Druck' is no name" in caplog.text
    assert "my oil is not a component" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Compound\tTc/K\tpc/MPa\nethanolᵃ\t514 [12]\t6.137\nᵃ From ref 12, table 3.\n",
        "| Component | $T_c$ (K) | $P_c$ (bar) |\n|---|---|---|\n| ethanol (2) | 514 | 61.37 |\n",
        "Property;Unit;ethanol\nTc;K;514,0\nPc;bar;61,37\n",
        ",ethanol\nTc/K,514\nPc/bar,61.37\n",
        "name,Tc/K,Pc/bar\nethanol,514,61.37\n\nTable 2. Pairs\nSystem,k12\nCO2 + ethanol,0.09\n",
    ],
)
def test_a_table_of_constants_as_a_paper_prints_it(tmp_path, text):
    (ethanol,) = tl.read_components(write(tmp_path, text))
    assert (ethanol.name, ethanol.Tc, ethanol.Pc) == ("ethanol", 514, pytest.approx(6.137e6))


def test_one_compound_under_two_names_is_a_warning(tmp_path, caplog):
    tl.read_components(write(tmp_path, "name,Tc/K\nCO2,304.2\ncarbon dioxide,310\n"))
    assert "are the same compound" in caplog.text
