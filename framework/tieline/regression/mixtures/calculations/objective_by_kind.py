"""Which objective and which calculation serve each kind of measurement."""

import functools
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from tieline.common.errors import InputError
from tieline.core.model import Model, has_liquid_volume
from tieline.core.objective import Measurement, ObjectiveFunction, Point, objective
from tieline.core.registry import registry
from tieline.datasets.kinds import kind_named, property_named
from tieline.parameters.declaration import Real
from tieline.regression.mixtures.calculations import other_equilibria, vapor_liquid
from tieline.regression.mixtures.calculations.calculation import Calculation
from tieline.regression.mixtures.calculations.point_table import PointTable
from tieline.regression.mixtures.calculations.state_properties import StateProperty, traced_value
from tieline.regression.mixtures.residuals import Residuals

Objective: TypeAlias = str | ObjectiveFunction
Objectives: TypeAlias = Objective | Mapping[str, Objective] | None

DEFAULT_OBJECTIVE = "f3"

CALCULATIONS: dict[str, tuple[str | None, type[Calculation]]] = {
    "saturation": ("vle", vapor_liquid.Saturation),
    "fugacity": ("vle", vapor_liquid.FugacityRatios),
    "tie line": ("vle", vapor_liquid.TieLines),
    "nearest": ("vle", vapor_liquid.Nearest),
    "two liquids": ("lle", other_equilibria.TwoLiquids),
    "three phases": ("vlle", other_equilibria.ThreePhases),
    "critical point": ("critical", other_equilibria.CriticalPoints),
    "critical point at T": ("critical", other_equilibria.CriticalPointsAtT),
    "azeotrope": ("azeotrope", other_equilibria.Azeotropes),
    "solubility": ("solid_solubility", other_equilibria.Solubility),
    "property": (None, StateProperty),
}
"""By the name that an objective declares: the kind that it serves, or None for any with a value.

A kind's first is its usual one, from which its metrics come.
"""
_OF_BINARIES = ("nearest", "critical point at T")

_SAMPLES = ((0.003, 7.0), (1.0, 1.0), (250.0, 40.0))  # of a sum of squares and its points
_T_WEIGHT = 5.0  # about d(ln P)/d(ln T) along a vapour pressure curve


def _fractions(measured: Real, calculated: Real) -> Real:
    """A binary's miss in the odds, which is relative where it is dilute; otherwise each miss."""
    if len(measured) == 2:
        return np.log(calculated[0] / calculated[1] * measured[1] / measured[0]) / 4
    return calculated - measured


def equilibrium_misses(kind: str, measured: Any, calculated: Any) -> Real:
    """The default residuals of a kind without a value. Components lie along the first axis."""
    pressure = np.log(calculated.P / measured.P)
    first, second, vapor = (
        _fractions(getattr(measured, name), getattr(calculated, name))
        for name in ("x", "x_second", "y")
    )
    return {
        "lle": [first, second],
        "vlle": [pressure, first, second, vapor],
        # Of P and x, one is held at its measured value.
        "critical": [
            pressure + (calculated.x[0] - measured.x[0]),
            _T_WEIGHT * np.log(calculated.T / measured.T),
        ],
        "azeotrope": [pressure, calculated.x[:-1] - measured.x[:-1]],
        "solid_solubility": np.log(calculated.value / measured.value),
    }[kind]


class _KindsOwn(ObjectiveFunction):
    """The default objective of a kind other than vle. A residual of 0.01 is like 1% in P."""

    name = "default"
    needs_every_residual = False

    def __init__(self, kind: str) -> None:
        self._kind = kind

    @property
    def label(self) -> str:
        return self._kind

    def residuals(self, measured: Measurement, calculated: Point) -> Real:
        if kind_named(self._kind).symbol:
            return property_named(self._kind)().residuals(measured, calculated)
        return equilibrium_misses(self._kind, measured, calculated)


def usual_calculation(kind: str) -> str:
    """The name of the one that a kind's default objective and its metrics use."""
    return next((name for name, (own, _) in CALCULATIONS.items() if own == kind), "property")


def serves(function: ObjectiveFunction, kind: str) -> bool:
    """Whether an objective's calculation is one of that kind."""
    return CALCULATIONS[function.calculation][0] == CALCULATIONS[usual_calculation(kind)][0]


def objectives_by_kind(given: Objectives, kinds: Sequence[str]) -> dict[str, Objective]:
    """The objectives that were chosen for some of the kinds. The others have their own."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        for kind, which in given.items():
            if not serves(_made(which), kind_named(kind).name):
                raise InputError(
                    f"The objective {_made(which).label!r} is not one for {kind}: it asks for the "
                    f"calculation {_made(which).calculation!r}, not {usual_calculation(kind)!r}."
                )
        return {kind: which for kind, which in given.items() if kind in kinds}
    return {kind: given for kind in kinds if serves(_made(given), kind)}


def _made(which: Objective) -> ObjectiveFunction:
    return _named(which) if isinstance(which, str) and _is_own(which) else objective(which)


_named = functools.lru_cache(64)(objective)


def _is_own(which: Objective | None, kind: str = "vle") -> bool:
    """Whether an objective comes with tieline. Another may be edited between two fits."""
    if which is None:
        return not kind_named(kind).symbol or registry().is_own(kind)
    return isinstance(which, str) and registry().is_own(which.partition(":")[0].strip())


def residuals_of(which: Objective | None, kind: str, n: int) -> tuple[Residuals, str]:
    """The traced objective, or the kind's own for None; and the name of its calculation."""
    which = DEFAULT_OBJECTIVE if which is None and kind == "vle" else which
    residuals = (_kept if _is_own(which, kind) else _traced)(which, kind, n)
    calculation = usual_calculation(kind) if which is None else residuals.objective.calculation
    if calculation in _OF_BINARIES and n != 2:
        raise InputError(f"The objective {residuals.label!r} takes two components, not {n}.")
    return residuals, calculation


def _traced(which: Objective | None, kind: str, n: int) -> Residuals:
    return Residuals(_KindsOwn(kind) if which is None else _made(which), n)


_kept = functools.lru_cache(64)(_traced)


def digest_of(which: Objective | None, kind: str, n: int) -> str:
    """A hash of all that an objective and a kind's property compute, the same in any process."""
    residuals, calculation = residuals_of(which, kind, n)
    function = residuals.objective
    values = [f"{function.value(*sample):.12g}" for sample in _SAMPLES]
    facts = [residuals.digest, calculation, function.needs_every_residual, values]
    if calculation == "property":
        part = property_named(kind)
        facts += [traced_value(part, n).digest, part.phase, part.positive]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def usual(kind: str, table: PointTable, model: Model, places: Sequence[int] = ()) -> Calculation:
    """A kind's usual calculation. Refuses a kind that has no meaning in the model."""
    name = usual_calculation(kind)
    needs_volume = property_named(kind).needs_volume if name == "property" else kind == "critical"
    if needs_volume and not has_liquid_volume(model):
        raise InputError(
            f"{model.spec} has no {kind_named(kind).title}: the liquids of a gamma-phi model take "
            "up no room. Leave that kind out, or use an equation of state."
        )
    if name == "property":
        return StateProperty(table, places, model, property_named(kind))
    if name == "solubility":
        return other_equilibria.Solubility(table, places, model)
    return CALCULATIONS[name][1](table, places)
