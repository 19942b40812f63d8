"""Ternaries, several mixtures in one fit, and one model from several."""

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tests.regression.mixtures.test_jacobians import check_jacobian

GASES = ["methane", "carbon dioxide", "butane"]
TRUE = {"k12": 0.1, "k13": 0.02, "k23": 0.13}
LIQUIDS = [[a, b, 1 - a - b] for a in (0.0, 0.05, 0.2) for b in (0.1, 0.3, 0.5)]

SOLVENTS = ["benzene", "heptane", "toluene"]
SPLITTING = {"k12": 0.14, "k13": 0.01, "k23": 0.05}
FEEDS = [[0.58 * (1 - c), 0.42 * (1 - c), c] for c in (0.0, 0.03, 0.06, 0.1, 0.14)]


def assert_recovers(result, truth, tolerance=1e-7):
    assert result.failed_points == 0
    assert result.parameters == pytest.approx(truth, abs=tolerance)


@pytest.fixture(scope="module")
def gases():
    return tl.Model(GASES, "pr", TRUE)


@pytest.fixture(scope="module")
def solvents():
    return tl.Model(SOLVENTS, "pr", SPLITTING)


@pytest.mark.parametrize("objective", ["f1", "f2", "f3", "f5", "composition:both"])
def test_a_ternary_s_vapor_and_liquid(gases, objective):
    data = made.vle(gases, 280.0, LIQUIDS)
    assert_recovers(tl.fit(tl.Model(GASES, "pr"), data, objective, starts=1), TRUE)
    check_jacobian(gases.with_parameters(k12=0.08, k23=0.12), data, objective, [*TRUE, "Tc[3]"])


def test_a_ternary_s_dew_points(gases):
    vapors = made.vle(gases, 280.0, LIQUIDS).replace(x=None)
    assert_recovers(tl.fit(tl.Model(GASES, "pr"), vapors, starts=1), TRUE)


def test_a_ternary_liquid_beyond_the_critical_point_has_a_gap_that_leads_back(gases):
    data = tl.Measurements(GASES, "vle", 330.0, 1e7, [[0.2, 0.1, 0.7], [0.7, 0.1, 0.2]])
    evaluation = check_jacobian(gases, data, "f3", list(TRUE), step=1e-2, rtol=1e-2)
    assert evaluation.extended.tolist() == [False, True]


def test_a_ternary_s_critical_points(gases):
    data = made.critical(gases, LIQUIDS[2:7])
    assert_recovers(tl.fit(tl.Model(GASES, "pr"), data, starts=1), TRUE, 1e-6)


@pytest.mark.parametrize("unmeasured", [None, "x", "x_second"])
def test_a_ternary_s_tie_lines_from_a_start_that_does_not_split(solvents, unmeasured):
    data = made.lle(solvents, [290.0] * len(FEEDS), FEEDS)
    data = data.replace(**{unmeasured: None}) if unmeasured else data
    assert_recovers(tl.fit(tl.Model(SOLVENTS, "pr"), data), SPLITTING, 1e-6)
    check_jacobian(solvents.with_parameters(k12=0.145), data, None, [*SPLITTING, "l12"])


def test_a_ternary_s_three_phases(solvents):
    P = made.ATMOSPHERE
    for margin in (1.0, 1.01, 1.0001):  # the liquids, ever closer above their own bubble pressure
        liquids = made.lle(solvents, [290.0] * len(FEEDS), FEEDS, margin * P)
        boiling = tl.bubble_pressure(solvents, 290.0, liquids.x)
        P = boiling.P
    data = liquids.replace(kind="vlle", P=P, y=boiling.y)
    assert_recovers(tl.fit(tl.Model(SOLVENTS, "pr"), data), SPLITTING, 1e-6)
    check_jacobian(solvents, data, None, list(SPLITTING))


def test_a_ternary_azeotrope_has_one_composition_in_both_phases():
    names = ["benzene", "cyclohexane", "2-butanone"]
    model = tl.Model(names, "pr", {"k12": 0.04, "k13": 0.04, "k23": 0.04})
    guess = tl.Measurements(names, "azeotrope", 350.0, 1e5, [[0.4, 0.4, 0.2]])
    found = tl.fit(model, guess, vary=[]).calculated
    boiling = tl.bubble_pressure(model, 350.0, found.x[0])
    assert found.x.min() > 0.01
    assert [boiling.P, *boiling.y] == pytest.approx([found.P[0], *found.x[0]], rel=1e-8)
    check_jacobian(model, guess, None, ["k12", "k13", "k23"])


def binaries():
    """The three, of which one has its components the other way round."""
    pairs = {
        ("methane", "carbon dioxide"): 0.1,
        ("butane", "methane"): 0.02,
        tuple(GASES[1:]): 0.13,
    }
    return [
        made.vle(tl.Model(pair, "pr", {"k12": k12}), 250.0, x1)
        for (pair, k12), x1 in zip(
            pairs.items(), ([0.05, 0.1, 0.15], [0.7, 0.8, 0.9], [0.2, 0.4, 0.9]), strict=True
        )
    ]


def test_binaries_and_a_ternary_together(gases):
    data = [*binaries(), made.vle(gases, 280.0, LIQUIDS)]
    result = tl.fit(tl.Model(GASES, "pr"), data)
    assert_recovers(result, TRUE)
    assert [own.data.system for own in result.subsets][1] == "methane + butane"
    assert result.subsets[1].model.parameters["k12"] == pytest.approx(0.02)
    check_jacobian(gases.with_parameters(k13=0.05), data, "f5", [*TRUE, "k13_T", "omega[3]"])


def test_only_the_measured_pairs_are_varied_by_default():
    assert tl.fit(tl.Model(GASES, "pr"), binaries()[1:]).varied == ("k13", "k23")


def test_pure_and_binary_parameters_together():
    truth = tl.Model(["propane", "hexane"], "pr", {"k12": 0.02, "omega[2]": 0.32, "Pc[2]": 3.1e6})
    hexane = tl.Model(truth.components[1:], "pr")
    T, pure = np.array([300.0, 350.0, 400.0]), np.ones((3, 1))
    data = [
        made.vle(truth, 330.0),
        tl.Measurements(["hexane"], "vle", T, tl.saturation(hexane, T).P),
        made.property_of(hexane, "density", T, 5e6, pure),
        made.critical(hexane, pure[:1]),
    ]
    result = tl.fit(tl.Model(["propane", "hexane"], "pr"), data, vary="k12,omega[2],Pc[2]")
    assert list(result.parameters.values()) == pytest.approx([0.02, 0.32, 3.1e6], rel=1e-6)


@pytest.mark.parametrize(
    ("components", "message"),
    [(["methane", "ethane"], "must be one of the model's"), (["methane", "A"], "must be one of")],
)
def test_data_of_another_compound_is_refused(gases, components, message):
    with pytest.raises(tl.InputError, match=message):
        tl.fit(gases, tl.Measurements(components, "vle", 250.0, 1e6, 0.1))


def test_what_only_binaries_have_is_refused(gases):
    data = made.vle(gases, 280.0, LIQUIDS)
    with pytest.raises(tl.InputError, match="takes two components"):
        tl.fit(gases, data, "likelihood")
    no_liquids = tl.Measurements(GASES, "vlle", 200.0, 1e6)
    with pytest.raises(tl.InputError, match="lack a composition"):
        tl.fit(gases, no_liquids)
    assert "no liquid was measured" in tl.fit(gases, [no_liquids, data], vary=[]).failures[0]
    with pytest.raises(tl.InputError, match="of a binary"):
        tl.confidence_band(tl.fit(gases, data, starts=1), T=280.0)


def test_fitted_binaries_combine_into_the_ternary():
    fits = [tl.fit(tl.Model(data.components, "pr"), data) for data in binaries()]
    model = tl.combine(fits)
    assert [component.name for component in model.components] == GASES
    assert {name: model.parameters[name] for name in TRUE} == pytest.approx(TRUE)


def test_a_combined_model_is_each_binary_at_its_edge_in_any_order():
    values = {"k12": 0.3, "tau12": 0.4, "tau21": 1.1, "tau12_invT": 50.0, "omega[1]": 0.15}
    first = tl.Model(["butane", "methane"], "pr+ws+nrtl", values)
    second = tl.Model(["CH4", "CO2"], "pr+ws+nrtl", {"tau21": 0.2})
    model = tl.combine([first, second], ["CO2", "methane", "butane"], allow_missing=True)
    for binary, x in ((first, [0, 0.2, 0.8]), (second, [0.2, 0.8, 0])):
        expected = tl.state(binary, 300.0, 1e7, [0.8, 0.2]).v
        assert tl.state(model, 300.0, 1e7, x).v == pytest.approx(expected, rel=1e-12)


def test_models_that_do_not_go_together_are_refused():
    def pr(*components, spec="pr", **values):
        return tl.Model(components, spec, values)

    first, other = pr("methane", "ethane"), tl.component("ethane", Tc=300.0)
    for models, message in (
        ([first, pr("ethane", "propane")], r"No model is of methane \+ propane"),
        ([first, pr("ethane", "methane", k12=0.1)], "disagree on k12"),
        ([first, pr("methane", other)], "disagree on Tc of ethane"),
        ([first, pr("methane", "ethane", spec="srk")], "different parts"),
        (first, "Expected a list"),
    ):
        with pytest.raises(tl.InputError, match=message):
            tl.combine(models)
    with pytest.raises(tl.InputError, match="name each of"):
        tl.combine([first], ["ethane"])


def test_a_group_s_value_across_mixtures():
    name, alkanes = "unifac_a[CH2][OH]", ["hexane", "octane"]
    start = tl.Model(["ethanol", *alkanes], "unifac")
    value = start.parameters[name] - 100
    pairs = [tl.Model(["ethanol", alkane], "unifac", {name: value}) for alkane in alkanes]
    data = [made.vle(model, 340.0, [0.02, 0.8, 0.9]) for model in pairs]
    data.append(made.vle(tl.Model(alkanes, "unifac"), 340.0))  # which lacks the group
    assert_recovers(tl.fit(start, data, vary=[name], starts=1), {name: value}, 1e-5)
