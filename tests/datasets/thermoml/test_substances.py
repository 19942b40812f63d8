import pytest

import tieline as tl
from tests.datasets.thermoml.documents import (
    BUBBLE_PRESSURE,
    TEMPERATURE,
    block,
    document,
    liquid,
    only,
    reading_of,
)

CO2 = ("carbon dioxide", "CO2")
BY_MOLES = block(BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], [(313.15, 0.071, 1250)])
BY_MASS = BY_MOLES.replace("Mole fraction", "Mass fraction")


def tagged(**texts):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in texts.items())


@pytest.mark.parametrize(
    "described",
    [
        tagged(sStandardInChI="InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"),
        tagged(sStandardInChIKey="LFQSCWFLJHTTHZ-UHFFFAOYSA-N", sCommonName="sample B"),
        tagged(sSmiles="CCO"),
        tagged(nPubChemID=702),
        tagged(sIUPACName="ethanol"),
        tagged(sCASName="Ethanol", sFormulaMolec="C2H6O"),
        tagged(sCommonName="dimethyl ether", sStandardInChIKey="LFQSCWFLJHTTHZ-UHFFFAOYSA-N"),
    ],
)
def test_every_identifier_finds_the_compound(described):
    assert only(document(BY_MOLES, compounds=[CO2, described])).components[1].cas == "64-17-5"


@pytest.mark.parametrize("reference", [tagged(nCompIndex=1), tagged(RegNum=tagged(nCASRNum=64175))])
def test_a_compound_is_referred_to_by_any_of_its_numbers(reference):
    second = tagged(RegNum=tagged(nOrgNum=2))
    listed = tagged(nCompIndex=1, RegNum=tagged(nCASRNum=64175, nOrgNum=2))
    text = document(BY_MOLES.replace(second, reference), compounds=[CO2, ""]).replace(
        second, listed
    )
    assert only(text).system == "carbon dioxide + ethanol"


def test_a_reference_to_nothing_is_an_error():
    with pytest.raises(tl.InputError, match=r"block 1.*not listed"):
        only(document(BY_MOLES, compounds=[CO2]))


@pytest.mark.parametrize(("key", "doubted"), [("", True), ("LRHPLDYGYMQRHN-UHFFFAOYSA-N", False)])
def test_a_structure_settles_an_open_isomer(key, doubted):
    butanol = tagged(sCommonName="butanol", sStandardInChIKey=key)
    reading = reading_of(document(BY_MOLES, compounds=[CO2, butanol]))
    assert any("isomer open" in warning for warning in reading.warnings) == doubted


def polymer(**masses):
    monomer = {"sStandardInChIKey": "IAYPIBMASNFSPL-UHFFFAOYSA-N", "sFormulaMolec": "C2H4O"}
    described = tagged(sCommonName="poly(ethylene glycol)", **monomer)
    return described + (tagged(polymer=tagged(**masses)) if masses else "")


@pytest.mark.parametrize(
    ("masses", "warned"),
    [
        ({"nNumberAvgMolMass": 400, "nMassAvgMolMass": 600}, False),
        ({"nMassAvgMolMass": 600, "nMolarMassDispersity": 1.5}, False),
        ({"nViscosityAvgMolMass": 400}, True),
    ],
)
def test_a_polymers_moles_are_counted_by_its_number_average(masses, warned):
    reading = reading_of(document(BY_MASS, compounds=[CO2, polymer(**masses)]))
    (data,) = reading.measurements
    assert data.x[0, 0] == pytest.approx(1 / (1 + 0.929 / 400 * 44.0095 / 0.071))
    assert data.components[1].known_cas is None
    assert any("stands in" in warning for warning in reading.warnings) == warned


def test_a_polymer_is_never_weighed_as_its_repeat_unit():
    with pytest.raises(tl.InputError, match="molar mass of poly"):
        only(document(BY_MASS, compounds=[CO2, polymer()]))


def test_two_grades_of_a_polymer_are_two_mixtures():
    heavier = block(BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], [(313, 0.1, 900)], compounds=(1, 3))
    grades = [polymer(nNumberAvgMolMass=grams) for grams in (400, 4000)]
    found = reading_of(document(BY_MOLES, heavier, compounds=[CO2, *grades])).measurements
    assert [data.components[1].M for data in found] == [0.4, 4.0]
