"""The default optimum is stable and usual, says what held it, and is plain where it can be."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import tieline as tl
from tests.regression.synthetic import WONG_SANDLER, made_by, pr, with_scatter, ws

METHANOL = tl.component("methanol", Tc=512.6, Pc=8.097e6, omega=0.564)
HEXANE = tl.component("hexane", Tc=507.6, Pc=3.025e6, omega=0.301)


def cubic(k12=0.0):
    return tl.Model([METHANOL, HEXANE], "pr", {"k12": k12})


@pytest.fixture(scope="module")
def nearly_split():
    """One liquid throughout, but so far from ideal that the best k12 of a cubic splits it."""
    values = {"tau12": 2.94, "tau21": 2.1, "alpha12": 0.45}
    true = tl.Model([METHANOL, HEXANE], "pr+hv+nrtl", values)
    return made_by(true, 330.0, np.linspace(0.05, 0.95, 10))


def splits(model, data):
    """By a flash of each liquid, well above its bubble pressure."""
    liquids = np.column_stack([data.x1, 1 - data.x1])
    flashes = (
        tl.flash(model, T, 1.5 * P, x) for T, P, x in zip(data.T, data.P, liquids, strict=True)
    )
    return any(len(result.phases) > 1 for result in flashes)


def test_the_default_is_the_best_value_at_which_no_liquid_splits(nearly_split):
    least, result = tl.fit(cubic(), nearly_split, starts="global"), tl.fit(cubic(), nearly_split)
    assert splits(least.model, nearly_split)
    assert not least.restraints
    k12 = result.parameters["k12"]
    assert not splits(cubic(k12), nearly_split)
    assert splits(cubic(k12 + 0.001), nearly_split)
    assert list(result.restraints) == ["stability"]
    assert f"from {result.objective_value:.3g} to {least.objective_value:.3g}" in str(result)
    assert not result.warnings


def test_a_held_interval_is_widened_by_the_distance_to_the_datas_own_optimum(nearly_split):
    least, result = tl.fit(cubic(), nearly_split, starts="global"), tl.fit(cubic(), nearly_split)
    expected = np.hypot(
        least.standard_errors["k12"], least.parameters["k12"] - result.parameters["k12"]
    )
    assert result.standard_errors["k12"] == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(
    "options", [{"objective": "f5"}, {"loss": "huber"}, {"method": "nelder-mead"}]
)
def test_no_option_lets_a_liquid_split(nearly_split, options):
    assert not splits(tl.fit(cubic(), nearly_split, **options).model, nearly_split)


def test_an_activity_model_is_kept_stable_too():
    true = tl.Model([METHANOL, HEXANE], "nrtl", {"tau12": 2.0, "tau21": 1.8, "alpha12": 0.45})
    data = made_by(true, 330.0, np.linspace(0.05, 0.95, 10))
    model = true.with_parameters(tau12=0.0, tau21=0.0, alpha12=0.2)
    assert splits(tl.fit(model, data, starts=8).model, data)
    result = tl.fit(model, data)
    assert "stability" in result.restraints
    assert not splits(result.model, data)


def test_data_that_only_a_splitting_model_describes_gets_it_with_a_warning():
    result = tl.fit(cubic(), made_by(cubic(0.02), 330.0, np.linspace(0.05, 0.95, 10)))
    assert result.parameters["k12"] == pytest.approx(0.02, abs=1e-8)
    assert any("not admissible" in warning for warning in result.warnings)


def test_a_covolume_that_cannot_be_positive_is_reported():
    """Above its Boyle temperature, hydrogen gives the Wong-Sandler rule a pole."""
    model = tl.Model(
        ["hydrogen", "propane"], "pr+ws+nrtl", {"k12": 0.3, "tau12": 0.5, "tau21": 0.4}
    )
    result = tl.fit(model, made_by(model, 300.0, np.linspace(0.02, 0.15, 8)))
    assert any("covolume is positive" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", [2, 3, 5])
def test_scatter_does_not_carry_the_energies_far_from_those_that_made_the_data(seed):
    exact = made_by(ws(**WONG_SANDLER), 313.15, np.linspace(0.45, 0.7, 8))
    data = with_scatter(exact, np.random.default_rng(seed), 0.02)
    least, result = tl.fit(ws(), data, starts="global"), tl.fit(ws(), data)
    assert max(map(abs, least.parameters.values())) > 6
    assert max(map(abs, result.parameters.values())) < 3.5
    lean = made_by(ws(**WONG_SANDLER), 313.15, np.linspace(0.05, 0.4, 8))
    ours, theirs = (tl.fit(each.model, lean, vary=[]).metrics["aad_p"] for each in (result, least))
    assert ours < theirs


def test_the_prior_leaves_an_unusual_value_alone_if_the_data_determines_it():
    data = with_scatter(made_by(pr(k12=0.25), 290.0), np.random.default_rng(0))
    result = tl.fit(pr(), data)
    assert result.parameters == pytest.approx(tl.fit(pr(), data, starts=3).parameters, abs=1e-6)
    assert not result.restraints


def test_the_prior_is_the_documented_factor_and_says_when_it_holds_a_value():
    exact = made_by(pr(l12=-0.3), 280.0, np.linspace(0.6, 0.9, 6))
    data = with_scatter(exact, np.random.default_rng(0), 0.15)

    def restrained(l12):
        excess = max(abs(l12) - 0.1, 0.0) / 0.2
        return tl.fit(pr(l12=l12), data, vary=[]).objective_value * (1 + 2 * excess**2)

    expected = minimize_scalar(restrained, bounds=(-0.5, 0.0)).x
    result = tl.fit(pr(), data, vary=["l12"])
    assert result.parameters["l12"] == pytest.approx(expected, abs=1e-4)
    assert "l12 (usually -0.1 to 0.1)" in result.restraints["prior"]


def test_a_point_out_of_reach_does_not_buy_a_model_that_misses_all_others():
    """Dew points that a table lists as liquids: only absurd energies give them a bubble point."""
    true = tl.Model(["methane", "tetracosane"], "pr+pr78+hv+nrtl", {"tau12": 0.3, "tau21": -0.1})
    good = [made_by(true, T, np.linspace(0.05, 0.7, 10)) for T in (375.0, 450.0)]
    stray = tl.Dataset(true.components, [375.0, 450.0], 2e7, [0.997, 0.995])
    result = tl.fit(true.with_parameters(tau12=0, tau21=0), [*good, stray], temperature="inverse")
    assert sorted(result.failures) == [20, 21]
    assert result.metrics["aad_p"] < 0.01


def test_the_last_bits_of_the_data_do_not_change_the_result():
    rng = np.random.default_rng(0)
    for data in tl.load_dataset("carissimi2018/vinyl-butyrate").isotherms():
        moved = data.replace(P=data.P * (1 + 2.2e-16 * rng.integers(-4, 5, len(data))))
        model = tl.Model(data.components, "pr+ws+nrtl")
        assert tl.fit(model, moved).metrics == pytest.approx(
            tl.fit(model, data).metrics, rel=1e-4, nan_ok=True
        )


def test_the_command_takes_global_and_says_what_held_a_fit(cli, nearly_split, tmp_path):
    rows = zip(nearly_split.P, nearly_split.x1, strict=True)
    file = tmp_path / "points.csv"
    file.write_text("T/K,P/Pa,x1\n" + "".join(f"330,{P},{x}\n" for P, x in rows))
    command = "fit", file, "-c", "methanol", "-c", "hexane"
    assert "kept stable" in cli(*command)[1]
    assert "splits the measured liquid" in cli(*command, "--starts", "global")[1]
    status, _, error = cli(*command, "--starts", "best")
    assert status != 0
    assert "'global'" in error
