"""Text tables as journals, laboratories and spreadsheets make them."""

import pytest

from tests.datasets.samples import (
    BODY,
    BUBBLE_POINTS,
    CLEAN,
    COLD,
    NAN,
    POINTS,
    SPACED,
    WARM,
    assert_points,
    read,
)

TABBED = BODY.replace(",", "\t")
SAME_POINTS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
        for line in CLEAN.split()
    ),
    "quoted lines": "\n".join(f'"{line}"' for line in CLEAN.split()),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "space after each comma": CLEAN.replace(",", ", "),
    "spaces around each comma": CLEAN.replace(",", " , "),
    "remarks after rows": f"T/K P/MPa x1 y1\n{SPACED}".replace("5\n", "5 # run 2\n"),
    "spaced phrases": f"T/K Total P/MPa x CO2 y1 mole fraction\n{SPACED}",
    "source named like a summary": "Ref," + CLEAN.replace("\n3", "\nMin 2010,3"),
    "apparatus": f"# components: CO2; ethanol\nSystem: view cell, stirred\n{CLEAN}",
    "padding": CLEAN.replace(",", " ,\xa0"),
    "empty first and last columns": "".join(f",{line},,\n" for line in CLEAN.split()),
    "title and footnote": f"Table 3. Run 2, 2021\n\n{CLEAN}\n,,,\nMeasured in 2010, 2011\n",
    "numbers in the preamble": f"Operator,J. Doe\nCell volume,26.5,mL\nDate,2021-03-04\n{CLEAN}",
    "commented header": f"# made by a script\n# T/K P/MPa x1 y1\n{SPACED}",
    "comment like a header": f"# T, P, x and y\n{CLEAN}",
    "repeated header": CLEAN.replace("333.15,5.12", "T/K,P/MPa,x1,y1\n333.15,5.12"),
    "row of units": f"T,P,x1,y1\nK,MPa,-,-\n{BODY}",
    "bracketed row of units": f"T,P,x1,y1\n[K],[MPa],[mol/mol],[1]\n{BODY}",
    "row of units above": f"(K),(MPa),,\nT,P,x1,y1\n{BODY}",
    "spaced row of units": f"T P x1 y1\nK MPa\n{SPACED}",
    "units in a comment": f"# units: T=K, P=MPa\nT,P,x1,y1\n{BODY}",
    "two header rows": f"Temperature,Pressure,Mole fraction,\nK,MPa,x1,y1\n{BODY}",
    "phases above compounds": ",,liquid mole fraction,vapour mole fraction\nT/K,P/MPa,CO2,CO2\n"
    + BODY,
    "header with a line break": f'"T\n(K)","P\n(MPa)",x1,y1\n{BODY}',
    "spaced header": f"T / K  p / MPa  x1  y1\n{SPACED}",
    "spaced header with brackets": f"Temperature (K) Pressure [MPa] x(CO2) y(CO2)\n{SPACED}",
    "spaced title with numbers": f"Table 2 Data at 313.15 and 333.15 K\nT/K P/MPa x1 y1\n{SPACED}",
    "tabs that line up": f"T/K\t\tP/MPa\tx1\t\ty1\n{TABBED}",
    "markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.split()).replace(
        "y1 |\n", "y1 |\n|---|---|---|---|\n"
    ),
    "LaTeX": "\\hline\n$T$/K & $p$/MPa & $x_{1}$ & $y_{\\mathrm{CO_2}}$ \\\\\n"
    + BODY.replace(",", " & ").replace("\n", " \\\\\n"),
    "index column": "".join(
        f"{label},{line}\n" for label, line in zip(["", *"0123"], CLEAN.split(), strict=True)
    ),
    "numbered column": "".join(
        f"{label},{line}\n" for label, line in zip("#1234", CLEAN.split(), strict=True)
    ),
    "footnote marks": CLEAN.replace("4.35", "4.35a")
    .replace("6.19", "6.19*")
    .replace("5.12", "5.12ᵇ")
    + "a Second cell.\n",
    "units in the cells": "T,P,x1,y1\n40 °C,43.5 bar,30.2%,99.5%\n313.15 K,6.19 MPa,0.542,0.993\n"
    "333.15K,5120 kPa,0.275,0.989\n60°C,7.89 MPa,0.461,0.982\n",
    "powers of ten": CLEAN.replace("0.302", "3.02×10⁻¹")
    .replace("0.542", "5.42E−1")
    .replace("0.275", "2.75 · 10^-1")
    .replace("0.461", "4.61D-01"),
    "temperature once a series": CLEAN.replace("313.15,6", ",6").replace("333.15,7", ",7"),
    "ditto marks": CLEAN.replace("313.15,6", '",6').replace("333.15,7", '",7'),
    "aligned, temperature once": "T/K     P/MPa  x1     y1\n313.15  4.35   0.302  0.995\n"
    "        6.19   0.542  0.993\n333.15  5.12   0.275  0.989\n        7.89   0.461  0.982\n",
    "unaligned, temperature once": "T/K P/MPa x1 y1\n"
    + SPACED.replace("313.15 6", "6").replace("333.15 7", "7"),
    "calculated columns": "T/K,P exp/MPa,P calc/MPa,x1,y1 exp,y1 calc,Δy\n"
    + "".join(f"{T},{P / 1e6},9.9,{x},{y},0.5,0.1\n" for T, P, x, y in POINTS),
    "calculated below": "T/K,P/MPa,,x1,y1,\n,exp,calc,,exp,calc\n"
    + "".join(f"{T},{P / 1e6},9.9,{x},{y},0.5\n" for T, P, x, y in POINTS),
    "calculated above": "Experimental,,,,Calculated,\nT/K,P/MPa,x1,y1,P/MPa,y1\n"
    + BODY.replace("\n", ",9.9,0.5\n"),
    "parameters below": f"{CLEAN}\nT/K,k12,l12,AAD\n313.15,0.08,0.03,0.9\n",
    "summary row": f"{CLEAN}Mean,5.89,0.395,0.990\n",
    "two halves": "T/K,P/MPa,x1,y1,,T/K,P/MPa,x1,y1\n"
    "313.15,4.35,0.302,0.995,,333.15,5.12,0.275,0.989\n"
    "313.15,6.19,0.542,0.993,,333.15,7.89,0.461,0.982\n",
}


@pytest.mark.parametrize("form", SAME_POINTS)
def test_a_form_gives_the_points_of_the_clean_file(tmp_path, form):
    assert_points(read(tmp_path, SAME_POINTS[form]), POINTS)


SIDES = "0.302\t4.35\t0.275\t5.12\n0.542\t6.19\t0.461\t7.89\n"
SIDES_HEADER = "x1\tP/MPa\tx1\tP/MPa\n"
ISOTHERMS = {
    "under the header": f"P/MPa,x1\nT = 313.15 K\n{COLD}T = 333.15 K\n{WARM}",
    "above each header": f"T/K = 313.15\nP/MPa,x1\n{COLD}\nT/K = 333.15\nP/MPa,x1\n{WARM}",
    "in comments": f"# t = 40 °C\nP/MPa,x1\n{COLD}# Temperature: 60 degC\n{WARM}",
    "with remarks": f"P/MPa,x1\nT = 313.15 K\n{COLD}T = 333.15 K (second cell)\n{WARM}",
    "for empty cells": "T/K,P/MPa,x1\n313.15,4.35,0.302\n313.15,6.19,0.542\nT = 333.15 K\n"
    ",5.12,0.275\n,7.89,0.461\n",
    "bare": f"P/MPa,x1\n313.15 K,\n{COLD}333.15 K,\n{WARM}",
    "with uncertainty": f"P/MPa,x1\nT = (313.15 ± 0.05) K\n{COLD}T = 333.15 ± 0.05 K\n{WARM}",
    "over cells": f"T =,313.15,K\nP/MPa,x1\n{COLD}T/K,333.15\n{WARM}",
    "in titles": f"Data at 313.15 K\nP/MPa,x1\n{COLD}Table 2. At 60 °C\nP/MPa,x1\n{WARM}",
    "after a remark": f"P/MPa,x1\nT = 313.15 K\n# calibrated at 298 K\n{COLD}T = 333.15 K\n{WARM}",
    "decimal commas": f"P/MPa;x1\nT = 313,15 K\n{COLD}T = 333,15 K\n{WARM}".replace("35,", "35;")
    .replace("9,0", "9;0")
    .replace("12,", "12;")
    .replace(".", ","),
    "spaces": f"P/MPa,x1\nT = 313.15 K\n{COLD}333.15 K\n{WARM}".replace(",", " "),
    "beside the first row": ",P/MPa,x1\nT = 313.15 K,4.35,0.302\n,6.19,0.542\n"
    "T = 333.15 K,5.12,0.275\n,7.89,0.461\n",
    "alone in its column": "T/K,P/MPa,x1\n313.15,,\n,4.35,0.302\n,6.19,0.542\n"
    "333.15,,\n,5.12,0.275\n,7.89,0.461\n",
    "side by side": f"{SIDES_HEADER}T=313.15 K\t\tT=333.15 K\t\n{SIDES}",
    "side by side, above": f"\tT = 313.15 K\t\tT = 333.15 K\n{SIDES_HEADER}{SIDES}",
    "side by side, spaces": f"{SIDES_HEADER}T = 313.15 K\tT = 333.15 K\n{SIDES}".replace("\t", " "),
    "side by side, words": "CO ₂ mole fraction Pressure (MPa) " * 2
    + f"\nT=313.15 K T=333.15 K\n{SIDES}".replace("\t", " "),
    "side by side, over cells": f"T/K\t313.15\tT/K\t333.15\n{SIDES_HEADER}{SIDES}",
    "in the headers": f"x1\tP/MPa (313.15 K)\tx1\tP/MPa at T = 60 °C\n{SIDES}",
    "one pressure column": "P/MPa,x1,x1\n,313.15 K,333.15 K\n4.35,0.302,\n6.19,0.542,-\n"
    "5.12,,0.275\n7.89,—,0.461\n",
    "one spanning header": "P/MPa,x1,\n,313.15 K,333.15 K\n4.35,0.302,\n6.19,0.542,-\n"
    "5.12,,0.275\n7.89,—,0.461\n",
}


@pytest.mark.parametrize("form", ISOTHERMS)
def test_temperatures_come_from_headings(tmp_path, form):
    assert_points(read(tmp_path, ISOTHERMS[form]), BUBBLE_POINTS)


@pytest.mark.parametrize("separator", ["\t", " ", ";"])
def test_a_short_middle_isotherm_does_not_take_its_neighbours_points(tmp_path, separator):
    rows = [
        ["x1", "P/MPa"] * 3,
        ["T=313.15 K", "", "T=323.15 K", "", "T=333.15 K", ""],
        ["0.455", "5.57", "0.455", "6.20", "0.455", "7.18"],
        ["0.399", "5.12", "", "", "0.399", "6.52"],
    ]
    data = read(tmp_path, "\n".join(separator.join(row) for row in rows))
    assert data.T.tolist() == [313.15, 313.15, 323.15, 333.15, 333.15]
    assert data.P.tolist() == [5.57e6, 5.12e6, 6.2e6, 7.18e6, 6.52e6]


def test_a_heading_in_one_half_leaves_the_other_half_alone(tmp_path):
    text = (
        "x1,P/MPa,x1,P/MPa\nT = 313.15 K,,T = 323.15 K,\n0.3,4.3,0.3,4.9\n0.4,5.1,T = 333.15 K,\n"
    )
    assert read(tmp_path, f"{text}0.5,5.7,0.3,5.5\n").T.tolist() == [313.15] * 3 + [323.15, 333.15]


def test_isobars_take_their_pressure_from_a_heading(tmp_path):
    text = "t/°C;x1;y1\np = 760 mmHg\n89;0,07;0,39\np/kPa = 50\n70;0,07;0,40\n"
    expected = [(362.15, 101325.0144, 0.07, 0.39), (343.15, 5e4, 0.07, 0.4)]
    assert_points(read(tmp_path, text, ["ethanol", "water"]), expected, rel=1e-9)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("t (°c),p [BAR],X1,Y1", "40,43.5,0.302,0.995"),
        ("T/℃,p/kPa,x₁,y₁", "40,4350,0.302,0.995"),
        ("T (ºF),P (psia),x_1,y_1", "104,630.914159,0.302,0.995"),
        ("T_K,P_atm,x_CO2,y_CO2", "313.15,42.9311621,0.302,0.995"),
        ("Temp. [deg C],Pressure / mm Hg,xCO2,yCO2", "40,32627.6785,0.302,0.995"),
        ("T in K,p in Torr,x2,y2", "313.15,32627.6832,0.698,0.005"),
        ("T(K),P(Pa),x (ethanol),y_EtOH", "313.15,4.35e6,0.698,0.005"),
        ("T/K,P/MPa,x1/%,y1 (mol %)", "313.15,4.35,30.2,99.5"),
        ("T/K,P/(10^5 Pa),100 x1,10³·y2", "313.15,43.5,30.2,5"),
        ("T/K,10⁻⁵ P/Pa,x1 × 10^2,103 y2", "313.15,43.5,30.2,5"),
        ("<i>T</i> (K),P/MPa^a,x<sub>1</sub>,y1ᵇ", "313.15,4.35,0.302,0.995"),
        ("T/K,P/MPa,liquid mole fraction,CO2 vapor mole fraction", "313.15,4.35,0.302,0.995"),
        ("T/K,P/MPa,x1,x2,y1,y2", "313.15,4.35,0.302,0.698,,0.005"),
        ("T/K,P/barg,x[0],y[0]", "313.15,42.48675,0.302,0.995"),
        ("T/K,T/°C,P/bar,P/MPa,x,y", "313.15,40,43.5,4.35,0.302,0.995"),
        # 0.302 * 44.0095 / (0.302 * 44.0095 + 0.698 * 46.06844) = 0.29244975
        ("T/K,P/MPa,w1,y1", "313.15,4.35,0.29244975,0.995"),
        ("T/K,P/MPa,x2 (wt%),y1", "313.15,4.35,70.755025,0.995"),
        ("T/K;P/kPa;x1;y1", "313,15;4 350,0;0,302;0,995"),
        ("T/K;P/Pa;x1;y1", "313,15;4.350.000;0,302;0,995"),
        ("T/K;P/kPa;x1;y1", "313,15;4.350;0,302;0,995"),
        ("T/K;P/MPa;x1;y1", "313,15;4,350;0,302;0,995"),
        ("T/K,P/kPa,x1,y1", '313.15,"4,350",0.302,0.995'),
    ],
)
def test_headers_and_units(tmp_path, header, row):
    assert_points(read(tmp_path, f"{header}\n{row}\n"), POINTS[:1], rel=2e-6)


@pytest.mark.parametrize("minus", "-−–")
def test_minus_signs(tmp_path, minus):
    assert read(tmp_path, f"T/°C,P/bar,x1\n{minus}20,10,0.2\n").T.tolist() == [253.15]


@pytest.mark.parametrize("missing", ["", "-", "–", "—", "NaN", "n/a", "#N/A", "n.d."])
def test_missing_values(tmp_path, missing):
    data = read(tmp_path, f"y1,T/K,P/MPa,x1\n{missing},313.15,4.35,0.302\n0.9,313.15,5,{missing}\n")
    assert_points(data, [(313.15, 4.35e6, 0.302, NAN), (313.15, 5e6, NAN, 0.9)])


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
        "gbk",
    ],
)
def test_encodings(tmp_path, encoding):
    text = "T/°C\tP/bar\tx1\n40\t43.5\t0.302\n"
    assert_points(read(tmp_path, text.encode(encoding)), BUBBLE_POINTS[:1])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BODY, {"columns": "T/K,P/MPa,x1,y1"}),
        (BODY, {"columns": ["T", "P", "x1", "y1"], "units": {"T": "K", "P": "MPa"}}),
        (f"a,b,c,d\n{BODY}", {"columns": "T,P,x1,y1", "units": "t=k p=mpa"}),
        (f"Bad [K],Zelle [MPa],fl,da\n{BODY}", {"columns": "T,P,x1,y1"}),
        (f"T/K,Zelle [MPa],fl,y1\n{BODY}", {"columns": {"P": "zelle [mpa]", "x1": 3}}),
        (f"T/K,P/bar,x1,y1\n{BODY}", {"columns": "P/MPa=2"}),
        (BODY.replace("3.15,", "3.15,7,"), {"columns": "T/K,-,P/MPa,x1,y1"}),
        (CLEAN, {"units": "T=K,P=bar"}),
    ],
)
def test_options_settle_headers(tmp_path, text, options):
    assert_points(read(tmp_path, text, **options), POINTS)


def test_a_constant_may_be_given_as_a_column(tmp_path):
    data = read(tmp_path, f"P/MPa,x1\n{COLD}", columns="T=40 °C")
    assert_points(data, BUBBLE_POINTS[:2])


def test_percent_and_mass_by_option(tmp_path):
    data = read(tmp_path, "T/K,P/MPa,x1\n313.15,4.35,29.244975\n", units="x=mass%")
    assert data.x1 == pytest.approx([0.302], rel=1e-6)
