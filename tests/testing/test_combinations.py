"""Every model that the installed parts make keeps the laws, so a new plugin needs no new test."""

import zlib

import attrs
import pytest

import tieline as tl
from tieline.core.registry import registry
from tieline.testing import LAWS, check_model, check_part
from tieline.testing.partners import combinations, covering

SPECS = combinations()
COVERING = ["+".join(names) for names in covering(spec.split("+") for spec in SPECS)]
PAIRWISE = ["+".join(names) for names in covering((s.split("+") for s in SPECS), together=2)]


def assert_consistent(report):
    assert {verdict.status for verdict in report.verdicts} <= {"holds", "declared"}, str(report)


def assert_briefly(spec):
    seed = zlib.crc32(spec.encode())  # so that together they meet many states
    report = check_model(spec, examples=4, max_components=2, seed=seed)
    # So few cases may have no stable bubble point to fit.
    failures = {(verdict.law, verdict.status) for verdict in report.failures()}
    assert failures <= {("parameter_recovery", "untried")}, str(report)


@pytest.mark.parametrize("spec", PAIRWISE)
def test_every_two_parts_that_can_meet(spec):
    assert_briefly(spec)


@pytest.mark.exhaustive
@pytest.mark.parametrize("spec", sorted(set(SPECS) - set(PAIRWISE)))
def test_every_other_combination(spec):
    assert_briefly(spec)


@pytest.mark.parametrize("spec", COVERING)
def test_every_part_at_length_and_in_ternaries(spec):
    assert_consistent(check_model(spec, examples=30))


@pytest.mark.parametrize("name", registry().names(tl.ObjectiveFunction))
def test_every_objective_recovers_parameters(name):
    (report,) = check_part(name, examples=8, max_components=2)
    assert [(v.law, v.status) for v in report.verdicts] == [("parameter_recovery", "holds")]


def test_the_combinations_are_those_of_the_catalogue():
    assert len(set(SPECS)) == len(SPECS)
    assert {"pr+ws+nrtl+soave", "translated+cpa+mhv2+uniquac+cr1", "vdw+quadratic"} <= set(SPECS)
    beside = (tl.ObjectiveFunction, tl.Property, tl.IdealGas, tl.Solid)
    model_parts = set(registry().names()).difference(*map(registry().names, beside))
    assert {name for spec in COVERING for name in spec.split("+")} >= model_parts


@pytest.mark.parametrize(
    ("name", "law"),
    [(name, law) for name in registry().names() for law in registry().part(name).lacks],
)
def test_a_part_really_lacks_what_it_declares(name, law):
    def lacking(spec):
        return [other for other in spec.split("+") if law in registry().part(other).lacks]

    def applies(spec):
        return any(issubclass(registry().part(other), LAWS[law].needs) for other in spec.split("+"))

    telling = (spec for spec in SPECS if "ideal" not in spec.split("+"))  # gE = 0 hides a lack
    spec = next(spec for spec in telling if lacking(spec) == [name] and applies(spec))
    boastful = type("Boastful", (registry().part(name),), {"lacks": ()})
    parts = [boastful if other == name else other for other in spec.split("+")]
    (verdict,) = check_model(parts, laws=[law], examples=5, max_components=2).verdicts
    assert verdict.counterexample is not None, attrs.asdict(verdict)
