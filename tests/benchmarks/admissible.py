"""The default optimum beside the global one, on isotherms of Jaubert et al. (2020).

    python tests/benchmarks/admissible.py WORKBOOK [--pick longest|first|last] [--every 1]

The model is pr+ws+nrtl. A liquid splits if it is unstable just above its bubble pressure.
For the extrapolation, the third of the points that is leanest in component 1 is left out.
"""

import argparse
import logging
import time

import numpy as np

import tieline as tl

SEARCHES = {"default": None, "starts=8": 8, "global": "global"}
PICKS = {
    "longest": lambda isotherms: max(isotherms, key=len),
    "first": lambda isotherms: isotherms[0],
    "last": lambda isotherms: isotherms[-1],
}


def isotherms_of(workbook, pick):
    """For each binary that has any, one of its isotherms with at least eight liquid mixtures."""
    for data in tl.read_measurements(workbook, kinds="vle"):
        liquids = data.to_dataset()[(data.x[:, 0] > 0) & (data.x[:, 0] < 1)]
        series = [s for s in liquids.groups() if s.kind == "isothermal" and len(s) >= 8]
        if series:
            yield PICKS[pick](series)


def splits(model, data):
    bubbles = tl.bubble_pressure(model, data.T, np.column_stack([data.x1, 1 - data.x1]))
    tests = tl.stability(
        model, bubbles.T[bubbles.ok], 1.0001 * bubbles.P[bubbles.ok], bubbles.x[bubbles.ok]
    )
    return (tests.ok & ~tests.stable).any()


def trial(data, starts):
    model, began = tl.Model(data.components, "pr+ws+nrtl"), time.process_time()
    result = tl.fit(model, data, starts=starts)
    seconds = time.process_time() - began
    lean, rich = np.split(np.argsort(data.x1), [len(data) // 3])
    predicted = tl.fit(tl.fit(model, data[rich], starts=starts).model, data[lean], vary=[])
    largest = max(abs(result.parameters[name]) for name in ("tau12", "tau21"))
    deviations = result.metrics["aad_p"], predicted.metrics["aad_p"]
    return splits(result.model, data), largest > 6, *deviations, seconds, result.failed_points


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbook")
    parser.add_argument("--pick", choices=PICKS, default="longest")
    parser.add_argument("--every", type=int, default=1, help="take every nth binary")
    parser.add_argument("--search", choices=SEARCHES, nargs="+", default=list(SEARCHES))
    arguments = parser.parse_args()
    logging.getLogger("tieline").setLevel(logging.ERROR)
    isotherms = list(isotherms_of(arguments.workbook, arguments.pick))[:: arguments.every]
    trial(isotherms[0], None)  # compiles
    print(f"{len(isotherms)} isotherms")
    for name in arguments.search:
        table = np.array([trial(data, SEARCHES[name]) for data in isotherms], float)
        split, large, fitted, predicted, seconds, failed = table.T
        print(
            f"{name}: split {split.mean():.1%}, |tau| > 6 {large.mean():.1%}, "
            f"median AAD P {np.nanmedian(fitted):.2f}%, "
            f"mean on the lean third {np.nanmean(predicted):.1f}%, "
            f"{failed.sum():.0f} failed points, {1e3 * seconds.mean():.0f} ms a fit"
        )


if __name__ == "__main__":
    main()
