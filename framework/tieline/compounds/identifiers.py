"""Searching the tables of compound identifiers that come with `chemicals`.

The library indexes them all before it answers for a rarer compound, which takes about 2 s, and
keeps one compound a formula. Searching the files takes a tenth of that and finds every match.
"""

import functools
import importlib.util
from collections.abc import Iterator
from pathlib import Path

import attrs

# In the library's order of precedence. Within a file, the last line wins.
_COMMON = (
    "Inorganic db.tsv",
    "chemical identifiers example user db.tsv",
    "chemical identifiers pubchem small.tsv",
)
_RARE = ("chemical identifiers pubchem large.tsv",)


@attrs.frozen
class Entry:
    """A compound's identifiers. `names` holds the systematic name, the usual one, then synonyms."""

    cas: str
    formula: str
    M: float
    smiles: str
    inchi: str
    inchi_key: str
    names: tuple[str, ...]
    rare: bool = False

    @property
    def name(self) -> str:
        """The name that an engineer would use."""
        systematic, usual = self.names[:2]
        if usual.endswith("flurane"):  # a refrigerant, listed under its name as an anaesthetic
            return next((name for name in self.names if "fluoro" in name), usual)
        return systematic if usual in ("", self.cas) else usual


def library_folder() -> Path:
    """Where `chemicals` keeps its tables, found without importing it."""
    spec = importlib.util.find_spec("chemicals")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("Looking up a compound needs the package 'chemicals'.")
    return Path(spec.origin).parent


def search(text: str, *, rare: bool) -> Iterator[Entry]:
    """The common or the rare compounds that have this text as a field, in any letter case."""
    field = b"\t" + text.encode(errors="replace").lower()
    for file in _RARE if rare else _COMMON:
        table, starts, after = _lowered(file), set(), 0
        while (found := table.find(field, after)) >= 0:
            after = found + len(field)
            if table[after : after + 1] in b"\t\r\n":
                starts.add(table.rfind(b"\n", 0, found) + 1)
        for start in sorted(starts, reverse=True):
            yield _entry(_line_at(file, start), rare=rare)


def search_all(text: str) -> Iterator[Entry]:
    """Like `search`, with the common compounds first."""
    yield from search(text, rare=False)
    yield from search(text, rare=True)


def with_number(cas: str) -> Entry | None:
    """The compound whose own CAS number this is."""
    return next((entry for entry in search_all(cas) if entry.cas == cas), None)


def with_pubchem_number(number: str) -> Entry | None:
    """The compound that has this identifier in PubChem."""
    for file in (*_COMMON, *_RARE):
        if (start := _lowered(file).find(f"\n{number}\t".encode(errors="replace"))) >= 0:
            return _entry(_line_at(file, start + 1), rare=file in _RARE)
    return None


def with_formula(formula: str, *, rare: bool) -> list[Entry]:
    """The common compounds that have a formula in Hill's order, and with `rare` the others too."""
    found = search_all(formula) if rare else search(formula, rare=False)
    return [entry for entry in found if entry.formula == formula and entry.inchi_key]


@functools.cache
def common_names() -> list[str]:
    """The names from which a misspelling is corrected."""
    lines = (line for file in _COMMON for line in _lowered(file).splitlines())
    return sorted({name for line in lines for name in _entry(line).names[:6] if name})


def _line_at(file: str, start: int) -> bytes:
    with _path(file).open("rb") as lines:
        lines.seek(start)
        return lines.readline()


def _path(file: str) -> Path:
    return library_folder() / "Identifiers" / file


@functools.cache
def _lowered(file: str) -> bytes:
    return _path(file).read_bytes().lower()


def _entry(line: bytes, *, rare: bool = False) -> Entry:
    _, cas, formula, grams, smiles, inchi, key, *names = line.decode().rstrip("\r\n").split("\t")
    return Entry(cas, formula, float(grams) / 1e3, smiles, inchi, key, tuple(names), rare)
