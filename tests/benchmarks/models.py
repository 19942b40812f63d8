"""The cost of the larger models, and their time to compile: python -m tests.benchmarks.models

Needs the extra `benchmark` and the distributions in plugins/. A peer that differs ends the run.
"""

import functools
import time

import numpy as np

from tests.benchmarks.speed import least_times  # first, since it sets the thread counts

# isort: split
import tieline as tl
from tieline_gerg2008.tables import FLUIDS

GAS = {
    "methane": ("C1", 0.859063),
    "nitrogen": ("N2", 0.010068),
    "carbon dioxide": ("CO2", 0.014954),
    "ethane": ("C2", 0.084919),
    "propane": ("C3", 0.023015),
    "butane": ("NC4", 0.003506),
    "isobutane": ("IC4", 0.003486),
    "pentane": ("NC5", 0.00048),
    "isopentane": ("IC5", 0.000409),
    "hexane": ("NC6", 0.0001),
}
LIQUIDS = [[x, 1 - x] for x in np.linspace(0.05, 0.45, 9).tolist()]


def own(model):
    return lambda T, x: tl.bubble_pressure(model, T, x).P


def mhv1_nrtl(model):
    names = [component.name for component in model.components]
    return own(tl.Model(names, "srk+mhv1+nrtl", {"tau12": 1.5, "tau21": 0.1}))


def feos(model):
    import feos
    from si_units import KELVIN, PASCAL

    p, records = model.values(300.0), []
    for i, component in enumerate(model.components):
        values = {"m": p.m[i], "sigma": 1e10 * p.sigma[i], "epsilon_k": p.epsilon_k[i]}
        values |= {"lr": p.lambda_r[i], "la": p.lambda_a[i]}
        if p.scheme[i] == "2B":
            site = {"na": 1, "nb": 1, "rc_ab": p.r_c[i], "epsilon_k_ab": p.epsilon_ab[i] / tl.R}
            values["association_sites"] = [site]
        records.append(feos.PureRecord(feos.Identifier(name=component.name), 50.0, **values))
    equation = feos.EquationOfState.saftvrmie(feos.Parameters.from_records(records, []))

    def bubble(T, x):
        point = feos.PhaseEquilibrium.bubble_point(equation, T * KELVIN, np.asarray(x))
        return point.vapor.pressure() / PASCAL

    return bubble


def thermopack(model):
    from thermopack.multiparameter import multiparam

    equation = multiparam(",".join(GAS[c.name][0] for c in model.components), "GERG2008")
    return lambda T, x: equation.bubble_pressure(T, x)[0]


ROWS = [
    ("psrk", ["CO2", "ethanol"], 313.15, LIQUIDS, mhv1_nrtl),
    ("saftvrmie", ["CO2", "decane"], 344.0, LIQUIDS, feos),
    ("saftvrmie", ["CO2", "ethanol"], 313.15, LIQUIDS, feos),
    ("gerg2008", ["methane", "propane"], 280.0, LIQUIDS, thermopack),
    ("gerg2008", list(GAS), 170.0, [[x for _, x in GAS.values()]], thermopack),
    ("gerg2008", list(FLUIDS), 170.0, [[0.998] + [1e-4] * 20], None),
]


def pressures(bubble, T, liquids):
    return [bubble(T, x) for x in liquids]


def first_point(names, spec, T, x):
    """A model, and the seconds to trace and compile it, without those to look up its values."""
    for name in names:
        tl.Model(name, spec)
    started = time.process_time()
    model = tl.Model(names, spec)
    tl.bubble_pressure(model, T, [x])
    return model, time.process_time() - started


def main():
    first_point(["CO2", "ethanol"], "pr", 313.15, [0.3, 0.7])  # loads the solvers
    print("| Model | Components | Compiles in / s | Bubble pressure / µs | Beside | / µs | Ratio |")
    print("|---|---|--:|--:|---|--:|--:|")
    for spec, names, T, liquids, peer in ROWS:
        model, compiling = first_point(names, spec, T, liquids[0])
        makers = [own, peer] if peer else [own]
        jobs = [functools.partial(pressures, make(model), T, liquids) for make in makers]
        if peer in (feos, thermopack):
            np.testing.assert_allclose(jobs[0](), jobs[1](), rtol=1e-4)
        ours, *theirs = np.array(least_times(jobs)) * 1e6 / len(liquids)
        beside = f"{peer.__name__} | {theirs[0]:,.1f} | {theirs[0] / ours:.2f}" if peer else "| |"
        mixture = " + ".join(names) if len(names) == 2 else len(names)
        print(f"| {spec} | {mixture} | {compiling:.1f} | {ours:,.1f} | {beside} |", flush=True)


if __name__ == "__main__":
    main()
