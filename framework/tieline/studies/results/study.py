"""The result of a comparison."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
from markupsafe import escape

from tieline.common.errors import InputError
from tieline.common.json_values import json_values
from tieline.common.printable import one_line
from tieline.studies.results import summaries
from tieline.studies.results.collection import kinds_of
from tieline.studies.results.display_table import Table, count_of, wrapped
from tieline.studies.results.ranking import Grid, Standing, rank
from tieline.studies.results.study_fit import StudyFit, record_in

_MOST_SYSTEMS, _MOST_REASONS, _WIDEST = 20, 5, 120


@attrs.frozen(slots=False, repr=False, hash=False)
class Study:
    """The fits of every model, under every objective, to every dataset.

    Attributes:
        fits: In the order of the datasets, then of the models, then of the objectives.
        title: The heading of its report.
        cross_validation: `"points"`, `"isotherms"` or None.
        rank_by: The metric of the ranking.
        reused: How many results came from the store, and were not computed again.
    """

    fits: tuple[StudyFit, ...]
    title: str = ""
    cross_validation: str | None = None
    rank_by: str = "aad_p"
    reused: int = attrs.field(default=0, eq=False)

    def ranking(self, *, by: str | None = None) -> list[Standing]:
        """The standings, best first; `by` is any metric in percent, or `"aad"` for all kinds."""
        return list(self._standings) if by in (None, self.rank_by) else rank(self._grid, str(by))

    @functools.cached_property
    def _grid(self) -> Grid:
        return Grid(self.fits)

    @functools.cached_property
    def _standings(self) -> list[Standing]:
        return rank(self._grid, self.rank_by)

    def to_dict(self) -> dict[str, Any]:
        """The ranking and the fits as strict JSON values in SI units, with None for NaN."""
        versions = {
            k: v for fit in self.fits for k, v in record_in(fit).get("versions", {}).items()
        }
        return {
            "format": "tieline study results",
            "version": 1,
            "title": self.title,
            "computed_with": versions,
            "cross_validation": self.cross_validation,
            "rank_by": self.rank_by,
            "ranking": [_standing_row(standing) for standing in self.ranking()],
            "fits": [fit.to_dict() for fit in self.fits],
        }

    def to_frame(self, table: str = "fits") -> Any:
        """A pandas data frame of the `"fits"` or of the `"ranking"`."""
        try:
            import pandas
        except ImportError:
            raise InputError("Data frames need pandas: install tieline's extra [pandas].") from None
        rows = flat_rows(self, table)
        return pandas.DataFrame(
            [{k: v for k, v in row.items() if v is not None} for row in rows], columns=list(rows[0])
        )

    def __str__(self) -> str:
        blocks = [wrapped(one_line(self.title))] * bool(self.title)
        blocks += [wrapped(summaries.extent(self._grid)), ranking_table(self).text()]
        if (systems := self._systems()) and max(map(len, systems.text().split("\n"))) <= _WIDEST:
            blocks.append(systems.text())
        for heading, lines in self._remarks():
            blocks.append("\n".join([wrapped(heading), *(wrapped(line, "  ") for line in lines)]))
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        return f"<Study of {summaries.extent(self._grid)}>"

    def _repr_html_(self) -> str:
        title = f"<b>{escape(self.title)}</b><br>" if self.title else ""
        blocks = [
            f"<p>{title}{escape(summaries.extent(self._grid))}</p>",
            ranking_table(self).html(),
        ]
        blocks += [systems.html()] if (systems := self._systems()) else []
        for heading, lines in self._remarks():
            items = "".join(f"<li>{escape(line)}</li>" for line in lines)
            blocks.append(f"<p>{escape(heading)}</p><ul>{items}</ul>")
        style = ".tieline .text{text-align:left}.tieline .note{font-size:85%;margin:.2em 0}"
        # The classes keep MathJax away from dollar signs in labels.
        classes = "tieline tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}"><style>{style}</style>{"".join(blocks)}</div>'

    def _systems(self) -> Table | None:
        if self._grid.judged and 1 < len(self._grid.systems()) <= _MOST_SYSTEMS:
            return summaries.systems_table(self._grid, self._standings, self.rank_by)
        return None

    def _remarks(self) -> list[tuple[str, list[str]]]:
        errors = [fit.error for fit in self.fits if fit.error]
        warned = [fit for fit in self.fits if fit.warnings]
        warnings = [f"{fit.label}: {warning}" for fit in warned for warning in fit.warnings]
        remarks = []
        for heading, messages in (
            (f"No result for {count_of(len(errors), 'fit')}:", errors),
            (f"Warnings on {count_of(len(warned), 'fit')}:", warnings),
        ):
            if counted := summaries.commonest(messages):
                lines = [
                    one_line(message) + f" (and {count - 1:,} like it)" * (count > 1)
                    for message, count in counted[:_MOST_REASONS]
                ]
                more = sum(count for _, count in counted[_MOST_REASONS:])
                remarks.append((heading, lines + [f"... and {more:,} more."] * bool(more)))
        return remarks


def grid_of(study: Study) -> Grid:
    """A study's fits by dataset and entry, for the framework's own use."""
    return study._grid


def ranking_table(study: Study) -> Table:
    """The ranking with its notes."""
    standings = study.ranking()
    return summaries.ranking_table(study._grid, standings, study.rank_by, study.cross_validation)


def flat_rows(study: Study, table: str) -> list[dict[str, Any]]:
    """The `"fits"` or the `"ranking"` with one plain value a cell, the same keys in every row."""
    if table == "ranking":
        standings = map(_standing_row, study.ranking())
        return [
            {k: v for k, v in row.items() if k != "metrics"} | row["metrics"] for row in standings
        ]
    if table != "fits":
        raise InputError(f"A study has the tables 'fits' and 'ranking', not {table!r}.")
    names = list(dict.fromkeys(name for fit in study.fits for name in fit.parameters))
    shape = _Shape(
        max(2, *(len(data.components) for data in study._grid.data)),
        kinds_of(study._grid.data) != ["vle"],
        list(dict.fromkeys(name for fit in study.fits for name in fit.metrics)),
        bool(study.cross_validation),
        names,
    )
    return [_flat_fit(fit.to_dict(), shape) for fit in study.fits]


class _Shape(NamedTuple):
    """The columns that some fit of a study needs."""

    components: int
    kinds: bool
    metrics: list[str]
    held_out: bool
    parameters: list[str]


def _flat_fit(fit: Mapping[str, Any], shape: _Shape) -> dict[str, Any]:
    compounds = dict(enumerate(fit["components"]))
    row = {f"component{i + 1}": compounds.get(i) for i in range(shape.components)}
    if shape.kinds:
        row["kinds"] = " ".join(dict.fromkeys(own["kind"] for own in fit["kinds"]))
    row |= {key: fit[key] for key in ("T", "P", "conditions", "model", "spec", "objective")}
    row |= {key: fit[key] for key in ("points", "failed_points")}
    row |= {metric: fit["metrics"].get(metric) for metric in shape.metrics}
    if shape.held_out:
        row |= {f"held_out_{metric}": fit["held_out"].get(metric) for metric in shape.metrics}
    last = {key: fit[key] for key in ("missing_tie_lines", "objective_value", "aicc", "dataset")}
    last |= {"source": fit["source"], "warnings": " ".join(fit["warnings"] + fit["notes"])}
    last |= {"error": fit["error"], "restraints": " ".join(fit["restraints"])}
    for name in shape.parameters:
        title = f"parameter_{name}" if name in row or name in last else name
        row[title] = fit["parameters"].get(name)
        row[f"{title}_se"] = fit["standard_errors"].get(name)
        row[f"{title}_low"], row[f"{title}_high"] = fit["intervals"].get(name, (None, None))
    return row | last


def _standing_row(standing: Standing) -> dict[str, Any]:
    row = json_values(attrs.asdict(standing))
    return {"model" if key == "label" else key: value for key, value in row.items()}
