"""Excess properties against other libraries, and on arrays."""

import numpy as np
import pytest

import tieline as tl
from tests.reference.cases import assert_case, cases_of


@pytest.mark.parametrize("case", cases_of("excess"))
def test_reference(case):
    assert_case(case)


def test_arrays_equal_single_points_whether_or_not_they_split():
    model = tl.Model(["carbon dioxide", "ethanol"], "pr", {"k12": 0.09})
    T, x = np.array([[308.15], [313.15]]), [[0.0, 1.0], [0.1, 0.9], [0.6, 0.4], [1.0, 0.0]]
    found = tl.excess(model, T, 5e6, x)
    assert found.ok.all()
    assert found.phase_count.tolist() == [[1, 1, 2, 1]] * 2
    np.testing.assert_allclose(found.h[:, [0, 3]], 0, atol=1e-8)
    for (i, j), h in np.ndenumerate(found.h):
        one = tl.excess(model, T[i, 0], 5e6, x[j])
        assert (one.h, one.v, one.cp) == pytest.approx((h, found.v[i, j], found.cp[i, j]))


def test_an_activity_model_gives_the_gibbs_helmholtz_heat_and_no_volume():
    model = tl.Model(["ethanol", "water"], "nrtl", {"tau12_invT": 100.0, "tau21_invT": 500.0})
    x = np.array([0.3, 0.7])
    above, below = (x @ tl.ln_gamma(model, 310 + step, x) for step in (0.01, -0.01))
    found = tl.excess(model, 310.0, 101325.0, x)
    assert found.h == pytest.approx(-tl.R * 310**2 * (above - below) / 0.02, rel=1e-5)
    assert np.isnan(found.v)


@pytest.mark.parametrize(
    ("T", "x", "message"), [(-1, [0.5, 0.5], "temperature"), (300, [0.5, 0.6], "x must sum")]
)
def test_bad_input(T, x, message):
    with pytest.raises(tl.InputError, match=message):
        tl.excess(tl.Model(["hexane", "toluene"], "pr"), T, 1e5, x)
