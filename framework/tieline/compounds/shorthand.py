"""The field's shorthand for compounds, which the databases lack or take for something else."""

import re

_ALKANES = """
    methane ethane propane butane pentane hexane heptane octane nonane decane undecane dodecane
    tridecane tetradecane pentadecane hexadecane heptadecane octadecane nonadecane eicosane
    heneicosane docosane tricosane tetracosane pentacosane hexacosane heptacosane octacosane
    nonacosane triacontane hentriacontane dotriacontane tritriacontane tetratriacontane
    pentatriacontane hexatriacontane
"""
_REFRIGERANTS = {
    "11": "trichlorofluoromethane",
    "12": "dichlorodifluoromethane",
    "13": "chlorotrifluoromethane",
    "14": "tetrafluoromethane",
    "22": "chlorodifluoromethane",
    "23": "trifluoromethane",
    "32": "difluoromethane",
    "41": "fluoromethane",
    "50": "methane",
    "116": "hexafluoroethane",
    "123": "2,2-dichloro-1,1,1-trifluoroethane",
    "124": "2-chloro-1,1,1,2-tetrafluoroethane",
    "125": "pentafluoroethane",
    "134": "1,1,2,2-tetrafluoroethane",
    "134a": "1,1,1,2-tetrafluoroethane",
    "141b": "1,1-dichloro-1-fluoroethane",
    "142b": "1-chloro-1,1-difluoroethane",
    "143a": "1,1,1-trifluoroethane",
    "152a": "1,1-difluoroethane",
    "161": "fluoroethane",
    "170": "ethane",
    "218": "octafluoropropane",
    "227ea": "1,1,1,2,3,3,3-heptafluoropropane",
    "236fa": "1,1,1,3,3,3-hexafluoropropane",
    "245fa": "1,1,1,3,3-pentafluoropropane",
    "290": "propane",
    "600": "butane",
    "600a": "isobutane",
    "717": "ammonia",
    "718": "water",
    "744": "carbon dioxide",
    "1150": "ethylene",
    "1234yf": "2,3,3,3-tetrafluoropropene",
    "1234ze(e)": "trans-1,3,3,3-tetrafluoropropene",
    "1270": "propylene",
}
_OTHERS = {
    "carbondioxide": "carbon dioxide",
    "carbonmonoxide": "carbon monoxide",
    "hydrogensulfide": "hydrogen sulfide",
    "scco2": "carbon dioxide",
    "ic4": "isobutane",
    "ic5": "isopentane",
    "c2h5oh": "ethanol",
    "ch3ch2oh": "ethanol",
    "ch3och3": "dimethyl ether",
    "ch3coch3": "acetone",
    "(ch3)2co": "acetone",
    "ch3cooh": "acetic acid",
    "hcooh": "formic acid",
    "ch3cn": "acetonitrile",
    "c6h5ch3": "toluene",
    "c6h5oh": "phenol",
    "deg": "diethylene glycol",
    "ipa": "2-propanol",
    "mdea": "methyldiethanolamine",
    "mea": "monoethanolamine",
    "meg": "ethylene glycol",
    "mek": "2-butanone",
    "thf": "tetrahydrofuran",
}
AMBIGUOUS = {
    "dme": ("dimethyl ether", "1,2-dimethoxyethane"),
    "dea": ("diethanolamine", "diethylamine"),
    "tea": ("triethanolamine", "triethylamine"),
    "xylene": ("o-xylene", "m-xylene", "p-xylene"),
    "cresol": ("o-cresol", "m-cresol", "p-cresol"),
}
"""Names in common use for more than one compound."""


def expand(name: str) -> str:
    """The full name for shorthand such as nC10, R32 or THF. Any other name is returned as it is."""
    short = re.sub(r"[-\s]", "", name.lower())
    alkanes = _ALKANES.split()
    if (match := re.fullmatch(r"n?c([1-9]\d?)", short)) and int(match[1]) <= len(alkanes):
        return alkanes[int(match[1]) - 1]
    if match := re.fullmatch(r"(?:r|hfc|hcfc|cfc|hfo)(\d.*)", short):
        return _REFRIGERANTS.get(match[1], name)
    return _OTHERS.get(short, name)
