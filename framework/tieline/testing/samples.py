"""Components on which a model can be checked, whatever pure parameters its parts declare."""

from collections.abc import Sequence

from tieline.common.errors import InputError
from tieline.compounds.component import Component, component
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.composer import Assembly
from tieline.core.model import Model
from tieline.parameters.declaration import Parameter
from tieline.parameters.pure_values import looked_up, pure_constants

# A gas, and two liquids that associate with themselves and with each other.
_USUAL = (
    Component("carbon dioxide", known_cas="124-38-9"),
    Component("ethanol", known_cas="64-17-5"),
    Component("water", known_cas="7732-18-5"),
)
# For parts that lack one of those, as a table of groups or of reference fluids may.
_SPARE = (
    Component("propane", known_cas="74-98-6"),
    Component("hexane", known_cas="110-54-3"),
    Component("acetone", known_cas="67-64-1"),
)
TYPICAL = "typical"
"""The source of a value that was drawn from its parameter's range."""

_PLACES_IN_RANGE = (0.3, 0.7, 0.5)


def sample_components(
    assembly: Assembly, given: Sequence[str | Component] | None
) -> list[Component]:
    """Components that carry every pure value: given, from a bank or database, or else typical."""
    if given is not None and (isinstance(given, str) or len(given) < 2):
        raise InputError(f"The checks need a list of two or more components, not {given!r}.")
    try:
        return _completed(assembly, given, bare=1 if given is None else len(given))
    except InputError:  # a part may refuse a component that leaves its optional values unset
        return _completed(assembly, given, bare=0)


def required_scalars(assembly: Assembly) -> dict[str, float]:
    """A typical value of each scalar without which no model can be made."""
    return {
        p.name: sum(p.typical) / 2
        for p in assembly.parameters
        if p.scope == "scalar" and p.default is None and not p.optional and p.typical
    }


def _completed(
    assembly: Assembly, given: Sequence[str | Component] | None, bare: int
) -> list[Component]:
    """The first `bare` components keep their defaults; the others try the parameters out."""
    banks = [offer.sets for offer in assembly.banks()]
    held = [{found.cas for found in sets} for sets in banks]
    in_banks = {
        found.cas: Component(found.name, known_cas=found.cas)
        for sets in banks[:1]
        for found in sets
        if all(found.cas in compounds for compounds in held)
    }
    banked = {name for sets in banks for found in sets for name in found.values}

    def sample(compound: Component, position: int) -> Component:
        from_bank = banked if banks and _is_among(compound, in_banks) else ()
        values = {
            parameter.name: Constant(value, TYPICAL)
            for parameter in assembly.parameters
            if parameter.scope == "pure"
            and parameter.name not in (*compound.constants, *from_bank)
            and (value := _trial_value(parameter, compound, position, position < bare)) is not None
        }
        try:
            return compound.with_values(**pure_constants(compound.with_values(**values), assembly))
        except InputError as error:
            raise InputError(
                f"{error} To check a part, its pure parameters need a `typical` range, a bank, or "
                "sample components that carry them."
            ) from None

    scalars = required_scalars(assembly)
    if given is not None:
        samples = [sample(component(item), i) for i, item in enumerate(given)]
        Model(samples[:2], assembly.items, scalars)
        return samples

    usual = [compound for compound in _USUAL if compound.cas in in_banks]
    others = list(in_banks.values())[: len(_USUAL) + len(_SPARE)]
    samples, refusals = [], []
    waiting = list({c.cas: c for c in (*usual, *others, *_USUAL, *_SPARE)}.values())
    while waiting and len(samples) < len(_USUAL):
        compound = waiting.pop(0)
        try:
            joined = [*samples, sample(compound, len(samples))]
            if samples:  # a table may lack one of their pairs
                Model(joined, assembly.items, scalars)
            samples = joined
        except InputError as error:
            refusals.append(error)
            if samples:  # without ethanol between them, the gas and water would not mix
                waiting.sort(key=lambda c: c.cas == _USUAL[-1].cas)
    if len(samples) < 2:
        raise refusals[0]
    return samples


def _is_among(compound: Component, by_cas: dict[str, Component]) -> bool:
    try:
        return compound.name in map(str, by_cas.values()) or compound.cas in by_cas
    except InputError:
        return False


def _trial_value(
    parameter: Parameter, compound: Component, position: int, bare: bool
) -> float | str | None:
    if bare and (parameter.default is not None or parameter.optional):
        return None
    if parameter.form or _has_lookup(parameter, compound):
        return None
    if parameter.choices:
        return parameter.choices[2 * position % len(parameter.choices)]
    if parameter.typical is None or _in_database(parameter.name, compound):
        return None
    lower, upper = parameter.typical
    share = _PLACES_IN_RANGE[position % len(_PLACES_IN_RANGE)]
    return float(f"{lower + share * (upper - lower):.4g}")


def _has_lookup(parameter: Parameter, compound: Component) -> bool:
    """A choice that is looked up, such as a reference fluid, is never made up."""
    if parameter.lookup and parameter.choices:
        return True
    try:
        return looked_up(parameter, compound) is not None
    except InputError:
        return False


def _in_database(name: str, compound: Component) -> bool:
    try:
        return name in DATABASE_CONSTANTS and compound.constant(name) is not None
    except InputError:
        return False
