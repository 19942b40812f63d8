"""Pure parameters that are mappings or vectors, values that are looked up, and pairs of groups."""

import pickle

import numpy as np
import pytest

import tieline as tl

GROUPS = {"64-17-5": {"CH2": 2, "OH": 1}, "110-54-3": {"CH2": 6}, "7732-18-5": {"H2O": 1}}
ENERGIES = {("CH2", "OH"): 900.0, ("OH", "CH2"): 150.0, ("H2O", "OH"): -200.0, ("OH", "H2O"): 350.0}


def groups_of(compound):
    found = GROUPS.get(compound.cas)
    return found and tl.Constant(found, "the test's table")


class GroupWilson(tl.ActivityModel):
    """The residual part of ASOG: Wilson's equation among the groups."""

    name = "group-wilson"
    parameters = (
        tl.Parameter(
            "counts", "pure", form="mapping", keys=lambda: ("CH2", "OH", "H2O"), lookup=groups_of
        ),
        tl.Parameter(
            "u",
            "ordered_group_pair",
            unit="K",
            typical=(-300, 1000),
            groups=lambda p: {name for own in p.counts for name in own},
            lookup=lambda m, n: ENERGIES.get((m, n)),
        ),
    )

    def excess_gibbs(self, T, x, p):
        counts = np.array([[own.get(name, 0) for name in p.u.groups] for own in p.counts])
        weights = np.exp(-p.u.matrix(p.u.groups) / T)

        def energy(amounts):
            return -amounts @ np.log(weights @ amounts / amounts.sum())

        return energy(x @ counts) - x @ np.array([energy(own) for own in counts])


SPEC = ["srk", "mhv1", GroupWilson]


class Polynomial(tl.AlphaFunction):
    name = "polynomial"
    parameters = (
        tl.Parameter("Tc", "pure", unit="K"),
        tl.Parameter("powers", "pure", form="vector", bounds=(-5, 5)),
        tl.Parameter("spare", "pure", form="vector", size=2, optional=True),
    )

    def alpha(self, T, cubic, p):
        s = 1 - np.sqrt(T / p.Tc)
        return np.array([np.polyval(c[::-1], s[i]) for i, c in enumerate(p.powers)]) ** 2


def test_groups_are_looked_up_and_give_the_closed_form_at_infinite_dilution():
    model = tl.Model(["ethanol", "hexane"], SPEC)
    assert model.constants[0]["counts"] == tl.Constant({"CH2": 2, "OH": 1}, "the test's table")
    assert model.parameters == {"q1": -0.593, "u[CH2][OH]": 900.0, "u[OH][CH2]": 150.0}
    a, b = np.exp(-900 / 300), np.exp(-150 / 300)
    expected = -np.log(b) + 1 - a + 2 * np.log((2 + a) / 3) + np.log((2 * b + 1) / 3)
    assert tl.ln_gamma(model, 300, [0, 1])[0] == pytest.approx(expected, rel=1e-12)


def test_a_missing_pair_of_groups_is_named_and_can_be_given():
    with pytest.raises(tl.InputError, match="the groups CH2 and H2O"):
        tl.Model(["ethanol", "water"], SPEC)
    model = tl.Model(["ethanol", "water"], SPEC, {"u[CH2][H2O]": 1300, "u[H2O][CH2]": 300})
    p = model.with_parameters(**{"u[OH][H2O]": 1.0}).values(300)
    assert (p.u["CH2", "H2O"], p.u["OH", "H2O"], p.u["OH", "OH"]) == (1300, 1, 0)


def test_a_value_for_groups_that_are_absent_is_refused():
    model = tl.Model(["ethanol", "hexane"], SPEC)
    with pytest.raises(tl.InputError, match=r"Did you mean 'u\[CH2\]\[OH\]'"):
        model.with_parameters(**{"u[CH2][HO]": 1.0})


def test_one_fit_recovers_the_values_of_groups_from_several_mixtures():
    true = {"u[CH2][OH]": 600.0, "u[OH][CH2]": 100.0, "u[OH][H2O]": 250.0}
    with_water = {"u[CH2][H2O]": 300.0, "u[H2O][CH2]": 100.0}
    names, x1 = ["ethanol", "hexane", "water"], np.linspace(0.1, 0.9, 6)
    whole = tl.Model(names, SPEC, true | with_water)
    data = [
        tl.Dataset(
            ["ethanol", other],
            T=330,
            P=tl.bubble_pressure(whole, 330, np.outer(x1, [1, 0, 0]) + np.outer(1 - x1, pure)).P,
            x1=x1,
        )
        for other, pure in (("hexane", [0, 1, 0]), ("water", [0, 0, 1]))
    ]
    result = tl.fit(tl.Model(names, SPEC, with_water), data, vary=list(true), starts=1)
    assert result.parameters == pytest.approx(true, rel=1e-5)


def test_vectors_of_unlike_length_reproduce_soave():
    kappa = 0.37464 + 1.54226 * 0.2 - 0.26992 * 0.2**2
    components = [
        tl.component("butane", omega=0.2, powers=np.array([1, kappa])),
        tl.component("CO2", omega=0.2, powers=[1, kappa, 0]),
    ]
    models = [tl.Model(components, spec) for spec in (["pr", Polynomial], "pr")]
    own, soave = (tl.bubble_pressure(model, 300, [0.7, 0.3]).P for model in models)
    assert own == pytest.approx(soave, rel=1e-10)
    assert models[0].values(300).spare == (None, None)


def test_mappings_and_vectors_are_saved_with_their_source(tmp_path, monkeypatch):
    components = [tl.component(name, powers=(1, 0.9)) for name in ("ethanol", "hexane")]
    model = tl.Model(components, [*SPEC, Polynomial], {"u[OH][CH2]": 100.0})
    model.save(tmp_path / "model.json")
    monkeypatch.setitem(GROUPS, "64-17-5", {"OH": 9})
    monkeypatch.setitem(ENERGIES, ("CH2", "OH"), 0.0)
    loaded = tl.load_model(tmp_path / "model.json", parts=[GroupWilson, Polynomial])
    assert loaded == model == pickle.loads(pickle.dumps(model))
    assert loaded.constants == model.constants


def test_a_file_of_constants_holds_mappings_and_vectors(tmp_path):
    (tmp_path / "c.toml").write_text("[ethanol]\ncounts = { OH = 1 }\npowers = [1, 0.9]\n")
    (ethanol,) = tl.read_components(tmp_path / "c.toml")
    assert (ethanol.counts, ethanol.powers) == ({"OH": 1}, (1, 0.9))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"counts": {"HO": 1}}, "counts of ethanol has the unknown name 'HO'"),
        ({"counts": {"OH": "one"}}, "finite numbers"),
        ({"counts": {14: 1}}, "must be names"),
        ({"counts": [1, 2]}, "must map names to numbers"),
        ({"powers": 1.0}, "a list of numbers"),
        ({"powers": [1, np.nan]}, "finite numbers"),
        ({"powers": [1, 7]}, "between -5 and 5"),
        ({"spare": [1, 2, 3]}, "2 numbers, not 3"),
        ({"Tc": [500]}, "finite number"),
    ],
)
def test_a_value_of_the_wrong_form_is_named(values, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Model(tl.component("ethanol", **{"powers": [1]} | values), [*SPEC, Polynomial])


def test_a_compound_that_the_lookup_lacks_is_named():
    with pytest.raises(tl.InputError, match="needs counts of benzene"):
        tl.Model(["ethanol", "benzene"], SPEC)


@pytest.mark.parametrize(
    "options",
    [
        {"scope": "pair", "form": "vector"},
        {"scope": "pure", "form": "list"},
        {"scope": "pure", "form": "mapping", "default": 0.0},
        {"scope": "pure", "size": 3},
        {"scope": "pure", "lookup": GROUPS},
        {"scope": "group_pair"},
    ],
)
def test_a_declaration_that_contradicts_itself_is_refused(options):
    with pytest.raises(tl.PluginError, match="'a'"):
        tl.Parameter("a", **options)


def assigns(p):
    p.k = 0


def assigns_an_element(p):
    p.k[0, 1] = 0


def scales_in_place(p):
    Tc = p.Tc
    Tc *= 2


def changes_a_mapping(p):
    p.counts[0]["OH"] = 0


@pytest.mark.parametrize(
    "change", [assigns, assigns_an_element, scales_in_place, changes_a_mapping]
)
def test_p_is_read_only(change):
    class Meddling(GroupWilson):
        def excess_gibbs(self, T, x, p):
            change(p)
            return 0.0

    with pytest.raises(tl.PluginError, match=f"(?s){change.__name__}.*read-only"):
        tl.Model(["ethanol", "hexane"], ["pr", "ws", Meddling])


def test_a_symmetric_pair_of_groups_is_found_in_either_order_and_like_ones_have_the_default():
    counts, u = GroupWilson.parameters
    table = {("OH", "CH2"): 0.8}
    factor = tl.Parameter(
        "u", "group_pair", default=1.0, groups=u.groups, lookup=lambda m, n: table.get((m, n))
    )
    part = type("Symmetric", (GroupWilson,), {"parameters": (counts, factor)})
    p = tl.Model(["ethanol", "water"], ["srk", "mhv1", part]).values(300)
    assert p.u.matrix(["CH2", "OH", "H2O"]).tolist() == [[1, 0.8, 1], [0.8, 1, 1], [1, 1, 1]]
