"""GERG-2008's densities and saturation against teqp's, on a grid over each pure fluid.

Run from the project's folder: python -m tests.benchmarks.gerg_grid [TEMPERATURES [PRESSURES]]
"""

import sys

import numpy as np
from chemicals import Tt

import tieline as tl
from plugins.gerg2008.tests.teqp_fluids import Isotherm
from tieline_gerg2008.tables import FLUIDS

WRONG = 1e-4  # of a volume or a pressure


def deviations(name, temperatures, pressures):
    """Those of each state's volume, and the largest of each saturation's three values."""
    model, Tc = tl.Model(name, "gerg2008"), FLUIDS[name]["Tc"]
    lowest = max(Tt(FLUIDS[name]["cas"]), 0.3 * Tc)
    below = np.r_[np.linspace(lowest, 0.99 * Tc, temperatures), 0.995 * Tc, 0.999 * Tc]
    states, saturations = [], []
    for T in np.r_[below, Tc * np.geomspace(1.003, max(700 / Tc, 1.5), temperatures // 3)]:
        isotherm, P = Isotherm(name, T), np.geomspace(1e2, 7e7, pressures)
        if T < Tc:
            expected, found = np.array(isotherm.saturation()), tl.saturation(model, [T])
            ratios = np.r_[found.P, found.v_liquid, found.v_vapor] / expected
            saturations.append(np.abs(ratios - 1).max())
            P = np.r_[P, expected[0] * np.array([0.9, 0.999, 1.001, 1.1])]
        P = P[P < isotherm.highest_pressure]
        states += [*np.abs(tl.state(model, T, P, [1.0]).v / [*map(isotherm.volume, P)] - 1)]
    return states, saturations


def main(temperatures=45, pressures=60):
    found = {name: deviations(name, temperatures, pressures) for name in FLUIDS}
    found["all"] = [np.concatenate(own) for own in zip(*found.values(), strict=True)]
    print(
        f"{'':<18}",
        *(f"{title:>12}   wrong  failed   largest" for title in ("states", "saturations")),
    )
    for name, both in found.items():
        cells = (
            f"{len(own):>12}{np.sum(own > WRONG):>8}{np.isnan(own).sum():>8}{np.nanmax(own):>10.1e}"
            for own in map(np.array, both)
        )
        print(f"{name:<18}", *cells)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
