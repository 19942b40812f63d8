"""Reads a study from a versioned TOML file."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.datasets.bundled import load_datasets
from tieline.datasets.constants_file import described_component
from tieline.datasets.findings import Findings
from tieline.datasets.opening import read_bytes
from tieline.datasets.reading import Kinds, make_request, read_datasets, read_measurements
from tieline.datasets.tables.formats.encodings import decode
from tieline.regression.mixtures.calculations.point_table import Points
from tieline.studies.comparing.candidates import Candidate

VERSION = 1

Keys = Mapping[str, tuple[type, ...]]
_OPTIONS: Keys = {
    "title": (str,),
    "objectives": (list, str, dict),
    "kinds": (list, str),
    "kind_weights": (dict,),
    "together": (bool,),
    "cross_validate": (str,),
    "rank_by": (str,),
    "min_points": (int,),
    "uncertainty": (dict,),
    "starts": (int, str),
    "method": (str,),
    "loss": (str,),
    "loss_scale": (float, int),
}
_STUDY: Keys = {
    "version": (int,),
    "data": (list, str, dict),
    "constants": (str,),
    "models": (list,),
    **_OPTIONS,
}
_DATA: Keys = {
    "path": (str,),
    "components": (list,),
    "units": (str, dict),
    "columns": (str, list, dict),
}
_MODEL: Keys = {
    "spec": (str,),
    "label": (str,),
    "vary": (list,),
    "parameters": (dict,),
    "components": (dict,),
    "fixed": (list, dict),
    "bounds": (dict,),
    "temperature": (str, dict),
}
_WORDS = {
    str: "text",
    list: "a list",
    dict: "a table",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
}


def read_study(path: str | os.PathLike[str], *, kinds: Kinds = None) -> dict[str, Any]:
    """The arguments of `compare` that a TOML study file gives, with its data read.

    Paths in the file are relative to its folder. Run it as `compare(**read_study(path))`.
    `kinds` replaces the file's own.
    """
    file = Path(path).expanduser()
    text = decode(read_bytes(file), Findings(str(file)))
    try:
        document = tomllib.loads(text)
        _check_version(document.get("version"))
        _check(document, _STUDY, "the study")
        document |= {"kinds": kinds} if kinds else {}
        sources = document.get("data", [])
        constants = document.get("constants")
        constants = file.parent / Path(constants).expanduser() if constants else None
        models = [_model(m, n, file) for n, m in enumerate(document.get("models", []), 1)]
        data = [
            dataset
            for source in (sources if isinstance(sources, list) else [sources])
            for dataset in _datasets(source, file.parent, constants, document.get("kinds"))
        ]
    except (InputError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file}: {error}") from None
    return {"data": data, "models": models} | {k: v for k, v in document.items() if k in _OPTIONS}


def _check_version(version: Any) -> None:
    if version is None:
        raise InputError(f"A study file begins with the line `version = {VERSION}`.")
    if type(version) is int and version != VERSION:
        raise InputError(
            f"It has format version {version}, and this tieline reads version {VERSION}."
            + " Upgrade tieline." * (version > VERSION)
        )


def _check(table: Any, keys: Keys, where: str, required: str = "") -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where.capitalize()} must be text or a table, not {table!r}.")
    for key, value in table.items():
        if key not in keys:
            misplaced = "Options of the study go above the first [[...]]. " * (key in _STUDY)
            raise InputError(f"Unknown key {key!r} in {where}. {misplaced}{suggest(key, keys)}")
        if type(value) not in keys[key]:
            raise InputError(f"{key} in {where} must be {_WORDS[keys[key][0]]}, not {value!r}.")
    if required and required not in table:
        raise InputError(f"{where.capitalize()} needs a {required}.")


def _datasets(source: Any, folder: Path, constants: Path | None, kinds: Kinds) -> Sequence[Points]:
    table = {"path": source} if isinstance(source, str) else source
    _check(table, _DATA, "an entry of data", required="path")
    path = folder / Path(table["path"]).expanduser()
    options = {key: value for key, value in table.items() if key != "path"}
    if os.path.lexists(path) or path.suffix:
        if kinds:
            return read_measurements(path, **options, constants=constants, kinds=kinds)
        return read_datasets(path, **options, constants=constants)
    if options:
        raise InputError(f"{path} does not exist, and bundled data takes no {next(iter(options))}.")
    own = make_request(None, None, None, constants)
    return [
        dataset.replace(components=[own.overridden(c) for c in dataset.components])
        for dataset in load_datasets(table["path"])
    ]


def _model(entry: Any, number: int, file: Path) -> Candidate:
    table: dict[str, Any] = {"spec": entry} if isinstance(entry, str) else entry
    _check(table, _MODEL, f"model {number}", required="spec")
    try:
        compounds = [
            described_component(k, v, file.name) for k, v in table.get("components", {}).items()
        ]
        table["components"] = compounds
        return Candidate(**table)
    except InputError as error:
        raise InputError(f"Model {number} ({table.get('label', table['spec'])}): {error}") from None
