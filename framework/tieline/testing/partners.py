"""The models in which a part is checked."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from tieline.core.composer import arrangements, wraps_an_equation
from tieline.core.interfaces import Part
from tieline.core.registry import GROUP, registry

Member = TypeVar("Member")


def models_with(part: type[Part] | None) -> list[tuple[type[Part], ...]]:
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
