"""What a line of text above, below or inside a table says, and which of its words are left over."""

import functools
import re

import attrs

from tieline.compounds import naming
from tieline.datasets.tables.words import markers, mixture_titles
from tieline.datasets.tables.words.conditions import conditions, without_statements
from tieline.datasets.tables.words.markup import LONGEST, bare_text
from tieline.datasets.tables.words.mixture_titles import System, unknown_words
from tieline.datasets.tables.words.numerals import is_number

COMMENT = re.compile(r"#(?!N/A|DIV/|VALUE!|REF!|NUM!|NAME\?|NULL!|##+$)|//|[%!]")
_KEYS = (
    r"components?\s?\d?|compounds?|system|mixture|source|reference|citation|doi|units|kind|solid"
)
_KEY_VALUE = re.compile(rf"(?i)({_KEYS}|sep)\s*(?:[:=\t;]|,(?! )|(?<=\d),)\s*(.*)")
_NUMBERED = re.compile(
    r"(?i)(?:table|tab\.|tabelle|tableau|tabla) ?(?:[A-Z]?[\d.]+[a-z]?|[IVX]+)\b"
)
_ENUMERATED = re.compile(r"^\(?[a-h]\) ")
_YEAR = re.compile(r"(?<![\d.])(?:18|19|20)\d\d(?![\d]|\.\d| ?(?:K|k?Pa|bar|psi))")
_LIKE_A_REFERENCE = re.compile(
    r"\w\w, (?:[A-Z][a-z]?\.)|\bet al\b|\b(?i:doi)\b|\d \(\d{4}\)|\d{4}[,;] ?\d+ ?[,(:]"
    r"|\b[A-Z]\. ?[A-Z][a-z]+|\(\d{4}\)"
)
_AUTHORS = re.compile(r"(?:\[?\d{1,3}[\].] )?[A-Z][\w'-]+(?:, [A-Z]\.| et al\b)")
_OTHER_BASIS = re.compile(
    r"(?i)\b(?:(?:mass|weight) fractions?(?! purit)|(?:mass|weight|wt\.?|mole?) ?(?:%|per ?cent))"
)
_FREE_OF = re.compile(r"(?i)\b(?:solute|salt|solvent|entrainer|IL|[\w-]+(?=.free basis)).free\b")
_DISSOLVING = frozenset(["solubility", "solid_solubility", "activity_coefficient"])
_DISSOLVED = re.compile(r"(?i)(?:solubilit\w+|coefficients?|dilution)(?: \w{1,4})? of .* in ")
_FRACTION_OF = re.compile(
    r"(?i)(?:[xy](?P<number>\d)?(?:(?: and|,) y\d?)? ?(?:is|are|[:=,]) ?(?:the )?)?"
    r"mole fractions? of (?:the )?(?P<name>.+?)(?: in the (?:liquid|vapou?r|two|both)[a-z ]*)?\.?"
)
# With one of these a sentence may speak of points that the table does not hold.
_HEDGE = re.compile(
    r"(?i)\b(?:not?|near|close|below|above|beyond|up to|except|excluding|without|compared?|see)\b"
)
_SHEET_WORDS = re.compile(r"[\d_]+|Tabelle|Feuil|Hoja|Foglio|Planilha")
_FEW_WORDS = 3


@attrs.frozen
class Caption:
    """What a line says, beside its temperatures, pressures and uncertainties.

    Attributes:
        key: For a line like "# source: Smith 2010" its key, and `value` the rest.
        kinds: The markers of the points that it speaks of.
        system: The mixture that it names, or the single compound.
        solute: The compound that it says is dissolved.
        pair: The solute and the solvent of a title that leaves one to the rows, as "".
        unknown: The words that were not understood.
        is_numbered: Whether it starts like "Table 2".
        is_title: Whether it is brief or plain enough to say what the points below it are.
        is_point: Whether it gives a point of its own, as "Azeotrope: T = 351 K, x1 = 0.89" does.
        is_hedged: Whether it has a word like "not" or "near".
        basis: Its words about mass fractions or percentages.
        free_of: Its words about fractions that leave a component out, like "salt-free".
        fraction_of: The compound in a note like "x is the mole fraction of ethanol", and
            `fraction_number` the 1 if it speaks of x1.
    """

    key: str = ""
    value: str = ""
    kinds: frozenset[str] = frozenset()
    system: System | None = None
    solute: str = ""
    pair: tuple[str, str] | None = None
    unknown: tuple[str, ...] = ()
    is_citation: bool = False
    is_numbered: bool = False
    is_title: bool = False
    is_point: bool = False
    is_hedged: bool = False
    basis: str = ""
    free_of: str = ""
    fraction_of: str = ""
    fraction_number: str = ""


@functools.lru_cache(maxsize=4096)
def read_caption(line: str, *, names: bool = True) -> Caption:
    """Understand a line. Looking for the `names` of compounds in it is slow."""
    key, value = key_and_value(line)
    if key and key not in ("system", "mixture", "kind"):
        return Caption(key, value)
    text = _ENUMERATED.sub("", bare_text(line))
    numbered = _NUMBERED.match(text)
    is_dated = _YEAR.search(text) and _LIKE_A_REFERENCE.search(text)
    if not numbered and (is_dated or _AUTHORS.match(text)):
        return Caption(is_citation=True)
    if (whose := _FRACTION_OF.fullmatch(text)) and naming.find_quietly(whose["name"]):
        return Caption(fraction_of=whose["name"], fraction_number=whose["number"] or "")
    text = bare_text(value) if key else text[numbered.end() if numbered else 0 :]
    kinds, rest = markers.take_markers(without_statements(text))
    if not kinds and len(text) > 2 and (label := markers.marker(text)):
        kinds, rest = frozenset([label]), ""
    if "measured" in kinds or re.search(r"(?i)\b(?:and|with) (?:\w+ )?\w+ed\b", text):
        kinds -= {"calculated"}  # only some of the columns are
    system, pair = _compounds(rest, kinds, key) if names else (None, None)
    solute = mixture_titles.unnumbered(pair[0]) if pair else ""
    if system and not pair and _DISSOLVED.search(text):
        solute = min(system.names, key=text.find)
    for name in sorted([*(system.names if system else ()), *(pair or ())], key=len, reverse=True):
        rest = rest.replace(name, " ") if name else rest
    unknown = tuple(unknown_words(rest))
    brief = len(unknown) <= (0 if COMMENT.match(line) else _FEW_WORDS)
    is_line = bool(kinds & {"critical", "azeotrope"}) and not numbered
    is_point = is_line and {condition.quantity for condition in conditions(text)} > {"x"}
    hedged = bool(_HEDGE.search(rest))
    basis, free_of = _OTHER_BASIS.search(text), _FREE_OF.search(text)
    return Caption(
        kinds=kinds,
        system=system,
        solute=solute,
        pair=pair,
        unknown=unknown,
        is_numbered=bool(numbered) and "continued" not in text.lower(),
        is_title=bool(numbered) or (brief and not hedged and not is_point),
        is_point=is_point,
        is_hedged=hedged and not numbered,
        basis=basis[0] if basis else "",
        free_of=free_of[0] if free_of else "",
    )


def _compounds(
    text: str, kinds: frozenset[str], key: str
) -> tuple[System | None, tuple[str, str] | None]:
    """The mixture that a title names, and the pair that it leaves open."""
    system = _system(text, listed=key in ("system", "mixture"))
    pair = mixture_titles.solute_and_solvent(text) if kinds & _DISSOLVING else None
    if pair and all(pair):
        return system or mixture_titles.in_order(list(pair), ordered=False), None
    # One solute in several solvents is no ternary.
    return None if pair and system and len(system.names) > 1 else system, pair


def _system(text: str, *, listed: bool) -> System | None:
    if system := mixture_titles.system_in_title(text):
        return system
    if listed and len((system := mixture_titles.listed_system(text)).names) > 1:
        known = all(map(naming.find_quietly, system.names))
        return attrs.evolve(system, ordered=False) if known else None
    return None if "fraction" in text.lower() else mixture_titles.loosely_named(text)


def is_plain_sheet_name(name: str) -> bool:
    """Whether a sheet's name is understood, or is one like "Sheet2" or "run_3"."""
    words = _SHEET_WORDS.sub(" ", name)
    return not (read_caption(name).unknown and read_caption(words).unknown)


def is_commented_point(line: str) -> bool:
    """Whether a comment is mostly numbers."""
    words = re.split(r"[\s;]+|, ", line.lstrip("#%!/ "))
    numbers = sum(map(is_number, words))
    return is_number(words[0]) and numbers >= 2 and 2 * numbers >= len(words) and "+" not in words


def cited_system(line: str) -> System | None:
    """The mixture that a citation's title suggests."""
    return mixture_titles.system_in_title(markers.take_markers(bare_text(line))[1])


def key_and_value(text: str) -> tuple[str, str]:
    """For a line like "# source: Smith 2010", its key in lower case and its value."""
    match = _KEY_VALUE.fullmatch(text[:LONGEST].lstrip("#%!/ \t").strip())
    return (match[1].lower().replace(" ", ""), match[2].strip(" \t;,")) if match else ("", "")
