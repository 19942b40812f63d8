"""How often 95% intervals and bands hold the values that made the data.

python -m tests.benchmarks.coverage [--trials 1000] [--bootstraps 200] [--mixed]
"""

import argparse

import numpy as np

import tieline as tl
from tests.regression import made_kinds as made
from tests.regression.synthetic import (
    QUADRATIC,
    WONG_SANDLER,
    made_by,
    pr,
    with_errors,
    with_scatter,
    ws,
)

ERRORS = {"T": 0.1, "P": 1e4, "x1": 0.002, "y1": 0.003}


def in_all(data, rng):
    return with_errors(data, rng, **ERRORS)


def with_an_outlier(data, rng):
    P = with_scatter(data, rng).P.copy()
    P[rng.integers(len(P))] *= rng.choice([0.85, 1.15])
    return data.replace(P=P)


def with_noise(data, rng, size):
    """In P and relative for vapour and liquid, in the odds for two liquids, or in the value."""
    normal = rng.standard_normal((2, len(data)))
    if data.kind == "lle":
        odds = np.array([data.x, data.x_second]) * np.exp(size * normal)[..., None] ** [1, 0]
        x, x_second = odds / odds.sum(axis=-1, keepdims=True)
        return data.replace(x=x, x_second=x_second)
    if data.kind == "excess_enthalpy":
        return data.replace(value=data.value + size * normal[0])
    name = "value" if data.kind == "density" else "P"
    return data.replace(**{name: getattr(data, name) * (1 + size * normal[0])})


def mixed_cases():
    """For each title: the true model, what is varied, and each kind's points with their noise."""
    cubic = tl.Model(["benzene", "heptane"], "pr", {"k12": 0.1, "k12_invT": 9.0, "l12": 0.01})
    energies = {"tau12": -0.6, "tau21": -0.3, "tau12_invT": 650.0, "tau21_invT": 560.0}
    activity = tl.Model(["methanol", "hexane"], "nrtl", energies)
    ends = [0.005, 0.01, 0.02, 0.03, 0.04, 0.96, 0.97, 0.98, 0.99, 0.995]
    bubbles, liquids = made.vle(cubic, 400.0), made.lle(cubic, np.linspace(270, 305, 6))
    heats = made.property_of(cubic, "excess_enthalpy", 380.0, 1e6)
    varied = ["k12", "k12_invT", "l12"]
    return {
        "vle 1%, hE 20 J/mol": (cubic, varied, [(bubbles, 0.01), (heats, 20.0)]),
        "vle 2%, hE 2 J/mol": (cubic, varied, [(bubbles, 0.02), (heats, 2.0)]),
        "vle 0.2%, lle 5%, density 0.1%": (
            cubic,
            varied,
            [
                (bubbles, 0.002),
                (liquids, 0.05),
                (made.property_of(cubic, "density", 380, 1e6), 1e-3),
            ],
        ),
        "nrtl: vle 1%, lle 2%, hE 5 J/mol": (
            activity,
            list(energies),
            [
                (made.vle(activity, 330.0, ends), 0.01),
                (made.lle(activity, np.linspace(260, 300, 6)), 0.02),
                (made.property_of(activity, "excess_enthalpy", 298.15, x=ends), 5.0),
            ],
        ),
    }


def report_mixed(trials):
    for title, (model, varied, exact) in mixed_cases().items():
        rng, held = np.random.default_rng(0), []
        for _ in range(trials):
            data = [with_noise(own, rng, size) for own, size in exact]
            intervals = tl.fit(model, data, vary=varied, starts=1, diagnose=False).intervals()
            held.append([low < model.parameters[n] < high for n, (low, high) in intervals.items()])
        shares = zip(varied, 100 * np.mean(held, axis=0), strict=True)
        print(
            f"{title:34}", "  ".join(f"{name} {share:.1f}%" for name, share in shares), flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--bootstraps", type=int, default=200)
    parser.add_argument("--mixed", action="store_true", help="fits of several kinds instead")
    arguments = parser.parse_args()
    if arguments.mixed:
        report_mixed(arguments.trials)
        return
    quadratic, wong_sandler = (
        (pr(**QUADRATIC), QUADRATIC, 280.0),
        (ws(**WONG_SANDLER), WONG_SANDLER, 313.15),
    )
    cases = {
        "f3, 1% in P": (quadratic, with_scatter, {}),
        "f3, 1% in P, pr+ws+nrtl": (wong_sandler, with_scatter, {}),
        "likelihood, errors in all": (quadratic, in_all, {"objective": "likelihood"}),
        "f5, errors in all": (quadratic, in_all, {"objective": "f5"}),
        "f2, errors in all": (quadratic, in_all, {"objective": "f2"}),
        "f3 with huber, one outlier": (quadratic, with_an_outlier, {"loss": "huber"}),
        "f3 with cauchy, one outlier": (quadratic, with_an_outlier, {"loss": "cauchy"}),
        "f3, 1% in P, bootstrap": (quadratic, with_scatter, {}),
    }
    for title, ((model, truth, T), spoil, options) in cases.items():
        exact, rng, held = made_by(model, T), np.random.default_rng(0), []
        resampled = "bootstrap" in title
        for _ in range(arguments.bootstraps if resampled else arguments.trials):
            result = tl.fit(model, spoil(exact, rng), vary=list(truth), starts=1, **options)
            intervals = (tl.bootstrap(result) if resampled else result).intervals()
            band = tl.confidence_band(result, T=T, x1=exact.x1[5])
            held.append([intervals[n][0] < value < intervals[n][1] for n, value in truth.items()])
            held[-1] += [] if resampled else [band.lower[0] < exact.P[5] < band.upper[0]]
        shares = zip([*truth, "band"], 100 * np.mean(held, axis=0), strict=False)
        print(
            f"{title:30}", "  ".join(f"{name} {share:.1f}%" for name, share in shares), flush=True
        )


if __name__ == "__main__":
    main()
