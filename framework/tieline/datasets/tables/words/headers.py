"""What a column holds, by its header."""

import functools
import re

import attrs

from tieline.datasets.kinds import KINDS, known_kinds
from tieline.datasets.tables.words import fraction_headers, property_headers
from tieline.datasets.tables.words.markers import marker
from tieline.datasets.tables.words.markup import without_markup
from tieline.datasets.tables.words.meaning import FILLERS, FRACTIONS, Meaning
from tieline.datasets.units import MEASURED_IN, MOLE_FRACTION, Unit, find_unit

_SYMBOLS = {
    **dict.fromkeys(["t", "temp", "temperature", "temperatures", "texp", "t90", "θ"], "T"),
    **dict.fromkeys(["temperatur", "temperatura", "température"], "T"),
    **dict.fromkeys(["p", "pres", "press", "pressure", "pressures", "pexp", "ptot"], "P"),
    **dict.fromkeys(["druck", "presión", "pression"], "P"),
}
# Words beside T or P that say what kind of point it belongs to.
_MARKERS = {
    **dict.fromkeys(["bubble", "bub", "bp", "boiling"], "bubble"),
    **dict.fromkeys(["dew", "dp"], "dew"),
    **dict.fromkeys(["critical", "crit", "cr"], "critical"),
    **dict.fromkeys(["azeotropic", "azeotrope", "azeo", "az"], "azeotrope"),
    **dict.fromkeys(["saturation", "saturated", "sat", "vapor", "vapour", "vap"], "saturated"),
    **dict.fromkeys(["melting", "fus", "liquidus", "freezing"], "solid_solubility"),
    "cloud": "lle",
}
_SUBSCRIPTS = {"b": "bub", "d": "dew", "c": "crit", "s": "sat", "v": "sat", "σ": "sat", "*": "sat"}
_SUBSCRIPTED = re.compile(
    rf"^([TtPp])[_^]?(?:((?i:{'|'.join(_MARKERS)}))|([bdcsvσ*]))(?:[_ ]?point)?(?![^\W_])"
)
_PARTIAL = re.compile(
    r"(?i:partial[ _]pressure[ _]*(?:of )?(?P<named>.*?)|(?P<leading>.+?)[ _]partial[ _]pressure"
    r"|p)(?:(?<=[pP])(?:[_ ]?\(?(?P<number>\d)\)?"
    r"|[_ ]?\(?(?P<formula>[A-Z][A-Za-z]?\d?[A-Z\d]\w*?)\)?"
    r"|_(?P<name>[a-z-]{6,})))?[ _]*(?P<unit>[/(\[,][^/]*)?"
)
_CALCULATED = re.compile(
    r"(?<![a-z])(?:[tpxy]\d?)?(?:cal(?![/ ·.]*(?:mol|g|k))|calc|calcd|calculated|pred|predicted"
    r"|model|fit|fitted|corr|correlated|eos|dev|deviation|residual|aad|ard|rmsd)(?![a-z])"
    r"|^(?:100 ?)?[δ∆][ _]?[tpxy](?![a-z])|^(?:α|alpha|k)_?\d{1,2}$|^relative volatility"
    r"|^(?:henry|(?:k_?h|he?)[ _,\d]*[/(\[] ?\(?(?:[km]?pa|bar|atm)\b)"
)
_LABELS = {
    "source": r"sources?|references?|refs?|doi|citation|authors?|literature",
    "kind": r"(phase |point |equilibrium |data )?(kind|type|phases?|transitions?|equilibrium)"
    r"( ?type| observed| of (point|transition|equilibrium))?|phasetransition|pointtype",
    "system": r"system|mixture|components",
    "solid": r"solid( phase)?|crystal",
    "aside": r"no|nr|n|id|i|index|number|run|point|row|entry|sample|date|time|year|operator|ncomp"
    r"|(run|point|exp|sample) (no|nr|id|number)",
}
_COMPONENT = re.compile(
    r"(?:component|compound|comp|fluid|substance|species|name|cas)(?: name)? ?(?P<number>\d|[ab])?"
    r"|(?:component ?)?(?P<role>solute|solvent)"
)
_UNCERTAINTY = re.compile(
    r"(?P<symbol>[uU]|σ|(?i:sigma|sd|std|unc|uncertainty))(?:[_ ]?(?:(?P<relative>r)|c)(?=[ _(]))?"
    r"[ _]*(?i:of |in )?(?P<quantity>.+)"
)
_POWER = r"10(?:\^|\*\*|(?=-)) ?\(?(-?\d{1,2})\)?|1[eE]\+?(-?\d{1,2})|1(0{2,6})(?![\d.])"
_FLAT_POWER = re.compile(r"^10([2-9])(?= ?[·*×]? ?[xywV])")


@functools.lru_cache(maxsize=4096)
def parse_header(text: str) -> Meaning:
    """Understand a header such as "p / MPa", "10³ x_CO2", "hE/(J/mol)" or "u(T)/K"."""
    if len(text) > 120:
        return Meaning()
    text = without_markup(re.sub(r"^([Pp])\*", r"\1sat", text)).lstrip("#% ")
    if label := _label(" ".join(re.findall(r"[^\W_]+", text.lower()))):
        return label
    if _CALCULATED.search(text.lower()):
        return Meaning("calculated")
    if text == "Z":  # the compressibility factor, where z is a composition
        return Meaning("other")
    scale, text = _take_scale(text)
    meaning = _quantity(text)
    if not meaning.is_measured and (match := _UNCERTAINTY.fullmatch(text)):
        of = _quantity(re.sub(r"^\(((?:[^()]|\([^()]*\))+)\)", r"\1", match["quantity"]))
        if of.is_measured:
            percent = of.unknown_unit == "%"
            return attrs.evolve(
                of,
                quantity=f"u_{of.quantity}",
                scale=scale[of.quantity in FRACTIONS] * (0.01 if percent else 1),
                relative=bool(match["relative"]) or percent,
                expanded=match["symbol"] == "U",
            )
    if meaning.is_measured:
        return attrs.evolve(meaning, scale=scale[meaning.quantity in FRACTIONS])
    return meaning


def plugin_header(text: str) -> Meaning:
    """A header that names a plugin's kind or its symbol, with the unit as the plugin writes it."""
    match = re.fullmatch(r"(?:(u)\()?([^/(\[)]+?)\)? ?(?:[/(\[](.*))?", without_markup(text))
    for kind in known_kinds().values() if match else ():
        names = (kind.name, kind.title.lower(), kind.symbol.lower())
        if match and kind.name not in KINDS and match[2].lower() in names:
            written, own = (re.sub(r"[\s()\[\]·.*^]", "", u) for u in (match[3] or "", kind.unit))
            quantity = f"u_{kind.name}" if match[1] else kind.name
            if written == own:
                return Meaning(quantity, Unit(kind.unit, kind.name))
    return Meaning()


def unit_in(text: str, quantity: str) -> Unit | None:
    """The unit of a quantity at the end of any header, as in "Dampfdruck [bar]"."""
    text = without_markup(text)
    for start in re.finditer(r"^|[\s/_(\[,]|(?=[°%])", text):
        unit = find_unit(text[start.end() :])
        if unit and unit != MOLE_FRACTION and unit.quantity == MEASURED_IN.get(quantity):
            return unit
    return None


def _label(words: str) -> Meaning | None:
    """The header of a column of text."""
    for label, pattern in _LABELS.items():
        if re.fullmatch(pattern, words):
            return Meaning(label)
    if match := _COMPONENT.fullmatch(words):
        place = match["number"] or match["role"]
        places = {"a": 1, "solute": 1, "b": 2, "solvent": 2}
        number = int(places.get(place, place)) if place else None
        return Meaning("component", number=number)
    choices = {marker(word) for word in words.split() if word not in ("or", "point")}
    return Meaning("kind") if len(choices) > 1 and "" not in choices else None  # like "BP/DP"


def _take_scale(text: str) -> tuple[tuple[float, float], str]:
    """The scales that a power of ten gives a quantity and a fraction, and the rest."""
    text = _FLAT_POWER.sub(r"10^\1", text)  # pasting flattens 10³ x to 103 x
    match = re.search(rf"(?:(?<=[\w)] )[xX] ?|[·⋅*×] ?|(?<![\w.]))(?:{_POWER}) ?[·⋅*×]?", text)
    if match is None or (match.start() == 0 and text[match.end() :].startswith("/")):  # 1000/T
        return (1.0, 1.0), text
    power = int(match[1] or match[2] or len(match[3]))
    before = text[: match.start()]
    in_unit = bool(re.search(r"[/(\[,]", before))  # P/(10^5 Pa), not 10^-5 P/Pa
    # A fraction is only ever magnified, whichever sign the author gave the power.
    scales = 10.0 ** (power if in_unit else -power), 10.0 ** -abs(power)
    return scales, f"{before} {text[match.end() :]}".strip()


def _quantity(text: str) -> Meaning:
    if (measured := property_headers.measured(text)).quantity:
        return measured
    text = re.sub(r"(?i)\bmm hg", "mmHg", text)
    spelled = _SUBSCRIPTED.sub(lambda m: f"{m[1]} {m[2] or _SUBSCRIPTS[m[3]]} ", text)
    if re.fullmatch(r"[Tt]_c|tc", text):  # beside t_k and t_f, these are degrees Celsius
        spelled = "T"
    words = fraction_headers.words_of(spelled)
    symbols = {_SYMBOLS[word.lower()] for word in words if word.lower() in _SYMBOLS}
    fraction = fraction_headers.fraction(words, _MARKERS)
    if fraction.quantity and (not symbols or words[0].lower() not in _SYMBOLS):
        return fraction
    condition = _condition(spelled, words, symbols.pop()) if len(symbols) == 1 else Meaning()
    if condition.quantity and not condition.unknown_unit:
        return condition
    return _partial_pressure(text) or (
        condition if condition.quantity else property_headers.other(text)
    )


def _condition(text: str, words: list[str], quantity: str) -> Meaning:
    """The header of a temperature or a pressure."""
    said = [_MARKERS[word.lower()] for word in words if word.lower() in _MARKERS]
    found = Meaning(quantity, marker=min(said, key=lambda name: name == "saturated", default=""))
    known = _SYMBOLS.keys() | FILLERS | _MARKERS.keys()
    rest = [word for word in words if word.lower() not in known]
    unit = find_unit("/".join(rest)) or find_unit("".join(rest))
    if unit is None and rest[-1:] in (["a"], ["b"], ["c"]):  # a footnote mark that lost its height
        unit = find_unit("".join(rest[:-1]))
    if unit is None and [word.lower() for word in rest[1:]] in (["g"], ["gauge"]):
        unit = find_unit(f"{rest[0]}g")
    if not rest or (unit is not None and unit.quantity == quantity):
        return attrs.evolve(found, unit=unit)
    bracketed = re.fullmatch(r"(\w+) ?[/(\[,] ?([^/]+?)[)\] ]*", text)
    if bracketed and bracketed[1].lower() in _SYMBOLS:
        return attrs.evolve(found, unknown_unit=bracketed[2])
    return attrs.evolve(found, unknown_unit="%") if rest == ["%"] else Meaning()


def _partial_pressure(text: str) -> Meaning | None:
    match = _PARTIAL.fullmatch(text)
    if match is None or not (match["number"] or "partial" in text.lower() or _subject(match)):
        return None
    unit = find_unit((match["unit"] or "").lstrip("/,"))
    if match["unit"] and (unit is None or unit.quantity != "P"):
        return None
    subject = _subject(match)
    number = match["number"] or (subject if subject.isdigit() else "")
    return Meaning(
        "partial", unit, number=int(number) if number else None, subject=subject * (not number)
    )


def _subject(match: re.Match[str]) -> str:
    return match["named"] or match["leading"] or match["formula"] or match["name"] or ""
