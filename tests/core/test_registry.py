"""The registry survives its plugins."""

import json

import pytest

import tieline as tl
from tests.plugins.installing import installed
from tieline.core.registry import registry

FLUID = tl.component("fluid", Tc=500.0, Pc=3e6, omega=0.2)
IDEAL = """
class Ideal(tl.ActivityModel):
    name = "ideal"
    def excess_gibbs(self, T, x, p):
        return 0.0
"""
HOOK = """
@tl.hookimpl
def tieline_parts():
    return [Ideal]
"""
BROKEN = {
    "import": ("import no_such_module", "No module named 'no_such_module'"),
    "syntax": ("def f(:", "SyntaxError"),
    "raises": ("1 / 0", "bad.py, line 2)"),
    "exits": ("raise SystemExit(3)", "SystemExit"),
    "no hook": (IDEAL, "no function marked @tl.hookimpl"),
    "misspelt hook": (IDEAL + HOOK.replace("_parts", "_part"), "Did you mean 'tieline_parts'"),
    "unmarked hook": (IDEAL + HOOK.replace("@tl.hookimpl", ""), "not marked @tl.hookimpl"),
    "hook with arguments": (IDEAL + HOOK.replace("()", "(registry)"), "registry"),
    "hook raises": (IDEAL + HOOK.replace("[Ideal]", "[Idael]"), "NameError"),
    "no return": (IDEAL + HOOK.replace("return", ""), "must return a collection"),
    "instance": (IDEAL + HOOK.replace("[Ideal]", "[Ideal()]"), "not an instance"),
    "not a part": (IDEAL + HOOK.replace("[Ideal]", "[int]"), "is not a part"),
    "misspelt method": (
        IDEAL.replace("excess_gibbs", "exces_gibbs") + HOOK,
        "lacks the method excess_gibbs of its activity model. Is 'exces_gibbs' misspelt?",
    ),
    "signature": (IDEAL.replace("x, p)", "x)") + HOOK, "must take (self, T, x, p)"),
    "no name": (IDEAL.replace('name = "ideal"', "") + HOOK, "needs a `name`"),
    "plus in name": (IDEAL.replace('"ideal"', '"a+b"') + HOOK, "needs a `name`"),
    "no comma": (IDEAL + '    parameters = (tl.Parameter("A", "pair"))' + HOOK, "needs a comma"),
    "twice": (IDEAL + '    parameters = [tl.Parameter("A", "pair")] * 2' + HOOK, "'A' twice"),
    "scope": (IDEAL + '    parameters = [tl.Parameter("A", "pairs")]' + HOOK, "mean 'pair'"),
    "lacks": (IDEAL + '    lacks = "splitting"' + HOOK, "tuple of names"),
    "slot": (IDEAL + '    inner = tl.Slot("nrtl")' + HOOK, "needs an interface"),
    "constructor": (IDEAL + "    def __init__(self, z): ..." + HOOK, "need defaults"),
    "inherited name": (
        "from tieline_plugins.eos.pr import PengRobinson\nclass Ideal(PengRobinson): ..." + HOOK,
        "inherits the name 'pr'",
    ),
    "no deltas": (
        "class Ideal(tl.CubicEquationOfState):\n name = 'c'\n def pure(self, T, p): ..." + HOOK,
        "must set `deltas`",
    ),
    "bank": (HOOK.replace("parts", "banks").replace("Ideal", "1"), "list of tl.ParameterBank"),
    "datasets": (HOOK.replace("parts", "datasets").replace("Ideal", "1"), "must map each name"),
    "taken dataset": (
        HOOK.replace("parts", "datasets").replace("[Ideal]", "{'carissimi2018/2-pentanol': int}"),
        "tieline already has the dataset",
    ),
}


OLDER_PLUGIN = """
class Mine(tl.ActivityModel):
    name = "ideal"
    parameters = (tl.Parameter("cp_ideal", "pure"), tl.Parameter("T_fusion", "scalar", default=1.0))
    def excess_gibbs(self, T, x, p):
        return x[0] * x[1] * p.cp_ideal[0] * p.T_fusion
class Rival(Mine):
    name = "wilson"
@tl.hookimpl
def tieline_parts():
    return [Mine, Rival]
@tl.hookimpl
def tieline_banks():
    found = tl.ParameterSet(name="water", cas="7732-18-5", values={"kapa1": 0.1}, source="mine")
    return [tl.ParameterBank(part, lambda: [found]) for part in ("prsv", "pvsr")]
"""


def test_a_plugin_keeps_the_names_that_later_built_in_parts_took(tmp_path, cli):
    with installed(tmp_path, older=OLDER_PLUGIN):
        components = [tl.component(name, cp_ideal=0.5) for name in ("ethanol", "water")]
        model = tl.Model(components, "pr+hv+ideal")
        assert tl.ln_gamma(model, 350, [0, 1])[0] == 0.5
        assert tl.flash(model, 350, 1e6, [0.5, 0.5]).phases
        ideal = tl.Model(["ethanol", "water"], "raoult")
        assert tl.ln_gamma(ideal, 350, [0, 1])[0] == 0
        ideal.save(tmp_path / "ideal.json")
        assert tl.load_model(tmp_path / "ideal.json") == ideal
        assert json.loads(cli("plugins", "list", "--json")[1])["outranked"] == ["ideal"]
        with pytest.raises(tl.PluginError, match="2 parts are named 'wilson'"):
            tl.Model(components, "pr+hv+wilson")


def test_a_bank_that_nothing_reads_is_reported(tmp_path, cli, caplog):
    with installed(tmp_path, older=OLDER_PLUGIN):
        problems = cli("plugins", "list")[1].partition("PROBLEMS")[2]
        assert "is for 'pvsr'" in problems
        assert "No part reads kapa1 in the prsv bank" in problems
        tl.Model("water", "pr+prsv")
        assert "No part reads 'kapa1'" in caplog.text


def test_everything_installed_loads(cli):
    document = json.loads(cli("plugins", "list", "--json")[1])
    assert document["failures"] == document["conflicts"] == document["unused"] == []


@pytest.mark.parametrize(("source", "reason"), BROKEN.values(), ids=BROKEN)
def test_a_broken_plugin_is_named_and_harms_nothing_else(tmp_path, cli, source, reason):
    with installed(tmp_path, bad=source):
        status, out, _ = cli("plugins", "list")
        problems = out.partition("PROBLEMS")[2]
        assert status == 0
        assert "dist-bad" in problems
        assert reason in problems
        assert tl.Model([FLUID], "pr").spec == "pr+quadratic"


def test_asking_for_a_part_that_did_not_load_gives_the_reason(tmp_path):
    sources = {"bad": "import no_such_module", "half": BROKEN["misspelt method"][0]}
    with installed(tmp_path, **sources):
        with pytest.raises(tl.PluginError, match=r"'bad' of dist-bad .* No module named"):
            tl.Model([FLUID], "bad")
        with pytest.raises(tl.PluginError, match=r"'ideal' of dist-half .* lacks the method"):
            tl.Model([FLUID], "pr+hv+ideal")
        with pytest.raises(tl.InputError, match="Some plugins did not load"):
            tl.Model([FLUID], "other")


def test_a_faulty_part_leaves_its_neighbour_usable(tmp_path):
    with installed(tmp_path, mixed=IDEAL + HOOK.replace("[Ideal]", "[int, Ideal]")) as registry:
        assert len(registry.failures) == 1
        assert tl.Model([FLUID], "pr+hv+ideal").spec == "pr+hv+ideal"


def test_two_parts_with_one_name_are_an_error_that_names_both(tmp_path, cli):
    with installed(tmp_path, first=IDEAL + HOOK, second=IDEAL + HOOK):
        with pytest.raises(tl.PluginError, match="one from dist-first and one from dist-second"):
            tl.Model([FLUID], "pr+hv+ideal")
        assert "one from dist-first and one from dist-second" in cli("plugins", "list")[1]
        assert tl.Model([FLUID], "pr+hv+nrtl").spec == "pr+hv+nrtl"


def test_what_a_plugin_prints_stays_out_of_the_json(tmp_path, cli):
    with installed(tmp_path, chatty="print('hello')" + IDEAL + HOOK):
        parts = {p["name"]: p for p in json.loads(cli("plugins", "list", "--json")[1])["parts"]}
    assert (parts["ideal"]["distribution"], parts["ideal"]["version"]) == ("dist-chatty", "1.0")


def test_the_list_shows_parameters_citation_and_distribution(cli):
    nrtl = cli("plugins", "list")[1].partition("  nrtl  ")[2].partition("  uniquac  ")[0]
    for text in ("[tieline ", "tau (ordered pair, default 0, fitted)", "Renon and Prausnitz"):
        assert text in nrtl


BANK = """
def load():
    return {}
@tl.hookimpl
def tieline_banks():
    return [tl.ParameterBank("cpa", load)]
@tl.hookimpl
def tieline_datasets():
    return {{"mine/first": lambda: {}}}
"""


def test_a_plugin_brings_a_bank_and_a_dataset(tmp_path):
    sets = """[
        tl.ParameterSet(name=name, cas=cas, source="mine", values=dict(Tc=500, a0=1, b=6e-5, c1=1))
        for name, cas in [("newol", "0-00-1"), ("water", "7732-18-5")]
    ]"""
    data = "tl.Dataset(['methane', 'ethane'], T=[200.0], P=[1e6], x1=[0.1])"
    with installed(tmp_path, extra=BANK.format(sets, data)):
        newol, water = tl.Model([tl.Component("newol"), "water"], "cpa").constants
        assert newol["a0"] == tl.Constant(1, "mine")
        assert water["a0"].source != "mine"  # another bank adds sets, and replaces none
        assert tl.load_dataset("mine/first").P.tolist() == [1e6]


def test_a_bank_or_dataset_that_fails_when_read_harms_no_other(tmp_path, cli, caplog):
    with installed(tmp_path, extra=BANK.format("open('missing.toml')", "1 / 0")):
        assert tl.Model(["water"], "cpa").constants[0]["scheme"].value == "4C"
        assert "The bank for 'cpa' of dist-extra did not load" in caplog.text
        assert "missing.toml" in cli("plugins", "list")[1]
        with pytest.raises(tl.PluginError, match="dataset 'mine/first' of dist-extra"):
            tl.load_dataset("mine/first")
        assert len(tl.load_dataset("carissimi2018/2-pentanol")) > 0


def test_an_entry_point_may_name_a_class(tmp_path):
    with installed(tmp_path, plain=IDEAL.replace('"ideal"', '"plain"')):
        points = tmp_path / "dist_plain-1.0.dist-info" / "entry_points.txt"
        points.write_text("[tieline]\nplain = plain:Ideal\n")
        registry.cache_clear()
        assert (registry().failures, registry().parts["plain"].distribution) == ([], "dist-plain")
        assert tl.Model([FLUID, FLUID], "pr+hv+plain").spec == "pr+hv+plain"


OLDER_POLAR = """
class Mine(tl.HelmholtzTerm):
    name = "polar"
    def residual_helmholtz(self, T, v, x, p):
        return -1e-6 / v
@tl.hookimpl
def tieline_parts():
    return [Mine]
"""


@pytest.mark.parametrize("module", ["a_before_pcsaft", "z_after_pcsaft"])
def test_a_plugin_keeps_a_name_that_another_distribution_yields(tmp_path, module):
    yielding = registry().part("polar")
    with installed(tmp_path, **{module: OLDER_POLAR}):
        model, plain = (tl.Model("dimethyl ether", spec) for spec in ("pcsaft+polar", "pcsaft"))
        assert model.constants == plain.constants
        added = model.residual_helmholtz(300, 1e-3, [1]) - plain.residual_helmholtz(300, 1e-3, [1])
        assert added == pytest.approx(-1e-3)
        by_class = tl.Model("dimethyl ether", ["pcsaft", yielding])
        by_class.save(tmp_path / "model.json")
        assert tl.load_model(tmp_path / "model.json", parts=[yielding]) == by_class
