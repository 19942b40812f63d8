"""The fits of one model as text: for each mixture, a table with a row for each series."""

import math
from collections.abc import Iterator, Sequence

import attrs

from tieline.common.errors import TielineError
from tieline.datasets.dataset import Dataset
from tieline.regression.mixtures.bootstrap import Bootstrap
from tieline.regression.mixtures.fit_result import FitResult, shown_parameters
from tieline.regression.mixtures.metrics import metrics_for
from tieline.regression.mixtures.subset_result import SubsetResult
from tieline.studies.results.collection import FitData, sets_of, title_of
from tieline.studies.results.display_table import Column, Table, wrapped
from tieline.studies.results.metric_columns import metric_column

_MOST_ACROSS = 5  # parameters; more of them get a row each


@attrs.frozen
class Attempt:
    """A series with its fit, or with the reason that it has none; likewise for its bootstrap."""

    data: FitData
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
    objectives = ", ".join(dict.fromkeys(result.objective for result in results.values()))
    objective = f", objective {objectives}" if first else ""
    loss = f", loss {first.settings.loss}" if first and not first.least_squares else ""
    yield f"{attempts[0].data.system}: {label}{objective}{loss}"
    if first:
        yield from (table.text() for table in _tables(results))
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


def _series_names(series: list[FitData]) -> list[str]:
    """The conditions; with the source, or else a number, where two series share them."""
    labels = [title_of(data) for data in series]
    named = [
        f"{label}, {sets_of(data)[0].source[0] or data.name}" if labels.count(label) > 1 else label
        for label, data in zip(labels, series, strict=True)
    ]
    return [f"{name} ({i})" if named.count(name) > 1 else name for i, name in enumerate(named, 1)]


def _tables(results: dict[str, FitResult]) -> Iterator[Table]:
    """One table, unless the parameters or the kinds need more room."""
    varied = list(dict.fromkeys(name for result in results.values() for name in result.varied))
    shown = {name: shown_parameters(result) for name, result in results.items()}
    across = varied if len(varied) <= _MOST_ACROSS else []
    only_binary_vle = all(isinstance(result.data, Dataset) for result in results.values())
    metrics = metrics_for("vle") if only_binary_vle else ()
    columns = [Column("Series"), Column("Points", "d"), Column("Failed", "d")]
    columns += [Column(name, "s") for name in across]
    columns += [metric_column("vle", metric) for metric in metrics]
    rows = [
        [
            *(name, len(result.residuals), result.failed_points),
            *map(shown[name].get, across),
            *map(result.metrics.get, metrics),
        ]
        for name, result in results.items()
    ]
    if across or metrics:
        yield Table(columns, rows).without_empty_columns()
    if varied and not across:
        listed = [[name, *item] for name, own in shown.items() for item in own.items()]
        yield Table([Column("Series"), Column("Name"), Column("Value", "s")], listed)
    if not only_binary_vle:
        yield _kinds_table(results)


def _kinds_table(results: dict[str, FitResult]) -> Table:
    columns = [*map(Column, ("Series", "Mixture", "Kind"))]
    columns += [Column("Points", "d"), Column("Failed", "d"), Column("Deviations")]
    rows = [
        [
            name if len(results) > 1 else None,
            own.data.system if len(own.data.components) < len(result.model.components) else None,
            *(own.kind, len(own.points), own.failed_points, _deviations(own)),
        ]
        for name, result in results.items()
        for own in result.subsets
    ]
    if any(row[1] for row in rows):
        rows = [[row[0], row[1] or "all", *row[2:]] for row in rows]
    return Table(columns, rows).without_empty_columns()


def _deviations(subset: SubsetResult) -> str | None:
    metrics = {name: value for name, value in subset.metrics.items() if math.isfinite(value)}
    columns = {name: metric_column(subset.kind, name) for name in metrics if name != "rmsd_p"}
    texts = (f"{own.title} {own.show(metrics[name])} {own.unit}" for name, own in columns.items())
    return ", ".join(text.strip() for text in texts) or None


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
