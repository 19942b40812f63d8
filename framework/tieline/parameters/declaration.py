"""The declaration of a parameter, and the values that a part's methods receive."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, Literal, NoReturn, TypeAlias, get_args

import attrs
import numpy as np

from tieline.common.errors import PluginError, suggest

Real: TypeAlias = Any
"""A float or an array of them; while a model is traced, a symbol or an array of symbols."""

Scope = Literal[
    "scalar",
    "pure",
    "pair",
    "ordered_pair",
    "antisymmetric_pair",
    "reciprocal_pair",
    "group_pair",
    "ordered_group_pair",
]
Form = Literal["mapping", "vector"]

OF_TWO_GROUPS = re.compile(r"(\w+)\[(.+)\]\[(.+)\]")
"""The name of one value of a parameter of groups, such as `a[CH2][OH]`."""


@attrs.frozen
class Parameter:
    """A value that a part reads as `p.<name>`.

    Attributes:
        name: A Python name. Pairs are set as `k12`, and past nine components as `k1_10`.
        scope: `"scalar"`; `"pure"`, one for each component; a matrix over the components, which
            is a symmetric `"pair"`, an `"ordered_pair"`, an `"antisymmetric_pair"` or a
            `"reciprocal_pair"`; or a `"group_pair"` or `"ordered_group_pair"`, read as `p.a[m, n]`.
        unit: The SI unit, for display.
        default: The value when none is given. Without one, the user must give a value.
        bounds: The range that a fit searches. A pure constant outside it is refused.
        vary: Whether a fit varies it by default.
        typical: The range of usual values, for the starts of a fit and for consistency checks.
        physical: The range outside which a value has no physical meaning, and a fit warns.
        choices: The strings that a pure parameter may be, if it sets the form of the equation.
        optional: Whether it may stay unset. A number is then NaN, and anything else None.
        description: One line for `tieline plugins list`.
        form: `"mapping"` or `"vector"`, for a pure parameter that is more than one number.
        size: The length that a vector must have.
        keys: Returns the names that a mapping may hold.
        lookup: Finds a value that was not given, from the `Component`, the two of a pair, or the
            names of two groups. It returns a `Constant`, a bare value, or None.
        groups: For a parameter of groups, returns the names of those that are present. It gets a
            `p` that holds the mappings, vectors and choices.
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
    form: Form | None = attrs.field(default=None, kw_only=True)
    size: int | None = attrs.field(default=None, kw_only=True)
    keys: Callable[[], Collection[str]] | None = attrs.field(
        default=None, kw_only=True, eq=False, repr=False
    )
    lookup: Callable[..., Any] | None = attrs.field(
        default=None, kw_only=True, eq=False, repr=False
    )
    groups: "Callable[[Values], Iterable[str]] | None" = attrs.field(
        default=None, kw_only=True, eq=False, repr=False
    )

    def __attrs_post_init__(self) -> None:
        name = self.name
        if not (isinstance(name, str) and (name.isidentifier() or OF_TWO_GROUPS.fullmatch(name))):
            raise PluginError(f"A parameter's name must be a Python name, not {name!r}.")
        for what, value, valid in (("scope", self.scope, Scope), ("form", self.form, Form)):
            if value not in get_args(valid) and (what, value) != ("form", None):
                hint = suggest(str(value), get_args(valid))
                raise PluginError(f"Parameter {name!r} has the unknown {what} {value!r}. {hint}")
        if len(self.bounds) != 2 or not self.bounds[0] < self.bounds[1]:
            raise PluginError(f"The bounds of {name!r} must be (lower, upper): {self.bounds}.")
        if not self.is_number and self.scope != "pure":
            what = "choices" if self.choices else "a form"
            raise PluginError(f"Only a pure parameter can have {what}, and {name!r} is not.")
        if fault := self._contradiction():
            raise PluginError(f"Parameter {name!r} {fault}.")
        for field in ("bounds", "typical", "physical", "choices"):  # lists would make it unhashable
            if isinstance(getattr(self, field), list):
                object.__setattr__(self, field, tuple(getattr(self, field)))

    def _contradiction(self) -> str:
        functions = (self.keys, self.lookup, self.groups)
        faults = {
            "needs functions as its keys, lookup and groups": not all(
                function is None or callable(function) for function in functions
            ),
            f"is a {self.form}, so it takes no choices, default or vary": self.form
            and (self.choices or self.default is not None or self.vary),
            'has a size, so it needs form="vector"': self.size and self.form != "vector",
            'has keys, so it needs form="mapping"': self.keys and self.form != "mapping",
            "needs both a scope of groups and `groups`, or neither": self.is_of_groups
            != (self.groups is not None),
        }
        return next((fault for fault, found in faults.items() if found), "")

    @property
    def is_number(self) -> bool:
        """False for a choice, a mapping or a vector, which are fixed when a model is traced."""
        return not (self.choices or self.form)

    @property
    def is_of_groups(self) -> bool:
        """Whether it has a value for each pair of groups, whichever components hold them."""
        return self.scope in ("group_pair", "ordered_group_pair")


class Values:
    """The `p` of a part's methods: each parameter of the model as a read-only attribute."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"No part declares a parameter {name!r}. {suggest(name, vars(self))}")

    def __setattr__(self, name: str, _: Any = None) -> NoReturn:
        raise AttributeError(
            f"p is read-only, since all parts share it. Keep {name} in a variable."
        )

    __delattr__ = __setattr__

    def __repr__(self) -> str:
        return f"Values({vars(self)})"


def component_count(p: Values) -> int:
    """How many components the values are of. It needs a pure or a pair parameter among them."""
    return next(len(value) for value in vars(p).values() if isinstance(value, tuple | np.ndarray))
