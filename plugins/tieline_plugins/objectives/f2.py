"""The objective f2: K x against y at the measured state."""

import tieline as tl


class F2(tl.ObjectiveFunction):
    """Deviations of K x from y for both components, with no bubble point."""

    name = "f2"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 17"
    calculation = "fugacity"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return measured.y - calculated.K * measured.x
