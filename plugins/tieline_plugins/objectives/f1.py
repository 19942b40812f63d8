"""The objective f1: ln K at the measured state."""

import numpy as np

import tieline as tl


class F1(tl.ObjectiveFunction):
    """Deviations in ln K of both components, with no bubble point."""

    name = "f1"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 16"
    calculation = "fugacity"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return np.log(calculated.K) - np.log(measured.K)
