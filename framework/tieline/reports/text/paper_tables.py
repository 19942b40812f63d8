"""A reproduction as text, and the tables that its page shares with that."""

from collections.abc import Iterator

from tieline.studies.reproducing.matching import Match
from tieline.studies.reproducing.reproduction import Reproduction, Table
from tieline.studies.results import display_table

_VERDICTS = {True: "yes", False: "no", None: None}


def shown(table: Table, *, repeat_headings: bool = True) -> display_table.Table:
    """A table with its cells written out, and each compared column made two."""
    columns = []
    for column in table.columns:
        is_text = any(isinstance(row[column.key], str) for row in table.rows)
        if table.is_compared(column):
            columns.append(display_table.Column(column.heading, "s", "paper"))
            columns.append(display_table.Column(column.heading * repeat_headings, "s", "tieline"))
        else:
            columns.append(display_table.Column(column.heading, "" if is_text else "s"))
    return display_table.Table(columns, table.texts(), [table.note] * bool(table.note))


def matches_table(result: Reproduction) -> display_table.Table:
    """The paper's description of each isotherm that has measurements, beside what was found."""
    columns = [
        display_table.Column("System"),
        display_table.Column("T/K", ".2f"),
        display_table.Column("Points", "d", "paper"),
        display_table.Column("Points", "d", "data"),
        display_table.Column("Match"),
        display_table.Column("P/bar", "s", "paper"),
        display_table.Column("P/bar", "s", "data"),
        display_table.Column("Match"),
        display_table.Column("From"),
    ]
    rows = [
        [
            match.isotherm.system,
            match.isotherm.T,
            match.isotherm.points,
            len(match.data),
            _VERDICTS[match.points_match],
            _span(match.isotherm.P_range),
            _span(match.P_range),
            _VERDICTS[match.range_matches],
            _origin(match),
        ]
        for match in result.matches
        if match.data is not None and not result.prints_data
    ]
    return display_table.Table(columns, rows).without_empty_columns()


def _span(pressures: tuple[float, float] | None) -> str | None:
    return None if pressures is None else "-".join(f"{P / 1e5:.4g}" for P in pressures)


def _origin(match: Match) -> str:
    assert match.data is not None
    name = match.data.name.replace("\\", "/").rpartition("/")[2] or match.data.source[0]
    return f"{name} (best of {match.alternatives + 1})" if match.alternatives else name


def missing_lines(result: Reproduction) -> list[str]:
    """For each system, the isotherms that have no measurements."""
    return [
        f"{system}: {', '.join(f'{T:g}' for T in temperatures)} K"
        for system, temperatures in result.missing().items()
    ]


def reference(result: Reproduction) -> str:
    """The citation with its DOI."""
    return f"{result.citation}, doi:{result.doi}" if result.doi else result.citation


def reproduction_text(result: Reproduction) -> str:
    """The tables, the measurements that were used and the findings."""
    return "\n\n".join(_paragraphs(result))


def _paragraphs(result: Reproduction) -> Iterator[str]:
    yield f"{result.paper}: {result.title}\n{display_table.wrapped(reference(result))}"
    for table in result.tables:
        if not table.detail:
            yield f"{table.title}\n{shown(table, repeat_headings=False).text()}"
    yield display_table.wrapped(result.coverage)
    if (matched := matches_table(result)).rows:
        yield matched.text()
    lists = {"No measurements for": missing_lines(result), "No result": result.failures}
    for heading, lines in (lists | {"Findings": result.notes}).items():
        if lines:
            yield "\n".join([heading, *(display_table.wrapped(f"- {line}") for line in lines)])
