"""The ideal solution."""

import tieline as tl


class IdealSolution(tl.ActivityModel):
    """Ideal solution, in which every activity coefficient is one."""

    name = "ideal"

    def excess_gibbs(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        return 0.0
