import numpy as np
import pytest

import tieline as tl
from tests.equilibrium import hulls
from tests.equilibrium.mixtures import CONSTANTS, model_of
from tests.reference.cases import ISOTHERMS, build

CO2 = "carbon dioxide"
Tc, Pc, K = 300.0, 5e6, 0.2


def twins():
    """Two van der Waals fluids that differ only by k12, for which closed forms exist."""
    compounds = [tl.component(name, Tc=Tc, Pc=Pc) for name in ("ethane", CO2)]
    return tl.Model(compounds, "vdw", {"k12": K})


@pytest.mark.parametrize("name", ["hydrogen", CO2, "water", "hexadecane"])
@pytest.mark.parametrize(("spec", "Zc"), [("pr", 0.3074013), ("srk", 1 / 3), ("vdw", 3 / 8)])
def test_a_pure_cubic_returns_its_own_constants(name, spec, Zc):
    point = tl.critical_point(model_of([name], spec))
    assert (point.T, point.P) == pytest.approx(CONSTANTS[name][:2], rel=1e-7)
    assert point.P * point.v / (tl.R * point.T) == pytest.approx(Zc, rel=1e-6)


@pytest.mark.parametrize("trace", [0.0, 1e-30, 1e-9])
def test_traces_leave_the_pure_critical_point(trace):
    point = tl.critical_point(model_of((CO2, "decane", "methane")), [trace, 1 - trace, 0])
    assert (point.T, point.P) == pytest.approx(CONSTANTS["decane"][:2], rel=1e-7)


@pytest.mark.parametrize("case", ISOTHERMS[1:], ids=lambda case: case["id"])
def test_critical_points_of_the_reference_isotherms_are_among_those_of_their_composition(case):
    x1, model = case["critical"]["x1"], build(case["model"])
    point = tl.critical_point(model, [x1, 1 - x1])
    if point.T != pytest.approx(case["T"], rel=1e-4):  # the composition has a less dense one too
        assert point.v > tl.state(model, case["T"], case["critical"]["P"], [x1, 1 - x1]).v
        hulls.check_critical_point(model, point)
    else:
        assert point.P == pytest.approx(case["critical"]["P"], rel=1e-3)


def test_critical_azeotrope_of_twins():
    point = tl.critical_point(twins(), [0.5, 0.5])
    assert (point.T, point.P) == pytest.approx((Tc * (1 - K / 2), Pc * (1 - K / 2)), rel=1e-7)


def test_liquid_liquid_line_of_twins_follows_the_regular_solution():
    line = tl.critical_line(twins())
    joined, liquids = line.branches
    assert sorted(joined.x[[0, -1], 0]) == [0, 1]
    a = 27 * (tl.R * Tc) ** 2 / (64 * Pc)
    np.testing.assert_allclose(liquids.T, K * a / (tl.R * liquids.v), rtol=1e-6)
    np.testing.assert_allclose(liquids.x, 0.5, atol=1e-6)
    assert liquids.P.max() == pytest.approx(1e9, rel=1e-5)
    assert [end.P for end in line.end_points] == [liquids.P.min()]


def test_a_composition_between_two_branches_has_no_critical_point():
    with pytest.raises(tl.NoSolution, match="no critical point"):
        tl.critical_point(model_of((CO2, "hexadecane"), k12=0.1), [0.99, 0.01])


@pytest.mark.parametrize(
    ("names", "k12", "branches", "ends"),
    [
        pytest.param(("methane", "propane"), 0.0, 1, 0, id="type I"),
        pytest.param((CO2, "pentane"), 0.12, 2, 1, id="type II"),
        pytest.param((CO2, "hexadecane"), 0.1, 2, 1, id="type III"),
        pytest.param((CO2, "decane"), 0.11, 3, 3, id="type IV"),
        pytest.param(("methane", "hexane"), 0.0, 2, 2, id="type V"),
    ],
)
def test_end_points_are_where_three_phases_begin_or_end(names, k12, branches, ends):
    model = model_of(names, k12=k12)
    line = tl.critical_line(model)
    assert (len(line.branches), len(line.end_points)) == (branches, ends)
    for branch in line.branches:
        k = len(branch.T) * 3 // 4
        point = tl.CriticalPoint(branch.T[k], branch.P[k], branch.v[k], branch.x[k])
        hulls.check_critical_point(model, point)
    for end in line.end_points:
        hulls.check_phases(model, end.T, end.P, [(end.x, end.v), (end.other.x, end.other.v)])
        sides = [tl.pxy(model, end.T + change).three_phase_lines for change in (-0.02, 0.02)]
        (near,) = sides[0] + sides[1]
        assert near.P == pytest.approx(end.P, rel=3e-3)


@pytest.mark.parametrize("case", ISOTHERMS[2::11], ids=lambda case: case["id"])
def test_the_line_passes_the_reference_critical_points(case):
    branch = tl.critical_line(build(case["model"])).branches[0]
    k = np.diff(branch.T > case["T"]).argmax()
    P = np.interp(case["T"], branch.T[[k + 1, k]], branch.P[[k + 1, k]])
    assert P == pytest.approx(case["critical"]["P"], rel=2e-3)


def test_bad_input():
    model = model_of(("methane", "propane"))
    with pytest.raises(tl.InputError, match="sum to one"):
        tl.critical_point(model, [0.5, 0.6])
    with pytest.raises(tl.InputError, match="z must be"):
        tl.critical_point(model)
    with pytest.raises(tl.InputError, match="both pure critical points"):
        tl.critical_line(model, P_max=1e6)


def test_a_branch_at_nearly_constant_pressure_and_composition_is_found():
    model = model_of(("hexadecane", "pentane"), "pr+hv+nrtl", tau12=0.87, tau21=1.906)
    _, flat = tl.critical_line(model).branches
    k = len(flat.T) // 2
    hulls.check_critical_point(model, tl.CriticalPoint(flat.T[k], flat.P[k], flat.v[k], flat.x[k]))
