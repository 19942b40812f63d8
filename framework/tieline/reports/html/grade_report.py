"""The report of a grading: where each model is weak, and each binary's diagrams."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from tieline.common.errors import InputError
from tieline.reports.html.grade_charts import binary_figures
from tieline.reports.html.mixture_section import swatch
from tieline.reports.html.page import templates, write_page
from tieline.reports.html.report_charts import Series
from tieline.reports.html.study_report import COLORS, packed_html
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.grade_tables import IN_MODEL, code_name, ranking_table, remarks
from tieline.studies.grading.grades import Grade, records_in, score_on
from tieline.studies.grading.grading import Grading
from tieline.studies.grading.rules import CLASSES, CRITERIA, FULL_MARK
from tieline.studies.grading.scores import Score
from tieline.studies.results.display_table import Column, Table, count_of

_WORST, _MOST_OPEN = 10, 8
_MARKS = (0.0, 10.0, 15.0, FULL_MARK)
_SHADES = ((230, 112, 88), (250, 208, 160), (243, 246, 240), (146, 197, 222))  # at those marks
_CODES = {
    1: "both inert",
    2: "acceptor + inert",
    3: "donor + inert",
    4: "two donors, or two acceptors",
    5: "self-associating + inert",
    6: "donor + acceptor",
    7: "self-associating + donor",
    8: "self-associating + acceptor",
    9: "both self-associate",
}
_PROPERTIES = [Column(own.name, ".1f", "%", own.title) for own in CRITERIA]

Scores = Mapping[str, Score]
"""One entry's, by binary."""


def write_grades(grading: Grading, path: str | os.PathLike[str]) -> Path:
    """Write the result of `grade` as one HTML file that needs no network."""
    if not isinstance(grading, Grading):
        raise InputError(f"This report needs the result of tl.grade, not {grading!r}.")
    binaries, grades = grading.binaries, grading.grades
    entries = [Series(i, grade.label, f"s{i}") for i, grade in enumerate(grades)]
    each = [
        {b.name: score_on([b], records_in(grade)) for b in binaries if b.name in records_in(grade)}
        for grade in grades
    ]
    ranking, packed = ranking_table(grades), len(binaries) > _MOST_OPEN
    rows = [[swatch(e, row[0]), *row[1:]] for e, row in zip(entries, ranking.rows, strict=True)]
    body = (
        templates()
        .get_template("grades.html")
        .render(
            entries=entries,
            colors=COLORS,
            ranking=Table(ranking.columns, rows, ranking.notes).html("ranking"),
            models=[_model(grade, binaries, own) for grade, own in zip(grades, each, strict=True)],
            overview=_overview(binaries, entries, each).html("sortable wide"),
            binaries=[
                (
                    binary,
                    _anchor(binary),
                    packed_html(_binary(binary, entries, grades, each), packed),
                )
                for binary in binaries
            ],
            packed=packed,
        )
    )
    extent = f"{len(binaries):,} binar{'y' if len(binaries) == 1 else 'ies'}"
    subtitle = (
        f"{extent}, {count_of(sum(map(len, binaries)), 'point')}. By the rules of Jaubert et al., "
        "Ind. Eng. Chem. Res. 59 (2020) 14981."
    )
    return write_page(path, grading.title or "Grades", Markup(body), subtitle=subtitle)


def _anchor(binary: Binary) -> str:
    return f"binary-{binary.name.encode().hex()}"


def _link(binary: Binary) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(_anchor(binary), binary.system)


def _model(grade: Grade, binaries: Sequence[Binary], each: Scores) -> dict[str, Any]:
    by_name = {binary.name: binary for binary in binaries}
    reasons = {
        "Binaries without parameters": list(grade.missing.items()),
        "Binaries without a result": list(grade.failed.items()),
        "Points at which a solver did not converge": grade.not_converged,
    }
    columns = [Column("Binary"), Column("Reason")]
    details = {
        title: Table(columns, [[_link(by_name[name]), reason] for name, reason in cases])
        for title, cases in reasons.items()
    } | {"Compounds whose pure parameters were regressed": _regressed(grade)}
    return {
        "remarks": list(remarks(grade)),
        "heat_map": _heat_map(grade.score),
        "worst": _worst(grade.score, binaries, each),
        "details": {title: table for title, table in details.items() if table.rows},
    }


def _shaded(text: Markup, mark: float) -> Markup:
    """A cell in the colour of a mark. A property whose points are all lost has the worst."""
    shade = [
        round(np.interp(np.nan_to_num(mark), _MARKS, own)) for own in zip(*_SHADES, strict=True)
    ]
    return Markup('<span style="background: rgb({}, {}, {})">{}</span>').format(*shade, text)


def _heat_map(score: Score) -> Table:
    rows = []
    for code, errors in score.errors.items():
        cells: list[Any] = [f"{code_name(code)}{f': {_CODES[code]}' if code in _CODES else ''}"]
        for own in CRITERIA:
            if own.name in errors:
                error, share = errors[own.name], score.shares[code][own.name]
                shown = Column("", ".1f").show(error, "lost")
                text = Markup("{}<small>{:.0%}</small>").format(shown, share)
                cells.append(_shaded(text, FULL_MARK - own.weight * error))
            else:
                cells.append(None)
        mark = score.code_marks[code]
        shown = Column("", ".1f").show(mark, "–")
        rows.append([*cells, _shaded(Markup("<b>{}</b><small>of 20</small>").format(shown), mark)])
    note = (
        "The mean error, above the share of points in model. The colour is the property's mark: "
        "blue at 20, white at 15 and red at 0. A heading names its property under the pointer."
    )
    columns = [Column("Code"), *_PROPERTIES, Column("Mark", ".1f")]
    return Table(columns, rows, [note]).without_empty_columns()


def _worst(whole: Score, binaries: Sequence[Binary], each: Scores) -> Table:
    """The binaries that cost the grade the most, if no mark stopped at zero."""
    judged = [binary for binary in binaries if binary.name in each]
    counts: dict[int, Any] = {}
    for binary in judged:
        counts[binary.code] = counts.get(binary.code, 0.0) + binary.targets.totals()
    classes = [own for codes in CLASSES if (own := set(codes) & set(counts))]
    rows: list[list[Any]] = []
    for binary in judged:
        score, code = each[binary.name], binary.code
        shares = binary.targets.totals() / np.maximum(counts[code], 1)
        weight = len(classes) * len(next(own for own in classes if code in own))
        weight *= len(whole.errors[code])
        errors, kept = score.errors[code], score.shares[code]
        losses = {
            own.title: share / weight * _marks_lost(own.weight * errors[own.name], kept[own.name])
            for own, share in zip(CRITERIA, shares, strict=True)
            if share
        }
        weakest = max(losses, key=losses.__getitem__)
        cost = math.fsum(losses.values())
        rows.append(
            [_link(binary), code_name(code), cost, score.mark, 100 * score.in_model, weakest]
        )
    columns = [Column("Binary"), Column("Code"), Column("Costs", ".3f", "of the grade")]
    columns += [Column("Own mark", ".1f"), IN_MODEL, Column("Most of all in")]
    return Table(columns, sorted(rows, key=lambda row: -row[2])[:_WORST])


def _marks_lost(by_errors: float, in_model: float) -> float:
    """At the average point, of which one that is out of model loses all."""
    return in_model * float(np.nan_to_num(by_errors)) + (1 - in_model) * FULL_MARK


def _regressed(grade: Grade) -> Table:
    columns = [Column("Compound"), Column("Values"), Column("Vapour pressure", ".2f", "% off")]
    columns += [Column("Data"), Column("Warnings")]
    rows = [
        [name, None, None, None, own["error"]]
        if "error" in own
        else [
            name,
            ", ".join(f"{key} = {value:.4g}" for key, value in own["parameters"].items()),
            own["aad_p"],
            own["data"],
            " ".join(own["warnings"]) or None,
        ]
        for name, own in grade.regressed.items()
    ]
    return Table(columns, rows)


def _overview(
    binaries: Sequence[Binary], entries: Sequence[Series], each: Sequence[Scores]
) -> Table:
    columns = [Column("Binary"), Column("Sheet"), Column("Code"), Column("Points", ",d")]
    for entry in entries:
        columns += [Column(entry.name if len(entries) > 1 else "Mark", ".1f"), IN_MODEL]
    rows = []
    for binary in binaries:
        rows.append([_link(binary), binary.name, code_name(binary.code), len(binary)])
        for score in (own.get(binary.name) for own in each):
            rows[-1] += [score.mark, 100 * score.in_model] if score else [None, None]
    return Table(columns, rows)


def _binary(
    binary: Binary, entries: Sequence[Series], grades: Sequence[Grade], each: Sequence[Scores]
) -> Markup:
    rows, records = [], {}
    for entry, grade, scores in zip(entries, grades, each, strict=True):
        record = records_in(grade).get(binary.name) or {"error": grade.missing[binary.name]}
        if "error" in record:
            rows.append([swatch(entry, entry.name), *[None] * (len(CRITERIA) + 1), record["error"]])
            continue
        records[entry], score, values = record, scores[binary.name], record["model"]["parameters"]
        errors = [score.errors[binary.code].get(own.name) for own in CRITERIA]
        fitted = ", ".join(f"{n} = {values[n]:.4g}" for n in record["varied"] if n in values)
        rows.append([swatch(entry, entry.name), *errors, 100 * score.in_model, fitted or None])
    table = Table([Column("Model"), *_PROPERTIES, IN_MODEL, Column("Parameters")], rows)
    figures: Any = templates().get_template("figures.html").module
    return table.without_empty_columns().html() + Markup(
        figures.grid(binary_figures(binary, records))
    )
