"""The objective composition: the phases at the measured T and P."""

import numpy as np

import tieline as tl

PHASES = ("liquid", "vapor", "both")


class Composition(tl.ObjectiveFunction):
    """Relative deviations in each mole fraction but the last, at the measured T and P.

    Args:
        phase: `"liquid"`, `"vapor"` or `"both"`. By default the liquid, and the vapour at a
            point where only that was measured.
    """

    name = "composition"
    citation = (
        "Oliveira et al., J. Supercrit. Fluids (2011), doi:10.1016/j.supflu.2010.09.036, Eq. 11"
    )
    calculation = "tie line"

    def __init__(self, phase: str | None = None) -> None:
        self.phase = "vapor" if phase == "vapour" else phase
        if self.phase not in (None, *PHASES):
            raise tl.InputError(f"Unknown phase {phase!r}. Valid choices: {', '.join(PHASES)}.")

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        liquid = ((calculated.x - measured.x) / measured.x)[:-1]
        vapor = ((calculated.y - measured.y) / measured.y)[:-1]
        if self.phase is None:
            return tl.where(np.isnan(measured.x[0]), vapor, liquid)
        return {"liquid": liquid, "vapor": vapor, "both": [liquid, vapor]}[self.phase]
