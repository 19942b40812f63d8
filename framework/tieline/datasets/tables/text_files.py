"""From the bytes of a text file to its cells."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from tieline.datasets.findings import MAX_ROWS, Findings
from tieline.datasets.tables.captions import CONDITION, conditions
from tieline.datasets.tables.grid import Grid
from tieline.datasets.tables.headers import MEASURED, parse_header
from tieline.datasets.tables.numerals import SIMPLE_NUMBER, is_missing, is_number
from tieline.datasets.units import find_unit, plain

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp932", "gbk", "cp949")
_TABLE_SIGNS = re.compile(r"[°º] ?[CF]\b|℃|\d ?±|(?:^|[\s,;])[–—−](?:[\s,;\d]|$)")
_TOKEN = re.compile(
    rf'"[^"]*"|{CONDITION}(?!\S)|[\d.,]+ ?°?[KC](?!\S)'
    r"|[^ \t]+(?: ?(?:±|\+/-|×|·) ?\d[^ \t]*| %(?!\S))?"
)
_MARKED = re.compile("[\"']")
_ONLY_NUMBERS = re.compile(r"[-−–+.,eE0-9 ]*")
_GAP = re.compile(r"\d \d")
_SAMPLE = 400


def decode(content: bytes, findings: Findings) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page."""
    marked = next((name for bom, name in _BYTE_ORDER_MARKS.items() if content.startswith(bom)), "")
    start = content[:2000]
    if not marked and 4 * start.count(0) > len(start):
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise findings.error("this is neither text, a workbook nor ThermoML.") from None
        encoding = _code_page(content)
        findings.notes.append(f"The file is not valid UTF-8; it was read as {encoding}.")
        text = content.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise findings.error("this is neither text, a workbook nor ThermoML.")
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return text


def _code_page(content: bytes) -> str:
    """The code page in which the odd bytes are the signs that tables use, like ° and ±."""
    sample = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[°±–—−₁₂à-ÿ]", as_utf8)) >= as_utf8.count("\ufffd") > 0:
        return "utf-8"  # with a stray byte or two
    signs = {}
    for encoding in _CODE_PAGES:
        try:
            signs[encoding] = len(_TABLE_SIGNS.findall(sample.decode(encoding)))
        except UnicodeDecodeError:
            continue
    best = max(signs, key=lambda encoding: signs[encoding])
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return best
    # Whole words of odd bytes are another script, and enough for statistics to work on.
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    fits = guess is not None and len(_TABLE_SIGNS.findall(str(guess))) >= signs[best]
    return str(guess.encoding) if guess and fits else best


def split_text(text: str, findings: Findings) -> Grid:
    """The cells of a text table, with whichever separator it uses."""
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029", "\f"):
        text = text.replace(line_end, "\n")
    if text.count("\n") + (not text.endswith("\n")) > MAX_ROWS:
        raise findings.too_many_rows()
    lines = text.split("\n")
    return split_lines(lines, list(range(1, len(lines) + 1)))


def split_lines(lines: list[str], numbers: list[int], sheet: str = "") -> Grid:
    """The cells of these lines."""
    # A spreadsheet that took each line for one cell saves it in quotes.
    filled = [line for line in lines[:_SAMPLE] if line.strip()]
    if 2 * sum(bool(re.fullmatch(r'"(?:[^"]|"")*"[,;]*', line)) for line in filled) > len(filled):
        lines = [re.sub(r'^"(.*)"[,;]*$', r"\1", line).replace('""', '"') for line in lines]
    separator = _separator(lines)
    remark = re.compile(rf"(?<=[\d{re.escape(separator)}]) +# [^\"{separator.strip(' ')}]*$")
    lines = [remark.sub("", line) if " # " in line[:2000] else line for line in lines]
    if separator == " ":
        lines = [line.replace("\xa0", " ").expandtabs() for line in lines]
        return Grid([_split_at_spaces(line) for line in lines], numbers, " ", sheet, lines)
    records = list(_records(lines, separator))
    rows = [row for _, row in records]
    if separator == "\t":
        rows = _without_padding(rows)
    return Grid(rows, [numbers[index] for index, _ in records], separator, sheet)


def _separator(lines: list[str]) -> str:
    """The separator that yields rows of numbers. Commas and spaces also occur inside cells."""
    candidates = (line[:2000] for line in lines if re.search(r"\d", line) and line[0] != "#")
    sample = [line for _, line in zip(range(_SAMPLE), candidates, strict=False)]
    rows, cells = {}, {}
    for separator in "\t;|& ,":
        shown = [line for line in sample if separator in line or separator == " "]
        split = (
            line.split(None if separator == " " else separator)
            for line in shown[:: 1 + len(shown) // 40]
        )
        counts = [_count_numbers(row[:50], separator) for row in split]
        weight = len(shown) / max(len(counts), 1)
        rows[separator] = weight * sum(count >= 2 for count in counts)
        cells[separator] = weight * sum(count for count in counts if count >= 2)
    if not any(rows.values()):
        return max(",;\t", key=lambda separator: "".join(lines[:_SAMPLE]).count(separator))
    for separator in "\t;|&":
        if 2 * rows[separator] >= max(rows.values()):
            return separator
    return " " if cells[" "] >= cells[","] else ","


def _count_numbers(row: list[str], separator: str) -> int:
    cells = [cell.strip(' "\\\xa0') for cell in row]
    if separator == " " and "," in cells[:3]:
        return 0
    # Cut at its decimal commas, "4,35 0,302" would seem to hold the number "35 0".
    return sum(is_number(cell) for cell in cells if separator != "," or not _GAP.search(cell))


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the index of its first line. A stray quote does not swallow the next rows."""
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        if separator == "&":
            line = re.sub(r"\\\\.*|\\(?:hline|\w+rule)", "", line)
        cells = line.split(separator)
        if not _MARKED.search(line):
            yield index, list(map(str.strip, cells))
            index += 1
            continue
        if '"' in line and not all(cell.strip() == '"' for cell in cells if '"' in cell):
            cells, used = _quoted(lines, index, separator) or (cells, 1)
        yield index, [_trim(cell) for cell in cells]
        index += used


def _quoted(lines: list[str], index: int, separator: str) -> tuple[list[str], int] | None:
    record = lines[index]
    for used in range(1, 6):
        if record.count('"') % 2 == 0:
            try:
                return next(csv.reader([record], delimiter=separator, skipinitialspace=True)), used
            except csv.Error:
                return None
        following = lines[index + used] if index + used < len(lines) else ""
        if sum(map(is_number, following.partition('"')[0].split(separator))) >= 2:
            return None
        record = f"{record} {following}"
    return None


def _trim(cell: str) -> str:
    cell = cell.strip()
    if cell[:1] in ("=", "'") and (text := re.fullmatch(r"""="(.*)"|'(.*)'""", cell)):
        return text[1] or text[2] or ""
    return cell


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """Drop the extra tabs that line columns up by eye, if then every row matches its header."""
    wide = [row for row in rows if len(row) - row.count("") > 1]
    if not wide or any(map(is_number, wide[0])):
        return rows
    named = {position for position, cell in enumerate(wide[0]) if cell}
    astray = (c and p > min(named) and p not in named for row in wide for p, c in enumerate(row))
    if len({len(row) - row.count("") for row in wide}) == 1 and any(astray):
        return [[cell for cell in row if cell] for row in rows]
    return rows


def token_spans(line: str) -> list[tuple[int, int]]:
    """Where the cells of a space-separated line start and end."""
    return [match.span() for match in _TOKEN.finditer(line)]


def _split_at_spaces(line: str) -> list[str]:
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
    return sum(header.quantity in MEASURED and not header.unknown_unit for header in headers)


def _joins_next(word: str, following: str) -> bool:
    """Whether a word opens a header, as in "100 x1", "total P/MPa" and "x CO2"."""
    if word.lower() in ("x", "y"):
        return bool(re.fullmatch(r"[A-Z][A-Za-z]?[A-Z\d]\w*", following)) and not (
            parse_header(following).quantity
        )
    return bool(re.fullmatch(r"(?i)10(?:\^-?\d|0+)|total|liquid|vapou?r|bubble", word))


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
            (unit and unit.quantity == before.quantity != "x" and not before.unit)
            or (last and word in ("in", "exp", "calc"))
            or _joins_next(plain(last), piece)
        ):
            cells[-1] = f"{last} {piece}"
        else:
            cells.append(piece)
    return cells
