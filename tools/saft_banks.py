"""Regenerates the SAFT banks' regressed sets: python -m tools.saft_banks [PART...]"""

import sys
from pathlib import Path

import tieline as tl
from tools.cpa_bank import FROM_CHEMSEP, REFRIGERANTS, compound, names, record, reference, write

PLUGINS = Path(__file__).parents[1] / "plugins"
# For each compound, the values that are held, or the compound whose association it takes over.
INERT = {"scheme": "none"}
LONDON = {"lambda_a": 6.0}
COMPOUNDS = {
    "pcsaft": {
        **dict.fromkeys(names(REFRIGERANTS), INERT),
        "ammonia": {"scheme": "2B"},
        "ethylene glycol": {"scheme": "4C"},
        **dict.fromkeys(["propylene glycol", *FROM_CHEMSEP], "ethylene glycol"),
    },
    "saftvrmie": {
        **dict.fromkeys(["oxygen", "hydrogen sulfide"], INERT | LONDON),
        **dict.fromkeys(["nitrogen", "argon"], INERT | LONDON | {"m": 1.0}),
        # Left free, its repulsion grows to that of hard spheres.
        "water": LONDON | {"m": 1.0, "lambda_r": 20.0, "scheme": "4C", "beta_ab": 1.0},
    },
}


def regressed(part, name, known):
    held, note = COMPOUNDS[part][name], None
    if isinstance(held, str):
        note = f"with epsilon_ab and beta_ab of {held}"
        held = {key: known[held][key] for key in ("scheme", "epsilon_ab", "beta_ab")}
    result = tl.fit_pure(compound(name).with_values(**held), part, reference(name))
    return record(name, result, note)


def main(part):
    sets, known = [], {}
    for name in COMPOUNDS[part]:
        sets.append(regressed(part, name, known))
        known[name] = sets[-1]["values"]
    path = PLUGINS / part / "src" / f"tieline_{part}" / "regressed.toml"
    write(path, f"regressed for tieline's {part} bank", sets, "saft_banks")


if __name__ == "__main__":
    for part in sys.argv[1:] or COMPOUNDS:
        main(part)
