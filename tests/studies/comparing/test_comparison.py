import math
import pickle

import numpy as np
import pytest

import tieline as tl
from tests.studies.support import pentanol, unknown_mixture
from tieline.studies.running.akaike import aicc


@pytest.fixture(scope="module")
def study():
    return tl.compare(pentanol(), ["pr", "pr:k12,l12"], ["f3", "rmsd"], jobs=1)


def test_each_row_is_the_fit_that_one_would_make_alone(study):
    data = pentanol().isotherms()[1]
    alone = tl.fit(tl.Model(data.components, "pr"), data, "rmsd", ["k12", "l12"])
    row = study.fits[7]
    assert (row.data, row.label, row.objective) == (data, "pr:k12,l12", "rmsd")
    assert (row.parameters, row.intervals) == (alone.parameters, alone.intervals())
    assert row.model == alone.model
    # The least RMSD of this isotherm, by an independent implementation.
    assert row.metrics["rmsd_p"] == pytest.approx(1.52, abs=0.005)


def test_every_objective_is_judged_by_the_same_bubble_points(study):
    for standing in study.ranking():
        own = [
            f for f in study.fits if (f.label, f.objective) == (standing.label, standing.objective)
        ]
        ratios = [tl.bubble_pressure(f.model, f.data.T, f.data.x).P / f.data.P for f in own]
        assert standing.score == pytest.approx(100 * np.abs(np.concatenate(ratios) - 1).mean())


def test_aicc_follows_its_formula(study):
    row = study.fits[2]
    deviations = tl.bubble_pressure(row.model, row.data.T, row.data.x).P / row.data.P - 1
    n, K = 10, 3
    expected = n * math.log(np.mean(deviations**2)) + 2 * K * n / (n - K - 1)
    assert row.aicc == pytest.approx(expected)


def test_aicc_is_withheld_where_it_is_not_valid():
    data = pentanol().isotherms()[0]
    with_vapor = data.replace(y1=0.995)
    beyond = data.replace(T=380.0, x1=np.r_[data.x1[:-1], 0.999])
    studies = (
        tl.compare(data[:4], "pr:k12,l12"),
        tl.compare(data, "pr", loss="huber"),
        tl.compare(with_vapor, "pr", "f5"),
        tl.compare(beyond, "pr"),
    )
    assert [(s.fits[0].error, math.isnan(s.fits[0].aicc)) for s in studies] == [(None, True)] * 4


@pytest.mark.parametrize("scheme", ["points", "isotherms"])
def test_cross_validation_equals_fits_by_hand(scheme):
    data = pentanol() if scheme == "isotherms" else pentanol().isotherms()[1]
    groups = data.T if scheme == "isotherms" else np.arange(len(data))
    deviations = []
    for group in np.unique(groups):
        kept, left = data[groups != group], data[groups == group]
        model = tl.fit(tl.Model(data.components, "pr"), kept, vary=["k12", "l12"]).model
        deviations += list(tl.bubble_pressure(model, left.T, left.x).P / left.P - 1)
    (found,) = tl.compare(data, "pr:k12,l12", together=True, cross_validate=scheme).ranking()
    assert found.held_out == pytest.approx(100 * np.mean(np.abs(deviations)), rel=1e-4)
    assert found.held_out > found.score


def test_a_needless_parameter_loses_under_cross_validation():
    truth = tl.Model(pentanol().components, "pr", {"k12": 0.1})
    x1, random = np.linspace(0.1, 0.6, 5), np.random.default_rng(0)
    data = []
    for T in np.arange(320.0, 360.0, 4):
        P = tl.bubble_pressure(truth, T, np.column_stack([x1, 1 - x1])).P
        data.append(tl.Dataset(truth.components, T=T, P=P * random.normal(1, 0.02, 5), x1=x1))
    first, second = tl.compare(data, ["pr:k12,l12", "pr"], cross_validate="points").ranking()
    assert first.label == "pr"
    assert first.score > second.score


def test_a_slope_that_one_isotherm_cannot_fix_predicts_nothing():
    two = pentanol().isotherms()[:2]
    sloped = tl.Candidate("pr", label="sloped", temperature="linear")
    study = tl.compare(two, [sloped, "pr"], together=True, cross_validate="isotherms")
    assert [(s.label, s.held_out == 100) for s in study.ranking()] == [
        ("pr", False),
        ("sloped", True),
    ]
    assert "count as failed: sloped: 18" in " ".join(str(study).split())


def test_stated_uncertainties_reach_the_likelihood():
    data, stated = pentanol().isotherms()[0], {"T": 0.1, "P": 2e4, "x1": 0.002}
    (row,) = tl.compare(data, "pr", "likelihood", uncertainty=stated).fits
    alone = data.replace(u_T=0.1, u_P=2e4, u_x1=0.002)
    expected = tl.fit(tl.Model(data.components, "pr"), alone, "likelihood")
    assert row.objective_value == pytest.approx(expected.objective_value)
    assert math.isfinite(row.aicc)


class Broken(tl.ObjectiveFunction):
    name = "broken"

    def residuals(self, measured, calculated):
        raise ZeroDivisionError("a bug in a plugin")


def test_failed_jobs_become_rows_and_the_study_goes_on():
    study = tl.compare([unknown_mixture(), pentanol().isotherms()[0]], "pr", ["f1", Broken, "f3"])
    *unknown, no_vapor, broken, good = study.fits
    assert all("no such compound" in row.error for row in unknown)
    assert "f1" in no_vapor.error
    assert "a bug in a plugin" in broken.error
    assert (good.error, broken.failed_points, broken.parameters) == (None, 10, {})
    assert [(s.objective, s.rank) for s in study.ranking()][:2] == [("f3", 1), ("f1", None)]
    with pytest.raises(tl.NoSolution, match="a bug in a plugin"):
        _ = broken.model


def test_a_candidate_has_its_own_components_and_parameters():
    candidates = [
        tl.Candidate("cpa", label=scheme, components={"CO2": {"scheme": scheme}})
        for scheme in ("none", "4C")
    ]
    held = tl.Candidate("pr", parameters={"l12": -0.05}, bounds={"k12": (0, 0.05)})
    *cpa, pr = tl.compare(pentanol().isotherms()[0], [*candidates, held], jobs=1).fits
    assert [row.model.constants[0]["scheme"].value for row in cpa] == ["none", "4C"]
    assert pr.model.parameters == {"k12": pytest.approx(0.05), "l12": -0.05}


def test_data_given_twice_or_too_short_is_left_out_with_notice(caplog):
    study = tl.compare([pentanol(), "carissimi2018/2-pentanol"], "pr", min_points=9, jobs=1)
    assert [len(row.data) for row in study.fits] == [10, 9]
    assert "given before" in caplog.text
    assert "Left out 1 of 3" in caplog.text


def test_together_joins_a_mixture_across_datasets():
    first, *others = pentanol().isotherms()
    (row,) = tl.compare([first, *(o.swapped() for o in others)], "pr", together=True).fits
    assert sorted(row.data.x1) == pytest.approx(sorted(pentanol().x1))


def test_a_study_pickles(study):
    assert pickle.loads(pickle.dumps(study)).to_dict() == study.to_dict()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"models": []}, "at least one model"),
        ({"models": ["pr", "pr"]}, "given 2 times"),
        ({"models": "prr"}, "Did you mean"),
        ({"models": "pr:k13"}, "no parameter 'k13'"),
        ({"objectives": "f9"}, "Unknown objective"),
        ({"data": []}, "no data"),
        ({"data": "carisimi2018"}, "Did you mean 'carissimi2018'"),
        ({"jobs": 0}, "jobs must be"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:8786"}, "not both"),
        ({"loss": "hubert"}, "Did you mean 'huber'"),
        ({"uncertainty": {"p": 1.0}}, "Did you mean 'P'"),
        ({"min_points": 99}, "99 points"),
        ({"rank_by": "aad_y"}, "do not measure"),
        ({"cross_validate": "point"}, "Did you mean 'points'"),
        ({"cross_validate": "isotherms"}, "together"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(tl.InputError, match=message):
        tl.compare(**{"data": pentanol(), "models": "pr", **arguments}, store=tmp_path / "s.sqlite")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"components": {"CO2": {"scheme": "4D"}}}, "Did you mean '4C'"),
        ({"components": {"CO2": {"sceme": "4C"}}}, "Did you mean 'scheme'"),
        ({"components": {"carbon monoxide": {"scheme": "4C"}}}, "none of the data"),
        ({"components": {"CO2": "4C"}}, "are given as"),
        ({"bounds": {"k12": (1, 0)}}, "lower < upper"),
        ({"temperature": "quadratic"}, "Unknown dependence"),
        ({"parameters": {"tau12": 1}}, "no parameter 'tau12'"),
    ],
)
def test_a_faulty_candidate_is_refused(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        tl.compare(pentanol(), tl.Candidate("cpa", **arguments))


def test_a_weighted_fit_has_no_aicc():
    data = pentanol().isotherms()[0]
    model = tl.Model(data.components, "pr")
    assert math.isfinite(aicc(tl.fit(model, data)))
    assert math.isnan(aicc(tl.fit(model, data, weights=np.arange(len(data)))))


def test_a_finished_model_is_refused_with_the_remedy():
    with pytest.raises(tl.InputError, match="Candidate"):
        tl.compare(pentanol(), [tl.Model(pentanol().components, "pr")])
