"""The tables of a grading, for the terminal and the report."""

import math
from collections.abc import Iterator, Sequence

from tieline.studies.grading.grades import Grade
from tieline.studies.grading.rules import CRITERIA, NO_CODE
from tieline.studies.grading.scores import Score
from tieline.studies.results.display_table import Column, Table, count_of, wrapped
from tieline.studies.results.summaries import commonest

IN_MODEL = Column("In model", ".1f", "%", "The share of points that the grade rests on")
_STRICT = Column("Strict", ".2f", meaning="Each point has its own mark, and a lost one has 0")
_MOST_REASONS = 3


def ranking_table(grades: Sequence[Grade]) -> Table:
    """One row for each entry, in the order given."""
    differ = any(0 < grade.score.binaries != grade.common.binaries for grade in grades)
    columns = [Column("Model"), Column("Fitted", "d", "parameters"), Column("Binaries", "d")]
    columns += [Column("Grade", ".2f", "of 20"), IN_MODEL, _STRICT]
    columns += [Column("Held out", ".2f", "of 20"), IN_MODEL]
    columns += [Column("Common", ".2f", "of 20"), IN_MODEL, _STRICT]
    columns += [Column("Not converged", "d", "points")]
    rows = [
        [
            *(grade.label, len(grade.varied), grade.score.binaries),
            *_cells(grade.score),
            *_cells(grade.held_out)[:2],
            *_cells(grade.common if differ else None),
            len(grade.not_converged),
        ]
        for grade in grades
    ]
    notes = [
        "The grade ignores points that are out of model. Strict gives each point its own mark, "
        f"at least 0, and 0 if it is lost{'; it sets the order' * (len(grades) > 1)}."
    ]
    if differ:
        count = max(grade.common.binaries for grade in grades)
        notes.append(
            f"Models are compared on the binaries that all of them have (Common): {count}."
            if count
            else "The models have no binary in common, so they cannot be compared."
        )
    return Table(columns, rows, notes).without_empty_columns()


def _cells(score: Score | None) -> list[float]:
    return [math.nan] * 3 if score is None else [score.mark, 100 * score.in_model, score.strict]


def code_name(code: int) -> str:
    return "none" if code == NO_CODE else str(code)


def errors_table(score: Score) -> Table:
    """The mean errors in percent by code and property, with each code's mark."""
    columns = [Column(own.name, ".1f", "%", own.title) for own in CRITERIA]
    rows = [
        [
            code_name(code),
            *(_error(errors.get(own.name)) for own in CRITERIA),
            score.code_marks[code],
        ]
        for code, errors in score.errors.items()
    ]
    return Table([Column("Code"), *columns, Column("Mark", ".1f")], rows).without_empty_columns()


def _error(error: float | None) -> float | str | None:
    return "lost" if error is not None and math.isnan(error) else error


def remarks(grade: Grade) -> Iterator[str]:
    """What is missing from a grade or was added for it, in sentences."""
    if done := [own for own in grade.regressed.values() if "error" not in own]:
        names = dict.fromkeys(name for own in done for name in own["parameters"])
        estimated = sum(own["estimate"] for own in done)
        yield (
            f"{', '.join(names)} were regressed for {count_of(len(done), 'compound')}"
            + f", for {estimated} of them on estimated data" * bool(estimated)
            + "."
        )
    if not grade.regressed and any("fit-pure" in reason for reason in grade.missing.values()):
        yield "--regress-pure (in Python, regress_pure=True) regresses what a bank lacks."
    troubles = {
        "No parameters for {} of the binaries": list(grade.missing.items()),
        "No result for {} of the binaries, whose points count as lost": list(grade.failed.items()),
        "A solver did not converge at {} of the points": grade.not_converged,
    }
    for sentence, cases in troubles.items():
        if cases:
            first = {reason: name for name, reason in cases[::-1]}
            usual = commonest(reason for _, reason in cases)[:_MOST_REASONS]
            examples = " ".join(f"[{first[reason]}] {reason}" for reason, _ in usual)
            yield f"{sentence.format(len(cases))}. For example: {examples}"


def grades_text(grades: Sequence[Grade]) -> str:
    """The ranking, then each entry's errors."""
    parts = [ranking_table(grades).text()]
    for grade in grades:
        table = [errors_table(grade.score).text()] if grade.score.binaries else []
        parts.append("\n".join([f"{grade.label}", *table, *map(wrapped, remarks(grade))]))
    return "\n\n".join(parts)
