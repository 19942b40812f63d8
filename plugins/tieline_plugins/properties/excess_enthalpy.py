"""The kind excess_enthalpy."""

import tieline as tl


class ExcessEnthalpy(tl.Property):
    """The enthalpy of mixing, from the stable pure fluids at the same T and P."""

    name = "excess_enthalpy"
    symbol, unit = "hE", "J/mol"
    positive, needs_volume = False, False
    phase = "split"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return state.h_res - state.x @ state.pure.h_res

    def residuals(self, measured: tl.Measurement, calculated: tl.Point) -> tl.Real:
        return (calculated.value - measured.value) / (tl.R * measured.T)
