"""Physical constants, and the record of a value with its source."""

from typing import Final

import attrs

R: Final = 8.31446261815324
"""The molar gas constant in J/(mol K)."""

GIVEN: Final = "given"


@attrs.frozen
class Constant:
    """A value in SI units, where it came from, and whether it is an estimate."""

    value: float | str
    source: str = GIVEN
    estimate: bool = False
