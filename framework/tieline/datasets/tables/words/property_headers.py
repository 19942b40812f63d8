"""The names of properties, as headers and titles write them."""

import re

import attrs

from tieline.datasets.tables.words.meaning import FILLERS, PHASES, Meaning
from tieline.datasets.units import MEASURED_IN, Unit, find_unit

_ = "[ _-]"


def _excess(noun: str) -> str:
    return (
        rf"(?:molar{_})?(?:excess{_}(?:molar{_}|isobaric{_}|specific{_})*(?:{noun})"
        rf"|(?:{noun}){_}(?:change{_})?o[fn]{_}mixing|mixing{_}(?:{noun}))"
    )


IN_WORDS = {
    "excess_heat_capacity": _excess(f"heat{_}capacit(?:y|ies)"),
    "excess_enthalpy": _excess("enthalp(?:y|ies)|heats?"),
    "excess_volume": _excess("volumes?"),
    "density": rf"(?:molar{_}|mass{_})?densit(?:y|ies)",
    "volume": rf"(?:molar{_}|specific{_})volumes?",
    "speed_of_sound": rf"(?:speeds?|velocit(?:y|ies)){_}of{_}sound"
    rf"|(?:sound|ultrasonic){_}(?:speeds?|spd\.?|velocit(?:y|ies))",
    "activity_coefficient": rf"activity{_}coeff(?:icients?|\.)?",
}
"""Patterns for each property that is read, in any letter case."""
OTHERS_IN_WORDS = (
    r"viscosit\w+|refractive ind\w+|(?:surface|interfacial) tensions?|conductivit\w+"
    r"|permittivit\w+|dielectric \w+|diffusi\w+|compressibilit\w+|expansi(?:on|vit\w+)"
    r"|heat capacit\w+|enthalp\w+|entrop\w+|gibbs \w+|henry\S*|fugacit\w+|osmotic \w+"
    r"|flash points?|virial \w+"
)
"""A pattern for properties that are no kind of measurement here."""

# Capital M is "of mixing", and small m "molar". "He" is helium.
_EXCESS = r"[ _^,]*(?:m[ _^,]*)?(?:(?i:excess|exc?|mix)|E|(?<!H)e|M)(?:[ _^,]*m)?"
_MIXING = r"(?:[Δ∆]|(?i:delta)|d)[ _]*"
_SYMBOLS = {
    "excess_heat_capacity": r"[cC][ _]*[pPᴘ]",
    "excess_enthalpy": "[hH]",
    "excess_volume": "[vV]",
}
_IN_SYMBOLS = {
    **{
        name: rf"(?:{_MIXING})?{symbol}{_EXCESS}|{_MIXING}mix[ _]*{symbol}(?:[ _,]*m)?"
        for name, symbol in _SYMBOLS.items()
    },
    "density": "ρ|ϱ|(?i:rho|dens)",
    "volume": "[vV]_?m",
    "activity_coefficient": "γ|(?i:gamma)",
}
# Symbols that mean the property only with one of its units.
_BY_UNIT = {"density": "[dD]", "volume": "(?i:volume)|[vV]", "speed_of_sound": "[ucwaUCW]"}
_BEFORE = (
    r"(?P<before>(?i:(?:sat\w*\.?|liq\w*\.?|vapou?r|gas|compressed|critical|exp\w*\.?|measured|ln"
)
_BEFORE += r"|limiting|infinite[ _-]dilution)[ _(]*)*)"
_QUALIFIER = re.compile(
    r"[ _^,()]*(?P<word>''|′′|['′∞]|\d(?![\d^.])|(?i:at infinite dilution|infinite dilution"
    rf"|(?:infty|inf|sat\w*|crit\w*|s|c(?![·⋅.])|m(?![3^/]|[ ·⋅.]?s)"
    rf"|{'|'.join([*PHASES, *sorted(FILLERS - {'-'})])})"
    r"(?![a-z]|[/ ·⋅.](?:mol|kg|g)(?:\^?-1)?[)\]]*$)))"
)
_OTHER = re.compile(
    rf"(?i:.*\b(?:{OTHERS_IN_WORDS}))"
    r"|(?:[Δ∆] ?)?(?:η|eta|μ|mu|ν|visc|n_?D|λ|κ_?[sST]?|ε_?r?|[cC]_?[pPvVᴘ]|[hHsSgG](?:[ _^]?[mE])*"
    r"|[kK]_?H|Z|pH|IFT|(?:σ|sigma|γ)(?=.*N))(?![^\W_])"
)
_OTHER_UNITS = re.compile(
    r"[ (\[]*(?:[mμu]?Pa[ ·⋅.*]?s|c[Pp]|cSt|m?N ?[/·⋅ ] ?m|dyn|m?W ?[/·⋅ ]|[mμu]?S ?[/·⋅ ] ?c?m"
    r"|[cm]?m\^?2 ?[/·⋅ ] ?s|(?:1/)[TGM]?(?:Pa|K)|[TGM]?(?:Pa|K)\^?-1)"
)
_OF_PROPERTIES = ("energy", "heat capacity", "volume", "speed")
_MARKERS = {
    **dict.fromkeys(["s", "sat", "saturated", "saturation"], "saturated"),
    **dict.fromkeys(["c", "crit", "critical"], "critical"),
    "compressed": "single",
}
NUMBER = Unit("", "number")
"""The unit of what has none."""


def _patterns() -> list[tuple[str, re.Pattern[str], bool]]:
    sure = {name: f"(?i:{words})" for name, words in IN_WORDS.items()}
    for name, symbol in _IN_SYMBOLS.items():
        sure[name] += f"|{symbol}"
    return [
        (name, re.compile(rf"{_BEFORE}(?:{pattern})"), needs_unit)
        for needs_unit, patterns in ((False, sure), (True, _BY_UNIT))
        for name, pattern in patterns.items()
    ]


_PATTERNS = _patterns()


def measured(text: str) -> Meaning:
    """The property that a header such as "ρ_L/(g/cm3)" or "ln γ1" names, if it names one."""
    for name, pattern, needs_unit in _PATTERNS:
        if match := pattern.match(text):
            words, rest = re.findall(r"[a-z]+", match["before"].lower()), text[match.end() :]
            while qualifier := _QUALIFIER.match(rest):
                words.append(qualifier["word"].lower())
                rest = rest[qualifier.end() :]
            meaning = _qualified(name, words, rest.lstrip(")"))
            if meaning.quantity and (meaning.unit or not needs_unit or text == "v"):
                return meaning
    return Meaning()


def other(text: str) -> Meaning:
    """A header that names a property which is no kind of measurement, such as a viscosity."""
    written = "".join(re.split(r"[/(\[]", text, maxsplit=1)[1:])
    unit = find_unit(written)
    has_its_unit = _OTHER_UNITS.match(written) or (unit and unit.quantity in _OF_PROPERTIES)
    return Meaning("other" if _OTHER.match(text) or has_its_unit else "")


def _qualified(name: str, words: list[str], rest: str) -> Meaning:
    """The property with what stands around its name. `rest` is its unit, or whose it is."""
    numbers = [int(word) for word in words if word.isdigit()]
    written = rest.strip(" _/,")
    if name == "activity_coefficient":
        if rest[:1].islower() or ("/" in rest and written not in ("1", "-")):
            return Meaning()  # like "gammas", or a surface tension
        subject = re.sub(r"[ _^]*(?:∞|inf\w*)$", "", written.strip("()[]- "))
        return Meaning(
            name,
            NUMBER,
            number=numbers[0] if numbers else None,
            subject=subject * (subject != "1"),
            dilute=bool(re.search("∞|inf|limiting", " ".join([*words, rest]))),
            logarithm="ln" in words,
        )
    if numbers or "ln" in words:
        return Meaning()  # a pure component's, or a partial molar one
    phases = [{"'": "x", "′": "x", "''": "y", "′′": "y", **PHASES}.get(word) for word in words]
    markers = [_MARKERS.get(word) for word in words]
    meaning = Meaning(
        name, phase=next(filter(None, phases), ""), marker=next(filter(None, markers), "")
    )
    if not written:
        return meaning
    if (unit := find_unit(written)) and unit.quantity == MEASURED_IN[name]:
        return attrs.evolve(meaning, unit=unit)
    if rest.lstrip()[:1] in "/([,":
        return attrs.evolve(meaning, unknown_unit=written.strip("()[]"))
    return Meaning()
