"""A reproduction as one HTML page, with its figures."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from markupsafe import Markup

from tieline.common.errors import InputError
from tieline.common.outputs import check_output
from tieline.reports.html.page import write_page
from tieline.reports.plots.figures import figure_svg, new_figure
from tieline.reports.plots.paper_figures import draw_panel
from tieline.reports.text.paper_tables import matches_table, missing_lines, reference, shown
from tieline.studies.reproducing.reproduction import Figure, Reproduction


def check_page_path(path: str | os.PathLike[str]) -> None:
    """Refuse a path that a page cannot go to, before any long calculation."""
    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm") or target.is_dir():
        raise InputError(f"A report is an HTML file: name it like report.html, not {str(path)!r}.")
    try:
        check_output(target)
    except InputError as error:
        raise InputError(f"That is no place for the report. {error}") from None


def write_reproduction(result: Reproduction, path: str | os.PathLike[str]) -> Path:
    """Write a reproduction's findings, tables and figures as one self-contained HTML file."""
    check_page_path(path)
    title = f"{result.paper}: {result.title}"
    return write_page(path, title, list(_sections(result)), subtitle=reference(result))


def _sections(result: Reproduction) -> Iterator[Markup]:
    yield _list("Findings", [*result.notes, result.coverage])
    yield _list("No result", result.failures)
    for table in result.tables:
        if not table.detail:
            cells = shown(table)
            # The class "ranking" sets "paper" and "tieline" below the heading, to save width.
            yield _heading(table.title) + cells.html("ranking" * (len(cells.columns) > 10))
    yield from map(_figure, result.figures)
    if (matched := matches_table(result)).rows:
        yield _heading("Measurements of the paper's isotherms") + matched.html()
    yield _list("No measurements for", missing_lines(result))
    for table in result.tables:
        if table.detail:
            yield _heading(table.title) + Markup('<div class="tall">{}</div>').format(
                shown(table).html()
            )
    yield _list("Warnings", result.warnings)


def _heading(text: str) -> Markup:
    return Markup("<h2>{}</h2>").format(text)


def _list(heading: str, lines: Sequence[str]) -> Markup:
    items = Markup().join(Markup("<li>{}</li>").format(line) for line in lines)
    return (
        _heading(heading) + Markup('<ul class="messages">{}</ul>').format(items) if lines else items
    )


def _figure(figure: Figure) -> Markup:
    panels, in_pairs = Markup(), len(figure.panels) in (1, 2, 4)
    for panel in figure.panels:
        drawing, (ax,) = new_figure(size=(6.0, 4.0) if in_pairs else (4.6, 3.6))
        draw_panel(panel, ax)
        panels += Markup("<figure>{}</figure>").format(Markup(figure_svg(drawing)))
    note = Markup('<p class="note">{}</p>').format(figure.note) if figure.note else Markup()
    grid = Markup('<div class="grid{}">{}</div>').format(" large" * in_pairs, panels)
    return _heading(figure.title) + note + grid
