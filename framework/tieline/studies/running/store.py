"""The SQLite file that keeps a study's results as they finish."""

import contextlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.common.json_values import json_values
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.datasets.dataset import Dataset
from tieline.datasets.kinds import KINDS, Kind, kind_named, remember_kind
from tieline.datasets.measurements import Measurements
from tieline.datasets.opening import STUDY_STORE
from tieline.studies.results.collection import Collection, FitData
from tieline.studies.results.study import Study
from tieline.studies.results.study_fit import Slot, StudyFit

VERSION = 2
"""Version 1 held only a binary's vapour-liquid points. Its records stay as they are when a store
is used again, and `StudyFit` reads both forms."""
_APPLICATION_ID = int.from_bytes(b"tiel")
_TABLES = ("study", "datasets", "results")
_ADDED_KIND = "added_kind"  # the entry of a set's record that describes a plugin's kind
_WAIT_SECONDS = 60  # for another process that is writing
_LEFT_ALONE = "The file was left as it is. Move it away, or keep the results in another place."


class Store:
    """Three tables of JSON records by key. Each write is one transaction.

    So a process that is killed leaves the file as it was before or after a write. A record has
    a checksum, since SQLite does not notice a changed digit.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def write(self, table: str, records: Iterable[tuple[str, Any]]) -> None:
        """Add or replace records."""
        with self._transaction():
            self._insert(table, records)

    def write_plan(self, about: Mapping[str, Any], slots: Sequence[Slot]) -> None:
        """Note which results make up the study, with their data and labels."""
        distinct = {id(slot.data): slot.data for slot in slots}
        keys = {identity: data.fingerprint for identity, data in distinct.items()}
        jobs = [[keys[id(slot.data)], slot.label, slot.objective, slot.key] for slot in slots]
        plan = {**about, "jobs": jobs}
        with self._transaction():
            self._insert("datasets", [(keys[i], _data_record(d)) for i, d in distinct.items()])
            self._insert("study", [("latest", plan)])

    def read(self, table: str, key: str) -> Any:
        """A record, or None."""
        row = self._connection.execute(
            f"SELECT record FROM {table} WHERE key = ?", [key]
        ).fetchone()
        return None if row is None else json.loads(row[0])

    def prepare(self, path: Path, *, create: bool) -> None:
        """Make the tables of a new file. Refuse one that this version cannot vouch for."""
        ask = self._connection.execute
        with self._transaction("IMMEDIATE" if create else "DEFERRED"):
            (owner,) = ask("PRAGMA application_id").fetchone()
            (version,) = ask("PRAGMA user_version").fetchone()
            if create and not (owner or version or ask("SELECT 1 FROM sqlite_master").fetchone()):
                ask(f"PRAGMA application_id = {_APPLICATION_ID}")
                ask(f"PRAGMA user_version = {VERSION}")
                for table in _TABLES:
                    ask(f"CREATE TABLE {table} (key TEXT PRIMARY KEY, record TEXT, crc INTEGER)")
            elif owner != _APPLICATION_ID:
                raise InputError(f"{path} is not a tieline result store. {_LEFT_ALONE}")
            elif not 1 <= version <= VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this tieline reads up to "
                    f"version {VERSION}. Upgrade tieline. The file was left as it is."
                )
            else:
                self._verify()

    def _verify(self) -> None:
        ask = self._connection.execute
        if (verdict := ask("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        for table in _TABLES:
            for content, crc in ask(f"SELECT CAST(key || record AS BLOB), crc FROM {table}"):
                if zlib.crc32(content or b"") != crc:
                    raise sqlite3.DatabaseError(f"a record in {table!r} fails its checksum")

    def _insert(self, table: str, records: Iterable[tuple[str, Any]]) -> None:
        self._connection.execute(f"PRAGMA user_version = {VERSION}")
        for key, record in records:
            text = json.dumps(record, separators=(",", ":"), allow_nan=False)
            row = key, text, zlib.crc32((key + text).encode())
            self._connection.execute(f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?)", row)

    @contextlib.contextmanager
    def _transaction(self, kind: str = "IMMEDIATE") -> Iterator[None]:
        self._connection.execute(f"BEGIN {kind}")
        with self._connection:
            yield


@contextlib.contextmanager
def open_store(where: str | os.PathLike[str], *, create: bool) -> Iterator[Store]:
    """The store in a file, or in a folder's `results.sqlite`."""
    path = Path(where).expanduser()
    path = path / STUDY_STORE if path.is_dir() else path
    if not (create or path.exists()):
        raise InputError(f"There is no result store at {path}.")
    if path.is_file() and path.stat().st_size == 1:  # SQLite takes such a file for an empty one
        raise InputError(f"{path} is not a tieline result store. {_LEFT_ALONE}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {path.parent}: {error.strerror}.") from None
    try:
        connection = sqlite3.connect(path.absolute(), _WAIT_SECONDS, isolation_level=None)
        with contextlib.closing(connection):
            store = Store(connection)
            store.prepare(path, create=create)
            yield store
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT").split("_")[1]
        if name in ("CORRUPT", "NOTADB", "ERROR"):
            raise InputError(
                f"{path} is damaged, or is not a tieline result store ({error}). {_LEFT_ALONE}"
            ) from None
        raise InputError(f"Cannot use {path}: {error}. The results in it are kept.") from None


def load_study(path: str | os.PathLike[str]) -> Study:
    """The study that was last run with a result store. It needs neither data files nor plugins.

    Args:
        path: The SQLite file, or the folder that `tieline compare --out` wrote.
    """
    with open_store(path, create=False) as store:
        plan = store.read("study", "latest")
        if plan is None:
            raise InputError(f"{path} holds no study yet.")
        records = {key: store.read("datasets", key) for key in {job[0] for job in plan["jobs"]}}
        if None in records.values():
            raise sqlite3.DatabaseError("a dataset is missing")
        datasets = {key: _data_from(record) for key, record in records.items()}
        unfinished = {"error": "The study was stopped before this fit. Run it again to resume."}
        fits = [
            StudyFit(datasets[data], label, objective, store.read("results", key) or unfinished)
            for data, label, objective, key in plan["jobs"]
        ]
    return Study(tuple(fits), plan["title"], plan["cross_validation"], plan["rank_by"])


def _data_record(data: FitData) -> dict[str, Any]:
    components = [
        [c.name, c.known_cas, {name: attrs.asdict(constant) for name, constant in c.given}]
        for c in data.components
    ]
    if isinstance(data, Collection):
        return {"components": components, "sets": list(map(_data_record, data.sets))}
    record = attrs.asdict(data, recurse=False) | {"components": components}
    if isinstance(data, Measurements) and data.kind not in KINDS:
        record[_ADDED_KIND] = attrs.asdict(kind_named(data.kind))
    unmeasured = [k for k, v in record.items() if isinstance(v, np.ndarray) and np.isnan(v).all()]
    return {name: json_values(value) for name, value in record.items() if name not in unmeasured}


def _data_from(record: Mapping[str, Any]) -> Any:
    components = tuple(
        Component(name, tuple((key, Constant(**fields)) for key, fields in given.items()), cas)
        for name, cas, given in record["components"]
    )
    if "sets" in record:
        return Collection(components, tuple(map(_data_from, record["sets"])))
    fields = {**record, "components": components}
    if kind := fields.pop(_ADDED_KIND, None):
        remember_kind(Kind(**kind | {"fractions": tuple(kind["fractions"])}))
    return (Measurements if "kind" in fields else Dataset)(**fields)
