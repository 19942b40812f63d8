"""The objective likelihood."""

import tieline as tl


class Likelihood(tl.ObjectiveFunction):
    """Maximum likelihood with errors in all measured variables: the chi-square."""

    name = "likelihood"
    citation = "López et al., Fluid Phase Equilib. 248 (2006) 147, Eq. 2"
    calculation = "nearest"
    needs_every_residual = False

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return [
            (measured.T - calculated.T) / measured.u_T,
            (measured.P - calculated.P) / measured.u_P,
            (measured.x[0] - calculated.x[0]) / measured.u_x,
            (measured.y[0] - calculated.y[0]) / measured.u_y,
        ]
