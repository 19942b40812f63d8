"""Fits of measured data against values that other implementations found."""

import csv

import numpy as np
import pytest

import tieline as tl
from tests.reference.cases import ISOTHERMS, build
from tests.regression.synthetic import pentanol


def test_rmsd_fits_reach_the_least_deviations(corpus):
    with (corpus / "reference" / "carissimi_fits.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 24
    for row in rows:
        system = tl.load_dataset(f"carissimi2018/{row['solute'].replace(' ', '-')}")
        data = system[system.T == float(row["T"])]
        model = tl.Model(data.components, row["eos"])
        result = tl.fit(model, data, "rmsd", ["k12", "l12"])
        assert result.failed_points == 0
        assert result.metrics["rmsd_p"] == pytest.approx(float(row["rmsd_least"]), abs=0.002)
        assert result.objective_value == pytest.approx(result.metrics["rmsd_p"] / 100)
        printed = {name: float(row[f"{name}_printed"]) for name in ("k12", "l12")}
        judged = tl.fit(model.with_parameters(**printed), data, vary=[])
        expected = float(row["rmsd_at_printed_parameters"])
        assert judged.metrics["rmsd_p"] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("method", ["lm", "nelder-mead"])
def test_least_rmsd_of_pentanol(method):
    data = pentanol()
    result = tl.fit(tl.Model(data.components, "pr"), data, "rmsd", ["k12", "l12"], method=method)
    assert result.parameters == pytest.approx({"k12": 0.0785, "l12": -0.0562}, abs=1e-4)
    assert result.metrics["rmsd_p"] == pytest.approx(2.026, abs=0.001)


def test_wong_sandler_fits_pentanol():
    data = pentanol()
    result = tl.fit(tl.Model(data.components, "pr+ws+nrtl"), data)
    assert result.varied == ("k12", "tau12", "tau21")
    assert result.failed_points == 0
    assert 100 * np.sqrt(result.objective_value / len(data)) <= 1.25
    assert result.metrics["rmsd_p"] <= 1.25


# The parameters of López et al. (2009), Table 2, and AAD P with them and after an f3 refit.
@pytest.mark.parametrize(
    ("name", "tau12", "tau21", "k12", "at_printed", "refitted"),
    [
        ("methanol__298.15K", 0.5013, 0.1187, 0.3972, 1.80, 0.90),
        ("methanol__303.18K", 3.2387, -0.4343, 0.1771, 2.39, 2.26),
        ("ethanol__298.17K", 1.3143, -0.6677, 0.4298, 1.97, 1.49),
        ("1-butanol__293.15K", 1.5861, 0.1655, 0.5787, 0.91, 0.86),
        ("1-butanol__303.15K", 1.0752, 0.4405, 0.5812, 3.28, 2.66),
    ],
)
def test_deviations_of_lopez2009(corpus, name, tau12, tau21, k12, at_printed, refitted):
    data = tl.read_dataset(corpus / f"papers/isotherms/lopez2009__carbon-dioxide__{name}.csv")
    model = tl.Model(data.components, "pr+ws+nrtl", {"k12": k12, "tau12": tau12, "tau21": tau21})
    assert tl.fit(model, data, vary=[]).metrics["aad_p"] == pytest.approx(at_printed, abs=0.01)
    assert tl.fit(model, data, starts=1).metrics["aad_p"] == pytest.approx(refitted, abs=0.01)


@pytest.mark.parametrize(
    "curve",
    [c for c in ISOTHERMS if c["model"]["spec"].startswith(("pr", "srk"))],
    ids=lambda c: c["id"],
)
def test_k12_is_recovered_from_another_librarys_curve(curve):
    model = build(curve["model"])
    data = tl.Dataset(model.components, curve["T"], curve["P"], curve["x1"])
    result = tl.fit(model.with_parameters(k12=0.0), data, vary=["k12"])
    assert result.parameters["k12"] == pytest.approx(model.parameters["k12"], abs=1e-5)
    assert result.failed_points == 0
