"""tl.derivative and tl.solve, against closed forms."""

import subprocess
import sys

import numpy as np
import pytest

import tieline as tl
from tieline.core.model import structure
from tieline.core.registry import registry
from tieline.engine.derivatives import derivative
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph
from tieline.testing import check_model
from tieline.testing.kernel_outputs import probe


def orders(function, at, count=4):
    """The compiled function and its derivatives."""
    variable = Graph().input(0)
    nodes = [function(variable)]
    while len(nodes) <= count:
        nodes += derivative(nodes[-1:], variable)
    return RowFunction(1, nodes)([at])


def cube_root(a):
    return tl.solve(lambda u: u**3 - a, 1.0)


def by_a_system(a):
    u = tl.solve(lambda u: np.array([u[0] * u[1] - a, u[1] - u[0] ** 2]), np.ones(2), (0, np.inf))
    return u[1] / u[0]


SAME_FUNCTION = {
    "one unknown": cube_root,
    "a system": by_a_system,
    "a traced guess": lambda a: tl.solve(lambda u: np.log(u**3 / a), a, (0, np.inf)),
    "a root of a root": lambda a: cube_root(cube_root(a**3)),
    "a root within residuals": lambda a: tl.solve(lambda u: cube_root(u**9) - a, 2.0),
    "a derivative": lambda a: tl.derivative(lambda b: 0.75 * b ** (4 / 3), a),
    "a held argument": lambda a: tl.derivative(lambda b: b * np.cbrt(a), a),
    "a constant argument": lambda a: tl.derivative(lambda b: np.sin(b * np.cbrt(a)), 0.0),
    "a derivative of a root": lambda a: 3 * a * tl.derivative(cube_root, a),
    "a second derivative": lambda a: (
        -4.5 * a**2 * tl.derivative(lambda b: tl.derivative(cube_root, b), a)
    ),
    "a minimum": lambda a: tl.solve(lambda u: tl.derivative(lambda w: w**4 / 4 - a * w, u), 1.0),
}


@pytest.mark.parametrize("function", SAME_FUNCTION.values(), ids=SAME_FUNCTION)
def test_values_and_derivatives_are_exact_to_fourth_order(function):
    factors = np.cumprod([1, *(1 / 3 - np.arange(4))])
    expected = factors * 7.0 ** (1 / 3 - np.arange(5))
    assert orders(function, 7.0) == pytest.approx(expected, rel=1e-11)
    assert function(7.0) == pytest.approx(expected[0], rel=1e-12)


def test_a_derivative_has_the_axes_of_the_result_and_then_of_the_argument():
    matrix = np.arange(6.0).reshape(2, 3)
    assert tl.derivative(lambda x: matrix @ x**2, np.ones(3)).tolist() == (2 * matrix).tolist()


def test_bounds_choose_the_root_and_may_hold_it():
    assert tl.solve(lambda u: np.sin(u), 1.5, (-0.5, 1.6)) == pytest.approx(0, abs=1e-14)
    assert orders(lambda a: tl.solve(lambda u: u - u * u - a, 0.3, (0, 0.4)), 0.0, 2) == (
        pytest.approx([0, 1, 2], abs=1e-12)
    )


def test_without_a_root_the_result_is_nan():
    assert np.isnan(tl.solve(lambda u: u * u + 1, 0.7))
    assert np.isnan(orders(lambda a: tl.solve(lambda u: u * u + a, 0.7), 1.0, 1)).all()


def test_a_wrong_count_of_residuals_and_an_error_among_them_are_raised():
    with pytest.raises(tl.PluginError, match="each of its 2 unknowns, not 1"):
        tl.solve(lambda u: u.sum(), [1.0, 2.0])
    with pytest.raises(ZeroDivisionError):
        tl.solve(lambda u: u - 2 if u < 1.5 else 1 // 0, 1.0)


SIGMA = np.linspace(-0.025, 0.025, 11)
SEGMENT_EQUATIONS = {
    "logarithm": lambda M: np.exp(tl.solve(lambda u: u + np.log(M @ np.exp(u)), np.zeros(11))),
    "product": lambda M: tl.solve(lambda G: G * (M @ G) - 1, np.ones(11), (0, np.inf)),
    "fixed point": lambda M: tl.solve(lambda G: G - 1 / (M @ G), np.ones(11), (0, np.inf)),
}


@pytest.mark.parametrize(
    ("form", "temperatures", "least_share"),
    [
        ("logarithm", (200, 500), 1),
        ("logarithm", (60, 200), 1),
        ("product", (200, 500), 1),
        ("fixed point", (200, 500), 0.99),
    ],
)
def test_segment_equations_converge_over_many_decades_or_give_nan(form, temperatures, least_share):
    acceptor, donor = np.maximum.outer(SIGMA, SIGMA), np.minimum.outer(SIGMA, SIGMA)
    bonds = np.maximum(0, acceptor - 0.0084) * np.minimum(0, donor + 0.0084)
    energy = (8233.36 * np.add.outer(SIGMA, SIGMA) ** 2 + 85580 * bonds) / 0.001987
    graph, random = Graph(), np.random.default_rng(0)
    T, *profile = (graph.input(i) for i in range(12))
    solver = RowFunction(12, list(SEGMENT_EQUATIONS[form](np.exp(-energy / T) * profile)))
    T = random.uniform(*temperatures, 300)
    profiles = random.dirichlet(np.full(11, 0.3), 300) * (abs(SIGMA) < 0.021)
    Gamma = solver(np.column_stack([T, profiles]))
    found = ~np.isnan(Gamma[:, 0])
    products = Gamma * np.einsum("kij,kj->ki", np.exp(-energy / T[:, None, None]), profiles * Gamma)
    assert products[found] == pytest.approx(1, rel=1e-11)
    assert found.mean() >= least_share


class SolvedBonds(tl.HelmholtzTerm):
    """Sites of the scheme 1A, with the energy in the form that is not stationary in X."""

    name = "solved-bonds"
    parameters = (tl.Parameter("bond", "pure", typical=(500, 1500)),)

    def fractions(self, K):
        return tl.solve(lambda X: X * (1 + K @ X) - 1, np.ones(len(K)), (0, 1))

    def residual_helmholtz(self, T, v, x, p):
        K = 1e-6 * np.expm1(np.add.outer(p.bond, p.bond) / T) * x / v
        X = self.fractions(K)
        return x @ (np.log(X) - X / 2 + 0.5)


class StationaryBonds(SolvedBonds):
    def residual_helmholtz(self, T, v, x, p):
        K = 1e-6 * np.expm1(np.add.outer(p.bond, p.bond) / T) * x / v
        X = tl.site_fractions(K)
        return x @ (np.log(X) - X + 1 - X * (K @ X) / 2)


def curvature_of(bonds):
    class Curvature(bonds):
        def residual_helmholtz(self, T, v, x, p):
            def slope(v):
                return tl.derivative(lambda v: bonds.residual_helmholtz(self, T, v, x, p), v)

            return v * v * tl.derivative(slope, v)

    return Curvature


@pytest.mark.parametrize(("n", "is_within_derivatives"), [(1, False), (3, False), (2, True)])
def test_every_kernel_of_a_root_in_density_matches_association(n, is_within_derivatives):
    components = [tl.component("ethanol", bond=600.0 + 300 * i) for i in range(n)]
    densities = 3000.0 * np.arange(1, n + 1) / n
    readings = []
    for term in (SolvedBonds, StationaryBonds):
        model = tl.Model(components, ["srk", curvature_of(term) if is_within_derivatives else term])
        direction = np.linspace(0.01, 0.02, len(structure(model).numbering.entries))
        readings.append(probe(model, 330.0, densities, direction))
    for name in ("Z", "slope", "mu", "hessian", "Z_T", "mu_T", "a", "a_T", "a_TT", "mu_along"):
        assert getattr(readings[0], name) == pytest.approx(getattr(readings[1], name), rel=1e-10)


class Quasichemical(tl.ActivityModel):
    """Roots in temperature alone and in composition, which the kernels keep between stages."""

    name = "quasichemical"
    parameters = (tl.Parameter("w", "pair", unit="K", default=0.0, typical=(-50, 150), vary=True),)

    def excess_gibbs(self, T, x, p):
        tau = np.exp(-p.w / tl.solve(lambda u: u * u - T * T, 300.0))
        return 4 * x @ tl.solve(lambda u: u + np.log(tau @ (x * np.exp(u))), np.zeros(len(x)))


def test_a_model_with_inner_roots_keeps_the_laws():
    laws = ["compilation", "derivatives", "infinite_dilution", "parameter_recovery"]
    report = check_model(["pr", "hv", Quasichemical], examples=4, max_components=2, laws=laws)
    assert {verdict.status for verdict in report.verdicts} == {"holds"}, str(report)


def digest_of_cpa():
    return structure(tl.Model(["water", "ethanol"], ["cpa", "hv", Quasichemical])).kernels.digest


def test_the_digest_of_native_calls_is_the_same_in_another_process():
    program = f"import runpy; print(runpy.run_path({__file__!r})['digest_of_cpa']())"
    other = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert other.stdout.strip() == digest_of_cpa()


def test_an_outside_part_is_traced_again_after_an_edit(monkeypatch):
    before = tl.Model(["methane"], "pcsaft")
    monkeypatch.setattr(sys.modules[registry().part("pcsaft").__module__], "CLOSE_PACKING", 0.7)
    assert structure(tl.Model(["methane"], "pcsaft")).kernels is not structure(before).kernels
    monkeypatch.undo()
    assert structure(tl.Model(["methane"], "pcsaft")).kernels is structure(before).kernels
