import numpy as np
import pytest

import tieline as tl

# Water by IAPWS-95.
T, P, RHO = [300.0, 400.0, 500.0], [3536.8, 245770.0, 2639200.0], [996.51, 937.49, 831.31]


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("T/K,P/Pa,rho/(kg/m3)\n300,3536.8,996.51\n400,245770,937.49\n500,2639200,831.31", None),
        (
            "Water\nt (°C);Psat (kPa);ρ_L (g·cm⁻³)\n26,85;3,5368;0,99651\n126,85;245,77;0,93749\n"
            "226,85;2639,2;0,83131\n",
            None,
        ),
        (
            "T  p  rho\n300 0.035368 55.3147\n400 2.4577 52.0386\n500 26.392 46.1447",
            "T=K,P=bar,rho=mol/L",
        ),
        (
            "T [K]\tVapour pressure [MPa]\tv_liq [cm3/mol]\trho_V [kg/m3]\n"
            "300\t0.0035368\t18.0784\t0.02559\n400\t0.24577\t19.2165\t1.3694\n"
            "500\t2.6392\t21.6710\t13.199",
            None,
        ),
        (
            "T/K P/Pa rho/(kg/m3)\n300 3536.8 996.51\n400 245770 937.49\n500 2639200 831.31",
            None,
        ),
        (
            "T/K,P/Pa\n300,3536.8\n400,245770\n500,2639200\n\n"
            "T/K,liquid density (kg m-3)\n300,996.51\n400,937.49\n500,831.31",
            None,
        ),
    ],
)
def test_tables_are_read_in_si(tmp_path, text, units):
    (tmp_path / "water.txt").write_text(text, encoding="utf-8")
    data = tl.read_pure_data(tmp_path / "water.txt", "water", units)
    for column, expected in [(data.P, P), (data.rho_liquid * 0.01801528, RHO)]:
        np.testing.assert_allclose(column[~np.isnan(column)], expected, rtol=1e-5)
        np.testing.assert_allclose(data.T[~np.isnan(column)], T)


def test_a_workbook_and_a_frame_are_read(tmp_path):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"T/K": T, "P/Pa": P, "rho/(kg/m3)": [RHO[0], None, RHO[2]]})
    frame.to_excel(tmp_path / "water.xlsx", index=False)
    for source in (frame, tmp_path / "water.xlsx"):
        data = tl.read_pure_data(source, "water")
        np.testing.assert_allclose(data.P, P)
        np.testing.assert_allclose(data.rho_liquid * 0.01801528, [RHO[0], np.nan, RHO[2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T,P/Pa\n300,3536", "'T' has no unit"),
        ("T/K,rho/(lb/ft3)\n300,62", "no known unit"),
        ("T/K,rho/(kg/m3)\n300,0.9965", "row 2, column 2.*no liquid has"),
        ("T/K,P/Pa\n300,3536\n310,6x31", "row 3, column 2"),
        ("T/K,P/Pa\n300,-3536", "never negative"),
        ("T/K,P/Pa,P/bar\n300,3536,0.03", "disagrees"),
        ("T/K P/Pa rho/(kg/m3)\n300 3536 996\n400 937", "Put a dash"),
        ("300,3536\n400,245770", "no numbers under a header"),
    ],
)
def test_a_bad_table_says_where(tmp_path, text, message):
    (tmp_path / "water.csv").write_text(text)
    with pytest.raises(tl.InputError, match=message):
        tl.read_pure_data(tmp_path / "water.csv", "water")


def test_what_a_table_leaves_out_is_reported(tmp_path, caplog):
    (tmp_path / "water.csv").write_text("T/K,P/Pa,mu\n300,3536,1\n350,,2\n400,245770,3")
    assert len(tl.read_pure_data(tmp_path / "water.csv")) == 2
    assert "row 3 left out" in caplog.text and "'mu' is not used" in caplog.text


def read(folder, text, compound="water"):
    (folder / "pure.csv").write_text(text, encoding="utf-8")
    return tl.read_pure_data(folder / "pure.csv", compound)


@pytest.mark.parametrize(
    "text",
    [
        "Saturation properties of water\nT,P,rho\nK,Pa,kg/m3\n300,3536.8,996.51\n",
        "compound,T/K,P/Pa,rho/(kg/m3)\nmethanol,300,18682,784.5\nH2O,300,3536.8,996.51\n",
        "Water\nT/K,Psat/Pa,rho/(kg/m3)\n300,3536.8,996.51\nMethanol\n300,18682,784.5\n",
        "Temperature (K)\tPressure (MPa)\tDensity (l, mol/l)\tDensity (v, mol/l)\n"
        "300\t0.0035368\t55.3147\t0.00142\n",
        "T/K,P/Pa,rho/(kg/m3)\n300,3536.8,996.51\nA,B,C\n8.07,1730.6,233.4\n",
    ],
)
def test_only_the_compounds_own_points_are_taken(tmp_path, text):
    data = read(tmp_path, text)
    assert [*data.T, *data.P, *data.rho_liquid] == pytest.approx([300, 3536.8, 55314.7], rel=1e-5)


@pytest.mark.parametrize(
    ("compound", "message"), [(None, "which compound"), ("CO2", "not for CO2")]
)
def test_a_file_of_other_compounds_is_refused(tmp_path, compound, message):
    with pytest.raises(tl.InputError, match=message):
        read(tmp_path, "name,T/K,P/Pa\nwater,300,3537\nmethanol,300,18682\n", compound)


@pytest.mark.parametrize(
    "text",
    [
        "T/K,P/MPa,rho/(mol/L)\n300,10,55.56\n300,50,56.5\n",
        "T/K,P/MPa,rho/(mol/L)\n300,10,55.56\n350,10,54.29\n",
        "T/K,P/MPa,rho/(mol/L)\n300,10,55.56\n350,50,55.2\n",
        "P = 10 MPa\nT/K,rho/(mol/L)\n300,55.56\n",
    ],
)
def test_pressures_off_the_saturation_curve_make_single_phase_states(tmp_path, text):
    data = read(tmp_path, text)
    assert (len(data.T), data.states[0].tolist()) == (0, [300, 1e7, 55560])


@pytest.mark.parametrize(
    "text",
    [
        "647.1,22.064,critical\n",
        "\nTc/K,Pc/MPa\n647.1,22.064\n",
        "\nname,Tc/K,Pc/MPa\nwater,647.1,22.064\n",
    ],
)
def test_the_critical_point(tmp_path, text):
    data = read(tmp_path, f"T/K,P/MPa\n500,2.6392\n{text}")
    assert (data.T.tolist(), data.critical[:2]) == ([500], (647.1, 22.064e6))


def test_side_by_side_vapour_pressures_are_read_and_those_of_the_solid_are_not(tmp_path, caplog):
    path = tmp_path / "water.csv"
    path.write_text(
        "T/K,p/Pa,T/K,p/Pa\n300,3536.8,400,245770\nSublimation pressures\nT/K,p/Pa\n250,76\n"
    )
    assert tl.read_pure_data(path, "water").T.tolist() == T[:2]
    assert "row 5 left out" in caplog.text
    assert "not used" not in caplog.text
