import pytest

import tieline as tl


@pytest.mark.parametrize(
    ("values", "message"),
    [({"tc": 500}, "Did you mean 'Tc'"), ({"Pc": -1}, "positive"), ({"Tc": "500"}, "number")],
)
def test_bad_values(values, message):
    with pytest.raises(tl.InputError, match=message):
        tl.component("ethanol", **values)


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("CO2", {"Tc": 31}, "°C"),
        ("CO2", {"Tc": 87.8}, "°F"),
        ("CO2", {"Tc": 547.4}, "°R"),
        ("water", {"Tc": 374}, "°C"),
        ("hexadecane", {"Tc": 449}, "°C"),
        ("ethanol", {"Tb": 78.4}, "°C"),
        ("water", {"Pc": 22064}, "kPa"),
        ("water", {"Pc": 22.064}, "MPa"),
        ("water", {"Pc": 220.6}, "bar"),
        ("water", {"Pc": 217.7}, "atm"),
        ("water", {"Pc": 3200}, "psi"),
        ("water", {"Pc": 165500}, "mmHg"),
        ("CO2", {"M": 44.01}, "g/mol"),
        ("ethanol", {"v_liquid": 58.7}, "cm3/mol"),
        ("ethanol", {"v_liquid": 0.0587}, "L/mol"),
        ("C7+", {"Tc": 600, "Pc": 2500}, "kPa"),
        ("C7+", {"Tc": 2.5e6}, "Pa"),
    ],
)
def test_a_value_in_another_unit_is_refused_with_that_unit(name, values, unit):
    with pytest.raises(tl.InputError, match=f"in {unit}"):
        tl.component(name, **values)


def test_a_file_of_constants_is_checked_too(tmp_path):
    (tmp_path / "mine.toml").write_text("[CO2]\nTc = 31\n")
    with pytest.raises(tl.InputError, match=r"mine.toml.*31 °C is 304.15 K"):
        tl.read_components(tmp_path / "mine.toml")


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("CO2", {"Tc": 420}, "far from the databases' 304.128 K"),
        ("CO2", {"Pc": 7.38e5}, "far from"),
        ("CO2", {"omega": 2.24}, "far from"),
        ("my oil", {"Tc": 350, "Tb": 450}, "above its Tc"),
        ("my oil", {"Tc": 700, "M": 200}, "g/mol"),
        ("my oil", {"Pc": 22064}, "kPa"),
    ],
)
def test_an_odd_value_is_kept_with_a_warning(name, values, said, caplog):
    made = tl.component(name, **values)
    assert {key: getattr(made, key) for key in values} == values
    assert said in caplog.text


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("CO2", {"Tc": 320, "Pc": 8e6, "omega": 0.3}),
        ("C7", {"Tc": 560, "Pc": 2.9e6, "omega": 0.34, "M": 0.096}),
        ("C30+", {"Tc": 1000, "Pc": 5e5, "omega": 1.4, "M": 0.6}),
        ("B", {"Tc": 400, "Pc": 5e6, "omega": 0.1}),  # not boron
        ("polystyrene", {"M": 100.0}),
        ("terephthalic acid", {"Tc": 1113}),  # one source's, and 26% above another's
    ],
)
def test_pseudo_components_and_deliberate_changes_pass_in_silence(name, values, caplog):
    tl.component(name, **values)
    assert not caplog.text


def test_a_parameter_of_a_model_may_take_any_value_and_is_saved_with_it(tmp_path, caplog):
    model = tl.Model("CO2", "pr").with_parameters(Tc=[31.0])
    assert "°C" in caplog.text
    model.save(tmp_path / "model.json")
    assert tl.load_model(tmp_path / "model.json").constants[0]["Tc"].value == 31
