"""A model that the first release pickled opens, though its classes have moved."""

import pickle
from pathlib import Path

import pytest


def test_a_pickled_model_of_the_first_release_opens():
    model = pickle.loads((Path(__file__).parent / "model_version_1.pickle").read_bytes())
    assert (model.spec, model.parameters["tau21_invT"]) == ("pr+ws+nrtl", 30.0)
    as_released = -3.5069026255246256
    assert model.residual_helmholtz(313.15, 1e-4, [0.3, 0.7]) == pytest.approx(as_released, 1e-12)
