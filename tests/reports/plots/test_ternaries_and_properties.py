"""The plots of other kinds: their lines are the model's, and pass through its own points."""

import numpy as np
import pytest

import tieline as tl
from tests.regression import made_kinds as made
from tieline.studies.results.binodals import binodals


def curves_and_points(ax):
    """In fractions of the axes' ranges."""
    corner, size = (
        np.min([ax.get_xlim(), ax.get_ylim()], 1),
        np.ptp([ax.get_xlim(), ax.get_ylim()], 1),
    )
    found = {True: [], False: []}
    for line in ax.lines:
        if line.get_marker() in ("o", "None") and line.get_zorder() > 0:
            found[line.get_marker() == "None"].append((line.get_xydata() - corner) / size)
    return found[True], np.concatenate(found[False])


def distance(point, curves):
    starts, ends = (
        np.concatenate([curve[part] for curve in curves]) for part in (np.s_[:-1], np.s_[1:])
    )
    along = ends - starts
    share = np.clip(((point - starts) * along).sum(1) / ((along**2).sum(1) + 1e-300), 0, 1)
    return np.nanmin(np.hypot(*(starts + share[:, None] * along - point).T))


@pytest.mark.parametrize(
    ("kind", "across", "up"),
    [
        ("lle", "x₁ (benzene)", "T / K"),
        ("vlle", "T / K", "P / kPa"),
        ("critical", "T / K", "P / MPa"),
        ("azeotrope", "T / K", "P / MPa"),
        ("excess_volume", "x₁ (benzene)", "vE / (cm³/mol)"),
        ("density", "x₁ (benzene)", "rho / (kg/m³)"),
        ("activity_coefficient", "x₁ (benzene)", "gamma of benzene"),
        ("solid_solubility", "T / K", "log₁₀ x of benzene"),
    ],
)
def test_a_model_passes_through_the_points_that_it_made(kind, across, up):
    model, data = made.case("pr", kind)
    axes = tl.plot_fit(tl.fit(model, data, vary=[])).figure.axes
    assert (axes[0].get_xlabel(), axes[0].get_ylabel()) == (across, up)
    for ax in axes:
        curves, points = curves_and_points(ax)
        assert len(points) >= len(data)
        assert ((points >= 0) & (points <= 1)).all()
        assert max(distance(point, curves) for point in points) < 0.01
        assert not ax.texts


@pytest.fixture(scope="module")
def ternary():
    """Margules' equation, as NRTL with alpha = 0: 1 and 2 split, and 3 is ideal with both."""
    values = {"tau12": 1.5, "tau21": 1.5, "alpha12": 0.0, "alpha13": 0.0, "alpha23": 0.0}
    return tl.Model(["water", "1-butanol", "1-propanol"], "nrtl", values)


def test_a_binodal_is_that_of_the_closed_form_up_to_its_plait_point(ternary):
    x = np.concatenate(list(binodals(ternary, 300.0, 1e5, np.array([[0.45, 0.45, 0.1]]))))
    assert np.log(x[:, 0] / x[:, 1]) == pytest.approx(3.0 * (x[:, 0] - x[:, 1]), abs=1e-6)
    assert x[:, 2].min() < 1e-3
    assert x[:, 2].max() == pytest.approx(1 / 3, abs=2e-3)


def test_a_ternary_is_a_triangle_with_its_tie_lines(ternary):
    data = made.lle(ternary, np.full(2, 300.0), [[0.45, 0.45, 0.1], [0.4, 0.4, 0.2]])
    ax = tl.plot_model(ternary, data.reordered([2, 0, 1]))
    assert {"water", "1-butanol", "1-propanol"} <= {text.get_text() for text in ax.texts}
    measured = next(line for line in ax.lines if line.get_linestyle() == ":")
    heights = measured.get_ydata()[np.isfinite(measured.get_ydata())]
    assert heights == pytest.approx(np.sqrt(0.75) * np.array([0.1, 0.1, 0.2, 0.2]))


def test_points_on_no_one_curve_are_drawn_as_calculated_against_measured():
    model = tl.Model(["benzene", "heptane", "toluene", "hexane"], "pr")
    data = made.property_of(
        model, "density", 300.0, x=np.random.default_rng(0).dirichlet([1] * 4, 5)
    )
    ax = tl.plot_model(model, data.replace(value=1.01 * data.value))
    (drawn,) = (line.get_xydata() for line in ax.lines if line.get_marker() == "o")
    assert drawn == pytest.approx(np.column_stack([1.01 * data.value, data.value]))


def test_failed_points_are_crossed_and_other_kinds_do_not_share_an_axis():
    model, data = made.case("pr", "lle")
    ax = tl.plot_model(model.with_parameters(k12=0.0), data)
    assert sum(len(line.get_xdata()) for line in ax.lines if line.get_marker() == "x") == 6
    with pytest.raises(tl.InputError, match="axis of its own"):
        tl.plot_data(made.case("pr", "density")[1], ax=ax)
