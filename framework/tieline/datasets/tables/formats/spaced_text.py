"""The cells of a line in which only spaces stand between them."""

import re
from itertools import pairwise

from tieline.datasets.tables.words.conditions import CONDITION, conditions
from tieline.datasets.tables.words.headers import parse_header
from tieline.datasets.tables.words.numerals import SIMPLE_NUMBER, is_missing, is_number
from tieline.datasets.units import MEASURED_IN, find_unit, plain

_TOKEN = re.compile(
    rf'"[^"]*"|\[[-+.,;\deE ]{{3,200}}\]|{CONDITION}(?!\S)|[\d.,]+ ?°?[KC](?!\S)'
    r"|[^ \t]+(?: ?(?:±|\+/-|×|·) ?\d[^ \t]*| %(?!\S))?"
)
_ONLY_NUMBERS = re.compile(r"[-−–+.,eE0-9 ]*")


def token_spans(line: str) -> list[tuple[int, int]]:
    """Where the cells of a space-separated line start and end."""
    return [match.span() for match in _TOKEN.finditer(line)]


def split_at_spaces(line: str) -> list[str]:
    """The numbers of a row, or the titles of a header, or else the line as one cell."""
    words = line.split()
    if _ONLY_NUMBERS.fullmatch(line):
        return words
    tokens = [line[start:end].strip('"') for start, end in token_spans(line)]
    if len(tokens) > 1 and all(map(SIMPLE_NUMBER.fullmatch, tokens[:2])):
        return tokens
    if all(conditions(token) for token in tokens):
        return tokens
    numeric = [is_number(token) or is_missing(token) for token in tokens]
    if 2 * sum(numeric) >= len(tokens) or all(numeric[:2]):
        return tokens
    if any(is_number(a) and is_number(b) for a, b in pairwise(tokens[:4])):
        return tokens
    return _header_cells(line.strip().lstrip("#%! ")[:2000]) or [line.strip()]


def _header_cells(line: str) -> list[str]:
    """The cells of a header whose names may hold spaces, as in "T / K  Pressure (MPa)  x1"."""
    if all(find_unit(word) or is_missing(word) for word in line.split()):
        return line.split()
    pieces: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+(?: [₀-₉]\S*)?', line):
        last = pieces[-1] if pieces else ""
        open_bracket = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if last and (open_bracket or last.endswith("/") or word[0] in "/([%°"):
            pieces[-1] = f"{last} {word}"
        else:
            pieces.append(word.strip('"'))
    narrow = _join_phrases(pieces)
    wide = re.split(r"\s{2,}", line)
    if _measured(wide) >= max(2, _measured(narrow)):
        return wide
    return narrow if _measured(narrow) >= 2 else wide if len(wide) > 1 else []


def _measured(cells: list[str]) -> int:
    headers = map(parse_header, cells)
    return sum(header.is_measured and not header.unknown_unit for header in headers)


def _joins_next(word: str, following: str) -> bool:
    """Whether a word opens a header, as in "100 x1", "total P/MPa" and "x CO2"."""
    if word.lower() in ("x", "y"):
        return bool(re.fullmatch(r"[A-Z][A-Za-z]?[A-Z\d]\w*", following)) and not (
            parse_header(following).quantity
        )
    return bool(
        re.fullmatch(
            r"(?i)10(?:\^-?\d|0+)|total|liquid|vapou?r|bubble|dew|excess|molar|partial|ln", word
        )
    )


def _join_phrases(pieces: list[str]) -> list[str]:
    """Join "CO2 mole fraction" and "P MPa", and leave "x1 y1 note" apart."""
    cells: list[str] = []
    for piece in pieces:
        word, last = plain(piece).lower(), cells[-1] if cells else ""
        unit, before = find_unit(piece), parse_header(last)
        if word.startswith(("fraction", "frac")) and last:
            cells[-1] = f"{last} {piece}"
            if len(cells) > 1 and (
                not parse_header(cells[-2]).quantity or re.fullmatch(r"(?i)[xyw]_?\d?", cells[-2])
            ):
                cells[-2:] = [" ".join(cells[-2:])]
        elif (
            (unit and unit.quantity == MEASURED_IN.get(before.quantity) != "x" and not before.unit)
            or (last and word in ("in", "exp", "calc"))
            or (before.quantity in ("T", "P") and not before.unit and re.match("bub|dew", word))
            or _joins_next(plain(last), piece)
        ):
            cells[-1] = f"{last} {piece}"
        else:
            cells.append(piece)
    return cells
