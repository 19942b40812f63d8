"""The kinds of measurement, and what a point of each holds."""

from collections.abc import Mapping

import attrs

from tieline.common.errors import InputError, suggest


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


def known_kinds() -> Mapping[str, Kind]:
    """Every kind by its name."""
    return KINDS


def kind_named(name: str) -> Kind:
    """The kind of that name, or an error with the nearest names."""
    if isinstance(name, str) and (kind := KINDS.get(name) or known_kinds().get(name)):
        return kind
    choices = suggest(str(name), list(known_kinds()), limit=20)
    raise InputError(f"{name!r} is no kind of measurement. {choices}")
