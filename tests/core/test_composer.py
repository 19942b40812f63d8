"""Terms that add up, optional slots, defaults of several parts, and deltas that vary."""

import math
import pickle

import numpy as np
import pytest

import tieline as tl
from tieline.core.registry import registry

MIXTURE, T, V, X = ["CO2", "ethanol"], 320.0, 1e-4, np.array([0.3, 0.7])
PengRobinson = registry().part("pr")


class Virial(tl.HelmholtzTerm):
    name = "virial"

    def residual_helmholtz(self, T, v, x, p):
        return -2e-5 / v


class Third(tl.HelmholtzTerm):
    name = "third"
    hosts = ("pr",)

    def residual_helmholtz(self, T, v, x, p):
        return (self.host.covolume(T, x, p) / v) ** 2


def energy(spec, v=V, components=MIXTURE):
    return tl.Model(components, spec).residual_helmholtz(T, v, X)


def test_terms_add_up_in_any_order():
    b = tl.Model(MIXTURE, "pr").covolume(T, X)
    expected = energy("pr") - 2e-5 / V + (b / V) ** 2
    assert energy([Third, "pr", Virial]) == pytest.approx(expected, rel=1e-14)
    model = tl.Model(MIXTURE, ["pr", Virial, Third])
    assert model.spec == "pr+quadratic+virial+third"
    assert model == pickle.loads(pickle.dumps(model)) == tl.Model(MIXTURE, model.parts)
    B = tl.second_virial(tl.Model(MIXTURE, "pr"), T, X)
    assert tl.second_virial(model, T, X) == pytest.approx(B - 2e-5)


def test_a_translation_moves_the_terms_too():
    shifted = [tl.component(name, v_shift=3e-6) for name in MIXTURE]
    moved = tl.bubble_pressure(tl.Model(shifted, [Virial, "translated", "pr"]), T, X)
    plain = tl.bubble_pressure(tl.Model(MIXTURE, ["pr", Virial]), T, X)
    assert (moved.P, moved.v_liquid) == pytest.approx((plain.P, plain.v_liquid - 3e-6), rel=1e-8)


def test_a_term_joins_only_its_hosts_and_their_subclasses():
    assert energy([type("Child", (PengRobinson,), {"name": "c"}), Third]) == energy(["pr", Third])
    with pytest.raises(tl.InputError, match=r"takes 'third'\. It adds to: pr"):
        energy(["srk", Third])
    with pytest.raises(tl.InputError, match="'virial' twice"):
        energy(["pr", Virial, Virial])


class Linear(tl.BinaryInteraction):
    name = "linear"
    default_host = "srk+twu"

    def k(self, T, cubic, p):
        return 3e-4 * T * (1 - np.eye(2))


def test_another_part_computes_k():
    model = tl.Model(MIXTURE, [Linear], {"k12": 0.01})
    same = tl.Model(MIXTURE, "srk+twu", {"k12": 0.01, "k12_T": 3e-4})
    assert tl.bubble_pressure(model, T, X).P == pytest.approx(tl.bubble_pressure(same, T, X).P)
    assert tl.Model(MIXTURE, [Linear, "soave"]).spec == "srk+quadratic+linear"
    assert tl.Model(MIXTURE, [Linear, "pr"]).spec == "pr+quadratic+linear"


def test_a_default_names_the_parts_below_it_and_the_spec_overrides_each():
    class Whole(PengRobinson):
        name = "whole"
        mixing = tl.Slot(tl.MixingRule, default="mhv1+wilson")

    specs = [
        tl.Model(MIXTURE, [Whole, *more]).spec for more in ([], ["nrtl"], ["hv"], ["quadratic"])
    ]
    assert specs == ["whole+mhv1+wilson", "whole+mhv1+nrtl", "whole+hv+wilson", "whole+quadratic"]


class ThreeParameters(tl.CubicEquationOfState):
    name = "three"
    parameters = (*PengRobinson.parameters, tl.Parameter("first_delta", "pure"))

    def mixture_deltas(self, T, x, p):
        d1 = x @ p.first_delta
        return d1, (1 - d1) / (1 + d1)

    def pure(self, T, p):
        return self.critical_constants(p.Tc, p.Pc, self.pure_deltas(T, p))


def with_deltas(*deltas, spec=(ThreeParameters,)):
    pairs = zip(MIXTURE, deltas, strict=False)
    return tl.Model([tl.component(name, first_delta=d) for name, d in pairs], spec)


@pytest.mark.parametrize("d1", [math.sqrt(2) - 1, math.sqrt(2) - 0.996, 0.42, 3.0])
def test_varying_deltas_give_the_cubic_s_pressure_and_critical_point(d1):
    model = with_deltas(d1)
    critical, constants = tl.critical_point(model, [1.0]), model.constants[0]
    assert (critical.T, critical.P) == pytest.approx((constants["Tc"].value, constants["Pc"].value))
    (a,), (b,) = model.parts[0].pure(T, model.values(T))
    v = tl.state(model, T, 2e7, [1.0]).v
    P = tl.R * T / (v - b) - a / ((v + d1 * b) * (v + (1 - d1) / (1 + d1) * b))
    assert pytest.approx(2e7, rel=1e-10) == P


def test_the_constants_at_infinite_pressure_are_those_of_each_delta():
    model = with_deltas(1.0, 1 + math.sqrt(2))
    own, mixed = model.parts[0].infinite_pressure_constants(T, np.array([1.0, 0]), model.values(T))
    assert [*own, mixed] == pytest.approx([-math.log(2), -0.62322524, -math.log(2)])


def test_a_rule_that_needs_constant_deltas_refuses_varying_ones():
    class Old(tl.MixingRule):
        name = "old"

        def mix(self, T, x, a, b, cubic, p):
            return x @ a * cubic.infinite_pressure_constant, x @ b

    with pytest.raises(tl.InputError, match="deltas of three depend on the composition"):
        with_deltas(1.0, 2.0, spec=[ThreeParameters, Old])


def test_a_rival_that_the_spec_does_not_name_is_not_blamed_on_it():
    with pytest.raises(tl.InputError, match=r"'psrk' takes only 'mathias-copeman'.*not 'twu'"):
        tl.Model("methane", "psrk+twu")
