"""The residual part of the GERG-2008 equation of state for natural gases."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np

import tieline as tl
from tieline_gerg2008.tables import CITATION, FLUIDS, departure_terms, gerg_fluid, reducing_value

# The paper's gas constant is 1.13e-6 above tieline's, so that at one reduced state the pressure
# and the density cannot both be the paper's. This factor on the density halves the difference.
_DENSITY_SCALE = math.sqrt(8.314472 / tl.R)
_LARGEST_DELTA = 5.0  # at 70 MPa or at its triple point, no fluid's reduced density is above 3.6
_NO_AMOUNT = 1e-50  # keeps the reducing functions from 0/0 when both of a pair are absent


def _reducing_parameter(name: str, of: str) -> tl.Parameter:
    asymmetry = name.startswith("beta")
    return tl.Parameter(
        name,
        "reciprocal_pair" if asymmetry else "pair",
        lookup=functools.partial(reducing_value, name),
        bounds=(0.1, 10),
        typical=(0.95, 1.05) if asymmetry else (0.9, 1.2),
        vary=of == "temperature",
        description=f"{'asymmetry' if asymmetry else 'size'} of the cross reducing {of}",
    )


class GERG2008(tl.EquationOfState):
    """GERG-2008: reference equations of 21 fluids in corresponding states, with departures."""

    name = "gerg2008"
    citation = CITATION
    parameters = (
        gerg_fluid,
        _reducing_parameter("betaT", "temperature"),
        _reducing_parameter("gammaT", "temperature"),
        _reducing_parameter("betaV", "volume"),
        _reducing_parameter("gammaV", "volume"),
    )
    ideal_gas: tl.Slot[tl.IdealGas] = tl.Slot(tl.IdealGas, default="gerg2008-gas")
    lacks = ("splitting", "quadratic_second_virial")  # by the form of its reducing functions

    def covolume(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        return _reducing_volume(x, p) / _LARGEST_DELTA

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        delta, ln_tau = _reducing_volume(x, p) / v, np.log(_reducing_temperature(x, p) / T)

        pure = [(x[i], FLUIDS[fluid]["terms"]) for i, fluid in enumerate(p.gerg_fluid)]
        departures = [
            (x[i] * x[j], departure_terms(p.gerg_fluid[i], p.gerg_fluid[j]))
            for i, j in itertools.combinations(range(len(x)), 2)
        ]
        alpha = 0.0
        for (c,), polynomial in _collected(pure, ln_tau, delta).items():
            alpha += polynomial * (np.exp(-(delta**c)) if c else 1.0)
        for (eta, epsilon, beta, gamma), polynomial in _collected(
            departures, ln_tau, delta
        ).items():
            alpha += polynomial * np.exp(-eta * (delta - epsilon) ** 2 - beta * (delta - gamma))
        return alpha


def _collected(
    functions: list[tuple[tl.Real, list[list[float]]]], ln_tau: tl.Real, delta: tl.Real
) -> dict[tuple[float, ...], tl.Real]:
    """For each exponential, the sum of weight n delta^d tau^t over the terms that have it.

    Many fluids share their exponents, and like terms are added up before they are multiplied out.
    """
    like: dict[tuple[float, ...], tl.Real] = defaultdict(float)
    for weight, terms in functions:
        for n, *exponents in terms:
            like[*exponents] += weight * n
    by_power: dict[tuple[float, ...], tl.Real] = defaultdict(float)
    for (d, t, *exponential), n in like.items():
        by_power[d, *exponential] += n * np.exp(t * ln_tau)
    sums: dict[tuple[float, ...], tl.Real] = defaultdict(float)
    for (d, *exponential), factor in by_power.items():
        sums[*exponential] += factor * delta**d
    return sums


def _reducing_temperature(x: tl.Real, p: tl.Values) -> tl.Real:
    Tc = np.array([FLUIDS[fluid]["Tc"] for fluid in p.gerg_fluid])
    return _reducing(x, np.sqrt(np.outer(Tc, Tc)), p.betaT, p.gammaT)


def _reducing_volume(x: tl.Real, p: tl.Values) -> tl.Real:
    rho_c = np.array([1e3 * _DENSITY_SCALE * FLUIDS[fluid]["rho_c"] for fluid in p.gerg_fluid])
    size = np.cbrt(1 / rho_c)
    return _reducing(x, np.add.outer(size, size) ** 3 / 8, p.betaV, p.gammaV)


def _reducing(x: tl.Real, Y: tl.Real, beta: tl.Real, gamma: tl.Real) -> tl.Real:
    total = x**2 @ np.diag(Y)
    for i, j in itertools.combinations(range(len(x)), 2):
        skew = (x[i] + x[j]) / (beta[i, j] ** 2 * x[i] + x[j] + _NO_AMOUNT)
        total += 2 * beta[i, j] * gamma[i, j] * Y[i, j] * (x[i] * x[j] * skew)
    return total
