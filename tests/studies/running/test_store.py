import functools
import operator
import shutil
import sqlite3
import sys
from contextlib import closing
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import tieline as tl
from tests.plugins.installing import installed
from tests.studies.support import VERSION_1, pentanol, stored_rows, unknown_mixture
from tieline.core.registry import registry


@pytest.fixture
def store(tmp_path):
    path = tmp_path / "a folder?#" / "results.sqlite"
    tl.compare(pentanol(), "pr", store=path, jobs=1)
    return path


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def test_only_what_is_new_is_computed(store):
    before = stored_rows(store)
    arguments = [pentanol(), unknown_mixture()], ["srk", tl.Candidate("pr", label="renamed")]
    study = tl.compare(*arguments, store=store, jobs=1, title="Second")
    assert study.reused == 3
    assert before.items() <= stored_rows(store).items()
    assert study == tl.compare(*arguments, jobs=1, title="Second")
    assert tl.load_study(store.parent).to_dict() == study.to_dict()


@pytest.mark.parametrize(
    "change",
    [
        {"data": pentanol().replace(P=np.nextafter(pentanol().P, 0))},
        {"data": pentanol().replace(u_P=1e4)},
        {"models": tl.Candidate("pr", components={"CO2": {"Tc": 304.0}})},
        {"models": tl.Candidate("pr", parameters={"l12": 0.01})},
        {"models": tl.Candidate("pr", bounds={"k12": (0, 0.5)})},
        {"models": "pr:l12"},
        {"objectives": "rmsd"},
        {"starts": 1},
        {"loss": "huber"},
        {"together": True},
        {"cross_validate": "points"},
    ],
)
def test_any_change_to_a_job_is_another_job(store, change):
    arguments = {"data": pentanol(), "models": "pr", **change}
    assert tl.compare(**arguments, store=store, jobs=1).reused == 0


def test_another_version_of_a_plugin_is_another_job(store, monkeypatch):
    def reused(version):
        entry = attrs.evolve(registry().parts["soave"], distribution="alphas", version=version)
        monkeypatch.setitem(registry().parts, "soave", entry)
        return tl.compare(pentanol(), "pr", store=store, jobs=1).reused

    assert [reused("1.0"), reused("1.1"), reused("1.0")] == [0, 0, 3]


def test_an_edited_class_is_another_job_and_an_unedited_one_is_not(store):
    def reused(factor):
        class Scaled(tl.ObjectiveFunction):
            name = "scaled"

            def residuals(self, measured, calculated):
                return factor * (calculated.P / measured.P - 1)

        return tl.compare(pentanol(), "pr", Scaled(), store=store, jobs=1).reused

    assert [reused(1), reused(2), reused(1)] == [0, 0, 3]


def test_a_parts_own_settings_are_in_the_key(store):
    @attrs.define
    class Weighted(tl.ObjectiveFunction):
        name = "weighted"
        table: object

        def residuals(self, measured, calculated):
            return self.table.factors[0] * (calculated.P / measured.P - 1)

    objectives = [Weighted(SimpleNamespace(factors=np.array([f]))) for f in (1, 2, 1)]
    studies = [tl.compare(pentanol(), "pr", own, store=store, jobs=1) for own in objectives]
    assert [study.reused for study in studies] == [0, 0, 3]


EDITABLE = """
class Scaled(tl.AlphaFunction):
    name = "scaled"
    parameters = (tl.Parameter("Tc", "pure", unit="K"), tl.Parameter("omega", "pure"))
    def alpha(self, T, cubic, p):
        slopes = [scale(cubic.kappa(omega)) for omega in p.omega]
        return (1 + slopes * (1 - (T / p.Tc) ** 0.5)) ** 2

@tl.hookimpl
def tieline_parts():
    return [Scaled]
"""


def test_an_edit_counts_wherever_an_installed_part_reads_it(store, tmp_path):
    def study(factor):
        sys.modules["editable"].scale = functools.partial(operator.mul, factor)
        return tl.compare(pentanol(), "pr+scaled", store=store, jobs=1)

    with installed(tmp_path, editable=EDITABLE):
        first, edited, again = study(1.0), study(1.2), study(1.0)
    assert [first.reused, edited.reused, again.reused] == [0, 0, 3]
    soave = tl.fit(tl.Model(pentanol().components, "pr"), first.fits[0].data).parameters["k12"]
    assert first.fits[0].parameters["k12"] == pytest.approx(soave, rel=1e-6)
    assert edited.fits[0].parameters["k12"] != pytest.approx(soave, rel=1e-2)


def flip_a_digit(path):
    path.write_bytes(path.read_bytes().replace(b'"k12":[0.1', b'"k12":[0.7', 1))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: execute(path, "PRAGMA user_version = 3"), "version 3.*Upgrade"),
        (lambda path: execute(path, "PRAGMA application_id = 0"), "not a tieline result store"),
        (lambda path: execute(path, "DROP TABLE datasets"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_text("T,P,x1\n" * 100), "damaged"),
        (lambda path: path.write_text("x"), "not a tieline result store"),
        (flip_a_digit, "checksum"),
    ],
)
def test_a_later_or_damaged_file_is_refused_and_left_alone(store, damage, message):
    damage(store)
    content = store.read_bytes()
    with pytest.raises(tl.InputError, match=message):
        tl.compare(pentanol(), "srk", store=store)
    with pytest.raises(tl.InputError, match=message):
        tl.load_study(store)
    assert store.read_bytes() == content


def test_an_unfinished_study_loads_with_its_gaps_named(store):
    execute(store, "DELETE FROM results WHERE rowid = 2")
    assert ["resume" in (fit.error or "") for fit in tl.load_study(store).fits] == [0, 1, 0]


def test_a_missing_store_is_not_made_by_loading(tmp_path):
    with pytest.raises(tl.InputError, match="no result store"):
        tl.load_study(tmp_path / "results.sqlite")
    assert not list(tmp_path.iterdir())


def test_a_store_of_version_1_opens_and_takes_new_results(tmp_path):
    path = shutil.copy(VERSION_1 / "results.sqlite", tmp_path)
    study = tl.load_study(path)
    assert (study.title, study.cross_validation) == ("CO2 + 2-pentanol", "isotherms")
    assert [s.rank for s in study.ranking()] == [1, 2, 3, 4, 5, 6]
    for fit in study.fits:
        calculated = tl.bubble_pressure(fit.model, fit.data.T, fit.data.x).P
        assert fit.metrics["aad_p"] == pytest.approx(100 * abs(calculated / fit.data.P - 1).mean())
    assert "CPA, CO2 as 4C" in tl.write_report(study, tmp_path / "report.html").read_text("utf-8")
    before = stored_rows(path)
    tl.compare(pentanol(), "srk", store=path, jobs=1)
    assert before.items() < stored_rows(path).items()
