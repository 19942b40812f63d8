"""Reference equations have spurious roots inside the dome. CoolProp has the right ones."""

import json

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

import tieline as tl
from tieline.core.model import handle
from tieline.kernels.helmholtz_kernels import ISLANDS


class Reference(tl.EquationOfState):
    """A pure fluid's reference equation, with the coefficients that CoolProp has."""

    name = "reference"

    def __init__(self, fluid, largest_delta):
        self.equation = json.loads(get_fluid_param_string(fluid, "JSON"))[0]["EOS"][0]
        self.reducing, self.largest_delta = self.equation["STATES"]["reducing"], largest_delta

    def covolume(self, T, x, p):
        return 1 / (self.largest_delta * self.reducing["rhomolar"])

    def residual_helmholtz(self, T, v, x, p):
        delta, tau = 1 / (v * self.reducing["rhomolar"]), self.reducing["T"] / T
        total = 0.0
        for terms in self.equation["alphar"]:
            c = {name: np.array(values) for name, values in terms.items()}
            if terms["type"].endswith("NonAnalytic"):
                off = (delta - 1) ** 2
                theta = 1 - tau + c["A"] * off ** (0.5 / c["beta"])
                psi = np.exp(-c["C"] * off - c["D"] * (tau - 1) ** 2)
                total += c["n"] @ ((theta**2 + c["B"] * off ** c["a"]) ** c["b"] * delta * psi)
                continue
            if terms["type"].endswith("Gaussian"):
                decay = c["eta"] * (delta - c["epsilon"]) ** 2 + c["beta"] * (tau - c["gamma"]) ** 2
            else:
                decay = (c["l"] > 0) * delta ** c["l"]
            total += c["n"] @ (delta ** c["d"] * tau ** c["t"] * np.exp(-decay))
        return total


CASES = [("CO2", 3.0), ("CO2", 4.5), ("CO2", 7.0), ("Water", 4.5), ("Propane", 4.5)]


@pytest.fixture(scope="module", params=CASES, ids=str)
def fluid(request):
    """Its name, its model, temperatures of its dome, and tieline's R over its own."""
    name, part = request.param[0], Reference(*request.param)
    lowest, highest = PropsSI("Ttriple", name) + 0.5, PropsSI("Tcrit", name)
    T = np.r_[np.linspace(lowest, 0.99 * highest, 40), highest * np.linspace(0.991, 0.9999, 10)]
    return name, tl.Model(name, part), T, tl.R / part.equation["gas_constant"]


def test_saturation(fluid):
    name, model, T, scale = fluid
    T = T[PropsSI("P", "T", T, "Q", 0, name) > 1]  # below that, CoolProp has few digits
    found = tl.saturation(model, T)
    assert found.P == pytest.approx(scale * PropsSI("P", "T", T, "Q", 0, name), rel=1e-6)
    for quality, v in enumerate([found.v_liquid, found.v_vapor]):
        assert 1 / v == pytest.approx(PropsSI("Dmolar", "T", T, "Q", quality, name), rel=1e-5)


def test_states_and_flashes_on_both_sides_of_saturation(fluid):
    name, model, T, scale = fluid
    factors = [1e-3, 0.5, 0.99, 0.9999, 1.0001, 1.01, 1.3]
    P = np.outer(PropsSI("P", "T", T, "Q", 0, name), factors)
    P = np.column_stack([P, np.full(len(T), 2.5e7)])
    T = np.broadcast_to(T[:, None], P.shape)
    T, P = T[T > T.min()], P[T > T.min()]  # CoolProp refuses what would freeze
    expected = PropsSI("Dmolar", "T", T, "P", P, name)
    fluid = np.isfinite(expected)
    assert fluid.mean() > 0.98
    assert 1 / tl.state(model, T, scale * P, [1.0]).v[fluid] == pytest.approx(expected[fluid], 1e-5)
    for k in np.flatnonzero(fluid)[::7]:
        (phase,) = tl.flash(model, T[k], scale * P[k], [1.0]).phases
        assert 1 / phase.v == pytest.approx(expected[k], rel=1e-5)


@pytest.mark.parametrize("phase", ["stable", "liquid", "vapor"])
def test_no_phase_of_compressed_co2_is_the_island_s(phase):
    model = tl.Model("CO2", Reference("CO2", 4.5))
    assert tl.state(model, 280.0, 1e7, [1.0], phase).v == pytest.approx(46.9e-6, abs=0.05e-6)


@pytest.mark.parametrize("spec", ["pr", "cpa", "pcsaft", "nrtl"])
def test_other_models_do_not_pay_for_the_search(spec):
    assert not handle(tl.Model(["water", "decane"], spec))[ISLANDS]
