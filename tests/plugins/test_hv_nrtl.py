import numpy as np
import pytest

import tieline as tl

PAIR, T = ["methane", "decane"], 350.0


def test_without_non_randomness_it_is_the_quadratic_rule():
    """Huron and Vidal's identity: g_ij = -2 sqrt(b_i b_j g_ii g_jj) (1 - k_ij) / (b_i + b_j)."""
    quadratic = tl.Model(PAIR, "pr", {"k12": 0.05})
    cubic = quadratic.parts[0]
    a, b = cubic.pure(T, quadratic.values(T))
    own = cubic.infinite_pressure_constant * a / b
    cross = -2 * np.sqrt(b.prod() * own.prod()) * (1 - 0.05) / b.sum()
    tau21, tau12 = (cross - own) / (tl.R * T)
    model = tl.Model(PAIR, "pr+hv-nrtl", {"tau12": tau12, "tau21": tau21, "alpha12": 0.0})
    ours, expected = (tl.bubble_pressure(m, T, [0.3, 0.7]).P for m in (model, quadratic))
    assert ours == pytest.approx(expected, rel=1e-9)


def test_its_covolume_is_the_quadratic_one():
    ours, expected = (
        tl.Model(PAIR, spec, {"l12": 0.1}).covolume(T, [0.3, 0.7]) for spec in ("pr+hv-nrtl", "pr")
    )
    assert ours == pytest.approx(expected, rel=1e-12)
