"""Finding and opening data files."""

from pathlib import Path
from typing import IO

import attrs

from tieline.common.errors import InputError, suggest
from tieline.common.outputs import note_input
from tieline.datasets.findings import MAX_BYTES, Findings

SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".tab",
    ".prn",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".xlsb",
    ".xml",
)
"""The files of a folder that are read. A file that is named itself may have any suffix."""

STUDY_STORE, STUDY_TABLES = "results.sqlite", ("ranking", "fits")
"""What a study writes, often into the folder of its own data."""


def read_bytes(path: Path, *, updatable: bool = False) -> bytes:
    """The content of a file that is within the size limit. An `updatable` one may be added to."""
    note_input(path, updatable=updatable)
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
            too_large = max(path.stat().st_size, len(content)) > MAX_BYTES
    except FileNotFoundError:
        beside = sorted(file.name for file in path.parent.glob("*") if file.suffix == path.suffix)
        hint = f" {suggest(path.name, beside, limit=10)}" if beside else ""
        raise InputError(f"There is no file {str(path)!r}.{hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if too_large:
        raise InputError(f"{path}: the file is larger than {MAX_BYTES // 10**6} MB, the limit.")
    return content


@attrs.frozen
class _Trickle:
    """A stream that gives little at a time, so that the slow parser stops soon after the root."""

    stream: IO[bytes]

    def read(self, size: int) -> bytes:
        return self.stream.read(min(size, max(256, self.stream.tell())))


def checked_root_tag(stream: IO[bytes], findings: Findings) -> str:
    """The name of the root element of XML that declares no entities.

    Entities can only be declared before the root, so once the guarded parser has got that far,
    the standard library's much faster one is safe.
    """
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    try:
        _, root = next(iterparse(_Trickle(stream), events=["start"]))
    except DefusedXmlException:
        raise findings.error("XML that declares entities is refused.") from None
    return str(root.tag)


def data_files(folder: Path) -> list[Path]:
    """The data files in a folder and below it, without hidden files, locks and studies' tables."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and (path.suffix.lower() in SUFFIXES or _is_archive_json(path))
        and not _is_study_table(path)
        and not any(
            part.startswith((".", "~$", "__MACOSX")) for part in path.relative_to(folder).parts
        )
    )


def _is_archive_json(path: Path) -> bool:
    """Most JSON in a folder is saved models and settings, so only ThermoML's is taken."""
    if path.suffix.lower() != ".json":
        return False
    try:
        return path.stat().st_size <= MAX_BYTES and b'"PureOrMixtureData"' in path.read_bytes()
    except OSError:
        return False


def _is_study_table(path: Path) -> bool:
    return (
        path.suffix == ".csv" and path.stem in STUDY_TABLES and path.with_name(STUDY_STORE).exists()
    )
