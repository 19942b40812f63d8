"""Telling a file's format by its content, and naming one that is not read."""

import io
import re
import zipfile

from tieline.datasets.findings import MAX_UNPACKED_BYTES, Findings
from tieline.datasets.tables.formats.encodings import decode
from tieline.datasets.tables.formats.grid import Grid
from tieline.datasets.tables.formats.json_tables import read_json
from tieline.datasets.tables.formats.text_tables import split_text
from tieline.datasets.tables.formats.web_pages import read_html
from tieline.datasets.tables.formats.xls_and_ods import read_xls_or_ods
from tieline.datasets.tables.formats.xlsx import read_xlsx

_PASTE, _EXPORT = "Paste its table into a text file.", "Export its table as CSV."
_UNPACK, _TYPE = "Unpack it first.", "Type its numbers into a text file."
# How a file begins, with what it is and what to do about it.
_SIGNATURES = {
    b"%PDF": ("a PDF", _PASTE),
    b"{\\rtf": ("an RTF document", _PASTE),
    b"PAR1": ("a Parquet file", _EXPORT),
    b"ARROW1": ("an Arrow or Feather file", _EXPORT),
    b"\x89HDF": ("an HDF5 file", _EXPORT),
    b"MATLAB 5": ("a MATLAB file", _EXPORT),
    b"MATLAB 7": ("a MATLAB file", _EXPORT),
    b"\x93NUMPY": ("a NumPy array", _EXPORT),
    b"\x80\x04\x95": ("a Python pickle", _EXPORT),
    b"\x80\x05\x95": ("a Python pickle", _EXPORT),
    b"SQLite format": ("an SQLite database", _EXPORT),
    b"CPYA": ("an Origin project", _EXPORT),
    b"\x1f\x8b": ("a gzip archive", _UNPACK),
    b"BZh9": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"Rar!": ("a RAR archive", _UNPACK),
    b"\x89PNG": ("a PNG image", _TYPE),
    b"\xff\xd8\xff": ("a JPEG image", _TYPE),
}
# A member that tells what a ZIP archive is.
_MEMBERS = {
    "word/document.xml": ("a Word document (.docx)", _PASTE),
    "ppt/presentation.xml": ("a PowerPoint file (.pptx)", _PASTE),
    "Index/Document.iwa": ("a Numbers or Pages document", _EXPORT),
    "content.xml": ("an OpenDocument text or drawing", _PASTE),
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_HTML = re.compile(r"(?i)<(?:!doctype html|html|body|table)[\s>]")


def is_thermoml(content: bytes) -> bool:
    """Whether a file is XML that is no web page, or the JSON of the ThermoML archive."""
    start = _start(content)
    if re.match(r"\s*[\[{]", start):
        narrow = content.replace(b"\0", b"")  # whichever the encoding
        return b'"PureOrMixtureData"' in narrow or b'"RegNum"' in narrow
    is_xml = re.match(r"\s*<(?:[?!]|[\w:]+\s|(?:\w+:)?DataReport)", start)
    return bool(is_xml) and not _is_html(start)


def read_grids(content: bytes, findings: Findings) -> list[Grid]:
    """The cells of a file: one grid for each sheet."""
    for signature, (what, remedy) in _SIGNATURES.items():
        if content.startswith(signature):
            raise findings.error(f"this is {what}, which is not read. {remedy}")
    if content.startswith(_OLD_OFFICE):
        return read_xls_or_ods(content, findings)
    if content.startswith(b"PK\x03\x04"):
        return _read_archive(content, findings)
    text = decode(content, findings)
    if _is_html(text[:1000]):
        return [read_html(text, findings)]
    if re.match(r"""\s*(?:\{\s*["}]|\[\s*[\[{])""", text):
        return [read_json(text, findings)]
    return [split_text(text, findings)]


def _start(content: bytes) -> str:
    """The first characters, in whichever encoding."""
    return content[:1000].replace(b"\0", b"").decode("ascii", errors="ignore")


def _is_html(start: str) -> bool:
    is_workbook = "<Workbook" in start
    return start.lstrip().startswith("<") and bool(_HTML.search(start)) and not is_workbook


def _read_archive(content: bytes, findings: Findings) -> list[Grid]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise findings.error(f"the workbook is damaged or encrypted ({error}).") from None
    with archive:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise findings.error(f"the workbook unpacks to more than {limit} MB, the limit.")
        members = set(archive.namelist())
        if "xl/workbook.xml" in members:
            return read_xlsx(archive, findings)
    is_other_document = re.search(rb"opendocument\.(?:text|presentation|graphics)", content[:200])
    if "xl/workbook.bin" in members or ("content.xml" in members and not is_other_document):
        return read_xls_or_ods(content, findings)
    known = (found for member, found in _MEMBERS.items() if member in members)
    what, remedy = next(known, ("a ZIP archive", _UNPACK))
    raise findings.error(f"this is {what}, which is not read. {remedy}")
