"""Which compound a name, a formula or a CAS number means."""

import difflib
import functools
import re
import unicodedata

from tieline.common.errors import InputError
from tieline.compounds import identifiers, shorthand
from tieline.compounds.identifiers import Entry

CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")
_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*|\((?:[A-Z][a-z]?\d*)+\)\d*)+")
_LOWER_CASE_FORMULA = re.compile(r"(?=.*\d)(?:[chnosf]\d*)+|co|no")
_STRUCTURE = re.compile(r"(?:inchi=1s?/|inchikey=|smiles=)(.+)", re.IGNORECASE)


class AmbiguousCompound(InputError):
    """A formula or an abbreviation fits several compounds."""


@functools.cache
def find(name: str) -> Entry | None:
    """The compound of that name, or None. An `InputError` if the name fits several."""
    text = " ".join(re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", name)).split())
    if text.lower() in shorthand.AMBIGUOUS:
        raise _ambiguous(name, list(shorthand.AMBIGUOUS[text.lower()]))
    text = shorthand.expand(text)
    if CAS_NUMBER.fullmatch(text):
        current = (entry for entry in identifiers.search_all(text) if entry.cas == text)
        # A withdrawn number is listed as a synonym.
        return next(current, None) or next(identifiers.search_all(text), None)
    if match := _STRUCTURE.fullmatch(text):
        found = identifiers.search_all(match[1])
        return next((e for e in found if match[1] in (e.inchi, e.inchi_key, e.smiles)), None)
    if not re.search(r"[^\W\d]", text):
        return None
    return _by_formula(text) or _by_name(text)


def find_quietly(name: str) -> Entry | None:
    """The compound of that name, or None if there are none or several."""
    try:
        return find(name)
    except AmbiguousCompound:
        return None


def unknown(name: str) -> InputError:
    """The error for a compound that no database knows, with the nearest names."""
    if CAS_NUMBER.fullmatch(name):
        *digits, check = (int(digit) for digit in name.replace("-", ""))
        total = sum(place * digit for place, digit in enumerate(reversed(digits), start=1))
        hint = "" if total % 10 == check else " Its check digit is wrong, so look for a typo."
    else:
        cutoff = max(0.75, 1 - 3 / (len(name) + 1))  # a few letters, however long the name
        near = difflib.get_close_matches(name.lower(), identifiers.common_names(), 3, cutoff)
        hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    return InputError(
        f"Unknown compound {name!r}.{hint} For a compound that no database has, give its "
        "constants: --constants FILE, or component(name, Tc=..., Pc=..., omega=...)."
    )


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
    isomers: dict[str, Entry] = {}
    for entry in identifiers.search_all(hill):
        if entry.formula == hill and entry.inchi_key:
            isomers.setdefault(entry.inchi_key, entry)
    if len(isomers) > 1:
        raise _ambiguous(text, [f"{entry.name} ({entry.cas})" for entry in isomers.values()])
    return next(iter(isomers.values()), None)


def _by_name(text: str) -> Entry | None:
    spellings = dict.fromkeys([text, text.replace(" ", ""), re.sub("[- ]", "", text)])
    # The rare compounds' short synonyms are trade names and catalogue codes: "liquid", "R744".
    distinctive = sum(letter.isalpha() for letter in text) > 6
    for rare in (False, True):
        for spelling in spellings:
            for entry in identifiers.search(spelling, rare=rare):
                names = entry.names if distinctive or not rare else entry.names[:2]
                if spelling.lower() in (name.lower() for name in names):
                    return entry
    if both := re.fullmatch(r"(.+?) \((.+)\)", text):  # "water (H2O)"
        first, second = find_quietly(both[1]), find_quietly(both[2])
        return first if first and second and first.cas == second.cas else None
    return None


def _ambiguous(name: str, candidates: list[str]) -> AmbiguousCompound:
    more = f" and {len(candidates) - 6} more" if len(candidates) > 6 else ""
    return AmbiguousCompound(
        f"{name!r} is ambiguous: it fits {'; '.join(candidates[:6])}{more}. "
        "Give the compound's full name or its CAS number."
    )
