"""Fits a model to all of a binary's points, on the benchmark's errors."""

from collections.abc import Sequence

import numpy as np

from tieline.core.model import Model
from tieline.datasets.grouping import T_TOLERANCE, clusters
from tieline.engine.memory import Array
from tieline.regression.mixtures.calculations.point_table import Mask
from tieline.regression.mixtures.searching.starts import choose_starts
from tieline.regression.mixtures.variables import Variables
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.costs import EXACT, ROUGH, Cost
from tieline.studies.grading.descending import Descent, metric_of
from tieline.studies.grading.verifying import verified

FOLDS = 3
_FEW, _SOME = 20, 60  # the points on which starts are tried, and on which the best are carried on
_LEAST_OF_A_KIND = 3
_FINALISTS = 2
_SAME_OPTIMUM = 0.05  # in usual ranges


def tuned(binary: Binary, variables: Variables, stakes: Array, starts: int | None) -> Model:
    """The model at the least cost that the starts lead to, on ever more of the points.

    A property that the best optimum gives up, as a heat of the wrong sign, has no slope there. So
    the starts are tried again with that property in the lead.
    """
    totals, origins = stakes * binary.targets.totals(), choose_starts(starts, variables)
    metric = metric_of(variables, np.concatenate([data.T for data in binary.sets]))
    few, some = (binary.part(_sample(binary, stakes, size)) for size in (_FEW, _SOME))
    exact = Cost(some, variables, totals)

    def finalists(weights: Array, origins: Sequence[Array]) -> list[Descent]:
        cost = Cost(few, variables, weights)
        rough = [Descent(cost, ROUGH, variables, metric, own).advance(5, 1e-2) for own in origins]
        rough = [own.advance(10, 3e-3) for own in _ranked(rough)[: len(rough) // 2 + 1]]
        ends = _distinct(_ranked(rough), metric)[:_FINALISTS]
        return [Descent(exact, EXACT, variables, metric, own).advance(10, 2e-3) for own in ends]

    with np.errstate(all="ignore"):
        best = _ranked(finalists(totals, origins))[0]
        if (given_up := exact.given_up(best.bill)).any() and (totals * ~given_up).any():
            leading = np.where(given_up, np.maximum(totals, totals.sum() / given_up.sum()), totals)
            best = _ranked([best, *finalists(leading, [best.bill.values, *origins])])[0]
        return _polished(
            binary, variables, Cost(binary, variables, totals), metric, best.bill.values
        )


def _polished(
    binary: Binary, variables: Variables, cost: Cost, metric: Array, start: Array
) -> Model:
    """The optimum on all the points.

    Where a search has lost a critical point, say, the grade may count another one that lies far
    off. That error then becomes the point's charge.
    """
    bill = Descent(cost, EXACT, variables, metric, start).advance(20, 5e-4).bill
    is_vle = np.repeat([own.kind == "vle" for own in binary.sets], list(map(len, binary.sets)))
    if not (bill.kept | is_vle[binary.targets.point]).all():
        errors = binary.yardstick.errors(verified(binary, variables.model_at(bill.values)).values)
        if cost.raise_charges(np.where(bill.kept, np.nan, errors)):
            bill = Descent(cost, EXACT, variables, metric, bill.values).advance(20, 5e-4).bill
    return variables.model_at(bill.values)


def _ranked(descents: Sequence[Descent]) -> list[Descent]:
    """Best first. A point that one has lost costs it no less than it costs any other."""
    worst = np.max([descent.bill.own * descent.bill.kept for descent in descents], axis=0)
    return sorted(descents, key=lambda descent: descent.total(worst))


def _distinct(descents: Sequence[Descent], metric: Array) -> list[Array]:
    found: list[Array] = []
    for values in (descent.bill.values for descent in descents):
        if all((values - own) @ metric @ (values - own) > _SAME_OPTIMUM**2 for own in found):
            found.append(values)
    return found


def _sample(binary: Binary, stakes: Array, size: int) -> Mask:
    """About so many points, spread over T and x, and more of the kinds that weigh more."""
    if len(binary) <= size:
        return np.ones(len(binary), bool)
    targets, chosen = binary.targets, np.zeros(len(binary), bool)
    weights = np.bincount(targets.point, stakes[targets.criterion] * targets.share, len(binary))
    for data, span in zip(binary.sets, binary.spans, strict=True):
        share = (weights[span].sum() / weights.sum() + len(data) / len(binary)) / 2
        count = min(max(round(size * share), _LEAST_OF_A_KIND), len(data))
        order = np.lexsort((data.x[:, 0], data.T))
        chosen[span][order[((np.arange(count) + 0.5) * len(data) / count).astype(int)]] = True
    return chosen


def folds_of(binary: Binary) -> list[Mask]:
    """The points to hold out in turn: every third isotherm, with all its sources and kinds.

    A binary that has one isotherm gives every third point instead.
    """
    T = np.concatenate([data.T for data in binary.sets])
    isotherms = clusters(T, T_TOLERANCE)
    fold = np.arange(len(T)) % FOLDS
    for number, points in enumerate(isotherms if len(isotherms) > 1 else ()):
        fold[points] = number % FOLDS
    return [fold == number for number in np.unique(fold)]
