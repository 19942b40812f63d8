"""The kind excess_heat_capacity."""

import tieline as tl

SCALE = 100.0  # J/(mol K), about a liquid's own


class ExcessHeatCapacity(tl.Property):
    """The heat capacity of mixing, from the stable pure fluids at the same T and P."""

    name = "excess_heat_capacity"
    symbol, unit = "cpE", "J/(mol K)"
    positive, needs_volume = False, False
    phase = "split"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return state.cp_res - state.x @ state.pure.cp_res

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (calculated.value - measured.value) / SCALE
