"""The compounds that a title names. A name is taken whole, whether or not a database knows it."""

import math
import re

import attrs

from tieline.compounds import naming

# Words that end a name, because no compound's name holds them.
_BETWEEN = """
a an and are as at between binary both by case continued curve curves data dataset datasets
diagram for from here in is its line lines loci locus mixture mixtures new obtained of on or our
over paper point points pressure pressures quaternary reported result results run series set
sheet solubilities solubility solution solutions study system systems table temperature
temperatures ternary the their this tie to under using value values versus vs were with work
""".split()  # noqa: SIM905
# Words that say nothing in a title, though a name may hold them, as "natural gas" does.
_ORDINARY = """
all ambient atmospheric behavior behaviour component components composition compositions
compound compounds conditions constant constants different dilution elevated first fraction
fractions function gas high high-pressure infinite isopleth isopleths liquid low low-pressure
molar mole no one p phase phases present properties pure range same second selected several
solid solute solutes solvent solvents standard subcritical supercritical t three total transition
transitions two type u uncertainties uncertainty vapor vapour various x x1 x2 y y1 y2
""".split()  # noqa: SIM905
PLAIN_WORDS = frozenset(_BETWEEN + _ORDINARY)
"""The words of a title that change nothing."""

_PROSE = "|".join(word for word in _BETWEEN if len(word) > 1 and word != "of")
# A name goes on in "methyl ester of oleic acid" and in "oleic acid, methyl ester".
_BOUNDARY = re.compile(
    rf"(?i)(?<![\w-])(?:{_PROSE}|(?<!ester )(?<!esters )(?<!ether )(?<!salt )(?<!mer )of)(?![\w-])"
    r"|[|\t;]|[:.](?: |$)|,(?: |$)(?!(?:[\w,-]+ ){1,3}(?:ester|ether|salt)s?\b)| - "
)
_PLUS = re.compile(r" ?\+ ?(?![)/-])")
_NUMBER = re.compile(r" ?\((\d)\)")
# Before a name: "x2", "(1 - x)" or "0.95".
_AMOUNT = re.compile(
    r"(?<![\w.-])(?:(?P<rest>\(1(?: ?- ?[xw]_?\d?)+\))|(?P<own>[xw]_?\d?)(?= |[A-Z])|0\.\d+ ) ?"
)
_DISSOLVED = re.compile(r"\|[^|]*? (?:of|for) (?P<solute>[^|]+?) in (?P<solvent>[^|]+)")
_MOST_PIECES = 8


@attrs.frozen(cache_hash=True)
class System:
    """The components that a file names.

    `ordered` if it also says which is component 1. `numbers` are the file's own, where these are
    not 1, 2, ...
    """

    names: tuple[str, ...]
    ordered: bool = True
    numbers: tuple[int, ...] = ()

    def agrees_with(self, other: "System") -> bool:
        """Whether it names the same compounds, and numbers them alike if it numbers them."""
        own, others = ([_identity(name) for name in system.names] for system in (self, other))
        return own == others if self.ordered else sorted(own) == sorted(others)


def _identity(name: str) -> str:
    entry = naming.find_quietly(name)
    return entry.cas if entry else name.casefold()


def listed_system(text: str) -> System:
    """The components in a list like "carbon dioxide; 2-pentanol" or "ethanol (2) + CO2 (1)"."""
    for separator in (r"\s*[;\t][\s;]*", r"\s*\+\s*(?![)-])", r",\s+| and | / ", r",(?!\d|N-)|/"):
        names = [name.strip(" ,\"'") for name in re.split(separator, text)]
        if len(names) > 1:
            break
    if len(names) == 1 and "-" in text and (dashed := _numbered(text) or _dashed(text)):
        return attrs.evolve(dashed, ordered=True)
    return in_order([name for name in names if name], ordered=True)


def system_in_title(text: str) -> System | None:
    """The mixture in a title like "Data for the (CO2 + 2-pentanol) system" or "A (1) - B (2)".

    Unless they are numbered, names that no database knows count only beside one that is known.
    """
    numbers = _numbers_by_amount(_PLUS.split(text))
    text = _AMOUNT.sub("", text)
    if system := _numbered(text):
        return system
    first, *others = _PLUS.split(text)
    if not others:
        return None
    *middle, last = others
    names = [_name_before(first), *map(str.strip, middle), _name_after(last)]
    choice = re.match(r"\W*(?:or|and) ([^\s,]+)", last[last.find(names[-1]) + len(names[-1]) :])
    if any(map(_BOUNDARY.search, middle)) or (choice and choice[1].lower() not in PLAIN_WORDS):
        return None  # more than one mixture
    if not all(re.search("[A-Za-z]", name) for name in names):
        return None
    dissolved = re.search(rf"(.*) in [(\[]?{re.escape(names[0])}$", first.strip())
    if dissolved and _is_compound(solute := _name_before(dissolved[1])):
        names.insert(0, solute)  # as in "CO2 in ethanol + water"
    if len(numbers) == len(names) and not any(map(_NUMBER.search, names)):
        names = [f"{name} ({number})" for name, number in zip(names, numbers, strict=True)]
    system = in_order(names, ordered=False)
    return system if any(map(naming.find_quietly, system.names)) else None


def _numbers_by_amount(pieces: list[str]) -> list[int]:
    """The components' numbers in "(1 - x) A + x B", where x is x1; none unless each has one."""
    amounts = [*list(_AMOUNT.finditer(pieces[0]))[-1:], *map(_AMOUNT.match, pieces[1:])]
    if len(amounts) < len(pieces) or not all(a and (a["own"] or a["rest"]) for a in amounts):
        return []
    own = [int(a["own"].lstrip("xw_") or 1) if a and a["own"] else 0 for a in amounts]
    last = min(set(range(1, len(own) + 2)) - set(own))
    numbers = [number or last for number in own]
    return numbers if len(set(numbers)) == len(numbers) else []


def stated_amounts(text: str) -> dict[str, float]:
    """Each compound's fraction in a title like "0.95 methane + 0.05 hydrogen"."""
    pieces = _PLUS.split(text)
    found = [re.search(r"(?<![\w.])(0\.\d+) ((?:(?!0\.\d).)+)$", pieces[0])]
    found += [re.match(r"(0\.\d+) (.+)", piece) for piece in pieces[1:]]
    amounts = {_name_after(match[2]): float(match[1]) for match in found if match}
    is_whole = len(amounts) == len(pieces) > 1 and math.isclose(sum(amounts.values()), 1)
    return amounts if is_whole else {}


def solute_and_solvent(text: str) -> tuple[str, str] | None:
    """The names in "| of A in B", where "|" stands for a word like "solubility".

    One of them is a known compound. The other is "" if it stands for several, as "alcohols" does.
    A name keeps its number.
    """
    match = _DISSOLVED.search(text)
    if match is None or re.search(r"(?i)\+|%|mix|fraction", match[0]):
        return None
    solute, solvent = _name_before(match["solute"]), _name_before(_name_after(match["solvent"]))
    more = re.search(rf"{re.escape(solvent)}(?:,? and |,? or |, )(.+)", match["solvent"])
    if more and _is_compound(_name_after(more[1])) and not _NUMBER.search(solvent):
        solvent = ""
    pair = _single(solute), _single(solvent)
    return pair if any(name and _is_compound(unnumbered(name)) for name in pair) else None


def unnumbered(name: str) -> str:
    """A name without the "(1)" after it."""
    return re.sub(f"{_NUMBER.pattern}$", "", name)


def _single(name: str) -> str:
    bare = unnumbered(name)
    is_plural = bare.endswith("s") and not bare.endswith("gas") and not _is_compound(bare)
    return "" if is_plural or not unknown_words(name) else name


def loosely_named(text: str) -> System | None:
    """The known compounds of a title that says nothing else: "CO2 in ethanol", "Ethanol-water"."""
    phrases = [name for piece in _BOUNDARY.split(text) if (name := _name_before(piece))]
    phrases = [phrase for phrase in phrases if unknown_words(phrase)]
    if len(phrases) == 1 and not _is_compound(phrases[0]):
        return _dashed(phrases[0])
    if 0 < len(phrases) <= 3 and all(map(_is_compound, phrases)):
        return System(tuple(phrases), ordered=False)
    return None


def unknown_words(text: str) -> list[str]:
    """The words of a title that may mean something."""
    words = re.findall(r"[\w'-]*[^\W\d_][\w'-]*", text)
    return [
        w
        for w in words
        if len(w) > 1 and not PLAIN_WORDS.issuperset(filter(None, w.lower().split("-")))
    ]


def _numbered(text: str) -> System | None:
    *pieces, after = _NUMBER.split(text)
    before, numbers = pieces[::2], pieces[1::2]
    if not 2 <= len(numbers) == len(set(numbers)):
        return None
    joined = all(piece.strip()[:1] in ("+", "-", "/") for piece in before[1:])
    later = [piece.lstrip("+-/, ") for piece in before[1:]]
    names = [_name_before(before[0]), *(later if joined else map(_name_before, later))]
    if not all(map(unknown_words, names)) or not (joined or any(map(naming.find_quietly, names))):
        return None
    if _PLUS.search(before[0]) or _PLUS.match(after):
        return None  # some components have no number
    return in_order([f"{name} ({n})" for name, n in zip(names, numbers, strict=True)], ordered=True)


def in_order(names: list[str], *, ordered: bool) -> System:
    """The names by the numbers that some of them have; the others fill the gaps."""
    marks = [re.search(f"{_NUMBER.pattern}$", name) for name in names]
    taken = {int(mark[1]) for mark in marks if mark}
    free = (number for number in range(1, len(names) + 1) if number not in taken)
    numbered = sorted(
        (int(mark[1]), name[: mark.start()]) if mark else (next(free), name)
        for name, mark in zip(names, marks, strict=True)
    )
    numbers = tuple(number for number, _ in numbered)
    usual = numbers == tuple(range(1, len(names) + 1))
    return System(
        tuple(name for _, name in numbered), ordered or bool(taken), () if usual else numbers
    )


def _name_before(text: str) -> str:
    """The name that ends a piece of a title."""
    name = _BOUNDARY.split(text)[-1]
    depth = 0
    for position in reversed(range(len(name))):
        depth += (name[position] in ")]") - (name[position] in "([")
        if depth < 0:
            name = name[position + 1 :]
            break
    words = name.split()
    while words and (words[0].lower() in PLAIN_WORDS or not re.search(r"\w", words[0])):
        del words[0]
    return " ".join(words)


def _name_after(text: str) -> str:
    """The name that starts a piece of a title."""
    name, opened = _BOUNDARY.split(text)[0], []
    for position, character in enumerate(name):
        if character in "([":
            opened.append(position)
        elif character in ")]" and not opened:
            return name[:position].strip()
        elif character in ")]":
            opened.pop()
    name = name[: min(opened, default=None)].strip(" .@")
    remark = re.search(r" \([^\d()]+\)$", name)  # "(this work)", but not "(400)"
    return name[: remark.start()] if remark and not naming.find_quietly(name) else name


def _dashed(phrase: str) -> System | None:
    """The known compounds that dashes or slashes join, as in "2-propanol-water"."""
    pieces = re.split(r" ?[-/] ?", phrase)
    if not 2 <= len(pieces) <= _MOST_PIECES or _is_compound(phrase):
        return None
    names, start = [], 0
    for end in range(1, len(pieces) + 1):
        if len(pieces[end - 1]) > 1 and _is_compound(name := "-".join(pieces[start:end])):
            names.append(name)
            start = end
    return System(tuple(names), ordered=False) if start == len(pieces) and len(names) > 1 else None


def _is_compound(phrase: str) -> bool:
    return len(phrase.split()) <= 4 and naming.find_quietly(phrase) is not None
