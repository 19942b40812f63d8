"""Expected values were computed with feos 0.10.5 from the same parameters."""

import numpy as np
import pytest
from scipy.integrate import quad

import tieline as tl
from tests.reference.cases import assert_case, cases_of
from tieline_saftvrmie.potential import Potential


@pytest.mark.parametrize("case", cases_of("saftvrmie"))
def test_reference_case(case):
    assert_case(case)


@pytest.mark.parametrize(
    ("names", "T", "x", "P", "y1"),
    [
        (["ethanol", "hexane"], 330.0, [0.3, 0.7], 103591.742, 0.3800781672),
        (["methanol", "1-butanol"], 340.0, [0.4, 0.6], 51487.41783, 0.8643281431),
        (["CO2", "ethanol", "1-propanol"], 313.15, [0.2, 0.5, 0.3], 3186806.809, 0.9942384633),
    ],
)
def test_bubble_point_with_association(names, T, x, P, y1):
    point = tl.bubble_pressure(tl.Model(names, "saftvrmie"), T, x)
    assert (point.P, point.y[0]) == pytest.approx((P, y1), rel=1e-5)


@pytest.mark.parametrize("beta_epsilon", [0.01, 0.3, 1.0, 5.0])
@pytest.mark.parametrize(("lambda_r", "lambda_a"), [(7.6, 6.0), (12.0, 6.0), (43.0, 5.2)])
def test_the_diameter_is_barker_and_hendersons_integral(beta_epsilon, lambda_r, lambda_a):
    u = Potential(1.0, beta_epsilon, lambda_r, lambda_a)

    def repelled(r):
        return -np.expm1(-u.C * beta_epsilon * (r**-lambda_r - r**-lambda_a))

    assert u.diameter == pytest.approx(0.1 + quad(repelled, 0.1, 1, epsabs=1e-13)[0], rel=1e-8)


@pytest.mark.parametrize("found", tl.parameter_sets("saftvrmie"), ids=lambda found: found.name)
def test_a_set_gives_its_compounds_vapour_pressure(found):
    """By the definition of the acentric factor, from the database's own constants."""
    compound = tl.component(found.name)
    assert compound.cas == found.cas
    P = tl.saturation(tl.Model([compound], "saftvrmie"), 0.7 * compound.Tc).P
    assert P == pytest.approx(compound.Pc * 10 ** (-1 - compound.omega), rel=0.15)


def test_an_attraction_steeper_than_the_repulsion_is_refused():
    swapped = tl.component("new", m=1.0, sigma=3.7e-10, epsilon_k=150.0, lambda_r=6, lambda_a=12)
    with pytest.raises(tl.InputError, match="lambda_r of new must be between"):
        tl.Model(swapped, "saftvrmie")
