"""An edit of a part that has no traced graph changes the key of a job."""

import pytest

import tieline as tl
from tieline.studies.running.keys import model_digest


@pytest.mark.parametrize(
    "term",
    [
        pytest.param(lambda edit, T, P, p: p.c * T**edit, id="under a parameter that starts at 0"),
        pytest.param(lambda edit, T, P, p: edit * 1e-9 * max(P - 2e7, 0), id="at high pressure"),
    ],
)
def test_an_edit_of_a_solid_shows(term):
    def digest(edit):
        class Edited(tl.Solid):
            name = "edited"
            parameters = (tl.Parameter("c", "scalar", default=0.0, vary=True),)

            def ln_fugacity_ratio(self, T, P, p, solute):
                return term(edit, T, P, p) - 1

        return model_digest(tl.Model(["CO2", "naphthalene"], ["pr", Edited]))

    assert digest(1.0) == digest(1.0) != digest(1.2)
