import numpy as np
import pytest

from tests.datasets.thermoml.documents import (
    BUBBLE_PRESSURE,
    TEMPERATURE,
    block,
    document,
    liquid,
    only,
    reading_of,
)

X = np.array([0.1, 0.3, 0.6])
KG = X * [0.0440095, 0.04606844, 0.01801528]
SOLUTE = {
    "Mole fraction": X[0],
    "Mass fraction": KG[0] / KG.sum(),
    "Molality, mol/kg": X[0] / KG[1:].sum(),
    "Amount ratio of solute to solvent": X[0] / X[1:].sum(),
    "Mass ratio of solute to solvent": KG[0] / KG[1:].sum(),
    "Ratio of amount of solute to mass of solution, mol/kg": X[0] / KG.sum(),
}
SOLVENT = {
    "Solvent: Mole fraction": X[1] / X[1:].sum(),
    "Solvent: Mass fraction": KG[1] / KG[1:].sum(),
    "Solvent: Molality, mol/kg": X[1] / KG[2],
    "Solvent: Amount ratio of component to other component of binary solvent": X[1] / X[2],
    "Solvent: Mass ratio of component to other component of binary solvent": KG[1] / KG[2],
    "Solvent: Ratio of amount of component to mass of solvent, mol/kg": X[1] / KG[1:].sum(),
}


def ternary(variables, values):
    rows = [(313.15, *values, 5000)]
    return block(BUBBLE_PRESSURE, [TEMPERATURE, *variables], rows, compounds=(1, 2, 3))


@pytest.mark.parametrize(("solute", "solvent"), list(zip(SOLUTE, SOLVENT, strict=True)))
@pytest.mark.parametrize("named", [(), (2, 3)])
def test_a_solute_in_a_mixed_solvent(solute, solvent, named):
    variables = [liquid(1, solute), (solvent, 2, "Liquid", named)]
    data = only(document(ternary(variables, [SOLUTE[solute], SOLVENT[solvent]])))
    assert data.x[0] == pytest.approx(X, rel=1e-9)


def test_an_uncertainty_is_carried_through_the_conversion():
    stated = ("", "<PropUncertainty><nStdUncertValue>0.01</nStdUncertValue></PropUncertainty>")
    ratio = liquid(1, "Amount ratio of solute to solvent")
    text = block(ratio, [TEMPERATURE, ("Pressure, kPa",)], [(313, 4000, 0.25)], uncertainty=stated)
    assert only(document(text)).u_x[0] == pytest.approx([0.01 / 1.25**2] * 2, rel=1e-5)


@pytest.mark.parametrize("measure", ["Mole fraction", "Mass fraction"])
@pytest.mark.parametrize("values", [(0.7, 0.6), (0.2, 0.2, 0.2)])
def test_fractions_that_do_not_add_up_are_left_out(measure, values):
    faulty = ternary([liquid(i + 1, measure) for i in range(len(values))], values)
    reading = reading_of(document(faulty, ternary([liquid(1), liquid(2)], X[:2])))
    assert len(reading.measurements[0]) == 1
    assert [omission.reason for omission in reading.left_out] == ["its liquid does not add up"]
