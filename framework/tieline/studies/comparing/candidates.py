"""A model as it enters a study: for any mixture, with its own label, values and parameters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from tieline.common.errors import InputError, suggest
from tieline.compounds.component import Component, component
from tieline.core.composer import Assembly, Spec, spec_items
from tieline.core.model import Model
from tieline.core.registry import registry
from tieline.core.structure import assembly_of
from tieline.datasets.request import Request, named_component
from tieline.parameters.assignment import assignments, entry_named
from tieline.regression.mixtures.variables import checked_bounds, temperature_term
from tieline.regression.option_text import parse_model

Values = Mapping[str, Mapping[str, Any]] | Sequence[Component]

_MOST_COMPONENTS = 20


@attrs.frozen(init=False)
class Candidate:
    """One of the models that `compare` fits to every dataset.

    Args:
        spec: As in `Model`. Text may end in the parameters to vary: `"pr:k12,l12"`.
        label: Its name in tables. By default the spec, with the parameters to vary.
        vary: As in `fit`; so are `fixed`, `bounds` and `temperature`.
        parameters: Values to start from, or to keep if they are not varied.
        components: Values that only this model gives to compounds, wherever the data has them:
            `{"carbon dioxide": {"scheme": "4C"}}`, or a list of `Component`s.
    """

    spec: Spec
    label: str
    vary: tuple[str, ...] | None
    parameters: dict[str, Any]
    components: tuple[Component, ...]
    fixed: tuple[str, ...] | dict[str, float]
    bounds: dict[str, tuple[float, float]] | None
    temperature: str | dict[str, str] | None

    def __init__(
        self,
        spec: Spec,
        *,
        label: str | None = None,
        vary: Sequence[str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        components: Values = (),
        fixed: Sequence[str] | Mapping[str, float] = (),
        bounds: Mapping[str, tuple[float, float]] | None = None,
        temperature: str | Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(spec, Model) or (isinstance(spec, str) and spec.lower().endswith(".json")):
            raise InputError(
                "A study builds its models for each mixture, so it takes a spec such as "
                "'pr:k12,l12', and no finished model. Give values in a study file or as "
                "Candidate(spec, parameters=...), or judge the model with a single fit."
            )
        if isinstance(spec, str):
            written = parse_model(spec)
            if written.vary is not None and vary is not None:
                raise InputError(f"{spec!r} names the parameters to vary, and so does `vary`.")
            spec, vary = written.spec, written.vary if vary is None else vary
        varied = None if vary is None else _names(vary)
        items = spec_items(spec)
        if label is None:
            label = "+".join(item if isinstance(item, str) else item.name for item in items)
            label += "" if varied is None else f":{','.join(varied)}"
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"A model's label must be text, not {label!r}.")
        self.__attrs_init__(
            items,
            label,
            varied,
            dict(parameters or {}),
            _components(components),
            dict(fixed) if isinstance(fixed, Mapping) else _names(fixed),
            None if bounds is None else dict(bounds),
            dict(temperature) if isinstance(temperature, Mapping) else temperature,
        )
        # A mistake that would fail every job is refused before any runs.
        assembly = assembly_of(items)
        self.check_names(range(2, _MOST_COMPONENTS + 1))
        if both := sorted(set(varied or ()) & set(self.fixed)):
            raise InputError(f"{both[0]} is both fixed and varied.")
        for name, limits in (bounds or {}).items():
            checked_bounds(name, limits)
        for form in temperature.values() if isinstance(temperature, Mapping) else [temperature]:
            temperature_term("constant" if form is None else form)
        for compound in self.components:
            _check_values(compound, assembly)

    def check_names(self, sizes: Iterable[int]) -> None:
        """Refuse parameters that no mixture of these numbers of components has."""
        assembly, errors = assembly_of(spec_items(self.spec)), []
        for n in sizes:
            try:
                assignments(self.parameters, assembly, n)
                for name in (*(self.vary or ()), *self.fixed, *(self.bounds or ())):
                    entry_named(name, assembly, n)
                assignments(self.fixed if isinstance(self.fixed, dict) else {}, assembly, n)
            except InputError as error:
                errors.append(error)
            else:
                return
        raise errors[0]

    def model(self, components: Sequence[Component]) -> Model:
        """The model of one mixture, before it is fitted."""
        own = Request(overrides=self.components)
        return Model([own.overridden(c) for c in components], self.spec, self.parameters)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    listed = names.split(",") if isinstance(names, str) else names
    return tuple(str(name).strip() for name in listed if str(name).strip())


def _components(values: Values) -> tuple[Component, ...]:
    if isinstance(values, Mapping):
        if all(isinstance(own, Mapping) for own in values.values()):
            return tuple(component(named_component(name), **own) for name, own in values.items())
    elif all(isinstance(compound, Component) for compound in values):
        return tuple(values)
    raise InputError(
        f"A model's components are given as {{'CO2': {{'scheme': '4C'}}}}, not as {values!r}."
    )


def _check_values(compound: Component, assembly: Assembly) -> None:
    read = {p.name: p for p in assembly.parameters if p.scope == "pure"}
    known = [p.name for entry in registry().parts.values() for p in entry.part.parameters]
    for name, constant in compound.constants.items():
        if name not in read and name not in (*known, "M", "Tb"):
            raise InputError(f"No part reads {name!r} of {compound}. {suggest(name, read)}")
        choices = read[name].choices if name in read else ()
        if choices and constant.value not in choices:
            hint = suggest(str(constant.value), choices)
            raise InputError(f"Unknown {name} of {compound}: {constant.value!r}. {hint}")
