import subprocess
import sys

import numpy as np
import pytest

import tieline as tl
from tests.equilibrium.mixtures import model_of
from tieline.reports.plots.figures import figure_svg, new_figure


@pytest.fixture(scope="module")
def data():
    return tl.load_dataset("carissimi2018/2-pentanol")


@pytest.fixture(scope="module")
def model(data):
    return tl.Model(data.components, "pr", {"k12": 0.09})


def circles(ax):
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_marker() == "o"])


def test_a_diagram_is_drawn_in_the_unit_of_its_axis(model, data):
    isotherm = data.isotherms()[0]
    diagram = tl.pxy(model, 313.15)
    ax = tl.plot_diagram(diagram, data=isotherm)
    assert ax.get_ylabel() == "$P$ / MPa"
    np.testing.assert_allclose(ax.lines[0].get_ydata(), diagram.branches[0].P / 1e6)
    np.testing.assert_allclose(circles(ax), np.c_[isotherm.x1, isotherm.P / 1e6])
    tl.plot_band([0.2, 0.4], [1e6, 2e6], [2e6, 3e6], ax=ax)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == 3


def test_data_in_the_other_order_is_turned_round(model, data):
    isotherm = data.isotherms()[0]
    for ax in (
        tl.plot_diagram(tl.pxy(model, 313.15), data=isotherm.swapped()),
        tl.plot_model(model, isotherm.swapped()),
    ):
        np.testing.assert_allclose(circles(ax)[:, 0], isotherm.x1)


def test_data_of_another_mixture_is_refused(data):
    other = model_of(("methane", "propane"))
    with pytest.raises(tl.InputError, match="2-pentanol"):
        tl.plot_model(other, data)
    with pytest.raises(tl.InputError, match="2-pentanol"):
        tl.plot_diagram(tl.pxy(other, 313.15), data=data)


def test_each_series_gets_a_curve_and_the_view_stays_near_the_data(model, data):
    ax = tl.plot_model(model.with_parameters(k12=0.2), data)
    assert ax.get_legend_handles_labels()[1] == ["313.15 K", "323.15 K", "333.15 K"]
    assert data.P.max() < ax.get_ylim()[1] * 1e6 < 2 * data.P.max()


def test_isobaric_data_gets_a_txy_diagram():
    model = model_of(("pentane", "heptane"))
    points = tl.Dataset(model.components, T=[320, 350], P=101325, x1=[0.7, 0.2])
    ax = tl.plot_model(model, points)
    lowest, highest = ax.get_ylim()
    assert ax.get_ylabel() == "$T$ / K"
    assert 295 < lowest < 309 and 372 < highest < 385  # both boiling points are in view
    with pytest.raises(tl.InputError, match="holds a T-x-y"):
        tl.plot_diagram(tl.pxy(model, 300.0), ax=ax)


def test_a_model_without_two_phases_leaves_a_note(model, data):
    ax = tl.plot_model(model, data.isotherms()[0].replace(T=700.0))
    assert "one phase" in ax.texts[0].get_text()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_formats(model, tmp_path, suffix, start):
    figure, (left, right) = new_figure(2)
    tl.plot_envelope(tl.envelope(model, [0.5, 0.5]), ax=left)
    tl.plot_diagram(tl.txy(model, 1e6), ax=right)
    tl.save_figure(figure, tmp_path / f"figure.{suffix}")
    assert (tmp_path / f"figure.{suffix}").read_bytes().startswith(start)


def test_labels_are_not_formulas_and_a_figure_is_reproducible(data):
    first, second = (figure_svg(tl.plot_data(data, label=r"_a $\nonsense$")) for _ in range(2))
    assert first == second
    assert "nonsense" in first


def test_bad_paths(data, tmp_path):
    ax = tl.plot_data(data)
    with pytest.raises(tl.InputError, match=r"Did you mean '\.png'"):
        tl.save_figure(ax, tmp_path / "figure.pgn")
    with pytest.raises(tl.InputError, match="no folder"):
        tl.save_figure(ax, tmp_path / "missing" / "figure.png")


def test_saving_needs_no_pyplot(tmp_path):
    script = (
        "import sys, tieline as tl\n"
        "tl.save_figure(tl.plot_data(tl.load_dataset('carissimi2018/2-pentanol')), 'a.svg')\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_mixing_rule_with_a_pole_is_an_error_but_still_plots_its_bubble_points():
    model = model_of(("nitrogen", "decane"), "pr+ws+nrtl", k12=0.9, tau12=1.0, tau21=0.2)
    with pytest.raises(tl.NotConverged, match="pole"):
        tl.pxy(model, 460.0)
    ax = tl.plot_model(model, tl.Dataset(model.components, T=460.0, P=[5e6, 1e7], x1=[0.1, 0.2]))
    assert "may not be stable" in ax.texts[0].get_text()
    assert any(line.get_linestyle() == ":" for line in ax.lines)
