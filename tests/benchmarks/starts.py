"""How often starts="global" comes within 1% of the best of 50 random ones.

    TIELINE_CORPUS=... python tests/benchmarks/starts.py [--isotherms 200] [--seed 0]

Each random start is a fit of its own. The best is the least objective value among those that
lose no more points than the global fit; one that loses fewer beats it whatever its value.
"""

import argparse
import logging
import os
import time
from pathlib import Path

import numpy as np

import tieline as tl

RANDOM_STARTS = 50
# Wider than the ranges that the first starts come from.
MODELS = {
    "pr": ("pr", {"k12": (-0.3, 0.4)}),
    "pr:k12,l12": ("pr", {"k12": (-0.3, 0.4), "l12": (-0.3, 0.3)}),
    "pr+ws+nrtl": ("pr+ws+nrtl", {"k12": (-0.5, 1.0), "tau12": (-3, 8), "tau21": (-3, 8)}),
}


def sample_isotherms(count, rng):
    """Isotherms with five or more liquid mixtures, of compounds whose constants are known."""
    isotherms = [
        isotherm
        for dataset in tl.read_datasets(Path(os.environ["TIELINE_CORPUS"]) / "vle")
        for isotherm in dataset.isotherms()
        if ((isotherm.x1 > 0) & (isotherm.x1 < 1)).sum() >= 5
    ]
    chosen = []
    for index in rng.permutation(len(isotherms)):
        try:
            tl.Model(isotherms[index].components, "pr")
        except tl.InputError:
            continue
        chosen.append(isotherms[index])
        if len(chosen) == count:
            break
    return chosen


def best_of_random(model, data, ranges, rng):
    starts = [{name: rng.uniform(*ranges[name]) for name in ranges} for _ in range(RANDOM_STARTS)]
    fits = [tl.fit(model, data, vary=list(ranges), starts=[s], diagnose=False) for s in starts]
    return min(fits, key=lambda fit: (fit.failed_points, fit.objective_value))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--isotherms", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.getLogger("tieline").setLevel(logging.ERROR)
    rng = np.random.default_rng(arguments.seed)
    isotherms = sample_isotherms(arguments.isotherms, rng)
    for label, (spec, ranges) in MODELS.items():
        good, seconds = 0, 0.0
        tl.fit(tl.Model(isotherms[0].components, spec), isotherms[0])  # compiles
        for data in isotherms:
            model, began = tl.Model(data.components, spec), time.process_time()
            least = tl.fit(model, data, vary=list(ranges), starts="global")
            seconds += time.process_time() - began
            best = best_of_random(model, data, ranges, rng)
            found = (least.failed_points, least.objective_value)
            if found <= (best.failed_points, 1.01 * best.objective_value):
                good += 1
            else:
                print(f"  {least!r}: {found[1]:.3g}, against {best.objective_value:.3g}")
        share, each = 100 * good / len(isotherms), 1e3 * seconds / len(isotherms)
        print(f"{label}: {good} of {len(isotherms)} ({share:.1f}%), {each:.1f} ms a fit")


if __name__ == "__main__":
    main()
