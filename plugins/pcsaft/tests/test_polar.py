"""Expected values were computed with feos 0.10.5 from the same parameters."""

import numpy as np
import pytest

import tieline as tl
from tests.reference.cases import assert_case, cases_of
from tieline_pcsaft.bank import DEBYE


@pytest.mark.parametrize("case", cases_of("polar"))
def test_reference_case(case):
    assert_case(case)


@pytest.mark.parametrize(
    ("names", "T", "x", "P", "y1"),
    [
        (["CO2", "acetone"], 313.15, [0.4, 0.6], 2899214.166, 0.9791818893),
        (["CO2", "benzene"], 313.15, [0.4, 0.6], 2825819.06, 0.9887730417),
        (["CO2", "ethanol"], 313.15, [0.2, 0.8], 4477894.956, 0.9941291181),
        (
            ["CO2", "benzene", "dimethyl ether", "acetone"],
            320.0,
            [0.2, 0.3, 0.1, 0.4],
            1702438.152,
            0.8897567737,
        ),
    ],
)
def test_dipoles_quadrupoles_and_sites_together_from_the_banks(names, T, x, P, y1):
    point = tl.bubble_pressure(tl.Model(names, "pcsaft+polar"), T, x)
    assert (point.P, point.y[0]) == pytest.approx((P, y1), rel=1e-6)


def test_the_polar_set_replaces_the_whole_of_the_plain_one():
    plain, polar = (tl.Model("CO2", spec).constants[0] for spec in ("pcsaft", "pcsaft+polar"))
    assert (plain["m"].value, polar["m"].value) == (2.0729, 1.5131)
    assert polar["quadrupole"].value / (DEBYE * 1e-10) == pytest.approx(4.4)


@pytest.mark.parametrize("trace", [0.0, 1e-200, 1e-25, 1e-12])
def test_a_trace_of_a_polar_compound_leaves_the_solvent_as_it_is(trace):
    model = tl.Model(["acetone", "hexane"], "pcsaft+polar")
    found, dilute = tl.state(model, 300.0, 1e5, [[trace, 1 - trace], [1e-9, 1 - 1e-9]]).ln_phi
    np.testing.assert_allclose(found, dilute, atol=1e-7)
    assert found[1] == pytest.approx(
        tl.state(tl.Model("hexane", "pcsaft"), 300, 1e5, [1]).ln_phi[0]
    )


@pytest.mark.parametrize("found", tl.parameter_sets("polar"), ids=lambda found: found.name)
def test_a_set_gives_its_compounds_vapour_pressure(found):
    compound = tl.component(found.name)
    assert compound.cas == found.cas
    data = tl.pure_data(compound, T_range=(0.6 * compound.Tc, 0.85 * compound.Tc))
    P = tl.saturation(tl.Model([compound], "pcsaft+polar"), data.T).P
    assert np.nanmean(np.abs(P / data.P - 1)) < 0.05


def test_a_moment_in_debye_is_refused():
    with pytest.raises(tl.InputError, match=r"dipole of acetone .* SI units"):
        tl.Model(tl.component("acetone", dipole=2.88), "pcsaft+polar")
