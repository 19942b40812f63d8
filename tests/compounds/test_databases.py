import random
import subprocess
import sys

import chemicals
import pytest

import tieline as tl
from tieline.compounds import compilations, databases, reconciling, vapour_pressure


@pytest.mark.parametrize("name", ["carbon dioxide", "water", "1-butanol", "eugenol"])
def test_a_set_that_agrees_is_the_librarys_default(name):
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


def test_the_tables_are_read_as_the_library_reads_them():
    for cas in random.Random(0).sample(sorted(compilations.numbers_with("omega")), 150):
        for name in ("Tc", "Pc", "omega", "Tb"):
            methods = getattr(chemicals, f"{name}_methods")(cas)
            expected = [getattr(chemicals, name)(cas, method=method) for method in methods]
            assert [c.value for c in compilations.listed(cas, name)] == pytest.approx(expected)


def test_corresponding_states_are_ambrose_and_waltons():
    P = chemicals.Ambrose_Walton(400.0, 617.7, 2.11e6, 0.49)
    assert vapour_pressure.corresponding_pressure(400.0, 617.7, 2.11e6, 0.49) == pytest.approx(P)
    omega = vapour_pressure.corresponding_omega(447.3, 617.7, 2.11e6)
    assert chemicals.Ambrose_Walton(447.3, 617.7, 2.11e6, omega) == pytest.approx(101325)


@pytest.mark.parametrize(
    ("name", "Tb"),  # the CRC Handbook's
    [
        ("methylcyclopentane", 344.95),
        ("MDEA", 518.15),
        ("ethylenediamine", 390.05),
        ("cyclohexanone", 428.55),
        ("butyric acid", 436.9),
        ("p-cresol", 475.05),
        ("phenanthrene", 611.55),
        ("triethylene glycol", 561.75),
    ],
)
def test_a_reconciled_set_boils_where_the_compound_does(name, Tb):
    compound = tl.component(name)
    assert tl.bubble_temperature(tl.Model(compound, "pr"), 101325, [1.0]).T == pytest.approx(
        Tb, abs=3
    )
    assert not compound.constant("Tc").estimate


def test_a_lone_critical_point_is_outvoted():
    # Five compilations have 532.7 K and 3.79 MPa; four have 869 to 873 K.
    ring, solid = tl.component("methylcyclopentane"), tl.component("phenanthrene")
    assert (ring.Tc, ring.Pc) == pytest.approx((532.7, 3.79e6), rel=1e-3)
    assert solid.Tc == pytest.approx(871, abs=3)


def test_a_measured_critical_point_is_kept_and_gets_its_own_acentric_factor():
    amine = tl.component("ethylenediamine")
    assert (amine.Tc, amine.Pc) == (chemicals.Tc(amine.cas), chemicals.Pc(amine.cas))
    assert "0.7 Tc" in amine.constant("omega").source and not amine.constant("omega").estimate


def test_a_misprinted_boiling_point_changes_no_constant():
    ring = tl.component("N-methylpyrrolidine")  # the first source has 479 K, and three 353 K
    assert ring.Tb == pytest.approx(353, abs=2)
    assert ring.omega == chemicals.omega(ring.cas)


def test_a_sublimation_point_is_no_boiling_point():
    gas = tl.component("7783-61-1")  # silicon tetrafluoride
    assert (gas.omega, gas.constant("omega").estimate) == (chemicals.omega(gas.cas), False)


@pytest.mark.parametrize("name", ["succinic acid", "20333-39-5", "potassium iodide"])
def test_what_cannot_be_reconciled_is_marked(name):
    for constant in tl.Model(name, "pr").constants[0].values():
        assert constant.estimate and "not reconciled" in constant.source


def test_a_fit_says_why_its_constants_are_not_reconciled():
    data = tl.Dataset(["CO2", "succinic acid"], T=500.0, P=[5e6, 9e6], x1=[0.05, 0.09])
    (note,) = tl.fit(tl.Model(data.components, "pr"), data).notes
    assert "not reconciled: Tc, Pc, omega of succinic acid" in note and "boiling point" in note


def test_every_set_of_a_sample_agrees_or_is_marked_and_none_that_agreed_is_changed():
    def miss(constants):
        Tb, Tc, Pc, omega = (constants[name].value for name in ("Tb", "Tc", "Pc", "omega"))
        return abs(chemicals.Lee_Kesler(Tb, Tc, Pc, omega) / 101325 - 1)

    judged = 0
    for cas in random.Random(1).sample(sorted(compilations.numbers_with("omega")), 2000):
        before, after = reconciling.first_listed(cas), reconciling.reconciled(cas)
        melting = next(compilations.listed(cas, "Tm"), None)
        if len(before) < 4 or before["Tc"].estimate or before["Tb"].estimate:
            continue
        if before["Tc"].value > 100 and not (melting and melting.value > before["Tb"].value):
            judged += 1
            assert miss(after) < 0.12 or after["omega"].estimate, cas
            assert after == before or miss(before) > 0.03 or before["omega"].estimate, cas
    assert judged > 80


def test_looking_up_common_compounds_imports_nothing_slow():
    script = (
        "import sys, tieline as tl\n"
        "tl.component('CO2').Tc, tl.component('ethanol').Tc, tl.component('pyridine').Tc\n"
        "print(*{'CoolProp', 'thermo', 'pandas', 'chemicals'} & sys.modules.keys())"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not run.stdout.strip()
