"""The check of properties, and of objectives for other kinds than vle."""

import pytest

import tieline as tl
from tieline.core.registry import registry
from tieline.testing import check_part


def status_of(part):
    ((verdict,),) = (report.verdicts for report in check_part(part))
    return verdict.status


def objective(calculation, field, bias=1.0):
    def residuals(_, measured, calculated):
        return getattr(calculated, field) / getattr(measured, field) - bias

    members = {"name": "mine", "calculation": calculation, "residuals": residuals}
    return type("Mine", (tl.ObjectiveFunction,), members)


@pytest.mark.parametrize("name", registry().names(tl.Property))
def test_every_property_recovers_a_parameter(name):
    assert status_of(name) == "holds"


@pytest.mark.parametrize(
    ("calculation", "field"),
    [
        ("two liquids", "x"),
        ("three phases", "x_second"),
        ("azeotrope", "P"),
        ("critical point", "T"),
        ("solubility", "value"),
        ("property", "value"),
    ],
)
def test_an_objective_holds_unless_it_is_biased(calculation, field):
    assert status_of(objective(calculation, field)) == "holds"
    assert status_of(objective(calculation, field, bias=1.01)) == "broken"
