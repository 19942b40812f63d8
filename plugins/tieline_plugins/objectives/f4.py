"""The objective f4: the vapour at the bubble point."""

import tieline as tl


class F4(tl.ObjectiveFunction):
    """Relative deviations in both vapour mole fractions at the bubble point."""

    name = "f4"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 19"
    calculation = "saturation"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (measured.y - calculated.y) / measured.y
