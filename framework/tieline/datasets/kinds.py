"""The kinds of measurement: what a point of each holds, and how a plugin adds one."""

import abc
from collections.abc import Mapping
from typing import ClassVar, Literal, TypeAlias, get_args

import attrs

from tieline.common.errors import InputError, PluginError, suggest
from tieline.core.interfaces import Part
from tieline.core.objective import Measurement, Point
from tieline.core.part_rules import checked_part
from tieline.core.registry import registry
from tieline.parameters.declaration import Real


@attrs.frozen
class Kind:
    """What a point of one kind holds beside T and P.

    The defaults describe a property of one state: an overall composition and a value.

    Attributes:
        name: What `Measurements` and `--kinds` call it.
        title: The same in words.
        symbol: The value's symbol in a header or on an axis; "" if the kind has no value.
        unit: The value's SI unit; "" for a pure number.
        fractions: Its compositions. A point needs one of them, unless they are `optional`.
        positive: Whether the value is above zero.
        has_solute: Whether each point is about one of the components.
        pure: Whether a single compound can have it.
        optional: Whether T and P alone make a point.
        line: Whether a binary's points form one line, along which both T and P change.
    """

    name: str
    title: str
    symbol: str = ""
    unit: str = ""
    fractions: tuple[str, ...] = ("x",)
    positive: bool = False
    has_solute: bool = False
    pure: bool = True
    optional: bool = False
    line: bool = False

    @property
    def quantities(self) -> tuple[str, ...]:
        """All that is measured of a point."""
        return ("T", "P", *self.fractions, *(("value",) if self.symbol else ()))


_BUILT_IN = (
    Kind("vle", "vapour-liquid equilibrium", fractions=("x", "y")),
    Kind("lle", "liquid-liquid equilibrium", fractions=("x", "x_second"), pure=False),
    Kind(
        "vlle",
        "three-phase equilibrium",
        fractions=("x", "x_second", "y"),
        pure=False,
        optional=True,
        line=True,
    ),
    Kind("critical", "critical point", line=True),
    Kind("azeotrope", "azeotrope", pure=False, line=True),
    Kind("excess_enthalpy", "excess enthalpy", "hE", "J/mol", pure=False),
    Kind("excess_heat_capacity", "excess heat capacity", "cpE", "J/(mol K)", pure=False),
    Kind("excess_volume", "excess volume", "vE", "m3/mol", pure=False),
    Kind("density", "density", "rho", "kg/m3", positive=True),
    Kind("speed_of_sound", "speed of sound", "c", "m/s", positive=True),
    Kind(
        "activity_coefficient",
        "activity coefficient",
        "gamma",
        positive=True,
        has_solute=True,
        pure=False,
    ),
    Kind("solid_solubility", "solid solubility", has_solute=True, pure=False),
)
KINDS = {kind.name: kind for kind in _BUILT_IN}
"""The kinds that need no plugin."""


_Root: TypeAlias = Literal["nearest", "liquid", "vapor", "stable", "split"]


@attrs.frozen
class PropertyState:
    """One phase, as a `Property` sees it, in SI units and per mole.

    Residual properties are relative to the ideal gas at the same T and P. A molar mass or an ideal
    gas is looked up only if the property depends on it.

    Attributes:
        x: The composition, a vector like `ln_phi`.
        M: The molar mass in kg/mol.
        dP_dv: At constant T.
        dP_dT: At constant v.
        pure: The pure components at the same T and P, with a vector for each number. They are
            liquids if the property's `phase` is "liquid", and otherwise in their stable states.
    """

    T: Real
    P: Real
    x: Real
    M: Real
    v: Real
    Z: Real
    ln_phi: Real
    dP_dv: Real
    dP_dT: Real
    h_res: Real
    s_res: Real
    cv_res: Real
    cp_res: Real
    cv: Real
    cp: Real
    pure: Real = None


class Property(Part):
    """A kind of `Measurements` whose value follows from one state, with its objective.

    Both methods are traced, like a model, so a fit of the kind has exact derivatives.

    Attributes:
        symbol: The value's symbol in a header or on an axis.
        unit: Its SI unit; "" for a pure number.
        positive: Whether it is always above zero, so that its deviations are relative ones.
        per_component: Whether `value` returns a vector, of which a point's `solute` picks one.
        needs_volume: Whether it has no meaning in a gamma-phi model, whose liquids have none.
        phase: The state at a point's T, P and x.
            `"nearest"`: the volume root whose value is nearer to the measured one.
            `"liquid"`, `"vapor"`, `"stable"`: that root. A point without such a liquid fails.
            `"split"`: each stable phase; the value is their mean by amount.
    """

    kind = "property"
    symbol: ClassVar[str]
    unit: ClassVar[str] = ""
    positive: ClassVar[bool] = True
    per_component: ClassVar[bool] = False
    needs_volume: ClassVar[bool] = True
    phase: ClassVar[_Root] = "nearest"

    @abc.abstractmethod
    def value(self, state: PropertyState) -> Real:
        """The property of a state."""

    def residuals(self, measured: Measurement, calculated: Point) -> Real:
        """By default the relative deviation. A residual of 0.01 weighs like 1% in a pressure."""
        return calculated.value / measured.value - 1


_adopted: dict[str, type[Property]] = {}
_stored: dict[str, Kind] = {}


def remember_kind(kind: Kind) -> None:
    """Know a stored kind, so that its points can be shown without the plugin that calculates it."""
    _stored[kind.name] = kind


def _adopt(part: type[Property]) -> str:
    """Know a class that is not installed for the rest of this process. Returns its name."""
    _adopted[_checked(part).name] = part
    return part.name


def _known_properties() -> dict[str, type[Property]]:
    """The installed and the adopted ones, by name."""
    parts = (entry.part for entry in registry().parts.values())
    return {part.name: part for part in parts if issubclass(part, Property)} | _adopted


def property_named(name: str) -> type[Property]:
    """The class that calculates a kind."""
    if name in _adopted:
        return _adopted[name]
    installed = registry()
    return _checked(installed.part(name, installed.names(Property), "property"))


def _checked(part: type[Part]) -> type[Property]:
    checked_part(part)
    assert issubclass(part, Property)
    if part.phase not in get_args(_Root):
        hint = suggest(part.phase, get_args(_Root))
        raise PluginError(f"{part.name!r} asks for the phase {part.phase!r}. {hint}")
    if not (isinstance(part.symbol, str) and part.symbol):
        raise PluginError(f"{part.__name__}.symbol must be a word, such as 'rho'.")
    if part.parameters:
        raise PluginError(f"A property has no parameters, and {part.name!r} declares some.")
    return part


def known_kinds() -> Mapping[str, Kind]:
    """Every kind by its name: those above, one for each further `Property`, and stored ones."""
    added = {
        name: Kind(
            name,
            name.replace("_", " "),
            part.symbol,
            part.unit,
            positive=part.positive,
            has_solute=part.per_component,
        )
        for name, part in _known_properties().items()
    }
    return _stored | added | KINDS


def kind_named(name: str | type[Property]) -> Kind:
    """The kind of that name, or an error with the nearest names. A class brings its own."""
    if isinstance(name, type) and issubclass(name, Property):
        if name.name in KINDS:
            raise InputError(f"There is a kind {name.name!r} already. Give yours another name.")
        name = _adopt(name)
    if isinstance(name, str) and (kind := KINDS.get(name) or known_kinds().get(name)):
        return kind
    choices = suggest(str(name), list(known_kinds()), limit=20)
    raise InputError(f"{name!r} is no kind of measurement. {choices}")
