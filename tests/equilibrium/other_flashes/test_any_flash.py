import numpy as np
import pytest

import tieline as tl
from tests.equilibrium.mixtures import check_flash, model_of
from tests.equilibrium.round_trips import FAMILIES, survey
from tests.reference.cases import assert_case, cases_of

CONDENSATE = [0.85, 0.15]


@pytest.mark.parametrize("case", cases_of("caloric-flash"))
def test_reference(case):
    assert_case(case)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_every_specification_leads_back_to_its_state(family):
    counts, failures = survey(family, seed=0, models=3)
    assert counts["same"] > 100
    assert failures == []


def test_three_phases_of_a_binary_take_up_heat_at_one_temperature():
    model, z = model_of(["hexane", "water"], k12=0.5), [0.5, 0.5]
    T = tl.three_phase(model, P=1e5).T
    cold, hot = tl.flash(model, [T - 1e-3, T + 1e-3], 1e5, z).h
    for share in (0.01, 0.5, 0.99):
        result = tl.flash(model, P=1e5, h=cold + share * (hot - cold), z=z)
        assert (result.phase_count, result.T) == (3, pytest.approx(T, rel=1e-9))
        check_flash(model, z, result)


def test_the_ends_of_the_vapour_fraction_are_the_bubble_and_dew_points():
    model, z = model_of(["propane", "hexane", "decane"]), [0.3, 0.7, 0.0]
    at_T, at_P = (
        tl.flash(model, z=z, vapor_fraction=[0, 1], **at) for at in ({"T": 350}, {"P": 1e6})
    )
    pressures = tl.bubble_pressure(model, 350, z).P, tl.dew_pressure(model, 350, z).P
    temperatures = tl.bubble_temperature(model, 1e6, z).T, tl.dew_temperature(model, 1e6, z).T
    np.testing.assert_allclose([at_T.P, at_P.T], [pressures, temperatures], rtol=1e-9)
    np.testing.assert_allclose(at_T.vapor_fraction, [0, 1], atol=1e-12)


def test_a_condensate_has_a_usual_and_a_retrograde_answer_or_none():
    model, P = model_of(["methane", "butane"]), np.linspace(1e6, 1.3e7, 200)
    scan = tl.flash(model, 280, P, CONDENSATE)
    least = scan.phases[0].fraction.min()
    given = {"T": 280, "vapor_fraction": least + 0.02, "z": CONDENSATE}
    usual, retrograde = tl.flash(model, **given), tl.flash(model, **given, retrograde=True)
    assert usual.P < P[scan.phases[0].fraction.argmin()] < retrograde.P
    check_flash(model, CONDENSATE, retrograde)
    with pytest.raises(tl.NoSolution, match="no such share of vapour"):
        tl.flash(model, T=280, vapor_fraction=least - 0.01, z=CONDENSATE)


@pytest.mark.parametrize("below", [1e-4, 1e-5, 3e-6])
def test_a_shallow_split_just_below_a_critical_point_is_found_by_every_flash(below):
    model, z = model_of(["methane", "butane"]), [0.6, 0.4]
    critical = tl.critical_point(model, z)
    T, P = critical.T, critical.P * (1 - below)
    origin = tl.flash(model, T, P, z)
    assert not tl.stability(model, T, P, z).stable
    for given in ({"T": T, "P": P}, {"P": P, "h": origin.h}, {"T": T, "v": origin.v}):
        found = tl.flash(model, z=z, **given)
        # A critical feed splits into halves.
        assert [phase.fraction for phase in found.phases] == pytest.approx([0.5, 0.5], abs=0.02)
        assert (found.T, found.P) == pytest.approx((T, P), rel=2e-6)
    assert tl.flash(model, T, critical.P * (1 + below), z).phase_count == 1


def test_a_failed_element_of_an_array_is_nan():
    result = tl.flash(model_of(["propane"]), T=[[300.0], [400.0]], vapor_fraction=[0.2, 0.7])
    assert result.status.tolist() == [["ok", "ok"], ["no solution", "no solution"]]
    np.testing.assert_allclose(result.vapor_fraction, [[0.2, 0.7], [np.nan, np.nan]])
    assert np.isnan(result.h).tolist() == [[False, False], [True, True]]


@pytest.mark.parametrize(
    "given",
    [
        {"P": 1e5, "h": -1e7},
        {"P": 1e5, "h": 1e9},
        {"P": 1e5, "s": -1e4},
        {"T": 300, "v": 1e-6},
        {"u": -1e7, "v": 1e-3},
        {"u": 0, "v": 1e-6},
        {"T": 600, "vapor_fraction": 0.5},
        {"P": 5e7, "vapor_fraction": 0.5},
    ],
    ids=str,
)
def test_a_state_that_does_not_exist_is_said_not_to(given):
    with pytest.raises(tl.NoSolution):
        tl.flash(model_of(["propane", "butane"]), z=CONDENSATE, **given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"T": 300}, "It was given T[.]"),
        ({"T": 300, "h": 0}, "It was given T and h"),
        ({"T": 300, "P": 1e5, "h": 0}, "It was given T and P and h"),
        ({"P": 1e5, "h": np.nan}, "h must be finite"),
        ({"T": 300, "v": -1.0}, "molar volume v must be positive"),
        ({"T": 300, "vapor_fraction": [0.5, 50]}, r"vapor_fraction\[1\] must be between 0 and 1"),
        ({"P": 1e5, "h": 0, "retrograde": True}, "retrograde goes with"),
        ({"P": 1e5, "h": 0, "z": [0.5, 0.6]}, "sum to one"),
        ({"P": 1e5, "h": 0, "z": None}, "z must be"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(tl.InputError, match=message):
        tl.flash(model_of(["methane", "butane"]), **{"z": CONDENSATE} | given)
