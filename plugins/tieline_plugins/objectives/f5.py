"""The objective f5: the bubble pressure and its vapour."""

import tieline as tl


class F5(tl.ObjectiveFunction):
    """Relative deviations in bubble pressure and in both vapour mole fractions."""

    name = "f5"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 20"
    calculation = "saturation"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return [(measured.P - calculated.P) / measured.P, (measured.y - calculated.y) / measured.y]
