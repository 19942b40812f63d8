"""E-PPR78's interactions, and a compound's groups, from `thermo`."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import tieline as tl
from tieline_plugins.groups.assignments import ddbst_groups, structure_of

_WHOLE_MOLECULES = {
    "74-82-8": "CH4",
    "74-84-0": "C2H6",
    "124-38-9": "CO2",
    "7727-37-9": "N2",
    "7783-06-4": "H2S",
    "7732-18-5": "H2O",
    "74-85-1": "C2H4",
    "1333-74-0": "H2",
    "76-16-4": "C2F6",
    "75-37-6": "C2H4F2",
    "811-97-2": "C2H2F4",
    "630-08-0": "CO",
    "7440-59-7": "He",
    "7440-37-1": "Ar",
    "7446-09-5": "SO2",
    "7782-44-7": "O2",
    "10102-43-9": "NO",
    "463-58-1": "COS",
    "7664-41-7": "NH3",
    "10102-44-0": "NO2N2O4",
    "10544-72-6": "NO2N2O4",
    "10024-97-2": "N2O",
    "74-86-2": "C2H2",
}
# Common compounds whose Dortmund subgroups are missing, or do not settle their groups.
_BY_STRUCTURE = {
    "142-29-0": {"CH2cyclic": 3, "CHCcycloalkenic": 2},  # cyclopentene
    "110-83-8": {"CH2cyclic": 4, "CHCcycloalkenic": 2},  # cyclohexene
    "91-20-3": {"CHaro": 8, "Cfused_aromatic": 2},  # naphthalene
    "90-12-0": {"CH3": 1, "CHaro": 7, "Caro": 1, "Cfused_aromatic": 2},  # 1-methylnaphthalene
    "91-57-6": {"CH3": 1, "CHaro": 7, "Caro": 1, "Cfused_aromatic": 2},  # 2-methylnaphthalene
    "85-01-8": {"CHaro": 10, "Cfused_aromatic": 4},  # phenanthrene
    "92-52-4": {"CHaro": 10, "Caro": 2},  # biphenyl
    "116-14-3": {"CF2CFdouble": 2},  # tetrafluoroethylene
    "116-15-4": {"CF3": 1, "CF2CFdouble": 2},  # hexafluoropropylene
    "754-12-1": {"CH2CHalkenic": 1, "CF3": 1, "CF2CFdouble": 1},  # R1234yf
    "29118-24-9": {"CH2CHalkenic": 1, "CF3": 1, "CF2CFdouble": 1},  # R1234ze(E)
}
# Each Dortmund subgroup's bonds to others, and its groups unless it is in a ring of another kind.
_FROM_DORTMUND = {
    "CH3": (1, ["CH3"]),
    "CH2": (2, ["CH2"]),
    "CH": (3, ["CH"]),
    "C": (4, ["C"]),
    "CY-CH2": (2, ["CH2cyclic"]),
    "CY-CH": (3, ["CHcyclic"]),
    "CY-C": (4, ["CHcyclic"]),
    "ACH": (2, ["CHaro"]),
    "AC": (3, ["Caro"]),
    "ACCH3": (2, ["Caro", "CH3"]),
    "ACCH2": (3, ["Caro", "CH2"]),
    "ACCH": (4, ["Caro", "CH"]),
    "CH2=CH": (1, ["CH2CHalkenic", "CH2CHalkenic"]),
    "CH=CH": (2, ["CH2CHalkenic", "CH2CHalkenic"]),
    "CH2=C": (2, ["CH2CHalkenic", "Calkenic"]),
    "CH=C": (3, ["CH2CHalkenic", "Calkenic"]),
    "C=C": (4, ["Calkenic", "Calkenic"]),
    "CH=-C": (1, ["HC≡C"]),
    "C=-C": (2, ["C≡C"]),
    "CH3SH": (0, ["CH3", "SH"]),
    "CH2SH": (1, ["CH2", "SH"]),
    "CF3": (1, ["CF3"]),
    "CF2": (2, ["CF2"]),
}
_MAY_BE_IN_A_RING = {"CH=CH", "CH2=C", "CH=C", "C=C"}


def group_names() -> Collection[str]:
    """The 40 groups, in the table's order."""
    names: Collection[str] = _library().EPPR78_GROUPS
    return names


def interaction(index: int, k: str, l: str) -> float | None:
    """A_kl (index 0) or B_kl (1) in Pa; None for a missing pair, which thermo holds as zeros."""
    values = _library().EPPR78_INTERACTIONS_BY_STR[k, l]
    return 1e6 * float(values[index]) if any(values) else None


def groups_of(component: tl.Component) -> tl.Constant | None:
    """A compound's groups, or None if they do not describe it."""
    cas = component.cas
    if cas in _WHOLE_MOLECULES or cas in _BY_STRUCTURE:
        return tl.Constant(_BY_STRUCTURE.get(cas) or {_WHOLE_MOLECULES[cas]: 1}, "its structure")
    dortmund = ddbst_groups("MODIFIED_UNIFAC", component)
    if dortmund and (groups := _translated(dortmund.value)):
        return tl.Constant(groups, "its Dortmund subgroups, from thermo")
    return _fragmented(component)


def _library() -> Any:
    from thermo.group_contribution import ppr78

    return ppr78


def _translated(subgroups: Any) -> Mapping[str, float] | None:
    if not subgroups.keys() <= _FROM_DORTMUND.keys():
        return None
    groups: Counter[str] = Counter()
    rings = 1.0
    for name, count in subgroups.items():
        bonds, own = _FROM_DORTMUND[name]
        groups.update(own * int(count))
        rings += count * (bonds - 2) / 2
    may_be_fused = "AC" in subgroups and groups["CHaro"] + groups["Caro"] > 6
    return None if may_be_fused or (rings and subgroups.keys() & _MAY_BE_IN_A_RING) else groups


def _fragmented(component: tl.Component) -> tl.Constant | None:
    """By thermo's patterns, which hold for carbon, hydrogen and sulfur but misread the rest."""
    structure = structure_of(component.cas)
    if structure is None or not re.fullmatch(r"C\d*H\d*(S\d*)?", structure.formula):
        return None
    try:
        from rdkit import Chem
    except ImportError:
        raise tl.InputError(
            f"The ppr78_groups of {component.name} follow only from its structure, which needs "
            "RDKit. Give them, or pip install 'tieline[smiles]'."
        ) from None
    (groups,) = _library().fragment_PPR78([Chem.MolFromSmiles(structure.smiles)], "extended")
    return tl.Constant(groups, "its structure, by thermo") if groups else None
