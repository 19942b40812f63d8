"""Numbers as people type and journals print them."""

import math
import re
from collections.abc import Collection, Sequence

import attrs
import numpy as np

from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats
from tieline.datasets.units import Unit, find_unit, plain

_MISSING = frozenset(
    ["", "nan", "na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "nd", "n.d.", "n.d", "n/d", "n.m."]
    + ["none", "null", "missing", "?", ".", "..", "...", "…", "/", "*"]
    + [dash * count for dash in "-‐‑‒–—―−_" for count in (1, 2, 3, 4)]
)
DITTO = frozenset(["", '"', "''", "〃", "″", "”", "„"])
"""Cells that may stand for the value above them."""

PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
SIMPLE_NUMBER = re.compile(r"[-+−]?[.,]?[0-9]+(?:[.,][0-9]+)*(?:[eE][-+]?[0-9]+)?%?")
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\n]")
_DIGITS = r"[.,]?[0-9]+(?:[.,'’ ][0-9]+)*\.?"
_NUMBER = re.compile(
    rf"""(?P<sign>[-+]?)\ ?(?P<digits>{_DIGITS})
    (?:\ ?\((?P<last_digits>[0-9]+)\))?
    (?:(?:[eEdD]|\ [eE]|\ ?[x×*·⋅]\ ?10(?:\^|\*\*|(?=-)))\{{?(?P<exponent>[-+]?[0-9]{{1,3}})\}}?)?
    (?:\ ?(?:±|\+/?-)\ ?(?P<spread>[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?))?
    \ ?(?P<rest>[^0-9]*)""",
    re.VERBOSE,
)
_FOOTNOTE_MARK = re.compile(r"(?<=[0-9)])\s?(?:[*†‡§ªᵃᵇᶜᵈᵉᶠᵍ,]*[*†‡§ªᵃᵇᶜᵈᵉᶠᵍ]|\^\{?[a-z]\}?)$")
_MARKED = re.compile(r"[0-9)]\s?[\^({]{0,2}(\*+|[†‡§ªᵃᵇᶜᵈᵉᶠᵍa-h])[)}]?$")
_LIST = re.compile(r"[\[({]((?:\s*[-+.0-9eE]+[,;\s]){1,100}\s*[-+.0-9eE]+)\s*[\])}]")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*")
_LONGEST = 80


class BadCell(Exception):
    """A cell that is no number. `index` is its place in the column."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


@attrs.frozen
class Numbers:
    """A parsed column, with the uncertainties and the units that single cells state."""

    values: Floats
    spreads: Floats
    units: dict[int, Unit] = attrs.Factory(dict)
    thousands: str = ""


def is_missing(cell: str) -> bool:
    """Whether the cell says that nothing was measured."""
    return cell.lower() in _MISSING or cell in DITTO


def is_number(cell: str) -> bool:
    """Whether the cell holds a number in any spelling, perhaps with a mark or a unit, or a list."""
    if SIMPLE_NUMBER.fullmatch(cell):
        return True
    match = _match(cell)
    if match is None:
        return bool(_LIST.fullmatch(cell))
    rest = match["rest"]
    return not rest or (len(rest) == 1 and rest.isalpha()) or find_unit(rest) is not None


def list_items(cell: str) -> list[str]:
    """The numbers of a cell like "[0.07, 0.93]", as programs write a composition."""
    match = _LIST.fullmatch(cell)
    return list(map(stored_number, re.split(r"[,;\s]+", match[1].strip()))) if match else []


def footnote_marks(cells: Sequence[str]) -> dict[int, str]:
    """For each number that points to a footnote, its letter or sign."""
    if not _NOT_PLAIN.search("\n".join(cells).replace(",", "")):
        return {}
    matches = {index: _MARKED.search(cell) for index, cell in enumerate(cells)}
    return {index: plain(match[1]) for index, match in matches.items() if match}


def stored_number(text: str) -> str:
    """A number that a program stored, in a form that cannot be taken for thousands: 4.3510."""
    return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text


def decimal_marks(cells: Collection[str]) -> set[str]:
    """Which of point and comma these cells use as the decimal mark beyond doubt."""
    marks: set[str] = set()
    text = "".join(cells)
    for mark in (mark for mark in ".," if mark in text):
        matches = (_match(cell) for cell in cells if mark in cell)
        if any(match and _certain_mark(match["digits"]) == mark for match in matches):
            marks.add(mark)
    return marks


def parse_column(cells: Sequence[str], marks: set[str], footnotes: Collection[str]) -> Numbers:
    """The numbers of one column, NaN where missing.

    `marks` are the table's decimal marks, and `footnotes` the letters that its footnotes have.
    """
    values, spreads = [math.nan] * len(cells), np.full(len(cells), np.nan)
    units: dict[int, Unit] = {}
    doubtful: dict[int, str] = {}
    decimal_comma = marks == {","}
    if (quick := _plain_column(cells, decimal_comma)) is not None:
        return Numbers(quick, spreads)
    for index, cell in enumerate(cells):
        simple = cell.replace(",", ".") if decimal_comma and "." not in cell else cell
        if PLAIN_NUMBER.fullmatch(simple) and not (decimal_comma and "." in cell):
            values[index] = float(simple)
        elif not is_missing(cell):
            match = _match(cell)
            rest = match["rest"].strip() if match else ""
            unit = find_unit(rest) if rest not in footnotes and rest != "-" else None
            if match is None or (rest and unit is None and rest.strip("()") not in footnotes):
                raise BadCell(index, f"{quoted(cell)} is not a number.")
            if unit is not None:
                units[index] = unit
            mark = _certain_mark(match["digits"])
            if mark is None:  # like 4,350: the table's other numbers must settle it
                written = match["digits"][-4]
                mark = written if marks == {written} or (written == "." and not marks) else ""
                if not mark:
                    doubtful[index] = written
            values[index], spreads[index] = _value(index, cell, match, mark)
        if math.isinf(values[index]):
            raise BadCell(index, f"{quoted(cell)} is too large.")
    parsed = np.array(values)
    if doubtful and (len(marks) != 1 or _has_decimals(cells, parsed, doubtful)):
        index = next(iter(doubtful))
        raise BadCell(
            index,
            f"the {doubtful[index]!r} in {quoted(cells[index])} may mark decimals or thousands. "
            "Write the table with one decimal mark, and without separators of thousands.",
        )
    return Numbers(parsed, spreads, units, next(iter(doubtful.values()), ""))


def _plain_column(cells: Sequence[str], decimal_comma: bool) -> Floats | None:
    """The usual case, much faster: nothing but plain numbers and missing values."""
    text = "\n".join(["" if cell in _MISSING else cell for cell in cells]).replace("−", "-")
    if decimal_comma and "." in text:
        return None
    text = text.replace(",", ".") if decimal_comma else text
    if _NOT_PLAIN.search(text):
        return None
    try:
        values = np.array([float(cell) if cell else math.nan for cell in text.split("\n")])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST:
        return None
    text = _FOOTNOTE_MARK.sub("", cell.removeprefix("'"))
    return _NUMBER.fullmatch(text if text.isascii() else plain(text))


def _certain_mark(digits: str) -> str | None:
    """The decimal mark in these digits: "" if they have none, and None if it is open."""
    marks = [character for character in digits if character in ".,"]
    if not marks or marks.count(marks[-1]) > 1:
        return ""
    return None if _THOUSANDS.fullmatch(digits) else marks[-1]


def _has_decimals(cells: Sequence[str], values: Floats, doubtful: Collection[int]) -> bool:
    """Whether the column holds small decimal numbers, among which 4,350 is hardly thousands."""
    return any(
        value < 100 and value % 1 > 0
        for index, value in enumerate(values.tolist())
        if index not in doubtful and cells[index]
    )


def _value(index: int, cell: str, match: re.Match[str], mark: str) -> tuple[float, float]:
    whole, _, decimals = match["digits"].partition(mark) if mark else (match["digits"], "", "")
    grouped_well = whole.isdigit() or not whole or _THOUSANDS.fullmatch(whole)
    if not grouped_well or not re.fullmatch(r"(?:[0-9]{3} )*[0-9]*", decimals):
        raise BadCell(index, f"{quoted(cell)} is not a number.")
    decimals, exponent = decimals.replace(" ", ""), int(match["exponent"] or 0)
    value = float(f"{match['sign']}0{re.sub('[^0-9]', '', whole)}.{decimals}e{exponent}")
    if match["last_digits"]:  # 4.35(2) is 4.35 ± 0.02
        return value, float(f"{match['last_digits']}e{exponent - len(decimals)}")
    return value, float((match["spread"] or "nan").replace(",", "."))
