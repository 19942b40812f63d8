"""Ranks the entries of a study, each a model under an objective, on the same points."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.datasets.grouping import Floats
from tieline.regression.averages import average
from tieline.regression.mixtures.metrics import (
    METRICS,
    applicable_points,
    headline,
    metric_unit,
    metrics_for,
)
from tieline.studies.results.collection import FitData, kind_of, kinds_of, sets_of
from tieline.studies.results.study_fit import StudyFit, deviations_in, record_in

Entry: TypeAlias = tuple[str, str]
"""A model's label and an objective's name."""

FAILED = 100.0
"""The deviation in percent that a failed point counts as. No solved point counts as more."""
ALL_KINDS = "aad"
"""The metric that takes each point by the first metric of its own kind."""
_TIE = 4  # decimals of a score that tell two entries apart


@attrs.frozen
class Standing:
    """The place of a model under an objective. Scores are in percent.

    Attributes:
        rank: By `held_out` in a cross-validated study, else by `score`. Ties go to fewer failed
            points, then to fewer parameters. None for an entry with no result at all.
        parameters: How many each fit varies.
        score: The metric over all points, with a failed point as 100 and no other as more.
        held_out: The same for the predictions of points that were left out; else NaN.
        median: The median over the datasets of their scores.
        metrics: Each in its own unit, over the points at which every entry with any result has
            it. The `shared_points` are those that all of them solve.
        points: The points of the datasets for which any entry has a result.
        failed_points: Those of them that failed, alone or with their whole fit.
        failed_fits: The fits without a result.
        best: The datasets on which no entry has a lower score (or `held_out`).
        delta_aicc: AICc summed over the `aicc_datasets` on which it is valid for each model
            under this objective, less the lowest such sum. NaN where nothing can be compared.
    """

    rank: int | None
    label: str
    objective: str
    parameters: int | None
    score: float
    held_out: float
    median: float
    metrics: dict[str, float]
    points: int
    shared_points: int
    failed_points: int
    fits: int
    failed_fits: int
    best: int
    delta_aicc: float
    aicc_datasets: int


class Grid:
    """The fits of a study by dataset and entry, with each point's deviations."""

    def __init__(self, fits: Sequence[StudyFit]) -> None:
        self.entries: list[Entry] = list(dict.fromkeys((f.label, f.objective) for f in fits))
        rows: dict[int, dict[Entry, StudyFit]] = {}
        for fit in fits:
            rows.setdefault(id(fit.data), {})[fit.label, fit.objective] = fit
        self.rows: list[list[StudyFit]] = []
        for row in rows.values():
            data = next(iter(row.values())).data
            absent = {"error": "It was not fitted to this dataset."}
            self.rows.append([row.get(e) or StudyFit(data, *e, absent) for e in self.entries])
        # A dataset that nothing can fit tells the entries no more apart than none would.
        self.judged = [row for row in self.rows if not all(fit.error for fit in row)]

    @property
    def data(self) -> list[FitData]:
        """The points of each row."""
        return [row[0].data for row in self.rows]

    def systems(self) -> dict[str, list[list[StudyFit]]]:
        """The rows of each mixture."""
        systems: dict[str, list[list[StudyFit]]] = {}
        for row in self.rows:
            systems.setdefault(row[0].data.system, []).append(row)
        return systems


def point_table(row: Sequence[StudyFit], which: str = "calculated") -> dict[str, Floats]:
    """For each metric, the entries' deviations at the points to which it applies; NaN if failed."""
    each = [deviations_in(fit, which) for fit in row]
    found: dict[str, list[Floats]] = {}
    for k, points in enumerate(sets_of(row[0].data)):
        masks = applicable_points(points).items()
        tables = {name: np.array([own[k][name][mask] for own in each]) for name, mask in masks}
        if kind_of(points) == "critical":
            tables = _where_compared(tables)
        for name, table in (*tables.items(), (ALL_KINDS, tables[headline(kind_of(points))])):
            found.setdefault(name, []).append(table)
    joined = {name: np.hstack(tables) for name, tables in found.items()}
    return defaultdict(lambda: np.empty((len(row), 0)), joined)


def _where_compared(tables: dict[str, Floats]) -> dict[str, Floats]:
    """Leave out of a metric the critical points that some entry calculates at that quantity."""
    solved = np.isfinite(tables[headline("critical")])
    return {name: own[:, ~(solved & np.isnan(own)).any(axis=0)] for name, own in tables.items()}


def scores(tables: Sequence[Floats], by: str, entries: int) -> Floats:
    """Each entry's metric over the points of these tables, such that failing never pays."""
    return _averages(np.fmin(np.abs(_joined(tables, entries)), FAILED), by)


def _joined(tables: Sequence[Floats], entries: int) -> Floats:
    return np.hstack([np.empty((entries, 0)), *tables])


def _averages(table: Floats, metric: str) -> Floats:
    return np.array([average(metric, row) for row in table])


def default_metric(data: Sequence[FitData]) -> str:
    """The one that leaves out no point."""
    first, *others = kinds_of(data)
    return ALL_KINDS if others else headline(first)


def check_metric(by: str, data: Sequence[FitData]) -> None:
    """Refuse a metric that cannot rank."""
    names = (name for kind in (*kinds_of(data), "vle") for name in metrics_for(kind))
    percentages = [ALL_KINDS, *dict.fromkeys(name for name in names if metric_unit(name) == "%")]
    if by not in percentages:
        raise InputError(f"Cannot rank by {by!r}. {suggest(by, percentages)}")


def validated(rows: Sequence[list[StudyFit]]) -> list[list[StudyFit]]:
    """The rows that had something to leave out."""
    return [row for row in rows if any(record_in(fit).get("held_out") for fit in row)]


def rank(grid: Grid, by: str) -> list[Standing]:
    """The standings, best first."""
    check_metric(by, grid.data)
    count, rows = len(grid.entries), grid.judged
    tables = [point_table(row) for row in rows]
    fitted = [table[by] for table in tables if table[by].size]
    if rows and not fitted:
        raise InputError(f"Cannot rank by {by}, since the data do not measure what it compares.")
    predicted = [t for row in validated(rows) if (t := point_table(row, "held_out")[by]).size]
    score, held_out = scores(fitted, by, count), scores(predicted, by, count)
    each = np.reshape([scores([table], by, count) for table in fitted], (-1, count))
    deciding = [scores([table], by, count) for table in predicted] or each
    best = sum((own <= own.min() + 10.0**-_TIE) & (own < FAILED) for own in deciding)
    active = np.array([any(not row[i].error for row in rows) for i in range(count)])
    names = dict.fromkeys([*METRICS, ALL_KINDS, *(name for table in tables for name in table)])
    shared = {name: _shared([table[name] for table in tables], active) for name in names}
    metrics = {name: _averages(own, name) for name, own in shared.items() if name != ALL_KINDS}
    information = _information(grid)
    standings = [
        Standing(
            None,
            *entry,
            max((len(row[i].parameters) for row in rows if not row[i].error), default=None),
            float(score[i]) if active[i] else math.nan,
            float(held_out[i]) if active[i] else math.nan,
            float(np.median(each[:, i])) if active[i] else math.nan,
            {name: float(values[i]) for name, values in metrics.items()},
            points=sum(len(row[i].data) for row in rows),
            shared_points=shared[ALL_KINDS].shape[1],
            failed_points=sum(row[i].failed_points for row in rows),
            fits=len(grid.rows),
            failed_fits=sum(bool(row[i].error) for row in grid.rows),
            best=int(np.broadcast_to(best, count)[i]),
            delta_aicc=information.get(i, (math.nan, 0))[0],
            aicc_datasets=information.get(i, (math.nan, 0))[1],
        )
        for i, entry in enumerate(grid.entries)
    ]
    ranked = sorted(
        (standing for standing in standings if standing.parameters is not None),
        key=lambda s: (
            round(s.held_out if predicted else s.score, _TIE),
            s.failed_points,
            s.parameters,
        ),
    )
    unranked = [standing for standing in standings if standing.parameters is None]
    return [attrs.evolve(s, rank=place) for place, s in enumerate(ranked, 1)] + unranked


def _shared(tables: Sequence[Floats], active: np.ndarray) -> Floats:
    table = _joined(tables, len(active))
    return table[:, np.isfinite(table[active]).all(axis=0)]


def _information(grid: Grid) -> dict[int, tuple[float, int]]:
    """For the entries that have a rival under their objective: delta AICc and its datasets."""
    table = np.reshape([[fit.aicc for fit in row] for row in grid.rows], (-1, len(grid.entries)))
    found = {}
    for objective in {objective for _, objective in grid.entries}:
        rivals = [
            i
            for i, entry in enumerate(grid.entries)
            if entry[1] == objective and np.isfinite(table[:, i]).any()
        ]
        valid = table[np.isfinite(table[:, rivals]).all(axis=1)][:, rivals]
        if len(rivals) > 1 and len(valid):
            sums = valid.sum(axis=0)
            for i, total in zip(rivals, sums, strict=True):
                found[i] = float(total - sums.min()), len(valid)
    return found
