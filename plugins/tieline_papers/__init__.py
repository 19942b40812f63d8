"""The papers that `tieline reproduce` recomputes: a module or a folder for each."""

import functools
import importlib
from collections.abc import Callable

import tieline as tl

NAMES = ("carissimi2018", "jaubert2020", "lopez2006", "lopez2009", "oliveira2011")


@tl.hookimpl
def tieline_papers() -> dict[str, Callable[[], "tl.Paper"]]:
    # Every command calls this hook, so a paper's module is imported only when it is asked for.
    return {name: functools.partial(_paper, name) for name in NAMES}


def _paper(name: str) -> "tl.Paper":
    paper: tl.Paper = importlib.import_module(f"{__name__}.{name}").PAPER
    return paper
