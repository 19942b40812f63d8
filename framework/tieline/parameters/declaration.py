"""The declaration of a parameter, and the values that a part's methods receive."""

import math
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, get_args

import attrs

from tieline.common.errors import PluginError, suggest

Real: TypeAlias = Any
"""A float or an array of them; while a model is traced, a symbol or an array of symbols."""

Scope = Literal["scalar", "pure", "pair", "ordered_pair"]


@attrs.frozen
class Parameter:
    """A number that a part reads as `p.<name>`.

    Attributes:
        name: A Python name. Pairs are set as `k12`, and past nine components as `k1_10`.
        scope: `"scalar"`; `"pure"`, a vector; `"pair"`, a symmetric matrix; or `"ordered_pair"`.
            The diagonal of a matrix holds the default, or zero.
        unit: The SI unit, for display.
        default: The value when none is given. Without one, the user must give a value.
        bounds: The range that a fit searches. A pure constant outside it is refused.
        vary: Whether a fit varies it by default.
        typical: The range of usual values, for the starts of a fit and for consistency checks.
        physical: The range outside which a value has no physical meaning, and a fit warns.
        choices: The strings that a pure parameter may be, if it sets the form of the equation.
        optional: Whether it may stay unset. It is then NaN, to be tested with `np.isnan`.
        description: One line for `tieline plugins list`.
    """

    name: str
    scope: Scope
    unit: str = attrs.field(default="", kw_only=True)
    default: float | str | None = attrs.field(default=None, kw_only=True)
    bounds: tuple[float, float] = attrs.field(default=(-math.inf, math.inf), kw_only=True)
    vary: bool = attrs.field(default=False, kw_only=True)
    typical: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    physical: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    choices: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    optional: bool = attrs.field(default=False, kw_only=True)
    description: str = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.isidentifier()):
            raise PluginError(f"A parameter's name must be a Python name, not {self.name!r}.")
        if self.scope not in get_args(Scope):
            hint = suggest(self.scope, get_args(Scope))
            raise PluginError(
                f"Parameter {self.name!r} has the unknown scope {self.scope!r}. {hint}"
            )
        if len(self.bounds) != 2 or not self.bounds[0] < self.bounds[1]:
            raise PluginError(f"The bounds of {self.name!r} must be (lower, upper): {self.bounds}.")
        if self.choices and self.scope != "pure":
            raise PluginError(f"Only a pure parameter can have choices, and {self.name!r} is not.")
        for field in ("bounds", "typical", "physical", "choices"):  # lists would make it unhashable
            if isinstance(getattr(self, field), list):
                object.__setattr__(self, field, tuple(getattr(self, field)))


class Values:
    """The `p` of a part's methods: each parameter of the model as an attribute."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"No part declares a parameter {name!r}. {suggest(name, vars(self))}")

    def __repr__(self) -> str:
        return f"Values({vars(self)})"
