"""The `tieline` command: finds the subcommand, and turns errors into exit statuses."""

import importlib
import logging
import sys
from collections.abc import Sequence

from tieline.common.errors import InputError, TielineError, suggest
from tieline.common.outputs import one_command

# Each module has a Typer application called `app`, and is imported only when its command runs.
COMMANDS = {
    "fit": ("fit", "Fit a model to measured data."),
    "compare": ("compare", "Compare models and objectives on datasets, and write a report."),
    "grade": ("grade", "Grade models on the benchmark of Jaubert et al. (2020)."),
    "data": ("data", "Show what is understood of a data file."),
    "diagram": ("diagram", "Compute and plot a phase diagram."),
    "flash": ("flash", "Flash a feed, and print a table of its phases."),
    "fit-pure": ("fit_pure", "Regress the parameters of a pure compound."),
    "correlate": ("correlate", "Fit density-based solubility correlations."),
    "reproduce": ("reproduce", "Recompute a paper's results beside the published ones."),
    "plugins": ("plugins", "List, check or create plugins."),
}
FAILED, BAD_INPUT = 1, 2


def overview() -> str:
    """The text of `tieline --help`."""
    rows = "\n".join(f"  {name:<11}{summary}" for name, (_, summary) in COMMANDS.items())
    return (
        "Usage: tieline COMMAND [ARGUMENTS]\n\n"
        "Fit equations of state to high-pressure phase equilibria, and compare them.\n\n"
        f"Commands:\n{rows}\n\n"
        "Options:\n  --version  Show the version.\n"
        "  --help     Show this text; `tieline COMMAND --help` describes a command."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    name, *rest = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    notices = logging.StreamHandler(sys.stderr)
    logger = logging.getLogger("tieline")
    logger.addHandler(notices)
    try:
        with one_command():
            return _run(name, rest)
    except (TielineError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | OSError) else FAILED
    finally:
        logger.removeHandler(notices)


def _run(name: str, arguments: list[str]) -> int:
    if name in ("--help", "-h"):
        print(overview())
    elif name == "--version":
        from importlib.metadata import version

        print(f"tieline {version('tieline')}")
    elif name not in COMMANDS:
        raise InputError(f"Unknown command {name!r}. {suggest(name, COMMANDS)}")
    else:
        app = importlib.import_module(f"tieline.cli.{COMMANDS[name][0]}").app
        try:
            app(arguments, prog_name=f"tieline {name}")
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0
