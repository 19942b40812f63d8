"""Refrigerants by their numbers under ASHRAE Standard 34."""

import re

from tieline.compounds.constant import Constant
from tieline.compounds.identifiers import Entry

# A letter tells isomers apart, and a number without one is the most symmetric of them.
_TABLE = """
    10 56-23-5       11 75-69-4       12 75-71-8       12b1 353-59-3     12b2 75-61-6
    13 75-72-9       13b1 75-63-8     13i1 2314-97-8   14 75-73-0        20 67-66-3
    21 75-43-4       22 75-45-6       22b1 1511-62-2   23 75-46-7        30 75-09-2
    31 593-70-4      32 75-10-5       40 74-87-3       41 593-53-3       50 74-82-8
    110 67-72-1      112 76-12-0      112a 76-11-9     113 76-13-1       113a 354-58-5
    114 76-14-2      114a 374-07-2    114b2 124-73-2   115 76-15-3       116 76-16-4
    120 76-01-7      122 354-21-2     123 306-83-2     123a 354-23-4     124 2837-89-0
    124a 354-25-6    125 354-33-6     130 79-34-5      130a 630-20-6     132b 1649-08-7
    133a 75-88-7     134 359-35-3     134a 811-97-2    140 79-00-5       140a 71-55-6
    141 430-57-9     141b 1717-00-6   142b 75-68-3     143 430-66-0      143a 420-46-2
    150 107-06-2     150a 75-34-3     152 624-72-6     152a 75-37-6      160 75-00-3
    161 353-36-6     170 74-84-0      218 76-19-7      225ca 422-56-0    225cb 507-55-1
    227ea 431-89-0   236cb 677-56-5   236ea 431-63-0   236fa 690-39-1    245ca 679-86-7
    245cb 1814-88-6  245eb 431-31-2   245fa 460-73-1   290 74-98-6       365mfc 406-58-6
    3110 355-25-9    4112 678-26-2    5114 355-42-0    4310mee 138495-42-8
    c270 75-19-4     c318 115-25-3    e125 3822-68-2   e134 1691-17-4    e143a 421-14-7
    e143m 421-14-7   e170 115-10-6    e245cb2 22410-44-2  e245fa2 1885-48-9  e347mcc 375-03-1
    600 106-97-8     600a 75-28-5     601 109-66-0     601a 78-78-4      601b 463-82-1
    610 60-29-7      611 107-31-3     630 74-89-5      631 75-04-7
    702 1333-74-0    704 7440-59-7    717 7664-41-7    718 7732-18-5     720 7440-01-9
    728 7727-37-9    732 7782-44-7    740 7440-37-1    744 124-38-9      744a 10024-97-2
    764 7446-09-5    784 7439-90-9
    1110 127-18-4    1113 79-38-9     1114 116-14-3    1120 79-01-6      1123 359-11-5
    1130e 156-60-5   1130z 156-59-2   1130a 75-35-4    1132a 75-38-7     1132e 1630-78-0
    1140 75-01-4     1141 75-02-5     1150 74-85-1     1216 116-15-4     1224ydz 111512-60-8
    1233zde 102687-65-0                                1234yf 754-12-1   1234zee 29118-24-9
    1234zez 29118-25-0                1243zf 677-21-4  1270 115-07-1
    1336mzze 66711-86-2               1336mzzz 692-49-9
"""
NUMBERS: dict[str, str] = dict(re.findall(r"(\S+) (\S+-\d)\b", _TABLE))
"""The CAS number of each refrigerant."""
TRADED_ISOMERS = dict.fromkeys(("1130", "1132", "1233zd", "1234ze"), "E") | dict.fromkeys(
    ("1224yd", "1336mzz"), "Z"
)
"""The isomer that is meant where a number has no (E) or (Z)."""

ENTRIES = (
    Entry(
        "1630-78-0",
        "C2H2F2",
        0.064035,
        "F/C=C/F",
        "C2H2F2/c3-1-2-4/h1-2H/b2-1+",
        "WFLOTYSKFUPZQB-OWOJBTEDSA-N",
        ("(E)-1,2-difluoroethene", "trans-1,2-difluoroethene"),
    ),
    Entry(
        "66711-86-2",
        "C4H2F6",
        0.1640491,
        r"C(=C/C(F)(F)F)\C(F)(F)F",
        "C4H2F6/c5-3(6,7)1-2-4(8,9)10/h1-2H/b2-1+",
        "NLOLSXYRJFEOTA-OWOJBTEDSA-N",
        ("(E)-1,1,1,4,4,4-hexafluoro-2-butene", "trans-1,1,1,4,4,4-hexafluoro-2-butene"),
    ),
)
"""The refrigerants of CoolProp 8.1 that `chemicals` lacks."""

_CONSTANTS = {
    "1630-78-0": ("Akasaka-IJT-2024-R1132E", (348.82, 5173676.0, 0.245, 220.512)),
    "66711-86-2": ("Akasaka-IJT-2023", (403.53, 2779002.0, 0.41277, 281.019)),
}
_DESIGNATION = re.compile(
    r"(?P<before>trans|cis)?"
    r"(?:r|refrigerant|freon|genetron|halocarbon|h?c?f[co]|hc|pfc|hf(?=e))(?:r|hfc)?"
    r"(?P<number>[ce]?\d{2,4}[a-z\d]{0,5})"
)


def number_of(name: str) -> str | None:
    """The number in a name such as R-134a, HFO-1234ze(E) or Freon 22, as `NUMBERS` writes it."""
    match = _DESIGNATION.fullmatch(re.sub(r"[-\s()®]", "", name.lower()))
    return match and match["number"] + {"trans": "e", "cis": "z", None: ""}[match["before"]]


def is_blend(number: str) -> bool:
    """Whether the number is of the 400 or 500 series, or that of air."""
    return bool(re.fullmatch(r"[45]\d\d[a-z]?|729", number))


def atoms_of(number: str) -> dict[str, int] | None:
    """The atoms that a halocarbon's number encodes: double bonds, C - 1, H + 1 and F."""
    match = re.fullmatch(r"(c?)(1?)(\d?)(\d)(\d)[a-z]*", number)
    if match is None or re.match(r"[4-7]\d\d(?!\d)", number):
        return None
    ring, bonds, carbon, hydrogen, fluorine = match.groups()
    if bonds and not carbon:
        bonds, carbon = "", bonds
    C, H, F = int(carbon or 0) + 1, int(hydrogen) - 1, int(fluorine)
    Cl = 2 * (C + 1 - len(ring) - len(bonds)) - H - F
    return {atom: n for atom, n in {"C": C, "H": H, "F": F, "Cl": Cl}.items() if n}


def own_constants(cas: str) -> dict[str, Constant]:
    """`Tc`, `Pc`, `omega` and `Tb` of one of `ENTRIES`, and nothing for any other compound."""
    reference, values = _CONSTANTS.get(cas, ("", ()))
    named = zip(("Tc", "Pc", "omega", "Tb"), values, strict=False)
    return {name: Constant(value, f"CoolProp 8.1 ({reference})") for name, value in named}
