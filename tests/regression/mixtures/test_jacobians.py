"""The exact Jacobian of each calculation against central differences."""

import numpy as np
import pytest

import tieline as tl
from tests.regression.synthetic import WONG_SANDLER, made_by, pr, ws
from tieline.regression.mixtures.input_checks import portions_of
from tieline.regression.mixtures.losses import ROBUST_LOSSES
from tieline.regression.mixtures.problem import Problem
from tieline.regression.mixtures.variables import choose_variables


def check_jacobian(model, data, objective, vary, loss=None, step=1e-6, rtol=1e-5):
    portions = portions_of(model, data)
    variables = choose_variables(model, portions, vary, (), None, None)
    with np.errstate(all="ignore"):
        weights = np.linspace(0.5, 2, sum(len(portion.points) for portion in portions))
        problem = Problem(variables, portions, objective, weights)
        problem.loss = loss

        def system(values):
            return problem.system(problem.evaluate(values), problem.counted, 1.0)

        jacobian = system(variables.values)[1] * variables.scales
        differences = [
            (system(variables.values + move)[0] - system(variables.values - move)[0]) / (2 * step)
            for move in np.diag(step * variables.scales)
        ]
        assert abs(jacobian).max(axis=0).min() > 1e-4
        np.testing.assert_allclose(jacobian.T, differences, atol=rtol * abs(jacobian).max())
        return problem.evaluate(variables.values)


@pytest.mark.parametrize("objective", ["f1", "f2", "f5", "rmsd", "composition:both"])
def test_pair_pure_and_temperature_terms(objective):
    data = made_by(ws(**WONG_SANDLER), 313.15)
    vary = ["k12", "tau12", "tau21_invT", "k12_T", "alpha12", "omega[2]", "Tc[1]"]
    check_jacobian(ws(k12=0.57, tau12=1.2, tau21=0.5), data, objective, vary)


@pytest.mark.parametrize("objective", ["f3", "composition"])
def test_dew_points(objective):
    check_jacobian(pr(k12=0.1), made_by(pr(k12=0.12)).replace(x1=None), objective, ["k12", "l12"])


def test_association():
    model = tl.Model([tl.component("carbon dioxide", scheme="4C"), "ethanol"], "cpa", {"k12": 0.05})
    data = made_by(model.with_parameters(k12=0.06), 330.0, [0.05, 0.2, 0.4])
    check_jacobian(model, data, "f5", ["k12", "beta_ab[2]"])


@pytest.mark.parametrize("name", ROBUST_LOSSES)
def test_robust_losses(name):
    check_jacobian(pr(k12=0.1), made_by(pr(k12=0.12)), "f5", ["k12"], (ROBUST_LOSSES[name], 0.02))


def test_the_gap_beyond_a_critical_point():
    data = tl.Dataset(pr().components, 340.0, [5e6, 6.5e6, 6.6e6], [0.2, 0.6, 0.7])
    evaluation = check_jacobian(pr(k12=0.1), data, "f3", ["k12", "l12"], step=1e-2, rtol=5e-3)
    assert evaluation.extended.tolist() == [False, True, True]
