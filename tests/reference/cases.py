"""Values computed with other libraries; each case says with which in `computed_by`."""

import json
from pathlib import Path

import numpy as np
import pytest

import tieline as tl

POINTS = json.loads((Path(__file__).parent / "points.json").read_text())
MORE_POINTS = json.loads((Path(__file__).parent / "more_points.json").read_text())
ISOTHERMS = json.loads((Path(__file__).parent / "isotherms.json").read_text())
TRACES = json.loads((Path(__file__).parent / "traces.json").read_text())
DIMENSIONLESS = ("x", "y", "fraction", "ln_phi", "ln_gamma")


def cases_of(*families):
    """The cases of `more_points.json` whose id is one of these and a number, to parametrize."""
    found = [case for case in MORE_POINTS if case["id"].rpartition("-")[0] in families]
    assert found, families
    return [pytest.param(case, id=case["id"]) for case in found]


def build(model):
    components = [
        tl.component(c["name"], **{key: value for key, value in c.items() if key != "name"})
        for c in model["components"]
    ]
    return tl.Model(components, model["spec"], model["parameters"])


def assert_matches(result, expected, rtol):
    for name, value in expected.items():
        if name == "phases":
            found = sorted(result.phases, key=lambda phase: tuple(phase.x))
            for phase, wanted in zip(found, sorted(value, key=lambda p: p["x"]), strict=True):
                assert_matches(phase, wanted, rtol)
        else:
            actual = result if name == "ln_gamma" else getattr(result, name)
            atol = 1e-7 if name in DIMENSIONLESS else 0
            np.testing.assert_allclose(actual, value, rtol=rtol, atol=atol, err_msg=name)


def assert_case(case):
    result = getattr(tl, case["call"])(build(case["model"]), **case["arguments"])
    assert_matches(result, case["expected"], case["rtol"])
