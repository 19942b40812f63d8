"""The models in which a part is checked."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from tieline.core.composer import fits_a_slot, wraps_an_equation
from tieline.core.interfaces import EquationOfState, HelmholtzTerm, Part
from tieline.core.registry import GROUP, registry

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
            return sorted(found, key=lambda model: sum(len(p.parameters) for p in model))
    return []


def covering(groups: Iterable[Sequence[Member]]) -> Iterator[Sequence[Member]]:
    """The first group, then as few more as a greedy choice needs to show every member once."""
    listed = list(groups)
    unseen = {member for group in listed for member in group}
    chosen = listed[0] if listed else ()
    while unseen:
        yield chosen
        unseen.difference_update(chosen)
        chosen = max(listed, key=lambda group: len(unseen.intersection(group)))
