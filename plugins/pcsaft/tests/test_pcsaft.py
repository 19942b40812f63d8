"""Expected values were computed with feos 0.10.5 from the same parameters."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl
from tieline.testing import Conformance
from tieline_pcsaft import PCSAFT
from tieline_pcsaft.bank import published_sets

CO2_DECANE = ["carbon dioxide", "decane"]


class TestLaws(Conformance):
    part = PCSAFT.name
    examples = 10


@pytest.mark.parametrize(
    ("components", "k12", "T", "x1", "P", "y1"),
    [
        (CO2_DECANE, 0.133, 511, 0.1, 2300958.473, 0.7685945856),
        (CO2_DECANE, 0.133, 511, 0.3, 6721209.943, 0.8739223198),
        (CO2_DECANE, 0.133, 511, 0.5, 11917755.99, 0.8670624351),
        (CO2_DECANE, 0.133, 511, 0.65, 15593053.41, 0.8144062899),
        (["ethanol", "water"], -0.03, 350, 0.3, 80090.56495, 0.5419069861),
        (["methanol", "1-octanol"], 0.0, 350, 0.3, 50581.56836, 0.9905250439),
        (["ethanol", "benzene"], 0.0, 150, 0.5, 0.002805003141, 0.02014571204),
    ],
)
def test_bubble_point(components, k12, T, x1, P, y1):
    point = tl.bubble_pressure(tl.Model(components, "pcsaft", {"k12": k12}), T, [x1, 1 - x1])
    assert (point.P, point.y[0]) == pytest.approx((P, y1), rel=1e-7)


def test_the_isotherm_of_co2_and_decane_runs_to_its_critical_point():
    diagram = tl.pxy(tl.Model(CO2_DECANE, "pcsaft", {"k12": 0.133}), 511)
    (branch,), (critical,) = diagram.branches, diagram.critical_points
    assert (critical.P, critical.x[0]) == pytest.approx((16645709.36, 0.74356544), rel=1e-7)
    assert branch.x[[0, -1], 0] == pytest.approx([0, critical.x[0]])
    assert np.interp(0.5, branch.x[:, 0], branch.P) == pytest.approx(11917755.99, rel=1e-3)


def test_ethanol_and_benzene_boil_at_150_kelvin_at_every_composition():
    model, x1 = tl.Model(["ethanol", "benzene"], "pcsaft"), np.linspace(0, 1, 41)
    points = tl.bubble_pressure(model, 150, np.c_[x1, 1 - x1])
    assert points.ok.all()
    liquid = tl.state(model, 150, points.P, points.x, "liquid")
    vapor = tl.state(model, 150, points.P, points.y, "vapor")
    fugacities = points.x * np.exp(liquid.ln_phi), points.y * np.exp(vapor.ln_phi)
    np.testing.assert_allclose(*fugacities, rtol=1e-7)


@pytest.mark.parametrize("found", published_sets(), ids=lambda found: found.name)
def test_a_set_gives_its_compounds_vapour_pressure(found):
    """By the definition of the acentric factor, from the database's own constants."""
    compound = tl.component(found.name)
    assert compound.cas == found.cas
    P = tl.saturation(tl.Model([compound], "pcsaft"), 0.7 * compound.Tc).P
    assert P == pytest.approx(compound.Pc * 10 ** (-1 - compound.omega), rel=0.15)


def test_a_diameter_in_angstrom_is_refused():
    with pytest.raises(tl.InputError, match=r"sigma of new .* SI units"):
        tl.Model([tl.component("new", m=2.0, sigma=3.5, epsilon_k=200.0)], "pcsaft")


@pytest.mark.parametrize("name", ["R32", "R134a", "R1234yf", "R22", "ammonia", "propylene glycol"])
def test_a_regressed_set_follows_the_reference_equation(name):
    compound = tl.component(name)
    T = np.linspace(0.55, 0.85, 7) * compound.Tc
    found = tl.saturation(tl.Model(compound, "pcsaft"), T)
    for key, values in {"P": found.P, "Dmolar": 1 / found.v_liquid}.items():
        assert np.abs(values / PropsSI(key, "T", T, "Q", 0, compound.cas) - 1).mean() < 0.03


@pytest.mark.parametrize("spec", ["pcsaft", "cpa"])
@pytest.mark.parametrize(
    "name", ["ethylene glycol", "propylene glycol", "diethylene glycol", "triethylene glycol"]
)
def test_a_glycol_boils_where_it_was_measured_to(spec, name):
    P = tl.saturation(tl.Model(name, spec), tl.component(name).Tb).P
    assert P == pytest.approx(101325, rel=0.06)
