import numpy as np
import pytest

import tieline as tl
from tests.reference.cases import ISOTHERMS, POINTS, assert_case, build


@pytest.mark.parametrize("case", POINTS, ids=lambda case: case["id"])
def test_point(case):
    assert_case(case)


@pytest.mark.parametrize("case", ISOTHERMS, ids=lambda case: case["id"])
def test_bubble_curve(case):
    x1 = np.array(case["x1"])
    points = tl.bubble_pressure(build(case["model"]), T=case["T"], x=np.c_[x1, 1 - x1])
    np.testing.assert_allclose(points.P, case["P"], rtol=1e-5)
    np.testing.assert_allclose(points.y[:, 0], case["y1"], rtol=1e-5)
    assert points.stable.all()


@pytest.mark.parametrize("case", ISOTHERMS, ids=lambda case: case["id"])
def test_vapours_of_a_bubble_curve_have_it_as_a_dew_point(case):
    model, y1, P = build(case["model"]), np.array(case["y1"]), np.array(case["P"])
    y = np.c_[y1, 1 - y1]
    lower, upper = (tl.dew_pressure(model, case["T"], y, branch=b).P for b in ("lower", "upper"))
    assert (lower < P * (1 + 1e-4)).all()
    assert (np.isclose(lower, P, rtol=1e-4) | np.isclose(upper, P, rtol=1e-4)).all()


@pytest.mark.parametrize("case", ISOTHERMS, ids=lambda case: case["id"])
def test_no_bubble_point_between_the_critical_composition_and_the_largest_y(case):
    model, critical = build(case["model"]), case["critical"]["x1"]
    for share in (0.01, 0.1, 0.5, 0.99):
        x1 = critical + share * (max(case["y1"]) - critical)
        with pytest.raises(tl.NoSolution, match="critical"):
            tl.bubble_pressure(model, T=case["T"], x=[x1, 1 - x1])
