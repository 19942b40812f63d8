import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares

import tieline as tl
from tieline.datasets.pure.reference_curves import SOURCES
from tieline.regression.pure.fluid_properties import Properties, Weights
from tieline.regression.pure.schemes import usual_scheme


def curve_of(model, T):
    found = tl.saturation(model, T)
    return tl.PureData(T, found.P, 1 / found.v_liquid)


class Unscaled(tl.EquationOfState):
    """Berthelot's equation, whose parameters say nothing of their size."""

    name = "unscaled"
    parameters = (tl.Parameter("attraction", "pure"), tl.Parameter("size", "pure"))

    def covolume(self, T, x, p):
        return x @ p.size

    def residual_helmholtz(self, T, v, x, p):
        return -np.log(1 - x @ p.size / v) - x @ p.attraction / (tl.R * T**2 * v)


ALCOHOL = {"Tc": 562.2, "scheme": "2B"}
CRITICAL = {"Tc": 540.0, "Pc": 2.7e6, "omega": 0.35}
CASES = [
    ("cpa", {"Tc": 894.0}, {"a0": 37.4, "b": 7.8e-4, "c1": 1.96}),
    ("cpa", {"Tc": 33.0}, {"a0": 0.027, "b": 1.96e-5, "c1": 0.03}),
    ("cpa", ALCOHOL, {"a0": 1.8, "b": 8.1e-5, "c1": 0.99, "epsilon_ab": 2e4, "beta_ab": 0.0037}),
    (
        "cpa",
        {"Tc": 592.0, "scheme": "1A"},
        {"a0": 0.912, "b": 4.68e-5, "c1": 0.464, "epsilon_ab": 40323.0, "beta_ab": 0.0045},
    ),
    ("pr+twu", CRITICAL, {"twu_L": 0.33, "twu_M": 0.82, "twu_N": 2.1}),
    ("pr+prsv", CRITICAL, {"kappa1": -0.08}),
    ("srk+mathias-copeman", CRITICAL, {"mc1": 1.1, "mc2": -0.5, "mc3": 1.2}),
    ("pr+translated", CRITICAL, {"v_shift": -4e-6}),
    (Unscaled(), {"Tc": 500.0}, {"attraction": 700.0, "size": 1e-4}),
]


@pytest.mark.parametrize(("spec", "held", "true"), CASES, ids=lambda v: getattr(v, "name", None))
def test_known_parameters_are_recovered_without_a_start(spec, held, true):
    compound = tl.component("own fluid", **held)
    model = tl.Model(compound.with_values(**true), spec)
    result = tl.fit_pure(compound, spec, curve_of(model, held["Tc"] * np.linspace(0.5, 0.9, 12)))
    assert result.parameters == pytest.approx(true, rel=1e-5)
    assert result.objective_value < 1e-14
    assert tl.Model(result.component, spec) == result.model


@pytest.mark.parametrize(("spec", "held", "true"), CASES[2:5], ids=str)
def test_the_jacobian_is_exact(spec, held, true):
    model = tl.Model(tl.component("own fluid", **held, **true), spec)
    T = held["Tc"] * np.array([0.4, 0.7, 0.97])
    exact = Properties(model, list(true), curve_of(model, T), Weights()).logarithms(
        np.array([*true.values()])
    )
    for column, (name, value) in enumerate(true.items(), start=1):
        up, down = (
            curve_of(model.with_parameters(**{f"{name}[1]": value * (1 + step)}), T)
            for step in (1e-5, -1e-5)
        )
        slopes = np.log([up.P / down.P, up.rho_liquid / down.rho_liquid]).T.ravel() / 2e-5
        np.testing.assert_allclose(exact[:, column] * value, slopes, rtol=1e-6, atol=1e-8)


def test_the_minimum_and_its_errors_are_those_of_eq_7():
    data = tl.pure_data("toluene", "chemicals")
    result = tl.fit_pure("toluene", "cpa", data)
    scale = np.array([2.3, 9e-5, 0.8])

    def eq7(scaled):
        values = dict(zip(("a0", "b", "c1"), scaled * scale, strict=True))
        found = curve_of(tl.Model(tl.component("toluene", **values), "cpa"), data.T)
        return np.r_[1 - found.P / data.P, 1 - found.rho_liquid / data.rho_liquid]

    other = least_squares(eq7, np.ones(3), jac="3-point", xtol=1e-14, ftol=1e-14)
    errors = np.sqrt(np.diag(np.linalg.inv(other.jac.T @ other.jac)) * 2 * other.cost / 47) * scale
    np.testing.assert_allclose([*result.parameters.values()], other.x * scale, rtol=1e-6)
    np.testing.assert_allclose([*result.standard_errors.values()], errors, rtol=1e-4)
    assert result.objective_value == pytest.approx(2 * other.cost)
    assert result.metrics["aad_p"] == pytest.approx(100 * np.abs(other.fun[:25]).mean(), rel=1e-4)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_co2_gets_its_published_set():
    result = tl.fit_pure("CO2", "cpa")
    assert result.data.source.startswith("CoolProp")
    assert result.parameters == pytest.approx({"a0": 0.35079, "b": 2.72e-5, "c1": 0.7602}, rel=2e-3)


def test_pcsaft_gets_the_set_of_gross_and_sadowski():
    pytest.importorskip("tieline_pcsaft")
    expected = {"m": 3.0576, "sigma": 3.7983e-10, "epsilon_k": 236.77}
    assert tl.fit_pure("hexane", "pcsaft").parameters == pytest.approx(expected, rel=0.02, abs=0)


@pytest.mark.parametrize("name", ["water", "methanol", "1-butanol", "acetic acid", "1-octanol"])
def test_a_fit_is_no_worse_than_the_published_set(name):
    published, fitted = tl.fit_pure(name, "cpa", vary=[]), tl.fit_pure(name, "cpa")
    assert fitted.component.scheme == published.component.scheme
    assert fitted.objective_value < published.objective_value


def test_a_fluid_outside_the_typical_ranges_is_found():
    pytest.importorskip("tieline_pcsaft")
    true = {"m": 1.0, "sigma": 2.9e-10, "epsilon_k": 5.0}
    data = curve_of(tl.Model(tl.component("cold", **true), "pcsaft"), np.linspace(3, 5.5, 6))
    assert tl.fit_pure("cold", "pcsaft", data).parameters == pytest.approx(true, rel=1e-5, abs=0)


def test_given_values_are_held_and_bounds_are_kept():
    compound = tl.component("ethanol", epsilon_ab=21532.0)
    result = tl.fit_pure(compound, "cpa", "chemicals", bounds={"beta_ab": (1e-4, 0.005)})
    assert list(result.parameters) == ["a0", "b", "c1", "beta_ab"]
    assert result.component.epsilon_ab == 21532.0
    assert result.parameters["beta_ab"] == pytest.approx(0.005)
    assert "beta_ab ends at a bound" in result.warnings[0]


def test_a_density_weight_of_zero_fits_the_pressure_alone():
    data = tl.pure_data("methanol", "chemicals")
    weighted = tl.fit_pure("methanol", "pr+prsv", data, density_weight=0)
    alone = tl.fit_pure("methanol", "pr+prsv", tl.PureData(data.T, data.P))
    assert weighted.parameters == pytest.approx(alone.parameters, rel=1e-6)


@pytest.mark.parametrize(
    ("source", "count", "rtol"), [("chemicals", 8, 0.01), ("estimate", 2, 0.03)]
)
def test_every_correlation_of_benzene_agrees_with_coolprop(source, count, rtol):
    reference = tl.pure_data("benzene", "coolprop", T_range=(320, 360))
    curves = list(SOURCES[source](tl.component("benzene")))
    assert len(curves) == count
    for name, curve in curves:
        found = [curve.function(T) for T in reference.T]
        np.testing.assert_allclose(found, getattr(reference, name), rtol=rtol)
        assert curve.estimate == (source == "estimate")


def test_a_correlation_stays_in_its_range():
    data = tl.pure_data("tetracosane")
    assert (data.T[~np.isnan(data.P)][[0, -1]] == [419, 664]).all()
    assert data.estimate and "Antoine" in data.source


def test_a_set_from_estimated_data_stays_marked(tmp_path):
    result = tl.fit_pure("vinyl butyrate", "cpa")
    result.save(tmp_path / "own.toml")
    assert "(estimate)" in str(result) and result.to_dict()["estimate"]
    assert tl.read_components(tmp_path / "own.toml")[0].constants["a0"].estimate


@pytest.mark.parametrize(
    ("name", "scheme"),
    {
        "water": "4C",
        "methanol": "2B",
        "1-octadecanol": "2B",
        "phenol": "2B",
        "ethylene glycol": "4C",
        "butylamine": "2B",
        "formic acid": "1A",
        "oleic acid": "1A",
        "ethyl acetate": None,
        "acetone": None,
        "triethylamine": None,
        "hydrogen": None,
        "sodium chloride": None,
    }.items(),
)
def test_the_usual_scheme(name, scheme):
    assert getattr(usual_scheme(tl.component(name)), "value", None) == scheme


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("decane", "pr"), {}, "nothing left to regress.*Tc,Pc,omega"),
        (("decane", "gerg2008"), {}, "no pure parameter that can be regressed"),
        (("decane", "cpa"), {"vary": ["beta"]}, "Did you mean 'beta_ab'"),
        (("decane", "cpa"), {"vary": ["beta_ab"]}, "beta_ab has no effect"),
        (("decane", "cpa"), {"bounds": {"b": (2, 3)}}, "bounds of b"),
        (("decane", "cpa"), {"bounds": {"Tc": (2, 3)}}, "not varied"),
        (("decane", "cpa"), {"T_range": (400, 300)}, "two rising"),
        (("decane", "cpa"), {"T_range": (700, 800)}, "No source has"),
        (("decane", "cpa"), {"density_weight": -1}, "zero or more"),
        (("decane", "cpa", "coolpro"), {}, "Did you mean 'coolprop'"),
        (("2-hexanol", "cpa", "coolprop"), {}, "'coolprop' has no vapour pressure"),
        (("decane", "cpa", [1, 2]), {}, "must be a PureData"),
        (("decane", "cpa", tl.PureData([400], [2e4], [4500])), {}, "2 measured values"),
        (("decanee", "cpa"), {}, "Did you mean"),
        (("decane", "pr+translated", tl.PureData([400, 450], [2e4, 1e5])), {}, "v_shift"),
    ],
)
def test_bad_input_says_why(arguments, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.fit_pure(*arguments, **options)


@pytest.mark.parametrize(
    "columns", [([300, 310], [1e5]), ([300], [-1.0]), ([300],), ([300], ["x"]), ([], [])]
)
def test_bad_points_are_refused(columns):
    with pytest.raises(tl.InputError):
        tl.PureData(*columns)


def test_a_point_without_a_saturation_is_an_error():
    data = tl.PureData([400, 500, 650], [2.5e4, 3.3e5, 3e6])
    with pytest.raises(tl.NotConverged, match="1 of 3 points, from 650 K"):
        tl.fit_pure("decane", "pr+prsv", data)
