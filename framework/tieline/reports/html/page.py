"""One HTML file that needs nothing else: the frame and style of all of tieline's pages."""

import functools
import os
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from tieline.common.outputs import write_text


@functools.cache
def templates() -> jinja2.Environment:
    """The templates of the pages. They escape every value that is not `Markup`."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("tieline.reports.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )


def write_page(
    path: str | os.PathLike[str], title: str, body: str | Iterable[str], *, subtitle: str = ""
) -> Path:
    """Write a page. Text in the body that is not `Markup` is escaped."""
    content = Markup("\n").join(map(escape, [body] if isinstance(body, str) else body))
    template = templates().get_template("page.html")
    page = template.render(title=title, subtitle=subtitle, body=content, version=version("tieline"))
    return write_text(path, page)
