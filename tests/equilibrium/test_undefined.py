"""A model that computes NaN is named as such, by every kind of call."""

import numpy as np
import pytest

import tieline as tl


class NoGroups(tl.ActivityModel):
    name = "no-groups"
    parameters = (tl.Parameter("n_CH3", "pure", default=0.0),)

    def excess_gibbs(self, T, x, p):
        return x @ np.log(p.n_CH3 / (x @ p.n_CH3))


class RootOfX(tl.ActivityModel):
    name = "root-of-x"

    def excess_gibbs(self, T, x, p):
        return np.sqrt(x[0] * x[1]) * x[0] * x[1]


class NoRoot(tl.ActivityModel):
    name = "no-root"

    def excess_gibbs(self, T, x, p):
        return x[0] * x[1] * tl.solve(lambda u: u * u + T - 310, 1.0)


X = [0.3, 0.7]
CALLS = {
    "bubble_pressure": lambda model: tl.bubble_pressure(model, 313.15, X),
    "dew_temperature": lambda model: tl.dew_temperature(model, 1e5, X),
    "state": lambda model: tl.state(model, 313.15, 1e5, X),
    "flash": lambda model: tl.flash(model, 313.15, 1e5, X),
    "pxy": lambda model: tl.pxy(model, 313.15),
    "envelope": lambda model: tl.envelope(model, X),
    "critical_point": lambda model: tl.critical_point(model, X),
}


def model_with(activity, rule="mhv1"):
    return tl.Model(["CO2", "ethanol"], ["srk", rule, activity])


@pytest.mark.parametrize("rule", ["mhv1", "ws"])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_nan_energy_is_named_with_its_line(call, rule):
    with pytest.raises(tl.NotConverged, match=r"(?s)energy is NaN.*np\.log\(p\.n_CH3"):
        call(model_with(NoGroups, rule))


def test_a_nan_derivative_is_told_from_a_nan_energy():
    with pytest.raises(tl.NotConverged, match="A derivative of the model's energy is NaN"):
        tl.state(model_with(RootOfX), 313.15, 1e5, [0, 1])


def test_in_an_array_only_the_points_that_are_nan_say_so():
    model = model_with(NoRoot)
    status = tl.bubble_pressure(model, [309.9, 320.0], X).status
    assert (status[0], "NaN" in status[1]) == ("ok", True)
    with pytest.raises(tl.NotConverged, match=r"tl\.solve found no root"):
        tl.bubble_pressure(model, 320.0, X)
    assert (
        tl.bubble_pressure(tl.Model(model.components, "srk"), [700.0], X).status[0] == "no solution"
    )


class CubeRootRule(tl.MixingRule):
    """Mathias, Klotz and Prausnitz's rule, which has no derivative at k12 = k21."""

    name = "cube-root"
    parameters = (tl.Parameter("k", "ordered_pair", default=0.0, typical=(-0.1, 0.2), vary=True),)

    def mix(self, T, x, a, b, cubic, p):
        pairs = np.sqrt(np.outer(a, a))
        skew = x @ (np.cbrt(pairs * (p.k - p.k.T)) @ x) ** 3
        return x @ (pairs * (1 - (p.k + p.k.T) / 2)) @ x + skew, x @ b


def test_a_fit_names_a_nan_derivative_and_does_not_blame_the_data():
    data = tl.load_dataset("carissimi2018/2-pentanol").isotherms()[0]
    model = tl.Model(data.components, ["pr", CubeRootRule])
    warnings = " ".join(tl.fit(model, data, starts=1).warnings)
    assert "derivative is NaN at k12 = 0, k21 = 0" in warnings
    assert "The data" not in warnings
    assert "NaN" not in " ".join(tl.fit(model.with_parameters(k12=0.1), data, starts=1).warnings)
