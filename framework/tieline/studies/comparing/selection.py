"""Which points a study has, and which of them share a fit."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.datasets.bundled import load_datasets
from tieline.datasets.dataset import QUANTITIES, Dataset
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.datasets.reading import Kinds, read_datasets, read_measurements
from tieline.datasets.request import ALL, parse_kinds
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.input_checks import as_compared
from tieline.studies.results.collection import FitData, by_mixture, kind_of, kinds_of
from tieline.studies.results.display_table import count_of

logger = logging.getLogger("tieline")


def datasets_in(data: Any, kinds: Kinds = None) -> list[Points]:
    """The points of a record, a bundled name, a file, a folder, a data frame or a list."""
    found, wanted = [as_compared(points) for points in points_in(data, kinds)], parse_kinds(kinds)
    kept = [points for points in found if wanted in ((), ALL) or kind_of(points) in wanted]
    if found and not kept:
        raise InputError(f"The data has no {', '.join(wanted)}, only {', '.join(kinds_of(found))}.")
    return kept


def points_in(data: Any, kinds: Kinds) -> Sequence[Points]:
    """The records as they are given or read, whatever their kinds."""
    if isinstance(data, Dataset | Measurements):
        return [data]
    if isinstance(data, list | tuple):
        return [points for item in data for points in points_in(item, kinds)]
    is_name = isinstance(data, str) and data and not Path(data).suffix
    if is_name and not os.path.lexists(Path(data).expanduser()):
        return load_datasets(data)
    return read_measurements(data, kinds=kinds) if kinds else read_datasets(data)


def with_uncertainties(sets: Sequence[Points], given: Mapping[str, float]) -> list[Points]:
    """With these standard uncertainties in place of their own. x1 and y1 are a `Dataset`'s."""
    for name in given:
        if name not in QUANTITIES:
            raise InputError(f"There is no uncertainty of {name!r}. {suggest(name, QUANTITIES)}")
    stated = {f"u_{name}": value for name, value in given.items()}
    return [
        points.replace(**{name: u for name, u in stated.items() if hasattr(points, name)})
        if stated
        else points
        for points in map(as_compared, sets)
    ]


def each_series(sets: Sequence[Points]) -> list[Points]:
    """Each isotherm, isobar or other curve. Beside mixtures, pure compounds are left out."""
    series = _series(sets)
    mixtures = [points for points in series if len(points.components) > 1]
    if mixtures and (pure := sum(map(len, series)) - sum(map(len, mixtures))):
        logger.warning(
            "Left out %s of pure compounds. With --together they join their mixtures.",
            count_of(pure, "point"),
        )
    return mixtures or series


def _series(sets: Sequence[Points]) -> list[Points]:
    return [group for points in sets for group in points.groups()]


def series_to_fit(sets: Sequence[Points], together: bool, min_points: int) -> list[FitData]:
    """Each series, or each mixture's points together. What is left out is logged."""
    series = _series(sets) if together else each_series(sets)
    distinct = list(dict.fromkeys(series))
    if twice := len(series) - len(distinct):
        logger.warning("Warning: left out %s given before.", count_of(twice, "isotherm or isobar"))
    kept = [own for own in distinct if len(own) >= min_points or kind_named(kind_of(own)).line]
    if not kept:
        raise InputError(
            f"No isotherm or isobar has {min_points} points." if series else "There is no data."
        )
    if short := len(distinct) - len(kept):
        logger.warning(
            "Left out %s of %s series, for having fewer than %s points.",
            *(f"{count:,}" for count in (short, len(distinct), min_points)),
        )
    return by_mixture(kept) if together else list(kept)
