"""What the lines around a table say: its temperature, its mixture, its uncertainties."""

import enum
import functools
import math
import re

import attrs

from tieline.compounds import naming
from tieline.datasets.tables.headers import Header, parse_header, without_markup
from tieline.datasets.units import Unit, find_unit


class Certainty(enum.IntEnum):
    """How plainly a line states something. The plainer statement wins."""

    MENTIONED = 0
    STATED = 1
    LEADING = 2
    ALONE = 3


@attrs.frozen
class Condition:
    """A temperature or a pressure that holds for a block of rows. NaN if it cannot be read."""

    quantity: str
    value: float
    unit: Unit | None
    text: str
    certainty: Certainty = Certainty.ALONE


@attrs.frozen(cache_hash=True)
class System:
    """The components that a file names. `ordered` if it also says which is component 1."""

    names: tuple[str, ...]
    ordered: bool = True


@attrs.frozen
class Context:
    """What the lines above a point say about it."""

    T: Condition | None = None
    P: Condition | None = None
    system: System | None = None
    kind: str = ""
    source: str = ""


_VALUE = r"[-+]?\d{1,9}(?:[.,]\d{1,20})?(?:[eE][-+]?\d{1,2})?"
_UNIT = r"(?:°\s?|deg\.?\s?|mm\s)?[A-Za-z]{1,10}"
_SYMBOL = r"(?i:t|p|temp\.?|temperature|pressure)"
CONDITION = (
    rf"(?P<symbol>{_SYMBOL})\s?(?:[/(\[]\s?(?P<before>{_UNIT})[)\]]?)?\s?[=:≈]\s?"
    rf"\(?(?P<value>{_VALUE})(?:\s?(?:±|\+/-)\s?{_VALUE})?\)?(?:\s?(?P<after>{_UNIT}))?"
)
"""Like "T = 313.15 K", "T/K = 313.15" and "p = (101.3 ± 0.1) kPa"."""
_STATED = re.compile(rf"(?<![\w(/Δ∆δ]){CONDITION}|\({CONDITION.replace('?P<', '?P<inner_')}")
_BARE = re.compile(rf"(?P<value>{_VALUE})\s?(?P<after>{_UNIT})")
_MENTIONED = re.compile(rf"(?i:\b(?:at|isotherm|isobar)|@|[,(]):?\s?{_BARE.pattern}\b")
_LISTED = re.compile(rf"\)?\s?(?:,|;|and|to|-|&)\s?(?:and )?{_VALUE}(?!\w*-[A-Za-z])")
_UNCERTAINTY = re.compile(
    rf"(?P<name>\b[uU]_?[rc]?\s?\(\s?\w{{1,12}}\s?\))\s?(?:/\s?(?P<before>{_UNIT})\s?)?=\s?"
    rf"(?P<more>(?:[uU]\(\w+\)\s?=\s?)*)±?\s?(?P<value>{_VALUE})\s?(?P<after>%|[·*×]|{_UNIT})?"
)
_KEYS = r"components?\s?[12]?|compounds|system|mixture|source|reference|citation|doi|units"
_KEY_VALUE = re.compile(rf"(?i)({_KEYS})\s*(?:[:=\t;]|,(?! ))\s*(.*)")
_KINDS = {
    "dew": r"dew|dp|d|vapou?r|gas|v",
    "bubble": r"bubble|bp|b|vle|lv|vl|lve|liquid|l",
    "a calculated point": r"calc|calculated|predicted|model",
    "a liquid-liquid point": r"lle?|liquid.liquid|cloud",
    "a three-phase point": r"vlle?|llve?|llg|three.phase|vapou?r.liquid.liquid",
    "a critical point": r"cp|crit|critical|[ul]cep",
    "a point with a solid": r"sle|slv|sve|solid.*",
}
_LONGEST = 2000


def bare_text(text: str) -> str:
    """A line without its comment sign, markup and doubled spaces."""
    return re.sub(" +", " ", without_markup(text[:_LONGEST].lstrip("#%!/ \t"))).strip()


@functools.lru_cache(maxsize=4096)
def conditions(text: str) -> tuple[Condition, ...]:
    """The temperatures and pressures that a cell or a line gives, from left to right."""
    text = " ".join(bare_text(text).split())
    if (match := _BARE.fullmatch(text.strip("()"))) and (unit := _physical(match["after"])):
        return (Condition(unit.quantity, _number(match["value"], unit), unit, text),)
    found = []
    alone = not re.search(r"\w", _STATED.sub("", text))
    for match in _STATED.finditer(text):
        part = {key.removeprefix("inner_"): v for key, v in match.groupdict().items() if v}
        quantity = part["symbol"][0].upper()
        spelling = part.get("before") or part.get("after")
        unit = _physical(spelling or "")
        rest = text[match.end() :]
        unclear = _LISTED.match(rest) or re.match(r"[.,]?\w| \d", rest)
        if unclear or (spelling and (unit is None or unit.quantity != quantity)):
            value = math.nan
        else:
            value = _number(part["value"], unit)
        certainty = Certainty.STATED if match.start() else Certainty.LEADING
        certainty = Certainty.ALONE if alone else certainty
        found.append(Condition(quantity, value, unit, match[0].strip("("), certainty))
    if not found and (match := re.match(rf"({_SYMBOL})(?:/\S+)? ?=", text)):
        return (Condition(match[1][0].upper(), math.nan, None, text),)
    for match in () if found else _MENTIONED.finditer(text):
        if unit := _physical(match["after"]):
            listed = _LISTED.match(text[match.end() :]) or text[: match.start()][-1:].isdigit()
            value = math.nan if listed else _number(match["value"], unit)
            found.append(Condition(unit.quantity, value, unit, text, Certainty.MENTIONED))
    return tuple(found)


def split_header(text: str) -> tuple[str, Condition | None]:
    """A header such as "x1 (313.15 K)" or "P/MPa at T = 40 °C", and its condition."""
    tail = re.search(
        rf"(?:\s(?:at|@)\s?|[\s,(\[_]+)((?:{_SYMBOL}\s?=\s?)?{_VALUE}\s?{_UNIT})[)\]]?$",
        text := without_markup(text[:_LONGEST]),
    )
    if tail and (found := conditions(tail[1])):
        quantity = parse_header(text[: tail.start()]).quantity
        if quantity and quantity != found[0].quantity:
            return text[: tail.start()], found[0]
    return text, None


def uncertainties(text: str) -> list[tuple[Header, float]]:
    """The statements like "u(p) = 0.02 MPa" in a footnote, each as a header and its value."""
    found = []
    for match in _UNCERTAINTY.finditer(bare_text(text)):
        for name in (match["name"], *re.findall(r"[uU]\(\w+\)", match["more"])):
            header = parse_header(name)
            after = match["before"] or match["after"] or ""
            if after == "%":
                header = attrs.evolve(header, relative=True, scale=0.01)
            elif after.lower() in ("·", "*", "×", header.quantity[2:].lower()):
                if re.match(r"\s?10", match.string[match.end() :]):
                    continue  # a power of ten, which pasting often garbles
                header = attrs.evolve(header, relative=True)  # u(p) = 0.01 p
            elif header.quantity in ("u_T", "u_P"):
                header = attrs.evolve(header, unit=_physical(after))
            if header.quantity.startswith("u_"):
                found.append((header, float(match["value"].replace(",", "."))))
    return found


def key_and_value(text: str) -> tuple[str, str]:
    """For a line like "# source: Smith 2010", its key in lower case and its value."""
    match = _KEY_VALUE.fullmatch(text[:_LONGEST].lstrip("#%!/ \t").strip())
    return (match[1].lower().replace(" ", ""), match[2].strip(" \t;,")) if match else ("", "")


def named_system(text: str) -> System:
    """The components in a list like "carbon dioxide; 2-pentanol" or "ethanol (2) + CO2 (1)"."""
    for separator in (r"\s*[;\t][\s;]*", r"\s*\+\s*(?![)-])", r",\s+| and | / ", r",(?!\d|N-)|/"):
        names = [name.strip(" ,\"'") for name in re.split(separator, text)]
        if len(names) > 1:
            break
    numbers = [re.search(r"\s?\(([12])\)$", name) for name in names]
    names = [name[: n.start()] if n else name for name, n in zip(names, numbers, strict=True)]
    if numbers[0] and numbers[0][1] == "2":
        names.reverse()
    return System(tuple(name for name in names if name))


@functools.lru_cache(maxsize=1024)
def system_in_title(text: str) -> System | None:
    """The mixture in a title like "Table 2. Data for the (CO2 + 2-pentanol) system", if any.

    A name that no database knows counts only beside one that is known.
    """
    sides = re.split(r"\s?\+\s?(?![)/-])", bare_text(text))
    if len(sides) != 2 or not all(re.search("[A-Za-z]", side) for side in sides):
        return None
    left, right = (re.sub(r"\s?\(([12])\)", r" (\1) ", side).split() for side in sides)
    numbers = left[-1] if left[-1] in ("(1)", "(2)") else ""
    left = left[: -1 if numbers else None]
    ends = [index for index, word in enumerate(right) if word in ("(1)", "(2)", "at", "system")]
    right = right[: min(ends, default=None)]
    first = _longest_name([left[start:] for start in range(max(0, len(left) - 4), len(left))])
    second = _longest_name([right[:end] for end in range(min(4, len(right)), 0, -1)])
    if not (first or second) or not (left and right) or {"or", "and"} & set(right[1:]):
        return None
    names = (first or " ".join(left[-3:]), second or " ".join(right[:3]))
    return System(names[::-1] if numbers == "(2)" else names, ordered=bool(numbers))


@functools.lru_cache(maxsize=1024)
def point_kind(text: str) -> str:
    """For a label like "DP" or "Dew points": "dew", "bubble", what else it is, or ""."""
    label = re.sub(
        r"[- ]?(?:points?|curve|data|phase$|values|equilibri\w+|pressures?)|[:.]", "", text.lower()
    )
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(words, label.strip())), "")


def _longest_name(candidates: list[list[str]]) -> str:
    for words in candidates:
        name = " ".join(words).strip("{}.,;:")
        if name.count("(") != name.count(")"):
            name = name.strip("()")
        if naming.find_quietly(name):
            return name
    return ""


def _physical(spelling: str) -> Unit | None:
    unit = find_unit(spelling)
    return unit if unit and unit.quantity in ("T", "P") else None


def _number(text: str, unit: Unit | None) -> float:
    # 101,325 is a whole number of Pa, but a decimal number of kPa; 1,500 kPa could be either.
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) and (unit is None or unit.quantity == "P"):
        return math.nan
    return float(text.replace(",", "."))
