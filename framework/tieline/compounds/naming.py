"""Which compound a name, a formula or a CAS number means."""

import difflib
import functools
import re
import unicodedata

from tieline.common.errors import InputError
from tieline.compounds import identifiers
from tieline.compounds.identifiers import Entry
from tieline.compounds.names import isomers, materials, refrigerants, shorthand, synonyms
from tieline.compounds.names.synonyms import Match

CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")
_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*|\((?:[A-Z][a-z]?\d*)+\)\d*)+")
_LOWER_CASE_FORMULA = re.compile(r"(?=.*\d)(?:[chnosf]\d*)+|co|no")
_STRUCTURE = re.compile(r"(?:inchi=1s?/|inchikey=|smiles=)(.+)", re.IGNORECASE)
_GREEK = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ω": "omega", "′": "'"}
)
_POLYMER = "It is a polymer, whose properties depend on its molar mass."
_MIXTURE = "It is a mixture, not one compound."


class AmbiguousCompound(InputError):
    """A formula or an abbreviation fits several compounds."""


def find(name: str) -> Entry | None:
    """The compound of that name, or None. An `InputError` if the name fits several."""
    return _match(name).entry


def find_quietly(name: str) -> Entry | None:
    """The compound of that name, or None if there are none or several."""
    try:
        return find(name)
    except AmbiguousCompound:
        return None


def doubt(name: str) -> str:
    """Why the compound that a name was taken for may not be the one meant, or ""."""
    return _match(name).remark if find_quietly(name) else ""


def unknown(name: str) -> InputError:
    """The error for a name that is no compound's, with the reason or the nearest names."""
    try:
        reason = _match(name).remark or _hint(name)
    except AmbiguousCompound as error:
        return error
    if reason.startswith((_POLYMER, _MIXTURE)):
        return InputError(
            f"{name!r} is not a compound. {reason} Name the compounds themselves, or make it a "
            "component of your own by giving its constants: --constants FILE, or "
            "component(name, M=..., ...)."
        )
    return InputError(
        f"Unknown compound {name!r}.{' ' * bool(reason)}{reason} For a compound that no database "
        "has, give its constants: --constants FILE, or component(name, Tc=..., Pc=..., omega=...)."
    )


def _hint(name: str) -> str:
    if CAS_NUMBER.fullmatch(name):
        *digits, check = (int(digit) for digit in name.replace("-", ""))
        total = sum(place * digit for place, digit in enumerate(reversed(digits), start=1))
        return "" if total % 10 == check else "Its check digit is wrong, so look for a typo."
    if fuller := sorted({cas: other for other, cas in isomers.fuller_names(name).items()}.values()):
        return f"It leaves the isomer open: write {' or '.join(map(repr, fuller[:6]))}."
    cutoff = max(0.75, 1 - 3 / (len(name) + 1))  # a few letters, however long the name
    near = difflib.get_close_matches(name.lower(), identifiers.common_names(), 3, cutoff)
    return f"Did you mean {' or '.join(map(repr, near))}?" if near else ""


@functools.cache
def _match(name: str) -> Match:
    text = " ".join(re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", name)).split())
    if CAS_NUMBER.fullmatch(text):
        return _by_number(text)
    if structure := _STRUCTURE.fullmatch(text):
        return _by_structure(structure[1])
    if not re.search(r"[^\W\d]", text):
        return Match(None)
    if number := refrigerants.number_of(text):
        return _by_refrigerant_number(text, number)
    if meanings := shorthand.AMBIGUOUS.get(shorthand.key(text)):
        raise _ambiguous(name, meanings)
    if meanings := shorthand.UNSETTLED.get(shorthand.key(text)):
        return Match(None, f"It may be {' or '.join(meanings)}, so give the full name.")
    if meanings := shorthand.meanings(text):
        return _by_shorthand(text, meanings)
    if materials.is_polymer(text):
        return Match(None, _POLYMER)
    if materials.is_mixture(text):
        return _mixture(text)
    entry = _by_formula(text)
    return Match(entry) if entry else _by_name(text)


def _mixture(name: str) -> Match:
    ingredients = materials.ingredients(name)
    return Match(None, f"{_MIXTURE} It holds {ingredients}." if ingredients else _MIXTURE)


def _by_number(cas: str) -> Match:
    own = (entry for entry in refrigerants.ENTRIES if entry.cas == cas)
    entry = next(own, None) or identifiers.with_number(cas)
    # A withdrawn number is listed as a synonym, and so are those of related substances.
    related = None if entry else next(identifiers.search_all(cas), None)
    if (entry and materials.is_polymer(entry.name)) or (
        related and synonyms.lists_polymers(related)
    ):
        return Match(None, _POLYMER)
    if (entry or related) and materials.is_material_number(cas):
        return Match(None, _MIXTURE)
    if related:
        fault = f"{cas} is withdrawn, or the number of a mixture of isomers"
        return Match(related, synonyms.remark(fault, related))
    return Match(entry)


def _by_structure(structure: str) -> Match:
    def fits(entry: Entry) -> bool:
        return structure in (entry.inchi, entry.inchi_key, entry.smiles)

    own = next(filter(fits, refrigerants.ENTRIES), None)
    return Match(own or next(filter(fits, identifiers.search_all(structure)), None))


def _by_refrigerant_number(name: str, number: str) -> Match:
    if number in refrigerants.NUMBERS:
        return _by_number(refrigerants.NUMBERS[number])
    if refrigerants.is_blend(number):
        return _mixture("air" if number == "729" else f"R{number}")
    if isomer := refrigerants.TRADED_ISOMERS.get(number):
        entry = _by_number(refrigerants.NUMBERS[number + isomer.lower()]).entry
        fault = f"{name!r} leaves the isomer open, and ({isomer}) is the usual one"
    else:
        from chemicals.elements import simple_formula_parser

        atoms = refrigerants.atoms_of(number)
        listing = (e for spelling in _spellings(name) for e in identifiers.search_all(spelling))
        entry = next((e for e in listing if simple_formula_parser(e.formula) == atoms), None)
        fault = f"Only a list of synonyms says which isomer {name!r} is"
    return Match(entry, synonyms.remark(fault, entry) if entry else "")


def _by_shorthand(name: str, meanings: list[str]) -> Match:
    entry, others = _by_name(meanings[0]).entry, " or ".join(meanings[1:])
    if entry and others:
        return Match(entry, synonyms.remark(f"{name!r} has several meanings", entry, others))
    return Match(entry)


def _by_formula(text: str) -> Entry | None:
    formula = text.upper() if _LOWER_CASE_FORMULA.fullmatch(text) else text
    # A long word in capitals, like PHENOL, is a name.
    if not _FORMULA.fullmatch(formula) or (formula.isalpha() and len(formula) > 4):
        return None
    from chemicals.elements import serialize_formula

    try:
        hill = serialize_formula(formula)
    except (ValueError, KeyError, IndexError):
        return None
    found: dict[str, Entry] = {}
    for entry in identifiers.with_formula(hill, rare=True):
        found.setdefault(entry.inchi_key, entry)
    if len(found) > 1:
        raise _ambiguous(text, [f"{entry.name} ({entry.cas})" for entry in found.values()])
    return next(iter(found.values()), None)


def _by_name(text: str) -> Match:
    if own := [
        entry for entry in refrigerants.ENTRIES if text.lower() in map(str.lower, entry.names)
    ]:
        return Match(own[0])
    # In the trade, "hexanes" or "xylenes" is a mixture of isomers.
    if re.search("(?:[aeiy]ne|ol|acid)s$", text.lower()) and _is_compound(text[:-1]):
        return Match(None, f"{_MIXTURE} The plural stands for several isomers.")
    found = synonyms.match(text, _spellings(text))
    if found.entry and materials.is_polymer(found.entry.name):
        return Match(None, _POLYMER)
    if not any(found) and (both := re.fullmatch(r"(.+?) \((.+)\)", text)):  # "water (H2O)"
        first, second = find_quietly(both[1]), find_quietly(both[2])
        if first and second and first.cas == second.cas:
            return Match(first, doubt(both[1]) and doubt(both[2]))
    return found


def _is_compound(name: str) -> bool:
    return shorthand.key(name) in shorthand.AMBIGUOUS or find_quietly(name) is not None


def _spellings(name: str) -> list[str]:
    """The name as it is, and as the databases may write it."""
    text = name.lower()
    plain = text.translate(_GREEK).replace("sulph", "sulf")
    hyphenated = re.sub(r"\b([\d,]+|[nomp]|sec|tert|cis|trans|alpha|beta|gamma) ", r"\1-", plain)
    closed_up = (plain.replace(" ", ""), re.sub("[- ]", "", plain))
    return list(dict.fromkeys([text, plain, hyphenated, *closed_up]))


def _ambiguous(name: str, candidates: list[str]) -> AmbiguousCompound:
    more = f" and {len(candidates) - 6} more" if len(candidates) > 6 else ""
    return AmbiguousCompound(
        f"{name!r} is ambiguous: it fits {'; '.join(candidates[:6])}{more}. "
        "Give the compound's full name or its CAS number."
    )
