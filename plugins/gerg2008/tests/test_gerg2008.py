import numpy as np
import pytest

import tieline as tl
from plugins.gerg2008.tests.teqp_fluids import Isotherm, R, peer
from tests.reference.cases import assert_case, cases_of
from tieline_gerg2008.tables import FLUIDS


@pytest.mark.parametrize("case", cases_of("gerg2008"))
def test_reference_case(case):
    assert_case(case)


@pytest.mark.parametrize("order", [1, -1], ids=["forward", "backward"])
def test_the_energy_with_all_210_pairs_is_teqps(order):
    names = list(FLUIDS)[::order]
    model, other = tl.Model(names, "gerg2008"), peer(names)
    for x in np.random.default_rng(0).dirichlet(np.ones(len(names)), 4):
        T, rho = 0.9 * other.get_Tr(x), 1.5 * other.get_rhor(x)
        found = model.residual_helmholtz(T, np.sqrt(tl.R / R) / rho, x)
        assert found == pytest.approx(other.get_Ar00(T, rho, x), rel=1e-12)


@pytest.mark.parametrize("name", FLUIDS)
def test_a_pure_fluids_densities_and_saturation_are_teqps(name):
    model = tl.Model(name, "gerg2008")
    for T in np.array([0.45, 0.7, 0.88]) * FLUIDS[name]["Tc"]:
        isotherm, found = Isotherm(name, T), tl.saturation(model, T)
        assert (found.P, found.v_liquid, found.v_vapor) == pytest.approx(
            isotherm.saturation(), 3e-6
        )
        P = np.r_[0.9 * found.P, 1.1 * found.P, np.geomspace(1e3, 5e7, 12)]
        expected = [isotherm.volume(own) for own in P]
        np.testing.assert_allclose(tl.state(model, T, P, [1.0]).v, expected, rtol=3e-6)


def test_the_ideal_gas_of_every_fluid_is_teqps():
    model, other = tl.Model(list(FLUIDS), "gerg2008"), peer(FLUIDS, "idealgas")
    for T in (90.0, 300.0, 700.0):
        expected = [R * (1 - other.get_Ar20(T, 1.0, x)) for x in np.eye(len(FLUIDS))]
        found = model.parts[0].ideal_gas.heat_capacity(T, model.values(T))
        np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_the_speed_of_sound_uses_that_ideal_gas():
    names, T, rho, x = ["methane", "ethane"], 300.0, 5000.0, np.array([0.9, 0.1])
    residual, ideal = peer(names), peer(names, "idealgas")
    A01, A02, A11, A20 = (
        getattr(residual, f"get_Ar{n}")(T, rho, x) for n in ("01", "02", "11", "20")
    )
    stiffness = 1 + 2 * A01 + A02 - (1 + A01 - A11) ** 2 / (A20 + ideal.get_Ar20(T, rho, x))
    expected = np.sqrt(R * T * stiffness / (x @ [0.01604246, 0.03006904]))
    found = tl.state(tl.Model(names, "gerg2008"), T, rho * R * T * (1 + A01), x)
    assert found.speed_of_sound == pytest.approx(expected, rel=1e-5)


def test_a_heat_capacity_of_your_own_replaces_the_papers():
    model = tl.Model(tl.component("methane", cp_ideal=(20.0, 0.1)), "gerg2008")
    assert tl.state(model, 300.0, 1e-3, [1.0]).cp == pytest.approx(50.0)


def test_a_fit_finds_the_papers_reducing_temperature():
    model, x1 = tl.Model(["methane", "propane"], "gerg2008"), np.linspace(0.05, 0.4, 6)
    points = tl.bubble_pressure(model, 280.0, np.c_[x1, 1 - x1])
    data = tl.Dataset(["methane", "propane"], T=280.0, P=points.P, x1=x1, y1=points.y[:, 0])
    result = tl.fit(model.with_parameters(betaT12=1.0, gammaT12=1.05), data)
    assert result.parameters == pytest.approx({"betaT12": 0.989680305, "gammaT12": 1.098655531})


def test_a_compound_that_it_lacks_is_named():
    with pytest.raises(tl.InputError, match=r"no equation for ethanol.*methane, nitrogen"):
        tl.Model(["methane", "ethanol"], "gerg2008")
