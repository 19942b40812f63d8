"""How often a default fit to one kind finds the k12 that made its points.

python -m tests.benchmarks.recovery [--draws 3]

The points come from the diagrams and the point calls, which share no solver of their own with the
fit. Each draw takes another k12 for every mixture; a kind is left out where the model lacks it.
"""

import argparse
import collections
import contextlib
import time

import numpy as np

import tieline as tl
from tests.regression import made_kinds as made

# The equation, the components, the range of k12, and a temperature in K.
MIXTURES = [
    ("pr", "carbon dioxide", "ethane", 0.08, 0.16, 230),
    ("pr", "carbon dioxide", "decane", 0.08, 0.13, 235),
    ("pr", "carbon dioxide", "hexadecane", 0.06, 0.11, 290),
    ("pr", "methane", "hexane", 0.0, 0.05, 180),
    ("pr", "methane", "hydrogen sulfide", 0.05, 0.1, 190),
    ("pr", "nitrogen", "ethane", 0.03, 0.08, 120),
    ("pr", "propane", "hydrogen sulfide", 0.05, 0.1, 270),
    ("pr", "acetone", "chloroform", -0.09, -0.04, 320),
    ("srk", "benzene", "cyclohexane", 0.02, 0.16, 300),
    ("srk", "hexane", "acetonitrile", 0.05, 0.2, 310),
    ("pr", "water", "hexane", 0.3, 0.5, 350),
    ("cpa", "methanol", "hexane", 0.0, 0.05, 290),
    ("cpa", "ethanol", "heptane", 0.0, 0.07, 290),
    ("cpa", "water", "hexane", 0.0, 0.08, 330),
    ("cpa", "water", "1-butanol", -0.12, -0.05, 320),
    ("cpa", "methanol", "propane", 0.02, 0.08, 280),
    ("cpa", "ethanol", "water", -0.12, -0.03, 340),
    ("cpa", "carbon dioxide", "methanol", 0.0, 0.08, 290),
]


def liquids(model, T):
    """Those of the three-phase line, a little above its pressure."""
    three = made.vlle(model, T)
    return made.lle(model, T, (three.x + three.x_second) / 2, 1.2 * three.P)


def makers(model, T):
    temperatures = [0.96 * T, T, 1.02 * T]
    return {
        "lle": lambda: liquids(model, temperatures),
        "vlle": lambda: made.vlle(model, temperatures),
        "azeotrope": lambda: made.azeotrope(model, [1.1 * T, 1.15 * T]),
        "critical": lambda: made.critical(model, (0.2, 0.5, 0.7)),
        "excess_enthalpy": lambda: made.property_of(model, "excess_enthalpy", T, 3e6),
        "excess_heat_capacity": lambda: made.property_of(model, "excess_heat_capacity", T, 3e6),
        "excess_volume": lambda: made.property_of(model, "excess_volume", T, 3e6),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--draws", type=int, default=3)
    draws, rng = parser.parse_args().draws, np.random.default_rng(0)
    tally = collections.defaultdict(list)
    for spec, *names, low, high, T in MIXTURES:
        for k12 in rng.uniform(low, high, draws):
            start = tl.Model(names, spec)
            for kind, make in makers(start.with_parameters(k12=k12), T).items():
                data = None
                with contextlib.suppress(tl.NoSolution, IndexError, AssertionError):
                    data = make()
                if data is None:
                    continue
                lacking = tl.fit(start, data, vary=[]).failed_points > 0
                began = time.process_time()
                result = tl.fit(start, data)
                found = abs(result.parameters["k12"] - k12) < 1e-6 and not result.failed_points
                tally[kind].append((found, lacking, time.process_time() - began))
                if not found:
                    print(f"missed k12 = {k12:.6f}: {result!r}", flush=True)
    for kind, rows in tally.items():
        found, lacking, seconds = np.transpose(rows)
        print(
            f"{kind:22} {found.sum():3.0f} of {len(rows):3}; the start lacks points of "
            f"{lacking.sum():2.0f}; median {1e3 * np.median(seconds):.0f} ms"
        )


if __name__ == "__main__":
    main()
