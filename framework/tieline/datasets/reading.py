"""Reading measurements from tables, workbooks, ThermoML files, folders and data frames."""

import contextlib
import gc
import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component, cas_of
from tieline.datasets.constants_file import read_components
from tieline.datasets.dataset import Dataset
from tieline.datasets.findings import Findings, NoData, Reading
from tieline.datasets.measurements import NUMBERS, Measurements, as_measurements
from tieline.datasets.opening import SUFFIXES, data_files, read_bytes
from tieline.datasets.plausibility import doubts, doubts_of_any_kind
from tieline.datasets.request import (
    ALL,
    Request,
    identities,
    in_order_of,
    parse_columns,
    parse_components,
    parse_kinds,
    same_compound,
)
from tieline.datasets.tables.formats.data_frames import read_frame
from tieline.datasets.tables.formats.recognising import is_thermoml, read_grids
from tieline.datasets.tables.table_reader import read_tables
from tieline.datasets.thermoml.document import read_thermoml
from tieline.datasets.units import parse_units

Names = Sequence[str | Component] | None
Units = str | Mapping[str, str] | None
Columns = str | Sequence[str] | Mapping[str, str | int] | None
Constants = str | Path | None
Kinds = str | Sequence[str] | None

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
    """The vapour-liquid points of each binary mixture in each file.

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
    readings = _read_and_warn(path, make_request(components, units, columns, constants))
    return [dataset for reading in readings for dataset in reading.datasets]


def read_measurements(
    path: str | Path | Any,
    components: Names = None,
    units: Units = None,
    *,
    columns: Columns = None,
    constants: Constants = None,
    kinds: Kinds = "all",
) -> list[Measurements]:
    """The points of each kind, for each mixture in each file.

    Takes the arguments of `read_datasets`, with any number of `components`. `kinds` picks some,
    as in "vle,lle" or `["critical"]`.
    """
    request = make_request(components, units, columns, constants, kinds or "all")
    return [data for reading in _read_and_warn(path, request) for data in reading.measurements]


def inspect_data(
    path: str | Path | Any,
    components: Names = None,
    units: Units = None,
    *,
    columns: Columns = None,
    constants: Constants = None,
) -> list[Reading]:
    """For each file, its measurements and how they were understood. See `read_datasets`."""
    return read_source(path, make_request(components, units, columns, constants, "all"))


def make_request(
    components: Names, units: Units, columns: Columns, constants: Constants, kinds: Kinds = None
) -> Request:
    """The options of a call, checked. Without `kinds` it asks for binary vapour-liquid points."""
    overrides = () if constants is None else tuple(read_components(constants))
    mixture = parse_components(components)
    if len(mixture) > 2 and not kinds:
        raise InputError(
            f"A binary mixture needs two components, not {len(mixture)}. Others are read with "
            "--kinds (in Python, by read_measurements)."
        )
    return Request(
        mixture, parse_units(units), parse_columns(columns), overrides, parse_kinds(kinds)
    )


def _read_and_warn(source: str | Path | Any, request: Request) -> list[Reading]:
    readings = read_source(source, request)
    for notice in notices(readings, request):
        logger.warning("%s", notice)
    return readings


def notices(readings: list[Reading], request: Request) -> list[str]:
    """What a user must see of these readings, and the user's constants that fit no compound."""
    used = [c for reading in readings for data in reading.measurements for c in data.components]
    return [notice for reading in readings for notice in reading.notices()] + [
        f"Warning: in the file of constants, {override} is not a component of the data."
        for override in request.overrides
        if cas_of(override) is None and not any(same_compound(override, c) for c in used)
    ]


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
    return finish([part.replace(**cited) for part in found], request, findings)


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
    if not any(reading.measurements for reading in readings):
        wanted = (
            " + ".join(map(str, request.components))
            or f"a{' binary' * (not request.kinds)} mixture"
        )
        raise NoData(f"No file in {folder} ({', '.join(SUFFIXES)}) holds data of {wanted}.")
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
    if is_thermoml(content):
        return finish(read_thermoml(content, request, findings), request, findings)
    return finish(read_tables(read_grids(content, findings), request, findings), request, findings)


def finish(parts: Sequence[Measurements], request: Request, findings: Findings) -> Reading:
    """The reading of a file, from the parts that a reader found, in the order of the file."""
    wanted = []
    for part in parts:
        if request.wants(part.kind, len(part.components)):
            wanted.append(part)
        else:
            findings.unwanted[part.kind, len(part.components)] += len(part)
    if not wanted:
        raise _nothing_read(request, findings)
    if findings.other_systems:
        findings.notes.append(f"Not asked for: {'; '.join(dict.fromkeys(findings.other_systems))}.")
    if findings.unwanted:
        (findings.notes if request.kinds else findings.warnings).append(_other_kinds(findings))
    findings.warnings += _differing_constants(wanted)
    measurements = merged(wanted, name=findings.name)
    binary = [part for part in wanted if part.is_binary_vle]
    as_vle = (p if p.kind == "vle" else p.replace(kind="vle", y=p.x, u_y=p.u_x) for p in binary)
    datasets = [data.to_dataset() for data in merged(as_vle, name=findings.name)]
    for dataset in datasets:
        findings.warnings += doubts(dataset)
    for data in measurements:
        findings.warnings += doubts_of_any_kind(data)
    return findings.reading(datasets, measurements)


def _differing_constants(parts: list[Measurements]) -> Iterator[str]:
    first: dict[tuple[str, ...], set[Any]] = {}
    for mixture in dict.fromkeys(part.components for part in parts):
        values = {(key, constant.value) for c in mixture for key, constant in c.given}
        if first.setdefault(tuple(sorted(identities(mixture))), values) != values:
            system = " + ".join(map(str, mixture))
            yield f"The tables of {system} have different constants. The first table's are used."


def _other_kinds(findings: Findings) -> str:
    counts = ", ".join(
        f"{count} {kind}" + (f" of {size} component{'s' * (size > 1)}" if size != 2 else "")
        for (kind, size), count in findings.unwanted.items()
    )
    return (
        f"Points of other kinds were not used: {counts}. Ask for them with --kinds (in Python, "
        "by read_measurements)."
    )


def _nothing_read(request: Request, findings: Findings) -> NoData:
    counts = Counter(omission.reason for omission in findings.left_out)
    firsts = {omission.reason: omission.place for omission in reversed(findings.left_out)}
    reasons = "".join(
        f"\n  {firsts[reason]}{f' and {n - 1} more' * (n > 1)}: {reason}"
        for reason, n in counts.most_common(10)
    )
    if findings.other_systems and not findings.unwanted:
        others = "; ".join(dict.fromkeys(findings.other_systems))
        wanted = " + ".join(map(str, request.components))
        return findings.no_data(f"it has data for {others}, not for {wanted}.{reasons}")
    if not request.kinds:
        asked = "binary vapour-liquid equilibria"
    else:
        asked = "measurements" + f" of {', '.join(request.kinds)}" * (request.kinds != ALL)
    others = f" {_other_kinds(findings)}" if findings.unwanted else ""
    return findings.no_data(f"it holds no usable {asked}.{others}{reasons}")


def merged(parts: Iterable[Dataset | Measurements], name: str = "") -> list[Measurements]:
    """One record for each mixture and kind, with the components of the mixture's first part."""
    mixtures: dict[tuple[str, ...], tuple[Component, ...]] = {}
    alike: dict[tuple[tuple[str, ...], str], list[Measurements]] = {}
    for part in map(as_measurements, parts):
        key = tuple(sorted(identities(part.components)))
        ordered = in_order_of(part, mixtures.setdefault(key, part.components))
        alike.setdefault((key, part.kind), []).append(ordered)
    return [_joined(group, mixtures[key], name) for (key, _), group in alike.items()]


def _joined(parts: list[Measurements], mixture: tuple[Component, ...], name: str) -> Measurements:
    return parts[0].replace(
        components=mixture,
        name=name or parts[0].name,
        **{key: np.concatenate([getattr(p, key) for p in parts]) for key in (*NUMBERS, "solute")},
        source=[source for part in parts for source in part.source],
        sheet=[sheet for part in parts for sheet in part.sheet],
        citation="; ".join(dict.fromkeys(part.citation for part in parts if part.citation)),
        doi="; ".join(dict.fromkeys(part.doi for part in parts if part.doi)),
    )


def merge_by_mixture(datasets: Iterable[Dataset]) -> list[Dataset]:
    """One dataset for each mixture, with the components in the order of its first part."""
    return [data.to_dataset() for data in merged(datasets)]
