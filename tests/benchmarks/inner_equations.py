"""What tl.solve costs: 51 segment equations, and association beside its own solver.

Run from the project's folder: python -m tests.benchmarks.inner_equations
"""

import time

import numpy as np

import tieline as tl
from tests.engine.test_inner import SolvedBonds, StationaryBonds
from tieline.core.model import handle

SIGMA = np.linspace(-0.025, 0.025, 51)
ACCEPTOR, DONOR = np.maximum.outer(SIGMA, SIGMA), np.minimum.outer(SIGMA, SIGMA)
BONDS = np.maximum(0, ACCEPTOR - 0.0084) * np.minimum(0, DONOR + 0.0084)
EXCHANGE = (8233.36 * np.add.outer(SIGMA, SIGMA) ** 2 + 85580 * BONDS) / 0.001987  # K


class Segments(tl.ActivityModel):
    """The residual part of a COSMO-SAC model."""

    name = "segments"
    parameters = (tl.Parameter("segments", "pure", form="vector", size=51),)

    def excess_gibbs(self, T, x, p):
        present = np.any(p.segments, axis=0)
        amounts = np.array(p.segments)[:, present]
        tau = np.exp(-EXCHANGE[np.ix_(present, present)] / T)

        def energy(own):
            shares, guess = own / own.sum(), np.zeros(len(own))
            return own @ tl.solve(lambda u: u + np.log(tau @ (shares * np.exp(u))), guess)

        return energy(x @ amounts) - x @ np.array([energy(own) for own in amounts])


def segment_model(reach):
    """Made-up profiles of an alcohol and of water, which end at a charge density."""
    peaks = np.exp(-(((SIGMA - np.array([[0], [0.014], [-0.014]])) / 0.004) ** 2))
    profiles = np.array([[1.2, 0.2, 0.13], [0.2, 0.3, 0.3]]) @ peaks * (abs(SIGMA) <= reach)
    pairs = zip(("ethanol", "water"), profiles, strict=True)
    return tl.Model([tl.component(name, segments=own) for name, own in pairs], Segments)


def seconds(call, *arguments):
    start = time.process_time()
    call(*arguments)
    return time.process_time() - start


def bubble_point(model, count):
    T = np.linspace(330, 360, count)
    assert tl.bubble_pressure(model, T[:1], [0.3, 0.7]).ok.all()
    return seconds(tl.bubble_pressure, model, T, [0.3, 0.7]) / count


def main():
    components = [tl.component("ethanol", bond=600.0), tl.component("water", bond=900.0)]
    general, own = (
        bubble_point(tl.Model(components, ["srk", term]), 2000)
        for term in (SolvedBonds, StationaryBonds)
    )
    print(f"Association by tl.solve takes {general / own:.2f} times as long as by site_fractions.")
    for count, reach in ((33, 0.0165), (51, 1.0)):
        compiling = seconds(lambda reach=reach: handle(segment_model(reach)))
        point = bubble_point(segment_model(reach), 20)
        print(
            f"{count} segments: {compiling:.1f} s to compile, {1e3 * point:.1f} ms a bubble point"
        )


if __name__ == "__main__":
    main()
