"""The van der Waals equation of state."""

import tieline as tl
from tieline_plugins import constants


class VanDerWaals(tl.CubicEquationOfState):
    """Van der Waals, whose attraction does not depend on temperature."""

    name = "vdw"
    citation = "van der Waals, Over de Continuiteit van den Gas- en Vloeistoftoestand (1873)"
    parameters = (constants.Tc, constants.Pc)
    deltas = (0.0, 0.0)

    def pure(self, T: tl.Real, p: tl.Values) -> tuple[tl.Real, tl.Real]:
        return self.critical_constants(p.Tc, p.Pc)
