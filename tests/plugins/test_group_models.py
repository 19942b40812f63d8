"""UNIFAC, PSRK and E-PPR78 against other libraries, and what they make of names alone."""

import sys

import numpy as np
import pytest
from chemicals.elements import simple_formula_parser as atoms
from chemicals.identifiers import search_chemical
from rdkit import Chem
from thermo import unifac
from thermo.group_contribution import ppr78

import tieline as tl
from tests.reference.cases import assert_case, cases_of
from tieline_plugins.groups import assignments, ppr78_table

SPECS = {"unifac": "unifac_groups", "unifac-dortmund": "dortmund_groups", "psrk": "psrk_groups"}
HYDROCARBONS = """2,2,4-trimethylpentane methylcyclohexane 1,1-dimethylcyclohexane cumene styrene
1-hexene 2-methyl-2-butene 1,3-butadiene cyclopentene cyclohexene 1-methylnaphthalene
2-methylnaphthalene phenanthrene biphenyl indane propyne 2-butyne"""


def groups(name, spec):
    return dict(tl.Model(name, spec).constants[0][SPECS.get(spec, "ppr78_groups")].value)


@pytest.mark.parametrize("case", cases_of("unifac", "unifac-dortmund", "psrk", "eppr78"))
def test_reference_case(case):
    assert_case(case)


@pytest.mark.parametrize(
    ("spec", "method", "subgroups", "table", "version"),
    [
        ("unifac", "UNIFAC", unifac.UFSG, unifac.UFIP, 0),
        ("unifac-dortmund", "MODIFIED_UNIFAC", unifac.DOUFSG, unifac.DOUFIP2016, 1),
        ("psrk", "PSRK", unifac.PSRKSG, unifac.PSRKIP, 2),
    ],
)
def test_an_aldehyde_and_an_ether_by_name_match_thermo(spec, method, subgroups, table, version):
    names, T, x = (
        ["butanal", "diisopropyl ether", "toluene", "neopentane"],
        320.0,
        [0.3, 0.2, 0.5, 0],
    )
    counts = [unifac.UNIFAC_group_assignment_DDBST(tl.component(n).cas, method) for n in names]
    assert 20 in counts[0] and 26 in counts[1]  # both of which thermo calls CHO
    peer = unifac.UNIFAC.from_subgroups(T, x, counts, subgroups, table, version)
    found = tl.ln_gamma(tl.Model(names, spec), T, x)
    np.testing.assert_allclose(found, np.log(peer.gammas()), rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "spec", "expected"),
    [
        ("CO2", "psrk", {"CO2": 1}),
        ("ethylene", "psrk", {"H2C=CH2": 1}),
        ("nitromethane", "unifac", {"CH3NO2": 1}),
        ("trans-decalin", "unifac-dortmund", {"CY-CH2": 8, "CY-CH": 2}),
        ("ethane", "eppr78", {"C2H6": 1}),
        ("R134a", "eppr78", {"C2H2F4": 1}),
        ("isobutene", "eppr78", {"CH3": 2, "CH2CHalkenic": 1, "Calkenic": 1}),
        ("tetralin", "eppr78", {"CHaro": 4, "Caro": 2, "CH2cyclic": 4}),
        ("naphthalene", "eppr78", {"CHaro": 8, "Cfused_aromatic": 2}),
        ("ethanethiol", "eppr78", {"CH3": 1, "CH2": 1, "SH": 1}),
    ],
)
def test_groups_follow_from_the_name_without_rdkit(name, spec, expected, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)
    assert groups(name, spec) == expected


def test_the_compounds_that_are_one_group_have_its_atoms():
    for cas, name in assignments._GASES.items():
        formula = search_chemical(cas).formula.replace("D", "H")
        assert atoms(formula) == assignments.subgroup_names("PSRK")[name].atoms, name
    for cas, name in ppr78_table._WHOLE_MOLECULES.items():
        if name != "NO2N2O4":
            assert atoms(search_chemical(cas).formula) == ppr78.EPPR78_GROUPS[name].atoms, name


@pytest.mark.parametrize("name", [*HYDROCARBONS.split(), "methanethiol"])
def test_eppr78s_groups_are_those_of_thermos_fragmenter(name):
    compound = tl.component(name)
    molecule = Chem.MolFromSmiles(search_chemical(compound.cas).smiles)
    assert [dict(ppr78_table.groups_of(compound).value)] == ppr78.fragment_PPR78(
        [molecule], "extended"
    )


def test_a_ring_that_the_subgroups_leave_open_takes_rdkit(monkeypatch):
    assert groups("anthracene", "eppr78") == {"CHaro": 10, "Cfused_aromatic": 4}
    monkeypatch.setitem(sys.modules, "rdkit", None)
    with pytest.raises(tl.InputError, match=r"pyrene follow only from its structure.*RDKit"):
        tl.Model("pyrene", "eppr78")


@pytest.mark.parametrize(
    ("components", "spec", "message"),
    [
        (["nitromethane", "hexane"], "eppr78", "ppr78_groups of nitromethane"),
        (["ethanol", "hexane"], "eppr78", "ppr78_groups of ethanol"),
        (["CO2", "ethanol"], "unifac", "unifac_groups of CO2"),
        (["R32", "propane"], "psrk", "psrk_groups of R32"),
        (["CO2", "methanethiol"], "eppr78", r"\[CO2\]\[SH\]"),  # zeros in thermo
        (["water", "methyl formate"], "psrk", r"\[H2O\]\[HCOO\]"),  # likewise
        (["water", "carbon disulfide", "furfural"], "unifac", r"\[CS2\]\[FURFURAL\]"),
        ([tl.component("A", unifac_groups={"CH3": 1, "CHO": 1})], "unifac", r"CHO\(aldehyde\) or"),
        ([tl.component("A", unifac_groups={"CH3": 1, "OH(P)": 1})], "unifac", r"of A .*'OH\(P\)'"),
        ([tl.component("A", unifac_groups={"CH3": -1})], "unifac", "unifac_groups of A"),
        ([tl.component("A", unifac_groups={"C": 1})], "unifac", "no surface"),
        ([tl.component("hexane", ppr78_groups={"CH3": 0})], "eppr78", "count no group"),
    ],
)
def test_what_the_tables_lack_is_named(components, spec, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Model(components, spec)


def test_a_missing_pair_can_be_given():
    given = {"ppr78_A[CO2][SH]": 4.7e8, "ppr78_B[CO2][SH]": 9.0e8}
    model = tl.Model(["CO2", "methanethiol"], "eppr78", given)
    assert model.parameters.items() >= given.items()
    assert 1e6 < tl.bubble_pressure(model, 280.0, [0.4, 0.6]).P < 4.2e6  # below CO2's own


def test_psrk_predicts_measured_pressures_from_names_alone():
    data = tl.load_dataset("carissimi2018/2-pentanol")
    data = data[data.x[:, 0] < 0.6]
    found = tl.bubble_pressure(tl.Model(["CO2", "2-pentanol"], "psrk"), data.T, data.x)
    assert np.abs(found.P / data.P - 1).mean() < 0.15


@pytest.mark.parametrize("name", ["ethanol", "water", "nitroethane", "vinyl acetate"])
def test_psrk_boils_a_compound_also_if_its_tabulated_alpha_is_wrong(name):
    P = tl.saturation(tl.Model(name, "psrk"), tl.component(name).Tb).P
    assert P == pytest.approx(101325, rel=0.05)


def test_eppr78_carries_over_to_srk_with_its_excess_energy():
    model, T = tl.Model(["methane", "CO2"], "srk+eppr78"), 298.15
    cubic, p = model.parts[0], model.values(T)
    a, b = cubic.pure(T, p)
    d1, d2 = np.sqrt(a) / b
    xi = (0.623225 * 0.0777961) / (np.log(2) * 0.0866403)  # C Omega_b of each cubic
    E = xi * 1e6 * ppr78.EPPR78_INTERACTIONS_BY_STR["CH4", "CO2"][0]
    k = cubic.mixing.interaction.k(T, cubic, p)
    assert k[0, 1] == pytest.approx((E - (d1 - d2) ** 2) / (2 * d1 * d2), rel=1e-5)


def test_a_saved_prediction_comes_back_with_its_groups(tmp_path):
    model = tl.Model(["CO2", "ethanol"], "psrk")
    model.save(tmp_path / "psrk.json")
    loaded = tl.load_model(tmp_path / "psrk.json")
    assert loaded == model
    assert "Dortmund Data Bank" in loaded.constants[1]["psrk_groups"].source


def test_psrk_needs_omega_only_in_place_of_mc1():
    own = tl.component("my gas", Tc=305.4, Pc=4.88e6, psrk_groups={"CH3": 2})
    by_slope = tl.Model(own.with_values(mc1=0.480 + 1.574 * 0.1 - 0.176 * 0.01), "psrk")
    by_omega = tl.Model(own.with_values(omega=0.1), "psrk")
    expected = tl.saturation(tl.Model(own.with_values(omega=0.1), "srk"), 250.0).P
    assert [tl.saturation(m, 250.0).P for m in (by_slope, by_omega)] == pytest.approx(
        [expected] * 2
    )
    with pytest.raises(tl.InputError, match="mc1 of my gas"):
        tl.Model(own, "psrk")


def test_one_pair_of_groups_is_fitted_to_two_mixtures():
    mixtures, x1 = [["ethanol", "hexane"], ["1-butanol", "octane"]], np.linspace(0.1, 0.9, 5)
    data = []
    for names in mixtures:
        points = tl.bubble_pressure(tl.Model(names, "unifac"), 340.0, np.c_[x1, 1 - x1])
        data.append(tl.Dataset(names, T=340.0, P=points.P, x1=x1))
    published = {"unifac_a[CH2][OH]": 986.5, "unifac_a[OH][CH2]": 156.4}
    start = tl.Model([*mixtures[0], *mixtures[1]], "unifac", dict.fromkeys(published, 400.0))
    assert tl.fit(start, data, vary=list(published)).parameters == pytest.approx(published, 1e-5)
