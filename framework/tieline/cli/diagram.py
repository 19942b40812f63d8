"""`tieline diagram`: compute phase diagrams, and print, save or plot them."""

import functools
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from tieline.cli import options
from tieline.cli.model_options import heading, named_model, quantity, saved_model
from tieline.cli.options import option
from tieline.common.errors import InputError, TielineError
from tieline.common.outputs import check_output, write_text
from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.datasets.request import same_compound
from tieline.equilibrium.diagrams.critical_lines import CriticalLine, critical_line
from tieline.equilibrium.diagrams.envelopes import Envelope, envelope
from tieline.equilibrium.diagrams.pxy_and_txy import PhaseDiagram, pxy, txy
from tieline.regression.mixtures.input_checks import joined
from tieline.regression.option_text import parse_number, parse_settings
from tieline.reports.plots.figures import check_figure_path, new_figure, plain, save_figure
from tieline.reports.plots.phase_diagrams import plot_diagram
from tieline.reports.plots.projections import plot_critical_line, plot_envelope
from tieline.reports.text.diagram_points import Diagram, diagram_csv, diagram_summary

app = options.application()

_MIXTURE, _DIAGRAM, _DATA, _OUTPUT = "Mixture and model", "Diagram", "Measurements", "Output"
_KINDS = {PhaseDiagram: "", Envelope: "envelope", CriticalLine: "critical_line"}
# Which limits each diagram takes.
_LIMITS = {
    pxy: ("P_max",),
    txy: ("T_min",),
    envelope: ("P_min", "P_max", "T_min"),
    critical_line: ("P_max", "T_min"),
}

Texts = list[str] | None
Text = str | None


_COMPONENT = "A compound by name, formula or CAS number; once for each, component 1 first."
_T = "P-x-y at this temperature, in K or with a unit (40C). May be repeated."
_P = "T-x-y at this pressure, in Pa or with a unit (5MPa, 1atm). May be repeated."
_SHARES = "With -z: also the lines of these molar vapour fractions."
_INNER = "With -z: also where a third phase appears, as hydrocarbon liquid beside free water."
_OVERLAY = "A file, folder or bundled name to draw. Without -T or -P, its series choose them."


@app.command(cls=options.Command)
def diagram(
    components: Annotated[Texts, option(_MIXTURE, "NAME", _COMPONENT, "--component", "-c")] = None,
    model: Annotated[
        str, option(_MIXTURE, "MODEL", "A spec or a saved .json.", "--model", "-m")
    ] = options.DEFAULT_MODEL,
    settings: Annotated[Texts, option(_MIXTURE, "k12=0.1", "A parameter's value.", "--set")] = None,
    constants: options.Constants = None,
    temperatures: Annotated[Texts, option(_DIAGRAM, "VALUE", _T, "--temperature", "-T")] = None,
    pressures: Annotated[Texts, option(_DIAGRAM, "VALUE", _P, "--pressure", "-P")] = None,
    feed: Annotated[
        Text, option(_DIAGRAM, "0.7,0.3", "The envelope of this feed.", "--feed", "-z")
    ] = None,
    vapor_fractions: Annotated[Text, option(_DIAGRAM, "0.1,0.5", _SHARES)] = None,
    inner_boundaries: Annotated[bool, option(_DIAGRAM, "", _INNER, "--inner-boundaries")] = False,
    critical: Annotated[
        bool, option(_DIAGRAM, "", "The critical line.", "--critical-line")
    ] = False,
    p_max: Annotated[Text, option(_DIAGRAM, "VALUE", "The highest pressure.")] = None,
    p_min: Annotated[Text, option(_DIAGRAM, "VALUE", "An envelope's lowest pressure.")] = None,
    t_min: Annotated[Text, option(_DIAGRAM, "VALUE", "The lowest temperature.")] = None,
    data: Annotated[Text, option(_DATA, "DATA", _OVERLAY, "--data")] = None,
    units: options.Units = None,
    columns: options.Columns = None,
    plot: Annotated[Path | None, option(_OUTPUT, "FILE", "A .png, .svg or .pdf figure.")] = None,
    csv: Annotated[
        Text, option(_OUTPUT, "FILE", "All points as CSV; - prints them.", "--csv")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Compute a P-x-y or T-x-y diagram, an envelope or a critical line.

    Example: tieline diagram -c CO2 -c ethanol --set k12=0.09 -T 313.15 --plot pxy.png
    """
    if sum(map(bool, (temperatures, pressures, feed, critical))) != 1 and (
        data is None or temperatures or pressures or feed or critical
    ):
        raise InputError("Choose one kind of diagram: -T, -P, -z or --critical-line.")
    if data is not None and (feed or critical):
        raise InputError("--data goes with a P-x-y or a T-x-y diagram.")
    if (vapor_fractions is not None or inner_boundaries) and not feed:
        raise InputError("--vapor-fractions and --inner-boundaries go with an envelope, -z.")
    if data is None and (units or columns):
        raise InputError("--units and --columns describe --data. Write a unit as in -P 50bar.")
    _check_outputs(plot, csv, as_json)
    mixture, series = _mixture(model, components, settings, constants, data, units, columns)
    limits = {
        name: quantity(name, text)
        for name, text in (("P_max", p_max), ("P_min", p_min), ("T_min", t_min))
        if text is not None
    }
    if feed:
        shares = [] if vapor_fractions is None else _numbers("--vapor-fractions", vapor_fractions)
        inside: dict[str, Any] = {"vapor_fractions": shares, "inner_boundaries": inner_boundaries}
        jobs = [_job(envelope, _numbers("z", feed), limits, **inside)]
    elif critical:
        jobs = [_job(critical_line, None, limits)]
    else:
        jobs = _sections(temperatures, pressures, series, limits)
    done, errors = [], []
    for job in jobs:
        try:
            done.append((job.calculate(mixture), job.data))
        except TielineError as error:
            if isinstance(error, InputError) or len(jobs) == 1:
                raise
            errors.append(str(error))
    diagrams = [found for found, _ in done]
    _print(mixture, diagrams, errors, csv, as_json)
    if plot and done:
        _plot(mixture, done, plot)
    for message in errors:
        print(f"Error: {message}", file=sys.stderr)
    if errors:
        raise typer.Exit(1)


@attrs.frozen
class _Job:
    calculate: Callable[[Model], Diagram]
    data: Sequence[Dataset]


def _job(
    function: Any, at: Any, limits: dict[str, float], data: Sequence[Dataset] = (), **more: Any
) -> _Job:
    for name in limits.keys() - _LIMITS[function]:
        valid = ", ".join(f"--{n.lower().replace('_', '-')}" for n in _LIMITS[function])
        option = f"--{name.lower().replace('_', '-')}"
        raise InputError(f"{option} does not apply to this diagram. It takes {valid}.")
    call = functools.partial(function, **limits, **more)
    return _Job(call if at is None else lambda model: call(model, at), data)


def _numbers(name: str, text: str) -> list[float]:
    return [parse_number(name, word) for word in text.split(",")]


def _check_outputs(plot: Path | None, csv: Text, as_json: bool) -> None:
    if plot:
        check_figure_path(plot)
    if csv == "-" and as_json:
        raise InputError("--csv - and --json both print. Give --csv a file.")
    if csv and csv != "-":
        check_output(csv)
        if plot and plot.resolve() == Path(csv).resolve():
            raise InputError(f"{csv} is named twice, and would be overwritten.")


def _mixture(
    spec: str,
    names: Texts,
    settings: Texts,
    constants: Path | None,
    data: Text,
    units: Text,
    columns: Text,
) -> tuple[Model, list[Dataset]]:
    """The model, and the series of the data with their components in its order."""
    values = parse_settings(settings or ())
    if saved := saved_model(spec, names, values, constants):
        names = [component.name for component in saved.components]
    if data is not None:
        datasets = options.load_data(data, names, units, columns, constants)
        first = datasets[0].components
        if not all(all(map(same_compound, d.components, first)) for d in datasets):
            systems = "; ".join(dict.fromkeys(dataset.system for dataset in datasets))
            raise InputError(f"{data} holds several mixtures: {systems}. Choose one with -c.")
        series = [group for dataset in datasets for group in dataset.groups()]
        return saved or Model(first, spec, values), series
    if not names:
        raise InputError("Name the compounds with -c, or give --data or a saved model.")
    return saved or named_model(spec, names, values, constants), []


def _sections(
    temperatures: Texts, pressures: Texts, series: list[Dataset], limits: dict[str, float]
) -> list[_Job]:
    """The P-x-y or T-x-y diagrams, each with the measurements at its conditions."""
    if not (temperatures or pressures):
        parts = [p for s in series for p in (s.isotherms() if s.kind == "mixed" else [s])]
        return [
            _job(pxy, float(part.T.mean()), limits, [part])
            if part.kind == "isothermal"
            else _job(txy, float(part.P.mean()), limits, [part])
            for part in parts
        ]
    jobs = []
    for text in temperatures or pressures or ():
        value = quantity("T" if temperatures else "P", text)
        masks = [
            abs(s.T - value) <= 0.5 if temperatures else abs(s.P - value) <= 0.01 * value
            for s in series
        ]
        near = [points[mask] for points, mask in zip(series, masks, strict=True) if mask.any()]
        if series and not near:
            labels = ", ".join(dict.fromkeys(points.label for points in series))
            print(f"Warning: the data has no point at {text}, only at {labels}.", file=sys.stderr)
        jobs.append(_job(pxy if temperatures else txy, value, limits, near))
    return jobs


def _print(
    model: Model, diagrams: list[Diagram], errors: list[str], csv: Text, as_json: bool
) -> None:
    if csv and csv != "-" and diagrams:
        write_text(csv, diagram_csv(diagrams))
    if as_json:
        documents = [
            {"kind": _KINDS[type(found)] or getattr(found, "kind", ""), **attrs.asdict(found)}
            for found in diagrams
        ]
        options.print_json(
            {"parameters": model.parameters, "diagrams": documents, "errors": errors}
        )
    elif csv == "-" and diagrams:
        options.print_text(diagram_csv(diagrams).rstrip())
    elif diagrams:
        options.print_text("\n\n".join([heading(model), *map(diagram_summary, diagrams)]))


def _plot(model: Model, done: list[tuple[Diagram, Sequence[Dataset]]], path: Path) -> None:
    kinds = list(dict.fromkeys(getattr(found, "kind", "") for found, _ in done))
    figure, axes = new_figure(len(kinds))
    for found, series in done:
        ax = axes[kinds.index(getattr(found, "kind", ""))]
        if isinstance(found, PhaseDiagram):
            plot_diagram(found, ax=ax, data=joined(series) if series else None)
        elif isinstance(found, Envelope):
            plot_envelope(found, ax=ax)
        else:
            plot_critical_line(found, ax=ax)
        names = [component.name for component in model.components]
        mixture = " + ".join(names) if len(names) <= 3 else f"{len(names)} components"
        ax.set_title(plain(f"{mixture}, {model.spec}"), fontsize=9)
    save_figure(figure, path)
