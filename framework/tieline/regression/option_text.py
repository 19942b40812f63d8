"""Reads a fit's options as they are written on a command line."""

import math
from collections.abc import Iterable

import attrs

from tieline.common.errors import InputError


@attrs.frozen
class ModelArgument:
    """A spec with the parameters to vary; None stands for the model's defaults."""

    spec: str
    vary: tuple[str, ...] | None
    label: str


def parse_model(text: str) -> ModelArgument:
    """From `pr`, `pr:k12,l12`, or `pr:` to vary nothing."""
    spec, colon, names = text.partition(":")
    if not spec.strip():
        raise InputError(f"A model is written as pr+ws+nrtl or pr:k12,l12; not {text!r}.")
    vary = tuple(name.strip() for name in names.split(",") if name.strip())
    return ModelArgument(spec.strip(), vary if colon else None, text.strip())


def parse_pairs(texts: Iterable[str], example: str) -> dict[str, str]:
    """From texts such as `a=1` or `a=1,b=2`."""
    pairs: dict[str, str] = {}
    for item in (item for text in texts for item in text.split(",")):
        name, _, value = (word.strip() for word in item.partition("="))
        if not (name and value):
            raise InputError(f"Expected a name and a value, as in {example}; not {item!r}.")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice: as {pairs[name]} and as {value}.")
    return pairs


def parse_settings(texts: Iterable[str], example: str = "k12=0.1") -> dict[str, float]:
    """From texts such as `k12=0.1`."""
    return {name: parse_number(name, text) for name, text in parse_pairs(texts, example).items()}


def parse_bounds(texts: Iterable[str]) -> dict[str, tuple[float | None, float | None]]:
    """From texts such as `k12=0:1`, or `k12=0:` for no upper bound."""
    bounds = {}
    for name, text in parse_pairs(texts, "k12=0:1").items():
        if text.count(":") != 1:
            raise InputError(f"Bounds are written as {name}=0:1 or {name}=0:, not {name}={text}.")
        lower, upper = (parse_number(name, end) if end.strip() else None for end in text.split(":"))
        bounds[name] = lower, upper
    return bounds


def parse_starts(text: str | None) -> int | str | None:
    """A count from its digits. Other text is left for the fit to judge."""
    return int(text) if text and text.strip().removeprefix("-").isdecimal() else text


def parse_number(name: str, text: str) -> float:
    """A finite number. `name` says what it is for."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {text!r}.")
    return number
