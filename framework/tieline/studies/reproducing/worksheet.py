"""The sheet on which a paper's module writes its tables, figures and notes."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, PluginError, TielineError
from tieline.datasets.dataset import Dataset
from tieline.datasets.findings import Reading
from tieline.datasets.measurements import Measurements
from tieline.studies.reproducing.matching import Match
from tieline.studies.reproducing.reproduction import (
    Cell,
    Column,
    Compared,
    Figure,
    Panel,
    Series,
    Style,
    Table,
)

if TYPE_CHECKING:
    from tieline.equilibrium.diagrams.pxy_and_txy import PhaseDiagram

Progress = Callable[[str, int, int], None]
Item = TypeVar("Item")
MPA = 1e6


@attrs.define
class PanelDraft:
    """One pair of axes of a figure, to draw on."""

    panel: Panel

    def plot(
        self, x: ArrayLike, y: ArrayLike, style: Style, *, label: str = "", group: str = ""
    ) -> None:
        """Add points or a line. Series of one `group` (by default the label) share a colour."""
        across, up = (tuple(np.asarray(v, float).ravel().tolist()) for v in (x, y))
        if len(across) != len(up):
            raise PluginError(f"A series has {len(across)} values of x but {len(up)} of y.")
        series = Series(across, up, style, label, group or label)
        self.panel = attrs.evolve(self.panel, series=(*self.panel.series, series))

    def measured(self, data: Dataset, *, label: str = "", group: str = "") -> None:
        """Add measured liquids (filled) and vapours (open), as pressure in MPa against x1."""
        self.plot(data.x1, data.P / MPA, "points", label=label, group=group)
        if not np.isnan(data.y1).all():
            self.plot(data.y1, data.P / MPA, "open points", group=group or label)

    def diagram(
        self, diagram: "PhaseDiagram", style: Style = "line", *, label: str = "", group: str = ""
    ) -> None:
        """Add a `pxy` diagram in MPa, with its critical points and three-phase lines."""
        group, x1, P = group or label, [], []
        for branch in diagram.branches:
            for side in (branch.x, branch.y):
                x1 += [*side[:, 0], math.nan]
                P += [*branch.P, math.nan]
        for line in diagram.three_phase_lines:
            x1 += [*sorted(phase.x[0] for phase in line.phases), math.nan]
            P += [*[line.P] * len(line.phases), math.nan]
        self.plot(x1, np.array(P) / MPA, style, label=label, group=group)
        if points := diagram.critical_points:
            self.plot([c.x[0] for c in points], [c.P / MPA for c in points], "stars", group=group)


@attrs.define
class FigureDraft:
    """A figure, to add panels to."""

    key: str
    title: str
    note: str
    panels: list[PanelDraft] = attrs.Factory(list)

    def panel(
        self,
        title: str,
        x_label: str = "x1, y1",
        y_label: str = "P / MPa",
        *,
        log_x: bool = False,
        log_y: bool = False,
        x_range: tuple[float, float] | None = None,
        y_range: tuple[float, float] | None = None,
    ) -> PanelDraft:
        """Add a pair of axes."""
        draft = PanelDraft(Panel(title, x_label, y_label, (), log_x, log_y, x_range, y_range))
        self.panels.append(draft)
        return draft


class Worksheet:
    """What `Paper.run` reads its measurements from and writes its results on.

    Attributes:
        matches: For each of the paper's isotherms, in order, the measurements found for it.
    """

    def __init__(
        self,
        matches: Sequence[Match],
        readings: Sequence[Reading],
        progress: Progress | None = None,
    ) -> None:
        self.matches = tuple(matches)
        self._readings = tuple(readings)
        self._datasets = tuple(dataset for reading in readings for dataset in reading.datasets)
        self._progress = progress
        self._tables: list[Table] = []
        self._figures: list[FigureDraft] = []
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self._failures: list[str] = []
        self._used = {match.data.name for match in matches if match.data is not None}

    @property
    def datasets(self) -> tuple[Dataset, ...]:
        """All the measurements that were given, whatever their compounds."""
        self._used |= {dataset.name for dataset in self._datasets}
        return self._datasets

    @property
    def measurements(self) -> tuple[Measurements, ...]:
        """All that was read from files, of the paper's `kinds`."""
        self._used |= {reading.name for reading in self._readings}
        return tuple(data for reading in self._readings for data in reading.measurements)

    def note(self, text: str) -> None:
        """State a finding in a sentence or two."""
        self._notes.append(text)

    def table(
        self,
        key: str,
        title: str,
        columns: Mapping[str, str | tuple[str, str]],
        rows: Iterable[Mapping[str, Any]],
        *,
        note: str = "",
        detail: bool = False,
    ) -> None:
        """Add a table, unless it has no rows.

        Args:
            key: Its name in `Reproduction.table` and in JSON.
            title: Its caption.
            columns: For each key of the rows a heading, or a heading and a format such as ".2f".
            rows: A cell is a number, a text, a truth value, or a pair (published, computed).
                None, NaN and a key left out all mean that there is no value.
            note: Shown below it.
            detail: Whether to keep it for the report and JSON, and not print it.
        """
        described = tuple(
            Column(name, about) if isinstance(about, str) else Column(name, *about)
            for name, about in columns.items()
        )
        cells = []
        for row in rows:
            if unknown := row.keys() - columns.keys():
                raise PluginError(f"The table {key!r} has no column {min(unknown)!r}.")
            cells.append({name: _cell(row.get(name)) for name in columns})
        if cells:
            self._tables.append(Table(key, title, described, tuple(cells), note, detail))

    def figure(self, key: str, title: str, *, note: str = "") -> FigureDraft:
        """Add a figure, and return it to add panels to. One with nothing drawn is left out."""
        self._figures.append(FigureDraft(key, title, note))
        return self._figures[-1]

    @contextlib.contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Record an error within the block, and go on after the block.

        Input that does not suffice is a warning; a calculation with no result is a failure.
        """
        try:
            yield
        except PluginError:
            raise
        except InputError as error:
            self._warnings.append(f"{what} was left out. {error}")
        except TielineError as error:
            self._failures.append(f"{what}: {error}")

    def track(self, items: Sequence[Item], what: str) -> Iterator[Item]:
        """Go through the items of a long calculation, showing progress where that is wanted."""
        for done, item in enumerate(items, 1):
            yield item
            if self._progress:
                self._progress(what, done, len(items))


def contents(sheet: Worksheet) -> dict[str, Any]:
    """What was written on a sheet, as the fields of a `Reproduction`."""
    figures = [
        Figure(f.key, f.title, tuple(p.panel for p in f.panels if p.panel.series), f.note)
        for f in sheet._figures
    ]
    # What is wrong in a sound file of other mixtures is of no concern to the paper.
    concerned = [r for r in sheet._readings if r.name in sheet._used or not r.datasets]
    notices = [line.removeprefix("Warning: ") for r in concerned for line in r.notices()]
    return {
        "warnings": (*notices, *sheet._warnings),
        "notes": tuple(sheet._notes),
        "tables": tuple(sheet._tables),
        "figures": tuple(figure for figure in figures if figure.panels),
        "failures": tuple(sheet._failures),
    }


def _cell(value: Any) -> Cell:
    if isinstance(value, tuple):
        published, computed = value
        return Compared(_plain(published), _plain(computed))
    plain: Cell = _plain(value)
    return plain


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
