"""What a fit for a grade minimises: the benchmark's errors, and a charge for each lost point.

The errors are capped or flat where a model is far off. So each has a *guide* beside it, which
equals it near the measurement and keeps a slope everywhere.

A point that is out of model costs the error of the nearest state that the model has, or its own
last error if that was more, and on top of that a charge which grows with its gap. So no step of a
search gains by losing a point.
"""

from typing import NamedTuple

import numpy as np

from tieline.engine.memory import Array
from tieline.equilibrium.outcomes import SOLVED
from tieline.regression.mixtures.calculations.point_table import Mask
from tieline.regression.mixtures.solvers.rows import EXTENDED, SEARCHING
from tieline.regression.mixtures.variables import Variables
from tieline.studies.grading.binaries import Binary
from tieline.studies.grading.predictions import Predictor
from tieline.studies.grading.rules import FULL_MARK, WEIGHTS

_CHARGE = 0.5  # of the error that earns no mark
_SOFTNESS_OF_ERRORS, _SOFTNESS_OF_GUIDES = 7.5, 1.25  # likewise
_GIVEN_UP = 0.75  # likewise
_SMALL_HEAT = 0.1  # of the mean size: a guide is relative to no less
_SCARCEST = 1e-15
_NO_STATE_ERROR, _NO_STATE_GAP = 200.0, 3.0
_GAP_UNITS, _OTHER_GAP_UNIT = {"vle": 0.02, "critical": 0.02}, 0.2  # where a charge levels off
_MARGIN = 0.2  # in those units; a step that closes a gap goes this much further


class Stage(NamedTuple):
    """How much the errors and their guides count, and the error below which |e| is rounded off."""

    errors: float
    guides: float
    rounding: float


ROUGH, EXACT = Stage(0.0, 1.0, 3.0), Stage(1.0, 0.05, 0.2)


class Terms(NamedTuple):
    """Residuals r, each of which costs weight * softness * ln(1 + |r| / softness)."""

    residuals: Array
    jacobian: Array
    weights: Array
    softness: Array


class Bill(NamedTuple):
    """The cost at one set of values.

    Attributes:
        own: What each target costs, without any charge.
        kept: The targets whose points are in model.
        charges: The sum of the charges.
        terms: The part of the cost that has a slope.
    """

    values: Array
    own: Array
    kept: Mask
    charges: float
    terms: Terms

    def total(self, earlier: Array) -> float:
        """With no lost target costing less than it did `earlier`."""
        return self.charges + float(np.maximum(self.own, earlier * ~self.kept).sum())


def softened(residuals: Array, softness: Array, rounding: float) -> Array:
    """The cost of residuals of weight one."""
    return softness * np.log1p(np.hypot(residuals, rounding) / softness)


class Cost:
    """A weighted mean error in percent, as a function of the varied numbers.

    `totals` are the weights of the criteria, which each shares out among its targets.
    """

    def __init__(self, binary: Binary, variables: Variables, totals: Array) -> None:
        targets, self._yardstick = binary.targets, binary.yardstick
        self._predictor = Predictor(binary, variables.model, variables.places)
        self._points, counts = targets.point, targets.totals()
        weights = targets.share * (totals / np.maximum(counts, 1e-9))[targets.criterion]
        self._weights = weights / weights.sum()
        sizes = targets.totals(abs(targets.measured)) / np.maximum(counts, 1e-9)
        self._heats = np.maximum(abs(targets.measured), _SMALL_HEAT * sizes[targets.criterion])
        self._criteria, self._worthless = targets.criterion, FULL_MARK / WEIGHTS[targets.criterion]
        self._charges = _CHARGE * self._worthless
        units = [_GAP_UNITS.get(own.kind, _OTHER_GAP_UNIT) for own in binary.sets]
        self._gap_units = np.repeat(units, [len(own) for own in binary.sets])[self._points]

    def __call__(self, values: Array, stage: Stage) -> Bill:
        found = self._predictor(values, SEARCHING)
        outcomes = found.outcomes[self._points]
        has_state = np.isin(outcomes, (SOLVED, EXTENDED)) & np.isfinite(found.values)
        kept = has_state & (outcomes == SOLVED)
        errors, error_slopes = self._yardstick.signed(found.values)
        uncapped = has_state & (abs(errors) < self._yardstick.limits)
        errors = np.clip(errors, -self._yardstick.limits, self._yardstick.limits)
        guides, guide_slopes = self._guides(found.values)
        has_guide = has_state & np.isfinite(guides)
        gaps = np.where(has_state, np.nan_to_num(found.gaps[self._points]), _NO_STATE_GAP)
        gap_slopes = self._charges * np.sign(gaps) / self._gap_units
        pieces = [
            self._terms(
                np.where(has_state, errors, _NO_STATE_ERROR),
                error_slopes[:, None] * found.changes,
                uncapped,
                stage.errors,
                _SOFTNESS_OF_ERRORS * self._worthless,
            ),
            self._terms(
                np.where(has_guide, guides, _NO_STATE_ERROR),
                guide_slopes[:, None] * found.changes,
                has_guide,
                stage.guides,
                _SOFTNESS_OF_GUIDES * self._worthless,
            ),
            self._terms(
                self._charges * (abs(gaps) / self._gap_units + _MARGIN),
                gap_slopes[:, None] * found.gap_changes[self._points],
                has_state,
                ~kept,
                self._charges,
            ),
        ]
        of_errors, of_guides, charges = (
            own.weights * softened(own.residuals, own.softness, stage.rounding) for own in pieces
        )
        terms = Terms(*map(np.concatenate, zip(*pieces, strict=True)))
        moving = (terms.weights > 0) & terms.jacobian.any(axis=1)
        terms = Terms(*(column[moving] for column in terms))
        return Bill(values, of_errors + of_guides, kept, float(charges.sum()), terms)

    def raise_charges(self, errors: Array) -> bool:
        """Charge a lost target at least these errors, where not NaN. Returns whether any rose."""
        before, self._charges = self._charges, np.fmax(self._charges, errors)
        return bool((self._charges > before).any())

    def given_up(self, bill: Bill) -> Mask:
        """The criteria that earn next to no mark."""
        excess = bill.own - _GIVEN_UP * self._worthless * self._weights
        return np.bincount(self._criteria, excess, len(WEIGHTS)) > 0

    def _terms(
        self,
        residuals: Array,
        jacobian: Array,
        sloped: Mask,
        factor: float | Mask,
        softness: Array,
    ) -> Terms:
        jacobian[~(sloped & np.isfinite(jacobian).all(axis=1))] = 0.0
        return Terms(residuals, jacobian, factor * self._weights, softness)

    def _guides(self, calculated: Array) -> tuple[Array, Array]:
        """In ln P, in the logarithm of a fraction's odds, and linear in a heat; with the slopes."""
        own, measured = self._yardstick, self._yardstick.measured
        x = np.clip(calculated, _SCARCEST, 1 - _SCARCEST)
        forms = [own.is_fraction, own.is_heat]
        odds = x / (1 - x) * (1 - measured) / measured
        guides = np.select(
            forms,
            [50 * np.log(odds), 100 * (calculated - measured) / self._heats],
            100 * np.log(calculated / measured),
        )
        return guides, np.select(forms, [50 / (x * (1 - x)), 100 / self._heats], 100 / calculated)
