import numpy as np
import pytest

import tieline as tl
from tests.equilibrium import hulls
from tests.equilibrium.mixtures import CONSTANTS, model_of
from tests.equilibrium.streams import black_oil, wet_carbon_dioxide
from tests.reference.cases import POINTS, build
from tieline.equilibrium.diagrams.curve import Curve, Stretch
from tieline.equilibrium.saturation.endings import OUT_OF_RANGE, STALLED

CRITICAL = [case for case in POINTS if case["call"] == "critical_point"]
GAS = max(CRITICAL, key=lambda case: len(case["arguments"]["z"]))


@pytest.mark.parametrize("case", CRITICAL, ids=lambda case: case["id"])
def test_dew_and_bubble_curves_meet_at_the_reference_critical_point(case):
    envelope = tl.envelope(build(case["model"]), **case["arguments"])
    point, (dew, bubble, *_) = envelope.critical_point, envelope.branches
    for name, value in case["expected"].items():
        assert getattr(point, name) == pytest.approx(value, rel=case["rtol"])
    assert (dew.kind, bubble.kind) == ("dew", "bubble")
    assert dew.T[-1] == bubble.T[0] == point.T


def test_the_peaks_of_a_natural_gas_bound_its_two_phase_region():
    model, z = build(GAS["model"]), GAS["arguments"]["z"]
    envelope = tl.envelope(model, z)
    bar, therm, nearby = envelope.cricondenbar, envelope.cricondentherm, np.linspace(0.9, 1.1, 81)
    assert tl.stability(model, bar.T * nearby, bar.P * (1 + 1e-5), z).stable.all()
    assert not tl.stability(model, bar.T, bar.P * (1 - 1e-5), z).stable
    assert tl.stability(model, therm.T * (1 + 1e-6), therm.P * nearby, z).stable.all()
    assert not tl.stability(model, therm.T * (1 - 1e-6), therm.P, z).stable


def test_the_boundary_turns_a_corner_where_another_liquid_condenses_first():
    model = model_of(("methane", "heptane", "water"), k13=0.5, k23=0.5)
    z = np.array([0.85, 0.1, 0.05])
    envelope = tl.envelope(model, z)
    corner = envelope.three_phase_points[0]
    hulls.check_phases(model, corner.T, corner.P, [(phase.x, phase.v) for phase in corner.phases])
    assert [branch.incipient[5].argmax() for branch in envelope.branches[:2]] == [2, 1]
    for b in envelope.branches:
        for k in range(0, len(b.T), 20):
            phases = [(z, b.v[k]), (b.incipient[k], b.v_incipient[k])]
            hulls.check_phases(model, b.T[k], b.P[k], phases)


@pytest.mark.parametrize(("names", "z"), [(["propane"], [1]), (["methane", "propane"], [0, 1])])
def test_a_pure_fluid_gives_its_vapour_pressure_curve(names, z):
    envelope = tl.envelope(model_of(names), z)
    for point in (envelope.critical_point, envelope.cricondenbar, envelope.cricondentherm):
        assert (point.T, point.P) == pytest.approx(CONSTANTS["propane"][:2], rel=1e-6)
    below = envelope.T < 369
    expected = tl.saturation(model_of(["propane"]), envelope.T[below]).P
    np.testing.assert_allclose(envelope.P[below], expected, rtol=1e-7)


def test_limits():
    model = model_of(("methane", "propane"))
    envelope = tl.envelope(model, [0.5, 0.5], P_min=1e5, P_max=3e6)
    assert [branch.kind for branch in envelope.branches] == ["dew", "bubble"]
    assert (envelope.P.min(), envelope.P.max()) == pytest.approx((1e5, 3e6))
    assert envelope.critical_point is envelope.cricondenbar is None
    with pytest.raises(tl.InputError, match="below P_max"):
        tl.envelope(model, [0.5, 0.5], P_max=10)
    with pytest.raises(tl.NoSolution, match="P_min"):
        tl.envelope(model, [0.5, 0.5], P_min=5e7)


@pytest.mark.parametrize(
    ("alcohol", "T", "z1"),
    [("1-nonanol", 318.13, 0.64), ("1-decanol", 328.16, 0.94), ("1-propanol", 315.0, 0.7)],
)
def test_a_boundary_that_stays_nearly_critical_over_many_kelvin(alcohol, T, z1):
    model, z = tl.published_model("lopez2009", ["CO2", alcohol], T), np.array([z1, 1 - z1])
    envelope = tl.envelope(model, z)
    hulls.check_critical_point(model, envelope.critical_point)
    for b in envelope.branches:
        k = len(b.T) // 2
        hulls.check_phases(model, b.T[k], b.P[k], [(z, b.v[k]), (b.incipient[k], b.v_incipient[k])])


def test_envelopes_of_wet_carbon_dioxide():
    model = wet_carbon_dioxide()
    peak = tl.envelope(model, [0.9787, 0.02, 0.0013]).cricondentherm
    assert peak.T == pytest.approx(303.6055, abs=1e-3)  # a textbook Peng-Robinson in NumPy
    for water in np.geomspace(1e-5, 5e-3, 25):
        envelope = tl.envelope(model, [0.98 - water, 0.02, water])
        assert not envelope.loose_ends
        assert envelope.T[envelope.P < 1e7].max() == pytest.approx(envelope.cricondentherm.T, 1e-3)


def test_an_oil_keeps_its_envelope_whatever_happens_at_600_MPa():
    z = np.array([0.023, 0.59, 0.08, 0.05, 0.04, 0.082, 0.075, 0.015])
    envelope = tl.envelope(black_oil(), z / z.sum())
    assert envelope.cricondentherm.T == pytest.approx(727.9823, abs=0.02)  # the same textbook model
    assert [end.P for end in envelope.loose_ends] == [envelope.branches[-1].P[-1]]


def _cut_off(monkeypatch, keep, ending):
    """Make every curve stop after the rows that `keep` counts."""
    trace = Curve.trace

    def shortened(curve, first):
        stretch = trace(curve, first)
        count = keep(stretch.rows)
        return stretch if count is None else Stretch(stretch.rows[:count], ending, first)

    monkeypatch.setattr(Curve, "trace", shortened)


def test_a_curve_that_is_lost_at_an_extreme_end_says_so(monkeypatch, caplog):
    model, z = wet_carbon_dioxide(), [0.9795, 0.02, 5e-4]
    whole = tl.envelope(model, z)
    _cut_off(monkeypatch, lambda rows: (rows[:, 1] > 3e8).argmax() or None, STALLED)
    envelope = tl.envelope(model, z)
    (end,) = envelope.loose_ends
    assert 1e8 < end.P == envelope.P.max() < 3e8
    assert envelope.cricondenbar.P == whole.cricondenbar.P
    assert f"ends early: the curve was lost at T = {end.T:.7g} K" in caplog.text


@pytest.mark.parametrize(("rows", "ending"), [(30, STALLED), (2, STALLED), (2, OUT_OF_RANGE)])
def test_a_stub_or_a_loss_at_ordinary_conditions_is_an_error(monkeypatch, rows, ending):
    _cut_off(monkeypatch, lambda _: rows, ending)
    with pytest.raises(tl.NotConverged, match="at T = "):
        tl.envelope(model_of(("methane", "propane")), [0.5, 0.5])


def test_a_liquid_that_splits_on_cooling_has_that_boundary_too():
    model, z = model_of(("methanol", "hexane"), k12=0.02), [0.3, 0.7]
    cloud = tl.envelope(model, z).branches[-1]
    assert cloud.kind == "liquid-liquid"
    T = np.interp(1e6, cloud.P, cloud.T) + np.array([-0.05, 0.05])
    assert tl.flash(model, T, 1e6, z).phase_count.tolist() == [2, 1]


def test_a_branch_is_named_by_the_phase_that_appears_at_each_of_its_points():
    model, z = model_of(("methane", "propane", "water"), k13=0.5, k23=0.5), [0.7, 0.28, 0.02]
    branches = tl.envelope(model, z).branches
    assert [branch.kind for branch in branches] == ["dew", "bubble"]
    for b in branches:
        for k in range(1, len(b.T) - 1, 5):
            feed = model.covolume(b.T[k], z) / b.v[k]
            denser = model.covolume(b.T[k], b.incipient[k]) / b.v_incipient[k] > feed
            assert denser == (b.kind == "dew")
