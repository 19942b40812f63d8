import pickle

import numpy as np
import pytest

import tieline as tl
from tests.equilibrium import hulls
from tests.equilibrium.mixtures import model_of
from tests.reference.cases import ISOTHERMS, POINTS, build

CO2 = "carbon dioxide"


def shape(diagram):
    """The kinds of the branches, and how many critical points, azeotropes and triples there are."""
    kinds = " ".join(sorted("LL" if b.kind == "liquid-liquid" else "VL" for b in diagram.branches))
    marks = diagram.critical_points, diagram.azeotropes, diagram.three_phase_lines
    return kinds, *map(len, marks)


@pytest.mark.parametrize("case", ISOTHERMS, ids=lambda case: case["id"])
def test_reference_isotherm_and_its_critical_point(case):
    diagram = tl.pxy(build(case["model"]), case["T"])
    point, branch = diagram.critical_points[0], diagram.branches[0]
    assert point.T == case["T"]
    assert point.P == pytest.approx(case["critical"]["P"], rel=1e-6)
    assert point.x[0] == pytest.approx(case["critical"]["x1"], abs=1e-6)
    assert branch.x[0, 0] == 0
    np.testing.assert_allclose([branch.x[-1], branch.y[-1]], [point.x] * 2, rtol=1e-12)
    # Straight lines between the points are good enough to draw.
    drawn = np.interp(case["x1"], branch.x[:, 0], branch.P)
    np.testing.assert_allclose(drawn, case["P"], atol=3e-3 * point.P)


@pytest.mark.parametrize("case", ISOTHERMS[::6], ids=lambda case: case["id"])
def test_isobar_through_a_reference_critical_point(case):
    diagram = tl.txy(build(case["model"]), case["critical"]["P"])
    point = min(diagram.critical_points, key=lambda point: abs(point.T - case["T"]))
    assert point.T == pytest.approx(case["T"], rel=1e-5)
    assert point.x[0] == pytest.approx(case["critical"]["x1"], abs=1e-4)


@pytest.mark.parametrize(
    ("names", "spec", "k12", "function", "value", "expected"),
    [
        ((CO2, "ethane"), "pr", 0.13, tl.pxy, 270.0, ("VL", 0, 1, 0)),
        ((CO2, "ethane"), "pr", 0.13, tl.pxy, 293.0, ("VL VL", 2, 0, 0)),
        ((CO2, "ethanol"), "pr", 0.12, tl.pxy, 290.0, ("LL VL VL", 1, 0, 1)),
        ((CO2, "hexadecane"), "pr", 0.1, tl.pxy, 305.0, ("LL VL VL", 1, 0, 1)),
        ((CO2, "ethanol"), "cpa", 0.0307, tl.pxy, 313.14, ("LL VL VL", 2, 0, 1)),
        (("methane", "hexane"), "pr", 0.0, tl.pxy, 188.0, ("LL VL VL", 1, 0, 1)),
        (("water", "hexane"), "cpa", 0.04, tl.pxy, 400.0, ("LL VL VL", 0, 0, 1)),
        (("water", "hexane"), "pr", 0.48, tl.txy, 101325.0, ("LL VL VL", 0, 0, 1)),
        (("water", "hexadecane"), "pr", 0.48, tl.txy, 1.0, ("LL VL VL", 0, 0, 1)),
        ((CO2, "decane"), "pr", 0.11, tl.txy, 12e6, ("LL VL", 3, 0, 0)),
        (("methane", "propane"), "pr", 0.0, tl.txy, 8e6, ("VL", 2, 0, 0)),
        (("hydrogen", "hexadecane"), "pr", 0.0, tl.txy, 2e7, ("VL", 1, 0, 0)),
    ],
)
def test_kinds_of_diagram_agree_with_the_convex_hull(names, spec, k12, function, value, expected):
    for order in (names, names[::-1]):
        model = model_of(order, spec, k12=k12)
        diagram = function(model, value)
        assert shape(diagram) == expected
    hulls.check_diagram(model, diagram, count=5)


def test_region_that_opens_at_high_pressure_is_found_and_p_max_leaves_it_out():
    case = next(case for case in ISOTHERMS if case["id"] == "PR CO2+decane 344")
    model = build(case["model"])
    diagram = tl.pxy(model, case["T"])
    assert len(diagram.critical_points) == 2
    hulls.check_diagram(model, diagram, count=5)
    cut = tl.pxy(model, case["T"], P_max=1e7)
    assert shape(cut) == ("VL", 0, 0, 0)
    assert cut.branches[0].P[-1] == pytest.approx(1e7)


def test_tiny_island_below_the_top_of_the_critical_line():
    model = model_of(("methane", "propane"))
    top = tl.critical_line(model).branches[0].P.max()
    island = tl.txy(model, top * (1 - 1e-4))
    assert shape(island) == ("VL", 2, 0, 0)
    assert np.ptp(island.branches[0].T) < 3
    with pytest.raises(tl.NoSolution, match="no two-phase region"):
        tl.txy(model, top * 1.002)


def test_symmetric_van_der_waals_azeotrope_boils_as_a_pure_fluid():
    k, twins = 0.2, [tl.component(name, Tc=300.0, Pc=5e6) for name in ("ethane", CO2)]
    blend = tl.component("ethane", Tc=300.0 * (1 - k / 2), Pc=5e6 * (1 - k / 2))
    P = tl.saturation(tl.Model([blend], "vdw"), 240.0).P
    model = tl.Model(twins, "vdw", {"k12": k})
    for diagram in (tl.pxy(model, 240.0), tl.txy(model, P)):
        (azeotrope,) = diagram.azeotropes
        assert (azeotrope.T, azeotrope.P, azeotrope.x[0]) == pytest.approx((240, P, 0.5), rel=1e-8)


def test_isotherm_and_isobar_through_a_pure_critical_point_end_there():
    model = model_of((CO2, "ethanol"), k12=0.05)
    for diagram in (tl.pxy(model, 304.2), tl.txy(model, 7.38e6)):
        point = max(diagram.critical_points, key=lambda point: point.x[0])
        assert (point.T, point.P, point.x[0]) == pytest.approx((304.2, 7.38e6, 1), rel=1e-6)


def test_trace_of_a_solid_like_solute_still_gives_three_phases():
    model = model_of(("hexadecane", "nitrogen"), "cpa", k12=0.052, l12=0.0234)
    line = tl.three_phase(model, P=3.07e6)
    assert line.phases[1].x[0] < 1e-9
    hulls.check_phases(model, line.T, line.P, [(phase.x, phase.v) for phase in line.phases])


def test_published_wong_sandler_sets_give_whole_diagrams():
    sets = [("methanol", 298.15), ("ethanol", 337.2), ("1-pentanol", 333.08), ("1-decanol", 308.14)]
    for alcohol, T in sets:
        model = tl.published_model("lopez2009", ["CO2", alcohol], T)
        hulls.check_diagram(model, tl.pxy(model, T), count=4)


def test_three_phase_at_the_reference_pressure_gives_its_temperature():
    case = next(case for case in POINTS if case["call"] == "three_phase")
    line = tl.three_phase(build(case["model"]), P=case["expected"]["P"])
    assert line.T == pytest.approx(case["arguments"]["T"], rel=1e-7)
    expected = [phase["x"] for phase in case["expected"]["phases"]]
    np.testing.assert_allclose([phase.x for phase in line.phases], expected, atol=1e-6)


def test_states_that_do_not_exist():
    model = model_of(("methane", "propane"))
    with pytest.raises(tl.NoSolution, match="no three-phase"):
        tl.three_phase(model, 250.0)
    with pytest.raises(tl.NoSolution, match="no two-phase region"):
        tl.pxy(model, 400.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: tl.pxy(m, -3), "positive"),
        (lambda m: tl.pxy(m, [250, 260]), "one number"),
        (lambda m: tl.pxy(m, 250, P_max=0), "P_max"),
        (lambda m: tl.txy(m, float("nan")), "finite"),
        (lambda m: tl.txy("pr", 1e5), "tl.Model"),
        (lambda m: tl.three_phase(m), "either T or P"),
        (lambda m: tl.three_phase(m, 200, P=1e5), "either T or P"),
        (lambda m: tl.pxy(model_of(["ethane"]), 250), "two components"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tl.InputError, match=message):
        call(model_of(("methane", "propane")))


def test_a_diagram_pickles():
    diagram = tl.pxy(model_of((CO2, "ethanol"), k12=0.12), 290.0)
    assert repr(pickle.loads(pickle.dumps(diagram))) == repr(diagram)


def test_a_branch_between_two_nearly_pure_phases_starts_at_the_three_phases():
    model = model_of(("methane", "water"), "cpa", k12=0.0461, l12=-0.0344)
    hulls.check_diagram(model, tl.pxy(model, 191.2), count=3)
