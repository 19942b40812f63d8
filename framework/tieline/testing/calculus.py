"""Laws of the compiled kernels and their derivatives."""

import numpy as np

from tieline.common.errors import NotConverged
from tieline.core.model import has_liquid_volume, numbers, structure
from tieline.engine.memory import Array
from tieline.equilibrium.phase.states import second_virial, state
from tieline.testing.cases import Case, usual_range
from tieline.testing.expectations import Broken, Inapplicable, Untried, expect_close, shown
from tieline.testing.kernel_outputs import probe

_STEP = 1e-5
_OFFSETS = _STEP * np.arange(-2.0, 3.0)
# Central, forward and backward: at a kink, such as some alpha functions have at Tc, one side holds.
_STENCILS = np.array([[1, -8, 0, 8, -1], [0, 0, -18, 24, -6], [6, -24, 18, 0, 0]]) / (12 * _STEP)
_HERE = 2


def _expect_slope(what: str, exact: Array, values: Array) -> None:
    estimates = _STENCILS @ values
    errors = np.abs(estimates - exact).reshape(len(_STENCILS), -1).max(axis=1)
    best = estimates[np.argmin(np.nan_to_num(errors, nan=np.inf))]
    expect_close(f"The exact {what}", exact, best, 1e-6, scale=max(1.0, np.abs(values).max()))


def compilation(case: Case) -> None:
    """The model builds for any number of components, and compiles to what its Python gives."""
    if not 0 < case.v < np.inf:
        raise Untried("the covolume is not positive")
    energy = case.model.residual_helmholtz(case.T, case.v, case.x)
    if not np.isfinite(energy):
        raise Untried("the energy is not finite")
    compiled = probe(case.model, case.T, case.x / case.v).a[0]
    expect_close("The compiled A_res/(nRT)", compiled, energy, 1e-9)


def derivatives(case: Case) -> None:
    """The derivatives in volume, amounts, temperature and parameters match finite differences."""
    model, T, x, densities = case.model, case.T, case.x, case.x / case.v
    scales = 1 + _OFFSETS

    found = probe(model, T, np.outer(scales, densities))
    _expect_slope("Z - 1", found.Z[_HERE] - 1, found.a)
    _expect_slope("slope of pressure in density", found.slope[_HERE], scales * found.Z)

    for i, unit in enumerate(np.eye(len(x))):
        found = probe(model, T, (x + np.outer(_OFFSETS, unit)) / case.v)
        _expect_slope(f"chemical potential {i + 1}", found.mu[_HERE, i], scales * found.a)
        _expect_slope(f"column {i + 1} of the Hessian", found.hessian[_HERE, :, i], found.mu)

    found = probe(model, T * scales, np.tile(densities, (len(scales), 1)))
    _expect_slope("T da/dT", found.a_T[_HERE], found.a)
    _expect_slope("second derivative in T", found.a_TT[_HERE], found.a_T / scales)
    _expect_slope("T dZ/dT", found.Z_T[_HERE], found.Z)
    _expect_slope("T dmu/dT", found.mu_T[_HERE], found.mu)

    direction = _direction(case)
    moved = [probe(model, T, densities, direction, step) for step in _OFFSETS]
    here = moved[_HERE]
    _expect_slope("dZ by the parameters", here.Z_along[0], np.array([m.Z[0] for m in moved]))
    _expect_slope("dmu by the parameters", here.mu_along[0], np.array([m.mu[0] for m in moved]))


def _direction(case: Case) -> Array:
    """A change of every number that is set, each by an irregular part of its own size."""
    values, entries = numbers(case.model), structure(case.model).numbering.entries
    sizes = [
        value if entry.parameter.scope == "pure" else np.ptp(usual_range(entry.parameter))
        for entry, value in zip(entries, values, strict=True)
    ]
    return np.where(np.isnan(values), 0.0, 0.3 * np.cos(np.arange(len(values))) * sizes)


def infinite_dilution(case: Case) -> None:
    """An absent component has a finite chemical potential, the limit of a trace of it."""
    model, n = case.model, len(case.x)
    for pure in np.eye(n):
        rows = [
            x * case.packing / model.covolume(case.T, x)
            for x in (pure, pure + 1e-14 * (1 - n * pure))
        ]
        found = probe(model, case.T, np.array(rows))
        if not np.isfinite(found.mu[0]).all():
            raise Broken(
                f"The chemical potentials at x = {shown(pure)} are {shown(found.mu[0])}. Cancel "
                "any x that stands both in a numerator and in a denominator or logarithm."
            )
        expect_close(f"mu_res/RT at x = {shown(pure)}", found.mu[0], found.mu[1], 1e-5)


def gibbs_duhem(case: Case) -> None:
    """At constant T and P, the sum of x d(ln phi) is zero."""
    x, P = case.x, 1e8 * case.packing**3
    tried = False
    for phase in ("liquid", "vapor"):
        for unit in np.eye(len(x))[1:]:
            path = x + np.outer(_OFFSETS, unit - x)
            found = state(case.model, case.T, P, path, phase)
            if found.ok.all() and np.ptp(np.log(found.v)) < 100 * _STEP:  # on one root
                terms = x * (_STENCILS[0] @ found.ln_phi)
                what = f"The sum of x d(ln phi) of the {phase} at {P:g} Pa"
                expect_close(what, terms.sum(), 0.0, 1e-6, scale=1 + np.abs(terms).sum())
                tried = True
    if not tried:
        raise Untried("the model has no volume at the pressures tried")


def quadratic_second_virial(case: Case) -> None:
    """The second virial coefficient is quadratic in the mole fractions."""
    if not has_liquid_volume(case.model):  # its gas is ideal
        raise Inapplicable
    first = np.eye(len(case.x))[0]
    others = case.x * (1 - first) / (1 - case.x[0])
    try:
        B = second_virial(case.model, case.T, np.linspace(others, first, 4))
    except NotConverged:
        raise Untried("the second virial coefficient did not converge") from None
    parabola = (B[0] + 3 * B[2] - B[3]) / 3
    expect_close("B in m3/mol at x1 = 1/3", B[1], parabola, 1e-5, scale=np.abs(B).max())
