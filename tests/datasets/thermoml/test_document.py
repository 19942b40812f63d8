import pytest

import tieline as tl
from tests.datasets.samples import MIXTURE, NAN, POINTS, assert_points, inspect, read
from tests.datasets.thermoml.documents import (
    BUBBLE_PRESSURE,
    PRESSURE,
    TEMPERATURE,
    as_json,
    block,
    document,
    liquid,
    vapour,
)

P_ROWS = [(T, x1, P / 1e3) for T, P, x1, _ in POINTS]
P_ONLY = [(T, P, x1, NAN) for T, P, x1, _ in POINTS]
PRESSURES = block(BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], P_ROWS)


@pytest.mark.parametrize(
    "vapours",
    [
        block(vapour(1), [TEMPERATURE, liquid(1)], [(T, x, y) for T, _, x, y in POINTS[::-1]]),
        block(vapour(1), [PRESSURE, TEMPERATURE], [(P / 1e3, T, y) for T, P, _, y in POINTS]),
        block(
            vapour(2),
            [liquid(2), TEMPERATURE],
            [(f"{1 - x:.3f}", T, f"{1 - y:.3f}") for T, _, x, y in POINTS],
            compounds=(2, 1),
        ),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_blocks_are_joined_by_their_conditions(tmp_path, vapours, order):
    data = read(tmp_path, document(*[PRESSURES, vapours][::order]))
    assert_points(data, POINTS)
    assert (data.doi, data.source[0]) == ("10.1000/x", "Laboratory A doi:10.1000/x")


def test_constraints_and_repeated_conditions(tmp_path):
    isobar = {"variables": [liquid(2)], "constraint": (PRESSURE, 101.3), "compounds": (2, 3)}
    boiling = ("Boiling temperature at pressure P, K",)
    text = document(
        block(boiling, rows=[(0.1, 359.5), (0.1, 359.7)], **isobar),
        block(vapour(2), rows=[(0.1, 0.44), (0.1, 0.45), (0.2, 0.53)], **isobar),
    )
    reading = inspect(tmp_path, text, None)
    assert_points(reading.datasets[0], [(359.5, 101300, 0.1, 0.44), (359.7, 101300, 0.1, 0.45)])
    assert [(o.place, o.reason) for o in reading.left_out] == [
        ("block 2 (ethanol + water), point 3", "no block gives its T")
    ]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("Mass fraction", 0.302 * 44.0095 / (0.302 * 44.0095 + 0.698 * 46.06844)),
        ("Molality, mol/kg", 0.302 / (0.698 * 0.04606844)),
        ("Amount ratio of solute to solvent", 0.302 / 0.698),
        ("Mass ratio of solute to solvent", 0.302 * 44.0095 / (0.698 * 46.06844)),
    ],
)
def test_other_measures_of_composition(tmp_path, name, value):
    text = document(block(liquid(1, name), [TEMPERATURE, PRESSURE], [(313.15, 4350, value)]))
    assert_points(read(tmp_path, text), [(313.15, 4.35e6, 0.302, NAN)], rel=1e-9)


@pytest.mark.parametrize(
    ("tag", "method", "value", "expected"),
    [
        ("PropUncertainty", "", "<nStdUncertValue>20</nStdUncertValue>", 2e4),
        ("PropUncertainty", "", "<nStdUncertValue>0</nStdUncertValue>", NAN),
        (
            "PropUncertainty",
            "<nCoverageFactor>3</nCoverageFactor>",
            "<nExpandUncertValue>60</nExpandUncertValue>",
            2e4,
        ),
        (
            "CombinedUncertainty",
            "<nCombUncertLevOfConfid>95</nCombUncertLevOfConfid>",
            "<nCombExpandUncertValue>40</nCombExpandUncertValue>",
            2e4,
        ),
    ],
)
def test_uncertainties_become_standard_ones(tmp_path, tag, method, value, expected):
    stated = [f"<{tag}>{content}</{tag}>" for content in (method, value)]
    text = document(block(BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], P_ROWS, uncertainty=stated))
    assert read(tmp_path, text).u_P == pytest.approx([expected] * 4, nan_ok=True)


OTHERS = {
    "a pure compound": block(BUBBLE_PRESSURE, [TEMPERATURE], [(300, 6700)], compounds=[1]),
    "3 components": block(BUBBLE_PRESSURE, [TEMPERATURE], [(300, 900)], compounds=[1, 2, 3]),
    "Mass density": block(("Mass density, kg/m3",), [TEMPERATURE, liquid(1)], [(300, 0.1, 800)]),
    r"Crystal \+ Liquid": block(
        liquid(1), [TEMPERATURE, PRESSURE], [(150, 100, 0.1)], phases=["Crystal", "Liquid"]
    ),
    "partial pressure": block(liquid(1), [TEMPERATURE, ("Partial pressure, kPa",)], [(3, 9, 0.1)]),
}


@pytest.mark.parametrize("reason", OTHERS)
def test_other_blocks_are_skipped_with_their_reason(tmp_path, reason):
    reading = inspect(tmp_path, document(OTHERS[reason], PRESSURES))
    assert (len(reading.datasets[0]), len(reading.left_out)) == (4, 1)
    with pytest.raises(tl.InputError, match=f"(?s)no usable.*block 1.*{reason}"):
        read(tmp_path, document(OTHERS[reason]))


def test_components_pick_a_mixture_and_its_order(tmp_path):
    aqueous = block(
        BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], [(300, 0.01, 1800)], compounds=(1, 3)
    )
    text = document(PRESSURES, aqueous)
    assert len(inspect(tmp_path, text, None).datasets) == 2
    assert read(tmp_path, text, ["H2O", "CO2"]).x1.tolist() == [0.99]
    with pytest.raises(tl.InputError, match=r"carbon dioxide \+ water, not for CO2 \+ methanol"):
        read(tmp_path, text, ["CO2", "methanol"])


def test_a_name_that_contradicts_its_formula_is_not_identified(tmp_path):
    text = document(PRESSURES, compounds=[("carbon dioxide", "CO2"), ("ethanol", "C8H15BF4N2")])
    unknown = read(tmp_path, text, None).components[1]
    assert unknown.M == pytest.approx(0.22602, rel=1e-4)
    with pytest.raises(tl.InputError, match="Unknown compound"):
        unknown.constant("Tc")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", [str, as_json])
def test_encodings(tmp_path, encoding, form):
    assert_points(read(tmp_path, form(document(PRESSURES)).encode(encoding)), P_ONLY)


ENTITY = '<!DOCTYPE DataReport [<!ENTITY a "aaaaaaaaaa">]><DataReport>&a;</DataReport>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ENTITY, "entities"),
        (ENTITY.encode("utf-16"), "entities"),
        (document(PRESSURES)[:-30], "not well formed"),
        ('<?xml version="1.0"?><svg/>', "not a ThermoML"),
        (as_json(document(PRESSURES))[:-30], "JSON is not well formed"),
        (f"[{as_json(document(PRESSURES))}]", "not one ThermoML report"),
        (document(PRESSURES.replace("0.542", "0,542")), "block 1.*point 2.*not a number"),
        (document(PRESSURES.replace("0.542", "54.2")), "point 2.*out of range"),
    ],
    ids=range(8),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(tl.InputError, match=message):
        read(tmp_path, content, MIXTURE)
