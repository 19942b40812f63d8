"""The tables of the comparison of objectives, and the paper's conclusions put to them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import tieline as tl
from tieline_papers.lopez2006.trials import (
    ASYMMETRIC_VOLATILITY,
    NON_POLAR,
    OBJECTIVES,
    PARAMETERS,
    POLAR,
    UNCLASSIFIED,
    Trial,
)

PRINTED_COST = 1 / 9
"""The paper's CPU time an iteration of f1 or f2, over that of an objective with bubble points."""

LARGEST_GOOD_DY = 0.043
"""The largest entry of Table 3, whose vapour compositions the paper calls good throughout."""

NEARLY = 1.5
"""Table 3's dP of f2 and of f5 are within this factor of f3's."""

DEVIATIONS: dict[str, Any] = {
    "class": "Systems",
    "objective": "Objective",
    "isotherms": "Isotherms",
    "dP": ("dP/%", ".2f"),
    "median_dP": ("Median", ".2f"),
    "dy": ("dy", ".4f"),
    "median_dy": ("Median", ".4f"),
}


def write_tables(sheet: tl.Worksheet, trials: Sequence[Trial], printed: dict[str, Any]) -> None:
    """Table 3, the failures, the costs, the conclusions and every fit."""
    classes = {
        kind: [trial for trial in trials if trial.kind == kind]
        for kind in (NON_POLAR, POLAR, UNCLASSIFIED)
    }
    classes = {kind: own for kind, own in classes.items() if own or kind in printed}
    rows = [
        {"class": kind, "objective": f} | _deviations(own, f, printed.get(kind, {}).get(f, {}))
        for kind, own in classes.items()
        for f in OBJECTIVES
    ]
    sheet.table(
        "table3",
        "Table 3: mean deviations of the pressure and the vapour composition",
        DEVIATIONS,
        rows,
        note="The paper's means are over its own 37 and 33 isotherms. tieline's are over the given "
        "isotherms on which all five fits have a bubble point at every point.",
    )
    if not trials:
        sheet.note("The comparison needs isotherms with both x and y measured; there are none.")
        return
    complete = sum(trial.is_complete for trial in trials)
    sheet.note(
        f"{len(trials)} isotherms with {sum(len(trial.data) for trial in trials)} points were "
        f"fitted with each objective; on {complete}, all five fits solve every point."
    )
    estimated = sum(
        any(value.estimate for own in trial.fits["f3"].model.constants for value in own.values())
        for trial in trials
    )
    if estimated:
        sheet.note(
            f"On {estimated} of them, a critical constant or acentric factor is an estimate."
        )
    by_volatility = {
        "asymmetric": [trial for trial in trials if trial.is_asymmetric],
        "close-boiling": [trial for trial in trials if not trial.is_asymmetric],
    }
    sheet.table(
        "volatility",
        "The same isotherms, divided by relative volatility",
        DEVIATIONS,
        [
            {"class": kind, "objective": f} | _deviations(own, f, {})
            for kind, own in by_volatility.items()
            for f in OBJECTIVES
            if own
        ],
        note=f"Asymmetric: the relative volatility is above {ASYMMETRIC_VOLATILITY} at some "
        "point. The paper is about such mixtures.",
    )
    classes |= by_volatility
    _write_troubles(sheet, {kind: own for kind, own in classes.items() if own})
    _write_costs(sheet, trials)
    _write_conclusions(sheet, {kind: classes[kind] for kind in (NON_POLAR, POLAR, "asymmetric")})
    _write_fits(sheet, trials)


def _values(trials: Sequence[Trial], objective: str, metric: str) -> list[float]:
    return [trial.fits[objective].metrics[metric] for trial in trials if trial.is_complete]


def _deviations(trials: Sequence[Trial], f: str, printed: dict[str, float]) -> dict[str, Any]:
    row: dict[str, Any] = {"isotherms": sum(trial.is_complete for trial in trials)}
    for key, metric in (("dP", "aad_p"), ("dy", "delta_y")):
        values = _values(trials, f, metric)
        mean = np.mean(values) if values else None
        row[key] = (printed[key], mean) if printed else mean
        row[f"median_{key}"] = np.median(values) if values else None
    return row


def _troubles(trials: Sequence[Trial], objective: str) -> dict[str, int]:
    fits = [trial.fits[objective] for trial in trials]
    return {
        "isotherms": len(fits),
        "k12_negative": sum(fit.parameters["k12"] < 0 for fit in fits),
        "k12_above_one": sum(fit.parameters["k12"] > 1 for fit in fits),
        "with_failures": sum(fit.failed_points > 0 for fit in fits),
        "failed_points": sum(fit.failed_points for fit in fits),
        "not_converged": sum(not fit.converged for fit in fits),
    }


def _write_troubles(sheet: tl.Worksheet, classes: dict[str, list[Trial]]) -> None:
    sheet.table(
        "troubles",
        "Fits that end badly",
        {
            "class": "Systems",
            "objective": "Objective",
            "isotherms": "Isotherms",
            "k12_negative": "k12 < 0",
            "k12_above_one": "k12 > 1",
            "with_failures": "With failed points",
            "failed_points": "Failed points",
            "not_converged": "Not converged",
        },
        [
            {"class": kind, "objective": objective} | _troubles(own, objective)
            for kind, own in classes.items()
            for objective in OBJECTIVES
        ],
        note="A failed point has no bubble point at the fitted parameters.",
    )


def _cost(trials: Sequence[Trial], objective: str) -> float:
    """The median CPU seconds of a fit, for each of its evaluations of all points."""
    return float(np.median([t.seconds[objective] / t.fits[objective].evaluations for t in trials]))


def _write_costs(sheet: tl.Worksheet, trials: Sequence[Trial]) -> None:
    sheet.table(
        "cost",
        "The cost of each objective: medians of CPU time",
        {
            "objective": "Objective",
            "fit": ("ms a fit", ".1f"),
            "evaluations": ("Evaluations", ".0f"),
            "evaluation": ("us an evaluation", ".0f"),
            "relative": ("Relative to f3", ".2f"),
        },
        [
            {
                "objective": f,
                "fit": 1e3 * np.median([trial.seconds[f] for trial in trials]),
                "evaluations": np.median([trial.fits[f].evaluations for trial in trials]),
                "evaluation": 1e6 * _cost(trials, f),
                "relative": (PRINTED_COST if f in ("f1", "f2") else 1.0, _relative_cost(trials, f)),
            }
            for f in OBJECTIVES
        ],
        note="A fit includes all its starts. An evaluation covers all points of an isotherm, and "
        "carries its share of the optimiser's time.",
    )


def _relative_cost(trials: Sequence[Trial], objective: str) -> float:
    reference = _cost(trials, "f3")  # zero where the clock is too coarse
    return _cost(trials, objective) / reference if reference else np.nan


def _conclusions(trials: Sequence[Trial]) -> Iterator[tuple[str, str, bool]]:
    """Each of the paper's conclusions, with the test that stands for it and its outcome."""
    if any(trial.is_complete for trial in trials):
        dP, dy = (
            {f: float(np.mean(_values(trials, f, metric))) for f in OBJECTIVES}
            for metric in ("aad_p", "delta_y")
        )
        # One wild fit can carry a mean, so a rank must hold for the median too.
        median = {f: float(np.median(_values(trials, f, "aad_p"))) for f in OBJECTIVES}
        for f in ("f2", "f3", "f5"):
            yield (
                f"{f} fits the pressure better than f1 and f4",
                "less dP, in mean and in median",
                all(own[f] < min(own["f1"], own["f4"]) for own in (dP, median)),
            )
        for f in ("f2", "f5"):
            test = f"its mean dP is within {NEARLY} times f3's"
            yield f"{f} fits the pressure nearly as well as f3", test, dP[f] <= NEARLY * dP["f3"]
        yield "f4 is best for the vapour", "it has the least mean dy", dy["f4"] == min(dy.values())
        yield (
            "All five represent the vapour well",
            f"no mean dy above Table 3's {LARGEST_GOOD_DY}",
            max(dy.values()) <= LARGEST_GOOD_DY,
        )
    troubles = {f: _troubles(trials, f) for f in OBJECTIVES}
    outside = {f: own["k12_negative"] + own["k12_above_one"] for f, own in troubles.items()}
    failing = {f: own["with_failures"] for f, own in troubles.items()}
    for counts, what in ((outside, "puts k12 outside 0 to 1"), (failing, "loses bubble points")):
        others = max(count for f, count in counts.items() if f != "f1")
        yield f"f1 most often {what}", "more often than any other", counts["f1"] > others
    yield "f2 keeps k12 within 0 to 1", "on 9 isotherms in 10", outside["f2"] <= len(trials) / 10
    yield (
        "f1 and f2 cost a ninth an iteration",
        "within a factor of 2 of that",
        all(0.5 <= _relative_cost(trials, f) / PRINTED_COST <= 2 for f in ("f1", "f2")),
    )


def _write_conclusions(sheet: tl.Worksheet, classes: dict[str, list[Trial]]) -> None:
    rows: dict[str, dict[str, Any]] = {}
    for kind, trials in classes.items():
        for conclusion, test, holds in _conclusions(trials) if trials else ():
            rows.setdefault(conclusion, {"conclusion": conclusion, "test": test})[kind] = bool(
                holds
            )
    sheet.table(
        "conclusions",
        "Whether the paper's conclusions hold on this data",
        {"conclusion": "Conclusion", "test": "Test"}
        | {kind: kind.capitalize() for kind in classes},
        rows.values(),
        note="The tests are tieline's reading of the paper's words. A few isotherms prove nothing.",
    )


def _write_fits(sheet: tl.Worksheet, trials: Sequence[Trial]) -> None:
    sheet.table(
        "fits",
        "Every fit",
        {
            "system": "System",
            "T": ("T/K", ".2f"),
            "class": "Class",
            "points": "Points",
            "objective": "Objective",
            **{name: (name, ".4f") for name in PARAMETERS},
            "dP": ("dP/%", ".2f"),
            "dy": ("dy", ".4f"),
            "failed_points": "Failed",
            "source": "Source",
        },
        [
            {"system": trial.data.system, "T": trial.data.T.mean(), "class": trial.kind}
            | {"points": len(trial.data), "objective": objective, **fit.parameters}
            | {"dP": fit.metrics["aad_p"], "dy": fit.metrics["delta_y"]}
            | {"failed_points": fit.failed_points, "source": trial.data.source[0]}
            for trial in trials
            for objective, fit in trial.fits.items()
        ],
        detail=True,
    )
