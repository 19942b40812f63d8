"""Cross-validation: each point is predicted by a fit that has not seen it."""

from collections.abc import Callable

import numpy as np

from tieline.common.errors import TielineError
from tieline.datasets.dataset import Dataset, series_of
from tieline.datasets.grouping import T_TOLERANCE, Floats, Indices, clusters
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.fitting import fit
from tieline.studies.results.study_fit import CALCULATED

SCHEMES = ("points", "isotherms")
MOST_FOLDS = 10


def folds(data: Dataset, scheme: str) -> list[Indices]:
    """The sets of points to leave out, in turn.

    Of more than ten points, every tenth by composition goes out together. An isotherm goes out
    with all of its sources, or another laboratory's points would give it away.
    """
    if scheme == "points":
        order = np.lexsort((data.P, data.y1, data.x1))
        return [order[first::MOST_FOLDS] for first in range(min(len(data), MOST_FOLDS))]
    series = series_of(data)
    temperatures = np.array([data.T[points].mean() for points in series])
    return [
        np.concatenate([series[i] for i in alike]) for alike in clusters(temperatures, T_TOLERANCE)
    ]


def held_out(
    data: Dataset, parts: list[Indices], fit_to: Callable[[Dataset], FitResult]
) -> dict[str, Floats] | None:
    """The calculated values of each part by a fit to the others, which starts afresh.

    None where there is only one part. A part without which there is no fit stays NaN, and so
    counts as failed.
    """
    if len(parts) < 2:
        return None
    predicted = {name: np.full(len(data), np.nan) for name in CALCULATED}
    for points in parts:
        try:
            model = fit_to(data[np.setdiff1d(np.arange(len(data)), points)]).model
            calculated = fit(model, data[points], vary=[], diagnose=False).calculated
        except TielineError:
            continue
        for name in CALCULATED:
            predicted[name][points] = getattr(calculated, name)
    return predicted
