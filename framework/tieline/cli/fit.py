"""`tieline fit`: fit one model to each series of the data, or to all of them together."""

import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from tieline.cli import options
from tieline.cli.options import option
from tieline.common.errors import InputError, NoSolution, TielineError
from tieline.common.outputs import check_output
from tieline.core.model import Model, load_model
from tieline.datasets.reading import merged
from tieline.regression import option_text
from tieline.regression.mixtures import fitting
from tieline.regression.mixtures.bootstrap import bootstrap, check_bootstrap
from tieline.regression.mixtures.fit_result import FitResult, check_level, describe_series
from tieline.regression.mixtures.input_checks import checked_kind_weights
from tieline.reports.text.fit_tables import Attempt, fits_text
from tieline.studies.comparing.selection import datasets_in, each_series, with_uncertainties
from tieline.studies.results.collection import (
    FitData,
    by_mixture,
    data_of,
    kinds_of,
    sets_of,
    title_of,
)
from tieline.studies.running.goals import goal_of

app = options.application()

_PARAMETERS, _SEARCH, _OUTPUT = "Parameters", "Objective and search", "Output"

Texts = list[str] | None


_MODEL = "A model (pr), with what to vary (pr:k12,l12; pr: for nothing), or a saved .json."
_OBJECTIVE = "What to minimise (f3): f1 to f5, rmsd, composition, composition:both, likelihood."
_SET = "A parameter's value: its first start, if it is varied."
_FIX = "Do not vary this parameter. With a value, hold it there."
_TEMPERATURE = "linear (in T) or inverse (in 1/T) for all varied pairs, or k12=linear for one."
_UNCERTAINTY = "Standard uncertainties in SI units, in place of the data's own. 0 is exact."
_SAVE = "Save the model as JSON. Several fits go to several files, named after their series."


@app.command(cls=options.Command)
def fit(
    data: options.ManyData,
    model: Annotated[Texts, option(_PARAMETERS, "MODEL", _MODEL, "--model", "-m")] = None,
    settings: Annotated[Texts, option(_PARAMETERS, "k12=0.1", _SET, "--set")] = None,
    fix: Annotated[Texts, option(_PARAMETERS, "k12=0.1", _FIX)] = None,
    bounds: Annotated[Texts, option(_PARAMETERS, "k12=0:1", "The range to search.")] = None,
    together: Annotated[
        bool, option(_PARAMETERS, "", "One set for all of a mixture's points.", "--together")
    ] = False,
    kinds: options.Kinds = None,
    kind_weights: options.KindWeights = None,
    temperature: Annotated[Texts, option(_PARAMETERS, "FORM", _TEMPERATURE)] = None,
    objective: Annotated[Texts, option(_SEARCH, "NAME", _OBJECTIVE, "--objective", "-o")] = None,
    uncertainty: Annotated[Texts, option(_SEARCH, "T=0.1,P=2e4,x1=0.001", _UNCERTAINTY)] = None,
    weights: Annotated[
        str | None, option(_SEARCH, "1,1,0.5", "One for each point of a single fit.")
    ] = None,
    loss: Annotated[str, option(_SEARCH, "NAME", "Or soft_l1, huber, cauchy.")] = "linear",
    loss_scale: Annotated[
        float | None, option(_SEARCH, "SIZE", "The residual at which a robust loss sets in.")
    ] = None,
    starts: Annotated[str | None, option(_SEARCH, "N|global", options.STARTS_HELP)] = None,
    method: Annotated[str, option(_SEARCH, "NAME", "lm or nelder-mead.")] = "lm",
    samples: Annotated[
        int | None, option(_OUTPUT, "N", "Add intervals from N resamples.", "--bootstrap")
    ] = None,
    seed: Annotated[int, option(_OUTPUT, "N", "The bootstrap's seed.")] = 0,
    level: Annotated[float, option(_OUTPUT, "P", "The confidence of intervals and bands.")] = 0.95,
    plot: Annotated[Path | None, option(_OUTPUT, "FILE", "A .png, .svg or .pdf diagram.")] = None,
    report: Annotated[Path | None, option(_OUTPUT, "FILE", "An HTML report.")] = None,
    save: Annotated[Path | None, option(_OUTPUT, "FILE", _SAVE)] = None,
    components: options.Components = None,
    units: options.Units = None,
    columns: options.Columns = None,
    constants: options.Constants = None,
    as_json: options.Json = False,
) -> None:
    """Fit a model to each isotherm, isobar or other series, and show its parameters and deviations.

    Example: tieline fit carissimi2018/2-pentanol -m pr+ws+nrtl --plot fit.png
    """
    chosen = option_text.parse_model(_only("model", model, options.DEFAULT_MODEL))
    if constants and _is_saved(chosen.spec):
        raise InputError(
            f"{chosen.spec} has its own constants. Change one as in --set 'Tc[1]=304.2'."
        )
    named = _only("objective", objective, "") or None
    searched = option_text.parse_starts(starts)
    fitting.check_options(method, loss, loss_scale, searched)
    check_level(level)
    if samples is not None:
        check_bootstrap(samples, seed)
    fixed = [item.strip() for text in fix or () for item in text.split(",")]
    values = option_text.parse_settings(
        [*(settings or ()), *(item for item in fixed if "=" in item)]
    )
    keywords: dict[str, Any] = {
        "fixed": [item.partition("=")[0].strip() for item in fixed],
        "bounds": option_text.parse_bounds(bounds or ()),
        "temperature": _temperature_forms(temperature),
        "weights": weights
        and [option_text.parse_number("A weight", w) for w in weights.split(",")],
        "kind_weights": checked_kind_weights(
            option_text.parse_settings(kind_weights or (), "lle=4")
        ),
        "loss": loss,
        "loss_scale": loss_scale,
    }
    stated = option_text.parse_settings(uncertainty or (), "P=2e4")
    loaded = options.load_points(data, kinds, components, units, columns, constants)
    datasets = with_uncertainties(datasets_in(loaded, kinds), stated)
    series: Sequence[FitData] = by_mixture(merged(datasets)) if together else each_series(datasets)
    goal = goal_of(named, kinds_of(series))
    if weights and len(series) > 1:
        raise InputError(
            f"--weights needs a single fit, and the data has {len(series)} series. Add --together."
        )
    outputs = _Outputs(plot, report, save)
    outputs.check(series)

    def fit_one(points: FitData) -> FitResult:
        start = _model(chosen.spec, points, values)
        return fitting.fit(
            start, sets_of(points), goal.argument, chosen.vary, searched, method, **keywords
        )

    attempts = [_attempt(fit_one, points, samples, seed) for points in series]
    errors = [attempt.error for attempt in attempts if attempt.error]
    results = [attempt.result for attempt in attempts if attempt.result]
    if not results and isinstance(errors[0], InputError):
        raise errors[0]
    if as_json:
        rows = [_row(attempt, chosen.label, goal.label, level) for attempt in attempts]
        options.print_json({"fits": rows, "level": level})
    else:
        options.print_text(fits_text(attempts, chosen.label, level))
        if not together and len(kinds_of(series)) > 1:
            options.print_text("Each series has its own fit. For one to all kinds, add --together.")
    if results:
        outputs.write(results, chosen.label, level)
    if errors:
        print(f"Error: {len(errors)} of {len(attempts)} fits failed. {errors[0]}", file=sys.stderr)
        raise typer.Exit(1)


def _only(what: str, given: Texts, default: str) -> str:
    if given and len(set(given)) > 1:
        raise InputError(f"tieline fit takes one {what}. For several, use tieline compare.")
    return given[0] if given else default


def _temperature_forms(given: Texts) -> str | dict[str, str] | None:
    if given and len(given) == 1 and "=" not in given[0]:
        return given[0]
    return option_text.parse_pairs(given or (), "k12=linear")


def _is_saved(spec: str) -> bool:
    return spec.lower().endswith(".json")


def _model(spec: str, data: FitData, values: dict[str, float]) -> Model:
    if _is_saved(spec):
        return load_model(spec).with_parameters(**values)
    return Model(data.components, spec, values)


def _attempt(
    fit_one: Callable[[FitData], FitResult], data: FitData, samples: int | None, seed: int
) -> Attempt:
    result = None
    try:
        result = fit_one(data)
        if result.failed_points == len(data):
            raise NoSolution(f"Every point failed; the first has {result.failures[0]}.")
        resampled = None if samples is None else bootstrap(result, samples=samples, seed=seed)
    except TielineError as error:
        return Attempt(data, result, error=error)
    return Attempt(data, result, resampled)


def _row(attempt: Attempt, model: str, objective: str, level: float) -> dict[str, Any]:
    result, resampled = attempt.result, attempt.bootstrap
    if result is None:
        row = describe_series(sets_of(attempt.data)) | {"objective": objective}
        row |= {"failed_points": len(attempt.data), "parameters": {}, "metrics": {}}
    else:
        row = result.to_dict() | {"spec": result.model.spec, "intervals": result.intervals(level)}
    if resampled is not None:
        row["bootstrap"] = {
            "seed": resampled.seed,
            "redrawn": resampled.redrawn,
            "standard_errors": resampled.standard_errors,
            "intervals": resampled.intervals(level),
        }
    return row | {"model": model, "error": attempt.error and str(attempt.error)}


@attrs.frozen
class _Outputs:
    """The files that were asked for."""

    plot: Path | None
    report: Path | None
    save: Path | None

    def check(self, series: Sequence[FitData]) -> None:
        """Refuse, before the work, what could not be written or would destroy something."""
        paths = [path for path in (self.plot, self.report, self.save) if path]
        taken = []
        for path in paths:
            check_output(path)
            if path.resolve() in taken:
                raise InputError(f"{path} is named twice, and would be overwritten.")
            taken.append(path.resolve())
        if self.plot:
            from tieline.reports.plots.figures import check_figure_path
            from tieline.reports.plots.fitted_models import MOST_PANELS, panels_of

            check_figure_path(self.plot)
            sets = [points for data in series for points in sets_of(data)]
            if (count := len({place for own in sets for place, _ in panels_of(own)})) > MOST_PANELS:
                raise InputError(f"{count} diagrams are too many for one --plot. Use --report.")

    def write(self, results: Sequence[FitResult], label: str, level: float) -> None:
        if self.save:
            for result, path in zip(results, _model_paths(self.save, results), strict=True):
                if result.failed_points == len(result.residuals):
                    print(f"Not saved, since every point failed: {path}", file=sys.stderr)
                else:
                    result.model.save(path)
                    print(f"Saved {path}", file=sys.stderr)
        if self.plot:
            from tieline.reports.plots.figures import save_figure
            from tieline.reports.plots.fitted_models import figure_of_fits

            save_figure(figure_of_fits(results, label, level), self.plot)
            print(f"Plotted {self.plot}", file=sys.stderr)
        if self.report:
            from tieline.reports.html.study_report import write_report

            print(f"Wrote {write_report(results, self.report)}", file=sys.stderr)


def _model_paths(path: Path, results: Sequence[FitResult]) -> list[Path]:
    """`fit.json` for one fit, and for several `fit-313.15K.json` and so on, all different."""
    if len(results) == 1:
        return [path]
    several = len({data_of(result).system for result in results}) > 1
    paths: dict[str, Path] = {}
    for data in map(data_of, results):
        words = f"{data.system[:120] * several} {title_of(data).replace(' ', '')}"
        tag = first = re.sub(r"[^\w.]+", "-", words).strip("-")
        for number in range(2, len(results) + 2):
            tag = f"{first}-{number}" if tag.casefold() in paths else tag
        paths[tag.casefold()] = path.with_name(f"{path.stem}-{tag}{path.suffix}")
    return list(paths.values())
