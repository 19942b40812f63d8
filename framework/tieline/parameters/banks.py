"""Banks of regressed pure-component parameters, and the choice of a component's constants."""

import functools
import shlex
from collections.abc import Callable, Mapping, Sequence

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
    values: Mapping[str, float | str]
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


def banked_constants(
    component: Component,
    part: str,
    own: Sequence[Parameter],
    choices: Sequence[Parameter],
    sets: Sequence[ParameterSet],
) -> dict[str, Constant]:
    """A component's values from a part's bank, or nothing if it brings all of the part's own.

    Its choices (the scheme) pick the set, and its other values replace the set's, except for
    database constants: a set's Tc is the one that it was fitted with.
    """
    given = component.constants
    regressed = [p.name for p in own if p.default is None and p.name not in DATABASE_CONSTANTS]
    missing = [name for name in regressed if name not in given]
    if not missing:
        return {}
    wanted = {p.name: given[p.name].value for p in choices if p.name in given}
    flags = [
        f"--scheme {value}" if name == "scheme" else f"--set {name}={value}"
        for name, value in wanted.items()
    ]
    command = " ".join(["tieline fit-pure", _quoted(component.name), "-m", part, *flags])
    remedy = f"Give {', '.join(missing)} yourself, or regress them with: {command}"
    try:
        candidates = sets_for(component, sets)
    except InputError as error:
        raise InputError(f"{error} {remedy} --data FILE") from None
    if not candidates:
        raise InputError(f"The {part} bank has no parameters for {component.name}. {remedy}")
    defaults = {p.name: p.default for p in choices}
    for chosen in candidates:
        if all(chosen.values.get(name, defaults[name]) == wanted[name] for name in wanted):
            banked = {
                k: Constant(v, chosen.source, chosen.estimate and k not in defaults)
                for k, v in chosen.values.items()
            }
            return banked | {k: v for k, v in given.items() if k not in DATABASE_CONSTANTS}
    name, value = next(iter(wanted.items()))
    held = dict.fromkeys(str(s.values.get(name, defaults[name])) for s in candidates)
    raise InputError(
        f"The {part} bank has no set with {name} {value} for {component.name}, "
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
