"""The kind activity_coefficient."""

import numpy as np

import tieline as tl


class ActivityCoefficient(tl.Property):
    """A component's activity coefficient in a liquid, relative to its pure liquid at T and P."""

    name = "activity_coefficient"
    symbol = "gamma"
    per_component, needs_volume = True, False
    phase = "liquid"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return np.exp(state.ln_phi - state.pure.ln_phi)

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return np.log(calculated.value / measured.value)
