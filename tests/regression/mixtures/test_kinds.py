"""Each kind of measurement alone."""

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tests.regression.mixtures.test_jacobians import check_jacobian


@pytest.mark.parametrize(("spec", "kind"), made.CASES)
def test_a_kind_recovers_what_made_it_with_exact_jacobians(spec, kind):
    truth, data = made.case(spec, kind)
    k12 = truth.parameters["k12"]
    result = tl.fit(tl.Model(truth.components, spec), data)
    assert result.parameters["k12"] == pytest.approx(k12, abs=1e-8)
    assert (result.failed_points, result.warnings) == (0, ())
    assert all(0 <= value < 1e-5 for value in result.subsets[0].metrics.values())
    vary = ["k12", "l12", "k12_T", "Tc[1]" if spec == "pr" else "b[1]"]
    check_jacobian(truth.with_parameters(k12=1.05 * k12), data, None, vary, step=1e-4)


@pytest.mark.parametrize(
    ("spec", "kind", "reason"),
    [
        ("pr", "lle", "no two liquids"),
        ("cpa", "lle", "no two liquids"),
        ("pr", "vlle", "no two liquids that boil"),
        ("pr", "azeotrope", "no azeotrope"),
    ],
)
def test_one_descent_reaches_what_its_start_lacks(spec, kind, reason):
    truth, data = made.case(spec, kind)
    start = tl.Model(truth.components, spec)
    lacking = tl.fit(start, data, vary=[])
    assert list(lacking.failures) == list(range(len(data)))
    assert reason in lacking.failures[0]
    assert np.isnan(lacking.calculated.x).all()
    reached = tl.fit(start, data, starts=1)
    assert reached.parameters["k12"] == pytest.approx(truth.parameters["k12"], abs=1e-7)
