"""The record of a value with its source."""

from typing import Final

import attrs

GIVEN: Final = "given"


@attrs.frozen
class Constant:
    """A value in SI units, where it came from, and whether it is an estimate."""

    value: float | str
    source: str = GIVEN
    estimate: bool = False
