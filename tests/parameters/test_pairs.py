"""Pairs in which the reverse value follows from the other, and pairs that are looked up."""

import numpy as np
import pytest

import tieline as tl


def by_size(one, other):
    return one.Tc / other.Tc if "water" not in (one.name, other.name) else None


class Lopsided(tl.MixingRule):
    name = "lopsided"
    parameters = (
        tl.Parameter("skew", "antisymmetric_pair", typical=(-0.1, 0.1)),
        tl.Parameter("ratio", "reciprocal_pair", lookup=by_size),
    )

    def mix(self, T, x, a, b, cubic, p):
        return x @ (np.sqrt(np.outer(a, a)) * (1 + p.skew * x[:, None])) @ x, x @ b


COMPONENTS = [tl.component("CO2", Tc=300.0), tl.component("ethanol", Tc=600.0)]


def values(**parameters):
    return tl.Model(COMPONENTS, ["pr", Lopsided], parameters).values(100)


@pytest.mark.parametrize(
    "given",
    [
        {"skew12": 0.2, "ratio12": 4},
        {"skew21": -0.2, "ratio21": 0.25},
        {"skew": [[0, 0.2], [-0.2, 0]], "ratio": [[1, 4], [0.25, 1]]},
        {"skew12": 0.1, "skew21_T": -0.001, "ratio1_2": 4},
    ],
)
def test_the_reverse_pair_follows(given):
    p = values(**given)
    assert p.skew.tolist() == [[0, 0.2], [-0.2, 0]]
    assert p.ratio.tolist() == [[1, 4], [0.25, 1]]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"skew12": 0.2, "skew21": 0.2}, "given twice"),
        ({"skew": [[0, 0.2], [0.2, 0]]}, "must be antisymmetric"),
        ({"ratio": [[1, 4], [4, 1]]}, "must be reciprocal"),
        ({"ratio12": 0}, "cannot be 0"),
        ({"ratio12_T": 0.1}, "no parameter"),
    ],
)
def test_values_that_break_the_symmetry_are_refused(given, message):
    with pytest.raises(tl.InputError, match=message):
        values(**given)


def test_a_pair_is_looked_up_from_the_values_that_its_components_carry():
    assert values().ratio[0, 1] == 0.5
    with pytest.raises(tl.InputError, match="ratio12 is known for CO2 and water"):
        tl.Model(["CO2", "water"], ["pr", Lopsided])


def test_a_fit_recovers_an_antisymmetric_value():
    true = tl.Model(["CO2", "ethanol"], ["pr", Lopsided], {"skew21": 0.03})
    x1 = np.array([0.1, 0.2, 0.3])
    P = tl.bubble_pressure(true, 300, np.column_stack([x1, 1 - x1])).P
    data, start = tl.Dataset(true.components, T=300, P=P, x1=x1), true.with_parameters(skew12=0)
    assert tl.fit(start, data, vary="skew12").parameters["skew12"] == pytest.approx(-0.03)
    with pytest.raises(tl.InputError, match="skew21 follows from skew12"):
        tl.fit(start, data, vary="skew21")


@pytest.mark.parametrize(
    ("scope", "reverse"),
    [("pair", 0.25), ("antisymmetric_pair", -0.25), ("reciprocal_pair", 4), ("ordered_pair", 1)],
)
def test_a_table_needs_a_pair_of_one_number_in_one_order_only(scope, reverse):
    table = {("CO2", "ethanol"): 0.25}
    tabled = tl.Parameter("w", scope, default=1.0, lookup=lambda a, b: table.get((a.name, b.name)))
    rule = type("Tabled", (Lopsided,), {"parameters": (*Lopsided.parameters, tabled)})
    w = tl.Model(COMPONENTS[::-1], ["pr", rule]).values(300).w
    assert (w[1, 0], w[0, 1]) == (0.25, reverse)
