"""A sweep over every compound that has Tc, Pc and omega: does it boil where it was measured to?

    python -m tests.benchmarks.constants [--list]

The judge is Peng and Robinson's equation, which takes no part in choosing the constants.
"""

import math
import sys
from collections import Counter

import tieline as tl
from tieline.compounds import compilations, reconciling, vapour_pressure
from tieline.compounds.reconciling import CRITICAL_SET, UNRECONCILED

MISS = 0.1
COLUMNS = ["compounds", "measured Tb", "missed before", "changed", "not reconciled", "left"]


def misses(constants):
    """Whether a set misses 1 atm at its own measured boiling point by over 10%."""
    values = {name: constants[name].value for name in CRITICAL_SET}
    try:
        model = tl.Model(tl.component("swept fluid", **values), "pr+pr78")
        P = tl.bubble_pressure(model, constants["Tb"].value, [1.0]).P
    except tl.TielineError:
        P = math.inf
    return abs(P / 101325 - 1) > MISS


def boils(cas, constants):
    """Whether Tb is a measurement, and of a liquid."""
    melting = next(compilations.listed(cas, "Tm"), None)
    Tb = constants.get("Tb")
    return Tb and not Tb.estimate and not (melting and melting.value > Tb.value)


def outcome(cas):
    before, after = reconciling.first_listed(cas), reconciling.reconciled(cas)
    marked = UNRECONCILED in after["Tc"].source
    changed = any(before[name].value != after[name].value for name in CRITICAL_SET)
    return {
        "compounds": True,
        "measured Tb": bool(boils(cas, before)),
        "missed before": bool(boils(cas, before)) and misses(before),
        "changed": changed and not marked,
        "not reconciled": marked,
        "left": not marked and bool(boils(cas, after)) and misses(after),
    }


def group_of(cas):
    if reconciling.first_listed(cas)["Tc"].estimate:
        return "Tc estimated or unsourced"
    in_handbook = any("Perry" in c.source or "VDI" in c.source for c in vapour_pressure.curves(cas))
    return "In Perry's or the VDI's tables" if in_handbook else "Others with a compiled Tc"


def main():
    counts = {}
    for cas in sorted(compilations.numbers_with("omega")):
        if reconciling.first_listed(cas).keys() >= set(CRITICAL_SET):
            group, found = group_of(cas), outcome(cas)
            counts.setdefault(group, Counter()).update(key for key in found if found[key])
            if found["left"] and "--list" in sys.argv:
                omega = reconciling.reconciled(cas)["omega"]
                print(group, cas, *compilations.names_of(cas)[:1], omega.value, sep="; ")
    counts["All"] = sum(counts.values(), Counter())
    print(f"| | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    for group, count in counts.items():
        print(f"| {group} | {' | '.join(f'{count[column]:,}' for column in COLUMNS)} |")


if __name__ == "__main__":
    main()
