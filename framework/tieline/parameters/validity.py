"""The temperatures over which a component's values hold."""

import attrs


@attrs.frozen
class Validity:
    """A range of temperature, outside which a result that has the component is in doubt.

    Attributes:
        component: Its index.
        lowest: In K.
        highest: In K.
        reason: A sentence that names the compound, the range and the remedy.
        binding: Whether a result outside the range is an error, rather than a warning.
    """

    component: int
    lowest: float
    highest: float
    reason: str
    binding: bool = False
