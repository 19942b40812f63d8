"""What a reproduction gives: tables of published beside computed values, figures and notes."""

from collections.abc import Mapping
from typing import Any, Literal

import attrs

from tieline.common.errors import InputError, suggest
from tieline.common.json_values import json_values
from tieline.studies.reproducing.matching import Match


@attrs.frozen
class Compared:
    """A paper's value beside tieline's. None stands for one that does not exist."""

    published: float | None
    computed: float | None


Cell = Compared | float | str | None
Style = Literal["points", "open points", "stars", "line", "dashed", "dotted"]


@attrs.frozen
class Column:
    """A column: its key in the rows, its heading with the unit, and a format such as ".2f"."""

    key: str
    heading: str
    format: str = ""

    def text(self, value: float | str | None) -> str:
        """A value as it is shown."""
        if value is None:
            return "-"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return value if isinstance(value, str) else format(value, self.format or "g")


@attrs.frozen
class Table:
    """Rows by column key, in the paper's units. A `detail` table is long, and not printed."""

    key: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[Mapping[str, Cell], ...]
    note: str = ""
    detail: bool = False

    def is_compared(self, column: Column) -> bool:
        """Whether a column holds published beside computed values."""
        return any(isinstance(row[column.key], Compared) for row in self.rows)

    def texts(self) -> list[list[str]]:
        """The cells as they are shown, two for each compared column."""
        shown: list[list[str]] = [[] for _ in self.rows]
        for column in self.columns:
            is_compared = self.is_compared(column)
            for line, row in zip(shown, self.rows, strict=True):
                cell = row[column.key]
                if isinstance(cell, Compared):
                    line += [column.text(cell.published), column.text(cell.computed)]
                else:
                    line += [column.text(None)] * is_compared + [column.text(cell)]
        return shown


@attrs.frozen
class Series:
    """Points or a line in a panel. Those of one `group` share a colour; NaN breaks a line."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    style: Style
    label: str = ""
    group: str = ""


@attrs.frozen
class Panel:
    """One pair of axes."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None


@attrs.frozen
class Figure:
    """A figure described as data, which a report draws."""

    key: str
    title: str
    panels: tuple[Panel, ...]
    note: str = ""


@attrs.frozen
class Reproduction:
    """A paper's results, computed afresh.

    Attributes:
        paper: The paper's name, such as "lopez2009".
        title: What it is about.
        citation: The publication.
        doi: Its DOI, or "".
        notes: What agrees and what does not, in words.
        tables: Published beside computed values; `table(key)` picks one.
        figures: The figures as data; `figure(key)` picks one.
        matches: For each isotherm of the paper, the measurements that stand for it, if any.
        prints_data: Whether those are measurements that the paper itself prints.
        warnings: Files that could not be read or looked wrong, and what lacked its input.
        failures: The calculations that had no result, each with its reason.
    """

    paper: str
    title: str
    citation: str
    doi: str
    notes: tuple[str, ...]
    tables: tuple[Table, ...]
    figures: tuple[Figure, ...]
    matches: tuple[Match, ...]
    prints_data: bool
    warnings: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()

    def table(self, key: str) -> Table:
        """The table with this key."""
        tables = {table.key: table for table in self.tables}
        if key not in tables:
            raise InputError(f"This reproduction has no table {key!r}. {suggest(key, tables)}")
        return tables[key]

    def figure(self, key: str) -> Figure:
        """The figure with this key."""
        figures = {figure.key: figure for figure in self.figures}
        if key not in figures:
            raise InputError(f"This reproduction has no figure {key!r}. {suggest(key, figures)}")
        return figures[key]

    @property
    def coverage(self) -> str:
        """How many of the paper's isotherms have measurements, in a sentence."""
        if not self.matches:
            return "The paper names no single isotherms."
        found = [match for match in self.matches if match.data is not None]
        text = (
            f"There are measurements for {len(found)} of the paper's {len(self.matches)} isotherms"
        )
        if self.prints_data:
            return f"The paper prints the measurements of {len(found)} isotherms; all are used."
        if all(match.points_match is None and match.range_matches is None for match in found):
            return f"{text}."
        same = sum(match.is_same for match in found)
        return f"{text}; {same} of them match its description of the points."

    def missing(self) -> dict[str, list[float]]:
        """For each system, the temperatures of the paper's isotherms that have no measurements."""
        temperatures: dict[str, list[float]] = {}
        for match in self.matches:
            if match.data is None:
                temperatures.setdefault(match.isotherm.system, []).append(match.isotherm.T)
        return temperatures

    def to_dict(self) -> dict[str, Any]:
        """Everything as lists, numbers and text, with None for NaN: what `--json` prints."""
        document = attrs.asdict(self, filter=lambda field, _: field.name != "matches")
        document["isotherms"] = [match.to_dict() for match in self.matches]
        return dict(json_values(document))
