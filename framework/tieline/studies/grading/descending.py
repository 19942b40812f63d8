"""Descends a sum of absolute errors: Levenberg-Marquardt steps, each by reweighted squares."""

import numpy as np

from tieline.engine.memory import Array
from tieline.regression.mixtures.variables import Variables
from tieline.studies.grading.costs import Bill, Cost, Stage, Terms, softened

_REWEIGHTINGS = 6
_FIRST_RADIUS, _LARGEST_RADIUS, _LEAST_RADIUS = 0.3, 1.0, 3e-4  # in usual ranges
_PRIOR = 0.03
"""The cost in percent of straying one usual range from the start, which grows with the square."""
_DAMPINGS = np.geomspace(1e-7, 1, 60)  # of the one that is enough for any curvature
_WIDER = 1.15  # than the data's temperatures, for the size of a term in T
_POWERS = {"": 0, "_T": 1, "_invT": -1}


def metric_of(variables: Variables, T: Array) -> Array:
    """M such that step @ M @ step is the square of a step's size, in usual ranges.

    The terms of one function of temperature count by what they change in it together.
    """
    samples = np.linspace(T.min() / _WIDER, T.max() * _WIDER, 3)
    effects = np.array([(samples / T.mean()) ** _POWERS[e.term] for e in variables.entries])
    effects /= variables.scales[:, None]
    metric = np.zeros((len(effects), len(effects)))
    for i in range(len(effects)):
        together = variables.terms_of(i)
        metric[i, together] = effects[together] @ effects[i] / len(samples)
    return metric


class Descent:
    """One search from one start, which can be carried on.

    Attributes:
        bill: That of the best values so far.
        earlier: What each target cost when it was last in model.
    """

    def __init__(
        self, cost: Cost, stage: Stage, variables: Variables, metric: Array, start: Array
    ) -> None:
        self._cost, self._stage, self._variables, self._metric = cost, stage, variables, metric
        self.bill = cost(start, stage)
        self.earlier = np.where(self.bill.kept, self.bill.own, 0.0)
        self._radius = _FIRST_RADIUS

    def total(self, earlier: Array) -> float:
        """The cost, with no lost target costing less than `earlier`."""
        return self._total(self.bill, earlier)

    def _total(self, bill: Bill, earlier: Array) -> float:
        return bill.total(earlier) + self._prior(bill.values)

    def _prior(self, values: Array) -> float:
        return _PRIOR * self._size(values - self._variables.values) ** 2

    def _size(self, step: Array) -> float:
        return float(np.sqrt(abs(step @ self._metric @ step)))

    def advance(self, evaluations: int, tolerance: float) -> "Descent":
        """Go on until a step promises less than that share of the cost."""
        for _ in range(evaluations):
            before, values = self.total(self.earlier), self.bill.values
            step, promised = self._step(self.bill.terms, values)
            if not promised > tolerance * before or self._radius < _LEAST_RADIUS:
                break
            trial = self._cost(values + step, self._stage)
            gain = before - self._total(trial, self.earlier)
            if gain > 0:
                self.bill, self.earlier = trial, np.where(trial.kept, trial.own, self.earlier)
            if gain > 0.6 * promised:
                self._radius = min(max(self._radius, 2 * self._size(step)), _LARGEST_RADIUS)
            elif not gain > 0.2 * promised:
                self._radius = self._size(step) / (2 if gain > 0 else 3)
        return self

    def _step(self, terms: Terms, values: Array) -> tuple[Array, float]:
        """The best step within the radius if the residuals were linear, and what it would gain."""
        rounding, variables = self._stage.rounding, self._variables
        pull = 2 * _PRIOR * self._metric
        step, free = np.zeros(len(values)), np.ones(len(values), bool)
        for _ in range(_REWEIGHTINGS):
            residuals = terms.residuals + terms.jacobian @ step
            sizes = np.hypot(residuals, rounding)
            weighted = terms.jacobian.T * (terms.weights / (sizes * (1 + sizes / terms.softness)))
            curvature = weighted @ terms.jacobian + pull
            slope = weighted @ terms.residuals + pull @ (values - variables.values)
            slope += curvature[:, ~free] @ step[~free]
            own = np.ix_(free, free)
            step[free] = _within(self._radius, curvature[own], slope[free], self._metric[own])
            bounded = np.clip(step, variables.lower - values, variables.upper - values)
            step, free = bounded, free & (bounded == step)
            if not free.any():
                break
        now, then = (
            terms.weights @ softened(own, terms.softness, rounding)
            for own in (terms.residuals, terms.residuals + terms.jacobian @ step)
        )
        return step, float(now - then) + self._prior(values) - self._prior(values + step)


def _within(radius: float, curvature: Array, slope: Array, metric: Array) -> Array:
    """The minimum of a quadratic, damped until its size is about the radius or less."""
    if not (np.isfinite(curvature).all() and np.isfinite(slope).all()):
        return np.zeros(len(slope))
    basis = np.linalg.inv(np.linalg.cholesky(metric)).T
    stiffness, directions = np.linalg.eigh(basis.T @ curvature @ basis)
    along = directions.T @ basis.T @ slope
    dampings = np.append(0.0, np.linalg.norm(along) / radius * _DAMPINGS)
    steps = along / (np.maximum(stiffness, _PRIOR) + dampings[:, None])
    first = np.argmax((steps**2).sum(axis=1) <= 1.01 * radius**2)
    return np.asarray(-basis @ directions @ steps[first])
