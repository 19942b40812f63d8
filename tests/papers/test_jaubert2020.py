import numpy as np
import pytest

import tieline as tl
from tests.studies.grading.made_up import BUTANE, CO2, write_workbook


def test_the_power_law_is_the_papers_k12():
    A, B, T = 1.4e8, 2.1e8, 350.0
    model = tl.Model([CO2, BUTANE], "power-law", {"E12": A, "exponent12": B / A - 1})
    a, b = model.parts[0].pure(T, model.values(T))
    d1, d2 = np.sqrt(a) / b
    k12 = (A * (298.15 / T) ** (B / A - 1) - (d1 - d2) ** 2) / (2 * d1 * d2)
    plain = tl.Model([CO2, BUTANE], "pr+pr78", {"k12": k12})
    ours, expected = (tl.bubble_pressure(own, T, [0.3, 0.7]).P for own in (model, plain))
    assert ours == pytest.approx(expected, rel=1e-9)


def test_without_the_workbook_only_the_published_values_are_shown():
    result = tl.reproduce("jaubert2020")
    cell = result.table("table15").rows[-1]["mark"]
    assert (cell.published, cell.computed) == (12.3, None)
    assert "ie0c01734_si_001.xlsx" in result.notes[0]


def test_a_workbook_is_fitted_and_set_beside_the_tables(tmp_path):
    result = tl.reproduce("jaubert2020", write_workbook(tmp_path / "book.xlsx"))
    marks = {row["code"]: row["mark"] for row in result.table("table15").rows}
    assert (marks["5"].published, marks["1"].computed) == (8.4, None)
    assert marks["5"].computed > 19.5  # the points come from nearly the same model
    assert "2 of the paper's 200" in result.notes[1]
