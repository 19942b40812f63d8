"""Random process streams of up to 12 components, most with a trace that can form its own liquid."""

import numpy as np

import tieline as tl
from tests.equilibrium.mixtures import CONSTANTS

# Test inputs of handbook size: Tc/K, Pc/Pa, omega.
MORE_CONSTANTS = {
    "argon": (150.7, 4.863e6, -0.002),
    "oxygen": (154.6, 5.043e6, 0.022),
    "carbon monoxide": (132.9, 3.494e6, 0.050),
    "hydrogen sulfide": (373.1, 9.0e6, 0.100),
    "sulfur dioxide": (430.6, 7.884e6, 0.256),
    "isobutane": (407.8, 3.629e6, 0.184),
    "dodecane": (658.1, 1.817e6, 0.574),
    "R32": (351.3, 5.782e6, 0.277),
    "R125": (339.2, 3.618e6, 0.305),
    "R134a": (374.2, 4.059e6, 0.327),
    "R1234yf": (367.9, 3.382e6, 0.276),
    "R23": (299.3, 4.832e6, 0.263),
}
ALL_CONSTANTS = CONSTANTS | MORE_CONSTANTS

_GAS = {"nitrogen": 0.02, "carbon dioxide": 0.02, "ethane": 0.07, "propane": 0.03}
# For each kind: what a stream always has, and what it may have, with typical mole fractions.
KINDS = {
    "natural gas": (
        {"methane": 0.85},
        _GAS
        | {"isobutane": 5e-3, "butane": 7e-3, "pentane": 2e-3, "hexane": 1e-3, "heptane": 4e-4},
    ),
    "condensate": (
        {"methane": 0.7, "heptane": 0.04},
        _GAS
        | {"butane": 0.03, "pentane": 0.02, "hexane": 0.02, "decane": 0.02, "hexadecane": 5e-3},
    ),
    "gas liquids": (
        {"ethane": 0.4, "methane": 0.15},
        {"propane": 0.4, "isobutane": 0.05, "butane": 0.08, "carbon dioxide": 0.03},
    ),
    "carbon dioxide": (
        {"carbon dioxide": 0.96},
        {"nitrogen": 0.02, "argon": 5e-3, "oxygen": 3e-3, "methane": 0.01, "hydrogen": 3e-3}
        | {"carbon monoxide": 1e-3, "hydrogen sulfide": 2e-4, "sulfur dioxide": 1e-4},
    ),
    "refrigerant": (
        {"R32": 0.4},
        {"R125": 0.3, "R134a": 0.3, "R1234yf": 0.3, "R23": 0.1, "propane": 0.05, "nitrogen": 2e-3},
    ),
}
TRACES = ("water", "water", "methanol", "dodecane")
MOST_COMPONENTS = 12


def _interaction(rng, one, other):
    pair = {one, other}
    if "water" in pair:
        polar = pair & {"carbon dioxide", "hydrogen sulfide", "sulfur dioxide", "R32", "R23"}
        return -0.07 if "methanol" in pair else 0.19 if polar else 0.5
    if pair & {"methanol", "carbon dioxide"} and not pair & {"nitrogen", "oxygen", "argon"}:
        return rng.uniform(0.05, 0.13)
    return rng.uniform(-0.01, 0.04)


def stream_model(names, spec, parameters):
    fields = ("Tc", "Pc", "omega")
    components = [
        tl.component(f"{name}_", **dict(zip(fields, ALL_CONSTANTS[name], strict=True)))
        for name in names
    ]
    return tl.Model(components, spec, parameters)


def random_stream(rng, kind, spec):
    """A model and a feed. Traces are of 0.3 to 3000 ppm."""
    always, optional = KINDS[kind]
    traces = list(dict.fromkeys(rng.choice(TRACES, rng.choice(3, p=[0.1, 0.7, 0.2])).tolist()))
    room = min(len(optional), MOST_COMPONENTS - len(always) - len(traces))
    chosen = rng.choice(list(optional), rng.choice([1, 2, rng.integers(1, room + 1), room]), False)
    typical = always | {name: optional[name] for name in chosen.tolist()}
    bulk = np.array(list(typical.values())) * rng.lognormal(0, 0.7, len(typical))
    z = np.r_[bulk / bulk.sum(), 10 ** rng.uniform(-6.5, -2.5, len(traces))]
    names, k = [*typical, *traces], np.zeros((len(z), len(z)))
    for i, j in zip(*np.triu_indices(len(z), 1), strict=True):
        k[i, j] = k[j, i] = _interaction(rng, names[i], names[j])
    return stream_model(names, spec, {"k": k}), z / z.sum()


def wet_carbon_dioxide():
    return tl.Model(["CO2", "N2", "water"], "pr", {"k13": 0.19})


def black_oil():
    """Five light compounds and three cuts."""
    cuts = [
        tl.component(name, Tc=Tc, Pc=Pc, omega=omega)
        for name, Tc, Pc, omega in (
            ("F1", 600, 24e5, 0.42),
            ("F2", 740, 15e5, 0.75),
            ("F3", 950, 10e5, 1.2),
        )
    ]
    k = {f"k1{i}": 0.11 for i in range(2, 9)} | {"k27": 0.04, "k28": 0.06}
    return tl.Model(["CO2", "C1", "C2", "C3", "nC5", *cuts], "pr", k)
