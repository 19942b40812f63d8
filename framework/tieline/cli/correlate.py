"""`tieline correlate`: solubility against the density of the pure gas."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import typer

from tieline.cli import options
from tieline.common.errors import InputError
from tieline.common.printable import one_line
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import T_TOLERANCE
from tieline.datasets.measurements import Measurements
from tieline.regression.density_correlations.solids import SOLID
from tieline.regression.density_correlations.solubility import (
    CHRASTIL,
    EQUATIONS,
    Correlation,
    check_equation,
    correlate,
)
from tieline.studies.results.display_table import Column, Table

Points = TypeVar("Points", Dataset, Measurements)

app = options.application()
logger = logging.getLogger("tieline")
UNITS = "rho is the pure gas's density and c the solute's concentration, in kg/m3; p is in MPa."


@app.command(cls=options.Command)
def command(
    data: options.Data,
    equations: Annotated[
        list[str] | None,
        typer.Option(
            "--equation",
            "-e",
            metavar="NAME",
            help=f"{', '.join(EQUATIONS)}. By default, each that the measured phases allow.",
        ),
    ] = None,
    gas: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="By default the component of lower critical temperature."
        ),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            "-m",
            metavar="MODEL",
            help="Also fit this model to a solid's solubility, to compare. May be repeated.",
        ),
    ] = None,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the fits: .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Fit density-based correlations: two for the gas in the liquid, an isotherm at a time, and
    Chrastil's for the solute in the gas, to all of a source's temperatures at once."""
    for equation in equations or ():
        check_equation(equation)
    if plot is not None:
        from tieline.reports.plots.correlation_lines import plot_correlations
        from tieline.reports.plots.figures import check_figure_path, save_figure

        check_figure_path(plot)
    fits: list[Correlation] = []
    refused: list[dict[str, Any]] = []
    readings = options.load_readings(data, components, units, columns, constants, f"vle,{SOLID}")
    solids = [own for reading in readings for own in reading.measurements if own.kind == SOLID]
    fluids = [] if models else [dataset for reading in readings for dataset in reading.datasets]
    if not (fluids or solids):
        raise InputError(f"{data} has no solubility of a solid{'' if models else ' or a gas'}.")
    solids = [] if fluids else [part for own in solids for part in _by_source(own)]
    for dataset in fluids or solids:
        for equation, series in _jobs(dataset, list(dict.fromkeys(equations or ()))):
            try:
                fits.append(correlate(series, equation, gas=gas))
            except InputError as error:
                refused.append(_refusal(series, equation, error))
    if not fits:
        raise InputError(refused[0]["error"])
    for notice in _notices(fits, refused):
        logger.warning("Warning: %s", one_line(notice))
    rivals = [_model_fit(series, spec) for series in solids for spec in models or ()]
    if as_json:
        rows = [fit.to_dict() | {"error": None} for fit in fits]
        options.print_json(
            {"correlations": rows + refused} | ({"models": rivals} if rivals else {})
        )
    else:
        options.print_text("\n\n".join([*_tables(fits), UNITS, *_model_table(rivals)]))
    if plot is not None:
        save_figure(plot_correlations(fits), plot)
    if refused:
        raise typer.Exit(1)


def _by_source(data: Points) -> list[Points]:
    return [data[np.array(data.source) == source] for source in dict.fromkeys(data.source)]


def _jobs(data: Dataset | Measurements, asked: Sequence[str]) -> Iterator[tuple[str, Any]]:
    if isinstance(data, Measurements):
        yield from ((equation, data) for equation in asked or [CHRASTIL])
        return
    for equation in asked or EQUATIONS:
        for series in _by_source(data) if equation == CHRASTIL else data.isotherms():
            if asked or not np.isnan(series.y1 if equation == CHRASTIL else series.x1).all():
                yield equation, series


def _refusal(series: Dataset | Measurements, equation: str, error: InputError) -> dict[str, Any]:
    return {
        "components": [component.name for component in series.components],
        "T": float(series.T.mean()) if np.ptp(series.T) <= T_TOLERANCE else None,
        "equation": equation,
        "error": str(error),
    }


def _model_fit(data: Measurements, spec: str) -> dict[str, Any]:
    from tieline.core.model import Model
    from tieline.regression.mixtures.fitting import fit

    result = fit(Model(data.components, spec), data)
    for warning in result.warnings:
        logger.warning("Warning: %s, %s: %s", data.system, spec, one_line(warning))
    return {
        "components": [component.name for component in data.components],
        "source": data.source[0],
        "model": spec,
        "points": len(data),
        "failed": len(result.failures),
        "parameters": result.parameters,
        "aad": result.metrics[f"{SOLID}_aad"],
    }


def _model_table(fits: Sequence[dict[str, Any]]) -> Iterator[str]:
    columns = [Column("Mixture"), Column("Model"), Column("Points", "d"), Column("Failed", "d")]
    columns += [Column("Parameters"), Column("AAD/%", ".2f"), Column("Source")]
    several_sources = len({fit["source"] for fit in fits}) > 1
    rows = [
        [
            *(" + ".join(fit["components"]), fit["model"], fit["points"], fit["failed"]),
            ", ".join(f"{name} = {value:.4g}" for name, value in fit["parameters"].items()),
            *(fit["aad"], fit["source"] if several_sources else None),
        ]
        for fit in fits
    ]
    if rows:
        yield f"Models, on the same points\n{Table(columns, rows).without_empty_columns().text()}"


def _notices(fits: Sequence[Correlation], refused: Sequence[dict[str, Any]]) -> list[str]:
    notices = [f"{' + '.join(job['components'])}: {job['error']}" for job in refused]
    for fit in fits:
        reasons = list(fit.left_out.values())
        left_out = [f"{reasons.count(why)} of its points left out. {why}" for why in reasons]
        notices += [f"{fit.data.system}, {fit.data.label}: {n}" for n in (*left_out, *fit.warnings)]
    return list(dict.fromkeys(notices))


def _tables(fits: Sequence[Correlation]) -> Iterator[str]:
    for equation, formula in EQUATIONS.items():
        own = [fit for fit in fits if fit.equation == equation]
        names = ("k", "a", "b") if equation == CHRASTIL else ("A", "B")
        several_sources = len({fit.data.source[0] for fit in own}) > 1
        columns = [Column("Gas + solute"), Column("T"), Column("Points", "d")]
        for name in names:
            digits = ".1f" if name == "a" else ".4f"
            columns += [Column(name, digits), Column("+/-", digits)]
        columns += [Column("R2", ".4f"), Column("AAD/%", ".2f"), Column("Source")]
        rows = [
            [
                *(fit.data.system, fit.data.label, len(fit.data)),
                *(of.get(name) for name in names for of in (fit.parameters, fit.standard_errors)),
                *(fit.r_squared, fit.aad, fit.data.source[0] if several_sources else None),
            ]
            for fit in own
        ]
        if rows:
            yield f"{equation}: {formula}\n{Table(columns, rows).without_empty_columns().text()}"
