"""What each compilation that comes with `chemicals` lists for a compound.

The library reads all its tables into pandas before its first answer, which takes half a second.
Here a table is read when it is first needed.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from tieline.compounds.constant import Constant
from tieline.compounds.identifiers import library_folder


class Compilation(NamedTuple):
    """A table of `chemicals`, and whether its values count as estimates."""

    title: str
    file: str
    estimate: bool = False

    @property
    def source(self) -> str:
        """The `source` of its constants."""
        return f"chemicals ({self.title})"


def _critical(title: str, file: str, *, estimate: bool = False) -> Compilation:
    return Compilation(title, f"Critical Properties/{file}.tsv", estimate)


REFERENCE_EQUATIONS = Compilation("reference equation of state", "Misc/heos_constants.tsv")
JOBACK = Compilation("Joback method", "Misc/joback_predictions.tsv", estimate=True)
YAWS = _critical("Yaws, unsourced", "Yaws Collection", estimate=True)
CORRELATED = _critical(
    "from correlated vapour pressures", "omega_Psat_Tc_predictions", estimate=True
)
COMMON_CHEMISTRY = Compilation("CAS Common Chemistry", "Misc/common_chemistry_data.tsv")
WIKIDATA = Compilation("Wikidata", "Misc/wikidata_properties.tsv")
_WILSON_JASPERSON = _critical(
    "Wilson-Jasperson method", "wilson_jasperson_Tc_Pc_predictions", estimate=True
)
_IUPAC = _critical("IUPAC review", "IUPACOrganicCriticalProps")
_MATHEWS = _critical("Mathews 1972", "Mathews1972InorganicCriticalProps")
_CRC = _critical("CRC Handbook", "CRCCriticalOrganics")
_PSRK = _critical("PSRK revision 4", "Appendix to PSRK Revision 4")
_PASSUT_DANNER = _critical("Passut and Danner 1973", "PassutDanner1973")
_WEBBOOK = Compilation("NIST WebBook", "Misc/webbook_constants.tsv")
_ORGANIC = Compilation("CRC Handbook", "Misc/Physical Constants of Organic Compounds.csv")
_INORGANIC = Compilation("CRC Handbook", "Misc/Physical Constants of Inorganic Compounds.csv")

_CRITICAL_POINTS = (
    REFERENCE_EQUATIONS,
    _IUPAC,
    _MATHEWS,
    _CRC,
    _PSRK,
    _PASSUT_DANNER,
    _WEBBOOK,
    _critical("Piña-Martinez et al.", "DIPPRPinaMartines"),
    YAWS,
    JOBACK,
    _WILSON_JASPERSON,
)
_HANDBOOKS = (_ORGANIC, _INORGANIC, COMMON_CHEMISTRY, _WEBBOOK)
_YAWS_BOILING = YAWS._replace(file="Phase Change/Yaws Boiling Points.tsv")
# In the library's order of trust.
_COMPILATIONS = {
    "Tc": _CRITICAL_POINTS,
    "Pc": _CRITICAL_POINTS,
    "omega": (REFERENCE_EQUATIONS, _PSRK, _PASSUT_DANNER, YAWS, CORRELATED),
    "Tb": (REFERENCE_EQUATIONS, *_HANDBOOKS, _YAWS_BOILING, WIKIDATA, JOBACK),
    "Tm": _HANDBOOKS,
}
_NAMING = (REFERENCE_EQUATIONS, _ORGANIC, _INORGANIC, _IUPAC, _MATHEWS, _CRC, _PSRK, YAWS)
_NAME_COLUMNS = ("name", "Name", "Chemical")

PREDICTIONS = (JOBACK.source, _WILSON_JASPERSON.source)
"""The sources that calculate a value from the molecule's structure."""


def listed(cas: str, name: str) -> Iterator[Constant]:
    """Each compilation's `Tc`, `Pc`, `omega`, `Tb` or `Tm` of a compound, most trusted first."""
    for compilation in _COMPILATIONS[name]:
        text = row(compilation.file, cas).get(name)
        if text and (name == "omega" or float(text) > 0):
            yield Constant(float(text), compilation.source, compilation.estimate)


def row(file: str, cas: str) -> dict[str, str]:
    """A compound's cells by their headers, in a table whose first column is the CAS number."""
    found = cells(file, cas) or cells(file, cas.replace("-", ""))
    return dict(zip(_table(file)[0], found, strict=False))


def cells(file: str, first: str) -> list[str]:
    """The cells of the row that starts with this one, or none."""
    line = _table(file)[1].get(first)
    return line.split("\t") if line else []


def numbers_named(name: str) -> list[str]:
    """The CAS numbers that the compilations file under a name, most trusted first."""
    found = (_names(compilation.file).get(name.lower()) for compilation in _NAMING)
    return list(dict.fromkeys(filter(None, found)))


def names_ending(text: str) -> dict[str, str]:
    """The compilations' names that end in a text, in lower case, with their CAS numbers."""
    tables = (_names(compilation.file) for compilation in reversed(_NAMING))
    return {name: cas for table in tables for name, cas in table.items() if name.endswith(text)}


def numbers_with(name: str) -> set[str]:
    """The CAS numbers in every table that lists this constant."""
    firsts = {first for compilation in _COMPILATIONS[name] for first in _table(compilation.file)[1]}
    return {cas if "-" in cas else f"{cas[:-3]}-{cas[-3:-1]}-{cas[-1]}" for cas in firsts}


def names_of(cas: str) -> list[str]:
    """The names under which the compilations file a CAS number."""
    rows = (row(compilation.file, cas) for compilation in _NAMING)
    return [found[title].strip() for found in rows for title in _NAME_COLUMNS if title in found]


@functools.cache
def _table(file: str) -> tuple[list[str], dict[str, str]]:
    header, *lines = (library_folder() / file).read_text(encoding="utf-8").splitlines()
    return header.split("\t"), {line.partition("\t")[0]: line for line in lines}


@functools.cache
def _names(file: str) -> dict[str, str]:
    header, lines = _table(file)
    column = next(i for i, title in enumerate(header) if title in _NAME_COLUMNS)
    return {line.split("\t")[column].strip().lower(): cas for cas, line in lines.items()}
