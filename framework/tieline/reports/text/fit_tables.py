"""The fits of one model as text: for each mixture, a table with a row for each series."""

import math
from collections.abc import Iterator, Sequence

import attrs

from tieline.common.errors import TielineError
from tieline.datasets.dataset import Dataset
from tieline.regression.mixtures.bootstrap import Bootstrap
from tieline.regression.mixtures.fit_result import FitResult, shown_parameters
from tieline.regression.mixtures.metrics import METRICS
from tieline.studies.results.display_table import Column, Table, wrapped

_METRIC_COLUMNS = {
    "aad_p": Column("AAD P", ".2f", "%"),
    "rmsd_p": Column("RMSD P", ".2f", "%"),
    "aad_x": Column("AAD x", ".2f", "%"),
    "aad_y": Column("AAD y", ".2f", "%"),
    "delta_y": Column("Mean dy", ".2g"),
}


@attrs.frozen
class Attempt:
    """A series with its fit, or with the reason that it has none; likewise for its bootstrap."""

    data: Dataset
    result: FitResult | None = None
    bootstrap: Bootstrap | None = None
    error: TielineError | None = None


def fits_text(attempts: Sequence[Attempt], label: str, level: float) -> str:
    """Parameters with standard errors, deviations, and below them all that needs saying."""
    systems: dict[str, list[Attempt]] = {}
    for attempt in attempts:
        systems.setdefault(attempt.data.system, []).append(attempt)
    blocks = [block for own in systems.values() for block in _system_blocks(own, label, level)]
    return "\n\n".join(filter(None, blocks))


def _system_blocks(attempts: list[Attempt], label: str, level: float) -> Iterator[str]:
    names = _series_names([attempt.data for attempt in attempts])
    results = {name: a.result for name, a in zip(names, attempts, strict=True) if a.result}
    first = next(iter(results.values()), None)
    objective = f", objective {first.objective}" if first else ""
    loss = f", loss {first.settings.loss}" if first and not first.least_squares else ""
    yield f"{attempts[0].data.system}: {label}{objective}{loss}"
    if first:
        yield _main_table(results, first.varied).text()
    if any(attempt.bootstrap for attempt in attempts):
        yield _interval_table(names, attempts, level).text()
    notes = list(_notes(first)) if first else []
    for name, attempt in zip(names, attempts, strict=True):
        if result := attempt.result:
            if result.missing_tie_lines:
                notes.append(
                    f"{name}: AAD x and y leave out {result.missing_tie_lines} of the points, "
                    "where the model has no two phases at the measured T and P."
                )
            notes += [f"{name}: {text}" for text in result.restraints.values()]
            notes += [f"Warning, {name}: {text}" for text in result.warnings]
        notes += [f"Error, {name}: {attempt.error}"] if attempt.error else []
    yield "\n".join(map(wrapped, notes))


def _series_names(series: list[Dataset]) -> list[str]:
    """The conditions; with the source, or else a number, where two series share them."""
    labels = [data.label for data in series]
    named = [
        f"{label}, {data.source[0] or data.name}" if labels.count(label) > 1 else label
        for label, data in zip(labels, series, strict=True)
    ]
    return [f"{name} ({i})" if named.count(name) > 1 else name for i, name in enumerate(named, 1)]


def _main_table(results: dict[str, FitResult], varied: Sequence[str]) -> Table:
    columns = [
        Column("Series"),
        Column("Points", "d"),
        Column("Failed", "d"),
        *(Column(name, "s") for name in varied),
        *(_METRIC_COLUMNS[metric] for metric in METRICS),
    ]
    rows = [
        [
            name,
            len(result.data),
            result.failed_points,
            *shown_parameters(result).values(),
            *(result.metrics[metric] for metric in METRICS),
        ]
        for name, result in results.items()
    ]
    return Table(columns, rows).without_empty_columns()


def _interval_table(names: list[str], attempts: list[Attempt], level: float) -> Table:
    titles = "Value", "Standard error", "Interval", "Bootstrap error", "Bootstrap interval"
    units = "", "", f"{100 * level:g}%", "", f"{100 * level:g}%"
    formats = ".5g", ".2g", "s", ".2g", "s"
    rows = []
    for series, attempt in zip(names, attempts, strict=True):
        if attempt.result and attempt.bootstrap:
            for name, value in attempt.result.parameters.items():
                cells: list[str | float] = [series, name, value]
                for source in (attempt.result, attempt.bootstrap):
                    lower, upper = source.intervals(level)[name]
                    text = f"{lower:.4g} to {upper:.4g}" if math.isfinite(lower) else "-"
                    cells += [source.standard_errors[name], text]
                rows.append(cells)
    return Table([Column("Series"), Column("Name"), *map(Column, titles, formats, units)], rows)


def _notes(result: FitResult) -> Iterator[str]:
    """What all the fits of a mixture share."""
    if result.varied:
        yield "Each value is followed by its standard error."
    if held := [f"{name} = {value:g}" for name, value in result.fixed_parameters.items()]:
        yield f"Not varied: {', '.join(held)}."
    yield from result.notes
