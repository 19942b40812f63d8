"""What a column holds, by its header."""

import functools
import re

import attrs

from tieline.datasets.units import MASS_FRACTION, MOLE_FRACTION, Unit, find_unit, plain

MEASURED = ("T", "P", "x", "y")

_SYMBOLS = {
    **dict.fromkeys(["t", "temp", "temperature", "temperatures", "texp", "t90", "θ"], "T"),
    **dict.fromkeys(["temperatur", "temperatura", "température", "tbub", "tdew"], "T"),
    **dict.fromkeys(["p", "pres", "press", "pressure", "pressures", "pexp", "ptot"], "P"),
    **dict.fromkeys(["druck", "presión", "pression", "pbub", "pdew"], "P"),
}
_PHASES = {
    **dict.fromkeys(["liquid", "liq", "l"], "x"),
    **dict.fromkeys(["vapor", "vapour", "vap", "gas", "v"], "y"),
}
_FILLERS = frozenset(
    """exp expt exptl experiment experimental meas measured obs observed total tot abs absolute
    bubble bub dew point eq equil equilibrium boiling out in of the phase deg degree degrees
    component comp its90 its-90 value -""".split()  # noqa: SIM905
)
_CALCULATED = re.compile(
    r"(?<![a-z])(?:[tpxy]\d?)?(?:cal|calc|calcd|calculated|pred|predicted|model|fit|fitted"
    r"|corr|correlated|eos|dev|deviation|residual)(?![a-z])"
)
_COMPOSITION_WORDS = frozenset(["fraction", "fractions", "frac", "composition", "percent", "%"])
_MOLAR = frozenset(["mol", "mole", "molar", "ppm"])
_BY_MASS = frozenset(["mass", "wt", "weight"])
_LABELS = {
    "source": r"sources?|references?|refs?|doi|citation|authors?|literature",
    "kind": r"kind|type|phase|transition( ?type)?|phase ?transition|(point|equilibrium) ?type",
    "first": r"(component|compound|comp|fluid|substance|name|cas) ?[1a]|(component ?)?solute",
    "second": r"(component|compound|comp|fluid|substance|name|cas) ?[2b]|(component ?)?solvent",
    "zeroth": r"(component|compound|comp|fluid) ?0",
    "third": r"(component|compound|comp|fluid) ?3",
    "system": r"system|mixture|components",
}
_UNCERTAINTY = re.compile(
    r"(?P<symbol>[uU]|σ|(?i:sigma|sd|std|unc|uncertainty))(?:[_ ]?(?:(?P<relative>r)|c)(?=[ _(]))?"
    r"[ _]*(?i:of |in )?(?P<quantity>.+)"
)
_PHASE = "|".join(_PHASES)
_DENSITY = re.compile(
    rf"(?i)(?:(?P<before>{_PHASE})[ _])?(?:ρ|rho|density)[ _^(]*(?:(?P<after>{_PHASE})\)?)?"
    r"[ /,_]*(?P<unit>(?:[(\[]|k?g).*)"
)
_POWER = r"10(?:\^|\*\*|(?=-)) ?\(?(-?\d{1,2})\)?|1[eE]\+?(-?\d{1,2})|1(0{2,6})(?![\d.])"
_FLAT_POWER = re.compile(r"^10([2-9])(?= ?[·*×]? ?[xyw])")


@attrs.frozen
class Header:
    """The meaning of a header.

    `quantity` is one of MEASURED, one of them after "u_", a density, a key of the labels,
    "calculated", or "" for a column that is not understood. A composition belongs to the
    component that `number` counts or `subject` names. The column holds the quantity divided by
    `scale`.
    """

    quantity: str = ""
    unit: Unit | None = None
    scale: float = 1.0
    number: int | None = None
    subject: str = ""
    unknown_unit: str = ""
    dew: bool = False
    relative: bool = False
    expanded: bool = False


def without_markup(text: str) -> str:
    """Text without the HTML, LaTeX and footnote marks that come along when it is pasted."""
    text = re.sub(r"[ªᵃᵇᶜᵈᵉᶠᵍ†‡]|\^\{?[a-g]\}?(?![a-zA-Z])|<sup>[a-g]</sup>|^\*+|\*+$", "", text)
    text = re.sub(r"\^\{?\\circ\}?\$?|\\degree", "°", text.replace("<sup>", "^"))
    text = re.sub(r"</?[a-z]{1,6}>|\\(?:mathrm|text\w*|rm)|[${}\\]", "", text)
    text = re.sub(r"(?<=[CHNOSF])_(?=\d)", "", text)  # CO_2 is a formula, not component 2
    return re.sub(r"\^(?=exp)", " ", plain(text)).strip()


@functools.lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    """Understand a header such as "p / MPa", "10³ x_CO2" or "u(T)/K"."""
    if len(text) > 120:
        return Header()
    text = without_markup(text).lstrip("#% ")
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    for label, pattern in _LABELS.items():
        if re.fullmatch(pattern, words):
            return Header(label)
    if _CALCULATED.search(text.lower()):
        return Header("calculated")
    if match := _DENSITY.fullmatch(text):
        phase = _PHASES.get((match["before"] or match["after"] or "").lower())
        unit = find_unit(match["unit"])
        if not phase or unit is None or unit.quantity != "density":
            return Header()
        return Header("density_liquid" if phase == "x" else "density_vapor", unit)
    scale, text = _take_scale(text)
    if (match := _UNCERTAINTY.fullmatch(text)) and (of := _quantity(match["quantity"])).quantity:
        relative = bool(match["relative"]) or (of.quantity in ("T", "P") and of.unknown_unit == "%")
        return attrs.evolve(
            of,
            quantity=f"u_{of.quantity}",
            scale=scale[of.quantity in ("x", "y")] * (0.01 if of.unknown_unit == "%" else 1),
            relative=relative,
            expanded=match["symbol"] == "U",
        )
    header = _quantity(text)
    return attrs.evolve(header, scale=scale[header.quantity in ("x", "y")])


def unit_in(text: str, quantity: str) -> Unit | None:
    """The unit of "T", "P", "x" or "y" at the end of any header, as in "Dampfdruck [bar]"."""
    text = without_markup(text)
    for start in re.finditer(r"^|[\s/_(\[,]|(?=[°%])", text):
        unit = find_unit(text[start.end() :])
        if unit and unit != MOLE_FRACTION and unit.quantity == quantity.replace("y", "x"):
            return unit
    return None


def _take_scale(text: str) -> tuple[tuple[float, float], str]:
    """The scale that a power of ten gives T or P, the scale that it gives a fraction, the rest."""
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


def _quantity(text: str) -> Header:
    text = re.sub(r"(?i)\bmm hg", "mmHg", text)
    text = re.sub(r"(?i)\b(?:mol ?[/·] ?mol(?: ?\^?-1)?)", "mole fraction", text)
    text = re.sub(r"(?i)\b(?:kg/kg|g/g|w/w)\b", "mass fraction", text)
    text = re.sub(r"(?i)\b(mole?|mass)(frac)", r"\1 \2", text).replace("%", " % ")
    # Words, keeping the commas and hyphens inside a name like 1,2-ethanediol.
    words = re.findall(r"(?:[^\s/_()\[\],;:°]|(?<=\d),(?=\d))+|°\s?\w+", text)
    words = [word.rstrip(".") for word in words if word.rstrip(".")]
    symbols = {_SYMBOLS[word.lower()] for word in words if word.lower() in _SYMBOLS}
    composition = _composition(words)
    if composition.quantity and (not symbols or words[0].lower() not in _SYMBOLS):
        return composition
    return _condition(text, words, symbols.pop()) if len(symbols) == 1 else Header()


def _condition(text: str, words: list[str], quantity: str) -> Header:
    """The header of a temperature or a pressure."""
    rest = [word for word in words if word.lower() not in _SYMBOLS and word.lower() not in _FILLERS]
    dew = "dew" in text.lower()
    unit = find_unit("/".join(rest)) or find_unit("".join(rest))
    if unit is None and rest[-1:] in (["a"], ["b"], ["c"]):  # a footnote mark that lost its height
        unit = find_unit("".join(rest[:-1]))
    if unit is None and [word.lower() for word in rest[1:]] in (["g"], ["gauge"]):
        unit = find_unit(f"{rest[0]}g")
    critical = re.fullmatch(r"(?i)t[_ ]?c", text) and text[-1] == "c"
    if not rest or (unit is not None and unit.quantity == quantity and not critical):
        return Header(quantity, unit, dew=dew)
    bracketed = re.fullmatch(r"(\w+) ?[/(\[,] ?([^/]+?)[)\] ]*", text.replace(" % ", "%"))
    if bracketed and bracketed[1].lower() in _SYMBOLS:
        return Header(quantity, unknown_unit=bracketed[2], dew=dew)
    if rest[-1] == "%" and len(rest) == 1:
        return Header(quantity, unknown_unit="%")
    return Header()


def _composition(words: list[str]) -> Header:
    symbol, phase, number, subject = "", "", None, []
    lowered = {word.lower() for word in words}
    for position, word in enumerate(words):
        lower = word.lower()
        parts = re.fullmatch(r"([xyw])(\d?)(?:\^?(?:exp|expt|(l|v|liq|vap)))?", lower)
        # xCO2 and XCO2 are compositions; xylene and water are not.
        joined = re.fullmatch(r"[xyw][A-Z].*|[xy][a-z]+\d\w*|[XY][A-Z]+\d\w*", word)
        if parts and not symbol:
            symbol, number = parts[1], int(parts[2]) if parts[2] else number
            phase = _PHASES.get(parts[3], phase)
        elif lower in _PHASES and (symbol, lower) != ("x", "gas"):  # x_gas may be a solubility
            phase = _PHASES[lower]
        elif lower in _FILLERS | _COMPOSITION_WORDS | _MOLAR | _BY_MASS:
            continue
        elif lower in ("0", "1", "2", "3"):
            number = int(lower) if number is None else number
        elif joined and position == 0:
            symbol, subject = lower[0], [word[1:]]
        else:
            subject.append(word)
    if symbol and [word.lower() for word in subject] in (["a"], ["b"]):  # a label or a footnote
        number, subject = number or 1 + "ab".index(subject[0].lower()), []
    named = lowered & _COMPOSITION_WORDS and lowered & (_MOLAR | _BY_MASS | _PHASES.keys())
    if not symbol and not named:
        return Header()
    if len(subject) > 4 or (symbol and subject and words[0] == subject[0]):
        return Header()  # prose, or something else about x, like "ln x1"
    by_mass = symbol == "w" or bool(lowered & _BY_MASS)
    unit = None
    if lowered & {"%", "percent"}:
        unit = find_unit("mass%" if by_mass else "mol%")
    elif "ppm" in lowered:
        unit = (MASS_FRACTION if by_mass else MOLE_FRACTION).scaled(1e-6)
    elif by_mass or lowered & _MOLAR:
        unit = MASS_FRACTION if by_mass else MOLE_FRACTION
    quantity = phase or ("y" if symbol == "y" else "x")
    return Header(quantity, unit, number=number, subject=" ".join(subject))
