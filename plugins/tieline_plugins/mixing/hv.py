"""The Huron-Vidal mixing rule."""

import tieline as tl


class HuronVidal(tl.MixingRule):
    """Huron-Vidal: the activity model's excess Gibbs energy at infinite pressure."""

    name = "hv"
    citation = (
        "Huron and Vidal, Fluid Phase Equilib. 3 (1979) 255, doi:10.1016/0378-3812(79)80001-1"
    )
    activity: tl.Slot[tl.ActivityModel] = tl.Slot(tl.ActivityModel)
    lacks = ("quadratic_second_virial",)

    def mix(
        self,
        T: tl.Real,
        x: tl.Real,
        a: tl.Real,
        b: tl.Real,
        cubic: tl.CubicEquationOfState,
        p: tl.Values,
    ) -> tuple[tl.Real, tl.Real]:
        gE = tl.R * T * self.activity.excess_gibbs(T, x, p)
        b_mix, (C, C_mix) = x @ b, cubic.infinite_pressure_constants(T, x, p)
        return b_mix * (x @ (C / C_mix * a / b) + gE / C_mix), b_mix
