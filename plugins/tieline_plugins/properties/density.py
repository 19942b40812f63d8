"""The kind density."""

import tieline as tl


class Density(tl.Property):
    """The mass density of one phase."""

    name = "density"
    symbol, unit = "rho", "kg/m3"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return state.M / state.v
