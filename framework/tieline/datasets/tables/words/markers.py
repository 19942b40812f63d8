"""The words that say what kind of point a row or a table holds."""

import functools
import re

from tieline.datasets.tables.words.property_headers import IN_WORDS, OTHERS_IN_WORDS

NOT_READ = {
    "calculated": "it is a calculated point",
    "end point": "it is a critical end point",
    "hydrate": "it is a point with a hydrate",
    "slve": "it is a point with a solid, a liquid and a vapour",
    "spinodal": "it is a point of a spinodal",
    "adsorption": "it is a point with an adsorbed phase",
    "property": "its label names a property that has no column of its own",
    "rejected": "it is marked as rejected",
    "unmeasured": "its label sets it apart from the points that are marked as measured",
}
"""The markers of points that are no kind of measurement, with the reason."""
VAPOUR_LIQUID = frozenset(["vle", "bubble", "dew", "saturated", "liquid", "vapour"])
EQUILIBRIA = VAPOUR_LIQUID | {"lle", "vlle", "critical", "azeotrope", "solid_solubility"}
PROPERTIES = frozenset([*IN_WORDS, "partial molar", "other"])

_AND = r" ?[-+/ ] ?"
_VAPOUR = "(?:vapou?r|gas)"
# Earlier phrases are taken out of a title first, so the longer ones come before their parts.
_PHRASES = {
    "vlle": rf"{_VAPOUR}{_AND}liquid{_AND}liquid|liquid{_AND}liquid{_AND}{_VAPOUR}"
    r"|(?:three|3).phase|vlle?|llve?|llg|l1l2[vg]|3pl?|hetero(?:geneous )?.?azeotrop\w+",
    "slve": rf"solid{_AND}liquid{_AND}{_VAPOUR}|slve?|slg",
    "solid_solubility": rf"solid{_AND}(?:liquid|{_VAPOUR}|fluid)|s[lv]e"
    r"|(?:melting|freezing|frost|sublimation)(?: (?:point|temperature)s?)?"
    r"|liquidus|solid.solubilit\w+|solubilit\w+ of solid",
    "lle": rf"liquid{_AND}liquid|lle|cloud.points?|binodal|mutual solubilit\w+|miscibility gap",
    "end point": r"(?:(?:upper|lower) )?critical end.?points?|[ul]cep",
    "hydrate": r"hydrates?",
    "spinodal": r"spinodals?",
    "adsorption": r"adsorption|adsorbed",
    "tie lines": r"tie.?lines?",
    "bubble": r"bubble|boiling",
    "dew": r"dew",
    "critical": r"(?<!near.)(?<!super.)critical(?! (?:region|evaluation|review|constants))",
    "azeotrope": r"azeotrop\w+",
    "saturated": r"saturat(?:ed|ion)|vapou?r.pressures?",
    "vle": rf"{_VAPOUR}{_AND}liquid|liquid{_AND}{_VAPOUR}|vle|[pt]-?[pt]?-?x-?y",
    "single": r"(?:single|one).phase|compressed|homogeneous",
    "partial molar": r"(?:apparent|partial) (?:molar|molal|specific) volumes?",
    **IN_WORDS,
    "other": rf"{OTHERS_IN_WORDS}|parameters|coefficients|deviations",
    "calculated": r"calculated|computed|predicted|predictions|simulated|smoothed|interpolated"
    r"|extrapolated|correlated|fitted|estimated",
    "measured": r"experimental|measure\w+",
    "solubility": r"solubilit(?:y|ies)",
    "equilibrium": r"equilibri\w+|isotherm\w*|isobar\w*",
}
_PATTERNS = {name: re.compile(rf"(?i)\b(?:{words})\b") for name, words in _PHRASES.items()}
# What only a cell may say: in a sentence these would be other words.
_ABBREVIATIONS = {
    "dew": r"d|dp|dew[pt]|dewpoint|taupunkt|v ?(?:->?|→|to) ?(?:v ?\+? ?l|l ?\+? ?v)",
    "bubble": r"b|bp|bub|bub(?:ble)?[pt]|bubblepoint|siedepunkt"
    r"|l ?(?:->?|→|to) ?(?:v ?\+? ?l|l ?\+? ?v)",
    "liquid": r"liquid|liq|l",
    "vapour": r"vapou?r|vap|gas|v|g",
    "vle": r"l.?v|v.?l|lve|l.?g|g.?l|gle",
    "lle": r"l.?l|l1.?l2|cloud",
    "vlle": r"l.?l.?v|v.?l.?l",
    "critical": r"c|cp|cr|crit",
    "azeotrope": r"az|azeo",
    "solid_solubility": r"s.?l|solid",
    "single": r"supercritical|fluid",
    "calculated": r"calc?|calcd|pred|.*\bk ?(?:ij|12) ?=.*"
    r"|(?:(?!for |to |in )[\w+-]+ )?"
    r"(?:model|eos|equation of state|(?:simul|correl|calcul)ation|prediction)s?",
    "measured": r"exp|expt|exptl|experiments?|meas",
    "rejected": r"outlier|rejected|excluded|discarded|invalid",
}
_AROUND = r"[- ]?\b(?:points?|curve|line|data|phase$|values?|equilibri\w+|composition)\b"


@functools.lru_cache(maxsize=1024)
def marker(cell: str) -> str:
    """What a label like "DP", "AZEO" or "dew point" says of its row; "" if it is not understood."""
    label = re.sub(r"[:.()\[\]]", "", cell.lower().replace("_", " ").replace("–", "-")).strip()
    short = re.sub(
        rf"{_AROUND}|(?<!vapor)(?<!vapour) (?:pressure|temperature)s?", "", label
    ).strip()
    for name, pattern in _PATTERNS.items():
        if name not in PROPERTIES and (pattern.fullmatch(label) or pattern.fullmatch(short)):
            return name
    for name, words in _ABBREVIATIONS.items():
        if re.fullmatch(words, short):
            return name
    # "VLE (DP)" says one thing twice.
    pieces = re.split(r"[-/, ]+", short)
    said = (
        {marker(piece) for piece in pieces} - {"vle", "measured"} if 1 < len(pieces) < 4 else set()
    )
    return said.pop() if len(said) == 1 else ""


def names_property(cell: str) -> bool:
    """Whether a label is like "density" or "viscosity"."""
    return any(_PATTERNS[name].fullmatch(cell) for name in PROPERTIES)


def take_markers(text: str) -> tuple[frozenset[str], str]:
    """The kinds that a title names, and the title with "|" in their place."""
    found, text = set(), text.replace("_", " ") if " " not in text else text
    for name, pattern in _PATTERNS.items():
        text, count = pattern.subn(" | ", text)
        if count:
            found.add(name)
    return frozenset(found), text
