import numpy as np
import pytest

import tieline as tl
from tests.equilibrium.edges import check_inner_lines
from tests.equilibrium.mixtures import model_of
from tests.equilibrium.streams import wet_carbon_dioxide

WET_GAS = ("methane", "propane", "water")


@pytest.fixture(scope="module")
def free_water():
    model = model_of(WET_GAS, k13=0.5, k23=0.5)
    return model, tl.envelope(
        model, [0.7, 0.28, 0.02], vapor_fractions=[0.5], inner_boundaries=True
    )


def test_lines_of_vapour_fraction_run_from_the_lowest_pressure_to_the_critical_point():
    model = model_of(("methane", "ethane", "pentane"))
    envelope = tl.envelope(model, [0.8, 0.15, 0.05], vapor_fractions=[0.1, 0.9])
    check_inner_lines(model, envelope)
    assert [line.vapor_fraction for line in envelope.inner_lines] == [0.1, 0.9]
    critical = envelope.critical_point
    for line in envelope.inner_lines:
        assert line.P[0] == pytest.approx(1e4)
        assert (line.T[-1], line.P[-1]) == pytest.approx((critical.T, critical.P), rel=1e-4)


def test_an_ideal_solution_follows_rachford_and_rice():
    A, B, C = np.array([(8.98523, 1184.24, -55.578), (9.05043, 1327.62, -55.525)]).T
    components = [
        tl.component(n, antoine=row)
        for n, *row in zip(("benzene", "toluene"), A, B, C, strict=True)
    ]
    z = np.array([0.4, 0.6])
    envelope = tl.envelope(tl.Model(components, "raoult"), z, P_max=2e5, vapor_fractions=0.3)
    (line,) = envelope.inner_lines
    K = 10 ** (A - B / (line.T[:, None] + C)) / line.P[:, None]
    np.testing.assert_allclose(line.x, z * K / (1 + 0.3 * (K - 1)), rtol=1e-6)
    assert (line.P.min(), line.P.max()) == pytest.approx((1e4, 2e5))


def test_beside_free_water_the_hydrocarbons_have_nearly_their_dry_envelope(free_water):
    model, envelope = free_water
    check_inner_lines(model, envelope)
    assert not envelope.loose_ends
    dry, z = model_of(WET_GAS[:2]), np.array([0.7, 0.28]) / 0.98
    lines = {line.kind: line for line in envelope.inner_lines}
    assert set(lines) == {"dew", "bubble", "vapor-fraction"}
    for line, call in (
        (lines["dew"], tl.dew_temperature),
        (lines["bubble"], tl.bubble_temperature),
    ):
        low = line.P < 5e6
        np.testing.assert_allclose(line.T[low], call(dry, line.P[low], z).T, atol=0.1)
    assert lines["dew"].T[lines["dew"].P.argmax()] == pytest.approx(
        tl.critical_point(dry, z).T, abs=0.5
    )


def test_the_lines_of_wet_carbon_dioxide_leave_the_corners():
    model = wet_carbon_dioxide()
    envelope = tl.envelope(model, [0.9495, 0.05, 5e-4], T_min=150, inner_boundaries=True)
    check_inner_lines(model, envelope)
    ends = np.concatenate([line.T[[0, -1]] for line in envelope.inner_lines])
    assert len(envelope.three_phase_points) == 2
    for corner in envelope.three_phase_points:
        assert np.isclose(ends, corner.T, rtol=1e-8).sum() == 2


def test_a_binary_has_its_three_phase_line_inside():
    model = model_of(("propane", "water"), k12=0.5)
    for line in tl.envelope(model, [0.9, 0.1], T_min=250, inner_boundaries=True).inner_lines[:2]:
        assert line.P[20] == pytest.approx(tl.three_phase(model, line.T[20]).P, rel=1e-7)


def test_a_fraction_that_no_state_has_is_reported(caplog):
    model = model_of(("methane", "water"), k12=0.5)
    envelope = tl.envelope(model, [0.9, 0.1], T_min=280, vapor_fractions=[0.5])
    assert not envelope.inner_lines
    assert "vapour fraction of 0.5" in caplog.text


@pytest.mark.parametrize(
    "shares", [[0], [0.5, 1], [50], [np.nan], "0.5", [[0.1], [0.2, 0.3]], None]
)
def test_bad_vapour_fractions_are_refused(shares):
    with pytest.raises(tl.InputError, match="fraction"):
        tl.envelope(model_of(WET_GAS[:2]), [0.5, 0.5], vapor_fractions=shares)


def test_the_plot_draws_and_marks_them(free_water):
    _, envelope = free_water
    ax = tl.plot_envelope(envelope)
    thin = [line for line in ax.lines if line.get_linewidth() < 1]
    assert [line.get_linestyle() for line in thin] == ["--", "-", ":"]
    assert [text.get_text() for text in ax.texts] == ["0.5"]
    assert ax.get_ylim()[1] * 1e6 > envelope.inner_lines[0].P.max()
