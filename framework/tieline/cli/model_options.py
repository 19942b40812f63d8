"""The options that name one model and its conditions, without any data."""

import re
from collections.abc import Sequence
from pathlib import Path

from tieline.common.errors import InputError, suggest
from tieline.core.model import Model, load_model
from tieline.datasets.reading import make_request
from tieline.datasets.request import named_component, same_compound
from tieline.datasets.units import find_unit, unit_names
from tieline.regression.option_text import parse_number


def quantity(name: str, text: str) -> float:
    """A temperature or a pressure, in SI units unless it names its own."""
    parts = re.fullmatch(r"(.*[\d.])(\D*)", text.strip())
    number, spelling = parts.groups() if parts else (text, "")
    value = parse_number(name, number)
    if not spelling.strip():
        return value
    unit = find_unit(spelling)
    if unit is None or unit.quantity != name[0]:
        choices = suggest(spelling.strip(), unit_names(name[0]))
        raise InputError(f"{spelling.strip()!r} is not a unit of {name[0]}. {choices}")
    return unit.to_si(value)


def saved_model(
    spec: str, names: Sequence[str] | None, values: dict[str, float], constants: Path | None
) -> Model | None:
    """The model of `-m FILE.json`, which the other options must not contradict; else None."""
    if not spec.lower().endswith(".json"):
        return None
    saved = load_model(spec).with_parameters(**values)
    own = [component.name for component in saved.components]
    given = list(map(named_component, names or own))
    if len(given) != len(own) or not all(map(same_compound, given, saved.components)):
        raise InputError(f"{spec} is a model of {' + '.join(own)}. Leave out -c.")
    if constants:
        raise InputError(f"{spec} has its own constants. Change one as in --set 'Tc[1]=304.2'.")
    return saved


def named_model(
    spec: str, names: Sequence[str], values: dict[str, float], constants: Path | None
) -> Model:
    """The model of the compounds of `-c`."""
    overridden = make_request(None, None, None, constants).overridden
    return Model([overridden(named_component(name)) for name in names], spec, values)


def heading(model: Model) -> str:
    """The mixture, the spec and the parameters that are not zero."""
    values = "".join(f", {name} = {value:g}" for name, value in model.parameters.items() if value)
    return f"{' + '.join(c.name for c in model.components)}: {model.spec}{values}"
