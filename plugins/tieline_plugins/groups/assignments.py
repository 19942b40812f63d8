"""A compound's UNIFAC subgroups, as the Dortmund Data Bank assigned them. It needs no RDKit."""

import functools
from typing import Any

import tieline as tl

# For each method, the names of its subgroups and of its assignments in `thermo.unifac`.
_METHODS = {
    "UNIFAC": ("UFSG", "DDBST_UNIFAC_assignments"),
    "MODIFIED_UNIFAC": ("DOUFSG", "DDBST_MODIFIED_UNIFAC_assignments"),
    "PSRK": ("PSRKSG", "DDBST_PSRK_assignments"),
}
_RENAMED = {20: "CHO(aldehyde)", 26: "CHO(ether)"}  # thermo calls both CHO

# What the assignments leave out: nitroalkanes, and the gases that are a subgroup of PSRK.
_NITROALKANES = {
    "75-52-5": {"CH3NO2": 1},
    "79-24-3": {"CH3": 1, "CH2NO2": 1},
    "108-03-2": {"CH3": 1, "CH2": 1, "CH2NO2": 1},
    "79-46-9": {"CH3": 2, "CHNO2": 1},
}
_GASES = {
    "74-85-1": "H2C=CH2",
    "74-86-2": "CH=-CH",
    "7664-41-7": "NH3",
    "630-08-0": "CO",
    "1333-74-0": "H2",
    "7783-06-4": "H2S",
    "7727-37-9": "N2",
    "7440-37-1": "AR",
    "124-38-9": "CO2",
    "74-82-8": "CH4",
    "7782-44-7": "O2",
    "7782-39-0": "D2",
    "7446-09-5": "SO2",
    "10102-43-9": "NO",
    "10024-97-2": "N2O",
    "2551-62-4": "SF6",
    "7440-59-7": "HE",
    "7440-01-9": "NE",
    "7439-90-9": "KR",
    "7440-63-3": "XE",
    "7664-39-3": "HF",
    "7647-01-0": "HCL",
    "10035-10-6": "HBR",
    "10034-85-2": "HI",
    "463-58-1": "COS",
    "7782-41-4": "F2",
    "7782-50-5": "CL2",
    "7726-95-6": "BR2",
    "74-90-8": "HCN",
    "10102-44-0": "NO2",
    "10028-15-6": "O3",
    "2696-92-6": "CLNO",
}


@functools.cache
def subgroup_names(method: str) -> dict[str, Any]:
    """thermo's subgroups of a method, by names that tell them apart."""
    from thermo import unifac

    return {_name(group): group for group in getattr(unifac, _METHODS[method][0]).values()}


def ddbst_groups(method: str, component: tl.Component) -> tl.Constant | None:
    """The subgroups of a compound, or None if the method has none for it."""
    from thermo import unifac

    cas = component.cas
    if cas in _NITROALKANES:
        return tl.Constant(_NITROALKANES[cas], "its structure")
    if cas in _GASES:
        return tl.Constant({_GASES[cas]: 1}, "its structure") if method == "PSRK" else None
    counts = unifac.UNIFAC_group_assignment_DDBST(cas, method) or _of_stereoisomer(method, cas)
    subgroups = getattr(unifac, _METHODS[method][0])
    named = {_name(subgroups[number]): count for number, count in counts.items()}
    return tl.Constant(named, "thermo (Dortmund Data Bank)") if named else None


def structure_of(cas: str) -> Any:
    """The record of `chemicals` with a compound's SMILES and InChI key, or None."""
    from chemicals.identifiers import search_chemical

    try:
        return search_chemical(cas)
    except ValueError:
        return None


def _name(group: Any) -> str:
    return _RENAMED.get(group.group_id) or str(group.group)


def _of_stereoisomer(method: str, cas: str) -> dict[int, int]:
    """The assignment of a compound with the same bonds, which start an InChI key."""
    from thermo import unifac

    structure = structure_of(cas)
    if structure is None or not structure.InChI_key:
        return {}
    unifac.load_group_assignments_DDBST()
    bonds = structure.InChI_key.partition("-")[0]
    by_key = getattr(unifac, _METHODS[method][1])
    return next((counts for key, counts in by_key.items() if key.startswith(bonds)), {})
