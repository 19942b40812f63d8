"""The tables and sentences that describe a study, for every medium."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Floats
from tieline.studies.results.collection import kinds_of
from tieline.studies.results.display_table import Column, Table, count_of
from tieline.studies.results.metric_columns import metric_columns, metric_title
from tieline.studies.results.ranking import (
    ALL_KINDS,
    Grid,
    Standing,
    point_table,
    scores,
    validated,
)
from tieline.studies.results.study_fit import StudyFit

_NUMBER = r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?"
# One or a list of them, but not the locants in a name such as 1,3-butanediol.
_NUMBERS = re.compile(rf"(?<![\w.,]){_NUMBER}(, {_NUMBER})*(, \.\.\.)?(?![\w-]|,\d)")


def extent(grid: Grid) -> str:
    """As in "48 fits: 4 models on 12 isotherms of 4 systems, 149 points"."""
    datasets, kinds = grid.data, kinds_of(grid.data)
    held = {data.kind if isinstance(data, Dataset) else "mixed" for data in datasets}
    noun = {"isothermal": "isotherm", "isobaric": "isobar"}.get("".join(held), "dataset")
    labels, objectives = (list(dict.fromkeys(names)) for names in zip(*grid.entries, strict=True))
    under = (
        f"objective {objectives[0]}" if len(objectives) == 1 else f"{len(objectives)} objectives"
    )
    return (
        f"{count_of(len(datasets) * len(grid.entries), 'fit')}: {count_of(len(labels), 'model')} "
        f"under {under} on {count_of(len(datasets), noun)} of "
        f"{count_of(len(grid.systems()), 'system')}, {count_of(sum(map(len, datasets)), 'point')}"
        + f" ({', '.join(kinds)})"
        * (kinds != ["vle"])
    )


def entry_names(grid: Grid) -> list[str]:
    """Each entry's name: the model's label, and the objective if the study has several."""
    several = len({objective for _, objective in grid.entries}) > 1
    return [f"{label} ({objective})" if several else label for label, objective in grid.entries]


def ranking_table(grid: Grid, standings: Sequence[Standing], by: str, scheme: str | None) -> Table:
    """The standings, without the columns that would say nothing."""
    objectives, datasets = len({s.objective for s in standings}) > 1, len(grid.rows) > 1
    failures = any(s.failed_fits for s in standings)
    metrics = metric_columns(kinds_of(grid.data))
    columns = [
        Column("#", "d"),
        Column("Model"),
        Column("Objective"),
        Column("Fitted", "d", "params", "Parameters that each fit varies"),
        Column("Held out", ".2f", "%", "The score of points that the fit has not seen"),
        Column("Score", ".2f", "%", "Over all points, with a failed point as 100%"),
        Column("Median", ".2f", "%", "The median over the datasets of their scores"),
        Column("Failed", ",d", "points"),
        Column("Failed", ",d", "fits"),
        *metrics.values(),
        Column("AICc", ".1f", "vs best", "Above about 10, the data clearly prefer the best"),
        Column("Best", ",d", "on", "The datasets on which no other does better"),
    ]
    rows = [
        [
            *(s.rank, s.label, s.objective if objectives else None, s.parameters, s.held_out),
            *(s.score, s.median if datasets else None, s.failed_points),
            s.failed_fits if failures else None,
            *map(s.metrics.get, metrics),
            *(s.delta_aicc, s.best if datasets and len(standings) > 1 else None),
        ]
        for s in standings
    ]
    return Table(columns, rows, _ranking_notes(grid, standings, by, scheme)).without_empty_columns()


def _ranking_notes(
    grid: Grid, standings: Sequence[Standing], by: str, scheme: str | None
) -> list[str]:
    if not grid.judged:
        return ["No fit has a result."]
    first, tested = standings[0], len(validated(grid.judged))
    kinds = kinds_of(grid.data)
    what = "each kind's AAD or miss" if by == ALL_KINDS else metric_title(by, kinds)
    where = "all points" if by == ALL_KINDS or len(kinds) == 1 else "the points of that kind"
    notes = [f"Score: {what} over {where}; a failed point counts as 100%, and no other as more."]
    if tested:
        few = len(grid.judged) - tested
        notes.append(
            f"Held out: the score of {scheme} left out of the fit. It decides the rank."
            + f" It omits {count_of(few, 'dataset')} with nothing to leave out." * bool(few)
        )
        lost = sum(
            np.isnan(point_table(row, "held_out")[by]).sum(axis=1) for row in validated(grid.judged)
        )
        if np.any(lost):
            each = zip(entry_names(grid), np.ravel(lost), strict=True)
            listed = "; ".join(f"{name}: {count:,}" for name, count in each if count)
            notes.append(f"Left-out points that were not predicted, and count as failed: {listed}.")
    elif scheme:
        notes.append(f"No dataset has enough {scheme} to cross-validate, so the score ranks.")
    elif len({s.parameters for s in standings if s.rank}) > 1:
        notes.append("More parameters tend to fit closer; cross-validate to see if they predict.")
    if first.shared_points < first.points:
        notes.append(
            f"AAD and RMSD: over the {first.shared_points:,} of {first.points:,} points "
            "that every ranked entry solves."
        )
    counts = {s.objective: s.aicc_datasets for s in standings if s.aicc_datasets}
    if len(counts) == 1:
        notes.append(
            f"AICc: summed over the {count_of(max(counts.values()), 'dataset')} where it is valid "
            "for each model; lower is better."
        )
    elif counts:
        listed = ", ".join(f"{name}: {count:,}" for name, count in counts.items())
        notes.append(
            "AICc compares models under one objective only, summed over the datasets where it "
            f"is valid for each ({listed}); lower is better."
        )
    if unfitted := len(grid.rows) - len(grid.judged):
        notes.append(f"Left out of the ranking: {count_of(unfitted, 'dataset')} with no result.")
    restrained = Counter(name for row in grid.rows for fit in row for name in fit.restraints)
    if restrained:
        listed = ", ".join(f"{name} in {count_of(n, 'fit')}" for name, n in restrained.items())
        notes.append(f"Restraints that were active: {listed}.")
    if estimated := sum(any(fit.notes for fit in row) for row in grid.rows):
        where = count_of(estimated, "dataset")
        notes.append(f"The fits of {where} rest on estimated constants, marked in the report.")
    return notes


def system_scores(rows: Sequence[list[StudyFit]], by: str) -> list[float | None]:
    """Each entry's score on the rows of a system; None for an entry without any result."""
    judged = [row for row in rows if not all(fit.error for fit in row)]
    found: Floats = scores([point_table(row)[by] for row in judged], by, len(rows[0]))
    return [
        None if all(row[i].error for row in rows) else score
        for i, score in enumerate(found.tolist())
    ]


def places(grid: Grid, standings: Sequence[Standing]) -> list[int]:
    """The index of each standing's entry."""
    return [grid.entries.index((s.label, s.objective)) for s in standings]


def systems_table(grid: Grid, standings: Sequence[Standing], by: str) -> Table:
    """The score of each entry on each system."""
    order, names = places(grid, standings), entry_names(grid)
    found = {name: system_scores(rows, by) for name, rows in grid.systems().items()}
    columns = [Column("Score by system, %"), *(Column(names[i], ".2f") for i in order)]
    return Table(columns, [[name, *(own[i] for i in order)] for name, own in found.items()])


def commonest(messages: Iterable[str]) -> list[tuple[str, int]]:
    """Messages with their counts. Those that differ only in numbers count as the first of them."""
    examples: dict[str, str] = {}
    return Counter(examples.setdefault(_NUMBERS.sub("#", m), m) for m in messages).most_common()
