import chemicals
import pytest

import tieline as tl
from tieline.compounds import databases


@pytest.mark.parametrize(
    ("cas", "names"),
    [
        ("124-38-9", ["Carbon Dioxide", "CO2", "co2", "CO₂", "R744", "124-38-9", "124–38–9"]),
        ("7732-18-5", ["H2O", "WATER", "water (H2O)", "InChI=1S/H2O/h1H2"]),
        ("7727-37-9", ["N2", "nitrogen"]),
        ("1333-74-0", ["H2", "hydrogen"]),
        ("630-08-0", ["CO"]),
        ("74-82-8", ["CH4", "C1"]),
        ("74-84-0", ["C2H6"]),
        ("74-98-6", ["C3H8", "R-290"]),
        ("64-17-5", ["C2H5OH", "EtOH", "ethyl alcohol", "smiles=CCO"]),
        ("67-56-1", ["CH3OH"]),
        ("124-18-5", ["n-decane", "nC10"]),
        ("75-10-5", ["R32", "HFC-32"]),
        ("60415-61-4", ["2-pentyl butyrate"]),
    ],
)
def test_names_synonyms_formulas_and_numbers(cas, names):
    assert {tl.component(name).cas for name in names} == {cas}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("C2H6O", "ambiguous.*dimethyl ether.*ethanol"),
        ("c4h10", "ambiguous.*isobutane"),
        ("C3H7OH", "ambiguous"),
        ("DME", "1,2-dimethoxyethane"),
        ("ethanl", "Did you mean 'ethanol'"),
        ("carbon dioxid", "Did you mean 'carbon dioxide'"),
        ("124-38-8", "check digit"),
        ("liquid", "Unknown compound"),
        ("1", "Unknown compound"),
    ],
)
def test_a_name_never_resolves_to_an_arbitrary_compound(name, message):
    with pytest.raises(tl.InputError, match=message):
        tl.component(name)


@pytest.mark.parametrize("name", ["carbon dioxide", "2-pentanol", "eugenol", "triethylene glycol"])
def test_values_are_the_librarys_defaults(name):
    component, cas = tl.component(name), chemicals.CAS_from_any(name)
    for constant in ("Tc", "Pc", "omega", "Tb"):
        assert getattr(component, constant) == getattr(chemicals, constant)(cas)


def test_estimates_are_marked():
    assert not tl.component("ethanol").constant("Tc").estimate
    predicted = tl.component("2-acetylpyrazine")
    assert chemicals.Tc_methods(predicted.cas)[0] in ("JOBACK", "WILSON_JASPERSON")
    assert predicted.constant("Tc").estimate
    assert "method" in predicted.constant("Tc").source


def test_other_constants_are_in_si_units():
    water = tl.component("water")
    assert (water.M, water.v_liquid) == pytest.approx((0.018015, 18.07e-6), rel=1e-3)
    assert (water.r, water.q) == (0.92, 1.4)  # Abrams and Prausnitz 1975
    volume = databases.look_up("123-20-6", "v_liquid")  # vinyl butyrate, about 0.90 g/cm3
    assert (volume.value, volume.estimate) == (pytest.approx(127e-6, rel=0.1), True)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"tc": 500}, "Did you mean 'Tc'"), ({"Pc": -1}, "positive"), ({"Tc": "500"}, "number")],
)
def test_bad_values(values, message):
    with pytest.raises(tl.InputError, match=message):
        tl.component("ethanol", **values)
