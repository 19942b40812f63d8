"""Components on which a model can be checked, whatever pure parameters its parts declare."""

from collections.abc import Sequence

from tieline.common.errors import InputError
from tieline.compounds.component import Component, component
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.composer import Assembly
from tieline.core.model import Model
from tieline.core.registry import registry
from tieline.parameters.declaration import Parameter
from tieline.parameters.pure_values import pure_constants

# A gas, and two liquids that associate with themselves and with each other.
_USUAL = (
    Component("carbon dioxide", known_cas="124-38-9"),
    Component("ethanol", known_cas="64-17-5"),
    Component("water", known_cas="7732-18-5"),
)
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
    banks = [sets for part in assembly.parts if (sets := registry().parameter_sets(part.name))]
    in_banks = {
        found.cas: Component(found.name, known_cas=found.cas)
        for sets in banks[:1]
        for found in sets
        if all(any(other.cas == found.cas for other in bank) for bank in banks)
    }
    banked = {name for sets in banks for found in sets for name in found.values}
    if given is None:
        usual = [compound for compound in _USUAL if compound.cas in in_banks]
        others = [c for cas, c in in_banks.items() if all(cas != u.cas for u in usual)]
        listed = [*usual, *others][: len(_USUAL)]
        listed += [c for c in _USUAL if c not in listed] if len(listed) < 2 else []
    else:
        listed = [component(item) for item in given]

    samples = []
    for i, compound in enumerate(listed):
        has_set = bool(banks) and _is_among(compound, in_banks)
        values = {
            parameter.name: value
            for parameter in assembly.parameters
            if parameter.scope == "pure"
            and parameter.name not in compound.constants
            and not (has_set and parameter.name in banked)
            and (value := _trial_value(parameter, compound, i, i < bare)) is not None
        }
        try:
            constants = pure_constants(compound.with_values(**values), assembly)
        except InputError as error:
            raise InputError(
                f"{error} To check a part, its pure parameters need a `typical` range, a bank, or "
                "sample components that carry them."
            ) from None
        samples.append(compound.with_values(**constants))
    Model(samples[:2], assembly.items, required_scalars(assembly))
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
    if parameter.choices:
        return parameter.choices[2 * position % len(parameter.choices)]
    if parameter.typical is None or _in_database(parameter.name, compound):
        return None
    lower, upper = parameter.typical
    share = _PLACES_IN_RANGE[position % len(_PLACES_IN_RANGE)]
    return float(f"{lower + share * (upper - lower):.4g}")


def _in_database(name: str, compound: Component) -> bool:
    try:
        return name in DATABASE_CONSTANTS and compound.constant(name) is not None
    except InputError:
        return False
