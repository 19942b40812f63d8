"""A record's arguments as checked, read-only arrays with one entry a point."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieline.common.errors import InputError
from tieline.common.si_values import without_unit
from tieline.compounds.component import Component
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.units import complement

ROUNDING = 0.011
"""How far from 1 the printed fractions of a phase may add up."""

_Array = TypeVar("_Array", bound=NDArray[Any])
_Record = TypeVar("_Record")


def per_point(
    given: Mapping[str, ArrayLike | None],
    fractions: Collection[str] = (),
    size: int = 1,
    unit: str = "",
) -> dict[str, Floats]:
    """Each argument with one value a point; `fractions` and their "u_" with a row of `size`.

    `unit` is that of "value", to which a quantity that carries its own is converted.
    """
    numbers = {name: _floats(name, values, unit) for name, values in given.items()}
    rows = [name for name in numbers if name.removeprefix("u_") in fractions]
    for name, array in numbers.items():
        if array.ndim > 1 + (name in rows):
            entry = "row" if name in rows else "value"
            raise InputError(f"{name} takes one {entry} a point, not shape {array.shape}.")
    single = [name for name in fractions if _is_one_composition(numbers[name], size)]
    count = _count({name: a for name, a in numbers.items() if name not in single})
    if single and count == size == 2:
        first, second = numbers[single[0]].tolist()
        raise InputError(
            f"{single[0]} may be one composition or two. Write [[{first}, {second}]] for one, or "
            f"[[{first}], [{second}]] for the first component's fraction at each point."
        )
    for name, array in numbers.items():
        if given[name] is None and name not in ("T", "P"):
            numbers[name] = np.full((count, size) if name in rows else count, np.nan)
        elif name in rows:
            array = array[None, :] if name in single else array
            numbers[name] = _rows(name, array, count, size)
        else:
            numbers[name] = np.full(count, array)
            _check_range(name, numbers[name])
    for name in fractions:
        numbers[f"u_{name}"][np.isnan(numbers[name])] = np.nan
    return {name: read_only(array) for name, array in numbers.items()}


def _floats(name: str, values: ArrayLike | None, unit: str) -> Floats:
    if values is None:
        return np.array(np.nan)
    quantity = name.removeprefix("u_")
    unit = (
        "kg/m3"
        if quantity.startswith("density")
        else {"T": "K", "P": "Pa", "value": unit}.get(quantity, "")
    )
    try:
        return np.asarray(without_unit(name, values, unit, gaps=True), dtype=np.float64)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None


def _is_one_composition(array: Floats, size: int) -> bool:
    return size > 1 and array.shape == (size,) and (size > 2 or abs(array.sum() - 1) < 1e-9)


def _count(numbers: Mapping[str, Floats]) -> int:
    lengths = {
        name: len(array)
        for name, array in numbers.items()
        if array.ndim == 1 or (array.ndim == 2 and len(array) != 1)
    }
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The columns differ in length: {listed}.")
    if 0 in lengths.values():
        raise InputError("A dataset needs at least one point.")
    return max(lengths.values(), default=1)


def _rows(name: str, array: Floats, count: int, size: int) -> Floats:
    """Whole compositions, or an uncertainty for each of their fractions."""
    if array.ndim == 0 and np.isnan(array):
        return np.full((count, size), np.nan)
    rows = array if array.ndim == 2 else array.reshape(-1, 1)
    is_uncertainty = name.startswith("u_")
    if rows.shape[1] not in (size, 1 if is_uncertainty else size - 1):
        raise InputError(f"{name} takes a row of {size} values a point, not shape {array.shape}.")
    _check_range(name, rows)
    if is_uncertainty:
        return np.full((count, size), rows)
    if rows.shape[1] < size:
        rows = np.column_stack([rows, np.maximum(complement(rows.sum(axis=1)), 0.0)])
    total = rows.sum(axis=1)
    wrong = ~(np.abs(total - 1) <= ROUNDING) & ~np.isnan(rows).all(axis=1)
    if wrong.any():
        raise InputError(
            f"A row of {name} must add up to 1, or be all NaN, but {name}[{wrong.argmax()}] is "
            f"{rows[wrong.argmax()].tolist()}."
        )
    return np.full((count, size), rows / np.where(np.abs(total - 1) > 1e-12, total, 1.0)[:, None])


def _check_range(name: str, values: Floats) -> None:
    if name in ("T", "P"):
        wrong = ~(np.isfinite(values) & (values > 0))
        refuse(name, values, wrong, f"a positive number in {'K' if name == 'T' else 'Pa'}")
    elif name.startswith(("x", "y")):
        refuse(name, values, (values < 0) | (values > 1), "a mole fraction from 0 to 1")
    elif name.startswith("density"):
        refuse(name, values, (values <= 0) | np.isinf(values), "a positive number in kg/m3")
    elif name.startswith("u_"):
        refuse(name, values, (values < 0) | np.isinf(values), "finite and not negative")


def refuse(name: str, values: Floats, wrong: NDArray[np.bool_], rule: str) -> None:
    """Raise the error for the first value that is `wrong`, if there is one."""
    if wrong.any():
        place = ", ".join(map(str, np.argwhere(wrong)[0]))
        raise InputError(f"{name} must be {rule}, but {name}[{place}] is {values[wrong][0]:g}.")


def read_only(array: _Array) -> _Array:
    """The array, closed to writing."""
    array.flags.writeable = False
    return array


def labels(given: str | Sequence[str], count: int, plural: str) -> tuple[str, ...]:
    """One text a point."""
    texts = (given,) * count if isinstance(given, str) else tuple(map(str, given))
    if len(texts) != count:
        raise InputError(f"There are {count} points but {len(texts)} {plural}.")
    return texts


def components(given: Sequence[str | Component]) -> tuple[Component, ...]:
    """The components in a list of them or of their names; none if it is no such list."""
    items = list(given) if np.iterable(given) and not isinstance(given, str) else []
    if not all(isinstance(c, Component) or (isinstance(c, str) and c.strip()) for c in items):
        return ()
    return tuple(c if isinstance(c, Component) else Component(c.strip()) for c in items)


def selection(points: ArrayLike | slice, count: int) -> Indices:
    """The indices that a mask, a slice or indices select among `count` points."""
    if isinstance(points, slice):
        chosen = np.arange(*points.indices(count))
    else:
        chosen = np.atleast_1d(points)
        if chosen.dtype == bool and chosen.shape == (count,):
            chosen = np.flatnonzero(chosen)
    if chosen.size == 0:
        raise InputError("The selection holds no points.")
    if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
        raise InputError(f"Select points by index, by slice or by a mask of {count} values.")
    return chosen


def fingerprint(
    mixture: Sequence[Component], texts: tuple[str, ...], numbers: Iterable[NDArray[Any]]
) -> str:
    """A hash that is the same on every machine."""
    described = [
        (part.name, part.known_cas, [(key, constant.value) for key, constant in part.given])
        for part in mixture
    ]
    digest = hashlib.sha256(ascii((described, texts)).encode())
    for array in numbers:
        # NaN and zero each have several bit patterns.
        digest.update((np.nan_to_num(array, nan=-1.0) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


def rebuild(record: Callable[..., _Record], arguments: dict[str, Any]) -> _Record:
    """Unpickle a record through its constructor, which makes its arrays read-only again."""
    return record(**arguments)
