"""Patel-Teja and RK-PR, whose deltas depend on the composition."""

import math

import numpy as np
import pytest

import tieline as tl
from tests.reference.cases import assert_case, cases_of

CUBICS = ["patel-teja", "rkpr"]


@pytest.mark.parametrize("case", cases_of(*CUBICS))
def test_reference_case(case):
    assert_case(case)


@pytest.mark.parametrize("spec", CUBICS)
@pytest.mark.parametrize("name", ["methane", "CO2", "benzene", "decane", "hydrogen"])
def test_generalised_values_give_back_the_critical_point_and_the_acentric_factor(spec, name):
    compound, model = tl.component(name), tl.Model(name, spec)
    critical = tl.critical_point(model, [1.0])
    assert (critical.T, critical.P) == pytest.approx((compound.Tc, compound.Pc), rel=1e-6)
    P = tl.saturation(model, 0.7 * compound.Tc).P
    assert -1 - math.log10(P / compound.Pc) == pytest.approx(compound.omega, abs=0.03)


@pytest.mark.parametrize("spec", CUBICS)
def test_a_compound_of_your_own_needs_only_tc_pc_and_omega(spec):
    model = tl.Model(tl.component("my oil", Tc=700.0, Pc=1.5e6, omega=0.7), spec)
    assert tl.saturation(model, 490.0).P == pytest.approx(1.5e6 * 10**-1.7, rel=0.1)
    assert sum(constant.estimate for constant in model.constants[0].values()) == 2


@pytest.mark.parametrize("rule", ["quadratic", "ws+nrtl", "hv+nrtl", "mhv1+nrtl", "mhv2+nrtl"])
def test_patel_teja_with_c_equal_to_b_is_peng_robinson(rule):
    names = ["CO2", "ethanol"]
    given = {"tau12": 1.0, "tau21": 0.3} if "nrtl" in rule else {"k12": 0.1}
    reference = tl.Model(names, f"pr+{rule}", given)
    kappas = reference.parts[0].kappa(reference.values(300.0).omega)
    twin = reference.parameters | {"zeta_c": [0.3074013087] * 2, "F_pt": kappas}
    models = reference, tl.Model(names, f"patel-teja+{rule}", twin)
    expected, found = (tl.bubble_pressure(model, 313.15, [0.3, 0.7]).P for model in models)
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("rule", ["mhv1", "mhv2"])
def test_zero_pressure_rules_give_the_excess_energy_between_unlike_deltas(rule):
    # Both liquids lie in the range of a/(bRT) over which q1 and q2 were fitted.
    liquids = [
        tl.component("A", Tc=500.0, Pc=4e6, delta1=1.0, k_rkpr=2.0),
        tl.component("B", Tc=505.0, Pc=3e6, delta1=4.0, k_rkpr=2.0),
    ]
    model = tl.Model(liquids, f"rkpr+{rule}+nrtl", {"tau12": 0.9, "tau21": 0.7})
    T, x = 290.0, np.array([0.4, 0.6])
    mixed, *pure = tl.state(model, T, 1.0, [x, *np.eye(2)], "liquid").ln_phi
    assert x @ (mixed - np.diag(pure)) == pytest.approx(x @ tl.ln_gamma(model, T, x), rel=0.1)
