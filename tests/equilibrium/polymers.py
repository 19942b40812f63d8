"""Random polymer solutions under PC-SAFT, and checks on a grid that is fine in mass fraction."""

import numpy as np

import tieline as tl
from tests.equilibrium.edges import crossings

# Test inputs of the published size: m/M in mol/g, sigma in m, and epsilon/k in K.
POLYMERS = {
    "polyethylene": (0.0263, 4.0217e-10, 252.0),
    "polypropylene": (0.02305, 4.1e-10, 217.0),
    "polystyrene": (0.019, 4.1071e-10, 267.0),
}
# M in g/mol, then m, sigma and epsilon/k; and the critical temperature.
SOLVENTS = {
    "ethylene": (28.05, 1.593, 3.445e-10, 176.47, 286.0),
    "propane": (44.1, 2.002, 3.6184e-10, 208.11, 375.0),
    "pentane": (72.15, 2.6896, 3.7729e-10, 231.2, 479.0),
    "cyclohexane": (84.16, 2.5303, 3.8499e-10, 278.11, 563.0),
    "toluene": (92.14, 2.8149, 3.7169e-10, 285.69, 602.0),
}


def _chain(name, m, sigma, epsilon_k):
    return tl.component(f"{name}_", m=m, sigma=sigma, epsilon_k=epsilon_k)


def solution(solvents, polymer, M, k=0.0):
    """The model, with the polymer of M g/mol last, and the molar masses."""
    per_mass, *segment = POLYMERS[polymer]
    components = [_chain(name, *SOLVENTS[name][1:4]) for name in solvents]
    components.append(_chain(polymer, per_mass * M, *segment))
    model = tl.Model(components, "pcsaft", {f"k1{len(components)}": k})
    return model, np.array([*(SOLVENTS[name][0] for name in solvents), M])


def by_mole(mass_fractions, masses):
    amounts = np.asarray(mass_fractions) / masses
    return amounts / amounts.sum(axis=-1, keepdims=True)


def least_distance(model, masses, T, P, x, v):
    """The least tangent-plane distance of a binary, per mass of solvent molecule, on both roots."""
    roots = [tl.state(model, T, P, x, phase) for phase in ("liquid", "vapor")]
    plane = np.log(x) + min(roots, key=lambda root: abs(np.log(root.v / v))).ln_phi
    share = np.r_[np.geomspace(1e-12, 0.01, 60), np.linspace(0.012, 0.998, 240)]
    grid = by_mole(np.c_[1 - share, share], masses)
    distances = [
        (grid * (np.log(grid) + tl.state(model, T, P, grid, phase).ln_phi - plane)).sum(axis=1)
        for phase in ("liquid", "vapor")
    ]
    return np.nanmin(distances / (grid @ masses) * masses[0])


def check_flash(model, masses, T, P, z):
    """Mass balance, equal fugacities of the solvents, and for a binary no phase that is missing."""
    phases = tl.flash(model, T, P, z).phases
    assert np.allclose(sum(p.fraction * p.x for p in phases), z, 1e-9, 0), "mass is not conserved"
    ln_f = []
    for phase in phases:
        roots = [tl.state(model, T, P, phase.x, root) for root in ("liquid", "vapor")]
        own = min(roots, key=lambda root: abs(np.log(root.v / phase.v)))
        ln_f.append(np.log(phase.x[:-1]) + own.ln_phi[:-1])
    assert np.ptp(ln_f, axis=0).max() < 1e-7, "the fugacities differ"
    rich = max(phases, key=lambda phase: phase.x[-1])
    if len(z) == 2:
        assert least_distance(model, masses, T, P, rich.x, rich.v) > -1e-8, "a phase is missing"
    return phases


def check_diagram(model, masses, diagram, span):
    """At levels of T or P within a span, a flash splits just the feeds that the branches hold."""
    level, other = ("P", {"T": diagram.T}) if diagram.T else ("T", {"P": diagram.P})
    shares = np.array([0.003, 0.02, 0.06, 0.15, 0.3, 0.5, 0.8, 0.97])
    feeds = by_mole(np.c_[1 - shares, shares], masses)
    for value in np.geomspace(
        span[0] if diagram.T else max(span[0], diagram.limit + 1), span[1], 12
    ):
        surely, perhaps = np.zeros((2, len(shares)), bool)
        for branch in diagram.branches:
            ends = np.sort([x[:, 1] * masses[1] / (x @ masses) for x in (branch.x, branch.y)], 0)
            for k in np.flatnonzero(np.diff(getattr(branch, level) > value)):
                lean, rich = ends[:, k : k + 2]
                surely |= (lean.max() < shares) & (shares < rich.min())
                perhaps |= (lean.min() <= shares) & (shares <= rich.max())
        result = tl.flash(model, **other, **{level: value}, z=feeds)
        if not result.ok.all():
            raise tl.NotConverged(f"a flash at {value:.8g}")
        splits = result.phase_count > 1
        assert (surely <= splits).all() and (splits <= perhaps).all(), f"it differs at {value:.8g}"


def check_envelope(model, z, envelope):
    """Along isobars, the feed's stability changes nowhere but on the envelope."""
    T = np.linspace(280, 700, 200)
    for P in (3e4, 4e5, 2e6, 6e6, 1.5e7, 6e7):
        drawn = crossings(envelope, "P", P)
        for k in np.flatnonzero(np.diff(tl.stability(model, T, P, z).stable)):
            on_it = any(low < T[k + 1] and high > T[k] for _, low, high in drawn)
            assert on_it, f"a boundary is missing at {T[k]:.0f} K, {P:g} Pa"
