"""The parts that stand beside a model's equation of state, found when they are first needed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import attrs

from tieline.compounds.constant import Constant
from tieline.core.interfaces import Companion
from tieline.core.model import Model, structure
from tieline.core.registry import registry
from tieline.parameters.assignment import numbers_of
from tieline.parameters.declaration import Values
from tieline.parameters.numbering import Numbering, fixed_values
from tieline.parameters.pure_values import pure_constants

Kind = TypeVar("Kind", bound=Companion)


class CompanionValues(NamedTuple):
    """Each component's constants for a part, and the part's `p` at a temperature."""

    constants: tuple[dict[str, Constant], ...]
    at: Callable[[float], Values]


def companion_of(
    model: Model, kind: type[Kind], needed: Sequence[int]
) -> tuple[Kind, CompanionValues]:
    """The model's part of a kind, or else the default with values for the `needed` components."""
    for part in model.parts:
        if isinstance(part, kind):
            names = {parameter.name for parameter in part.parameters}
            own = tuple({k: v for k, v in all_.items() if k in names} for all_ in model.constants)
            return part, CompanionValues(own, model.values)
    part = registry().built_in(kind.default)()
    assert isinstance(part, kind)
    assembly = attrs.evolve(
        structure(model).assembly, parts=(part,), parameters=tuple(part.parameters), spec=part.name
    )
    constants = tuple(
        pure_constants(component, assembly) if i in needed else {}
        for i, component in enumerate(model.components)
    )
    fixed = fixed_values(assembly.parameters, constants)
    numbering = Numbering(assembly.parameters, len(constants), fixed, frozenset())
    numbers = numbers_of(numbering, model.components, constants, {})
    return part, CompanionValues(constants, lambda T: numbering.values(numbers, T))
