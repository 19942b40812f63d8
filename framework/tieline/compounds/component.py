"""A compound with the constants that its user gave."""

import logging
import math
import numbers
from collections.abc import Mapping
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.compounds import databases, naming, unit_slips
from tieline.compounds.constant import GIVEN, Constant, check_collection

logger = logging.getLogger("tieline")
_doubted_names: set[str] = set()  # the user has been told what these were taken for


@attrs.frozen
class Component:
    """A compound. Given values win; others, as in `water.Tc`, are looked up when needed."""

    name: str
    given: tuple[tuple[str, Constant], ...] = ()
    known_cas: str | None = None

    @property
    def cas(self) -> str:
        """The CAS number. An `InputError` if no database knows the name."""
        if self.known_cas:
            return self.known_cas
        if self.name not in _doubted_names:
            _warn(_name_doubt(self))
        return databases.identify(self.name)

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
        """A copy that carries these values too. One that looks like a slip of unit is logged."""
        changed, own = _carrying(self, values), self.constants
        new = {key: c for key, c in changed.given if c.source == GIVEN and c != own.get(key)}
        for slip in _slips(changed, new):
            _warn(slip)
        return changed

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
    A value that is plainly in another unit is refused. A doubtful name, or a value far from the
    databases', is a warning on the logger "tieline".
    """
    if isinstance(name, Component):
        made = _carrying(attrs.evolve(name, known_cas=cas or name.known_cas), values)
    elif isinstance(name, str) and name.strip():
        made = _carrying(Component(name.strip(), known_cas=cas), values)
        if not values and cas is None:
            databases.identify(made.name)
            _warn(_name_doubt(made))
    else:
        raise InputError(f"A component needs a name, a formula or a CAS number, not {name!r}.")
    new = {key: constant for key, constant in made.given if key in values}
    if slips := _slips(made, new):
        raise InputError(" ".join(slips))
    for key in unit_slips.checked_names(new):
        if not new[key].estimate:
            _warn(unit_slips.oddity(made.name, cas_of(made), key, made.constants))
    return made


def cas_of(component: Component) -> str | None:
    """The CAS number, or None for a compound that no database knows."""
    entry = None if component.known_cas else naming.find_quietly(component.name)
    return component.known_cas or (entry.cas if entry else None)


def known_constant(component: Component, name: str) -> Constant | None:
    """Like `Component.constant`, but also None where no database knows the compound."""
    if name in component.constants:
        return component.constants[name]
    cas = cas_of(component) if name in databases.DATABASE_CONSTANTS else None
    return databases.look_up(cas, name) if cas else None


def name_warnings(component: Component) -> list[str]:
    """What a reader of files must say of a name: it is no compound's, or may be another's."""
    if cas_of(component) is None and component.constants.keys() <= {"M"}:
        return [str(naming.unknown(component.name))]
    return [doubt] if (doubt := _name_doubt(component)) else []


def _name_doubt(component: Component) -> str:
    """The doubt about a name, for a caller who passes it on to the user."""
    doubt = "" if component.known_cas else naming.doubt(component.name)
    if doubt:
        _doubted_names.add(component.name)
    return doubt


def _warn(message: str) -> None:
    if message:
        logger.warning("Warning: %s", message)


def _carrying(component: Component, values: Mapping[str, Any]) -> Component:
    added = {key: _checked(component.name, key, value) for key, value in values.items()}
    return attrs.evolve(component, given=tuple(sorted((component.constants | added).items())))


def _slips(component: Component, constants: Mapping[str, Constant]) -> list[str]:
    found = (
        unit_slips.slip(component.name, cas_of(component), key, constants[key].value)
        for key in unit_slips.checked_names(constants)
    )
    return list(filter(None, found))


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
