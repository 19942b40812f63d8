"""A number is used only under a header that is understood, and other text is reported."""

import pytest

import tieline as tl
from tests.datasets.samples import (
    BUBBLE_POINTS,
    CLEAN,
    COLD,
    MIXTURE,
    POINTS,
    SPACED,
    WARM,
    assert_points,
    inspect,
    read,
)

BUBBLE = "T/K,P/MPa,x1\n313.15,4.35,0.302\n"


@pytest.mark.parametrize(
    ("other", "quoted"),
    [
        ("k12,l12,AAD,N\n0.08,0.01,0.9,4\n", "k12, l12"),
        ("a,b\n313.15,4,0.3,0.9\n", "a, b"),
        ("x1,η at 298 K,η at 308 K\n0.2,0.8,0.7\n", "η at 298 K"),
        ("Viscosities\n313.15,4,0.3,0.9\n", "Viscosities"),
        ("\nPR,0.08,0.01,0.9\n", "PR, 0.08"),
        ("T/K,P/MPa,x1,η/(mPa s)\n313.15,4,0.3,0.9\n", "η/(mPa s)"),
        ("T/K,P/MPa,x1,Q/(J/mol)\n313.15,4,0.3,900\n", "Q/(J/mol)"),
        ("T/K,P/MPa,x1,foo\n300,4,0.1,1.5\n300,4,0.2,1.6\n300,4,0.3,1.7\n", "foo"),
        ("T/K,x1,foo\n313.15,0.3,1.4\n", "gives the pressure"),
        (f"Calculated values\n{BUBBLE}", "calculated"),
        ("Pressures in bar\n313.15,40,0.3,0.9\n", "in bar"),
        ("313.15,4,0.3,0.9,SLV\n", "a solid, a liquid and a vapour"),
        (f"Methanol\n{BUBBLE}", "Methanol"),
    ],
)
def test_another_table_gives_no_points_and_is_reported(tmp_path, other, quoted):
    reading = inspect(tmp_path, CLEAN + other)
    assert_points(reading.datasets[0], POINTS)
    assert quoted in " ".join(reading.notices())


@pytest.mark.parametrize("header", ["k12 l12 AAD N", "A B C D", "# k12 l12 AAD N"])
def test_an_unknown_header_ends_a_table_of_spaces(tmp_path, header):
    text = f"{'# ' * header.startswith('#')}T/K P/MPa x1 y1\n{SPACED}{header}\n300 4 0.3 0.9\n"
    assert_points(read(tmp_path, text), POINTS)


def test_what_is_said_of_an_unknown_table_does_not_reach_the_next(tmp_path):
    other = "\nViscosities of methanol + water at 298 K\neta,c\n1,2\n\n"
    reading = inspect(tmp_path, f"T = 313.15 K\nP/MPa,x1\n{COLD}{other}P/MPa,x1\n{WARM}")
    assert reading.datasets[0].T.tolist() == [313.15] * 4
    assert "'T = 313.15 K' was taken to hold for the table at row 10 too." in reading.warnings


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        (f"Brine-free basis\n{CLEAN}", "'Brine-free basis'"),
        (CLEAN.replace("333.15,5", "Second cell, cleaned\n333.15,5"), "'Second cell, cleaned'"),
        (CLEAN.replace("y1", "y1,state").replace("993", "993,turbid"), "'turbid'"),
        (CLEAN.replace("993", "993,see log"), "'see log'"),
        (CLEAN.replace("6.19", "6.19*"), "'*'"),
        (CLEAN.replace("6.19", "6.19a") + "a Leak suspected.\n", "'a Leak suspected.'"),
        (CLEAN.replace("y1", "y1,foo").replace("993", "993,7.5"), "'foo'"),
        (f"The critical point was not reached\n{CLEAN}", "was not reached"),
        (f"# components: CO2; ethanol\nTable 1. CO2 + methanol\n{CLEAN}", "CO2 + methanol"),
    ],
)
def test_unknown_text_beside_points_is_quoted(tmp_path, text, quoted):
    reading = inspect(tmp_path, text)
    assert_points(reading.datasets[0], POINTS)
    assert quoted in " ".join(reading.warnings)


@pytest.mark.parametrize(
    "title",
    [
        "Table 2. Experimental vapour-liquid equilibrium data for the system CO2 (1) + ethanol (2)",
        "# made by a script",
        "Smith, J., Jones, K., J. Made Up, 2010, 55, 123",
    ],
)
def test_what_is_understood_makes_no_noise(tmp_path, title):
    reading = inspect(tmp_path, f"{title}\n{CLEAN}Standard uncertainties: u(T) = 0.1 K\n")
    assert reading.notices() == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Bubble and dew points\n{BUBBLE}", "several kinds of point"),
        (f"Phase equilibria and critical points\n{BUBBLE}", "several kinds of point"),
        (BUBBLE.replace("x1", "z1"), "bubble or dew point"),
        ("T/K,P/MPa,x1,Medium\n313,4,0.3,ethanol\n313,4,0.2,methanol\n", "several compounds"),
        (f"{BUBBLE}x1 is the mole fraction of ethanol.\n", "x1 is the fraction of ethanol"),
        (f"Solubility of CO2 in ethanol + water\n{BUBBLE}", "not two components"),
        (f"Solid-liquid equilibria\n{BUBBLE}", "which component is solid"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(tmp_path, text, message):
    with pytest.raises(tl.InputError, match=message):
        inspect(tmp_path, text)


def test_a_numbered_caption_ends_the_last_ones_kind(tmp_path):
    text = f"Table 1. Critical points\n{BUBBLE}Table 2. Results\n{BUBBLE}"
    assert [data.kind for data in inspect(tmp_path, text).measurements] == ["critical", "vle"]


@pytest.mark.parametrize(
    ("title", "names"),
    [
        ("Ethanol–water", ["Ethanol", "water"]),
        ("2-propanol/water at 1 bar", ["2-propanol", "water"]),
        ("Solubility of carbon dioxide in n-hexane", ["carbon dioxide", "n-hexane"]),
        ("Water(2)-Ethanol(1)", ["Ethanol", "Water"]),
        ("VLE of {x CO2 + (1 - x) ethanol}", ["CO2", "ethanol"]),
        ("Data for CO2 + poly(ethylene glycol) 400 at 313 K", ["CO2", "poly(ethylene glycol) 400"]),
        (
            "Table 1. Ethylene glycol laurate ester + water",
            ["Ethylene glycol laurate ester", "water"],
        ),
        ("Methyl ester of oleic acid + CO2", ["Methyl ester of oleic acid", "CO2"]),
        ("CO2 + hexanoic acid, methyl ester", ["CO2", "hexanoic acid, methyl ester"]),
        ("Component,Name\n1,CO2\n2,ethanol", ["CO2", "ethanol"]),
        ("Name,CO2,ethanol\nCAS,124-38-9,64-17-5", ["CO2", "ethanol"]),
    ],
)
def test_titles_name_whole_compounds(tmp_path, title, names):
    assert [c.name for c in read(tmp_path, f"{title}\n{BUBBLE}", None).components] == names


def test_a_title_in_passing_does_not_renumber_the_components(tmp_path):
    text = f"# components: CO2; ethanol\nP/MPa,x1\nT = 313.15 K\n{COLD}"
    text += f"Ethanol + CO2\nT = 333.15 K\n{WARM}"
    assert_points(read(tmp_path, text, None), BUBBLE_POINTS)


def test_a_citation_is_a_source_and_yields_to_the_caller(tmp_path):
    citation = "Trial, C., Equilibria of methane + ethanol, J. Made Up 3 (2003) 1-2"
    assert read(tmp_path, f"{citation}\n{BUBBLE}", None).system == "methane + ethanol"
    reading = inspect(tmp_path, f"{citation}\n{BUBBLE}", MIXTURE)
    assert reading.datasets[0].system == "carbon dioxide + ethanol"
    assert reading.datasets[0].source == (citation,)
    assert "differ from" in reading.warnings[0]


def test_a_footnote_may_say_whose_fraction_x_is(tmp_path):
    text = "T/K;P/MPa;x a\n313.15;4.35;0.698\na Mole fraction of ethanol.\n"
    assert_points(read(tmp_path, text), BUBBLE_POINTS[:1])


@pytest.mark.parametrize("place", ["{list}\n{table}", "{table}\n{list}"])
def test_a_list_of_constants_goes_with_the_points(tmp_path, place):
    listed = "Compound,Tc/K,Pc/bar\nmethane,190,46\nethanol,520,62\nCO2,310,75\n"
    data = read(tmp_path, place.format(list=listed, table=CLEAN))
    assert [(c.Tc, c.Pc) for c in data.components] == [(310, 7.5e6), (520, 6.2e6)]


def test_each_table_has_its_own_notes(tmp_path):
    first = "# units: T=K, P=MPa\nT,P,x\n313.15,4.35,0.302\nx is the mole fraction of CO2.\n"
    second = "# units: T=C, P=bar\nT,P,x\n40,61.9,0.458\nx is the mole fraction of ethanol.\n"
    assert_points(read(tmp_path, f"{first}\n{second}"), BUBBLE_POINTS[:2])
