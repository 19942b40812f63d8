"""The kind excess_volume."""

import tieline as tl

SCALE = 1e-5  # m3/mol, about a liquid's free volume


class ExcessVolume(tl.Property):
    """The volume of mixing, from the stable pure fluids at the same T and P."""

    name = "excess_volume"
    symbol, unit = "vE", "m3/mol"
    positive = False
    phase = "split"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return state.v - state.x @ state.pure.v

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (calculated.value - measured.value) / SCALE
