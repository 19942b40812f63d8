"""The interface of an objective function, and finding one by name."""

import abc
import inspect
import math
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import attrs

from tieline.common.errors import InputError, PluginError, suggest
from tieline.core.interfaces import Part
from tieline.core.part_rules import checked_part
from tieline.core.registry import registry
from tieline.parameters.declaration import Real

VaporLiquid: TypeAlias = Literal["saturation", "fugacity", "tie line", "nearest"]
Landmark: TypeAlias = Literal["three phases", "critical point", "critical point at T", "azeotrope"]
Calculation: TypeAlias = Literal[VaporLiquid, Landmark, "two liquids", "solubility", "property"]


@attrs.frozen
class Point:
    """One point, as an objective function sees it. `x`, `y`, `K` and `x_second` are vectors."""

    T: Real
    P: Real
    x: Real
    y: Real
    K: Real
    x_second: Real = attrs.field(default=math.nan, kw_only=True)
    value: Real = attrs.field(default=math.nan, kw_only=True)


@attrs.frozen
class Measurement(Point):
    """A measured `Point` with its standard uncertainties, of which a composition's is that of
    its first component. What is not known is NaN.
    """

    u_T: Real
    u_P: Real
    u_x: Real
    u_y: Real
    u_x_second: Real = attrs.field(default=math.nan, kw_only=True)
    u_value: Real = attrs.field(default=math.nan, kw_only=True)


class ObjectiveFunction(Part):
    """The residuals of a point, whose squares a fit sums. They are traced, like a model.

    A residual is left out, with a warning, at a point where it is undefined: where a value
    was not measured, or a ratio or logarithm meets a mole fraction of zero.

    Attributes:
        calculation: What the model calculates for each point.
            `"saturation"`: the bubble point at the measured T and x, or without x the dew point.
            `"fugacity"`: only K, as the ratio of fugacity coefficients at the measured state.
            `"tie line"`: the two phases at the measured T and P.
            `"nearest"`: the equilibrium, at any T and x, with the least sum of squares.
            Those are for vapour-liquid points; each of the others is for the kind that it names.
        needs_every_residual: Whether data on which one residual is never defined is an error.
    """

    kind = "objective function"
    calculation: ClassVar[Calculation] = "saturation"
    needs_every_residual: ClassVar[bool] = True

    @abc.abstractmethod
    def residuals(self, measured: Measurement, calculated: Point) -> Real:
        """One number, or a list of numbers and vectors."""

    def value(self, sum_of_squares: float, points: float) -> float:
        """The objective's value as it is reported. It must rise with the sum of squares."""
        return sum_of_squares

    @property
    def label(self) -> str:
        """The name, with the options that are not the defaults, as in `composition:both`."""
        options = inspect.signature(type(self)).parameters.values()
        changed = {
            option.name: getattr(self, option.name)
            for option in options
            if getattr(self, option.name, option.default) != option.default
        }
        words = [
            str(value) if len(options) == 1 else f"{name}={value}"
            for name, value in changed.items()
        ]
        return f"{self.name}:{','.join(words)}" if words else self.name


def objective(
    which: str | ObjectiveFunction | type[ObjectiveFunction], /, **options: Any
) -> ObjectiveFunction:
    """An objective function by name, with its options.

    `objective("composition", phase="both")` may also be written `"composition:both"` or
    `"composition:phase=both"`, wherever an objective is asked for.
    """
    unnamed: list[Any] = []
    if isinstance(which, str):
        name, _, words = which.partition(":")
        installed = registry()
        found: Any = installed.part(name.strip(), installed.names(ObjectiveFunction), "objective")
        for word in filter(str.strip, words.split(",")):
            key, named, text = word.rpartition("=")
            if named:
                options[key.strip()] = _option(text)
            else:
                unnamed.append(_option(text))
    elif isinstance(which, type) and issubclass(which, ObjectiveFunction):
        found = which
    elif isinstance(which, ObjectiveFunction) and not options:
        _check(type(which))
        return which
    else:
        raise InputError(f"An objective is a name or a tl.ObjectiveFunction, not {which!r}.")
    _check(found)
    signature = inspect.signature(found)
    try:
        signature.bind(*unnamed, **options)
    except TypeError as error:
        valid = ", ".join(signature.parameters) or "none"
        raise InputError(f"Objective {found.name!r}: {error}. Its options: {valid}.") from None
    made: ObjectiveFunction = found(*unnamed, **options)
    return made


def _option(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text.strip()


def _check(part: type[ObjectiveFunction]) -> None:
    checked_part(part)
    if part.calculation not in get_args(Calculation):
        hint = suggest(part.calculation, get_args(Calculation))
        raise PluginError(f"{part.name!r} asks for the calculation {part.calculation!r}. {hint}")
