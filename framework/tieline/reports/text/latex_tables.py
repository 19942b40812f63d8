"""A table as LaTeX that fits the line of an ordinary page, with booktabs and longtable alone.

Widths are estimated in em, on the wide side. Text wraps, and the columns of numbers that do not
fit go into a further table.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import wrap

from anyascii import anyascii

from tieline.reports.text.latex_characters import latex_text
from tieline.studies.results.display_table import Column, Table

# The line of the class article in each size of type, the least for 10, 11 and 12 pt.
_LINES = {"normalsize": 32.5, "footnotesize": 38.5, "scriptsize": 42.0}
_GAP, _HEADING = 0.5, 28.0
_NARROWEST_TEXT = 7.0
_WIDTHS = {
    0.31: "fijl.,:;'|![]",
    0.4: "rstI()- ",
    0.45: "cez",
    0.5: "0123456789agoJ/\\{}$*",
    0.69: "EFLPSZ",
    0.84: "mw%#",
    1.03: "MW—",
}
_WIDTH_OF = {character: width for width, characters in _WIDTHS.items() for character in characters}


def latex_table(table: Table, *, keys: int, long: bool = False, grouped: bool = False) -> str:
    """The source of a table, with its notes as comments.

    Args:
        table: What to show.
        keys: How many columns tell the rows apart, and so are repeated in a further table.
        long: Whether it may run over several pages.
        grouped: Whether the first column is a heading over its rows, and not one of the `keys`.
    """
    rows = [list(map(Column.show, table.columns, row, "–" * len(row))) for row in table.rows]
    headings = [row.pop(0) if grouped else "" for row in rows]
    columns = table.columns[grouped:]
    needs = [_width_needed(column, [row[k] for row in rows]) for k, column in enumerate(columns)]
    unwrapped = sum(needs) + _GAP * len(needs)
    size = next((size for size, line in _LINES.items() if unwrapped <= line), "footnotesize")
    if len(list(_parts(columns, needs, keys, _LINES[size]))) > 1:
        size = "scriptsize"
    lines = [
        f"% \\usepackage{{booktabs{', longtable' * long}}}",
        *(f"% {latex_text(note)}" for note in table.notes),
        rf"\begingroup\{size}\setlength{{\tabcolsep}}{{{_GAP / 2}em}}",
    ]
    for chosen in _parts(columns, needs, keys, _LINES[size]):
        cells = [[row[k] for k in chosen] for row in rows]
        part, own = [columns[k] for k in chosen], [needs[k] for k in chosen]
        lines += _environment(part, _widths(part, own, _LINES[size]), cells, headings, long)
    return "\n".join([*lines, r"\endgroup"]) + "\n"


def _width(text: str) -> float:
    return sum(
        _WIDTH_OF.get(letter, 0.56 if letter.islower() else 0.79)
        for character in text
        for letter in ("+" if character in "±–" else anyascii(character) or "U+0000")
    )


def _title_lines(column: Column) -> list[str]:
    return [*column.title.split(maxsplit=1), column.unit]


def _width_needed(column: Column, cells: Sequence[str]) -> float:
    return max(map(_width, [*_title_lines(column), *cells]))


def _parts(
    columns: Sequence[Column], needs: Sequence[float], keys: int, line: float
) -> Iterator[list[int]]:
    """The columns of each table."""
    least = [
        _GAP + (need if column.format else min(need, _NARROWEST_TEXT))
        for column, need in zip(columns, needs, strict=True)
    ]
    chosen = list(range(keys))
    for k in range(keys, len(columns)):
        if len(chosen) > keys and sum(least[other] for other in [*chosen, k]) > line:
            yield chosen
            chosen = list(range(keys))
        chosen.append(k)
    yield chosen


def _widths(columns: Sequence[Column], needs: Sequence[float], line: float) -> list[float]:
    """Each column's width. The widest text columns share what the others leave."""
    texts = sorted((k for k, c in enumerate(columns) if not c.format), key=needs.__getitem__)
    room = line - _GAP * len(columns) - sum(needs) + sum(needs[k] for k in texts)
    while texts and needs[texts[0]] <= room / len(texts):
        room -= needs[texts.pop(0)]
    return [room / len(texts) if k in texts else needs[k] for k in range(len(columns))]


def _environment(
    columns: Sequence[Column],
    widths: Sequence[float],
    rows: Sequence[Sequence[str]],
    headings: Sequence[str],
    long: bool,
) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(_cell, cells, widths)) + r" \\"

    name = "longtable" if long else "tabular"
    alignment = "".join("r" if column.format else "l" for column in columns)
    titles = [[*filter(None, _title_lines(column))] for column in columns]
    yield r"\par\noindent" * (not long) + rf"\begin{{{name}}}{{{alignment}}}"
    yield r"\toprule"
    if long:  # a row that is measured and not shown, so that the heading aligns in one run
        yield " & ".join(rf"\hspace*{{{width:.1f}em}}" for width in widths) + r" \kill"
    for k in range(max(map(len, titles))):
        yield line([words[k] if k < len(words) else "" for words in titles])
    yield r"\midrule" + r"\endhead" * long
    for heading, group in groupby(zip(headings, rows, strict=True), key=lambda pair: pair[0]):
        if heading:
            box = rf"\rlap{{\itshape {_cell(heading, _HEADING)}}}"
            yield rf"\addlinespace\multicolumn{{{len(columns)}}}{{l}}{{{box}}} \\*"
        yield from (line(row) for _, row in group)
    yield r"\bottomrule"
    yield rf"\end{{{name}}}" + r"\par\medskip" * (not long)


def _cell(text: str, width: float) -> str:
    if _width(text) <= width:
        return latex_text(text)
    words = " ".join(_breakable(word, width) for word in text.split(" "))
    if "±" in text:  # an error that wraps must not share its line with the next parameter
        words = words.replace(", ", r",\newline ")
    return rf"\parbox[t]{{{width:.1f}em}}{{\raggedright\strut {words}\strut}}"


def _breakable(word: str, width: float) -> str:
    """A word that is wider than its column may break after punctuation, or else anywhere."""
    if _width(word) <= width:
        return latex_text(word)
    pieces = re.split(r"(?:(?<=[+,:/\xa0])|(?<=\w-))(?=.)", word)
    letters = max(int(width / max(_WIDTHS)), 1)  # as many as are sure to fit
    pieces = [part for p in pieces for part in ([p] if _width(p) <= width else wrap(p, letters))]
    return r"\allowbreak{}".join(latex_text(piece).replace("~", " ") for piece in pieces)
