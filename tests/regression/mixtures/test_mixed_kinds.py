"""Several kinds in one fit: weights, objectives, metrics and intervals, and a plugin's kind."""

import json

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tests.regression.mixtures.test_jacobians import check_jacobian
from tieline.datasets import kinds
from tieline.regression.mixtures import metrics
from tieline.regression.mixtures.calculations.objective_by_kind import digest_of

NAMES = ["benzene", "heptane"]


def pr(k12=0.0):
    return tl.Model(NAMES, "pr", {"k12": k12})


@pytest.fixture(scope="module")
def discordant():
    """Bubble points of k12 = 0.02, and heats of k12 = 0.04."""
    return [made.vle(pr(0.02), 330.0), made.property_of(pr(0.04), "excess_enthalpy", 300.0)]


@pytest.mark.parametrize("spec", ["nrtl", "pr+mhv1+nrtl"])
def test_an_activity_model_and_its_terms_in_temperature_from_three_kinds(spec):
    truth = {"tau12": -0.6, "tau21": -0.3, "tau12_invT": 650.0, "tau21_invT": 560.0}
    model = tl.Model(["methanol", "hexane"], spec, truth)
    data = [
        made.vle(model, 330.0, [0.01, 0.03, 0.97, 0.99]).to_dataset(),
        made.lle(model, [270.0, 280.0]),
        made.property_of(model, "excess_enthalpy", 298.15, x=[0.01, 0.03, 0.98]),
    ]
    result = tl.fit(tl.Model(model.components, spec), data, vary=list(truth))
    assert result.parameters == pytest.approx(truth, rel=1e-5)
    assert result.objective == "f3+lle+excess_enthalpy"
    check_jacobian(model.with_parameters(tau12=-0.55), data, None, list(truth))


def test_the_documented_residuals_and_weights_make_the_objective(discordant):
    bubbles, heats = discordant
    pressures = tl.bubble_pressure(pr(0.03), 330.0, bubbles.x).P / bubbles.P - 1
    misses = (tl.excess(pr(0.03), 300.0, heats.P, heats.x).h - heats.value) / (tl.R * 300.0)
    weights = np.linspace(0.5, 2, 18)
    result = tl.fit(
        pr(0.03), discordant, vary=[], weights=weights, kind_weights={"excess_enthalpy": 4}
    )
    assert result.objective_value == pytest.approx(weights @ np.r_[pressures**2, 4 * misses**2])


def test_a_kind_s_weight_draws_the_fit_to_it(discordant):
    def fitted(**weights):
        return tl.fit(pr(), discordant, kind_weights=weights).parameters["k12"]

    assert fitted(excess_enthalpy=0) == pytest.approx(0.02)
    assert fitted(vle=0) == pytest.approx(0.04)
    assert 0.02 < fitted() < fitted(excess_enthalpy=10) < 0.04


def test_kinds_that_disagree_widen_the_interval(discordant):
    low, high = tl.fit(pr(), discordant).intervals()["k12"]
    assert high - low > 0.01


def test_a_result_lists_the_components_as_its_parameters_number_them(discordant):
    result = tl.fit(pr(), [discordant[0].reordered([1, 0]), discordant[1]], vary=[])
    assert result.to_dict()["components"] == NAMES
    assert "on benzene + heptane," in str(result)


def test_points_are_counted_in_the_order_given(discordant):
    bubbles, heats = discordant
    lacking = tl.Measurements(NAMES[::-1], "azeotrope", 330.0, 5e4, 0.3)
    result = tl.fit(pr(-0.02), [bubbles[:4], heats, lacking, bubbles[4:]], vary=[])
    assert [own.kind for own in result.subsets] == ["vle", "excess_enthalpy", "azeotrope"]
    assert result.subsets[0].points.tolist() == [0, 1, 2, 3, *range(14, 19)]
    assert (list(result.failures), list(result.subsets[2].failures)) == ([13], [0])
    assert result.subsets[2].data.x[0] == pytest.approx([0.7, 0.3])
    assert result.warnings[0].startswith("Azeotrope of benzene + heptane: 1 of 1 points")
    with pytest.raises(tl.InputError, match="subsets"):
        _ = result.calculated
    row = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [own["failed_points"] for own in row["kinds"]] == [0, 0, 1]
    assert "J/mol" in str(result)


@pytest.mark.parametrize("kind", sorted({kind for _, kind in made.CASES}))
def test_a_metric_applies_where_a_solved_point_has_it(kind):
    truth, data = made.case("pr", kind)
    (subset,) = tl.fit(truth, data, vary=[]).subsets
    applies = metrics.applicable_points(data)
    assert set(applies) == set(subset.deviations) <= set(metrics.metrics_for(kind))
    for name, points in applies.items():
        if name not in ("critical_aad_p", "critical_delta_x"):  # a point has only one of them
            assert points.tolist() == np.isfinite(subset.deviations[name]).tolist()
    assert metrics.metric_unit(metrics.headline(kind)) == "%"


def test_the_metrics_of_two_liquids_by_hand():
    data = made.lle(pr(0.13), [280.0])
    first = data.x[0, 0]
    found = tl.fit(pr(0.13), data.replace(x=[first + 0.01]), vary=[]).metrics
    assert found["lle_delta_x"] == pytest.approx(0.005)
    assert found["lle_rmsd_x"] == pytest.approx(0.01 / np.sqrt(2))
    assert found["lle_aad_x"] == pytest.approx(0.25 / (first + 0.01) + 0.25 / (0.99 - first))
    odds = (first + 0.01) / (0.99 - first) * (1 - first) / first
    assert found["lle_miss"] == pytest.approx(100 * np.log(odds) / 4 / 2)


def test_a_trace_does_not_govern_the_miss_of_a_ternary():
    model = tl.Model([*NAMES, "toluene"], "pr", {"k12": 0.13})
    data = made.lle(model, [280.0], [[0.6, 0.3999, 0.0001]])
    shift = np.array([0.0, 1.0, -1.0]) * 0.9 * data.x[0, 2]
    moved = data.replace(x=data.x + shift, x_second=data.x_second - shift)
    found = tl.fit(model, moved, vary=[]).metrics
    assert found["lle_aad_x"] > 100
    assert found[metrics.headline("lle")] == pytest.approx(100 * abs(shift).mean())


def test_a_critical_point_has_no_deviation_in_what_it_is_calculated_at():
    of_gas = made.critical(pr(0.13), [0.5])
    data = tl.Measurements(NAMES, "critical", [*of_gas.T, 320.0], [1.02 * of_gas.P[0], 1e6], 0.5)
    result = tl.fit(pr(0.13), data, vary=[])
    assert result.metrics["critical_aad_p"] == pytest.approx(100 * (1 - 1 / 1.02))
    of_liquids = abs(result.calculated.x[1, 0] - 0.5)
    assert result.metrics["critical_delta_x"] == pytest.approx(of_liquids)
    in_T = 5 * abs(np.log(result.calculated.T[1] / 320.0))
    assert result.metrics["critical_miss"] == pytest.approx(25 * (np.log(1.02) + of_liquids + in_T))


def test_isobars_get_the_deviation_in_temperature():
    boiling = tl.bubble_temperature(pr(0.02), 1e5, made.rows(made.X1))
    isobar = tl.Dataset(NAMES, boiling.T + 0.3, 1e5, made.X1, boiling.y[:, 0])
    for data in (isobar, isobar.replace(x1=None)):
        assert tl.fit(pr(0.02), data, vary=[]).metrics["delta_t"] == pytest.approx(0.3)
    assert "delta_t" not in tl.fit(pr(), made.vle(pr(), 330.0), vary=[]).metrics


class RelativeHeat(tl.ObjectiveFunction):
    name = "relative-heat"
    calculation = "property"

    def residuals(self, measured, calculated):
        return calculated.value / measured.value - 1


def test_objectives_by_kind(discordant):
    chosen = {"vle": "f2", "excess_enthalpy": RelativeHeat(), "lle": None}
    with pytest.raises(tl.InputError, match="An objective is a name"):
        tl.fit(pr(), discordant, chosen)
    del chosen["lle"]
    assert tl.fit(pr(), discordant, chosen).objective == "f2+relative-heat"
    assert tl.fit(pr(), discordant, RelativeHeat()).objective == "f3+relative-heat"
    assert "another kind" in tl.fit(pr(), discordant[1], "composition").warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": {"lle": "f3"}}, "not one for lle"),
        ({"objective": {"vl": "f3"}}, "no kind of measurement"),
        ({"kind_weights": {"heat": 1}}, "no kind of measurement"),
        ({"kind_weights": {"vle": -1}}, "not negative"),
        ({"kind_weights": [1, 2]}, "is a mapping"),
        ({"kind_weights": {"vle": 0, "excess_enthalpy": 0}}, "weight zero"),
        ({"weights": [1.0] * 9}, "There are 18 points"),
    ],
)
def test_bad_options(discordant, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.fit(pr(), discordant, **options)


def test_the_bootstrap_agrees_with_the_standard_error():
    rng = np.random.default_rng(0)
    bubbles, heats = made.vle(pr(0.02), 330.0), made.property_of(pr(0.02), "excess_enthalpy", 300)
    data = [
        bubbles.replace(P=bubbles.P * (1 + 0.005 * rng.standard_normal(9))),
        heats.replace(value=heats.value + 10 * rng.standard_normal(9)),
    ]
    result = tl.fit(pr(), data, kind_weights={"vle": 2})
    ratio = tl.bootstrap(result, samples=40).standard_errors["k12"] / result.standard_errors["k12"]
    assert 0.6 < ratio < 1.4
    assert np.isfinite(tl.confidence_band(result, x1=0.5).lower).all()


class Compressibility(tl.Property):
    name = "compressibility"
    symbol, unit = "kappa", "1/Pa"

    def value(self, state):
        return -1 / (state.v * state.dP_dv)


@pytest.fixture
def adopted(monkeypatch):
    monkeypatch.setattr(kinds, "_adopted", {})


def test_a_plugin_s_kind_is_fitted_with_exact_derivatives(adopted):
    x = made.rows(made.X1)
    lower, higher = (tl.state(pr(0.05), 300.0, P, x).v for P in (0.99e6, 1.01e6))
    kappa = np.log(lower / higher) / 0.02e6
    data = tl.Measurements(NAMES, Compressibility, 300.0, 1e6, x, value=kappa)
    result = tl.fit(pr(), data)
    assert result.parameters["k12"] == pytest.approx(0.05, abs=1e-6)
    assert metrics.metric_unit("compressibility_delta") == "1/Pa"
    assert result.metrics["compressibility_aad"] < 1e-4
    check_jacobian(pr(), data, None, ["k12", "l12", "Pc[1]"])


@pytest.mark.parametrize("field", ["Z", "h_res", "s_res", "cp_res", "cp", "cv"])
def test_a_plugin_sees_the_state_that_users_do(adopted, field):
    class Field(Compressibility):
        phase, positive = "stable", False

        def value(self, state):
            return getattr(state, field)

    data = tl.Measurements(NAMES, Field, [300.0, 500.0], 1e5, 0.3, value=1.0)
    expected = getattr(tl.state(pr(0.05), data.T, 1e5, data.x), field)
    np.testing.assert_allclose(tl.fit(pr(0.05), data, vary=[]).calculated.value, expected)


def test_an_edited_property_is_traced_anew(adopted, monkeypatch):
    data = tl.Measurements(NAMES, Compressibility, 300.0, 1e6, 0.5, value=1e-9)
    before = digest_of(None, data.kind, 2)
    assert digest_of(None, data.kind, 2) == before
    monkeypatch.setattr(Compressibility, "value", lambda _, state: 2e-9 + 0 * state.v)
    assert tl.fit(pr(), data, vary=[]).calculated.value.tolist() == [2e-9]
    assert digest_of(None, data.kind, 2) != before


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"phase": "gas"}, "asks for the phase"),
        ({"value": lambda _, state: state.ln_phi}, "must return one number"),
        ({"value": lambda _, state: state.viscosity}, "Cannot trace"),
        ({"name": "density"}, "a kind 'density' already"),
    ],
)
def test_a_faulty_property_is_explained(adopted, members, message):
    faulty = type("Faulty", (Compressibility,), members)
    with pytest.raises(tl.TielineError, match=message):
        tl.fit(pr(), tl.Measurements(NAMES, faulty, 300.0, 1e6, 0.5, value=1e-9))
