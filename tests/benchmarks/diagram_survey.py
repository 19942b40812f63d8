"""Diagrams of random binaries, each checked against convex hulls of the Gibbs energy and the flash.

python -m tests.benchmarks.diagram_survey [--kinds pxy txy ...] [--count N] [--first SEED]
"""

import argparse
import collections
import importlib.resources
import time
import tomllib

import numpy as np

import tieline as tl
from tests.equilibrium import hulls
from tests.equilibrium.mixtures import is_valid_everywhere, least_distance, random_model

SPECS = (
    "pr",
    "srk",
    "pr+ws+nrtl",
    "cpa",
    "pr+hv+nrtl",
    "srk+mhv1+wilson",
    "pr+mhv2+uniquac",
    "pcsaft",
)
PCSAFT_NAMES = (
    "methane",
    "carbon dioxide",
    "ethane",
    "propane",
    "hexane",
    "decane",
    "methanol",
    "ethanol",
    "water",
)
_PAPER = importlib.resources.files("tieline_data") / "printed_results" / "lopez2009.toml"
LOPEZ2009 = [
    (name, isotherm["T"])
    for name, system in tomllib.loads(_PAPER.read_text(encoding="utf-8"))["systems"].items()
    for isotherm in system["isotherms"]
]


def draw(seed, n=2):
    """A generator, a model, and the critical temperatures of its components."""
    rng, spec = np.random.default_rng(seed), SPECS[seed % len(SPECS)]
    if spec != "pcsaft":
        return rng, *random_model(rng, spec, n)
    names = rng.choice(PCSAFT_NAMES, n, replace=False).tolist()
    model = tl.Model(names, spec, {"k12": rng.uniform(-0.05, 0.15)})
    return rng, model, np.array([tl.critical_point(model, x).T for x in np.eye(n)])


def valid_between(model, coldest, hottest):
    return all(is_valid_everywhere(model, T) for T in np.geomspace(coldest, hottest, 12))


def survey_pxy(seed):
    rng, model, Tc = draw(seed)
    near_light = rng.random() < 0.35 and Tc.min() > 0.25 * Tc.max()
    T = Tc.min() * rng.uniform(0.93, 1.08) if near_light else Tc.max() * rng.uniform(0.35, 1.05)
    yield model, T, is_valid_everywhere(model, T)
    try:
        diagram = tl.pxy(model, T)
    except tl.NoSolution:
        assert not any(hulls.hull_gaps(model, T, P) for P in np.geomspace(1e5, 1e9, 60)), "missed"
    else:
        yield diagram
        hulls.check_diagram(model, diagram)


def survey_txy(seed):
    rng, model, Tc = draw(seed)
    P = 10 ** (rng.uniform(3, 6.3) if rng.random() < 0.35 else rng.uniform(6.3, 7.8))
    yield model, P, valid_between(model, 0.1 * Tc.max(), 1.3 * Tc.max())
    try:
        diagram = tl.txy(model, P)
    except tl.NoSolution:
        levels = np.geomspace(max(0.61 * Tc.min(), 0.11 * Tc.max()), 1.25 * Tc.max(), 60)
        assert not any(hulls.hull_gaps(model, T, P) for T in levels), "missed"
    else:
        yield diagram
        hulls.check_diagram(model, diagram)


def survey_critical_line(seed):
    """Its points are critical and stable, and it holds those of isotherms and of compositions."""
    rng, model, Tc = draw(seed)
    yield model, None, valid_between(model, min(0.1 * Tc.max(), Tc.min() / 2), 1.3 * Tc.max())
    line = tl.critical_line(model)
    yield line
    for branch in line.branches:
        inner = ((branch.x.min(axis=1) > 1e-3) & (branch.P > 1e3)).nonzero()[0]
        for k in rng.choice(inner, min(4, len(inner)), replace=False):
            point = tl.CriticalPoint(branch.T[k], branch.P[k], branch.v[k], branch.x[k])
            hulls.check_critical_point(model, point)
            if 0.1 * Tc.max() < point.T < 1.3 * Tc.max():
                assert tl.critical_point(model, point.x).v > point.v * (1 - 1e-4), (
                    "a point is missed"
                )
    for end in line.end_points:
        if end.x.min() > 1e-3:
            hulls.check_phases(model, end.T, end.P, [(end.x, end.v), (end.other.x, end.other.v)])
    for T in Tc.max() * rng.uniform(0.3, 1.0, 4):
        try:
            expected = len(tl.pxy(model, T).critical_points)
        except tl.NoSolution:
            expected = 0
        crossings = sum(np.count_nonzero(np.diff(branch.T > T)) for branch in line.branches)
        assert crossings == expected, f"{crossings} critical points at {T} K; pxy has {expected}"


def survey_envelope(seed):
    """Its points are stable, and up to its top every change of stability is on it."""
    rng, model, Tc = draw(seed, 2 + seed // len(SPECS) % 3)
    z = rng.dirichlet(np.full(len(Tc), 1.0))
    yield model, z.tolist(), valid_between(model, 0.1 * Tc.max(), 1.3 * Tc.max())
    envelope = tl.envelope(model, z)
    yield envelope
    for b in envelope.branches:
        for k in np.linspace(1, len(b.T) - 2, 5).astype(int) if len(b.T) > 2 else ():
            phases = [(z, b.v[k]), (b.incipient[k], b.v_incipient[k])]
            hulls.check_phases(model, b.T[k], b.P[k], phases)
    for point in envelope.critical_points:
        assert least_distance(model, point.T, point.P, z, point.v) > -1e-7, (
            "unstable critical point"
        )
        assert tl.critical_point(model, z).v > point.v * (1 - 1e-3), "a critical point is missed"
    for T in rng.uniform(envelope.T.min(), envelope.T.max(), 4):
        drawn = np.concatenate([b.P[1:][np.diff(b.T > T)] for b in envelope.branches])
        stable = tl.stability(
            model, T, np.geomspace(1e4, 1.3 * drawn.max(initial=1e4), 150), z
        ).stable
        assert np.count_nonzero(np.diff(stable)) <= len(drawn), f"a boundary is missing at {T} K"


def survey_lopez2009(index):
    """One of the paper's 39 sets of Wong-Sandler parameters, at its own temperature."""
    name, T = LOPEZ2009[index]
    model = tl.published_model("lopez2009", ["CO2", name], T)
    yield model, T, True
    diagram = tl.pxy(model, T)
    yield diagram
    hulls.check_diagram(model, diagram)


SURVEYS = {
    "pxy": survey_pxy,
    "txy": survey_txy,
    "critical_line": survey_critical_line,
    "envelope": survey_envelope,
    "lopez2009": survey_lopez2009,
}


def judge(kind, seed):
    """The verdict on one case, and the CPU time of the calculation."""
    steps = SURVEYS[kind](seed)
    model, conditions, valid = next(steps)
    if not valid:
        return "model invalid", np.nan
    start = time.process_time()
    try:
        result = next(steps, None)
        seconds = time.process_time() - start
        next(steps, None)
    except (AssertionError, tl.TielineError) as error:
        verdict = "not converged" if isinstance(error, tl.NotConverged) else "wrong"
        print(f"{kind} {seed} {verdict}: {model} at {conditions}: {error}", flush=True)
        return verdict, np.nan
    return ("rightly absent", np.nan) if result is None else ("right", seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=SURVEYS, default=list(SURVEYS))
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    for kind in options.kinds:
        seeds = range(options.first, options.first + options.count)
        seeds = range(len(LOPEZ2009)) if kind == "lopez2009" else seeds
        verdicts, seconds = zip(*(judge(kind, seed) for seed in seeds), strict=True)
        counts = dict(collections.Counter(verdicts))
        print(f"{kind}: {counts}; median {1e3 * np.nanmedian(seconds):.2g} ms", flush=True)


if __name__ == "__main__":
    main()
