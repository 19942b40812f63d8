"""Decides which part has a name that several distributions give to one of theirs."""

import sys
from collections.abc import Collection
from typing import Generic, TypeVar

import attrs

Kind = TypeVar("Kind")


@attrs.frozen
class Registered(Generic[Kind]):
    """A part's class, and the distribution that it comes from."""

    part: type[Kind]
    distribution: str
    version: str


@attrs.frozen
class Claims(Generic[Kind]):
    """The parts of one name.

    A package that has `RESERVED_NAMES` yields any other name, which a plugin may have had first.
    """

    name: str
    claimants: Collection[Registered[Kind]]

    @property
    def yielding(self) -> Registered[Kind] | None:
        """The part that has the name only while no other claims it."""
        return next(filter(self._yields, self.claimants), None)

    @property
    def holders(self) -> list[Registered[Kind]]:
        """The parts that have the name. More than one is a conflict."""
        return [entry for entry in self.claimants if not self._yields(entry)] or [*self.claimants]

    @property
    def conflict(self) -> str:
        """The error of using the name; empty if there is none."""
        if len(holders := self.holders) == 1:
            return ""
        owners = " and ".join(f"one from {entry.distribution}" for entry in holders)
        return (
            f"{len(holders)} parts are named {self.name!r}: {owners}. "
            "Uninstall or rename all but one."
        )

    def _yields(self, entry: Registered[Kind]) -> bool:
        package = sys.modules.get(entry.part.__module__.partition(".")[0])
        return self.name not in getattr(package, "RESERVED_NAMES", [self.name])
