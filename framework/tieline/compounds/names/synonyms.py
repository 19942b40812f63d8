"""Which compound a name means among those that list it, and how far that can be trusted.

The databases' synonyms are whatever suppliers once deposited: trade names, codes, the names of
polymers under their monomers, and of one isomer under another.
"""

import functools
import re
from typing import NamedTuple

from tieline.compounds import compilations, identifiers
from tieline.compounds.identifiers import Entry
from tieline.compounds.names import isomers, materials

# The pieces that chemical names are built of.
_MORPHEMES = """
    meth eth prop but pent hex hept oct non dec undec dodec cos icos eicos triacont tetracont hen
    mono di tri tetr tetra penta hexa hepta octa nona deca do bis tris bi per hemi sesqui un iso
    neo sec tert cyclo spiro normal ortho meta para cis trans alpha beta gamma delta epsilon omega
    sym asym vic gem endo exo meso rac dl anhydrous an ane en ene yn yne yl ylene ylidene idene ol
    ole one al ic oic ous ate oate ite ide idone idine ine ium ia a e i o acid alcohol aldehyde
    amide amid amine amin ammon anhydride ester ether ketone keton glycol glyc glycer glycerin
    lactone lactam nitrile oxime imine imide mercaptan mercapt acetal fluor chlor brom iod hydr
    hydro hydrogen hydrox ox oxy oxide epoxy sulf sulph thi thio nitr nitrogen az cyan carb carbon
    carbox carbinol phosph sil silic silicon silox imino oxygen bor deuter form acet propion butyr
    valer capro capryl capr enanth pelargon laur myrist palmit stear linol arachid behen cet am
    allyl vinyl acryl croton male fumar succin glutar adip oxal malon lact citr tartar sebac
    levulin pival salicyl cinnam phthal tere benz phen tolu xyl cum cym styr mesit naphth anthr
    anil anis cres pyr pyrr pyrid piper fur furf morph quin picol lut imid ind decalin tetralin pin
    limon terp ment prene urea sodium potassium lithium calcium tertiary magnesium sulfur sulphur
    phosphorus tin
"""
_CLASSES = "acid alcohol aldehyde amide amine ester ether glycol ketone mercaptan nitrile oxide"
_BRANCHED_IN_TRADE = re.compile("iso(?:hept|oct|non|(?:un|do|tri|hexa)?dec|stear)|diisobutylene")
_LONGEST_ABBREVIATION = 5
# The rare compounds' shorter synonyms are trade names and catalogue codes: "liquid", "R744".
_SHORTEST_RARE_SYNONYM = 7


class Match(NamedTuple):
    """What a name is taken for. `remark` is a doubt about that, or the reason for no entry."""

    entry: Entry | None
    remark: str = ""


def match(name: str, spellings: list[str]) -> Match:
    """The compound that lists one of a name's spellings."""
    spelling, entries = _listing(spellings)
    own = [entry for entry in entries if spelling in map(str.lower, entry.names[:2])]
    if _is_abbreviation(name) and not is_chemical_name(spelling):
        own = []  # another field's abbreviation may stand as a compound's usual name
    compiled = [] if own and own == entries[:1] else _as_compiled(spelling, entries)
    if not entries:
        return Match(None)
    entry, established = (compiled or own or entries)[0], bool(compiled or own)
    if not established and not is_chemical_name(spelling):
        return _loose(name, entry)
    if _BRANCHED_IN_TRADE.search(spelling):
        return Match(entry, remark(f"In the trade, {name!r} is a mixture of isomers", entry))
    others = isomers.other_isomers(spelling, entry, established=established)
    if others and others[0].formula != entry.formula:  # "dichloroethylene" under dichloroethane
        entry, *others = others
        return Match(entry, _choice(f"The databases are unsure of {name!r}", entry, others))
    if others:
        return Match(entry, _choice(f"{name!r} leaves the isomer open", entry, others))
    rivals = [other for other in entries if other.inchi_key != entry.inchi_key]
    if not established and (rivals or _contradicts(spelling, entry)):
        return Match(entry, _choice(f"The databases are unsure of {name!r}", entry, rivals))
    return Match(entry)


def is_chemical_name(name: str) -> bool:
    """Whether a name is built of the words of chemical nomenclature, and not just a class's."""
    words = [word for word in re.findall("[a-z]+", name) if len(word) > 1]
    return bool(words) and name not in _CLASSES.split() and all(map(_is_built, words))


def lists_polymers(entry: Entry) -> bool:
    """Whether the names of a monomer's polymers were deposited with its own."""
    return sum(name.lower().startswith("poly") for name in entry.names) >= 3


@functools.cache
def _is_built(word: str) -> bool:
    pieces = (piece for piece in _MORPHEMES.split() if word.startswith(piece))
    return not word or any(_is_built(word.removeprefix(piece)) for piece in pieces)


def _listing(spellings: list[str]) -> tuple[str, list[Entry]]:
    """The first spelling that any compound lists, and those compounds, the common ones first."""
    for rare in (False, True):
        for spelling in spellings:
            distinctive = not rare or sum(map(str.isalpha, spelling)) >= _SHORTEST_RARE_SYNONYM
            entries = [
                entry
                for entry in identifiers.search(spelling, rare=rare)
                if spelling in map(str.lower, entry.names if distinctive else entry.names[:2])
            ]
            if entries:
                return spelling, entries
    return "", []


def _as_compiled(spelling: str, entries: list[Entry]) -> list[Entry]:
    """The compound that a compilation of measurements means by the name, if that is an isomer."""
    formulas = {entry.formula for entry in entries}
    for cas in compilations.numbers_named(spelling) if entries else ():
        listing = (entry for entry in entries if entry.cas == cas)
        entry = next(listing, None) or identifiers.with_number(cas)
        if entry and entry.formula in formulas:
            return [entry]
    return []


def _contradicts(spelling: str, entry: Entry) -> bool:
    """Whether the name states a geometry, and the compound is not known to have that one."""
    stated = isomers.geometry_of(spelling)
    known = [*entry.names[:2], *compilations.names_of(entry.cas)]
    return bool(stated) and not any(isomers.geometry_of(name) == stated for name in known)


def _is_abbreviation(name: str) -> bool:
    letters = sum(map(str.isalpha, name))
    return letters <= (_LONGEST_ABBREVIATION if name.isupper() else 3)


def _loose(name: str, entry: Entry) -> Match:
    """A trade name or an abbreviation that nothing but a list of synonyms vouches for."""
    listed = f"A database lists it for {isomers.label(entry)}"
    if _is_abbreviation(name):
        spelt_out = re.compile("[^a-z]*" + ".*".join(re.sub("[^a-z]", "", name.lower())))
        chemical = (own for own in map(str.lower, entry.names) if is_chemical_name(own))
        if not any(spelt_out.match(own) for own in chemical if not materials.is_polymer(own)):
            return Match(None, f"{listed}, whose name it does not abbreviate.")
    elif lists_polymers(entry) and name.lower() not in _CLASSES.split():
        return Match(None, f"{listed}, among the trade names of its polymers.")
    return Match(entry, _choice(f"{name!r} is a trade name or loose synonym", entry, []))


def _choice(fault: str, entry: Entry, others: list[Entry]) -> str:
    listed = ", ".join(map(isomers.label, others[:3])) + " and others" * (len(others) > 3)
    return remark(fault, entry, listed)


def remark(fault: str, entry: Entry, others: str = "") -> str:
    """The warning that says which compound a doubtful name was taken for."""
    rejected = f", not for {others}" if others else ""
    return (
        f"{fault}. It was taken for {isomers.label(entry)}{rejected}. "
        "To be sure, give the full name or the CAS number."
    )
