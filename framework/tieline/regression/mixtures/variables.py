"""Which of a model's numbers a fit varies, within which bounds and on what scale."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model, numbers, structure
from tieline.datasets import grouping
from tieline.datasets.kinds import kind_named
from tieline.engine.memory import Array
from tieline.parameters.assignment import entry_named
from tieline.parameters.declaration import Parameter
from tieline.parameters.numbering import Entry
from tieline.regression.mixtures.input_checks import Portion

Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]
Names: TypeAlias = str | Sequence[str]

TEMPERATURE_FORMS = {"constant": "", "linear": "_T", "inverse": "_invT"}


@attrs.frozen(eq=False)
class Variables:
    """The varied numbers. `model` has a place and a value for each.

    Attributes:
        values: The model's own, moved inside the bounds.
        low: With `high`, the range of usual values, from which starts are drawn.
        scales: The size of a large change.
    """

    model: Model
    entries: tuple[Entry, ...]
    names: tuple[str, ...]
    places: tuple[int, ...]
    values: Array
    lower: Array
    upper: Array
    low: Array
    high: Array
    scales: Array

    def model_at(self, values: Array) -> Model:
        """The model with other values of the varied numbers."""
        if not self.names:
            return self.model
        return self.model.with_parameters(**dict(zip(self.names, values.tolist(), strict=True)))

    def unusual(self, values: Array) -> list[int]:
        """Which values lie more than its width outside the range that their part calls typical."""
        found = []
        for i, entry in enumerate(self.entries):
            low, high = entry.parameter.typical or (-math.inf, math.inf)
            if len(self.terms_of(i)) == 1 and not entry.term:
                found += [] if 2 * low - high <= values[i] <= 2 * high - low else [i]
        return found

    def terms_of(self, i: int) -> list[int]:
        """The places of a varied number and of the others in its function of temperature."""
        own = self.entries[i].parameter, self.entries[i].members
        return [j for j, e in enumerate(self.entries) if (e.parameter, e.members) == own]

    def index(self, name: str, what: str) -> int:
        """The place of a varied number, under any of its spellings."""
        entry = _entry(self.model, name)
        if entry not in self.entries:
            varied = ", ".join(self.names) or "none"
            raise InputError(f"There is {what} for {name}, which is not varied. Varied: {varied}.")
        return self.entries.index(entry)


def choose_variables(
    model: Model,
    portions: Sequence[Portion],
    vary: Names | None,
    fixed: Names | Mapping[str, float],
    bounds: Bounds | None,
    temperature: str | Mapping[str, str] | None,
) -> Variables:
    """The variables that the arguments of `fit` ask for."""
    if isinstance(fixed, Mapping) and fixed:
        model = model.with_parameters(**fixed)
    held = [_entry(model, name) for name in _names("fixed", fixed)]
    if vary is None:
        numbering = structure(model).numbering
        entries = [e for e in numbering.entries if e.parameter.vary and not e.term]
        entries = [e for e in entries if any(set(e.members) <= set(p.members) for p in portions)]
    else:
        entries = [_entry(model, name) for name in _names("vary", vary)]
        if both := [entry.name for entry in entries if entry in held]:
            raise InputError(f"{both[0]} is both fixed and varied.")
    entries = [entry for entry in entries if entry not in held]
    entries = _with_terms(model, portions, entries, temperature)
    entries = [entry for entry in dict.fromkeys(entries) if entry not in held]
    model = _with_places(model, entries)
    places = tuple(structure(model).numbering.positions[entry.name] for entry in entries)
    limits = {
        _entry(model, name): checked_bounds(name, pair) for name, pair in _items("bounds", bounds)
    }
    T = float(np.concatenate([portion.data.T for portion in portions]).mean())
    columns = [
        _describe(entry, float(numbers(model)[place]), limits.get(entry), entries, T)
        for entry, place in zip(entries, places, strict=True)
    ]
    names = tuple(entry.name for entry in entries)
    variables = Variables(model, tuple(entries), names, places, *np.reshape(columns, (-1, 6)).T)
    for entry in limits:
        variables.index(entry.name, "a bound")
    return variables


def _names(argument: str, given: Any) -> list[str]:
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    names: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{argument} takes parameter names, such as ['k12'], not {given!r}.")
    return names


def _items(argument: str, given: Any) -> list[tuple[str, Any]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} takes a mapping by parameter name, not {given!r}.")
    return list((given or {}).items())


def _entry(model: Model, name: str) -> Entry:
    numbering = structure(model).numbering
    if name in numbering.positions:
        return numbering.entries[numbering.positions[name]]
    entry = entry_named(str(name), structure(model).assembly, len(model.components))
    if not entry.parameter.is_number:
        what = entry.parameter.form or "choice"
        raise InputError(f"{name} is a {what} and not a number, so a fit cannot vary it.")
    return entry


def _with_terms(
    model: Model,
    portions: Sequence[Portion],
    entries: list[Entry],
    temperature: str | Mapping[str, str] | None,
) -> list[Entry]:
    """The entries, each followed by the term in temperature that is asked for."""
    if isinstance(temperature, str):
        temperature_term(temperature)
        forms = {e: temperature for e in entries if "pair" in e.parameter.scope and not e.term}
    else:
        forms = {_entry(model, name): form for name, form in _items("temperature", temperature)}
    for entry, form in forms.items():
        if entry not in entries or "pair" not in entry.parameter.scope or entry.term:
            raise InputError(
                f"Only a varied pair parameter can depend on temperature, and {entry.name} is not."
            )
        if temperature_term(form):
            _check_temperatures(entry, portions)
    return [
        found
        for entry in entries
        for found in (
            entry,
            attrs.evolve(entry, term=temperature_term(forms[entry])) if entry in forms else entry,
        )
    ]


def _check_temperatures(entry: Entry, portions: Sequence[Portion]) -> None:
    """Refuse a term that equilibria at one T cannot tell. A property, such as a heat, may."""
    own = [portion for portion in portions if set(entry.members) <= set(portion.members)]
    if own and not any(kind_named(portion.kind).symbol for portion in own):
        T = np.concatenate([portion.data.T for portion in own])
        if grouping.is_isothermal(T):
            raise InputError(
                f"All the points are at {T.mean():.2f} K, so they cannot tell how {entry.name} "
                "depends on temperature. Fit several isotherms at once (--together)."
            )


def temperature_term(form: str) -> str:
    """The ending of the parameter's name that a form such as "linear" adds."""
    if not isinstance(form, str) or form not in TEMPERATURE_FORMS:
        hint = suggest(form, TEMPERATURE_FORMS)
        raise InputError(f"Unknown dependence on temperature {form!r}. {hint}")
    return TEMPERATURE_FORMS[form]


def _with_places(model: Model, entries: list[Entry]) -> Model:
    """Give a value to the terms and the optional parameters that have none yet."""
    positions, values = structure(model).numbering.positions, numbers(model)
    missing = {
        entry.name: 0.0 if entry.term else sum(_usual(entry.parameter, 0.0)) / 2
        for entry in entries
        if entry.name not in positions or math.isnan(values[positions[entry.name]])
    }
    return model.with_parameters(**missing) if missing else model


def checked_bounds(name: str, pair: Any) -> tuple[float, float]:
    """A user's (lower, upper), with None as no bound."""
    try:
        lower, upper = pair
        lower = -math.inf if lower is None else float(lower)
        upper = math.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        lower = upper = math.nan
    if not lower < upper:
        raise InputError(
            f"The bounds of {name} must be (lower, upper) with lower < upper, not {pair!r}. "
            "To hold a value, fix it."
        )
    return lower, upper


def _usual(parameter: Parameter, value: float) -> tuple[float, float]:
    if parameter.scope == "pure" and value:
        return value - 0.1 * abs(value), value + 0.1 * abs(value)
    if parameter.typical:
        return parameter.typical
    lower, upper = parameter.bounds
    if math.isfinite(upper - lower):
        middle = min(max(value, lower), upper) if value else float(np.clip(0.0, lower, upper))
        return middle - (middle - lower) / 4, middle + (upper - middle) / 4
    return value - (abs(value) or 1.0) / 2, value + (abs(value) or 1.0) / 2


def _describe(
    entry: Entry, value: float, given: tuple[float, float] | None, varied: list[Entry], T: float
) -> tuple[float, ...]:
    """A variable's value, bounds, usual range and scale."""
    low, high = _usual(entry.parameter, 0.0 if entry.term else value)
    scale, (lower, upper) = high - low, entry.parameter.bounds
    siblings = [e for e in varied if (e.parameter, e.members) == (entry.parameter, entry.members)]
    if any(sibling.term for sibling in siblings):  # the bounds are those of the sum of the terms
        lower, upper = -math.inf, math.inf
    elif given and entry.parameter.scope == "pure":  # the model refuses a value beyond them
        given = checked_bounds(entry.name, (max(given[0], lower), min(given[1], upper)))
    lower, upper = given or (lower, upper)
    if entry.term:
        low, high, scale = 0.0, 0.0, scale / T if entry.term == "_T" else scale * T
    elif high <= lower or low >= upper:
        low = lower if high <= lower else upper - scale
        high = low + scale
    low, high, value = (min(max(number, lower), upper) for number in (low, high, value))
    return value, lower, upper, low, high, min(scale, upper - lower) or 1.0
