"""The points of one fit: of one kind and mixture, or a collection of several such sets."""

import functools
import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from tieline.compounds.component import Component
from tieline.datasets import grouping
from tieline.datasets.dataset import Dataset, series_of
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.measurements import Measurements
from tieline.datasets.reading import merged
from tieline.datasets.request import identities
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.regression.mixtures.fit_result import FitResult
from tieline.regression.mixtures.input_checks import as_compared

_MOST_LISTED = 3  # kinds in a title


@attrs.frozen(slots=False)
class Collection:
    """Sets of points of several kinds, or of a mixture and some of its parts, that share a fit.

    Attributes:
        components: Those of the whole mixture. Each set has its own in this order.
        sets: A `Dataset` for a binary's vapour-liquid points, and `Measurements` for any others.
            The points are counted through them in turn.
    """

    components: tuple[Component, ...]
    sets: tuple[Points, ...]

    def __len__(self) -> int:
        return sum(map(len, self.sets))

    @functools.cached_property
    def T(self) -> Floats:
        """The temperatures of all the points."""
        return np.concatenate([points.T for points in self.sets])

    @property
    def system(self) -> str:
        """The components' names."""
        return " + ".join(component.name for component in self.components)

    @property
    def label(self) -> str:
        """The conditions in a few words."""
        return grouping.label(self.T, np.concatenate([points.P for points in self.sets]))

    @property
    def name(self) -> str:
        """The files that the points were read from."""
        return "; ".join(dict.fromkeys(points.name for points in self.sets if points.name))

    @property
    def fingerprint(self) -> str:
        """A hash of the sets, the same on every machine."""
        return hashlib.sha256("".join(own.fingerprint for own in self.sets).encode()).hexdigest()


FitData: TypeAlias = Points | Collection


def sets_of(data: FitData) -> tuple[Points, ...]:
    """The points by kind and mixture, as `fit` takes them."""
    return data.sets if isinstance(data, Collection) else (data,)


def collected(components: Sequence[Component], sets: Sequence[Points]) -> FitData:
    """A collection, or the one set itself."""
    alone = len(sets) == 1 and len(sets[0].components) == len(components)
    return sets[0] if alone else Collection(tuple(components), tuple(sets))


def data_of(result: FitResult) -> FitData:
    """The points of a fit, with a set for each of its subsets."""
    if isinstance(result.data, Dataset):
        return result.data
    return collected(result.model.components, [as_compared(own.data) for own in result.subsets])


def kind_of(points: Points) -> str:
    """The kind of measurement. A `Dataset`'s own `kind` says what it holds constant."""
    return "vle" if isinstance(points, Dataset) else points.kind


def kinds_of(data: Iterable[FitData]) -> list[str]:
    """The kinds that occur, in order of appearance."""
    return list(dict.fromkeys(kind_of(points) for own in data for points in sets_of(own)))


def series_in(points: Points) -> list[Indices]:
    """The places of the points of each of a set's curves."""
    return series_of(points) if isinstance(points, Dataset) else points.series()


def title_of(data: FitData) -> str:
    """The conditions, after the kinds unless there are only vapour-liquid points."""
    kinds = kinds_of([data])
    listed = ", ".join(kinds) if len(kinds) <= _MOST_LISTED else f"{len(kinds)} kinds"
    return data.label if kinds == ["vle"] else f"{listed}, {data.label}"


def by_mixture(sets: Iterable[Points]) -> list[FitData]:
    """All the points of each mixture, with those of the mixtures that are parts of it.

    Sets that give a compound different constants cannot share a model, and stay apart.
    """
    alike: dict[frozenset[Any], list[Points]] = {}
    for points in sets:
        alike.setdefault(frozenset(_compounds(points)), []).append(points)
    found = []
    for mixture, own in alike.items():
        if not any(mixture < other for other in alike):
            parts = [points for other in alike if other < mixture for points in alike[other]]
            joined = [_in_order(points, own[0]) for points in merged([*own, *parts])]
            found.append(collected(own[0].components, joined))
    return found


def _compounds(points: Points) -> list[tuple[str, Any]]:
    constants = (component.given for component in points.components)
    return list(zip(identities(points.components), constants, strict=True))


def _in_order(points: Measurements, whole: Points) -> Points:
    """With the whole mixture's components, under its names and in its order."""
    places = [_compounds(whole).index(compound) for compound in _compounds(points)]
    named = points.replace(components=[whole.components[place] for place in places])
    return as_compared(named.reordered(np.argsort(places).tolist()))
