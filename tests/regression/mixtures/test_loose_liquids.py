import numpy as np
import pytest

import tieline as tl


class HardSpheres(tl.EquationOfState):
    """Carnahan-Starling + van der Waals. Its liquids fill only a third of the space."""

    name = "hard-spheres"
    parameters = (
        tl.Parameter("Tc", "pure"),
        tl.Parameter("Pc", "pure"),
        tl.Parameter("k", "pair", default=0.0, vary=True),
    )

    def covolume(self, T, x, p):
        return x @ (0.18727 * tl.R * p.Tc / p.Pc) / 4

    def residual_helmholtz(self, T, v, x, p):
        root_a = x * tl.R * p.Tc * np.sqrt(0.4963 / p.Pc)
        eta = self.covolume(T, x, p) / v
        a = root_a @ (1 - p.k) @ root_a
        return (4 * eta - 3 * eta**2) / (1 - eta) ** 2 - a / (tl.R * T * v)


@pytest.mark.parametrize("objective", ["f3", "f5", "composition", "likelihood"])
def test_a_model_with_loose_liquids_recovers_its_parameter(objective):
    model = tl.Model(["CO2", "ethanol"], [HardSpheres], {"k12": 0.03})
    x1 = np.array([0.05, 0.1, 0.2])
    made = tl.bubble_pressure(model, 380.0, np.c_[x1, 1 - x1])
    errors = {"u_T": 0.05, "u_P": 1e4, "u_x1": 0.002, "u_y1": 0.002}
    data = tl.Dataset(model.components, T=380.0, P=made.P, x1=x1, y1=made.y[:, 0], **errors)
    result = tl.fit(model.with_parameters(k12=0.0), data, objective, starts=1)
    assert result.parameters["k12"] == pytest.approx(0.03, abs=1e-7)
