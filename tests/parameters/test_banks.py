"""Which bank's set a component gets."""

import pytest

import tieline as tl
from tieline.core.registry import registry

ETHANOL = {"name": "ethanol", "cas": "64-17-5"}
POLAR_SET = {"m": 2.2, "sigma": 3.3e-10, "epsilon_k": 190.0, "moment": 1.7}


class Moment(tl.HelmholtzTerm):
    name = "moment"
    parameters = (tl.Parameter("moment", "pure", default=0.0),)

    def residual_helmholtz(self, T, v, x, p):
        return -1e-6 * (x @ p.moment) ** 2 / v


class Wrapper(tl.EquationOfState):
    name = "wrapper"
    parameters = Moment.parameters
    base = tl.Slot(tl.EquationOfState, default="pcsaft")

    def covolume(self, T, x, p):
        return self.base.covolume(T, x, p)

    def residual_helmholtz(self, T, v, x, p):
        return self.base.residual_helmholtz(T, v, x, p)


@pytest.fixture
def bank(monkeypatch):
    """Installs a bank of one set for ethanol."""
    added, installed = {}, registry().parameter_sets
    monkeypatch.setattr(registry(), "parameter_sets", lambda n: installed(n) + added.get(n, []))

    def install(part, source="mine", **values):
        added[part] = [tl.ParameterSet(**ETHANOL, values=values, source=source)]

    return install


def used(compound, spec):
    return {name: c.value for name, c in tl.Model([compound], spec).constants[0].items()}


@pytest.mark.parametrize("spec", [["pcsaft", Moment], [Wrapper]])
def test_the_outermost_bank_wins_whole_and_the_inner_one_serves_the_rest(bank, spec):
    bank(spec[-1].name, **POLAR_SET)
    assert used("ethanol", spec) == POLAR_SET | {"scheme": "none"}
    assert used("hexane", spec) == used("hexane", "pcsaft") | {"moment": 0}


def test_a_set_that_holds_only_the_term_s_values_adds_to_the_inner_one(bank):
    bank("moment", moment=1.7)
    assert used("ethanol", ["pcsaft", Moment]) == used("ethanol", "pcsaft") | {"moment": 1.7}


def test_a_subclass_inherits_its_parent_s_bank_after_its_own(bank):
    child = type("Child", (registry().part("cpa"),), {"name": "child"})
    bank("child", a0=1.0, b=5e-5, c1=0.7)
    assert used("water", child) == used("water", "cpa")
    assert used("ethanol", child)["a0"] == 1.0


def test_a_bank_overrides_a_default_and_yields_to_the_user(bank):
    bank("prsv", kappa1=-0.03374, Tc=513.92)
    assert used("ethanol", "pr+prsv").items() >= {"kappa1": -0.03374, "Tc": 513.92}.items()
    assert used(tl.component("ethanol", kappa1=0.1), "pr+prsv")["kappa1"] == 0.1
    assert used(tl.component("ethanol", Tc=500.0), "pr+prsv")["Tc"] == 500
    own = tl.component("my oil", Tc=700.0, Pc=2e6, omega=0.5)
    assert used("hexane", "pr+prsv")["kappa1"] == used(own, "pr+prsv")["kappa1"] == 0


def test_a_set_that_goes_unused_is_reported(bank, caplog):
    bank("moment", "A Paper 1999", **POLAR_SET)
    own = tl.component("ethanol", m=2.0, sigma=3.4e-10, epsilon_k=200.0)
    used(own.with_values(moment=0.0), ["pcsaft", Moment])
    assert not caplog.text
    assert used(own, ["pcsaft", Moment])["moment"] == 0
    assert "set for ethanol (A Paper 1999) goes unused" in caplog.text


@pytest.mark.parametrize("given", [{"mc1": 1.2}, {"mc2": 0.1}])
def test_a_coefficient_of_one_s_own_is_not_mixed_with_a_bank_s(given, caplog):
    ethanol = tl.component("ethanol", omega=0.6, **given)
    soave = {"mc1": 0.480 + 1.574 * 0.6 - 0.176 * 0.6**2, "mc2": 0, "mc3": 0}
    found = used(ethanol, "psrk")
    assert {name: found[name] for name in soave} == pytest.approx(soave | given)
    assert found["Tc"] == used("ethanol", "srk")["Tc"]
    assert "goes unused" in caplog.text


def test_a_later_bank_changes_no_saved_model(bank, tmp_path):
    model = tl.Model(["ethanol"], "pr+twu")
    model.save(tmp_path / "model.json")
    bank("twu", twu_L=1.2, twu_M=1.1, twu_N=1.0)
    assert used("ethanol", "pr+twu")["twu_L"] == 1.2
    assert tl.load_model(tmp_path / "model.json") == model


def test_a_value_for_a_part_that_is_not_packaged_does_not_bar_other_models():
    assert used(tl.component("ethanol", moment=1.7), "pr") == used("ethanol", "pr")
    with pytest.raises(tl.InputError, match="No part reads 'momemt'"):
        used(tl.component("ethanol", momemt=1.7), "pr")
