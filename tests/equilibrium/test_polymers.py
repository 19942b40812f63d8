"""Polymer solutions under PC-SAFT. Numbers are from feos 0.10.5, for pentane + polyethylene."""

import numpy as np
import pytest

import tieline as tl
from tests.benchmarks.polymer_survey import survey_solutions
from tests.equilibrium import polymers

pytest.importorskip("tieline_pcsaft")


def in_pentane(M):
    model, masses = polymers.solution(["pentane"], "polyethylene", M)
    return model, masses, polymers.by_mole([0.95, 0.05], masses)


def test_the_solvent_in_a_melt():
    model, _, z = in_pentane(50_000)
    assert tl.flash(model, 460.0, 1e5, z).phases[-1].x[0] == pytest.approx(0.86538802, abs=1e-6)
    melt = tl.pxy(in_pentane(10_000)[0], 460.0).branches[1]
    assert np.interp(1e6, melt.P[::-1], melt.x[::-1, 0]) == pytest.approx(0.94288344, abs=1e-3)


@pytest.mark.parametrize("M", [20_000, 100_000])
def test_flashes_across_the_cloud_curve(M):
    model, masses, z = in_pentane(M)
    counts = {
        len(polymers.check_flash(model, masses, T, P, z))
        for T in (400.0, 450.0, 500.0)
        for P in np.geomspace(1e5, 2e7, 8)
    }
    assert counts == {1, 2}


def test_the_diagrams_of_100_kilograms_a_mole():
    model, masses, z = in_pentane(100_000)
    isotherm, envelope = tl.pxy(model, 460.0), tl.envelope(model, z)
    assert (len(isotherm.three_phase_lines), len(isotherm.critical_points)) == (1, 1)
    polymers.check_diagram(model, masses, isotherm, (1e3, 1e8))
    polymers.check_diagram(model, masses, tl.txy(model, 1e6), (300, 700))
    polymers.check_envelope(model, z, envelope)
    boiling = next(b for b in envelope.branches if b.kind == "bubble" and b.T.min() < 350)
    order = boiling.T.argsort()
    P = np.exp(np.interp(350.0, boiling.T[order], np.log(boiling.P[order])))
    assert P == pytest.approx(338600.8, rel=1e-3)
    assert tl.bubble_pressure(model, 350.0, z).P == pytest.approx(338600.8, rel=1e-6)


def test_a_sample_of_the_survey():
    tallies = survey_solutions(0, [0, 1, 16, 41, 68])  # the last three once failed
    assert all(set(+tally) == {"right"} for tally in tallies.values())
