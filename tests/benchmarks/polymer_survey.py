"""Polymer solutions of 3 to 100 kg/mol: python -m tests.benchmarks.polymer_survey [COUNT [SEED]]

Each gets twelve flashes and an envelope, and a binary also a P-x-y and a T-x-y diagram.
"""

import collections
import sys

import numpy as np

import tieline as tl
from tests.benchmarks.survey import attempt
from tests.equilibrium import polymers


def case_of(seed, index):
    rng = np.random.default_rng([seed, index])
    solvents = rng.choice(list(polymers.SOLVENTS), 1 + (index % 4 == 3), replace=False).tolist()
    polymer, M = rng.choice(list(polymers.POLYMERS)), min(10 ** rng.uniform(3.5, 5.3), 1e5)
    model, masses = polymers.solution(solvents, polymer, M, rng.uniform(-0.02, 0.02))
    Tc = max(polymers.SOLVENTS[solvents[0]][-1], 400)
    T, P = Tc * rng.uniform(0.65, 1.15, 12), 10 ** rng.uniform(4.5, 8, 12)
    share = 10 ** rng.uniform(-2.3, -0.1, (12, 1))
    z = polymers.by_mole(np.c_[(1 - share) * rng.dirichlet([2] * len(solvents)), share], masses)
    return f"{index} {'+'.join(solvents)}+{polymer} {M:.0f}", model, masses, T, P, z


def survey_solution(tallies, seed, index):
    case, model, masses, T, P, z = case_of(seed, index)

    def check_diagram(call, value, span):
        try:
            diagram = call(model, value)
        except tl.NoSolution:  # checked as a diagram with no branch
            conditions = (value, None) if call is tl.pxy else (None, value)
            diagram = tl.PhaseDiagram((), "", *conditions, 0, (), (), (), ())
        polymers.check_diagram(model, masses, diagram, span)

    def check_envelope():
        envelope = tl.envelope(model, z[0])
        if any(end.T > 250 and end.P < 1e8 for end in envelope.loose_ends):
            raise tl.NotConverged(envelope.loose_ends[0].reason)
        polymers.check_envelope(model, z[0], envelope)

    for state in zip(T, P, z, strict=True):
        attempt(tallies["flash"], case, "flash", polymers.check_flash, model, masses, *state)
    attempt(tallies["envelope"], case, "envelope", check_envelope)
    if len(masses) == 2:
        attempt(tallies["pxy"], case, "pxy", check_diagram, tl.pxy, T[0], (1e3, 3e8))
        attempt(tallies["txy"], case, "txy", check_diagram, tl.txy, P[0], (330, 700))


def survey_solutions(seed, indices):
    tallies = collections.defaultdict(collections.Counter)
    for index in indices:
        survey_solution(tallies, seed, index)
    return tallies


def main(count=200, seed=0):
    tallies = survey_solutions(seed, range(count))
    for name, tally in tallies.items():
        print(f"{name}:", dict(tally))
    return int(any(tally["wrong"] for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
