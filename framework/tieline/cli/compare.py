"""`tieline compare`: fit models to datasets, rank them, and write a report."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tieline.cli import options
from tieline.cli.options import plain_option
from tieline.common.errors import InputError
from tieline.common.outputs import check_output
from tieline.datasets.opening import STUDY_STORE, STUDY_TABLES

if TYPE_CHECKING:
    from tieline.studies.results.study import Study

app = options.application()

INTERRUPTED = 130
_TABLE_FILES = [f"{table}.{suffix}" for table in STUDY_TABLES for suffix in ("csv", "tex")]


@app.command(cls=options.Command)
def compare(
    data: Annotated[
        list[str],
        typer.Argument(
            metavar="DATA...",
            help="Data files, folders, bundled names, or a study file that ends in .toml.",
            show_default=False,
        ),
    ],
    models: Annotated[
        list[str] | None,
        plain_option(
            "--model",
            "-m",
            metavar="MODEL",
            help="A model, optionally with the parameters to vary: pr:k12,l12. Give several.",
        ),
    ] = None,
    objectives: Annotated[
        list[str] | None,
        plain_option(
            "--objective", "-o", metavar="NAME", help="What to minimise (f3). Repeat for more."
        ),
    ] = None,
    kinds: options.Kinds = None,
    kind_weights: options.KindWeights = None,
    out: Annotated[
        Path | None,
        plain_option(
            metavar="DIR",
            help="Write the report, the tables and the result store here. Run again to resume.",
        ),
    ] = None,
    together: Annotated[
        bool, typer.Option("--together", help="Fit all the points of a mixture at once.")
    ] = False,
    cross_validate: Annotated[
        str | None,
        plain_option(metavar="WHAT", help="Rank by predicting left-out points, or isotherms."),
    ] = None,
    rank_by: Annotated[
        str | None,
        plain_option(metavar="METRIC", help="A metric in percent: aad_p, aad_x, lle_miss, ..."),
    ] = None,
    min_points: Annotated[
        int | None,
        plain_option(metavar="N", help="Leave out isotherms and isobars with fewer points."),
    ] = None,
    uncertainty: Annotated[
        list[str] | None,
        plain_option(metavar="T=0.1,P=2e4", help="Standard uncertainties (SI), for -o likelihood."),
    ] = None,
    starts: Annotated[
        str | None, plain_option(metavar="N|global", help=options.STARTS_HELP)
    ] = None,
    loss: Annotated[
        str | None, plain_option(metavar="NAME", help="A robust loss: soft_l1, huber or cauchy.")
    ] = None,
    title: options.Title = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    as_json: options.Json = False,
) -> None:
    """Fit every model to every series of the data, and rank the models on the same points.

    Example: tieline compare carissimi2018 -m pr -m pr:k12,l12 -m pr+ws+nrtl --out study
    """
    from tieline.regression.option_text import parse_settings, parse_starts
    from tieline.studies.comparing import comparison
    from tieline.studies.comparing.candidates import Candidate
    from tieline.studies.results.display_table import Column

    data, models, objectives = sorted_words(data, models or [], objectives or [])
    given = {
        "models": [Candidate(model) for model in models] if models else None,
        "objectives": objectives or None,
        "kinds": kinds,
        "kind_weights": parse_settings(kind_weights, "lle=4") if kind_weights else None,
        "together": together or None,
        "cross_validate": cross_validate,
        "rank_by": rank_by,
        "min_points": min_points,
        "uncertainty": parse_settings(uncertainty, "P=2e4") if uncertainty else None,
        "starts": parse_starts(starts),
        "loss": loss,
        "title": title,
    }
    arguments = study_arguments(data, kinds, components, units, columns, constants)
    arguments |= {name: value for name, value in given.items() if value is not None}
    if not arguments.get("models"):
        raise InputError("Name the models to compare, as in: -m pr -m pr:k12,l12 -m pr+ws+nrtl")
    out = out and out.expanduser()
    if out and out.is_dir():
        for name in ("study.json", "report.html", *_TABLE_FILES):
            check_output(out / name)
    try:
        study = comparison.compare(
            **arguments,
            store=out and out / STUDY_STORE,
            jobs=jobs,
            scheduler=scheduler,
            progress=True,
        )
    except KeyboardInterrupt:
        advice = "The same command resumes." if out else "With --out DIR a study can resume."
        print(f"Stopped. {advice}", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    if out:
        write_files(study, out)
    if as_json:
        options.print_json(study.to_dict())
    else:
        options.print_text(f"{study}\n\n{_where(out)}")
    if all(fit.error for fit in study.fits):
        print(
            f"Error: no fit has a result. {Column('').show(study.fits[0].error)}", file=sys.stderr
        )
        raise typer.Exit(1)


def sorted_words(
    words: list[str], models: list[str], objectives: list[str]
) -> tuple[list[str], list[str], list[str]]:
    """The data, models and objectives, where `-m pr srk` has left `srk` among the data."""
    from tieline.core.objective import ObjectiveFunction
    from tieline.core.registry import registry
    from tieline.datasets.bundled import bundled_names

    data: list[str] = []
    models, objectives = list(models), list(objectives)
    for word in words:
        first = re.split("[+:]", word)[0]
        if os.path.lexists(word) or word in bundled_names() or first not in registry().parts:
            data.append(word)
        elif first in registry().names(ObjectiveFunction):
            (objectives or data).append(word)
        else:
            (models or data).append(word)
    if not data:
        raise InputError("Name the data: a file, a folder, a bundled name or a study file.")
    return data, models, objectives


def study_arguments(data: list[str], kinds: str | None, *reading: Any) -> dict[str, Any]:
    """What a study file says, with any data that the command line adds."""
    from tieline.studies.comparing.study_file import read_study

    files = [name for name in data if name.lower().endswith(".toml")]
    others = [name for name in data if name not in files]
    if len(files) > 1:
        raise InputError(f"Give one study file, not {len(files)}: {', '.join(files)}.")
    if not others and any(reading):
        raise InputError(
            "-c, --units, --columns and --constants apply to the data on the command line. "
            f"For the data of {files[0]}, give them in that file."
        )
    arguments = read_study(files[0], kinds=kinds) if files else {"data": []}
    if others:
        arguments["data"] += options.load_points(others, kinds or arguments.get("kinds"), *reading)
    return arguments


def write_files(study: "Study", folder: Path) -> None:
    """Write the report and the tables of a study."""
    from tieline.reports.html.study_report import write_report
    from tieline.reports.text.exports import export

    export(study, folder / "study.json")
    for name in _TABLE_FILES:
        export(study, folder / name, table=Path(name).stem)
    write_report(study, folder / "report.html")


def _where(folder: Path | None) -> str:
    if folder is None:
        return "Add --out DIR for a report with diagrams, parameters and every warning."
    return (
        f"Report: {folder / 'report.html'}\n"
        "Beside it: ranking and fits (.csv, .tex), study.json, results.sqlite"
    )
