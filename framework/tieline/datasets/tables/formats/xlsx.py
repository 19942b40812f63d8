"""From an .xlsx workbook to cells.

The sheets are parsed here, since openpyxl takes five times as long, and shows a formula that was
never calculated as an empty cell. It still interprets the number formats.
"""

import functools
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tieline.common.errors import InputError
from tieline.datasets.findings import MAX_CELLS, MAX_ROWS, Findings
from tieline.datasets.opening import checked_root_tag
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.text_tables import split_lines
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER, stored_number

_RANGE = re.compile(r"([A-Z]+)(\d{1,7}):[A-Z]+(\d{1,7})")
_PARSED_AT_ONCE = 2_000_000  # bytes; it is faster, but takes memory
_Rows = dict[int, list[str]]


def read_xlsx(archive: zipfile.ZipFile, findings: Findings) -> list[Grid]:
    """The cells of each visible sheet."""
    try:
        return _Workbook(archive, findings).grids()
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
        *(ElementTree.ParseError, LookupError, ValueError, OverflowError),
    ) as error:
        raise findings.error(f"the workbook is damaged or encrypted ({error}).") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, findings: Findings) -> None:
        self._archive, self._findings, self._cells = archive, findings, 0
        links = list(self._elements("xl/_rels/workbook.xml.rels", "Relationship"))
        self._parts = {
            key: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
            for link in links
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"]))
        }

    def grids(self) -> list[Grid]:
        sheets = {}
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if sheet.get("state", "visible") == "visible":
                sheets[sheet.attrib["name"]] = self._parts[link]
            else:
                self._findings.leave_out(f"sheet {sheet.get('name')!r}", "it is hidden")
        self._count_rows(list(sheets.values()))
        return [sheet_grid(self._rows(part), name) for name, part in sheets.items()]

    def _count_rows(self, parts: list[str]) -> None:
        """Refuse too many rows that hold a value, before the time is spent on parsing them."""
        rows = 0
        for part in parts:
            with self._archive.open(part) as stream:
                tail = b""
                while chunk := stream.read(1 << 20):
                    *whole, tail = (tail[-(1 << 20) :] + chunk).split(b"row>")
                    rows += sum(b"v>" in row or b"is>" in row for row in whole)
                    if rows > MAX_ROWS:
                        raise self._findings.too_many_rows()

    def _namespace(self, part: str) -> str:
        with self._archive.open(part) as stream:
            return "".join(checked_root_tag(stream, self._findings).rpartition("}")[:2])

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        namespace = self._namespace(part)
        tags = {namespace + name for name in names}
        with self._archive.open(part) as stream:
            if self._archive.getinfo(part).file_size < _PARSED_AT_ONCE:
                elements: Iterable[Element] = list(ElementTree.parse(stream).iter())
            else:
                elements = (element for _, element in ElementTree.iterparse(stream))
            yield from (element for element in elements if element.tag in tags)

    @functools.cached_property
    def _strings(self) -> list[str]:
        return [_rich_text(item) for item in self._elements(self._parts["sharedStrings"], "si")]

    @functools.cached_property
    def _formats(self) -> dict[str, Callable[[str], str]]:
        """For each style that shows a number as something else, what gives that text."""
        codes, styles = {}, []
        parts = [self._parts["styles"]] if "styles" in self._parts else []
        for element in (e for part in parts for e in self._elements(part, "numFmts", "cellXfs")):
            if element.tag.endswith("numFmts"):
                codes = {int(e.attrib["numFmtId"]): e.attrib["formatCode"] for e in element}
            else:
                styles = [int(style.get("numFmtId", 0)) for style in element]
        shown = {str(i): _shown_as(number, codes) for i, number in enumerate(styles) if number}
        return {style: convert for style, convert in shown.items() if convert}

    def _rows(self, part: str) -> _Rows:
        rows: _Rows = {}
        number, namespace, formats = 0, self._namespace(part), self._formats
        value_tag = f"{namespace}v"
        for element in self._elements(part, "row", "mergeCell"):
            if element.tag.endswith("mergeCell"):
                if match := _RANGE.fullmatch(element.attrib["ref"]):
                    fill_merged(rows, _position(match[1]), int(match[2]), int(match[3]))
                continue
            number = int(element.get("r", number + 1))
            row: list[str] = []
            position = -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                position = _position(letters) if letters else position + 1
                text = cell.findtext(value_tag)
                if text and cell.get("t", "n") == "n":
                    text = formats.get(cell.get("s", "0"), stored_number)(text)
                else:
                    text = self._other_text(cell, text, namespace)
                if text:
                    if position != len(row):
                        row += [""] * (position - len(row))
                    row.append(text)
            element.clear()
            self._cells += len(row)
            if self._cells > MAX_CELLS:
                raise self._findings.error(f"the workbook has more than {MAX_CELLS:,} cells.")
            if row:
                rows[number] = row
        return rows

    def _other_text(self, cell: Element, value: str | None, namespace: str) -> str:
        kind = cell.get("t")
        if kind == "s" and value:
            return self._strings[int(value)]
        if kind == "inlineStr":
            return "".join(map(_rich_text, cell.findall(f"{namespace}is")))
        if kind == "b" and value:
            return "TRUE" if value == "1" else "FALSE"
        formula = cell.findtext(f"{namespace}f")
        if formula is not None and not value and kind != "str":
            return f"={formula}"  # never calculated, which must not pass for a missing value
        return " ".join((value or "").split())


def _rich_text(item: Element) -> str:
    """The text of a string, with its superscripts marked: the 3 of 10³, or a footnote's letter."""
    pieces = []
    for run in item:
        if not run.tag.endswith("}rPh"):
            raised = any(style.get("val") == "superscript" for style in run.iter())
            text = "".join(piece.text or "" for piece in run.iter() if piece.tag.endswith("}t"))
            pieces.append(("°" if text in ("o", "0") else f"^{text}") if raised else text)
    item.clear()
    return " ".join(re.sub("_x00[01][0-9A-F]_", " ", "".join(pieces)).split())  # control codes


def _shown_as(number: int, codes: dict[int, str]) -> Callable[[str], str] | None:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    code = codes.get(number) or BUILTIN_FORMATS.get(number, "")
    if is_date_format(code):  # Excel turns a typed 4.5 into the 4th of May
        return lambda text: f"<date:{text}>"
    # A cell that shows 30.2% holds 0.302. A quoted or escaped % is only a label.
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return lambda text: stored_number(f"{100 * float(text):.15g}") + "%"
    return None


@functools.cache
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters!r}")
    return functools.reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters, 0) - 1


def fill_merged(rows: _Rows, position: int, first: int, last: int) -> None:
    """A number that is merged down a column holds for each of its rows."""
    value = "".join(rows.get(first, [])[position : position + 1])
    for number in range(first + 1, last + 1) if PLAIN_NUMBER.fullmatch(value) else ():
        if row := rows.get(number):
            row += [""] * (position + 1 - len(row))
            row[position] = value


def sheet_grid(rows: _Rows, sheet: str) -> Grid:
    """The grid of a sheet's rows, by their numbers."""
    if all(len(row) == 1 for row in rows.values()):  # text pasted into the first column
        return split_lines([row[0] for row in rows.values()], list(rows), sheet)
    return Grid(list(rows.values()), list(rows), sheet=sheet)
