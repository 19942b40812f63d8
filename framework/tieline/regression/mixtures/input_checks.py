"""Checks that the points, the model and the weights of a fit belong together."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.core.model import Model
from tieline.datasets.dataset import Dataset
from tieline.datasets.reading import merge_by_mixture
from tieline.datasets.request import same_compound
from tieline.engine.memory import Array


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
    if not isinstance(model, Model):
        raise InputError(
            f"Expected a tl.Model, such as tl.Model(data.components, 'pr'): {model!r}."
        )
    _check_components(model.components, data.components, "The model", "the data")


def _check_components(
    first: Sequence[Component], second: Sequence[Component], one: str, other: str
) -> None:
    if len(first) != len(second):
        remedy = "A fit takes a binary mixture."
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
    try:
        array = np.array(weights, float)
    except (TypeError, ValueError):
        raise InputError(f"weights must be numbers, not {weights!r}.") from None
    if array.shape != (count,):
        given = f"{len(array)} weights" if array.ndim == 1 else "the weights are not a flat list"
        raise InputError(f"There are {count} points, but {given}.")
    if not (np.isfinite(array).all() and (array >= 0).all() and array.any()):
        raise InputError("weights must be finite and not negative, and not all zero.")
    return array
