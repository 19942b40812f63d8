import json

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl
from tests.reference.cases import assert_case, cases_of

ANTOINE = {"ethanol": (10.33675, 1648.22, -42.232), "water": (10.11564, 1687.537, -42.98)}
TAU = {"tau12": -0.1, "tau21": 1.85}


def vapor_pressures(T):
    return np.stack([10 ** (A - B / (T + C)) for A, B, C in ANTOINE.values()], axis=-1)


def with_antoine(**parameters):
    return tl.Model([tl.component(n, antoine=a) for n, a in ANTOINE.items()], "nrtl", parameters)


@pytest.mark.parametrize("case", cases_of("raoult"))
def test_reference(case):
    assert_case(case)


def test_an_activity_model_alone_means_raoult_and_raoult_alone_an_ideal_solution():
    assert with_antoine().spec == "raoult+nrtl"
    assert tl.Model(["benzene", "toluene"], "raoult").spec == "raoult+ideal"
    with pytest.raises(tl.InputError, match="gamma-phi"):
        tl.Model(["benzene"], "translated+raoult")


@pytest.mark.parametrize("diagram", [lambda m: tl.pxy(m, 343.15), lambda m: tl.txy(m, 101325)])
def test_every_tie_line_of_a_diagram_keeps_raoults_law(diagram):
    model = with_antoine(**TAU)
    found = diagram(model)
    (branch,), (azeotrope,) = found.branches, found.azeotropes
    partial = branch.x * np.exp(tl.ln_gamma(model, branch.T, branch.x)) * vapor_pressures(branch.T)
    np.testing.assert_allclose(branch.y * branch.P[:, None], partial, rtol=1e-8)
    assert 0.85 < azeotrope.x[0] < 0.92


def test_the_critical_point_of_two_liquids_is_that_of_the_symmetric_margules_equation():
    # With alpha = 0, gE/RT = (tau12 + tau21) x1 x2, which is critical at 2.
    model = with_antoine(tau12_invT=300.0, tau21_invT=300.0, alpha12=0.0)
    (critical,) = tl.txy(model, 1e5).critical_points
    assert (critical.T, critical.x[0]) == pytest.approx((300.0, 0.5), rel=1e-5)


def test_a_split_liquid_has_its_metastable_bubble_temperature():
    model = with_antoine(tau12=2.0, tau21=2.0)
    point = tl.bubble_temperature(model, 1e5, [0.5, 0.5])
    gamma = np.exp(tl.ln_gamma(model, point.T, point.x))
    assert point.x @ (gamma * vapor_pressures(point.T)) == pytest.approx(1e5, rel=1e-8)
    assert not point.stable


def test_the_heat_of_vaporisation_is_that_of_clausius_and_clapeyron():
    liquid, vapor = tl.flash(with_antoine(), T=350, vapor_fraction=[0, 1], z=[0, 1]).h
    _, B, C = ANTOINE["water"]
    assert vapor - liquid == pytest.approx(tl.R * np.log(10) * B * (350 / (350 + C)) ** 2)


def test_an_envelope_ends_where_a_component_turns_supercritical():
    model = tl.Model(["ethanol", "water"], "nrtl", TAU)
    dew, bubble = tl.envelope(model, [0.4, 0.6]).branches
    assert (dew.kind, bubble.kind) == ("dew", "bubble")
    assert dew.T.max() == pytest.approx(514, abs=1)
    for call in (lambda: tl.critical_point(model, [0.5, 0.5]), lambda: tl.critical_line(model)):
        with pytest.raises(tl.NoSolution, match="use an equation of state"):
            call()


@pytest.mark.parametrize("name", ["water", "ethanol", "acetone", "toluene", "methanol", "decane"])
def test_looked_up_vapour_pressures_agree_with_reference_equations(name):
    model, T = tl.Model(name, "raoult"), np.array([320.0, 380.0, 450.0])
    np.testing.assert_allclose(tl.saturation(model, T).P, PropsSI("P", "T", T, "Q", 0, name), 0.015)
    assert not any(constant.estimate for constant in model.constants[0].values())


def test_without_a_correlation_the_critical_constants_give_an_estimate():
    model = tl.Model(tl.component("my cut", Tc=600.0, Pc=2e6, omega=0.4), "raoult")
    assert model.constants[0]["wagner"].estimate
    assert tl.saturation(model, 0.7 * 600).P == pytest.approx(2e6 * 10**-1.4, rel=1e-3)


@pytest.mark.parametrize(
    "call",
    [
        lambda model: tl.bubble_pressure(model, 320, [0.1, 0.9]),
        lambda model: tl.dew_temperature(model, 1e5, [0.1, 0.9]),
        lambda model: tl.flash(model, 320, 1e5, [0.1, 0.9]),
        lambda model: tl.flash(model, P=1e5, h=0.0, z=[0.1, 0.9]),
        lambda model: tl.pxy(model, 320),
        lambda model: tl.txy(model, 1e5),
        lambda model: tl.fit(
            model, tl.Dataset(model.components, T=320, P=[1e6, 2e6], x1=[0.1, 0.2])
        ),
    ],
)
def test_a_supercritical_component_is_named(call):
    with pytest.raises(tl.TielineError, match="carbon dioxide is supercritical"):
        call(tl.Model(["carbon dioxide", "ethanol"], "nrtl"))


def test_an_envelope_that_would_start_above_a_critical_temperature_names_the_component():
    with pytest.raises(tl.NoSolution, match="nitrogen is supercritical"):
        tl.envelope(tl.Model(["nitrogen", "water"], "nrtl"), [0.1, 0.9])


def test_a_supercritical_point_of_an_array_fails_alone_and_an_absent_component_is_no_matter():
    model = tl.Model(["carbon dioxide", "ethanol"], "nrtl")
    points = tl.bubble_pressure(model, [290, 320, 320], [[0.1, 0.9], [0.1, 0.9], [0, 1]])
    assert points.ok.tolist() == [True, False, True]
    assert "does not hold at this temperature" in points.status[1]


def test_extrapolation_warns(caplog):
    water = tl.component("water", antoine=(*ANTOINE["water"], 280, 470))
    P = tl.saturation(tl.Model(water, "raoult"), 270.0).P
    assert P == pytest.approx(vapor_pressures(270.0)[1], rel=0.01)
    assert "holds from 280 to 470 K" in caplog.text


@pytest.mark.parametrize(
    ("antoine", "message"),
    [
        ((8.07131, 1730.63, 233.426), "Celsius"),
        ((5.11564, 1687.537, -42.98), "add 5 to one for bar"),
        ((23.1964, 3816.44, -46.13), "natural logarithm"),
        ((*ANTOINE["water"], 1, 100), "too cold to be in K"),
        ((*ANTOINE["water"], 60, 150), "too cold to be in K"),
        ((10.1, 1687.5), "It has 2 numbers"),
    ],
)
def test_antoine_constants_in_other_units_are_refused(antoine, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Model(tl.component("water", antoine=antoine), "raoult")


def test_the_liquid_has_no_properties_of_volume():
    with pytest.raises(tl.InputError, match="has no volume"):
        _ = tl.state(with_antoine(), 300, 1e5, [0.5, 0.5]).speed_of_sound


def test_a_saved_model_keeps_its_correlations(tmp_path):
    model = tl.Model(["ethanol", tl.component("water", antoine=ANTOINE["water"])], "nrtl", TAU)
    model.save(tmp_path / "model.json")
    assert tl.load_model(tmp_path / "model.json") == model


def test_the_measured_azeotrope_of_ethanol_and_water_is_reproduced(corpus, cli, tmp_path):
    table = corpus / "files" / "tables" / "vlizard_Kamihama2012.tsv"
    saved = tmp_path / "fit.json"
    status, out, _ = cli(
        "fit", table, "-c", "ethanol", "-c", "water", "-m", "nrtl", "--save", saved
    )
    assert status == 0
    _, out, _ = cli("diagram", "-m", saved, "-P", "101.3kPa", "--json")
    (azeotrope,) = json.loads(out)["diagrams"][0]["azeotropes"]
    assert azeotrope["x"][0] == pytest.approx(0.894, abs=0.015)  # where the table's y - x is zero
    assert azeotrope["T"] == pytest.approx(351.26, abs=0.1)
