"""Cross-validation: each point is predicted by a fit that has not seen it."""

import itertools
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from tieline.common.errors import TielineError
from tieline.datasets.grouping import T_TOLERANCE, Floats, Indices, clusters
from tieline.datasets.measurements import as_measurements
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.fitting import fit
from tieline.studies.results.collection import FitData, series_in, sets_of
from tieline.studies.results.study_fit import results_from

SCHEMES = ("points", "isotherms")
MOST_FOLDS = 10


def folds(data: FitData, scheme: str) -> list[Indices]:
    """The sets of points to leave out, in turn.

    Of more than ten points, every tenth by kind and composition goes out together. An isotherm goes
    out with all of its sources and kinds, or another laboratory's points would give it away.
    """
    sets = list(zip(sets_of(data), _offsets(data), strict=True))
    if scheme == "points":
        order = np.concatenate([offset + _by_composition(points) for points, offset in sets])
        return [order[first::MOST_FOLDS] for first in range(min(len(data), MOST_FOLDS))]
    series = [offset + own for points, offset in sets for own in series_in(points)]
    temperatures = np.array([data.T[points].mean() for points in series])
    return [
        np.concatenate([series[i] for i in alike]) for alike in clusters(temperatures, T_TOLERANCE)
    ]


def _offsets(data: FitData) -> list[int]:
    return [0, *itertools.accumulate(map(len, sets_of(data)))][:-1]


def _by_composition(points: Points) -> Indices:
    own = as_measurements(points)
    return np.lexsort((own.P, own.y[:, 0], own.x[:, 0]))


def held_out(
    data: FitData, parts: list[Indices], fit_to: Callable[[Sequence[Points]], FitResult]
) -> list[dict[str, Floats]] | None:
    """For each set, the calculated values of each part by a fit to the others, which starts afresh.

    None where there is only one part. A part without which there is no fit stays NaN, and so
    counts as failed.
    """
    if len(parts) < 2:
        return None
    sets = sets_of(data)
    predicted = [attrs.asdict(results_from(points, {})) for points in sets]
    for part in parts:
        out = np.split(np.isin(np.arange(len(data)), part), _offsets(data)[1:])
        tested = [k for k, mask in enumerate(out) if mask.any()]
        try:
            kept = [points[~mask] for points, mask in zip(sets, out, strict=True) if not mask.all()]
            model = fit_to(kept).model
            judged = fit(model, [sets[k][out[k]] for k in tested], vary=[], diagnose=False)
        except TielineError:
            continue
        for k, subset in zip(tested, judged.subsets, strict=True):
            for name, column in predicted[k].items():
                column[out[k]] = getattr(subset.calculated, name)
    return predicted
