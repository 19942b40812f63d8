"""Checks that the points, the model and the weights of a fit belong together."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.common.si_values import si_array
from tieline.compounds.component import Component
from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Indices
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements, as_measurements
from tieline.datasets.reading import merge_by_mixture, merged
from tieline.datasets.request import same_compound
from tieline.engine.memory import Array
from tieline.regression.mixtures.calculations.point_table import Points

Data: TypeAlias = Points | Sequence[Points]


class Portion(NamedTuple):
    """A fit's points of one kind and one mixture.

    Attributes:
        members: The model's components that the mixture has, ascending.
        data: The points, with their components in that order.
        points: Their indices among all the fit's points, which are counted in the order given.
    """

    kind: str
    members: tuple[int, ...]
    data: Points
    points: Indices


def portions_of(model: Model, data: Data) -> list[Portion]:
    """The data by kind and mixture, in order of first appearance."""
    if not isinstance(model, Model):
        raise InputError(
            f"Expected a tl.Model, such as tl.Model(data.components, 'pr'): {model!r}."
        )
    given: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not given or not all(isinstance(item, Dataset | Measurements) for item in given):
        raise InputError(
            f"Expected a tl.Dataset, tl.Measurements or a list of them, not {data!r}. "
            "tl.read_measurements and tl.load_dataset make them."
        )
    if len(model.components) == 2 and all(isinstance(item, Dataset) for item in given):
        whole = joined(given[0] if len(given) == 1 else given)
        check_mixture(model, whole)
        return [Portion("vle", (0, 1), whole, np.arange(len(whole)))]
    alike: dict[tuple[str, tuple[int, ...]], list[tuple[Measurements, Indices]]] = {}
    labels: dict[int, Component] = {}
    count = 0
    for item in map(as_measurements, given):
        members = _members(model, item, labels)
        ordered = item.reordered(np.argsort(members).tolist())
        points, count = count + np.arange(len(item)), count + len(item)
        alike.setdefault((item.kind, tuple(sorted(members))), []).append((ordered, points))
    return [_portion(*key, items) for key, items in alike.items()]


def _members(model: Model, data: Measurements, labels: dict[int, Component]) -> list[int]:
    """Which of the model's components each of the data's is. `labels` keeps their names."""
    ours, names = model.components, [own.name for own in model.components]
    found = [
        names.index(theirs.name)
        if theirs.name in names
        else next((i for i, own in enumerate(ours) if _agree(own, theirs)), None)
        for theirs in data.components
    ]
    # A name that no database knows may stand for anything, but then only its place tells.
    if None in found and len(found) == len(ours):
        for i, theirs in enumerate(data.components):
            found[i] = i if found[i] is None and _agree(ours[i], theirs) is None else found[i]
    members = [i for i in found if i is not None]
    if len(set(members)) < len(found):
        raise InputError(
            f"The model is of {' + '.join(names)}, but some data is of {data.system}. Each of its "
            "components must be one of the model's."
        )
    for i, theirs in zip(members, data.components, strict=True):
        if not same_compound(labels.setdefault(i, theirs), theirs):
            raise InputError(
                f"The data has both {labels[i]} and {theirs} in the place of {names[i]}. If they "
                "are the same compound, name them alike with replace(components=...)."
            )
    return members


def _portion(
    kind: str, members: tuple[int, ...], items: list[tuple[Measurements, Indices]]
) -> Portion:
    whole = items[0][0]
    if len(items) > 1:
        [whole] = merged(item.replace(components=whole.components) for item, _ in items)
    points = np.concatenate([own for _, own in items])
    return Portion(kind, members, as_compared(whole), points)


def as_compared(data: Points) -> Points:
    """A binary's vapour-liquid points as a `Dataset`, and any others as they are."""
    if isinstance(data, Measurements) and data.kind == "vle" and len(data.components) == 2:
        return data.to_dataset()
    return data


def joined(data: Dataset | Sequence[Dataset]) -> Dataset:
    """One dataset from several of the same mixture."""
    if isinstance(data, Dataset):
        return data
    parts: list[Dataset] = list(data) if isinstance(data, list | tuple) else []
    if not parts or not all(isinstance(part, Dataset) for part in parts):
        raise InputError(
            f"Expected a tl.Dataset or a list of them, not {data!r}. "
            "tl.load_dataset and tl.read_dataset make one."
        )
    for part in parts[1:]:
        _check_components(parts[0].components, part.components, "One dataset", "another")
        # A model may stand for any label, but two labels in the data are two compounds.
        if not all(map(same_compound, parts[0].components, part.components)):
            raise InputError(
                f"One dataset is of {parts[0].system}, but another is of {part.system}. If they "
                "are the same compounds, name them alike with Dataset.replace(components=...)."
            )
    return merge_by_mixture([part.replace(components=parts[0].components) for part in parts])[0]


def check_mixture(model: Model, data: Dataset) -> None:
    """Refuse a model of other components than the data's, or in the other order."""
    _check_components(model.components, data.components, "The model", "the data")


def _check_components(
    first: Sequence[Component], second: Sequence[Component], one: str, other: str
) -> None:
    if len(first) != len(second):
        remedy = "They must be the same compounds."
    else:
        straight = [_agree(a, b) for a, b in zip(first, second, strict=True)]
        if all(straight):
            return
        if any(_agree(a, b) for a, b in zip(first, second[::-1], strict=True)):
            remedy = "They must be in the same order: see Dataset.swapped()."
        elif False in straight:
            remedy = "They must be the same compounds."
        else:
            return
    names = [" + ".join(component.name for component in both) for both in (first, second)]
    raise InputError(f"{one} is of {names[0]}, but {other} is of {names[1]}. {remedy}")


def _agree(a: Component, b: Component) -> bool | None:
    """None if a name is in no database, and so may be the user's label for anything."""
    try:
        return a.name == b.name or a.cas == b.cas
    except InputError:
        return None


def checked_weights(weights: ArrayLike | None, count: int) -> Array | None:
    """One weight for each point, as a copy."""
    if weights is None:
        return None
    array = si_array("weights", weights).copy()
    if array.shape != (count,):
        given = f"{len(array)} weights" if array.ndim == 1 else "the weights are not a flat list"
        raise InputError(f"There are {count} points, but {given}.")
    if not (np.isfinite(array).all() and (array >= 0).all() and array.any()):
        raise InputError("weights must be finite and not negative, and not all zero.")
    return array


def checked_kind_weights(given: Mapping[str, float] | None) -> dict[str, float]:
    """A factor for each of some kinds."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"kind_weights is a mapping such as {{'lle': 4}}, not {given!r}.")
    for kind, weight in (given or {}).items():
        kind_named(kind)
        if not (isinstance(weight, numbers.Real) and 0 <= weight < math.inf):
            raise InputError(
                f"The weight of {kind} must be finite and not negative, not {weight!r}."
            )
    return {kind: float(weight) for kind, weight in (given or {}).items()}


def point_weights(
    portions: Sequence[Portion], weights: Array | None, by_kind: Mapping[str, float]
) -> Array | None:
    """Each point's own weight times that of its kind; None if there are neither."""
    if not by_kind:
        return weights
    factors = np.empty(sum(len(portion.points) for portion in portions))
    for portion in portions:
        factors[portion.points] = by_kind.get(portion.kind, 1.0)
    return factors if weights is None else factors * weights
