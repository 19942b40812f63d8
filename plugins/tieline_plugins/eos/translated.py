"""A constant volume translation of any equation of state."""

from collections.abc import Sequence

import numpy as np

import tieline as tl


class Translated(tl.EquationOfState):
    """Another equation with its volumes less by x @ v_shift. No phase equilibrium moves."""

    name = "translated"
    citation = (
        "Péneloux, Rauzy and Fréze, Fluid Phase Equilib. 8 (1982) 7, "
        "doi:10.1016/0378-3812(82)80002-2"
    )
    parameters = (
        tl.Parameter(
            "v_shift",
            "pure",
            unit="m3/mol",
            bounds=(-1e-3, 1e-3),
            typical=(-5e-6, 5e-6),
            description="subtracted from the molar volume",
        ),
    )
    equation: tl.Slot[tl.EquationOfState] = tl.Slot(tl.EquationOfState)

    def covolume(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        return self.equation.covolume(T, x, p) - x @ p.v_shift

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        c = x @ p.v_shift
        # The logarithm moves the ideal gas, from which a residual is counted, from v + c to v.
        return self.equation.residual_helmholtz(T, v + c, x, p) - np.log1p(c / v)

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        for name, shift, pure in zip(names, p.v_shift, np.eye(len(names)), strict=True):
            b = self.equation.covolume(298.15, pure, p)
            if shift >= b > 0:
                raise tl.InputError(
                    f"v_shift of {name} must be less than its covolume, {b:.4g} m3/mol, "
                    f"not {shift:.4g}."
                )
