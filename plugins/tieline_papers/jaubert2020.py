"""Jaubert et al. (2020): the grade of Peng-Robinson with k12(T), on 200 binaries."""

import tieline as tl
from tieline_data.printed import printed_tables

PRINTED = printed_tables("jaubert2020")
MODEL = "pr+pr78+power-law:E12,exponent12"
PROPERTIES = ("x", "y", "P3", "z3", "Pc", "xc", "Paz", "xaz", "h", "cp")
BINARIES = 200


class Jaubert2020(tl.Paper):
    """Two parameters for each binary, fitted to all ten properties."""

    name = "jaubert2020"
    title = "The benchmark of 200 binaries, and the grade of Peng-Robinson with k12(T)"
    citation = PRINTED["citation"]
    doi = PRINTED["doi"]
    kinds = "all"

    def isotherms(self) -> list[tl.PaperIsotherm]:
        return []

    def run(self, sheet: tl.Worksheet) -> None:
        if not sheet.measurements:
            _tables(sheet, None)
            sheet.note(
                "Nothing was computed. Give the paper's supporting file, ie0c01734_si_001.xlsx, "
                "with --data."
            )
            return
        grade = tl.grade(sheet.measurements, MODEL).grades[0]
        _tables(sheet, grade.score)
        _findings(sheet, grade)


def _tables(sheet: tl.Worksheet, score: tl.Score | None) -> None:
    errors, marks = (score.errors, score.code_marks) if score else ({}, {})
    rows = [
        {"code": code, "property": name, "error": (printed.get(name), ours.get(name))}
        | {"in_model": 100 * score.shares[int(code)][name] if score and name in ours else None}
        for code, printed in PRINTED["errors"].items()
        for ours in [errors.get(int(code), {})]
        for name in PROPERTIES
        if name in printed or name in ours
    ]
    sheet.table(
        "table14",
        "Table 14: mean errors by association code",
        {"code": "Code", "property": "Property"}
        | {"error": ("Error/%", ".1f"), "in_model": ("In model/%", ".0f")},
        rows,
        note="P3 and z3 are of three phases, Pc and xc of critical points, Paz and xaz of "
        "azeotropes; h and cp are of mixing.",
    )
    rows = [
        {"code": code, "mark": (mark, marks.get(int(code)))}
        for code, mark in PRINTED["marks"].items()
    ]
    rows.append({"code": "Grade", "mark": (PRINTED["grade"], score.mark if score else None)})
    sheet.table(
        "table15", "Table 15: marks out of 20", {"code": "Code", "mark": ("Mark", ".1f")}, rows
    )


def _findings(sheet: tl.Worksheet, grade: tl.Grade) -> None:
    sheet.note(
        f"The grade is {grade.mark:.2f} with {grade.in_model:.1%} of the points in model, against "
        f"the published {PRINTED['grade']}."
    )
    if grade.score.binaries != BINARIES:
        sheet.note(f"That is on {grade.score.binaries} of the paper's {BINARIES} binaries.")
    sheet.note(
        "The paper's fits minimise the plain mean of a binary's errors. These weigh each error as "
        "the grade does, and charge for each point that is out of model."
    )
    if grade.failed or grade.not_converged:
        sheet.note(
            f"Binaries without a result: {len(grade.failed)}. Points at which a solver did not "
            f"converge: {len(grade.not_converged)}. `tieline grade -m {MODEL}` lists them."
        )


PAPER = Jaubert2020()
