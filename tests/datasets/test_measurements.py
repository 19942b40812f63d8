import pickle

import numpy as np
import pytest

import tieline as tl
from tests.datasets.samples import MIXTURE, NAN
from tieline.datasets.measurements import as_measurements
from tieline.datasets.reading import merged

TERNARY = ["water", "ethanol", "toluene"]


def heat(**changes):
    given = {"T": 298.15, "P": 1e5, "x": [0.2, 0.5, 0.8], "value": [-80.0, 10.0, 95.0]}
    return tl.Measurements(MIXTURE, "excess_enthalpy", **given | changes)


@pytest.mark.parametrize(
    "x", [[0.2, 0.5, 0.8], [[0.2], [0.5], [0.8]], [[0.2, 0.8], [0.5, 0.5], [0.8, 0.2]]]
)
def test_the_last_fraction_may_be_left_off(x):
    assert heat(x=x).x.tolist() == [[0.2, 0.8], [0.5, 0.5], [0.8, 0.2]]


def test_one_number_or_composition_stands_for_all_points():
    data = heat(x=[0.3, 0.7], u_x=0.01, source="mine")
    assert (data.x.tolist(), data.T.tolist()) == ([[0.3, 0.7]] * 3, [298.15] * 3)
    assert (data.u_x.shape, data.source, len(data)) == ((3, 2), ("mine",) * 3, 3)
    assert np.isnan([data.y, data.x_second]).all()


def test_rounded_fractions_are_scaled_to_one():
    data = tl.Measurements(TERNARY, "critical", T=500, P=5e6, x=[0.333, 0.333, 0.333])
    assert data.x[0] == pytest.approx([1 / 3] * 3)


def test_a_pure_compound_needs_no_composition():
    assert tl.Measurements(["water"], "density", T=300, P=1e5, value=996.5).x.tolist() == [[1.0]]


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        ("excess_enthalphy", {"x": 0.5, "value": 1}, "Did you mean 'excess_enthalpy'"),
        ("excess_enthalpy", {"x": 0.5}, r"value must be a finite number in J/mol"),
        ("density", {"x": 0.5, "value": -1}, "positive number in kg/m3"),
        ("critical", {"x": 0.5, "y": 0.5}, "critical has no y"),
        ("lle", {"x": [0.1, NAN, 0.2]}, "x or x_second, but point 1 has none"),
        ("vle", {"x": [[0.2, 0.7]]}, "must add up to 1"),
        ("vle", {"x": [[0.2, NAN]]}, "or be all NaN"),
        ("vle", {"x": [[0.2, 0.7, 0.1]]}, "row of 2 values"),
        ("vle", {"x": [0.2, 1.2]}, "mole fraction from 0 to 1"),
        ("vle", {"x": [0.3, 0.7], "y": [0.5, 0.9]}, "one composition or two"),
        ("vle", {"x": 0.5, "solute": 0}, "has no solute"),
        ("solid_solubility", {"x": 0.5}, "needs solute="),
        ("solid_solubility", {"x": 0.5, "solute": 2}, "index from 0 to 1"),
        ("solid_solubility", {"x": 0.5, "solute": "ethanl"}, "Did you mean 'ethanol'"),
    ],
)
def test_what_does_not_fit_the_kind_is_refused(kind, given, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Measurements(MIXTURE, kind, T=300, P=1e5, **given)


def test_reordering_carries_fractions_uncertainties_and_the_solute():
    data = tl.Measurements(
        TERNARY, "activity_coefficient", 300, 1e5, [0.1, 0, 0.9], value=7, solute="ethanol"
    ).replace(u_x=[[0.01, 0.02, 0.03]])
    turned = data.reordered(["ethanol", 2, 0])
    assert turned.system == "ethanol + toluene + water"
    assert (turned.x.tolist(), turned.u_x.tolist()) == ([[0, 0.9, 0.1]], [[0.02, 0.03, 0.01]])
    assert turned.solute.tolist() == [0]
    assert turned.reordered(TERNARY) == data


def test_selections_and_copies():
    data = heat(source=["a", "b", "c"])
    assert data[data.value > 0].source == ("b", "c")
    copy = pickle.loads(pickle.dumps(data))
    assert copy == data != data.replace(kind="excess_heat_capacity")
    assert not copy.x.flags.writeable


def test_a_property_has_a_series_for_each_state_and_a_line_has_one():
    (data,) = merged([heat(), heat(P=5e6), heat(T=280)])
    labels = ["280.00 K, 100 kPa", "298.15 K, 100 kPa", "298.15 K, 5 MPa"]
    assert [group.label for group in data.groups()] == labels
    assert len(data.replace(kind="critical", value=None).series()) == 1


def test_a_dataset_goes_there_and_back():
    dataset = tl.load_dataset("carissimi2018/2-pentanol").replace(density_vapor=95.0)
    data = as_measurements(dataset)
    assert (data.kind, data.to_dataset()) == ("vle", dataset)
    assert data.reordered([1, 0]).to_dataset() == dataset.swapped()
    with pytest.raises(tl.InputError, match="binary vapour-liquid"):
        heat().to_dataset()
