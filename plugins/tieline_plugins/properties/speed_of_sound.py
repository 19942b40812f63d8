"""The kind speed_of_sound."""

import numpy as np

import tieline as tl


class SpeedOfSound(tl.Property):
    """The speed of sound in one phase."""

    name = "speed_of_sound"
    symbol, unit = "c", "m/s"

    def value(self, state: tl.PropertyState) -> tl.Real:
        return state.v * np.sqrt(-state.cp / state.cv * state.dP_dv / state.M)
