"""An objective as it enters a study: one for all the data, or one for each of some kinds."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tieline.common.errors import InputError
from tieline.core.objective import ObjectiveFunction, objective
from tieline.regression.mixtures.calculations.objective_by_kind import (
    DEFAULT_OBJECTIVE,
    objectives_by_kind,
)

_KINDS_OWN = "default"


class Goal(NamedTuple):
    """What the fits of one entry minimise. The kinds that it does not serve have their own."""

    label: str
    argument: ObjectiveFunction | dict[str, ObjectiveFunction] | None

    @property
    def parts(self) -> list[ObjectiveFunction]:
        """The objectives whose code a result depends on."""
        if isinstance(self.argument, dict):
            return list(self.argument.values())
        return [] if self.argument is None else [self.argument]


def goal_of(which: Any, kinds: Sequence[str]) -> Goal:
    """From None, an objective, its name, or a mapping of those by kind."""
    if isinstance(which, Mapping):
        objectives_by_kind(which, kinds)  # refuses one that is given to the wrong kind
        functions = {kind: objective(own) for kind, own in which.items()}
        label = ", ".join(f"{own.label} for {kind}" for kind, own in functions.items())
        return Goal(label or _KINDS_OWN, functions)
    if which is None and list(kinds) != ["vle"]:
        return Goal(_KINDS_OWN, None)
    function = objective(DEFAULT_OBJECTIVE if which is None else which)
    if not objectives_by_kind(function, kinds):
        raise InputError(
            f"The objective {function.label!r} is for none of the data's kinds, "
            f"{', '.join(kinds)}. Without an objective each kind has its own."
        )
    return Goal(function.label, function)
