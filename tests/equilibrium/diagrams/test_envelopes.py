import numpy as np
import pytest

import tieline as tl
from tests.equilibrium import hulls
from tests.equilibrium.mixtures import CONSTANTS, model_of
from tests.reference.cases import POINTS, build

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
