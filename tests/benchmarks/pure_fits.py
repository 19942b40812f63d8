"""How often `fit_pure` finds the best minimum: python tests/benchmarks/pure_fits.py [SPEC...]

Each compound is fitted as usual, and again with four times the sample and the descents.
"""

import sys
import time
from unittest import mock

import tieline as tl
from tieline.regression.pure import minimising

COMPOUNDS = """helium; hydrogen; methane; ammonia; water; methanol; 2-propanol; tert-butanol;
1-heptanol; cyclohexanol; phenol; ethylene glycol; glycerol; formic acid; acetic acid; butyric acid;
decanoic acid; methylamine; aniline; monoethanolamine; acetone; acetonitrile; dimethyl sulfoxide;
chloroform; perfluorohexane; naphthalene; eicosane; squalane; methyl oleate; limonene"""


def main(specs):
    names = [name.strip() for name in COMPOUNDS.split(";")]
    data = {name: tl.pure_data(name) for name in names}
    for spec in specs:
        missed, seconds = [], []
        for name in names:
            start = time.process_time()
            usual = tl.fit_pure(name, spec, data[name])
            seconds.append(time.process_time() - start)
            with mock.patch.multiple(minimising, _SAMPLES=2048, _DESCENTS=64, _POLISHED=8):
                best = tl.fit_pure(name, spec, data[name])
            if usual.objective_value > 1.01 * best.objective_value:
                missed.append(f"{name} ({usual.objective_value:.3g}, {best.objective_value:.3g})")
        print(
            f"{spec}: the best minimum for {len(names) - len(missed)} of {len(names)} compounds; "
            f"CPU time: median {sorted(seconds)[len(names) // 2]:.2f} s, most {max(seconds):.1f} s",
            *missed,
            sep="\n  ",
        )


if __name__ == "__main__":
    main(sys.argv[1:] or ["cpa", "pr+twu"])
