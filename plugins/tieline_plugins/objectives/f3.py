"""The objective f3: the bubble pressure."""

import tieline as tl


class F3(tl.ObjectiveFunction):
    """Relative deviations in bubble pressure."""

    name = "f3"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 18"
    calculation = "saturation"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (measured.P - calculated.P) / measured.P
