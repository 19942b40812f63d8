"""The checks find deliberate faults, name the law, and pass what is sound."""

import json
from unittest import SkipTest

import numpy as np
import pytest

import tieline as tl
from tests.plugins.berthelot import Berthelot
from tests.plugins.installing import installed
from tests.testing import faulty
from tieline.testing import Conformance, check_model, check_part, kernel_outputs
from tieline.testing import calculus as calculus_laws

QUICK = {"examples": 8, "max_components": 2}


def broken(report):
    return {verdict.law: verdict for verdict in report.failures(strict=False)}


@pytest.mark.parametrize(("part", "law"), faulty.BROKEN_LAWS.items())
def test_a_fault_breaks_its_law(part, law):
    *_, report = check_part(part, laws=[law], **QUICK)
    assert f"BROKEN      {law}" in str(report)
    assert "Smallest failing state: carbon dioxide + ethanol at T = 300 K" in str(report)


@pytest.mark.parametrize("part", [faulty.NoIdealGas, faulty.LargeCovolume, faulty.NegativeCovolume])
def test_other_laws_take_no_blame(part):
    assert list(broken(check_model(part, **QUICK))) == [faulty.BROKEN_LAWS[part]]


def test_the_state_shrinks_to_the_edge_of_the_fault():
    report = check_model(faulty.WrongOnlyWhenHotAndDense, laws=["reordering"], examples=100)
    case = broken(report)["reordering"].counterexample
    assert (case.T, case.packing, len(case.x), case.changed()) == (345, 0.6, 2, {})


def test_only_the_parameter_that_matters_stays_changed():
    report = check_model(["rk+hv", faulty.UpperTriangleOnly], laws=["reordering"])
    case = broken(report)["reordering"].counterexample
    assert [abs(value) for value in case.changed().values()] == [pytest.approx(0.05)]
    assert case.model.parameters.items() >= case.changed().items()


@pytest.mark.parametrize("field", ["mu", "hessian", "a_TT", "mu_T", "mu_along", "slope"])
def test_a_wrong_derivative_would_be_found(monkeypatch, field):
    def slightly_off(*args):
        readings = kernel_outputs.probe(*args)
        getattr(readings, field)[...] += 1e-3
        return readings

    monkeypatch.setattr(calculus_laws, "probe", slightly_off)
    assert broken(check_model("pr", laws=["derivatives"], examples=1))


class OwnParameters(tl.EquationOfState):
    name = "own"
    parameters = (
        tl.Parameter("depth", "pure", unit="K", typical=(1200, 2400)),
        tl.Parameter("size", "pure", unit="m3/mol", typical=(3e-5, 8e-5)),
    )

    def covolume(self, T, x, p):
        return x @ p.size

    def residual_helmholtz(self, T, v, x, p):
        return -np.log(1 - x @ p.size / v) - (x @ np.sqrt(p.depth * p.size)) ** 2 / (T * v)


class NoRanges(OwnParameters):
    parameters = (tl.Parameter("depth", "pure", unit="K"), tl.Parameter("size", "pure"))


class LatticeFluid(OwnParameters):
    """Its pressure has only a logarithmic pole, and its energy loses digits in a thin gas."""

    def residual_helmholtz(self, T, v, x, p):
        rho = x @ p.size / v
        return (1 / rho - 1) * np.log(1 - rho) + 1 - rho * (x @ p.depth**0.5) ** 2 / (2 * T)


def holding(report):
    assert not broken(report), str(report)
    return {verdict.law for verdict in report.verdicts if verdict.status == "holds"}


def test_own_parameters_come_from_their_typical_ranges():
    assert {"derivatives", "equal_fugacities"} <= holding(check_model(OwnParameters, **QUICK))


def test_a_scalar_without_a_default_comes_from_its_typical_range():
    class Scaled(Berthelot):
        parameters = (*Berthelot.parameters, tl.Parameter("scale", "scalar", typical=(0.9, 1.1)))

        def covolume(self, T, x, p):
            return p.scale * super().covolume(T, x, p)

    assert "derivatives" in holding(check_model(Scaled, **QUICK))


def test_own_parameters_come_from_samples_or_the_error_says_how():
    with pytest.raises(
        tl.InputError, match=r"needs depth \(K\).*`typical` range, a bank, or sample"
    ):
        list(check_part(NoRanges))
    samples = [tl.component(name, depth=d, size=5e-5) for name, d in (("A", 1500), ("B", 1900))]
    assert "equal_fugacities" in holding(check_model(NoRanges, components=samples, **QUICK))


def test_a_property_that_is_not_essential_fails_only_a_strict_check():
    report = check_model(LatticeFluid, **QUICK)
    assert {"covolume_bound", "ideal_gas_limit"} <= holding(report)
    assert [verdict.law for verdict in report.failures()] == ["quadratic_second_virial"]
    assert 'lacks = ("quadratic_second_virial",)' in str(report)


def test_a_law_that_no_case_tests_is_not_reported_as_holding():
    report = check_model("pr", laws=["equal_fugacities"], temperatures=(900, 1000), **QUICK)
    assert [verdict.status for verdict in report.verdicts] == ["untried"]
    assert report.failures()
    assert not report.failures(strict=False)


def test_association_is_exercised():
    class TakesTheFirst(tl.AssociationTerm):
        name = "takes-the-first"

        def cross_strength(self, own_i, own_j, combined):
            return own_i

    assert not broken(check_model("cpa", laws=["reordering"]))
    case = broken(check_model(["cpa", TakesTheFirst], laws=["reordering"]))["reordering"]
    assert "ethanol + water" in str(case)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"laws": ["gibs_duhem"]}, "Did you mean 'gibbs_duhem'"),
        ({"examples": 0}, "examples must be"),
        ({"temperatures": (400, 300)}, "lowest, highest"),
        ({"components": ["water"]}, "two or more"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(tl.InputError, match=message):
        check_model("pr", **options)


def test_a_misspelt_lack_is_refused():
    with pytest.raises(tl.PluginError, match="Did you mean 'splitting'"):
        check_model(type("Sloppy", (Berthelot,), {"lacks": ("spliting",)}))


class TestBerthelot(Conformance):
    part = Berthelot
    examples = 10

    def test_laws_of_other_kinds_are_skipped(self):
        with pytest.raises(SkipTest):
            self.test_critical_alpha()


def test_the_base_class_fails_the_test_of_the_broken_law():
    suite = type("Suite", (Conformance,), {"part": faulty.NoIdealGas, "examples": 2})()
    suite.test_reordering()
    with pytest.raises(AssertionError, match="should tend to 0"):
        suite.test_ideal_gas_limit()


def test_the_command_blames_only_the_faulty_part(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    with installed(tmp_path, flawed="from tests.testing.faulty import tieline_parts"):
        status, out, _ = cli("plugins", "check", "excess-when-pure", "--examples", 3)
        assert status == 1
        assert out.rstrip().endswith(
            "excess-when-pure fails: pure_excess_gibbs, pure_limit, splitting."
        )
        status, out, _ = cli("plugins", "check", "margules", "--examples", 2, "--json")
        document = json.loads(out)
        assert (status, document["passed"]) == (0, True)
        partners = {name for model in document["models"] for name in model["model"].split("+")}
        assert {"ws", "hv", "mhv1", "mhv2", "pr", "cpa"} <= partners
        status, _, error = cli("plugins", "check", "margulis")
        assert status == 2
        assert "Did you mean 'margules'" in error


def test_the_command_takes_samples_from_a_file(tmp_path, cli):
    source = """
        from tests.testing.test_faults import NoRanges
        class Mine(NoRanges):
            name = "mine"
        @tl.hookimpl
        def tieline_parts():
            return [Mine]
    """
    samples = tmp_path / "samples.toml"
    samples.write_text("[A]\ndepth = 500\nsize = 4e-5\n[B]\ndepth = 700\nsize = 5e-5\n")
    with installed(tmp_path, mine=source):
        assert cli("plugins", "check", "mine")[0] == 2
        arguments = "plugins", "check", "mine", "--constants", samples, "--examples", 3
        assert "Not tried: equal_fugacities" in cli(*arguments)[1]
        status, out, _ = cli(*arguments, "--strict")
        assert (status, "fails: equal_fugacities" in out) == (1, True)
        status, out, _ = cli(*arguments, "--temperatures", 100, 130)
        assert status == 0
        assert "holds       equal_fugacities" in out
