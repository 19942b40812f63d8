import re

import pytest
from chemicals.elements import simple_formula_parser

import tieline as tl
from tieline.compounds import naming
from tieline.compounds.names import refrigerants, shorthand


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
        ("110-54-3", ["n hexane", "n-Hexane"]),
        ("80-56-8", ["α-pinene", "alpha pinene"]),
        ("430-66-0", ["R143", "HFC-143"]),
        ("420-46-2", ["R143a"]),
        ("76-13-1", ["R113", "Freon 113", "CFC-113"]),
        ("29118-25-0", ["R1234ze(Z)", "cis-HFO-1234ze"]),
        ("57-55-6", ["propylene glycol", "MPG"]),
        ("71-36-3", ["1-butanol", "n-butanol", "butan-1-ol", "butyl alcohol"]),
        ("123-86-4", ["butyl acetate"]),
        ("112-80-1", ["oleic acid"]),
        ("493-01-6", ["cis-decalin"]),
        ("493-02-7", ["trans-decalin", "trans-decahydronaphthalene"]),
        ("110-46-3", ["3-methyl-1-nitrosooxybutane"]),  # also listed under pentyl nitrite
        ("7446-09-5", ["sulphur dioxide", "R764"]),
        ("112-57-2", ["TEPA"]),  # the databases' usual name of a pesticide
        ("7440-39-3", ["Ba"]),
    ],
)
def test_names_synonyms_formulas_and_numbers(cas, names, caplog):
    assert {tl.component(name).cas for name in names} == {cas}
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("C2H6O", "ambiguous.*dimethyl ether.*ethanol"),
        ("c4h10", "ambiguous.*isobutane"),
        ("C3H7OH", "ambiguous"),
        ("DME", "1,2-dimethoxyethane"),
        ("DIPA", "diisopropanolamine or diisopropylamine"),
        ("VA", "vanillic acid.*does not abbreviate"),
        ("hexene", "isomer open: write '1-hexene'"),
        ("styron", "styrene.*polymers"),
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


@pytest.mark.parametrize(
    "name",
    [
        *["PEG", "peg-400", "PEG 200 dimethyl ether", "PVC", "PS", "polystyrene", "Teflon"],
        *["poly(methyl methacrylate)", "nylon 6", "carbowax", "cellulose", "9003-53-6"],
    ],
)
def test_a_polymer_is_not_its_monomer(name):
    with pytest.raises(tl.InputError, match=r"not a compound. It is a polymer"):
        tl.component(name)


@pytest.mark.parametrize(
    "name",
    [
        *["petroleum ether", "ligroin", "white spirit", "mineral oil", "natural gas", "formalin"],
        *["hexanes", "xylenes", "95% ethanol", "C7+", "air", "R513A", "R-502", "8030-30-6"],
    ],
)
def test_a_mixture_is_not_one_of_its_compounds(name):
    with pytest.raises(tl.InputError, match=r"not a compound. It is a mixture"):
        tl.component(name)


def test_a_blend_is_refused_with_its_composition():
    # Equal masses of R32 (52.024 g/mol) and R125 (120.02 g/mol).
    with pytest.raises(tl.InputError, match=r"0.6976 R32, 0.3024 R125 by mole"):
        tl.component("R410A")


def test_a_polymer_or_mixture_can_be_a_component_of_the_users_own(caplog):
    cut = tl.component("petroleum ether", Tc=490.0, Pc=3.2e6, omega=0.27)
    assert tl.Model(["CO2", cut], "pr").constants[1]["Tc"].value == 490
    assert tl.component("PEG", M=0.4).M == 0.4
    assert not caplog.text
    with pytest.raises(tl.InputError, match=r"polymer.*needs Tc"):
        tl.Model(tl.component("PEG", M=0.4), "pr")


@pytest.mark.parametrize(
    ("name", "cas", "said"),
    [
        ("decalin", "493-01-6", "isomer open.*for cis-Deca.*not for trans"),
        ("2-butene", "107-01-7", "isomer open.*not for cis-2-butene.*trans-2-butene"),
        ("dichlorobenzene", "106-46-7", "isomer open.*for 1,4-dichlorobenzene"),
        ("butanol", "71-36-3", "isomer open.*for 1-butanol.*not for 2-butanol"),
        ("picoline", "109-06-8", "isomer open.*for 2-methylpyridine"),
        ("dichloroethylene", "75-35-4", "unsure.*not for cis-1,2"),  # listed as dichloroethane
        ("isododecane", "7045-71-8", "mixture of isomers.*2-methylundecane"),
        ("R1234ze", "29118-24-9", r"isomer open, and \(E\)"),
        ("91-17-8", "493-01-6", "mixture of isomers.*cis-"),
        ("PG", "57-55-6", "several meanings.*1,2-propanediol"),
        ("MAE", "109-83-1", "several meanings"),
        ("cellosolve", "110-80-5", "trade name.*2-ethoxyethanol"),
        ("NMF", "123-39-7", "loose synonym"),
    ],
)
def test_a_doubtful_name_says_what_it_was_taken_for(name, cas, said, caplog):
    assert tl.component(name).cas == cas
    (message,) = caplog.messages
    assert re.search(said, message) and cas in message


def test_a_doubtful_name_is_reported_when_a_model_first_needs_its_constants(caplog):
    partly_own = tl.component("cymene", Tc=652.0)
    tl.Model(partly_own, "pr"), tl.Model(partly_own, "srk")
    assert ["p-Cymene" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(("name", "said"), [("decalin", "cis-"), ("PEG", "polymer")])
def test_a_files_doubtful_name_is_among_its_warnings(tmp_path, name, said):
    path = tmp_path / "points.csv"
    path.write_text(f"# components: CO2; {name}\nT/K,P/MPa,x1\n313.15,1.25,0.071\n")
    (reading,) = tl.inspect_data(path)
    assert any(name in warning and said in warning for warning in reading.warnings)


def test_the_names_in_common_use_for_straight_chains_are_beyond_doubt():
    stems = ["but", "pent", "hex", "hept", "oct", "non", "dec", "dodec"]
    forms = ["{}ane", "n-{}ane", "1-{}anol", "n-{}anol", "1-{}ene", "{}anoic acid", "{}ylamine"]
    for name in (form.format(stem) for stem in stems for form in forms):
        assert naming.find(name) and not naming.doubt(name), name


def test_every_shorthand_stands_for_a_name_that_is_beyond_doubt():
    for meanings in shorthand.MEANINGS.values():
        assert naming.find(meanings[0]) and not naming.doubt(meanings[0]), meanings


def test_each_refrigerants_formula_is_the_one_that_its_number_encodes():
    for number, cas in refrigerants.NUMBERS.items():
        entry = naming.find(f"R{number}")
        assert entry.cas == cas
        assert refrigerants.atoms_of(number) in (None, simple_formula_parser(entry.formula)), number


def test_every_refrigerant_of_coolprop_is_known_by_its_number():
    from CoolProp.CoolProp import PropsSI, get_fluid_param_string, get_global_param_string

    for fluid in get_global_param_string("FluidsList").split(","):
        cas = get_fluid_param_string(fluid, "CAS")
        names = [fluid, *get_fluid_param_string(fluid, "aliases").split(",")]
        for name in (name for name in names if re.match(r"(R|HF[OE])[-CE]?\d", name)):
            if naming.CAS_NUMBER.fullmatch(cas):
                found = tl.component(name)
                assert found.cas == cas, name
                assert found.Tc == pytest.approx(PropsSI("Tcrit", fluid), rel=0.01), name
            else:
                with pytest.raises(tl.InputError, match=r"mixture.*by mole"):
                    tl.component(name)
