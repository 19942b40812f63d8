"""What a column or a row of a list of compounds holds, by its label."""

import functools
import re

import attrs

from tieline.datasets.tables.words.markup import without_markup
from tieline.datasets.units import find_unit

CONSTANTS = {"Tc": "T", "Tb": "T", "Pc": "P", "omega": "", "M": "molar mass", "v_liquid": "volume"}
"""The constants that are known by many names, with the quantity of their unit."""

_CRITICAL = r"c|cr|crit\.?|critical"
_LABELS = {
    "name": r"(?:(?:compound|component|substance|chemical|iupac) )?name|compound|component"
    r"|substance|fluid|species|chemical",
    "cas": r"cas(?:[ -]?(?:registry )?(?:number|no\.?|nr\.?|rn|#))?",
    "number": r"no\.?|nr\.?|#|i|number|index",
    "formula": r"(?:molecular |chemical )?formula",
    "inchikey": r"inchi ?key",
    "smiles": "smiles",
    "source": "source|reference|ref\\.?",
    "Tc": rf"t,? ?(?:{_CRITICAL})|(?:{_CRITICAL}) ?temp(?:\.|erature)?(?:,? tc)?",
    "Pc": rf"p,? ?(?:{_CRITICAL})|(?:{_CRITICAL}) ?pres(?:s?\.|s|sure)?(?:,? pc)?",
    "Tb": r"t ?(?:b|nb|boil)|nbp|(?:normal )?boiling (?:point|temperature)",
    "omega": r"(?:omega|ω|w|acf|(?:pitzer )?ac+entric(?: ?fac(?:\.|tor))?)(?:,? (?:ω|omega))?",
    "M": r"(?-i:M)|m ?w|mm|mol(?:\.|ar|ecular)? ?(?:mass|weight|wt\.?)",
    "v_liquid": "v liquid",
}


@attrs.frozen
class Field:
    """A label's `key` ("" if it is none of the known ones), its words, and its unit as written."""

    key: str
    title: str
    unit: str = ""

    @property
    def name(self) -> str:
        """The name under which a compound carries the value."""
        return self.key or self.title


@functools.lru_cache(maxsize=4096)
def parse_field(label: str) -> Field:
    """Understand a label such as "Critical temperature (K)", "Pc_bar" or "CAS No."."""
    text = without_markup(label[:120]).rstrip(": ")
    text = text.lstrip("# ") or text
    title, *rest = re.split(r"\s*[/(\[][\s/(\[]*", text, maxsplit=1)
    unit = "".join(rest).rstrip(")] ")
    if not unit and (tail := re.fullmatch(r"(.+?),?[ _](?:in )?(°?\w+)", title)):
        has_unit = (found := find_unit(tail[2])) and found.quantity != "x"
        if has_unit and _key(tail[1]) in CONSTANTS:
            title, unit = tail.groups()
    return Field(_key(title), title, "" if unit in ("-", "1") else unit)


def _key(title: str) -> str:
    words = title.replace("_", " ")
    return next((key for key, names in _LABELS.items() if re.fullmatch(f"(?i:{names})", words)), "")
