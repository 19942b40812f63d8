"""Reading measurements from tables, workbooks, ThermoML files, folders and data frames."""

import contextlib
import gc
import logging
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.datasets.constants_file import read_components
from tieline.datasets.dataset import COLUMNS, Dataset
from tieline.datasets.findings import Findings, NoData, Reading
from tieline.datasets.opening import SUFFIXES, data_files, read_bytes
from tieline.datasets.plausibility import doubts
from tieline.datasets.request import Request, identities, parse_columns, parse_components
from tieline.datasets.tables.data_frames import read_frame
from tieline.datasets.tables.table_reader import read_tables
from tieline.datasets.tables.text_files import decode, split_text
from tieline.datasets.tables.workbooks import read_workbook
from tieline.datasets.thermoml.document import read_thermoml
from tieline.datasets.units import parse_units

Names = Sequence[str | Component] | None
Units = str | Mapping[str, str] | None
Columns = str | Sequence[str] | Mapping[str, str | int] | None
Constants = str | Path | None

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
logger = logging.getLogger("tieline")


def read_dataset(
    path: str | Path | Any,
    components: Names = None,
    units: Units = None,
    *,
    columns: Columns = None,
    constants: Constants = None,
) -> Dataset:
    """The measurements of one binary mixture. Takes the arguments of `read_datasets`."""
    found = merge_by_mixture(
        read_datasets(path, components, units, columns=columns, constants=constants)
    )
    if len(found) > 1:
        systems = "; ".join(dataset.system for dataset in found[:10]) + "; ..." * (len(found) > 10)
        raise InputError(
            f"There are {len(found)} mixtures: {systems}. "
            "Choose one with components=[...], or call read_datasets."
        )
    return found[0]


def read_datasets(
    path: str | Path | Any,
    components: Names = None,
    units: Units = None,
    *,
    columns: Columns = None,
    constants: Constants = None,
) -> list[Dataset]:
    """One dataset for each binary mixture in each file.

    Warnings and the points that were left out go to the logger "tieline", and so by default to
    the standard error stream. `inspect_data` returns them instead.

    Args:
        path: A text table, an Excel workbook, a ThermoML file, a folder of them, or a pandas
            data frame.
        components: The two compounds, component 1 first. Where files name their own, this picks
            one mixture.
        units: The units that the file does not state: "T=K,P=bar" or `{"T": "K", "P": "bar"}`.
        columns: What the columns hold, in order ("T/K,P/MPa,-,x1"), or by their header or number
            (`{"P": "Druck", "x1": 3}`).
        constants: A file with your own constants; see `read_components`.
    """
    readings = inspect_data(path, components, units, columns=columns, constants=constants)
    for reading in readings:
        for notice in reading.notices():
            logger.warning("%s", notice)
    return [dataset for reading in readings for dataset in reading.datasets]


def inspect_data(
    path: str | Path | Any,
    components: Names = None,
    units: Units = None,
    *,
    columns: Columns = None,
    constants: Constants = None,
) -> list[Reading]:
    """For each file, its datasets and how they were understood. Otherwise like `read_datasets`."""
    return read_source(path, make_request(components, units, columns, constants))


def make_request(
    components: Names, units: Units, columns: Columns, constants: Constants
) -> Request:
    """The options of a call, checked."""
    overrides = () if constants is None else tuple(read_components(constants))
    return Request(
        parse_components(components), parse_units(units), parse_columns(columns), overrides
    )


def read_source(source: str | Path | Any, request: Request) -> list[Reading]:
    """Read a file, a folder or a data frame."""
    if hasattr(source, "itertuples"):
        return [_read_frame(source, request)]
    if not isinstance(source, str | os.PathLike) or not str(source):
        raise InputError(f"Data is read from a path or a pandas data frame, not from {source!r}.")
    path = Path(source).expanduser() if Path(source).parts[:1] == ("~",) else Path(source)
    return _read_folder(path, request) if path.is_dir() else [_read_file(path, request)]


def _read_frame(frame: Any, request: Request) -> Reading:
    findings = Findings("data frame")
    named = parse_components(frame.attrs.get("components"))
    found = read_tables([read_frame(frame, findings)], request, findings, named)
    cited = {key: frame.attrs[key] for key in ("citation", "doi") if key in frame.attrs}
    return _finish([dataset.replace(**cited) for dataset in found], request, findings)


def _read_folder(folder: Path, request: Request) -> list[Reading]:
    """A file that holds no equilibria is passed over with a warning; a faulty one is an error."""
    readings = []
    for path in data_files(folder):
        try:
            readings.append(_read_file(path, request))
        except NoData as reason:
            text = f"skipped: {str(reason).removeprefix(f'{path}: ')}"
            asked = bool(request.components) and "not for" in text
            readings.append(
                Reading(str(path), notes=(text,) * asked, warnings=(text,) * (not asked))
            )
    if not any(reading.datasets for reading in readings):
        wanted = " + ".join(map(str, request.components)) or "a binary mixture"
        raise NoData(f"No file in {folder} ({', '.join(SUFFIXES)}) holds equilibria of {wanted}.")
    return readings


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows make no reference cycles, and searching them for some takes a third of the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def _read_file(path: Path, request: Request) -> Reading:
    findings, content = Findings(str(path)), read_bytes(path)
    if content.startswith(_OLD_EXCEL):
        raise findings.error("this is an old or encrypted workbook. Save it as .xlsx or as CSV.")
    if content.startswith(b"%PDF"):
        raise findings.error("this is a PDF. Paste its table into a text file.")
    if content.startswith(b"PK\x03\x04"):
        datasets = read_tables(read_workbook(content, findings), request, findings)
    elif re.match(r"\s*<(?:[?!]|[\w:]+\s|(?:\w+:)?DataReport)", _start(content)):
        datasets = read_thermoml(content, request, findings)
    else:
        datasets = read_tables([split_text(decode(content, findings), findings)], request, findings)
    return _finish(datasets, request, findings)


def _start(content: bytes) -> str:
    """The first characters, in whichever encoding."""
    return content[:1000].replace(b"\0", b"").decode("ascii", errors="ignore")


def _finish(datasets: list[Dataset], request: Request, findings: Findings) -> Reading:
    others = "; ".join(dict.fromkeys(findings.other_systems))
    if not datasets and others:
        wanted = " + ".join(map(str, request.components))
        raise findings.no_data(f"it has data for {others}, not for {wanted}.")
    if not datasets:
        counts = Counter(omission.reason for omission in findings.left_out)
        firsts = {omission.reason: omission.place for omission in reversed(findings.left_out)}
        reasons = "".join(
            f"\n  {firsts[reason]}{f' and {n - 1} more' * (n > 1)}: {reason}"
            for reason, n in counts.most_common(10)
        )
        raise findings.no_data(f"it holds no usable binary vapour-liquid equilibria.{reasons}")
    if others:
        findings.notes.append(f"Not asked for: {others}.")
    merged = [dataset.replace(name=findings.name) for dataset in merge_by_mixture(datasets)]
    for dataset in merged:
        findings.warnings += doubts(dataset)
    return findings.reading(merged)


def merge_by_mixture(datasets: list[Dataset]) -> list[Dataset]:
    """One dataset for each mixture, with the components in the order of its first part."""
    mixtures: dict[frozenset[str], list[Dataset]] = {}
    for dataset in datasets:
        parts = mixtures.setdefault(frozenset(identities(dataset.components)), [])
        in_order = not parts or identities(dataset.components) == identities(parts[0].components)
        parts.append(dataset if in_order else dataset.swapped())
    return [
        parts[0].replace(
            **{column: np.concatenate([getattr(p, column) for p in parts]) for column in COLUMNS},
            source=[source for part in parts for source in part.source],
            citation="; ".join(dict.fromkeys(part.citation for part in parts if part.citation)),
            doi="; ".join(dict.fromkeys(part.doi for part in parts if part.doi)),
        )
        for parts in mixtures.values()
    ]
