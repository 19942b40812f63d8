import json

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tieline as tl

T, P = np.repeat([308.15, 318.15], 4), np.tile([1.2e7, 1.6e7, 2e7, 2.5e7], 2)
CHRASTIL = {"k": 3.8, "a": -5000.0, "b": -5.3}


def solubilities():
    rho = PropsSI("D", "T", T, "P", P, "CO2")
    c = rho ** CHRASTIL["k"] * np.exp(CHRASTIL["a"] / T + CHRASTIL["b"])
    return 1 / (1 + rho / c * 128.17052 / 44.0098)


def test_chrastils_parameters_are_recovered_with_the_solid_first():
    data = tl.Measurements(
        ["naphthalene", "CO2"], "solid_solubility", T, P, solubilities(), solute=0
    )
    assert tl.correlate(data, "chrastil").parameters == pytest.approx(CHRASTIL, rel=1e-5)
    with pytest.raises(tl.InputError, match="takes 'chrastil'"):
        tl.correlate(data, "density")


def test_the_command_shows_a_fitted_model_beside_the_correlation(cli, tmp_path):
    rows = "".join(f"{T},{P},{x}\n" for T, P, x in zip(T, P, solubilities(), strict=True))
    file = tmp_path / "solid.csv"
    file.write_text(f"# components: CO2, naphthalene\n# solid: naphthalene\nT/K,P/Pa,x2\n{rows}")
    status, out, err = cli("correlate", file, "-m", "pr", "--json")
    assert status == 0, err
    (correlation,), (model,) = json.loads(out).values()
    assert correlation["aad"] < 1e-3 < model["aad"] < 15
    assert 0.05 < model["parameters"]["k12"] < 0.15  # about 0.1 in the reference cases
    assert "Models, on the same points" in cli("correlate", file, "-m", "pr")[1]
