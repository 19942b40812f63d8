"""Each kind of measurement, and what is reported in its place where a block is none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tieline as tl
from tests.datasets.thermoml.documents import (
    BUBBLE_PRESSURE,
    PRESSURE,
    TEMPERATURE,
    as_json,
    block,
    document,
    liquid,
    only,
    reading_of,
    vapour,
)

FIRST, SECOND = "Liquid mixture 1", "Liquid mixture 2"
STATE = [TEMPERATURE, PRESSURE, liquid(1)]
BUBBLE = block(BUBBLE_PRESSURE, [TEMPERATURE, liquid(1)], [(313.15, 0.071, 1250)])
M = 0.25 * 0.0440095 + 0.75 * 0.04606844
ENTHALPY = "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol"


@pytest.mark.parametrize(
    ("measured", "printed", "kind", "value"),
    [
        ((ENTHALPY,), -0.41, "excess_enthalpy", -410),
        (("Excess molar heat capacity, J/K/mol",), 9.5, "excess_heat_capacity", 9.5),
        (("Excess molar volume, m3/mol",), -1.1e-6, "excess_volume", -1.1e-6),
        (("Mass density, kg/m3",), 800, "density", 800),
        (("Specific volume, m3/kg",), 1 / 800, "density", 800),
        (("Molar volume, m3/mol",), M / 800, "density", 800),
        (("Amount density, mol/m3",), 800 / M, "density", 800),
        (("Speed of sound, m/s",), 1100, "speed_of_sound", 1100),
        (("Activity coefficient", 2), 1.2, "activity_coefficient", 1.2),
        (("(Relative) activity", 2), 0.9, "activity_coefficient", 1.2),
    ],
)
def test_properties_of_one_phase(measured, printed, kind, value):
    stated = "<PropUncertainty><nStdUncertValue>{}</nStdUncertValue></PropUncertainty>"
    one_percent = ("", stated.format(abs(printed) / 100))
    rows = [(300, 9000, 0.25, printed)]
    data = only(document(block(measured, STATE, rows, phases=["Liquid"], uncertainty=one_percent)))
    assert (data.kind, data.T[0], data.P[0], data.x.tolist()) == (kind, 300, 9e6, [[0.25, 0.75]])
    assert (data.value[0], data.u_value[0]) == pytest.approx((value, abs(value) / 100))
    assert data.solute[0] == (1 if len(measured) == 2 else -1)


def test_a_critical_point_is_joined_from_its_three_blocks():
    values = {"temperature, K": 377.5, "pressure, kPa": 16500, "density, kg/m3": 551}
    blocks = [block((f"Critical {name}",), [liquid(1)], [(0.9, v)]) for name, v in values.items()]
    data = only(document(*blocks))
    assert (data.kind, data.T[0], data.P[0], data.density_liquid[0]) == (
        "critical",
        377.5,
        16.5e6,
        551,
    )


def test_a_pure_compound_has_a_critical_point_and_a_saturated_density():
    pure = {"compounds": [1]}
    critical, saturated = reading_of(
        document(
            block(("Critical temperature, K",), [], [(304.13,)], **pure),
            block(("Critical pressure, kPa",), [], [(7377,)], **pure),
            block(("Mass density, kg/m3",), [TEMPERATURE], [(280, 883.6)], **pure),
            block(BUBBLE_PRESSURE, [TEMPERATURE], [(280, 4161)], **pure),
        )
    ).measurements
    assert (critical.kind, critical.T[0], critical.P[0]) == ("critical", 304.13, 7.377e6)
    assert (saturated.kind, saturated.P[0], saturated.density_liquid[0]) == ("vle", 4.161e6, 883.6)


def test_an_azeotrope_is_also_a_point_with_equal_phases():
    aqueous = {"variables": [PRESSURE], "compounds": (3, 2)}
    reading = reading_of(
        document(
            block(("Azeotropic composition: mole fraction", 2), rows=[(101.3, 0.894)], **aqueous),
            block(("Azeotropic temperature, K",), rows=[(101.3, 351.3)], **aqueous),
        )
    )
    (data,), (dataset,) = reading.measurements, reading.datasets
    assert (data.kind, dataset.T[0], dataset.x1[0], dataset.y1[0]) == (
        "azeotrope",
        351.3,
        0.106,
        0.106,
    )


def test_a_normal_boiling_point_is_at_1_atm():
    data = only(document(block(("Normal boiling temperature, K",), [liquid(1)], [(0.1, 359.6)])))
    assert (data.kind, data.T[0], data.P[0]) == ("vle", 359.6, 101325)


def test_a_ternary_tie_line_is_joined_from_one_block_a_fraction():
    shared = {"compounds": (1, 2, 3), "phases": (FIRST, SECOND), "constraint": (PRESSURE, 101)}
    variables = [TEMPERATURE, ("Mole fraction", 1, FIRST)]
    fractions = {(2, FIRST): 0.2, (1, SECOND): 0.05, (3, SECOND): 0.9}
    blocks = [
        block(("Mole fraction", *owner), variables, [(298.15, 0.7, x)], **shared)
        for owner, x in fractions.items()
    ]
    data = only(document(*blocks))
    assert (data.kind, data.x.tolist()) == ("lle", [[0.7, 0.2, 0.1]])
    assert data.x_second.tolist() == [[0.05, 0.05, 0.9]]
    partial = reading_of(document(*blocks[:2]))
    assert np.isnan(partial.measurements[0].x_second).all()
    assert [omission.reason for omission in partial.left_out] == [
        "its second liquid is only partly given"
    ]


def test_three_phases_are_joined_at_their_temperature():
    shared = {"variables": [TEMPERATURE], "phases": (SECOND, FIRST, "Gas")}
    measured = [("Phase boundary pressure, kPa",), ("Mole fraction", 1, SECOND), vapour(1)]
    blocks = [
        block(m, rows=[(290, v)], **shared)
        for m, v in zip(measured, (5000, 0.9, 0.99), strict=True)
    ]
    data = only(document(*blocks))
    assert (data.kind, data.P[0], data.x_second[0, 0], data.y[0, 0]) == ("vlle", 5e6, 0.9, 0.99)


@pytest.mark.parametrize("fluid", ["Liquid", "Fluid (supercritical or subcritical phases)"])
def test_the_solubility_of_a_solid(fluid):
    phases = (fluid, ("Crystal", 2))
    dissolved = ("Mole fraction", 2, fluid)
    data = only(document(block(dissolved, STATE[:2], [(308, 1e4, 1e-12)], phases=phases)))
    assert (data.kind, data.solute[0], data.x[0, 1]) == ("solid_solubility", 1, 1e-12)


def test_a_liquid_without_a_pressure_is_taken_at_1_atm_with_a_warning():
    text = document(
        block((ENTHALPY,), [TEMPERATURE, liquid(1)], [(298, 0.5, 1)], phases=["Liquid"])
    )
    reading = reading_of(text)
    assert (
        reading.measurements[0].P[0] == 101325 and "101.325 kPa is assumed" in reading.warnings[0]
    )


def test_partial_pressures_add_up_and_give_the_vapour():
    blocks = [
        block(("Partial pressure, kPa", i, "Gas"), [TEMPERATURE, liquid(1)], [(313, 0.07, p)])
        for i, p in ((1, 1230), (2, 20))
    ]
    data = only(document(*blocks))
    assert (data.P[0], data.y[0, 1]) == pytest.approx((1.25e6, 0.016))


@pytest.mark.parametrize(
    ("solvent", "added"),  # water's vapour pressure is 7385 Pa at 313.15 K
    [(("water", "H2O"), 0.98 * 7385), (("1-butylpyridinium nitrate", "C9H14N2O3"), 0)],
)
def test_the_solvents_pressure_is_added_to_a_partial_pressure(solvent, added):
    variables = [TEMPERATURE, ("Partial pressure, kPa", 1)]
    dissolved = block(liquid(1), variables, [(313.15, 6000, 0.02)])
    reading = reading_of(document(dissolved, compounds=[("carbon dioxide", "CO2"), solvent]))
    assert reading.measurements[0].P[0] == pytest.approx(6e6 + added, abs=20)
    assert "partial pressure" in reading.warnings[0]


def with_auxiliary(function):
    extra = f"<AuxiliarySubstance><eFunction>{function}</eFunction><RegNum><nOrgNum>3</nOrgNum>"
    return BUBBLE.replace("<Property>", f"{extra}</RegNum></AuxiliarySubstance><Property>")


def with_method(method):
    return BUBBLE.replace("</ePropName>", f"</ePropName>{method}")


STANDARD_STATE = "<eStandardState>Infinite dilution solute</eStandardState>"
NOT_READ = {
    "a prediction": with_method("<Prediction><ePredictionType/></Prediction>"),
    "an evaluation": with_method("<CriticalEvaluation><EquationOfState/></CriticalEvaluation>"),
    "water (solvent)": with_auxiliary("Solvent"),
    "water (buffer)": with_auxiliary("Buffer"),
    "X/X(REF)": BUBBLE.replace("Direct value, X", "Ratio with the reference state, X/X(REF)"),
    "'Volume fraction'": BUBBLE.replace("Mole fraction", "Volume fraction"),
    "'Upper temperature, K'": BUBBLE.replace("Temperature, K", "Upper temperature, K"),
    "only a limit": BUBBLE.replace("<nPropValue>1250</nPropValue>", "<PropLimit/>"),
    "an equation": block(BUBBLE_PRESSURE, STATE[:1], []).replace("</Pure", "<Equation/></Pure"),
    "Liquid + Glass": BUBBLE.replace("<ePhase>Gas", "<ePhase>Glass"),
    "Mass density": block(("Mass density, kg/m3", None, ""), STATE[:1], [(300, 800)]),
    "Viscosity": block(("Viscosity, Pa*s",), STATE, [(300, 100, 0.5, 1e-3)], phases=["Liquid"]),
    "consolute": block(("Upper consolute temperature, K",), [], [(300,)], phases=(FIRST, SECOND)),
    "no one solid": block(liquid(1), STATE[:2], [(150, 100, 0.1)], phases=["Crystal", "Liquid"]),
    "Infinite dilution": block(
        ("Activity coefficient", 1), STATE, [(300, 100, 0.5, 2)], uncertainty=(STANDARD_STATE, "")
    ),
    "Liquid mixture 1 + Liquid mixture 2": block(
        (ENTHALPY, None, FIRST), STATE[:2], [(300, 100, 1)], phases=(FIRST, SECOND)
    ),
}


@pytest.mark.parametrize("reason", NOT_READ)
def test_what_is_not_read_is_reported_and_changes_no_other_point(reason):
    reading = reading_of(document(NOT_READ[reason], BUBBLE))
    (omission,) = reading.left_out
    assert omission.place.startswith("block 1") and reason in omission.reason
    assert reading.measurements == reading_of(document(BUBBLE)).measurements


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (with_auxiliary("Inert"), "water is present as an inert"),
        (with_method("<eMethodName>Estimated by the compiler</eMethodName>"), "not be measured"),
    ],
    ids=["inert", "estimated"],
)
def test_what_may_change_a_points_meaning_is_a_warning(text, said):
    reading = reading_of(document(text))
    assert len(reading.measurements[0]) == 1 and said in reading.warnings[0]


def test_a_fault_in_a_kind_that_is_not_asked_for_does_not_matter():
    faulty = block(("Mass density, kg/m3",), STATE, [(300, 100, 0.5, "n/a")], phases=["Liquid"])
    assert only(document(faulty, BUBBLE), kinds="vle").kind == "vle"
    with pytest.raises(tl.InputError, match=r"block 1.*not a number"):
        reading_of(document(faulty, BUBBLE))


VALUES = {"density": "Mass density, kg/m3", "speed_of_sound": "Speed of sound, m/s"}
EQUILIBRIA = {
    "vle": {"x": "Liquid", "y": "Gas"},
    "lle": {"x": FIRST, "x_second": SECOND},
    "vlle": {"x": FIRST, "x_second": SECOND, "y": "Gas"},
}


def blocks_of(data, compounds):
    """As the archive stores a table: one block for each measured column."""
    phases = EQUILIBRIA.get(data.kind, {"x": "Liquid"})
    columns = {TEMPERATURE: data.T, PRESSURE: data.P / 1e3} | {
        ("Mole fraction", compound, phase): getattr(data, name)[:, i]
        for name, phase in phases.items()
        for i, compound in enumerate(compounds[:-1])
    }
    if data.kind in VALUES:
        columns[(VALUES[data.kind],)] = data.value
    fixed = list(columns)[: len(compounds) + 2 - len(phases)]
    return [
        block(
            measured,
            fixed,
            zip(*(columns[quantity] for quantity in (*fixed, measured)), strict=True),
            compounds=compounds,
            phases=phases.values(),
        )
        for measured in columns
        if measured not in fixed
    ]


@settings(max_examples=25, deadline=None)
@given(
    subjects=st.lists(
        st.tuples(st.sampled_from([*VALUES, *EQUILIBRIA]), st.sampled_from([(1, 2), (3, 2, 1)])),
        min_size=1,
        unique=True,
    ),
    seed=st.integers(0, 999),
    form=st.sampled_from([str, as_json]),
)
def test_a_file_of_any_kinds_reads_back_equal_in_any_order_of_blocks(subjects, seed, form):
    random, names = np.random.default_rng(seed), ["", "carbon dioxide", "ethanol", "water"]
    written, blocks = [], [NOT_READ["a prediction"], NOT_READ["Viscosity"]]
    for kind, compounds in subjects:
        phases = EQUILIBRIA.get(kind, ["x"])
        numbers = {name: random.integers(1, 500, (4, len(compounds) - 1)) / 1e3 for name in phases}
        numbers |= {"value": random.integers(500, 999, 4)} if kind in VALUES else {}
        T, P = 300 + np.arange(4), random.integers(100, 9000, 4) * 1e3
        written.append(tl.Measurements([names[i] for i in compounds], kind, T, P, **numbers))
        blocks += blocks_of(written[-1], compounds)
    reading = reading_of(form(document(*random.permutation(blocks), cited=False)))
    assert set(reading.measurements) == set(written)
    assert len(reading.left_out) == 2
