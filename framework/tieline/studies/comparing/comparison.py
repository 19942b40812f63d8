"""Fits every model under every objective to every dataset."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.core.composer import Spec, spec_items
from tieline.core.interfaces import Part
from tieline.datasets.reading import Kinds
from tieline.regression.mixtures.calculations.objective_by_kind import Objectives
from tieline.regression.mixtures.fitting import check_options
from tieline.regression.mixtures.input_checks import checked_kind_weights
from tieline.regression.mixtures.metrics import applicable_points
from tieline.studies.comparing.candidates import Candidate
from tieline.studies.comparing.planning import plan_study
from tieline.studies.comparing.selection import datasets_in, series_to_fit, with_uncertainties
from tieline.studies.results.collection import FitData, kinds_of, sets_of
from tieline.studies.results.ranking import ALL_KINDS, check_metric, default_metric
from tieline.studies.results.study import Study
from tieline.studies.results.study_fit import StudyFit
from tieline.studies.running.cross_validation import SCHEMES, folds
from tieline.studies.running.dispatch import Dispatcher, check_counts, stored
from tieline.studies.running.goals import goal_of
from tieline.studies.running.store import open_store


def compare(
    data: Any,
    models: str | Candidate | Sequence[Candidate | Spec],
    objectives: Objectives | Sequence[Objectives] = None,
    *,
    kinds: Kinds = None,
    kind_weights: Mapping[str, float] | None = None,
    together: bool = False,
    cross_validate: str | None = None,
    rank_by: str | None = None,
    min_points: int = 1,
    uncertainty: Mapping[str, float] | None = None,
    starts: int | str | None = None,
    method: str = "lm",
    loss: str = "linear",
    loss_scale: float | None = None,
    title: str = "",
    store: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> Study:
    """Fit each model under each objective to each series of the data, and rank the results.

    A fit that fails becomes a row with its reason. The numbers do not depend on how many workers
    compute them. To run a study file, call `compare(**read_study(path))`.

    Args:
        data: A `Dataset`, `Measurements`, a bundled name, a file, a folder, or a list of these.
        models: Specs, which may name the parameters to vary (`"pr:k12,l12"`), or `Candidate`s.
        objectives: Each as in `fit`: a name, an instance, or a mapping of those by kind.
        kinds: The kinds of measurement to use, such as `"vle,lle"` or `"all"`. By default files
            give a binary's vapour-liquid points, and `Measurements` count whatever their kind.
        kind_weights: As in `fit`.
        together: Make one fit to all the points of a mixture, of every kind, and to those of the
            mixtures that are parts of it.
        cross_validate: Rank by the prediction of `"points"` that were left out of the fit, or,
            with `together`, of whole `"isotherms"`.
        rank_by: A metric in percent, such as `"aad_p"` or `"lle_miss"`. By default each point
            counts by the first metric of its kind, which for several kinds is called `"aad"`.
        min_points: Leave out the isotherms and isobars that have fewer points.
        uncertainty: Standard uncertainties of `T`, `P`, `x1` and `y1` in place of the data's own.
        starts: As in `fit`; so are `method`, `loss` and `loss_scale`.
        title: The heading of the report.
        store: An SQLite file that takes each result as it finishes. The results that it already
            holds are not computed again.
        jobs: The number of processes. By default all cores, unless the study is short.
        scheduler: The address of a Dask scheduler, or a Dask `Client`, to run the fits on.
        progress: Whether to show progress. By default it shows in a terminal and in a notebook.
    """
    check_counts(min_points=min_points)
    dispatcher = Dispatcher(jobs, scheduler, progress)
    candidates = [m if isinstance(m, Candidate) else Candidate(m) for m in _listed(models)]
    method = check_options(method, loss, loss_scale, starts)
    options = {"starts": starts, "method": method, "loss": loss, "loss_scale": loss_scale}
    weighting = {"kind_weights": checked_kind_weights(kind_weights)} if kind_weights else {}
    datasets = with_uncertainties(datasets_in(data, kinds), uncertainty or {})
    series = series_to_fit(datasets, together, min_points)
    _check_validation(cross_validate, together, series)
    rank_by = _checked_metric(rank_by, series)
    goals = [goal_of(which, kinds_of(series)) for which in _listed(objectives)]
    plan = plan_study(series, candidates, goals, options | weighting, cross_validate)
    about: dict[str, Any] = {"title": title, "cross_validation": cross_validate, "rank_by": rank_by}
    with contextlib.nullcontext() if store is None else open_store(store, create=True) as opened:
        if opened:
            opened.write("results", plan.refused.items())
            opened.write_plan(about, plan.slots)
        records = stored(plan.jobs, opened)
        reused = sum(slot.key in records for slot in plan.slots)
        records = plan.refused | dispatcher.complete(plan.jobs, records, opened)
    parts = {c.label: [p for p in spec_items(c.spec) if isinstance(p, Part)] for c in candidates}
    fits = [
        StudyFit(s.data, s.label, s.objective, records[s.key], parts[s.label]) for s in plan.slots
    ]
    return Study(tuple(fits), **about, reused=reused)


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, list | tuple) else [items]


def _checked_metric(by: str | None, series: Sequence[FitData]) -> str:
    by = default_metric(series) if by is None else by
    check_metric(by, series)
    masks = (applicable_points(points).get(by, ()) for data in series for points in sets_of(data))
    if by != ALL_KINDS and not any(map(any, masks)):
        raise InputError(f"Cannot rank by {by}: the data do not measure what it compares.")
    return by


def _check_validation(scheme: str | None, together: bool, series: Sequence[FitData]) -> None:
    if scheme is None:
        return
    if scheme not in SCHEMES:
        raise InputError(f"Cannot cross-validate by {scheme!r}. {suggest(scheme, SCHEMES)}")
    if scheme == "isotherms" and not together:
        raise InputError("Leaving out isotherms needs fits across them: add the option together.")
    if all(len(folds(data, scheme)) < 2 for data in series):
        raise InputError(f"No dataset has two {scheme}, so none can be left out.")
