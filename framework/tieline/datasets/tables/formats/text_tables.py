"""From text to its cells, with whichever separator it uses."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from tieline.datasets.findings import MAX_LINE, MAX_ROWS, Findings
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.spaced_text import split_at_spaces
from tieline.datasets.tables.words.markup import LONGEST
from tieline.datasets.tables.words.numerals import is_missing, is_number

_FILLED_LINE = re.compile(r'(?m)^(?![ \t,;"]*+(?<!^")$).*')
_MARKED = re.compile("[\"']")
_GAP = re.compile(r"\d \d")
_SAMPLE = 400


def split_text(text: str, findings: Findings) -> Grid:
    """The cells of a text table, without its empty rows."""
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029", "\f"):
        text = text.replace(line_end, "\n")
    if text.count("\n") >= MAX_ROWS and any(islice(_FILLED_LINE.finditer(text), MAX_ROWS, None)):
        raise findings.too_many_rows()
    lines, numbers, number, position = [], [], 1, 0
    for match in _FILLED_LINE.finditer(text):
        number, position = number + text.count("\n", position, match.start()), match.start()
        lines.append(
            match[0] if len(match[0]) <= MAX_LINE else _shortened(match[0], number, findings)
        )
        numbers.append(number)
    return split_lines(lines, numbers)


def _shortened(line: str, number: int, findings: Findings) -> str:
    """A very long line without its padding. No table has such rows, but a comment may be long."""
    line = line[:LONGEST] if line.startswith("#") else line.rstrip(" \t,;")
    if len(line) > MAX_LINE:
        raise findings.error(
            f"the line is longer than {MAX_LINE:,} characters, the limit.", f"row {number}"
        )
    return line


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
        return Grid([split_at_spaces(line) for line in lines], numbers, " ", sheet, lines)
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
        return max(",;\t|", key=lambda separator: "".join(lines[:_SAMPLE]).count(separator))
    for separator in "\t;|&":
        if 2 * rows[separator] >= max(rows.values()):
            return separator
    return " " if cells[" "] >= cells[","] else ","


def _count_numbers(row: list[str], separator: str) -> int:
    cells = [cell.strip(' "$\\\xa0') for cell in row]
    if separator == " " and ("," in cells[:3] or _is_sentence(cells)):
        return 0
    # Cut at its decimal commas, "4,35 0,302" would seem to hold the number "35 0".
    return sum(is_number(cell) for cell in cells if separator != "," or not _GAP.search(cell))


def _is_sentence(words: list[str]) -> bool:
    """Whether a line's numbers stand apart, as in "at 300 K and 5 MPa"."""
    numeric = [is_number(word) or is_missing(word) for word in words]
    return not any(numeric[:1]) and not any(map(all, pairwise(numeric)))


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the index of its first line. A stray quote does not swallow the next rows."""
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        if separator == "&":
            line = re.sub(r"\\\\.*|\\(?:hline|\w+rule)", "", line)
            line = re.sub(r"\$([-+.,\d ]+)\$", r"\1", line)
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
