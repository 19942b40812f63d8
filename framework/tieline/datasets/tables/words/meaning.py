"""The record of what a header was understood to say."""

import attrs

from tieline.datasets.units import Unit

FRACTIONS = ("x", "x_second", "y", "z")
"""A liquid, a second liquid, a vapour, and the whole mixture."""
LABELS = ("source", "kind", "component", "system", "solid")
"""The columns of text."""
UNREAD = ("", "calculated", "aside", "other")
"""Not understood; derived from the measurements; a run's number; a property that is no kind."""

FILLERS = frozenset(
    """exp expt exptl experiment experimental meas measured obs observed total tot abs absolute
    point eq equil equilibrium out in of the phase deg degree degrees component comp its90 its-90
    this work value -""".split()  # noqa: SIM905
)
"""Words that add nothing to a header."""
PHASES = {
    **dict.fromkeys(["liquid", "liq", "l"], "x"),
    **dict.fromkeys(["vapor", "vapour", "vap", "gas", "v"], "y"),
}


@attrs.frozen(cache_hash=True)
class Meaning:
    """What a column holds.

    Attributes:
        quantity: "T", "P", a "partial" pressure, one of `FRACTIONS`, a molar "volume", or the name
            of a kind that has a value; any of these after "u_"; or one of `LABELS` or `UNREAD`.
        scale: The column holds the quantity divided by this.
        number: Which component it is about, unless `subject` names that.
        letter: An "a" or "b" after a fraction: a component, unless a footnote has that letter.
        phase: Which of two liquids a fraction is of; "x" or "y" for a density.
        marker: The kind of point that it belongs to, as in "P dew".
        dilute: Whether an activity coefficient is that at infinite dilution.
        logarithm: Whether the column holds the natural logarithm.
        relative: Whether an uncertainty is a fraction of the value.
        expanded: Whether an uncertainty is twice the standard one.
    """

    quantity: str = ""
    unit: Unit | None = None
    scale: float = 1.0
    number: int | None = None
    subject: str = ""
    letter: str = ""
    phase: str = ""
    marker: str = ""
    unknown_unit: str = ""
    dilute: bool = False
    logarithm: bool = False
    relative: bool = False
    expanded: bool = False

    @property
    def is_measured(self) -> bool:
        """Whether it is a condition, a composition or a property."""
        return self.quantity not in LABELS + UNREAD and not self.quantity.startswith("u_")

    @property
    def is_property(self) -> bool:
        """Whether it is a value such as a density or an excess enthalpy."""
        return self.is_measured and self.quantity not in ("T", "P", "partial", *FRACTIONS)
