"""No unit and no mask is dropped."""

import numpy as np
import pytest

import tieline as tl

units = pytest.importorskip("pint").UnitRegistry()
CO2 = tl.component("CO2", Tc=304.2, Pc=7.38e6, omega=0.225)


def test_quantities_are_converted():
    model = tl.Model([CO2], "pr")
    state = tl.state(model, units.Quantity(40, "degC"), 50 * units.bar, [100 * units.percent])
    assert (state.T, state.P) == pytest.approx((313.15, 5e6))
    for pressures in ([1, 2] * units.MPa, [10 * units.bar, 2e6]):
        assert tl.state(model, 313.15, pressures, [1.0]).P == pytest.approx([1e6, 2e6])


def test_an_array_of_parameters_is_converted():
    model = tl.Model([CO2], "pr", {"Pc": [70] * units.bar})
    assert model.constants[0]["Pc"].value == pytest.approx(7e6)


@pytest.mark.parametrize(
    ("P", "reason"),
    [(50 * units.K, "in Pa"), (np.ma.array([1e6, 2e6], mask=[0, 1]), "masked")],
)
def test_what_cannot_be_converted_is_refused(P, reason):
    with pytest.raises(tl.InputError, match=reason):
        tl.state(tl.Model([CO2], "pr"), 313.15, P, [1.0])


def test_measurements_keep_units_and_masks():
    y1 = np.ma.array([0.99, 0.5], mask=[0, 1])
    data = tl.Dataset(["CO2", "ethanol"], T=313.15, P=[20, 40] * units.bar, x1=[0.1, 0.2], y1=y1)
    assert data.P == pytest.approx([2e6, 4e6])
    assert np.isnan(data.y1).tolist() == [False, True]
    with pytest.raises(tl.InputError, match="u_T"):
        data.replace(u_T=units.Quantity(0.1, "degC"))
