"""The headers of compositions: whose fraction, in which phase, by mole or by mass."""

import re
from collections.abc import Mapping

from tieline.datasets.tables.words.meaning import FILLERS, PHASES, Meaning
from tieline.datasets.units import MASS_FRACTION, MOLE_FRACTION, Unit, find_unit

_COMPOSITION_WORDS = frozenset(["fraction", "fractions", "frac", "composition", "percent", "%"])
_MOLAR = frozenset(["mol", "mole", "molar", "ppm"])
_BY_MASS = frozenset(["mass", "wt", "weight"])
_OVERALL = frozenset(["overall", "feed", "global"])
_NO_SECOND_LIQUID = "(?i:liq|vap|gas|fluid|solid|supercritical|the |in |overall)"
# How authors tell two liquids apart. Each spelling becomes one word that starts with "@".
_LIQUIDS = (
    (r"\^?(?:′′|''|\"|”|’’)", "″"),
    (r"\^?(?:′|'|’)(?!\w|[,-])", "′"),
    (r"(?:(?<=[xywXW])|(?<![^\W\d_]))\^?(?:[αɑ]|(?i:alpha))(?![^\W_]|-)", "α"),
    (r"(?:(?<=[xywXW])|(?<![^\W\d_]))\^?(?:β|(?i:beta))(?![^\W_]|-)", "β"),
    (r"(?:(?<=[xw])|(?<![^\W\d_]))\^?(II?)(?![^\W_]|-)", r"\1"),
    (r"(?i)(?<![a-z])\^?phase[ _]?([12])(?![\w.,-])", r"phase\1"),
    (r"(?i)(?<![a-z])\^?(?:l|liq|liquid)[ _]?([12])(?![\w.,-])", r"L\1"),
    (r"(?i)(?<![a-z])\^?(aq|org)(?:ueous|anic)?(?![a-z])", r"\1"),
    (
        r"(?i)(?<![a-z])\^?(first|second|upper|lower|top|bottom|light|heavy|extract|raffinate)"
        r"(?:[ _]layer)?(?![a-z])",
        r"\1",
    ),
    (r"(?i)([\w,-]+?)[- ](rich|lean|poor)(?![a-z])", r"\1-\2"),
    (
        rf"(?<=[xw]\d)[ (]+(?:in (?:the )?)?(?!{_NO_SECOND_LIQUID})(\w[\w,-]+) (?:phase|layer)",
        r"\1",
    ),
)
_SYMBOL = re.compile(r"([xywz])(\d?)(?:\^?(?:exp|expt|(l|v|liq|vap)|(c|az)))?")
# xCO2 and XCO2 are compositions; xylene and water are not.
_JOINED = re.compile(r"[xywz][A-Z].*|[xy][a-z]+\d\w*|[XY][A-Z]+\d\w*")


def words_of(text: str) -> list[str]:
    """A header's words, keeping the commas and hyphens inside a name like 1,2-ethanediol."""
    text = re.sub(r"(?i)\b(?:mol ?[/·] ?mol(?: ?\^?-1)?)", "mole fraction", text)
    text = re.sub(r"(?i)\b(?:kg/kg|g/g|w/w)\b", "mass fraction", text)
    text = re.sub(r"(?i)\b(mole?|mass)(frac)", r"\1 \2", text).replace("%", " % ")
    for pattern, name in _LIQUIDS:
        text, count = re.subn(pattern, f" @{name} ", text, count=1)
        if count:
            break
    words = re.findall(r"(?:[^\s/_()\[\],;:°]|(?<=\d),(?=\d))+|°\s?\w+", text)
    return [word.rstrip(".") for word in words if word.rstrip(".")]


def fraction(words: list[str], markers: Mapping[str, str]) -> Meaning:
    """The composition that a header's words name, if they name one."""
    symbol, phase, liquid, marker, number, subject = "", "", "", "", None, []
    lowered = {word.lower() for word in words}
    for position, word in enumerate(words):
        lower = word.lower()
        if (parts := _SYMBOL.fullmatch(lower)) and not symbol:
            symbol, number = parts[1], int(parts[2]) if parts[2] else number
            phase = PHASES.get(parts[3], phase)
            marker = {"c": "critical", "az": "azeotrope"}.get(parts[4], marker)
        elif word.startswith("@"):
            liquid = lower[1:]
        elif lower in PHASES and (symbol, lower) != ("x", "gas"):  # x_gas may be a solubility
            phase = PHASES[lower]
        elif lower in _OVERALL:
            phase = "z"
        elif lower in markers:
            marker = markers[lower]
        elif lower in FILLERS | _COMPOSITION_WORDS | _MOLAR | _BY_MASS:
            continue
        elif len(word) == 1 and word.isdigit():
            number = int(word) if number is None else number
        elif _JOINED.fullmatch(word) and position == 0:
            symbol, subject = lower[0], [word[1:]]
        else:
            subject.append(word)
    if "=" in "".join(subject):
        return Meaning()  # a condition, like "x1 = 0.25"
    if liquid == "l2" and number is None and not subject:
        return Meaning()  # the second liquid, or the liquid's second component
    letter = ""
    if symbol and [word.lower() for word in subject] in (["a"], ["b"], ["c"], ["d"]):
        letter, subject = subject[0].lower(), []
    named = lowered & _COMPOSITION_WORDS and lowered & (_MOLAR | _BY_MASS | _OVERALL | set(PHASES))
    if not (symbol or named) or len(subject) > 4 or (symbol and subject[:1] == words[:1]):
        return Meaning()  # prose, or something else about x, like "ln x1"
    quantity = phase or (symbol if symbol in ("y", "z") else "x")
    return Meaning(
        quantity,
        _unit(lowered, by_mass=symbol == "w" or bool(lowered & _BY_MASS)),
        number=number,
        subject=" ".join(subject),
        letter=letter,
        phase=liquid if quantity == "x" else "",
        marker=marker,
    )


def _unit(words: set[str], *, by_mass: bool) -> Unit | None:
    whole = MASS_FRACTION if by_mass else MOLE_FRACTION
    if words & {"%", "percent"}:
        return find_unit("mass%" if by_mass else "mol%")
    if "ppm" in words:
        return whole.scaled(1e-6)
    return whole if by_mass or words & _MOLAR else None
