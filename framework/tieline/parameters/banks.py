"""Banks of regressed pure-component parameters, and the choice of a component's constants."""

import contextlib
import functools
import logging
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.parameters.declaration import Parameter

# A solvating site has nothing to bond with in the pure fluid, so one set serves both schemes.
_SAME_PURE_FLUID = {"none": "solvating", "solvating": "none"}


@attrs.frozen(kw_only=True)
class ParameterSet:
    """One compound's regressed parameters, which are only valid together.

    Attributes:
        values: SI values by name, with any constant such as Tc that they were fitted with.
        estimate: Whether the data behind the values was itself estimated.
        T_range: The temperatures in K over which the deviations were measured.
        deviations: Mean absolute deviations in percent, by property.
        reference: The data that the deviations are from.
    """

    name: str
    cas: str
    values: Mapping[str, Any]
    source: str
    estimate: bool = False
    T_range: tuple[float, float] | None = None
    deviations: Mapping[str, float] = attrs.field(factory=dict)
    reference: str = ""


@attrs.frozen(slots=False)
class ParameterBank:
    """The sets for one part. A compound's first set is its default.

    Attributes:
        part: The name of the part, such as `"cpa"`.
        load: Returns the sets. It is called when they are first needed.
    """

    part: str
    load: Callable[[], Sequence[ParameterSet]]

    @functools.cached_property
    def sets(self) -> tuple[ParameterSet, ...]:
        return tuple(self.load())


@attrs.frozen
class Offer:
    """The sets that one part of a model can draw on: its own banks', then those of its parents."""

    part: str
    parameters: Sequence[Parameter]
    sets: Sequence[ParameterSet]


def with_banked(
    component: Component, offers: Sequence[Offer], pure: Sequence[Parameter]
) -> Component:
    """The component with the values of at most one set from each offer, the first offer winning.

    Its choices (the scheme) pick the set, and its other values replace the set's. A set is passed
    over if its regressed values are all at hand already, since its others belong with those. One
    of coefficients that a part can do without is passed over if the component brings any of them.
    """
    if not offers:
        return component
    regressed = {p.name for p in pure if _is_regressed(p)}
    choices = {p.name: p.default for p in pure if p.choices}
    wanted = {name: c.value for name, c in component.constants.items() if name in choices}
    values, banked = component.constants, set[str]()
    given = values.keys() - choices - set(DATABASE_CONSTANTS)
    for offer in offers:
        needed = [s for s in offer.sets if not _is_replaced(s, given, values, regressed)]
        for chosen in _known_sets(component, needed):
            is_regressed = not regressed.isdisjoint(chosen.values)
            picked = (name for name in wanted if is_regressed or name in chosen.values)
            if all(chosen.values.get(name, choices[name]) == wanted[name] for name in picked):
                # Regressed values hold only with the Tc that they were fitted with.
                outranked = set(DATABASE_CONSTANTS) - banked if is_regressed else set()
                taken = [k for k in chosen.values if k not in values or k in outranked]
                values |= {k: _constant(chosen, k, choices) for k in taken}
                banked.update(taken)
                break
    for offer in offers:
        own = [p for p in offer.parameters if p.scope == "pure" and p.name not in values]
        if missing := [p.name for p in own if p.name in regressed]:
            if banked.isdisjoint(p.name for p in offer.parameters):
                raise _no_set(component, offer, missing, wanted, choices)
        else:
            _report_unused(component, offer, {p.name for p in own} - set(DATABASE_CONSTANTS))
    return component.with_values(**values)


def _is_regressed(parameter: Parameter) -> bool:
    """Whether only a bank or the user can supply it."""
    has_another_source = parameter.lookup or parameter.name in DATABASE_CONSTANTS
    return parameter.default is None and not parameter.optional and not has_another_source


def _is_replaced(
    found: ParameterSet, given: set[str], values: Collection[str], regressed: set[str]
) -> bool:
    if regressed.isdisjoint(found.values) and not given.isdisjoint(found.values):
        return True
    essence = regressed.intersection(found.values) or found.values.keys() - DATABASE_CONSTANTS
    return all(name in values for name in essence or found.values)


def _constant(found: ParameterSet, name: str, choices: Collection[str]) -> Constant:
    return Constant(found.values[name], found.source, found.estimate and name not in choices)


def _known_sets(component: Component, sets: Sequence[ParameterSet]) -> list[ParameterSet]:
    with contextlib.suppress(InputError):  # a compound of the user's own is in no bank
        return sets_for(component, sets) if sets else []
    return []


def _report_unused(component: Component, offer: Offer, unset: set[str]) -> None:
    """Warn if a part is left at its defaults although its bank has values for the compound."""
    holders = [s for s in offer.sets if not unset.isdisjoint(s.values)] if unset else []
    if found := _known_sets(component, holders)[:1]:
        names = ", ".join(sorted(unset.intersection(found[0].values)))
        warn_once(
            f"The {offer.part} bank's set for {component} ({found[0].source}) goes unused, since "
            f"other values take its place. So {component} does not get its {names}."
        )


@functools.cache
def warn_once(message: str) -> None:
    """Log a warning, however many models it concerns."""
    logging.getLogger("tieline").warning("%s", message)


def _no_set(
    component: Component,
    offer: Offer,
    missing: Sequence[str],
    wanted: Mapping[str, str],
    defaults: Mapping[str, Any],
) -> InputError:
    flags = [
        f"--scheme {value}" if name == "scheme" else f"--set {name}={value}"
        for name, value in wanted.items()
    ]
    command = " ".join(["tieline fit-pure", _quoted(component.name), "-m", offer.part, *flags])
    remedy = f"Give {', '.join(missing)} yourself, or regress them with: {command}"
    try:
        candidates = sets_for(component, offer.sets)
    except InputError as error:
        return InputError(f"{error} {remedy} --data FILE")
    if not (candidates and wanted):
        return InputError(f"The {offer.part} bank has no parameters for {component}. {remedy}")
    name, value = next(iter(wanted.items()))
    held = dict.fromkeys(str(s.values.get(name, defaults[name])) for s in candidates)
    return InputError(
        f"The {offer.part} bank has no set with {name} {value} for {component}, "
        f"only with {', '.join(held)}. {remedy}"
    )


def sets_for(component: Component, sets: Sequence[ParameterSet]) -> list[ParameterSet]:
    """The sets that belong to a compound."""
    # By name first: that needs no database.
    named = {s.cas for s in sets if s.name.casefold() == component.name.casefold()}
    cas = named.pop() if named and not component.known_cas else component.cas
    found = [s for s in sets if s.cas == cas]
    return found + [
        attrs.evolve(s, values={**s.values, "scheme": twin})
        for s in found
        if (twin := _SAME_PURE_FLUID.get(str(s.values.get("scheme"))))
    ]


def _quoted(name: str) -> str:
    """A name that a shell takes as one word. Double quotes also work on Windows."""
    return shlex.quote(name) if set(name) & set('"$`\\!') else f'"{name}"'
