"""Random equilibria, each to be found again from its h, s, v, u and vapour fraction."""

import collections
import contextlib

import numpy as np

import tieline as tl
from tests.equilibrium.mixtures import compound, model_of, random_model, random_state

SPECS = ("pr", "srk", "pr+hv+nrtl", "cpa", "pcsaft")
SAFT_NAMES = ("methane", "carbon dioxide", "propane", "hexane", "decane", "methanol", "ethanol")
LIQUIDS = ("ethanol", "water", "hexane", "1-butanol", "methanol", "heptane")
HYDROCARBONS = ("nitrogen", "methane", "ethane", "propane", "butane", "hexane", "decane")
STATES_PER_MODEL = 10


def random_mixtures(rng):
    spec = rng.choice(SPECS)
    n = rng.choice([2, 3, 6] if spec in ("pr", "srk") else [2, 3])
    if spec == "pcsaft":
        model = tl.Model(rng.choice(SAFT_NAMES, n, replace=False).tolist(), spec)
        critical = np.array([component.Tc for component in model.components])
    else:
        model, critical = random_model(rng, spec, n)
    for _ in range(STATES_PER_MODEL):
        T, P, z = random_state(rng, critical)
        yield model, z, {"T": T, "P": P}


def pure_fluids(rng):
    """Inside the dome, up to a millionth from the critical temperature, and around it."""
    spec = rng.choice(["pr", "srk", "cpa"])
    model = model_of([rng.choice(["methane", "carbon dioxide", "hexane", "water"])], spec)
    critical = tl.critical_point(model)
    for k in range(STATES_PER_MODEL):
        below = 10 ** rng.uniform(-6, -0.25)
        if k % 3:
            yield model, [1.0], {"T": critical.T * (1 - below), "vapor_fraction": rng.random()}
        else:
            T, P = (at * (1 + below * rng.uniform(-0.9, 1)) for at in (critical.T, critical.P))
            yield model, [1.0], {"T": T, "P": P}


def narrow_boilers(rng):
    """CO2 with 0.01 to 10,000 ppm of an impurity, between its bubble and dew points."""
    model = model_of(["carbon dioxide", rng.choice(["nitrogen", "hydrogen", "methane"])])
    for _ in range(STATES_PER_MODEL):
        trace, T = 10 ** rng.uniform(-8, -2), rng.uniform(220, 302)
        z = np.array([1 - trace, trace])
        dew, bubble = tl.dew_pressure(model, T, z).P, tl.bubble_pressure(model, T, z).P
        yield model, z, {"T": T, "P": dew + (bubble - dew) * rng.random() ** 3}


def wet_streams(rng):
    """Hydrocarbons with free water."""
    n = rng.choice([2, 3, 6])
    k = np.zeros((n, n))
    k[-1, :-1] = k[:-1, -1] = 0.5
    model = model_of([*rng.choice(HYDROCARBONS, n - 1, replace=False), "water"], k=k)
    for _ in range(STATES_PER_MODEL):
        T, P = rng.uniform(275, 480), 10 ** rng.uniform(4.5, 7.2)
        yield model, rng.dirichlet(np.ones(n)), {"T": T, "P": P}


def near_critical(rng):
    """Within a few percent of a gas condensate's critical point."""
    model = model_of(["methane", *rng.choice(HYDROCARBONS[2:6], 2, replace=False)])
    share = rng.uniform(0.3, 0.8)
    z = np.r_[share, (1 - share) * rng.dirichlet([1, 1])]
    critical = tl.critical_point(model, z)
    for _ in range(STATES_PER_MODEL):
        off = 10 ** rng.uniform(-4, -1)
        T, P = (
            critical.T * (1 + off * rng.uniform(-1, 1)),
            critical.P * (1 - 3 * off * rng.random()),
        )
        yield model, z, {"T": T, "P": P}


def gamma_phi(rng):
    n = rng.choice([2, 3])
    names = rng.choice(LIQUIDS, n, replace=False)
    model = tl.Model(list(map(compound, names)), "nrtl", {"tau": rng.uniform(-0.5, 2.5, (n, n))})
    for _ in range(STATES_PER_MODEL):
        T, z = rng.uniform(290, 450), rng.dirichlet(np.ones(n))
        yield (
            model,
            z,
            {"T": T, "P": tl.dew_pressure(model, T, z).P * 1.5 ** rng.uniform(-0.3, 1.3)},
        )


def extremes(rng):
    """From 60 to 1,200 K and from 1 Pa to 300 MPa, with absent components and traces."""
    model, critical = random_model(rng, rng.choice(["pr", "srk"]), 3)
    for _ in range(STATES_PER_MODEL):
        z = rng.dirichlet(np.ones(3)) * rng.permutation([1, *rng.choice([0, 1e-20, 1e-6, 1], 2)])
        coldest = max(0.35 * critical[z > 1e-9].max(), 60)
        T, P = coldest * (1200 / coldest) ** rng.random() ** 2, 10 ** rng.uniform(0, 8.5)
        yield model, z / z.sum(), {"T": T, "P": P}


FAMILIES = (
    random_mixtures,
    pure_fluids,
    narrow_boilers,
    wet_streams,
    near_critical,
    gamma_phi,
    extremes,
)


def specifications(model, origin):
    """The pairs that fix a state."""
    yield {"P": origin.P, "h": origin.h}
    yield {"P": origin.P, "s": origin.s}
    if "raoult" not in model.spec or origin.phases[0].is_vapor:
        yield {"T": origin.T, "v": origin.v}
        yield {"u": origin.u, "v": origin.v}
    if origin.phase_count > 1 and 0 < origin.vapor_fraction < 1 - 1e-12:
        yield {"T": origin.T, "vapor_fraction": origin.vapor_fraction}
        yield {"P": origin.P, "vapor_fraction": origin.vapor_fraction}


def is_same(origin, found):
    """In T and P, and in the feed's volume, which tells the amounts of the phases."""
    ratios = found.T / origin.T, found.P / origin.P, found.v / origin.v
    return np.allclose(ratios, 1, rtol=0, atol=[1e-7, 1e-6, 1e-4])


def verdict(model, z, origin, given):
    try:
        found = tl.flash(model, z=z, **given)
        if is_same(origin, found):
            return "same"
        if "vapor_fraction" not in given:
            return "wrong"
        # Two states can have the same share of vapour. A flash at T and P must confirm the other.
        again = tl.flash(model, found.T, found.P, z)
        if abs(again.vapor_fraction - given["vapor_fraction"]) > 1e-5:
            return "wrong"
        with contextlib.suppress(tl.NoSolution):
            if is_same(origin, tl.flash(model, z=z, retrograde=True, **given)):
                return "retrograde"
        return "twin"
    except tl.NotConverged:
        return "not converged"
    except tl.NoSolution:
        return "wrong"


def survey(family, seed, models):
    """The count of each verdict, and the cases that are wrong or did not converge."""
    rng, counts, failures = np.random.default_rng(seed), collections.Counter(), []
    for _ in range(models):
        for model, z, start in family(rng):
            origin = tl.flash(model, z=z, **start)
            for given in specifications(model, origin):
                found = verdict(model, z, origin, given)
                counts[found] += 1
                if found in ("wrong", "not converged"):
                    failures.append((found, model, z, start, given))
    return counts, failures
