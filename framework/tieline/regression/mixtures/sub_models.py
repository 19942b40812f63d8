"""A model of some of another's components, and a model of all the components of several."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.core.model import Model, restore_model, structure
from tieline.datasets.request import same_compound
from tieline.parameters.assignment import assignments
from tieline.parameters.numbering import Entry


def sub_model(model: Model, members: Sequence[int]) -> Model:
    """The model of the components at these ascending indices, with all their values."""
    if len(members) == len(model.components):
        return model
    values = {
        own.name: value
        for entry, value in _values(model).items()
        if (own := entry_within(entry, members)) is not None
    }
    constants = model.constants
    return restore_model(
        [model.components[i] for i in members],
        [constants[i] for i in members],
        structure(model).assembly.items,
        values,
    )


def entry_within(entry: Entry, members: Sequence[int]) -> Entry | None:
    """A number as the sub-model of these components has it; None if it belongs to others."""
    if not set(entry.members) <= set(members):
        return None
    return attrs.evolve(entry, members=tuple(members.index(i) for i in entry.members))


def _values(model: Model) -> dict[Entry, float]:
    numbering = structure(model).numbering
    return {
        numbering.entries[numbering.positions[name]]: value
        for name, value in model.parameters.items()
    }


def combine(
    fitted: Iterable[Any],
    components: Sequence[str | Component] | None = None,
    *,
    allow_missing: bool = False,
) -> Model:
    """One model of all the components of several, such as a ternary's from its fitted binaries.

    They must have the same parts, and agree on every value that two of them have.

    Args:
        fitted: Models, or the results of fits.
        components: Their names in the order that is wanted; by default as they first appear.
        allow_missing: Whether a pair that none of them has keeps its defaults, or is an error.
    """
    models = _models(fitted)
    compounds: list[Component] = []
    for new in itertools.chain.from_iterable(model.components for model in models):
        compounds += [] if any(same_compound(new, other) for other in compounds) else [new]
    if components is not None:
        compounds = _in_order(compounds, components)
    places = [[_index(own, compounds) for own in model.components] for model in models]
    known = {pair for own in places for pair in itertools.permutations(own, 2)}
    pairs = itertools.combinations(range(len(compounds)), 2)
    missing = [f"{compounds[i]} + {compounds[j]}" for i, j in pairs if (i, j) not in known]
    if missing and not allow_missing:
        raise InputError(
            f"No model is of {'; '.join(missing)}. Add one for each, or give allow_missing=True "
            "to leave such pairs at their defaults."
        )
    assembly = structure(models[0]).assembly
    constants: dict[int, dict[str, Constant]] = {}
    values: dict[Entry, float] = {}
    for model, own in zip(models, places, strict=True):
        for i, theirs in zip(own, model.constants, strict=True):
            ours = constants.setdefault(i, theirs)
            for name in ours | theirs:
                both = (found[name].value if name in found else None for found in (ours, theirs))
                _check_agree(f"{name} of {compounds[i]}", *both)
        # By name, so that a pair in the other order is mirrored as its parameter says.
        named = {
            attrs.evolve(entry, members=tuple(own[i] for i in entry.members)).name: value
            for entry, value in _values(model).items()
        }
        for entry, value in assignments(named, assembly, len(compounds)).items():
            of = " + ".join(compounds[i].name for i in entry.members) or "the model"
            _check_agree(f"{entry.name} of {of}", values.setdefault(entry, value), value)
    named = {entry.name: value for entry, value in values.items()}
    ordered = [constants[i] for i in range(len(compounds))]
    return restore_model(compounds, ordered, assembly.items, named)


def _models(fitted: Any) -> list[Model]:
    items = list(fitted) if isinstance(fitted, Iterable) else []
    models = [getattr(item, "model", item) for item in items]
    if not models or not all(isinstance(model, Model) for model in models):
        raise InputError(f"Expected a list of models or of results of tl.fit, not {fitted!r}.")
    if len(specs := dict.fromkeys(model.spec for model in models)) > 1:
        raise InputError(f"Models of different parts cannot be combined: {', '.join(specs)}.")
    return models


def _index(wanted: Component, compounds: Sequence[Component]) -> int:
    for i, compound in enumerate(compounds):
        if same_compound(wanted, compound):
            return i
    raise InputError(f"No model has {wanted}; they are of {', '.join(map(str, compounds))}.")


def _in_order(compounds: list[Component], wanted: Sequence[str | Component]) -> list[Component]:
    order = [
        _index(own if isinstance(own, Component) else Component(own), compounds) for own in wanted
    ]
    if sorted(order) != list(range(len(compounds))):
        raise InputError(f"components must name each of {', '.join(map(str, compounds))} once.")
    return [compounds[i] for i in order]


def _check_agree(subject: str, one: object, other: object) -> None:
    if one != other:
        raise InputError(
            f"The models disagree on {subject}: {one} and {other}. Fit them with one value, or "
            "fit one model to all their data."
        )
