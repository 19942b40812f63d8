"""A compound with the constants that its user gave."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.compounds import databases, naming
from tieline.compounds.constant import Constant, check_collection


@attrs.frozen
class Component:
    """A compound. Given values win; others, as in `water.Tc`, are looked up when needed."""

    name: str
    given: tuple[tuple[str, Constant], ...] = ()
    known_cas: str | None = None

    @property
    def cas(self) -> str:
        """The CAS number. An `InputError` if no database knows the name."""
        return self.known_cas or databases.identify(self.name)

    @property
    def constants(self) -> dict[str, Constant]:
        """The values that the component carries itself."""
        return dict(self.given)

    def constant(self, name: str) -> Constant | None:
        """A value with its source: the component's own, or else a database's, or else None."""
        own = self.constants.get(name)
        if own is None and name in databases.DATABASE_CONSTANTS:
            return databases.look_up(self.cas, name)
        return own

    def with_values(self, **values: Any) -> "Component":
        """A copy that carries these values too."""
        added = {key: _checked(self.name, key, value) for key, value in values.items()}
        return attrs.evolve(self, given=tuple(sorted((self.constants | added).items())))

    def __getattr__(self, name: str) -> Any:
        found = None if name.startswith("_") or name == "given" else self.constant(name)
        if found is None:
            raise AttributeError(f"This component has no value of {name!r}.")
        return found.value

    def __str__(self) -> str:
        return self.name


def component(name: str | Component, /, *, cas: str | None = None, **values: Any) -> Component:
    """A compound by name, synonym, formula or CAS number, with any values of your own (SI).

    With values, the name need not be in any database until a model asks for one that is missing.
    """
    if isinstance(name, Component):
        return attrs.evolve(name, known_cas=cas or name.known_cas).with_values(**values)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A component needs a name, a formula or a CAS number, not {name!r}.")
    if not values and cas is None:
        databases.identify(name.strip())
    return Component(name.strip(), known_cas=cas).with_values(**values)


def known_constant(component: Component, name: str) -> Constant | None:
    """Like `Component.constant`, but also None where no database knows the compound."""
    if name in component.constants or component.known_cas or naming.find_quietly(component.name):
        return component.constant(name)
    return None


def _checked(compound: str, key: str, value: Any) -> Constant:
    constant = value if isinstance(value, Constant) else Constant(value)
    for known in ("Tc", "Pc", "Tb", "omega"):
        if key != known and key.lower() == known.lower():
            raise InputError(f"Unknown constant {key!r} of {compound}. Did you mean {known!r}?")
    if isinstance(constant.value, str) and key not in databases.DATABASE_CONSTANTS:
        return constant
    if isinstance(constant.value, Mapping | tuple) and key not in databases.DATABASE_CONSTANTS:
        check_collection(f"{key} of {compound}", constant.value)
        return constant
    if not isinstance(constant.value, numbers.Real) or not math.isfinite(constant.value):
        raise InputError(f"{key} of {compound} must be a finite number, not {constant.value!r}.")
    if key in databases.DATABASE_CONSTANTS and key != "omega" and float(constant.value) <= 0:
        raise InputError(f"{key} of {compound} must be positive, not {constant.value!r}.")
    return attrs.evolve(constant, value=float(constant.value))
