"""Bubble and dew points of process streams: python -m tests.benchmarks.stream_survey [COUNT [SEED]]

Each stream gets an envelope, and then three isobars and three isotherms, most of them near its
critical point, its peaks and its corners. On each, every call must give the best point there is.
Every seventh stream also gets the lines inside its envelope.
"""

import collections
import sys

import numpy as np

import tieline as tl
from tests.benchmarks.survey import attempt, check_split_beside
from tests.equilibrium import edges
from tests.equilibrium.mixtures import check_flash
from tests.equilibrium.streams import KINDS, random_stream

SPECS = ("pr", "pr", "srk")
SPANS = {"P": (90.0, 700.0), "T": (1.0, 1e8)}  # of the free variable, by the given one


def case_of(seed, index):
    rng = np.random.default_rng([seed, index])
    kind = list(KINDS)[index % len(KINDS)]
    return rng, kind, *random_stream(rng, kind, SPECS[index % len(SPECS)])


def lines_of(rng, envelope):
    """The given variable and its value."""
    landmarks = []
    if envelope:
        peaks = filter(None, (envelope.cricondenbar, envelope.cricondentherm))
        marked = [*envelope.critical_points, *peaks, *envelope.three_phase_points]
        landmarks = [point for point in marked if point.T > 120 and point.P < 1e8]
    for given, anywhere, reach in (
        ("P", 10 ** rng.uniform(5, 7.5, 3), 0.2),
        ("T", rng.uniform(150, 450, 3), 0.05),
    ):
        yield given, anywhere[0]
        for value in anywhere[1:]:
            if landmarks:
                offset = reach * rng.choice([-1, 1]) * 10 ** rng.uniform(-2.5, 0)
                value = getattr(landmarks[rng.integers(len(landmarks))], given) * (1 + offset)
            yield given, value


def check_call(model, z, envelope, given, value, found, branch):
    if branch == "bubble":
        point = edges.check_bubble_point(model, z, given, value, found)
    else:
        point = edges.check_dew_point(model, z, given, value, found, branch)
    if point and point.stable and point.T > SPANS["P"][0]:
        check_split_beside(model, point, "P" if given == "T" else "T", z)
        if envelope:
            edges.check_on_envelope(envelope, given, point)


def check_inside(model, z, share):
    envelope = tl.envelope(
        model, z, T_min=150, P_max=1e8, vapor_fractions=[share], inner_boundaries=True
    )
    edges.check_inner_lines(model, envelope)
    if envelope.loose_ends:
        raise tl.NotConverged(envelope.loose_ends[0].reason)


def survey_stream(tally, seed, index):
    rng, kind, model, z = case_of(seed, index)
    case, envelopes = f"{index} {kind} n={len(z)}", []
    attempt(tally, case, "envelope", lambda: envelopes.append(tl.envelope(model, z)))
    envelope = envelopes[0] if envelopes else None
    tally["envelopes with a loose end"] += bool(envelope and envelope.loose_ends)
    if index % 7 == 0 and envelope:
        attempt(tally, case, "inner lines", check_inside, model, z, rng.uniform(0.02, 0.98))
    T, P = rng.uniform(150, 400), 10 ** rng.uniform(5, 7.3)
    attempt(tally, case, "flash", lambda: check_flash(model, z, tl.flash(model, T, P, z)))
    for given, value in lines_of(rng, envelope):
        drawn = edges.crossings(envelope, given, value)
        found = edges.edges_of(model, z, given, value, SPANS[given], drawn)
        for branch in ("bubble", "upper", "lower"):
            name = f"{branch} {given}={value:.8g}"
            attempt(tally, case, name, check_call, model, z, envelope, given, value, found, branch)


def survey_streams(seed, indices):
    tally = collections.Counter()
    for index in indices:
        survey_stream(tally, seed, index)
    return tally


def main(count=1000, seed=0):
    tally = survey_streams(seed, range(count))
    print(f"{count} streams:", dict(tally))
    return int(tally["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
