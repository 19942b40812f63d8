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


def test_a_models_own_methods_keep_units_and_masks():
    model, T = tl.Model([CO2], "pr"), units.Quantity(40, "degC")
    b = 0.077796 * tl.R * 304.2 / 7.38e6  # Peng and Robinson (1976)
    assert model.covolume(T, [100] * units.percent) == pytest.approx(b, rel=1e-4)
    energy = model.residual_helmholtz(T, 1 * units.L / units.mol, [100] * units.percent)
    assert energy == pytest.approx(model.residual_helmholtz(313.15, 1e-3, [1.0]))
    with pytest.raises(tl.InputError, match="masked"):
        model.covolume(313.15, np.ma.array([1.0], mask=[1]))


def test_ranges_and_tolerances_are_converted():
    curve = tl.PureData(T=[250, 260, 280], P=[1.785e6, 2.419e6, 4.16e6])
    assert curve.between(*units.Quantity([-20, 0], "degC")).T.tolist() == [260]
    data = tl.Dataset(["CO2", "ethanol"], T=[313.0, 313.2], P=[2e6, 4e6], x1=[0.1, 0.2])
    assert len(data.isotherms(tolerance=10 * units.mK)) == 2
    with pytest.raises(tl.InputError, match="tolerance"):
        data.isotherms(tolerance=units.Quantity(0.1, "degC"))
    with pytest.raises(tl.InputError, match="without a unit"):
        data.isobars(tolerance=1 * units.bar)


def test_a_band_is_drawn_in_the_unit_of_its_axis():
    ax = tl.plot_data(tl.Dataset(["CO2", "ethanol"], T=313.0, P=[2e6, 4e6], x1=[0.1, 0.2]))
    tl.plot_band([10, 20] * units.percent, [19, 39] * units.bar, [21, 41] * units.bar, ax=ax)
    corners = ax.collections[-1].get_paths()[0].vertices
    assert corners.max(axis=0) == pytest.approx([0.2, 4.1])
