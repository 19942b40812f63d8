"""`tieline grade`: a model's grade on the benchmark of Jaubert et al. (2020)."""

import json
import logging
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tieline.cli import options
from tieline.cli.compare import INTERRUPTED, sorted_words, study_arguments
from tieline.cli.options import plain_option
from tieline.common.errors import InputError
from tieline.common.outputs import check_output, write_text
from tieline.datasets.opening import STUDY_STORE

if TYPE_CHECKING:
    from tieline.studies.grading.grading import Grading

app = options.application()

_REPORT, _DOCUMENT, _MODELS = "report.html", "grades.json", "models"


@app.command(cls=options.Command)
def grade(
    data: Annotated[
        list[str],
        typer.Argument(
            metavar="WORKBOOK...",
            help="The benchmark's workbook, your own data, or a study file that ends in .toml.",
            show_default=False,
        ),
    ],
    models: Annotated[
        list[str] | None,
        plain_option(
            "--model",
            "-m",
            metavar="MODEL",
            help="A model with the parameters to fit, as pr:k12,l12, or with none, as pr:",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        plain_option(
            metavar="DIR",
            help="Write the report, the models and the result store here. Run again to resume.",
        ),
    ] = None,
    held_out: Annotated[
        bool,
        typer.Option("--held-out", help="Also grade each point by a fit that has not seen it."),
    ] = False,
    regress_pure: Annotated[
        bool,
        typer.Option(
            "--regress-pure", help="Regress alpha coefficients, and pure parameters that lack."
        ),
    ] = False,
    starts: Annotated[int | None, plain_option(metavar="N", help="The starts of each fit.")] = None,
    title: options.Title = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    as_json: options.Json = False,
) -> None:
    """Grade models out of 20 on ten properties, by the rules of Jaubert et al. (2020).

    Example: tieline grade ie0c01734_si_001.xlsx -m pr+pr78: -m pr+pr78:k12,k12_invT --out grades
    """
    from tieline.studies.comparing.candidates import Candidate
    from tieline.studies.grading import grading

    data, models, _ = sorted_words(data, models or [], [])
    candidates = [Candidate(model) for model in models]
    if not candidates and not any(name.lower().endswith(".toml") for name in data):
        raise InputError("Name the models to grade, as in: -m pr+pr78: -m pr+pr78:k12,k12_invT")
    out = out and out.expanduser()
    if out and out.is_dir():
        for name in (_REPORT, _DOCUMENT):
            check_output(out / name)
    study = _for_a_grade(study_arguments(data, "all", components, units, columns, constants))
    try:
        result = grading.grade(
            study["data"],
            candidates or study["models"],
            held_out=held_out or "cross_validate" in study,
            regress_pure=regress_pure,
            starts=study.get("starts") if starts is None else starts,
            title=title or study.get("title", ""),
            store=out and out / STUDY_STORE,
            jobs=jobs,
            scheduler=scheduler,
            progress=True,
        )
    except KeyboardInterrupt:
        advice = "The same command resumes." if out else "With --out DIR a grading can resume."
        print(f"Stopped. {advice}", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    where = _write_files(result, out) if out else "Add --out DIR for a report and the models."
    if as_json:
        options.print_json(result.to_dict())
    else:
        options.print_text(f"{result}\n\n{where}")
    if not any(own.in_model > 0 for own in result.grades):
        print("Error: no model has a point in model, so there is no grade.", file=sys.stderr)
        raise typer.Exit(1)


def _for_a_grade(study: dict[str, Any]) -> dict[str, Any]:
    """Say what a study file asks for that the benchmark's rules decide."""
    taken = {"data", "models", "title", "starts", "cross_validate", "kinds", "together"}
    if idle := sorted(study.keys() - taken):
        message = "Warning: a grade has its own rules, so it ignores the study's %s."
        logging.getLogger("tieline").warning(message, ", ".join(idle))
    return study


def _write_files(result: "Grading", folder: Path) -> str:
    from tieline.reports.html.grade_report import write_grades

    result.save_models(folder / _MODELS)
    write_text(folder / _DOCUMENT, json.dumps(result.to_dict(), indent=2) + "\n")
    write_grades(result, folder / _REPORT)
    return f"Report: {folder / _REPORT}\nBeside it: {_MODELS}/, {_DOCUMENT}, {STUDY_STORE}"
