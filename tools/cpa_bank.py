"""Regenerates the CPA bank in data/tieline_data/cpa: python tools/cpa_bank.py [FOLDER]

Published values are kept, and their deviations measured again. `regressed.toml` is made afresh.
"""

import json
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import chemicals
import numpy as np

import tieline as tl

BANK = Path(__file__).parents[1] / "data" / "tieline_data" / "cpa"
PUBLISHED = ("oliveira2008", "kontogeorgis2010", "tsivintzelis2011", "oliveira2011")
HEADING = "# Written by tools/{}.py. SI units; deviations are mean absolute ones, in percent.\n"

# Table 2 of oliveira2011 prints a0 = 0.34, and so misses the vapour pressure by 3 to 5%.
A0_OF_TABLE_2 = (0.335, 0.345)

INERT = """nitrogen; oxygen; argon; hydrogen; carbon monoxide; nitrous oxide; hydrogen sulfide;
sulfur dioxide; ethylene; propylene; isobutane; isopentane; cyclohexane; benzene; toluene;
tridecane; pentadecane; heptadecane; heneicosane; docosane; tetracosane; octacosane; dotriacontane;
hexatriacontane; tetratetracontane"""
ESTERS = """ethyl butanoate; ethyl hexanoate; ethyl decanoate; methyl myristate; methyl palmitate;
methyl oleate; vinyl butyrate; 2-pentyl butyrate"""
REFRIGERANTS = """trichlorofluoromethane; dichlorodifluoromethane; tetrafluoromethane;
chlorodifluoromethane; trifluoromethane; difluoromethane; hexafluoroethane;
2,2-dichloro-1,1,1-trifluoroethane; pentafluoroethane; 1,1,1,2-tetrafluoroethane;
1,1-dichloro-1-fluoroethane; 1-chloro-1,1-difluoroethane; 1,1,1-trifluoroethane; 1,1-difluoroethane;
1,1,1,2,3,3,3-heptafluoropropane; 1,1,1,3,3,3-hexafluoropropane; 1,1,1,3,3-pentafluoropropane;
trans-1-chloro-3,3,3-trifluoropropene; 2,3,3,3-tetrafluoropropene; trans-1,3,3,3-tetrafluoropropene;
dimethyl ether"""
ASSOCIATING = {"ammonia": "2B"}
# Pure data hardly tells the association energy from the volume, but mixtures do. So the energy is
# held at the published one of the nearest relative.
RELATIVES = {
    "2-propanol": "1-propanol",
    "2-butanol": "1-butanol",
    "2-pentanol": "1-pentanol",
    **dict.fromkeys(["1-nonanol", "1-decanol"], "1-octanol"),
    **dict.fromkeys(["1-tetradecanol", "1-octadecanol"], "1-octanol"),
    **dict.fromkeys(["butyric acid", "pentanoic acid", "hexanoic acid"], "propanoic acid"),
    **dict.fromkeys(["octanoic acid", "decanoic acid"], "propanoic acid"),
}
# Only Antoine's equation gives their vapour pressure, over too short a range for either value.
CLOSE_RELATIVES = {"1-hexadecanol": "1-tetradecanol", "oleic acid": "decanoic acid"}
# Left free, these two would not associate as the other glycols do.
CLOSE_RELATIVES |= {"propylene glycol": "ethylene glycol"}
CLOSE_RELATIVES |= {"tetraethylene glycol": "triethylene glycol"}

# Where no correlation has a liquid's density: a homologue, and the CH2 groups to add to its volume.
HOMOLOGUES = {
    "heneicosane": ("eicosane", 1),
    "docosane": ("eicosane", 2),
    "tetracosane": ("eicosane", 4),
    "octacosane": ("eicosane", 8),
    "dotriacontane": ("eicosane", 12),
    "hexatriacontane": ("eicosane", 16),
    "tetratetracontane": ("eicosane", 24),
    "1-dodecanol": ("1-decanol", 2),
    "1-tetradecanol": ("1-decanol", 4),
    "1-hexadecanol": ("1-decanol", 6),
    "1-octadecanol": ("1-decanol", 8),
    "ethyl hexanoate": ("ethyl butanoate", 2),
    "ethyl decanoate": ("ethyl butanoate", 6),
    "2-pentyl butyrate": ("ethyl butanoate", 3),
    "vinyl butyrate": ("vinyl acetate", 2),
    "methyl myristate": ("methyl palmitate", -2),
    "oleic acid": ("decanoic acid", 8),
}
# Where none has the vapour pressure either: Joback's groups, with the known boiling point.
GROUPS = {
    "vinyl butyrate": {"-CH3": 1, "-CH2-": 2, "-COO- (ester)": 1, "=CH-": 1, "=CH2": 1},
    "2-pentyl butyrate": {"-CH3": 3, "-CH2-": 4, ">CH-": 1, "-COO- (ester)": 1},
}
# `pure_data` has only estimates of their densities.
FROM_CHEMSEP = ("diethylene glycol", "triethylene glycol", "tetraethylene glycol")
GLYCOL_RANGE = (0.5, 0.75)  # in Tc; they decompose above, where the correlations go astray
CAS = {"2-pentyl butyrate": "60415-61-4"}
SERIES_RANGE = (310.0, 600.0)
SERIES_LIMIT = 0.72  # of the lighter homologue's Tc; above it, volumes are no longer additive


def compound(name):
    found = tl.component(name, cas=CAS.get(name))
    if name not in GROUPS:
        return found
    return found.with_values(
        **tl.estimate_component(name, groups=GROUPS[name], Tb=found.Tb).constants
    )


def volumes(name, T):
    points = tl.pure_data(name, T_range=(T[0], T[-1]))
    known = ~np.isnan(points.rho_liquid)
    assert not points.estimate, name
    return np.interp(T, points.T[known], 1 / points.rho_liquid[known])


def series_densities(name):
    """Temperatures and liquid densities, from the molar volumes of the homologous series."""
    homologue, added = HOMOLOGUES[name]
    lightest = min(compound(homologue).Tc, compound(name).Tc, compound("hexadecane").Tc)
    T = np.linspace(SERIES_RANGE[0], SERIES_LIMIT * lightest, 25)
    methylene = (volumes("eicosane", T) - volumes("tetradecane", T)) / 6
    volume = volumes(homologue, T) + added * methylene
    if name == "oleic acid":  # its double bond
        T_ester = np.maximum(T, 312.0)  # methyl stearate melts there
        volume += volumes("methyl oleate", T_ester) - volumes("methyl stearate", T_ester)
    return T, 1 / volume


def chemsep(name):
    """The saturation curve by ChemSep's correlations, which come with `chemicals`."""
    file = max((Path(chemicals.__file__).parent / "Misc").glob("ChemSep*.xml"))
    entry = ElementTree.parse(file).find(f"compound/CAS[@value='{compound(name).cas}']/..")

    def curve(tag, letters):
        equation = getattr(chemicals.dippr, f"EQ{entry.find(f'{tag}/eqno').get('value')}")
        values = [float(entry.find(f"{tag}/{letter}").get("value")) for letter in letters]
        return np.array([equation(t, *values) for t in T])

    T = np.linspace(*GLYCOL_RANGE, 25) * float(entry.find("CriticalTemperature").get("value"))
    P, rho = curve("VaporPressure", "ABCDE"), 1e3 * curve("LiquidDensity", "ABCD")
    return tl.PureData(T, P, rho, source="chemicals (ChemSep)")


def reference(name):
    """The data that a compound's set is fitted to, or judged by."""
    if name in FROM_CHEMSEP:
        return chemsep(name)
    points = tl.pure_data(compound(name))
    if name not in HOMOLOGUES:
        return points
    known, (T, rho) = ~np.isnan(points.P), series_densities(name)
    pressures = points.source.removeprefix("vapour pressure: ").partition("; liquid")[0]
    homologue, added = HOMOLOGUES[name]
    return tl.PureData(
        np.r_[points.T[known], T],
        np.r_[points.P[known], np.full(len(T), np.nan)],
        np.r_[np.full(known.sum(), np.nan), rho],
        source=f"vapour pressure: {pressures}; liquid density: series, {homologue} {added:+} CH2",
        estimate=True,
    )


def record(name, result, note=None, estimate=False):
    """A set as the bank holds it, with the deviations of its rounded values."""
    values = {
        key: constant.value if key == "scheme" else float(f"{constant.value:.7g}")
        for key, constant in result.model.constants[0].items()
    }
    rounded = result.component.with_values(**values)
    judged = tl.fit_pure(rounded, result.model.spec, result.data, vary=[])
    entry = {"name": name, "cas": compound(name).cas, "values": values}
    entry |= ({"note": note} if note else {}) | ({"estimate": True} if estimate else {})
    return entry | {
        "reference": result.data.source,
        "T_range": [round(T, 2) for T in result.data.T_range],
        "deviations": {key: round(value, 2) for key, value in judged.metrics.items()},
    }


def measured(key, entry):
    name = entry["name"]
    given = compound(name).with_values(**entry["values"])
    options = (
        {"vary": ["a0"], "bounds": {"a0": A0_OF_TABLE_2}} if key == "oliveira2011" else {"vary": []}
    )
    return record(name, tl.fit_pure(given, "cpa", reference(name), **options), entry.get("note"))


def regressed(name, known):
    scheme = "solvating" if name in names(ESTERS) else ASSOCIATING.get(name, "none")
    held, note = {"scheme": scheme}, None
    if relative := (RELATIVES | CLOSE_RELATIVES).get(name):
        shared = ["epsilon_ab", "beta_ab"] if name in CLOSE_RELATIVES else ["epsilon_ab"]
        held = {key: known[relative][key] for key in ("scheme", *shared)}
        note = f"with {' and '.join(shared)} of {relative}"
    result = tl.fit_pure(compound(name).with_values(**held), "cpa", reference(name))
    return record(name, result, note, result.data.estimate)


def names(text):
    return [" ".join(name.split()) for name in text.split(";")]


def toml(value):
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)


def write(path, citation, sets, tool="cpa_bank"):
    lines = [f"{HEADING.format(tool)}citation = {toml(citation)}"]
    for entry in sets:
        lines += ["", "[[sets]]", *(f"{key} = {toml(value)}" for key, value in entry.items())]
        print(f"{entry['name']:<40}{entry['values']['scheme']:<11}{entry['deviations']}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main(folder):
    known = {}
    for key in PUBLISHED:
        document = tomllib.loads((BANK / f"{key}.toml").read_text(encoding="utf-8"))
        known |= {entry["name"]: entry["values"] for entry in document["sets"]}
        sets = [measured(key, entry) for entry in document["sets"]]
        write(folder / f"{key}.toml", document["citation"], sets)
    sets = []
    unbonded = names(f"{INERT}; {ESTERS}; {REFRIGERANTS}")
    for name in [*unbonded, *ASSOCIATING, *RELATIVES, *CLOSE_RELATIVES]:
        sets.append(regressed(name, known))
        known[name] = sets[-1]["values"]
    write(folder / "regressed.toml", "regressed for tieline's CPA bank", sets)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else BANK)
