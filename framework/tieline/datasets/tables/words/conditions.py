"""Statements of a value that holds for many rows: "T = 313.15 K", "x1 = 0.2", "u(p) = 2 kPa"."""

import enum
import functools
import math
import re

import attrs

from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.markup import LONGEST, bare_text, without_markup
from tieline.datasets.tables.words.meaning import FRACTIONS, Meaning
from tieline.datasets.tables.words.mixture_titles import stated_amounts
from tieline.datasets.tables.words.numerals import SIMPLE_NUMBER, is_number
from tieline.datasets.units import MEASURED_IN, Unit, find_unit


class Certainty(enum.IntEnum):
    """How plainly a line states something. The plainer statement wins."""

    MENTIONED = 0
    STATED = 1
    LEADING = 2
    ALONE = 3


@attrs.frozen
class Condition:
    """A temperature ("T"), pressure ("P") or composition ("x") that holds for a block of rows.

    Attributes:
        value: NaN if it cannot be read.
        fractions: Each fraction of a composition, with what its symbol means.
        assumed: Whether the file itself gives the value only as an assumption.
        carried: Whether it was stated for an earlier table of another sort.
    """

    quantity: str
    value: float
    unit: Unit | None
    text: str
    certainty: Certainty = Certainty.ALONE
    fractions: tuple[tuple[Meaning, float], ...] = ()
    assumed: bool = False
    carried: bool = False


_VALUE = r"[-+]?\d{1,9}(?:[.,]\d{1,20})?(?:[eE][-+]?\d{1,2})?"
_UNIT = r"(?:°\s?|deg\.?\s?|mm\s)?[A-Za-z]{1,10}"
_PRODUCT = r"(?:k?J|k?g|c?m)(?:\^?3)?(?:/\([\w ·.]+\)|(?:/\w+)+|(?:[ ·⋅.]\w+\^?-[13])+)"
_SYMBOL = r"(?i:t|p|temp\.?|temperature|pressure)"
_ASSUMED = r"(?i:unknown|assumed|not (?:reported|given|stated)|ca\.?|approx\.?|about|~) ?"
CONDITION = (
    rf"(?P<symbol>{_SYMBOL})\s?(?:[/(\[]\s?(?P<before>{_UNIT})[)\]]?)?\s?[=:≈]\s?"
    rf"(?P<assumed>{_ASSUMED})?\(?(?P<value>{_VALUE})(?:\s?(?:±|\+/-)\s?{_VALUE})?\)?(?:\s?(?P<after>{_UNIT}))?"
)
"""Like "T = 313.15 K", "T/K = 313.15" and "p = (101.3 ± 0.1) kPa"."""
_STATED = re.compile(rf"(?<![\w(/Δ∆δ]){CONDITION}|\({CONDITION.replace('?P<', '?P<inner_')}")
_BARE = re.compile(rf"(?P<value>{_VALUE})\s?(?P<after>{_UNIT})")
_MENTIONED = re.compile(rf"(?i:\b(?:at|and|isotherm|isobar)|@|[,(]):?\s?{_BARE.pattern}\b")
_LISTED = re.compile(rf"\)?\s?(?:,|;|and|to|-|&)\s?(?:and )?{_VALUE}(?!\w*-[A-Za-z])")
_UNCERTAINTY = re.compile(
    rf"(?P<name>\b[uU]_?[rc]?\s?\(\s?[\w^]{{1,12}}\s?\))\s?(?:/\s?(?P<before>{_UNIT})\s?)?=\s?"
    rf"(?P<more>(?:[uU]\(\w+\)\s?=\s?)*)±?\s?(?P<value>{_VALUE})\s?"
    rf"(?P<after>%|[·*×]|{_PRODUCT}|{_UNIT})?"
)
_USUAL_COVERAGE = re.compile(
    r"(?i)\b(?:expanded|combined|relative|k ?= ?2|(?:0\.95|95 ?%) (?:level of confidence"
    r"|confidence level))\b"
)
_FRACTION = re.compile(
    rf"(?<!\w)(?<!\w\()(?P<name>[xyzw](?:_?\w{{1,20}}|\(\w{{1,20}}\))?)\s?=\s?"
    rf"(?P<value>{_VALUE})(?P<percent>\s?%)?"
)


@functools.lru_cache(maxsize=4096)
def conditions(text: str) -> tuple[Condition, ...]:
    """The temperatures, pressures and compositions that a cell or a line gives, each in order."""
    text = " ".join(bare_text(text).split())
    return _temperatures_and_pressures(text) + _compositions(text)


def without_statements(text: str) -> str:
    """A line with "|" in place of its conditions and uncertainties."""
    if _UNCERTAINTY.search(text):
        text = _USUAL_COVERAGE.sub(" | ", text)
    for pattern in (_UNCERTAINTY, _STATED, _FRACTION):
        text = pattern.sub(" | ", text)
    return re.sub(
        rf"(?<![\w-]){_BARE.pattern}\b", lambda m: " | " if _physical(m["after"]) else m[0], text
    )


def _compositions(text: str) -> tuple[Condition, ...]:
    """One composition for "x1 = 0.2, x2 = 0.3", and two for "x1 = 0.2  x1 = 0.3"."""
    groups: list[dict[Meaning, float]] = []
    for match in _FRACTION.finditer(text):
        meaning = parse_header(match["name"] + (match["percent"] or ""))
        if meaning.quantity in FRACTIONS:
            if not groups or meaning in groups[-1]:
                groups.append({})
            listed = _goes_on(text[match.end() :], "x")
            groups[-1][meaning] = math.nan if listed else float(match["value"].replace(",", "."))
    if not groups and "+" in text and (amounts := stated_amounts(text)):
        groups.append({Meaning("x", subject=name): value for name, value in amounts.items()})
    return tuple(
        Condition("x", sum(group.values()), None, text, fractions=tuple(group.items()))
        for group in groups
    )


def _temperatures_and_pressures(text: str) -> tuple[Condition, ...]:
    if (match := _BARE.fullmatch(text.strip("()"))) and (unit := _physical(match["after"])):
        return (Condition(unit.quantity, _number(match["value"], unit), unit, text),)
    found = []
    alone = not re.search(r"\w", _STATED.sub("", _FRACTION.sub("", text)))
    for match in _STATED.finditer(text):
        part = {key.removeprefix("inner_"): v for key, v in match.groupdict().items() if v}
        quantity = part["symbol"][0].upper()
        spelling = part.get("before") or part.get("after")
        unit = _physical(spelling or "")
        rest = text[match.end() :]
        unclear = _goes_on(rest, quantity) or re.match(r"[.,]?\w| \d", rest)
        if unclear or (spelling and (unit is None or unit.quantity != quantity)):
            value = math.nan
        else:
            value = _number(part["value"], unit)
        certainty = Certainty.STATED if match.start() else Certainty.LEADING
        certainty = Certainty.ALONE if alone else certainty
        words = match[0].removeprefix("(")
        found.append(Condition(quantity, value, unit, words, certainty, assumed="assumed" in part))
    if not found and (match := re.match(rf"({_SYMBOL})(?:/\S+)? ?=", text)):
        return (Condition(match[1][0].upper(), math.nan, None, text),)
    stated = {condition.quantity for condition in found}
    for match in _MENTIONED.finditer(_STATED.sub(lambda m: "|" * len(m[0]), text)):
        if (unit := _physical(match["after"])) and unit.quantity not in stated:
            before = text[: match.start()]
            follows_number = before[-1:].isdigit() or (
                re.search(r"\d $", before) and match[0][:3] == "and"
            )
            listed = _goes_on(text[match.end() :], unit.quantity) or follows_number
            value = math.nan if listed else _number(match["value"], unit)
            found.append(Condition(unit.quantity, value, unit, text, Certainty.MENTIONED))
    return tuple(found)


@functools.lru_cache(maxsize=4096)
def split_header(text: str) -> tuple[str, Condition | None]:
    """A header such as "x1 (313.15 K)" or "P/MPa at T = 40 °C", and its condition."""
    tail = re.search(
        rf"(?:\s(?:at|@)\s?|[\s,(\[_]+)"
        rf"((?:{_SYMBOL}\s?=\s?)?{_VALUE}\s?{_UNIT}"
        rf"|(?:[xzw]_?\d?|[TtPp]/{_UNIT})\s?=\s?{_VALUE})[)\]]?$",
        text := without_markup(text[:LONGEST]),
    )
    if tail and (found := conditions(tail[1])):
        quantity = parse_header(text[: tail.start()]).quantity
        if quantity and quantity != found[0].quantity:
            return text[: tail.start()], found[0]
    return text, None


def uncertainties(text: str) -> list[tuple[Meaning, float]]:
    """The statements like "u(p) = 0.02 MPa" in a footnote, each as a meaning and its value."""
    found = []
    for match in _UNCERTAINTY.finditer(bare_text(text)) if "=" in text else ():
        for name in (match["name"], *re.findall(r"[uU]\(\w+\)", match["more"])):
            header = parse_header(name)
            after = match["before"] or match["after"] or ""
            if after == "%":
                header = attrs.evolve(header, relative=True, scale=0.01)
            elif after.lower() in ("·", "*", "×", header.quantity[2:].lower()):
                if re.match(r"\s?10", match.string[match.end() :]):
                    continue  # a power of ten, which pasting often garbles
                header = attrs.evolve(header, relative=True)  # u(p) = 0.01 p
            elif header.quantity[2:] in MEASURED_IN and header.quantity[2:] not in FRACTIONS:
                unit = find_unit(after)
                fits = unit and unit.quantity == MEASURED_IN[header.quantity[2:]]
                header = attrs.evolve(header, unit=unit if fits else None)
            if header.quantity.startswith("u_"):
                found.append((header, float(match["value"].replace(",", "."))))
    return found


def labelled_values(row: list[str]) -> list[tuple[int, str]]:
    """Conditions that a spreadsheet spreads over cells, like "T =", "313.15", "K", each as text."""
    if SIMPLE_NUMBER.fullmatch(row[0]):
        return []
    filled = [(position, cell) for position, cell in enumerate(row) if cell not in ("", "=")]
    found = []
    while len(filled) >= 2:
        (position, label), (_, value), *filled = filled
        stated = ("T", "P", *FRACTIONS) if label.endswith("=") or "=" in row else ("T", "P")
        label = label.lstrip("# ").rstrip("=: ")
        meaning, number = parse_header(label), re.sub(rf"^{_ASSUMED}\(?|\)$", "", value)
        if (
            meaning.quantity not in stated
            or meaning.marker
            or not (is_number(value) or is_number(number))
            or (value[-1] in "xyw" and parse_header(value).is_measured)  # like "100x"
        ):
            return []
        unit = filled.pop(0)[1] if filled and _physical(filled[0][1]) else ""
        found.append((position, f"{label} = {value} {unit}".strip()))
    return [] if filled else found


def _goes_on(rest: str, quantity: str) -> bool:
    """Whether more values of a quantity follow, as after the first of "313 K and 333 K"."""
    match = _LISTED.match(rest)
    following = re.match(rf"\s?({_UNIT})\b", rest[match.end() :]) if match else None
    unit = _physical(following[1]) if following else None
    return bool(match) and (unit is None or unit.quantity == quantity)


def _physical(spelling: str) -> Unit | None:
    unit = find_unit(spelling)
    return unit if unit and unit.quantity in ("T", "P") else None


def _number(text: str, unit: Unit | None) -> float:
    # 101,325 is a whole number of Pa, but a decimal number of kPa; 1,500 kPa could be either.
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) and (unit is None or unit.quantity == "P"):
        return math.nan
    return float(text.replace(",", "."))
