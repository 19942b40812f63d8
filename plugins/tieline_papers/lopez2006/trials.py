"""The fits behind the comparison of objectives: each usable isotherm with f1 to f5."""

import time
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from chemicals.elements import simple_formula_parser
from chemicals.identifiers import search_chemical

import tieline as tl

SPEC = "pr+ws+nrtl"
PARAMETERS = ("k12", "tau12", "tau21")
OBJECTIVES = ("f1", "f2", "f3", "f4", "f5")
NON_POLAR, POLAR, UNCLASSIFIED = "non-polar", "polar", "unclassified"
ASYMMETRIC_VOLATILITY = 10
SMALL_NON_POLAR = ("CO2", "CO", "CS2", "CCl4", "F6S", "NO", "N2O")


@attrs.frozen
class Trial:
    """One isotherm fitted with each objective, and the CPU seconds that each fit took."""

    data: tl.Dataset
    kind: str
    fits: dict[str, tl.FitResult]
    seconds: dict[str, float]

    @property
    def is_complete(self) -> bool:
        """Whether every point has a bubble point at every objective's parameters."""
        return not any(fit.failed_points for fit in self.fits.values())

    @property
    def is_asymmetric(self) -> bool:
        """Whether one compound is far more volatile than the other, as in most of the paper's."""
        ln_K = np.log(self.data.y / self.data.x)
        # The largest, since near a critical point every mixture's tends to 1.
        return bool(np.max(abs(ln_K[:, 0] - ln_K[:, 1])) > np.log(ASYMMETRIC_VOLATILITY))


def polarity(components: Sequence[tl.Component]) -> str:
    """The class of a mixture, by a rule that gives the paper's for all of its 26.

    A mixture is non-polar if it holds only elements, hydrocarbons, perfluorocarbons and a few small
    molecules such as CO2. Tabulated dipole moments are too often missing to decide it.
    """
    kinds = set()
    for component in components:
        try:
            formula = search_chemical(component.cas).formula
        except ValueError:
            kinds.add(UNCLASSIFIED)
            continue
        elements = set(simple_formula_parser(formula))
        is_plain = len(elements) == 1 or elements in ({"C", "H"}, {"C", "F"})
        kinds.add(NON_POLAR if is_plain or formula in SMALL_NON_POLAR else POLAR)
    return next(kind for kind in (POLAR, UNCLASSIFIED, NON_POLAR) if kind in kinds)


def usable_isotherms(sheet: tl.Worksheet) -> list[tl.Dataset]:
    """Each isotherm once, with the points that all five objectives can use."""
    usable: dict[tuple[Any, ...], tl.Dataset] = {}
    without_vapor = short = copies = points_left_out = 0
    for isotherm in (isotherm for data in sheet.datasets for isotherm in data.isotherms()):
        both = (isotherm.x.min(axis=1) > 0) & (isotherm.y.min(axis=1) > 0)
        if both.sum() < len(PARAMETERS):
            without_vapor, short = without_vapor + (not both.any()), short + bool(both.any())
        elif (key := content(isotherm)) in usable:
            copies += 1
        else:
            usable[key] = isotherm[both]
            points_left_out += int((~both).sum())
    if sheet.datasets:
        sheet.note(
            f"The data has {len(usable)} isotherms with both phases measured at {len(PARAMETERS)} "
            f"points or more. Left out: {without_vapor} with no such point, {short} with too few, "
            f"{copies} given twice, and {points_left_out} points that are pure or lack a phase."
        )
    return list(usable.values())


def content(data: tl.Dataset) -> tuple[Any, ...]:
    """What a copy of an isotherm shares with it, in any order of components and points."""
    lesser = np.nan_to_num(np.minimum(data.x1, 1 - data.x1), nan=-1.0)
    points = zip(data.T.round(3), data.P.round(), lesser.round(9), strict=True)
    return tuple(sorted(points))


def fit_objectives(data: tl.Dataset) -> Trial:
    model, fits, seconds = tl.Model(data.components, SPEC, {"alpha12": 0.3}), {}, {}
    for objective in OBJECTIVES:
        fits[objective], seconds[objective] = _timed_fit(model, data, objective)
    return Trial(data, polarity(data.components), fits, seconds)


_COMPILED: set[str] = set()


def _timed_fit(model: tl.Model, data: tl.Dataset, objective: str) -> tuple[tl.FitResult, float]:
    if objective not in _COMPILED:  # so that no fit's time includes the compiler's
        _least(model, data, objective)
        _COMPILED.add(objective)
    start = time.process_time()
    result = _least(model, data, objective)
    return result, time.process_time() - start


def _least(model: tl.Model, data: tl.Dataset, objective: str) -> tl.FitResult:
    """The paper minimises each objective with no restraint, and reports unphysical optima too."""
    return tl.fit(model, data, objective, list(PARAMETERS), starts="global", diagnose=False)
