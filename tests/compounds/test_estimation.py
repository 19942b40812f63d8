import pytest

import tieline as tl

PENTYL_BUTYRATE = {"-CH3": 3, "-CH2-": 4, ">CH-": 1, "-COO- (ester)": 1}


def test_the_pressure_and_acentric_factor_of_carissimi2018_table_7():
    ester = tl.estimate_component("2-pentyl butyrate", groups=PENTYL_BUTYRATE)
    assert ester.Pc == pytest.approx(2.34e6, abs=0.005e6)
    assert ester.omega == pytest.approx(0.565, abs=0.0005)
    assert ester.M == pytest.approx(0.15824, abs=5e-6)
    assert all(ester.constant(name).estimate for name in ("Tc", "Pc", "omega", "Tb"))


def test_acetone_by_jobacks_equations():
    groups = {"CH3": 2, ">C=O": 1}
    Tb, total = 198.2 + 2 * 23.58 + 76.75, 2 * 0.0141 + 0.0380
    ratio = 0.584 + 0.965 * total - total**2
    assert tl.estimate_component("a", groups=groups).Tc == pytest.approx(Tb / ratio)
    measured = tl.estimate_component("a", groups=groups, Tb=329.2)
    assert measured.Tc == pytest.approx(329.2 / ratio)
    assert not measured.constant("Tb").estimate


def test_smiles_gives_the_same_as_its_groups():
    pytest.importorskip("rdkit")
    by_structure = tl.estimate_component("a", smiles="CCCC(C)OC(=O)CCC")
    by_groups = tl.estimate_component("a", groups=PENTYL_BUTYRATE)
    assert (by_structure.Tc, by_structure.Pc) == pytest.approx((by_groups.Tc, by_groups.Pc))
    for smiles, message in (("C(((", "not the SMILES"), ("C[Si](C)(C)C", "do not cover")):
        with pytest.raises(tl.InputError, match=message):
            tl.estimate_component("a", smiles=smiles)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either groups or smiles"),
        ({"groups": {"-CH33": 1}}, "Did you mean '-CH3'"),
        ({"groups": {"-OH": 1}}, r"\(alcohol\), -OH \(phenol\)"),
        ({"groups": {"-CH3": 1.5}}, "whole number"),
        ({"groups": {"-CH3": 0}}, "no group"),
        ({"groups": {"-CH3": 2, "-CH2-": 60}}, "too large"),
        ({"groups": {"-CH3": 2}, "Tb": -88}, "in K"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        tl.estimate_component("a", **arguments)
