"""Round trips through every kind of flash: python -m tests.benchmarks.flash_survey [MODELS] [SEED]

Each random state's h, s, v, u and vapour fraction must lead back to it. Where two states have the
same share of vapour, the origin is the retrograde one, or a twin that a T-P flash confirms.
"""

import logging
import sys

from tests.equilibrium.round_trips import FAMILIES, survey

VERDICTS = ("same", "retrograde", "twin", "not converged", "wrong")


def main(models=300, seed=2026):
    logging.getLogger("tieline").setLevel(logging.ERROR)  # random states leave the ranges of cp
    print(f"| Family | Flashes | {' | '.join(VERDICTS).capitalize()} |\n|---|{'--:|' * 6}")
    failures = []
    for family in FAMILIES:
        counts, failed = survey(family, seed, models)
        cells = [f"{count:,}" for count in (counts.total(), *(counts[v] for v in VERDICTS))]
        print(f"| {family.__name__.replace('_', ' ')} | {' | '.join(cells)} |", flush=True)
        failures += failed
    for failure in failures:
        print(*failure)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
