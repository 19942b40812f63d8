"""What a text table says besides its points, and what is refused or warned of."""

import pytest

import tieline as tl
from tests.datasets.samples import (
    BODY,
    CLEAN,
    COLD,
    MIXTURE,
    NAN,
    POINTS,
    SPACED,
    WARM,
    assert_points,
    inspect,
    read,
    write,
)

REFUSED = [
    (
        CLEAN.replace("6.19", "6.l9"),
        r"data.csv, row 3, column 2 \('P/MPa'\): '6.l9' is not a number",
    ),
    (CLEAN.replace("333.15,5", "oops,5"), "row 4, column 1"),
    (CLEAN.replace("0.542", "0.542x"), "row 3, column 3"),
    (CLEAN.replace("0.542", "#DIV/0!"), "row 3, column 3"),
    (CLEAN.replace("6.19", "6.1.9"), "row 3, column 2"),
    (CLEAN.replace("6.19", "6 19"), "row 3, column 2"),
    (CLEAN.replace("6.19", "6.19²"), "row 3, column 2"),
    (CLEAN.replace("6.19", "6_190"), "row 3, column 2"),
    (CLEAN.replace("6.19", "inf"), "row 3, column 2"),
    (CLEAN.replace("6.19", "1e999"), "row 3, column 2"),
    (CLEAN.replace("6.19", "6.19 K"), "row 3, column 2"),
    (CLEAN.replace("6.19", "-6.19"), "row 3, column 2.*negative"),
    (CLEAN.replace("313.15,6", "-313.15,6"), "row 3, column 1.*absolute zero"),
    (CLEAN.replace("0.542", "54.2"), "row 3, column 3.*--units x=%"),
    (CLEAN.replace("6.19", '"6,190"'), "row 3, column 2.*decimals or thousands"),
    ("T/K,P/MPa,x1\n313.15,4.35,0.3\n313.15,bad value,worse value\n", "row 3, column 2"),
    ("T/K,P/MPa,x1\n313.15,4.35,0.3\nabc,def,0.4\n", "row 3, column 1"),
    ("P/MPa,x1\nT = 313.15 K\n4.35,0.3\nnot measured,0.4\n", "row 4, column 1"),
    (CLEAN.replace(".", ","), "row 2, column 5.*decimal comma"),
    (CLEAN.replace("P/MPa", "P"), "pressure 'P' has no unit.*--units"),
    (CLEAN.replace("T/K", "t"), "temperature 't' has no unit.*--units"),
    (CLEAN.replace("MPa", "MPaa2"), "no known unit. Did you mean 'MPa'"),
    (CLEAN.replace("x1", "x1 (mol/kg)"), "--columns x1=3"),
    (CLEAN.replace("x1,y1", "m,n"), "--columns x1="),
    (CLEAN.replace("x1", "x_methanol"), "Only binary mixtures"),
    (CLEAN.replace("y1", "x2"), "do not add up to 1"),
    (CLEAN.replace("y1", "x3"), "Only binary mixtures"),
    (CLEAN.replace("y1", "P/bar"), "disagrees"),
    (CLEAN.replace("y1", "x1"), "comes twice"),
    (BODY, "row 1.*--columns"),
    ("T/K,P/MPa,x1\nK,bar,x1\n313.15,31.2,0.189\n", "row 3.*--columns"),
    (f"P/MPa,x1\n{COLD}", "no column or heading gives the temperature"),
    (f"P/MPa,x1\nT = 313.15\n{COLD}", "has no unit"),
    (f"P/MPa,x1\nT = 313.15 K\n{COLD}T = 3l3.15 K\n{WARM}", "row 6.*cannot tell"),
    (f"P/MPa,x1\nT = 313.15 K\n{COLD}Second run, 333.15\n{WARM}", "row 5"),
    (f"P/MPa,x1\nT = 313.15 K\n{COLD}now 60 degrees\n{WARM}", "row 6.*cannot tell"),
    (f"Data at 313.15 K and 333.15 K\nP/MPa,x1\n{COLD}", "cannot tell"),
    (f"Data at 313.15, 333.15 K\nP/MPa,x1\n{COLD}", "temperature"),
    (f"u(T) = 0.2 K, Tc = 304 K\nP/MPa,x1\n{COLD}", "no column or heading"),
    (
        "x1 P/MPa x1 P/MPa x1 P/MPa\nT=313 K T=323 K T=333 K\n.4 5.5 .4 6.2 .4 7\n.3 5.1 .3 6.5",
        "row 4.*Put a dash",
    ),
    ("x1,P/MPa,x1,P/MPa,x1\n313 K,,323 K,,333 K\n0.4,5.5,0.4,6.2,0.4\n", "gives the pressure"),
    (f"P/MPa,x1\nT = 313.15 K\n{COLD}333.15\n{WARM}", "row 5.*cannot tell"),
    (f"P/MPa,x1\nT = 313.15 K\n{COLD}# 333.15\n{WARM}", "row 6.*cannot tell"),
    (f"Bath T/K P/MPa x1 y1\n{SPACED}", "seems to name 5 columns"),
    (f"T/K P/MPa x1 y1\n{SPACED}333.15 0.5 0.98\n", "row 6.*Put a dash"),
    ("T/K,P/MPa,x1,source\n313.15,4,0,302,Run A\n", "decimal comma"),
    (CLEAN.replace("T/K", "1000/T"), "gives the temperature"),
    ("", "empty"),
    ("T/K,P/MPa,x1\n", "no rows of numbers"),
    (bytes(range(256)) * 4, "neither text"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save it as .xlsx"),
    (f"# components: CO2; water; ethanol\n{CLEAN}", "two components"),
    (f"# components: CO2; water\n{CLEAN}", r"has data for CO2 \+ water, not for"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_wrong_or_ambiguous_is_refused(tmp_path, content, message):
    with pytest.raises(tl.InputError, match=message):
        read(tmp_path, content)


def test_incomplete_rows_are_listed_with_their_reasons(tmp_path):
    rows = ",5,0.3,\n313.15,,0.3,\n313.15,5,-,-\n313.15,0,0,0\n#313.15,5,0.4,\n"
    reading = inspect(tmp_path, CLEAN + rows)
    assert_points(reading.datasets[0], POINTS)
    assert {omission.place: omission.reason for omission in reading.left_out} == {
        "row 6": "it has no temperature",
        "row 7": "it has no pressure",
        "row 8": "it has neither x nor y",
        "row 9": "its pressure is zero",
        "row 10": "it is commented out",
    }


def test_read_dataset_logs_what_it_leaves_out(tmp_path, caplog):
    tl.read_dataset(write(tmp_path, f"{CLEAN}313.15,,0.3,\n"), MIXTURE)
    assert "row 6 left out: it has no pressure" in caplog.text


def test_dew_points_give_vapour_compositions(tmp_path):
    text = "T/K,P/MPa,x1,transition\n313.15,4.35,0.3,BP\n313.15,7.9,0.99,DP\n313.15,8,0.9,VLLE\n"
    reading = inspect(tmp_path, text)
    assert_points(reading.datasets[0], [(313.15, 4.35e6, 0.3, NAN), (313.15, 7.9e6, NAN, 0.99)])
    assert [(data.kind, len(data)) for data in reading.measurements] == [("vle", 2), ("vlle", 1)]
    under_heading = read(tmp_path, "T/K,P/MPa,x1\n313.15,4.35,0.3\nDew points\n313.15,7.9,0.99\n")
    assert under_heading == reading.datasets[0]


@pytest.mark.parametrize(
    "text",
    [
        "T/K,u(T),P/MPa,u(P)/kPa,x1,u(x1)\n313.15,0.2,4.35,20,0.302,0.001\n",
        "T/°C,U(T)/°C,P/MPa,u_r(P),x2,u(x2)\n40,0.4,4,0.005,0.698,0.001\n",
        "T/K,P/bar,x1/%\n313.15 ± 0.2,43.5(2),30.2 +/- 0.1\n",
        "T/K P/bar x1\n313.15 ± 0.2 43.5 ± 0.2 0.302 ± 0.001\n",
        "T/K,P/bar,x1\n313.15,43.5,0.302\n"
        "^a Standard uncertainties, u , are $u(p) = 0.02$ MPa; $u(T) = 0.2$ K; $u(x) = 0.001$.\n",
        "# u(T) = 0.2 K, u(p) = 0.5 %, and u(x1) = u(y1) = 0.001\nT/K,P/MPa,x1\n313.15,4,0.302\n",
    ],
)
def test_uncertainties(tmp_path, text):
    data = read(tmp_path, text)
    assert [*data.u_T, *data.u_P, *data.u_x1] == pytest.approx([0.2, 2e4, 0.001])


def test_sources_and_citation(tmp_path):
    text = (
        "# doi: 10.1000/x\n# citation: A paper, 2020\nT/K,P/MPa,x1,Reference\n"
        '313.15,4,0.3,"Run A, 2010"\n313.15,5,0.4,Run B, 2011\n'
    )
    data = read(tmp_path, text)
    assert data.source == ("Run A, 2010", "Run B, 2011")
    assert (data.doi, data.citation) == ("10.1000/x", "A paper, 2020")


@pytest.mark.parametrize(
    "text",
    [
        f"# components: carbon dioxide; ethanol\n{CLEAN}",
        f"# components: 124-38-9; 64-17-5,,,\n{CLEAN}",
        f'"# Components: CO2, ethanol",,,\n{CLEAN}',
        f"# components: CO2;ethanol;;\n{CLEAN.replace(',', ';')}",
        f"System: carbon dioxide; ethanol\n{CLEAN}",
        f"Mixture: CO2 + ethanol\n{CLEAN}",
        f"Component 1:,CO2\nComponent 2:,ethanol\n{CLEAN}",
        f"Table 2. Data for the (CO₂ + ethanol) system.\n{CLEAN}",
        f"VLE of ethanol (2) + carbon dioxide (1) at two temperatures\n{CLEAN}",
        "solute,solvent," + CLEAN.replace("\n3", "\nCO2,ethanol,3"),
        "system," + CLEAN.replace("\n3", "\nCO2 + ethanol,3"),
        "T/K,P/MPa,x_CO2,y_CO2,x_ethanol\n" + BODY,
    ],
)
def test_files_name_their_components(tmp_path, text):
    data = read(tmp_path, text, None)
    assert [component.cas for component in data.components] == ["124-38-9", "64-17-5"]
    assert not data.components[0].name[0].isdigit()
    assert_points(data, POINTS)


def test_commas_in_a_name_survive_a_csv(tmp_path):
    data = read(
        tmp_path, f"# components: 1,1,1,2-tetrafluoroethane; N,N-dimethylformamide\n{CLEAN}", None
    )
    assert data.system == "1,1,1,2-tetrafluoroethane + N,N-dimethylformamide"


def test_components_in_the_other_order_convert_the_compositions(tmp_path):
    reading = inspect(tmp_path, f"# components: CO2; ethanol\n{CLEAN}", MIXTURE[::-1])
    assert reading.datasets[0].system == "ethanol + carbon dioxide"
    assert reading.datasets[0].x1.tolist() == [0.698, 0.458, 0.725, 0.539]
    assert "swapped" in reading.warnings[0]


def test_several_mixtures_in_one_file(tmp_path):
    path = write(tmp_path, f"CO2 + ethanol\n{CLEAN}\nCO2 + methanol\n313.15,4,0.28,\n")
    assert [(d.system, len(d)) for d in tl.read_datasets(path)] == [
        ("CO2 + ethanol", 4),
        ("CO2 + methanol", 1),
    ]
    assert len(tl.read_dataset(path, ["124-38-9", "methanol"])) == 1
    with pytest.raises(tl.InputError, match="2 mixtures"):
        tl.read_dataset(path)


def test_a_second_mixture_is_not_taken_for_the_first(tmp_path):
    text = f"# components: CO2; ethanol\n{CLEAN}CO2 + my oil\n313.15,4,0.28,\n"
    assert [len(dataset) for dataset in inspect(tmp_path, text, None).datasets] == [4, 1]


def test_an_unknown_compound_reads_with_a_warning(tmp_path):
    reading = inspect(tmp_path, f"# components: CO2; ethanl\n{CLEAN}", None)
    assert "Did you mean 'ethanol'" in reading.warnings[0]
    assert (
        read(tmp_path, f"# components: CO2; ethanl\n{CLEAN}").system == "carbon dioxide + ethanol"
    )


@pytest.mark.parametrize(
    ("components", "message"),
    [
        (None, "-c NAME -c NAME"),
        (["CO2"], "two components"),
        (["CO2", "carbon dioxide"], "same compound"),
        (["CO2", "ethanl"], "Did you mean 'ethanol'"),
        (["CO2", "C2H6O"], "ambiguous"),
    ],
)
def test_bad_components(tmp_path, components, message):
    with pytest.raises(tl.InputError, match=message):
        read(tmp_path, CLEAN, components)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"Compositions are mass fractions\n{CLEAN}", "--units x=mass"),
        (CLEAN.replace("x1", "z1"), "--columns x1=3"),
        (f"T/K P/MPa x1 y1\n{SPACED}333.15 8.5 0.5\n", "taken to lack the last"),
        (CLEAN.replace("MPa", "MPag"), "gauge"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(tmp_path, text, warning):
    assert warning in inspect(tmp_path, text).warnings[0]


def test_one_empty_temperature_is_not_filled_in(tmp_path):
    reading = inspect(tmp_path, "T/K,P/MPa,x1\n313.15,4,0.3\n,5,0.4\n313.15,6,0.5\n")
    assert reading.datasets[0].P.tolist() == [4e6, 6e6]


@pytest.mark.parametrize(
    "headers",
    [
        "rho_L/(kg/m3),rhoV (g/cm3)",
        "liquid density [g/L],ρV/g·cm⁻³",
        "ρ^L / kg m-3,Vapour density (g/mL)",
    ],
)
def test_phase_densities(tmp_path, headers):
    data = read(tmp_path, f"T/K,P/MPa,x1,{headers}\n313.15,4.35,0.302,812,0.095\n313.15,5,0.4,,\n")
    assert (data.density_liquid[0], data.swapped()[0].density_vapor[0]) == (812, 95)
    assert data[1] == tl.Dataset(MIXTURE, T=313.15, P=5e6, x1=0.4)
