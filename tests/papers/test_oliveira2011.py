import json

import numpy as np
import pytest

import tieline as tl
from tieline_data.printed import printed_tables
from tieline_papers.oliveira2011 import PAPER
from tieline_papers.oliveira2011.systems import with_critical_constants

TABLES = ("table3", "table4", "table5", "table6", "table8")


@pytest.fixture(scope="module")
def reproduction(corpus):
    files = sorted((corpus / "papers" / "isotherms").glob("oliveira2011__*"))
    return tl.reproduce("oliveira2011", files)


def test_the_tables_hold_the_papers_systems_and_its_averages():
    systems = printed_tables("oliveira2011")["systems"].values()
    families = [system["family"] for system in systems]
    # The paper counts 11 alcohols, but has no results for 1-pentanol.
    assert [families.count(f) for f in ("alkane", "alcohol", "ester", "acid")] == [19, 10, 6, 4]
    for variant, stated in [("4C", 12), ("2B", 11)]:  # Section 3.4
        deviations = [s[variant]["together"]["aad_x"] for s in systems if s["family"] == "alcohol"]
        assert np.concatenate(deviations).mean() == pytest.approx(stated, abs=0.6)


@pytest.mark.parametrize(
    ("solute", "T", "variant", "expected"),
    [
        ("1-octanol", 318.19, "4C", {"k12": 0.1298}),
        ("1-octanol", 318.19, "2B per isotherm", {"k12": 0.1176}),
        ("methanol", 291.15, "inert", {"k12": -0.0249}),
        ("nC44", 423.2, "2B", {"k12": -0.16}),
        ("ethyl butyrate", 313.45, "4C per isotherm", {"k12": 0.1165, "beta_cross12": 0.0218}),
        ("oleic acid", 308.15, "inert", {"k12": 0.0343}),
    ],
)
def test_published_models_have_the_printed_values(solute, T, variant, expected):
    model = tl.published_model("oliveira2011", ["CO2", solute], T, variant=variant)
    assert {name: value for name, value in model.parameters.items() if value} == expected
    assert model.constants[0]["scheme"].value == variant.split()[0].replace("inert", "none")


def test_every_printed_set_has_a_bubble_point():
    count = 0
    for isotherm in PAPER.isotherms():
        for variant in PAPER.variants:
            try:
                model = PAPER.model(isotherm, variant)
            except tl.InputError:
                continue
            assert 1e5 < tl.bubble_pressure(model, isotherm.T, [0.1, 0.9]).P < 1e7
            count += 1
    assert count == 42 * 2 + 34 * 6 + 9 * 6 + 4 * 3


def test_a_variant_that_is_not_printed_names_those_that_are():
    with pytest.raises(tl.InputError, match="only for: 2B, 4C"):
        tl.published_model("oliveira2011", ["CO2", "nonane"], 315.12, variant="inert")


def test_critical_constants_turn_cpa_into_srk():
    names = ["CO2", "methyl oleate"]
    cpa = tl.Model([with_critical_constants(tl.component(name)) for name in names], "cpa")
    srk = tl.bubble_pressure(tl.Model(names, "srk"), 313.15, [0.5, 0.5])
    assert tl.bubble_pressure(cpa, 313.15, [0.5, 0.5]).P == pytest.approx(srk.P, rel=1e-9)


def test_the_command_runs_without_data(cli):
    status, out, _ = cli("reproduce", "oliveira2011", "--json")
    assert status == 0 and "table2" in json.dumps(json.loads(out))


def test_table_2_needs_the_restored_digits():
    rows = {row["variant"]: row for row in tl.reproduce("oliveira2011").table("table2").rows}
    for row in rows.values():
        assert row["aad_p"].computed <= row["aad_p"].published + 0.01
    # By an independent implementation, against other reference data.
    assert rows["4C"]["aad_p_literal"] == pytest.approx(5.3, abs=0.3)
    assert rows["2B"]["aad_p_literal"] == pytest.approx(3.2, abs=0.3)


def test_table_7_and_9_recover_what_went_into_the_data():
    model = tl.Model(["CO2", "hexanoic acid"], "cpa", {"k12": 0.04})
    x = np.array([[0.1, 0.9], [0.25, 0.75], [0.4, 0.6]])
    points, M = tl.bubble_pressure(model, 308.15, x), np.array([0.0440095, 0.11615828])
    data = tl.Dataset(
        *(model.components, 308.15, points.P, x[:, 0]),
        density_liquid=x @ M / points.v_liquid / 1.02,
        density_vapor=points.y @ M / points.v_vapor / 0.9,
    )
    result = tl.reproduce("oliveira2011", data)
    fitted, densities = (result.table(key).rows[0] for key in ("table9", "table7"))
    assert (fitted["variant"], fitted["k12"].published) == ("inert", 0.0191)
    assert fitted["k12"].computed == pytest.approx(0.04, abs=1e-6)
    assert densities["aad_rho_liquid"].computed == pytest.approx(2, abs=1e-3)
    assert densities["aad_rho_vapor"].computed == pytest.approx(10, abs=1e-3)


def test_all_twenty_isotherms_are_used(reproduction):
    assert sum(match.data is not None for match in reproduction.matches) == 20
    assert not reproduction.failures


def test_printed_k12_gives_the_printed_deviation_with_the_papers_own_sets(reproduction):
    rows = [row for key in TABLES[1:4] for row in reproduction.table(key).rows]
    # 1-Butanol at 324.15 K comes out up to 3.5 points better than printed.
    own = [row for row in rows if row["solute"] != "methanol" and row["T"] != 324.15]
    assert len(own) == 30
    for row in own:
        assert row["aad_x_printed"] == pytest.approx(row["aad_x"].published, abs=0.7)


def test_refits_are_within_two_points_but_for_those_that_the_docs_explain(reproduction):
    rows = [row for key in TABLES for row in reproduction.table(key).rows]
    worse = [row for row in rows if not row["aad_x"].computed <= row["aad_x"].published + 2]
    assert {(row["solute"], row["T"]) for row in worse} <= {
        ("dotriacontane*", 373.15),
        ("dotriacontane*", 573.15),
        ("methanol", 303.18),
        ("ethanol", 298.17),
        ("1-butanol", 293.15),
    }
    assert not any(row["missing"] for row in rows)
