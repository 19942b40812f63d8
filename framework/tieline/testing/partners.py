"""The models in which a part is checked."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from tieline.core.composer import fits_a_slot, wraps_an_equation
from tieline.core.interfaces import EquationOfState, HelmholtzTerm, Part
from tieline.core.registry import registry
from tieline.discovery.contributions import GROUP

Member = TypeVar("Member")
Arrangement = tuple[type[Part], ...]


def combinations() -> list[str]:
    """The spec of every model that the installed parts make."""
    installed = registry()
    parts = [installed.part(name) for name in installed.names() if name not in installed.conflicts]
    return ["+".join(part.name for part in found) for found in arrangements(parts)]


def arrangements(parts: Sequence[type[Part]]) -> Iterator[Arrangement]:
    """Every way to make a model of some of these parts, with at most one added term.

    Each host comes before what fills its slots.
    """

    def completions(part: type[Part], above: Arrangement) -> Iterator[Arrangement]:
        options = [
            [()] * (slot.optional and not slot.default) + [*fillings(slot.kind, (*above, part))]
            for slot in part.slots().values()
        ]
        for below in itertools.product(*options):
            yield (part, *itertools.chain(*below))

    def fillings(kind: type[Part], above: Arrangement) -> Iterator[Arrangement]:
        for part in parts:
            if issubclass(part, kind) and part not in above and (not above or fits_a_slot(part)):
                yield from completions(part, above)

    terms = [part for part in parts if issubclass(part, HelmholtzTerm)]
    for model in fillings(EquationOfState, ()):
        yield model
        for term in terms:
            if any(map(term.joins, model)):
                yield from (model + added for added in completions(term, model))


def models_with(part: type[Part] | None) -> list[Arrangement]:
    """The models that hold a part, the simplest first.

    Its partners are tieline's own, so that it takes no blame for another plugin's fault. Only
    where they make no model with it are all installed parts tried.
    """
    installed = registry()
    others = [
        entry
        for name, entry in sorted(installed.parts.items())
        if name not in installed.conflicts
        and (part is None or name != part.name)
        and not wraps_an_equation(entry.part)
    ]
    own = [entry for entry in others if entry.distribution == GROUP]
    for entries in (own, others):
        parts = [entry.part for entry in entries] + ([part] if part else [])
        if found := [model for model in arrangements(parts) if part is None or part in model]:
            return sorted(found, key=_simplicity)
    return []


def _simplicity(model: Arrangement) -> tuple[bool, int]:
    """A model with nothing to fit comes last, since it puts fewer laws to the test."""
    parameters = [parameter for part in model for parameter in part.parameters]
    return not any(parameter.vary for parameter in parameters), len(parameters)


def covering(groups: Iterable[Sequence[Member]], together: int = 1) -> Iterator[Sequence[Member]]:
    """The first group, then as few more as a greedy choice needs to show every member once.

    With `together=2`, it shows every two members that share any group.
    """
    listed = [
        (group, {frozenset(some) for some in itertools.combinations(group, together)})
        for group in groups
    ]
    unseen = set().union(*(shown for _, shown in listed))
    while unseen:
        chosen, shown = listed[0]
        yield chosen
        unseen -= shown
        listed.sort(key=lambda item: -len(unseen & item[1]))
