"""NumPy as people write it: traced values and derivatives against the same code on floats."""

import inspect
import math
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.special
from numpy import exp, zeros

import tieline as tl
from tieline.engine.derivatives import gradient
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph, traced
from tieline.engine.tracing import TraceError, trace

# A scalar t, a vector x and a matrix A.
POINT = np.array([1.3, 0.2, 0.5, 0.35, 0.9, 0.12, -0.3, 0.4, 1.1, 0.25, -0.15, 0.6, 1.4])
WEIGHTS = np.array([0.7, -1.2, 2.0])
GLOBAL_BUFFER = np.zeros(3)


def call(function, numbers):
    return function(numbers[0], numbers[1:4], numbers[4:].reshape(3, 3))


def run_traced(function):
    graph = Graph()
    inputs = [graph.input(i) for i in range(len(POINT))]
    result = trace(lambda: call(function, traced(np.array(inputs, dtype=object))))
    output = graph.lift(traced(result))
    return RowFunction(len(inputs), [output, *gradient(output, inputs)])(POINT)


def scalar_loop(t, x, A):
    total = 0
    for i in range(len(x)):
        for j in range(x.size):
            total += x[i] * x[j] * A[i][j]
    total /= t
    return total


def filled_matrix(t, x, A):
    n = x.shape[0]
    a = np.zeros((n, n))
    for i in range(n):
        for j in range(i):
            a[i, j] = a[j, i] = np.sqrt(x[i] * x[j]) * (1 - A[i, j])
    return np.sum(np.exp(-a / t))


def accumulated_array(t, x, A):
    total = np.zeros(3)
    for row in A:
        total += row * x
    total *= t
    return total @ total


def accumulated_in_place_on_a_constant_array(t, x, A):
    total = np.array([1.0, 2.0, 3.0])
    total += x
    total[0] = t
    return np.log(total).sum()


def copy_of_a_constant(t, x, A):
    w = np.copy(WEIGHTS)
    w[1] = t
    return w @ x


def filled_by_imported_names(t, x, A):
    a = zeros(3)
    a[1:] = x[:2] * t
    return exp(a).sum()


def filled_with_dtype_float(t, x, A):
    a = np.empty(3, dtype=float)
    for i, xi in enumerate(x):
        a[i] = xi**t
    return np.tanh(a) @ np.ones(3, dtype=np.float64)


def like(t, x, A):
    a, b = np.zeros_like(x), np.ones_like(A)
    a[0] = t
    b[0] = x
    return np.exp(a) @ np.log1p(b) @ np.full_like(x, t)


def diagonal_filled(t, x, A):
    B = A.copy()
    np.fill_diagonal(B, 0.0)
    return x @ np.exp(-B / t) @ x


def appended_list(t, x, A):
    terms = []
    for xi, row in zip(x, A, strict=True):
        terms.append(xi * np.dot(row, x))
    return np.sum(np.log1p(terms)) + sum(terms) + np.array(terms).mean()


def helper_fills(x):
    out = np.ones(len(x))
    out[0] = x[1]
    return out


def through_a_helper(t, x, A):
    return np.sqrt(helper_fills(x)) @ x


def filled(x):
    a = np.zeros(2)
    a[0] = x[0]
    constants = np.array([1.0, 2.0])
    return a[constants < 1.5].sum() * scipy.special.gamma(constants + 1).sum()


def local_import(t, x, A):
    import numpy

    return numpy.log(numpy.array([t, 2.0, x[0]])).sum()


def fixed_point_iterations(t, x, A):
    X = np.ones(3)
    for _ in range(5):
        X = 1 / (1 + abs(A) @ (x * X))
    return np.log(X).sum()


def scatter(t, x, A):
    total = np.zeros(2)
    np.add.at(total, [0, 1, 0], x)
    return total[0] * total[1]


IDIOMS = {
    "sum": lambda t, x, A: np.sum(x * t) + np.sum(A, axis=0) @ x + A.sum(1, keepdims=True)[1, 0],
    "sum of a scalar": lambda t, x, A: np.sum(t) + (x @ x).sum() + np.mean(t),
    "sum with dtype": lambda t, x, A: np.sum(x, dtype=float) + x.sum(initial=1.0),
    "generator": lambda t, x, A: sum(xi * t for xi in x) + math.prod(x),
    "dot": lambda t, x, A: np.dot(x, np.dot(A, x)) + x.dot(A).dot(x) + np.dot(t, x)[0],
    "dot of constants": lambda t, x, A: WEIGHTS.dot(x) + np.dot([1, 2, 3], x) + WEIGHTS @ A @ x,
    "inner": lambda t, x, A: np.inner(x, x) + np.vdot(x, A[0]) + np.vecdot(x, A[1]),
    "tensordot": lambda t, x, A: np.tensordot(A, np.outer(x, x)) + np.kron(x, x)[5],
    "outer": lambda t, x, A: (np.outer(x, x) * A + np.add.outer(x, x) ** 3).sum(),
    "outer of others": lambda t, x, A: (np.divide.outer(x, x) * np.maximum.outer(x, x)).sum(),
    "einsum": lambda t, x, A: np.einsum("i,ij,j", x, A, x) + np.einsum("ij,j->i", A, x)[1],
    "einsum optimised": lambda t, x, A: np.einsum("i,j,ij->", x, WEIGHTS, A, optimize=True),
    "einsum trace": lambda t, x, A: np.einsum("ii", A) + np.einsum("i,j,k->", x, x, x),
    "polyval": lambda t, x, A: np.polyval([1, -2, 3], t) + np.polyval(x, t) + np.polyval(x, 2.0),
    "polyval of vector": lambda t, x, A: np.log(np.polyval(WEIGHTS, x)).sum(),
    "polynomial": lambda t, x, A: np.polynomial.polynomial.polyval(t, x),
    "polynomial of rows": lambda t, x, A: np.exp(np.polynomial.polynomial.polyval(t, A)) @ x,
    "polynomial class": lambda t, x, A: np.polynomial.Polynomial([1, 2, 3])(t),
    "poly1d": lambda t, x, A: np.poly1d([1, 2, 3])(x).sum(),
    "chebval": lambda t, x, A: np.polynomial.chebyshev.chebval(t, WEIGHTS),
    "series": lambda t, x, A: np.sum(WEIGHTS * t ** np.arange(3)),
    "logarithms": lambda t, x, A: np.log1p(x) @ np.expm1(x) + np.log10(t) + np.log2(t),
    "logaddexp": lambda t, x, A: np.logaddexp(t, x).sum(),
    "hyperbolic": lambda t, x, A: np.tanh(x) @ np.sinh(x) + np.cosh(t) + np.arctanh(x[0]),
    "inverse hyperbolic": lambda t, x, A: np.arcsinh(-t) + np.arccosh(t),
    "circular": lambda t, x, A: np.sin(t) * np.cos(x[0]) + np.tan(x[1]) + np.arctan(t),
    "inverse circular": lambda t, x, A: np.arcsin(x[0]) + np.arccos(x[1]),
    "abs": lambda t, x, A: np.abs(A).sum() + abs(-t) + np.sign(A[0, 2]) * t + np.fabs(-x)[0],
    "real powers": lambda t, x, A: t**1.7 + (x**-0.3).sum() + x[0] ** t + 2**t + np.e**t,
    "power": lambda t, x, A: np.power(x, x).sum() + pow(t, 1 / 3) + (10.0**x).sum() + A[0, 2] ** 3,
    "roots": lambda t, x, A: np.sqrt(x) @ np.cbrt(x) + np.square(t) + np.hypot(t, x[0]),
    "slices": lambda t, x, A: x[::-1] @ A[:, 0] + A[1:, :2].sum() + x[-1] + x[[0, 2]].sum(),
    "constant mask": lambda t, x, A: x[WEIGHTS > 0].sum() + A[np.triu_indices(3, 1)].sum(),
    "broadcasting": lambda t, x, A: (x[:, None] * x[np.newaxis, :] * A.T / (t + x)).sum(),
    "shapes": lambda t, x, A: A.ravel()[4] * A.flatten()[1] + (x.reshape(-1, 1) * A).sum(),
    "matrix parts": lambda t, x, A: np.trace(A) + np.diag(A) @ np.diag(x) @ x + np.triu(A).sum(),
    "identity": lambda t, x, A: x @ np.exp(A * (1 - np.eye(3))) @ x,
    "joining": lambda t, x, A: np.log(np.concatenate([x, [t, 2.0]])).sum() + np.stack([x, x])[1, 0],
    "append": lambda t, x, A: np.sqrt(np.append(x, 1.0)).sum() + np.exp(np.r_[t, x, 1.0]).sum(),
    "meshgrid": lambda t, x, A: np.sqrt(np.multiply(*np.meshgrid(x, x))).sum(),
    "repeat": lambda t, x, A: (np.tile(x, (3, 1)) * A).sum() + np.repeat(x, 2)[3],
    "products": lambda t, x, A: np.prod(x) + np.cumsum(x)[1] * np.cumprod(x)[2] + np.diff(x)[0],
    "means": lambda t, x, A: np.mean(A) + np.average(A[0], weights=x) + x.mean(),
    "spread": lambda t, x, A: np.var(x) + np.std(x),
    "norm": lambda t, x, A: np.linalg.norm(x) + np.linalg.norm(A),
    "extremes": lambda t, x, A: np.max(x) + x.min() + np.maximum(t, 1) + np.minimum(x, 0.3).sum(),
    "clip": lambda t, x, A: np.clip(x, 0.25, 0.4).sum() + np.clip(t, 0, None) + x.clip(0.3)[1],
    "clip by keyword": lambda t, x, A: np.clip(x, a_min=None, a_max=0.4).sum(),
    "where": lambda t, x, A: tl.where(t > 1, np.log(t), np.log(-t)) + np.where(A > 0, A, 0).sum(),
    "conditions": lambda t, x, A: tl.where((x > 0.3) & ~(x > 0.4) | (x < 0.21), x**2, t).sum(),
    "any": lambda t, x, A: tl.where(np.any(x > 0.4) & (x > 0).all(), t, 0.0),
    "condition as a number": lambda t, x, A: ((x > 0.3) * x).sum() + np.heaviside(t - 1, 0) * t,
    "asarray": lambda t, x, A: (
        np.exp(np.asarray(x)) @ np.asarray(x, dtype=float) + np.array(x, float)[0]
    ),
    "astype": lambda t, x, A: x.astype(float) @ x,
    "array of mixed": lambda t, x, A: np.sqrt(np.array([t, 4.0, x[0]])) @ x,
    "atleast_1d": lambda t, x, A: np.log(np.atleast_1d(t))[0] + np.squeeze(x[:1]),
    "numpy scalars": lambda t, x, A: np.float64(2) * t + np.int64(3) / t + np.float32(0.5) ** t,
    "full": lambda t, x, A: np.full(3, t) @ x,
    "item": lambda t, x, A: (x @ x).item() + x[:1].item() + x.tolist()[1],
    "real": lambda t, x, A: np.real(t) + x.real.sum() + t.real,
    "constants alone": lambda t, x, A: t * np.linalg.det(np.array([[2.0, 1], [1, 3]])) * filled(x),
    "select": lambda t, x, A: np.select([t < 1, t < 2], [t, t**2], 0.0),
} | {
    function.__name__: function
    for function in (
        scalar_loop,
        filled_matrix,
        accumulated_array,
        accumulated_in_place_on_a_constant_array,
        copy_of_a_constant,
        filled_by_imported_names,
        filled_with_dtype_float,
        like,
        diagonal_filled,
        appended_list,
        through_a_helper,
        fixed_point_iterations,
        scatter,
    )
}


@pytest.mark.parametrize("function", IDIOMS.values(), ids=IDIOMS)
def test_value_and_gradient_match_floats(function):
    value, *slopes = run_traced(function)
    with np.errstate(invalid="ignore"):
        assert value == pytest.approx(call(function, POINT), rel=1e-13)
        differences = [
            (call(function, POINT + step) - call(function, POINT - step)) / 2e-6
            for step in 1e-6 * np.eye(len(POINT))
        ]
    np.testing.assert_allclose(slopes, differences, rtol=1e-7, atol=2e-8)


def branch(t, x, A):
    if t > 1:
        return t
    return 0.0


def loop_to_convergence(t, x, A):
    while abs(t) > 1e-9:
        t = t / 2
    return t


def fills_a_global(t, x, A):
    GLOBAL_BUFFER[0] = t
    return t


def assigns_by_mask(t, x, A):
    y = x.copy()
    y[x > 0.3] = 0.0
    return y.sum()


REFUSED = {
    "if": (branch, "if t > 1:", "tl.where"),
    "while": (loop_to_convergence, "while abs(t)", "tl.where"),
    "max": (lambda t, x, A: max(t, 1.0), "max(t, 1.0)", "np.maximum"),
    "math.log": (lambda t, x, A: math.log(t), "math.log(t)", "np.log"),
    "math.pow": (lambda t, x, A: math.pow(t, 2), "math.pow(t, 2)", "np."),
    "float": (lambda t, x, A: float(x @ x), "float(x @ x)", "leave out float()"),
    "round": (lambda t, x, A: round(t), "round(t)", "choices"),
    "range": (lambda t, x, A: len(range(t)), "range(t)", "choices"),
    "floor": (lambda t, x, A: np.floor(t), "np.floor(t)", "cannot be traced"),
    "mask": (lambda t, x, A: x[x > 0.3].sum(), "x[x > 0.3]", "tl.where"),
    "mask assignment": (assigns_by_mask, "y[x > 0.3] = 0.0", "tl.where"),
    "indices": (lambda t, x, A: x[np.where(x > 0.3)].sum(), "np.where(x > 0.3)", "tl.where"),
    "sort": (lambda t, x, A: np.sort(x)[0], "np.sort(x)", "np.minimum"),
    "interp": (lambda t, x, A: np.interp(t, [1, 2], [3, 4]), "np.interp", "tl.where"),
    "roots": (lambda t, x, A: np.roots(x)[0], "np.roots(x)", "tl.solve"),
    "solve": (lambda t, x, A: np.linalg.solve(A, x)[0], "np.linalg.solve", "Write it out"),
    "special": (lambda t, x, A: scipy.special.gamma(t), "special.gamma(t)", "cannot be traced"),
    "solver": (
        lambda t, x, A: scipy.optimize.brentq(lambda s: s - t, 0, 2),
        "brentq",
        "tl.solve",
    ),
    "global array": (fills_a_global, "GLOBAL_BUFFER[0] = t", "dtype=x.dtype"),
    "nan_to_num": (lambda t, x, A: np.nan_to_num(np.log(-x)).sum(), "nan_to_num", "tl.where"),
    "local import": (local_import, "numpy.log(", "top of the module"),
    "plain bug": (lambda t, x, A: x[7], "x[7]", "IndexError"),
}


@pytest.mark.parametrize(("function", "line", "advice"), REFUSED.values(), ids=REFUSED)
def test_error_shows_the_line_and_what_to_write(function, line, advice):
    with pytest.raises(TraceError) as caught:
        run_traced(function)
    place, source, reason = str(caught.value).split("\n", 2)
    assert __file__ in place
    assert line in source
    assert advice in reason


def test_numpy_is_put_back_after_success_and_failure():
    run_traced(filled_matrix)
    with pytest.raises(TraceError):
        run_traced(branch)
    assert np.zeros is zeros
    assert zeros(1).dtype == float
    assert isinstance(exp, np.ufunc)


def test_a_plugin_installed_beside_the_framework_counts_as_users_code():
    beside = f"{Path(tl.__file__).parent}_berthelot/__init__.py"
    namespace = {"np": np}
    exec(compile(inspect.getsource(filled_matrix), beside, "exec"), namespace)
    assert run_traced(namespace["filled_matrix"])[0] == pytest.approx(call(filled_matrix, POINT))


def test_a_model_names_the_line_of_its_plugin():
    class Branching(tl.ActivityModel):
        name = "branching"

        def excess_gibbs(self, T, x, p):
            return x[0] * x[1] if T > 300 else 0.0

    fluid = tl.component("fluid", Tc=500.0, Pc=3e6, omega=0.2)
    with pytest.raises(tl.PluginError, match=r"(?s)in excess_gibbs.*if T > 300.*tl\.where"):
        tl.Model([fluid, fluid], ["pr+hv", Branching])
