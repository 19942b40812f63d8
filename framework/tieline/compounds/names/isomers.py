"""Names that leave the isomer open, like butanol, 2-butene or decalin."""

import re
from collections import Counter

from tieline.compounds import compilations, identifiers
from tieline.compounds.identifiers import Entry

_GEOMETRY = {"cis": "cis", "z": "cis", "trans": "trans", "e": "trans", "endo": "endo", "exo": "exo"}
_ANY_GEOMETRY = re.compile(r"cis|trans|endo|exo|[ez]\)", re.IGNORECASE)
_RING_POSITIONS = {"ortho": "o", "meta": "m", "para": "p"}
# Mirror images have the same phase equilibria with any solvent that is not chiral itself.
_HANDEDNESS = r"\((?:\d*[a-z]?[rs]\*?,?)+\)|(?<![a-z])(?:dl|d|l|rac)(?=-)"
_IGNORED = re.compile(rf"{_HANDEDNESS}|(?<=[(,])\d+(?=[ez][,)])")
_GREEK = ("alpha", "beta", "gamma", "delta")
_LOCANTS = (*_GREEK, "o", "m", "p", "n")
# In "butyl acetate", "propylamine" or "n-butanol" the chain is straight and joined at its end.
_STRAIGHT_CHAIN = re.compile(
    r"(?:di|tri|n-)?(?:prop|but|pent|am|hex|hept|oct|non|[a-z]*dec)yl(?: |amine)|n-[a-z]+an(?:ol|e)"
)

Descriptors = Counter[tuple[int, str]]


def geometry_of(name: str) -> set[str]:
    """Which of cis, trans, endo and exo a name states."""
    return {word for _, word in _parts(name)[1] if word in _GEOMETRY}


def other_isomers(name: str, entry: Entry, *, established: bool) -> list[Entry]:
    """The isomers of an entry that are named as it is, but for locants or geometry left unsaid.

    Against an `established` name, such as oleic acid, another's mere synonym does not count.
    """
    stem, stated = _parts(name)
    straight = _STRAIGHT_CHAIN.match(name.lower())

    def says_more(other: str) -> bool:
        if stem[:3] not in other.lower():  # which is much quicker than what follows
            return False
        other_stem, descriptors = _parts(other)
        if other_stem != stem or not _adds_to(descriptors, stated):
            return False
        if established and all(word in _GREEK for _, word in descriptors - stated):
            return False  # linalool is beta-linalool
        return not straight or bool(geometry_of(other))

    # The table of rare compounds is slow to read, so it is only searched on a suspicion.
    telling = [*entry.names[:2], *filter(_ANY_GEOMETRY.search, entry.names)]
    suspect = entry.rare or any(map(says_more, telling))
    others: dict[str, Entry] = {}
    for isomer in identifiers.with_formula(entry.formula, rare=suspect):
        names = isomer.names[:2] if established else isomer.names
        if _structure(isomer) != _structure(entry) and any(map(says_more, names)):
            others.setdefault(_structure(isomer), isomer)
    # The list of synonyms may even have put the name under a compound that is no isomer.
    if not others and not established and not straight:
        found = map(identifiers.with_number, fuller_names(name).values())
        others = {_structure(isomer): isomer for isomer in found if isomer}
        others.pop(_structure(entry), None)
    return list(others.values())


def fuller_names(name: str) -> dict[str, str]:
    """The compilations' names that put locants or a geometry before this one, and their CAS."""
    stem, stated = _parts(name)
    return {
        other: cas
        for other, cas in compilations.names_ending(name.lower()).items()
        if _parts(other)[0] == stem and _adds_to(_parts(other)[1], stated)
    }


def label(entry: Entry) -> str:
    """The compound's most telling name, with its CAS number."""
    telling = filter(geometry_of, [entry.name, *compilations.names_of(entry.cas)])
    return f"{next(telling, entry.name)} (CAS {entry.cas})"


def _adds_to(descriptors: Descriptors, stated: Descriptors) -> bool:
    """Whether one name says all that another does, and more than that its chain is normal."""
    return descriptors >= stated and any(word != "n" for _, word in descriptors - stated)


def _parts(name: str) -> tuple[str, Descriptors]:
    """A name's letters without its geometry and locants, and those, each with its place."""
    stem, descriptors = "", Descriptors()
    for word in re.findall(r"[a-z]+|\d+", _IGNORED.sub("", name.lower())):
        word = _RING_POSITIONS.get(word, word)
        if word in _GEOMETRY:
            descriptors[0, _GEOMETRY[word]] += 1
        elif word.isdigit() or word in _LOCANTS:
            descriptors[len(stem), word] += 1
        else:
            stem += word
    return stem, descriptors


def _structure(entry: Entry) -> str:
    """The InChI without the layers that tell mirror images and isotopes apart."""
    layers = entry.inchi.split("/")
    several_centres = any(layer.startswith("t") and "," in layer for layer in layers)
    ignored = "msi" if several_centres else "msit"
    return "/".join(layer for layer in layers if layer[:1] not in ignored)
