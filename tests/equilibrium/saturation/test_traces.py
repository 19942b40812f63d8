"""Streams with a trace that forms a liquid of its own.

Unless a test says otherwise, expected values are from a textbook Peng-Robinson in NumPy: a
tangent-plane scan, then Newton's method on equal fugacities.
"""

import numpy as np
import pytest

import tieline as tl
from tests.benchmarks.stream_survey import survey_streams
from tests.equilibrium import edges
from tests.equilibrium.streams import black_oil, wet_carbon_dioxide
from tests.reference.cases import TRACES, assert_case

WET = [0.94995, 0.05, 5e-5]


@pytest.mark.parametrize("case", TRACES, ids=lambda case: case["id"])
def test_the_dew_temperature_is_the_upper_one(case):
    assert_case(case)


def test_wet_carbon_dioxide_has_the_dew_and_bubble_points_of_its_main_phases():
    model = wet_carbon_dioxide()
    assert tl.dew_temperature(model, 7.8e6, WET).T == pytest.approx(300.24438, abs=1e-4)
    assert tl.bubble_temperature(model, 8.05e6, WET).T == pytest.approx(298.349, abs=2e-3)


def test_water_that_leaves_a_dense_gas_is_its_dew():
    k = {f"k{i}_11": 0.5 for i in (1, 3, 4, 5, 6, 7, 8, 9, 10)} | {"k2_11": 0.19}
    gas = tl.Model(
        ["N2", "CO2", "C1", "C2", "C3", "iC4", "nC4", "iC5", "nC5", "nC6", "water"], "pr", k
    )
    dry = np.array([3.43, 0.34, 62.51, 15.65, 13.22, 1.61, 2.48, 0.35, 0.29, 0.12]) / 100
    point = tl.dew_temperature(gas, 15e6, np.r_[dry * (1 - 1e-5), 1e-5])
    assert point.T == pytest.approx(243.90625, abs=1e-3)
    assert point.x.argmax() == 10


def test_a_bubble_curve_counts_as_such_where_it_has_run_on_into_two_liquids():
    point = tl.bubble_temperature(tl.Model(["CO2", "N2"], "pr"), 2e7, [0.95, 0.05])
    assert point.T == pytest.approx(120.06503, abs=1e-3)
    z = np.array([0.044, 0.45, 0.08, 0.05, 0.04, 0.011, 0.009, 0.022])
    assert tl.bubble_temperature(black_oil(), 7e7, z / z.sum()).T == pytest.approx(
        244.3527, abs=0.01
    )


@pytest.mark.parametrize("water", [3e-7, 5e-5, 1.3e-3])
@pytest.mark.parametrize("nitrogen", [1e-4, 0.05])
def test_an_isobar_that_grazes_the_cricondenbar_has_its_points(nitrogen, water):
    model, z = wet_carbon_dioxide(), [1 - nitrogen - water, nitrogen, water]
    peak = tl.envelope(model, z).cricondenbar
    found = []
    for call, branch in (
        (tl.bubble_temperature, {}),
        (tl.dew_temperature, {"branch": "upper"}),
        (tl.dew_temperature, {"branch": "lower"}),
    ):
        found.append(call(model, [peak.P * (1 - 1e-6)], z, **branch).T[0])
    assert np.nanmin(abs(np.array(found) - peak.T)) < 0.1


@pytest.mark.parametrize(("given", "value"), [("P", 7.8e6), ("P", 9e6), ("T", 299.8), ("T", 230.0)])
def test_no_better_point_is_on_a_dense_scan(given, value):
    model, z = wet_carbon_dioxide(), np.array(WET)
    drawn = edges.crossings(tl.envelope(model, z), given, value)
    found = edges.edges_of(model, z, given, value, (90, 700) if given == "P" else (1, 1e8), drawn)
    assert len(found) >= len(drawn) > 0
    edges.check_bubble_point(model, z, given, value, found)
    for branch in ("upper", "lower"):
        edges.check_dew_point(model, z, given, value, found, branch)


def test_a_sample_of_the_survey():
    assert set(+survey_streams(0, range(5))) == {"right"}
