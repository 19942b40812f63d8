"""The arguments that every command with DATA shares, and what turns them into datasets."""

import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from tieline.common.errors import InputError, suggest
from tieline.common.json_values import json_values
from tieline.common.printable import printable
from tieline.datasets.bundled import bundled_names, load_datasets
from tieline.datasets.dataset import Dataset
from tieline.datasets.findings import Findings, Reading
from tieline.datasets.measurements import Measurements, as_measurements
from tieline.datasets.reading import Kinds as KindNames
from tieline.datasets.reading import make_request, notices, read_source
from tieline.datasets.request import ColumnChoice, Request

DEFAULT_MODEL = "pr"
STARTS_HELP = (
    "In place of the admissible optimum, the least sum of squares: from N starts, or anywhere."
)
_DATA_HELP = "A table, workbook or ThermoML file, a folder of them, or a bundled name."

Data = Annotated[str, typer.Argument(metavar="DATA", help=_DATA_HELP, show_default=False)]
ManyData = Annotated[
    list[str], typer.Argument(metavar="DATA...", help=_DATA_HELP, show_default=False)
]
Components = Annotated[
    list[str] | None,
    typer.Option(
        "--component",
        "-c",
        metavar="NAME",
        help="A compound by name, formula or CAS number. Give each in turn, component 1 first.",
    ),
]
Units = Annotated[
    str | None,
    typer.Option("--units", metavar="T=K,P=bar", help="The units that the file does not state."),
]
Columns = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="T,P,x1,y1",
        help="What each column holds, in order (- skips one), or by header: P=Druck,x1=3.",
    ),
]
Constants = Annotated[
    Path | None,
    typer.Option(
        "--constants",
        metavar="FILE",
        help="Your own values of Tc, Pc, omega and others: TOML, JSON or a table.",
    ),
]
Kinds = Annotated[
    str | None,
    typer.Option(
        "--kinds",
        metavar="vle,lle|all",
        help="The kinds of measurement to use, of any number of components. By default, the "
        "vapour-liquid points of binaries.",
    ),
]
KindWeights = Annotated[
    list[str] | None,
    typer.Option("--kind-weights", metavar="lle=4", help="A factor on a kind's squared residuals."),
]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI units.")]


def application(summary: str | None = None) -> typer.Typer:
    """The application of one command module."""
    return typer.Typer(
        help=summary,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def option(panel: str, metavar: str, text: str, *names: str) -> Any:
    """An option that the help shows in a panel."""
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def plain_option(*names: str, metavar: str, help: str) -> Any:
    """An option of a command whose help has no panels."""
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Title = Annotated[str | None, plain_option(metavar="TEXT", help="The report's heading.")]
Jobs = Annotated[
    int | None, plain_option("--jobs", "-j", metavar="N", help="Processes to use (all cores).")
]
Scheduler = Annotated[
    str | None, plain_option(metavar="ADDRESS", help="Run the fits on this Dask scheduler.")
]


class Command(TyperCommand):
    """Refuses a repeated option of one value, of which only the last would count."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for parameter in given:
            if given.count(parameter) > 1 and not (parameter.multiple or parameter.is_flag):
                name = parameter.opts[0]
                form = f", as in: {name} {parameter.metavar}" if parameter.metavar else "."
                raise InputError(f"Give {name} only once{form}")
        return super().parse_args(ctx, args)


def load_data(
    data: str | Sequence[str],
    components: Sequence[str] | None = None,
    units: str | None = None,
    columns: str | None = None,
    constants: Path | None = None,
) -> list[Dataset]:
    """The datasets that DATA names. Warnings and rows left out go to stderr."""
    readings = load_readings(data, components, units, columns, constants)
    return [dataset for reading in readings for dataset in reading.datasets]


def load_points(
    data: Sequence[str],
    kinds: KindNames,
    components: Sequence[str] | None,
    units: str | None,
    columns: str | None,
    constants: Path | None,
) -> list[Dataset | Measurements]:
    """`load_data`, or with `kinds` the measurements of those."""
    readings = load_readings(data, components, units, columns, constants, kinds)
    return [points for own in readings for points in (own.measurements if kinds else own.datasets)]


def load_readings(
    data: str | Sequence[str],
    components: Sequence[str] | None = None,
    units: str | None = None,
    columns: str | None = None,
    constants: Path | None = None,
    kinds: KindNames = None,
) -> list[Reading]:
    """Like `load_data`, with all that was found out about each file, and of any `kinds`."""
    request = make_request(components, units, columns, constants, kinds)
    readings = []
    for name in [data] if isinstance(data, str) else data:
        is_file = os.path.lexists(name) or (Path(name).suffix and name not in bundled_names())
        readings += read_source(name, request) if is_file else _bundled(name, request)
    for notice in notices(readings, request):
        print(printable(notice), file=sys.stderr)
    return readings


def _bundled(name: str, request: Request) -> list[Reading]:
    try:
        datasets = load_datasets(name)
    except InputError:
        choices = suggest(name, bundled_names())
        raise InputError(f"{name!r} is no file, folder or bundled dataset. {choices}") from None
    if not request.wants("vle", 2):
        raise InputError(f"{name} holds only vapour-liquid points, of the kind vle.")
    readings = []
    for dataset in datasets:
        if pair := request.meet(dataset.components):
            findings = Findings(dataset.name)
            if request.units or request.columns != ColumnChoice():
                findings.warnings.append("--units and --columns do not apply to bundled data")
            data = as_measurements(dataset.replace(components=pair))
            ordered = request.in_order(data, findings, warn=False)
            readings.append(findings.reading([ordered.to_dataset()], [ordered]))
    if not readings:
        systems = "; ".join(dataset.system for dataset in datasets)
        wanted = " + ".join(map(str, request.components))
        raise InputError(f"{name} has data for {systems}, not for {wanted}.")
    return readings


def print_text(text: str) -> None:
    """Print text that holds a user's own, whatever the terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, errors="replace").decode(encoding))


def print_json(document: Any) -> None:
    """Print strict JSON, with null for NaN and the infinities."""
    print(json.dumps(json_values(document), indent=2, allow_nan=False))
