"""The objective rmsd."""

import math

import tieline as tl


class RMSD(tl.ObjectiveFunction):
    """The root mean square deviation in bubble pressure, relative to the calculated one."""

    name = "rmsd"
    citation = "Carissimi et al. (2018), Eq. 17"
    calculation = "saturation"

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (measured.P - calculated.P) / calculated.P

    def value(self, sum_of_squares: float, points: float) -> float:
        return math.sqrt(sum_of_squares / points)
