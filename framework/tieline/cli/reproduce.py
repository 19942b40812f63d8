"""`tieline reproduce`: a paper's results, computed afresh, beside the published ones."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from tieline.cli.options import (
    Columns,
    Command,
    Components,
    Constants,
    Units,
    application,
    print_json,
    print_text,
)
from tieline.common.printable import one_line
from tieline.reports.text.paper_tables import reproduction_text
from tieline.studies.reproducing.paper import find_paper, paper_names, reproduce
from tieline.studies.reproducing.worksheet import Progress

app = application()
logger = logging.getLogger("tieline")
MAX_WARNINGS = 20


@app.command(cls=Command)
def command(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="[PAPER]", help="Leave it out to list them.", show_default=False),
    ] = None,
    data: Annotated[
        list[str] | None,
        typer.Option(
            "--data",
            metavar="DIR",
            help="A folder or file of measurements, for a paper that does not print its own.",
        ),
    ] = None,
    components: Components = None,
    units: Units = None,
    columns: Columns = None,
    constants: Constants = None,
    report: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE", help="Write an HTML page with the figures."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print only JSON. Tables keep the paper's units.")
    ] = False,
) -> None:
    """Recompute a paper's results, and show each published value beside tieline's."""
    if paper is None:
        if data or report:
            raise typer.BadParameter(f"Name a paper: {', '.join(paper_names())}.")
        _list_papers(as_json)
        return
    if report is not None:
        from tieline.reports.html.paper_report import check_page_path, write_reproduction

        check_page_path(report)
    with _progress() as progress:
        result = reproduce(
            paper,
            data or None,
            components=components,
            units=units,
            columns=columns,
            constants=constants,
            progress=progress,
        )
    for warning in result.warnings[:MAX_WARNINGS]:
        logger.warning("Warning: %s", one_line(warning))
    if len(result.warnings) > MAX_WARNINGS:
        more = len(result.warnings) - MAX_WARNINGS
        logger.warning("Warning: %d more are listed by --json and --report.", more)
    if as_json:
        print_json(result.to_dict())
    else:
        print_text(reproduction_text(result))
    if data is None and result.missing():
        logger.warning("%s does not print its measurements. Give them with --data DIR.", paper)
    if report is not None:
        logger.warning("Wrote %s", write_reproduction(result, report))
    if result.failures:
        raise typer.Exit(1)


def _list_papers(as_json: bool) -> None:
    papers = [find_paper(name) for name in paper_names()]
    if as_json:
        fields = ("name", "title", "citation", "doi", "variants")
        print_json({"papers": [{key: getattr(paper, key) for key in fields} for paper in papers]})
    else:
        print_text("\n".join(f"{paper.name:<16}{paper.title}" for paper in papers))


@contextlib.contextmanager
def _progress() -> Iterator[Progress | None]:
    """A count on the terminal that erases itself."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(what: str, done: int, total: int) -> None:
        print(f"\r{what}: {done} of {total}\x1b[K", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
