"""Grades the catalogue's families with their held-out grades, and prints the manual's table.

python -m tests.benchmarks.grades WORKBOOK [--every N] [--store FILE] [--jobs N]
"""

import argparse

import tieline as tl

NRTL = "tau12,tau21,tau12_invT,tau21_invT"
MODELS = (
    f"pr+mathias-copeman+hv-nrtl:{NRTL},alpha12,l12",
    "pr+pr78:k12,k12_invT",
    f"pr+mathias-copeman+hv+nrtl:{NRTL}",
    "pcsaft:k12",
    "cpa:k12",
    "pr+pr78:k12",
    f"pr+mathias-copeman+ws+nrtl:{NRTL},k12",
    f"pr+mathias-copeman+mhv1+nrtl:{NRTL}",
    "srk:k12",
    "patel-teja:k12",
    "rkpr:k12",
    "pr+mathias-copeman+mhv2+wilson:A12,A21",
    "raoult+nrtl:" + NRTL,
    "pr+mhv1+unifac:",
    "gerg2008:",
    "saftvrmie:",
)


def sample(sets, every):
    """Every so many of the workbook's sheets, in its order."""
    sheets = list(dict.fromkeys(data.sheet[0] for data in sets))[every // 2 :: every]
    return [data for data in sets if data.sheet[0] in sheets]


def row(grade):
    score, held_out = grade.score, grade.held_out
    return (
        f"| `{grade.label}` | {len(grade.varied)} | {score.binaries} | {score.mark:.1f} | "
        f"{score.in_model:.1%} | {held_out.mark:.1f} | {held_out.in_model:.1%} | "
        f"{len(grade.not_converged)} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--store")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    sets = sample(tl.read_measurements(given.workbook), given.every)
    for model in MODELS:
        regress = not model.endswith(":")
        options = {"store": given.store, "jobs": given.jobs}
        grading = tl.grade(sets, model, held_out=True, regress_pure=regress, **options)
        print(row(grading.grades[0]), flush=True)


if __name__ == "__main__":
    main()
